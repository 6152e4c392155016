//! Tells whether text that is being typed is finished.

use bumpalo::Bump;

use super::{Parser, parse_expression};
use crate::ast::{Stmt, StmtKind};
use crate::token::Kind;
use crate::{Diagnostic, FileId};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Ending {
    /// Whole, or wrong in a way that more text would not mend.
    Closed,
    LacksSemicolon,
    /// Whole, though an `else` or a `catch` could follow.
    MayGoOn,
    Open,
}

fn may_go_on(last: &Stmt<'_>) -> bool {
    let mut last = last;
    loop {
        match last.kind {
            StmtKind::If { otherwise: Some([inner]), .. } if inner.span.end == last.span.end => last = inner,
            StmtKind::If { otherwise: None, .. } => return true,
            StmtKind::Try { is_block, catches, .. } => {
                return is_block && catches.last().is_none_or(|catch| catch.ty.is_some());
            }
            _ => return false,
        }
    }
}

pub fn ending_of(text: &str) -> Ending {
    let arena = Bump::new();
    let mut parser = Parser::new(&arena, FileId(0), text, false);
    let count = |kinds: [Kind; 3]| parser.tokens.iter().filter(|token| kinds.contains(&token.kind)).count();
    let is_within_brackets = count([Kind::LeftBrace, Kind::LeftBracket, Kind::LeftParen])
        > count([Kind::RightBrace, Kind::RightBracket, Kind::RightParen]);
    let rest = |error: &Diagnostic| &text[error.span.start as usize..];
    if let Some(rest) = parser.lex_error.as_ref().map(rest) {
        let rest = rest.trim_start_matches('b');
        let may_span_lines = ["/*", "\"\"\"", "'''", "extern"].iter().any(|start| rest.starts_with(start));
        return if may_span_lines { Ending::Open } else { Ending::Closed };
    }
    let mut statements = Vec::new();
    // To stop at the first error.
    parser.is_lost = true;
    match parser.statements_until(Kind::End, &mut statements) {
        Ok(()) if statements.last().is_some_and(may_go_on) => Ending::MayGoOn,
        Ok(()) => Ending::Closed,
        // The rest of a faulty block would make no sense alone.
        Err(_) if is_within_brackets => Ending::Open,
        Err(_) if !parser.at(Kind::End) => Ending::Closed,
        Err(_) if parser.wants_semicolon || parse_expression(&arena, FileId(0), text).is_ok() => {
            Ending::LacksSemicolon
        }
        Err(_) => Ending::Open,
    }
}
