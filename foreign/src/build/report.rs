//! Finds what a complaint of the C compiler's is about.

use chplvm_sema::c::{Import, ImportKind};

use super::cc::Complaint;
use super::inputs::Inputs;
use super::spelling::ITEM;
use crate::error::Error;

/// The errors in a complaint, each with the lines that follow it.
pub struct Report<'c> {
    whole: &'c str,
    errors: Vec<&'c str>,
}

impl<'c> Report<'c> {
    pub fn new(Complaint(whole): &'c Complaint) -> Report<'c> {
        let mut starts = Vec::new();
        let mut offset = 0;
        for line in whole.split_inclusive('\n') {
            starts.extend(line.contains("error: ").then_some(offset));
            offset += line.len();
        }
        let ends = starts.iter().copied().skip(1).chain([whole.len()]);
        Report { whole, errors: starts.iter().zip(ends).map(|(&start, end)| &whole[start..end]).collect() }
    }

    /// Whether an error says that nothing declares this name.
    pub fn lacks_declaration(&self, name: &str) -> bool {
        self.errors.iter().filter_map(|error| error.lines().next()).any(|line| {
            let statement = line.split(['(', ';']).next().unwrap_or(line);
            (line.contains("implicit") || line.contains("undeclared"))
                && statement.contains(&format!("'{name}'"))
        })
    }

    /// The items of our own code that have errors.
    pub fn items(&self) -> impl Iterator<Item = usize> {
        self.errors.iter().copied().filter_map(item_in)
    }

    /// The first error, at the line of whatever caused it. `fault_of` describes an item of our own code.
    pub fn blame(&self, inputs: &Inputs, fault_of: impl Fn(usize) -> Option<Error>) -> Error {
        let first = self.errors.first().copied().unwrap_or(self.whole);
        let headline = first.lines().next().unwrap_or_default();
        if let Some(fault) = item_in(first).and_then(fault_of) {
            return fault.with_details(headline.split_once("error: ").map_or(headline, |(_, said)| said));
        }
        let before = &self.whole[..self.whole.find(first).unwrap_or(0) + headline.len()];
        let header = inputs.headers.iter().find(|header| before.contains(&*header.path.to_string_lossy()));
        let error = match (header, inputs.blocks.first()) {
            (Some(header), _) if header.path.is_relative() && headline.contains("fatal error") => {
                return Error::new(header.span, format!("cannot find the header '{}'", header.name))
                    .with_hint("name its folder with -I");
            }
            (Some(header), _) => {
                Error::new(header.span, format!("cannot compile the header '{}'", header.name))
            }
            (None, Some(&(_, span))) => Error::new(span, "cannot compile this extern block"),
            (None, None) => Error::new(None, "the C compiler failed"),
        };
        error.with_details(self.whole)
    }
}

fn item_in(error: &str) -> Option<usize> {
    error.split(ITEM).nth(1)?.split(':').next()?.parse().ok()
}

pub fn missing_symbol(import: &Import) -> Error {
    let kind = if matches!(import.kind, ImportKind::Function { .. }) { "function" } else { "variable" };
    Error::new(import.span, format!("cannot find the C {kind} '{}'", import.name))
        .with_hint("name the library that has it with -l, or require the C file or header that defines it")
}
