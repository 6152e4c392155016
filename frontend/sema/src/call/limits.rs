//! Stops instantiation that would never end, before it takes much time or memory.

use crate::common::*;
use crate::failure::Weight;

/// How many instantiations of one routine may be under way, each within the last.
const DEEPEST_RECURSION: u32 = 1000;
/// From this depth on, a recursion may add only `RECURSION_BUDGET` to the program's size. That ends
/// one that branches or grows long before it is deep.
const SUSPECT_RECURSION: u32 = 16;
const RECURSION_BUDGET: usize = 400_000;
const MOST_STACK_BYTES: usize = 256 << 20;

/// The routines whose signatures or bodies are being resolved.
#[derive(Default)]
pub struct Descent {
    depth: u32,
    stack_start: usize,
    /// The outermost suspect recursion, and the program's size when it became so.
    suspect: Option<(ProcId, usize)>,
    /// Kept until the descent is over, so that no other overload starts the same recursion again.
    runaway: Option<String>,
}

impl Sema<'_> {
    /// Resolves a part of a routine, which may lead to other routines.
    pub(super) fn descend<T>(&mut self, proc: ProcId, work: impl FnOnce(&mut Self) -> T) -> Result<T> {
        let stack = std::ptr::from_ref(&proc).addr();
        if self.calls.descent.depth == 0 {
            self.calls.descent = Descent { stack_start: stack, ..Descent::default() };
        }
        if let Some(message) = self.calls.descent.runaway.take().or_else(|| self.excess(proc, stack)) {
            let failure = self.error(&message).weighing(Weight::Runaway);
            self.calls.descent.runaway = Some(message);
            return Err(failure);
        }
        let outer = self.calls.descent.suspect;
        if self.proc(proc).under_way == SUSPECT_RECURSION {
            self.calls.descent.suspect = outer.or(Some((proc, self.program_size())));
        }
        self.calls.descent.depth += 1;
        self.calls.procs[proc.index()].under_way += 1;
        let result = work(self);
        self.calls.procs[proc.index()].under_way -= 1;
        self.calls.descent.depth -= 1;
        self.calls.descent.suspect = outer;
        Ok(result)
    }

    fn excess(&self, proc: ProcId, stack: usize) -> Option<String> {
        let descent = &self.calls.descent;
        let is_out_of_stack = descent.stack_start.abs_diff(stack) > MOST_STACK_BYTES;
        match descent.suspect {
            Some((suspect, size))
                if is_out_of_stack
                    || self.proc(proc).under_way >= DEEPEST_RECURSION
                    || self.program_size() > size + RECURSION_BUDGET =>
            {
                Some(format!("'{}' is instantiated too deeply", self.proc(suspect).ast.name))
            }
            _ if is_out_of_stack => {
                Some(format!("the chain of calls that leads to '{}' is too long", self.proc(proc).ast.name))
            }
            _ => None,
        }
    }

    /// Roughly in proportion to the time and memory that resolution has taken.
    fn program_size(&self) -> usize {
        self.vars.len() + self.scopes.len() + 4 * self.instances.len()
    }
}
