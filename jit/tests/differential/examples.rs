//! Cases that generated programs do not reach.

use std::sync::Arc;

use chplvm_bytecode::*;
use chplvm_jit::{Options, Statistics};
use chplvm_runtime::JitMode;

use crate::generator::{ALLOCATE, FAIL, OBSERVE, WAIT_FOR_TASKS, imports};
use crate::writer::{LINES, Writer};
use crate::{run, run_with, total};

/// Writes a function from its signature and a body that is given the parameters.
fn function(params: &[RegClass], results: &[RegClass], body: impl FnOnce(&mut Writer, &[Reg])) -> Function {
    let mut out = Writer::new("example".into());
    (out.function.param_count, out.function.results) = (params.len() as u16, results.into());
    let params: Vec<Reg> = params.iter().map(|&class| out.register(class)).collect();
    body(&mut out, &params);
    out.finish()
}

/// A program with one global, whose entry follows the other functions and returns what `main` gives.
fn program(mut functions: Vec<Function>, main: impl FnOnce(&mut Writer) -> Reg) -> Arc<Program> {
    let entry = FuncId(functions.len() as u32);
    functions.push(function(&[], &[RegClass::Int], |out, _| {
        let status = main(out);
        out.give(&[status]);
    }));
    let globals = vec![Global { name: "only".into(), offset: 0, size: 8 }];
    let (files, data) = (vec!["example.chpl".into()], Vec::new());
    let locations = (0..LINES).map(|line| Location { file: 0, line }).collect();
    Arc::new(Program {
        functions,
        natives: imports(),
        globals,
        globals_size: 8,
        data,
        files,
        locations,
        entry,
    })
}

fn repeat(out: &mut Writer, count: i64, body: impl FnOnce(&mut Writer, Reg)) {
    let (index, end) = (out.constant(0), out.constant(count));
    let top = out.here();
    body(out, index);
    out.jump(Op::Loop, index, end.0, top);
}

fn load(out: &mut Writer, base: Reg, regions: Regions) -> Reg {
    let value = out.int(Op::Load64, base, 0);
    out.touching(regions);
    value
}

/// Runs a program with every function compiled.
fn run_compiled(program: &Arc<Program>) -> Result<i32, chplvm_runtime::Halt> {
    let statistics = Statistics::default();
    let (outcome, trace) = run(program, JitMode::Always, &statistics);
    assert!(!statistics.reports().is_empty());
    assert_eq!(trace, run(program, JitMode::Off, &statistics).1);
    outcome
}

#[test]
fn division_by_constants_is_exact() {
    let powers = (1..63).step_by(5).flat_map(|shift| [-1, 0, 1].map(|nudge| (1i64 << shift) + nudge));
    for divisor in powers.chain([7, 10, 14, 1_000_000_007, i64::MAX, i64::MIN, -1, -7, 0]) {
        let program = program(vec![], |out| {
            repeat(out, 64 * 4, |out, index| {
                // Multiples of the divisor and their neighbours, up to the ends of the range.
                let (shift, nudge) = (out.int(Op::ShrImm, index, 2), out.int(Op::AndImm, index, 3));
                let (ones, divisor) = (out.constant(-1), out.constant(divisor));
                let bound = out.int(Op::ShrU, ones, shift.0);
                let excess = out.int(Op::RemU, bound, divisor.0);
                let multiple = out.int(Op::Sub, bound, excess.0);
                let near = out.int(Op::Sub, multiple, nudge.0);
                for dividend in [bound, near, out.int(Op::Neg, near, 0), out.int(Op::ShrUImm, near, 1)] {
                    for op in [Op::Div, Op::Rem, Op::DivU, Op::RemU] {
                        let result = out.int(op, dividend, divisor.0);
                        out.call_native(OBSERVE, &[result], None);
                    }
                }
            });
            out.constant(0)
        });
        assert_eq!(run_compiled(&program), Ok(0), "divisor {divisor}");
    }
}

#[test]
fn hoisted_descriptor_load_survives_a_null_handle() {
    let program = program(vec![], |out| {
        let sum = out.constant(5);
        repeat(out, 100, |out, index| {
            let (skip, square) = (out.label(), out.int(Op::Mul, index, index.0));
            out.jump(Op::JumpNeImm, square, 2, skip);
            let descriptor = load(out, Reg::GLOBALS, Regions::DESCRIPTOR);
            let size = load(out, descriptor, Regions::DESCRIPTOR);
            out.emit(Op::Add, sum, sum, size.0);
            out.bind(skip);
        });
        sum
    });
    assert_eq!(run_compiled(&program), Ok(5));
}

