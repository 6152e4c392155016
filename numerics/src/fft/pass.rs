//! The transform of every line along one axis.
//!
//! Strided lines are gathered into a buffer in batches of neighbours, so that each cache line is fetched once.

use std::ops::Range;

use super::line::{Elements, Line};

/// The `f64`s in a cache line.
const CACHE_LINE: usize = 8;
/// A batch aims at this many `f64`s side by side, and at no more than `BATCH_SIZE` in all.
const BATCH_WIDTH: usize = 64;
const BATCH_SIZE: usize = 1 << 15;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Input,
    Output,
}

#[derive(Clone, Copy)]
pub struct Loop {
    pub count: usize,
    pub source_step: isize,
    pub target_step: isize,
}

pub struct Pass {
    line: Line,
    source: Side,
    target: Side,
    along: Loop,
    /// The innermost loop, whose lines are taken `batch` at a time.
    across: Loop,
    batch: usize,
    /// The other loops, outermost first.
    loops: Vec<Loop>,
}

#[derive(Default)]
pub struct Workspace(Vec<f64>);

impl Workspace {
    /// Two buffers that start at cache lines.
    fn buffers(&mut self, first: usize, second: usize) -> (&mut [f64], &mut [f64]) {
        let padded = first.next_multiple_of(CACHE_LINE);
        if self.0.len() < padded + second + CACHE_LINE {
            self.0 = vec![0.0; padded + second + CACHE_LINE];
        }
        let start = self.0.as_ptr().addr().wrapping_neg() / size_of::<f64>() % CACHE_LINE;
        let (front, back) = self.0[start..].split_at_mut(padded);
        (&mut front[..first], &mut back[..second])
    }
}

/// Some lines in memory.
#[derive(Clone, Copy)]
struct Lines {
    start: *mut f64,
    element_step: isize,
    line_step: isize,
}

impl Lines {
    fn at(self, line: usize, element: usize) -> *mut f64 {
        self.start.wrapping_offset(line as isize * self.line_step + element as isize * self.element_step)
    }
}

impl Pass {
    pub fn new(line: Line, (source, target): (Side, Side), along: Loop, mut loops: Vec<Loop>) -> Pass {
        let across = loops.pop().unwrap_or(Loop { count: 1, source_step: 0, target_step: 0 });
        let narrowest = CACHE_LINE / line.output.width();
        let batch = (BATCH_WIDTH / line.output.width()).min(BATCH_SIZE / line.room()).max(narrowest);
        let mut pass = Pass { line, source, target, along, across, batch: batch.min(across.count), loops };
        if pass.works_in_target() {
            pass.batch = (BATCH_SIZE / 8 / pass.line.room()).clamp(1, across.count);
        }
        pass
    }

    pub fn batches(&self) -> usize {
        self.loops.iter().map(|it| it.count).product::<usize>() * self.across.count.div_ceil(self.batch)
    }

    /// Whether the target's lines are contiguous and can hold the input, which saves the buffer.
    fn works_in_target(&self) -> bool {
        let Line { input, output, .. } = self.line;
        input.is_complex == output.is_complex
            && [self.along.source_step, self.along.target_step] == [output.width() as isize; 2]
    }

    /// # Safety
    /// As for `numerics_fft_run`.
    pub unsafe fn run(
        &self,
        batches: Range<usize>,
        input: *mut f64,
        output: *mut f64,
        workspace: &mut Workspace,
    ) {
        let Pass { line, along, across, .. } = self;
        let room = line.room();
        // The padding keeps lines whose size is a power of two from competing for the same sets of the cache.
        let pitch = room.next_multiple_of(2 * CACHE_LINE) + CACHE_LINE;
        let in_target = self.works_in_target();
        let (buffer, scratch) =
            workspace.buffers(if in_target { 0 } else { self.batch * pitch }, line.scratch);
        let [source, target] =
            [self.source, self.target].map(|side| if side == Side::Input { input } else { output });

        for batch in batches {
            let (count, source_offset, target_offset) = self.locate(batch);
            let start = source.wrapping_offset(source_offset);
            let from = Lines { start, element_step: along.source_step, line_step: across.source_step };
            let start = target.wrapping_offset(target_offset);
            let to = Lines { start, element_step: along.target_step, line_step: across.target_step };
            if in_target {
                for k in 0..count {
                    // SAFETY: both lines are `room` contiguous reals, which only this task uses.
                    unsafe {
                        if from.at(k, 0) != to.at(k, 0) {
                            std::ptr::copy(from.at(k, 0), to.at(k, 0), room);
                        }
                        (line.kernel)(std::slice::from_raw_parts_mut(to.at(k, 0), room), scratch);
                    }
                }
                continue;
            }
            let lines_of = |buffer: &mut [f64], elements: Elements| Lines {
                start: buffer.as_mut_ptr(),
                element_step: elements.width() as isize,
                line_step: pitch as isize,
            };
            // SAFETY: the buffer has room for a batch, and the caller answers for the source.
            unsafe { copy(from, lines_of(buffer, line.input), count, line.input) };
            for padded in buffer.chunks_exact_mut(pitch).take(count) {
                (line.kernel)(&mut padded[..room], scratch);
            }
            // SAFETY: likewise for the target.
            unsafe { copy(lines_of(buffer, line.output), to, count, line.output) };
        }
    }

    /// The number of lines in a batch, and where the first one starts in the source and in the target.
    fn locate(&self, batch: usize) -> (usize, isize, isize) {
        let per_row = self.across.count.div_ceil(self.batch);
        let (mut rest, first) = (batch / per_row, batch % per_row * self.batch);
        let mut source = first as isize * self.across.source_step;
        let mut target = first as isize * self.across.target_step;
        for level in self.loops.iter().rev() {
            source += (rest % level.count) as isize * level.source_step;
            target += (rest % level.count) as isize * level.target_step;
            rest /= level.count;
        }
        (self.batch.min(self.across.count - first), source, target)
    }
}

/// # Safety
/// Both hold `count` lines of such elements.
unsafe fn copy(from: Lines, to: Lines, count: usize, elements: Elements) {
    // SAFETY: the caller's promise.
    unsafe {
        if elements.is_complex {
            copy_as::<[f64; 2]>(from, to, count, elements.count);
        } else {
            copy_as::<f64>(from, to, count, elements.count);
        }
    }
}

unsafe fn copy_as<T: Copy>(from: Lines, to: Lines, lines: usize, length: usize) {
    // SAFETY: the caller of `copy` promises that these are in bounds.
    let transfer =
        |line, element| unsafe { *to.at(line, element).cast::<T>() = *from.at(line, element).cast() };
    if [from, to].iter().all(|side| lines == 1 || side.element_step.abs() <= side.line_step.abs()) {
        (0..lines).for_each(|line| (0..length).for_each(|element| transfer(line, element)));
        return;
    }
    // Four elements of each line at a time fill a cache line of the buffer.
    const RUN: usize = 4;
    for first in (0..length - length % RUN).step_by(RUN) {
        (0..lines).for_each(|line| (0..RUN).for_each(|k| transfer(line, first + k)));
    }
    for element in length - length % RUN..length {
        (0..lines).for_each(|line| transfer(line, element));
    }
}
