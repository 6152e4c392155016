//! Whether two accesses may touch the same memory, judged by provenance, regions and types.

use chplvm_bytecode::Regions;
use chplvm_runtime::Effects;

use super::{Cfg, Footprint};
use crate::ir::{Access, Block, Callee, Cell, Graph, Op, SlotHome, SlotId, Value};
use crate::world::World;

/// What an address is derived from.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Root {
    Slot(SlotId),
    Global(u32),
    /// The result of this allocation.
    Fresh(Value),
    /// A parameter of the function, which is older than its slots and allocations.
    Argument,
    /// Not derived from a slot or global by arithmetic.
    Opaque,
    /// The search gave up.
    Any,
}

#[derive(Clone, Copy, Debug)]
pub struct Location {
    pub base: Value,
    pub offset: i64,
    pub bytes: u32,
    pub root: Root,
    regions: Regions,
    cell: Option<Cell>,
}

impl Location {
    pub fn is_same(&self, other: &Location) -> bool {
        self.base == other.base && self.offset == other.offset && self.bytes == other.bytes
    }

    pub fn covers(&self, inner: &Location) -> bool {
        self.base == inner.base && self.offset <= inner.offset && inner.end() <= self.end()
    }

    fn end(&self) -> i64 {
        self.offset + i64::from(self.bytes)
    }

    /// The same location, for an access that runs with another value of `base` than the rest.
    pub fn in_another_iteration(self) -> Location {
        Location { base: Value(u32::MAX), ..self }
    }

    /// Combines what two accesses to one location say about it.
    pub fn widened(self, other: &Location) -> Location {
        let cell = self.cell.filter(|_| self.cell == other.cell);
        Location { regions: self.regions.union(other.regions), cell, ..self }
    }
}

pub struct Aliases<'a> {
    world: World<'a>,
    escaped: Vec<bool>,
}

const ROOT_SEARCH_DEPTH: u32 = 8;

