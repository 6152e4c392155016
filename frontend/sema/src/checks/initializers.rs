//! The rules of an initializer's two phases, and of `postinit`, that show in the syntax.

use super::signatures::any_own;
use crate::aggregate::{AggDeclId, FieldDecl};
use crate::ast_walk::{Syntax, for_each_name, is_name};
use crate::common::*;
use ast::{ExprKind as E, StmtKind as S, VarKind};

#[derive(Clone, Copy, PartialEq)]
enum Step {
    /// `super.init()`
    Parent,
    /// `this.init()`
    Sibling,
    /// `init this`
    Completion,
}

fn is_member(expr: &ast::Expr<'_>, base: &str, name: &str) -> bool {
    matches!(expr.kind, E::Dot(ast::Expr { kind: E::Name(own), .. }, member) if *own == base && member == name)
}

fn step_of(node: Syntax<'_>) -> Option<Step> {
    let callee = match node {
        Syntax::Stmt(ast::Stmt { kind: S::InitThis, .. }) => return Some(Step::Completion),
        Syntax::Stmt(ast::Stmt { kind: S::Expr(ast::Expr { kind: E::Call { callee, .. }, .. }), .. }) => {
            callee
        }
        _ => return None,
    };
    let is_own = |name| is_member(callee, "this", name) || matches!(callee.kind, E::Name(own) if own == name);
    match () {
        () if is_member(callee, "super", "init") => Some(Step::Parent),
        () if is_own("init") => Some(Step::Sibling),
        () => is_own("complete").then_some(Step::Completion),
    }
}

/// The names that a routine declares anywhere, which may hide fields.
fn local_names(routine: &ast::Proc<'_>) -> FxHashSet<Symbol> {
    let mut names = FxHashSet::default();
    let mut patterns: Vec<_> =
        routine.formals.unwrap_or_default().iter().map(|formal| formal.pattern).collect();
    let stmt = ast::Stmt { kind: S::Proc(routine), span: routine.span };
    Syntax::Stmt(&stmt).any(&mut |node| {
        match node {
            Syntax::Stmt(stmt) => match stmt.kind {
                S::Var(decl) => patterns.extend(decl.items.iter().map(|item| item.pattern)),
                S::Loop { header, .. } => patterns.extend(header.index),
                S::Proc(inner) => names.extend([inner.name]),
                S::If { condition: ast::Condition::Binding { name, .. }, .. }
                | S::While { condition: ast::Condition::Binding { name, .. }, .. } => names.extend([name]),
                S::Manage(managers, _) => {
                    names.extend(managers.iter().filter_map(|each| Some(each.resource?.1)))
                }
                _ => {}
            },
            Syntax::Expr(expr) => match expr.kind {
                E::Query(name) => names.extend(name),
                E::Loop(each) => patterns.extend(each.header.index),
                E::Let(decl, _) => patterns.extend(decl.items.iter().map(|item| item.pattern)),
                _ => {}
            },
        }
        false
    });
    patterns.into_iter().for_each(|pattern| for_each_name(pattern, &mut |name, _| names.extend([name])));
    names
}

#[derive(Clone, Default)]
struct Progress {
    /// For each field so far, whether the initializer may have set it itself.
    fields: Vec<bool>,
    /// The first such statement.
    first_set: Option<Span>,
    is_complete: bool,
}

struct Phases<'s, 'a> {
    sema: &'s mut Sema<'a>,
    fields: &'a [FieldDecl<'a>],
    is_class: bool,
    throws: bool,
    locals: FxHashSet<Symbol>,
    progress: Progress,
    /// The innermost construct around this statement that does not run it just once, in place.
    inside: Option<&'static str>,
}

