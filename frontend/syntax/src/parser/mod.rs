//! A recursive-descent parser. After a syntax error it goes on with the next statement, if it can tell where that is.

mod aggregate;
mod bracket;
mod declaration;
mod ending;
mod expression;
mod import;
mod loops;
mod primary;
mod recovery;
mod routine;
mod statement;
mod typed;

use bumpalo::Bump;
pub use ending::{Ending, ending_of};
use smallvec::SmallVec;
pub use typed::parse_typed;

use crate::ast::{Attribute, Block, Expr, ExprKind, Proc, Stmt};
use crate::token::{Kind, Token};
use crate::{Diagnostic, FileId, MOST_ERRORS, Severity, Span, Symbol, context, lexer};

/// The greatest nesting of blocks, and that of expressions.
const MAX_NESTING: u32 = 1000;
/// The greatest height of the tree, which later phases walk recursively. A chain such as a sum or
/// `else if` adds to it with each link, but is not nesting.
const MAX_HEIGHT: u32 = 50_000;

/// How deep in the tree the parser is.
#[derive(Clone, Copy, Default)]
struct Depth {
    blocks: u32,
    expressions: u32,
    height: u32,
}

#[derive(Debug)]
pub struct Parsed<'a> {
    /// After a syntax error, just the statements that are whole.
    pub body: Block<'a>,
    /// Those of all statements and declarations.
    pub attributes: Vec<Attribute<'a>>,
    /// In source order.
    pub diagnostics: Vec<Diagnostic>,
}

/// Parses a file and checks the rules that need only its syntax. Library code may declare the names
/// of built-in types and write `for param` expressions, and gets no warnings.
pub fn parse_file<'a>(arena: &'a Bump, file: FileId, text: &str, is_library: bool) -> Parsed<'a> {
    Parser::new(arena, file, text, is_library).finish_file(Vec::new())
}

/// Parses text that holds one expression and nothing else.
pub fn parse_expression<'a>(arena: &'a Bump, file: FileId, text: &str) -> Result<&'a Expr<'a>, Diagnostic> {
    let mut parser = Parser::new(arena, file, text, false);
    let result = parser.boxed_expression().and_then(|expression| {
        parser.expect(Kind::End, "the end of the expression")?;
        Ok(expression)
    });
    context::check(&[], &parser.anonymous_procs, false, &mut parser.diagnostics);
    match parser.diagnostics.into_iter().find(Diagnostic::is_error) {
        Some(error) => Err(error),
        None => Ok(result.expect("the parser stops only after reporting an error")),
    }
}

/// The statement cannot go on, and the reason has been reported.
#[derive(Debug)]
struct Stop;

type Parse<T> = Result<T, Stop>;

type List<T> = SmallVec<[T; 4]>;

struct Parser<'a, 't> {
    arena: &'a Bump,
    file: FileId,
    text: &'t str,
    is_library: bool,
    tokens: Vec<Token>,
    lex_error: Option<Diagnostic>,
    /// The index of the current token, which never passes `End`.
    position: usize,
    depth: Depth,
    diagnostics: Vec<Diagnostic>,
    /// A syntax error has left a statement out of the tree.
    has_skipped: bool,
    /// No block can go on after the latest error.
    is_lost: bool,
    /// A statement was whole but for its semicolon.
    wants_semicolon: bool,
    /// The end of the text may stand for a semicolon.
    is_typed: bool,
    attributes: Vec<Attribute<'a>>,
    /// Kept so that the context rules need not search expressions for them.
    anonymous_procs: Vec<&'a Proc<'a>>,
}

