//! The typed SSA form that the optimiser works on.
//!
//! Every instruction is a [`Value`]. Blocks take parameters, and edges carry their arguments.
//! Constants and the addresses of slots and globals are interned and belong to no block. No edge
//! leads to the entry block. Blocks that the entry cannot reach are garbage, and may be ill-formed.

mod builder;
mod eval;
mod op;
mod print;
mod verify;

use std::ops::{Index, IndexMut};

use chplvm_bytecode::{FuncId, LocationId};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

pub use builder::Builder;
pub use eval::evaluate;
pub use op::{Access, Callee, Cell, MAX_SPECULATIVE_OFFSET, Op, Ty, VECTOR_BYTES};
pub use verify::verify;

macro_rules! index_types {
    ($($name:ident $prefix:literal;)*) => {$(
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u32);

        impl $name {
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl std::fmt::Debug for $name {
            fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                write!(out, "{}{}", $prefix, self.0)
            }
        }
    )*};
}

index_types! {
    Value "v";
    Block "b";
    SlotId "slot";
    Var "var";
    OriginId "origin";
}

impl Block {
    pub const ENTRY: Block = Block(0);
}

pub type Values = SmallVec<[Value; 4]>;

#[derive(Clone, Debug)]
pub struct Inst {
    pub op: Op,
    pub ty: Ty,
    pub args: Values,
    /// Floating values claim the entry block, which dominates every use.
    pub block: Block,
    /// For a call, where it comes from.
    pub origin: Option<OriginId>,
}

/// A place in the program, for stack traces.
#[derive(Clone, Copy, Debug)]
pub struct Origin {
    pub function: FuncId,
    pub location: LocationId,
    pub inlined_at: Option<OriginId>,
}

impl OriginId {
    /// The start of the function or loop that a graph was made from.
    pub const START: OriginId = OriginId(0);
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edge {
    pub to: Block,
    pub args: Values,
}

impl Edge {
    pub fn new(to: Block, args: &[Value]) -> Edge {
        Edge { to, args: args.into() }
    }
}

/// Names an edge by its source and its position there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct EdgeId {
    pub from: Block,
    pub index: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ExitKind {
    Jump,
    /// Takes the first edge if the argument is not zero, else the second.
    Branch,
    /// Takes the edge that the argument numbers, or the last.
    Switch,
    Return,
    #[default]
    Unreachable,
}

#[derive(Clone, Debug, Default)]
pub struct Exit {
    pub kind: ExitKind,
    pub args: Values,
    pub edges: SmallVec<[Edge; 2]>,
    /// This closes a loop whose iterations may run in any order.
    pub independent: bool,
}

impl Exit {
    pub fn jump(edge: Edge) -> Exit {
        Exit { kind: ExitKind::Jump, edges: smallvec![edge], ..Exit::default() }
    }

    pub fn branch(condition: Value, then: Edge, otherwise: Edge) -> Exit {
        let edges = smallvec![then, otherwise];
        Exit { kind: ExitKind::Branch, args: smallvec![condition], edges, independent: false }
    }

    pub fn returning(values: &[Value]) -> Exit {
        Exit { kind: ExitKind::Return, args: values.into(), ..Exit::default() }
    }

    pub fn condition(&self) -> Option<Value> {
        (self.kind == ExitKind::Branch).then(|| self.args[0])
    }

    pub fn successors(&self) -> impl DoubleEndedIterator<Item = Block> + '_ {
        self.edges.iter().map(|edge| edge.to)
    }

    pub fn uses(&self) -> impl Iterator<Item = Value> + '_ {
        self.args.iter().chain(self.edges.iter().flat_map(|edge| &edge.args)).copied()
    }

    pub fn uses_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        self.args.iter_mut().chain(self.edges.iter_mut().flat_map(|edge| &mut edge.args))
    }

    /// Becomes a jump along one of its edges.
    pub fn keep_only(&mut self, index: usize) {
        *self = Exit::jump(self.edges.swap_remove(index));
    }
}

