//! Packs the virtual registers into few real ones.
//!
//! The two sides of a move are first made one register wherever that is safe, which is what puts each
//! result straight into its variable. A linear scan then reuses registers whose lives have ended.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use chplvm_bytecode::RegClass;
use chplvm_syntax::Diagnostic;
use smallvec::SmallVec;

use super::gap_list::GapList;
use super::liveness;
use crate::ir::{Block, Function, Kind, Operand, Reg};

/// An instruction reads at an even position and writes at the next.
type Position = u32;

/// Where the parameters are written, before the first instruction.
const ENTRY: Position = 1;

/// Only a function with about this many values live throughout gets an inexact answer.
const LIVENESS_PATIENCE: usize = 128;

#[derive(Clone, Copy)]
struct Range {
    start: Position,
    end: Position,
}

#[derive(Clone, Copy)]
struct Write {
    position: Position,
    /// The register that it copies, if it is a move.
    source: Option<Reg>,
}

/// A life as the backward walk finds it, latest first.
#[derive(Clone, Default)]
struct Sightings {
    ranges: SmallVec<[Range; 2]>,
    writes: SmallVec<[Write; 2]>,
    /// Its one range is the whole function.
    is_permanent: bool,
}

impl Sightings {
    fn add_earlier(&mut self, start: Position, end: Position) {
        match self.ranges.last_mut() {
            Some(later) if later.start <= end => later.start = start,
            _ => self.ranges.push(Range { start, end }),
        }
    }

    fn into_life(mut self) -> Life {
        self.ranges.reverse();
        self.writes.reverse();
        Life { ranges: self.ranges.into(), writes: self.writes.into() }
    }
}

/// Both lists rise. Moves are joined in order, so each change is near the last.
#[derive(Default)]
struct Life {
    ranges: GapList<Range>,
    writes: GapList<Write>,
}

impl Life {
    fn covers(&self, position: Position) -> bool {
        let index = self.ranges.partition_point(|range| range.end <= position);
        self.ranges.get(index).is_some_and(|range| range.start <= position)
    }

    fn writes_in(&self, range: Range) -> impl Iterator<Item = &Write> {
        let first = self.writes.partition_point(|write| write.position < range.start);
        self.writes.iter_from(first).take_while(move |write| write.position < range.end)
    }

    fn add_range(&mut self, mut new: Range) {
        let first = self.ranges.partition_point(|range| range.end < new.start);
        let end = self.ranges.partition_point(|range| range.start <= new.end);
        if first < end {
            new.start = new.start.min(self.ranges[first].start);
            new.end = new.end.max(self.ranges[end - 1].end);
        }
        self.ranges.replace(first..end, new);
    }
}

pub fn allocate(function: &mut Function) -> Result<(), Diagnostic> {
    let mut groups =
        Groups { lives: lives(function), leaders: (0..function.classes.len() as u32).map(Reg).collect() };
    // The moves that run most often get the first chance.
    for in_loop in [true, false] {
        let blocks = function.order.iter().map(|id| &function.blocks[id.index()]);
        for block in blocks.filter(|block| (block.preheader.is_some() && !block.is_cold) == in_loop) {
            for instr in &block.instrs {
                if let Kind::Move { dst, src: Operand::Reg(src) } = instr.kind {
                    groups.try_to_join(dst, src);
                }
            }
        }
    }
    let (assigned, classes) = scan(function, &mut groups);
    if classes.len() > usize::from(u16::MAX) {
        let message = format!("'{}' is too large: it needs more than {} registers", function.name, u16::MAX);
        return Err(Diagnostic::error(function.span, message).with_hint("split it into smaller routines"));
    }
    let mut rename = |reg: &mut Reg| *reg = assigned[groups.leader(*reg).index()];
    function.params.iter_mut().for_each(&mut rename);
    for &id in &function.order {
        rename_in(&mut function.blocks[id.index()], &mut rename);
    }
    function.classes = classes;
    Ok(())
}

fn rename_in(block: &mut Block, rename: &mut impl FnMut(&mut Reg)) {
    block.for_each_operand(|operand| {
        if let Operand::Reg(reg) = operand {
            rename(reg);
        }
    });
    if let crate::ir::Exit::Loop { counter, .. } = &mut block.exit {
        rename(counter);
    }
    block.instrs.retain_mut(|instr| {
        instr.kind.results().iter_mut().for_each(&mut *rename);
        match instr.kind {
            Kind::Move { dst, src } => src != dst.into(),
            Kind::Undefined(_) => false,
            _ => true,
        }
    });
}

/// Works out each register's life, and removes the writes that nothing reads.
fn lives(function: &mut Function) -> Vec<Life> {
    let liveness::Liveness { live_out, permanent } = liveness::analyse(function, LIVENESS_PATIENCE);
    let count = function.classes.len();
    let mut walk = BackwardWalk {
        lives: vec![Sightings::default(); count],
        ends: vec![None; count],
        opened: Vec::new(),
    };
    let length: usize = function.order.iter().map(|id| function.blocks[id.index()].instrs.len() + 1).sum();
    let mut position = ENTRY + 1 + 2 * length as Position;
    for reg in permanent {
        let start = if function.params.contains(&reg) { ENTRY } else { ENTRY + 1 };
        walk.lives[reg.index()].ranges.push(Range { start, end: position });
        (walk.lives[reg.index()].is_permanent, walk.ends[reg.index()]) = (true, Some(position));
    }
    for &id in function.order.iter().rev() {
        let block = &mut function.blocks[id.index()];
        live_out[id.index()].iter().for_each(|&reg| walk.read(reg, position - 1));
        position -= 2;
        if let Some(counter) = block.exit.counter() {
            walk.write(counter, position + 1, None);
            walk.read(counter, position);
        }
        block
            .exit
            .operands()
            .iter()
            .filter_map(|operand| operand.reg())
            .for_each(|reg| walk.read(reg, position));
        for instr in block.instrs.iter_mut().rev() {
            position -= 2;
            walk.instruction(&mut instr.kind, position);
        }
        while let Some(reg) = walk.opened.pop() {
            if let Some(end) = walk.ends[reg.index()].take() {
                walk.lives[reg.index()].add_earlier(position, end);
            }
        }
    }
    function.params.iter().for_each(|&param| walk.write(param, ENTRY, None));
    walk.lives.into_iter().map(Sightings::into_life).collect()
}

