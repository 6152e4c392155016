//! The initializers that the compiler supplies: `init` with a formal for each field, and the copy.

use super::AggDeclId;
use crate::call::{ArgKey, Genericity, Mismatch, Slot, bodiless_proc};
use crate::common::*;
use crate::stmt::Initializer;

impl<'a> Sema<'a> {
    /// The fields that are formals, as their declaration and position. Ancestors' come first.
    fn default_formals(&mut self, decl: AggDeclId) -> Result<Vec<(AggDeclId, usize)>> {
        let mut formals = Vec::new();
        if let Some(parent) =
            self.declared_parent(decl)?.filter(|&parent| !self.declares_method(parent, sym!("init")))
        {
            let parent_decl = self.agg(parent).decl;
            formals = self.default_formals(parent_decl)?;
            for (generic, arg) in self.generic_fields(parent_decl)?.iter().zip(self.agg(parent).args) {
                if arg.is_some() && !self.generic_field_decl(*generic).is_stored() {
                    formals.retain(|&formal| formal != (generic.owner, generic.index));
                }
            }
        }
        if self.agg_decl(decl).ast.kind != ast::AggregateKind::Union {
            formals.extend((0..self.agg_decl(decl).fields.len()).map(|index| (decl, index)));
        }
        Ok(formals)
    }

    pub fn default_initializer(&mut self, decl: AggDeclId) -> Result<ProcId> {
        if let Some(known) = self.agg_decl(decl).default_initializer {
            return Ok(known);
        }
        let formals = self.default_formals(decl)?;
        let formals = self.arena.alloc_slice_fill_iter(formals.into_iter().map(|(owner, index)| {
            let field = &self.agg_decl(owner).fields[index];
            let intent = match field.kind {
                ast::VarKind::Type => ast::Intent::Type,
                ast::VarKind::Param => ast::Intent::Param,
                _ => ast::Intent::In,
            };
            // Any formal may be left out; the field's own declaration then decides.
            let default = Some(ast::Expr { kind: ast::ExprKind::Name(field.name), span: field.span });
            let pattern = ast::Pattern::Name(field.name, field.span);
            ast::Formal { intent, pattern, ty: field.ty.copied(), default, varargs: None, span: field.span }
        }));
        let routine = self.arena.alloc(bodiless_proc(sym!("init"), formals, self.agg_decl(decl).ast.span));
        let proc = self.new_proc(routine, self.agg_decl(decl).scope, Some(decl));
        self.aggregates.decls[decl.index()].default_initializer = Some(proc);
        Ok(proc)
    }

