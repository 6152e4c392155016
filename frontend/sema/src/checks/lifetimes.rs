//! The lifetime checker: a reference or a borrow must not be returned or stored beyond what it points into.
//!
//! A function is walked until what its variables may point into has settled, which ignores the
//! order of statements. A call's result is traced through what the callee really returns.

use super::sources::{Source, Tracker};
use crate::common::*;
use crate::walk::Node;
use ast::Lifetime;

struct Checker<'s, 'a> {
    tracker: Tracker<'s, 'a>,
    routine: Option<&'a ast::Proc<'a>>,
    depth: u32,
    /// In an initializer, the variables that become the fields.
    fields: Vec<VarId>,
    /// Formals that only carry a result out.
    outs: Vec<VarId>,
    has_grown: bool,
    results: Vec<Source>,
    faults: Vec<Failure>,
}

/// Whether that added anything.
fn add_new(known: &mut Vec<Source>, sources: &[Source]) -> bool {
    let count = known.len();
    for source in sources {
        if !known.contains(source) {
            known.push(*source);
        }
    }
    known.len() > count
}

impl Sema<'_> {
    /// What a function's results point into. Within a recursion, nothing is assumed.
    pub(super) fn result_sources(&mut self, function: FnId) -> Vec<Source> {
        self.check_lifetimes(function);
        self.checked.results[&function].clone()
    }

    pub(super) fn check_lifetimes(&mut self, function: FnId) {
        if self.checked.results.contains_key(&function) {
            return;
        }
        self.checked.results.insert(function, Vec::new());
        let body = std::mem::take(&mut self.instances[function.index()].function.body);
        let mut checker = Checker::new(self, function, &body);
        while std::mem::take(&mut checker.has_grown) {
            checker.faults.clear();
            checker.statements(&body);
        }
        let Checker { results, faults, .. } = checker;
        self.instances[function.index()].function.body = body;
        self.checked.results.insert(function, results);
        faults.into_iter().for_each(|fault| self.report(fault));
    }
}

impl<'s, 'a> Checker<'s, 'a> {
    fn new(sema: &'s mut Sema<'a>, function: FnId, body: &Block) -> Self {
        let instance = &sema.instances[function.index()];
        let formals = &instance.function.formals;
        let declared = |stmt: &Stmt| if let StmtKind::Declare(var) = stmt.kind { Some(var) } else { None };
        let field_count = instance.constructed.map_or(0, |agg| sema.decl_of(agg).fields.len());
        let fields = body.iter().map_while(declared).skip(1).take(field_count).collect();
        let slots = instance.matched.iter().flat_map(|matched| &matched.slots);
        let passed = slots.filter(|slot| !matches!(slot.pass, Pass::Param(_) | Pass::Type(None)));
        let outs =
            passed.zip(formals).filter(|(slot, _)| slot.pass == Pass::Out).map(|(_, &var)| var).collect();
        let depths = formals.iter().map(|&formal| (formal, 0)).collect();
        Checker {
            routine: sema.proc_of(function).map(|proc| sema.proc(proc).ast),
            tracker: Tracker {
                sema,
                function,
                depths,
                referents: FxHashMap::default(),
                borrowed: FxHashMap::default(),
                temporaries: 1,
            },
            depth: 0,
            fields,
            outs,
            has_grown: true,
            results: Vec::new(),
            faults: Vec::new(),
        }
    }

    fn name(&self, var: VarId) -> Symbol {
        self.tracker.sema.vars[var.index()].var.name
    }

    fn describe(&self, source: Source) -> String {
        match source {
            Source::Formal(var) | Source::Lent(var) => format!("the formal '{}'", self.name(var)),
            Source::Global(var) | Source::Local { var: Some(var), .. }
                if !self.tracker.sema.is_hidden(var) =>
            {
                format!("'{}'", self.name(var))
            }
            _ => "a temporary".into(),
        }
    }

    fn statements(&mut self, block: &[Stmt]) {
        for stmt in block {
            let lasts = matches!(stmt.kind, StmtKind::Init(..));
            self.tracker.temporaries = self.depth + u32::from(!lasts);
            self.stmt(stmt);
        }
    }

    fn nested(&mut self, depth: u32, work: impl FnOnce(&mut Self)) {
        let outer = (self.depth, self.tracker.temporaries);
        self.depth = depth;
        work(self);
        (self.depth, self.tracker.temporaries) = outer;
    }

