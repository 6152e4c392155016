//! How each type lies in memory.

use crate::common::*;
use crate::hir::{Field, Repr};

impl Sema<'_> {
    pub fn repr(&mut self, ty: Ty) -> Result<Repr> {
        let plain = |types: &[Ty]| types.iter().map(|&ty| Field { ty, is_descriptor: false }).collect();
        Ok(match self.ty(ty) {
            Type::Unknown | Type::Void | Type::Nothing | Type::Generic(_) => Repr::Unit,
            Type::Bool => Repr::Bool,
            Type::Int(bits) => Repr::Int { bits, signed: true },
            Type::Uint(bits) => Repr::Int { bits, signed: false },
            Type::Enum(_) | Type::Proc(_) => Repr::Int { bits: 64, signed: true },
            Type::Real(bits) | Type::Imag(bits) => Repr::Float { bits },
            Type::Complex(bits) => Repr::Struct(plain(&[self.intern(Type::Real(bits / 2)); 2])),
            Type::Nil | Type::Ref(..) | Type::Class(_) | Type::Pointer(_) | Type::CPointer(..) => {
                Repr::Pointer
            }
            Type::Tuple(elements) => Repr::Struct(plain(elements)),
            // An iterator value never changes, so loops may keep its parts in registers.
            Type::Iterator(id) => {
                let parts = &self.iterators[id.index()].fields;
                Repr::Struct(parts.iter().map(|&ty| Field { ty, is_descriptor: true }).collect())
            }
            Type::Record(agg) | Type::Object(agg) if self.agg(agg).is_generic => Repr::Unit,
            Type::Record(agg) if self.is_extern_record(agg) => {
                self.request_c_layout(ty, agg)?;
                Repr::Struct(self.storage_of(agg)?)
            }
            Type::Record(agg) | Type::Object(agg) => Repr::Struct(self.storage_of(agg)?),
        })
    }

    /// An object starts with its parent, or at the root with its class number and count of owners.
    /// A union starts with the number of its active field, plus one.
    fn storage_of(&mut self, agg: AggId) -> Result<Vec<Field>> {
        let header = match (self.decl_of(agg).ast.kind, self.parent_of(agg)?) {
            (ast::AggregateKind::Record, _) => None,
            (ast::AggregateKind::Union, _) => self.is_union(agg).then_some(Ty::INT),
            (ast::AggregateKind::Class, Some(parent)) => Some(self.intern(Type::Object(parent))),
            (ast::AggregateKind::Class, None) => Some(self.object_header_type()),
        };
        let mut storage: Vec<Field> =
            header.map(|ty| Field { ty, is_descriptor: false }).into_iter().collect();
        for (index, field) in self.decl_of(agg).fields.iter().enumerate() {
            let ty = self.storage_type(agg, index)?.unwrap_or(Ty::NOTHING);
            storage.push(Field { ty, is_descriptor: field.modifiers.attribute("descriptor").is_some() });
        }
        Ok(storage)
    }

    pub fn object_header_type(&mut self) -> Ty {
        self.tuple_type(&[Ty::INT, Ty::INT])
    }
}
