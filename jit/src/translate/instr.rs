//! The meaning of each opcode.

use chplvm_bytecode::{Instr, Op as Code, Operand, Reg, Regions};
use chplvm_runtime::Effects;

use super::Translator;
use super::flow::{self, Transfer};
use crate::ir::{Access, Callee, Cell, Exit, ExitKind, Op, SlotId, Ty, Value, Values};

/// The operation behind an opcode of the form `a = op(b)` or `a = op(b, c)`.
fn arithmetic(code: Code) -> Option<Op> {
    Some(match code {
        Code::Add | Code::AddImm => Op::Add,
        Code::Sub => Op::Sub,
        Code::Mul | Code::MulImm => Op::Mul,
        Code::MulHighU => Op::MulHighU,
        Code::Div | Code::DivImm => Op::Div,
        Code::DivU => Op::DivU,
        Code::Rem | Code::RemImm => Op::Rem,
        Code::RemU => Op::RemU,
        Code::And | Code::AndImm => Op::And,
        Code::Or => Op::Or,
        Code::Xor | Code::XorImm => Op::Xor,
        Code::Shl | Code::ShlImm => Op::Shl,
        Code::Shr | Code::ShrImm => Op::Shr,
        Code::ShrU | Code::ShrUImm => Op::ShrU,
        Code::Min => Op::Min,
        Code::Max => Op::Max,
        Code::PopCount => Op::PopCount,
        Code::LeadingZeros => Op::LeadingZeros,
        Code::TrailingZeros => Op::TrailingZeros,
        Code::Extend8 => Op::SignExtend(Cell::I8),
        Code::Extend16 => Op::SignExtend(Cell::I16),
        Code::Extend32 => Op::SignExtend(Cell::I32),
        Code::Eq => Op::Eq,
        Code::Ne => Op::Ne,
        Code::Lt => Op::Lt,
        Code::Le => Op::Le,
        Code::LtU => Op::LtU,
        Code::LeU => Op::LeU,
        Code::AddF64 | Code::AddF32 => Op::FAdd,
        Code::SubF64 | Code::SubF32 => Op::FSub,
        Code::MulF64 | Code::MulF32 => Op::FMul,
        Code::DivF64 | Code::DivF32 => Op::FDiv,
        Code::NegF64 | Code::NegF32 => Op::FNeg,
        Code::AbsF64 | Code::AbsF32 => Op::FAbs,
        Code::SqrtF64 | Code::SqrtF32 => Op::Sqrt,
        Code::FloorF64 => Op::Floor,
        Code::CeilF64 => Op::Ceil,
        Code::TruncF64 => Op::Trunc,
        Code::EqF64 | Code::EqF32 => Op::FEq,
        Code::NeF64 | Code::NeF32 => Op::FNe,
        Code::LtF64 | Code::LtF32 => Op::FLt,
        Code::LeF64 | Code::LeF32 => Op::FLe,
        Code::IntToF64 | Code::IntToF32 => Op::IntToFloat,
        Code::UintToF64 | Code::UintToF32 => Op::UintToFloat,
        Code::F64ToInt => Op::FloatToInt,
        Code::F64ToUint => Op::FloatToUint,
        Code::F32ToF64 | Code::F64ToF32 => Op::FloatToFloat,
        Code::F64ToBits | Code::BitsToF64 | Code::F32ToBits | Code::BitsToF32 => Op::Bitcast,
        _ => return None,
    })
}

/// The comparison behind a conditional jump, and whether the jump is taken when it holds.
fn jump_test(code: Code) -> Option<(Op, bool)> {
    Some(match code {
        Code::JumpEq | Code::JumpEqImm => (Op::Eq, true),
        Code::JumpNe | Code::JumpNeImm => (Op::Ne, true),
        Code::JumpLt | Code::JumpLtImm => (Op::Lt, true),
        Code::JumpGeImm => (Op::Lt, false),
        Code::JumpLe => (Op::Le, true),
        Code::JumpLtU => (Op::LtU, true),
        Code::JumpLeU => (Op::LeU, true),
        _ => return None,
    })
}

