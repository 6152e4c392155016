//! The nodes of procedures and their formals.

use chplvm_syntax::Span;
use chplvm_syntax::ast::{Formal, Intent, Pattern, Proc, ProcKind};

use super::builder::{Builder, Role};
use super::declarations::intent_name;
use super::tokens::between;

const INTENT_WORDS: &[&str] = &["const", "in", "out", "inout", "ref", "param", "type"];

impl Builder<'_> {
    pub fn routine(&mut self, role: Role, span: Span, routine: &Proc<'_>) {
        let is_type = routine.name == "" && routine.body.is_none();
        let aggregate = self.aggregate_name().filter(|_| routine.name != "");
        self.node(role, if is_type { "FunctionSignature" } else { "Function" }, span, |tree| {
            tree.modifiers(span, &routine.modifiers);
            tree.fact("name", routine.name);
            tree.fact(
                "kind",
                match routine.kind {
                    ProcKind::Proc => "proc",
                    ProcKind::Iter => "iter",
                    ProcKind::Operator => "operator",
                },
            );
            tree.fact("is_inline", routine.is_inline);
            tree.fact("is_override", routine.is_override);
            tree.fact("is_parenless", routine.formals.is_none());
            tree.fact("throws", routine.throws);
            tree.fact("return_intent", intent_name(routine.return_intent));
            let mut end = tree.receiver_and_name(span, routine, aggregate);
            if let Some(formals) = routine.formals {
                formals.iter().for_each(|formal| tree.formal(formal, is_type));
                end = tree.tokens.group(end).end;
            }
            tree.optional("type", routine.return_type.as_ref());
            if routine.return_intent != Intent::Default {
                end = tree.tokens.skip(end, INTENT_WORDS);
            }
            end = tree.tokens.skip(routine.return_type.map_or(end, |ty| ty.span.end), &["throws"]);
            tree.fact("header", between(span.start, end));
            end = tree.clauses(end, routine);
            if let Some(statements) = routine.body {
                let body = tree.body(end, statements);
                tree.style(body);
                tree.block("body", body);
            }
        });
    }

    /// Gives the offset at which the name ends.
    fn receiver_and_name(&mut self, span: Span, routine: &Proc<'_>, aggregate: Option<String>) -> u32 {
        let keyword = self.tokens.find(span, &["proc", "iter", "operator", "lambda"]).unwrap_or(span);
        if routine.name == "" {
            return keyword.end;
        }
        let mut name = self.tokens.after(match &routine.receiver {
            Some(receiver) => self.tokens.after(receiver.span.end).end,
            None => self.tokens.skip(keyword.end, INTENT_WORDS),
        });
        if routine.name == "init=" {
            name = name.to(self.tokens.after(name.end));
        }
        self.fact("name_at", name);
        if routine.receiver.is_some() || aggregate.is_some() {
            self.fact("is_primary_method", routine.receiver.is_none());
            let place = routine.receiver.map_or(between(name.start, name.start), |receiver| receiver.span);
            self.node("this", "Formal", place, |tree| {
                tree.fact("name", "this");
                tree.fact("kind", intent_name(routine.this_intent));
                match (&routine.receiver, aggregate) {
                    (None, Some(name)) => {
                        tree.node("type", "Identifier", place, |tree| tree.fact("name", &*name))
                    }
                    (receiver, _) => tree.optional("type", receiver.as_ref()),
                }
            });
        }
        name.end
    }

    fn formal(&mut self, formal: &Formal<'_>, is_of_type: bool) {
        let kind = intent_name(formal.intent);
        if is_of_type && matches!(formal.pattern, Pattern::Name(name, _) if name == "_") {
            return self.node("formal", "AnonFormal", formal.span, |tree| {
                tree.fact("kind", kind);
                tree.optional("type", formal.ty.as_ref());
            });
        }
        let class = if formal.varargs.is_some() { "VarArgFormal" } else { "Formal" };
        self.pattern("formal", class, formal.span, &formal.pattern, kind, |tree| {
            tree.optional("type", formal.ty.as_ref());
            tree.optional("init", formal.default.as_ref());
            tree.optional("count", formal.varargs.flatten().as_ref());
        });
    }

    /// The `where` and `lifetime` clauses after `end`. Gives the offset at which they end.
    fn clauses(&mut self, mut end: u32, routine: &Proc<'_>) -> u32 {
        loop {
            if let Some(condition) = routine.where_clause.filter(|condition| condition.span.start >= end)
                && self.tokens.next_of(end, &["where"]).is_some()
            {
                self.expression("where", &condition);
                end = condition.span.end;
            } else if !routine.lifetimes.is_empty()
                && let Some(mark) = self.tokens.next_of(end, &["lifetime", ","])
            {
                end = self.lifetime(self.tokens.after(mark.end));
            } else {
                return end;
            }
        }
    }

    /// `return a` or `a < b`. Gives the offset at which it ends.
    fn lifetime(&mut self, first: Span) -> u32 {
        let second = self.tokens.after(first.end);
        if self.tokens.text(first) == "return" {
            self.node("lifetime", "Return", first.to(second), |tree| tree.identifier("value", second));
            return second.end;
        }
        let third = self.tokens.after(second.end);
        self.node("lifetime", "OpCall", first.to(third), |tree| {
            tree.fact("op", tree.tokens.text(second));
            tree.identifier("actual", first);
            tree.identifier("actual", third);
        });
        third.end
    }
}
