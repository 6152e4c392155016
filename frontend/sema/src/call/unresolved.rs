//! Says why a call fits no routine, or more than one.

use std::rc::Rc;

use super::{ArgKey, CallSite, Form, Match, Mismatch};
use crate::common::*;
use crate::failure::Weight;
use crate::scope::nearest_name;

const MOST_CANDIDATES: usize = 6;

impl<'a> Sema<'a> {
    fn describe_operand(&mut self, operand: &Operand<'a>) -> String {
        match operand.kind {
            Kind::Param(value) => self.quoted_const(operand.ty, value),
            Kind::Type(_) => format!("type {}", self.type_name(operand.ty)),
            _ => self.type_name(operand.ty),
        }
    }

    fn describe_call(&mut self, site: &CallSite<'a>) -> String {
        let (receiver, actuals) = site.actuals.split_at(usize::from(site.has_receiver));
        let receiver =
            receiver.first().map_or(String::new(), |receiver| self.type_name(receiver.operand.ty) + ".");
        let describe = |actual: &Actual<'a>| {
            actual.name.map_or(String::new(), |name| format!("{name}="))
                + &self.describe_operand(&actual.operand)
        };
        let actuals: Vec<String> = actuals.iter().map(describe).collect();
        match site.form {
            Form::Parenless => format!("{receiver}{}", site.name),
            _ => format!("{receiver}{}({})", site.name, actuals.join(", ")),
        }
    }

    pub fn describe_instance(&self, function: FnId) -> String {
        format!("'{}'", self.instances[function.index()].function.name)
    }

    pub fn unresolved(&mut self, site: &CallSite<'a>, procs: &[ProcId]) -> Box<Failure> {
        let call = self.describe_call(site);
        let mut failure = self.error(format!("unresolved call '{call}'"));
        if procs.is_empty() {
            return self.without_candidates(site, failure);
        }
        let args = self.site_keys(site, procs).unwrap_or_default();
        let mut ordered = procs.to_vec();
        ordered.sort_by_key(|&proc| self.is_library_proc(proc));
        for &proc in
            ordered.iter().take(MOST_CANDIDATES).filter(|_| !args.is_empty() || site.actuals.is_empty())
        {
            let reason = match self.try_match(site, proc, &args) {
                Ok(Err(mismatch)) => {
                    if matches!(&mismatch, Mismatch::Broken(cause) if self.repeats_error(&cause.diagnostic)) {
                        failure.weight = Weight::FollowOn;
                    }
                    self.explain(proc, site, &args, mismatch)
                }
                _ => "it would have to be promoted".into(),
            };
            failure = failure
                .note(Some(self.proc(proc).ast.span), format!("this candidate does not fit: {reason}"));
        }
        match procs.len().checked_sub(MOST_CANDIDATES + 1) {
            Some(more) => failure.note(None, format!("nor do {} more", more + 1)),
            None => failure,
        }
    }

    fn without_candidates(&mut self, site: &CallSite<'a>, failure: Box<Failure>) -> Box<Failure> {
        let name = site.name;
        if !site.has_receiver {
            let is_word = name.as_str().starts_with(|first: char| first.is_alphabetic() || first == '_');
            if !is_word {
                return failure;
            }
            let mut failure = failure.note(None, format!("no routine named '{name}' is visible here"));
            failure.diagnostic.hint = self.undeclared(name).diagnostic.hint;
            return failure;
        }
        let ty = site.actuals[0].operand.ty;
        let type_name = self.type_name(ty);
        let failure = failure.note(None, format!("'{type_name}' has no field or method named '{name}'"));
        let Some(decl) = self.agg_of(ty).map(|agg| self.decl_of(agg)) else { return failure };
        let members = decl
            .fields
            .iter()
            .map(|field| field.name)
            .chain(self.scopes[decl.scope.index()].methods.keys().copied());
        match nearest_name(name, members) {
            Some(near) => failure.hint(format!("did you mean '{near}'?")),
            None => failure,
        }
    }

    fn formal_name(&self, proc: ProcId, formal: usize) -> String {
        match self.proc(proc).ast.formals.unwrap_or_default()[formal].pattern {
            ast::Pattern::Name(name, _) => format!("'{name}'"),
            ast::Pattern::Tuple(..) => format!("formal {}", formal + 1),
        }
    }

    fn explain(
        &mut self,
        proc: ProcId,
        site: &CallSite<'a>,
        args: &[ArgKey<'a>],
        mismatch: Mismatch,
    ) -> String {
        let routine = self.proc(proc).ast;
        match mismatch {
            Mismatch::Form if self.is_method(proc) != site.has_receiver => {
                "it is a method, and does not suit these arguments".into()
            }
            Mismatch::Form if routine.formals.is_none() => "it is called without parentheses".into(),
            Mismatch::Form => "it is called with parentheses".into(),
            Mismatch::Receiver if self.as_class(args[0].ty).is_some_and(Class::is_nilable) => {
                "the receiver is nilable; apply '!' to it first".into()
            }
            Mismatch::Receiver if routine.this_intent == ast::Intent::Type && !args[0].is_type() => {
                "it is a type method".into()
            }
            Mismatch::Receiver => "it is for another kind of receiver".into(),
            Mismatch::TooMany => "the call has too many arguments".into(),
            Mismatch::Missing(formal) => format!("nothing is passed for {}", self.formal_name(proc, formal)),
            Mismatch::UnknownName(name) => format!("it has no formal named '{name}' left to fill"),
            Mismatch::Count(formal) => {
                format!("{} takes another number of arguments", self.formal_name(proc, formal))
            }
            Mismatch::Where => "its where clause is false".into(),
            Mismatch::Broken(failure) => {
                let span = failure.diagnostic.span;
                format!("{} (line {})", failure.diagnostic.message, self.sources.line(span))
            }
            Mismatch::Argument { actual, formal, wanted } => {
                let name = formal.map_or("'this'".into(), |formal| self.formal_name(proc, formal));
                let intent = formal
                    .map_or(routine.this_intent, |formal| routine.formals.unwrap_or_default()[formal].intent);
                let (given, wanted) =
                    (self.describe_operand(&site.actuals[actual].operand), self.type_name(wanted));
                let wanted = format!(
                    "{}{}",
                    crate::types::intent_prefix(intent),
                    if wanted == "?" { "value" } else { &wanted }
                );
                format!("{name} takes '{wanted}', but is passed '{given}'")
            }
        }
    }

    pub fn ambiguous(&mut self, site: &CallSite<'a>, candidates: &[Rc<Match<'a>>]) -> Box<Failure> {
        let call = self.describe_call(site);
        let failure = self.error(format!("ambiguous call '{call}'"));
        candidates.iter().fold(failure, |failure, matched| {
            failure.note(Some(self.proc(matched.proc).ast.span), "this candidate fits")
        })
    }
}
