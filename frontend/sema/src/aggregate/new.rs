//! `new`, and the other ways in which an initializer comes to be called.

use crate::ast_walk::is_name;
use crate::call::{CallSite, Choice, Form};
use crate::common::*;

impl<'a> Sema<'a> {
    pub fn resolve_new(
        &mut self,
        manager: Option<ast::Decorator>,
        written: &'a ast::Expr<'a>,
        args: &'a [ast::Arg<'a>],
        nilable: bool,
    ) -> Result<Operand<'a>> {
        let mut requested = self.resolve_type_head(written)?;
        if let Some(manager) = manager {
            self.check_undecorated(manager, requested.ty)?;
            requested.ty = self.decorate(manager, Operand::of_type(requested.ty))?.ty;
        }
        if nilable {
            requested.ty = self.nilable(requested.ty)?;
        }
        let actuals = self.resolve_actuals(args)?;
        self.new_value(requested, actuals)
    }

    pub fn new_value(&mut self, requested: Operand<'a>, actuals: Vec<Actual<'a>>) -> Result<Operand<'a>> {
        let ty = requested.ty;
        if self.agg_of(ty).is_none() {
            let name = self.type_name(ty);
            return self
                .fail(format!("invalid use of 'new' on '{name}', which is neither a class nor a record"));
        }
        self.sequenced(|this| {
            let (site, choice) = this.choose_initializer(sym!("init"), requested, actuals)?;
            if choice.is_promoted() {
                return this.promote_call(site, &choice, |this, mut actuals| {
                    actuals.remove(0);
                    this.new_value(Operand::of_type(ty), actuals)
                });
            }
            match this.as_class(ty) {
                Some(class) => this.new_object(class, site, &choice),
                None => {
                    let (call, agg) = this.emit_initializer(site, &choice, None)?;
                    this.finish_record(call, agg).map(Operand::temporary)
                }
            }
        })
    }

    fn new_object(&mut self, class: Class, site: CallSite<'a>, choice: &Choice<'a>) -> Result<Operand<'a>> {
        let memory = self.new_var(sym!("_object"), Ty::ADDRESS, Access::Const);
        let (call, agg) = self.emit_initializer(site, choice, Some(memory))?;
        let object = self.intern(Type::Object(agg));
        let size = Operand::temporary(self.node(ExprKind::SizeOf(object), Ty::INT));
        let allocation = self.call_prelude(sym!("__allocateObject"), vec![size])?;
        let allocation = self.expr_of(allocation)?;
        self.emit(StmtKind::Init(memory, allocation));
        // As an `Init`, so that the arguments' temporaries last as long as those of the whole expression.
        let done = self.new_var(sym!("_done"), Ty::VOID, Access::Const);
        self.emit(StmtKind::Init(done, call));
        self.call_postinit(self.var_expr(memory), agg)?;
        let manager = if class.manager == Manager::Any { Manager::Owned } else { class.manager };
        let nilability = if class.is_nilable() { Nilability::Nilable } else { Nilability::NonNil };
        let ty = self.class_type(Class { agg: Some(agg), manager, nilability });
        if manager == Manager::Shared {
            let count = self.header_word(self.var_expr(memory), 1);
            self.emit(StmtKind::Store(count, self.int_expr(1)));
        }
        if manager != Manager::Borrowed {
            return Ok(Operand::temporary(self.moved(memory).reinterpret(ty)));
        }
        self.warn("'new borrowed' is no longer part of Chapel; write '(new owned C()).borrow()'");
        let owner = self.class_type(Class { agg: Some(agg), manager: Manager::Owned, nilability });
        let keeper = self.block_variable(self.moved(memory).reinterpret(owner))?;
        self.convert(keeper, ty)
    }

    /// `shared` from `owned`, which gives up its object.
    pub fn share_owned(&mut self, owned: Operand<'a>) -> Result<Operand<'a>> {
        let Some(class) = self.as_class(owned.ty) else { return Ok(owned) };
        let ty = self.class_type(Class { manager: Manager::Shared, ..class });
        self.sequenced(|this| {
            let var = this.new_var(sym!("_object"), ty, Access::Const);
            let object = this.own(owned)?.reinterpret(ty);
            this.emit(StmtKind::Init(var, object));
            let count = this.header_word(this.var_expr(var), 1);
            let store = Stmt { kind: StmtKind::Store(count, this.int_expr(1)), span: this.span };
            this.emit(StmtKind::If(this.is_not_nil(this.var_expr(var)), vec![store], Vec::new()));
            Ok(Operand::temporary(this.moved(var)))
        })
    }

    /// Calls the nearest `postinit` of a class, which in turn calls its ancestors'.
    pub fn call_postinit(&mut self, object: Expr, agg: AggId) -> Result<()> {
        for owner in self.lineage(agg)? {
            let ty = self.agg_type(owner, Manager::Borrowed);
            if self.has_postinit(ty, owner)? {
                let call = self.call_own_method(
                    Operand::value(object.reinterpret(ty), Access::Const),
                    owner,
                    sym!("postinit"),
                )?;
                return self.emit_discarded(call);
            }
        }
        Ok(())
    }

    /// A `where` clause may leave some instantiations without one.
    fn has_postinit(&mut self, ty: Ty, agg: AggId) -> Result<bool> {
        let procs = self.own_methods(self.agg(agg).decl, sym!("postinit"));
        Ok(self
            .choose_among(&CallSite::method(sym!("postinit"), self.dummy(ty), Vec::new(), Form::Call), procs)?
            .is_some())
    }

    fn finish_record(&mut self, value: Expr, agg: AggId) -> Result<Expr> {
        if !self.has_postinit(value.ty, agg)? {
            return Ok(value);
        }
        let (stmts, var) = self.capture(|this| {
            let var = this.new_owning_var(sym!("_new"), value.ty, Access::Mutable)?;
            this.emit(StmtKind::Init(var, value));
            let call = this.call_own_method(this.var_operand(var), agg, sym!("postinit"))?;
            this.emit_discarded(call)?;
            Ok(var)
        })?;
        Ok(self.moved(var).after(stmts))
    }

    /// The generic fields that a type binds, as the named arguments that an initializer receives.
    fn bound_actuals(&mut self, requested: Operand<'a>, agg: AggId) -> Result<Vec<Actual<'a>>> {
        let shapes = match requested.kind {
            Kind::Type(Shape::Is(shape)) if self.as_tuple(shape.ty).is_some() => {
                self.tuple_elements(Operand::value(*shape, Access::Const))?
            }
            _ => Vec::new(),
        };
        let mut actuals = Vec::new();
        for (position, (&generic, arg)) in
            self.generic_fields(self.agg(agg).decl)?.iter().zip(self.agg(agg).args).enumerate()
        {
            let Some(arg) = arg.filter(|_| !self.generic_field_decl(generic).is_stored()) else { continue };
            let mut operand = Operand::of_generic_arg(arg);
            if let Some(shape) = shapes.get(position).filter(|_| operand.is_type()) {
                operand = self.with_shape(operand.ty, shape.clone())?;
            }
            actuals.push(Actual { name: Some(generic.name), operand });
        }
        Ok(actuals)
    }

    fn choose_initializer(
        &mut self,
        name: Symbol,
        requested: Operand<'a>,
        actuals: Vec<Actual<'a>>,
    ) -> Result<(CallSite<'a>, Choice<'a>)> {
        let Some(agg) = self.agg_of(requested.ty) else {
            return self.fail("only classes and records have initializers");
        };
        let receiver = Operand::of_type(self.agg_type(agg, Manager::Borrowed));
        let mut procs = self.initializers(agg, name)?;
        let has_default = name == "init" && !self.declares_method(agg, name);
        let mut site = CallSite::method(name, receiver, actuals, Form::Initializer);
        let plain_count = site.actuals.len();
        if name == "init" {
            let bound = self.bound_actuals(requested, agg)?;
            let is_new = |bound: &Actual<'_>| site.actuals.iter().all(|actual| actual.name != bound.name);
            let bound: Vec<_> = bound.into_iter().filter(is_new).collect();
            site.actuals.extend(bound);
        }
        let mut choice = self.choose_among(&site, &procs)?;
        if choice.is_none() && has_default {
            procs = vec![self.default_initializer(self.agg(agg).decl)?];
            choice = self.choose_among(&site, &procs)?;
        }
        if choice.is_none() && site.actuals.len() > plain_count {
            let named = site.actuals.split_off(plain_count);
            choice = self.choose_among(&site, &procs)?;
            site.actuals.extend(named.into_iter().filter(|_| choice.is_none()));
        }
        match choice {
            Some(choice) => Ok((site, choice)),
            None => Err(self.unresolved(&site, &procs)),
        }
    }

    /// The type's own initializers, and those that the current scope adds to it.
    fn initializers(&mut self, agg: AggId, name: Symbol) -> Result<Vec<ProcId>> {
        let mut procs = self.own_methods(self.agg(agg).decl, name).to_vec();
        let type_name = self.decl_of(agg).ast.name;
        if !self.in_library() {
            for proc in self.visible_methods(self.scope, name)? {
                if self.receiver_name(proc) == Some(type_name)
                    && self.proc(proc).owner.is_none()
                    && !procs.contains(&proc)
                {
                    procs.push(proc);
                }
            }
        }
        Ok(procs)
    }

    fn emit_initializer(
        &mut self,
        site: CallSite<'a>,
        choice: &Choice<'a>,
        object: Option<VarId>,
    ) -> Result<(Expr, AggId)> {
        let requested = self.agg_of(site.actuals[0].operand.ty);
        let function = self.instance_for(&choice.chosen)?;
        self.require_resolved(function)?;
        let Some(built) = self.instances[function.index()]
            .constructed
            .or(requested.filter(|&agg| !self.agg(agg).is_generic))
        else {
            return self.fail("this initializer needs its own result to work out its type");
        };
        if let Some(requested) = requested
            && !self.agg_fits(requested, built)?
        {
            let (wanted, found) = (self.aggregate_name(requested), self.aggregate_name(built));
            return self
                .fail(format!("the initializer builds a '{found}', where a '{wanted}' was asked for"));
        }
        if object.is_none() {
            self.instances[function.index()].function.result = self.agg_type(built, Manager::Borrowed);
        }
        let object = object.map(|object| self.var_expr(object));
        let call = self.emit_call_with(site, choice, function, object)?;
        let Kind::Value(call, _) = call.kind else {
            return self.fail("an initializer cannot return a type or a param");
        };
        Ok((call, built))
    }

    /// Calls an initializer without `postinit`. Gives the call and the type that it builds.
    pub fn call_initializer(
        &mut self,
        name: Symbol,
        requested: Operand<'a>,
        actuals: Vec<Actual<'a>>,
        object: Option<VarId>,
    ) -> Result<(Expr, AggId)> {
        let (site, choice) = self.choose_initializer(name, requested, actuals)?;
        if choice.is_promoted() {
            return Err(self.unresolved(&site, &[choice.chosen.proc]));
        }
        self.emit_initializer(site, &choice, object)
    }

    pub fn default_record(&mut self, declared: Operand<'a>) -> Result<Expr> {
        let value = self.new_value(declared, Vec::new())?;
        self.expr_of(value)
    }

    /// How the record's own `init=` takes another value of the same type, if it has one that does.
    pub fn own_copy_initializer(&mut self, ty: Ty) -> Result<Option<Pass<'a>>> {
        let Type::Record(agg) = self.ty(ty) else { return Ok(None) };
        let procs = self.own_methods(self.agg(agg).decl, sym!("init="));
        let site = CallSite::method(
            sym!("init="),
            Operand::of_type(ty),
            vec![self.dummy(ty).into()],
            Form::Initializer,
        );
        let choice = self.in_scope(self.decl_of(agg).outer, |this| this.choose_among(&site, procs))?;
        let slot = choice.and_then(|choice| choice.chosen.slots.get(1).copied());
        Ok(slot.filter(|slot| slot.ty == ty && !slot.is_promoted).map(|slot| slot.pass))
    }

    /// `var x: ty = source` through `init=`.
    pub fn copy_initialise(&mut self, ty: Ty, source: Operand<'a>) -> Result<Expr> {
        let Type::Record(agg) = self.ty(ty) else { return Err(self.cannot_convert(source.ty, ty)) };
        if source.ty == ty && self.own_copy_initializer(ty)?.is_none() && !self.forbids_copying(agg) {
            let copy = self.default_copy(source, agg)?;
            return self.finish_record(copy, agg);
        }
        if self.initializers(agg, sym!("init="))?.is_empty() {
            return Err(self.cannot_convert(source.ty, ty));
        }
        let (call, built) =
            self.call_initializer(sym!("init="), Operand::of_type(ty), vec![source.into()], None)?;
        self.finish_record(call, built)
    }

    /// An `init=` that is written for the record's own type leaves it no default one, even if its `where` clause is false.
    pub fn forbids_copying(&mut self, agg: AggId) -> bool {
        let name = self.decl_of(agg).ast.name;
        !self.is_library_span(self.decl_of(agg).ast.span) && self.own_methods(self.agg(agg).decl, sym!("init=")).iter().any(|&proc| {
       let routine = self.proc(proc).ast;
       let is_false = matches!(routine.where_clause, Some(ast::Expr { kind: ast::ExprKind::Bool(false), .. }));
       is_false && matches!(routine.formals, Some([only]) if only.ty.as_ref().is_none_or(|ty| is_name(ty, name) || matches!(ty.kind, ast::ExprKind::Dot(..))))
     })
    }
}
