//! The text form of a graph.

use std::fmt::{self, Display, Formatter};

use super::{Access, Graph, Op, Ty, Value};
use crate::analysis::Cfg;

impl Graph {
    fn operand(&self, value: Value) -> String {
        match (self[value].op, self[value].ty) {
            (Op::Const(bits), Ty::F64) => format!("{:?}", f64::from_bits(bits)),
            (Op::Const(bits), Ty::F32) => format!("{:?}f", f32::from_bits(bits as u32)),
            (Op::Const(bits), _) if (bits as i64).unsigned_abs() >> 32 != 0 => format!("{bits:#x}"),
            (Op::Const(bits), _) => (bits as i64).to_string(),
            (Op::Slot(slot), _) => format!("{slot:?}"),
            (Op::Global(index), _) => format!("global{index}"),
            _ => format!("{value:?}"),
        }
    }

    fn operands(&self, values: &[Value]) -> String {
        values.iter().map(|&value| self.operand(value)).collect::<Vec<_>>().join(", ")
    }
}

impl Display for Access {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        write!(out, "{:?} ", self.cell)?;
        for (bit, letter) in "voed".chars().enumerate() {
            write!(out, "{}", if self.regions.0 >> bit & 1 == 1 { letter } else { '-' })?;
        }
        for (set, word) in
            [(self.signed, "signed"), (self.untyped, "untyped"), (self.speculative, "speculative")]
        {
            if set {
                write!(out, " {word}")?;
            }
        }
        write!(out, " {:+}", self.offset)
    }
}

impl Display for Graph {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        for &block in &Cfg::new(self).order {
            let data = &self[block];
            let cold = if data.cold { " cold" } else { "" };
            writeln!(out, "{block:?}({}):{cold}", self.operands(&data.params))?;
            for &value in &data.insts {
                let inst = &self[value];
                match inst.ty {
                    Ty::Void => write!(out, "    ")?,
                    Ty::Int => write!(out, "    {value:?} = ")?,
                    ty => write!(out, "    {value:?}: {ty:?} = ")?,
                }
                match inst.op {
                    Op::Load(access) => write!(out, "Load({access})")?,
                    Op::Store(access) => write!(out, "Store({access})")?,
                    op => write!(out, "{op:?}")?,
                }
                writeln!(out, " {}", self.operands(&inst.args))?;
            }
            write!(out, "    {:?} {}", data.exit.kind, self.operands(&data.exit.args))?;
            for edge in &data.exit.edges {
                write!(out, " -> {:?}({})", edge.to, self.operands(&edge.args))?;
            }
            writeln!(out)?;
        }
        Ok(())
    }
}
