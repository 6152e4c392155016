//! Scalars, structs, places, calls and nested functions.

use chplvm_sema::hir::{BinaryOp, Expr, ExprKind, Field, Limit, Repr, StmtKind, Ty, UnaryOp};

use crate::tree::*;

fn typed(value: i128, ty: Ty) -> Expr {
    expr(ExprKind::Int(value as u64), ty)
}

fn wrapped(value: i128, bits: u8, signed: bool) -> i128 {
    let unused = 128 - u32::from(bits);
    if signed { (value << unused) >> unused } else { ((value as u128) << unused >> unused) as i128 }
}

fn exactly(op: BinaryOp, left: i128, right: i128) -> Option<i128> {
    Some(match op {
        BinaryOp::Add => left + right,
        BinaryOp::Sub => left - right,
        BinaryOp::Mul => left.wrapping_mul(right),
        BinaryOp::Div => left.checked_div(right)?,
        BinaryOp::Rem => left.checked_rem(right)?,
        BinaryOp::And => left & right,
        BinaryOp::Or => left | right,
        BinaryOp::Xor => left ^ right,
        BinaryOp::Shl if (0..8).contains(&right) => left << right,
        BinaryOp::Shr if (0..8).contains(&right) => left >> right,
        BinaryOp::Min => left.min(right),
        BinaryOp::Max => left.max(right),
        BinaryOp::Eq => (left == right).into(),
        BinaryOp::Ne => (left != right).into(),
        BinaryOp::Lt => (left < right).into(),
        BinaryOp::Le => (left <= right).into(),
        BinaryOp::Gt => (left > right).into(),
        BinaryOp::Ge => (left >= right).into(),
        _ => return None,
    })
}

#[test]
fn integers_wrap_to_their_type_whether_or_not_they_are_constants() {
    use BinaryOp::*;
    for (bits, signed) in [8, 16, 32, 64].into_iter().flat_map(|bits| [(bits, true), (bits, false)]) {
        let mut t = Tree::new();
        let ty = t.ty(Repr::Int { bits, signed });
        let opaque = t.function(ty, |t, _| vec![ret(t.formal(ty))]);
        let half = 1 << (bits - 1);
        let values =
            [0, 1, 4, 7, -1, 32767, -32768, half, half - 1].map(|value| wrapped(value, bits, signed));
        let (mut main, mut expected) = (Vec::new(), Vec::new());
        for op in [Add, Sub, Mul, Div, Rem, And, Or, Xor, Shl, Shr, Min, Max, Eq, Ne, Lt, Le, Gt, Ge] {
            for (left, right) in values.into_iter().flat_map(|left| values.map(|right| (left, right))) {
                let Some(exact) = exactly(op, left, right) else { continue };
                let forms = |value| [typed(value, ty), t.call(opaque, [typed(value, ty)])];
                for result in
                    forms(left).iter().flat_map(|left| forms(right).map(|right| binary(op, left, right)))
                {
                    if result.ty == BOOL {
                        main.push(trace(choose(&result, int(1), int(0))));
                        expected.push(exact as i64);
                    }
                    main.push(trace(convert(result, INT)));
                    expected.push(wrapped(exact, bits, signed) as i64);
                }
            }
        }
        for value in values {
            for (op, exact) in [(UnaryOp::Neg, -value), (UnaryOp::Not, !value)] {
                main.push(trace(convert(
                    expr(ExprKind::Unary(op, t.call(opaque, [typed(value, ty)]).boxed()), ty),
                    INT,
                )));
                expected.push(wrapped(exact, bits, signed) as i64);
            }
        }
        assert!(t.run(main) == expected, "{bits} bits, signed: {signed}");
    }
}

#[test]
fn floats_convert_and_reinterpret() {
    let mut t = Tree::new();
    let (single, byte) = (t.ty(Repr::Float { bits: 32 }), t.ty(Repr::Int { bits: 8, signed: false }));
    let halves = t.tuple(single, 2);
    let f = t.function(UNIT, |t, _| {
        let x = t.formal(REAL);
        let floor = expr(ExprKind::Unary(UnaryOp::Floor, convert(&x, single).boxed()), single);
        let both = record(halves, [convert(&x, single), expr(ExprKind::Float(1.0), single)]);
        let nan = binary(BinaryOp::Div, sub(&x, &x), sub(&x, &x));
        vec![
            trace(convert(&x, INT)),
            trace(convert(floor, INT)),
            trace(convert(convert(convert(&x, INT), byte), INT)),
            trace(as_int(&x)),
            trace(as_int(both)),
            trace(choose(binary(BinaryOp::Ge, &nan, &x), int(1), int(0))),
        ]
    });
    let main = vec![eval(t.call(f, [expr(ExprKind::Float(-2.5), REAL)]))];
    let packed = i64::from(1f32.to_bits()) << 32 | i64::from((-2.5f32).to_bits());
    assert_eq!(t.run(main), [-2, -3, 254, (-2.5f64).to_bits() as i64, packed, 0]);
}

