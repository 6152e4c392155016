//! Why C code cannot be built or found.

use chplvm_syntax::Span;

#[derive(Clone, Debug)]
pub struct Error {
    /// `None` for a fault on the command line.
    pub span: Option<Span>,
    pub message: String,
    /// What the C compiler or the system said.
    pub details: Option<String>,
    pub hint: Option<&'static str>,
}

pub type Result<T> = std::result::Result<T, Error>;

const MOST_DETAIL_LINES: usize = 20;

impl Error {
    pub(crate) fn new(span: impl Into<Option<Span>>, message: impl Into<String>) -> Error {
        Error { span: span.into(), message: message.into(), details: None, hint: None }
    }

    pub(crate) fn with_details(self, details: &str) -> Error {
        let lines: Vec<&str> = details.lines().take(MOST_DETAIL_LINES).collect();
        Error { details: (!lines.is_empty()).then(|| lines.join("\n")), ..self }
    }

    pub(crate) fn with_hint(self, hint: &'static str) -> Error {
        Error { hint: Some(hint), ..self }
    }
}
