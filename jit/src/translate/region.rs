//! The part of a function that is compiled when the interpreter hands over a running loop.

use chplvm_bytecode::{Function, Op, Reg};
use smallvec::SmallVec;

use super::flow;
use crate::ir::SlotHome;

pub struct LoopRegion<'a> {
    function: &'a Function,
    header: usize,
    predecessors: Vec<SmallVec<[usize; 2]>>,
    writes: Vec<SmallVec<[Reg; 2]>>,
    /// By position: the loop, and the failed checks that it may run into.
    pub inside: Vec<bool>,
    has_side_entry: bool,
    /// The registers that the loop reads.
    pub inputs: Vec<Reg>,
    /// The registers that the loop writes, each with the positions at which it is live.
    outputs: Vec<(Reg, Vec<bool>)>,
}

impl<'a> LoopRegion<'a> {
    pub fn new(function: &'a Function, header: usize) -> LoopRegion<'a> {
        let length = function.code.len();
        let mut predecessors = vec![SmallVec::<[usize; 2]>::new(); length];
        let mut writes = vec![SmallVec::<[Reg; 2]>::new(); length];
        let mut readers = vec![Vec::new(); function.registers.len()];
        for (pc, written) in writes.iter_mut().enumerate() {
            flow::successors(function, pc).into_iter().for_each(|next| predecessors[next].push(pc));
            function.for_each_use(pc, |reg| readers[reg.index()].push(pc));
            function.for_each_def(pc, |reg| written.push(reg));
        }
        // An enclosing loop starts earlier, so a way back to the header that goes there is not ours.
        let in_loop =
            flood(length, vec![header], |pc| predecessors[pc].iter().copied().filter(|&from| from >= header));
        let doomed = flow::doomed_positions(function);
        let inside = flood(length, vec![header], |pc| {
            flow::successors(function, pc).into_iter().filter(|&next| in_loop[next] || doomed[next])
        });
        let positions = || (0..length).filter(|&pc| inside[pc]);
        let has_side_entry = positions()
            .any(|pc| pc != header && !doomed[pc] && predecessors[pc].iter().any(|&from| !inside[from]));

        let registers = (Reg::FIRST_PARAM.index()..function.registers.len()).map(|index| Reg(index as u16));
        let inputs = registers.filter(|reg| readers[reg.index()].iter().any(|&pc| inside[pc])).collect();
        let mut written: Vec<Reg> = positions().flat_map(|pc| writes[pc].clone()).collect();
        written.sort_unstable();
        written.dedup();
        let with_liveness = |reg: Reg| {
            let before =
                |pc: usize| predecessors[pc].iter().copied().filter(|&from| !writes[from].contains(&reg));
            (reg, flood(length, std::mem::take(&mut readers[reg.index()]), before))
        };
        let outputs = written.into_iter().map(with_liveness).collect();
        LoopRegion { function, header, predecessors, writes, inside, has_side_entry, inputs, outputs }
    }

    /// The registers that the interpreter needs back in order to resume at `pc`.
    pub fn changed_and_live_at(&self, pc: usize) -> Vec<Reg> {
        self.outputs.iter().filter(|(_, live)| live[pc]).map(|&(reg, _)| reg).collect()
    }

    pub fn is_output(&self, reg: Reg) -> bool {
        self.outputs.binary_search_by_key(&reg, |output| output.0).is_ok()
    }

    /// The position of an instruction that makes the constant which a register always holds in the
    /// loop. Bytecode loads its constants ahead of its loops.
    pub fn constant_source(&self, reg: Reg) -> Option<usize> {
        if self.is_output(reg) {
            return None;
        }
        let code = &self.function.code;
        let defines = |pc: usize| self.writes[pc].contains(&reg);
        let before = |pc: usize| self.predecessors[pc].iter().copied().filter(move |_| !defines(pc));
        let reaches = flood(code.len(), vec![self.header], before);
        let mut sources = (0..code.len()).filter(|&pc| reaches[pc] && defines(pc));
        let first = sources.next()?;
        let is_param = reg.index() < Reg::FIRST_PARAM.index() + usize::from(self.function.param_count);
        let may_be_argument = is_param && reaches[0] && !defines(0);
        let is_constant =
            matches!(code[first].op, Op::Int | Op::Const | Op::DataAddr | Op::GlobalAddr | Op::FrameAddr);
        (is_constant && !may_be_argument && sources.all(|pc| code[pc] == code[first])).then_some(first)
    }

    pub fn slot_homes(&self) -> Vec<SlotHome> {
        let (function, length) = (self.function, self.function.code.len());
        let earlier = flood(length, vec![self.header], |pc| self.predecessors[pc].iter().copied());
        let later = flood(length, vec![self.header], |pc| flow::successors(function, pc).into_iter());
        let home = |offset| SlotHome::Interpreter { offset, exposed: false, shared: self.has_side_entry };
        let mut homes: Vec<SlotHome> = function.slots.iter().map(|slot| home(slot.offset)).collect();
        for pc in (0..length).filter(|&pc| !self.inside[pc]) {
            if let Some((offset, takes_address)) = flow::frame_reference(function.code[pc])
                && let Some(slot) = flow::slot_at(function, offset)
                && let SlotHome::Interpreter { exposed, shared, .. } = &mut homes[slot]
            {
                *exposed |= takes_address && earlier[pc];
                *shared |= later[pc];
            }
        }
        homes
    }
}

/// Marks the positions that can be reached from `pending` by way of `next`.
fn flood<I: Iterator<Item = usize>>(
    length: usize,
    mut pending: Vec<usize>,
    next: impl Fn(usize) -> I,
) -> Vec<bool> {
    let mut marks = vec![false; length];
    while let Some(pc) = pending.pop() {
        if !std::mem::replace(&mut marks[pc], true) {
            pending.extend(next(pc));
        }
    }
    marks
}