#[test]
fn an_operand_keeps_its_value_when_a_later_one_changes_the_variable() {
    let mut t = Tree::new();
    let bump = t.inline(INT, |t, _| {
        let x = t.ref_formal(INT);
        vec![store(&x, add(&x, int(10))), ret(&x)]
    });
    let x = t.var(INT);
    let main = vec![
        init(&x, int(0)),
        t.count(int(1), int(2), |t, _| vec![trace(add(&x, t.call(bump, [x.clone()])))]),
    ];
    assert_eq!(t.run(main), [10, 30]);
}

#[test]
fn a_stored_struct_may_read_its_target() {
    for (ty, size) in [(PAIR, 2), (BIG, 6)] {
        let mut t = Tree::new();
        let (x, i) = (t.var(ty), t.var(INT));
        let reverse = t.function(ty, |t, _| {
            let x = t.ref_formal(ty);
            vec![ret(record(ty, (0..size).rev().map(|i| field(&x, i))))]
        });
        let main = vec![
            init(&x, record(ty, (0..size.into()).map(int))),
            store(&x, record(ty, (0..size).map(|i| field(&x, (i + 1) % size)))),
            trace(field(&x, size - 1)),
            store(&x, t.call(reverse, [x.clone()])),
            init(&i, int((size - 1).into())),
            trace(element(&x, &i)),
        ];
        assert_eq!(t.run(main), [0, 1]);
    }
}

#[test]
fn a_callee_may_change_its_own_copy_of_a_big_argument() {
    for is_inline in [false, true] {
        let mut t = Tree::new();
        let f = t.function(BIG, |t, _| {
            let own = t.var(BIG);
            let own = t.make_formal(own);
            vec![store(field(&own, 5), int(9)), ret(&own)]
        });
        t.edit(f).is_inline = is_inline;
        let x = t.var(BIG);
        let main = vec![
            init(&x, expr(ExprKind::Zeroed, BIG)),
            trace(field(t.call(f, [x.clone()]), 5)),
            trace(field(&x, 5)),
        ];
        assert_eq!(t.run(main), [9, 0]);
    }
}

#[test]
fn a_function_may_be_expanded_within_its_own_arguments_and_body() {
    let mut t = Tree::new();
    let minus = t.inline(INT, |t, _| vec![ret(sub(t.formal(INT), t.formal(INT)))]);
    let factorial = t.inline(INT, |t, own| {
        let n = t.formal(INT);
        vec![
            when(less(&n, int(2)), vec![ret(int(1))]),
            ret(binary(BinaryOp::Mul, &n, t.call(own, [sub(&n, int(1))]))),
        ]
    });
    let main = vec![
        trace(t.call(minus, [int(10), t.call(minus, [int(5), int(2)])])),
        trace(t.call(factorial, [int(5)])),
    ];
    assert_eq!(t.run(main), [7, 120]);
}

#[test]
fn a_returned_place_can_be_written() {
    for is_inline in [false, true] {
        let mut t = Tree::new();
        let smaller = t.function(INT, |t, _| {
            let (a, b) = (t.ref_formal(INT), t.ref_formal(INT));
            vec![when(less(&a, &b), vec![ret(&a)]), ret(&b)]
        });
        (t.edit(smaller).returns_ref, t.edit(smaller).is_inline) = (true, is_inline);
        let (x, named) = (t.var(PAIR), t.reference(INT));
        let pick = t.call(smaller, [field(&x, 0), field(&x, 1)]);
        let main = vec![
            init(&x, record(PAIR, [int(1), int(2)])),
            store(&pick, int(7)),
            declare(&named),
            init(&named, &pick),
            store(&named, int(8)),
            trace(field(&x, 0)),
            trace(field(&x, 1)),
        ];
        assert_eq!(t.run(main), [7, 8]);
    }
}

#[test]
fn counted_loops_reach_the_ends_of_their_types() {
    let mut t = Tree::new();
    let (byte, unsigned) =
        (t.ty(Repr::Int { bits: 8, signed: true }), t.ty(Repr::Int { bits: 64, signed: false }));
    let show = |_: &mut Tree, i: Expr| vec![trace(convert(i, INT))];
    let i = t.constant(INT);
    let main = vec![
        t.count(int(i64::MAX - 1), int(i64::MAX), show),
        t.count(typed(127, byte), typed(127, byte), show),
        t.count(typed(1, unsigned), typed(0, unsigned), show),
        t.count(typed(i64::MAX.into(), unsigned), typed(1 << 63, unsigned), show),
        count(id(&i), int(3), Limit::Before(int(5)), vec![trace(&i)]),
        count(id(&i), int(9), Limit::Times { count: int(3), step: int(-4) }, vec![trace(&i)]),
        count(id(&i), int(9), Limit::Times { count: int(0), step: int(1) }, vec![trace(&i)]),
    ];
    assert_eq!(t.run(main), [i64::MAX - 1, i64::MAX, 127, i64::MAX, i64::MIN, 3, 4, 9, 5, 1]);
}

