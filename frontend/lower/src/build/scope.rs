//! Scopes, what must run when they end, and the jumps and errors that end them early.

use chplvm_bytecode::RegClass;
use chplvm_sema::hir::{FnId, OnError, Stmt, Ty};
use smallvec::{SmallVec, smallvec};

use super::expr::Value;
use super::iterate::Cursor;
use super::place::{Origin, Place, Storage};
use super::{Builder, Context};
use crate::ir::{BlockId, Exit, Kind, Operand, Reg};

/// A jump past more cleanups than this shares their code, as errors always do.
const MAX_REPEATED_CLEANUPS: usize = 6;

pub struct Scope<'p> {
    cleanups: Vec<Cleanup<'p>>,
    /// While in a part of an expression that may be skipped, a block that runs before it in any case.
    anchor: Option<BlockId>,
    first_binding: usize,
}

#[derive(Clone)]
pub enum Action<'p> {
    Deinit(Place, Ty),
    Defer(&'p [Stmt]),
    Abandon(Cursor),
}

struct Cleanup<'p> {
    action: Action<'p>,
    /// Says whether the action is due, unless it always is.
    flag: Option<Reg>,
    context: Context,
    line: chplvm_bytecode::LocationId,
    /// Blocks that run this cleanup and those below it, and then go to a target.
    shared: SmallVec<[(Target, BlockId); 1]>,
}

/// Somewhere to jump to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Target {
    pub block: BlockId,
    /// How many scopes are open there.
    depth: usize,
    level: usize,
}

#[derive(Clone, Copy)]
pub struct Handler {
    pub target: Target,
    pub error: Reg,
}

