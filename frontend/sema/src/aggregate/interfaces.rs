//! Interfaces. A constrained routine is instantiated like any generic one, for the types that
//! declare that they implement the interface. Its body then sees a *witness* of each constraint: a
//! scope that holds the routines which meet the requirements, and the defaults for the rest.

use super::AggDeclId;
use crate::ast_walk::{Syntax, for_each_name};
use crate::call::{CallSite, Form, Match, positional};
use crate::common::*;
use crate::scope::{Binding, Found, Search};
use crate::types::InterfaceId;
use ast::{ExprKind as E, Intent, StmtKind as S};

pub struct InterfaceInfo<'a> {
    pub ast: &'a ast::Interface<'a>,
    pub scope: ScopeId,
}

#[derive(Clone, Copy)]
pub struct Implementation<'a> {
    interface: &'a ast::Expr<'a>,
    args: &'a [ast::Arg<'a>],
    site: Site,
}

/// Where a type is said to implement an interface. The required routines are looked for from there.
#[derive(Clone, Copy, PartialEq)]
struct Site {
    scope: ScopeId,
    span: Span,
}

pub struct Witness {
    interface: InterfaceId,
    types: Vec<Ty>,
    site: Site,
    scope: ScopeId,
}

impl<'a> Sema<'a> {
    pub fn declare_interface(&mut self, decl: &'a ast::Interface<'a>) -> InterfaceId {
        self.aggregates.interfaces.push(InterfaceInfo { ast: decl, scope: self.scope });
        InterfaceId(self.aggregates.interfaces.len() as u32 - 1)
    }

