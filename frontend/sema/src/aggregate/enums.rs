//! Enums. A value is the position of its constant.

use crate::ast_walk::{Syntax, is_name};
use crate::common::*;
use crate::types::EnumId;

pub struct EnumInfo<'a> {
    pub ast: &'a ast::Enum<'a>,
    pub scope: ScopeId,
    /// The integers of the first constants, as far as they have been needed.
    values: Vec<Option<i128>>,
}

impl<'a> Sema<'a> {
    pub fn enum_info(&self, id: EnumId) -> &EnumInfo<'a> {
        &self.aggregates.enums[id.index()]
    }

    pub fn declare_enum(&mut self, decl: &'a ast::Enum<'a>) -> Result<EnumId> {
        let mut seen = FxHashMap::default();
        for constant in decl.constants {
            if let Some(first) = seen.insert(constant.name, constant.span) {
                let failure = self.error_at(first, format!("'{}' has multiple definitions", constant.name));
                return Err(failure.note(Some(constant.span), "redefined here"));
            }
        }
        self.aggregates.enums.push(EnumInfo { ast: decl, scope: self.scope, values: Vec::new() });
        Ok(EnumId(self.aggregates.enums.len() as u32 - 1))
    }

    pub fn enum_constant(&mut self, id: EnumId, name: Symbol) -> Option<Operand<'a>> {
        let order = self.enum_info(id).ast.constants.iter().position(|constant| constant.name == name)?;
        Some(Operand::param(self.intern(Type::Enum(id)), Const::Enum(order as u32)))
    }

    /// The integer of a constant. Those before the first that is given one have none.
    pub fn enum_value(&mut self, id: EnumId, order: usize) -> Result<Option<i128>> {
        let (decl, outer) = (self.enum_info(id).ast, self.enum_info(id).scope);
        while let next = self.enum_info(id).values.len()
            && next <= order
        {
            let value = match &decl.constants[next].value {
                None => self.enum_info(id).values.last().copied().flatten().map(|previous| previous + 1),
                Some(written) => {
                    let scope = self.new_scope(outer);
                    Some(self.in_scope(scope, |this| {
                        this.at(written.span, |this| this.written_enum_value(id, next, written))
                    })?)
                }
            };
            self.aggregates.enums[id.index()].values.push(value);
        }
        Ok(self.enum_info(id).values[order])
    }

    fn written_enum_value(&mut self, id: EnumId, order: usize, written: &'a ast::Expr<'a>) -> Result<i128> {
        let ty = self.intern(Type::Enum(id));
        let constants = self.enum_info(id).ast.constants;
        for (earlier, constant) in constants[..order].iter().enumerate() {
            self.bind_operand(constant.name, Operand::param(ty, Const::Enum(earlier as u32)));
        }
        let name = constants[order].name;
        let is_later = |node: Syntax<'a>| {
            matches!(node, Syntax::Expr(ast::Expr { kind: ast::ExprKind::Dot(base, member), .. })
                if is_name(base, self.enum_info(id).ast.name)
                    && constants[order..].iter().any(|constant| constant.name == *member))
        };
        if Syntax::Expr(written).any(&mut { is_later }) {
            return self.fail(format!("the value of the enum constant '{name}' depends on itself"));
        }
        let value = self.statically(|this| this.resolve_expr(written))?;
        let found = match (value.constant(), self.ty(value.ty)) {
            (Some(Const::Int(value)), _) => Some(value),
            (Some(Const::Bool(value)), _) => Some(value.into()),
            (Some(Const::Enum(other)), Type::Enum(of)) => self.enum_value(of, other as usize)?,
            _ => None,
        };
        found.ok_or_else(|| self.error(format!("the enum constant '{name}' must be given an integer param")))
    }
}
