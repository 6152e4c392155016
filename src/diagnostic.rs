//! Renders errors and warnings.

use std::fmt::{self, Write};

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

/// An error or a warning about a program's source.
///
/// It displays as `file:line: error: message`, then the quoted source, notes and a hint. A warning takes
/// just one line, so that tools which compare a program's output can filter it.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Diagnostic {
    severity: Severity,
    file: String,
    line: u32,
    message: String,
    rendered: String,
}

impl Diagnostic {
    pub fn severity(&self) -> Severity {
        self.severity
    }

    pub fn file(&self) -> &str {
        &self.file
    }

    /// Counted from one.
    pub fn line(&self) -> u32 {
        self.line
    }

    /// Without the position, the source or any notes.
    pub fn message(&self) -> &str {
        &self.message
    }

    pub(crate) fn render(diagnostic: syntax::Diagnostic, sources: &SourceMap) -> Diagnostic {
        let (severity, label) = match diagnostic.severity {
            syntax::Severity::SyntaxError => (Severity::Error, "syntax error"),
            syntax::Severity::Error => (Severity::Error, "error"),
            syntax::Severity::Warning => (Severity::Warning, "warning"),
        };
        let (file, line) = (sources.file(diagnostic.span.file).name.clone(), sources.line(diagnostic.span));
        let mut rendered = format!("{file}:{line}: {label}: {}", diagnostic.message);
        if severity == Severity::Warning {
            let remarks = diagnostic.notes.iter().map(|note| &note.message).chain(&diagnostic.hint);
            rendered.extend(remarks.flat_map(|remark| ["; ", remark]));
        } else {
            let _ = write!(rendered, "\n{}", details(&diagnostic, sources));
        }
        Diagnostic { severity, file, line, message: diagnostic.message, rendered }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.rendered)
    }
}

fn details(diagnostic: &syntax::Diagnostic, sources: &SourceMap) -> String {
    let mut groups = vec![Group::with_level(Level::ERROR).element(quote(diagnostic.span, sources))];
    for note in &diagnostic.notes {
        let group = Group::with_title(Level::NOTE.secondary_title(&note.message));
        groups.push(group.elements(note.span.map(|span| quote(span, sources))));
    }
    groups.extend(diagnostic.hint.iter().map(|hint| Group::with_title(Level::HELP.secondary_title(hint))));
    Renderer::plain().render(&groups)
}

fn quote(span: Span, sources: &SourceMap) -> Snippet<'_, annotate_snippets::Annotation<'_>> {
    let file = sources.file(span.file);
    let (start, text) = (file.text.floor_char_boundary(span.start as usize), sources.text(span));
    let shown =
        if text.lines().count() > MAX_QUOTED_LINES { text.lines().next().unwrap_or(text) } else { text };
    let mark = AnnotationKind::Primary.span(start..start + shown.len());
    Snippet::source(&*file.text).path(&file.name).annotation(mark)
}
