//! `c_ptr` and `c_ptrConst`: their conversions and casts.

use crate::common::*;
use crate::hir::Memory;
use crate::types::Conversion;

impl<'a> Sema<'a> {
    /// The element type of a C pointer or of a `c_array`, and whether the elements can be changed.
    pub fn c_pointee(&mut self, ty: Ty) -> Result<Option<(Ty, Access)>> {
        Ok(match self.ty(ty) {
            Type::CPointer(element, access) => Some((element, access)),
            _ if self.is_prelude_record(ty, "c_array") && !self.is_generic(ty) => {
                Some((self.static_property(ty, sym!("eltType"))?.ty, Access::Mutable))
            }
            _ => None,
        })
    }

    /// A pointer may gain `const`, or forget what it points at.
    pub fn c_pointer_conversion(
        &mut self,
        from: Ty,
        element: Ty,
        access: Access,
    ) -> Result<Option<Conversion>> {
        let fits = self.c_pointee(from)?.is_some_and(|(own_element, own_access)| {
            (own_element == element || element == Ty::VOID)
                && (own_access == access || access == Access::Const)
        });
        Ok(fits.then_some(Conversion::Implicit))
    }

    /// The address that a pointer, an object or a `c_array` stands for, as a value of the type `to`.
    pub fn as_c_pointer(&mut self, value: Operand<'a>, to: Ty) -> Result<Operand<'a>> {
        if let Type::Record(_) = self.ty(value.ty) {
            return Ok(Operand::temporary(self.place(value)?.wrap(to, ExprKind::AddressOf)));
        }
        let bits = self.borrow(value)?;
        let bits = if bits.is_place() { self.take_bits(bits) } else { bits };
        Ok(Operand::temporary(bits.reinterpret(to)))
    }

    /// A cast to or from a C pointer, if this is one that needs no library.
    pub fn cast_c_pointer(&mut self, value: Operand<'a>, to: Ty) -> Result<Option<Operand<'a>>> {
        let from = value.ty;
        match (self.ty(from), self.ty(to)) {
            (Type::CPointer(..), Type::Bool) if from != Ty::C_STRING => self.truth(value).map(Some),
            // A C string is parsed.
            (Type::CPointer(..), Type::Int(_) | Type::Uint(_)) if from != Ty::C_STRING => {
                let address = self.as_c_pointer(value, Ty::UINT)?;
                self.cast_number(address, to).map(Some)
            }
            (Type::CPointer(Ty::VOID, _), Type::Class(class)) => {
                if class.is_managed() || !class.is_nilable() || self.is_generic(to) {
                    let name = self.type_name(to);
                    let failure = self.error(format!("illegal cast from a C pointer to {name}"));
                    return Err(failure.hint("cast it to a nilable class that is unmanaged or borrowed"));
                }
                self.as_c_pointer(value, to).map(Some)
            }
            _ if self.is_generic(to) => Ok(None),
            (Type::Int(_) | Type::Uint(_), Type::CPointer(Ty::VOID, _)) => {
                let address = self.cast_number(value, Ty::UINT)?;
                self.as_c_pointer(address, to).map(Some)
            }
            (Type::Class(_), Type::CPointer(Ty::VOID, _))
            | (Type::Nil | Type::Pointer(_) | Type::CPointer(..), Type::CPointer(..))
            | (Type::CPointer(..), Type::Pointer(_)) => self.as_c_pointer(value, to).map(Some),
            _ => Ok(None),
        }
    }

    /// `pointer[index]`, which unlike an element of a buffer may be any variable.
    pub fn index_c_pointer(
        &mut self,
        pointer: Operand<'a>,
        (element, access): (Ty, Access),
        index: Operand<'a>,
    ) -> Result<Operand<'a>> {
        if element == Ty::VOID {
            return Err(self
                .error("a pointer to void has no elements")
                .hint("cast it to another pointer type"));
        }
        if self.promotion_element(index.ty)?.is_some() {
            return self.promote(
                vec![pointer.into(), index.into()],
                &[false, true],
                &[],
                |this, mut actuals| {
                    this.index_c_pointer(
                        actuals.remove(0).operand,
                        (element, access),
                        actuals.remove(0).operand,
                    )
                },
            );
        }
        let address = self.offset_pointer(pointer, element, index)?;
        Ok(Operand::value(address.wrap(element, |address| ExprKind::Deref(address, Memory::Untyped)), access))
    }

    pub fn c_pointer_name(&mut self, element: Ty, access: Access) -> String {
        let family = if access == Access::Const { "c_ptrConst" } else { "c_ptr" };
        match element {
            Ty::ANY => family.into(),
            _ if self.is_prelude_record(element, "_cFunction") => "c_fn_ptr".into(),
            _ if self.is_prelude_record(element, "_opaque") => "opaque".into(),
            _ => format!("{family}({})", self.type_name(element)),
        }
    }
}
