//! The passes, and the order in which they run.

mod address;
mod carry;
mod clean;
mod divide;
mod guard;
mod hoist;
mod inline;
mod isolate;
mod localise;
mod promote;
mod reshape;
mod select;
mod simplify;
mod sink;
mod slots;
mod ssa;
mod thread;
mod vectorize;
mod version;

use chplvm_bytecode::FuncId;
use clean::clean;
pub use inline::Library;
pub use ssa::construct_ssa;

use crate::analysis::{Cfg, Loops, Range};
use crate::ir::{Graph, verify};
use crate::world::World;
use crate::{Pass, Report};

/// Runs passes over one graph, and checks the result of each if asked to.
struct Pipeline<'a> {
    world: World<'a>,
    graph: &'a mut Graph,
    /// As of the latest simplification.
    ranges: Vec<Range>,
}

impl<'a> Pipeline<'a> {
    fn new(world: World<'a>, graph: &'a mut Graph) -> Pipeline<'a> {
        let mut pipeline = Pipeline { world, graph, ranges: Vec::new() };
        pipeline.check("translation");
        clean(pipeline.graph);
        pipeline.simplify();
        pipeline
    }

    fn check(&self, pass: &str) {
        if self.world.options.verify
            && let Err(fault) = verify(self.graph)
        {
            panic!("after {pass}: {fault}\n{}", self.graph);
        }
    }

    fn simplify(&mut self) {
        self.ranges = simplify::simplify(self.world, self.graph);
        self.check("simplification");
    }

    /// Runs a pass that says whether it changed anything, and simplifies what it leaves.
    fn run(&mut self, name: &str, pass: impl FnOnce(World, &mut Graph) -> bool) -> bool {
        let changed = pass(self.world, self.graph);
        if changed {
            clean(self.graph);
            self.check(name);
            self.simplify();
        }
        changed
    }

    fn wants(&self, pass: Pass) -> bool {
        !self.world.options.skipped.contains(&pass)
    }

    fn hoist(&mut self) {
        if self.wants(Pass::Hoisting) {
            self.run("hoisting", hoist::hoist_invariants);
        }
    }

    fn promote(&mut self) {
        if self.wants(Pass::Hoisting) {
            self.run("promotion", promote::promote_memory);
        }
    }

    /// Removes what abstraction leaves behind: records in memory, and tests of known flags.
    fn flatten(&mut self) {
        for _ in 0..3 {
            let replaced = self.wants(Pass::ScalarReplacement)
                && self.run("scalar replacement", |_, graph| slots::replace_slots(graph));
            if !self.run("jump threading", |_, graph| thread::thread_jumps(graph)) && !replaced {
                break;
            }
        }
    }

    fn has_loops(&self) -> bool {
        !Loops::new(&Cfg::new(self.graph), self.graph).all.is_empty()
    }

    fn optimise_loops(&mut self, report: &mut Report) {
        self.run("rotation", |_, graph| reshape::rotate_loops(graph));
        self.hoist();
        for _ in 0..2 {
            if !self.run("unrolling", |_, graph| reshape::unroll_short_loops(graph)) {
                break;
            }
            self.flatten();
            self.hoist();
        }
        for _ in 0..2 {
            if !self.run("unswitching", |_, graph| reshape::unswitch_loops(graph)) {
                break;
            }
            self.hoist();
        }
        self.promote();
        let versioned = self.run("versioning", |world, graph| {
            report.versioned_loops = version::version_loops(world, graph);
            report.versioned_loops > 0
        });
        if versioned {
            self.hoist();
            self.promote();
        }
    }

    fn choose_without_branches(&mut self) {
        for _ in 0..4 {
            if !self.run("if-conversion", |_, graph| select::convert_branches(graph)) {
                break;
            }
        }
    }
}

pub fn optimise(
    world: World,
    library: &mut Library,
    function: FuncId,
    graph: &mut Graph,
    report: &mut Report,
) {
    let mut pipeline = Pipeline::new(world, graph);
    let mut inliner = inline::Inliner::new(function, pipeline.graph);
    pipeline.flatten();
    while pipeline.wants(Pass::Inlining)
        && pipeline.run("inlining", |world, graph| inliner.round(world, library, graph))
    {
        pipeline.flatten();
    }
    report.inlined_calls = inliner.inlined;
    pipeline.run("expansion of copies", |_, graph| slots::expand_copies(graph));

    let has_loops = pipeline.has_loops();
    if has_loops {
        pipeline.optimise_loops(report);
    }
    pipeline.choose_without_branches();
    if has_loops {
        pipeline.run("localisation", localise::localise_loops);
    }
    let ranges = std::mem::take(&mut pipeline.ranges);
    if has_loops && pipeline.wants(Pass::Vectorisation) {
        report.vectorised_loops = vectorize::vectorise_loops(world, pipeline.graph, &ranges);
        pipeline.check("vectorisation");
    }
    if has_loops {
        carry::carry_elements(world, pipeline.graph);
    }
    let changed = divide::expand_divisions(pipeline.graph, &ranges);
    let hoists = has_loops && pipeline.wants(Pass::Hoisting);
    if hoists {
        hoist::hoist_arithmetic(pipeline.graph);
    }
    if has_loops {
        address::reduce_addresses(pipeline.graph);
    }
    pipeline.run("strength reduction", |_, _| changed || has_loops);
    if hoists {
        hoist::hoist_arithmetic(pipeline.graph);
    }
    sink::sink_values(pipeline.graph);
    pipeline.check("sinking");
    if has_loops {
        isolate::isolate_loops(pipeline.graph);
        pipeline.check("isolation");
    }
}
