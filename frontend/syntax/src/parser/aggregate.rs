//! Declarations that hold others: records, classes, unions, enums, interfaces and modules.

use super::{Parse, Parser};
use crate::ast::{
    Aggregate, AggregateKind, Attribute, Block, Enum, EnumConstant, Expr, ExprKind, Interface, Limit,
    Modifiers, Module, Pattern, Stmt, StmtKind,
};
use crate::token::Kind;
use crate::{Span, sym};

impl<'a> Parser<'a, '_> {
    pub(super) fn aggregate(&mut self, modifiers: Modifiers<'a>, start: Span) -> Parse<StmtKind<'a>> {
        let kind = match self.kind() {
            Kind::Record => AggregateKind::Record,
            Kind::Class => AggregateKind::Class,
            _ => AggregateKind::Union,
        };
        self.advance();
        if kind == AggregateKind::Union && self.at(Kind::Select) {
            return Err(self.refuse_with_hint(
                "'union select' is not supported yet",
                "select on the union's 'getActiveIndex()'",
            ));
        }
        let name = self.declared_name()?;
        let parents =
            self.after(Kind::Colon, |parser| parser.separated(Self::expression))?.unwrap_or_default();
        let members = self.members()?;
        let span = self.since(start);
        Ok(StmtKind::Aggregate(self.alloc(Aggregate { modifiers, kind, name, parents, members, span })))
    }

    fn members(&mut self) -> Parse<Block<'a>> {
        self.expect(Kind::LeftBrace, "'{'")?;
        let mut members = Vec::new();
        while !self.eat(Kind::RightBrace) {
            if !self.eat(Kind::Semicolon) {
                self.recovering(|parser| parser.in_block(|parser| parser.member_declaration(&mut members)))?;
            }
        }
        Ok(self.slice(&members))
    }

    fn member_declaration(&mut self, members: &mut Vec<Stmt<'a>>) -> Parse<()> {
        let attributes = self.attributes()?;
        let start = self.span();
        if self.eat(Kind::Forwarding) {
            return self.forwarding(attributes, start, members);
        }
        let Some(kind) = self.declaration(attributes)? else {
            return Err(self.unexpected("a field, a method or '}'"));
        };
        members.push(Stmt { kind, span: self.since(start) });
        Ok(())
    }

    fn forwarding(
        &mut self,
        attributes: &'a [Attribute<'a>],
        start: Span,
        members: &mut Vec<Stmt<'a>>,
    ) -> Parse<()> {
        let Some(kind) = self.variable_kind() else {
            let forwarding = StmtKind::Forwarding(self.boxed_expression()?, self.limit()?);
            members.push(Stmt { kind: self.end_with(forwarding)?, span: self.since(start) });
            return Ok(());
        };
        let fields = self.variables(Modifiers { attributes, ..Modifiers::default() }, kind, false)?;
        let kind = self.end_with(StmtKind::Var(self.alloc(fields)))?;
        let span = self.since(start);
        members.push(Stmt { kind, span });
        for field in fields.items {
            let Pattern::Name(name, name_span) = field.pattern else {
                return Err(self.refuse(field.span, "a tuple of fields cannot be forwarded"));
            };
            let target = self.alloc(Expr { kind: ExprKind::Name(name), span: name_span });
            members.push(Stmt { kind: StmtKind::Forwarding(target, Limit::All), span });
        }
        Ok(())
    }

    pub(super) fn enumeration(&mut self, modifiers: Modifiers<'a>, start: Span) -> Parse<StmtKind<'a>> {
        self.advance();
        let name = self.declared_name()?;
        self.expect(Kind::LeftBrace, "'{'")?;
        if self.at(Kind::RightBrace) {
            return Err(self.unexpected("at least one constant"));
        }
        let constants = self.closed_by(Kind::RightBrace, Self::enum_constant)?;
        Ok(StmtKind::Enum(self.alloc(Enum { modifiers, name, constants, span: self.since(start) })))
    }

    fn enum_constant(&mut self) -> Parse<EnumConstant<'a>> {
        let attributes = self.attributes()?;
        let start = self.span();
        let name = self.declared_name()?;
        let value = self.after(Kind::Assign, Self::expression)?;
        Ok(EnumConstant { attributes, name, value, span: self.since(start) })
    }

    pub(super) fn interface(&mut self, modifiers: Modifiers<'a>, start: Span) -> Parse<StmtKind<'a>> {
        self.advance();
        let name = self.declared_name()?;
        let formals =
            match self.after(Kind::LeftParen, |parser| parser.closed_by(Kind::RightParen, Self::name))? {
                None | Some([]) => self.slice(&[sym!("Self")]),
                Some(formals) => formals,
            };
        let members = self.block()?;
        let span = self.since(start);
        Ok(StmtKind::Interface(self.alloc(Interface { modifiers, name, formals, members, span })))
    }

    pub(super) fn module(&mut self, modifiers: Modifiers<'a>, start: Span) -> Parse<StmtKind<'a>> {
        let is_prototype = self.eat(Kind::Prototype);
        self.expect(Kind::Module, "'module'")?;
        let name = self.declared_name()?;
        let body = self.block()?;
        let span = self.since(start);
        Ok(StmtKind::Module(self.alloc(Module { modifiers, name, is_prototype, body, span })))
    }
}
