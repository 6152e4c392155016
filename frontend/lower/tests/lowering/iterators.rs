//! Iterators, expanded and resumed.

use chplvm_sema::hir::{ExprKind, FnId, Label, StmtKind};

use crate::tree::*;

/// Yields from 1 through its argument, and traces 100 more than that argument when it ends.
fn up_to(t: &mut Tree) -> FnId {
    t.iterator(INT, |t, _| {
        let last = t.formal(INT);
        vec![defer(vec![trace(add(&last, int(100)))]), t.count(int(1), last, |_, i| vec![give(i)])]
    })
}

#[test]
fn an_iterator_may_be_expanded_within_its_own_loop() {
    let mut t = Tree::new();
    let (up_to, i, j) = (up_to(&mut t), t.constant(INT), t.constant(INT));
    let main =
        vec![each(&i, call(up_to, [int(2)]), vec![each(&j, call(up_to, [i.clone()]), vec![trace(&j)])])];
    assert_eq!(t.run(main), [1, 101, 1, 2, 102, 102]);
}

#[test]
fn zippered_lengths_must_match() {
    let zippered = |first, second, is_unbounded| {
        let mut t = Tree::new();
        let (up_to, i, j) = (up_to(&mut t), t.constant(INT), t.constant(INT));
        let mut both = zip(
            [(&i, call(up_to, [int(first)])), (&j, call(up_to, [int(second)]))],
            vec![trace(add(&i, &j))],
        );
        both.sources[1].is_unbounded = is_unbounded;
        let main = vec![catching(&mut t, vec![run_loop(both)])];
        t.run(main)
    };
    assert_eq!(zippered(2, 2, false), [2, 4, 102, 102]);
    assert_eq!(zippered(2, 1, false), [2, 101, 102, 404]);
    assert_eq!(zippered(1, 3, false), [2, 101, 103, 404]);
    assert_eq!(zippered(1, 3, true), [2, 101, 103]);
    assert_eq!(zippered(0, 3, true), [100]);
}

#[test]
fn leaving_a_recursive_iterator_ends_every_level() {
    let mut t = Tree::new();
    let walk = t.iterator(BIG, |t, own| {
        let (depth, guard, below) = (t.formal(INT), t.var(RESOURCE), t.constant(BIG));
        let deeper = each(&below, call(own, [sub(&depth, int(1))]), vec![give(&below)]);
        vec![
            init(&guard, resource(&depth)),
            when(less(int(1), &depth), vec![deeper]),
            give(record(BIG, vec![depth; 6])),
        ]
    });
    let x = t.constant(BIG);
    let body =
        vec![trace(field(&x, 5)), when(equal(field(&x, 0), int(2)), vec![stmt(StmtKind::Exit(Label(0)))])];
    let main = vec![stmt(StmtKind::Labelled(Label(0), vec![each(&x, call(walk, [int(4)]), body)]))];
    assert_eq!(t.run(main), [1, -1, 2, -2, -3, -4]);
}

#[test]
fn an_error_in_the_body_passes_the_iterators_handlers() {
    let mut t = Tree::new();
    let guarded = t.iterator(INT, |t, _| {
        vec![catching(t, vec![defer(vec![trace(int(1))]), give(int(0))]), trace(int(2))]
    });
    let i = t.constant(INT);
    let main = vec![catching(&mut t, vec![each(&i, call(guarded, []), vec![throw(7)])])];
    assert_eq!(t.run(main), [1, 7]);
}

#[test]
fn a_resumed_iterator_yields_places_and_throws() {
    let mut t = Tree::new();
    let fields = t.iterator(INT, |t, _| {
        let (pair, own) = (t.ref_formal(PAIR), t.var(BIG));
        vec![
            init(&own, expr(ExprKind::Zeroed, BIG)),
            give(field(&pair, 1)),
            give(field(&own, 3)),
            trace(field(&own, 3)),
            throw(8),
        ]
    });
    (t.edit(fields).returns_ref, t.edit(fields).throws) = (true, true);
    let (up_to, pair, i, place) = (up_to(&mut t), t.var(PAIR), t.constant(INT), t.reference(INT));
    let both =
        zip([(&i, call(up_to, [int(5)])), (&place, call(fields, [pair.clone()]))], vec![store(&place, &i)]);
    let main = vec![
        init(&pair, expr(ExprKind::Zeroed, PAIR)),
        catching(&mut t, vec![run_loop(both)]),
        trace(field(&pair, 1)),
    ];
    assert_eq!(t.run(main), [2, 105, 8, 1]);
}

#[test]
fn a_large_body_is_not_repeated_at_every_yield() {
    let mut t = Tree::new();
    let (many, i) = (t.iterator(INT, |_, _| (0..50).map(|i| give(int(i))).collect()), t.constant(INT));
    let program = t.lower(vec![each(&i, call(many, []), vec![trace(&i); 100])]).unwrap();
    assert!(program.functions[0].code.len() < 200);
    assert_eq!(run(program), (0..50).flat_map(|i| [i; 100]).collect::<Vec<_>>());
}