    fn block(&mut self, block: &[Stmt]) {
        self.nested(self.depth + 1, |this| this.statements(block));
    }

    fn stmt(&mut self, stmt: &Stmt) {
        Node::Stmt(stmt).for_each_child(&mut |child| {
            if let Node::Expr(expr) = child {
                self.expr(expr);
            }
        });
        match &stmt.kind {
            StmtKind::Declare(var) => drop(self.tracker.depths.insert(*var, self.depth)),
            StmtKind::Init(var, value) => self.initialization(*var, value, stmt.span),
            StmtKind::Store(place, value) => self.assignment(place, value, stmt.span),
            StmtKind::Return(Some(value)) => self.result(value, stmt.span, true),
            StmtKind::Yield(value) => self.result(value, stmt.span, false),
            StmtKind::Sequence(block) => self.statements(block),
            StmtKind::For(each) => self.nested(self.depth + 1, |this| {
                this.tracker.temporaries = this.depth;
                each.sources.iter().for_each(|source| this.index(source));
                this.statements(&each.per_task);
                this.statements(&each.body);
            }),
            _ => Node::Stmt(stmt).for_each_child(&mut |child| {
                if let Node::Stmt(inner) = child {
                    self.block(std::slice::from_ref(inner));
                }
            }),
        }
    }

    fn expr(&mut self, expr: &Expr) {
        Node::Expr(expr).for_each_child(&mut |child| match child {
            Node::Expr(inner) => self.expr(inner),
            Node::Stmt(stmt) => {
                self.nested(self.tracker.temporaries, |this| this.statements(std::slice::from_ref(stmt)))
            }
        });
        if let ExprKind::Call { call, .. } = &expr.kind {
            self.call(call, expr.span);
        }
    }

    fn refer(&mut self, var: VarId, sources: &[Source]) {
        self.has_grown |= add_new(self.tracker.referents.entry(var).or_default(), sources);
    }

    fn lend(&mut self, var: VarId, sources: &[Source]) {
        if !sources.is_empty() {
            self.has_grown |= add_new(self.tracker.borrowed.entry(var).or_default(), sources);
        }
    }

    fn index(&mut self, source: &hir::Source) {
        let info = &self.tracker.sema.vars[source.var.index()].var;
        let (is_ref, ty) = (info.is_ref, info.ty);
        self.tracker.depths.insert(source.var, self.depth);
        if is_ref {
            let referents = self.tracker.result(&source.call, true);
            self.refer(source.var, &referents);
        }
        if self.tracker.sema.holdings(ty).borrows {
            let borrowed = self.tracker.result(&source.call, false);
            self.lend(source.var, &borrowed);
        }
    }