impl<'a> Sema<'a> {
    pub(super) fn check_initializer(&mut self, routine: &'a ast::Proc<'a>, receiver: AggDeclId) {
        let (decl, body) = (self.agg_decl(receiver), routine.body.unwrap_or_default());
        if routine.name == "postinit" {
            self.check_parent_postinit(body);
        } else if (routine.name == "init" || routine.name == "init=")
            && decl.ast.kind != ast::AggregateKind::Union
        {
            let mut phases = Phases {
                fields: decl.fields,
                is_class: decl.ast.kind == ast::AggregateKind::Class,
                throws: routine.throws,
                locals: local_names(routine),
                progress: Progress::default(),
                inside: None,
                sema: self,
            };
            phases.formals(routine.formals.unwrap_or_default());
            phases.block(body);
        }
    }

    /// `super.postinit()` must run exactly once if it is written at all. Gives whether it is.
    fn check_parent_postinit(&mut self, block: ast::Block<'a>) -> bool {
        let mut is_called = false;
        for stmt in block {
            let mut is_call =
                |node| matches!(node, Syntax::Expr(expr) if is_member(expr, "super", "postinit"));
            if !any_own(std::slice::from_ref(stmt), &mut is_call) {
                continue;
            }
            let runs_once = match stmt.kind {
                S::Block(body) | S::Try { body, .. } => self.check_parent_postinit(body),
                S::If { then, otherwise, .. } => {
                    self.check_parent_postinit(then)
                        && self.check_parent_postinit(otherwise.unwrap_or_default())
                }
                S::Loop { .. } | S::While { .. } | S::DoWhile { .. } | S::Begin(..) | S::Cobegin(..) => false,
                _ => true,
            };
            if std::mem::replace(&mut is_called, true) || !runs_once {
                self.refuse(stmt.span, "'super.postinit()' must be called exactly once on every path");
            }
        }
        is_called
    }
}

