//! Lowers arithmetic.

use cranelift_codegen::cursor::Cursor;
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData, types};

use super::body::Lowering;
use super::{cell_type, machine_type};
use crate::ir::{Inst, Op, Ty};

impl Lowering<'_> {
    pub fn scalar(&mut self, inst: &Inst) -> clif::Value {
        let args = self.values(&inst.args);
        let constant = |position: usize| self.graph.as_int(*inst.args.get(position)?);
        let (ty, a) = (machine_type(inst.ty), args[0]);
        let ins = self.cursor.ins();
        match inst.op {
            Op::Sub if constant(0) == Some(0) => ins.ineg(args[1]),
            Op::Xor if constant(1) == Some(-1) => ins.bnot(a),
            Op::And if constant(1) == Some(u32::MAX.into()) => {
                let low = ins.ireduce(types::I32, a);
                self.cursor.ins().uextend(ty, low)
            }
            // One address computation is quicker than a multiplication.
            Op::Mul if let Some(factor @ (3 | 5 | 9)) = constant(1) => {
                let scaled = ins.ishl_imm_u(a, i64::from(factor.ilog2()));
                self.cursor.ins().iadd(a, scaled)
            }
            Op::MulHigh => ins.smulhi(a, args[1]),
            Op::MulHighU => ins.umulhi(a, args[1]),
            Op::Div | Op::DivU | Op::Rem | Op::RemU => self.divide(inst.op, a, args[1]),
            Op::RotateLeft => ins.rotl(a, args[1]),
            Op::PopCount => ins.popcnt(a),
            Op::LeadingZeros => ins.clz(a),
            Op::TrailingZeros => ins.ctz(a),
            Op::SignExtend(cell) => {
                let low = ins.ireduce(cell_type(cell), a);
                self.cursor.ins().sextend(ty, low)
            }
            Op::Floor => ins.floor(a),
            Op::Ceil => ins.ceil(a),
            Op::Trunc => ins.trunc(a),
            Op::UintToFloat => ins.fcvt_from_uint(ty, a),
            Op::FloatToInt => ins.fcvt_to_sint_sat(ty, a),
            Op::FloatToUint => ins.fcvt_to_uint_sat(ty, a),
            Op::FloatToFloat if inst.ty == Ty::F64 => ins.fpromote(ty, a),
            Op::FloatToFloat => ins.fdemote(ty, a),
            Op::Bitcast => self.reinterpret(a, self.graph[inst.args[0]].ty, inst.ty),
            Op::Opaque if inst.ty == Ty::Int => ins.iadd_imm_s(a, 0),
            Op::Opaque => {
                let bits = self.reinterpret(a, inst.ty, Ty::Int);
                self.reinterpret(bits, Ty::Int, inst.ty)
            }
            Op::Select => ins.select(a, args[1], args[2]),
            Op::Lane(lane) => ins.extractlane(a, lane),
            op if op.is_comparison() => {
                let holds = self.lanewise(op, ty, &args);
                self.cursor.ins().uextend(ty, holds)
            }
            op => self.lanewise(op, ty, &args),
        }
    }

    /// The operations that are spelt alike for scalars and vectors.
    pub fn lanewise(&mut self, op: Op, ty: clif::Type, args: &[clif::Value]) -> clif::Value {
        let (ins, a, b) = (self.cursor.ins(), args[0], args[args.len() - 1]);
        match op {
            Op::Add => ins.iadd(a, b),
            Op::Sub => ins.isub(a, b),
            Op::Mul => ins.imul(a, b),
            Op::And => ins.band(a, b),
            Op::Or => ins.bor(a, b),
            Op::Xor => ins.bxor(a, b),
            Op::Shl => ins.ishl(a, b),
            Op::Shr => ins.sshr(a, b),
            Op::ShrU => ins.ushr(a, b),
            Op::Min => ins.smin(a, b),
            Op::Max => ins.smax(a, b),
            Op::Eq => ins.icmp(IntCC::Equal, a, b),
            Op::Ne => ins.icmp(IntCC::NotEqual, a, b),
            Op::Lt => ins.icmp(IntCC::SignedLessThan, a, b),
            Op::Le => ins.icmp(IntCC::SignedLessThanOrEqual, a, b),
            Op::LtU => ins.icmp(IntCC::UnsignedLessThan, a, b),
            Op::LeU => ins.icmp(IntCC::UnsignedLessThanOrEqual, a, b),
            Op::FAdd => ins.fadd(a, b),
            Op::FSub => ins.fsub(a, b),
            Op::FMul => ins.fmul(a, b),
            Op::FDiv => ins.fdiv(a, b),
            Op::FNeg => ins.fneg(a),
            Op::FAbs => ins.fabs(a),
            Op::Sqrt => ins.sqrt(a),
            Op::FEq => ins.fcmp(FloatCC::Equal, a, b),
            Op::FNe => ins.fcmp(FloatCC::NotEqual, a, b),
            Op::FLt => ins.fcmp(FloatCC::LessThan, a, b),
            Op::FLe => ins.fcmp(FloatCC::LessThanOrEqual, a, b),
            Op::IntToFloat => ins.fcvt_from_sint(ty, a),
            _ => unreachable!("no pass leaves {op:?} of type {ty}"),
        }
    }

    fn reinterpret(&mut self, mut value: clif::Value, from: Ty, to: Ty) -> clif::Value {
        if to == Ty::F32 {
            value = self.cursor.ins().ireduce(types::I32, value);
        }
        if from != Ty::F32 {
            return self.cursor.ins().bitcast(machine_type(to), MemFlagsData::new(), value);
        }
        let bits = self.cursor.ins().bitcast(types::I32, MemFlagsData::new(), value);
        self.cursor.ins().uextend(types::I64, bits)
    }

    /// The processor traps on the divisors 0 and -1, so they take a way round.
    fn divide(&mut self, op: Op, dividend: clif::Value, divisor: clif::Value) -> clif::Value {
        let cold = self.graph[self.block].cold;
        let (usual, special, done) = (self.new_block(cold), self.new_block(true), self.new_block(cold));
        let mut is_usual = divisor;
        if matches!(op, Op::Div | Op::Rem) {
            let shifted = self.cursor.ins().iadd_imm_s(divisor, 1);
            is_usual = self.cursor.ins().icmp_imm_u(IntCC::UnsignedGreaterThan, shifted, 1);
        }
        self.cursor.ins().brif(is_usual, usual, &[], special, &[]);

        self.cursor.goto_bottom(usual);
        let result = match op {
            Op::Div => self.cursor.ins().sdiv(dividend, divisor),
            Op::Rem => self.cursor.ins().srem(dividend, divisor),
            Op::DivU => self.cursor.ins().udiv(dividend, divisor),
            _ => self.cursor.ins().urem(dividend, divisor),
        };
        self.cursor.ins().jump(done, &[result.into()]);

        self.cursor.goto_bottom(special);
        let result = if op == Op::Div { self.cursor.ins().imul(dividend, divisor) } else { self.int(0) };
        self.cursor.ins().jump(done, &[result.into()]);
        self.cursor.goto_bottom(done);
        self.cursor.func.dfg.append_block_param(done, types::I64)
    }
}
