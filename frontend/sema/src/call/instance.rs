//! Instantiations of routines, and the functions that the compiler makes itself.

use std::rc::Rc;

use super::{Genericity, Match};
use crate::common::*;

pub type InstanceKey<'a> = (ProcId, Vec<(Option<usize>, Ty, Pass<'a>)>);

fn key_of<'a>(matched: &Match<'a>) -> InstanceKey<'a> {
    (matched.proc, matched.slots.iter().map(|slot| (slot.formal, slot.ty, slot.pass)).collect())
}

pub enum State {
    Declared,
    Resolving,
    Resolved,
    Failed(Box<Failure>),
}

/// What a call gives, or an iterator yields.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Returned<'a> {
    Value(Ty),
    Ref(Ty, Access),
    Param(Ty, Const<'a>),
    /// With the type of its shape, which is what the function returns at run time.
    Type(Ty, Option<Ty>),
}

impl Returned<'_> {
    pub fn ty(self) -> Ty {
        let (Returned::Value(ty) | Returned::Ref(ty, _) | Returned::Param(ty, _) | Returned::Type(ty, _)) =
            self;
        ty
    }
}

pub struct Instance<'a> {
    pub function: hir::Function,
    pub matched: Option<Rc<Match<'a>>>,
    pub state: State,
    pub returned: Option<Returned<'a>>,
    pub is_generic: bool,
    /// Where else its calls may find routines: for a generic one, its point of instantiation.
    pub called_from: Option<(ScopeId, FnId)>,
    /// It found a routine there, so it serves only calls that see the same ones.
    pub depends_on_caller: bool,
    /// Its result refers into its first argument.
    pub is_aliasing: bool,
    /// The positions of the formals without an intent that its result may refer into.
    pub refers_into: Vec<usize>,
    /// It throws only because something that it was handed does.
    pub infers_throws: bool,
    /// For an initializer, the type that it builds.
    pub constructed: Option<AggId>,
    /// The class whose number it stores in an object.
    pub builds: Option<AggId>,
    /// For a dispatcher, the method whose overrides it chooses among.
    pub dispatches: Option<FnId>,
    /// Its result is known, but its body has to wait for that of this other routine.
    pub postponed: Option<FnId>,
    pub warnings: Vec<Failure>,
}

impl Instance<'_> {
    pub fn is_initializer(&self) -> bool {
        self.constructed.is_some()
    }

    pub fn takes_ref_receiver(&self) -> bool {
        let receiver = self.matched.as_ref().and_then(|matched| matched.slots.first());
        receiver.is_some_and(|slot| slot.formal.is_none() && matches!(slot.pass, Pass::Ref | Pass::MaybeRef))
    }
}

impl<'a> Sema<'a> {
    /// A function with no formals and no result, so far.
    pub fn new_function(&mut self, name: String) -> FnId {
        let function = hir::Function {
            name,
            span: self.span,
            formals: Vec::new(),
            result: Ty::VOID,
            returns_ref: false,
            throws: false,
            is_iterator: false,
            is_inline: false,
            is_library: false,
            never_returns: false,
            body: Vec::new(),
        };
        self.instances.push(Instance {
            function,
            matched: None,
            state: State::Declared,
            returned: None,
            is_generic: false,
            called_from: None,
            depends_on_caller: false,
            is_aliasing: false,
            refers_into: Vec::new(),
            infers_throws: false,
            constructed: None,
            builds: None,
            dispatches: None,
            postponed: None,
            warnings: Vec::new(),
        });
        FnId(self.instances.len() as u32 - 1)
    }

    pub fn add_formal(&mut self, var: VarId) {
        self.instances[self.frame.function.index()].function.formals.push(var);
    }

