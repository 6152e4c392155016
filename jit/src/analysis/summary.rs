//! What each function of a program may read and write, callees included.

use std::ops::{BitOrAssign, Range};

use chplvm_bytecode::{FuncId, Function, Op, Program, Reg, Regions};
use chplvm_runtime::Effects;
use chplvm_runtime::jit::Image;

use crate::ir::Cell;
use crate::translate::flow::{self, Transfer};

/// A set of memory, described coarsely.
#[derive(Clone, Copy, PartialEq, Eq, Default, Debug)]
pub struct Footprint {
    /// Four bits of regions for each type of cell.
    typed_regions: u32,
    /// The globals whose address is never taken, by their index modulo the number of bits.
    private_globals: u128,
}

impl Footprint {
    pub const NOTHING: Footprint = Footprint { typed_regions: 0, private_globals: 0 };
    pub const EVERYTHING: Footprint = Footprint { typed_regions: u32::MAX, private_globals: u128::MAX };

    /// Cells of one type in these regions, or of any type.
    pub fn of(regions: Regions, cell: Option<Cell>) -> Footprint {
        let cell = cell.filter(|_| !regions.intersects(Regions::UNTYPED));
        let spread = cell.map_or(0x11_1111, |cell| 1 << (4 * cell as u32));
        Footprint { typed_regions: u32::from(regions.unmarked().0) * spread, private_globals: 0 }
    }

    pub fn of_private_global(index: u32) -> Footprint {
        Footprint { typed_regions: 0, private_globals: 1 << (index % u128::BITS) }
    }

    pub fn intersects(self, other: Footprint) -> bool {
        self.typed_regions & other.typed_regions != 0 || self.private_globals & other.private_globals != 0
    }
}

impl BitOrAssign for Footprint {
    fn bitor_assign(&mut self, other: Footprint) {
        self.typed_regions |= other.typed_regions;
        self.private_globals |= other.private_globals;
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Default, Debug)]
pub struct Summary {
    pub reads: Footprint,
    /// Leaves out what is written on the way to a halt, which the caller never sees.
    pub writes: Footprint,
    /// Each call may give another result, whatever the memory holds.
    pub allocates: bool,
}

impl Summary {
    pub const EVERYTHING: Summary =
        Summary { reads: Footprint::EVERYTHING, writes: Footprint::EVERYTHING, allocates: true };

    pub fn of_native(effects: Effects) -> Summary {
        let reads = Footprint::of(Regions::ALL, None);
        let nothing = Summary::default();
        match effects {
            Effects::Pure => nothing,
            Effects::Allocates => Summary { allocates: true, ..nothing },
            Effects::Reads | Effects::NoReturn => Summary { reads, ..nothing },
            Effects::Buffers => {
                Summary { reads, writes: Footprint::of(Regions::ELEMENT, None), allocates: true }
            }
            Effects::Any => Summary::EVERYTHING,
        }
    }

    /// Whether the results depend on the arguments alone, and the call does nothing else but halt.
    pub fn is_repeatable(self) -> bool {
        self == Summary::default()
    }

    fn absorb(&mut self, other: Summary, doomed: bool) {
        self.reads |= other.reads;
        if !doomed {
            self.writes |= other.writes;
            self.allocates |= other.allocates;
        }
    }
}

pub struct Summaries {
    functions: Vec<Summary>,
    /// Where each global starts, and lastly where they all end. The first starts at zero.
    global_starts: Vec<u32>,
    address_taken: Vec<bool>,
}

impl Summaries {
    pub fn new(image: &Image) -> Summaries {
        let program: &Program = image.program();
        let starts = program.globals.iter().map(|global| global.offset);
        let mut global_starts: Vec<u32> = std::iter::once(0).chain(starts).collect();
        global_starts.dedup();
        let address_taken = vec![image.is_open(); global_starts.len()];
        global_starts.push(program.globals_size);
        let mut summaries = Summaries { functions: Vec::new(), global_starts, address_taken };
        for instr in program.functions.iter().flat_map(|function| &function.code) {
            if instr.op == Op::GlobalAddr {
                let index = summaries.global_at(instr.wide());
                summaries.address_taken[index as usize] = true;
            }
        }

        let mut callers = vec![Vec::new(); program.functions.len()];
        for (caller, function) in program.functions.iter().enumerate() {
            let own = summaries.own_effects(image, function, |callee, doomed| {
                callers[callee.index()].push((caller, doomed));
            });
            summaries.functions.push(own);
        }
        let mut pending: Vec<usize> = (0..callers.len()).collect();
        while let Some(callee) = pending.pop() {
            for &(caller, doomed) in &callers[callee] {
                let (before, effects) = (summaries.functions[caller], summaries.functions[callee]);
                summaries.functions[caller].absorb(effects, doomed);
                pending.extend((summaries.functions[caller] != before).then_some(caller));
            }
        }
        summaries
    }

    fn own_effects(
        &self,
        image: &Image,
        function: &Function,
        mut on_call: impl FnMut(FuncId, bool),
    ) -> Summary {
        let mut summary = Summary::default();
        let anything = Footprint::of(Regions::ALL, None);
        for (instr, doomed) in function.code.iter().zip(flow::doomed_positions(function)) {
            let mut effects = Summary::default();
            match (instr.op, flow::memory_transfer(instr.op)) {
                (_, Some(_)) if Reg(instr.b) == Reg::FRAME => {}
                (_, Some((cell, transfer))) => {
                    let global = (Reg(instr.b) == Reg::GLOBALS).then(|| self.global_at(instr.c.into()));
                    let touched = match global.filter(|&index| self.is_private(index)) {
                        Some(index) => Footprint::of_private_global(index),
                        None if instr.regions == Regions::NONE => anything,
                        None => Footprint::of(instr.regions, Some(cell)),
                    };
                    match transfer {
                        Transfer::Load { .. } => effects.reads = touched,
                        Transfer::Store => effects.writes = touched,
                    }
                }
                (Op::Copy, _) => {
                    (effects.reads, effects.writes) = (anything, Footprint::of(instr.regions, None))
                }
                (Op::Zero, _) => effects.writes = Footprint::of(instr.regions, None),
                (Op::Spawn | Op::Seal, _) => effects = Summary::EVERYTHING,
                (Op::Call, _) => on_call(function.calls[instr.wide() as usize].callee, doomed),
                (Op::CallNative, _) => {
                    let native = function.native_calls[instr.wide() as usize].native;
                    effects = Summary::of_native(image.native(native).effects());
                }
                _ => {}
            }
            summary.absorb(effects, doomed);
        }
        summary
    }

    /// Whether the program has not grown since these were made.
    pub fn cover(&self, program: &Program) -> bool {
        self.functions.len() == program.functions.len()
    }

    pub fn of(&self, function: FuncId) -> Summary {
        self.functions[function.index()]
    }

    /// The index by which the JIT knows the global that holds this byte.
    pub fn global_at(&self, offset: u32) -> u32 {
        let starts = &self.global_starts[..self.address_taken.len()];
        starts.partition_point(|&start| start <= offset) as u32 - 1
    }

    pub fn global_extent(&self, index: u32) -> Range<u32> {
        self.global_starts[index as usize]..self.global_starts[index as usize + 1]
    }

    /// Whether no pointer can reach this global.
    pub fn is_private(&self, index: u32) -> bool {
        !self.address_taken[index as usize]
    }
}
