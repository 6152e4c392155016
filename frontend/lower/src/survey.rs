//! One pass over the reachable functions, for the facts that no single function can tell.

use chplvm_sema::hir::{Call, Expr, ExprKind, FnId, Program, Stmt, StmtKind, Ty, VarId};
use chplvm_sema::walk::Node;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Default)]
pub struct Survey {
    /// The locals of other functions that a function, or one that it calls, mentions. In rising order.
    captures: FxHashMap<FnId, Vec<VarId>>,
    moved: FxHashSet<VarId>,
    /// Fixed variables for which a copy would not do in a nested function.
    pinned: FxHashSet<VarId>,
    iterators: FxHashMap<FnId, Yields>,
}

#[derive(Clone, Copy, Default)]
pub struct Yields {
    pub count: usize,
    /// Directly, or through a loop over another such iterator.
    pub is_in_task: bool,
}

impl Survey {
    pub fn new(program: &Program) -> Survey {
        let mut walk = Walk {
            program,
            survey: Survey::default(),
            function: program.entry,
            is_reached: vec![false; program.functions.len()],
            unvisited: Vec::new(),
            callers: vec![Vec::new(); program.functions.len()],
            mentions: Vec::new(),
        };
        walk.reach(program.entry);
        program.uncaught.into_iter().for_each(|uncaught| walk.reach(uncaught));
        while let Some(function) = walk.unvisited.pop() {
            walk.function(function);
        }
        walk.spread_captures()
    }

    pub fn captures(&self, function: FnId) -> &[VarId] {
        self.captures.get(&function).map_or(&[], Vec::as_slice)
    }

    pub fn is_ever_moved(&self, var: VarId) -> bool {
        self.moved.contains(&var)
    }

    /// Whether a nested function may be given a copy of the variable's bits, their size apart.
    pub fn may_capture_copy(&self, program: &Program, id: VarId) -> bool {
        let var = &program.vars[id.index()];
        let owns_something = var.owns && program.types[var.ty.index()].deinit.is_some();
        var.is_fixed && !var.is_ref && !owns_something && !self.pinned.contains(&id)
    }

    pub fn yields(&mut self, program: &Program, iterator: FnId) -> Yields {
        if let Some(&known) = self.iterators.get(&iterator) {
            return known;
        }
        // A loop over the iterator within itself sees this answer.
        self.iterators.insert(iterator, Yields::default());
        let body = &program.functions[iterator.index()].body;
        let mut yields = Yields { count: measure(body).yields, is_in_task: false };
        for_each_node(body, &mut |node| {
            let Node::Stmt(stmt) = node else { return };
            yields.is_in_task |= match &stmt.kind {
                StmtKind::Spawn { body, .. } => measure(body).yields > 0,
                StmtKind::For(each) => {
                    each.sources
                        .first()
                        .is_some_and(|first| self.yields(program, first.call.callee).is_in_task)
                        && measure(&each.body).yields > 0
                }
                _ => false,
            };
        });
        self.iterators.insert(iterator, yields);
        yields
    }
}

#[derive(Clone, Copy, Default)]
pub struct Measure {
    pub nodes: usize,
    pub yields: usize,
}

pub fn measure(block: &[Stmt]) -> Measure {
    let mut measure = Measure::default();
    for_each_node(block, &mut |node| {
        measure.nodes += 1;
        measure.yields += usize::from(matches!(node, Node::Stmt(Stmt { kind: StmtKind::Yield(_), .. })));
    });
    measure
}

fn for_each_node<'t>(block: &'t [Stmt], visit: &mut dyn FnMut(&Node<'t>)) {
    block.iter().for_each(|stmt| Node::Stmt(stmt).for_each_descendant(visit));
}

struct Walk<'p> {
    program: &'p Program,
    survey: Survey,
    function: FnId,
    is_reached: Vec<bool>,
    unvisited: Vec<FnId>,
    /// For each function, those that must supply its captured variables.
    callers: Vec<Vec<FnId>>,
    mentions: Vec<(FnId, VarId)>,
}

impl Walk<'_> {
    fn function(&mut self, id: FnId) {
        self.function = id;
        let function = &self.program.functions[id.index()];
        function.formals.iter().for_each(|&formal| self.declare(formal));
        for_each_node(&function.body, &mut |node| match node {
            Node::Stmt(stmt) => self.stmt(stmt),
            Node::Expr(expr) => self.expr(expr),
        });
    }

    fn stmt(&mut self, stmt: &Stmt) {
        match &stmt.kind {
            StmtKind::Declare(var) | StmtKind::Try { error: var, .. } => self.declare(*var),
            StmtKind::Init(var, value) => {
                self.declare(*var);
                if self.mention(*var) || matches!(value.kind, ExprKind::Uninit) {
                    self.survey.pinned.insert(*var);
                }
            }
            StmtKind::Deinit(place) => self.deinit(place.ty),
            StmtKind::For(each) => {
                for source in &each.sources {
                    self.declare(source.var);
                    self.call(&source.call);
                }
            }
            StmtKind::Spawn { moved, .. } => {
                for &var in moved {
                    self.declare(var);
                    self.mention(var);
                    self.survey.moved.insert(var);
                }
            }
            _ => {}
        }
    }

    fn expr(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Var(var) => {
                // The place might be returned, and must then outlive the call.
                let is_captured = self.mention(*var);
                if is_captured && self.program.functions[self.function.index()].returns_ref {
                    self.survey.pinned.insert(*var);
                }
            }
            ExprKind::Move(var) => {
                self.mention(*var);
                self.survey.moved.insert(*var);
            }
            ExprKind::Temp(_) => self.deinit(expr.ty),
            ExprKind::Copy(place) => {
                if let Some(copy) = self.program.types[place.ty.index()].copy {
                    self.supply(copy);
                }
            }
            ExprKind::Call { call, .. } => self.call(call),
            ExprKind::FunctionNumber(function) => self.reach(*function),
            _ => {}
        }
    }

    fn declare(&mut self, var: VarId) {
        let var = &self.program.vars[var.index()];
        if var.owns {
            self.deinit(var.ty);
        }
    }

    /// Returns whether the variable is another function's.
    fn mention(&mut self, var: VarId) -> bool {
        let is_captured = self.program.vars[var.index()].owner.is_some_and(|owner| owner != self.function);
        if is_captured {
            self.mentions.push((self.function, var));
        }
        is_captured
    }

    fn deinit(&mut self, ty: Ty) {
        if let Some(deinit) = self.program.types[ty.index()].deinit {
            self.supply(deinit);
        }
    }

    fn call(&mut self, call: &Call) {
        self.supply(call.callee)
    }

    fn supply(&mut self, callee: FnId) {
        self.reach(callee);
        let callers = &mut self.callers[callee.index()];
        if callers.last() != Some(&self.function) {
            callers.push(self.function);
        }
    }

    fn reach(&mut self, function: FnId) {
        if !std::mem::replace(&mut self.is_reached[function.index()], true) {
            self.unvisited.push(function);
        }
    }

    fn spread_captures(mut self) -> Survey {
        let mut seen = FxHashSet::default();
        while let Some((function, var)) = self.mentions.pop() {
            if self.program.vars[var.index()].owner != Some(function) && seen.insert((function, var)) {
                self.survey.captures.entry(function).or_default().push(var);
                self.mentions.extend(self.callers[function.index()].iter().map(|&caller| (caller, var)));
            }
        }
        self.survey.captures.values_mut().for_each(|vars| vars.sort_unstable());
        self.survey
    }
}
