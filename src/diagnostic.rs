//! Renders errors and warnings.

use std::fmt;

use annotate_snippets::renderer::{AnsiColor, Style};
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use chplvm_syntax::{self as syntax, SourceMap, Span};

/// A span that crosses more lines than this, such as a whole procedure, is marked by its first line.
const MAX_QUOTED_LINES: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum Severity {
    Error,
    Warning,
}

/// A stretch of source. Lines and columns count from one, columns in characters; the end lies just past it.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Place {
    pub file: String,
    pub line: u32,
    pub column: u32,
    pub end_line: u32,
    pub end_column: u32,
}

/// A remark that explains a diagnostic.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Note {
    pub place: Option<Place>,
    pub message: String,
}

/// An error or a warning about a program's source.
///
/// It displays as `file:line: error: message`, then the quoted source, notes and a hint. A warning takes
/// just one line, so that tools which compare a program's output can filter it.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Diagnostic {
    severity: Severity,
    place: Place,
    message: String,
    notes: Vec<Note>,
    hint: Option<String>,
    plain: String,
    coloured: String,
}

impl Diagnostic {
    pub fn severity(&self) -> Severity {
        self.severity
    }

    pub fn place(&self) -> &Place {
        &self.place
    }

    /// Without the position, the source or any notes.
    pub fn message(&self) -> &str {
        &self.message
    }

    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// What to write instead.
    pub fn hint(&self) -> Option<&str> {
        self.hint.as_deref()
    }

    /// What it displays as, with a terminal's colours.
    pub fn coloured(&self) -> &str {
        &self.coloured
    }

    pub(crate) fn render(
        mut diagnostic: syntax::Diagnostic,
        sources: &SourceMap,
        quotes_library: bool,
    ) -> Diagnostic {
        if !quotes_library {
            hide_library(&mut diagnostic.notes, sources);
        }
        let note = |note: &syntax::Note| Note {
            place: note.span.map(|span| Place::of(span, sources)),
            message: note.message.clone(),
        };
        Diagnostic {
            severity: if diagnostic.is_error() { Severity::Error } else { Severity::Warning },
            place: Place::of(diagnostic.span, sources),
            notes: diagnostic.notes.iter().map(note).collect(),
            plain: text(&diagnostic, sources, false),
            coloured: text(&diagnostic, sources, true),
            message: diagnostic.message,
            hint: diagnostic.hint,
        }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.plain)
    }
}

impl Place {
    fn of(span: Span, sources: &SourceMap) -> Place {
        let file = sources.file(span.file);
        let column = |offset: u32| {
            let before = &file.text[..file.text.floor_char_boundary(offset as usize)];
            before.rsplit('\n').next().unwrap_or_default().chars().count() as u32 + 1
        };
        Place {
            file: file.name.clone(),
            line: file.line(span.start),
            column: column(span.start),
            end_line: file.line(span.end),
            end_column: column(span.end),
        }
    }
}

/// Users cannot act on the library's source. Of a chain of calls within it, the one that they made is enough.
fn hide_library(notes: &mut Vec<syntax::Note>, sources: &SourceMap) {
    let is_hidden = |note: &syntax::Note| note.span.is_some_and(|span| sources.file(span.file).is_library);
    let is_link = |note: &syntax::Note| is_hidden(note) && note.message.starts_with("in '");
    let outermost = notes.iter().rposition(is_link);
    let mut positions = 0..;
    notes.retain(|note| positions.next() == outermost || !is_link(note));
    for note in notes.iter_mut().filter(|note| is_hidden(note)) {
        note.span = None;
        note.message += " (in the standard library)";
    }
}

fn text(diagnostic: &syntax::Diagnostic, sources: &SourceMap, has_colour: bool) -> String {
    let (label, colour) = match diagnostic.severity {
        syntax::Severity::SyntaxError => ("syntax error", AnsiColor::BrightRed),
        syntax::Severity::Error => ("error", AnsiColor::BrightRed),
        syntax::Severity::Warning => ("warning", AnsiColor::Yellow),
    };
    let (bold, accent, renderer) = match has_colour {
        true => (Style::new().bold(), colour.on_default().bold(), Renderer::styled()),
        false => (Style::new(), Style::new(), Renderer::plain()),
    };
    let syntax::Diagnostic { span, message, notes, hint, .. } = diagnostic;
    let (file, line) = (&sources.file(span.file).name, sources.line(*span));
    let mut text = format!("{bold}{file}:{line}:{bold:#} {accent}{label}:{accent:#} {bold}{message}{bold:#}");
    // A program's own `compilerError` marks no source, and users' files of expected output hold it as it is.
    let is_programs_own = diagnostic.severity == syntax::Severity::Error
        && span.start == span.end
        && notes.is_empty()
        && hint.is_none();
    if !diagnostic.is_error() {
        text.extend(notes.iter().map(|note| &note.message).chain(hint).flat_map(|remark| ["; ", remark]));
    } else if !is_programs_own {
        text = format!("{text}\n{}", renderer.render(&details(diagnostic, sources)));
    }
    text
}

fn details<'a>(diagnostic: &'a syntax::Diagnostic, sources: &'a SourceMap) -> Vec<Group<'a>> {
    let mut groups = vec![Group::with_level(Level::ERROR).element(quote(diagnostic.span, sources))];
    for note in &diagnostic.notes {
        let group = Group::with_title(Level::NOTE.secondary_title(&note.message));
        groups.push(group.elements(note.span.map(|span| quote(span, sources))));
    }
    groups.extend(diagnostic.hint.iter().map(|hint| Group::with_title(Level::HELP.secondary_title(hint))));
    groups
}

fn quote(span: Span, sources: &SourceMap) -> Snippet<'_, annotate_snippets::Annotation<'_>> {
    let file = sources.file(span.file);
    let (start, text) = (file.text.floor_char_boundary(span.start as usize), sources.text(span));
    let shown =
        if text.lines().count() > MAX_QUOTED_LINES { text.lines().next().unwrap_or(text) } else { text };
    let mark = AnnotationKind::Primary.span(start..start + shown.len());
    Snippet::source(&*file.text).path(&file.name).annotation(mark)
}
