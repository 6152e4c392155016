//! Writes a C function for each import, with the signature of the native routine that stands for it.
//!
//! As these see the program's headers, C itself expands macros, converts arguments and passes structs.

use chplvm_sema::c::{Import, ImportKind, Type};

use super::spelling::{spell, start_item};
use crate::load::ENTRY_VARIABLE;

pub fn symbol(item: usize) -> String {
    format!("chplvm_import_{item}")
}

pub struct Glue<'a> {
    /// The names that no header declares, whose Chapel declarations must be trusted.
    pub undeclared: &'a [&'a str],
    /// The variables that are read as constants are, since they cannot be used in place.
    pub copied: &'a [usize],
    /// Without it, a pointer to an extern type is a `void*`.
    pub has_headers: bool,
}

impl Glue<'_> {
    pub fn write(&self, imports: &[&Import]) -> String {
        let mut code = format!(
            r#"static void chplvm_too_early(uint64_t adapter, void** addresses) {{
  fputs("error: C called Chapel before the program started\n", stderr);
  _exit(1);
}}
CHPLVM_PUBLIC void (*{ENTRY_VARIABLE})(uint64_t, void**) = chplvm_too_early;
"#
        );
        for (item, import) in imports.iter().enumerate() {
            code += &start_item(item);
            code += &match import.kind {
                ImportKind::Function { fixed } => self.function(item, import, fixed),
                ImportKind::Variable { .. } | ImportKind::Constant => self.variable(item, import),
                ImportKind::Callback | ImportKind::Export => self.callback(item, import),
            };
            code.push('\n');
        }
        code
    }

    fn spell(&self, ty: &Type) -> String {
        match ty {
            Type::Pointer(_) if !self.has_headers => "void*".into(),
            _ => spell(ty),
        }
    }

    /// Any declaration that the import needs, and the name to use for it.
    fn declare(&self, item: usize, import: &Import, params: &str) -> (String, String) {
        if !self.undeclared.contains(&import.name.as_str()) {
            return (String::new(), import.name.clone());
        }
        let alias = format!("chplvm_undeclared_{item}");
        (
            format!("extern {} {alias}{params} __asm__({:?});\n", self.spell(&import.result), import.name),
            alias,
        )
    }

    fn function(&self, item: usize, import: &Import, fixed: usize) -> String {
        let (mut formals, mut args) = (Vec::new(), Vec::new());
        for (position, ty) in import.params.iter().enumerate() {
            let (spelt, star) = (self.spell(ty), if ty.is_aggregate() { "*" } else { "" });
            if let Type::Name(_) = ty {
                args.push(spell(ty));
            } else {
                formals.push(format!("{spelt}{star} chplvm_{position}"));
                args.push(format!("({star}chplvm_{position})"));
            }
        }
        let mut prototype: Vec<String> =
            import.params.iter().take(fixed.max(1)).map(|ty| self.spell(ty)).collect();
        prototype.extend((prototype.len() < import.params.len()).then(|| "...".to_owned()));
        let (declaration, name) = self.declare(item, import, &parameter_list(&prototype));
        let (call, result) = (format!("{name}({})", args.join(", ")), self.spell(&import.result));
        let (result, body) = match import.result {
            Type::Void => ("void", format!("{call};")),
            _ if import.result.is_aggregate() => {
                formals.push("void* chplvm_result".to_owned());
                (
                    "void",
                    format!(
                        "{result} chplvm_value = {call}; memcpy(chplvm_result, &chplvm_value, sizeof chplvm_value);"
                    ),
                )
            }
            _ => (result.as_str(), format!("return ({result})({call});")),
        };
        format!(
            "{declaration}CHPLVM_PUBLIC {result} {}{} {{ {body} }}",
            symbol(item),
            parameter_list(&formals)
        )
    }

    fn variable(&self, item: usize, import: &Import) -> String {
        let (declaration, name) = self.declare(item, import, "");
        let ty = self.spell(&import.result);
        let copy = |value: &str| {
            format!(
                "static __thread {ty} chplvm_copy; {ty} chplvm_value = {value}; \
                 memcpy(&chplvm_copy, &chplvm_value, sizeof chplvm_copy); return &chplvm_copy;"
            )
        };
        let agrees = |condition: String| {
            format!("_Static_assert({condition}, \"its type in C differs\"); return (void*)&({name});")
        };
        let body = match import.result {
            _ if import.kind == ImportKind::Constant || self.copied.contains(&item) => copy(&name),
            // An array can be declared as a pointer.
            Type::Pointer(_) => format!(
                "if (CHPLVM_IS_ARRAY({name})) {{ {} }} {}",
                copy(&format!("(void*)&({name})")),
                agrees(format!("sizeof((void)0, {name}) == sizeof(void*) && !CHPLVM_IS_REAL({name})"))
            ),
            Type::Array(..) => {
                agrees(format!("__builtin_classify_type({name}) == __builtin_classify_type((void*)0)"))
            }
            _ => agrees(format!(
                "sizeof({name}) == sizeof({ty}) && CHPLVM_IS_REAL({name}) == CHPLVM_IS_REAL(*({ty}*)0)"
            )),
        };
        format!("{declaration}CHPLVM_PUBLIC void* {}(void) {{ {body} }}", symbol(item))
    }

    /// An export gets its name from the assembler, so that it cannot clash with a header's prototype.
    fn callback(&self, item: usize, import: &Import) -> String {
        let spell = |ty: &Type| if let Type::Pointer(_) = ty { "void*".to_owned() } else { spell(ty) };
        let positions = 0..import.params.len();
        let formals: Vec<String> = import
            .params
            .iter()
            .zip(positions.clone())
            .map(|(ty, at)| format!("{} chplvm_{at}", spell(ty)))
            .collect();
        let addresses: String = positions.map(|at| format!("&chplvm_{at}, ")).collect();
        let (result, has_result) = (spell(&import.result), import.result != Type::Void);
        let head = format!("{result} chplvm_callback_{item}{}", parameter_list(&formals));
        let declaration = match import.kind {
            ImportKind::Export => format!("CHPLVM_PUBLIC {head} __asm__({:?});", import.name),
            _ => format!("static {head};"),
        };
        let (storage, returned) = if has_result { (result.as_str(), "chplvm_result") } else { ("char", "") };
        format!(
            "static uint64_t chplvm_adapter_{item};\n{declaration}\n\
             {head} {{ {storage} chplvm_result; void* chplvm_addresses[] = {{ {addresses}&chplvm_result }}; \
             {ENTRY_VARIABLE}(chplvm_adapter_{item}, chplvm_addresses); return {returned}; }}\n\
             CHPLVM_PUBLIC void* {}(uint64_t adapter) {{ \
             chplvm_adapter_{item} = adapter; return (void*)chplvm_callback_{item}; }}",
            symbol(item)
        )
    }
}

fn parameter_list(params: &[String]) -> String {
    if params.is_empty() { "(void)".to_owned() } else { format!("({})", params.join(", ")) }
}
