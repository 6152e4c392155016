//! Encodes a prepared function.

use chplvm_bytecode::{
    self as bytecode, CallSite, Instr, LocationId, NativeSite, Op, Operand as Field, RegClass, SwitchTable,
};
use rustc_hash::FxHashMap;

use crate::ir::{self, Address, BlockId, Call, Callee, Exit, Kind, Operand, Test};
use crate::passes::Frame;
use crate::tables::Tables;

pub fn function(function: ir::Function, frame: Frame, tables: &mut Tables) -> bytecode::Function {
    let mut is_far = vec![false; function.blocks.len()];
    // Each attempt lengthens the branches that the one before found out of reach.
    let encoded = loop {
        let mut encoder = Encoder {
            source: &function,
            tables,
            output: bytecode::Function::default(),
            line: LocationId::default(),
            constants: FxHashMap::default(),
            starts: vec![0; function.blocks.len()],
            jumps: Vec::new(),
        };
        for (index, &id) in function.order.iter().enumerate() {
            encoder.block(id, function.order.get(index + 1).copied(), is_far[id.index()]);
        }
        if let Some(encoded) = encoder.link(&mut is_far) {
            break encoded;
        }
    };
    bytecode::Function {
        name: function.name,
        param_count: function.params.len() as u16,
        results: function.results,
        registers: function.classes,
        slots: frame.slots,
        frame_size: frame.size,
        ..encoded
    }
}

/// The field for a register or an immediate.
fn field(operand: impl Into<Operand>) -> u16 {
    match operand.into() {
        Operand::Reg(reg) => reg.0 as u16,
        Operand::Const(bits, _) => bits as u16,
        address => unreachable!("{address:?} was not put in a register"),
    }
}

fn registers<T: Copy + Into<Operand>>(operands: &[T]) -> Box<[bytecode::Reg]> {
    operands.iter().map(|&operand| bytecode::Reg(field(operand))).collect()
}

fn access(op: Op, value: u16, at: Address) -> Instr {
    let (base, offset) = match at.base {
        Operand::Frame(offset) => (bytecode::Reg::FRAME.0, offset),
        Operand::Global(offset) => (bytecode::Reg::GLOBALS.0, offset),
        base => (field(base), at.offset),
    };
    Instr::new(op, value, base, offset as u16).touching(at.regions)
}

/// A jump, without its distance, that is taken when the outcome of the test is `outcome`.
fn conditional(test: Test, [left, right]: [Operand; 2], outcome: bool) -> Instr {
    let (op, a, b) = match (test, right.bits(), outcome) {
        (Test::Equal, Some(0), true) => (Op::JumpUnless, left, right),
        (Test::Equal, Some(0), false) => (Op::JumpIf, left, right),
        (Test::Equal, Some(_), true) => (Op::JumpEqImm, left, right),
        (Test::Equal, Some(_), false) => (Op::JumpNeImm, left, right),
        (Test::Equal, None, true) => (Op::JumpEq, left, right),
        (Test::Equal, None, false) => (Op::JumpNe, left, right),
        (Test::Less, Some(_), true) => (Op::JumpLtImm, left, right),
        (Test::Less, Some(_), false) => (Op::JumpGeImm, left, right),
        (Test::Less, None, true) => (Op::JumpLt, left, right),
        (Test::Less, None, false) => (Op::JumpLe, right, left),
        (Test::LessUnsigned, _, true) => (Op::JumpLtU, left, right),
        (Test::LessUnsigned, _, false) => (Op::JumpLeU, right, left),
    };
    Instr::new(op, field(a), field(b), 0)
}

/// The jump with its distance, if that fits.
fn aimed(jump: Instr, distance: i32) -> Option<Instr> {
    if jump.op.operands().contains(&Field::Far) {
        Some(Instr::with_wide(jump.op, jump.a, distance as u32))
    } else {
        Some(Instr { c: i16::try_from(distance).ok()? as u16, ..jump })
    }
}

