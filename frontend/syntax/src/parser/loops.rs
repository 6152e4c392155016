//! Loops, as statements and as expressions, and task intents.

use super::{List, Parse, Parser};
use crate::Symbol;
use crate::ast::{
    Expr, ExprKind, Intent, LoopExpr, LoopHeader, LoopKind, Pattern, StmtKind, TaskIntent, TaskIntentKind,
    VarKind,
};
use crate::token::Kind;

impl<'a> Parser<'a, '_> {
    pub(super) fn loop_statement(&mut self, label: Option<Symbol>) -> Parse<StmtKind<'a>> {
        let (header, body) = match self.kind() {
            Kind::While => {
                self.advance();
                return Ok(StmtKind::While { label, condition: self.condition()?, body: self.do_body()? });
            }
            Kind::Do => {
                self.advance();
                let body = self.body()?;
                self.expect(Kind::While, "'while'")?;
                let condition = self.boxed_expression()?;
                return self.end_with(StmtKind::DoWhile { label, body, condition });
            }
            Kind::LeftBracket => {
                self.advance();
                let first = self.expression()?;
                (self.bracket_header_from(first)?, self.body()?)
            }
            Kind::For | Kind::Forall | Kind::Foreach | Kind::Coforall => {
                (self.loop_header()?, self.do_body()?)
            }
            _ => return Err(self.unexpected("a loop after the label")),
        };
        Ok(StmtKind::Loop { label, header: self.alloc(header), body })
    }

    fn loop_header(&mut self) -> Parse<LoopHeader<'a>> {
        let keyword = self.kind();
        self.advance();
        let kind = match keyword {
            Kind::Forall => LoopKind::Forall,
            Kind::Foreach => LoopKind::Foreach,
            Kind::Coforall => LoopKind::Coforall,
            _ if self.eat(Kind::Param) => LoopKind::ForParam,
            _ => LoopKind::For,
        };
        let mut iterand = self.expression()?;
        let mut index = None;
        if self.eat(Kind::In) {
            index = Some(self.index_pattern(&iterand)?);
            iterand = self.expression()?;
        } else if kind == LoopKind::ForParam {
            return Err(self.unexpected("'in'"));
        }
        if keyword == Kind::For && self.at(Kind::With) {
            return Err(self.refuse(self.span(), "a 'for' loop has no tasks, so it takes no 'with' clause"));
        }
        Ok(LoopHeader { kind, index, iterand, intents: self.task_intents()? })
    }

    /// Turns what was read as an expression, until `in` followed it, into the loop's index.
    pub(super) fn index_pattern(&mut self, index: &Expr<'a>) -> Parse<Pattern<'a>> {
        match index.kind {
            ExprKind::Name(name) => Ok(Pattern::Name(name, index.span)),
            ExprKind::Tuple(items) => {
                let parts = items.iter().map(|item| self.nested(|parser| parser.index_pattern(item)));
                let parts: List<_> = parts.collect::<Parse<_>>()?;
                Ok(Pattern::Tuple(self.slice(&parts), index.span))
            }
            _ => Err(self.refuse(index.span, "a loop's index must be a name or a tuple of names")),
        }
    }

    pub(super) fn loop_expression(&mut self) -> Parse<ExprKind<'a>> {
        if self.peek(1) == Kind::Param && !self.is_library {
            return Err(self.refuse(self.span(), "a 'for param' loop cannot be used as an expression"));
        }
        let header = self.loop_header()?;
        self.expect(Kind::Do, "'do'")?;
        self.loop_value(header)
    }

    pub(super) fn loop_value(&mut self, header: LoopHeader<'a>) -> Parse<ExprKind<'a>> {
        let (filter, body) = self.filter_and_value()?;
        Ok(self.loop_node(header, filter, body))
    }

    pub(super) fn loop_node(
        &self,
        header: LoopHeader<'a>,
        filter: Option<Expr<'a>>,
        body: Expr<'a>,
    ) -> ExprKind<'a> {
        ExprKind::Loop(self.alloc(LoopExpr { header, filter, body }))
    }

    /// The body of a loop expression, in which an `if` without `else` filters.
    pub(super) fn filter_and_value(&mut self) -> Parse<(Option<Expr<'a>>, Expr<'a>)> {
        if !self.at(Kind::If) {
            return Ok((None, self.expression()?));
        }
        let start = self.span();
        let (condition, value) = self.condition_and_value()?;
        if !self.at(Kind::Else) {
            return Ok((Some(condition), value));
        }
        let choice = self.else_value(condition, value)?;
        Ok((None, self.finish(start, choice)))
    }

    /// A `with` clause, if one is here.
    pub(super) fn task_intents(&mut self) -> Parse<&'a [TaskIntent<'a>]> {
        if !self.eat(Kind::With) {
            return Ok(&[]);
        }
        self.expect(Kind::LeftParen, "'('")?;
        let intents = self.separated(Self::task_intent)?;
        self.expect(Kind::RightParen, "',' or ')'")?;
        Ok(intents)
    }

    fn task_intent(&mut self) -> Parse<TaskIntent<'a>> {
        let start = self.span();
        let is_var = self.eat(Kind::Var);
        let intent = if is_var { Intent::Default } else { self.intent() };
        if !is_var && intent == Intent::Default {
            let operator = self.reduction_operator()?;
            self.expect(Kind::Reduce, "an intent such as 'ref x' or '+ reduce x'")?;
            let name = self.name()?;
            return Ok(TaskIntent { name, kind: TaskIntentKind::Reduce(operator), span: self.since(start) });
        }
        let name = if self.word() == "this" { self.take_symbol() } else { self.name()? };
        let ty = self.after(Kind::Colon, Self::variable_type)?;
        let init = self.after(Kind::Assign, Self::expression)?;
        let span = self.since(start);
        let private = |kind| TaskIntentKind::Private { kind, ty, init };
        let kind = match (intent, ty.is_some() || init.is_some()) {
            (Intent::Default, true) => private(VarKind::Var),
            (Intent::Const, true) => private(VarKind::Const),
            (Intent::Ref, true) => private(VarKind::Ref),
            (Intent::ConstRef, true) => private(VarKind::ConstRef),
            (Intent::Default, false) => {
                return Err(
                    self.refuse(span, format!("task-private '{name}' needs a type or an initial value"))
                );
            }
            (Intent::Out | Intent::InOut | Intent::Param | Intent::Type, _) => {
                return Err(self.refuse(span, "a task intent is 'const', 'in', 'ref' or a reduction"));
            }
            (_, true) => return Err(self.refuse(span, "an 'in' intent takes no type and no initial value")),
            (_, false) => TaskIntentKind::Outer(intent),
        };
        Ok(TaskIntent { name, kind, span })
    }
}
