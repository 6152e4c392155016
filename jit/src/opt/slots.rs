//! Scalar replacement: keeps the pieces of a frame slot in variables instead of in memory.
//!
//! A slot qualifies if, apart from paths that end in a halt, it is only accessed at constant offsets
//! and no two accesses cut it differently. On the way to a halt it is written to memory after all.

use std::collections::BTreeMap;

use chplvm_bytecode::Regions;
use rustc_hash::FxHashSet;

use super::construct_ssa;
use crate::analysis::Cfg;
use crate::ir::{Access, Block, Builder, Cell, ExitKind, Graph, Op, SlotHome, SlotId, Ty, Value, Var};

const MAX_SLOT_BYTES: u32 = 256;
const MAX_EXPANDED_COPY: u32 = 64;

#[derive(Clone, Copy)]
struct Piece {
    cell: Cell,
    var: Option<Var>,
    /// The block of the first access, if that is a store which precedes all the others.
    defined_in: Option<Block>,
    is_written: bool,
}

/// Pieces by their offset. `None` for a slot that stays in memory.
type Layout = Option<BTreeMap<u32, Piece>>;

/// A place in a slot.
type Place = (SlotId, u32);

struct BlockMove {
    places: [Option<Place>; 2],
    bytes: u32,
}

struct Replacer<'a> {
    graph: &'a mut Graph,
    cfg: Cfg,
    doomed: Vec<bool>,
    layouts: Vec<Layout>,
}

pub fn replace_slots(graph: &mut Graph) -> bool {
    let qualifies = |home| !matches!(home, SlotHome::Interpreter { exposed: true, .. });
    let layouts: Vec<Layout> = graph
        .slots
        .iter()
        .map(|s| (s.size <= MAX_SLOT_BYTES && qualifies(s.home)).then(BTreeMap::new))
        .collect();
    if layouts.iter().all(Option::is_none) {
        return false;
    }
    let cfg = Cfg::new(graph);
    let doomed = cfg.doomed_blocks(graph);
    let mut replacer = Replacer { graph, cfg, doomed, layouts };
    let moves = replacer.survey();
    replacer.cut_moved_ranges(&moves);
    if !replacer.make_variables() {
        return false;
    }
    replacer.rewrite();
    construct_ssa(graph);
    true
}

fn place_of(graph: &Graph, address: Value, offset: i32) -> Option<(SlotId, i64)> {
    let (base, constant) = graph.split_constant(address);
    let Op::Slot(slot) = graph[base].op else { return None };
    Some((slot, constant.wrapping_add(offset.into())))
}

