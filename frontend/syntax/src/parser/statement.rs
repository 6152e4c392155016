//! Statements other than loops and declarations.

use super::{List, Parse, Parser, Stop};
use crate::ast::{
    Block, Catch, Condition, Expr, ExprKind, Manager, Modifiers, Stmt, StmtKind, VarDecl, When,
};
use crate::token::{Kind, Token};
use crate::{Diagnostic, Severity, Span};

impl<'a> Parser<'a, '_> {
    /// Appends statements to `block` until `close`, which is taken too.
    pub(super) fn statements_until(&mut self, close: Kind, block: &mut Vec<Stmt<'a>>) -> Parse<()> {
        let opening = self.position.saturating_sub(1);
        while !self.eat(close) {
            if self.at(Kind::End) {
                let Token { start, end, .. } = self.tokens[opening];
                let error = Diagnostic::new(
                    Severity::SyntaxError,
                    self.span(),
                    "expected '}', found the end of the file",
                );
                self.diagnostics.push(
                    error.with_note(Some(Span { file: self.file, start, end }), "this block is still open"),
                );
                self.is_lost = true;
                return Err(Stop);
            }
            let before = self.position;
            self.recovering(|parser| parser.statement().map(|statement| block.push(statement)))?;
            assert!(self.position > before, "a statement took no tokens");
        }
        Ok(())
    }

    pub(super) fn block(&mut self) -> Parse<Block<'a>> {
        self.expect(Kind::LeftBrace, "'{'")?;
        let mut block = Vec::new();
        self.in_block(|parser| parser.statements_until(Kind::RightBrace, &mut block))?;
        Ok(self.slice(&block))
    }

    /// A block, or any other statement as a block of one.
    pub(super) fn body(&mut self) -> Parse<Block<'a>> {
        if self.at(Kind::LeftBrace) {
            return self.block();
        }
        let statement = self.in_block(Self::statement)?;
        Ok(self.slice(&[statement]))
    }

    fn else_body(&mut self) -> Parse<Block<'a>> {
        if !self.at(Kind::If) {
            return self.body();
        }
        let statement = self.statement()?;
        Ok(self.slice(&[statement]))
    }

    /// A block, or `do` and a statement.
    pub(super) fn do_body(&mut self) -> Parse<Block<'a>> {
        if !self.at(Kind::LeftBrace) {
            self.expect(Kind::Do, "'do' or '{'")?;
        }
        self.body()
    }

    pub(super) fn end_with(&mut self, kind: StmtKind<'a>) -> Parse<StmtKind<'a>> {
        self.wants_semicolon = !self.at(Kind::Semicolon);
        if !self.is_at_typed_end() {
            self.expect(Kind::Semicolon, "';'")?;
        }
        Ok(kind)
    }

    fn is_at_typed_end(&self) -> bool {
        self.is_typed && self.at(Kind::End)
    }

    pub(super) fn statement(&mut self) -> Parse<Stmt<'a>> {
        self.linked(|parser| {
            let attributes = parser.attributes()?;
            let start = parser.span();
            let kind = match parser.declaration(attributes)? {
                Some(declaration) => declaration,
                None => parser.action()?,
            };
            Ok(Stmt { kind, span: parser.since(start) })
        })
    }

    fn action(&mut self) -> Parse<StmtKind<'a>> {
        use Kind::*;
        match self.kind() {
            LeftBrace => Ok(StmtKind::Block(self.block()?)),
            LeftBracket if self.peek(self.after_group(0)) == Dot => self.expression_statement(),
            For | Forall | Foreach | Coforall | While | Do | LeftBracket => self.loop_statement(None),
            If => self.if_statement(),
            Select => self.select(),
            Try | TryBang => self.try_statement(),
            Break | Continue | Return | Yield | Throw | Delete | Require => self.simple_statement(),
            Semicolon | ExternBlock | Label | Defer | Begin | Cobegin | Sync | Serial | Local | On => {
                self.keyword_statement()
            }
            Atomic if self.peek(1) == LeftBrace => Err(self.refuse_with_hint(
                "the 'atomic' statement is no longer part of Chapel",
                "use 'atomic' or 'sync' variables",
            )),
            Name => self.name_statement(),
            _ => self.expression_statement(),
        }
    }

    /// A keyword, perhaps some operands, and a semicolon.
    fn simple_statement(&mut self) -> Parse<StmtKind<'a>> {
        let keyword = self.kind();
        self.advance();
        let is_bare = self.at(Kind::Semicolon);
        let kind = match keyword {
            Kind::Break => StmtKind::Break(self.at(Kind::Name).then(|| self.take_symbol())),
            Kind::Continue => StmtKind::Continue(self.at(Kind::Name).then(|| self.take_symbol())),
            Kind::Return => StmtKind::Return(if is_bare { None } else { Some(self.boxed_expression()?) }),
            Kind::Yield => StmtKind::Yield(self.boxed_expression()?),
            Kind::Throw => StmtKind::Throw(self.boxed_expression()?),
            Kind::Delete => StmtKind::Delete(self.separated(Self::expression)?),
            _ => StmtKind::Require(self.separated(Self::expression)?),
        };
        self.end_with(kind)
    }

    fn keyword_statement(&mut self) -> Parse<StmtKind<'a>> {
        let keyword = self.kind();
        self.advance();
        Ok(match keyword {
            Kind::Semicolon => StmtKind::Empty,
            Kind::ExternBlock => StmtKind::ExternBlock,
            Kind::Label => {
                let label = self.name()?;
                self.loop_statement(Some(label))?
            }
            Kind::Defer => StmtKind::Defer(self.body()?),
            Kind::Begin => StmtKind::Begin(self.task_intents()?, self.body()?),
            Kind::Cobegin => StmtKind::Cobegin(self.task_intents()?, self.block()?),
            Kind::Sync => StmtKind::Sync(self.body()?),
            Kind::Serial => StmtKind::Serial(self.optional_condition()?, self.do_body()?),
            Kind::Local => StmtKind::Local(self.optional_condition()?, self.do_body()?),
            _ => self.on_statement()?,
        })
    }

    fn optional_condition(&mut self) -> Parse<Option<&'a Expr<'a>>> {
        if matches!(self.kind(), Kind::Do | Kind::LeftBrace) {
            return Ok(None);
        }
        self.boxed_expression().map(Some)
    }

    fn on_statement(&mut self) -> Parse<StmtKind<'a>> {
        let locale = self.boxed_expression()?;
        let Some(kind) = self.variable_kind() else {
            return Ok(StmtKind::On(locale, self.do_body()?));
        };
        let variables =
            VarDecl { locale: Some(locale), ..self.variables(Modifiers::default(), kind, false)? };
        self.end_with(StmtKind::Var(self.alloc(variables)))
    }

    /// A statement whose first word is not reserved, though it may act as a keyword here.
    fn name_statement(&mut self) -> Parse<StmtKind<'a>> {
        let before_name = matches!(self.peek(1), Kind::Name | Kind::Builtin);
        match self.word() {
            "init" if self.word_at(1) == "this" => {
                self.position += 2;
                self.end_with(StmtKind::InitThis)
            }
            "manage" if self.at_manage() => {
                self.advance();
                Ok(StmtKind::Manage(self.separated(Self::manager)?, self.do_body()?))
            }
            "def" if before_name => Err(self.refuse_with_hint(
                "'def' is no longer part of Chapel",
                "declare a procedure with 'proc', and an iterator with 'iter'",
            )),
            "typedef" if before_name => {
                Err(self.refuse_with_hint("'typedef' is not part of Chapel", "write 'type name = ...;'"))
            }
            _ => self.expression_statement(),
        }
    }

    fn at_manage(&self) -> bool {
        match self.peek(1) {
            Kind::LeftParen => {
                let mut ahead = 1;
                while let Kind::LeftParen | Kind::Dot | Kind::Name | Kind::Bang = self.peek(ahead) {
                    ahead = self.after_group(ahead);
                }
                matches!(self.peek(ahead), Kind::As | Kind::Do | Kind::LeftBrace | Kind::Comma)
            }
            Kind::LeftBracket | Kind::Bang => false,
            _ => self.is_operand_at(1),
        }
    }

    fn manager(&mut self) -> Parse<Manager<'a>> {
        let value = self.expression()?;
        let resource =
            self.after(Kind::As, |parser| Ok((parser.variable_kind(), parser.declared_name()?)))?;
        Ok(Manager { value, resource })
    }

    fn expression_statement(&mut self) -> Parse<StmtKind<'a>> {
        use ExprKind::*;
        let expression = self.boxed_expression()?;
        if matches!(self.kind(), Kind::Assign | Kind::Update) {
            let assignment = StmtKind::Assign(self.take_symbol(), expression, self.boxed_expression()?);
            return self.end_with(assignment);
        }
        let may_act = match expression.kind {
            Implements { interface, args } if self.at(Kind::LeftBrace) => {
                return Ok(StmtKind::Implements { interface, args, body: self.block()? });
            }
            Implements { interface, args } => {
                return self.end_with(StmtKind::Implements { interface, args, body: &[] });
            }
            Name(_) | Dot(..) | Call { .. } | New { .. } | Let(..) | Unwrap(_) | Proc(_) => true,
            Binary(operator, ..) if operator == "<~>" => true,
            _ => self.is_parenthesised(expression),
        };
        if !may_act && (self.at(Kind::Semicolon) || self.is_at_typed_end()) {
            return Err(self.refuse(self.span(), "this expression does nothing, so it cannot be a statement"));
        }
        self.end_with(StmtKind::Expr(expression))
    }

    pub(super) fn condition(&mut self) -> Parse<Condition<'a>> {
        let is_const = self.eat(Kind::Const);
        if is_const || self.eat(Kind::Var) {
            let name = self.declared_name()?;
            self.expect(Kind::Assign, "'='")?;
            return Ok(Condition::Binding { name, is_const, value: self.boxed_expression()? });
        }
        let condition = self.boxed_expression()?;
        if matches!(self.kind(), Kind::Assign | Kind::Update) {
            return Err(self.refuse_with_hint("an assignment cannot be a condition", "compare with '=='"));
        }
        Ok(Condition::Expr(condition))
    }

    fn if_statement(&mut self) -> Parse<StmtKind<'a>> {
        self.advance();
        let condition = self.condition()?;
        if !self.at(Kind::LeftBrace) {
            self.expect(Kind::Then, "'then' or '{'")?;
        }
        Ok(StmtKind::If {
            condition,
            then: self.body()?,
            otherwise: self.after(Kind::Else, Self::else_body)?,
        })
    }

    fn select(&mut self) -> Parse<StmtKind<'a>> {
        self.advance();
        let value = self.boxed_expression()?;
        self.expect(Kind::LeftBrace, "'{'")?;
        let mut clauses = List::new();
        while !self.eat(Kind::RightBrace) {
            let start = self.span();
            let (cases, body) = if self.eat(Kind::Otherwise) {
                self.eat(Kind::Do);
                (&[][..], self.body()?)
            } else {
                self.expect(Kind::When, "'when', 'otherwise' or '}'")?;
                (self.separated(Self::expression)?, self.do_body()?)
            };
            clauses.push(When { cases, body, span: self.since(start) });
        }
        Ok(StmtKind::Select(value, self.slice(&clauses)))
    }

    fn try_statement(&mut self) -> Parse<StmtKind<'a>> {
        let halts = self.at(Kind::TryBang);
        self.advance();
        let is_block = self.at(Kind::LeftBrace);
        let body = self.body()?;
        let mut catches = List::new();
        while is_block && self.at(Kind::Catch) {
            catches.push(self.catch()?);
        }
        Ok(StmtKind::Try { body, catches: self.slice(&catches), halts, is_block })
    }

    fn catch(&mut self) -> Parse<Catch<'a>> {
        let start = self.span();
        self.advance();
        let (mut name, mut ty) = (None, None);
        if !self.at(Kind::LeftBrace) {
            let is_parenthesised = self.eat(Kind::LeftParen);
            name = Some(self.declared_name()?);
            ty = self.after(Kind::Colon, Self::expression)?;
            if is_parenthesised {
                self.expect(Kind::RightParen, "')'")?;
            }
        }
        Ok(Catch { name, ty, body: self.block()?, span: self.since(start) })
    }
}
