//! Class variables that are certainly nil where `!` is applied, or that are used after giving up their object.

use crate::common::*;
use crate::walk::Node;

/// What is known at a point that control can reach. Each entry says where it became so.
#[derive(Clone, Default)]
struct Facts {
    /// Nil on every path.
    nil: FxHashMap<VarId, Span>,
    /// Non-nilable, and emptied on some path.
    dead: FxHashMap<VarId, Span>,
    is_unreachable: bool,
}

impl Facts {
    fn join(&mut self, other: Facts) {
        if self.is_unreachable {
            *self = other;
        } else if !other.is_unreachable {
            self.nil.retain(|var, _| other.nil.contains_key(var));
            self.dead.extend(other.dead);
        }
    }
}

struct Flow<'s, 'a> {
    sema: &'s Sema<'a>,
    facts: Facts,
    /// References, and the whole variables that they name.
    aliases: FxHashMap<VarId, VarId>,
    /// Variables that may change unseen, through a task or some other reference.
    untracked: FxHashSet<VarId>,
    /// What was dead at the `throw`s within the current `try`.
    thrown: FxHashMap<VarId, Span>,
    faults: Vec<Failure>,
}

/// The expression without the conversions between class types around it.
fn unconverted(expr: &Expr) -> &Expr {
    match &expr.kind {
        ExprKind::Reinterpret(inner) => unconverted(inner),
        _ => expr,
    }
}

fn is_nil(expr: &Expr) -> bool {
    matches!(unconverted(expr).kind, ExprKind::Int(0) | ExprKind::Zeroed)
}

impl Sema<'_> {
    pub(super) fn check_emptied(&mut self, function: FnId) {
        let mut flow = Flow {
            sema: self,
            facts: Facts::default(),
            aliases: FxHashMap::default(),
            untracked: FxHashSet::default(),
            thrown: FxHashMap::default(),
            faults: Vec::new(),
        };
        let instance = &self.instances[function.index()];
        // An initializer starts by declaring its fields, which Chapel does not check.
        for stmt in instance.function.body.iter().filter(|_| instance.is_initializer()) {
            let StmtKind::Declare(field) = stmt.kind else { break };
            flow.untracked.insert(field);
        }
        flow.block(&instance.function.body);
        flow.faults.into_iter().for_each(|fault| self.report(fault));
    }

    fn is_non_nilable_owner(&self, var: VarId) -> bool {
        let var = &self.vars[var.index()].var;
        let class = self.as_class(var.ty).filter(|_| var.owner.is_some() && !var.is_ref);
        class.is_some_and(|class| class.manager == Manager::Owned && !class.is_nilable())
    }

    fn dead_use(&self, var: VarId, used: Span, emptied: Span) -> Box<Failure> {
        let name = self.vars[var.index()].var.name;
        self.error_at(
            used,
            format!("the non-nilable '{name}' is used after ownership was transferred out of it"),
        )
        .note(Some(emptied), "it gave up its object here")
    }

    /// A local may give up its object only at its last mention. Where one could not, this blames the next.
    pub fn blame_later_use(&self, body: &Block, failure: Box<Failure>) -> Box<Failure> {
        let at = failure.diagnostic.span;
        let (mut copied, mut later) = (None, None);
        for stmt in body {
            Node::Stmt(stmt).for_each_descendant(&mut |node| match node {
                Node::Expr(Expr { kind: ExprKind::Copy(source), span, .. })
                    if *span == at && copied.is_none() =>
                {
                    if let ExprKind::Var(var) = source.kind {
                        copied = self.is_non_nilable_owner(var).then_some((var, source.span));
                    }
                }
                Node::Expr(Expr { kind: ExprKind::Var(var) | ExprKind::Move(var), span, .. })
                    if copied.is_some_and(|(own, source)| own == *var && span.start >= source.end) =>
                {
                    later.get_or_insert((*var, *span));
                }
                _ => {}
            });
        }
        later.map_or(failure, |(var, used)| self.dead_use(var, used, at))
    }
}

impl Flow<'_, '_> {
    fn variable(&self, expr: &Expr) -> Option<VarId> {
        let ExprKind::Var(var) = unconverted(expr).kind else { return None };
        Some(self.aliases.get(&var).copied().unwrap_or(var))
    }

