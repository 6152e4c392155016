//! What may stand before a declaration, and variables.

use super::{List, Parse, Parser};
use crate::ast::{
    Arg, Attribute, Expr, ExprKind, Linkage, Modifiers, Pattern, StmtKind, VarDecl, VarItem, VarKind,
    Visibility,
};
use crate::token::Kind;
use crate::{Symbol, sym};

fn starts_declaration(kind: Kind) -> bool {
    use Kind::*;
    matches!(kind, Public | Private | Extern | Export | Config | Var | Const | Ref | Param | Type)
        || matches!(kind, Inline | Override | Proc | Iter | Operator | Record | Class | Union | Enum)
        || matches!(kind, Interface | Module | Prototype | Include | Use | Import)
}

impl<'a> Parser<'a, '_> {
    pub(super) fn attributes(&mut self) -> Parse<&'a [Attribute<'a>]> {
        let mut attributes = List::new();
        loop {
            let start = self.span();
            let name = match (self.kind(), self.peek(1)) {
                (Kind::At, _) => self.attribute_name()?,
                (Kind::Name, Kind::String) if self.word() == "pragma" => self.take_symbol(),
                (Kind::Name, next)
                    if (next == Kind::String || starts_declaration(next)) && self.word() == "deprecated" =>
                {
                    self.deprecated(start, "the keyword 'deprecated'", "write '@deprecated(\"message\")'");
                    self.take_symbol()
                }
                _ => return Ok(self.slice(&attributes)),
            };
            let args = match self.kind() {
                Kind::LeftParen => self.arguments()?,
                Kind::String => {
                    let value = self.primary()?;
                    self.slice(&[Arg { name: None, value }])
                }
                _ => &[],
            };
            let attribute = Attribute { name, args, span: self.since(start) };
            attributes.push(attribute);
            self.attributes.push(attribute);
        }
    }

    fn attribute_name(&mut self) -> Parse<Symbol> {
        let mut name = String::new();
        loop {
            self.advance();
            if !self.at_word() {
                return Err(self.unexpected("the name of an attribute"));
            }
            name.push_str(self.word());
            self.advance();
            if !self.at(Kind::Dot) {
                return Ok(Symbol::intern(&name));
            }
            name.push('.');
        }
    }

    /// A declaration, `use` or `import`, if one starts here.
    pub(super) fn declaration(&mut self, attributes: &'a [Attribute<'a>]) -> Parse<Option<StmtKind<'a>>> {
        if !starts_declaration(self.kind()) {
            return Ok(None);
        }
        let start = self.span();
        let modifiers = self.modifiers(attributes)?;
        let declaration = match self.kind() {
            Kind::Inline | Kind::Override | Kind::Proc | Kind::Iter | Kind::Operator => {
                StmtKind::Proc(self.routine(modifiers, start)?)
            }
            Kind::Record | Kind::Class | Kind::Union => self.aggregate(modifiers, start)?,
            Kind::Config | Kind::Var | Kind::Const | Kind::Ref | Kind::Param | Kind::Type => {
                self.variable_statement(modifiers)?
            }
            _ if modifiers.linkage != Linkage::Chapel => {
                return Err(self.unexpected("a procedure, a variable or a record"));
            }
            Kind::Enum => self.enumeration(modifiers, start)?,
            Kind::Interface => self.interface(modifiers, start)?,
            Kind::Module | Kind::Prototype => self.module(modifiers, start)?,
            Kind::Include => self.include()?,
            Kind::Use | Kind::Import => self.use_statement(modifiers.visibility)?,
            _ => return Err(self.unexpected("a declaration")),
        };
        Ok(Some(declaration))
    }

    pub(super) fn visibility(&mut self) -> Visibility {
        if self.eat(Kind::Public) {
            Visibility::Public
        } else if self.eat(Kind::Private) {
            Visibility::Private
        } else {
            Visibility::Default
        }
    }

    fn modifiers(&mut self, attributes: &'a [Attribute<'a>]) -> Parse<Modifiers<'a>> {
        let mut modifiers = Modifiers { attributes, visibility: self.visibility(), ..Modifiers::default() };
        modifiers.linkage = match self.kind() {
            Kind::Extern => Linkage::Extern,
            Kind::Export => Linkage::Export,
            _ => return Ok(modifiers),
        };
        self.advance();
        if !starts_declaration(self.kind()) {
            modifiers.linkage_name = Some(self.boxed_expression()?);
        }
        Ok(modifiers)
    }

    pub(super) fn variable_kind(&mut self) -> Option<VarKind> {
        let kind = match self.kind() {
            Kind::Var => VarKind::Var,
            Kind::Const => VarKind::Const,
            Kind::Ref => VarKind::Ref,
            Kind::Param => VarKind::Param,
            Kind::Type => VarKind::Type,
            _ => return None,
        };
        self.advance();
        Some(if kind == VarKind::Const && self.eat(Kind::Ref) { VarKind::ConstRef } else { kind })
    }

    fn variable_statement(&mut self, modifiers: Modifiers<'a>) -> Parse<StmtKind<'a>> {
        let is_config = self.eat(Kind::Config);
        let Some(kind) = self.variable_kind() else {
            return Err(self.unexpected("'var', 'const', 'param' or 'type'"));
        };
        let variables = self.variables(modifiers, kind, is_config)?;
        self.end_with(StmtKind::Var(self.alloc(variables)))
    }

    pub(super) fn variables(
        &mut self,
        modifiers: Modifiers<'a>,
        kind: VarKind,
        is_config: bool,
    ) -> Parse<VarDecl<'a>> {
        let items = self.separated(|parser| parser.variable(kind))?;
        Ok(VarDecl { modifiers, kind, is_config, locale: None, items })
    }

    fn variable(&mut self, kind: VarKind) -> Parse<VarItem<'a>> {
        let start = self.span();
        if self.at(Kind::Underscore) {
            return Err(self.refuse(start, "'_' can stand for a variable only within a tuple"));
        }
        let pattern = self.pattern()?;
        let ty = self.after(Kind::Colon, Self::variable_type)?;
        let is_alias = kind == VarKind::Type;
        let init =
            self.after(Kind::Assign, if is_alias { Self::type_expression } else { Self::expression })?;
        Ok(VarItem { pattern, ty, init, span: self.since(start) })
    }

    pub(super) fn pattern(&mut self) -> Parse<Pattern<'a>> {
        let start = self.span();
        if self.at(Kind::Underscore) {
            return Ok(Pattern::Name(self.take_symbol(), start));
        }
        if !self.eat(Kind::LeftParen) {
            return Ok(Pattern::Name(self.declared_name()?, start));
        }
        let parts = self.closed_by(Kind::RightParen, |parser| parser.nested(Self::pattern))?;
        if parts.is_empty() {
            return Err(self.refuse(self.since(start), "a tuple of variables needs at least one name"));
        }
        Ok(Pattern::Tuple(parts, self.since(start)))
    }

    /// An expression that is not plainly a value.
    pub(super) fn type_expression(&mut self) -> Parse<Expr<'a>> {
        use ExprKind::*;
        if self.at(Kind::Proc) {
            // A brace after a procedure type opens the body of the routine that returns it.
            let start = self.span();
            let kind = self.nested(|parser| parser.anonymous_proc(false))?;
            return Ok(self.finish(start, kind));
        }
        let ty = self.expression()?;
        let mut element = &ty;
        loop {
            element = match &element.kind {
                Bracket { element: Some(inner), .. } => inner,
                Loop(inner) => &inner.body,
                Name(name) if *name != sym!("noinit") => return Ok(ty),
                Name(_) | Bool(_) | Int(_) | Real(_) | Imag(_) | String(_) | Bytes(_) => {
                    return Err(self.refuse(element.span, "expected a type, found a value"));
                }
                _ => return Ok(ty),
            }
        }
    }

    pub(super) fn variable_type(&mut self) -> Parse<Expr<'a>> {
        let ty = self.type_expression()?;
        if matches!(ty.kind, ExprKind::Array { .. }) {
            return Err(self.unexpected("the array's element type"));
        }
        Ok(ty)
    }
}
