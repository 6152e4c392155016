//! Which types need code to copy or deinitialize, and the routines that do it.

use crate::common::*;
use crate::hir::BinaryOp;

const DEEPEST_NESTING: usize = 1000;

#[derive(Default)]
pub struct Lifecycles {
    needs_deinit: FxHashMap<Ty, bool>,
    is_trivial: FxHashMap<Ty, bool>,
    /// Records whose fields are being examined, to catch one that contains itself.
    examining: Vec<Ty>,
    pub copies: FxHashMap<Ty, FnId>,
    pub deinits: FxHashMap<Ty, FnId>,
}

impl<'a> Sema<'a> {
    /// The types of a tuple's elements or of a record's stored fields.
    fn part_types(&mut self, ty: Ty) -> Result<Vec<Ty>> {
        match self.ty(ty) {
            Type::Tuple(elements) => Ok(elements.to_vec()),
            Type::Record(agg) if !self.agg(agg).is_generic => (0..self.decl_of(agg).fields.len())
                .filter_map(|index| self.storage_type(agg, index).transpose())
                .collect(),
            _ => Ok(Vec::new()),
        }
    }

    pub fn all_parts(&mut self, ty: Ty, test: fn(&mut Self, Ty) -> Result<bool>) -> Result<bool> {
        let parts = self.part_types(ty)?;
        if self.lifecycles.examining.contains(&ty) {
            return Err(self.contains_itself(ty));
        }
        if self.lifecycles.examining.len() > DEEPEST_NESTING {
            let span = self.agg_of(ty).map_or(self.span, |agg| self.decl_of(agg).ast.span);
            return Err(
                self.error_at(span, "this record nests ever larger instantiations of itself, without end")
            );
        }
        let failing = parts.into_iter().find_map(|part| {
            self.lifecycles.examining.push(ty);
            let passes = test(self, part);
            self.lifecycles.examining.pop();
            (!matches!(passes, Ok(true))).then_some(passes)
        });
        failing.unwrap_or(Ok(true))
    }

    pub fn needs_deinit(&mut self, ty: Ty) -> Result<bool> {
        let agg = match self.ty(ty) {
            Type::Class(class) => return Ok(class.is_managed()),
            Type::Record(agg) => Some(agg),
            Type::Tuple(_) => None,
            _ => return Ok(false),
        };
        if let Some(&known) = self.lifecycles.needs_deinit.get(&ty) {
            return Ok(known);
        }
        let needs = agg.is_some_and(|agg| self.declares_method(agg, sym!("deinit")))
            || !self.all_parts(ty, |this, part| Ok(!this.needs_deinit(part)?))?;
        self.lifecycles.needs_deinit.insert(ty, needs);
        Ok(needs)
    }

    /// Whether a copy is just the bits, and nothing happens at the end of a value's life.
    pub fn is_trivial(&mut self, ty: Ty) -> Result<bool> {
        if !matches!(self.ty(ty), Type::Record(_) | Type::Tuple(_)) {
            return Ok(!self.needs_deinit(ty)?);
        }
        if let Some(&known) = self.lifecycles.is_trivial.get(&ty) {
            return Ok(known);
        }
        let has_own_rules = self
            .agg_of(ty)
            .is_some_and(|agg| self.declares_method(agg, sym!("postinit")) || self.forbids_copying(agg));
        let trivial = !self.needs_deinit(ty)?
            && !has_own_rules
            && self.own_copy_initializer(ty)?.is_none()
            && self.all_parts(ty, Self::is_trivial)?;
        self.lifecycles.is_trivial.insert(ty, trivial);
        Ok(trivial)
    }

    /// Whether copying takes something from the original, as with `owned`.
    pub fn copy_changes_source(&mut self, ty: Ty) -> Result<bool> {
        match self.ty(ty) {
            Type::Class(class) => Ok(class.manager == Manager::Owned),
            Type::Record(_) | Type::Tuple(_) if !self.is_trivial(ty)? => {
                match self.own_copy_initializer(ty)? {
                    Some(pass) => Ok(pass == Pass::Ref),
                    None => Ok(!self.all_parts(ty, |this, part| Ok(!this.copy_changes_source(part)?))?),
                }
            }
            _ => Ok(false),
        }
    }

    /// Makes sure that a copy which was not elided can be made.
    pub fn require_copy(&mut self, source: &Expr) -> Result<()> {
        let ty = source.ty;
        if self.is_trivial(ty)? {
            return Ok(());
        }
        if self.copy_changes_source(ty)? && !self.is_library_span(self.span) {
            let name = self.type_name(ty);
            if self.as_class(ty).is_some_and(|class| !class.is_nilable()) {
                return Err(self
                    .error(format!("cannot transfer ownership out of this non-nilable '{name}'"))
                    .hint("it would be left nil; borrow it, or make its type nilable"));
            }
            if matches!(source.kind, ExprKind::Var(var) if self.vars[var.index()].access == Access::Const) {
                return self.fail(format!("cannot transfer ownership from a const value of type '{name}'"));
            }
        }
        self.copy_function(ty).map(drop)
    }

