//! Types and `param`s as Chapel prints them.

use crate::common::*;
use crate::types::Signature;

impl Manager {
    pub fn keyword(self) -> &'static str {
        match self {
            Manager::Any => "",
            Manager::Owned => "owned",
            Manager::Shared => "shared",
            Manager::Borrowed => "borrowed",
            Manager::Unmanaged => "unmanaged",
        }
    }
}

pub fn intent_prefix(intent: ast::Intent) -> &'static str {
    match intent {
        ast::Intent::Default => "",
        ast::Intent::Const => "const ",
        ast::Intent::In => "in ",
        ast::Intent::ConstIn => "const in ",
        ast::Intent::Out => "out ",
        ast::Intent::InOut => "inout ",
        ast::Intent::Ref => "ref ",
        ast::Intent::ConstRef => "const ref ",
        ast::Intent::Param => "param ",
        ast::Intent::Type => "type ",
    }
}

impl<'a> Sema<'a> {
    pub fn type_name(&mut self, ty: Ty) -> String {
        match self.ty(ty) {
            Type::Unknown => "<unknown>".into(),
            Type::Void => "void".into(),
            Type::Nothing => "nothing".into(),
            Type::Nil => "nil".into(),
            Type::Bool => "bool".into(),
            Type::Int(bits) => format!("int({bits})"),
            Type::Uint(bits) => format!("uint({bits})"),
            Type::Real(bits) => format!("real({bits})"),
            Type::Imag(bits) => format!("imag({bits})"),
            Type::Complex(bits) => format!("complex({bits})"),
            Type::Enum(id) => self.enum_info(id).ast.name.to_string(),
            Type::Tuple(elements) => self.tuple_name(elements),
            Type::Ref(target, _) => self.type_name(target),
            Type::Record(agg) => self.library_type_name(ty).unwrap_or_else(|| self.aggregate_name(agg)),
            Type::Object(agg) => self.aggregate_name(agg),
            Type::Class(class) => self.class_name(class),
            Type::CPointer(element, access) => self.c_pointer_name(element, access),
            Type::Pointer(element) => format!("c_ptr({})", self.type_name(element)),
            Type::Iterator(id) => self.iterators[id.index()].description().into(),
            Type::Proc(signature) => self.signature_name("proc", signature),
            Type::Generic(generic) => self.generic_name(generic),
        }
    }

    fn tuple_name(&mut self, elements: &[Ty]) -> String {
        let names: Vec<String> = elements.iter().map(|&element| self.type_name(element)).collect();
        match names.first() {
            Some(first) if names.iter().all(|name| name == first) => format!("{}*{first}", names.len()),
            _ => format!("({})", names.join(",")),
        }
    }

    fn class_name(&mut self, class: Class) -> String {
        let name = match class.agg {
            Some(agg) => self.aggregate_name(agg),
            None if class.nilability == Nilability::Any => String::new(),
            None => "class".into(),
        };
        let mark = if class.is_nilable() { "?" } else { "" };
        format!("{} {name}{mark}", class.manager.keyword()).trim().to_owned()
    }

    pub fn signature_name(&mut self, head: &str, signature: Signature<'a>) -> String {
        let formals: Vec<String> = signature
            .formals
            .iter()
            .map(|&(name, intent, ty)| format!("{}{name}: {}", intent_prefix(intent), self.short_name(ty)))
            .collect();
        let mut text = format!("{head}({})", formals.join(", "));
        if signature.return_intent != ast::Intent::Default {
            text = format!("{text} {}", intent_prefix(signature.return_intent).trim_end());
        }
        if signature.result != Ty::VOID {
            text = format!("{text}: {}", self.short_name(signature.result));
        }
        if signature.throws { text + " throws" } else { text }
    }

    /// As a programmer would write it, without default widths.
    fn short_name(&mut self, ty: Ty) -> String {
        let name = self.type_name(ty);
        let has_default_width = [Ty::INT, Ty::UINT, Ty::REAL, Ty::IMAG, Ty::COMPLEX].contains(&ty);
        match name.split_once('(') {
            Some((head, _)) if has_default_width => head.to_owned(),
            _ => name,
        }
    }

    fn generic_name(&mut self, generic: Generic) -> String {
        let name = match generic {
            Generic::Any => "?",
            Generic::Integral => "integral",
            Generic::Numeric => "numeric",
            Generic::Int => "int(?)",
            Generic::Uint => "uint(?)",
            Generic::Real => "real(?)",
            Generic::Imag => "imag(?)",
            Generic::Complex => "complex(?)",
            Generic::Enum => "enum",
            Generic::Record => "record",
            Generic::Union => "union",
            Generic::Tuple => "tuple",
            Generic::Iterator => "iterator",
            Generic::Pointer => "c_ptr",
            Generic::Homogeneous(element) => return format!("?*{}", self.type_name(element)),
            Generic::Array { element: Ty::ANY, .. } => "[]",
            Generic::Array { element, .. } => return format!("[] {}", self.type_name(element)),
            Generic::Implementing(id) => self.aggregates.interfaces[id.index()].ast.name.as_str(),
        };
        name.to_owned()
    }

    fn library_type_name(&mut self, ty: Ty) -> Option<String> {
        if self.is_generic(ty) {
            return None;
        }
        let name = self.speculate(|this| this.hook_property(Operand::of_type(ty), sym!("__typeName")));
        match name.ok()???.kind {
            Kind::Param(Const::Text(text)) => Some(String::from_utf8_lossy(text).into_owned()),
            _ => None,
        }
    }

    pub fn aggregate_name(&mut self, agg: AggId) -> String {
        let name = self.decl_of(agg).ast.name;
        let args = self.agg(agg).args;
        if args.iter().all(Option::is_none) {
            return name.to_string();
        }
        let fields = self.generic_fields(self.agg(agg).decl).unwrap_or_default();
        let mut after_gap = false;
        let mut parts = Vec::new();
        for (arg, field) in args.iter().zip(fields) {
            let text = match *arg {
                None => {
                    after_gap = true;
                    continue;
                }
                Some(GenericArg::Type(ty)) => self.type_name(ty),
                Some(GenericArg::Param(ty, value @ Const::Int(_))) if ty != Ty::INT => {
                    format!("{}:{}", self.const_text(ty, value), self.type_name(ty))
                }
                Some(GenericArg::Param(ty, value)) => self.quoted_const(ty, value),
            };
            parts.push(if after_gap { format!("{}={text}", field.name) } else { text });
        }
        format!("{name}({})", parts.join(","))
    }

    pub fn quoted_const(&self, ty: Ty, value: Const<'a>) -> String {
        let text = self.const_text(ty, value);
        if matches!(value, Const::Text(_)) { format!("\"{text}\"") } else { text }
    }
}
