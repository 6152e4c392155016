//! The compiler that the runtime calls.

use std::ops::Range;
use std::time::Instant;

use chplvm_bytecode::{FuncId, LocationId};
use chplvm_runtime::jit::{Compiler, Entry, Image, LoopEntry};

use crate::analysis::Summaries;
use crate::codegen::{Backend, Unit};
use crate::opt::{Library, optimise};
use crate::translate::{translate_function, translate_loop};
use crate::world::World;
use crate::{Options, Report, Statistics};

pub struct Jit {
    options: Options,
    statistics: Statistics,
    backend: Backend,
    library: Library,
    /// Made at the first compilation, and again once the program has grown.
    summaries: Option<Summaries>,
}

impl Jit {
    pub fn new(options: Options, statistics: Statistics) -> Option<Jit> {
        let backend = Backend::new(&options)?;
        Some(Jit { options, statistics, backend, library: Library::default(), summaries: None })
    }

    /// Gives the address at which the runtime enters the unit.
    fn compile(&mut self, image: &Image, unit: Unit) -> Option<*const u8> {
        let start = Instant::now();
        self.summaries.take_if(|summaries| !summaries.cover(image.program()));
        let summaries = self.summaries.get_or_insert_with(|| Summaries::new(image));
        let world = World { image, program: image.program(), summaries, options: &self.options };
        let function = &world.program.functions[unit.function.index()];
        let mut report = Report { name: function.name.clone(), ..Report::default() };
        let mut graph = match unit.loop_header {
            None => translate_function(world, unit.function),
            Some(header) => {
                let location = world.program.locations.get(unit.location(world).index());
                report.loop_line = Some(location.map_or(0, |location| location.line));
                translate_loop(world, unit.function, header)
            }
        };
        self.library.hot.extend(unit.loop_header.is_none().then_some(unit.function));
        optimise(world, &mut self.library, unit.function, &mut graph, &mut report);
        report.optimisation_time = start.elapsed();

        let code = self.backend.emit(world, unit, &graph)?;
        report.code_bytes = code.bytes;
        report.emission_time = start.elapsed() - report.optimisation_time;
        if self.options.dump.as_ref().is_some_and(|wanted| report.name.contains(wanted)) {
            eprintln!("{report} ({:.2?} in Cranelift), at {:p}\n{graph}", report.emission_time, code.body);
        }
        self.statistics.record(report);
        Some(code.entry)
    }
}

// SAFETY: the passes preserve the bytecode's meaning, and the backend keeps the runtime's rules.
unsafe impl Compiler for Jit {
    fn compile_function(&mut self, image: &Image, function: FuncId) -> Option<Entry> {
        let entry = self.compile(image, Unit { function, loop_header: None })?;
        // SAFETY: the backend gives the entry of a whole function this signature.
        Some(unsafe { std::mem::transmute::<*const u8, Entry>(entry) })
    }

    fn compile_loop(&mut self, image: &Image, function: FuncId, header: u32) -> Option<LoopEntry> {
        let entry = self.compile(image, Unit { function, loop_header: Some(header) })?;
        // SAFETY: the backend gives the entry of a loop this signature.
        Some(unsafe { std::mem::transmute::<*const u8, LoopEntry>(entry) })
    }

    fn code_ranges(&self) -> Vec<Range<usize>> {
        self.backend.code_ranges()
    }

    fn frames_at(&self, return_address: usize) -> Vec<(FuncId, LocationId)> {
        self.backend.frames_at(return_address)
    }
}