impl<'a> Phases<'_, 'a> {
    fn field_named(&self, expr: &ast::Expr<'a>) -> Option<usize> {
        let name = match expr.kind {
            E::Name(name) if !self.locals.contains(&name) => name,
            E::Dot(base, name) if is_name(base, sym!("this")) => name,
            _ => return None,
        };
        self.fields.iter().position(|field| field.name == name)
    }

    fn formals(&mut self, formals: &'a [ast::Formal<'a>]) {
        for default in formals.iter().flat_map(|formal| &formal.default) {
            if Syntax::Expr(default)
                .any(&mut |node| matches!(node, Syntax::Expr(expr) if self.field_named(expr).is_some()))
            {
                self.sema.refuse(
                    default.span,
                    "an initializer's formals cannot use its fields, which have no values yet",
                );
            }
        }
    }

    fn block(&mut self, block: ast::Block<'a>) {
        block.iter().for_each(|stmt| self.stmt(stmt));
    }

    fn within(&mut self, construct: &'static str, body: ast::Block<'a>) {
        let outer = self.inside.replace(construct);
        self.block(body);
        self.inside = outer;
    }

    fn stmt(&mut self, stmt: &'a ast::Stmt<'a>) {
        if let Some(step) = step_of(Syntax::Stmt(stmt)) {
            return self.step(step, stmt.span);
        }
        match stmt.kind {
            S::Proc(_) | S::Aggregate(_) => {}
            S::Assign(op, target, value) if let Some(index) = self.field_named(target) => {
                self.assignment(index, op == "=", value, stmt.span)
            }
            S::If { then, otherwise, .. } => self.branches(&[then, otherwise.unwrap_or_default()], stmt.span),
            S::Select(_, whens) => {
                self.branches(&whens.iter().map(|when| when.body).collect::<Vec<_>>(), stmt.span)
            }
            S::Loop { header, body, .. } if header.kind != ast::LoopKind::ForParam => {
                self.within("a loop", body)
            }
            S::While { body, .. } | S::DoWhile { body, .. } => self.within("a loop", body),
            S::Begin(_, body) | S::Cobegin(_, body) => self.within("a parallel statement", body),
            S::On(_, body) => self.within("an 'on' statement", body),
            S::Try { catches, halts, .. }
                if !self.progress.is_complete && (!catches.is_empty() || !(halts || self.throws)) =>
            {
                let message = "an error here would leave fields uninitialized, so only 'try!' without 'catch' is allowed";
                self.sema.refuse_with_hint(stmt.span, message, "handle the error in another routine");
            }
            _ => Syntax::Stmt(stmt).for_each_child(&mut |child| match child {
                Syntax::Stmt(inner) => self.stmt(inner),
                Syntax::Expr(expr) => self.read(expr),
            }),
        }
    }

    fn step(&mut self, step: Step, span: Span) {
        let name = match step {
            Step::Parent => "super.init()",
            Step::Sibling => "this.init()",
            Step::Completion => "init this",
        };
        if let Some(construct) = self.inside {
            self.sema.refuse(span, format!("'{name}' cannot be used in {construct}"));
        } else if let Some(set) =
            self.progress.first_set.filter(|_| step != Step::Completion && !self.progress.is_complete)
        {
            self.sema.refuse(set, format!("a field cannot be initialized before '{name}'"));
        }
        self.progress.is_complete |= step != Step::Parent;
    }

    fn branches(&mut self, branches: &[ast::Block<'a>], span: Span) {
        let before = self.progress.clone();
        let mut after = before.clone();
        for branch in branches {
            self.progress = before.clone();
            self.block(branch);
            after.fields.resize(after.fields.len().max(self.progress.fields.len()), false);
            after.fields.iter_mut().zip(&self.progress.fields).for_each(|(any, &set)| *any |= set);
            after.is_complete |= self.progress.is_complete;
        }
        if let [then, []] = branches
            && !before.is_complete
            && then.iter().any(|stmt| step_of(Syntax::Stmt(stmt)) == Some(Step::Sibling))
        {
            self.sema.refuse(
                span,
                "'this.init()' must be called in both branches of a conditional, or in neither",
            );
        }
        self.progress = after;
    }

    fn assignment(&mut self, index: usize, is_plain: bool, value: &'a ast::Expr<'a>, span: Span) {
        let FieldDecl { name, kind, .. } = self.fields[index];
        if self.progress.is_complete {
            if kind != VarKind::Var {
                self.sema
                    .refuse(span, format!("the field '{name}' cannot be changed once 'this' is complete"));
            }
            return;
        }
        let fields = &mut self.progress.fields;
        if is_plain && fields.get(index) == Some(&false) {
            let message = format!("the field '{name}' is initialized out of order");
            return self.sema.refuse_with_hint(
                span,
                message,
                "initialize fields in the order of their declarations",
            );
        }
        fields.resize(fields.len().max(index), false);
        self.read(value);
        if self.progress.fields.len() == index {
            self.progress.fields.push(true);
            self.progress.first_set.get_or_insert(span);
        }
    }

    fn read(&mut self, expr: &'a ast::Expr<'a>) {
        if self.progress.is_complete {
            return;
        }
        if let Some(index) = self.field_named(expr) {
            let field = &self.fields[index];
            if index >= self.progress.fields.len() && field.is_stored() {
                self.sema.refuse(
                    expr.span,
                    format!("the field '{}' is used before it is initialized", field.name),
                );
            }
            return;
        }
        let uses_this = match expr.kind {
            E::Dot(_, member) if member == "type" => return,
            E::Proc(_) => return,
            E::Call { callee, .. } if !self.is_class && self.field_named(callee).is_none() => {
                matches!(callee.kind, E::Dot(base, member) if is_name(base, sym!("this")) && member != "type")
            }
            E::Dot(base, _) if is_name(base, sym!("this")) => return,
            E::Cast(value, _) => is_name(value, sym!("this")),
            E::Name(name) => name == "this" && !self.is_class,
            _ => false,
        };
        if uses_this {
            let message = "cannot use 'this' or call its methods before it is complete";
            return self.sema.refuse_with_hint(expr.span, message, "write 'init this;' first");
        }
        Syntax::Expr(expr).for_each_child(&mut |child| {
            if let Syntax::Expr(inner) = child {
                self.read(inner);
            }
        });
    }
}
