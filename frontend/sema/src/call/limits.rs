//! Stops instantiation that would never end, before it takes much time or memory.

use crate::aggregate::AggDeclId;
use crate::common::*;
use crate::failure::Weight;

/// How many instantiations of one routine may be under way, each within the last.
const DEEPEST_RECURSION: u32 = 1000;
/// From this depth on, a recursion may add only `RECURSION_BUDGET` to the program's size. That ends
/// one that branches or grows long before it is deep.
const SUSPECT_RECURSION: u32 = 16;
const RECURSION_BUDGET: usize = 400_000;
const MOST_STACK_BYTES: usize = 256 << 20;
/// Expressions reach this only if one needs its own value, in a way that no closer check has seen.
const MOST_EXPRESSION_STACK_BYTES: usize = 512 << 20;

/// The routines whose signatures or bodies are being resolved.
#[derive(Default)]
pub struct Descent {
    depth: u32,
    stack_start: usize,
    /// The outermost suspect recursion, with the program's size and the depth when it became so.
    suspect: Option<(ProcId, usize, u32)>,
    /// The cost of looking for routines at each of the callers within it.
    lookups: usize,
    /// Kept until the descent is over, so that no other overload starts the same recursion again.
    runaway: Option<String>,
}

/// Counts the types that overrides and deinitializers instantiate. Those are resolved one after
/// another, so they can lead to each other without any descent.
pub struct LateTypes {
    seen: usize,
    counts: FxHashMap<AggDeclId, u32>,
}

impl Sema<'_> {
    /// Resolves an expression, unless the stack is running out.
    pub fn within_stack<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = self.calls.outermost_expression;
        let here = std::ptr::from_ref(&outer).addr();
        if outer.is_some_and(|start| start.abs_diff(here) > MOST_EXPRESSION_STACK_BYTES) {
            return Err(self
                .error("the meaning of this expression depends on itself")
                .weighing(Weight::Runaway));
        }
        self.calls.outermost_expression = outer.or(Some(here));
        let result = work(self);
        self.calls.outermost_expression = outer;
        result
    }

    pub fn late_types(&self) -> LateTypes {
        LateTypes { seen: self.aggregates.count(), counts: FxHashMap::default() }
    }

    pub fn check_late_types(&self, late: &mut LateTypes) -> Result<()> {
        for agg in std::mem::replace(&mut late.seen, self.aggregates.count())..late.seen {
            let agg = AggId(agg as u32);
            let (count, decl) = (late.counts.entry(self.agg(agg).decl).or_default(), self.decl_of(agg).ast);
            *count += 1;
            if *count > DEEPEST_RECURSION && !self.is_library_span(decl.span) {
                return Err(self.error_at(decl.span, format!("'{}' is instantiated too deeply", decl.name)));
            }
        }
        Ok(())
    }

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
            self.calls.descent.suspect =
                outer.or(Some((proc, self.program_size(), self.calls.descent.depth)));
        }
        if let Some((.., start)) = outer {
            self.calls.descent.lookups += (self.calls.descent.depth - start) as usize / 16;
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
            Some((suspect, size, _))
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
        self.vars.len() + self.scopes.len() + 4 * self.instances.len() + self.calls.descent.lookups
    }
}
