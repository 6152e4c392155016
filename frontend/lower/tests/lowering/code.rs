//! Pins the bytecode of the idioms that the interpreter's speed rests on.

use chplvm_bytecode::{Function, Op, Regions};
use chplvm_sema::hir::{Block, ExprKind, Field, FnId, Memory, Repr, StmtKind, Ty};

use crate::tree::*;

/// The bytecode of a function that the entry calls.
fn lowered(result: Ty, body: impl FnOnce(&mut Tree, FnId) -> Block) -> Function {
    let mut t = Tree::new();
    let f = t.function(result, body);
    let formals = &t.program.functions[f.index()].formals;
    let args: Vec<_> =
        formals.iter().map(|var| expr(ExprKind::Zeroed, t.program.vars[var.index()].ty)).collect();
    let main = vec![eval(t.call(f, args))];
    let mut program = t.lower(main).unwrap();
    chplvm_bytecode::verify(&program).unwrap();
    println!("{program}");
    program.functions.swap_remove(1)
}

fn ops(function: &Function) -> Vec<Op> {
    function.code.iter().map(|instr| instr.op).collect()
}

#[test]
fn recursion_needs_no_moves() {
    let fib = lowered(INT, |t, own| {
        let n = t.formal(INT);
        let sum = add(t.call(own, [sub(&n, int(1))]), t.call(own, [sub(&n, int(2))]));
        vec![when(less(&n, int(2)), vec![ret(&n)]), ret(sum)]
    });
    use Op::*;
    assert_eq!(ops(&fib), [JumpLtImm, AddImm, Call, AddImm, Call, Add, ReturnOne, ReturnOne]);
    assert_eq!(fib.registers.len(), 5);
}

#[test]
fn inline_operators_and_iterators_cost_nothing() {
    let sum = lowered(INT, |t, _| {
        let range = t.iterator(INT, |t, _| {
            let bounds = t.ref_formal(PAIR);
            vec![t.count(field(&bounds, 0), field(&bounds, 1), |_, i| vec![give(i)])]
        });
        let increase = t.inline(UNIT, |t, _| {
            let (target, amount) = (t.ref_formal(INT), t.formal(INT));
            vec![store(&target, add(&target, amount))]
        });
        let (n, sum, i) = (t.formal(INT), t.var(INT), t.constant(INT));
        let body = vec![eval(t.call(increase, [sum.clone(), add(&i, int(1 << 40))]))];
        let mut each = zip([(&i, call(range, [record(PAIR, [int(1), n])]))], body);
        each.is_independent = true;
        vec![init(&sum, int(0)), run_loop(each), ret(&sum)]
    });
    use Op::*;
    assert_eq!(ops(&sum), [Int, JumpLtImm, AddImm, Int, Const, Add, Add, Loop, ReturnOne]);
    assert_eq!((&sum.independent_loops[..], sum.frame_size), (&[5][..], 0));
}

#[test]
fn a_while_loop_takes_one_jump_per_iteration() {
    let halve = lowered(INT, |t, _| {
        let x = t.var(INT);
        let x = t.make_formal(x);
        vec![stmt(StmtKind::While(Some(less(int(9), &x)), vec![store(&x, sub(&x, int(2)))])), ret(&x)]
    });
    assert_eq!(ops(&halve), [Op::JumpLtImm, Op::AddImm, Op::JumpGeImm, Op::ReturnOne]);
}

#[test]
fn a_checked_element_keeps_its_failure_out_of_line() {
    let get = lowered(INT, |t, _| {
        let array = t.ty(Repr::Struct([INT, POINTER].map(|ty| Field { ty, is_descriptor: true }).into()));
        let halt = t.function(UNIT, |t, _| vec![trace(t.ref_formal(INT))]);
        t.edit(halt).never_returns = true;
        let contains = t.inline(BOOL, |t, _| {
            let (this, i) = (t.ref_formal(array), t.formal(INT));
            vec![ret(expr(ExprKind::And(less(int(-1), &i).boxed(), less(&i, field(this, 0)).boxed()), BOOL))]
        });
        let at = t.inline(INT, |t, _| {
            let (this, i) = (t.ref_formal(array), t.formal(INT));
            let fail = vec![eval(t.call(halt, [i.clone()]))];
            let check = StmtKind::If(t.call(contains, [this.clone(), i.clone()]), Vec::new(), fail);
            let data = expr(ExprKind::Field(this.boxed(), 1), POINTER);
            let pointer = expr(ExprKind::Offset(data.boxed(), i.boxed(), INT), POINTER);
            vec![stmt(check), ret(expr(ExprKind::Deref(pointer.boxed(), Memory::Element), INT))]
        });
        t.edit(at).returns_ref = true;
        let args = [t.ref_formal(array), t.formal(INT)];
        vec![ret(t.call(at, args))]
    });
    use Op::*;
    let hot = [JumpLtImm, Load64, JumpLe, Load64, AddScaled8, Load64, ReturnOne];
    assert_eq!(ops(&get), [&hot[..], &[Store64, FrameAddr, Call, Unreachable]].concat());
    assert_eq!(
        [1, 3, 5].map(|pc| get.code[pc].regions),
        [Regions::DESCRIPTOR, Regions::DESCRIPTOR, Regions::ELEMENT]
    );
}

#[test]
fn writes_that_may_change_a_descriptor_touch_everything() {
    let set = lowered(UNIT, |t, _| {
        let fields = vec![Field { ty: INT, is_descriptor: true }, Field { ty: BIG, is_descriptor: false }];
        let ty = t.ty(Repr::Struct(fields));
        let this = t.ref_formal(ty);
        let plain = expr(ExprKind::Field(this.clone().boxed(), 1), BIG);
        vec![
            store(field(&this, 0), int(1)),
            store(field(plain, 0), int(1)),
            store(&this, expr(ExprKind::Zeroed, ty)),
        ]
    });
    let written: Vec<_> =
        set.code.iter().map(|instr| instr.regions).filter(|&regions| regions != Regions::NONE).collect();
    assert_eq!(written, [Regions::ALL, Regions::REFERENCE, Regions::ALL]);
}

#[test]
fn a_fixed_global_is_sealed_and_a_returned_variable_needs_no_flag() {
    let make = lowered(RESOURCE, |t, _| {
        let (global, own) =
            (t.var_with(INT, |var| (var.owner, var.is_fixed) = (None, true)), t.var(RESOURCE));
        let value = t.formal(INT);
        vec![init(&global, &value), init(&own, resource(value)), ret(moved(&own))]
    });
    assert_eq!(ops(&make), [Op::Store64, Op::Seal, Op::ReturnOne]);
}