struct BackwardWalk {
    lives: Vec<Sightings>,
    /// For each register that is live here, where that stretch of its life ends.
    ends: Vec<Option<Position>>,
    opened: Vec<Reg>,
}

impl BackwardWalk {
    fn instruction(&mut self, kind: &mut Kind, position: Position) {
        match (kind.pure_result(), &*kind) {
            (Some(dst), _) if self.ends[dst.index()].is_none() => return *kind = Kind::Undefined(dst),
            (Some(dst), Kind::Undefined(_)) => return self.begin(dst, position + 1),
            (_, &Kind::Move { dst, src }) => self.write(dst, position + 1, src.reg()),
            _ => kind.results().iter().for_each(|&reg| self.write(reg, position + 1, None)),
        }
        kind.for_each_operand(|operand| operand.reg().into_iter().for_each(|reg| self.read(reg, position)));
    }

    fn read(&mut self, reg: Reg, position: Position) {
        if self.ends[reg.index()].is_none() {
            self.ends[reg.index()] = Some(position + 1);
            self.opened.push(reg);
        }
    }

    fn begin(&mut self, reg: Reg, position: Position) {
        if self.lives[reg.index()].is_permanent {
            return;
        }
        let end = self.ends[reg.index()].take().unwrap_or(position + 1);
        self.lives[reg.index()].add_earlier(position, end);
    }

    fn write(&mut self, reg: Reg, position: Position, source: Option<Reg>) {
        self.begin(reg, position);
        self.lives[reg.index()].writes.push(Write { position, source });
    }
}

/// Sets of registers that will be one. The leader of each holds the life of the whole set.
struct Groups {
    leaders: Vec<Reg>,
    lives: Vec<Life>,
}

impl Groups {
    /// The smaller group always joins the larger, so the chain is short.
    fn leader(&self, mut reg: Reg) -> Reg {
        while self.leaders[reg.index()] != reg {
            reg = self.leaders[reg.index()];
        }
        reg
    }

    /// Joins two groups, unless one is given a value of its own while the other is live.
    fn try_to_join(&mut self, first: Reg, second: Reg) {
        let mut pair = [self.leader(first), self.leader(second)];
        pair.sort_by_key(|reg| self.lives[reg.index()].ranges.len() + self.lives[reg.index()].writes.len());
        let [small, large] = pair.map(|reg| &self.lives[reg.index()]);
        let is_new_value = |write: &&Write| write.source.is_none_or(|reg| !pair.contains(&self.leader(reg)));
        if pair[0] == pair[1]
            || small.writes.iter().filter(is_new_value).any(|write| large.covers(write.position))
            || small.ranges.iter().any(|&range| large.writes_in(range).any(|write| is_new_value(&write)))
        {
            return;
        }
        let writes: SmallVec<[Write; 2]> = small.writes.iter().filter(is_new_value).copied().collect();
        let ranges = std::mem::take(&mut self.lives[pair[0].index()]).ranges;
        let large = &mut self.lives[pair[1].index()];
        ranges.iter().for_each(|&range| large.add_range(range));
        for write in writes {
            let place = large.writes.partition_point(|other| other.position < write.position);
            large.writes.replace(place..place, write);
        }
        self.leaders[pair[0].index()] = pair[1];
    }
}

/// The real register of each leader, and the class of each real register.
fn scan(function: &Function, groups: &mut Groups) -> (Vec<Reg>, Vec<RegClass>) {
    let mut classes = vec![RegClass::Int; chplvm_bytecode::Reg::FIRST_PARAM.index()];
    let mut assigned = vec![Reg(0); function.classes.len()];
    let hull = |reg: Reg| {
        let ranges = &groups.lives[reg.index()].ranges;
        Some((ranges.get(0)?.start, ranges.iter().next_back()?.end, reg))
    };
    // The parameters come first and in order, while no register is free, so they get the right ones.
    let mut intervals: Vec<_> =
        function.params.iter().filter_map(|&param| hull(groups.leader(param))).collect();
    intervals.extend((0..assigned.len() as u32).map(Reg).filter_map(hull).filter(|hull| hull.0 > ENTRY));
    intervals[function.params.len()..].sort_unstable();
    let mut active: BinaryHeap<Reverse<(Position, Reg)>> = BinaryHeap::new();
    let mut free: [Vec<Reg>; 3] = Default::default();
    for (start, end, reg) in intervals {
        while let Some(&Reverse((_, ended))) = active.peek().filter(|first| first.0.0 <= start) {
            free[classes[ended.index()] as usize].push(ended);
            active.pop();
        }
        let class = function.classes[reg.index()];
        let real = free[class as usize].pop().unwrap_or_else(|| {
            classes.push(class);
            Reg(classes.len() as u32 - 1)
        });
        assigned[reg.index()] = real;
        active.push(Reverse((end, real)));
    }
    (assigned, classes)
}