impl Replacer<'_> {
    fn live_blocks(&self) -> Vec<Block> {
        self.cfg.order.iter().copied().filter(|block| !self.doomed[block.index()]).collect()
    }

    /// The place of an access to a slot that still qualifies.
    fn place(&mut self, address: Value, offset: i32, bytes: u32) -> Option<Place> {
        let (slot, offset) = place_of(self.graph, address, offset)?;
        let room = i64::from(self.graph.slots[slot.index()].size) - i64::from(bytes);
        if !(0..=room).contains(&offset) {
            self.layouts[slot.index()] = None;
        }
        self.layouts[slot.index()].is_some().then_some((slot, offset as u32))
    }

    fn disqualify(&mut self, address: Value) {
        if let Some((slot, _)) = place_of(self.graph, address, 0) {
            self.layouts[slot.index()] = None;
        }
    }

    /// Notes the scalar accesses and the escapes, and lists the block moves.
    fn survey(&mut self) -> Vec<BlockMove> {
        let mut moves = Vec::new();
        for block in self.live_blocks() {
            for position in 0..self.graph[block].insts.len() {
                let value = self.graph[block].insts[position];
                let (op, args) = (self.graph[value].op, self.graph[value].args.clone());
                match op {
                    Op::Load(access) | Op::Store(access) => {
                        if let Some(place) = self.place(args[0], access.offset, access.cell.bytes()) {
                            self.note_access(place, access, block, args.len() == 2);
                        }
                        args[1..].iter().for_each(|&stored| self.disqualify(stored));
                    }
                    Op::Copy { bytes, .. } | Op::Zero { bytes, .. } => {
                        let places = [0, 1].map(|side| self.place(*args.get(side)?, 0, bytes));
                        moves.push(BlockMove { places, bytes });
                    }
                    Op::Add if place_of(self.graph, value, 0).is_some() => {}
                    _ => args.iter().for_each(|&arg| self.disqualify(arg)),
                }
            }
            let uses: Vec<Value> = self.graph[block].exit.uses().collect();
            uses.into_iter().for_each(|arg| self.disqualify(arg));
        }
        moves
    }

    fn note_access(&mut self, place: Place, access: Access, block: Block, is_store: bool) {
        let is_new = self.add_piece(place, access.cell);
        if let Some(piece) =
            self.layouts[place.0.index()].as_mut().and_then(|pieces| pieces.get_mut(&place.1))
        {
            piece.is_written |= is_store;
            piece.defined_in = match is_new {
                true => is_store.then_some(block),
                false => piece.defined_in.filter(|&first| self.cfg.dominates(first, block)),
            };
            if !access.untyped {
                piece.cell = access.cell;
            }
        }
    }

    /// Says whether the piece is new. One that clashes with another disqualifies the slot.
    fn add_piece(&mut self, (slot, offset): Place, cell: Cell) -> bool {
        let Some(pieces) = &mut self.layouts[slot.index()] else { return false };
        match pieces.range(..offset + cell.bytes()).next_back() {
            Some((&start, piece)) if start == offset && piece.cell.bytes() == cell.bytes() => return false,
            Some((&start, piece)) if start + piece.cell.bytes() > offset => {
                self.layouts[slot.index()] = None;
                return false;
            }
            _ => pieces.insert(offset, Piece { cell, var: None, defined_in: None, is_written: false }),
        };
        true
    }

    /// The pieces that start within a range, by their distance from its start.
    fn pieces_in(&self, (slot, offset): Place, bytes: u32) -> Vec<(u32, Piece)> {
        let pieces =
            self.layouts[slot.index()].iter().flat_map(|pieces| pieces.range(offset..offset + bytes));
        pieces.map(|(&start, &piece)| (start - offset, piece)).collect()
    }

    /// Cuts every moved range wholly into pieces, and alike on both sides of a copy.
    fn cut_moved_ranges(&mut self, moves: &[BlockMove]) {
        self.share_cuts(moves);
        for BlockMove { places, bytes } in moves {
            places.iter().flatten().for_each(|&place| self.fill_gaps(place, *bytes));
        }
        self.share_cuts(moves);
        for BlockMove { places, bytes } in moves {
            for (side, &(slot, offset)) in
                places.iter().enumerate().filter_map(|(i, p)| Some((i, p.as_ref()?)))
            {
                let covered: u32 =
                    self.pieces_in((slot, offset), *bytes).iter().map(|p| p.1.cell.bytes()).sum();
                let starts_cleanly = self.pieces_in((slot, offset), 1).len() == 1;
                match &mut self.layouts[slot.index()] {
                    Some(pieces) if covered == *bytes && starts_cleanly => {
                        for (_, piece) in pieces.range_mut(offset..offset + bytes) {
                            piece.is_written |= side == 0;
                            piece.defined_in = None;
                        }
                    }
                    layout => *layout = None,
                }
            }
        }
    }

    fn share_cuts(&mut self, moves: &[BlockMove]) {
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for BlockMove { places, bytes } in moves.iter().chain(moves.iter().rev()) {
                let [Some(a), Some(b)] = *places else { continue };
                for (from, to) in [(a, b), (b, a)] {
                    for (distance, piece) in self.pieces_in(from, *bytes) {
                        if distance + piece.cell.bytes() <= *bytes {
                            changed |= self.add_piece((to.0, to.1 + distance), piece.cell);
                        }
                    }
                }
            }
        }
    }

    fn fill_gaps(&mut self, place: Place, bytes: u32) {
        let taken =
            self.pieces_in(place, bytes).into_iter().map(|(start, p)| (start, start + p.cell.bytes()));
        let mut position = 0;
        for (start, end) in taken.chain([(bytes, bytes)]) {
            while position < start {
                let alignment = 1 << (place.1 + position).trailing_zeros().min(3);
                let cell = Cell::integer((start - position).min(alignment));
                self.add_piece((place.0, place.1 + position), cell);
                position += cell.bytes();
            }
            position = end;
        }
    }

    fn make_variables(&mut self) -> bool {
        let mut any = false;
        for layout in &mut self.layouts {
            layout.take_if(|pieces| pieces.is_empty());
            for piece in layout.iter_mut().flat_map(|pieces| pieces.values_mut()) {
                piece.var = Some(self.graph.new_var(piece.cell.ty()));
                any = true;
            }
        }
        any
    }

    fn rewrite(&mut self) {
        let wanted = self.slots_wanted_by_halts();
        let borrowed: Vec<SlotId> = (0..self.layouts.len() as u32)
            .map(SlotId)
            .filter(|slot| {
                self.layouts[slot.index()].is_some() && self.graph.slots[slot.index()].home != SlotHome::Stack
            })
            .collect();
        for block in self.live_blocks() {
            let insts = self.graph.take_insts(block);
            if block == Block::ENTRY {
                borrowed.iter().for_each(|&slot| self.read_in(slot));
            }
            for value in insts {
                if self.rewrite_access(block, value).is_none() {
                    self.graph[block].insts.push(value);
                }
            }
            if self.graph[block].exit.kind == ExitKind::Return {
                for &slot in &borrowed {
                    let shared = matches!(
                        self.graph.slots[slot.index()].home,
                        SlotHome::Interpreter { shared: true, .. }
                    );
                    self.write_out(block, slot, |piece| {
                        piece.is_written && (shared || piece.defined_in.is_none())
                    });
                }
            }
            for edge in self.graph.edges(block) {
                let slots = &wanted[self.graph[edge].to.index()];
                if !slots.is_empty() {
                    let middle = self.graph.split_edge(edge);
                    slots.iter().for_each(|&slot| self.write_out(middle, slot, |_| true));
                }
            }
        }
        // What is left of these slots is their memory, which must not be replaced a second time.
        for slot in borrowed {
            if let SlotHome::Interpreter { exposed, .. } = &mut self.graph.slots[slot.index()].home {
                *exposed = true;
            }
        }
    }

    /// For each doomed block, the replaced slots that it or a later block mentions.
    fn slots_wanted_by_halts(&self) -> Vec<FxHashSet<SlotId>> {
        let mut wanted = vec![FxHashSet::default(); self.graph.block_count()];
        for &block in self.cfg.order.iter().rev().filter(|block| self.doomed[block.index()]) {
            let data = &self.graph[block];
            let args = data.insts.iter().flat_map(|&value| self.graph[value].args.iter().copied());
            let mentioned =
                args.chain(data.exit.uses()).filter_map(|arg| Some(place_of(self.graph, arg, 0)?.0));
            let later = data.exit.successors().flat_map(|to| wanted[to.index()].iter().copied());
            wanted[block.index()] =
                mentioned.filter(|slot| self.layouts[slot.index()].is_some()).chain(later).collect();
        }
        wanted
    }

    fn read_in(&mut self, slot: SlotId) {
        let base = self.graph.floating(Op::Slot(slot), Ty::Int);
        for (offset, piece) in self.pieces_in((slot, 0), MAX_SLOT_BYTES) {
            let mut builder = self.graph.at(Block::ENTRY);
            let value = builder.load(Access::untyped(piece.cell, Regions::VARIABLE, offset as i32), base);
            piece.set(&mut builder, value);
        }
    }

    fn write_out(&mut self, block: Block, slot: SlotId, is_needed: impl Fn(&Piece) -> bool) {
        let base = self.graph.floating(Op::Slot(slot), Ty::Int);
        for (offset, piece) in
            self.pieces_in((slot, 0), MAX_SLOT_BYTES).into_iter().filter(|p| is_needed(&p.1))
        {
            let mut builder = self.graph.at(block);
            let value = piece.get(&mut builder);
            builder.store(Access::untyped(piece.cell, Regions::ALL, offset as i32), base, value);
        }
    }

    /// Gives `None` if the instruction touches no replaced slot.
    fn rewrite_access(&mut self, block: Block, value: Value) -> Option<()> {
        let (op, args) = (self.graph[value].op, self.graph[value].args.clone());
        match op {
            Op::Load(access) | Op::Store(access) => {
                let (slot, offset) = self.place(args[0], access.offset, access.cell.bytes())?;
                let piece = self.layouts[slot.index()].as_ref()?[&offset];
                let mut builder = self.graph.at(block);
                if let Some(&stored) = args.get(1) {
                    piece.set(&mut builder, stored);
                } else {
                    let contents = piece.get(&mut builder);
                    let loaded = builder.reloaded(contents, access.cell, access.signed);
                    self.graph.replace(value, loaded);
                }
            }
            Op::Zero { bytes, .. } => {
                let place = self.place(args[0], 0, bytes)?;
                for (_, piece) in self.pieces_in(place, bytes) {
                    let zero = self.graph.constant(piece.cell.ty(), 0);
                    piece.set(&mut self.graph.at(block), zero);
                }
            }
            Op::Copy { bytes, regions } => {
                let sides =
                    [0, 1].map(|side| self.place(args[side], 0, bytes).map(|p| self.pieces_in(p, bytes)));
                let [to, from] = &sides;
                let mut builder = self.graph.at(block);
                for (index, &(distance, piece)) in from.as_ref().or(to.as_ref())?.iter().enumerate() {
                    let access = |regions| Access::untyped(piece.cell, regions, distance as i32);
                    let contents = match from {
                        Some(_) => piece.get(&mut builder),
                        None => builder.load(access(Regions::ALL), args[1]),
                    };
                    match to {
                        Some(pieces) => pieces[index].1.set(&mut builder, contents),
                        None => builder.store(access(regions), args[0], contents),
                    }
                }
            }
            _ => return None,
        }
        Some(())
    }
}