impl Translator<'_> {
    /// Translates one instruction, and gives the block's exit if it ends the block.
    pub(super) fn instruction(&mut self, pc: usize) -> Option<Exit> {
        let instr = self.function.code[pc];
        if let Some(value) = self.computed_value(instr) {
            self.write(Reg(instr.a), value);
            return None;
        }
        let (wide, regions) = (instr.wide(), instr.regions.unmarked());
        if let Some((cell, transfer)) = flow::memory_transfer(instr.op) {
            self.load_or_store(instr, cell, transfer);
            return None;
        }
        let (op, args) = match instr.op {
            Code::Copy => (Op::Copy { bytes: instr.c.into(), regions }, self.operands(instr, 0..2)),
            Code::Zero => (Op::Zero { bytes: wide, regions }, self.operands(instr, 0..1)),
            Code::Seal => (Op::Call(Callee::Seal(wide)), Values::new()),
            Code::Spawn => {
                let site = &self.function.calls[wide as usize];
                let mut args = self.read_all(&site.args);
                args.insert(0, self.read(Reg(instr.a)));
                (Op::Call(Callee::Spawn(site.callee)), args)
            }
            Code::Call => {
                let site = &self.function.calls[wide as usize];
                self.call(Callee::Function(site.callee), &site.args, &site.results);
                return None;
            }
            Code::CallNative => return self.call_native(wide as usize),
            _ => return Some(self.control(pc, instr)),
        };
        self.emit(op, Ty::Void, &args);
        None
    }

    fn type_of(&self, reg: Reg) -> Ty {
        self.function.registers[reg.index()].into()
    }

    fn read_all(&mut self, regs: &[Reg]) -> Values {
        regs.iter().map(|&reg| self.read(reg)).collect()
    }

    /// The values of the registers and small constants in these fields.
    fn operands(&mut self, instr: Instr, fields: std::ops::Range<usize>) -> Values {
        let operand = |position: usize| {
            let field = [instr.a, instr.b, instr.c][position];
            match instr.op.operands()[position] {
                Operand::Imm16 => self.graph.int((field as i16).into()),
                _ => self.read(Reg(field)),
            }
        };
        fields.map(operand).collect()
    }

    fn with_constant(&mut self, op: Op, field: u16, constant: i64) -> Value {
        let args = [self.read(Reg(field)), self.graph.int(constant)];
        self.emit(op, Ty::Int, &args)
    }

    fn computed_value(&mut self, instr: Instr) -> Option<Value> {
        if let Some(op) = arithmetic(instr.op) {
            let args = self.operands(instr, 1..instr.op.operands().len());
            return Some(self.emit(op, self.type_of(Reg(instr.a)), &args));
        }
        let wide = instr.wide();
        Some(match instr.op {
            Code::Move => self.read(Reg(instr.b)),
            Code::Int => self.graph.int((wide as i32).into()),
            Code::Const => {
                self.graph.constant(self.type_of(Reg(instr.a)), self.function.constants[wide as usize])
            }
            Code::Select => {
                let args = self.read_all(&[instr.b, instr.c, instr.a].map(Reg));
                self.emit(Op::Select, self.type_of(Reg(instr.a)), &args)
            }
            Code::AddScaled4 | Code::AddScaled8 => {
                let shift = if instr.op == Code::AddScaled4 { 2 } else { 3 };
                let args = [self.read(Reg(instr.b)), self.with_constant(Op::Shl, instr.c, shift)];
                self.emit(Op::Add, Ty::Int, &args)
            }
            Code::Neg => {
                let args = [self.graph.int(0), self.read(Reg(instr.b))];
                self.emit(Op::Sub, Ty::Int, &args)
            }
            Code::ExtendU8 => self.with_constant(Op::And, instr.b, u8::MAX.into()),
            Code::ExtendU16 => self.with_constant(Op::And, instr.b, u16::MAX.into()),
            Code::ExtendU32 => self.with_constant(Op::And, instr.b, u32::MAX.into()),
            Code::FrameAddr | Code::GlobalAddr => {
                let area = if instr.op == Code::FrameAddr { Reg::FRAME } else { Reg::GLOBALS };
                let (base, offset) = self.address(area, wide);
                self.builder().with_constant(Op::Add, base, offset.into())
            }
            Code::DataAddr => self.graph.int(self.world.image.data() as i64 + i64::from(wide)),
            _ => return None,
        })
    }

    /// An address as a base and an offset. In the frame or the globals, the base is the variable.
    fn address(&mut self, base: Reg, offset: u32) -> (Value, u32) {
        match base {
            Reg::FRAME => match flow::slot_at(self.function, offset) {
                Some(slot) => {
                    let address = self.graph.floating(Op::Slot(SlotId(slot as u32)), Ty::Int);
                    (address, offset - self.function.slots[slot].offset)
                }
                // Only something without bytes can lie outside every slot, so any address will do.
                None => (self.graph.int(self.world.image.data() as i64), 0),
            },
            Reg::GLOBALS => {
                let index = self.world.summaries.global_at(offset);
                let start = self.world.summaries.global_extent(index).start;
                (self.graph.floating(Op::Global(index), Ty::Int), offset - start)
            }
            _ => (self.read(base), offset),
        }
    }

    fn load_or_store(&mut self, instr: Instr, cell: Cell, transfer: Transfer) {
        let (base, offset) = self.address(Reg(instr.b), instr.c.into());
        let untyped = instr.regions.intersects(Regions::UNTYPED);
        let access = Access { untyped, ..Access::new(cell, instr.regions.unmarked(), offset as i32) };
        match transfer {
            Transfer::Load { signed } => {
                let value = self.builder().load(Access { signed, ..access }, base);
                self.write(Reg(instr.a), value);
            }
            Transfer::Store => {
                let value = self.read(Reg(instr.a));
                self.builder().store(access, base, value);
            }
        }
    }

    fn call(&mut self, callee: Callee, args: &[Reg], results: &[Reg]) {
        let args = self.read_all(args);
        let call = self.emit(Op::Call(callee), Ty::Void, &args);
        for (position, &reg) in results.iter().enumerate() {
            let result = self.emit(Op::Result(position as u16), self.type_of(reg), &[call]);
            self.write(reg, result);
        }
    }

    fn call_native(&mut self, site: usize) -> Option<Exit> {
        let site = &self.function.native_calls[site];
        let effects = self.world.native_effects(site.native);
        if let (Effects::Pure, Some(reg)) = (effects, site.result) {
            let args = self.read_all(&site.args);
            let result = self.emit(Op::Apply(site.native), self.type_of(reg), &args);
            self.write(reg, result);
        } else {
            self.call(Callee::Native(site.native), &site.args, site.result.as_slice());
        }
        (effects == Effects::NoReturn).then(Exit::default)
    }

    fn control(&mut self, pc: usize, instr: Instr) -> Exit {
        let targets = flow::jump_targets(self.function, pc);
        let mut exit = match instr.op {
            Code::Jump => Exit::jump(self.edge_to(targets[0])),
            Code::Switch => Exit {
                kind: ExitKind::Switch,
                args: self.operands(instr, 0..1),
                edges: targets.iter().map(|&target| self.edge_to(target)).collect(),
                independent: false,
            },
            Code::Return => Exit::returning(&[]),
            Code::ReturnOne => Exit::returning(&self.operands(instr, 0..1)),
            Code::ReturnMany => {
                Exit::returning(&self.read_all(&self.function.returns[instr.wide() as usize]))
            }
            Code::Unreachable => {
                let location = self.function.locations.get(pc).copied().unwrap_or_default();
                let args = [self.graph.int(location.0.into())][..].into();
                Exit { args, ..Exit::default() }
            }
            _ => {
                let (condition, jumps_if) = self.jump_condition(instr);
                let (taken, next) = (self.edge_to(targets[0]), self.edge_to(pc + 1));
                if jumps_if {
                    Exit::branch(condition, taken, next)
                } else {
                    Exit::branch(condition, next, taken)
                }
            }
        };
        exit.independent = matches!(*targets, [target]
            if target <= pc && self.function.independent_loops.contains(&(target as u32)));
        exit
    }

    fn jump_condition(&mut self, instr: Instr) -> (Value, bool) {
        let test = match instr.op {
            Code::Loop => {
                let next = self.with_constant(Op::Add, instr.a, 1);
                self.write(Reg(instr.a), next);
                Some((Op::Ne, true))
            }
            code => jump_test(code),
        };
        match test {
            Some((comparison, jumps_if)) => {
                let args = self.operands(instr, 0..2);
                (self.emit(comparison, Ty::Int, &args), jumps_if)
            }
            None => (self.read(Reg(instr.a)), instr.op == Code::JumpIf),
        }
    }
}
