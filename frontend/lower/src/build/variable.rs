//! What each variable names, and how it gets its first value and gives it up.

use chplvm_bytecode::{RegClass, Regions};
use chplvm_sema::hir::{Expr, ExprKind, FnId, VarId};
use rustc_hash::FxHashMap;

use super::expr::Value;
use super::place::{Origin, Place, Scalars, Storage};
use super::scope::Action;
use super::{Builder, ExpansionId};
use crate::ir::{Address, Exit, Kind, Operand, Reg};
use crate::layout::Scalar;

/// A position in [`Bindings::locals`].
pub type LocalId = usize;

/// A variable in one run of its scope.
#[derive(Clone)]
pub struct Local {
    pub var: VarId,
    pub place: Place,
    /// The [`Builder::level`] of the body in which `place` has its meaning.
    pub level: usize,
    scope: usize,
    /// Says whether it owns a value, unless that never changes.
    flag: Option<Reg>,
    /// It was declared apart from its `Init`.
    is_declared: bool,
}

#[derive(Default)]
pub struct Bindings {
    pub locals: Vec<Local>,
    current: FxHashMap<(ExpansionId, VarId), LocalId>,
    /// What each binding in scope replaced.
    replaced: Vec<((ExpansionId, VarId), Option<LocalId>)>,
}

impl Bindings {
    pub fn mark(&self) -> usize {
        self.replaced.len()
    }

    pub fn undo_to(&mut self, mark: usize) {
        for (key, earlier) in self.replaced.drain(mark..).rev() {
            match earlier {
                Some(local) => self.current.insert(key, local),
                None => self.current.remove(&key),
            };
        }
    }
}

