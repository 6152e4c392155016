//! Fourier transforms of any rank over strided data, as passes of one-dimensional transforms.

mod line;
mod pass;

use line::{Kind, Planners};
use pass::{Loop, Pass, Side, Workspace};

/// With at least this many slices across the first axis, each slice does all its other axes while it is in the cache.
const FEWEST_SLICES: usize = 16;

/// The record `_axis` of the module `_Transforms`. Steps count `f64`s.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Axis {
    /// FFTW's logical size: the number of reals, where the other side holds half as many complex numbers.
    size: usize,
    input_step: isize,
    output_step: isize,
    kind: Kind,
}

/// Blocks that may run in any order, or at once. Each does its share of every pass in turn.
struct Stage {
    blocks: usize,
    passes: Vec<Pass>,
}

pub struct Plan {
    stages: Vec<Stage>,
}

impl Plan {
    /// At least one axis is transformed, and none is empty. Only the last such axis may change between real and complex.
    fn new(axes: &[Axis]) -> Plan {
        let mut order: Vec<_> = (0..axes.len()).rev().filter(|&d| axes[d].kind != Kind::Repeat).collect();
        let ends_real = axes[order[0]].kind == Kind::ComplexToReal;
        let outermost = order[order.len() - 1];
        let is_sliced = order.len() > 2 && axes[outermost].size >= FEWEST_SLICES;
        if ends_real {
            order.reverse();
        }

        let mut planners = Planners::new();
        let mut stages: Vec<Stage> = Vec::new();
        let mut joins_previous = false;
        for (position, &d) in order.iter().enumerate() {
            // A transform that ends in reals works in its input until then, since the output is too small.
            let sides = match (ends_real, position) {
                (true, _) if position + 1 < order.len() => (Side::Input, Side::Input),
                (true, _) | (false, 0) => (Side::Input, Side::Output),
                (false, _) => (Side::Output, Side::Output),
            };
            let slices = (is_sliced && d != outermost).then_some(outermost);
            let mut others: Vec<_> = (0..axes.len()).filter(|&other| other != d).collect();
            others.sort_by_key(|&other| (Some(other) != slices, -axes[other].step(sides.1).abs()));
            let loops = others.iter().map(|&other| axes[other].as_loop(sides)).collect();
            let pass =
                Pass::new(planners.plan(axes[d].kind, axes[d].size), sides, axes[d].as_loop(sides), loops);
            match stages.last_mut() {
                Some(stage) if joins_previous && slices.is_some() => stage.passes.push(pass),
                _ => {
                    let blocks = slices.map_or(pass.batches(), |d| axes[d].size);
                    stages.push(Stage { blocks, passes: vec![pass] });
                }
            }
            joins_previous = slices.is_some();
        }
        Plan { stages }
    }
}

impl Axis {
    fn step(&self, side: Side) -> isize {
        if side == Side::Input { self.input_step } else { self.output_step }
    }

    fn as_loop(&self, (source, target): (Side, Side)) -> Loop {
        let is_halved = matches!(self.kind, Kind::RealToComplex | Kind::ComplexToReal);
        let count = if is_halved { self.size / 2 + 1 } else { self.size };
        Loop { count, source_step: self.step(source), target_step: self.step(target) }
    }
}

/// # Safety
/// There are `count` axes.
pub unsafe fn numerics_fft_plan(axes: *const Axis, count: u64) -> *mut Plan {
    // SAFETY: the caller's promise.
    Box::into_raw(Box::new(Plan::new(unsafe { std::slice::from_raw_parts(axes, count as usize) })))
}

/// How many blocks a stage has: none after the last stage.
///
/// # Safety
/// The plan has not been freed.
pub unsafe fn numerics_fft_blocks(plan: *const Plan, stage: u64) -> u64 {
    // SAFETY: the caller's promise.
    unsafe { &*plan }.stages.get(stage as usize).map_or(0, |stage| stage.blocks as u64)
}

/// Runs some blocks of a stage.
///
/// # Safety
/// The earlier stages have ended. The data is laid out as planned, no other task uses these blocks' part of it, and
/// each line of the output overlaps no line of the input but its own.
pub unsafe fn numerics_fft_run(
    plan: *const Plan,
    stage: u64,
    first: u64,
    count: u64,
    input: *mut f64,
    output: *mut f64,
) {
    // SAFETY: the caller has not freed the plan.
    let stage = &unsafe { &*plan }.stages[stage as usize];
    let mut workspace = Workspace::default();
    for block in first as usize..(first + count) as usize {
        for pass in &stage.passes {
            let share = pass.batches() / stage.blocks;
            // SAFETY: the caller's promise.
            unsafe { pass.run(block * share..(block + 1) * share, input, output, &mut workspace) };
        }
    }
}

/// # Safety
/// The plan is not used again.
pub unsafe fn numerics_fft_free(plan: *mut Plan) {
    // SAFETY: the pointer came from `Box::into_raw`.
    drop(unsafe { Box::from_raw(plan) });
}
