//! Tracks the known contents of memory, to drop loads and stores that change nothing.

use std::rc::Rc;

use chplvm_bytecode::{FuncId, RegClass};

use super::Simplifier;
use crate::analysis::{Footprint, Location, Range};
use crate::ir::{Access, Callee, EdgeId, Op, Ty, Value};

/// Only this many of the latest facts are kept, so that the pass stays linear.
const CAPACITY: usize = 64;

#[derive(Clone, Copy)]
struct Contents {
    location: Location,
    /// Its low bytes are in memory. `None` stands for a run of zeros.
    value: Option<Value>,
}

#[derive(Clone, Default)]
pub struct Memory(Option<Rc<Vec<Contents>>>);

impl Memory {
    fn known(&self) -> &[Contents] {
        self.0.as_ref().map_or(&[], |known| known)
    }

    fn find(&self, location: &Location) -> Option<&Contents> {
        self.known().iter().rev().find(|known| match known.value {
            Some(_) => known.location.is_same(location),
            None => known.location.covers(location),
        })
    }

    fn record(&mut self, location: Location, value: Option<Value>) {
        let known = Rc::make_mut(self.0.get_or_insert_default());
        if known.len() == CAPACITY {
            known.drain(..CAPACITY / 4);
        }
        known.push(Contents { location, value });
    }

    fn forget(&mut self, is_stale: impl Fn(&Location) -> bool) {
        if let Some(known) = &mut self.0
            && known.iter().any(|contents| is_stale(&contents.location))
        {
            Rc::make_mut(known).retain(|contents| !is_stale(&contents.location));
        }
    }
}

