//! Chooses immediate forms, and puts every other constant operand in a register.

use chplvm_bytecode::{LocationId, Op, Operand as Field};
use rustc_hash::FxHashMap;

use crate::ir::{Address, BlockId, Exit, Function, Instr, Kind, Operand, Reg, Test};

/// The most constants that one nest of loops keeps in registers.
const MAX_HOISTED: usize = 48;

pub fn instructions(function: &mut Function) {
    let mut selector = Selector {
        function,
        output: Vec::new(),
        line: LocationId::default(),
        preheader: None,
        hoisted: FxHashMap::default(),
    };
    for index in 0..selector.function.order.len() {
        selector.block(selector.function.order[index]);
    }
    for (preheader, constants) in selector.hoisted {
        let block = &mut function.blocks[preheader.index()];
        let line = block.line;
        block
            .instrs
            .extend(constants.into_iter().map(|(src, dst)| Instr { kind: Kind::Move { dst, src }, line }));
    }
}

fn immediate(operand: Operand) -> Option<i16> {
    i16::try_from(operand.bits()? as i64).ok()
}

struct Selector<'f> {
    function: &'f mut Function,
    output: Vec<Instr>,
    line: LocationId,
    /// Where the current block's constants can be made once.
    preheader: Option<BlockId>,
    hoisted: FxHashMap<BlockId, Vec<(Operand, Reg)>>,
}

impl Selector<'_> {
    fn block(&mut self, id: BlockId) {
        let block = &mut self.function.blocks[id.index()];
        let (mut instrs, mut exit) = (std::mem::take(&mut block.instrs), std::mem::take(&mut block.exit));
        let exit_line = block.line;
        self.preheader = block.preheader.filter(|_| !block.is_cold);
        self.output.reserve(instrs.len());
        for mut instr in instrs.drain(..) {
            self.line = instr.line;
            self.instruction(&mut instr.kind);
            self.output.push(instr);
        }
        self.line = exit_line;
        self.exit(&mut exit);
        let block = &mut self.function.blocks[id.index()];
        (block.instrs, block.exit) = (std::mem::replace(&mut self.output, instrs), exit);
    }

    fn make_here(&mut self, operand: &mut Operand) {
        if operand.reg().is_none() {
            let dst = self.function.new_reg(self.function.class_of(*operand));
            self.output.push(Instr { kind: Kind::Move { dst, src: *operand }, line: self.line });
            *operand = dst.into();
        }
    }

    /// Addresses are not hoisted, so that the JIT sees what each access touches.
    fn in_register(&mut self, operand: &mut Operand) {
        if let (Operand::Const(_, class), Some(preheader)) = (*operand, self.preheader) {
            let constants = self.hoisted.entry(preheader).or_default();
            if let Some(&(_, reg)) = constants.iter().find(|known| known.0 == *operand) {
                *operand = reg.into();
            } else if constants.len() < MAX_HOISTED {
                let reg = self.function.new_reg(class);
                constants.push((std::mem::replace(operand, reg.into()), reg));
            }
        }
        self.make_here(operand);
    }

    fn instruction(&mut self, kind: &mut Kind) {
        match kind {
            Kind::Move { .. } => {}
            Kind::Compute { op, args, .. } => self.compute(op, args),
            Kind::Load { at, .. } => self.address(at),
            Kind::Store { value, at, .. } => {
                self.in_register(value);
                self.address(at);
            }
            _ => kind.for_each_operand(|operand| self.in_register(operand)),
        }
    }

    fn compute(&mut self, op: &mut Op, [left, right]: &mut [Operand; 2]) {
        self.in_register(left);
        if let (Op::Shl | Op::Shr | Op::ShrU, Some(count)) = (*op, right.bits()) {
            *right = Operand::int(count & 63);
        }
        *op = match (*op, immediate(*right)) {
            (Op::Add, Some(_)) => Op::AddImm,
            (Op::Mul, Some(_)) => Op::MulImm,
            (Op::Div, Some(1..)) => Op::DivImm,
            (Op::Rem, Some(1..)) => Op::RemImm,
            (Op::And, Some(_)) => Op::AndImm,
            (Op::Xor, Some(_)) => Op::XorImm,
            (Op::Shl, Some(_)) => Op::ShlImm,
            (Op::Shr, Some(_)) => Op::ShrImm,
            (Op::ShrU, Some(_)) => Op::ShrUImm,
            // The JIT turns a division into a multiplication if it sees the divisor, wherever it enters a loop.
            (Op::Div | Op::DivU | Op::Rem | Op::RemU, _) => return self.make_here(right),
            (op, _) => op,
        };
        if matches!(op.operands().get(2), Some(Field::Use(_))) {
            self.in_register(right);
        }
    }

    fn address(&mut self, at: &mut Address) {
        if let Some(base) = at.base.advanced(at.offset) {
            (at.base, at.offset) = (base, 0);
            if matches!(base, Operand::Frame(offset) | Operand::Global(offset) if offset <= u16::MAX.into()) {
                return;
            }
        }
        self.make_here(&mut at.base);
        if at.offset > u16::MAX.into() {
            let mut offset = Operand::int(std::mem::take(&mut at.offset).into());
            self.in_register(&mut offset);
            let dst = self.function.new_reg(chplvm_bytecode::RegClass::Int);
            let kind = Kind::Compute { op: Op::Add, dst, args: [at.base, offset] };
            self.output.push(Instr { kind, line: self.line });
            at.base = dst.into();
        }
    }

    fn exit(&mut self, exit: &mut Exit) {
        let Exit::Branch { test, args, targets } = exit else {
            return exit.operands().iter_mut().for_each(|operand| self.in_register(operand));
        };
        match (*test, immediate(args[0])) {
            (Test::Equal, Some(_)) => args.reverse(),
            (Test::Less, Some(bound)) if bound < i16::MAX => {
                *args = [args[1], Operand::int((bound + 1) as u64)];
                targets.reverse();
            }
            (Test::LessUnsigned, Some(0)) => {
                *test = Test::Equal;
                args.reverse();
                targets.reverse();
            }
            _ => {}
        }
        self.in_register(&mut args[0]);
        if *test == Test::LessUnsigned || immediate(args[1]).is_none() {
            self.in_register(&mut args[1]);
        }
    }
}
