//! The first phase of an initializer.
//!
//! Until `this` is complete its type may not be known, so each field is a local variable of its own.
//! Completion works out the type and moves them in. A record's initializer returns the record; a
//! class's fills memory that its caller allocated.

use super::AggDeclId;
use crate::ast_walk::{Syntax, is_name};
use crate::common::*;
use crate::scope::Found;
use crate::stmt::Initializer;

pub struct Construction<'a> {
    pub decl: AggDeclId,
    /// What the caller asked for, which may bind some generic fields.
    pub requested: AggId,
    /// A class's memory.
    object: Option<VarId>,
    this: VarId,
    field_vars: Vec<VarId>,
    /// Where the fields' declared types and defaults are resolved.
    field_scope: ScopeId,
    pub progress: Progress<'a>,
    pub result: Option<AggId>,
}

/// How far initialization has come on the current path.
#[derive(Clone, Default)]
pub struct Progress<'a> {
    parent: Option<AggId>,
    /// Those that are initialized, and whether the initializer did so itself.
    fields: Vec<(Operand<'a>, bool)>,
    is_complete: bool,
}

impl<'a> Sema<'a> {
    pub fn begin_construction(&mut self, requested: AggId) -> usize {
        let decl = self.agg(requested).decl;
        let id = self.aggregates.constructions.len();
        let object = self.is_class(requested).then(|| {
            let object = self.new_var(sym!("_object"), Ty::ADDRESS, Access::Const);
            self.add_formal(object);
            object
        });
        let declare = |this: &mut Self, name| {
            let var = this.new_var(name, Ty::UNKNOWN, Access::Mutable);
            this.vars[var.index()].is_aliased = true;
            this.emit(StmtKind::Declare(var));
            var
        };
        let this = declare(self, sym!("this"));
        let field_vars = self.agg_decl(decl).fields.iter().map(|field| declare(self, field.name)).collect();
        let field_scope = self.new_receiver_scope(self.agg_decl(decl).scope, Entry::Constructing(id));
        let progress = Progress::default();
        self.aggregates.constructions.push(Construction {
            decl,
            requested,
            object,
            this,
            field_vars,
            field_scope,
            progress,
            result: None,
        });
        self.frame.construction = Some(id);
        id
    }