    pub fn copy_function(&mut self, ty: Ty) -> Result<FnId> {
        let function = match self.lifecycles.copies.get(&ty) {
            Some(&function) => function,
            None => {
                let function = self.new_lifecycle_function("copy", ty, ty);
                self.lifecycles.copies.insert(ty, function);
                self.define_function(function, |this| {
                    let source = this.add_ref_formal(ty, Access::Mutable);
                    let copy = this.build_copy(source)?;
                    this.emit(StmtKind::Return(Some(copy)));
                    Ok(())
                });
                function
            }
        };
        if let Err(failure) = self.check_defined(function) {
            // A failure that only waits for a result type is not the last word.
            if failure.awaits.is_some() {
                self.lifecycles.copies.remove(&ty);
            }
            return Err(failure);
        }
        Ok(function)
    }

    fn new_lifecycle_function(&mut self, action: &str, ty: Ty, result: Ty) -> FnId {
        let name = self.agg_of(ty).map_or("tuple", |agg| self.decl_of(agg).ast.name.as_str());
        let function = self.new_function(format!("<{action} {name}>"));
        let info = &mut self.instances[function.index()].function;
        (info.result, info.is_library) = (result, true);
        function
    }

    fn build_copy(&mut self, source: Operand<'a>) -> Result<Expr> {
        let ty = source.ty;
        match self.ty(ty) {
            Type::Class(class) => {
                let hook = if class.manager == Manager::Owned {
                    sym!("__takeOwned")
                } else {
                    sym!("__retainShared")
                };
                let copy = self.call_prelude(hook, vec![source])?;
                Ok(self.expr_of(copy)?.reinterpret(ty))
            }
            Type::Tuple(elements) => {
                let source = self.expr_of(source)?;
                let parts =
                    elements.iter().enumerate().map(|(index, &part)| source.clone().field(index, part));
                Ok(self.node(ExprKind::Struct(parts.map(Self::read).collect()), ty))
            }
            _ => self.copy_initialise(ty, source),
        }
    }

    pub fn deinit_function(&mut self, ty: Ty) -> Result<FnId> {
        if let Some(&function) = self.lifecycles.deinits.get(&ty) {
            return Ok(function);
        }
        let function = self.new_lifecycle_function("deinit", ty, Ty::VOID);
        self.lifecycles.deinits.insert(ty, function);
        self.define_function(function, |this| {
            let value = this.add_ref_formal(ty, Access::Mutable);
            this.build_deinit(value)
        });
        self.check_defined(function)?;
        Ok(function)
    }

    fn build_deinit(&mut self, value: Operand<'a>) -> Result<()> {
        match self.ty(value.ty) {
            Type::Class(class) => {
                let hook = if class.manager == Manager::Owned {
                    sym!("__releaseOwned")
                } else {
                    sym!("__releaseShared")
                };
                let release = self.call_prelude(hook, vec![value])?;
                self.emit_discarded(release)
            }
            Type::Tuple(elements) => {
                let tuple = self.expr_of(value)?;
                for (index, &element) in elements.iter().enumerate().rev() {
                    self.emit(StmtKind::Deinit(tuple.clone().field(index, element)));
                }
                Ok(())
            }
            Type::Record(_) if self.is_prelude_record(value.ty, "c_array") => {
                let end = self.call_method(value, sym!("__endElements"), Vec::new())?;
                self.emit_discarded(end)
            }
            Type::Record(agg) => self.deinit_aggregate(value, agg),
            _ => Ok(()),
        }
    }

    /// Runs `deinit` and ends the fields, for a record or for a class and then its ancestors.
    pub fn deinit_aggregate(&mut self, value: Operand<'a>, agg: AggId) -> Result<()> {
        if self.declares_method(agg, sym!("deinit")) {
            let call = self.call_own_method(value.clone(), agg, sym!("deinit"))?;
            self.emit_discarded(call)?;
        }
        for index in (0..self.decl_of(agg).fields.len()).rev() {
            let field = self.field_place(value.clone(), agg, index)?;
            if !self.needs_deinit(field.ty)? {
                continue;
            }
            let deinit = self.block(|this| {
                this.emit(StmtKind::Deinit(field));
                Ok(())
            })?;
            if self.is_union(agg) {
                let is_active = self.compare_union_tag(value.clone(), BinaryOp::Eq, index)?;
                self.emit(StmtKind::If(is_active, deinit, Vec::new()));
            } else {
                self.frame.out.extend(deinit);
            }
        }
        match self.parent_of(agg)? {
            Some(parent) => self.deinit_aggregate(value, parent),
            None => Ok(()),
        }
    }

    /// Points at the field that leads back to the record.
    fn contains_itself(&mut self, ty: Ty) -> Box<Failure> {
        let holder = self.lifecycles.examining.iter().rev().find_map(|&outer| self.agg_of(outer));
        let mut span = self.span;
        for index in holder.into_iter().flat_map(|agg| self.stored_fields(agg)).collect::<Vec<_>>() {
            let Some(agg) = holder else { break };
            if self
                .field_type(agg, index)
                .is_ok_and(|field| field == ty || self.lifecycles.examining.last() == Some(&field))
            {
                span = self.decl_of(agg).fields[index].span;
                break;
            }
        }
        let name = self.type_name(ty);
        self.error_at(span, format!("the record '{name}' cannot contain itself"))
            .hint("hold it through a class instead")
    }
}