    fn initialization(&mut self, var: VarId, value: &Expr, span: Span) {
        let info = &self.tracker.sema.vars[var.index()].var;
        let is_reference = info.is_ref || self.tracker.is_view(value);
        let depth =
            if info.owner.is_none() { 0 } else { *self.tracker.depths.entry(var).or_insert(self.depth) };
        let mut sources = self.tracker.borrows(value);
        if self.fields.contains(&var) {
            // A field's default, which stands outside the initializer, is not checked.
            let is_written = |routine: &ast::Proc<'_>| {
                routine.body.is_some() && (routine.span.start..routine.span.end).contains(&span.start)
            };
            let local = sources.extract_if(.., |source| matches!(source, Source::Local { .. })).last();
            if let Some(source) = local.filter(|_| self.routine.is_some_and(is_written)) {
                self.outlives(span, &format!("the field '{}'", self.name(var)), source);
            }
        }
        let mut all = sources.clone();
        if is_reference {
            let referents = self.tracker.storage(value);
            self.refer(var, &referents);
            all.extend(referents);
        }
        let ends_sooner =
            |source: &Source| matches!(*source, Source::Local { depth: own, .. } if own > depth);
        match all.into_iter().find(ends_sooner) {
            Some(source) if depth < self.depth => {
                self.outlives(span, &format!("'{}'", self.name(var)), source)
            }
            _ => self.lend(var, &sources),
        }
    }

    fn outlives(&mut self, span: Span, target: &str, source: Source) {
        let message = format!("{target} would outlive {}, which it points into", self.describe(source));
        self.faults.push(*self.tracker.sema.error_at(span, message));
    }

    fn assignment(&mut self, place: &Expr, value: &Expr, span: Span) {
        if !self.tracker.sema.holdings(place.ty).borrows {
            return;
        }
        let sources = match self.tracker.sema.as_class(value.ty).filter(|class| class.is_managed()) {
            Some(_) => self.tracker.storage(value),
            None => self.tracker.borrows(value),
        };
        let mut is_in_object = false;
        Node::Expr(place).for_each_descendant(&mut |node| {
            is_in_object |= matches!(node, Node::Expr(Expr { kind: ExprKind::Deref(..), .. }))
        });
        for target in self.tracker.storage(place) {
            match sources.iter().find(|&&source| !self.may_hold(target, source, is_in_object)) {
                Some(&source @ (Source::Formal(formal) | Source::Lent(formal))) => {
                    let (target, source) = (self.describe(target), self.describe(source));
                    let message = format!("{target} may outlive what it borrows from {source}");
                    let holder = target.rsplit('\'').nth(1).unwrap_or_default();
                    let hint = format!(
                        "if it never does, add the clause 'lifetime {holder} < {}'",
                        self.name(formal)
                    );
                    self.faults.push(*self.tracker.sema.error_at(span, message).hint(hint));
                }
                Some(&source) => self.outlives(span, &self.describe(target), source),
                None if is_in_object => {}
                None => {
                    if let Source::Local { var: Some(var), .. } = target {
                        self.lend(var, &sources);
                    }
                }
            }
        }
    }

    fn may_hold(&self, target: Source, source: Source, is_in_object: bool) -> bool {
        let (holder, lender) = match (target, source) {
            (_, Source::Global(_)) => return true,
            (Source::Local { depth, .. }, Source::Local { depth: own, .. }) => return own <= depth,
            (Source::Local { .. }, _) => return true,
            // The top level of a module lasts as long as its variables.
            (Source::Global(_), Source::Local { depth: 0, .. }) => return self.routine.is_none(),
            (_, Source::Local { .. }) => return false,
            (
                Source::Global(holder) | Source::Formal(holder) | Source::Lent(holder),
                Source::Formal(lender) | Source::Lent(lender),
            ) => (holder, lender),
        };
        let Some(routine) = self.routine else { return true };
        let is_copy = matches!(routine.name.as_str(), "=" | "<=>") && matches!(source, Source::Lent(_));
        let stated = Lifetime::Within { shorter: self.name(holder), longer: self.name(lender) };
        holder == lender
            || is_in_object
            || is_copy
            || self.name(lender) == "this"
            || self.outs.contains(&holder)
            || routine.lifetimes.contains(&stated)
    }

    /// An assignment operator, or a routine with a `lifetime` clause, may store one argument in another.
    fn call(&mut self, call: &hir::Call, span: Span) {
        let sema = &*self.tracker.sema;
        let callee = sema.instances[call.callee.index()].dispatches.unwrap_or(call.callee);
        let Some(routine) = sema.proc_of(callee).map(|proc| sema.proc(proc).ast) else { return };
        if let ("=" | "__assignRecord", [place, value]) = (routine.name.as_str(), &call.args[..]) {
            return self.assignment(place, value, span);
        }
        for &lifetime in routine.lifetimes {
            let Lifetime::Within { shorter, longer } = lifetime else { continue };
            let formals = &self.tracker.sema.instances[callee.index()].function.formals;
            let argument =
                |name| call.args.get(formals.iter().position(|&formal| self.name(formal) == name)?);
            if let (Some(place), Some(value)) = (argument(shorter), argument(longer)) {
                self.assignment(place, value, span);
            }
        }
    }

    fn result(&mut self, value: &Expr, span: Span, is_final: bool) {
        let returns_ref = self.tracker.sema.instances[self.tracker.function.index()].function.returns_ref;
        let mut sources = if returns_ref { self.tracker.storage(value) } else { self.tracker.borrows(value) };
        let is_local = |source: &Source| matches!(source, Source::Local { .. });
        if is_final && let Some(source) = sources.extract_if(.., |source| is_local(source)).last() {
            let what = if returns_ref { "a reference into" } else { "a borrow from" };
            let message =
                format!("cannot return {what} {}, which ends with this routine", self.describe(source));
            self.faults.push(*self.tracker.sema.error_at(span, message));
        }
        add_new(&mut self.results, &sources);
    }
}
