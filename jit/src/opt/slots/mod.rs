//! Scalar replacement: keeps the pieces of a frame slot in variables instead of in memory.
//!
//! A slot qualifies if it is only accessed at constant offsets, apart from paths that end in a halt.
//! On the way to a halt it is written to memory after all.

mod layout;

use chplvm_bytecode::Regions;
use rustc_hash::FxHashSet;

use super::ssa::{construct_ssa, variables_live_at_entry};
use crate::analysis::Cfg;
use crate::ir::{Access, Block, Builder, Cell, ExitKind, Graph, Op, SlotHome, SlotId, Ty, Value, Var};
use layout::Layout;

const MAX_SLOT_BYTES: u32 = 256;
const MAX_EXPANDED_COPY: u32 = 64;

/// A slot, and an offset in it.
type Place = (SlotId, u32);

#[derive(Clone, Copy)]
struct Piece {
    offset: u32,
    cell: Cell,
    var: Var,
    is_written: bool,
}

pub fn replace_slots(graph: &mut Graph) -> bool {
    let is_exposed = |home| matches!(home, SlotHome::Interpreter { exposed: true, .. });
    let qualifies: Vec<bool> =
        graph.slots.iter().map(|s| s.size <= MAX_SLOT_BYTES && !is_exposed(s.home)).collect();
    if !qualifies.contains(&true) {
        return false;
    }
    let cfg = Cfg::new(graph);
    let doomed = cfg.doomed_blocks(graph);
    let (halting, live): (Vec<Block>, Vec<Block>) = cfg.order.iter().partition(|block| doomed[block.index()]);
    let mut survey = Survey { graph, layouts: vec![None; qualifies.len()], qualifies, copies: Vec::new() };
    live.iter().for_each(|&block| survey.visit(block));
    let layouts = survey.finish();

    let mut pieces = vec![Vec::new(); layouts.len()];
    for (pieces, layout) in pieces.iter_mut().zip(&layouts) {
        for shape in layout.iter().flat_map(Layout::shapes) {
            let var = graph.new_var(shape.cell.ty());
            pieces.push(Piece { offset: shape.offset, cell: shape.cell, var, is_written: shape.is_written });
        }
    }
    if graph.vars.is_empty() {
        return false;
    }
    let mut replacer = Replacer { graph, pieces };
    replacer.rewrite(&live, &halting);
    replacer.share_with_interpreter(&live);
    construct_ssa(graph);
    true
}

fn place_of(graph: &Graph, address: Value, offset: i32) -> Option<(SlotId, i64)> {
    let (base, constant) = graph.split_constant(address);
    let Op::Slot(slot) = graph[base].op else { return None };
    Some((slot, constant.wrapping_add(offset.into())))
}

struct Survey<'a> {
    graph: &'a Graph,
    qualifies: Vec<bool>,
    layouts: Vec<Option<Layout>>,
    /// The copies from one slot to another, with their sizes.
    copies: Vec<([Place; 2], u32)>,
}

