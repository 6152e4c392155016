//! Turns an iterator that suspends into a pair of ordinary routines over a state on the heap.
//!
//! The state holds the iterator's slots, the number of the point at which it resumes, and a word for
//! each register that is live at such a point.

use chplvm_bytecode::{LocationId, Op, RegClass, Regions};
use chplvm_syntax::{Diagnostic, sym};
use rustc_hash::FxHashMap;

use super::{frame, liveness};
use crate::ir::{Address, Block, BlockId, Callee, Exit, Function, Instr, Kind, Operand, Reg};
use crate::layout::Scalar;

/// Returns [`crate::ir::Routine::Start`] and [`crate::ir::Routine::Resume`].
pub fn make_resumable(mut iterator: Function, location: Operand) -> Result<(Function, Function), Diagnostic> {
    let live_out = liveness::live_out(&mut iterator);
    let slots_size = frame::lay_out(&mut iterator)?.size;
    let mut start = Function::new(iterator.name.clone(), iterator.span);
    start.classes = iterator.classes.clone();
    start.params = std::mem::take(&mut iterator.params);
    let is_abandoned_at_start = start.params.pop();
    let (base, is_abandoned) = (iterator.new_param(RegClass::Int), iterator.new_param(RegClass::Int));
    let line = iterator.blocks[0].line;
    let mut state =
        State { base, point: slots_size, cells: FxHashMap::default(), params: start.params.clone(), line };

    // The entry becomes the first point, and a new entry chooses among the points.
    let first = iterator.new_block();
    iterator.blocks.swap(BlockId::ENTRY.index(), first.index());
    let mut prologue = state.restore(&iterator, &start.params);
    prologue
        .extend(is_abandoned_at_start.map(|dst| state.instr(Kind::Move { dst, src: is_abandoned.into() })));
    iterator.blocks[first.index()].instrs.splice(..0, prologue);
    iterator.order[0] = first;
    let mut points = vec![first];
    for id in std::mem::replace(&mut iterator.order, vec![BlockId::ENTRY]) {
        iterator.order.push(id);
        let live = live_out.get(id.index()).map_or(&[][..], Vec::as_slice);
        if let Some(resumed) = state.split_at_yield(&mut iterator, id, live, points.len(), is_abandoned) {
            iterator.order.push(resumed);
            points.push(resumed);
        } else if matches!(iterator.blocks[id.index()].exit, Exit::Return(_)) {
            let free = Kind::call(Callee::Native(sym!("mem_free")), vec![base.into()], Vec::new());
            iterator.blocks[id.index()].instrs.push(state.instr(free));
        }
        state.move_slots(&mut iterator, id);
    }
    let point = iterator.new_reg(RegClass::Int);
    let instrs = vec![state.instr(Kind::Load { op: Op::Load64, dst: point, at: state.at(state.point) })];
    let exit = Exit::Switch { value: point.into(), targets: points };
    iterator.blocks[0] = Block { instrs, exit, line, ..Block::default() };
    // A loop can now be entered past its preheader.
    iterator.blocks.iter_mut().for_each(|block| block.preheader = None);

    state.base = start.new_reg(RegClass::Int);
    let args = vec![Operand::int(state.size().into()), location];
    let mut instrs = vec![state.instr(Kind::call(Callee::Native(sym!("mem_alloc")), args, vec![state.base]))];
    instrs.extend(state.save(&start, &start.params, 0));
    start.blocks[0] = Block { instrs, exit: Exit::Return(vec![state.base.into()]), line, ..Block::default() };
    start.results = vec![RegClass::Int];
    Ok((start, iterator))
}

struct State {
    /// The register that points at it.
    base: Reg,
    /// The offset of the point's number, which the cells follow.
    point: u32,
    cells: FxHashMap<Reg, u32>,
    params: Vec<Reg>,
    line: LocationId,
}

impl State {
    fn instr(&self, kind: Kind) -> Instr {
        Instr { kind, line: self.line }
    }

