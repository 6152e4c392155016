//! Operators, by precedence climbing.

use super::{Parse, Parser};
use crate::ast::{Arg, Expr, ExprKind};
use crate::token::Kind;
use crate::{Symbol, sym};

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    Lowest,
    ReadWrite,
    By,
    Or,
    And,
    Equality,
    Ordering,
    Range,
    Sum,
    BitOr,
    BitXor,
    BitAnd,
    Shift,
    Sign,
    Product,
    Not,
    Reduce,
    Power,
    Cast,
}

fn infix_precedence(kind: Kind) -> Option<Precedence> {
    Some(match kind {
        Kind::ReadWrite => Precedence::ReadWrite,
        Kind::By | Kind::Hash | Kind::Align => Precedence::By,
        Kind::OrOr => Precedence::Or,
        Kind::AndAnd => Precedence::And,
        Kind::Equality => Precedence::Equality,
        Kind::Ordering | Kind::Implements => Precedence::Ordering,
        Kind::DotDot | Kind::DotDotLess => Precedence::Range,
        Kind::Plus | Kind::Minus => Precedence::Sum,
        Kind::Bar => Precedence::BitOr,
        Kind::Caret => Precedence::BitXor,
        Kind::Ampersand => Precedence::BitAnd,
        Kind::Shift => Precedence::Shift,
        Kind::Star | Kind::Slash | Kind::Percent => Precedence::Product,
        Kind::Reduce | Kind::Scan | Kind::Dmapped => Precedence::Reduce,
        Kind::StarStar => Precedence::Power,
        Kind::Colon => Precedence::Cast,
        _ => return None,
    })
}