impl Simplifier<'_> {
    /// Keeps what is known on every way in, and is not overwritten by a loop that starts here.
    pub(super) fn join_memory(&mut self, arrivals: &[EdgeId]) {
        let after = |edge: &EdgeId| &self.memory_after[edge.from.index()];
        self.memory = arrivals.first().map(after).cloned().unwrap_or_default();
        let heads_loop = self.loops.headed_by(self.block).is_some();
        if arrivals.len() > 1 {
            let first = std::mem::take(&mut self.memory);
            for contents in first.known() {
                self.join_contents(contents, arrivals, !heads_loop);
            }
        }
        if let Some(entered) = self.loops.headed_by(self.block).filter(|_| !self.memory.known().is_empty()) {
            let writes = self.aliases.writes_in(self.graph, &entered.blocks);
            self.memory.forget(|location| self.aliases.is_clobbered(self.graph, location, &writes));
        }
    }

    fn join_contents(&mut self, first: &Contents, arrivals: &[EdgeId], may_add_param: bool) -> Option<()> {
        let mut location = first.location;
        let mut values = smallvec::SmallVec::<[Option<Value>; 4]>::new();
        for edge in arrivals {
            let other = self.memory_after[edge.from.index()].find(&first.location)?;
            location = location.widened(&other.location);
            values.push(other.value);
        }
        let mut value = first.value;
        if values.iter().any(|&other| other != value) {
            let ty = self.graph[value?].ty;
            let fits = |other: &Option<Value>| other.is_some_and(|other| self.graph[other].ty == ty);
            if !may_add_param || arrivals.len() > 4 || !values.iter().all(fits) {
                return None;
            }
            arrivals.iter().zip(values).for_each(|(&edge, other)| self.graph[edge].args.extend(other));
            value = Some(self.graph.add_param(self.block, ty));
        }
        self.memory.record(location, value);
        Some(())
    }

    /// Handles an instruction that is not pure. Gives its value if that is known, or else keeps it
    /// unless it is needless.
    pub(super) fn access(&mut self, value: Value) -> Option<Value> {
        let op = self.graph[value].op;
        match op {
            Op::Load(access) => return self.load(value, access),
            Op::Store(access) => self.store(value, access),
            Op::Call(Callee::Function(callee)) if self.world.summaries.of(callee).is_repeatable() => {
                return self.repeatable_call(value, callee);
            }
            Op::Result(_) => return self.number(value, Range::FULL),
            Op::Copy { bytes: 0, .. } | Op::Zero { bytes: 0, .. } => {}
            Op::Copy { .. } if self.graph[value].args[0] == self.graph[value].args[1] => {}
            _ => {
                if let Some(written) = self.aliases.written_by(self.graph, value) {
                    self.overwrite(&written);
                    if let Op::Zero { .. } = op {
                        self.memory.record(written, None);
                    }
                } else if let Op::Call(callee) = op {
                    let writes = self.world.summary(callee).writes;
                    self.memory.forget(|location| self.aliases.is_within(location, writes));
                }
                self.keep(value, Range::FULL);
            }
        }
        None
    }

    /// Finds the same call earlier on, provided that all its results are still there.
    fn repeatable_call(&mut self, call: Value, callee: FuncId) -> Option<Value> {
        let key = (self.graph[call].op, Ty::Void, self.graph[call].args.clone());
        let results = &self.world.program.functions[callee.index()].results;
        let earlier = self.numbered.get(&key).copied().filter(|&earlier| {
            let result = |(position, &class): (u16, &RegClass)| {
                (Op::Result(position), Ty::from(class), [earlier][..].into())
            };
            self.cfg.dominates(self.graph[earlier].block, self.block)
                && (0..).zip(results).all(|each| self.numbered.contains_key(&result(each)))
        });
        if earlier.is_none() {
            self.numbered.insert(key, call);
            self.keep(call, Range::FULL);
        }
        earlier
    }

    fn overwrite(&mut self, written: &Location) {
        self.memory.forget(|location| self.aliases.may_overlap(self.graph, location, written));
    }

    fn load(&mut self, value: Value, access: Access) -> Option<Value> {
        let (base, access) = self.fold_offset(value, access);
        self.graph[value].op = Op::Load(access);
        if self.graph[value].ty.is_vector() {
            self.keep(value, Range::FULL);
            return None;
        }
        let location = self.aliases.accessed(self.graph, base, access);
        let fixed = match self.graph[base].op {
            Op::Global(index) => self.world.sealed_contents(index, access.offset, access.cell),
            Op::Const(address) => {
                self.world.data_contents(address.wrapping_add_signed(location.offset), access.cell)
            }
            _ => None,
        };
        let ty = access.cell.ty();
        let known = match (fixed, self.memory.find(&location)) {
            (Some(bits), _) => self.graph.constant(ty, bits),
            (_, Some(contents)) => contents.value.unwrap_or_else(|| self.graph.constant(ty, 0)),
            _ => {
                self.memory.record(location, Some(value));
                self.keep(value, Range::of_cell(access.cell, access.signed));
                return None;
            }
        };
        let known = if self.graph[known].ty == ty { known } else { self.emit(Op::Bitcast, ty, &[known]) };
        Some(match (access.cell.is_narrow_integer(), access.signed) {
            (false, _) => known,
            (true, true) => self.emit(Op::SignExtend(access.cell), Ty::Int, &[known]),
            (true, false) => self.with_constant(Op::And, known, Range::of_cell(access.cell, false).high),
        })
    }

    fn store(&mut self, value: Value, access: Access) {
        let (base, mut access) = self.fold_offset(value, access);
        let mut stored = self.graph[value].args[1];
        if self.graph[stored].ty.is_vector() {
            self.graph[value].op = Op::Store(access);
            self.memory = Memory::default();
            return self.keep(value, Range::FULL);
        }
        let location = self.aliases.accessed(self.graph, base, access);
        match self.memory.find(&location).map(|contents| contents.value) {
            Some(Some(known)) if known == stored => return,
            Some(None) if self.graph.as_bits(stored) == Some(0) => return,
            _ => {}
        }
        self.overwrite(&location);
        self.memory.record(location, Some(stored));
        let mask = Range::of_cell(access.cell, false).high;
        let inner = self.graph[stored].args.first().copied().unwrap_or(stored);
        match self.graph[stored].op {
            Op::SignExtend(cell) if cell == access.cell => stored = inner,
            Op::And
                if access.cell.is_narrow_integer()
                    && self.graph.as_with_constant(stored, Op::And) == Some((inner, mask)) =>
            {
                stored = inner;
            }
            Op::Bitcast if access.untyped && access.cell.bytes() == self.graph[inner].ty.cell().bytes() => {
                (access.cell, stored) = (self.graph[inner].ty.cell(), inner);
            }
            _ => {}
        }
        self.graph[value].op = Op::Store(access);
        self.graph[value].args[1] = stored;
        self.drop_overwritten_store(&location);
        self.keep(value, Range::FULL);
    }

    /// Removes a recent store in this block that nothing can have read.
    fn drop_overwritten_store(&mut self, location: &Location) {
        let insts = &self.graph[self.block].insts;
        for (position, &earlier) in insts.iter().enumerate().rev().take(16) {
            match self.graph[earlier].op {
                Op::Store(access) if self.graph[earlier].args[0] == location.base => {
                    let is_scalar = !self.graph[self.graph[earlier].args[1]].ty.is_vector();
                    if is_scalar && location.covers(&self.aliases.accessed(self.graph, location.base, access))
                    {
                        self.graph[self.block].insts.remove(position);
                        return;
                    }
                }
                Op::Call(callee) if self.world.summary(callee).reads != Footprint::NOTHING => return,
                Op::Load(_) | Op::Copy { .. } => {
                    let read = self
                        .aliases
                        .read_by(self.graph, earlier)
                        .filter(|_| !self.graph[earlier].ty.is_vector());
                    if read.is_none_or(|read| self.aliases.may_overlap(self.graph, &read, location)) {
                        return;
                    }
                }
                _ => {}
            }
        }
    }

    /// Moves the constant part of an address into the offset, so that neighbours share a base.
    fn fold_offset(&mut self, value: Value, mut access: Access) -> (Value, Access) {
        let base = self.graph[value].args[0];
        let constant = self.constant_part(base, 4);
        let offset = i32::try_from(constant.wrapping_add(access.offset.into())).ok();
        if let Some(offset) =
            offset.filter(|offset| constant != 0 && offset.unsigned_abs() < 1 << 30 && !access.speculative)
        {
            access.offset = offset;
            self.graph[value].args[0] = self.variable_part(base, 4);
        }
        (self.graph[value].args[0], access)
    }

    fn constant_part(&self, value: Value, depth: u32) -> i64 {
        let (op, [a, b]) = (self.graph[value].op, self.linear_operands(value, depth).unwrap_or([value; 2]));
        let part = |side: Value| match self.graph.as_int(side) {
            Some(small) if small.unsigned_abs() < 1 << 24 => small,
            _ => self.constant_part(side, depth - 1),
        };
        match (op, self.graph.as_int(b)) {
            _ if a == value => 0,
            (Op::Add, _) => part(a).wrapping_add(part(b)),
            (Op::Sub, _) => part(a).wrapping_sub(part(b)),
            (Op::Shl, Some(count)) => part(a) << (count & 63),
            (Op::Mul, Some(factor)) => part(a).wrapping_mul(factor),
            _ => 0,
        }
    }

    /// The value less its [`Self::constant_part`].
    fn variable_part(&mut self, value: Value, depth: u32) -> Value {
        let Some([a, b]) =
            self.linear_operands(value, depth).filter(|_| self.constant_part(value, depth) != 0)
        else {
            return value;
        };
        let op = self.graph[value].op;
        let mut part = |side: Value| match self.graph.as_int(side) {
            Some(small) if small.unsigned_abs() < 1 << 24 => self.graph.int(0),
            _ => self.variable_part(side, depth - 1),
        };
        let (a, b) = (part(a), if matches!(op, Op::Add | Op::Sub) { part(b) } else { b });
        self.binary(op, a, b)
    }

    fn linear_operands(&self, value: Value, depth: u32) -> Option<[Value; 2]> {
        let inst = &self.graph[value];
        (depth > 0 && matches!(inst.op, Op::Add | Op::Sub | Op::Shl | Op::Mul))
            .then(|| [inst.args[0], inst.args[1]])
    }
}
