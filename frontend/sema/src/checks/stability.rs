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

    /// Chapel may pass such a formal by value one day, which a program that changes it meanwhile would notice.
    pub fn watch_const_formal(&mut self, formal: &ast::Formal<'a>, operands: &[Operand<'a>]) -> Result<()> {
        let (ast::Pattern::Name(name, _), [operand]) = (formal.pattern, operands) else { return Ok(()) };
        let is_watched = self.options.warn_unstable
            && self.options.checks.const_arguments
            && matches!(formal.intent, ast::Intent::Default | ast::Intent::Const)
            && !self.in_library()
            && operand.is_place()
            && matches!(self.ty(operand.ty), Type::Record(agg) if !self.scopes[self.decl_of(agg).scope.index()].is_library);
        if !is_watched {
            return Ok(());
        }
        let fingerprint = self.call_prelude(sym!("__fingerprint"), vec![operand.clone()])?;
        let arguments = vec![operand.clone(), self.snapshot(fingerprint)?, self.string_param(name.as_str())?];
        self.emit_defer(|this| this.emit_prelude_call(sym!("__checkUnchanged"), arguments))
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