impl<'a> Aliases<'a> {
    pub fn new(world: World<'a>, graph: &Graph, cfg: &Cfg) -> Aliases<'a> {
        let is_exposed = |home| matches!(home, SlotHome::Interpreter { exposed: true, .. });
        let mut aliases =
            Aliases { world, escaped: graph.slots.iter().map(|s| is_exposed(s.home)).collect() };
        if graph.slots.is_empty() {
            return aliases;
        }
        // Following the blocks in order finds every derived address, however long its chain.
        let mut derived = vec![None; graph.value_count()];
        for &block in &cfg.order {
            let slot_of = |derived: &[Option<SlotId>], value: Value| match graph[value].op {
                Op::Slot(slot) => Some(slot),
                _ => derived[value.index()],
            };
            for &value in &graph[block].insts {
                let inst = &graph[value];
                for (position, &arg) in inst.args.iter().enumerate() {
                    let Some(slot) = slot_of(&derived, arg) else { continue };
                    match inst.op {
                        Op::Load(_) | Op::Copy { .. } | Op::Zero { .. } => {}
                        Op::Store(_) if position == 0 => {}
                        Op::Add if aliases.root(graph, value) == Root::Slot(slot) => {
                            derived[value.index()] = Some(slot);
                        }
                        _ => aliases.escaped[slot.index()] = true,
                    }
                }
            }
            for slot in graph[block].exit.uses().filter_map(|value| slot_of(&derived, value)) {
                aliases.escaped[slot.index()] = true;
            }
        }
        aliases
    }

    pub fn escapes(&self, slot: SlotId) -> bool {
        self.escaped[slot.index()]
    }

    /// Whether an address is sure to belong to the locale that runs the code.
    pub fn is_local(&self, graph: &Graph, address: Value) -> bool {
        let Some(slice) = self.world.image.slice() else { return true };
        let is_inside = |address: u64| (address >> slice.shift) as i64 == slice.number;
        match self.root(graph, address) {
            Root::Slot(_) | Root::Fresh(_) => true,
            Root::Global(index) => is_inside(self.world.global_address(index)),
            _ => graph.as_bits(address).is_some_and(is_inside),
        }
    }

    pub fn root(&self, graph: &Graph, address: Value) -> Root {
        self.root_within(graph, address, ROOT_SEARCH_DEPTH)
    }

    fn root_within(&self, graph: &Graph, address: Value, depth: u32) -> Root {
        let address = graph.resolve(address);
        let inst = &graph[address];
        match inst.op {
            Op::Slot(slot) => Root::Slot(slot),
            Op::Global(index) => Root::Global(index),
            Op::Param if inst.block == Block::ENTRY => Root::Argument,
            Op::Result(_) => match graph[inst.args[0]].op {
                Op::Call(Callee::Native(native))
                    if self.world.native_effects(native) == Effects::Allocates =>
                {
                    Root::Fresh(address)
                }
                _ => Root::Opaque,
            },
            Op::Add if depth == 0 => Root::Any,
            Op::Add => match [0, 1].map(|side| self.root_within(graph, inst.args[side], depth - 1)) {
                [
                    root @ (Root::Slot(_) | Root::Global(_) | Root::Fresh(_)),
                    Root::Opaque | Root::Argument,
                ]
                | [
                    Root::Opaque | Root::Argument,
                    root @ (Root::Slot(_) | Root::Global(_) | Root::Fresh(_)),
                ] => root,
                [Root::Opaque | Root::Argument, Root::Opaque | Root::Argument] => Root::Opaque,
                _ => Root::Any,
            },
            _ => Root::Opaque,
        }
    }

    fn location(&self, graph: &Graph, base: Value, offset: i32, bytes: u32, regions: Regions) -> Location {
        let root = self.root(graph, base);
        let in_variable = Regions(regions.0 & Regions::VARIABLE.union(Regions::DESCRIPTOR).0);
        let regions = match root {
            Root::Slot(_) | Root::Global(_) if in_variable == Regions::NONE => {
                regions.union(Regions::VARIABLE)
            }
            Root::Slot(_) | Root::Global(_) => in_variable,
            _ => regions,
        };
        Location { base: graph.resolve(base), offset: offset.into(), bytes, root, regions, cell: None }
    }

    pub fn accessed(&self, graph: &Graph, base: Value, access: Access) -> Location {
        let location = self.location(graph, base, access.offset, access.cell.bytes(), access.regions);
        Location { cell: (!access.untyped).then_some(access.cell), ..location }
    }

    /// What an instruction other than a call reads.
    pub fn read_by(&self, graph: &Graph, value: Value) -> Option<Location> {
        let inst = &graph[value];
        match inst.op {
            Op::Load(access) => Some(self.accessed(graph, inst.args[0], access)),
            Op::Copy { bytes, .. } => Some(self.location(graph, inst.args[1], 0, bytes, Regions::ALL)),
            _ => None,
        }
    }

    /// What an instruction other than a call writes.
    pub fn written_by(&self, graph: &Graph, value: Value) -> Option<Location> {
        let inst = &graph[value];
        match inst.op {
            Op::Store(access) => Some(self.accessed(graph, inst.args[0], access)),
            Op::Copy { bytes, regions } | Op::Zero { bytes, regions } => {
                Some(self.location(graph, inst.args[0], 0, bytes, regions))
            }
            _ => None,
        }
    }

    fn is_private(&self, root: Root) -> bool {
        match root {
            Root::Slot(slot) => !self.escapes(slot),
            Root::Global(index) => self.world.summaries.is_private(index),
            _ => false,
        }
    }

    pub fn may_overlap(&self, graph: &Graph, a: &Location, b: &Location) -> bool {
        use Root::*;
        if a.base == b.base {
            return a.offset < b.end() && b.offset < a.end();
        }
        let is_younger = |root| match root {
            Slot(slot) => graph.slots[slot.index()].home == SlotHome::Stack,
            _ => matches!(root, Fresh(_)),
        };
        let distinct = match (a.root, b.root) {
            (Slot(_) | Global(_), _) if a.root == b.root => return true,
            (Slot(_) | Global(_) | Fresh(_), Slot(_) | Global(_) | Fresh(_)) => a.root != b.root,
            (Argument, other) | (other, Argument) => self.is_private(other) || is_younger(other),
            (Opaque, other) | (other, Opaque) => self.is_private(other),
            (Any, Slot(_)) | (Slot(_), Any) => return true,
            _ => false,
        };
        let types_differ = matches!((a.cell, b.cell), (Some(x), Some(y)) if x != y);
        !distinct && !types_differ && a.regions.intersects(b.regions)
    }

    /// Whether a callee with this footprint may touch the location.
    pub fn is_within(&self, location: &Location, footprint: Footprint) -> bool {
        footprint.intersects(match location.root {
            Root::Slot(slot) if !self.escapes(slot) => Footprint::NOTHING,
            Root::Global(index) if self.is_private(location.root) => Footprint::of_private_global(index),
            _ => Footprint::of(location.regions, location.cell),
        })
    }

    /// Everything that some blocks write.
    pub fn writes_in(&self, graph: &Graph, blocks: &[Block]) -> Writes {
        let mut writes = Writes::default();
        for &value in blocks.iter().flat_map(|&block| &graph[block].insts) {
            if let Op::Call(callee) = graph[value].op {
                writes.by_calls |= self.world.summary(callee).writes;
            } else if writes.direct.len() <= MAX_TRACKED_WRITES {
                writes.direct.extend(self.written_by(graph, value));
            }
        }
        writes
    }

    pub fn is_clobbered(&self, graph: &Graph, location: &Location, writes: &Writes) -> bool {
        writes.direct.len() > MAX_TRACKED_WRITES
            || self.is_within(location, writes.by_calls)
            || writes.direct.iter().any(|written| self.may_overlap(graph, location, written))
    }
}

/// Beyond this many stores, a loop is taken to write everything.
const MAX_TRACKED_WRITES: usize = 256;

#[derive(Default)]
pub struct Writes {
    direct: Vec<Location>,
    by_calls: Footprint,
}