struct Jump {
    position: u32,
    from: BlockId,
    to: BlockId,
    closes_independent_loop: bool,
}

struct Encoder<'e, 'p> {
    source: &'e ir::Function,
    tables: &'e mut Tables<'p>,
    output: bytecode::Function,
    line: LocationId,
    constants: FxHashMap<u64, u32>,
    /// The position of each block.
    starts: Vec<u32>,
    jumps: Vec<Jump>,
}

impl Encoder<'_, '_> {
    fn push(&mut self, instr: Instr) {
        self.output.code.push(instr);
        self.output.locations.push(self.line);
    }

    fn block(&mut self, id: BlockId, next: Option<BlockId>, is_far: bool) {
        let block = &self.source.blocks[id.index()];
        self.starts[id.index()] = self.output.code.len() as u32;
        for instr in &block.instrs {
            self.line = instr.line;
            self.instruction(&instr.kind);
        }
        self.line = block.line;
        let last = match block.exit {
            Exit::Jump(target) => target,
            Exit::Branch { test, args, targets: [yes, no] } => {
                let (outcome, taken, last) =
                    if Some(yes) == next { (false, no, yes) } else { (true, yes, no) };
                if is_far {
                    self.far_jump(conditional(test, args, !outcome), id, taken);
                } else {
                    self.jump(conditional(test, args, outcome), id, taken);
                }
                last
            }
            Exit::Loop { counter, end, targets: [head, after], is_independent } => {
                if is_far {
                    self.push(Instr::new(Op::AddImm, field(counter), field(counter), 1));
                    self.far_jump(conditional(Test::Equal, [counter.into(), end], true), id, head);
                } else {
                    self.jump(Instr::new(Op::Loop, field(counter), field(end), 0), id, head);
                }
                self.jumps
                    .last_mut()
                    .into_iter()
                    .for_each(|jump| jump.closes_independent_loop = is_independent);
                after
            }
            Exit::Switch { value, ref targets } => return self.switch(value, targets),
            Exit::Return(ref values) => return self.return_values(values),
            Exit::Unreachable => return self.push(Instr::new(Op::Unreachable, 0, 0, 0)),
        };
        if Some(last) != next {
            self.jump(Instr::new(Op::Jump, 0, 0, 0), id, last);
        }
    }

    fn jump(&mut self, instr: Instr, from: BlockId, to: BlockId) {
        self.jumps.push(Jump {
            position: self.output.code.len() as u32,
            from,
            to,
            closes_independent_loop: false,
        });
        self.push(instr);
    }

    /// Goes to a block at any distance, unless `skip` is taken.
    fn far_jump(&mut self, skip: Instr, from: BlockId, to: BlockId) {
        self.push(aimed(skip, 2).unwrap_or(skip));
        self.jump(Instr::new(Op::Jump, 0, 0, 0), from, to);
    }

    /// The table holds blocks until [`Self::link`] makes them positions.
    fn switch(&mut self, value: Operand, targets: &[BlockId]) {
        let mut targets: Vec<u32> = targets.iter().map(|block| block.0).collect();
        let default = targets.pop().unwrap_or_default();
        self.push(Instr::with_wide(Op::Switch, field(value), self.output.switches.len() as u32));
        self.output.switches.push(SwitchTable { targets: targets.into(), default });
    }

    fn return_values(&mut self, values: &[Operand]) {
        match *values {
            [] => self.push(Instr::new(Op::Return, 0, 0, 0)),
            [only] => self.push(Instr::new(Op::ReturnOne, field(only), 0, 0)),
            _ => {
                self.push(Instr::with_wide(Op::ReturnMany, 0, self.output.returns.len() as u32));
                self.output.returns.push(registers(values));
            }
        }
    }

