//! Split initialization: a declaration without a value is initialized by the assignments that come first.

use super::Initializer;
use super::variables::declares;
use crate::ast_walk::{Syntax, is_name};
use crate::common::*;
use crate::scope::Found;
use ast::{StmtKind as S, VarKind};

#[derive(Clone)]
struct Split<'a> {
    var: VarId,
    kind: VarKind,
    declared: Option<Operand<'a>>,
    scope: ScopeId,
}

#[derive(Default)]
pub struct Splits<'a> {
    /// By the mention of the variable that initializes it.
    points: FxHashMap<(FnId, Span), Split<'a>>,
    variables: FxHashSet<VarId>,
    /// By the address at which a long block ends: how many of its statements were read, and the names
    /// that they assign or pass.
    targets: FxHashMap<usize, (usize, FxHashSet<Symbol>)>,
}

/// Shorter blocks are simply scanned for each variable.
const LONG_BLOCK: usize = 64;

impl Splits<'_> {
    /// Spares a scan of all the rest of a long block for each variable that it never initializes.
    fn may_initialize(&mut self, block: ast::Block<'_>, name: Symbol) -> bool {
        if block.len() < LONG_BLOCK {
            return true;
        }
        let (read, names) = self.targets.entry(block.as_ptr_range().end.addr()).or_default();
        let mut note = |target: &ast::Expr<'_>| {
            if let ast::ExprKind::Name(name) = target.kind {
                names.insert(name);
            }
        };
        for stmt in &block[..block.len().saturating_sub(*read)] {
            Syntax::Stmt(stmt).any(&mut |node| {
                match node {
                    Syntax::Stmt(ast::Stmt { kind: S::Assign(_, target, _), .. }) => note(target),
                    Syntax::Expr(ast::Expr { kind: ast::ExprKind::Call { args, .. }, .. }) => {
                        args.iter().for_each(|arg| note(&arg.value));
                    }
                    _ => {}
                }
                false
            });
        }
        *read = block.len().max(*read);
        names.contains(&name)
    }

    pub fn is_point(&self, function: FnId, span: Span) -> bool {
        self.points.contains_key(&(function, span))
    }

    pub fn is_waiting(&self, var: VarId) -> bool {
        self.variables.contains(&var)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Path {
    Untouched,
    Initialized,
    /// The variable may be used, or left, without a value.
    Spoiled,
    Leaves,
}

impl Path {
    fn join(self, other: Path) -> Path {
        match (self, other) {
            (Path::Leaves, path) | (path, Path::Leaves) => path,
            (first, second) if first == second => first,
            _ => Path::Spoiled,
        }
    }
}

struct Scan {
    name: Symbol,
    /// An `out` formal needs a value even where its routine returns early.
    is_needed_at_return: bool,
    points: Vec<Span>,
}

impl<'a> Sema<'a> {
    /// The mentions that initialize the variable, if one comes first on every path through the block.
    pub fn split_points(
        &mut self,
        name: Symbol,
        block: ast::Block<'a>,
        is_needed_at_return: bool,
    ) -> Option<Vec<Span>> {
        let mut scan = Scan { name, is_needed_at_return, points: Vec::new() };
        (self.splits.may_initialize(block, name) && self.scan_block(&mut scan, block) == Path::Initialized)
            .then_some(scan.points)
    }

    fn scan_block(&mut self, scan: &mut Scan, block: ast::Block<'a>) -> Path {
        if block.iter().any(|stmt| declares(stmt, scan.name)) {
            return Path::Untouched;
        }
        block
            .iter()
            .map(|stmt| self.scan_stmt(scan, stmt))
            .find(|&path| path != Path::Untouched)
            .unwrap_or(Path::Untouched)
    }

    fn scan_stmt(&mut self, scan: &mut Scan, stmt: &'a ast::Stmt<'a>) -> Path {
        let name = scan.name;
        let mentions = |expr: &'a ast::Expr<'a>| Syntax::Expr(expr).mentions(name);
        match stmt.kind {
            S::Assign(op, target, value) if op == "=" && is_name(target, name) && !mentions(value) => {
                scan.points.push(target.span);
                Path::Initialized
            }
            S::Block(body) | S::Serial(None, body) | S::Local(None, body) | S::Sync(body) => {
                self.scan_block(scan, body)
            }
            S::Serial(Some(head), body) | S::Local(Some(head), body) if !mentions(head) => {
                self.scan_block(scan, body)
            }
            S::If {
                condition: ast::Condition::Expr(head) | ast::Condition::Binding { value: head, .. },
                then,
                otherwise,
            } if !mentions(head) => {
                self.scan_block(scan, then).join(self.scan_block(scan, otherwise.unwrap_or_default()))
            }
            S::Select(value, whens)
                if !mentions(value) && !whens.iter().flat_map(|when| when.cases).any(mentions) =>
            {
                let fallback = if whens.iter().any(|when| when.cases.is_empty()) {
                    Path::Leaves
                } else {
                    Path::Untouched
                };
                whens.iter().fold(fallback, |path, when| path.join(self.scan_block(scan, when.body)))
            }
            S::Try { body, catches, .. } => {
                let path = self.scan_block(scan, body);
                let mut handlers = catches.iter().map(|catch| self.scan_block(scan, catch.body));
                match handlers.try_fold(Path::Leaves, |all, handler| {
                    matches!(handler, Path::Leaves | Path::Untouched).then_some(all.join(handler))
                }) {
                    Some(handlers) => path.join(handlers),
                    None => Path::Spoiled,
                }
            }
            _ if Syntax::Stmt(stmt).mentions(name) => match self.out_argument(stmt, name) {
                Some(point) => {
                    scan.points.push(point);
                    Path::Initialized
                }
                None => Path::Spoiled,
            },
            _ if scan.is_needed_at_return
                && Syntax::Stmt(stmt)
                    .any(&mut |node| matches!(node, Syntax::Stmt(ast::Stmt { kind: S::Return(_), .. }))) =>
            {
                if matches!(stmt.kind, S::Proc(_)) {
                    Path::Untouched
                } else {
                    Path::Spoiled
                }
            }
            S::Return(_) | S::Throw(_) | S::Break(_) | S::Continue(_) => Path::Leaves,
            S::Expr(ast::Expr { kind: ast::ExprKind::Call { callee, .. }, .. })
                if is_name(callee, sym!("halt")) || is_name(callee, sym!("compilerError")) =>
            {
                Path::Leaves
            }
            _ => Path::Untouched,
        }
    }

    /// The variable's only mention in a statement, if that passes it to what must be an `out` formal.
    fn out_argument(&mut self, stmt: &'a ast::Stmt<'a>, name: Symbol) -> Option<Span> {
        let call = match stmt.kind {
            S::Expr(call) | S::Assign(_, _, call) => call,
            S::Var(ast::VarDecl { items: [ast::VarItem { init: Some(call), .. }], .. }) => call,
            _ => return None,
        };
        let ast::ExprKind::Call {
            callee: ast::Expr { kind: ast::ExprKind::Name(routine), .. }, args, ..
        } = call.kind
        else {
            return None;
        };
        let position = args.iter().position(|arg| is_name(&arg.value, name))?;
        let point = args[position].value.span;
        let mut is_other_mention =
            |node| matches!(node, Syntax::Expr(expr) if is_name(expr, name) && expr.span != point);
        let Ok(Some(Found::Declared(binding))) = self.lookup(*routine) else { return None };
        let Entry::Procs(procs) = binding.entry else { return None };
        let takes_out = |&proc: &ProcId| {
            let formals = self.proc(proc).ast.formals.unwrap_or_default();
            let formal = match args[position].name {
                Some(wanted) => formals
                    .iter()
                    .find(|formal| matches!(formal.pattern, ast::Pattern::Name(own, _) if own == wanted)),
                None => formals.get(position).or(formals.last().filter(|formal| formal.varargs.is_some())),
            };
            formal.is_some_and(|formal| formal.intent == ast::Intent::Out)
        };
        (!Syntax::Stmt(stmt).any(&mut is_other_mention) && procs.iter().all(takes_out)).then_some(point)
    }

    pub(super) fn split_points_for(
        &mut self,
        decl: &'a ast::VarDecl<'a>,
        index: usize,
        name: Symbol,
        declared: Option<&Operand<'a>>,
        rest: ast::Block<'a>,
    ) -> Result<Option<Vec<Span>>> {
        let concrete = declared
            .map(|declared| declared.ty)
            .filter(|&ty| decl.kind == VarKind::Var && !self.is_generic(ty));
        if let Some(ty) = concrete {
            // Nobody can tell these from a default value and an assignment.
            let is_plain = self.is_zero_default(ty)? && (self.passes_by_value(ty) || self.is_text(ty));
            let is_cell = self.record_has_attribute(ty, "byRef") && !self.is_array(ty);
            let shares_type = self.has_shape(ty) && decl.items[index].ty.is_none();
            if is_plain || is_cell || shares_type {
                return Ok(None);
            }
        }
        if decl.items[index + 1..]
            .iter()
            .flat_map(|item| item.ty.iter().chain(&item.init))
            .any(|expr| Syntax::Expr(expr).mentions(name))
        {
            return Ok(None);
        }
        let points = self.split_points(name, rest, false);
        let module = self.scopes[self.scope.index()].module.filter(|_| self.is_module_scope(self.scope));
        if let (Some(_), Some(declared), Some(module)) =
            (concrete, declared, module.filter(|_| points.is_some()))
        {
            // A routine may be called before the assignment, and must then find a value.
            let is_seen = self.module(module).body.iter().any(|stmt| {
                matches!(stmt.kind, S::Proc(_) | S::Aggregate(_)) && Syntax::Stmt(stmt).mentions(name)
            });
            if is_seen && self.speculate(|this| this.default_value(declared.clone()))?.is_some() {
                return Ok(None);
            }
        }
        Ok(points)
    }

    pub(super) fn declare_split(
        &mut self,
        kind: VarKind,
        name: Symbol,
        declared: Option<Operand<'a>>,
        points: Vec<Span>,
    ) -> Result<()> {
        let var = self.new_named_var(kind, name);
        self.bind(name, Entry::Var(var));
        self.defer_as(kind, var, declared, points)
    }

    pub fn defer_initialization(
        &mut self,
        var: VarId,
        declared: Option<Operand<'a>>,
        points: Vec<Span>,
    ) -> Result<()> {
        self.defer_as(VarKind::Var, var, declared, points)
    }

    fn defer_as(
        &mut self,
        kind: VarKind,
        var: VarId,
        declared: Option<Operand<'a>>,
        points: Vec<Span>,
    ) -> Result<()> {
        let declared = declared.map(|declared| self.stabilise(declared)).transpose()?;
        if let Some(declared) = declared
            .as_ref()
            .filter(|declared| matches!(kind, VarKind::Var | VarKind::Const) && !self.is_generic(declared.ty))
        {
            self.set_owned_type(var, declared.ty)?;
        }
        if kind != VarKind::Param {
            self.emit(StmtKind::Declare(var));
        }
        let split = Split { var, kind, declared, scope: self.scope };
        self.splits.variables.insert(var);
        self.splits
            .points
            .extend(points.into_iter().map(|point| ((self.frame.function, point), split.clone())));
        Ok(())
    }

    pub fn try_split_initialization(
        &mut self,
        target: &'a ast::Expr<'a>,
        value: &'a ast::Expr<'a>,
    ) -> Result<bool> {
        let Some(split) = self.splits.points.get(&(self.frame.function, target.span)).cloned() else {
            return Ok(false);
        };
        let value = self.resolve_initializer(value)?;
        self.finish_split(split, value).map(|()| true)
    }

    fn split_at(&self, target: &Operand<'a>) -> Option<Split<'a>> {
        let Kind::Value(Expr { kind: ExprKind::Var(_), span, .. }, _) = target.kind else { return None };
        self.splits.points.get(&(self.frame.function, span)).cloned()
    }

    pub fn is_split_target(&self, target: &Operand<'a>) -> bool {
        self.split_at(target).is_some()
    }

    pub fn try_split_initialization_of(&mut self, target: &Operand<'a>, value: &Operand<'a>) -> Result<bool> {
        let Some(split) = self.split_at(target) else { return Ok(false) };
        self.finish_split(split, Initializer::Value(value.clone())).map(|()| true)
    }

    fn finish_split(&mut self, split: Split<'a>, value: Initializer<'a>) -> Result<()> {
        let Split { var, kind, declared, scope } = split;
        // Module-level variables end in the reverse order of their initialization.
        if let Some(module) = self.scopes[scope.index()].module.filter(|_| self.is_module_scope(scope)) {
            let variables = &mut self.module_mut(module).variables;
            variables.retain(|&other| other != var);
            variables.push(var);
        }
        let name = self.vars[var.index()].var.name;
        match (kind, value, declared) {
            (VarKind::Param | VarKind::Type, value, declared) => {
                let operand =
                    self.in_scope(scope, |this| this.static_value(kind, Some(var), name, declared, value))?;
                if let Entry::Operand(earlier) = &self.scopes[scope.index()].names[&name].entry
                    && (earlier.ty, earlier.constant()) != (operand.ty, operand.constant())
                {
                    return self.fail(format!(
                        "'{name}' is initialized differently in the branches of a run-time conditional"
                    ));
                }
                self.in_scope(scope, |this| this.bind(name, Entry::Operand(operand)));
                Ok(())
            }
            (VarKind::Ref | VarKind::ConstRef, Initializer::Value(target), declared) => {
                self.initialise_reference(var, declared, target)
            }
            (VarKind::Var, Initializer::Value(value), Some(declared))
                if self.is_only_assignable(&declared, &value)? =>
            {
                let default = self.default_value(declared)?;
                self.initialise_variable(var, default)?;
                let assignment = self.assign(self.var_operand(var), value)?;
                self.emit_discarded(assignment)
            }
            (_, value, declared) => {
                let value = self.first_value(name, declared, value)?;
                self.initialise_variable(var, value)
            }
        }
    }

    /// Whether a type can be assigned such a value, though it cannot be initialized with one.
    fn is_only_assignable(&mut self, declared: &Operand<'a>, value: &Operand<'a>) -> Result<bool> {
        if value.ty == declared.ty || self.is_generic(declared.ty) {
            return Ok(false);
        }
        Ok(self.speculate(|this| this.typed_initial_value(declared.clone(), value.clone()))?.is_none()
            && self
                .speculate(|this| {
                    this.default_value(declared.clone())
                        .and(this.assign(this.dummy(declared.ty), value.clone()))
                })?
                .is_some())
    }
}
