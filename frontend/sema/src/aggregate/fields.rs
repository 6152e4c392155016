//! The types of fields, and access to them.

use super::{AggDeclId, Lazy};
use crate::common::*;
use crate::hir::{BinaryOp, Memory};

impl<'a> Sema<'a> {
    /// The positions of the aggregate's own `var` and `const` fields.
    pub fn stored_fields(&self, agg: AggId) -> impl DoubleEndedIterator<Item = usize> + use<'a> {
        self.decl_of(agg)
            .fields
            .iter()
            .enumerate()
            .filter(|(_, field)| field.is_stored())
            .map(|(index, _)| index)
    }

    /// The aggregate or ancestor that declares the field, and its position there.
    pub fn find_field(&mut self, mut agg: AggId, name: Symbol) -> Result<Option<(AggId, usize)>> {
        loop {
            if let Some(index) = self.decl_of(agg).fields.iter().position(|field| field.name == name) {
                return Ok(Some((agg, index)));
            }
            let Some(parent) = self.parent_of(agg)? else { return Ok(None) };
            agg = parent;
        }
    }

    /// Resolves part of a field's declaration for its type, in `agg` or its ancestor from `owner`.
    pub fn resolve_in_aggregate(
        &mut self,
        mut agg: AggId,
        owner: AggDeclId,
        expr: &'a ast::Expr<'a>,
    ) -> Result<Operand<'a>> {
        while self.agg(agg).decl != owner
            && let Some(parent) = self.parent_of(agg)?
        {
            agg = parent;
        }
        let scope = match self.agg(agg).scope {
            Some(scope) => scope,
            None => {
                let ty = self.agg_type(agg, Manager::Borrowed);
                self.new_receiver_scope(self.agg_decl(owner).scope, Entry::Operand(self.dummy(ty)))
            }
        };
        self.aggregates.list[agg.index()].scope = Some(scope);
        let operand = self.in_scope(scope, |this| this.statically(|this| this.resolve_expr(expr)))?;
        Ok(if operand.is_type() { Operand::of_type(operand.ty) } else { operand })
    }

    pub fn field_type(&mut self, agg: AggId, index: usize) -> Result<Ty> {
        let field = &self.decl_of(agg).fields[index];
        match self.agg(agg).field_types[index] {
            Lazy::Known(ty) => return Ok(ty),
            Lazy::Resolving => {
                return Err(self
                    .error_at(field.span, format!("the type of field '{}' depends on itself", field.name)));
            }
            Lazy::Unknown => {}
        }
        self.aggregates.list[agg.index()].field_types[index] = Lazy::Resolving;
        let caller = self.span;
        let ty = self.at(field.span, |this| this.find_field_type(agg, index)).map_err(|mut failure| {
            if self.belongs_to_caller(&failure) {
                failure.diagnostic.span = caller;
            }
            failure
        });
        self.aggregates.list[agg.index()].field_types[index] =
            ty.as_ref().map_or(Lazy::Unknown, |&ty| Lazy::Known(ty));
        ty
    }

    fn find_field_type(&mut self, agg: AggId, index: usize) -> Result<Ty> {
        if self.generic_position(agg, index)?.is_some() {
            return Ok(self.generic_field(agg, index)?.ty);
        }
        let field = &self.decl_of(agg).fields[index];
        let owner = self.agg(agg).decl;
        let ty = match (field.ty, field.init) {
            (Some(written), _) => {
                let ty = self.resolve_in_aggregate(agg, owner, written)?;
                self.expect_type(&ty)?
            }
            (None, Some(init)) => {
                let value = self.resolve_in_aggregate(agg, owner, init)?;
                self.check_variable_value(field.name, &value)?;
                let ty = self.initial_type(value.ty)?;
                self.read_type(ty)?.unwrap_or(ty)
            }
            (None, None) => Ty::ANY,
        };
        if ty == Ty::VOID {
            return Err(self
                .error(format!("the field '{}' cannot have the type 'void'", field.name))
                .hint("use 'nothing'"));
        }
        if self.is_generic(ty) && !self.agg(agg).is_generic {
            return Err(self.generic_type_error(
                ty,
                &format!("the field '{}' cannot have the generic type", field.name),
            ));
        }
        Ok(ty)
    }

    /// What a generic field of the aggregate's own is bound to.
    pub fn generic_field(&mut self, agg: AggId, index: usize) -> Result<Operand<'a>> {
        let position = self.generic_position(agg, index)?;
        match position.and_then(|position| self.agg(agg).args.get(position).copied().flatten()) {
            Some(arg) => Ok(Operand::of_generic_arg(arg)),
            None => {
                let (field, name) = (self.decl_of(agg).fields[index].name, self.aggregate_name(agg));
                self.fail(format!("the field '{field}' of '{name}' is not bound yet"))
            }
        }
    }

    /// `receiver.field`, where `agg` is the receiver's aggregate or an ancestor.
    pub fn field(&mut self, receiver: Operand<'a>, agg: AggId, index: usize) -> Result<Operand<'a>> {
        let field = &self.decl_of(agg).fields[index];
        self.check_deprecation(field.name, Some(field.modifiers));
        if !field.is_stored() {
            let bound = self.generic_field(agg, index);
            if let (Ok(element), "eltType", true) = (
                &bound,
                field.name.as_str(),
                self.is_array(receiver.ty) && !receiver.is_type() && !self.in_library(),
            ) && self.has_shape(element.ty)
            {
                let instance = self.member(receiver, sym!("_instance"))?;
                let shape = self.member(instance, sym!("eltShape"))?;
                return self.with_shape(element.ty, shape);
            }
            if !receiver.is_type() && self.shape_field_type(agg, index)?.is_some() {
                let shape = self.field_place(receiver, agg, index)?;
                return self.with_shape(bound?.ty, Operand::value(shape, Access::Const));
            }
            return if receiver.is_type() { bound.or(Ok(Operand::of_type(Ty::ANY))) } else { bound };
        }
        if receiver.is_type() && self.is_union(agg) {
            return Ok(Operand::int(index));
        }
        if receiver.is_type() {
            return self.field_type(agg, index).map(Operand::of_type);
        }
        // An initializer may still fill in the parts of a constant field, but not replace it.
        let is_own_initializer = self
            .frame
            .construction
            .is_some_and(|id| self.aggregates.constructions[id].decl == self.agg(agg).decl)
            && (self.in_library() || self.aggregates.assigned != Some(self.span));
        let ty = self.field_type(agg, index)?;
        let access = match receiver.access() {
            _ if field.kind == ast::VarKind::Const && !is_own_initializer => Access::Const,
            _ if self.is_class(agg) => Access::Mutable,
            // Tasks share these by design, even through a record that they only see as `const`.
            Access::Const if self.record_has_attribute(ty, "byRef") && !self.is_array(ty) => Access::Mutable,
            access => access,
        };
        if self.is_union(agg) {
            return self
                .sequenced(|this| this.union_field(receiver, agg, index))
                .map(|field| field.with_access(access));
        }
        if self.as_class(receiver.ty).is_some_and(Class::is_nilable) {
            let name = self.type_name(receiver.ty);
            let failure =
                self.error(format!("cannot access the field '{}' of the nilable '{name}'", field.name));
            return Err(failure.hint("apply '!' first, which halts if it is nil"));
        }
        Ok(Operand::value(self.field_place(receiver, agg, index)?, access))
    }

    /// The storage of a field, with no checks.
    pub fn field_place(&mut self, receiver: Operand<'a>, agg: AggId, index: usize) -> Result<Expr> {
        let ty = self.storage_type(agg, index)?.unwrap_or(Ty::NOTHING);
        if self.is_class(agg) {
            let object = self.intern(Type::Object(agg));
            let pointer = self.borrow(receiver)?;
            return Ok(pointer
                .wrap(object, |pointer| ExprKind::Deref(pointer, Memory::Object))
                .field(index + 1, ty));
        }
        Ok(self.place(receiver)?.field(index + usize::from(self.is_union(agg)), ty))
    }

    /// Word 0 of an object's header is its class number, and word 1 its count of `shared` owners.
    pub fn header_word(&mut self, object: Expr, word: usize) -> Expr {
        let header = self.object_header_type();
        object.wrap(header, |pointer| ExprKind::Deref(pointer, Memory::Object)).field(word, Ty::INT)
    }

    pub fn union_tag(&mut self, union: Operand<'a>) -> Result<Expr> {
        Ok(self.place(union)?.field(0, Ty::INT))
    }

    pub fn compare_union_tag(&mut self, union: Operand<'a>, op: BinaryOp, index: usize) -> Result<Expr> {
        let tag = self.union_tag(union)?;
        Ok(self.binary_node(op, tag, self.int_expr(index + 1)))
    }

    /// Assigning to a union's field makes it the active one. Any other use checks that it is.
    fn union_field(&mut self, receiver: Operand<'a>, agg: AggId, index: usize) -> Result<Operand<'a>> {
        let is_assigned = self.aggregates.assigned == Some(self.span);
        let union = self.stabilise(receiver)?;
        let is_inactive = self.compare_union_tag(union.clone(), BinaryOp::Ne, index)?;
        let place = self.field_place(union.clone(), agg, index)?;
        let (repair, _) = self.branch(|this| {
            if !is_assigned {
                return this.halt_on_union_access(union, agg, index);
            }
            for other in this.stored_fields(agg) {
                let is_active = this.compare_union_tag(union.clone(), BinaryOp::Eq, other)?;
                let old = this.field_place(union.clone(), agg, other)?;
                let deinit = Stmt { kind: StmtKind::Deinit(old), span: this.span };
                this.emit(StmtKind::If(is_active, vec![deinit], Vec::new()));
            }
            let ty = place.ty;
            let value = if this.as_class(ty).is_some() {
                this.node(ExprKind::Zeroed, ty)
            } else {
                this.declared_default(union.clone(), agg, index)?
            };
            this.emit(StmtKind::Store(place.clone(), value));
            let tag = this.union_tag(union)?;
            this.emit(StmtKind::Store(tag, this.int_expr(index + 1)));
            Ok(())
        })?;
        self.emit(StmtKind::If(is_inactive, repair, Vec::new()));
        Ok(Operand::value(place, Access::Mutable))
    }

    fn declared_default(&mut self, union: Operand<'a>, agg: AggId, index: usize) -> Result<Expr> {
        let declared = match self.decl_of(agg).fields[index].ty {
            Some(written) => {
                let scope = self.new_receiver_scope(self.decl_of(agg).scope, Entry::Operand(union));
                self.in_scope(scope, |this| this.resolve_expr(written))?
            }
            None => Operand::of_type(self.field_type(agg, index)?),
        };
        self.default_value(declared)
    }

    fn halt_on_union_access(&mut self, union: Operand<'a>, agg: AggId, wanted: usize) -> Result<()> {
        let fields = self.decl_of(agg).fields;
        let halt = |this: &mut Self, active: &str| {
            let names = vec![this.string_param(fields[wanted].name.as_str())?, this.string_param(active)?];
            this.emit_prelude_call(sym!("__haltUnionAccess"), names)
        };
        for other in self.stored_fields(agg).filter(|&other| other != wanted) {
            let is_active = self.compare_union_tag(union.clone(), BinaryOp::Eq, other)?;
            let (report, _) = self.branch(|this| halt(this, fields[other].name.as_str()))?;
            self.emit(StmtKind::If(is_active, report, Vec::new()));
        }
        halt(self, "")
    }

    /// A copy of a union, which has at most one field to copy.
    pub fn copy_union(&mut self, source: Operand<'a>, agg: AggId) -> Result<Operand<'a>> {
        let source = self.stabilise(source)?;
        let var = self.new_var(sym!("_copy"), source.ty, Access::Mutable);
        let bits = self.expr_of(source.clone())?;
        self.emit(StmtKind::Init(var, bits));
        for index in self.stored_fields(agg) {
            let is_active = self.compare_union_tag(source.clone(), BinaryOp::Eq, index)?;
            let (from, to) = (
                self.field_place(source.clone(), agg, index)?,
                self.field_place(self.var_operand(var), agg, index)?,
            );
            let copy = Stmt { kind: StmtKind::Store(to, Self::read(from)), span: self.span };
            self.emit(StmtKind::If(is_active, vec![copy], Vec::new()));
        }
        Ok(Operand::temporary(self.moved(var)))
    }

    /// A `type` field that is bound to an array type stores that type's shape. This is the shape's type.
    pub fn shape_field_type(&mut self, agg: AggId, index: usize) -> Result<Option<Ty>> {
        let decl = self.decl_of(agg);
        if decl.fields[index].kind != ast::VarKind::Type
            || self.agg(agg).is_generic
            || self.scopes[decl.scope.index()].is_library
        {
            return Ok(None);
        }
        let bound = self.generic_field(agg, index)?.ty;
        if self.is_array(bound) { self.prelude_type(sym!("_shape")).map(Some) } else { Ok(None) }
    }

    /// The type of what a field keeps in memory, if it keeps anything.
    pub fn storage_type(&mut self, agg: AggId, index: usize) -> Result<Option<Ty>> {
        if self.decl_of(agg).fields[index].is_stored() {
            self.field_type(agg, index).map(Some)
        } else {
            self.shape_field_type(agg, index)
        }
    }
}
