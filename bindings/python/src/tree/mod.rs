//! Reshapes the parser's tree into that of `chplvm.chapel`, and hands it to Python as plain data.

mod builder;
mod declarations;
mod expressions;
mod imports;
mod loops;
mod routines;
mod statements;
mod tokens;

use bumpalo::Bump;
use chplvm_stdlib::modules::Library;
use chplvm_syntax::ast::StmtKind;
use chplvm_syntax::{Diagnostic, FileId, Severity, Span, decode_source, parse_file};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString, PyTuple};

use builder::{Builder, Fact, Node};
use tokens::{Tokens, between};

/// The text of a source file.
#[pyfunction]
pub fn decode(contents: &[u8]) -> String {
    decode_source(contents.to_vec())
}

/// The path within the standard library, and the text, of one of its modules.
#[pyfunction]
pub fn library_module(name: &str) -> Option<(String, String)> {
    Library::embedded().module(name).map(|module| (module.path.to_string(), module.text.to_string()))
}

/// A file's nodes and diagnostics, in the forms that `_native.pyi` gives. `name` is that of its implicit module.
#[pyfunction]
pub fn parse<'py>(
    py: Python<'py>,
    text: &str,
    name: &str,
    is_library: bool,
) -> PyResult<Bound<'py, PyTuple>> {
    let (nodes, diagnostics) = py.detach(|| build(text, name, is_library));
    let offsets = Offsets::new(text);
    let nodes = nodes.into_iter().map(|node| {
        let facts = PyDict::new(py);
        for (name, fact) in node.facts {
            let name = PyString::intern(py, name);
            match fact {
                Fact::Flag(flag) => facts.set_item(name, flag)?,
                Fact::Text(text) => facts.set_item(name, text)?,
                Fact::Place(span) => facts.set_item(name, offsets.of(span))?,
            }
        }
        Ok((node.class, PyString::intern(py, node.role), node.parent, offsets.of(node.span), facts))
    });
    let diagnostics = diagnostics.into_iter().map(|Diagnostic { severity, span, message, notes, .. }| {
        let kind = match severity {
            Severity::SyntaxError => "syntax",
            Severity::Error => "error",
            Severity::Warning => "warning",
        };
        let notes = notes.into_iter().map(|note| (offsets.of(note.span.unwrap_or(span)), note.message));
        (kind, offsets.of(span), message, notes.collect::<Vec<_>>())
    });
    (nodes.collect::<PyResult<Vec<_>>>()?, diagnostics.collect::<Vec<_>>()).into_pyobject(py)
}

fn build(text: &str, name: &str, is_library: bool) -> (Vec<Node>, Vec<Diagnostic>) {
    let arena = Bump::new();
    let parsed = parse_file(&arena, FileId::default(), text, is_library);
    let tokens = Tokens::new(text);
    let mut attributes = parsed.attributes.to_vec();
    attributes.sort_by_key(|attribute| attribute.span.start);
    let mut tree = Builder::new(&tokens, &attributes);
    let error = parsed.diagnostics.iter().find(|diagnostic| diagnostic.severity == Severity::SyntaxError);
    // What the parser makes of a broken statement need not agree with the tokens.
    let whole = parsed.body.partition_point(|it| error.is_none_or(|error| it.span.end <= error.span.start));
    let (body, file) = (&parsed.body[..whole], between(0, text.len() as u32));
    if error.is_none() && !body.is_empty() && body.iter().all(|it| matches!(it.kind, StmtKind::Module(_))) {
        tree.statements(file, body);
    } else {
        tree.node("statement", "Module", file, |tree| {
            tree.fact("name", name);
            tree.fact("kind", "implicit");
            let end = if error.is_some() { body.last().map_or(0, |last| last.span.end) } else { file.end };
            tree.statements(between(0, end), body);
            if error.is_some() {
                tree.node("statement", "ErroneousExpression", tokens.after(end).to(file), |_| {});
            }
        });
    }
    (tree.nodes, parsed.diagnostics)
}

/// Turns offsets in bytes into the offsets in characters that Python's strings take.
struct Offsets {
    /// The bytes that do not start a character.
    continuations: Vec<u32>,
}

impl Offsets {
    fn new(text: &str) -> Offsets {
        Offsets {
            continuations: (0..text.len() as u32).filter(|&at| !text.is_char_boundary(at as usize)).collect(),
        }
    }

    fn of(&self, span: Span) -> (u32, u32) {
        let characters = |offset| offset - self.continuations.partition_point(|&at| at < offset) as u32;
        (characters(span.start), characters(span.end))
    }
}
