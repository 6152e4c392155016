//! Visits syntax, for the few questions that are asked before it is resolved.

use crate::common::*;
use ast::{Condition, ExprKind as E, StmtKind as S, TaskIntentKind};

#[derive(Clone, Copy)]
pub enum Syntax<'a> {
    Stmt(&'a ast::Stmt<'a>),
    Expr(&'a ast::Expr<'a>),
}

struct Children<'v, 'a>(&'v mut dyn FnMut(Syntax<'a>));

impl<'a> Children<'_, 'a> {
    fn exprs(&mut self, exprs: impl IntoIterator<Item = &'a ast::Expr<'a>>) {
        exprs.into_iter().for_each(|expr| (self.0)(Syntax::Expr(expr)));
    }

    fn args(&mut self, args: &'a [ast::Arg<'a>]) {
        self.exprs(args.iter().map(|arg| &arg.value));
    }

    fn block(&mut self, block: ast::Block<'a>) {
        block.iter().for_each(|stmt| (self.0)(Syntax::Stmt(stmt)));
    }

    fn condition(&mut self, condition: Condition<'a>) {
        let (Condition::Expr(value) | Condition::Binding { value, .. }) = condition;
        self.exprs([value]);
    }

    fn intents(&mut self, intents: &'a [ast::TaskIntent<'a>]) {
        for intent in intents {
            match &intent.kind {
                TaskIntentKind::Outer(_) => {}
                TaskIntentKind::Reduce(op) => self.exprs([op]),
                TaskIntentKind::Private { ty, init, .. } => self.exprs(ty.iter().chain(init)),
            }
        }
    }

    fn header(&mut self, header: &'a ast::LoopHeader<'a>) {
        self.exprs([&header.iterand]);
        self.intents(header.intents);
    }

    fn decl(&mut self, decl: &'a ast::VarDecl<'a>) {
        self.exprs(decl.locale);
        decl.items.iter().for_each(|item| self.exprs(item.ty.iter().chain(&item.init)));
    }

    fn routine(&mut self, routine: &'a ast::Proc<'a>) {
        self.exprs(&routine.receiver);
        for formal in routine.formals.unwrap_or_default() {
            self.exprs(formal.ty.iter().chain(&formal.default).chain(formal.varargs.iter().flatten()));
        }
        self.exprs(routine.return_type.iter().chain(&routine.where_clause));
        self.block(routine.body.unwrap_or_default());
    }

    fn of_expr(&mut self, expr: &'a ast::Expr<'a>) {
        match expr.kind {
            E::Bool(_) | E::Int(_) | E::Real(_) | E::Imag(_) | E::String(_) | E::Bytes(_) | E::CString(_) => {
            }
            E::Name(_) | E::Query(_) => {}
            E::Dot(inner, _)
            | E::Unary(_, inner)
            | E::Unwrap(inner)
            | E::Nilable(inner)
            | E::Decorated(_, inner)
            | E::Expand(inner)
            | E::SparseSubdomain(inner)
            | E::Try { expr: inner, .. } => self.exprs([inner]),
            E::Call { callee: head, args, .. }
            | E::New { ty: head, args, .. }
            | E::Implements { interface: head, args } => {
                self.exprs([head]);
                self.args(args);
            }
            E::Binary(_, left, right)
            | E::And(left, right)
            | E::Or(left, right)
            | E::Cast(left, right)
            | E::Reduce(left, right)
            | E::Scan(left, right) => self.exprs([left, right]),
            E::Range { low, high, .. } => self.exprs(low.into_iter().chain(high)),
            E::Tuple(items) | E::Array { items, .. } | E::Domain(items) | E::Zip(items) => self.exprs(items),
            E::AssociativeArray(pairs) => pairs.iter().for_each(|(key, value)| self.exprs([key, value])),
            E::Bracket { domain, element } => self.exprs(domain.iter().chain(element)),
            E::Loop(each) => {
                self.header(&each.header);
                self.exprs(each.filter.iter().chain([&each.body]));
            }
            E::If { condition, then, otherwise } => self.exprs([condition, then, otherwise]),
            E::Let(decl, body) => {
                self.decl(decl);
                self.exprs([body]);
            }
            E::Proc(routine) => self.routine(routine),
        }
    }

    fn of_stmt(&mut self, stmt: &'a ast::Stmt<'a>) {
        match stmt.kind {
            S::Include { .. }
            | S::Use(_)
            | S::Break(_)
            | S::Continue(_)
            | S::InitThis
            | S::ExternBlock
            | S::Empty => {}
            S::Expr(expr) | S::Yield(expr) | S::Throw(expr) | S::Forwarding(expr, _) => self.exprs([expr]),
            S::Return(value) => self.exprs(value),
            S::Assign(_, left, right) => self.exprs([left, right]),
            S::Require(items) | S::Delete(items) => self.exprs(items),
            S::Block(body) | S::Defer(body) | S::Sync(body) | S::Implements { body, .. } => self.block(body),
            S::Var(decl) => self.decl(decl),
            S::Proc(routine) => self.routine(routine),
            S::Aggregate(aggregate) => {
                self.exprs(aggregate.parents);
                self.block(aggregate.members);
            }
            S::Enum(decl) => self.exprs(decl.constants.iter().flat_map(|constant| &constant.value)),
            S::Interface(interface) => self.block(interface.members),
            S::Module(module) => self.block(module.body),
            S::If { condition, then, otherwise } => {
                self.condition(condition);
                self.block(then);
                self.block(otherwise.unwrap_or_default());
            }
            S::Select(value, whens) => {
                self.exprs([value]);
                for when in whens {
                    self.exprs(when.cases);
                    self.block(when.body);
                }
            }
            S::While { condition, body, .. } => {
                self.condition(condition);
                self.block(body);
            }
            S::DoWhile { body, condition, .. } => {
                self.block(body);
                self.exprs([condition]);
            }
            S::Loop { header, body, .. } => {
                self.header(header);
                self.block(body);
            }
            S::Try { body, catches, .. } => {
                self.block(body);
                for catch in catches {
                    self.exprs(&catch.ty);
                    self.block(catch.body);
                }
            }
            S::Begin(intents, body) | S::Cobegin(intents, body) => {
                self.intents(intents);
                self.block(body);
            }
            S::Serial(condition, body) | S::Local(condition, body) => {
                self.exprs(condition);
                self.block(body);
            }
            S::On(target, body) => {
                self.exprs([target]);
                self.block(body);
            }
            S::Manage(managers, body) => {
                self.exprs(managers.iter().map(|manager| &manager.value));
                self.block(body);
            }
        }
    }
}

