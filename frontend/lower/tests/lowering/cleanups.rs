//! Deinitialisation, deferred blocks and errors.

use chplvm_sema::hir::{Call, ExprKind, FnId, OnError, StmtKind};

use crate::tree::*;

/// Throws its argument if that is positive, after making resource 50.
fn failing(t: &mut Tree, is_inline: bool) -> FnId {
    let f = t.function(UNIT, |t, _| {
        let (error, own) = (t.formal(INT), t.var(RESOURCE));
        let thrown = expr(ExprKind::Reinterpret(error.clone().boxed()), POINTER);
        vec![when(
            less(int(0), &error),
            vec![init(&own, resource(int(50))), stmt(StmtKind::Throw(thrown, OnError::Propagate))],
        )]
    });
    (t.edit(f).throws, t.edit(f).is_inline) = (true, is_inline);
    f
}

#[test]
fn variables_end_in_reverse_order_of_initialisation() {
    let mut t = Tree::new();
    let [a, b, never, inner] = [(); 4].map(|()| t.var(RESOURCE));
    let main = vec![
        declare(&a),
        declare(&b),
        declare(&never),
        stmt(StmtKind::Block(vec![init(&inner, resource(int(3))), init(&b, resource(int(2)))])),
        defer(vec![trace(int(7))]),
        init(&a, resource(field(temp(resource(int(4))), 0))),
        store(field(&a, 0), int(1)),
        trace(field(temp(resource(int(5))), 0)),
    ];
    assert_eq!(t.run(main), [-3, 5, -5, -1, -4, 7, -2]);
}

#[test]
fn a_variable_moved_on_one_path_ends_on_the_other() {
    let mut t = Tree::new();
    let consume = t.function(UNIT, |t, _| vec![trace(field(t.formal(RESOURCE), 0))]);
    let main = vec![t.count(int(1), int(3), |t, i| {
        let x = t.var(RESOURCE);
        vec![
            init(&x, resource(&i)),
            when(equal(&i, int(2)), vec![eval(t.call(consume, [moved(&x)]))]),
            trace(int(0)),
        ]
    })];
    assert_eq!(t.run(main), [0, -1, 2, -2, 0, 0, -3]);
}

#[test]
fn a_temporary_that_was_skipped_does_not_end() {
    let mut t = Tree::new();
    let main = vec![t.count(int(1), int(3), |_, i| {
        let right = equal(field(temp(resource(&i)), 0), int(1));
        let both = expr(
            ExprKind::And(binary(chplvm_sema::hir::BinaryOp::Ne, &i, int(2)).boxed(), right.boxed()),
            BOOL,
        );
        vec![when(both, vec![trace(int(10))])]
    })];
    assert_eq!(t.run(main), [-1, 10, -3]);
}

#[test]
fn an_error_ends_the_scopes_on_its_way() {
    for is_inline in [false, true] {
        let mut t = Tree::new();
        let fail = failing(&mut t, is_inline);
        let main = vec![t.count(int(0), int(2), |t, i| {
            let (a, b) = (t.var(RESOURCE), t.var(RESOURCE));
            let body = vec![
                init(&a, resource(int(10))),
                eval(t.call(fail, [sub(&i, int(1))])),
                init(&b, resource(int(20))),
                eval(t.call(fail, [add(&i, &i)])),
            ];
            vec![catching(t, body)]
        })];
        assert_eq!(t.run(main), [-20, -10, -50, -20, -10, 2, -50, -10, 1]);
    }
}

#[test]
fn an_error_that_must_halt_does_so_without_ending_the_callers_scopes() {
    for is_inline in [false, true] {
        let mut t = Tree::new();
        let (fail, x) = (failing(&mut t, is_inline), t.var(RESOURCE));
        let call = Call { on_error: OnError::Halt, ..call(fail, [int(3)]) };
        let body =
            vec![init(&x, resource(int(1))), eval(expr(ExprKind::Call { call, is_place: false }, UNIT))];
        let main = vec![catching(&mut t, body)];
        assert_eq!(t.run(main), [-50, UNCAUGHT, 3]);
    }
}

#[test]
fn the_code_for_errors_grows_linearly() {
    let size = |count: i64| {
        let mut t = Tree::new();
        let fail = failing(&mut t, false);
        let body =
            (0..count).flat_map(|i| [init(&t.var(RESOURCE), resource(int(i))), eval(t.call(fail, [int(0)]))]);
        let body = body.collect();
        let main = vec![catching(&mut t, body)];
        t.lower(main).unwrap().functions[0].code.len()
    };
    assert!(size(200) < 11 * size(20));
}