impl Survey<'_> {
    fn visit(&mut self, block: Block) {
        let graph = self.graph;
        for &value in &graph[block].insts {
            let args = &graph[value].args;
            match graph[value].op {
                Op::Load(access) | Op::Store(access) => {
                    self.note(
                        args[0],
                        access.offset,
                        access.cell.bytes(),
                        Some(access.cell),
                        args.len() == 2,
                    );
                    args[1..].iter().for_each(|&stored| self.disqualify(stored));
                }
                Op::Copy { bytes, .. } | Op::Zero { bytes, .. } => {
                    let places = [0, 1].map(|side| self.note(*args.get(side)?, 0, bytes, None, side == 0));
                    if let [Some(to), Some(from)] = places {
                        self.copies.push(([to, from], bytes));
                    }
                }
                Op::Add if place_of(graph, value, 0).is_some() => {}
                _ => args.iter().for_each(|&arg| self.disqualify(arg)),
            }
        }
        graph[block].exit.uses().for_each(|arg| self.disqualify(arg));
    }

    fn note(
        &mut self,
        address: Value,
        offset: i32,
        bytes: u32,
        cell: Option<Cell>,
        writes: bool,
    ) -> Option<Place> {
        let (slot, offset) = place_of(self.graph, address, offset)?;
        let size = self.graph.slots[slot.index()].size;
        self.qualifies[slot.index()] &= (0..=i64::from(size) - i64::from(bytes)).contains(&offset);
        self.qualifies[slot.index()].then(|| {
            let layout = self.layouts[slot.index()].get_or_insert_with(|| Layout::new(size));
            layout.note(offset as u32, bytes, cell, writes);
            (slot, offset as u32)
        })
    }

    fn disqualify(&mut self, address: Value) {
        if let Some((slot, _)) = place_of(self.graph, address, 0) {
            self.qualifies[slot.index()] = false;
        }
    }

    /// Gives the layouts of the slots that qualify, cut alike on both sides of every copy.
    fn finish(self) -> Vec<Option<Layout>> {
        let layouts = self.layouts.into_iter().zip(self.qualifies);
        let mut layouts: Vec<_> = layouts.map(|(layout, qualifies)| layout.filter(|_| qualifies)).collect();
        loop {
            let mut changed = false;
            for &([a, b], bytes) in self.copies.iter().chain(self.copies.iter().rev()) {
                for (from, to) in [(a, b), (b, a)] {
                    let cuts = layouts[from.0.index()].as_ref().map(|layout| layout.cuts(from.1, bytes));
                    if let Some((layout, cuts)) = layouts[to.0.index()].as_mut().zip(cuts) {
                        changed |= layout.adopt_cuts(to.1, &cuts);
                    }
                }
            }
            if !changed {
                layouts.iter_mut().flatten().for_each(|layout| changed |= layout.cut_into_cells());
            }
            if !changed {
                return layouts;
            }
        }
    }
}

struct Replacer<'a> {
    graph: &'a mut Graph,
    /// Empty for a slot that stays in memory.
    pieces: Vec<Vec<Piece>>,
}