    fn mentions(&self, node: Node<'_>) -> Vec<VarId> {
        let mut vars = Vec::new();
        node.for_each_descendant(&mut |node| {
            if let Node::Expr(expr) = node {
                vars.extend(self.variable(expr));
            }
        });
        vars
    }

    fn set(&mut self, var: VarId, is_nil: bool, span: Span) {
        let info = &self.sema.vars[var.index()].var;
        self.facts.dead.remove(&var);
        self.facts.nil.remove(&var);
        let is_nilable = self.sema.as_class(info.ty).is_some_and(Class::is_nilable);
        if is_nil && is_nilable && !info.is_ref && !self.untracked.contains(&var) {
            self.facts.nil.insert(var, span);
        }
    }

    fn empty(&mut self, var: VarId, span: Span) {
        self.set(var, true, span);
        if self.sema.is_non_nilable_owner(var) && !self.sema.is_hidden(var) {
            self.facts.dead.insert(var, span);
        }
    }

    fn block(&mut self, block: &[Stmt]) {
        for stmt in block {
            if !self.facts.is_unreachable {
                self.stmt(stmt);
            }
        }
    }

    fn stmt(&mut self, stmt: &Stmt) {
        match &stmt.kind {
            StmtKind::Init(var, value) if self.sema.vars[var.index()].var.is_ref => {
                self.expr(value, true);
                match self.variable(value) {
                    Some(target) => drop(self.aliases.insert(*var, target)),
                    None => self.untrack(Node::Expr(value)),
                }
            }
            StmtKind::Init(var, value) => {
                self.expr(value, false);
                self.set(*var, is_nil(value), stmt.span);
            }
            StmtKind::Store(place, value) => self.assignment(place, value, stmt.span),
            StmtKind::Block(block) | StmtKind::Sequence(block) => self.block(block),
            StmtKind::If(condition, then, otherwise) => {
                self.expr(condition, false);
                let before = self.facts.clone();
                self.block(then);
                let after_then = std::mem::replace(&mut self.facts, before);
                self.block(otherwise);
                self.facts.join(after_then);
            }
            StmtKind::Try { body, handler, .. } => {
                let outer = std::mem::take(&mut self.thrown);
                self.block(body);
                let dead = std::mem::replace(&mut self.thrown, outer);
                let after_body = std::mem::replace(&mut self.facts, Facts { dead, ..Facts::default() });
                self.block(handler);
                self.facts.join(after_body);
            }
            StmtKind::Spawn { .. } | StmtKind::Defer(_) => {
                self.untrack(Node::Stmt(stmt));
                self.unordered(stmt);
            }
            StmtKind::Labelled(..)
            | StmtKind::Switch { .. }
            | StmtKind::While(..)
            | StmtKind::Count(_)
            | StmtKind::For(_) => self.unordered(stmt),
            StmtKind::Return(_) | StmtKind::Throw(..) | StmtKind::Exit(_) | StmtKind::Unreachable => {
                self.children(Node::Stmt(stmt));
                if matches!(stmt.kind, StmtKind::Throw(..)) {
                    self.thrown.extend(&self.facts.dead);
                }
                self.facts.is_unreachable = true;
            }
            _ => self.children(Node::Stmt(stmt)),
        }
    }

    fn untrack(&mut self, node: Node<'_>) {
        for var in self.mentions(node) {
            self.facts.nil.remove(&var);
            self.untracked.insert(var);
        }
    }

    /// A statement whose parts may run any number of times: it learns nothing for the code after it.
    fn unordered(&mut self, stmt: &Stmt) {
        if !self.facts.nil.is_empty() {
            let mentioned = self.mentions(Node::Stmt(stmt));
            self.facts.nil.retain(|var, _| !mentioned.contains(var));
            self.forget_reachable();
        }
        let before = self.facts.clone();
        match &stmt.kind {
            StmtKind::Switch { .. } => {}
            _ => self.children(Node::Stmt(stmt)),
        }
        self.facts = before;
    }