#[test]
fn a_switch_takes_its_case_or_its_default() {
    let mut t = Tree::new();
    let main = vec![t.count(int(-1), int(4), |_, value| {
        let cases = vec![(vec![0, 3], vec![trace(int(10))]), (vec![1], Vec::new())];
        vec![stmt(StmtKind::Switch { value, cases, default: vec![trace(int(20))] })]
    })];
    assert_eq!(t.run(main), [20, 10, 20, 10, 20]);
}

#[test]
fn structs_are_laid_out_as_in_c() {
    let mut t = Tree::new();
    let short = t.ty(Repr::Int { bits: 16, signed: true });
    let fields = [BOOL, UNIT, INT, short, BOOL].map(|ty| Field { ty, is_descriptor: false });
    let mixed = t.ty(Repr::Struct(fields.into()));
    let many = t.tuple(mixed, 5000);
    assert_eq!(t.run([mixed, many].map(|ty| trace(expr(ExprKind::SizeOf(ty), INT))).into()), [24, 120_000]);
}

#[test]
fn offsets_and_copies_may_exceed_sixteen_bits() {
    let mut t = Tree::new();
    let huge = t.tuple(INT, 20_000);
    let last = t.function(INT, |t, _| vec![ret(field(t.ref_formal(huge), 19_999))]);
    let (global, local) = (t.var_with(huge, |var| var.owner = None), t.var(huge));
    let main = vec![
        store(field(&global, 19_999), int(5)),
        init(&local, &global),
        store(field(&local, 19_999), add(field(&local, 19_999), int(1))),
        trace(t.call(last, [global])),
        trace(t.call(last, [local])),
    ];
    assert_eq!(t.run(main), [5, 6]);
}

#[test]
fn jumps_may_exceed_sixteen_bits() {
    let mut t = Tree::new();
    let sum = t.var(INT);
    let long = t
        .count(int(1), int(3), |_, i| vec![when(less(&i, int(3)), vec![store(&sum, add(&sum, &i)); 40_000])]);
    assert_eq!(t.run(vec![init(&sum, int(0)), long, trace(&sum)]), [120_000]);
}

#[test]
fn too_many_live_values_are_an_error() {
    let t = Tree::new();
    let args: Vec<_> = (0..70_000).map(int).collect();
    let error = t.lower(vec![eval(host("wide", args, UNIT))]).unwrap_err();
    assert!(error.message.contains("needs more than 65535 registers"), "{}", error.message);
}

#[test]
fn nested_functions_reach_the_variables_around_them() {
    for is_inline in [false, true] {
        let mut t = Tree::new();
        let (sum, step) = (t.var(INT), t.constant(INT));
        let inner = t.function(UNIT, |_, _| vec![store(&sum, add(&sum, &step))]);
        let outer = t.function(UNIT, |t, _| vec![eval(t.call(inner, [])), eval(t.call(inner, []))]);
        let apply = t.function(UNIT, |t, _| vec![eval(t.call(outer, []))]);
        [inner, outer].into_iter().for_each(|function| t.edit(function).is_inline = is_inline);
        let main = vec![
            init(&sum, int(1)),
            init(&step, int(10)),
            eval(t.call(outer, [])),
            eval(t.call(apply, [])),
            trace(&sum),
        ];
        assert_eq!(t.run(main), [41]);
    }
}

#[test]
fn library_code_sees_the_line_of_the_user_call() {
    for (inner_is_inline, outer_is_inline) in [(false, false), (false, true), (true, false), (true, true)] {
        let mut t = Tree::new();
        let inner = t.function(INT, |_, _| vec![ret(expr(ExprKind::Location, INT))]);
        let outer = t.function(INT, |t, _| vec![ret(t.call(inner, []))]);
        (t.edit(inner).is_library, t.edit(inner).is_inline) = (true, inner_is_inline);
        (t.edit(outer).is_library, t.edit(outer).is_inline) = (true, outer_is_inline);
        let mut located = t.call(outer, []);
        located.span.start = 41;
        let program = t.lower(vec![trace(located)]).unwrap();
        assert_eq!(program.locations[run(program.clone())[0] as usize].line, 42);
    }
}
