//! Statements as they are typed at a prompt: the last may be any expression, and needs no semicolon.

use bumpalo::Bump;

use super::{Parse, Parsed, Parser};
use crate::ast::{Stmt, StmtKind};
use crate::token::Kind;
use crate::{Diagnostic, FileId};

pub fn parse_typed<'a>(arena: &'a Bump, file: FileId, text: &str) -> Parsed<'a> {
    let mut parser = Parser::new(arena, file, text, false);
    parser.is_typed = true;
    let mut statements = Vec::new();
    while !parser.at(Kind::End) {
        // `[i in D] f(i)` is also a loop statement, which would have no value.
        let prefers_value = parser.at(Kind::LeftBracket);
        let next = prefers_value.then(|| parser.tentatively(Parser::trailing_expression)).flatten();
        let next = next.or_else(|| parser.tentatively(Parser::statement));
        match next.or_else(|| parser.tentatively(Parser::trailing_expression)) {
            Some(statement) => statements.push(statement),
            None => break,
        }
    }
    parser.finish_file(statements)
}

impl<'a> Parser<'a, '_> {
    fn trailing_expression(&mut self) -> Parse<Stmt<'a>> {
        let value = self.boxed_expression()?;
        self.eat(Kind::Semicolon);
        if !self.at(Kind::End) {
            return Err(self.unexpected("the end"));
        }
        Ok(Stmt { kind: StmtKind::Expr(value), span: value.span })
    }

    /// Leaves no trace if there is any error.
    fn tentatively(&mut self, parse: fn(&mut Self) -> Parse<Stmt<'a>>) -> Option<Stmt<'a>> {
        let (position, depth) = (self.position, self.depth);
        let counts = (self.diagnostics.len(), self.attributes.len(), self.anonymous_procs.len());
        let statement =
            parse(self).ok().filter(|_| !self.diagnostics[counts.0..].iter().any(Diagnostic::is_error));
        if statement.is_none() {
            (self.position, self.depth, self.has_skipped, self.is_lost) = (position, depth, false, false);
            self.diagnostics.truncate(counts.0);
            self.attributes.truncate(counts.1);
            self.anonymous_procs.truncate(counts.2);
        }
        statement
    }
}