    pub fn add_ref_formal(&mut self, ty: Ty, access: Access) -> Operand<'a> {
        let var = self.new_ref_var(sym!("_formal"), ty, access);
        self.add_formal(var);
        self.var_operand(var)
    }

    /// Gives a function the body that `build` emits. A failure is kept for whoever calls it.
    pub fn define_function(&mut self, function: FnId, build: impl FnOnce(&mut Self) -> Result<()>) {
        self.instances[function.index()].state = State::Resolving;
        let (body, frame) = self.in_frame(function, |this| {
            let mut body = this.block(build)?;
            this.settle_copies(&mut body).map_err(|failure| this.blame_later_use(&body, failure))?;
            Ok(body)
        });
        let instance = &mut self.instances[function.index()];
        instance.warnings = frame.warnings;
        instance.state = match body {
            Ok(body) => {
                instance.function.body = body;
                State::Resolved
            }
            Err(failure) => {
                self.calls.failed.push(function);
                State::Failed(failure)
            }
        };
    }

    /// Passes on a function's failure, or the warnings that are meant for its caller.
    pub fn check_defined(&mut self, function: FnId) -> Result<()> {
        let instance = &self.instances[function.index()];
        if let State::Failed(failure) = &instance.state {
            return Err(self.through_call(failure.clone(), function));
        }
        let for_caller = instance.warnings.iter().filter(|warning| self.belongs_to_caller(warning));
        let passed: Vec<Failure> =
            for_caller.map(|warning| *self.through_call(Box::new(warning.clone()), function)).collect();
        self.frame.warnings.extend(passed);
        Ok(())
    }

    pub fn instance_for(&mut self, matched: &Rc<Match<'a>>) -> Result<FnId> {
        let key = key_of(matched);
        let known = self.calls.instances.get(&key).into_iter().flatten();
        if let Some(function) = known.copied().find(|&function| self.serves_current_call(function)) {
            if self.instances[function.index()].depends_on_caller {
                let caller = &mut self.instances[self.frame.function.index()];
                caller.depends_on_caller = caller.is_generic && caller.function.is_library;
            }
            return Ok(function);
        }
        let function = self.declare_instance(matched)?;
        self.calls.instances.entry(key).or_default().push(function);
        Ok(function)
    }

    /// Lets the next call try again, as a live program may since have gained what was missing.
    pub fn forget_failed_instances(&mut self) {
        for function in std::mem::take(&mut self.calls.failed) {
            let Some(matched) = &self.instances[function.index()].matched else { continue };
            let has_failed = matches!(self.instances[function.index()].state, State::Failed(_));
            if let Some(known) = self.calls.instances.get_mut(&key_of(matched)).filter(|_| has_failed) {
                known.retain(|&other| other != function);
            }
        }
    }

    fn serves_current_call(&self, function: FnId) -> bool {
        let instance = &self.instances[function.index()];
        let is_particular = match instance.state {
            State::Declared | State::Resolving => false,
            State::Resolved => instance.depends_on_caller,
            State::Failed(_) => instance.is_generic,
        };
        let Some((scope, caller)) = instance.called_from.filter(|_| is_particular) else { return true };
        self.call_context(scope, caller) == self.call_context(self.scope, self.frame.function)
    }

    /// The user's scopes from which routines can be found, for a call in this scope and function.
    fn call_context(&self, scope: ScopeId, function: FnId) -> Vec<ScopeId> {
        let chain = std::iter::successors(Some((scope, function)), |(_, function)| {
            self.instances[function.index()].called_from
        });
        let mut anchors: Vec<ScopeId> = chain
            .filter(|(scope, _)| !self.scopes[scope.index()].is_library)
            .map(|(scope, _)| self.routine_anchor(scope))
            .collect();
        anchors.dedup();
        anchors
    }

    fn declare_instance(&mut self, matched: &Rc<Match<'a>>) -> Result<FnId> {
        let proc = matched.proc;
        let (routine, scope, enclosing) =
            (self.proc(proc).ast, self.proc(proc).scope, self.proc(proc).enclosing);
        let name = match self.receiver_name(proc).filter(|_| self.is_method(proc)) {
            Some(receiver) => format!("{receiver}.{}", routine.name),
            None => routine.name.to_string(),
        };
        let function = self.at(routine.span, |this| this.new_function(name));
        let is_generic = matched.slots.iter().any(|slot| {
            let is_variadic =
                slot.formal.is_some_and(|index| routine.formals.unwrap_or_default()[index].varargs.is_some());
            let is_of_generic_type = slot.formal.is_none()
                && self.agg_of(slot.ty).is_some_and(|agg| !self.agg(agg).args.is_empty());
            let is_static = matches!(slot.pass, Pass::Param(_) | Pass::Type(_))
                && (slot.formal.is_some() || !self.is_initializer(proc));
            slot.genericity != Genericity::Concrete || is_static || is_variadic || is_of_generic_type
        });
        let is_nested = self.enclosing_scopes(scope).any(|scope| self.scopes[scope.index()].is_routine);
        let called_from = if is_generic {
            Some((self.scope, self.frame.function))
        } else {
            let latest = self.modules.latest_input.filter(|_| self.is_typed_in(scope));
            is_nested.then_some((scope, enclosing)).or(latest.map(|latest| (latest, FnId(0))))
        };
        let is_default_initializer = self.is_default_initializer(proc);
        let (is_library, is_aliasing, never_returns) = (
            self.is_library_proc(proc),
            self.proc_has_attribute(proc, "aliasing"),
            self.proc_has_attribute(proc, "noReturn"),
        );
        let instance = &mut self.instances[function.index()];
        (instance.matched, instance.is_generic, instance.called_from) =
            (Some(matched.clone()), is_generic, called_from);
        instance.is_aliasing = is_aliasing;
        let info = &mut instance.function;
        (info.throws, info.is_library, info.never_returns) = (routine.throws, is_library, never_returns);
        info.is_iterator = routine.kind == ast::ProcKind::Iter;
        info.is_inline =
            !info.is_iterator && (routine.is_inline || (is_default_initializer && matched.slots.len() <= 5));
        self.in_frame(function, |this| this.declare_formals(matched)).0?;
        Ok(function)
    }

    /// Adds a variable for each slot that takes something at run time.
    pub(super) fn declare_formals(&mut self, matched: &Match<'a>) -> Result<()> {
        let routine = self.proc(matched.proc).ast;
        for slot in &matched.slots {
            let formal = slot.formal.map(|index| &routine.formals.unwrap_or_default()[index]);
            let name = match formal.map(|formal| formal.pattern) {
                Some(ast::Pattern::Name(name, _)) => name,
                Some(ast::Pattern::Tuple(..)) => sym!("_tuple"),
                None => sym!("this"),
            };
            let is_const = formal.map_or(routine.this_intent, |formal| formal.intent) == ast::Intent::ConstIn;
            let var = match slot.pass {
                Pass::Param(_) | Pass::Type(None) => continue,
                Pass::Type(Some(shape)) => self.new_ref_var(name, shape, Access::Const),
                Pass::Value => self.new_var(name, slot.ty, Access::Const),
                Pass::In => self.new_owning_var(
                    name,
                    slot.ty,
                    if is_const { Access::Const } else { Access::Mutable },
                )?,
                Pass::ConstRef => self.new_ref_var(name, slot.ty, Access::Const),
                Pass::Ref | Pass::MaybeRef | Pass::Out | Pass::InOut => {
                    self.new_ref_var(name, slot.ty, Access::Mutable)
                }
            };
            self.vars[var.index()].infers_intent = slot.pass == Pass::MaybeRef;
            self.add_formal(var);
        }
        Ok(())
    }

    /// Resolves a routine's body unless that is done or under way.
    pub fn require_resolved(&mut self, function: FnId) -> Result<()> {
        if self.instances[function.index()].postponed.is_some_and(|other| {
            self.instances[other.index()].returned.is_none()
                && matches!(self.instances[other.index()].state, State::Resolving)
        }) {
            return Ok(());
        }
        if matches!(self.instances[function.index()].state, State::Declared)
            && let Some(matched) = &self.instances[function.index()].matched
        {
            self.descend(matched.proc, |this| this.resolve_body(function))?;
        }
        let outcome = self.check_defined(function);
        let Some(awaited) = outcome.as_ref().err().and_then(|failure| failure.awaits) else { return outcome };
        let returned = self.instances[function.index()].returned;
        self.reset_instance(function);
        if !matches!(returned, Some(Returned::Value(_)))
            || self.instances[function.index()].function.is_inline
        {
            return outcome;
        }
        let instance = &mut self.instances[function.index()];
        (instance.returned, instance.postponed) = (returned, Some(awaited));
        Ok(())
    }

    pub(super) fn reset_instance(&mut self, function: FnId) {
        let instance = &mut self.instances[function.index()];
        let takes_object =
            instance.function.formals.last().is_some_and(|var| self.vars[var.index()].var.name == "_object");
        if takes_object {
            instance.function.formals.pop();
        }
        (instance.state, instance.returned) = (State::Declared, None);
    }

    /// What a routine gives, which a recursive call may have to wait for.
    pub fn returned_by(&mut self, function: FnId) -> Result<Returned<'a>> {
        self.require_resolved(function)?;
        self.instances[function.index()].returned.ok_or_else(|| {
            let span = self.instances[function.index()].function.span;
            let mut failure = self
                .error_at(
                    span,
                    format!(
                        "unable to resolve the return type of the recursive routine {}",
                        self.describe_instance(function)
                    ),
                )
                .note(Some(self.span), "it is called recursively here")
                .hint("declare its return type");
            failure.awaits = Some(function);
            failure
        })
    }
}
