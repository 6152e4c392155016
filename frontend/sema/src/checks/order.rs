//! A variable must be initialized before any routine that mentions it is called.

use crate::common::*;
use crate::walk::Node;

struct Order<'s, 'a> {
    sema: &'s Sema<'a>,
    waiting: FxHashSet<VarId>,
    /// Those that a declaration without a value has introduced.
    declared: FxHashSet<VarId>,
    /// The variable whose value is being worked out.
    initializing: Option<VarId>,
    /// Functions that mention no waiting variable, nor call one that does.
    cleared: FxHashSet<FnId>,
    faults: Vec<Failure>,
}

impl Sema<'_> {
    /// `module` is the one whose top-level statements the function runs, if any.
    pub(super) fn check_initialization_order(&mut self, function: FnId, module: Option<ModuleId>) {
        let mut order = Order {
            sema: self,
            waiting: FxHashSet::default(),
            declared: FxHashSet::default(),
            initializing: None,
            cleared: FxHashSet::default(),
            faults: Vec::new(),
        };
        order.waiting.extend(module.iter().flat_map(|&module| &self.module(module).variables));
        order.cleared.insert(function);
        self.instances[function.index()].function.body.iter().for_each(|stmt| order.visit(Node::Stmt(stmt)));
        order.faults.into_iter().for_each(|fault| self.report(fault));
    }

    /// `is_circular` says that a routine which the variable's own initializer calls mentions it.
    pub fn used_before_defined(&self, name: Symbol, defined: Span, is_circular: bool) -> Box<Failure> {
        if is_circular {
            let failure = self.error_at(defined, format!("'{name}' may be used before it is initialized"));
            return failure.note(Some(self.span), "its own initialization leads to this use");
        }
        self.error(format!("'{name}' used before defined")).note(Some(defined), "it is defined here")
    }
}

/// Visits the functions that a node itself calls.
fn for_each_callee(sema: &Sema<'_>, node: &Node<'_>, visit: &mut dyn FnMut(FnId, Span)) {
    match node {
        Node::Expr(Expr { kind: ExprKind::Call { call, .. }, span, .. }) => visit(call.callee, *span),
        Node::Expr(Expr { kind: ExprKind::Copy(_), ty, span }) => {
            sema.lifecycles.copies.get(ty).into_iter().for_each(|&copy| visit(copy, *span))
        }
        Node::Stmt(Stmt { kind: StmtKind::For(each), span }) => {
            each.sources.iter().for_each(|source| visit(source.call.callee, *span))
        }
        _ => {}
    }
}

impl Order<'_, '_> {
    fn visit(&mut self, node: Node<'_>) {
        match node {
            Node::Stmt(Stmt { kind: StmtKind::Defer(_) | StmtKind::Spawn { .. }, .. }) => {}
            Node::Stmt(&Stmt { kind: StmtKind::Declare(var), .. }) => {
                self.waiting.insert(var);
                self.declared.insert(var);
            }
            Node::Stmt(Stmt { kind: StmtKind::Init(var, value), .. }) => {
                let outer = self.initializing;
                self.initializing = outer.or(Some(*var));
                self.visit(Node::Expr(value));
                self.initializing = outer;
                self.waiting.remove(var);
            }
            _ => {
                let mut callees = Vec::new();
                if !self.waiting.is_empty() {
                    for_each_callee(self.sema, &node, &mut |callee, span| callees.push((callee, span)));
                }
                callees.into_iter().for_each(|(callee, span)| self.call(callee, span));
                node.for_each_child(&mut |child| self.visit(child));
            }
        }
    }

    fn call(&mut self, callee: FnId, span: Span) {
        let Some((var, mention)) = self.waiting_mention(callee) else { return };
        let name = self.sema.vars[var.index()].var.name;
        let message = format!("'{name}' may be used before it is initialized");
        let failure = if self.declared.contains(&var) || self.initializing == Some(var) {
            self.sema.error_at(span, message).note(Some(mention), "this leads to a use here")
        } else {
            self.sema.error_at(mention, message).note(Some(span), "this call comes before its declaration")
        };
        self.faults.push(*failure);
    }

    /// Follows the user's routines and those that the compiler makes, but not the library's.
    fn waiting_mention(&mut self, first: FnId) -> Option<(VarId, Span)> {
        let mut pending = vec![first];
        while let Some(function) = pending.pop() {
            let instance = &self.sema.instances[function.index()];
            if (instance.function.is_library && instance.matched.is_some()) || !self.cleared.insert(function)
            {
                continue;
            }
            pending.extend(instance.dispatches);
            let mut found = None;
            for stmt in &instance.function.body {
                Node::Stmt(stmt).for_each_descendant(&mut |node| {
                    for_each_callee(self.sema, node, &mut |callee, _| pending.push(callee));
                    if let Node::Expr(Expr { kind: ExprKind::Var(var), span, .. }) = node
                        && self.waiting.contains(var)
                    {
                        found.get_or_insert((*var, *span));
                    }
                });
            }
            if found.is_some() {
                return found;
            }
        }
        None
    }
}
