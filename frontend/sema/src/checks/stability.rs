//! Warnings about attributes that nothing reads, and about features that Chapel may yet change.

use crate::ast_walk::Syntax;
use crate::common::*;
use ast::{ExprKind as E, StmtKind as S};

const ATTRIBUTES: [&str; 7] =
    ["assertOnGpu", "deprecated", "edition", "functionStatic", "pragma", "stable", "unstable"];
const TOOLS: [&str; 6] = ["chpl", "chplcheck", "chpldoc", "gpu", "llvm", "mason"];

fn unstable_feature(node: Syntax<'_>) -> Option<(Span, &'static str)> {
    Some(match node {
        Syntax::Stmt(stmt) => (
            stmt.span,
            match stmt.kind {
                S::Aggregate(decl) if decl.kind == ast::AggregateKind::Union => "a union",
                S::Include { .. } => "'include module'",
                S::Interface(_) => "an interface declaration",
                S::Local(..) => "a 'local' statement",
                S::Var(decl) if decl.locale.is_some() => "a variable declared with 'on'",
                _ => return None,
            },
        ),
        Syntax::Expr(expr) => (
            expr.span,
            match expr.kind {
                E::Binary(op, ..) if op == "dmapped" => "'dmapped'",
                E::Let(..) => "a 'let' expression",
                E::Name(name) if name == "noinit" => "'noinit'",
                E::Proc(_) => "an anonymous procedure or a procedure type",
                E::Scan(..) => "a scan",
                E::SparseSubdomain(_) => "a sparse domain",
                _ => return None,
            },
        ),
    })
}

impl<'a> Sema<'a> {
    pub fn check_attributes(&mut self, attributes: &[ast::Attribute<'a>]) {
        for attribute in attributes {
            let is_known = |tool: &str| {
                let named = self.options.attribute_tools.as_ref();
                TOOLS.contains(&tool) || named.is_none_or(|named| named.iter().any(|name| name == tool))
            };
            let warning = match attribute.name.as_str().split_once('.') {
                Some((tool, _)) if !is_known(tool) => {
                    Diagnostic::warning(attribute.span, format!("unknown attribute tool name '{tool}'"))
                        .with_hint(format!("allow it with --using-attribute-toolname={tool}"))
                }
                None if !ATTRIBUTES.contains(&attribute.name.as_str()) => {
                    Diagnostic::warning(attribute.span, format!("unknown attribute '@{}'", attribute.name))
                }
                _ => continue,
            };
            self.diagnostics.push(warning);
        }
    }

    pub fn check_stability(&mut self, file: ast::Block<'a>) {
        for stmt in file.iter().filter(|_| self.options.warn_unstable) {
            Syntax::Stmt(stmt).any(&mut |node| {
                if let Some((span, feature)) = unstable_feature(node) {
                    self.diagnostics.push(Diagnostic::warning(span, format!("{feature} is unstable")));
                }
                false
            });
        }
    }
}