#[test]
fn endless_recursion_is_an_error() {
    let recurse = function(&[RegClass::Int], &[RegClass::Int], |out, params| {
        let deeper = out.int(Op::AddImm, params[0], 1);
        out.call(FuncId(0), &[deeper], &[deeper]);
        out.give(&[deeper]);
    });
    let program = program(vec![recurse], |out| {
        let depth = out.constant(0);
        out.call(FuncId(0), &[depth], &[depth]);
        depth
    });
    assert!(run_compiled(&program).unwrap_err().message.contains("stack overflow"));
}

#[test]
fn values_beyond_the_registers_cross_calls() {
    let classes = [RegClass::Int, RegClass::F64].repeat(40);
    let rotate = function(&classes, &classes, |out, params| {
        // The loop keeps the body from being inlined.
        repeat(out, 20, |out, _| {
            params.iter().step_by(2).for_each(|&p| out.call_native(OBSERVE, &[p], None))
        });
        out.give(&[&params[2..], &params[..2]].concat());
    });
    let program = program(vec![rotate], |out| {
        let values: Vec<Reg> = classes.iter().map(|&class| out.register(class)).collect();
        values.iter().zip(0..).for_each(|(&value, bits)| out.set(value, bits));
        repeat(out, 39, |out, _| out.call(FuncId(0), &values, &values));
        let bits = out.int(Op::F64ToBits, values[1], 0);
        out.int(Op::Add, values[0], bits.0)
    });
    assert_eq!(run_compiled(&program), Ok(78 + 79));
}

#[test]
fn what_a_task_stores_is_seen_after_waiting() {
    let task = function(&[RegClass::Int], &[], |out, params| {
        out.emit(Op::Store64, params[0], Reg::GLOBALS, 0);
        out.touching(Regions::VARIABLE);
        out.give(&[]);
    });
    let program = program(vec![task], |out| {
        let (sum, no_group) = (out.constant(0), out.constant(0));
        repeat(out, 20, |out, index| {
            out.spawn(no_group, FuncId(0), &[index]);
            out.call_native(WAIT_FOR_TASKS, &[], None);
            let stored = load(out, Reg::GLOBALS, Regions::VARIABLE);
            out.emit(Op::Add, sum, sum, stored.0);
        });
        sum
    });
    assert_eq!(run_compiled(&program), Ok(190));
}

#[test]
fn allocations_are_not_merged() {
    let allocate = function(&[], &[RegClass::Int], |out, _| {
        let (bytes, block) = (out.constant(8), out.register(RegClass::Int));
        (0..100).for_each(|_| out.call_native(ALLOCATE, &[bytes, bytes], Some(block)));
        out.give(&[block]);
    });
    let program = program(vec![allocate], |out| {
        let blocks = [(); 2].map(|()| out.register(RegClass::Int));
        blocks.iter().for_each(|&block| out.call(FuncId(0), &[], &[block]));
        out.int(Op::Eq, blocks[0], blocks[1].0)
    });
    assert_eq!(run_compiled(&program), Ok(0));
}

#[test]
fn floating_point_sums_are_reordered_only_on_request() {
    let program = program(vec![], |out| {
        let [sum, term] = [(); 2].map(|()| out.register(RegClass::F64));
        out.set(sum, 0);
        repeat(out, 1000, |out, index| {
            out.emit(Op::IntToF64, term, index, 0);
            out.emit(Op::AddF64, sum, sum, term.0);
        });
        out.int(Op::F64ToInt, sum, 0)
    });
    for fast_math in [false, true] {
        let (mut options, statistics) = (Options::default(), Statistics::default());
        options.fast_math = fast_math;
        assert_eq!(run_with(options, &program, JitMode::Always, &statistics).0, Ok(499_500));
        assert_eq!(total(&statistics.reports(), |report| report.vectorised_loops), u32::from(fast_math));
    }
}

#[test]
fn traces_show_inlined_calls() {
    let check = function(&[RegClass::Int], &[], |out, params| {
        let (passed, culprit) = (out.label(), out.address(Op::GlobalAddr, 0));
        out.jump(Op::JumpNeImm, params[0], 30_000, passed);
        out.call_native(FAIL, &[params[0], culprit], None);
        out.bind(passed);
        out.give(&[]);
    });
    let forward = function(&[RegClass::Int], &[], |out, params| {
        out.call(FuncId(0), params, &[]);
        out.give(&[]);
    });
    let program = program(vec![check, forward], |out| {
        repeat(out, 40_000, |out, index| out.call(FuncId(1), &[index], &[]));
        out.constant(0)
    });
    for jit in [JitMode::Always, JitMode::Auto] {
        let statistics = Statistics::default();
        let halt = run(&program, jit, &statistics).0.unwrap_err();
        assert_eq!(halt.trace.calls.iter().map(|call| call.line).collect::<Vec<_>>(), [2, 0, 2]);
        assert!(total(&statistics.reports(), |report| report.inlined_calls) > 0);
    }
}
