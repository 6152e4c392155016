//! Runs generated programs in the interpreter and as compiled code, which must agree.

mod examples;
mod generator;
mod statements;
mod writer;

use std::num::NonZeroUsize;
use std::sync::{Arc, Mutex};

use chplvm_bytecode::Program;
use chplvm_jit::{Report, Statistics};
use chplvm_runtime::{Context, Halt, HostState, JitMode, Native, Registry, Vm, native};
use generator::Style;

/// A digest of what a program has observed.
#[derive(Clone, Default)]
struct Trace(Arc<Mutex<u64>>);

impl HostState for Trace {}

fn observe(cx: &Context, value: u64) {
    let mut digest = cx.host_state::<Trace>().0.lock().unwrap();
    *digest = (digest.rotate_left(5) ^ value).wrapping_mul(0x517c_c1b7_2722_0a95);
}

fn fail(cx: &Context, location: i64, culprit: *const u64) {
    // SAFETY: generated programs pass the address of a word.
    observe(cx, unsafe { *culprit });
    cx.halt_at(0, format!("check {location} failed"))
}

static NATIVES: &[Native] = &[
    native!(Reads, observe),
    native!(NoReturn, fail),
    native!(Pure, "scramble" = |x: u64| x.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 7),
];

fn natives() -> Registry {
    let mut registry = Registry::new();
    registry.add(NATIVES);
    registry
}

fn run(program: &Arc<Program>, jit: JitMode, statistics: &Statistics) -> (Result<i32, Halt>, u64) {
    run_with(chplvm_jit::Options::from_environment(), program, jit, statistics)
}

fn run_with(
    mut options: chplvm_jit::Options,
    program: &Arc<Program>,
    jit: JitMode,
    statistics: &Statistics,
) -> (Result<i32, Halt>, u64) {
    options.verify = true;
    let compiler = Some(chplvm_jit::compiler_factory(options, statistics.clone()));
    let options =
        chplvm_runtime::Options { jit, compiler, workers: NonZeroUsize::new(1), ..Default::default() };
    let mut vm = Vm::new(program.clone(), &natives(), options).unwrap();
    let trace = Trace::default();
    vm.set_host_state(trace.clone());
    let outcome = vm.run();
    (outcome, *trace.0.lock().unwrap())
}

/// Compares `count` programs, or those whose seeds `CHPLVM_JIT_SEEDS=FROM..TO` names.
fn compare(style: Style, jit: JitMode, count: u64) -> Vec<Report> {
    let seeds = std::env::var("CHPLVM_JIT_SEEDS").map_or(0..count, |text| {
        let (from, to) = text.split_once("..").expect("CHPLVM_JIT_SEEDS is FROM..TO");
        from.parse().unwrap()..to.parse().unwrap()
    });
    let mut reports = Vec::new();
    for seed in seeds {
        let program = Arc::new(generator::generate(seed, style));
        let statistics = Statistics::default();
        let expected = run(&program, JitMode::Off, &statistics);
        assert_eq!(run(&program, jit, &statistics), expected, "seed {seed}");
        // The runtime interprets whatever the compiler gives up on, which would hide a fault.
        let has_compiled_main = statistics.reports().iter().any(|report| report.name == "main");
        assert!(jit != JitMode::Always || has_compiled_main, "seed {seed} was not compiled");
        reports.extend(statistics.reports());
    }
    reports
}

fn total(reports: &[Report], count: fn(&Report) -> u32) -> u32 {
    reports.iter().map(count).sum()
}

#[test]
fn arithmetic_agrees() {
    compare(Style::Arithmetic, JitMode::Always, 150);
}

#[test]
fn control_flow_calls_and_memory_agree() {
    let reports = compare(Style::Mixed, JitMode::Always, 150);
    assert!(total(&reports, |report| report.inlined_calls) > 0);
}

#[test]
fn array_loops_agree() {
    let reports = compare(Style::Kernels, JitMode::Always, 150);
    assert!(total(&reports, |report| report.versioned_loops) > 0);
    assert!(total(&reports, |report| report.vectorised_loops) > 0);
}

#[test]
fn loops_entered_in_mid_run_agree() {
    let reports = compare(Style::LongRunning, JitMode::Auto, 40);
    assert!(total(&reports, |report| report.loop_line.is_some().into()) > 0);
}

#[test]
fn huge_functions_agree() {
    compare(Style::Huge(2000), JitMode::Always, 1);
}