impl Replacer<'_> {
    fn rewrite(&mut self, live: &[Block], halting: &[Block]) {
        let wanted = self.slots_wanted_by_halts(halting);
        for &block in live {
            for value in self.graph.take_insts(block) {
                if self.rewrite_access(block, value).is_none() {
                    self.graph[block].insts.push(value);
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
    }

    /// For each block on the way to a halt, the replaced slots that it or a later block mentions.
    fn slots_wanted_by_halts(&self, halting: &[Block]) -> Vec<FxHashSet<SlotId>> {
        let mut wanted = vec![FxHashSet::default(); self.graph.block_count()];
        for &block in halting.iter().rev() {
            let data = &self.graph[block];
            let args = data.insts.iter().flat_map(|&value| self.graph[value].args.iter().copied());
            let mentioned =
                args.chain(data.exit.uses()).filter_map(|arg| Some(place_of(self.graph, arg, 0)?.0));
            let later = data.exit.successors().flat_map(|to| wanted[to.index()].iter().copied());
            wanted[block.index()] =
                mentioned.filter(|slot| !self.pieces[slot.index()].is_empty()).chain(later).collect();
        }
        wanted
    }

    /// Reads the interpreter's slots on entry, and writes back what it or the next entry may need.
    fn share_with_interpreter(&mut self, live: &[Block]) {
        let mut borrowed = Vec::new();
        for (index, slot) in self.graph.slots.iter_mut().enumerate() {
            if let SlotHome::Interpreter { exposed, shared, .. } = &mut slot.home
                && !self.pieces[index].is_empty()
            {
                borrowed.push((SlotId(index as u32), *shared));
                // What is left of the slot is its memory, which must not be replaced a second time.
                *exposed = true;
            }
        }
        if borrowed.is_empty() {
            return;
        }
        let is_carried = variables_live_at_entry(self.graph);
        let returns: Vec<Block> =
            live.iter().copied().filter(|&b| self.graph[b].exit.kind == ExitKind::Return).collect();
        for &block in &returns {
            for &(slot, shared) in &borrowed {
                self.write_out(block, slot, |piece| {
                    piece.is_written && (shared || is_carried[piece.var.index()])
                });
            }
        }
        let rest = self.graph.take_insts(Block::ENTRY);
        for (slot, _) in borrowed {
            let base = self.graph.floating(Op::Slot(slot), Ty::Int);
            let mut builder = self.graph.at(Block::ENTRY);
            for piece in &self.pieces[slot.index()] {
                let contents =
                    builder.load(Access::untyped(piece.cell, Regions::VARIABLE, piece.offset as i32), base);
                builder.set(piece.var, contents);
            }
        }
        self.graph[Block::ENTRY].insts.extend(rest);
    }

    fn write_out(&mut self, block: Block, slot: SlotId, is_needed: impl Fn(&Piece) -> bool) {
        let base = self.graph.floating(Op::Slot(slot), Ty::Int);
        let mut builder = self.graph.at(block);
        for piece in self.pieces[slot.index()].iter().filter(|piece| is_needed(piece)) {
            let contents = builder.get(piece.var);
            builder.store(Access::untyped(piece.cell, Regions::ALL, piece.offset as i32), base, contents);
        }
    }

    /// The pieces of a range in a replaced slot, with their offsets counted from its start.
    fn pieces_at(&self, address: Value, offset: i32, bytes: u32) -> Option<Vec<Piece>> {
        let (slot, start) = place_of(self.graph, address, offset)?;
        let (all, start) = (&self.pieces[slot.index()], start as u32);
        let within = all.iter().filter(|piece| piece.offset.wrapping_sub(start) < bytes);
        (!all.is_empty())
            .then(|| within.map(|&piece| Piece { offset: piece.offset - start, ..piece }).collect())
    }

    /// Gives `None` if the instruction touches no replaced slot.
    fn rewrite_access(&mut self, block: Block, value: Value) -> Option<()> {
        let (op, args) = (self.graph[value].op, self.graph[value].args.clone());
        match op {
            Op::Load(access) => {
                let pieces = self.pieces_at(args[0], access.offset, access.cell.bytes())?;
                let mut builder = self.graph.at(block);
                let contents = join(&mut builder, &pieces);
                let loaded = builder.reloaded(contents, access.cell, access.signed);
                self.graph.replace(value, loaded);
            }
            Op::Store(access) => {
                let pieces = self.pieces_at(args[0], access.offset, access.cell.bytes())?;
                split(&mut self.graph.at(block), &pieces, args[1]);
            }
            Op::Zero { bytes, .. } => {
                for piece in self.pieces_at(args[0], 0, bytes)? {
                    let zero = self.graph.constant(piece.cell.ty(), 0);
                    self.graph.at(block).set(piece.var, zero);
                }
            }
            Op::Copy { bytes, regions } => {
                let [to, from] = &[0, 1].map(|side| self.pieces_at(args[side], 0, bytes));
                let mut builder = self.graph.at(block);
                for (index, piece) in from.as_ref().or(to.as_ref())?.iter().enumerate() {
                    let access = |regions| Access::untyped(piece.cell, regions, piece.offset as i32);
                    let contents = match from {
                        Some(_) => builder.get(piece.var),
                        None => builder.load(access(Regions::ALL), args[1]),
                    };
                    match to {
                        Some(pieces) => split(&mut builder, &pieces[index..=index], contents),
                        None => builder.store(access(regions), args[0], contents),
                    }
                }
            }
            _ => return None,
        }
        Some(())
    }
}

/// The contents of adjoining pieces as one value.
fn join(builder: &mut Builder, pieces: &[Piece]) -> Value {
    if let [only] = pieces {
        return builder.get(only.var);
    }
    pieces.iter().fold(builder.graph.int(0), |word, piece| {
        let contents = builder.get(piece.var);
        let bits = builder.reloaded(contents, Cell::integer(piece.cell.bytes()), false);
        let placed = builder.with_constant(Op::Shl, bits, (8 * piece.offset).into());
        builder.binary(Op::Or, word, placed)
    })
}

/// Spreads one value over adjoining pieces.
fn split(builder: &mut Builder, pieces: &[Piece], value: Value) {
    for piece in pieces {
        let mut part = value;
        if pieces.len() > 1 {
            let bits = builder.bitcast(value, Ty::Int);
            part = builder.with_constant(Op::ShrU, bits, (8 * (piece.offset - pieces[0].offset)).into());
        }
        let part = builder.bitcast(part, piece.cell.ty());
        builder.set(piece.var, part);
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