impl<'a> Syntax<'a> {
    pub fn for_each_child(self, visit: &mut dyn FnMut(Syntax<'a>)) {
        match self {
            Syntax::Stmt(stmt) => Children(visit).of_stmt(stmt),
            Syntax::Expr(expr) => Children(visit).of_expr(expr),
        }
    }

    /// Whether the test holds for this node or one below it.
    pub fn any(self, test: &mut dyn FnMut(Syntax<'a>) -> bool) -> bool {
        let mut found = test(self);
        self.for_each_child(&mut |child| found = found || child.any(test));
        found
    }

    pub fn mentions(self, name: Symbol) -> bool {
        self.any(&mut |node| matches!(node, Syntax::Expr(expr) if is_name(expr, name)))
    }

    pub fn has_query(self) -> bool {
        self.any(&mut |node| matches!(node, Syntax::Expr(ast::Expr { kind: E::Query(_), .. })))
    }
}

pub fn is_name(expr: &ast::Expr<'_>, name: Symbol) -> bool {
    matches!(expr.kind, E::Name(found) if found == name)
}

pub fn for_each_name(pattern: ast::Pattern<'_>, visit: &mut dyn FnMut(Symbol, Span)) {
    match pattern {
        ast::Pattern::Name(name, _) if name == "_" => {}
        ast::Pattern::Name(name, span) => visit(name, span),
        ast::Pattern::Tuple(parts, _) => parts.iter().for_each(|&part| for_each_name(part, visit)),
    }
}

/// In `var a, b: int`, the item whose type and initial value stand for item `index` too.
pub fn governing_item<'a>(items: &'a [ast::VarItem<'a>], index: usize) -> &'a ast::VarItem<'a> {
    items[index..].iter().find(|item| item.ty.is_some() || item.init.is_some()).unwrap_or(&items[index])
}
