use chplvm_bytecode::{Op, Operand, RegClass};

use crate::{error, run};

/// Checks the integer that some statements leave in `x`.
#[track_caller]
fn check(statements: &str, expected: i64) {
    let text = format!("fn main -> 1; frame 32; {statements}; Eq same x {expected}; ReturnOne same");
    assert_eq!(run(&text), Ok(1), "{statements}");
}

#[test]
fn integer_operations_are_total() {
    let min = i64::MIN;
    check("Div x 7 0", 0);
    check("RemU x 7 0", 0);
    check(&format!("Div x {min} -1"), min);
    check(&format!("Rem x {min} -1"), 0);
    check(&format!("Neg x {min}"), min);
    check("DivImm x -7 2", -3);
    check("RemImm x -7 2", -1);
    check("Shl x 1 65", 2);
    check("Shr x -8 1", -4);
    check("ShrUImm x -1 60", 15);
    check("AndImm x -1 -2", -2);
    check("MulHighU x -1 4", 3);
    check("LeadingZeros x 0", 64);
    check("Extend8 x 200", -56);
    check("LtU x 1 -1", 1);
    check("Int x 1; Select x 0 2; Select x 5 x", 1);
    check("Int x 1; Select x 5 2", 2);
}

#[test]
fn conversions_saturate() {
    check("F64ToInt x 1e300", i64::MAX);
    check("F64ToUint x -3.5", 0);
    check("DivF64 d_n 0.0 0.0; F64ToInt x d_n", 0);
    check("DivF64 d_n 0.0 0.0; NeF64 x d_n d_n", 1);
    check("IntToF32 f_a 9; SqrtF32 f_a f_a; NegF32 f_a f_a; F32ToBits x f_a", (-3f32).to_bits().into());
}

/// Also guards the tail calls between handlers, which the language does not promise.
#[test]
fn every_opcode_runs_without_growing_the_stack() {
    for &op in Op::ALL {
        let operands = op.operands().iter().map(|kind| match kind {
            Operand::Def(Some(RegClass::F64)) | Operand::Use(Some(RegClass::F64)) => "d_a",
            Operand::Def(Some(RegClass::F32)) | Operand::Use(Some(RegClass::F32)) => "f_a",
            Operand::Def(_) | Operand::Use(_) | Operand::Update => "a",
            Operand::Base => "frame",
            Operand::Near | Operand::Far | Operand::SwitchTable => "next",
            Operand::Unused => "",
            _ => "8",
        });
        let statement = match op {
            Op::Call | Op::Return => "none".into(),
            Op::ReturnOne => "one -> a".into(),
            Op::ReturnMany => "two -> a a".into(),
            Op::Spawn => "Spawn 0 none".into(),
            Op::CallNative | Op::Unreachable => continue,
            _ => format!("{} {}", op.name(), operands.collect::<Vec<_>>().join(" ")),
        };
        let text = format!(
            "fn none; Return; fn one -> 1; ReturnOne 1; fn two -> 2; ReturnMany 1 2
            fn main -> 1; frame 32; IntToF64 d_a 2; IntToF32 f_a 2; Int i 0; stack_address -> before
            top: FrameAddr a 0; Zero a 32; {statement}; next: Loop i 1000 top
            stack_address -> after; Sub x before after; ReturnOne x"
        );
        assert_eq!(run(&text), Ok(0), "{statement}");
    }
}

#[test]
fn loads_extend_and_stores_truncate() {
    check("Store64 0 frame 8; Store16 -2 frame 8; Load64 x frame 8", 0xfffe);
    check("Store32 -2 globals 4; GlobalAddr p 4; Load16 x p 0", -2);
    check("DataAddr p 5; FrameAddr q 0; Copy q p 4; LoadU8 x frame 2", b'x'.into());
}

#[test]
fn indexing_gives_the_same_whichever_registers_it_shares_or_leaves_live() {
    let array = "FrameAddr d 0; FrameAddr e 24; Store64 5 d 0; Store64 1 d 8; Store64 e d 16; Store64 77 e 0";
    let indexing = |[low, position, size, first, address]: [&str; 5], index: i64, then: &str| {
        format!(
            "{array}; Int i {index}; Int {low} -1; Int {size} -1; Int i {index}
            Load64 {low} d 0; Sub {position} i {low}; Load64 {size} d 8; JumpLeU {size} {position} outside
            Load64 {first} d 16; AddScaled8 {address} {first} {position}; Load64 x {address} 0
            {then}; Jump end; outside: Sub x {size} {position}; end:"
        )
    };
    for registers in [["l", "p", "s", "f", "a"], ["p", "p", "s", "s", "p"], ["l", "i", "l", "d", "d"]] {
        check(&indexing(registers, 5, ""), 77);
        check(&indexing(registers, 9, ""), 1 - 4);
        check(&indexing(registers, 4, ""), 1 + 1);
    }
    check(&indexing(["l", "p", "s", "f", "a"], 5, "Add x x l"), 77 + 5);
    check(&indexing(["l", "p", "s", "f", "a"], 5, "JumpIf x far; Int s 0; far: Add x x s"), 77 + 1);
    check(&indexing(["i", "p", "s", "f", "a"], 9, ""), 77);
}

#[test]
fn loops_and_switches_branch() {
    check("Int x 0; Int i 0; Int n 1000; top: Add x x i; Loop i n top", 499_500);
    for (value, expected) in [(0, 10), (1, 20), (2, 30), (-1, 30)] {
        let arms = "a: Int x 10; Jump end; b: Int x 20; Jump end; c: Int x 30; end:";
        check(&format!("Switch {value} a b c; {arms}"), expected);
    }
}

#[test]
fn calls_pass_several_results() {
    let text = "fn swap a b -> 2; ReturnMany b a
        fn main -> 1; Int a 1; Int b 9; swap a b -> a b; Sub x a b; ReturnOne x";
    assert_eq!(run(text), Ok(8));
}

#[test]
fn deep_recursion_keeps_frames_intact() {
    let text = "fn depth n -> 1; frame 16; JumpIf n more; ReturnOne n
        more: Store64 n frame 8; AddImm m n -1; depth m -> x; Load64 kept frame 8; Eq ok kept n; Add x x ok
        ReturnOne x
        fn main -> 1; depth 500000 -> x; ReturnOne x";
    assert_eq!(run(text), Ok(500_000));
}

#[test]
fn large_frames_fit() {
    let text = "fn main -> 1; frame 3000000; FrameAddr p 0; Zero p 3000000; FrameAddr p 2999992
        Load64 x p 0; ReturnOne x";
    assert_eq!(run(text), Ok(0));
}

#[test]
fn endless_recursion_is_an_error() {
    let message = error("fn main -> 1; dive; ReturnOne 0\nfn dive; dive; Return");
    assert!(message.starts_with("test.chpl:2: error: stack overflow"), "{message}");
}

#[test]
fn unreachable_is_an_error() {
    assert_eq!(
        error("fn main -> 1\nUnreachable"),
        "test.chpl:2: error: reached code that should be unreachable"
    );
}
