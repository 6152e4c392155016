//! Checks on declarations that hold whether or not the program uses them.

use crate::aggregate::FieldDecl;
use crate::common::*;
use crate::scope::Found;
use crate::types::EnumId;
use ast::{ExprKind as E, StmtKind as S};

impl<'a> Sema<'a> {
    /// Checks the syntax of the user's modules that have been loaded since the last time.
    pub fn audit_modules(&mut self) -> Result<()> {
        while let Some(module) = self.modules.list.get(self.checked.modules) {
            let id = ModuleId(self.checked.modules as u32);
            self.checked.modules += 1;
            if !self.scopes[module.scope.index()].is_library {
                let ((), frame) = self.in_frame(module.initializer, |this| this.check_module_syntax(id));
                frame.warnings.into_iter().for_each(|warning| self.report(warning));
            }
        }
        Ok(())
    }

    /// The checks that need types, made when resolution passes the declaration.
    pub fn check_declaration(&mut self, stmt: &'a ast::Stmt<'a>) -> Result<()> {
        if self.in_library() {
            return Ok(());
        }
        self.check_linkage(stmt)?;
        let name = match stmt.kind {
            S::Implements { .. } => return self.check_implementation(stmt.span),
            S::Aggregate(decl) => decl.name,
            S::Enum(decl) => decl.name,
            _ => return Ok(()),
        };
        match self.scopes[self.scope.index()].names.get(&name).map(|binding| &binding.entry) {
            Some(&Entry::Aggregate(id)) => {
                let (fields, scope) = (self.agg_decl(id).fields, self.agg_decl(id).scope);
                self.in_scope(scope, |this| {
                    fields.iter().try_for_each(|field| this.check_field_type(field, fields))
                })?;
                self.check_declared_interfaces(id)
            }
            Some(&Entry::Enum(id)) => self.check_enum_range(id),
            _ => Ok(()),
        }
    }

    /// Looks only at types that depend on no other field, and that the user declared.
    fn check_field_type(&mut self, field: &FieldDecl<'a>, fields: &[FieldDecl<'a>]) -> Result<()> {
        let Some(written) = field.ty else { return Ok(()) };
        let mut head = written;
        while let E::Decorated(_, inner) | E::Nilable(inner) | E::Call { callee: inner, args: [], .. } =
            head.kind
        {
            head = inner;
        }
        let E::Name(name) = head.kind else { return Ok(()) };
        if fields.iter().any(|other| other.name == name)
            || !matches!(self.lookup(name), Ok(Some(Found::Declared(_))))
        {
            return Ok(());
        }
        let Ok(Some(ty)) = self.speculate(|this| this.resolve_expr(written)) else { return Ok(()) };
        if ty.ty == Ty::VOID && ty.is_type() {
            let message = format!("the field '{}' cannot have the type 'void'", field.name);
            return Err(self.error_at(field.span, message).hint("use 'nothing'"));
        }
        self.warn_if_unmarked_generic(written, ty.ty);
        Ok(())
    }

    fn check_enum_range(&mut self, id: EnumId) -> Result<()> {
        let decl = self.enum_info(id).ast;
        let (mut lowest, mut highest) = (0, 0);
        for order in 0..decl.constants.len() {
            let value = self.enum_value(id, order)?.unwrap_or(0);
            (lowest, highest) = (value.min(lowest), value.max(highest));
        }
        if highest > if lowest < 0 { i64::MAX.into() } else { u64::MAX.into() } {
            return self.fail(format!("no one integer type can hold all the values of '{}'", decl.name));
        }
        Ok(())
    }
}