impl<'a> Parser<'a, '_> {
    pub(super) fn expression(&mut self) -> Parse<Expr<'a>> {
        self.nested(|parser| parser.tighter_than(Precedence::Lowest))
    }

    pub(super) fn boxed_expression(&mut self) -> Parse<&'a Expr<'a>> {
        self.nested_operand(Precedence::Lowest)
    }

    /// What follows `else`, where another `if` continues a chain.
    pub(super) fn alternative(&mut self) -> Parse<&'a Expr<'a>> {
        if self.at(Kind::If) { self.operand(Precedence::Lowest) } else { self.boxed_expression() }
    }

    /// The operator of a `reduce` intent, such as `+` or `minmax`.
    pub(super) fn reduction_operator(&mut self) -> Parse<Expr<'a>> {
        if self.at_reduction() { Ok(self.take_name()) } else { self.tighter_than(Precedence::Reduce) }
    }

    /// Whether an operand starts here, where one is optional. A brace is taken to open a block.
    pub(super) fn at_operand(&self) -> bool {
        self.is_operand_at(0)
    }

    pub(super) fn is_operand_at(&self, ahead: usize) -> bool {
        use Kind::*;
        match self.peek(ahead) {
            Name | Builtin | Query | Int | Real | Imag | String | True | False => true,
            LeftParen | LeftBracket | Plus | Minus | Bang | Tilde => true,
            New | Owned | Shared | Borrowed | Unmanaged | Atomic | Sync | Sparse => true,
            Class | Record | Enum | Union | Proc => true,
            If | For | Forall | Foreach | Let | Try | TryBang | Zip => true,
            kind => kind.is_reduction() && matches!(self.peek(ahead + 1), Reduce | Scan),
        }
    }

    pub(super) fn at_reduction(&self) -> bool {
        self.kind().is_reduction() && matches!(self.peek(1), Kind::Reduce | Kind::Scan)
    }

    fn nested_operand(&mut self, floor: Precedence) -> Parse<&'a Expr<'a>> {
        self.nested(|parser| parser.operand(floor))
    }

    fn operand(&mut self, floor: Precedence) -> Parse<&'a Expr<'a>> {
        let operand = self.tighter_than(floor)?;
        Ok(self.alloc(operand))
    }

    /// An expression whose infix operators all bind more tightly than `floor`.
    fn tighter_than(&mut self, floor: Precedence) -> Parse<Expr<'a>> {
        self.linked(|parser| {
            let mut left = parser.prefix()?;
            while let Some(precedence) = infix_precedence(parser.kind()).filter(|&found| found > floor) {
                parser.deepen()?;
                let kind = parser.infix(parser.alloc(left), precedence)?;
                left = parser.finish(left.span, kind);
            }
            Ok(left)
        })
    }

    fn prefix(&mut self) -> Parse<Expr<'a>> {
        let start = self.span();
        let kind = match self.kind() {
            _ if self.at_reduction() => {
                let operator = self.take_name();
                self.nested(|parser| parser.infix(parser.alloc(operator), Precedence::Reduce))?
            }
            Kind::Plus | Kind::Minus => {
                ExprKind::Unary(self.take_symbol(), self.nested_operand(Precedence::Sign)?)
            }
            Kind::Bang | Kind::Tilde => {
                ExprKind::Unary(self.take_symbol(), self.nested_operand(Precedence::Not)?)
            }
            Kind::DotDot | Kind::DotDotLess => self.nested(|parser| parser.range(None))?,
            _ => {
                let primary = self.primary()?;
                return self.suffixes(primary, true);
            }
        };
        Ok(self.finish(start, kind))
    }

    fn infix(&mut self, left: &'a Expr<'a>, precedence: Precedence) -> Parse<ExprKind<'a>> {
        let (kind, word) = (self.kind(), self.word());
        match kind {
            Kind::DotDot | Kind::DotDotLess => return self.range(Some(left)),
            Kind::Implements => return self.implements(Some(*left)),
            _ => self.advance(),
        }
        let right = self.operand(if kind == Kind::StarStar { Precedence::Reduce } else { precedence })?;
        Ok(match kind {
            Kind::AndAnd => ExprKind::And(left, right),
            Kind::OrOr => ExprKind::Or(left, right),
            Kind::Colon => ExprKind::Cast(left, right),
            Kind::Reduce => ExprKind::Reduce(left, right),
            Kind::Scan => ExprKind::Scan(left, right),
            Kind::Ordering if self.at(Kind::Ordering) => {
                return Err(self.refuse_with_hint("comparisons cannot be chained", "write 'a < b && b < c'"));
            }
            _ => ExprKind::Binary(Symbol::intern(word), left, right),
        })
    }

    fn range(&mut self, low: Option<&'a Expr<'a>>) -> Parse<ExprKind<'a>> {
        let open = self.at(Kind::DotDotLess);
        self.advance();
        let high = if open || self.at_operand() { Some(self.operand(Precedence::Range)?) } else { None };
        Ok(ExprKind::Range { low, high, open })
    }

    /// `implements I(args)`, after `subject` if there is one.
    pub(super) fn implements(&mut self, subject: Option<Expr<'a>>) -> Parse<ExprKind<'a>> {
        self.advance();
        let start = self.span();
        let name = self.name()?;
        let mut interface = self.finish(start, ExprKind::Name(name));
        while self.at(Kind::Dot) {
            self.deepen()?;
            interface = self.member(interface)?;
        }
        let written = if self.at(Kind::LeftParen) { self.arguments()? } else { &[] };
        let subject = subject.map(|value| Arg { name: None, value });
        let args: Vec<_> = subject.iter().chain(written).copied().collect();
        Ok(ExprKind::Implements { interface: self.alloc(interface), args: self.slice(&args) })
    }

    /// Calls and member accesses and, if `with_marks`, the postfix `?` and `!`.
    pub(super) fn suffixes(&mut self, mut base: Expr<'a>, with_marks: bool) -> Parse<Expr<'a>> {
        loop {
            base = match self.kind() {
                Kind::Dot => self.member(base)?,
                Kind::LeftParen | Kind::LeftBracket if self.is_callable(&base) => self.call(base)?,
                Kind::Question if with_marks => {
                    self.advance();
                    self.finish(base.span, ExprKind::Nilable(self.alloc(base)))
                }
                Kind::Bang if with_marks => {
                    self.advance();
                    self.finish(base.span, ExprKind::Unwrap(self.alloc(base)))
                }
                _ => return Ok(base),
            };
            self.deepen()?;
        }
    }

    fn is_callable(&self, callee: &Expr<'a>) -> bool {
        use ExprKind::*;
        !matches!(callee.kind, Bool(_) | Int(_) | Real(_) | Imag(_) | Domain(_))
            || self.is_parenthesised(callee)
    }

    pub(super) fn is_parenthesised(&self, expression: &Expr<'a>) -> bool {
        let text = &self.text[expression.span.start as usize..expression.span.end as usize];
        text.starts_with('(') && text.ends_with(')')
    }

    pub(super) fn member(&mut self, base: Expr<'a>) -> Parse<Expr<'a>> {
        self.advance();
        let name = if self.word() == "init" && self.word_at(1) == "=" && self.peek(2) == Kind::LeftParen {
            self.position += 2;
            sym!("init=")
        } else if self.at_word() {
            self.take_symbol()
        } else if matches!(base.kind, ExprKind::Int(_)) {
            let message = "a real literal needs a digit after its point";
            return Err(self.refuse_with_hint(message, "write '1.0' rather than '1.'"));
        } else {
            return Err(self.unexpected("a name after '.'"));
        };
        Ok(self.finish(base.span, ExprKind::Dot(self.alloc(base), name)))
    }

    /// Whether the current token is a name or a keyword.
    pub(super) fn at_word(&self) -> bool {
        self.at(Kind::Name)
            || !self.word().is_empty() && self.word().bytes().all(|byte| byte.is_ascii_lowercase())
    }

    pub(super) fn call(&mut self, callee: Expr<'a>) -> Parse<Expr<'a>> {
        let square = self.at(Kind::LeftBracket);
        let args = self.arguments()?;
        Ok(self.finish(callee.span, ExprKind::Call { callee: self.alloc(callee), args, square }))
    }

    /// Arguments in the parentheses or brackets that open here.
    pub(super) fn arguments(&mut self) -> Parse<&'a [Arg<'a>]> {
        let start = self.span();
        let close = if self.at(Kind::LeftBracket) { Kind::RightBracket } else { Kind::RightParen };
        self.advance();
        let args = self.closed_by(close, Self::argument)?;
        for (position, arg) in args.iter().enumerate() {
            if let Some(name) = arg.name
                && args[..position].iter().any(|earlier| earlier.name == arg.name)
            {
                self.error(self.since(start), format!("the named argument '{name}' is given more than once"));
            }
        }
        Ok(args)
    }

    fn argument(&mut self) -> Parse<Arg<'a>> {
        let mut name = None;
        if matches!(self.kind(), Kind::Name | Kind::Builtin) && self.peek(1) == Kind::Assign {
            name = Some(self.take_symbol());
            self.advance();
        }
        Ok(Arg { name, value: self.expression()? })
    }
}