#[derive(Clone, Debug, Default)]
pub struct BlockData {
    pub params: Vec<Value>,
    pub insts: Vec<Value>,
    pub exit: Exit,
    /// Expected to run rarely.
    pub cold: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SlotHome {
    /// The compiled function's own stack frame.
    Stack,
    /// The frame of the interpreter that entered this loop.
    Interpreter {
        offset: u32,
        /// Code outside the loop may hold the slot's address.
        exposed: bool,
        /// Code outside the loop may read the slot.
        shared: bool,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct SlotData {
    pub size: u32,
    pub home: SlotHome,
}

#[derive(Clone, Debug)]
pub struct Graph {
    insts: Vec<Inst>,
    blocks: Vec<BlockData>,
    pub slots: Vec<SlotData>,
    pub vars: Vec<Ty>,
    pub origins: Vec<Origin>,
    floating: FxHashMap<(Op, Ty), Value>,
    /// Each value's replacement, or itself.
    forward: Vec<Value>,
    replacements_pending: bool,
}

impl Default for Graph {
    fn default() -> Graph {
        Graph {
            insts: Vec::new(),
            blocks: vec![BlockData::default()],
            slots: Vec::new(),
            vars: Vec::new(),
            origins: Vec::new(),
            floating: FxHashMap::default(),
            forward: Vec::new(),
            replacements_pending: false,
        }
    }
}

macro_rules! tables {
    ($($key:ty => $item:ty, |$graph:ident, $id:ident| $place:expr;)*) => {$(
        impl Index<$key> for Graph {
            type Output = $item;

            fn index(&self, $id: $key) -> &$item {
                let $graph = self;
                &$place
            }
        }

        impl IndexMut<$key> for Graph {
            fn index_mut(&mut self, $id: $key) -> &mut $item {
                let $graph = self;
                &mut $place
            }
        }
    )*};
}

tables! {
    Value => Inst, |graph, value| graph.insts[value.index()];
    Block => BlockData, |graph, block| graph.blocks[block.index()];
    EdgeId => Edge, |graph, edge| graph.blocks[edge.from.index()].exit.edges[edge.index as usize];
}

impl Graph {
    pub fn value_count(&self) -> usize {
        self.insts.len()
    }

    pub fn block_count(&self) -> usize {
        self.blocks.len()
    }

    pub fn blocks(&self) -> impl Iterator<Item = Block> + use<> {
        (0..self.blocks.len() as u32).map(Block)
    }

    pub fn edges(&self, from: Block) -> impl Iterator<Item = EdgeId> + use<> {
        (0..self[from].exit.edges.len() as u32).map(move |index| EdgeId { from, index })
    }

    pub fn new_block(&mut self, cold: bool) -> Block {
        self.blocks.push(BlockData { cold, ..BlockData::default() });
        Block(self.blocks.len() as u32 - 1)
    }

    pub fn new_var(&mut self, ty: Ty) -> Var {
        self.vars.push(ty);
        Var(self.vars.len() as u32 - 1)
    }

    /// Makes an instruction that the caller will list in `block`.
    pub fn create(&mut self, block: Block, op: Op, ty: Ty, args: &[Value]) -> Value {
        let value = Value(self.insts.len() as u32);
        self.insts.push(Inst { op, ty, args: args.into(), block, origin: None });
        self.forward.push(value);
        value
    }

    pub fn append(&mut self, block: Block, op: Op, ty: Ty, args: &[Value]) -> Value {
        let value = self.create(block, op, ty, args);
        self[block].insts.push(value);
        value
    }

    /// Lists an existing instruction at the end of `block`. The caller takes it out of its old one.
    pub fn place(&mut self, block: Block, value: Value) {
        self[value].block = block;
        self[block].insts.push(value);
    }

    pub fn add_param(&mut self, block: Block, ty: Ty) -> Value {
        let value = self.create(block, Op::Param, ty, &[]);
        self[block].params.push(value);
        value
    }

    /// Empties a block so that a pass can list its instructions afresh.
    pub fn take_insts(&mut self, block: Block) -> Vec<Value> {
        let capacity = self[block].insts.len();
        std::mem::replace(&mut self[block].insts, Vec::with_capacity(capacity))
    }

    pub fn floating(&mut self, op: Op, ty: Ty) -> Value {
        if let Some(&value) = self.floating.get(&(op, ty)) {
            return value;
        }
        let value = self.create(Block::ENTRY, op, ty, &[]);
        self.floating.insert((op, ty), value);
        value
    }

    pub fn constant(&mut self, ty: Ty, bits: u64) -> Value {
        self.floating(Op::Const(if ty == Ty::F32 { bits & 0xffff_ffff } else { bits }), ty)
    }

    pub fn int(&mut self, number: i64) -> Value {
        self.constant(Ty::Int, number as u64)
    }

    pub fn as_bits(&self, value: Value) -> Option<u64> {
        match self[value].op {
            Op::Const(bits) => Some(bits),
            _ => None,
        }
    }

    pub fn as_int(&self, value: Value) -> Option<i64> {
        self.as_bits(value).map(|bits| bits as i64)
    }

    pub fn as_binary(&self, value: Value, op: Op) -> Option<(Value, Value)> {
        let inst = &self[value];
        (inst.op == op).then(|| (self.resolve(inst.args[0]), self.resolve(inst.args[1])))
    }

    /// Matches `x op constant`.
    pub fn as_with_constant(&self, value: Value, op: Op) -> Option<(Value, i64)> {
        let (left, right) = self.as_binary(value, op)?;
        Some((left, self.as_int(right)?))
    }

    /// Sees any integer as `x + constant`.
    pub fn split_constant(&self, value: Value) -> (Value, i64) {
        self.as_with_constant(value, Op::Add).unwrap_or((value, 0))
    }

    /// Promises to turn uses of `old` into uses of `new` at the next [`Graph::apply_replacements`].
    pub fn replace(&mut self, old: Value, new: Value) {
        self.forward[old.index()] = self.resolve(new);
        self.replacements_pending = true;
    }

    pub fn resolve(&self, mut value: Value) -> Value {
        while self.forward[value.index()] != value {
            value = self.forward[value.index()];
        }
        value
    }

    pub fn resolve_args(&mut self, value: Value) {
        for position in 0..self[value].args.len() {
            self[value].args[position] = self.resolve(self[value].args[position]);
        }
    }

    pub fn resolve_exit(&mut self, block: Block) {
        let forward = &self.forward;
        for value in self.blocks[block.index()].exit.uses_mut() {
            while forward[value.index()] != *value {
                *value = forward[value.index()];
            }
        }
    }

    pub fn apply_replacements(&mut self) {
        if !std::mem::take(&mut self.replacements_pending) {
            return;
        }
        for block in self.blocks() {
            for position in 0..self[block].insts.len() {
                self.resolve_args(self[block].insts[position]);
            }
            self.resolve_exit(block);
        }
    }

    /// Puts a new, empty block on an edge.
    pub fn split_edge(&mut self, edge: EdgeId) -> Block {
        let middle = self.new_block(self[edge.from].cold || self[self[edge].to].cold);
        let onward = std::mem::replace(&mut self[edge], Edge::new(middle, &[]));
        self[middle].exit = Exit::jump(onward);
        middle
    }

    /// Makes a block with the parameters of `target`, which it passes on.
    pub fn new_forwarder(&mut self, target: Block) -> Block {
        let block = self.new_block(self[target].cold);
        let types: Vec<Ty> = self[target].params.iter().map(|&param| self[param].ty).collect();
        let args = types.into_iter().map(|ty| self.add_param(block, ty)).collect();
        self[block].exit = Exit::jump(Edge { to: target, args });
        block
    }

    /// The slots that need room in the compiled function's frame.
    pub fn used_stack_slots(&self) -> impl Iterator<Item = SlotId> + use<> {
        let mut used = vec![false; self.slots.len()];
        for data in self.blocks.iter().filter(|_| !self.slots.is_empty()) {
            let args = data.insts.iter().flat_map(|&value| self[value].args.iter().copied());
            for arg in args.chain(data.exit.uses()) {
                if let Op::Slot(slot) = self[arg].op {
                    used[slot.index()] = self.slots[slot.index()].home == SlotHome::Stack;
                }
            }
        }
        (0..used.len() as u32).map(SlotId).filter(move |slot| used[slot.index()])
    }

    /// The number of instructions in these blocks, exits included.
    pub fn size_of(&self, blocks: &[Block]) -> usize {
        blocks.iter().map(|&block| self[block].insts.len() + 1).sum()
    }
}