    /// Forgets what a call could change behind this routine's back.
    fn forget_reachable(&mut self) {
        let vars = &self.sema.vars;
        self.facts
            .nil
            .retain(|var, _| !vars[var.index()].is_aliased && vars[var.index()].var.owner.is_some());
    }

    fn children(&mut self, node: Node<'_>) {
        node.for_each_child(&mut |child| match child {
            Node::Stmt(stmt) => self.block(std::slice::from_ref(stmt)),
            Node::Expr(expr) => self.expr(expr, false),
        });
    }

    fn assignment(&mut self, place: &Expr, value: &Expr, span: Span) {
        self.expr(value, false);
        match self.variable(place) {
            Some(var) => self.set(var, is_nil(value), span),
            None => self.expr(place, false),
        }
    }

    /// The operand, if these statements are the check that `!` makes.
    fn unwrapped<'e>(&self, stmts: &'e [Stmt]) -> Option<&'e Expr> {
        let [Stmt { kind: StmtKind::Init(_, operand), .. }, Stmt { kind: StmtKind::If(_, failed, _), .. }] =
            stmts
        else {
            return None;
        };
        let StmtKind::Expr(Expr { kind: ExprKind::Call { call, .. }, .. }) = &failed.first()?.kind else {
            return None;
        };
        let operand = if let ExprKind::Copy(read) = &operand.kind { read } else { operand };
        self.sema.is_library_call(call, "__haltNil").then_some(operand)
    }

    /// Reading a variable may be a test for nil, so nothing is known of it afterwards, unless it is only `named`.
    fn expr(&mut self, expr: &Expr, named: bool) {
        match &expr.kind {
            ExprKind::Var(_) => {
                let Some(var) = self.variable(expr) else { return };
                if let Some(emptied) = self.facts.dead.remove(&var) {
                    self.faults.push(*self.sema.dead_use(var, expr.span, emptied));
                }
                if !named {
                    self.facts.nil.remove(&var);
                }
            }
            ExprKind::Move(var) => self.empty(*var, expr.span),
            ExprKind::Copy(source) => {
                self.expr(source, false);
                let is_owned =
                    self.sema.as_class(source.ty).is_some_and(|class| class.manager == Manager::Owned);
                if let Some(var) = self.variable(source).filter(|_| is_owned) {
                    self.empty(var, expr.span);
                }
            }
            ExprKind::After(stmts, _) if let Some(operand) = self.unwrapped(stmts) => {
                if let Some((var, &since)) =
                    self.variable(operand).and_then(|var| Some((var, self.facts.nil.get(&var)?)))
                {
                    let name = self.sema.vars[var.index()].var.name;
                    let failure =
                        self.sema.error_at(expr.span, format!("'!' is applied to '{name}', which is nil"));
                    self.faults.push(*failure.note(Some(since), "it became nil here"));
                }
                self.expr(operand, false);
            }
            ExprKind::Call { call, .. } => self.call(expr, call),
            ExprKind::AddressOf(_) => self.untrack(Node::Expr(expr)),
            ExprKind::If { .. } | ExprKind::And(..) | ExprKind::Or(..) => {
                let mut first = None;
                Node::Expr(expr).for_each_child(&mut |child| {
                    let Node::Expr(part) = child else { return };
                    self.expr(part, false);
                    let after_test: &mut Facts = first.get_or_insert_with(|| self.facts.clone());
                    after_test.nil.retain(|var, _| self.facts.nil.contains_key(var));
                    self.facts = after_test.clone();
                });
            }
            _ => self.children(Node::Expr(expr)),
        }
    }

    fn call(&mut self, expr: &Expr, call: &hir::Call) {
        if let [place, value] = &call.args[..]
            && self.sema.is_library_call(call, "__assignManaged")
        {
            return self.assignment(place, value, expr.span);
        }
        self.children(Node::Expr(expr));
        self.forget_reachable();
        if self.sema.is_library_call(call, "release")
            && let Some(var) = call.args.last().and_then(|owner| self.variable(owner))
        {
            self.empty(var, expr.span);
        }
        self.facts.is_unreachable |= self.sema.instances[call.callee.index()].function.never_returns;
    }
}
