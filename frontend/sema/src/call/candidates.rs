//! Where the routines for a call are looked for.

use super::{CallSite, Choice, Form, positional};
use crate::common::*;
use crate::scope::{Found, Search, original_name};

/// A call that resolved, or the call itself with the routines that did not fit it.
pub type Attempt<'a> = std::result::Result<Operand<'a>, (CallSite<'a>, Vec<ProcId>)>;

impl<'a> Sema<'a> {
    /// Emits the chosen call, promoted if it has to be.
    pub fn emit_choice(&mut self, site: CallSite<'a>, choice: &Choice<'a>) -> Result<Operand<'a>> {
        if !choice.is_promoted() {
            let function = self.instance_for(&choice.chosen)?;
            return self.emit_call_with(site, choice, function, None);
        }
        let procs: Vec<ProcId> = choice
            .ref_overload
            .iter()
            .chain(&choice.const_ref_overload)
            .chain([&choice.chosen])
            .map(|matched| matched.proc)
            .collect();
        let template = CallSite { actuals: Vec::new(), ..site };
        self.promote_call(site, choice, |this, actuals| {
            this.call_among(CallSite { actuals, ..template }, &procs)
        })
    }

    pub fn call_among(&mut self, site: CallSite<'a>, procs: &[ProcId]) -> Result<Operand<'a>> {
        match self.choose_among(&site, procs)? {
            Some(choice) => self.emit_choice(site, &choice),
            None => Err(self.unresolved(&site, procs)),
        }
    }

    fn settle(&mut self, attempt: Attempt<'a>) -> Result<Operand<'a>> {
        attempt.map_err(|(site, procs)| self.unresolved(&site, &procs))
    }

    /// Calls one of the prelude's routines, whatever the current scope declares.
    pub fn call_prelude(&mut self, name: Symbol, operands: Vec<Operand<'a>>) -> Result<Operand<'a>> {
        self.call_prelude_with(name, positional(operands))
    }

    pub fn call_prelude_with(&mut self, name: Symbol, actuals: Vec<Actual<'a>>) -> Result<Operand<'a>> {
        let mut procs = Vec::new();
        for binding in self.prelude_bindings(name)? {
            if let Entry::Procs(overloads) = binding.entry {
                procs.extend(overloads);
            }
        }
        self.call_among(CallSite::function(name, actuals, Form::Call), &procs)
    }

    pub fn emit_prelude_call(&mut self, name: Symbol, operands: Vec<Operand<'a>>) -> Result<()> {
        let call = self.call_prelude(name, operands)?;
        self.emit_discarded(call)
    }

    /// Calls a name. The nearest routines that fit hide those further out, and where none is in
    /// sight, a generic routine looks from where it was called.
    pub fn call_named(&mut self, site: CallSite<'a>) -> Result<Operand<'a>> {
        let mut tried = Vec::new();
        let mut site = site;
        let (mut scope, mut function) = (self.scope, self.frame.function);
        let mut is_lexical = true;
        let mut incomplete = None;
        loop {
            let mut search = Search::new(site.name, scope);
            (search.wants_members, search.wants_prelude, search.is_call) = (is_lexical, is_lexical, true);
            let mut promoted = None;
            while let Some(found) = self.search_next(&mut search)? {
                let procs = match found {
                    Found::Declared(binding) => {
                        if let Entry::Procs(procs) = binding.entry {
                            procs
                        } else {
                            continue;
                        }
                    }
                    Found::Member(receiver) => {
                        let receiver = match self.entry_operand(sym!("this"), receiver) {
                            Ok(receiver) => receiver,
                            Err(failure) => {
                                incomplete = Some(failure);
                                continue;
                            }
                        };
                        match self.try_method(CallSite::method(
                            site.name,
                            receiver,
                            site.actuals,
                            site.form,
                        ))? {
                            Ok(result) => return Ok(result),
                            Err((mut failed, procs)) => {
                                failed.actuals.remove(0);
                                site = CallSite { has_receiver: false, ..failed };
                                tried.extend(procs);
                                continue;
                            }
                        }
                    }
                };
                match self.choose_among(&site, &procs)? {
                    Some(choice)
                        if choice.is_promoted()
                            || self.proc_has_attribute(choice.chosen.proc, "lastResort") =>
                    {
                        promoted.get_or_insert(choice);
                    }
                    Some(choice) => {
                        self.note_use_of_call_site(function);
                        return self.emit_choice(site, &choice);
                    }
                    None => tried.extend(procs),
                }
            }
            if let Some(choice) = promoted {
                self.note_use_of_call_site(function);
                return self.emit_choice(site, &choice);
            }
            let Some(caller) = self.instances[function.index()].called_from else { break };
            ((scope, function), is_lexical) = (caller, false);
        }
        incomplete.map_or_else(|| self.call_parallel_only(site, &tried), Err)
    }

    /// Notes that the routines from the current one up to `reached` depend on who calls them.
    fn note_use_of_call_site(&mut self, reached: FnId) {
        let mut function = self.frame.function;
        while function != reached {
            let instance = &mut self.instances[function.index()];
            instance.depends_on_caller = instance.is_generic;
            let Some((_, caller)) = instance.called_from else { break };
            function = caller;
        }
    }

    pub fn visible_methods(&mut self, scope: ScopeId, name: Symbol) -> Result<Vec<ProcId>> {
        let mut procs = Vec::new();
        let mut next = Some(scope);
        while let Some(scope) = next {
            self.methods_in(scope, name, true, &mut procs)?;
            next = self.scopes[scope.index()].parent;
        }
        Ok(procs)
    }

    /// The methods that come with the receiver's type, and those in sight of the call.
    fn nearby_methods(&mut self, receiver: Ty, name: Symbol) -> Result<Vec<ProcId>> {
        let visible = self.visible_methods(self.scope, name)?;
        let mut procs = self.overloads_taking(&visible, receiver)?.into_owned();
        if let Some(agg) = self.agg_of(receiver) {
            for ancestor in self.lineage(agg)? {
                procs.extend(self.own_methods(self.agg(ancestor).decl, name));
            }
        }
        if let Type::Enum(id) = self.ty(receiver) {
            self.methods_in(self.enum_info(id).scope, name, false, &mut procs)?;
        }
        Ok(procs)
    }

    fn prelude_methods(&mut self, name: Symbol) -> Result<Vec<ProcId>> {
        let mut procs = Vec::new();
        for &module in self.prelude_modules_declaring(name)? {
            procs.extend(
                self.scopes[self.module(module).scope.index()].methods.get(&name).into_iter().flatten(),
            );
        }
        Ok(procs)
    }

    fn suited_to(&mut self, receiver: Ty, procs: Vec<ProcId>) -> Result<Vec<ProcId>> {
        let mut suited = Vec::new();
        for proc in procs {
            let pattern = match self.receiver_pattern(proc) {
                Err(_) if self.is_library_proc(proc) => continue,
                pattern => pattern?,
            };
            let fits = match (self.agg_of(pattern), self.agg_of(receiver)) {
                (Some(wanted), Some(agg)) => {
                    let wanted = self.agg(wanted).decl;
                    self.lineage(agg)?.into_iter().any(|ancestor| self.agg(ancestor).decl == wanted)
                }
                _ => match self.instantiate(pattern, receiver)? {
                    Some(ty) => ty == receiver || self.conversion(receiver, None, ty)?.is_some(),
                    None => false,
                },
            };
            if fits && !suited.contains(&proc) {
                suited.push(proc);
            }
        }
        Ok(suited)
    }

    /// The methods of that name for the type, whatever their formals.
    pub fn methods_for(&mut self, receiver: Ty, name: Symbol, ask_prelude: bool) -> Result<Vec<ProcId>> {
        let nearby = self.nearby_methods(receiver, name)?;
        let mut procs = self.suited_to(receiver, nearby)?;
        if procs.is_empty() && ask_prelude {
            let more = self.prelude_methods(name)?;
            procs = self.suited_to(receiver, more)?;
        }
        Ok(procs)
    }

    pub fn receiver_type(&mut self, receiver: &Entry<'a>) -> Ty {
        match receiver {
            Entry::Var(var) => self.vars[var.index()].var.ty,
            Entry::Operand(operand) => operand.ty,
            Entry::Constructing(id) => {
                self.agg_type(self.aggregates.constructions[*id].requested, Manager::Borrowed)
            }
            _ => Ty::UNKNOWN,
        }
    }

    pub fn receiver_has_member(&mut self, receiver: &Entry<'a>, name: Symbol, is_call: bool) -> Result<bool> {
        let ty = self.receiver_type(receiver);
        if self.has_data_member(ty, name)? {
            return Ok(true);
        }
        let is_users =
            self.agg_of(ty).is_some_and(|agg| !self.scopes[self.decl_of(agg).scope.index()].is_library);
        let is_type = matches!(receiver, Entry::Operand(operand) if operand.is_type());
        let methods = self.methods_for(ty, name, !is_users)?;
        let suits = |routine: &ast::Proc<'_>| {
            (routine.this_intent == ast::Intent::Type) == is_type && (is_call || routine.formals.is_none())
        };
        Ok(methods.iter().any(|&proc| suits(self.proc(proc).ast)))
    }

    pub fn choose_method(
        &mut self,
        site: &CallSite<'a>,
        tried: &mut Vec<ProcId>,
    ) -> Result<Option<Choice<'a>>> {
        let (receiver, name) = (site.actuals[0].operand.ty, site.name);
        let mut procs = self.nearby_methods(receiver, name)?;
        let mut function = self.frame.function;
        let mut asked_prelude = false;
        loop {
            let known = tried.len();
            let new = self
                .suited_to(receiver, procs)?
                .into_iter()
                .filter(|proc| !tried[..known].contains(proc))
                .collect::<Vec<_>>();
            tried.extend(new);
            let choice = if tried.len() > known { self.choose_among(site, tried)? } else { None };
            if choice.as_ref().is_some_and(|choice| asked_prelude || !choice.is_promoted()) {
                self.note_use_of_call_site(function);
                return Ok(choice);
            }
            if !std::mem::replace(&mut asked_prelude, true) {
                procs = self.prelude_methods(name)?;
                procs.append(&mut tried.split_off(if choice.is_some() { 0 } else { tried.len() }));
                continue;
            }
            let Some((scope, caller)) = self.instances[function.index()].called_from else { return Ok(None) };
            (procs, function) = (self.visible_methods(scope, name)?, caller);
        }
    }

    /// Calls a method, perhaps through forwarding or on each element of an array.
    pub fn try_method(&mut self, mut site: CallSite<'a>) -> Result<Attempt<'a>> {
        let mut tried = Vec::new();
        if let Some(choice) = self.choose_method(&site, &mut tried)? {
            return self.emit_choice(site, &choice).map(Ok);
        }
        if let Some(target) = self.forwarding_for(&site)? {
            let receiver = site.actuals.remove(0).operand;
            let args = (site.form == Form::Call).then_some(site.actuals);
            return self.sequenced(|this| this.forward(receiver, target, args)).map(Ok);
        }
        let receiver = &site.actuals[0].operand;
        if !receiver.is_type()
            && let Some(element) = self.promotion_element(receiver.ty)?
            && self.element_has_member(element, site.name)?
        {
            let (name, form) = (site.name, site.form);
            let mut on_element = site.clone();
            on_element.actuals[0].operand = self.dummy(element);
            let choice = self.choose_method(&on_element, &mut Vec::new())?;
            let slots = choice.as_ref().map_or(&[][..], |choice| &choice.chosen.slots);
            let is_promoted =
                |at: usize| at == 0 || slots.iter().any(|slot| slot.actual == Some(at) && slot.is_promoted);
            let promoted: Vec<bool> = (0..site.actuals.len()).map(is_promoted).collect();
            let each = |this: &mut Self, mut actuals: Vec<Actual<'a>>| {
                let element = actuals.remove(0).operand;
                if form == Form::Call {
                    this.call_member(element, name, actuals)
                } else {
                    this.member(element, name)
                }
            };
            return self.promote(site.actuals, &promoted, &[], each).map(Ok);
        }
        Ok(Err((site, tried)))
    }

    fn element_has_member(&mut self, element: Ty, name: Symbol) -> Result<bool> {
        Ok(self.has_data_member(element, name)?
            || !self.methods_for(element, name, true)?.is_empty()
            || self
                .promotion_element(element)?
                .map_or(Ok(false), |inner| self.element_has_member(inner, name))?)
    }

    pub fn call_site_as_method(&mut self, site: CallSite<'a>) -> Result<Operand<'a>> {
        let attempt = match self.try_method(site)? {
            Err((site, tried)) if site.form == Form::Call => return self.call_parallel_only(site, &tried),
            attempt => attempt,
        };
        self.settle(attempt)
    }

    pub fn call_method(
        &mut self,
        receiver: Operand<'a>,
        name: Symbol,
        operands: Vec<Operand<'a>>,
    ) -> Result<Operand<'a>> {
        let attempt = self.try_method(CallSite::method(name, receiver, positional(operands), Form::Call))?;
        self.settle(attempt)
    }

    /// Calls the method that this very class or record declares, with no dispatch.
    pub fn call_own_method(
        &mut self,
        receiver: Operand<'a>,
        agg: AggId,
        name: Symbol,
    ) -> Result<Operand<'a>> {
        let procs = self.own_methods(self.agg(agg).decl, name);
        let site = CallSite { is_direct: true, ..CallSite::method(name, receiver, Vec::new(), Form::Call) };
        let span = procs.first().map_or(self.span, |&proc| self.proc(proc).ast.span);
        self.at(if self.span == Span::default() { span } else { self.span }, |this| {
            this.call_among(site, procs)
        })
    }

    /// The `forwarding` statement that can take a call which the receiver's own methods cannot.
    fn forwarding_for(&mut self, site: &CallSite<'a>) -> Result<Option<Forwarding<'a>>> {
        const DEEPEST: u32 = 10;
        let receiver = &site.actuals[0].operand;
        let Some(agg) = self.agg_of(receiver.ty).filter(|_| self.calls.forwardings < DEEPEST) else {
            return Ok(None);
        };
        let mut found = None;
        for owner in self.lineage(agg)? {
            for (target, limit) in self.decl_of(owner).forwardings.clone() {
                let Some(name) = original_name(limit, site.name) else { continue };
                let forwarding = Forwarding { scope: self.decl_of(owner).scope, target, name };
                let args = (site.form == Form::Call).then(|| site.actuals[1..].to_vec());
                self.calls.forwardings += 1;
                let works = self.speculate(|this| this.forward(receiver.clone(), forwarding, args));
                self.calls.forwardings -= 1;
                if works?.is_some() && found.replace(forwarding).is_some() {
                    return self
                        .fail(format!("the call to '{}' can be forwarded in more than one way", site.name));
                }
            }
            if found.is_some() {
                break;
            }
        }
        Ok(found)
    }

    fn forward(
        &mut self,
        receiver: Operand<'a>,
        forwarding: Forwarding<'a>,
        args: Option<Vec<Actual<'a>>>,
    ) -> Result<Operand<'a>> {
        let is_type = receiver.is_type();
        let receiver = if is_type { self.dummy(receiver.ty) } else { self.stabilise(receiver)? };
        let scope = self.new_receiver_scope(forwarding.scope, Entry::Operand(receiver));
        let mut target = self.in_scope(scope, |this| this.resolve_expr(forwarding.target))?;
        if is_type {
            target = Operand::of_type(target.ty);
        }
        match args {
            Some(args) => self.call_member(target, forwarding.name, args),
            None => self.member(target, forwarding.name),
        }
    }

    /// The overloads of an operator that are in sight, or at home with an operand's type.
    pub fn operator_candidates(
        &mut self,
        name: Symbol,
        operands: &[Ty],
        with_callers: bool,
    ) -> Result<Vec<ProcId>> {
        let mut procs = Vec::new();
        let (mut scope, mut function) = (self.scope, self.frame.function);
        loop {
            self.add_operators(scope, name, operands[0], &mut procs)?;
            if self.calls.user_operators.contains(&name) {
                let written_on_types = self.visible_methods(scope, name)?;
                procs.extend(&*self.overloads_taking(&written_on_types, operands[0])?);
            }
            match self.instances[function.index()].called_from.filter(|_| with_callers) {
                Some(caller) => (scope, function) = caller,
                None => break,
            }
        }
        for &ty in operands {
            self.add_home_operators(ty, name, operands[0], &mut procs)?;
        }
        procs.sort_unstable();
        procs.dedup();
        Ok(procs)
    }

    fn add_operators(
        &mut self,
        scope: ScopeId,
        name: Symbol,
        first: Ty,
        procs: &mut Vec<ProcId>,
    ) -> Result<()> {
        let mut search = Search::new(name, scope);
        (search.wants_members, search.wants_prelude) = (false, false);
        while let Some(Found::Declared(binding)) = self.search_next(&mut search)? {
            if let Entry::Procs(overloads) = binding.entry {
                procs.extend(&*self.overloads_taking(&overloads, first)?);
            }
        }
        Ok(())
    }

    fn add_home_operators(&mut self, ty: Ty, name: Symbol, first: Ty, procs: &mut Vec<ProcId>) -> Result<()> {
        if let Some(agg) = self.agg_of(ty) {
            for ancestor in self.lineage(agg)? {
                self.add_operators(self.decl_of(ancestor).outer, name, first, procs)?;
            }
        }
        let home = match self.ty(ty) {
            Type::Tuple(_) | Type::Generic(Generic::Tuple) => sym!("Tuples"),
            Type::Enum(id) => {
                self.add_operators(self.enum_info(id).scope, name, first, procs)?;
                sym!("Enums")
            }
            Type::Class(_) => sym!("Classes"),
            Type::Pointer(_) => sym!("StringCasts"),
            Type::CPointer(..) => sym!("CPointers"),
            Type::Complex(_) => sym!("Complex"),
            Type::Iterator(_) => sym!("Iterators"),
            _ => return Ok(()),
        };
        match self.library_module(home)? {
            Some(module) => self.add_operators(self.module(module).scope, name, first, procs),
            None => Ok(()),
        }
    }
}

#[derive(Clone, Copy)]
struct Forwarding<'a> {
    scope: ScopeId,
    target: &'a ast::Expr<'a>,
    /// What the target calls the method.
    name: Symbol,
}
