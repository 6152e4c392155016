//! Appends instructions to a block, folding the obvious.

use smallvec::SmallVec;

use super::{Access, Block, Cell, Graph, Op, Ty, Value, Var, evaluate};

pub struct Builder<'a> {
    pub graph: &'a mut Graph,
    pub block: Block,
}

/// How far back to look for an identical instruction.
const REUSE_WINDOW: usize = 48;

impl Graph {
    pub fn at(&mut self, block: Block) -> Builder<'_> {
        Builder { graph: self, block }
    }

    /// The value of a pure operation whose arguments are all constants.
    pub fn fold(&mut self, op: Op, ty: Ty, args: &[Value]) -> Option<Value> {
        let from = self[*args.first()?].ty;
        let bits: SmallVec<[u64; 3]> = args.iter().map(|&arg| self.as_bits(arg)).collect::<Option<_>>()?;
        Some(self.constant(ty, evaluate(op, ty, from, &bits)?))
    }
}

impl Builder<'_> {
    pub fn pure(&mut self, op: Op, ty: Ty, args: &[Value]) -> Value {
        if let Some(folded) = self.graph.fold(op, ty, args) {
            return folded;
        }
        let graph = &*self.graph;
        let mut recent = graph[self.block].insts.iter().rev().take(REUSE_WINDOW).copied();
        let same =
            recent.find(|&old| graph[old].op == op && graph[old].ty == ty && *graph[old].args == *args);
        same.unwrap_or_else(|| self.graph.append(self.block, op, ty, args))
    }

    /// An integer operation.
    pub fn binary(&mut self, op: Op, mut left: Value, mut right: Value) -> Value {
        if op.is_commutative() && self.graph.as_int(left).is_some() {
            std::mem::swap(&mut left, &mut right);
        }
        match (op, self.graph.as_int(right)) {
            (Op::Add | Op::Sub | Op::Or | Op::Shl | Op::Shr | Op::ShrU, Some(0)) | (Op::Mul, Some(1)) => left,
            (Op::Mul, Some(0)) => right,
            (Op::Mul, Some(factor)) if factor.count_ones() == 1 => {
                self.with_constant(Op::Shl, left, factor.trailing_zeros().into())
            }
            _ => self.pure(op, Ty::Int, &[left, right]),
        }
    }

    pub fn with_constant(&mut self, op: Op, left: Value, right: i64) -> Value {
        let right = self.graph.int(right);
        self.binary(op, left, right)
    }

    pub fn load(&mut self, access: Access, base: Value) -> Value {
        self.graph.append(self.block, Op::Load(access), access.cell.ty(), &[base])
    }

    pub fn store(&mut self, access: Access, base: Value, value: Value) {
        let access = Access { signed: false, speculative: false, ..access };
        self.graph.append(self.block, Op::Store(access), Ty::Void, &[base, value]);
    }

    pub fn get(&mut self, var: Var) -> Value {
        self.graph.append(self.block, Op::Get(var), self.graph.vars[var.index()], &[])
    }

    pub fn set(&mut self, var: Var, value: Value) {
        self.graph.append(self.block, Op::Set(var), Ty::Void, &[value]);
    }

    pub fn bitcast(&mut self, value: Value, ty: Ty) -> Value {
        if self.graph[value].ty == ty { value } else { self.pure(Op::Bitcast, ty, &[value]) }
    }

    /// What a load of `cell` gives after `value` was stored in a cell of that size.
    pub fn reloaded(&mut self, value: Value, cell: Cell, signed: bool) -> Value {
        let value = self.bitcast(value, cell.ty());
        match (cell.is_narrow_integer(), signed) {
            (false, _) => value,
            (true, true) => self.pure(Op::SignExtend(cell), Ty::Int, &[value]),
            (true, false) => self.with_constant(Op::And, value, (1 << cell.bits()) - 1),
        }
    }
}