impl Piece {
    fn get(&self, builder: &mut Builder) -> Value {
        builder.get(self.var.expect("every piece has a variable by now"))
    }

    fn set(&self, builder: &mut Builder, value: Value) {
        let value = builder.bitcast(value, self.cell.ty());
        builder.set(self.var.expect("every piece has a variable by now"), value);
    }
}

/// Turns short block moves into loads and stores, which later passes can see through.
pub fn expand_copies(graph: &mut Graph) -> bool {
    let mut changed = false;
    for block in graph.blocks() {
        for value in graph.take_insts(block) {
            let (Op::Copy { bytes: bytes @ ..=MAX_EXPANDED_COPY, regions }
            | Op::Zero { bytes: bytes @ ..=MAX_EXPANDED_COPY, regions }) = graph[value].op
            else {
                graph[block].insts.push(value);
                continue;
            };
            let (args, zero) = (graph[value].args.clone(), graph.int(0));
            let mut builder = graph.at(block);
            let mut parts = Vec::new();
            let mut offset = 0;
            while offset < bytes {
                let access = Access::untyped(Cell::integer(bytes - offset), Regions::ALL, offset as i32);
                parts.push((access, args.get(1).map_or(zero, |&source| builder.load(access, source))));
                offset += access.cell.bytes();
            }
            for (access, contents) in parts {
                builder.store(Access { regions, ..access }, args[0], contents);
            }
            changed = true;
        }
    }
    changed
}
