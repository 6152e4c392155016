//! Refuses programs that resolve, or that would if their faulty part were never called.
//!
//! `names` walks all of the user's syntax once, and hands each declaration to `signatures`,
//! `initializers` and `inheritance`. The rest read the typed tree of each routine that the program
//! reaches. Where a check cannot be sure it says nothing, since it must never refuse a good program.

mod conversions;
mod emptied;
mod inheritance;
mod initializers;
mod lifetimes;
mod names;
mod order;
mod routines;
mod signatures;
mod sources;
mod stability;

use crate::common::*;

#[derive(Default)]
pub struct Checked {
    /// How many modules have had their syntax checked.
    pub modules: usize,
    /// How often resolution has met a name whose declaration has an error.
    pub spoilt_uses: u32,
    /// Faults of routines, by their place, that count only if the program uses the routine.
    if_reached: FxHashMap<Span, Failure>,
    holdings: FxHashMap<Ty, sources::Holdings>,
    results: FxHashMap<FnId, Vec<sources::Source>>,
}

impl Sema<'_> {
    /// Reports an error and carries on.
    fn refuse(&mut self, span: Span, message: impl Into<String>) {
        self.report(*self.error_at(span, message));
    }

    fn refuse_with_hint(&mut self, span: Span, message: impl Into<String>, hint: &str) {
        self.report(*self.error_at(span, message).hint(hint));
    }

    /// Resolution meets again some of the faults that were found in the syntax. One error on a line is enough.
    pub fn repeats_error(&self, new: &Diagnostic) -> bool {
        let line = |span: Span| {
            self.sources.files().get(span.file.0 as usize).map(|file| (span.file, file.line(span.start)))
        };
        new.is_error()
            && self.diagnostics.iter().any(|old| old.is_error() && line(old.span) == line(new.span))
    }

    /// Checks the typed trees of the functions that the program reaches.
    pub fn check_functions(&mut self, functions: &[FnId]) {
        let initializers: FxHashMap<FnId, ModuleId> = self
            .modules
            .list
            .iter()
            .zip(0..)
            .map(|(module, id)| (module.initializer, ModuleId(id)))
            .collect();
        for &function in functions {
            if self.instances[function.index()].function.is_library {
                continue;
            }
            if let Some(failure) =
                self.checked.if_reached.get(&self.instances[function.index()].function.span).cloned()
            {
                self.report(failure);
            }
            self.check_routine(function);
            self.check_ref_intents(function);
            self.check_lifetimes(function);
            self.check_emptied(function);
            self.check_initialization_order(function, initializers.get(&function).copied());
        }
        self.check_conversions(functions);
    }

    /// The declaration that a function was made from.
    fn proc_of(&self, function: FnId) -> Option<ProcId> {
        self.instances[function.index()].matched.as_ref().map(|matched| matched.proc)
    }

    fn is_library_call(&self, call: &hir::Call, name: &str) -> bool {
        self.proc_of(call.callee)
            .is_some_and(|proc| self.proc(proc).ast.name == name && self.is_library_proc(proc))
    }
}