impl<'a, 't> Parser<'a, 't> {
    /// Parses the statements that follow these.
    fn finish_file(mut self, mut statements: Vec<Stmt<'a>>) -> Parsed<'a> {
        if self.statements_until(Kind::End, &mut statements).is_ok() && !self.has_skipped {
            context::check(&statements, &self.anonymous_procs, self.is_library, &mut self.diagnostics);
        }
        let mut diagnostics = self.diagnostics;
        diagnostics.retain(|diagnostic| !self.is_library || diagnostic.is_error());
        diagnostics.sort_by_key(|diagnostic| diagnostic.span.start);
        let mut errors = 0..;
        diagnostics.retain(|diagnostic| !diagnostic.is_error() || errors.next() < Some(MOST_ERRORS));
        Parsed { body: self.arena.alloc_slice_copy(&statements), attributes: self.attributes, diagnostics }
    }

    fn new(arena: &'a Bump, file: FileId, text: &'t str, is_library: bool) -> Self {
        let lexed = lexer::lex(file, text);
        Parser {
            arena,
            file,
            text,
            is_library,
            tokens: lexed.tokens,
            lex_error: lexed.error,
            position: 0,
            depth: Depth::default(),
            has_skipped: false,
            is_lost: false,
            wants_semicolon: false,
            is_typed: false,
            attributes: Vec::new(),
            diagnostics: lexed.warnings,
            anonymous_procs: Vec::new(),
        }
    }

    fn token(&self) -> Token {
        self.tokens[self.position]
    }

    fn kind(&self) -> Kind {
        self.token().kind
    }

    fn peek(&self, ahead: usize) -> Kind {
        self.tokens.get(self.position + ahead).map_or(Kind::End, |token| token.kind)
    }

    fn at(&self, kind: Kind) -> bool {
        self.kind() == kind
    }

    /// The text of the current token.
    fn word(&self) -> &'t str {
        self.word_at(0)
    }

