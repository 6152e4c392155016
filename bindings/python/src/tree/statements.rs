//! The nodes of statements other than loops and declarations.

use chplvm_syntax::Span;
use chplvm_syntax::ast::{Block, Catch, Condition, Expr, Manager, Stmt, StmtKind, TaskIntent, When};

use super::builder::{Builder, Role};
use super::declarations::storage_kind;
use super::tokens::between;

/// Where the statements of a construct are, and how they are introduced.
#[derive(Clone, Copy)]
pub struct Body<'b> {
    pub statements: Block<'b>,
    /// `do` or `then`.
    pub keyword: Option<Span>,
    pub span: Span,
    pub has_braces: bool,
}

impl Builder<'_> {
    /// Locates statements that follow a header which ends at `offset`.
    pub fn body<'b>(&self, offset: u32, statements: Block<'b>) -> Body<'b> {
        let next = self.tokens.after(offset);
        let starts_statement = statements.first().is_some_and(|first| first.span.start == next.start);
        let keyword = self.tokens.next_of(offset, &["do", "then"]).filter(|_| !starts_statement);
        let first = self.tokens.group(keyword.map_or(offset, |keyword| keyword.end));
        let has_braces = self.tokens.text(first).starts_with('{');
        let span = statements.last().filter(|_| !has_braces).map_or(first, |last| first.to(last.span));
        Body { statements, keyword, span, has_braces }
    }

    pub fn style(&mut self, body: Body<'_>) {
        self.place("braces", body.has_braces.then_some(body.span));
        self.fact("has_keyword", body.keyword.is_some());
    }

    /// Makes the statements children of the current node.
    pub fn inline(&mut self, body: Body<'_>) {
        self.style(body);
        self.statements(body.span, body.statements);
    }

    pub fn block(&mut self, role: Role, body: Body<'_>) {
        self.node(role, "Block", body.span, |tree| tree.inline(body));
    }

    /// The statements, and the comments of `span` that lie between them.
    pub fn statements(&mut self, span: Span, statements: Block<'_>) {
        let mut done = span.start;
        for statement in statements {
            // A forwarded field is followed by a statement that the parser made up, with the same span.
            if statement.span.start >= done {
                self.comments(between(done, statement.span.start));
                self.statement(statement);
                done = statement.span.end;
            }
        }
        self.comments(between(done, span.end));
    }

    fn statement(&mut self, statement: &Stmt<'_>) {
        use StmtKind::*;
        let (role, span) = ("statement", statement.span);
        let keyword = self.tokens.after(span.start);
        match statement.kind {
            Expr(expression) => self.expression(role, expression),
            Assign(operator, target, value) => {
                self.operation(role, target.span.to(value.span), operator.as_str(), &[target, value]);
            }
            Block(statements) => self.block(role, self.body(span.start, statements)),
            Var(variables) if self.tokens.text(keyword) == "forwarding" => {
                self.node(role, "ForwardingDecl", span, |tree| {
                    tree.attributes_of(span);
                    tree.variables("value", tree.tokens.after(keyword.end).to(span), variables);
                });
            }
            Var(variables) => self.variables(role, span, variables),
            Proc(routine) => self.routine(role, span, routine),
            Aggregate(aggregate) => self.aggregate(aggregate),
            Enum(enumeration) => self.enumeration(enumeration),
            Interface(interface) => self.interface(interface),
            Module(module) => self.module(module),
            Implements { interface, args, body } => self.node(role, "Implements", span, |tree| {
                tree.implemented(span, interface, args);
                if let Some(braces) = tree.tokens.find(between(interface.span.end, span.end), &["{"]) {
                    tree.block("body", tree.body(braces.start, body));
                }
            }),
            Include { visibility, is_prototype, .. } => self.node(role, "Include", span, |tree| {
                tree.visibility(visibility);
                tree.fact("is_prototype", is_prototype);
                tree.name_at(tree.tokens.before(span.end - 1));
            }),
            Use(used) => self.use_statement(span, used),
            Forwarding(target, limit) => self.forwarding(span, target, limit),
            If { condition, then, otherwise } => self.conditional(span, condition, then, otherwise),
            Select(value, clauses) => self.select(span, value, clauses),
            While { label: Some(_), .. } | DoWhile { label: Some(_), .. } | Loop { label: Some(_), .. } => {
                self.node(role, "Label", span, |tree| {
                    let name = tree.tokens.after(keyword.end);
                    tree.attributes_of(span);
                    tree.name_at(name);
                    tree.loop_statement("loop", tree.tokens.after(name.end).to(span), &statement.kind);
                });
            }
            While { .. } | DoWhile { .. } | Loop { .. } => self.loop_statement(role, span, &statement.kind),
            Break(label) => self.jump("Break", span, label.is_some()),
            Continue(label) => self.jump("Continue", span, label.is_some()),
            InitThis => self.jump("Init", span, true),
            Return(value) => self.node(role, "Return", span, |tree| tree.optional("value", value)),
            Yield(value) => self.node(role, "Yield", span, |tree| tree.expression("value", value)),
            Throw(error) => self.node(role, "Throw", span, |tree| tree.expression("value", error)),
            Delete(items) => self.node(role, "Delete", span, |tree| tree.expressions("item", items)),
            Require(items) => self.node(role, "Require", span, |tree| tree.expressions("item", items)),
            Try { body, catches, halts, is_block } => self.node(role, "Try", span, |tree| {
                tree.fact("halts", halts);
                let body = tree.body(keyword.end, body);
                if is_block {
                    tree.block("body", body)
                } else {
                    tree.inline(body)
                }
                catches.iter().for_each(|catch| tree.catch(catch));
            }),
            Defer(body) => self.headed("Defer", span, None, body),
            Sync(body) => self.headed("Sync", span, None, body),
            Serial(condition, body) => self.headed("Serial", span, condition, body),
            Local(condition, body) => self.headed("Local", span, condition, body),
            On(locale, body) => self.headed("On", span, Some(locale), body),
            Begin(intents, body) => self.tasks("Begin", span, intents, body),
            Cobegin(intents, body) => self.tasks("Cobegin", span, intents, body),
            Manage(managers, body) => self.node(role, "Manage", span, |tree| {
                let end = managers.iter().fold(keyword.end, |_, manager| tree.manager(manager));
                tree.fact("block_header", between(span.start, end));
                tree.inline(tree.body(end, body));
            }),
            ExternBlock => self.node(role, "ExternBlock", span, |_| {}),
            Empty => self.node(role, "EmptyStmt", span, |_| {}),
        }
    }

    /// A keyword, perhaps a name, and a semicolon.
    fn jump(&mut self, class: &'static str, span: Span, has_target: bool) {
        self.node("statement", class, span, |tree| {
            if has_target {
                tree.identifier("target", tree.tokens.before(span.end - 1));
            }
        });
    }

    /// A keyword, perhaps an expression, and a body.
    fn headed(&mut self, class: &'static str, span: Span, subject: Option<&Expr<'_>>, body: Block<'_>) {
        let header = span.to(subject.map_or(self.tokens.after(span.start), |subject| subject.span));
        self.node("statement", class, span, |tree| {
            tree.fact("block_header", header);
            tree.optional("condition", subject);
            tree.inline(tree.body(header.end, body));
        });
    }

    fn tasks(&mut self, class: &'static str, span: Span, intents: &[TaskIntent<'_>], body: Block<'_>) {
        let keyword = self.tokens.after(span.start);
        self.node("statement", class, span, |tree| {
            tree.fact("block_header", keyword);
            let end = tree.with_clause(intents).unwrap_or(keyword.end);
            tree.inline(tree.body(end, body));
        });
    }

    /// Gives the offset at which it ends.
    pub fn condition(&mut self, condition: Condition<'_>) -> u32 {
        match condition {
            Condition::Expr(value) => {
                self.expression("condition", value);
                value.span.end
            }
            Condition::Binding { is_const, value, .. } => {
                let name = self.tokens.before(self.tokens.before(value.span.start).start);
                self.node("condition", "Variable", self.tokens.before(name.start).to(value.span), |tree| {
                    tree.name_at(name);
                    tree.fact("kind", if is_const { "<const-var>" } else { "var" });
                    tree.expression("init", value);
                });
                value.span.end
            }
        }
    }

    fn conditional(
        &mut self,
        span: Span,
        condition: Condition<'_>,
        then: Block<'_>,
        otherwise: Option<Block<'_>>,
    ) {
        self.node("statement", "Conditional", span, |tree| {
            let end = tree.condition(condition);
            let then = tree.body(end, then);
            tree.place("then_at", then.keyword);
            tree.block("then", then);
            if let Some(otherwise) = otherwise {
                let keyword = tree.tokens.after(then.span.end);
                tree.fact("else_at", keyword);
                tree.block("else", tree.body(keyword.end, otherwise));
            }
        });
    }

    fn select(&mut self, span: Span, value: &Expr<'_>, clauses: &[When<'_>]) {
        self.node("statement", "Select", span, |tree| {
            tree.fact("block_header", span.to(value.span));
            tree.fact("braces", tree.tokens.group(value.span.end));
            tree.expression("value", value);
            for clause in clauses {
                let last = clause.cases.last().map_or(tree.tokens.after(clause.span.start), |case| case.span);
                let body = tree.body(last.end, clause.body);
                tree.node("when", "When", clause.span, |tree| {
                    tree.fact("block_header", clause.span.to(last));
                    tree.style(body);
                    tree.expressions("case", clause.cases);
                    tree.block("body", body);
                });
            }
        });
    }

    fn catch(&mut self, catch: &Catch<'_>) {
        self.node("handler", "Catch", catch.span, |tree| {
            let mut end = tree.tokens.after(catch.span.start).end;
            if catch.name.is_some() {
                let parentheses = tree.tokens.next_of(end, &["("]).map(|_| tree.tokens.group(end));
                let name = tree.tokens.after(tree.tokens.skip(end, &["("]));
                let span = name.to(catch.ty.map_or(name, |ty| ty.span));
                tree.node("target", "Variable", span, |tree| {
                    tree.name_at(name);
                    tree.fact("kind", "var");
                    tree.place("parentheses", parentheses);
                    tree.optional("type", catch.ty.as_ref());
                });
                end = parentheses.unwrap_or(span).end;
            }
            tree.block("body", tree.body(end, catch.body));
        });
    }

    /// Gives the offset at which it ends.
    fn manager(&mut self, manager: &Manager<'_>) -> u32 {
        let value = &manager.value;
        let Some((kind, _)) = manager.resource else {
            self.expression("manager", value);
            return value.span.end;
        };
        let first = self.tokens.after(self.tokens.after(value.span.end).end);
        let name =
            self.tokens.after(self.tokens.skip(first.start, &["var", "const", "ref", "param", "type"]));
        self.node("manager", "As", value.span.to(name), |tree| {
            tree.expression("symbol", value);
            tree.node("rename", "Variable", first.to(name), |tree| {
                tree.name_at(name);
                tree.fact("kind", kind.map_or("<index>", storage_kind));
            });
        });
        name.end
    }
}
