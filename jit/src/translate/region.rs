//! The part of a function that is compiled when the interpreter hands over a running loop.

use chplvm_bytecode::{Function, Reg};
use smallvec::SmallVec;

use super::flow;
use crate::ir::SlotHome;

pub struct LoopRegion {
    /// By position: the loop, and the failed checks that it may run into.
    pub inside: Vec<bool>,
    /// The registers that the loop writes.
    written: Vec<Reg>,
    /// For each of those, the positions at which it is live.
    live: Vec<Vec<bool>>,
}

impl LoopRegion {
    pub fn new(function: &Function, header: usize) -> LoopRegion {
        let length = function.code.len();
        let mut predecessors = vec![Vec::new(); length];
        for pc in 0..length {
            for next in flow::successors(function, pc) {
                predecessors[next].push(pc);
            }
        }
        // An enclosing loop starts earlier, so a way back to the header that goes there is not ours.
        let mut inside = vec![false; length];
        flood(&mut inside, vec![header], |pc| {
            predecessors[pc].iter().copied().filter(|&from| from >= header)
        });
        let doomed = flow::doomed_positions(function);
        let in_loop = std::mem::replace(&mut inside, vec![false; length]);
        flood(&mut inside, vec![header], |pc| {
            flow::successors(function, pc).into_iter().filter(|&next| in_loop[next] || doomed[next])
        });

        let mut written = Vec::new();
        let mut readers = vec![Vec::new(); function.registers.len()];
        let mut writes = vec![SmallVec::<[Reg; 2]>::new(); length];
        for pc in 0..length {
            function.for_each_use(pc, |reg| readers[reg.index()].push(pc));
            function.for_each_def(pc, |reg| writes[pc].push(reg));
            written.extend(writes[pc].iter().filter(|_| inside[pc]));
        }
        written.sort_unstable();
        written.dedup();
        let live_positions = |reg: &Reg| {
            let mut live = vec![false; length];
            flood(&mut live, std::mem::take(&mut readers[reg.index()]), |pc| {
                predecessors[pc].iter().copied().filter(|&from| !writes[from].contains(reg))
            });
            live
        };
        let live = written.iter().map(live_positions).collect();
        LoopRegion { inside, written, live }
    }

    /// The registers that the interpreter needs back in order to resume at `pc`.
    pub fn changed_and_live_at(&self, pc: usize) -> Vec<Reg> {
        self.written.iter().zip(&self.live).filter(|(_, live)| live[pc]).map(|(&reg, _)| reg).collect()
    }

    pub fn slot_homes(&self, function: &Function) -> Vec<SlotHome> {
        let mut outside = vec![(false, false); function.slots.len()];
        for (pc, &instr) in function.code.iter().enumerate() {
            if !self.inside[pc]
                && let Some((offset, takes_address)) = flow::frame_reference(instr)
                && let Some(slot) = flow::slot_at(function, offset)
            {
                outside[slot] = (outside[slot].0 || takes_address, true);
            }
        }
        let slots = function.slots.iter().zip(outside);
        slots
            .map(|(slot, (exposed, shared))| SlotHome::Interpreter { offset: slot.offset, exposed, shared })
            .collect()
    }
}

fn flood<I: Iterator<Item = usize>>(marks: &mut [bool], mut pending: Vec<usize>, next: impl Fn(usize) -> I) {
    while let Some(pc) = pending.pop() {
        if !std::mem::replace(&mut marks[pc], true) {
            pending.extend(next(pc));
        }
    }
}
