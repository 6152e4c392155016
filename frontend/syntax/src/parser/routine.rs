//! Procedures, iterators and operators.

use super::{List, Parse, Parser};
use crate::ast::{Block, Expr, ExprKind, Formal, Intent, Lifetime, Modifiers, Pattern, Proc, ProcKind};
use crate::token::Kind;
use crate::{Span, Symbol, sym};

fn blank_proc<'a>(modifiers: Modifiers<'a>, span: Span) -> Proc<'a> {
    Proc {
        modifiers,
        kind: ProcKind::Proc,
        name: sym!(""),
        is_inline: false,
        is_override: false,
        receiver: None,
        receiver_is_expression: false,
        this_intent: Intent::Default,
        formals: None,
        return_intent: Intent::Default,
        return_type: None,
        throws: false,
        where_clause: None,
        lifetimes: &[],
        body: None,
        span,
    }
}

impl<'a> Parser<'a, '_> {
    pub(super) fn routine(&mut self, modifiers: Modifiers<'a>, start: Span) -> Parse<&'a Proc<'a>> {
        let mut proc = blank_proc(modifiers, start);
        proc.is_inline = self.eat(Kind::Inline);
        proc.is_override = self.eat(Kind::Override);
        proc.is_inline = proc.is_inline || self.eat(Kind::Inline);
        proc.kind = match self.kind() {
            Kind::Proc => ProcKind::Proc,
            Kind::Iter => ProcKind::Iter,
            Kind::Operator => ProcKind::Operator,
            _ => return Err(self.unexpected("'proc', 'iter' or 'operator'")),
        };
        self.advance();
        proc.this_intent = self.intent();
        if matches!(proc.this_intent, Intent::Out | Intent::InOut) {
            return Err(self.refuse(self.since(start), "a method's receiver cannot be 'out' or 'inout'"));
        }
        self.receiver(&mut proc)?;
        proc.name = self.routine_name(&mut proc.kind, proc.receiver.is_some())?;
        proc.formals =
            self.after(Kind::LeftParen, |parser| parser.closed_by(Kind::RightParen, Self::formal))?;
        self.result(&mut proc)?;
        self.clauses(&mut proc)?;
        proc.body = self.routine_body()?;
        proc.span = self.since(start);
        Ok(self.alloc(proc))
    }

    fn receiver(&mut self, proc: &mut Proc<'a>) -> Parse<()> {
        if self.at(Kind::LeftParen) {
            proc.receiver = Some(self.primary()?);
            proc.receiver_is_expression = true;
            self.expect(Kind::Dot, "'.' and the method's name")?;
        } else if self.peek(1) == Kind::Dot && self.at_word() {
            proc.receiver = Some(self.take_name());
            self.advance();
        }
        Ok(())
    }

    fn routine_name(&mut self, kind: &mut ProcKind, has_receiver: bool) -> Parse<Symbol> {
        if self.at(Kind::Tilde) && self.peek(1) == Kind::Name {
            return Err(
                self.refuse_with_hint("destructors are no longer named with '~'", "write 'proc deinit()'")
            );
        }
        if self.kind().is_overloadable() {
            match kind {
                ProcKind::Proc => {
                    let hint = format!("write 'operator {}'", self.word());
                    self.deprecated(self.span(), "declaring an operator with 'proc'", &hint);
                    *kind = ProcKind::Operator;
                }
                ProcKind::Iter | ProcKind::Operator => {}
            }
            return Ok(self.take_symbol());
        }
        if *kind == ProcKind::Operator {
            return Err(self.unexpected("an operator that can be overloaded"));
        }
        match self.word() {
            "init" if self.peek(1) == Kind::Assign => {
                self.position += 2;
                Ok(sym!("init="))
            }
            "this" => Ok(self.take_symbol()),
            _ if self.at_word() && (self.is_library || has_receiver && self.at(Kind::Builtin)) => {
                Ok(self.take_symbol())
            }
            _ => self.declared_name(),
        }
    }

    pub(super) fn intent(&mut self) -> Intent {
        let (intent, length) = match (self.kind(), self.peek(1)) {
            (Kind::Const, Kind::In) => (Intent::ConstIn, 2),
            (Kind::Const, Kind::Ref) => (Intent::ConstRef, 2),
            (Kind::Const, _) => (Intent::Const, 1),
            (Kind::In, _) => (Intent::In, 1),
            (Kind::Out, _) => (Intent::Out, 1),
            (Kind::InOut, _) => (Intent::InOut, 1),
            (Kind::Ref, _) => (Intent::Ref, 1),
            (Kind::Param, _) => (Intent::Param, 1),
            (Kind::Type, _) => (Intent::Type, 1),
            _ => (Intent::Default, 0),
        };
        self.position += length;
        intent
    }

    fn formal(&mut self) -> Parse<Formal<'a>> {
        self.attributes()?;
        let start = self.span();
        let intent = self.intent();
        let pattern = self.pattern()?;
        let ty = self.after(Kind::Colon, Self::signature_type)?;
        let varargs = self.after(Kind::Ellipsis, |parser| match parser.kind() {
            Kind::Comma | Kind::RightParen => Ok(None),
            _ => parser.expression().map(Some),
        })?;
        let default = if varargs.is_none() { self.after(Kind::Assign, Self::expression)? } else { None };
        Ok(Formal { intent, pattern, ty, default, varargs, span: self.since(start) })
    }

    fn signature_type(&mut self) -> Parse<Expr<'a>> {
        let ty = self.type_expression()?;
        Ok(self.as_array_type(ty))
    }

    /// The return intent, the return type and `throws`.
    fn result(&mut self, proc: &mut Proc<'a>) -> Parse<()> {
        let start = self.span();
        proc.return_intent = self.intent();
        if matches!(proc.return_intent, Intent::In | Intent::ConstIn | Intent::InOut) {
            return Err(self.refuse(self.since(start), "a return intent cannot be 'in' or 'inout'"));
        }
        proc.return_type = self.after(Kind::Colon, Self::signature_type)?;
        proc.throws = self.eat(Kind::Throws);
        Ok(())
    }

    fn clauses(&mut self, proc: &mut Proc<'a>) -> Parse<()> {
        loop {
            if proc.where_clause.is_none() && self.eat(Kind::Where) {
                proc.where_clause = Some(self.expression()?);
            } else if proc.lifetimes.is_empty() && self.eat(Kind::Lifetime) {
                let mut lifetimes = Vec::new();
                self.separated(|parser| parser.lifetime_constraint(&mut lifetimes))?;
                proc.lifetimes = self.slice(&lifetimes);
            } else {
                return Ok(());
            }
        }
    }

    /// `return a`, or two names with a comparison or `=` between them.
    fn lifetime_constraint(&mut self, lifetimes: &mut Vec<Lifetime>) -> Parse<()> {
        let name = |parser: &mut Self| {
            if parser.at(Kind::Builtin) { Ok(parser.take_symbol()) } else { parser.name() }
        };
        if self.eat(Kind::Return) {
            lifetimes.push(Lifetime::Return(name(self)?));
            return Ok(());
        }
        let left = name(self)?;
        if !matches!(self.kind(), Kind::Assign | Kind::Equality | Kind::Ordering) {
            return Err(self.unexpected("a comparison of lifetimes"));
        }
        let (relation, right) = (self.take_symbol(), name(self)?);
        let is_reversed = relation.as_str().starts_with('>');
        if !is_reversed {
            lifetimes.push(Lifetime::Within { shorter: left, longer: right });
        }
        if is_reversed || relation == "==" {
            lifetimes.push(Lifetime::Within { shorter: right, longer: left });
        }
        Ok(())
    }

    fn routine_body(&mut self) -> Parse<Option<Block<'a>>> {
        if self.eat(Kind::Semicolon) {
            return Ok(None);
        }
        if self.at(Kind::Return) {
            self.deprecated(self.span(), "a 'return' body without 'do'", "write 'do return'");
            return self.body().map(Some);
        }
        self.do_body().map(Some)
    }

    /// `proc(formals) { ... }`, or a procedure type.
    pub(super) fn anonymous_proc(&mut self, may_have_body: bool) -> Parse<ExprKind<'a>> {
        let start = self.span();
        let mut proc = blank_proc(Modifiers::default(), start);
        self.advance();
        self.expect(Kind::LeftParen, "'('")?;
        let mut formals = List::from_slice(self.closed_by(Kind::RightParen, Self::anonymous_formal)?);
        self.result(&mut proc)?;
        if may_have_body && matches!(self.kind(), Kind::LeftBrace | Kind::Do | Kind::Return | Kind::Where) {
            self.clauses(&mut proc)?;
            proc.body = self.routine_body()?;
        } else {
            // Without a body, a lone name is the formal's type.
            for formal in &mut formals {
                if let (Pattern::Name(name, span), None) = (formal.pattern, formal.ty) {
                    formal.ty = Some(Expr { kind: ExprKind::Name(name), span });
                    formal.pattern = Pattern::Name(sym!("_"), span);
                }
            }
        }
        proc.formals = Some(self.slice(&formals));
        proc.span = self.since(start);
        let proc = self.alloc(proc);
        if proc.body.is_some() {
            self.anonymous_procs.push(proc);
        }
        Ok(ExprKind::Proc(proc))
    }

    /// A formal, or just an intent and a type.
    fn anonymous_formal(&mut self) -> Parse<Formal<'a>> {
        let (position, start) = (self.position, self.span());
        let intent = self.intent();
        let is_named = match self.kind() {
            Kind::Name | Kind::Underscore => matches!(
                self.peek(1),
                Kind::Colon | Kind::Comma | Kind::RightParen | Kind::Assign | Kind::Ellipsis
            ),
            Kind::LeftParen => self.peek(self.after_group(0)) == Kind::Colon,
            _ => false,
        };
        if is_named {
            self.position = position;
            return self.formal();
        }
        let ty = Some(self.signature_type()?);
        let span = self.since(start);
        Ok(Formal { intent, pattern: Pattern::Name(sym!("_"), span), ty, default: None, varargs: None, span })
    }
}