    fn instruction(&mut self, kind: &Kind) {
        let instr = match *kind {
            Kind::Undefined(_) => return,
            Kind::Move { dst, src } => self.assignment(field(dst), src),
            Kind::Compute { op, dst, args: [left, right] } => {
                Instr::new(op, field(dst), field(left), field(right))
            }
            Kind::Load { op, dst, at } => access(op, field(dst), at),
            Kind::Store { op, value, at } => access(op, field(value), at),
            Kind::Copy { to, from, bytes, regions } => {
                Instr::new(Op::Copy, field(to), field(from), bytes).touching(regions)
            }
            Kind::Zero { to, bytes, regions } => {
                Instr::with_wide(Op::Zero, field(to), bytes).touching(regions)
            }
            Kind::Seal(offset) => Instr::with_wide(Op::Seal, 0, offset),
            Kind::Call(ref call) => self.call(call),
        };
        self.push(instr);
    }

    fn assignment(&mut self, dst: u16, src: Operand) -> Instr {
        let (op, wide) = match src {
            Operand::Const(bits, RegClass::Int) if i32::try_from(bits as i64).is_ok() => {
                (Op::Int, bits as u32)
            }
            Operand::Const(bits, _) => {
                let constants = &mut self.output.constants;
                let index = self.constants.entry(bits).or_insert_with(|| {
                    constants.push(bits);
                    constants.len() as u32 - 1
                });
                (Op::Const, *index)
            }
            Operand::Frame(offset) => (Op::FrameAddr, offset),
            Operand::Global(offset) => (Op::GlobalAddr, offset),
            Operand::Data(offset) => (Op::DataAddr, offset),
            Operand::Reg(_) | Operand::Slot { .. } => return Instr::new(Op::Move, dst, field(src), 0),
        };
        Instr::with_wide(op, dst, wide)
    }

    fn call(&mut self, call: &Call) -> Instr {
        let results = registers(&call.results);
        let (op, group, routine, args) = match call.callee {
            Callee::Routine(routine) => (Op::Call, 0, routine, &call.args[..]),
            Callee::Spawn(routine) => (Op::Spawn, field(call.args[0]), routine, &call.args[1..]),
            Callee::Native(name) => {
                let params = call.args.iter().map(|&arg| self.source.class_of(arg)).collect();
                let result = call.results.first().map(|&reg| self.source.class_of(reg.into()));
                let native = self.tables.native(name, params, result);
                let site =
                    NativeSite { native, args: registers(&call.args), result: results.first().copied() };
                self.output.native_calls.push(site);
                return Instr::with_wide(Op::CallNative, 0, self.output.native_calls.len() as u32 - 1);
            }
            Callee::Suspend => unreachable!("only an iterator suspends, and it was made resumable"),
        };
        self.output.calls.push(CallSite {
            callee: self.tables.routine(routine),
            args: registers(args),
            results,
        });
        Instr::with_wide(op, group, self.output.calls.len() as u32 - 1)
    }

    /// Aims every jump. If some are too short, marks their blocks and gives nothing.
    fn link(mut self, is_far: &mut [bool]) -> Option<bytecode::Function> {
        let mut all_reach = true;
        let mut back_edges: FxHashMap<u32, usize> = FxHashMap::default();
        for jump in &self.jumps {
            let (instr, target) =
                (&mut self.output.code[jump.position as usize], self.starts[jump.to.index()]);
            match aimed(*instr, target as i32 - jump.position as i32) {
                Some(aimed) => *instr = aimed,
                None => (is_far[jump.from.index()], all_reach) = (true, false),
            }
            if target <= jump.position {
                *back_edges.entry(target).or_default() += 1;
            }
        }
        // A head that an inner loop shares would make a promise for that loop too.
        let independent = self.jumps.iter().filter(|jump| jump.closes_independent_loop);
        let heads = independent.map(|jump| (self.starts[jump.to.index()], jump.position));
        let heads = heads.filter(|(head, position)| head <= position && back_edges.get(head) == Some(&1));
        self.output.independent_loops = heads.map(|(head, _)| head).collect();
        self.output.independent_loops.sort_unstable();
        for table in &mut self.output.switches {
            for target in table.targets.iter_mut().chain([&mut table.default]) {
                *target = self.starts[*target as usize];
            }
        }
        all_reach.then_some(self.output)
    }
}
