//! The names that need no declaration.

use super::Binding;
use crate::common::*;

pub fn names<'a>() -> FxHashMap<Symbol, Binding<'a>> {
    let types = [
        ("void", Ty::VOID),
        ("nothing", Ty::NOTHING),
        ("bool", Ty::BOOL),
        ("int", Ty::INT),
        ("uint", Ty::UINT),
        ("real", Ty::REAL),
        ("imag", Ty::IMAG),
        ("complex", Ty::COMPLEX),
        ("_nilType", Ty::NIL),
    ];
    let bind = |(name, operand)| {
        (
            Symbol::intern(name),
            Binding { entry: Entry::Operand(operand), span: Span::default(), modifiers: None },
        )
    };
    let none = ("none", Operand::param(Ty::NOTHING, Const::None));
    types.into_iter().map(|(name, ty)| (name, Operand::of_type(ty))).chain([none]).map(bind).collect()
}

impl<'a> Sema<'a> {
    /// The meaning of a name that nothing declares, not even the prelude.
    pub fn builtin_name(&mut self, name: Symbol) -> Result<Option<Operand<'a>>> {
        let any_class = |manager, nilability| Type::Class(Class { agg: None, manager, nilability });
        let ty = match name.as_str() {
            "nil" => return Ok(Some(Operand::temporary(self.node(ExprKind::Int(0), Ty::NIL)))),
            "atomic" => return self.prelude_type(sym!("_atomic")).map(|ty| Some(Operand::of_type(ty))),
            "sync" => return self.prelude_type(sym!("_sync")).map(|ty| Some(Operand::of_type(ty))),
            "single" => return self.prelude_type(sym!("_single")).map(|ty| Some(Operand::of_type(ty))),
            "c_string" => self.ty(Ty::C_STRING),
            "__cPtr" => Type::CPointer(Ty::ANY, Access::Mutable),
            "__cPtrConst" => Type::CPointer(Ty::ANY, Access::Const),
            "integral" => Type::Generic(Generic::Integral),
            "numeric" => Type::Generic(Generic::Numeric),
            "enum" | "enumerated" => Type::Generic(Generic::Enum),
            "record" => Type::Generic(Generic::Record),
            "union" => Type::Generic(Generic::Union),
            "_tuple" => Type::Generic(Generic::Tuple),
            "_iterator" | "_iteratorRecord" => Type::Generic(Generic::Iterator),
            "__ptr" => Type::Generic(Generic::Pointer),
            "class" => any_class(Manager::Any, Nilability::NonNil),
            "owned" => any_class(Manager::Owned, Nilability::Any),
            "shared" => any_class(Manager::Shared, Nilability::Any),
            "borrowed" => any_class(Manager::Borrowed, Nilability::Any),
            "unmanaged" => any_class(Manager::Unmanaged, Nilability::Any),
            _ => return Ok(None),
        };
        Ok(Some(Operand::of_type(self.intern(ty))))
    }
}
