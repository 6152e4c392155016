//! Outlined tasks and parallel loops.

use chplvm_sema::hir::{Block, Expr, ExprKind, FnId, Stmt, StmtKind};

use crate::tree::*;

/// Runs statements that spawn tasks into the group they are given, and waits for those.
fn joined(t: &mut Tree, spawning: impl FnOnce(&mut Tree, &Expr) -> Stmt) -> Stmt {
    let words = t.tuple(INT, 16);
    let group = t.var(words);
    let address = expr(ExprKind::AddressOf(group.clone().boxed()), POINTER);
    let spawning = spawning(t, &address);
    stmt(StmtKind::Block(vec![
        init(&group, expr(ExprKind::Zeroed, words)),
        spawning,
        eval(host("task_join", [address], UNIT)),
    ]))
}

fn spawn(group: &Expr, moved: &[&Expr], body: Block) -> Stmt {
    stmt(StmtKind::Spawn {
        group: Some(group.clone()),
        moved: moved.iter().map(|var| id(var)).collect(),
        body,
    })
}

/// Yields 0, 1 and 2, each from a task of its own.
fn parallel(t: &mut Tree) -> FnId {
    t.iterator(INT, |t, _| {
        vec![joined(t, |t, group| t.count(int(0), int(2), |_, i| vec![spawn(group, &[], vec![give(i)])]))]
    })
}

fn sorted(mut trace: Vec<i64>) -> Vec<i64> {
    trace.sort_unstable();
    trace
}

#[test]
fn tasks_share_variables_and_copy_constants() {
    let mut t = Tree::new();
    let shared = t.var(PAIR);
    let tasks = joined(&mut t, |t, group| {
        t.count(int(0), int(1), |t, i| {
            let pointer = expr(ExprKind::AddressOf(i.clone().boxed()), POINTER);
            let through = expr(ExprKind::Deref(pointer.boxed(), chplvm_sema::hir::Memory::Any), INT);
            let inner = joined(t, |_, group| {
                spawn(group, &[], vec![store(element(&shared, &i), add(through, int(5)))])
            });
            vec![spawn(group, &[], vec![inner])]
        })
    });
    let main = vec![
        init(&shared, expr(ExprKind::Zeroed, PAIR)),
        tasks,
        trace(field(&shared, 0)),
        trace(field(&shared, 1)),
    ];
    assert_eq!(t.run(main), [5, 6]);
}

#[test]
fn moved_variables_belong_to_the_task() {
    let mut t = Tree::new();
    let main = vec![joined(&mut t, |t, group| {
        t.count(int(1), int(3), |t, i| {
            let (small, big) = (t.var(RESOURCE), t.var(BIG));
            vec![
                init(&small, resource(&i)),
                init(&big, record(BIG, vec![i; 6])),
                spawn(group, &[&small, &big], vec![trace(field(&big, 5))]),
            ]
        })
    })];
    assert_eq!(sorted(t.run(main)), [-3, -2, -1, 1, 2, 3]);
}

#[test]
fn each_task_of_a_parallel_loop_has_its_own_scope() {
    let mut t = Tree::new();
    let parallel = parallel(&mut t);
    let forwarding = t.iterator(INT, |t, _| {
        let i = t.constant(INT);
        vec![each(&i, call(parallel, []), vec![give(add(&i, int(1)))])]
    });
    let (i, sum) = (t.constant(INT), t.var(INT));
    let mut forall = zip([(&i, call(forwarding, []))], vec![store(&sum, add(&sum, &i))]);
    forall.per_task = vec![init(&sum, int(10)), defer(vec![trace(&sum)])];
    assert_eq!(sorted(t.run(vec![run_loop(forall)])), [10, 11, 12, 13]);
}

#[test]
fn a_parallel_iterator_cannot_be_zippered() {
    for parallel_leads in [false, true] {
        let mut t = Tree::new();
        let (parallel, serial) = (parallel(&mut t), t.iterator(INT, |_, _| vec![give(int(0))]));
        let (first, second) = if parallel_leads { (parallel, serial) } else { (serial, parallel) };
        let (i, j) = (t.constant(INT), t.constant(INT));
        let main = vec![run_loop(zip([(&i, call(first, [])), (&j, call(second, []))], Vec::new()))];
        assert!(t.lower(main).unwrap_err().message.ends_with("not supported yet"));
    }
}
