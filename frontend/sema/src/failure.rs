//! How resolution fails, and how errors and warnings find the line that the user should look at.

use chplvm_syntax::MOST_ERRORS;

use crate::common::*;

pub type Result<T> = std::result::Result<T, Box<Failure>>;

#[derive(Clone, Debug)]
pub struct Failure {
    pub diagnostic: Diagnostic,
    /// How many more callers to pass before the line is right, as `compilerError` asks.
    pub climb: u32,
    /// Not final: it only needs the result type of this routine, which is still being resolved.
    pub awaits: Option<FnId>,
    pub weight: Weight,
    /// Independent errors that were found by going on after this one.
    pub further: Vec<Diagnostic>,
}

/// What a failure means for the search for others.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Weight {
    Unknown,
    Independent,
    /// Caused by an earlier error, and so not worth reporting.
    FollowOn,
    /// What comes after it cannot be expected to compile.
    Final,
    /// Final, and not even speculation passes over it.
    Runaway,
}

impl Failure {
    pub fn new(diagnostic: Diagnostic) -> Box<Failure> {
        Box::new(Failure { diagnostic, climb: 0, awaits: None, weight: Weight::Unknown, further: Vec::new() })
    }

    pub fn weighing(mut self: Box<Self>, weight: Weight) -> Box<Failure> {
        self.weight = weight;
        self
    }

    /// Whether an attempt that meets this has simply not worked, so that another can be made.
    pub fn is_an_answer(&self) -> bool {
        self.awaits.is_none() && self.weight != Weight::Runaway
    }

    pub fn hint(mut self: Box<Self>, hint: impl Into<String>) -> Box<Failure> {
        self.diagnostic.hint = Some(hint.into());
        self
    }

    pub fn note(mut self: Box<Self>, span: Option<Span>, message: impl Into<String>) -> Box<Failure> {
        self.diagnostic = self.diagnostic.with_note(span, message);
        self
    }
}

const MOST_NOTES: usize = 12;

impl Sema<'_> {
    pub fn error(&self, message: impl Into<String>) -> Box<Failure> {
        self.error_at(self.span, message)
    }

    pub fn error_at(&self, span: Span, message: impl Into<String>) -> Box<Failure> {
        Failure::new(Diagnostic::error(span, message))
    }

    pub fn fail<T>(&self, message: impl Into<String>) -> Result<T> {
        Err(self.error(message))
    }

    pub fn unsupported<T>(&self, what: &str) -> Result<T> {
        self.fail(format!("chplvm does not support {what} yet"))
    }

    /// Warns if the routine being resolved turns out to be part of the program.
    pub fn warn(&mut self, message: impl Into<String>) {
        if !self.in_library() {
            self.frame.warnings.push(*Failure::new(Diagnostic::warning(self.span, message)));
        }
    }

    pub fn is_library_span(&self, span: Span) -> bool {
        self.sources.files().get(span.file.0 as usize).is_some_and(|file| file.is_library)
    }

    /// Whether a message from within a callee should be shown at the call instead.
    pub fn belongs_to_caller(&self, failure: &Failure) -> bool {
        failure.climb > 0 || self.is_library_span(failure.diagnostic.span)
    }

    /// Passes a message from within `callee` out through the current call.
    pub fn through_call(&self, mut failure: Box<Failure>, callee: FnId) -> Box<Failure> {
        let instance = &self.instances[callee.index()];
        let is_verbatim = failure.diagnostic.span.start == failure.diagnostic.span.end;
        let has_room =
            failure.diagnostic.is_error() && !is_verbatim && failure.diagnostic.notes.len() < MOST_NOTES;
        if self.belongs_to_caller(&failure) {
            let call = Span { end: if is_verbatim { self.span.start } else { self.span.end }, ..self.span };
            let inner = std::mem::replace(&mut failure.diagnostic.span, call);
            if failure.climb == 0 && has_room {
                failure = failure.note(Some(inner), format!("in '{}'", instance.function.name));
            }
            failure.climb = failure.climb.saturating_sub(1);
        } else if instance.is_generic && has_room && !self.is_library_span(self.span) {
            let message = format!("called as {}", self.describe_instance(callee));
            failure = failure.note(Some(self.span), message);
        }
        failure
    }

    /// Resolves something only to learn whether it works. It leaves no code and no warnings behind.
    pub fn speculate<T>(&mut self, attempt: impl FnOnce(&mut Self) -> Result<T>) -> Result<Option<T>> {
        match self.without_effects(attempt) {
            Ok(value) => Ok(Some(value)),
            Err(failure) if !failure.is_an_answer() => Err(failure),
            Err(_) => Ok(None),
        }
    }

    pub fn report(&mut self, failure: Failure) {
        let errors = |this: &Self| this.diagnostics.iter().filter(|old| old.is_error()).count();
        let is_needless = failure.weight == Weight::FollowOn && errors(self) > 0;
        for new in (!is_needless).then_some(failure.diagnostic).into_iter().chain(failure.further) {
            let has_room = !new.is_error() || errors(self) < MOST_ERRORS;
            if has_room && !self.diagnostics.contains(&new) && !self.repeats_error(&new) {
                self.diagnostics.push(new);
            }
        }
    }
}