impl<'p> Builder<'_, 'p> {
    /// A nested function that is expanded finds the variables around it among those of its callers.
    fn find_local(&self, var: VarId) -> Option<LocalId> {
        self.callers().find_map(|expansion| self.bindings.current.get(&(expansion, var)).copied())
    }

    fn add_local(&mut self, var: VarId, place: Place, flag: Option<Reg>, is_declared: bool) {
        let (level, scope) = (self.level(), self.body.scopes.len() - 1);
        let (key, bindings) = ((self.context.expansion, var), &mut self.bindings);
        bindings.replaced.push((key, bindings.current.insert(key, bindings.locals.len())));
        bindings.locals.push(Local { var, place, level, scope, flag, is_declared });
    }

    fn needs_deinit(&self, var: VarId) -> bool {
        self.var(var).owns && self.deinitialiser(self.var(var).ty).is_some()
    }

    pub fn variable(&mut self, id: VarId) -> Place {
        let var = self.var(id);
        if var.owner.is_none() {
            let address = self.global(id);
            return if var.is_ref {
                Place::behind(self.load_scalar(address, Scalar::POINTER))
            } else {
                Place::at(address)
            };
        }
        match self.find_local(id) {
            Some(local) => return self.place_of_local(local),
            None if var.owner == Some(self.expansion().function) => {
                self.malformed(&format!("'{}' is used outside its scope", var.name));
            }
            // A call from where a captured variable is out of reach never runs.
            None => self.finish(Exit::Unreachable),
        }
        Place::nowhere()
    }

    fn global(&mut self, id: VarId) -> Address {
        let var = self.var(id);
        let size = if var.is_ref { Scalar::POINTER.size() } else { self.layout(var.ty).size };
        let offset = self.shared.tables.global(id, var.name, size);
        self.global_at(offset)
    }

    fn global_at(&mut self, offset: Option<u32>) -> Address {
        if offset.is_none() {
            self.fail("module-level variables of more than 2 GiB in all are not supported");
        }
        Address::new(Operand::Global(offset.unwrap_or(0)), Regions::VARIABLE)
    }

    /// Puts a variable in the current scope, with its value or the place that it names.
    pub fn bind(&mut self, id: VarId, value: Value) {
        let var = self.var(id);
        if var.owner.is_none() {
            return self.malformed(&format!("the local variable '{}' has no owner", var.name));
        }
        let needs_deinit = self.needs_deinit(id);
        let place = match value {
            Value::Place(place) if var.is_ref => place,
            value => {
                let expects_writes = !(var.is_fixed || var.is_ref) || (needs_deinit && self.is_conditional());
                let storage = self.hold(Origin::Var(id), var.ty, value, expects_writes);
                Place { storage, is_fixed: var.is_fixed && !var.is_ref }
            }
        };
        let mut flag = None;
        if needs_deinit {
            flag =
                self.add_cleanup(Action::Deinit(place.clone(), var.ty), self.shared.survey.is_ever_moved(id));
        }
        self.add_local(id, place, flag, false);
    }

    pub fn declare(&mut self, id: VarId) {
        let var = self.var(id);
        if var.owner.is_none() {
            return;
        }
        let place = if var.is_ref {
            Place::behind(self.undefined(RegClass::Int))
        } else {
            Place { storage: self.new_storage(Origin::Var(id), var.ty), is_fixed: false }
        };
        let mut flag = None;
        if self.needs_deinit(id) {
            flag = self.add_cleanup(Action::Deinit(place.clone(), var.ty), true);
            flag.into_iter().for_each(|flag| self.set_flag(flag, false));
        }
        self.add_local(id, place, flag, true);
    }

    pub fn initialise(&mut self, id: VarId, value: &'p Expr) {
        let var = self.var(id);
        if var.owner.is_none() {
            return self.initialise_global(id, value);
        }
        if let Some(local) = self.earlier_declaration(id) {
            return self.initialise_local(local, value);
        }
        if matches!(value.kind, ExprKind::Uninit) && !var.is_ref {
            self.declare(id);
            return self.initialise_local(self.bindings.locals.len() - 1, value);
        }
        let value = self.argument(value, var.is_ref);
        self.bind(id, value);
    }

    /// The local that an `Init` fills, unless it declares one of its own.
    fn earlier_declaration(&self, id: VarId) -> Option<LocalId> {
        if self.var(id).owner != Some(self.expansion().function) {
            return self.find_local(id);
        }
        let found = *self.bindings.current.get(&(self.context.expansion, id))?;
        let local = &self.bindings.locals[found];
        // Otherwise this is another arm of an expression, or statements that each task runs again.
        let encloses = local.level == self.level() && local.scope + 1 < self.body.scopes.len();
        (local.is_declared || encloses).then_some(found)
    }

    fn initialise_local(&mut self, id: LocalId, value: &'p Expr) {
        let Local { var, level, scope, flag, is_declared, .. } = self.bindings.locals[id];
        let var = self.var(var);
        if level != self.level() && (flag.is_some() || var.is_ref) {
            return self.fail(format!("initialising '{}' from within a task is not supported yet", var.name));
        }
        let place = self.place_of_local(id);
        if !var.is_ref {
            self.fill(&place, value);
            let is_final = is_declared && level == self.level() && !matches!(value.kind, ExprKind::Uninit);
            self.bindings.locals[id].place.is_fixed |= var.is_fixed && is_final;
        } else if is_declared && let Storage::Memory(Address { base: Operand::Reg(reg), .. }) = place.storage
        {
            let named = self.place(value);
            let pointer = self.lend(&named, var.ty);
            self.assign(reg, pointer);
        } else {
            self.malformed(&format!("the reference '{}' is initialised twice", var.name));
        }
        if let Some(flag) = flag {
            self.arm_cleanup(scope, flag);
        }
    }

    fn initialise_global(&mut self, id: VarId, value: &'p Expr) {
        let (var, address) = (self.var(id), self.global(id));
        if var.is_ref {
            let named = if value.is_place() {
                self.place(value)
            } else {
                // Scratch storage in the frame would end long before the reference does.
                let size = self.layout(value.ty).size;
                let offset = self.shared.tables.new_global(var.name, size);
                let scratch = Place::at(self.global_at(offset));
                self.fill(&scratch, value);
                scratch
            };
            let pointer = self.pointer_to(&named);
            self.store_scalar(address, Scalar::POINTER, pointer);
        } else {
            self.fill(&Place::at(address), value);
        }
        if let (true, Operand::Global(offset)) = (var.is_fixed || var.is_ref, address.base) {
            self.emit(Kind::Seal(offset));
        }
    }

    /// The place of a variable that no longer owns what is there.
    pub fn give_up(&mut self, id: VarId) -> Place {
        if let Some(local) = self.find_local(id)
            && let Local { flag: Some(flag), level, .. } = self.bindings.locals[local]
        {
            if level == self.level() {
                self.set_flag(flag, false);
            } else {
                self.fail(format!("moving '{}' from within a task is not supported yet", self.var(id).name));
            }
        }
        self.variable(id)
    }

    /// The leaves of a function's closure, made from the variables in reach.
    pub fn capture(&mut self, function: FnId) -> Scalars {
        let mut leaves = Scalars::new();
        for capture in &self.closure(function).captures {
            let ty = self.var(capture.var).ty;
            let place = self.find_local(capture.var).map(|local| self.place_of_local(local));
            match (place, capture.is_copied) {
                (Some(place), true) => leaves.extend(self.read(&place, ty)),
                (Some(place), false) => leaves.push(self.lend(&place, ty)),
                (None, true) => leaves.extend(self.zeros(ty)),
                (None, false) => leaves.push(Operand::ZERO),
            }
        }
        leaves
    }

    /// Puts the variables of a function's closure in the current scope.
    pub fn bind_captures(&mut self, function: FnId, mut leaves: &[Operand]) {
        for capture in &self.closure(function).captures {
            let ty = self.var(capture.var).ty;
            let count = if capture.is_copied { self.layout(ty).leaves.len() } else { 1 };
            let Some(own) = leaves.split_off(..count) else {
                return self.malformed("a call brings another function's closure");
            };
            let place = if capture.is_copied {
                let storage = self.hold(Origin::Var(capture.var), ty, Value::Scalars(own.into()), false);
                Place { storage, is_fixed: true }
            } else {
                Place::behind(own[0])
            };
            self.add_local(capture.var, place, None, false);
        }
    }
}
