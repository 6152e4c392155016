//! Expressions that start with a literal, a name, a keyword or a parenthesis.

use super::{List, Parse, Parser};
use crate::ast::{Decorator, Expr, ExprKind, Modifiers, VarKind};
use crate::token::Kind;
use crate::{Symbol, encoding, literal};

fn manager_of(kind: Kind) -> Option<Decorator> {
    match kind {
        Kind::Owned => Some(Decorator::Owned),
        Kind::Shared => Some(Decorator::Shared),
        Kind::Borrowed => Some(Decorator::Borrowed),
        Kind::Unmanaged => Some(Decorator::Unmanaged),
        _ => None,
    }
}

impl<'a> Parser<'a, '_> {
    pub(super) fn primary(&mut self) -> Parse<Expr<'a>> {
        let start = self.span();
        let kind = match self.kind() {
            Kind::Name if self.word() == "single" && self.is_type_name_at(1) => {
                self.deprecated(start, "'single'", "use 'sync', and read it with 'readFF'");
                self.synchronised(Decorator::Single)?
            }
            Kind::Name if self.at_lambda() => {
                self.deprecated(start, "'lambda'", "write 'proc' in its place");
                self.anonymous_proc(true)?
            }
            Kind::Name | Kind::Builtin | Kind::Underscore => ExprKind::Name(self.take_symbol()),
            Kind::Class | Kind::Record | Kind::Enum | Kind::Union => ExprKind::Name(self.take_symbol()),
            Kind::True | Kind::False | Kind::Int | Kind::Real | Kind::Imag | Kind::String => self.literal(),
            Kind::Question | Kind::Query => {
                let name = Some(&self.word()[1..]).filter(|name| !name.is_empty()).map(Symbol::intern);
                self.advance();
                ExprKind::Query(name)
            }
            Kind::LeftParen => self.parenthesised()?,
            Kind::LeftBracket => self.bracket_expression()?,
            Kind::LeftBrace => ExprKind::Domain(self.some_expressions(Kind::RightBrace)?),
            Kind::Owned | Kind::Shared | Kind::Borrowed | Kind::Unmanaged => self.managed()?,
            Kind::Atomic => self.synchronised(Decorator::Atomic)?,
            Kind::Sync => self.synchronised(Decorator::Sync)?,
            Kind::New => self.new_expression()?,
            Kind::Sparse => self.sparse_subdomain()?,
            Kind::Zip => {
                self.advance();
                if !self.at(Kind::LeftParen) {
                    return Err(self.unexpected("'('"));
                }
                ExprKind::Zip(self.some_expressions(Kind::RightParen)?)
            }
            Kind::If => {
                let (condition, then) = self.condition_and_value()?;
                self.else_value(condition, then)?
            }
            Kind::For | Kind::Forall | Kind::Foreach => self.loop_expression()?,
            Kind::Let => {
                self.advance();
                let variables = self.variables(Modifiers::default(), VarKind::Var, false)?;
                self.expect(Kind::In, "'in'")?;
                ExprKind::Let(self.alloc(variables), self.boxed_expression()?)
            }
            Kind::Try | Kind::TryBang => {
                let halts = self.at(Kind::TryBang);
                self.advance();
                ExprKind::Try { expr: self.boxed_expression()?, halts }
            }
            Kind::Proc => self.anonymous_proc(true)?,
            Kind::Implements => self.implements(None)?,
            _ => return Err(self.unexpected("an expression")),
        };
        Ok(self.finish(start, kind))
    }

    /// Takes the current token as a name, whatever its kind.
    pub(super) fn take_name(&mut self) -> Expr<'a> {
        Expr { span: self.span(), kind: ExprKind::Name(self.take_symbol()) }
    }

    fn literal(&mut self) -> ExprKind<'a> {
        let text = self.word();
        let value = match self.kind() {
            Kind::Int => ExprKind::Int(literal::integer(text).unwrap_or_else(|| {
                self.error(self.span(), format!("the integer literal {text} is too big for 'uint(64)'"));
                0
            })),
            Kind::Real => ExprKind::Real(literal::real(text)),
            Kind::Imag => ExprKind::Imag(literal::real(&text[..text.len() - 1])),
            Kind::String => self.string(text),
            kind => ExprKind::Bool(kind == Kind::True),
        };
        self.advance();
        value
    }

    fn string(&mut self, text: &str) -> ExprKind<'a> {
        let bytes = match literal::string(text.trim_start_matches(['b', 'c'])) {
            Ok(bytes) => self.slice(&encoding::restore_raw_bytes(&bytes)),
            Err(message) => {
                self.error(self.span(), message);
                &[]
            }
        };
        match text.as_bytes()[0] {
            b'b' => ExprKind::Bytes(bytes),
            b'c' => ExprKind::CString(bytes),
            _ if str::from_utf8(bytes).is_ok() => ExprKind::String(bytes),
            _ => {
                self.error(self.span(), "a string literal must be valid UTF-8; b\"...\" holds any bytes");
                ExprKind::String(&[])
            }
        }
    }

    /// At least one expression, between the current token and `close`.
    fn some_expressions(&mut self, close: Kind) -> Parse<&'a [Expr<'a>]> {
        self.advance();
        if self.at(close) {
            return Err(self.unexpected("an expression"));
        }
        self.closed_by(close, Self::expression)
    }

    fn parenthesised(&mut self) -> Parse<ExprKind<'a>> {
        self.advance();
        if self.eat(Kind::Ellipsis) {
            let tuple = self.boxed_expression()?;
            self.expect(Kind::RightParen, "')'")?;
            return Ok(ExprKind::Expand(tuple));
        }
        let first = self.expression()?;
        if self.eat(Kind::RightParen) {
            return Ok(first.kind);
        }
        self.expect(Kind::Comma, "',' or ')'")?;
        let mut items = List::from_slice(self.closed_by(Kind::RightParen, Self::expression)?);
        items.insert(0, first);
        Ok(ExprKind::Tuple(self.slice(&items)))
    }

    fn is_type_name_at(&self, ahead: usize) -> bool {
        let kind = self.peek(ahead);
        matches!(kind, Kind::Name | Kind::Builtin | Kind::Query | Kind::Class) || manager_of(kind).is_some()
    }

    /// `owned C`, or `owned` alone.
    fn managed(&mut self) -> Parse<ExprKind<'a>> {
        match manager_of(self.kind()) {
            Some(manager) if self.is_type_name_at(1) || self.peek(1) == Kind::LeftParen => {
                self.advance();
                let class = self.nested(|parser| {
                    let name = parser.primary()?;
                    parser.suffixes(name, false)
                })?;
                Ok(ExprKind::Decorated(manager, self.alloc(class)))
            }
            _ => Ok(ExprKind::Name(self.take_symbol())),
        }
    }

    /// `sync T`, or `sync` alone.
    fn synchronised(&mut self, decorator: Decorator) -> Parse<ExprKind<'a>> {
        if !self.is_operand_at(1) {
            return Ok(ExprKind::Name(self.take_symbol()));
        }
        self.advance();
        Ok(ExprKind::Decorated(decorator, self.boxed_expression()?))
    }

    fn new_expression(&mut self) -> Parse<ExprKind<'a>> {
        let start = self.span();
        self.advance();
        // In the old `new owned(instance)`, the keyword is the type.
        let wraps = self.peek(1) == Kind::LeftParen
            && !matches!(self.peek(self.after_group(1)), Kind::LeftParen | Kind::Dot);
        let manager = manager_of(self.kind()).filter(|_| !wraps);
        if manager.is_some() {
            self.advance();
        }
        let mut ty = if wraps && manager_of(self.kind()).is_some() {
            self.take_name()
        } else if self.is_type_name_at(0) || self.at(Kind::LeftParen) {
            self.nested(Self::primary)?
        } else {
            return Err(self.unexpected("a type after 'new'"));
        };
        let mut nilable = false;
        loop {
            self.deepen()?;
            match self.kind() {
                Kind::Dot => ty = self.member(ty)?,
                Kind::Question => nilable = self.eat(Kind::Question),
                Kind::LeftParen | Kind::LeftBracket => {
                    let square = self.at(Kind::LeftBracket);
                    let args = self.arguments()?;
                    let names_type = self.at(Kind::LeftParen)
                        || self.at(Kind::Question) && self.peek(1) == Kind::LeftParen
                        || self.at(Kind::Dot)
                            && self.peek(1) == Kind::Type
                            && self.peek(2) == Kind::LeftParen;
                    let callee = self.alloc(ty);
                    if !names_type {
                        nilable |= self.eat(Kind::Question);
                        return Ok(ExprKind::New { manager, ty: callee, args, nilable });
                    }
                    ty = self.finish(ty.span, ExprKind::Call { callee, args, square });
                }
                _ => {
                    let message = "'new' needs a type and then an argument list, as in 'new C()'";
                    self.error(self.since(start), message);
                    return Ok(ExprKind::New { manager, ty: self.alloc(ty), args: &[], nilable });
                }
            }
        }
    }

    fn sparse_subdomain(&mut self) -> Parse<ExprKind<'a>> {
        self.advance();
        if self.word() != "subdomain" {
            return Err(self.unexpected("'subdomain'"));
        }
        self.advance();
        self.expect(Kind::LeftParen, "'('")?;
        let parent = self.boxed_expression()?;
        self.expect(Kind::RightParen, "')'")?;
        Ok(ExprKind::SparseSubdomain(parent))
    }

    /// `if condition then value`
    pub(super) fn condition_and_value(&mut self) -> Parse<(Expr<'a>, Expr<'a>)> {
        self.advance();
        let condition = self.expression()?;
        self.expect(Kind::Then, "'then'")?;
        Ok((condition, self.expression()?))
    }

    pub(super) fn else_value(&mut self, condition: Expr<'a>, then: Expr<'a>) -> Parse<ExprKind<'a>> {
        self.expect(Kind::Else, "'else'")?;
        let otherwise = self.alternative()?;
        Ok(ExprKind::If { condition: self.alloc(condition), then: self.alloc(then), otherwise })
    }

    /// `lambda` is no longer reserved, so it starts a procedure only where a call of it makes no sense.
    fn at_lambda(&self) -> bool {
        if self.word() != "lambda" || self.peek(1) != Kind::LeftParen {
            return false;
        }
        let before = self.position.checked_sub(1).map(|index| self.tokens[index].kind);
        if !matches!(before, None | Some(Kind::Assign | Kind::LeftParen | Kind::LeftBracket))
            && !matches!(before, Some(Kind::Comma | Kind::Return | Kind::Yield))
        {
            return false;
        }
        let mut ahead = self.after_group(1);
        while matches!(
            self.peek(ahead),
            Kind::Const | Kind::Ref | Kind::Colon | Kind::LeftParen | Kind::Throws
        ) || self.is_type_name_at(ahead)
        {
            ahead = self.after_group(ahead);
        }
        matches!(self.peek(ahead), Kind::LeftBrace | Kind::Return)
    }
}