    fn word_at(&self, ahead: usize) -> &'t str {
        let token = self.tokens.get(self.position + ahead);
        token.map_or("", |token| &self.text[token.start as usize..token.end as usize])
    }

    fn span(&self) -> Span {
        Span { file: self.file, start: self.token().start, end: self.token().end }
    }

    /// From `start` to the end of the last token taken.
    fn since(&self, start: Span) -> Span {
        Span { end: self.tokens[self.position.saturating_sub(1)].end, ..start }
    }

    fn advance(&mut self) {
        assert!(!self.at(Kind::End), "the parser ran past the end of the file");
        self.position += 1;
    }

    fn eat(&mut self, kind: Kind) -> bool {
        let found = self.at(kind);
        if found && kind != Kind::End {
            self.position += 1;
        }
        found
    }

    fn expect(&mut self, kind: Kind, wanted: &str) -> Parse<()> {
        if self.eat(kind) { Ok(()) } else { Err(self.unexpected(wanted)) }
    }

    /// Takes the current token as a name, whatever its kind.
    fn take_symbol(&mut self) -> Symbol {
        let symbol = Symbol::intern(self.word());
        self.advance();
        symbol
    }

    fn name(&mut self) -> Parse<Symbol> {
        if self.at(Kind::Name) { Ok(self.take_symbol()) } else { Err(self.unexpected("a name")) }
    }

    /// The name in a declaration, which only the library may take from a built-in.
    fn declared_name(&mut self) -> Parse<Symbol> {
        if !self.at(Kind::Builtin) {
            return self.name();
        }
        if !self.is_library {
            self.error(self.span(), format!("cannot redefine the reserved word '{}'", self.word()));
        }
        Ok(self.take_symbol())
    }

    /// How far ahead the token is that follows the group opened `ahead` tokens from here.
    fn after_group(&self, mut ahead: usize) -> usize {
        let mut open = 0;
        loop {
            match self.peek(ahead) {
                Kind::LeftParen | Kind::LeftBracket | Kind::LeftBrace => open += 1,
                Kind::RightParen | Kind::RightBracket | Kind::RightBrace => open -= 1,
                Kind::End => return ahead,
                _ => {}
            }
            ahead += 1;
            if open <= 0 {
                return ahead;
            }
        }
    }

    /// Parses with `item` if the current token is `introducer`.
    fn after<T>(&mut self, introducer: Kind, item: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<Option<T>> {
        if self.eat(introducer) { item(self).map(Some) } else { Ok(None) }
    }

    /// One or more items with commas between them.
    fn separated<T: Copy>(&mut self, mut item: impl FnMut(&mut Self) -> Parse<T>) -> Parse<&'a [T]> {
        let mut items = List::new();
        loop {
            items.push(item(self)?);
            if !self.eat(Kind::Comma) {
                return Ok(self.slice(&items));
            }
        }
    }

    /// Any number of items with commas between and perhaps after them, and then `close`.
    fn closed_by<T: Copy>(
        &mut self,
        close: Kind,
        mut item: impl FnMut(&mut Self) -> Parse<T>,
    ) -> Parse<&'a [T]> {
        let mut items = List::new();
        while !self.eat(close) {
            items.push(item(self)?);
            if !self.eat(Kind::Comma) && !self.at(close) {
                return Err(self.unexpected(match close {
                    Kind::RightParen => "',' or ')'",
                    Kind::RightBracket => "',' or ']'",
                    _ => "',' or '}'",
                }));
            }
        }
        Ok(self.slice(&items))
    }

    /// Counts one more level of the tree, until the enclosing `linked` returns.
    fn deepen(&mut self) -> Parse<()> {
        self.depth.height += 1;
        let message = match self.depth {
            // A statement's outermost expression is not nested in another.
            Depth { blocks, expressions, .. } if blocks > MAX_NESTING || expressions > MAX_NESTING + 1 => {
                format!("code is nested more than {MAX_NESTING} levels deep")
            }
            Depth { height, .. } if height > MAX_HEIGHT => {
                format!("this chain has more than {MAX_HEIGHT} links")
            }
            _ => return Ok(()),
        };
        self.is_lost = true;
        Err(self.refuse(self.span(), message))
    }

    fn below<T>(&mut self, depth: Depth, level: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<T> {
        let outer = std::mem::replace(&mut self.depth, depth);
        let result = self.deepen().and_then(|()| crate::with_stack(|| level(self)));
        self.depth = outer;
        result
    }

    /// Parses the next link of a chain.
    fn linked<T>(&mut self, link: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<T> {
        self.below(self.depth, link)
    }

    /// Parses an expression or a pattern within the current one.
    fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<T> {
        self.below(Depth { expressions: self.depth.expressions + 1, ..self.depth }, inner)
    }

    fn in_block<T>(&mut self, contents: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<T> {
        self.below(Depth { blocks: self.depth.blocks + 1, ..self.depth }, contents)
    }

    fn alloc<T>(&self, node: T) -> &'a T {
        self.arena.alloc(node)
    }

    fn slice<T: Copy>(&self, nodes: &[T]) -> &'a [T] {
        self.arena.alloc_slice_copy(nodes)
    }

    fn finish(&self, start: Span, kind: ExprKind<'a>) -> Expr<'a> {
        Expr { kind, span: self.since(start) }
    }

    /// Reports an error that parsing can go on after.
    #[cold]
    fn error(&mut self, span: Span, message: impl Into<String>) {
        self.diagnostics.push(Diagnostic::error(span, message));
    }

    #[cold]
    fn deprecated(&mut self, span: Span, what: &str, hint: &str) {
        self.diagnostics.push(Diagnostic::warning(span, format!("{what} is deprecated")).with_hint(hint));
    }

    #[cold]
    fn refuse(&mut self, span: Span, message: impl Into<String>) -> Stop {
        self.diagnostics.push(Diagnostic::new(Severity::SyntaxError, span, message));
        Stop
    }

    /// Refuses the current token, and says what to write instead.
    #[cold]
    fn refuse_with_hint(&mut self, message: &str, hint: &str) -> Stop {
        self.diagnostics.push(Diagnostic::new(Severity::SyntaxError, self.span(), message).with_hint(hint));
        Stop
    }

    #[cold]
    fn unexpected(&mut self, wanted: &str) -> Stop {
        let found = match self.kind() {
            Kind::Invalid => {
                self.diagnostics.extend(self.lex_error.clone());
                self.is_lost = true;
                return Stop;
            }
            Kind::Arrow => {
                let hint = "an alias is declared as 'ref name = array;'";
                return self.refuse_with_hint("'=>' is used only in associative array literals", hint);
            }
            Kind::End => "the end of the file".to_owned(),
            Kind::String => "a string".to_owned(),
            Kind::ExternBlock => "an extern block".to_owned(),
            _ => format!("'{}'", self.word()),
        };
        self.refuse(self.span(), format!("expected {wanted}, found {found}"))
    }
}
