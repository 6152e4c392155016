//! `require`, extern blocks, and extern variables and types.

use crate::c;
use crate::common::*;
use crate::hir::Memory;

impl<'a> Sema<'a> {
    /// The Chapel files among them were loaded when the statement was declared.
    pub fn resolve_require(&mut self, items: &'a [ast::Expr<'a>]) -> Result<()> {
        for item in items {
            let value = self.statically(|this| this.resolve_expr(item))?;
            let Some(text) = value.as_text().map(String::from_utf8_lossy) else {
                return Err(self.error_at(item.span, "'require' takes param strings"));
            };
            if !text.ends_with(".chpl") {
                self.add_requirement(text.into_owned(), false, item.span);
            } else if !matches!(item.kind, ast::ExprKind::String(_)) {
                return Err(self.error_at(item.span, "a Chapel file must be required by a string literal"));
            }
        }
        Ok(())
    }

    /// The code serves as a header for the program's extern declarations.
    pub fn declare_extern_block(&mut self) {
        let text = self.sources.text(self.span);
        let start = text.find('{').map_or(0, |brace| brace + 1);
        let code = text[start..].strip_suffix('}').unwrap_or_default().to_owned();
        self.add_requirement(code, true, Span { start: self.span.start + start as u32, ..self.span });
    }

    fn add_requirement(&mut self, text: String, is_code: bool, span: Span) {
        let known = &mut self.foreign.interface.requirements;
        if known.iter().all(|earlier| earlier.span != span || earlier.text != text) {
            known.push(c::Requirement { text, is_code, span });
        }
    }

    /// A hint for an undeclared name, which an extern block might have been expected to declare.
    pub fn extern_block_hint(&self) -> Option<&'static str> {
        let has_block = self.foreign.interface.requirements.iter().any(|requirement| requirement.is_code);
        has_block.then_some("chplvm takes no names from extern blocks; declare those you use with 'extern'")
    }

    /// `source` is the item that gives the type and value of the one named `name`.
    pub fn resolve_extern_item(
        &mut self,
        decl: &'a ast::VarDecl<'a>,
        pattern: ast::Pattern<'a>,
        source: &'a ast::VarItem<'a>,
    ) -> Result<()> {
        let ast::Pattern::Name(name, _) = pattern else {
            return self.fail("an extern declaration cannot take a tuple apart");
        };
        if decl.items.len() > 1 && decl.modifiers.linkage_name.is_some() {
            return self.fail("a name for C can be given to only one declaration at a time");
        }
        let operand = match (decl.kind, &source.ty, &source.init) {
            (ast::VarKind::Type, _, Some(written)) => {
                Operand::of_type(self.resolve_variable_type(written)?.ty)
            }
            (ast::VarKind::Type, _, None) => Operand::of_type(self.declare_opaque_type(decl, name)?),
            (ast::VarKind::Param, ..) => {
                return Err(self.error("a param cannot be extern").hint("declare it with 'extern const'"));
            }
            (_, _, Some(_)) => {
                return self.fail(format!("the extern variable '{name}' cannot be initialized"));
            }
            (ast::VarKind::Var | ast::VarKind::Const, Some(written), None) => {
                let ty = self.statically(|this| this.resolve_variable_type(written))?.ty;
                self.extern_variable(decl, name, ty)?
            }
            (ast::VarKind::Var | ast::VarKind::Const, None, None) => {
                return self.fail(format!("the extern variable '{name}' needs a type"));
            }
            _ => return self.fail("a reference cannot be extern"),
        };
        self.bind(name, Entry::Operand(operand));
        Ok(())
    }

    /// Such a type is an extern record of which no field is known.
    fn declare_opaque_type(&mut self, decl: &'a ast::VarDecl<'a>, name: Symbol) -> Result<Ty> {
        let record = self.arena.alloc(ast::Aggregate {
            modifiers: decl.modifiers,
            kind: ast::AggregateKind::Record,
            name,
            parents: &[],
            members: &[],
            span: self.span,
        });
        let id = self.declare_aggregate(record)?;
        self.declared_type(id)
    }

    fn extern_variable(&mut self, decl: &'a ast::VarDecl<'a>, name: Symbol, ty: Ty) -> Result<Operand<'a>> {
        let c_type = self.require_c_type(ty, &format!("the extern variable '{name}'"))?;
        let is_const = decl.kind == ast::VarKind::Const;
        let can_copy = is_const && !matches!(c_type, c::Type::Array(..));
        let kind =
            if can_copy { c::ImportKind::Constant } else { c::ImportKind::Variable { is_written: false } };
        let c_name = self.c_name(&decl.modifiers, name)?;
        let key = self.import(c_name.clone(), kind, Vec::new(), c_type.clone());
        if !is_const {
            let writing =
                self.import(c_name, c::ImportKind::Variable { is_written: true }, Vec::new(), c_type);
            self.foreign.writing_keys.insert(key, writing);
        }
        let address = self.node(ExprKind::Native(key, Vec::new()), Ty::ADDRESS);
        let place = address.wrap(ty, |address| ExprKind::Deref(address, Memory::Any));
        Ok(Operand::value(place, if is_const { Access::Const } else { Access::Mutable }))
    }

    /// If this is the address of an extern variable, makes it one that can be written through.
    pub fn prefer_writable_address(&self, address: &mut Expr) {
        if let ExprKind::Native(key, _) = &mut address.kind {
            *key = self.foreign.writing_keys.get(key).copied().unwrap_or(*key);
        }
    }

    /// The checks that hold whether or not the program uses a declaration.
    pub fn check_linkage(&mut self, stmt: &'a ast::Stmt<'a>) -> Result<()> {
        let (modifiers, name) = match stmt.kind {
            ast::StmtKind::Proc(routine) => (&routine.modifiers, routine.name),
            ast::StmtKind::Aggregate(decl) => {
                for member in decl.members.iter().filter(|_| decl.modifiers.linkage != ast::Linkage::Extern) {
                    if matches!(member.kind, ast::StmtKind::Var(field) if field.modifiers.linkage == ast::Linkage::Extern)
                    {
                        return Err(
                            self.error_at(member.span, "only an extern record can have extern fields")
                        );
                    }
                }
                (&decl.modifiers, decl.name)
            }
            _ => return Ok(()),
        };
        self.c_name(modifiers, name).map(drop)
    }
}