impl<'p> Builder<'_, 'p> {
    pub fn scoped<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        let first_binding = self.bindings.mark();
        self.body.scopes.push(Scope { cleanups: Vec::new(), anchor: None, first_binding });
        let result = lower(self);
        let scope = self.body.scopes.len() - 1;
        for index in (0..self.body.scopes[scope].cleanups.len()).rev() {
            self.run_cleanup(scope, index);
        }
        if let Some(scope) = self.body.scopes.pop() {
            scope.cleanups.iter().filter_map(|cleanup| cleanup.flag).for_each(|flag| self.forget_flag(flag));
            self.bindings.undo_to(scope.first_binding);
        }
        result
    }

    /// Lowers a part of an expression that may be skipped. `anchor` has ended, and runs in any case.
    pub fn conditionally<T>(&mut self, anchor: Option<BlockId>, lower: impl FnOnce(&mut Self) -> T) -> T {
        let scope = self.body.scopes.len() - 1;
        let outer = self.body.scopes[scope].anchor;
        self.body.scopes[scope].anchor = outer.or(anchor);
        let result = lower(self);
        self.body.scopes[scope].anchor = outer;
        result
    }

    /// Whether the current scope may end without having come by this point.
    pub fn is_conditional(&self) -> bool {
        self.body.scopes.last().is_some_and(|scope| scope.anchor.is_some())
    }

    /// Makes an action due at the end of the current scope. Returns its flag, if it has one.
    pub fn add_cleanup(&mut self, action: Action<'p>, needs_flag: bool) -> Option<Reg> {
        let anchor = self.body.scopes.last()?.anchor;
        let flag = (needs_flag || anchor.is_some()).then(|| self.new_reg(RegClass::Int));
        if let (Some(anchor), Some(flag)) = (anchor, flag) {
            self.append_to(anchor, |this| {
                this.assign(flag, Operand::ZERO);
                if let Action::Deinit(Place { storage: Storage::Registers(regs, _), .. }, _) = &action {
                    regs.iter().for_each(|&reg| this.emit(Kind::Undefined(reg)));
                }
            });
        }
        flag.into_iter().for_each(|flag| self.set_flag(flag, true));
        let cleanup =
            Cleanup { action, flag, context: self.context, line: self.line, shared: SmallVec::new() };
        self.body.scopes.last_mut()?.cleanups.push(cleanup);
        flag
    }

    /// Makes the cleanup with this flag due, as the latest of its scope.
    pub fn arm_cleanup(&mut self, scope: usize, flag: Reg) {
        self.set_flag(flag, true);
        let [own, inner @ ..] = &mut self.body.scopes[scope..] else { return };
        let Some(index) = own.cleanups.iter().rposition(|cleanup| cleanup.flag == Some(flag)) else { return };
        let moved = &mut own.cleanups[index..];
        if moved.len() > 1 {
            moved.rotate_left(1);
            let above = inner.iter_mut().flat_map(|scope| &mut scope.cleanups);
            moved.iter_mut().chain(above).for_each(|cleanup| cleanup.shared.clear());
        }
    }

    fn run_cleanup(&mut self, scope: usize, index: usize) {
        let cleanup = &self.body.scopes[scope].cleanups[index];
        if !self.is_live() || self.is_known_idle(cleanup) {
            return;
        }
        let (action, line) = (cleanup.action.clone(), cleanup.line);
        let context = Context { handler: None, ..cleanup.context };
        let after = cleanup.flag.filter(|&flag| self.known_flag(flag).is_none()).map(|flag| {
            let (due, after) = (self.new_block(), self.new_block());
            self.branch_if(flag.into(), due, after);
            self.enter(due);
            after
        });
        self.with_context(context, |this| {
            this.line = line;
            match action {
                Action::Deinit(place, ty) => this.deinit_for_good(place, ty),
                Action::Defer(block) => this.block(block),
                Action::Abandon(cursor) => this.abandon(cursor),
            }
        });
        if let Some(after) = after {
            self.enter(after);
        }
    }

    fn is_known_idle(&self, cleanup: &Cleanup) -> bool {
        cleanup.flag.is_some_and(|flag| self.known_flag(flag) == Some(false))
    }

    pub fn deinitialiser(&self, ty: Ty) -> Option<FnId> {
        self.program.types[ty.index()].deinit
    }

    /// Deinitialises a place that is never read again, so a copy will do and it may stay in registers.
    pub fn deinit_for_good(&mut self, place: Place, ty: Ty) {
        let Some(deinit) = self.deinitialiser(ty) else { return };
        let argument = match place.storage {
            Storage::Memory(address) => Value::Place(Place::at(address)),
            _ if self.function(deinit).is_inline => {
                let storage = self.hold(Origin::Dying(ty), ty, Value::Place(place), true);
                Value::Place(Place { storage, is_fixed: false })
            }
            _ => self.fetch(&place, ty),
        };
        self.call_for_effect(deinit, argument);
    }

    /// A block as a target for jumps from the scopes that open after this point.
    pub fn target(&self, block: BlockId) -> Target {
        Target { block, depth: self.body.scopes.len(), level: self.level() }
    }

    pub fn new_handler(&mut self) -> Handler {
        let block = self.new_block();
        Handler { target: self.target(block), error: self.new_reg(RegClass::Int) }
    }

    /// The same scopes as a target, and another block.
    pub fn beside(&self, target: Target, block: BlockId) -> Target {
        Target { block, ..target }
    }

    /// Ends the scopes between here and a target, and goes there.
    pub fn leave(&mut self, target: Target) {
        if target.level != self.level() {
            return self.fail("leaving a loop from within a task of its iterator is not supported yet");
        }
        let pending = self.body.scopes[target.depth..].iter().map(|scope| scope.cleanups.len());
        self.unwind(target, pending.sum::<usize>() > MAX_REPEATED_CLEANUPS);
    }

    fn unwind(&mut self, target: Target, shares_code: bool) {
        let preheader = self.body.preheader;
        for scope in (target.depth..self.body.scopes.len()).rev() {
            for index in (0..self.body.scopes[scope].cleanups.len()).rev() {
                let cleanup = &self.body.scopes[scope].cleanups[index];
                if !self.is_live() {
                    break;
                }
                if shares_code && !self.is_known_idle(cleanup) {
                    if let Some(&(_, block)) = cleanup.shared.iter().find(|shared| shared.0 == target) {
                        self.jump(block);
                        break;
                    }
                    // Jumps from after the current loop may come here too.
                    self.body.preheader = None;
                    let block = self.enter_shared_block();
                    self.body.scopes[scope].cleanups[index].shared.push((target, block));
                }
                self.run_cleanup(scope, index);
            }
        }
        self.jump(target.block);
        self.body.preheader = preheader;
    }

    pub fn raise(&mut self, error: Operand, on_error: OnError) {
        match self.context.handler {
            Some(handler) if on_error == OnError::Propagate && handler.target.level == self.level() => {
                self.assign(handler.error, error);
                self.unwind(handler.target, true);
            }
            _ => {
                if let Some(uncaught) = self.program.uncaught {
                    self.call_for_effect(uncaught, Value::Scalars(smallvec![error]));
                }
                self.finish(Exit::Unreachable);
            }
        }
    }

    /// Raises the error unless it is zero.
    pub fn check_error(&mut self, error: Operand, on_error: OnError) {
        let (failed, after) = (self.new_block(), self.new_block());
        self.branch_if(error, failed, after);
        self.in_cold_block(failed, |this| this.raise(error, on_error));
        self.enter(after);
    }
}