    /// Matches a call's arguments, the first of which is the requested type, with the fields.
    /// `mapping` has the argument for each formal. Omitted fields get no slot.
    pub fn match_default_initializer(
        &mut self,
        args: &[ArgKey<'a>],
        mapping: &[Vec<usize>],
    ) -> Result<std::result::Result<Vec<Slot<'a>>, Mismatch>> {
        let Some(requested) = self.agg_of(args[0].ty) else { return Ok(Err(Mismatch::Receiver)) };
        let decl = self.agg(requested).decl;
        let formals = self.default_formals(decl)?;
        let given = |field| {
            formals.iter().position(|&formal| formal == field).and_then(|at| mapping[at].first().copied())
        };
        let mut supplied = Vec::new();
        for (generic, bound) in self.generic_fields(decl)?.iter().zip(self.agg(requested).args) {
            let is_stored = self.generic_field_decl(*generic).is_stored();
            supplied.push(match given((generic.owner, generic.index)).map(|actual| args[actual]) {
                Some(arg) if !is_stored => Some(self.key_operand(arg)),
                Some(arg) if bound.is_none() => Some(Operand::of_type(self.initial_type(arg.ty)?)),
                _ => None,
            });
        }
        let agg = self.statically(|this| this.bind_generic_fields(requested, &supplied, true))?;
        for (generic, bound) in self.generic_fields(decl)?.iter().zip(self.agg(agg).args) {
            if let (None, Some(formal)) =
                (bound, formals.iter().position(|&formal| formal == (generic.owner, generic.index)))
            {
                return Ok(Err(Mismatch::Missing(formal)));
            }
        }
        let ty = self.agg_type(agg, Manager::Borrowed);
        let slot = |formal, actual, ty, pass| Slot {
            formal,
            actual: Some(actual),
            ty,
            pass,
            genericity: Genericity::Concrete,
            is_promoted: false,
        };
        let mut slots = vec![slot(None, 0, ty, Pass::Type(None))];
        let lineage = self.lineage(agg)?;
        for (position, &(owner, index)) in formals.iter().enumerate() {
            let Some(&actual) = mapping[position].first() else { continue };
            let (arg, field) = (args[actual], &self.agg_decl(owner).fields[index]);
            let owner =
                lineage.iter().copied().find(|&ancestor| self.agg(ancestor).decl == owner).unwrap_or(agg);
            if !field.is_stored() {
                let bound = self.generic_field(owner, index)?;
                slots.push(slot(
                    Some(position),
                    actual,
                    bound.ty,
                    bound.constant().map_or(Pass::Type(arg.shape()), Pass::Param),
                ));
                continue;
            }
            let ty = self.field_type(owner, index)?;
            let converts = !arg.is_type() && self.conversion(arg.ty, arg.constant(), ty)?.is_some();
            let is_record = matches!(self.ty(ty), Type::Record(_) | Type::Tuple(_));
            let is_promotable = self.promotion_element(arg.ty)?.is_some()
                && !self.has_shape(ty)
                && self.initial_type(arg.ty)? != ty;
            slots.push(match () {
                _ if converts && (!self.has_shape(ty) || field.ty.is_none()) => {
                    slot(Some(position), actual, ty, Pass::In)
                }
                _ if converts && self.copy_changes_source(ty)? => slot(Some(position), actual, ty, Pass::In),
                _ if is_record && !arg.is_type() && (converts || !is_promotable) => {
                    slot(Some(position), actual, arg.ty, arg.constant().map_or(Pass::MaybeRef, Pass::Param))
                }
                _ => match self.promotion_element(arg.ty)?.filter(|_| !arg.is_type()) {
                    Some(element) if self.conversion(element, None, ty)?.is_some() => {
                        Slot { is_promoted: true, ..slot(Some(position), actual, ty, Pass::In) }
                    }
                    _ => return Ok(Err(Mismatch::Argument { actual, formal: Some(position), wanted: ty })),
                },
            });
        }
        Ok(Ok(slots))
    }

    /// The body of the default initializer, given the formals that the call supplied.
    pub fn initialise_from_formals(&mut self, id: usize, given: Vec<(usize, Operand<'a>)>) -> Result<()> {
        let decl = self.aggregates.constructions[id].decl;
        let formals = self.default_formals(decl)?;
        let mut inherited = Vec::new();
        let mut own = Vec::new();
        for (position, mut operand) in given {
            if let Kind::Value(Expr { kind: ExprKind::Var(var), .. }, _) = operand.kind
                && self.vars[var.index()].holds_own_value
            {
                operand = Operand::temporary(self.moved(var));
            }
            match formals[position] {
                (owner, index) if owner == decl => own.push((index, operand)),
                (owner, index) => {
                    inherited.push(Actual { name: Some(self.agg_decl(owner).fields[index].name), operand })
                }
            }
        }
        if !inherited.is_empty() {
            self.initialise_parent(id, inherited)?;
        }
        for (index, operand) in own {
            self.initialise_fields_before(id, index)?;
            self.initialise_field(id, Initializer::Value(operand), true)?;
        }
        Ok(())
    }

    /// A record copied field by field, so that an array field follows the copy's own domain.
    pub fn default_copy(&mut self, source: Operand<'a>, agg: AggId) -> Result<Expr> {
        if self.is_union(agg) {
            let copy = self.sequenced(|this| this.copy_union(source, agg))?;
            return self.expr_of(copy);
        }
        let ty = source.ty;
        let function = self.new_function(format!("{}.init=", self.decl_of(agg).ast.name));
        let info = &mut self.instances[function.index()].function;
        (info.result, info.is_library, info.is_inline) = (ty, true, true);
        self.define_function(function, |this| {
            let other = this.add_ref_formal(ty, Access::Mutable);
            let id = this.begin_construction(agg);
            for (index, field) in this.decl_of(agg).fields.iter().enumerate() {
                let value = match field.is_stored() {
                    true => Operand::value(this.field_place(other.clone(), agg, index)?, Access::Mutable),
                    false => this.field(other.clone(), agg, index)?,
                };
                this.initialise_field(id, Initializer::Value(value), true)?;
            }
            this.return_constructed(id)
        });
        self.check_defined(function)?;
        let source = self.place(source)?;
        self.call_expr(function, vec![source])
    }
}
