//! What a square bracket may open: an array literal, an array type or a loop.

use super::{List, Parse, Parser};
use crate::ast::{Expr, ExprKind, LoopHeader, LoopKind, Pattern};
use crate::token::Kind;

impl<'a> Parser<'a, '_> {
    pub(super) fn bracket_expression(&mut self) -> Parse<ExprKind<'a>> {
        self.advance();
        if self.eat(Kind::RightBracket) {
            let element = if self.at_element() { Some(self.boxed_expression()?) } else { None };
            return Ok(ExprKind::Bracket { domain: &[], element });
        }
        let first = self.expression()?;
        match self.kind() {
            Kind::In => {
                let header = self.bracket_header_from(first)?;
                return self.loop_value(header);
            }
            Kind::Arrow => return self.associative_literal(first),
            _ => {}
        }
        let items = self.row(first)?;
        if self.at(Kind::Semicolon) {
            return self.shaped_literal(items);
        }
        if self.at(Kind::With) || matches!(first.kind, ExprKind::Zip(_)) {
            let header = self.close_bracket_header(None, &items)?;
            return self.loop_value(header);
        }
        self.expect(Kind::RightBracket, "',' or ']'")?;
        let domain = self.slice(&items);
        if !self.at_element() {
            return Ok(match first.kind {
                ExprKind::Query(_) => ExprKind::Bracket { domain, element: None },
                _ => ExprKind::Array { items: domain, shape: &[] },
            });
        }
        Ok(match self.filter_and_value()? {
            (None, element) => ExprKind::Bracket { domain, element: Some(self.alloc(element)) },
            (filter, body) => {
                let iterand = self.one_iterand(domain);
                let header = LoopHeader { kind: LoopKind::Bracket, index: None, iterand, intents: &[] };
                self.loop_node(header, filter, body)
            }
        })
    }

    /// Whether an element type or a loop's value follows the closing bracket. A sign there is taken as
    /// arithmetic on an array literal.
    fn at_element(&self) -> bool {
        match self.kind() {
            Kind::Plus | Kind::Minus => self.at_reduction(),
            Kind::Bang => self.is_operand_at(1),
            Kind::Question => true,
            _ => self.at_operand(),
        }
    }

    /// `first` and the expressions that follow it after commas.
    fn row(&mut self, first: Expr<'a>) -> Parse<List<Expr<'a>>> {
        let mut items = List::from_slice(&[first]);
        while self.eat(Kind::Comma) && !matches!(self.kind(), Kind::RightBracket | Kind::Semicolon) {
            items.push(self.expression()?);
        }
        Ok(items)
    }

    /// The rest of `[index in iterands with (intents)]`, after its first expression.
    pub(super) fn bracket_header_from(&mut self, mut first: Expr<'a>) -> Parse<LoopHeader<'a>> {
        let mut index = None;
        if self.eat(Kind::In) {
            index = Some(self.index_pattern(&first)?);
            first = self.expression()?;
        }
        let iterands = self.row(first)?;
        self.close_bracket_header(index, &iterands)
    }

    fn close_bracket_header(
        &mut self,
        index: Option<Pattern<'a>>,
        iterands: &[Expr<'a>],
    ) -> Parse<LoopHeader<'a>> {
        let intents = self.task_intents()?;
        self.expect(Kind::RightBracket, "']'")?;
        Ok(LoopHeader { kind: LoopKind::Bracket, index, iterand: self.one_iterand(iterands), intents })
    }

    fn one_iterand(&self, iterands: &[Expr<'a>]) -> Expr<'a> {
        match iterands {
            [first, .., last] => {
                Expr { kind: ExprKind::Domain(self.slice(iterands)), span: first.span.to(last.span) }
            }
            _ => iterands[0],
        }
    }

    fn associative_literal(&mut self, mut key: Expr<'a>) -> Parse<ExprKind<'a>> {
        let mut pairs = List::new();
        loop {
            self.expect(Kind::Arrow, "'=>'")?;
            pairs.push((key, self.expression()?));
            if !self.eat(Kind::Comma) || self.at(Kind::RightBracket) {
                self.expect(Kind::RightBracket, "',' or ']'")?;
                return Ok(ExprKind::AssociativeArray(self.slice(&pairs)));
            }
            key = self.expression()?;
        }
    }

    /// The rest of `[1, 2; 3, 4]`. A run of `n` semicolons ends the `n` innermost dimensions.
    fn shaped_literal(&mut self, mut row: List<Expr<'a>>) -> Parse<ExprKind<'a>> {
        let mut items = Vec::new();
        // Innermost first: each dimension's size, and how much of it the current run has filled.
        let mut sizes: Vec<usize> = Vec::new();
        let mut filled = vec![0];
        loop {
            let row_span = row[0].span.to(row[row.len() - 1].span);
            filled[0] = row.len();
            items.extend_from_slice(&row);
            let mut ended = 0;
            while self.eat(Kind::Semicolon) {
                ended += 1;
            }
            let is_last = self.eat(Kind::RightBracket);
            if ended == 0 && !is_last {
                return Err(self.unexpected("',', ';' or ']'"));
            }
            filled.resize(filled.len().max(ended + 1), 0);
            for dimension in 0..if is_last { filled.len() } else { ended } {
                let size = std::mem::take(&mut filled[dimension]);
                match sizes.get(dimension) {
                    None => sizes.push(size),
                    Some(&wanted) if wanted != size => {
                        let message =
                            format!("this array literal is ragged: {size} here, but {wanted} before");
                        self.error(row_span, message);
                    }
                    Some(_) => {}
                }
                if let Some(outer) = filled.get_mut(dimension + 1) {
                    *outer += 1;
                }
            }
            if is_last {
                sizes.reverse();
                return Ok(ExprKind::Array { items: self.slice(&items), shape: self.slice(&sizes) });
            }
            let first = self.expression()?;
            row = self.row(first)?;
        }
    }

    /// Reads `[D]` as an array type with any element, as it is in a routine's signature.
    pub(super) fn as_array_type(&self, ty: Expr<'a>) -> Expr<'a> {
        let kind = match ty.kind {
            ExprKind::Array { items, shape: [] } => ExprKind::Bracket { domain: items, element: None },
            ExprKind::Bracket { domain, element: Some(element) } => {
                let element = crate::with_stack(|| self.as_array_type(*element));
                ExprKind::Bracket { domain, element: Some(self.alloc(element)) }
            }
            _ => return ty,
        };
        Expr { kind, ..ty }
    }
}
