//! The nodes of `use`, `import` and `forwarding`.

use chplvm_syntax::Span;
use chplvm_syntax::ast::{Expr, Limit, Use, UseClause};

use super::builder::{Builder, Role};

impl Builder<'_> {
    pub fn use_statement(&mut self, span: Span, used: &Use<'_>) {
        self.node("statement", if used.is_import { "Import" } else { "Use" }, span, |tree| {
            tree.attributes_of(span);
            tree.visibility(used.visibility);
            for clause in used.clauses {
                tree.node("clause", "VisibilityClause", clause.span, |tree| {
                    tree.symbol(clause);
                    tree.limit(clause.limit, if used.is_import { "{}" } else { "only" });
                });
            }
        });
    }

    pub fn forwarding(&mut self, span: Span, target: &Expr<'_>, limit: Limit<'_>) {
        self.node("statement", "ForwardingDecl", span, |tree| {
            tree.attributes_of(span);
            if matches!(limit, Limit::All) {
                return tree.expression("value", target);
            }
            tree.node(
                "value",
                "VisibilityClause",
                target.span.to(tree.tokens.before(span.end - 1)),
                |tree| {
                    tree.expression("symbol", target);
                    tree.limit(limit, "only");
                },
            );
        });
    }

    fn symbol(&mut self, clause: &UseClause<'_>) {
        let next = |name: &Span| Some(self.tokens.after(self.tokens.after(name.end).end));
        let names = std::iter::successors(Some(self.tokens.after(clause.span.start)), next);
        // The new name follows the path as one more part of it would.
        let names: Vec<_> = names.take(clause.path.len() + 1).collect();
        let (path, rename) = names.split_at(clause.path.len());
        self.renamed("symbol", path, clause.rename.map(|_| rename[0]));
    }

    fn renamed(&mut self, role: Role, path: &[Span], rename: Option<Span>) {
        let Some(rename) = rename else { return self.path(role, path) };
        self.node(role, "As", path[0].to(rename), |tree| {
            tree.path("symbol", path);
            tree.identifier("rename", rename);
        });
    }

    fn path(&mut self, role: Role, path: &[Span]) {
        match *path {
            [first, .., last] => self.node(role, "Dot", first.to(last), |tree| {
                tree.name_at(last);
                tree.path("receiver", &path[..path.len() - 1]);
            }),
            _ => self.identifier(role, path[0]),
        }
    }

    fn limit(&mut self, limit: Limit<'_>, only: &'static str) {
        let (kind, names) = match limit {
            Limit::All => return,
            Limit::Only(names) => (only, names),
            Limit::Except(names) => ("except", names),
        };
        self.fact("kind", kind);
        for name in names {
            let rename = name.rename.map(|_| self.tokens.before(name.span.end));
            self.renamed("limitation", &[self.tokens.after(name.span.start)], rename);
        }
    }
}
