//! Visits the direct children of the typed tree's nodes, in the order in which they run.

use crate::hir::{Call, Count, Expr, ExprKind, For, Limit, Stmt, StmtKind};

macro_rules! walkers {
    ($node:ident, $children:ident, $iter:ident $(, $mutable:tt)?) => {
        pub enum $node<'t> {
            Stmt(&'t $($mutable)? Stmt),
            Expr(&'t $($mutable)? Expr),
        }

        impl<'t> $node<'t> {
            pub fn $children(self, visit: &mut dyn FnMut($node<'t>)) {
                match self {
                    $node::Stmt(stmt) => Self::of_stmt(stmt, visit),
                    $node::Expr(expr) => Self::of_expr(expr, visit),
                }
            }

            fn block(block: &'t $($mutable)? [Stmt], visit: &mut dyn FnMut($node<'t>)) {
                block.$iter().for_each(|stmt| visit($node::Stmt(stmt)));
            }

            fn call(call: &'t $($mutable)? Call, visit: &mut dyn FnMut($node<'t>)) {
                call.args.$iter().for_each(|arg| visit($node::Expr(arg)));

            }

            fn of_stmt(stmt: &'t $($mutable)? Stmt, visit: &mut dyn FnMut($node<'t>)) {
                use StmtKind as S;
                match &$($mutable)? stmt.kind {
                    S::Declare(_) | S::Exit(_) | S::Unreachable | S::Return(None) => {}
                    S::Expr(expr) | S::Init(_, expr) | S::Deinit(expr) | S::Return(Some(expr))
                    | S::Yield(expr) | S::Throw(expr, _) => visit($node::Expr(expr)),
                    S::Store(place, value) => {
                        visit($node::Expr(place));
                        visit($node::Expr(value));
                    }
                    S::Block(block) | S::Sequence(block) | S::Labelled(_, block) | S::Defer(block) => {
                        Self::block(block, visit)
                    }
                    S::If(condition, then, otherwise) => {
                        visit($node::Expr(condition));
                        Self::block(then, visit);
                        Self::block(otherwise, visit);
                    }
                    S::Switch { value, cases, default } => {
                        visit($node::Expr(value));
                        cases.$iter().for_each(|(_, block)| Self::block(block, visit));
                        Self::block(default, visit);
                    }
                    S::While(head, body) | S::Spawn { group: head, body, .. } => {
                        head.$iter().for_each(|head| visit($node::Expr(head)));
                        Self::block(body, visit);
                    }
                    S::Count(count) => {
                        let Count { first, limit, body, .. } = &$($mutable)? **count;
                        visit($node::Expr(first));
                        match limit {
                            Limit::Through(bound) | Limit::Before(bound) => visit($node::Expr(bound)),
                            Limit::Times { count, step } => {
                                visit($node::Expr(count));
                                visit($node::Expr(step));
                            }
                        }
                        Self::block(body, visit);
                    }
                    S::For(each) => {
                        let For { sources, body, on_mismatch, per_task, .. } = &$($mutable)? **each;
                        sources.$iter().for_each(|source| Self::call(&$($mutable)? source.call, visit));
                        Self::block(per_task, visit);
                        Self::block(body, visit);
                        Self::block(on_mismatch, visit);
                    }
                    S::Try { body, handler, .. } => {
                        Self::block(body, visit);
                        Self::block(handler, visit);
                    }
                }
            }

            fn of_expr(expr: &'t $($mutable)? Expr, visit: &mut dyn FnMut($node<'t>)) {
                use ExprKind as E;
                match &$($mutable)? expr.kind {
                    E::Int(_) | E::Float(_) | E::Zeroed | E::Uninit | E::Data(_) | E::SizeOf(_)
                    | E::Location | E::FunctionNumber(_) | E::Var(_) | E::Move(_) => {}
                    E::Field(inner, _) | E::Deref(inner, _) | E::AddressOf(inner) | E::Temp(inner)
                    | E::Copy(inner) | E::Unary(_, inner) | E::Convert(inner) | E::Reinterpret(inner) => {
                        visit($node::Expr(inner))
                    }
                    E::Element(left, right) | E::Offset(left, right, _) | E::Binary(_, left, right)
                    | E::And(left, right) | E::Or(left, right) => {
                        visit($node::Expr(left));
                        visit($node::Expr(right));
                    }
                    E::Struct(items) | E::Native(_, items) => {
                        items.$iter().for_each(|item| visit($node::Expr(item)))
                    }
                    E::If { condition, then, otherwise, .. } => {
                        visit($node::Expr(condition));
                        visit($node::Expr(then));
                        visit($node::Expr(otherwise));
                    }
                    E::Call { call, .. } => Self::call(call, visit),
                    E::After(stmts, value) => {
                        Self::block(stmts, visit);
                        visit($node::Expr(value));
                    }
                }
            }
        }
    };
}

walkers!(Node, for_each_child, iter);
walkers!(NodeMut, for_each_child, iter_mut, mut);

impl<'t> Node<'t> {
    /// Visits this node and everything below it, parents first.
    pub fn for_each_descendant(self, visit: &mut dyn FnMut(&Node<'t>)) {
        visit(&self);
        self.for_each_child(&mut |child| child.for_each_descendant(visit));
    }
}
