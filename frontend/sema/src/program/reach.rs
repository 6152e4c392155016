//! Finds the functions and types that the program can reach, and completes those that depend on
//! all the rest: deinitializers, dispatchers and class tests.

use crate::call::State;
use crate::common::*;
use crate::walk::{Node, NodeMut};

#[derive(Clone, Default)]
pub struct Reach {
    functions: FxHashSet<FnId>,
    /// The same functions, in the order in which they were found.
    pub found: Vec<FnId>,
    explored: usize,
    pub types: FxHashMap<Ty, hir::Repr>,
    pub classes: Vec<AggId>,
    pub dispatchers: Vec<Dispatcher>,
    pub uncaught: Option<FnId>,
    /// How many procedure values there were when their callers were last defined.
    proc_values: (usize, usize),
}

#[derive(Clone)]
pub struct Dispatcher {
    pub function: FnId,
    pub base: FnId,
    classes_seen: usize,
    pub overrides: Vec<(FnId, Vec<u32>)>,
}

impl Reach {
    pub fn add(&mut self, function: FnId) {
        if self.functions.insert(function) {
            self.found.push(function);
        }
    }

    pub fn contains(&self, function: FnId) -> bool {
        self.functions.contains(&function)
    }
}

/// What one function's body refers to.
#[derive(Default)]
struct Uses {
    callees: Vec<FnId>,
    vars: Vec<(VarId, Span)>,
    types: FxHashSet<Ty>,
    ended: Vec<(Ty, Span)>,
    copied: Vec<Ty>,
    throws: bool,
}

impl Uses {
    fn note(&mut self, node: &Node<'_>) {
        match node {
            Node::Expr(expr) => {
                self.types.insert(expr.ty);
                match &expr.kind {
                    ExprKind::Call { call, .. } => self.callees.push(call.callee),
                    ExprKind::FunctionNumber(function) => self.callees.push(*function),
                    ExprKind::Var(var) => self.vars.push((*var, expr.span)),
                    ExprKind::Temp(_) => self.ended.push((expr.ty, expr.span)),
                    ExprKind::Copy(_) => self.copied.push(expr.ty),
                    ExprKind::SizeOf(ty) | ExprKind::Offset(_, _, ty) => drop(self.types.insert(*ty)),
                    _ => {}
                }
            }
            Node::Stmt(stmt) => match &stmt.kind {
                StmtKind::Declare(var) | StmtKind::Init(var, _) | StmtKind::Try { error: var, .. } => {
                    self.vars.push((*var, stmt.span))
                }
                StmtKind::Deinit(place) => self.ended.push((place.ty, stmt.span)),
                StmtKind::Throw(..) => self.throws = true,
                StmtKind::For(each) => {
                    self.callees.extend(each.sources.iter().map(|source| source.call.callee));
                    self.vars.extend(each.sources.iter().map(|source| (source.var, stmt.span)));
                }
                _ => {}
            },
        }
    }
}

pub fn redirect(node: NodeMut<'_>, targets: &FxHashMap<FnId, FnId>) {
    let aim = |call: &mut hir::Call| call.callee = targets.get(&call.callee).copied().unwrap_or(call.callee);
    let node = match node {
        NodeMut::Expr(expr) => {
            if let ExprKind::Call { call, .. } = &mut expr.kind {
                aim(call);
            }
            NodeMut::Expr(expr)
        }
        NodeMut::Stmt(stmt) => {
            if let StmtKind::For(each) = &mut stmt.kind {
                each.sources.iter_mut().for_each(|source| aim(&mut source.call));
            }
            NodeMut::Stmt(stmt)
        }
    };
    node.for_each_child(&mut |child| redirect(child, targets));
}