    pub fn declare_implementation(
        &mut self,
        interface: &'a ast::Expr<'a>,
        args: &'a [ast::Arg<'a>],
        body: ast::Block<'a>,
        span: Span,
    ) -> Result<()> {
        let site = Site { scope: self.new_scope(self.scope), span };
        self.aggregates.implementations.push(Implementation { interface, args, site });
        self.in_scope(site.scope, |this| this.declare_block(body))
    }

    pub fn resolve_interface(&mut self, written: &'a ast::Expr<'a>) -> Result<InterfaceId> {
        let named = self.resolve_type_head(written)?;
        match self.ty(named.ty) {
            Type::Generic(Generic::Implementing(id)) => Ok(id),
            _ => self.fail(format!("'{}' is not an interface", self.sources.text(written.span))),
        }
    }

    pub fn implements(&mut self, interface: InterfaceId, types: &[Ty]) -> Result<bool> {
        Ok(self.implementation_site(interface, types)?.is_some())
    }

    /// Of several statements, the one that is nearest to the call of the current routine counts.
    fn implementation_site(&mut self, interface: InterfaceId, types: &[Ty]) -> Result<Option<Site>> {
        if let [ty] = *types
            && let Some(agg) = self.agg_of(ty)
        {
            for ancestor in self.lineage(agg)? {
                let decl = self.agg(ancestor).decl;
                if self.declared_interfaces(decl)?.contains(&interface) {
                    let decl = self.agg_decl(decl);
                    return Ok(Some(Site { scope: decl.outer, span: decl.ast.span }));
                }
            }
        }
        let caller =
            self.instances[self.frame.function.index()].called_from.map_or(self.scope, |from| from.0);
        let mut statements = self.aggregates.implementations.clone();
        statements.sort_by_key(|stated| {
            let home = self.scopes[stated.site.scope.index()].parent;
            self.enclosing_scopes(caller).position(|scope| Some(scope) == home).unwrap_or(usize::MAX)
        });
        for stated in statements {
            if self.at_site(stated.site, |this| this.states_implementation(stated, interface, types))? {
                return Ok(Some(stated.site));
            }
        }
        Ok(None)
    }

    fn at_site<T>(&mut self, site: Site, work: impl FnOnce(&mut Self) -> T) -> T {
        self.in_scope(site.scope, |this| this.at(site.span, |this| this.statically(work)))
    }

    fn declared_interfaces(&mut self, id: AggDeclId) -> Result<Vec<InterfaceId>> {
        let (parents, scope) = (self.agg_decl(id).ast.parents, self.agg_decl(id).outer);
        let interface =
            |parent| self.in_scope(scope, |this| this.speculate(|this| this.resolve_interface(parent)));
        parents.iter().map(interface).filter_map(Result::transpose).collect()
    }

    fn states_implementation(
        &mut self,
        stated: Implementation<'a>,
        interface: InterfaceId,
        types: &[Ty],
    ) -> Result<bool> {
        if self.resolve_interface(stated.interface)? != interface || stated.args.len() != types.len() {
            return Ok(false);
        }
        for (arg, &ty) in stated.args.iter().zip(types) {
            let pattern = self.resolve_type_head(&arg.value)?.ty;
            if !self.is_instance(ty, pattern)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Checks the `implements` statement at this place. One for generic types is checked at each use.
    pub fn check_implementation(&mut self, span: Span) -> Result<()> {
        let mut statements = self.aggregates.implementations.iter();
        let Some(&stated) = statements.rfind(|stated| stated.site.span == span) else { return Ok(()) };
        let (interface, types) =
            self.at_site(stated.site, |this| this.constraint(stated.interface, stated.args))?;
        let decl = self.aggregates.interfaces[interface.index()].ast;
        if types.len() != decl.formals.len() {
            return self.fail(format!("'{}' is an interface of {} type(s)", decl.name, decl.formals.len()));
        }
        if types.iter().any(|&ty| self.is_generic(ty)) {
            return Ok(());
        }
        self.witness(interface, types, stated.site).map(drop)
    }

    /// Checks `record R: I`.
    pub fn check_declared_interfaces(&mut self, id: AggDeclId) -> Result<()> {
        let site = Site { scope: self.agg_decl(id).outer, span: self.agg_decl(id).ast.span };
        for interface in self.declared_interfaces(id)? {
            if !self.has_requirements(interface) {
                continue;
            }
            let agg = self.unbound_agg(id)?;
            if !self.agg(agg).is_generic {
                let ty = self.agg_type(agg, Manager::Borrowed);
                self.witness(interface, vec![ty], site)?;
            }
        }
        Ok(())
    }

    fn has_requirements(&self, interface: InterfaceId) -> bool {
        !self.aggregates.interfaces[interface.index()].ast.members.is_empty()
    }

    fn constraint(
        &mut self,
        interface: &'a ast::Expr<'a>,
        args: &'a [ast::Arg<'a>],
    ) -> Result<(InterfaceId, Vec<Ty>)> {
        let interface = self.resolve_interface(interface)?;
        let types = args.iter().map(|arg| Ok(self.resolve_expr(&arg.value)?.ty)).collect::<Result<_>>()?;
        Ok((interface, types))
    }

    /// Lets the body of a constrained routine see the routines of its interfaces.
    pub fn bring_in_witnesses(&mut self, matched: &Match<'a>) -> Result<()> {
        if self.in_library() || self.aggregates.interfaces.is_empty() {
            return Ok(());
        }
        let routine = self.proc(matched.proc).ast;
        let mut constraints = Vec::new();
        let mut conditions = Vec::from_iter(&routine.where_clause);
        while let Some(condition) = conditions.pop() {
            match condition.kind {
                E::And(left, right) => conditions.extend([right, left]),
                E::Implements { interface, args } => {
                    constraints.push(self.statically(|this| this.constraint(interface, args))?)
                }
                _ => {}
            }
        }
        for slot in &matched.slots {
            let written =
                slot.formal.and_then(|index| routine.formals.unwrap_or_default()[index].ty.as_ref());
            if let Some(written @ ast::Expr { kind: E::Name(_) | E::Dot(..), .. }) = written {
                let interface = self.speculate(|this| this.resolve_interface(written))?;
                constraints.extend(interface.map(|interface| (interface, vec![slot.ty])));
            }
        }
        constraints
            .into_iter()
            .try_for_each(|(interface, types)| self.bring_in_witness(interface, types).map(drop))
    }

    /// Gives whether the types implement the interface.
    fn bring_in_witness(&mut self, interface: InterfaceId, types: Vec<Ty>) -> Result<bool> {
        let Some(site) = self.implementation_site(interface, &types)? else { return Ok(false) };
        let witness = self.witness(interface, types, site)?;
        let witness = &self.scopes[witness.index()];
        let functions = witness.names.values().filter_map(|binding| match &binding.entry {
            Entry::Procs(procs) => Some(procs),
            _ => None,
        });
        let procs: Vec<ProcId> = functions.chain(witness.methods.values()).flatten().copied().collect();
        procs.into_iter().for_each(|proc| self.make_visible(proc));
        Ok(true)
    }

    fn make_visible(&mut self, proc: ProcId) {
        let (routine, is_method) = (self.proc(proc).ast, self.is_method(proc));
        let scope = &mut self.scopes[self.scope.index()];
        let none = Binding { entry: Entry::Procs(Vec::new()), span: routine.span, modifiers: None };
        let known = match is_method {
            true => scope.methods.entry(routine.name).or_default(),
            false => match &mut scope.names.entry(routine.name).or_insert(none).entry {
                Entry::Procs(procs) => procs,
                _ => return,
            },
        };
        if !known.contains(&proc) {
            known.push(proc);
        }
    }

    fn witness(&mut self, interface: InterfaceId, types: Vec<Ty>, site: Site) -> Result<ScopeId> {
        let is_same =
            |known: &&Witness| (known.interface, &known.types, known.site) == (interface, &types, site);
        if let Some(known) = self.aggregates.witnesses.iter().find(is_same) {
            return Ok(known.scope);
        }
        let InterfaceInfo { ast: decl, scope: outer } = self.aggregates.interfaces[interface.index()];
        let scope = self.new_scope(outer);
        self.aggregates.witnesses.push(Witness { interface, types: types.clone(), site, scope });
        let filled = self.at_site(Site { scope, ..site }, |this| {
            decl.formals
                .iter()
                .zip(&types)
                .for_each(|(&name, &ty)| this.bind_operand(name, Operand::of_type(ty)));
            let (variables, rest): (Vec<_>, Vec<_>) =
                decl.members.iter().partition(|member| matches!(member.kind, S::Var(_)));
            for member in variables.into_iter().chain(rest) {
                if let Some(lack) = this.meet_requirement(member, types[0], site)? {
                    let names: Vec<String> = types.iter().map(|&ty| this.type_name(ty)).collect();
                    let message =
                        format!("'{}' does not implement '{}': {lack}", names.join(", "), decl.name);
                    return Err(this.error(message).note(Some(member.span), "the requirement is here"));
                }
            }
            Ok(scope)
        });
        if filled.is_err() {
            self.aggregates.witnesses.retain(|known| known.scope != scope);
        }
        filled
    }

    /// Adds to the witness, which is the current scope, or says what is lacking.
    fn meet_requirement(&mut self, member: &'a ast::Stmt<'a>, ty: Ty, site: Site) -> Result<Option<String>> {
        match member.kind {
            S::Var(decl) => {
                let mut names = Vec::new();
                decl.items
                    .iter()
                    .for_each(|item| for_each_name(item.pattern, &mut |name, _| names.push(name)));
                for name in names {
                    let found = self.at_site(site, |this| {
                        let of_value = this.speculate(|this| this.member(this.dummy(ty), name))?;
                        of_value.map_or_else(
                            || this.speculate(|this| this.member(Operand::of_type(ty), name)),
                            |found| Ok(Some(found)),
                        )
                    })?;
                    let Some(found) = found.filter(Operand::is_type) else {
                        return Ok(Some(format!("it has no associated type '{name}'")));
                    };
                    self.bind_operand(name, Operand::of_type(found.ty));
                }
                Ok(None)
            }
            S::Implements { interface, args, .. } => {
                let (interface, types) = self.constraint(interface, args)?;
                let is_met = self.bring_in_witness(interface, types)?;
                Ok((!is_met)
                    .then(|| format!("it lacks '{}'", self.sources.text(member.span).trim_end_matches(';'))))
            }
            S::Proc(routine) => self.meet_routine(routine, site),
            _ => Ok(None),
        }
    }

    fn meet_routine(&mut self, required: &'a ast::Proc<'a>, site: Site) -> Result<Option<String>> {
        let name = required.name;
        let Some(call) = self.sample_call(required)? else {
            // Only a call can tell what suits a generic requirement.
            let visible = self.at_site(site, |this| this.routines_in_sight(name))?;
            visible.iter().for_each(|&proc| self.make_visible(proc));
            if visible.is_empty() && required.body.is_some() {
                self.declare_proc(required, None)?;
            }
            return Ok(None);
        };
        let result =
            self.at_site(site, |this| this.speculate(|this| this.call_as(required, call.clone())))?;
        let Some(result) = result else {
            if required.body.is_none() {
                return Ok(Some(format!("no routine fits '{name}'")));
            }
            return self.declare_proc(required, None).map(|_| None);
        };
        if let Some(written) = &required.return_type {
            let wanted = self.resolve_expr(written)?.ty;
            if wanted != Ty::VOID
                && !self.is_generic(wanted)
                && result.ty != wanted
                && self.conversion(result.ty, None, wanted)?.is_none()
            {
                let (found, wanted) = (self.type_name(result.ty), self.type_name(wanted));
                return Ok(Some(format!("its '{name}' returns '{found}', not '{wanted}'")));
            }
        }
        let chosen = self.at_site(site, |this| {
            let procs = match call.has_receiver {
                true => this.visible_methods(site.scope, name)?,
                false => this.routines_in_sight(name)?,
            };
            this.choose_among(&call, &procs)
        })?;
        chosen.into_iter().for_each(|choice| self.make_visible(choice.chosen.proc));
        Ok(None)
    }

    /// The user's routines of that name.
    fn routines_in_sight(&mut self, name: Symbol) -> Result<Vec<ProcId>> {
        let (mut search, mut procs) = (Search::new(name, self.scope), Vec::new());
        (search.wants_members, search.wants_prelude) = (false, false);
        while let Some(Found::Declared(Binding { entry: Entry::Procs(more), .. })) =
            self.search_next(&mut search)?
        {
            procs.extend(more);
        }
        Ok(procs)
    }

    /// A call with the very types of a required routine's formals, if they are all concrete.
    fn sample_call(&mut self, required: &'a ast::Proc<'a>) -> Result<Option<CallSite<'a>>> {
        let is_method = required.receiver.is_some() && required.kind != ast::ProcKind::Operator;
        let receiver = is_method.then_some((required.this_intent, required.receiver.as_ref()));
        let formals =
            required.formals.unwrap_or_default().iter().map(|formal| (formal.intent, formal.ty.as_ref()));
        let mut operands = Vec::new();
        for (intent, written) in receiver.into_iter().chain(formals) {
            let written =
                written.filter(|written| intent != Intent::Param && !Syntax::Expr(written).has_query());
            let Some(written) = written else { return Ok(None) };
            let ty = self.speculate(|this| this.resolve_expr(written))?.map(|ty| ty.ty);
            let Some(ty) = ty.filter(|&ty| !self.is_generic(ty)) else { return Ok(None) };
            operands.push(if intent == Intent::Type { Operand::of_type(ty) } else { self.dummy(ty) });
        }
        let form = if required.formals.is_some() { Form::Call } else { Form::Parenless };
        Ok(Some(CallSite {
            has_receiver: is_method,
            ..CallSite::function(required.name, positional(operands), form)
        }))
    }

    fn call_as(&mut self, required: &ast::Proc<'a>, mut call: CallSite<'a>) -> Result<Operand<'a>> {
        let name = call.name;
        self.with_implicit_try(|this| match &mut call.actuals[..] {
            [only] if required.kind == ast::ProcKind::Operator => this.unary(name, only.operand.clone()),
            [left, right] if name == "=" => this.assign(left.operand.clone(), right.operand.clone()),
            [left, right] if required.kind == ast::ProcKind::Operator => {
                let (left, right) = (left.operand.clone(), right.operand.clone());
                match name.as_str() {
                    "==" | "!=" | "<=" | ">=" => this.binary(name, left, right),
                    "<=>" => this.swap(left, right),
                    ":" => this.cast(left, right),
                    text if text.ends_with('=') => this.compound_assign(name, left, right),
                    _ => this.binary(name, left, right),
                }
            }
            [receiver] if call.has_receiver && call.form == Form::Parenless => {
                this.member(receiver.operand.clone(), name)
            }
            _ if call.has_receiver => this.call_site_as_method(call),
            _ => this.call_named(call),
        })
    }
}
