//! Uses what is known of each register that is written once: folds constants, forwards copies, moves
//! additions into loads and stores, and fuses comparisons with their branches.

use chplvm_bytecode::Op;

use crate::fold;
use crate::ir::{Address, Exit, Function, Kind, Operand, Test};

/// Returns whether some branch was settled.
pub fn values(function: &mut Function) -> bool {
    let mut facts = Facts { writes: count_writes(function), definitions: vec![None; function.classes.len()] };
    let mut has_settled_branch = false;
    for &id in &function.order {
        let block = &mut function.blocks[id.index()];
        block.instrs.iter_mut().for_each(|instr| facts.instruction(&mut instr.kind));
        block.exit.operands().iter_mut().for_each(|operand| facts.substitute(operand));
        while let Some(fused) = facts.fuse(&block.exit) {
            block.exit = fused;
        }
        if let Some(target) = fold::destination(&block.exit) {
            block.exit = Exit::Jump(target);
            has_settled_branch = true;
        }
    }
    has_settled_branch
}

fn count_writes(function: &mut Function) -> Vec<u32> {
    let mut writes = vec![0; function.classes.len()];
    function.params.iter().for_each(|param| writes[param.index()] += 1);
    for &id in &function.order {
        let block = &mut function.blocks[id.index()];
        for instr in &mut block.instrs {
            instr.kind.results().iter().for_each(|reg| writes[reg.index()] += 1);
        }
        block.exit.counter().into_iter().for_each(|reg| writes[reg.index()] += 1);
    }
    writes
}

struct Facts {
    writes: Vec<u32>,
    /// How a register is computed, where neither it nor its arguments ever change.
    definitions: Vec<Option<(Op, [Operand; 2])>>,
}

impl Facts {
    fn is_stable(&self, operand: Operand) -> bool {
        operand.reg().is_none_or(|reg| self.writes[reg.index()] == 1)
    }

    fn definition(&self, operand: Operand) -> Option<(Op, [Operand; 2])> {
        self.definitions[operand.reg()?.index()]
    }

    fn substitute(&self, operand: &mut Operand) {
        if let Some((Op::Move, [source, _])) = self.definition(*operand) {
            *operand = source;
        }
    }

    /// The operand as another plus a constant.
    fn as_sum(&self, operand: Operand) -> Option<(Operand, u64)> {
        match self.definition(operand)? {
            (Op::Add, [base, Operand::Const(bits, _)]) => Some((base, bits)),
            _ => None,
        }
    }

    fn instruction(&mut self, kind: &mut Kind) {
        kind.for_each_operand(|operand| self.substitute(operand));
        match kind {
            Kind::Load { at, .. } | Kind::Store { at, .. } => self.fold_offset(at),
            Kind::Compute { op, dst, args } => {
                (*op, *args) = fold::normalise(*op, *args);
                if let (Op::Add, Some((base, first)), Some(second)) =
                    (*op, self.as_sum(args[0]), args[1].bits())
                {
                    *args = [base, Operand::int(first.wrapping_add(second))];
                }
                if let Some(src) = fold::operation(*op, *args) {
                    *kind = Kind::Move { dst: *dst, src };
                }
            }
            _ => {}
        }
        let (dst, op, args) = match *kind {
            Kind::Move { dst, src } => (dst, Op::Move, [src, Operand::ZERO]),
            Kind::Compute { op, dst, args } => (dst, op, args),
            _ => return,
        };
        if self.is_stable(dst.into()) && args.iter().all(|&arg| self.is_stable(arg)) {
            self.definitions[dst.index()] = Some((op, args));
        }
    }

    fn fold_offset(&self, at: &mut Address) {
        if let Some((base @ Operand::Reg(_), bytes)) = self.as_sum(at.base)
            && let Ok(offset) = u16::try_from(bytes.wrapping_add(at.offset.into()))
        {
            (at.base, at.offset) = (base, offset.into());
        }
    }

    /// A branch that tests what the register that `exit` tests was computed from.
    fn fuse(&self, exit: &Exit) -> Option<Exit> {
        let Exit::Branch { test: Test::Equal, args: [tested, Operand::Const(bits, _)], targets: [yes, no] } =
            *exit
        else {
            return None;
        };
        match (self.definition(tested)?, bits) {
            ((Op::Xor, [inner, Operand::Const(mask, _)]), _) => {
                Exit::comparing(Op::Eq, [inner, Operand::int(bits ^ mask)], [yes, no])
            }
            ((op, args), 0) => Exit::comparing(op, args, [no, yes]),
            ((op, args), 1) => Exit::comparing(op, args, [yes, no]),
            _ => None,
        }
    }
}