    fn at(&self, offset: u32) -> Address {
        Address { base: self.base.into(), offset, regions: Regions::VARIABLE }
    }

    fn size(&self) -> u32 {
        self.point + 8 * (1 + self.cells.len() as u32)
    }

    fn cell(&mut self, function: &Function, reg: Reg) -> (Address, Scalar) {
        let end = self.size();
        let offset = *self.cells.entry(reg).or_insert(end);
        (self.at(offset), Scalar::widest(function.classes[reg.index()]))
    }

    fn save(&mut self, function: &Function, regs: &[Reg], point: usize) -> Vec<Instr> {
        let value = Operand::int(point as u64);
        let mut instrs = vec![self.instr(Kind::Store { op: Op::Store64, value, at: self.at(self.point) })];
        for &reg in regs {
            let (at, scalar) = self.cell(function, reg);
            instrs.push(self.instr(Kind::Store { op: scalar.store(), value: reg.into(), at }));
        }
        instrs
    }

    fn restore(&mut self, function: &Function, regs: &[Reg]) -> Vec<Instr> {
        let load = |&dst: &Reg| {
            let (at, scalar) = self.cell(function, dst);
            self.instr(Kind::Load { op: scalar.load(), dst, at })
        };
        regs.iter().map(load).collect()
    }

    /// If the block suspends, makes it return instead, and gives the block in which it resumes.
    fn split_at_yield(
        &mut self,
        function: &mut Function,
        id: BlockId,
        live: &[Reg],
        point: usize,
        is_abandoned: Reg,
    ) -> Option<BlockId> {
        let block = &mut function.blocks[id.index()];
        let suspends = |instr: &mut Instr| matches!(&instr.kind, Kind::Call(call) if matches!(call.callee, Callee::Suspend));
        let Kind::Call(call) = block.instrs.pop_if(suspends)?.kind else { return None };
        let (exit, line) = (std::mem::replace(&mut block.exit, Exit::Return(call.args)), block.line);
        let kept: Vec<Reg> = live.iter().copied().filter(|reg| !call.results.contains(reg)).collect();
        // A parameter never changes, and is in its cell from the start.
        let changed: Vec<Reg> = kept.iter().copied().filter(|reg| !self.params.contains(reg)).collect();
        let saves = self.save(function, &changed, point);
        function.blocks[id.index()].instrs.extend(saves);
        let mut instrs = self.restore(function, &kept);
        instrs
            .extend(call.results.iter().map(|&dst| self.instr(Kind::Move { dst, src: is_abandoned.into() })));
        let resumed = function.new_block();
        function.blocks[resumed.index()] = Block { instrs, exit, line, ..Block::default() };
        Some(resumed)
    }

    /// Makes a block's uses of the frame use the state.
    fn move_slots(&self, function: &mut Function, id: BlockId) {
        let mut block = std::mem::take(&mut function.blocks[id.index()]);
        let mut instrs = Vec::with_capacity(block.instrs.len());
        let mut rebase = |operand: &mut Operand, instrs: &mut Vec<Instr>| {
            if let Operand::Frame(offset) = *operand {
                let dst = function.new_reg(RegClass::Int);
                let args = [self.base.into(), Operand::int(offset.into())];
                instrs.push(self.instr(Kind::Compute { op: Op::Add, dst, args }));
                *operand = dst.into();
            }
        };
        for mut instr in block.instrs {
            if let Kind::Load { at, .. } | Kind::Store { at, .. } = &mut instr.kind
                && let Operand::Frame(offset) = at.base
            {
                (at.base, at.offset) = (self.base.into(), at.offset + offset);
            }
            instr.kind.for_each_operand(|operand| rebase(operand, &mut instrs));
            instrs.push(instr);
        }
        block.exit.operands().iter_mut().for_each(|operand| rebase(operand, &mut instrs));
        function.blocks[id.index()] = Block { instrs, ..block };
    }
}