impl Sema<'_> {
    /// Whether a non-nil object is of a class or of one of its subclasses.
    pub fn instance_test(&mut self, object: Expr, class: AggId) -> Result<Expr> {
        let known = self.instance_tests.iter().find(|test| test.0 == class).map(|test| test.1);
        let function = known.unwrap_or_else(|| {
            let function = self.new_function(format!("<is {}>", self.decl_of(class).ast.name));
            self.instances[function.index()].function.result = Ty::BOOL;
            self.instance_tests.push((class, function));
            function
        });
        let number = self.header_word(object, 0);
        self.call_expr(function, vec![number])
    }

    pub(super) fn explore(&mut self, reach: &mut Reach) -> Result<()> {
        let mut late = self.late_types();
        while reach.explored < reach.found.len() {
            while let Some(&function) = reach.found.get(reach.explored) {
                reach.explored += 1;
                self.check_late_types(&mut late)?;
                self.explore_function(function, reach)?;
            }
            self.bind_new_exports()?.into_iter().for_each(|binder| reach.add(binder));
            self.calls.is_finding_overrides = true;
            self.find_overrides(reach)?;
            self.calls.is_finding_overrides = false;
            let counts = (self.calls.proc_values.captured.len(), self.calls.proc_values.callers.len());
            if std::mem::replace(&mut reach.proc_values, counts) != counts {
                for (ty, _, function) in self.calls.proc_values.callers.clone() {
                    self.define_caller(ty, function)?;
                    self.explore_function(function, reach)?;
                }
            }
        }
        Ok(())
    }

    pub(super) fn explore_function(&mut self, function: FnId, reach: &mut Reach) -> Result<()> {
        let instance = &self.instances[function.index()];
        if let State::Failed(failure) = &instance.state {
            return Err(failure.clone());
        }
        if matches!(instance.state, State::Declared) && instance.matched.is_some() {
            self.at(instance.function.span, |this| this.require_resolved(function))?;
        }
        let instance = &self.instances[function.index()];
        if let Some(base) = instance.dispatches.filter(|_| matches!(instance.state, State::Declared)) {
            reach.add(base);
            reach.dispatchers.push(Dispatcher { function, base, classes_seen: 0, overrides: Vec::new() });
        }
        reach.classes.extend(instance.builds.filter(|class| !reach.classes.contains(class)));
        let mut uses = Uses::default();
        uses.types.insert(instance.function.result);
        uses.vars.extend(instance.function.formals.iter().map(|&formal| (formal, instance.function.span)));
        instance
            .function
            .body
            .iter()
            .for_each(|stmt| Node::Stmt(stmt).for_each_descendant(&mut |node| uses.note(node)));
        for &(var, span) in &uses.vars {
            let info = &self.vars[var.index()].var;
            uses.types.insert(info.ty);
            uses.ended.extend(info.owns.then_some((info.ty, span)));
            if info.owner.is_none() {
                uses.callees.extend(
                    self.modules.library_setup.iter().find(|setup| setup.0 == var).map(|setup| setup.1),
                );
            }
        }
        uses.callees.extend(uses.copied.iter().filter_map(|ty| self.lifecycles.copies.get(ty)));
        uses.callees.into_iter().for_each(|callee| reach.add(callee));
        for (ty, span) in uses.ended {
            if self.needs_deinit(ty)? {
                reach.add(self.at(span, |this| this.deinit_function(ty))?);
            }
        }
        if uses.throws && reach.uncaught.is_none() {
            let uncaught = self.uncaught_function()?;
            reach.uncaught = Some(uncaught);
            reach.add(uncaught);
        }
        uses.types.into_iter().try_for_each(|ty| self.lay_out(ty, reach))
    }

    pub(super) fn lay_out(&mut self, ty: Ty, reach: &mut Reach) -> Result<()> {
        if reach.types.contains_key(&ty) {
            return Ok(());
        }
        let repr = self.repr(ty)?;
        let fields = if let hir::Repr::Struct(fields) = &repr { fields.clone() } else { Vec::new() };
        reach.types.insert(ty, repr);
        fields.into_iter().try_for_each(|field| self.lay_out(field.ty, reach))
    }

    fn uncaught_function(&mut self) -> Result<FnId> {
        let (function, ty) = (self.new_function("<uncaught>".into()), self.error_type(Nilability::NonNil)?);
        let info = &mut self.instances[function.index()].function;
        (info.is_library, info.never_returns) = (true, true);
        self.define_function(function, |this| {
            let error = this.new_var(sym!("error"), ty, Access::Const);
            this.add_formal(error);
            this.emit_prelude_call(sym!("__uncaught"), vec![Operand::temporary(this.moved(error))])
        });
        self.check_defined(function).map(|()| function)
    }

    fn find_overrides(&mut self, reach: &mut Reach) -> Result<()> {
        for index in 0..reach.dispatchers.len() {
            while let Some(&class) = reach.classes.get(reach.dispatchers[index].classes_seen) {
                reach.dispatchers[index].classes_seen += 1;
                let Some(target) = self.override_for(reach.dispatchers[index].function, class)? else {
                    continue;
                };
                reach.add(target);
                let (number, overrides) =
                    (self.class_number(class) as u32, &mut reach.dispatchers[index].overrides);
                match overrides.iter_mut().find(|known| known.0 == target) {
                    Some(known) => known.1.push(number),
                    None => overrides.push((target, vec![number])),
                }
            }
        }
        Ok(())
    }

    /// Each class test's function, and the numbers of those among `classes` that pass it.
    pub(super) fn answer_instance_tests(&mut self, classes: &[AggId]) -> Result<Vec<(FnId, Vec<u32>)>> {
        let mut heirs: FxHashMap<_, Vec<(AggId, AggId)>> = FxHashMap::default();
        for &class in classes {
            for ancestor in self.lineage(class)? {
                heirs.entry(self.agg(ancestor).decl).or_default().push((ancestor, class));
            }
        }
        let mut answers = Vec::new();
        for (tested, function) in self.instance_tests.clone() {
            let mut numbers = Vec::new();
            for &(ancestor, class) in heirs.get(&self.agg(tested).decl).into_iter().flatten() {
                if matches!(self.agg_fits(tested, ancestor), Ok(true)) {
                    numbers.push(self.class_number(class) as u32);
                }
            }
            numbers.dedup();
            answers.push((function, numbers));
        }
        Ok(answers)
    }

    pub(super) fn define_instance_test(&mut self, function: FnId, numbers: Vec<u32>) {
        self.define_function(function, |this| {
            let number = this.new_var(sym!("number"), Ty::INT, Access::Const);
            this.add_formal(number);
            let answer = |value| {
                vec![Stmt {
                    kind: StmtKind::Return(Some(this.node(ExprKind::Int(value), Ty::BOOL))),
                    span: this.span,
                }]
            };
            let (cases, default) = (vec![(numbers, answer(1))], answer(0));
            this.emit(StmtKind::Switch { value: this.var_expr(number), cases, default });
            Ok(())
        });
    }

    pub(super) fn assemble(&mut self, mut reach: Reach, takes_arguments: bool) -> Result<hir::Program> {
        self.explore(&mut reach)?;
        self.check_functions(&reach.found);
        let mut direct = FxHashMap::default();
        for Dispatcher { function, base, overrides, .. } in std::mem::take(&mut reach.dispatchers) {
            if overrides.is_empty() {
                direct.insert(function, base);
            } else {
                self.define_dispatcher(function, base, overrides)?;
                self.explore_function(function, &mut reach)?;
            }
        }
        for (function, numbers) in self.answer_instance_tests(&reach.classes)? {
            self.define_instance_test(function, numbers);
        }
        [Ty::INT, Ty::BOOL].into_iter().try_for_each(|ty| self.lay_out(ty, &mut reach))?;
        for &function in &reach.found {
            let body = &mut self.instances[function.index()].function.body;
            body.iter_mut().for_each(|stmt| redirect(NodeMut::Stmt(stmt), &direct));
        }
        self.report_warnings(&reach.found);
        let functions = self.instances.drain(..).map(|instance| instance.function).collect();
        let vars = self.vars.drain(..).map(|info| info.var).collect();
        Ok(hir::Program { takes_arguments, ..self.program_of(functions, vars, reach.types, reach.uncaught) })
    }

    pub(super) fn report_warnings(&mut self, functions: &[FnId]) {
        let all = functions.iter().flat_map(|function| &self.instances[function.index()].warnings);
        let mut warnings: Vec<_> = all.filter(|warning| !self.belongs_to_caller(warning)).cloned().collect();
        warnings.sort_by_key(|warning| (warning.diagnostic.span.file, warning.diagnostic.span.start));
        warnings.into_iter().for_each(|warning| self.report(warning));
    }

    pub(super) fn program_of(
        &self,
        functions: Vec<hir::Function>,
        vars: Vec<hir::Var>,
        mut reprs: FxHashMap<Ty, hir::Repr>,
        uncaught: Option<FnId>,
    ) -> hir::Program {
        let type_info = |ty: Ty| hir::TypeInfo {
            repr: reprs.remove(&ty).unwrap_or(hir::Repr::Unit),
            copy: self.lifecycles.copies.get(&ty).copied(),
            deinit: self.lifecycles.deinits.get(&ty).copied(),
        };
        hir::Program {
            types: (0..self.types.count() as u32).map(Ty).map(type_info).collect(),
            functions,
            vars,
            entry: FnId(0),
            uncaught,
            configs: self.configs.clone(),
            takes_arguments: false,
            c: self.foreign.interface.clone(),
        }
    }
}