    fn construction(&self, id: usize) -> &Construction<'a> {
        &self.aggregates.constructions[id]
    }

    fn progress_mut(&mut self, id: usize) -> &mut Progress<'a> {
        &mut self.aggregates.constructions[id].progress
    }

    /// The construction that the current statement takes part in, if it is still in its first phase.
    pub fn unfinished_construction(&self) -> Option<usize> {
        self.frame.construction.filter(|&id| !self.construction(id).progress.is_complete)
    }

    /// `this` in an initializer. Before it is complete, a class's is its parent.
    pub fn constructed_this(&mut self, id: usize) -> Result<Operand<'a>> {
        let construction = self.construction(id);
        match (construction.progress.is_complete, construction.progress.parent, construction.object) {
            (true, ..) => self.use_variable(construction.this),
            (false, Some(parent), Some(object)) if self.decl_of(parent).ast.name != "RootClass" => {
                let ty = self.agg_type(parent, Manager::Borrowed);
                Ok(Operand::value(self.var_expr(object).reinterpret(ty), Access::Const))
            }
            _ => Err(self
                .error("cannot use 'this' or call its methods before it is complete")
                .hint("write 'init this;' first")),
        }
    }

    /// `this.name` in an initializer's first phase, where that is a field or the type.
    pub fn constructed_member(&mut self, id: usize, name: Symbol) -> Result<Option<Operand<'a>>> {
        let construction = self.construction(id);
        let (requested, decl) = (construction.requested, construction.decl);
        if construction.progress.is_complete {
            return Ok(None);
        }
        if name == "type" {
            return Ok(Some(Operand::of_type(self.agg_type(requested, Manager::Borrowed))));
        }
        if let Some(entry) = self.scopes[self.agg_decl(decl).scope.index()].names.get(&name).cloned() {
            return self.entry_operand(name, entry.entry).map(Some);
        }
        let Some((owner, index)) = self.find_field(requested, name)? else { return Ok(None) };
        let progress = &self.construction(id).progress;
        if owner != requested && progress.parent.is_some() {
            return Ok(None);
        }
        match progress.fields.get(index).filter(|_| owner == requested).map(|field| field.0.clone()) {
            Some(Operand { kind: Kind::Value(Expr { kind: ExprKind::Var(var), .. }, _), .. }) => {
                self.use_variable(var).map(Some)
            }
            Some(value) => Ok(Some(value)),
            None if !self.decl_of(owner).fields[index].is_stored()
                && self.generic_field(owner, index).is_ok() =>
            {
                self.generic_field(owner, index).map(Some)
            }
            None => self.fail(format!("the field '{name}' is used before it is initialized")),
        }
    }

    /// The field that an assignment's target names, if it is one of the object under construction.
    fn targeted_field(&mut self, id: usize, target: &'a ast::Expr<'a>) -> Result<Option<usize>> {
        let name = match target.kind {
            ast::ExprKind::Dot(base, name) if is_name(base, sym!("this")) => name,
            ast::ExprKind::Name(name) if matches!(self.lookup(name)?, Some(Found::Member(_))) => name,
            _ => return Ok(None),
        };
        Ok(self.agg_decl(self.construction(id).decl).fields.iter().position(|field| field.name == name))
    }

    /// Resolves `target = value` as a field's initialization, if that is what it is.
    pub fn try_field_initialization(
        &mut self,
        target: &'a ast::Expr<'a>,
        value: &'a ast::Expr<'a>,
    ) -> Result<bool> {
        let Some(id) = self.unfinished_construction() else { return Ok(false) };
        if self.is_union(self.construction(id).requested) {
            self.complete_construction(id)?;
            return Ok(false);
        }
        let Some(index) = self.targeted_field(id, target)? else { return Ok(false) };
        let field = &self.agg_decl(self.construction(id).decl).fields[index];
        match self.construction(id).progress.fields.get(index) {
            Some((_, true)) if field.kind == ast::VarKind::Var => return Ok(false),
            Some((_, true)) => return self.fail(format!("the field '{}' cannot be set twice", field.name)),
            Some((_, false)) => {
                return self.fail(format!("the field '{}' is initialized out of order", field.name));
            }
            None => {}
        }
        self.check_straight_line("initialize a field")?;
        self.initialise_fields_before(id, index)?;
        let value = self.resolve_initializer(value)?;
        self.initialise_field(id, value, true)?;
        Ok(true)
    }

    fn check_straight_line(&self, action: &str) -> Result<()> {
        if self.frame.loops.iter().any(|labels| !labels.is_unrolled) || !self.frame.tasks.is_empty() {
            return self.fail(format!("cannot {action} inside a loop or a parallel statement"));
        }
        Ok(())
    }

    pub fn initialise_fields_before(&mut self, id: usize, end: usize) -> Result<()> {
        self.ensure_parent(id)?;
        while self.construction(id).progress.fields.len() < end {
            self.initialise_field(id, Initializer::Default, false)?;
        }
        Ok(())
    }

    /// Initializes the next field.
    pub fn initialise_field(&mut self, id: usize, value: Initializer<'a>, is_explicit: bool) -> Result<()> {
        let construction = self.construction(id);
        let (index, scope, requested) =
            (construction.progress.fields.len(), construction.field_scope, construction.requested);
        let var = construction.field_vars[index];
        let field = &self.agg_decl(construction.decl).fields[index];
        let bound =
            self.generic_position(requested, index)?.and_then(|position| self.agg(requested).args[position]);
        let in_declaration = |this: &mut Self, expr| this.in_scope(scope, |this| this.resolve_expr(expr));
        let declared = match (bound, field.ty) {
            (Some(GenericArg::Type(ty)), _) if field.is_stored() && !self.has_shape(ty) => {
                Some(Operand::of_type(ty))
            }
            (_, Some(written)) => Some(in_declaration(self, written)?),
            (_, None) => None,
        };
        let value = match (value, bound, field.init) {
            (Initializer::Default, Some(bound), _) if !field.is_stored() => {
                Initializer::Value(Operand::of_generic_arg(bound))
            }
            (Initializer::Default, _, Some(default)) => {
                self.in_scope(scope, |this| this.resolve_initializer(default))?
            }
            (Initializer::Default, ..)
                if field.kind == ast::VarKind::Param
                    && let Some(declared) = &declared =>
            {
                Initializer::Value(self.default_param(declared.ty)?)
            }
            (Initializer::Default, ..) if declared.is_none() || !field.is_stored() => {
                return self
                    .fail(format!("the field '{}' has no default, so it must be initialized", field.name));
            }
            (value, ..) => value,
        };
        let operand = match value {
            Initializer::Value(value) if !field.is_stored() => {
                let arg =
                    self.generic_argument(field, declared.map(|declared| declared.ty), value.clone())?;
                if value.is_type() { self.stabilise(value)? } else { Operand::of_generic_arg(arg) }
            }
            value => {
                let declared = match (declared, self.generic_position(requested, index)?, &value) {
                    // The type comes from the default in the declaration, not from this value.
                    (None, None, Initializer::Value(given)) if is_explicit => {
                        self.type_of_default(id, index, given.ty)?
                    }
                    (declared, ..) => declared,
                };
                let value = self.at_declaration(is_explicit, field.span, |this| {
                    this.first_value(field.name, declared, value)
                })?;
                self.initialise_variable(var, value)?;
                self.vars[var.index()].var.is_fixed = false;
                self.var_operand(var)
            }
        };
        let found = operand
            .constant()
            .map_or(GenericArg::Type(operand.ty), |value| GenericArg::Param(operand.ty, value));
        let fits = match (bound, found) {
            (Some(GenericArg::Type(wanted)), GenericArg::Type(found)) => self.is_instance(found, wanted)?,
            _ => bound.is_none_or(|bound| bound == found),
        };
        if !fits && self.instances[self.frame.function.index()].function.name.ends_with("init=") {
            return self.fail(format!(
                "the type being initialized already binds the field '{}' to something else",
                field.name
            ));
        }
        self.progress_mut(id).fields.push((operand, is_explicit));
        Ok(())
    }

    fn at_declaration<T>(&mut self, stay: bool, span: Span, work: impl FnOnce(&mut Self) -> T) -> T {
        self.at(if stay { self.span } else { span }, work)
    }

    fn type_of_default(&mut self, id: usize, index: usize, given: Ty) -> Result<Option<Operand<'a>>> {
        let (decl, scope) = (self.construction(id).decl, self.construction(id).field_scope);
        let Some(default) = self.agg_decl(decl).fields[index].init else { return Ok(None) };
        let found = self.in_scope(scope, |this| this.without_effects(|this| this.resolve_expr(default)))?.ty;
        let ty = self.initial_type(found)?;
        if self.has_shape(ty) && self.initial_type(given)? != ty {
            let value = self.in_scope(scope, |this| this.resolve_expr(default))?;
            let value = self.materialise(value)?;
            return self.type_of(value).map(Some);
        }
        Ok(Some(Operand::of_type(ty)))
    }

    fn ensure_parent(&mut self, id: usize) -> Result<()> {
        let construction = self.construction(id);
        if construction.object.is_none() || construction.progress.parent.is_some() {
            return Ok(());
        }
        self.initialise_parent(id, Vec::new())
    }

    /// A class's initializer starts with `super.init()` unless it calls some initializer itself.
    pub fn initialise_parent_unless_written(&mut self, id: usize, body: ast::Block<'a>) -> Result<()> {
        let mut is_init_call = |node| matches!(node, Syntax::Expr(ast::Expr { kind: ast::ExprKind::Call { callee, .. }, .. }) if init_call_target(callee).is_some());
        if body.iter().any(|stmt| Syntax::Stmt(stmt).any(&mut is_init_call)) {
            Ok(())
        } else {
            self.ensure_parent(id)
        }
    }

    pub fn initialise_parent(&mut self, id: usize, actuals: Vec<Actual<'a>>) -> Result<()> {
        let construction = self.construction(id);
        let (requested, Some(object)) = (construction.requested, construction.object) else {
            return self.fail("super.init() is not allowed in a record");
        };
        if construction.progress.parent.is_some() {
            return self.fail("super.init() must come before any field is initialized, and only once");
        }
        let Some(mut parent) = self.parent_of(requested)? else { return Ok(()) };
        if self.parent_of(parent)?.is_some() || !actuals.is_empty() {
            let requested = Operand::of_type(self.agg_type(parent, Manager::Borrowed));
            let (call, built) = self.call_initializer(sym!("init"), requested, actuals, Some(object))?;
            self.emit(StmtKind::Expr(call));
            parent = built;
        }
        self.progress_mut(id).parent = Some(parent);
        Ok(())
    }

    /// Resolves `this.init(...)`, `super.init(...)` or `this.complete()`, if the call is one of them.
    pub fn try_construction_call(
        &mut self,
        callee: &'a ast::Expr<'a>,
        args: &'a [ast::Arg<'a>],
    ) -> Result<bool> {
        let is_complete_call = matches!(callee.kind, ast::ExprKind::Dot(base, name) if name == "complete" && is_name(base, sym!("this")))
            || (is_name(callee, sym!("complete")) && self.frame.construction.is_some());
        if is_complete_call && self.frame.construction.is_some() {
            self.warn("'this.complete()' is deprecated; write 'init this;'");
            return self.resolve_init_this().map(|()| true);
        }
        let Some(target) = init_call_target(callee) else { return Ok(false) };
        let Some(id) = self.unfinished_construction() else {
            return self.fail("an initializer can be called only at the start of another initializer");
        };
        self.check_straight_line("call an initializer")?;
        let actuals = self.resolve_actuals(args)?;
        if target == "super" {
            return self.initialise_parent(id, actuals).map(|()| true);
        }
        let construction = self.construction(id);
        if construction.progress.parent.is_some() || !construction.progress.fields.is_empty() {
            return self
                .fail("this.init() must come before super.init() and before any field is initialized");
        }
        let (object, requested) = (construction.object, construction.requested);
        let requested = Operand::of_type(self.agg_type(requested, Manager::Borrowed));
        let (call, built) = self.call_initializer(sym!("init"), requested, actuals, object)?;
        let value = match object {
            Some(object) => {
                self.emit(StmtKind::Expr(call));
                let ty = self.agg_type(built, Manager::Borrowed);
                self.var_expr(object).reinterpret(ty)
            }
            None => call,
        };
        self.set_this(id, built, value)?;
        Ok(true)
    }

    pub fn resolve_init_this(&mut self) -> Result<()> {
        let Some(id) = self.unfinished_construction() else {
            return self.fail("'init this' can be used only once, in the first phase of an initializer");
        };
        self.check_straight_line("complete 'this'")?;
        self.complete_construction(id)
    }

    pub fn complete_construction(&mut self, id: usize) -> Result<()> {
        let construction = self.construction(id);
        let (decl, object, requested) = (construction.decl, construction.object, construction.requested);
        if self.is_union(requested) {
            let ty = self.agg_type(requested, Manager::Borrowed);
            return self.set_this(id, requested, self.node(ExprKind::Zeroed, ty));
        }
        self.initialise_fields_before(id, self.agg_decl(decl).fields.len())?;
        let agg = self.constructed_agg(id)?;
        let ty = self.agg_type(agg, Manager::Borrowed);
        let mut values = Vec::new();
        for (index, field) in self.agg_decl(decl).fields.iter().enumerate() {
            let var = self.construction(id).field_vars[index];
            let found = self.vars[var.index()].var.ty;
            if field.is_stored() && self.field_type(agg, index)? != found {
                let wanted = self.field_type(agg, index)?;
                return Err(self.cannot_convert(found, wanted));
            }
            values.push(if field.is_stored() { self.moved(var) } else { self.stored_shape(id, agg, index)? });
        }
        let Some(object) = object else {
            return self.set_this(id, agg, self.node(ExprKind::Struct(values), ty));
        };
        let this = self.var_expr(object).reinterpret(ty);
        for (index, value) in values.into_iter().enumerate().filter(|(_, value)| value.ty != Ty::NOTHING) {
            let place = self.field_place(Operand::value(this.clone(), Access::Const), agg, index)?;
            self.emit(StmtKind::Store(place, value));
        }
        let (header, number) = (self.header_word(this.clone(), 0), self.class_number(agg));
        self.emit(StmtKind::Store(header, self.int_expr(number)));
        self.instances[self.frame.function.index()].builds = Some(agg);
        self.set_this(id, agg, this)
    }

    /// What a `type` or `param` field keeps in memory, which is nothing unless it has a shape.
    fn stored_shape(&mut self, id: usize, agg: AggId, index: usize) -> Result<Expr> {
        let Some(ty) = self.shape_field_type(agg, index)? else {
            return Ok(self.node(ExprKind::Zeroed, Ty::NOTHING));
        };
        match self.shape_of(self.construction(id).progress.fields[index].0.clone())? {
            Some(shape) => self.own_as(shape, ty),
            None => self.default_value(Operand::of_type(ty)),
        }
    }

    fn constructed_agg(&mut self, id: usize) -> Result<AggId> {
        let decl = self.construction(id).decl;
        let progress = self.construction(id).progress.clone();
        let mut args = Vec::new();
        for generic in self.generic_fields(decl)? {
            let operand = match progress.parent.filter(|_| generic.owner != decl) {
                Some(parent) => match self.find_field(parent, generic.name)? {
                    Some((owner, index)) => self.generic_field(owner, index)?,
                    None => Operand::of_type(Ty::ANY),
                },
                None => progress.fields[generic.index].0.clone(),
            };
            args.push(Some(
                operand
                    .constant()
                    .map_or(GenericArg::Type(operand.ty), |value| GenericArg::Param(operand.ty, value)),
            ));
        }
        let agg = self.intern_agg(decl, &args);
        if self.agg(agg).is_generic {
            let ty = self.agg_type(agg, Manager::Borrowed);
            return Err(self.generic_type_error(ty, "cannot initialize a value of generic type"));
        }
        Ok(agg)
    }

    fn set_this(&mut self, id: usize, agg: AggId, value: Expr) -> Result<()> {
        let construction = &mut self.aggregates.constructions[id];
        let this = construction.this;
        construction.progress.is_complete = true;
        if construction.result.replace(agg).is_some_and(|earlier| earlier != agg) {
            return self.fail("the branches of this initializer build different types");
        }
        let instance = &mut self.instances[self.frame.function.index()];
        instance.constructed = Some(agg);
        self.initialise_variable(this, value)?;
        self.vars[this.index()].var.is_fixed = self.is_class(agg);
        Ok(())
    }

    /// Leaves an initializer.
    pub fn return_constructed(&mut self, id: usize) -> Result<()> {
        if !self.construction(id).progress.is_complete {
            self.complete_construction(id)?;
        }
        let construction = self.construction(id);
        let value = construction.object.is_none().then(|| self.moved(construction.this));
        self.instances[self.frame.function.index()].function.result =
            value.as_ref().map_or(Ty::VOID, |value| value.ty);
        self.emit(StmtKind::Return(value));
        Ok(())
    }

    pub fn save_progress(&self) -> Option<Progress<'a>> {
        self.frame.construction.map(|id| self.construction(id).progress.clone())
    }

    pub fn restore_progress(&mut self, progress: Option<Progress<'a>>) {
        if let (Some(id), Some(progress)) = (self.frame.construction, progress) {
            *self.progress_mut(id) = progress;
        }
    }

    /// Extends each branch that falls through until they have all initialized the same fields.
    pub fn balance_branches(&mut self, branches: Vec<(&mut Block, Option<Progress<'a>>)>) -> Result<()> {
        let Some(id) = self.frame.construction else { return Ok(()) };
        let reached = || branches.iter().filter_map(|branch| branch.1.as_ref());
        let most = reached().map(|progress| progress.fields.len()).max().unwrap_or(0);
        let any_complete = reached().any(|progress| progress.is_complete);
        let any_parent = reached().any(|progress| progress.parent.is_some());
        let explicit: Vec<bool> = (0..most)
            .map(|at| reached().any(|progress| progress.fields.get(at).is_some_and(|field| field.1)))
            .collect();
        if any_complete && !reached().all(|progress| progress.is_complete) {
            return self
                .fail("both branches of a conditional must complete 'this' or call this.init(), or neither");
        }
        for (block, progress) in branches.into_iter().filter(|branch| branch.1.is_some()) {
            self.restore_progress(progress);
            if !any_complete && (any_parent || most > 0) {
                block.extend(self.block(|this| this.initialise_fields_before(id, most))?);
            }
        }
        self.progress_mut(id)
            .fields
            .iter_mut()
            .zip(explicit)
            .for_each(|(field, is_explicit)| field.1 = is_explicit);
        Ok(())
    }
}

/// `this` or `super`, for a callee that names an initializer.
fn init_call_target(callee: &ast::Expr<'_>) -> Option<Symbol> {
    match callee.kind {
        ast::ExprKind::Name(name) if name == "init" => Some(sym!("this")),
        ast::ExprKind::Dot(ast::Expr { kind: ast::ExprKind::Name(base), .. }, name) if name == "init" => {
            (*base == "this" || *base == "super").then_some(*base)
        }
        _ => None,
    }
}
