//! The nodes of loops, array types and task intents.

use chplvm_syntax::Span;
use chplvm_syntax::ast::{
    Expr, LoopExpr, LoopHeader, LoopKind, Pattern, StmtKind, TaskIntent, TaskIntentKind,
};

use super::builder::{Builder, Role};
use super::declarations::{intent_name, pattern_span, storage_kind};
use super::tokens::between;

fn loop_class(kind: LoopKind) -> &'static str {
    match kind {
        LoopKind::For | LoopKind::ForParam => "For",
        LoopKind::Foreach => "Foreach",
        LoopKind::Forall => "Forall",
        LoopKind::Bracket => "BracketLoop",
        LoopKind::Coforall => "Coforall",
    }
}

impl Builder<'_> {
    /// `span` leaves out any label.
    pub fn loop_statement(&mut self, role: Role, span: Span, statement: &StmtKind<'_>) {
        let class = match statement {
            StmtKind::Loop { header, .. } => loop_class(header.kind),
            StmtKind::While { .. } => "While",
            _ => "DoWhile",
        };
        self.node(role, class, span, |tree| {
            tree.attributes_of(span);
            let (end, statements) = match *statement {
                StmtKind::Loop { header, body, .. } => (tree.loop_header(span, header), body),
                StmtKind::While { condition, body, .. } => {
                    let end = tree.condition(condition);
                    tree.fact("header", between(span.start, end));
                    (end, body)
                }
                StmtKind::DoWhile { body, .. } => (tree.tokens.after(span.start).end, body),
                _ => unreachable!("not a loop"),
            };
            let body = tree.body(end, statements);
            tree.style(body);
            tree.block("body", body);
            if let StmtKind::DoWhile { condition, .. } = statement {
                tree.fact("header", tree.tokens.after(body.span.end).to(condition.span));
                tree.expression("condition", condition);
            }
        });
    }

    /// Gives the offset at which it ends.
    fn loop_header(&mut self, span: Span, header: &LoopHeader<'_>) -> u32 {
        let is_param = header.kind == LoopKind::ForParam;
        self.fact("is_param", is_param);
        if let Some(index) = &header.index {
            let kind = if is_param { "param" } else { "<index>" };
            let written = pattern_span(index);
            let span = self.without_parentheses(written, matches!(index, Pattern::Tuple(..)));
            self.pattern("index", "Variable", span, index, kind, |tree| {
                tree.place("parentheses", (span != written).then_some(written));
            });
        }
        self.expression("iterand", &header.iterand);
        let intents_end = self.with_clause(header.intents);
        if header.kind == LoopKind::Bracket {
            let brackets = self.tokens.group(span.start);
            self.fact("header", brackets);
            return brackets.end;
        }
        self.fact("header", span.to(header.iterand.span));
        intents_end.unwrap_or(header.iterand.span.end)
    }

    pub fn loop_expression(&mut self, role: Role, span: Span, expression: &LoopExpr<'_>) {
        self.node(role, loop_class(expression.header.kind), span, |tree| {
            tree.fact("is_expression", true);
            let end = tree.loop_header(span, &expression.header);
            let value = tree.tokens.after(tree.tokens.skip(end, &["do"])).to(span);
            tree.node("body", "Block", value, |tree| match &expression.filter {
                Some(filter) => tree.choice("statement", value, filter, &expression.body, None),
                None => tree.expression("statement", &expression.body),
            });
        });
    }

    /// Syntax cannot tell `[D] t` from a loop, so it is one.
    pub fn array_type(&mut self, role: Role, span: Span, domain: &[Expr<'_>], element: Option<&Expr<'_>>) {
        let brackets = self.tokens.group(span.start);
        let inside =
            domain.first().zip(domain.last()).map_or(brackets, |(first, last)| first.span.to(last.span));
        self.node(role, "BracketLoop", span, |tree| {
            tree.fact("is_expression", true);
            tree.fact("may_be_type", true);
            tree.fact("header", brackets);
            tree.domain("iterand", inside, domain);
            let value = element.map_or(between(span.end, span.end), |element| element.span);
            tree.node("body", "Block", value, |tree| tree.optional("statement", element));
        });
    }

    /// Gives the offset at which it ends, if there is one.
    pub fn with_clause(&mut self, intents: &[TaskIntent<'_>]) -> Option<u32> {
        let opening = self.tokens.before(intents.first()?.span.start);
        let span = self.tokens.before(opening.start).to(self.tokens.group(opening.start));
        self.node("with", "WithClause", span, |tree| {
            intents.iter().for_each(|intent| tree.task_intent(intent))
        });
        Some(span.end)
    }

    fn task_intent(&mut self, intent: &TaskIntent<'_>) {
        let span = intent.span;
        let (kind, ty, init) = match intent.kind {
            TaskIntentKind::Reduce(operator) => {
                return self.node("item", "ReduceIntent", span, |tree| {
                    tree.name_at(tree.tokens.before(span.end));
                    tree.expression("operator", &operator);
                });
            }
            TaskIntentKind::Outer(intent) => (intent_name(intent), None, None),
            TaskIntentKind::Private { kind, ty, init } => (storage_kind(kind), ty, init),
        };
        self.node("item", "TaskVar", span, |tree| {
            tree.name_at(tree.tokens.after(tree.tokens.skip(span.start, &["var", "const", "ref", "in"])));
            tree.fact("kind", kind);
            tree.optional("type", ty.as_ref());
            tree.optional("init", init.as_ref());
        });
    }
}
