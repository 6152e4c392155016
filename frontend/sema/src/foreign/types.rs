//! Chapel's types as C sees them.

use crate::c;
use crate::common::*;

impl<'a> Sema<'a> {
    pub fn is_extern_record(&self, agg: AggId) -> bool {
        self.decl_of(agg).ast.modifiers.linkage == ast::Linkage::Extern
    }

    /// `None` if C cannot hold such a value.
    pub(super) fn c_type(&mut self, ty: Ty) -> Result<Option<c::Type>> {
        Ok(Some(match self.ty(ty) {
            Type::Void | Type::Nothing => c::Type::Void,
            Type::Bool => c::Type::Bool,
            Type::Int(bits) => c::Type::Int { bits, signed: true },
            Type::Uint(bits) => c::Type::Int { bits, signed: false },
            Type::Real(bits) | Type::Imag(bits) => c::Type::Float { bits },
            Type::Complex(bits) => c::Type::Complex { bits: bits / 2 },
            Type::Class(class) if class.is_managed() => return Ok(None),
            Type::Nil | Type::Class(_) => c::Type::Pointer(c::Type::Void.into()),
            Type::Pointer(target) | Type::CPointer(target, _) => self.c_pointer_to(target)?,
            Type::Tuple(elements) if elements.iter().all(|&element| element == elements[0]) => {
                let element = self.c_type(elements[0])?;
                return Ok(element.map(|element| c::Type::Array(element.into(), elements.len())));
            }
            Type::Record(agg) if self.is_extern_record(agg) => c::Type::Named(self.c_record_name(agg)?),
            Type::Record(agg) if self.is_prelude_record(ty, "c_array") && !self.agg(agg).is_generic => {
                let Some((_, index)) = self.find_field(agg, sym!("_elements"))? else { return Ok(None) };
                let elements = self.field_type(agg, index)?;
                return self.c_type(elements);
            }
            _ => return Ok(None),
        }))
    }

    pub(super) fn c_pointer_to(&mut self, target: Ty) -> Result<c::Type> {
        let mut target = self.c_type(target)?.unwrap_or(c::Type::Void);
        while let c::Type::Array(element, _) = target {
            target = *element;
        }
        Ok(c::Type::Pointer(target.into()))
    }

    /// `role` says what would have that type, such as "the variable 'x'".
    pub(super) fn require_c_type(&mut self, ty: Ty, role: &str) -> Result<c::Type> {
        if let Some(known) = self.c_type(ty)?.filter(|_| !self.is_generic(ty)) {
            return Ok(known);
        }
        let name = self.type_name(ty);
        let failure = self.error(format!("{role} has the type '{name}', which C does not have"));
        Err(match self.ty(ty) {
            _ if self.is_text(ty) => failure.hint("use 'c_ptrConst(c_char)', which 'c_str()' gives"),
            Type::Class(_) => failure.hint("use a borrowed or unmanaged class"),
            Type::Record(agg) if !self.scopes[self.decl_of(agg).scope.index()].is_library => {
                failure.hint("declare it with 'extern record', or pass it by 'ref'")
            }
            Type::Proc(_) => failure.hint("use 'c_fn_ptr', which 'c_ptrTo' gives for a procedure"),
            _ => failure,
        })
    }

    fn c_record_name(&mut self, agg: AggId) -> Result<String> {
        let (decl, outer) = (self.decl_of(agg).ast, self.decl_of(agg).outer);
        self.in_scope(outer, |this| this.c_name(&decl.modifiers, decl.name))
    }

    /// Asks for the layout of an extern record, which only C knows.
    pub fn request_c_layout(&mut self, ty: Ty, agg: AggId) -> Result<()> {
        let (decl, scope) = (self.decl_of(agg).ast, self.decl_of(agg).outer);
        let mut fields = Vec::new();
        for (index, field) in self.decl_of(agg).fields.iter().enumerate() {
            let name = self.in_scope(scope, |this| this.c_name(field.modifiers, field.name))?;
            let stored = self.storage_type(agg, index)?.unwrap_or(Ty::NOTHING);
            let role = format!("the field '{}' of the extern record '{}'", field.name, decl.name);
            let ty = self.at(field.span, |this| this.require_c_type(stored, &role))?;
            fields.push(c::Field { name, ty, span: field.span });
        }
        let record = c::Record { ty, name: self.c_record_name(agg)?, fields, span: decl.span, layout: None };
        self.foreign.interface.records.push(record);
        Ok(())
    }
}
