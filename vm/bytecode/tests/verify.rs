use chplvm_bytecode::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// A program whose one function has an integer in `r2`, a real in `r3`, and then returns.
fn program(code: &[Instr]) -> Program {
    let main = Function {
        name: "main".into(),
        results: vec![RegClass::Int],
        registers: vec![RegClass::Int, RegClass::Int, RegClass::Int, RegClass::F64],
        frame_size: 16,
        code: [code, &[Instr::new(Op::ReturnOne, 2, 0, 0)]].concat(),
        constants: vec![1.5f64.to_bits()],
        calls: vec![CallSite { callee: FuncId(0), args: [].into(), results: [Reg(2)].into() }],
        switches: vec![SwitchTable { targets: [1].into(), default: 0 }],
        ..Function::default()
    };
    Program { functions: vec![main], ..Program::default() }
}

#[test]
fn faults_name_their_instruction() {
    let cases = [
        (Instr::new(Op::Add, 2, 2, 3), "`Add r2, r2, r3`: r3 is f64, but must be int"),
        (Instr::new(Op::Move, 3, 2, 0), "`Move r3, r2`: r2 is int, but must be f64"),
        (Instr::new(Op::Neg, 2, 9, 0), "`Neg r2, r9`: there is no register 9"),
        (Instr::new(Op::Move, 2, 0, 0), "`Move r2, frame`: `frame` may only be the base of a load or store"),
        (Instr::new(Op::Load64, 2, 0, 12), "`Load64 r2, frame, 12`: it reaches beyond the frame"),
        (Instr::new(Op::DivImm, 2, 2, 0), "`DivImm r2, r2, 0`: the divisor must be positive"),
        (Instr::with_wide(Op::Jump, 0, u32::MAX), "`Jump @-1`: there is no instruction -1"),
        (Instr::with_wide(Op::Call, 0, 4), "`Call ?4`: there is no call site 4"),
        (Instr::with_wide(Op::Spawn, 2, 0), "`Spawn r2, f0 main() -> r2`: a task cannot return a value"),
        (Instr::new(Op::Return, 0, 0, 0), "`Return`: () does not match (int)"),
    ];
    for (instr, fault) in cases {
        assert_eq!(verify(&program(&[instr])).unwrap_err().to_string(), format!("in f0 main, at 0 {fault}"));
    }
}

#[test]
fn code_must_not_run_off_its_end() {
    let mut program = program(&[Instr::with_wide(Op::Int, 2, 1)]);
    program.functions[0].code.pop();
    assert_eq!(verify(&program).unwrap_err().to_string(), "in f0 main: the code runs off its end");
}

#[test]
fn listings_show_constants_regions_and_targets() {
    let store = Instr::new(Op::StoreF64, 3, 0, 8).touching(Regions::VARIABLE);
    let program = program(&[Instr::with_wide(Op::Const, 3, 0), store, Instr::with_wide(Op::Switch, 2, 0)]);
    let expected = "f0 main() -> int  ; 4 registers, 16 frame bytes
    0  Const r3, 1.5
    1  StoreF64 r3, frame, 8 [variable]
    2  Switch r2, [@1] else @0
    3  ReturnOne r2
";
    assert_eq!(program.display_function(FuncId(0)).to_string(), expected);
}

/// The uses, definitions and targets of the first instruction.
fn flow(program: &Program) -> [Vec<usize>; 3] {
    let [mut uses, mut defs, mut targets] = [vec![], vec![], vec![]];
    program.functions[0].for_each_use(0, |register| uses.push(register.index()));
    program.functions[0].for_each_def(0, |register| defs.push(register.index()));
    program.functions[0].for_each_target(0, |target| targets.push(target));
    [uses, defs, targets]
}

#[test]
fn flow_follows_the_opcode_table() {
    assert_eq!(flow(&program(&[Instr::new(Op::Select, 3, 2, 3)])), [vec![3, 2, 3], vec![3], vec![]]);
    assert_eq!(flow(&program(&[Instr::new(Op::Loop, 2, 2, 1)])), [vec![2, 2], vec![2], vec![1]]);
    assert_eq!(flow(&program(&[Instr::with_wide(Op::Call, 0, 0)])), [vec![], vec![2], vec![]]);
    assert_eq!(flow(&program(&[Instr::with_wide(Op::Switch, 2, 0)])), [vec![2], vec![], vec![1, 0]]);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 4096, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn accepted_instructions_stay_in_bounds(
        op in prop::sample::select(Op::ALL),
        fields in prop::array::uniform3(prop_oneof![4 => 0..5u16, 1 => any::<u16>()]),
    ) {
        let program = program(&[Instr::new(op, fields[0], fields[1], fields[2])]);
        prop_assert!(program.to_string().contains(op.name()));
        if verify(&program).is_ok() {
            let [uses, defs, targets] = flow(&program);
            prop_assert!(uses.iter().all(|&register| register < 4));
            prop_assert!(defs.iter().all(|register| (2..4).contains(register)));
            prop_assert!(targets.iter().all(|&target| target < 2));
        }
    }
}
