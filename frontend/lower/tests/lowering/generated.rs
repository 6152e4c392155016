//! Compares the bytecode of random programs with a direct reading of their trees.

use std::collections::HashMap;

use chplvm_sema::hir::{
    BinaryOp, Block, Call, Expr, ExprKind, FnId, Label, Limit, Program, Stmt, StmtKind, VarId,
};

use crate::tree::*;

#[test]
fn random_programs_do_what_their_trees_say() {
    for seed in 1..=400 {
        let mut generator = Generator {
            tree: Tree::new(),
            seed,
            functions: Vec::new(),
            iterators: Vec::new(),
            labels: 0,
            calls_left: 0,
        };
        let main = generator.program();
        let mut reader = Reader { program: &generator.tree.program, trace: Vec::new(), cells: Vec::new() };
        reader.block(&main, &mut Frame::default(), &mut |_, _| Ok(())).unwrap();
        let expected = reader.trace;
        let program = generator.tree.lower(main).unwrap();
        assert!(run(program.clone()) == expected, "seed {seed}:\n{program}");
    }
}

struct Generator {
    tree: Tree,
    seed: u64,
    /// Each takes a `ref` and a value, and may throw.
    functions: Vec<FnId>,
    iterators: Vec<FnId>,
    labels: u32,
    /// Expansions multiply, so each function makes only a few calls.
    calls_left: u32,
}

/// What a statement may mention.
#[derive(Clone, Default)]
struct Reach {
    variables: Vec<Expr>,
    constants: Vec<Expr>,
    labels: Vec<Label>,
    may_return: bool,
    may_yield: bool,
}

impl Generator {
    fn below(&mut self, bound: usize) -> usize {
        self.seed = self.seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.seed >> 33) as usize % bound
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }

    fn program(&mut self) -> Block {
        let deinit = self.tree.program.types[RESOURCE.index()].deinit.unwrap();
        self.tree.edit(deinit).is_inline = self.below(2) == 0;
        for index in 0..4 {
            let (id, is_iterator) = (self.tree.function(INT, |_, _| Vec::new()), index % 2 == 1);
            let entry = self.tree.switch_to(id);
            self.calls_left = 1;
            let (variables, constants) = (vec![self.tree.ref_formal(INT)], vec![self.tree.formal(INT)]);
            let reach =
                Reach { variables, constants, labels: Vec::new(), may_return: true, may_yield: is_iterator };
            let mut body = self.block(reach.clone(), 2);
            body.push(if is_iterator { give(self.number(&reach, 1)) } else { ret(self.number(&reach, 2)) });
            let is_inline = self.below(3) > 0;
            let function = self.tree.edit(id);
            (function.body, function.throws) = (body, true);
            (function.is_inline, function.is_iterator) = (is_inline, is_iterator);
            self.tree.switch_to(entry);
            if is_iterator { self.iterators.push(id) } else { self.functions.push(id) }
        }
        let variables: Vec<_> = (0..3).map(|_| self.tree.var(INT)).collect();
        let mut main: Block = variables.iter().map(|var| init(var, int(self.below(5) as i64))).collect();
        for _ in 0..2 {
            self.calls_left = 2;
            let body = self.block(
                Reach { variables: variables.clone(), constants: vec![int(2)], ..Reach::default() },
                2,
            );
            main.push(catching(&mut self.tree, body));
        }
        main.extend(variables.iter().map(trace));
        main
    }

    fn call(&mut self, callee: FnId, reach: &Reach) -> Call {
        self.calls_left = self.calls_left.saturating_sub(1);
        call(callee, [self.pick(&reach.variables), self.number(reach, 1)])
    }

    fn number(&mut self, reach: &Reach, depth: u32) -> Expr {
        match self.below(if depth == 0 { 4 } else { 10 }) {
            0 => int(self.below(4) as i64),
            1 => self.pick(&reach.constants),
            2 | 3 => self.pick(&reach.variables),
            4 => field(temp(resource(self.number(reach, depth - 1))), 0),
            5 => choose(
                self.condition(reach, depth - 1),
                self.number(reach, depth - 1),
                self.number(reach, depth - 1),
            ),
            6 if !self.functions.is_empty() && self.calls_left > 0 && self.below(4) == 0 => {
                let callee = self.pick(&self.functions.clone());
                expr(ExprKind::Call { call: self.call(callee, reach), is_place: false }, INT)
            }
            7 => after(
                vec![store(self.pick(&reach.variables), self.number(reach, 0))],
                self.number(reach, depth - 1),
            ),
            _ => {
                let op = self.pick(&[BinaryOp::Add, BinaryOp::Sub, BinaryOp::Xor]);
                binary(op, self.number(reach, depth - 1), self.number(reach, depth - 1))
            }
        }
    }

    fn condition(&mut self, reach: &Reach, depth: u32) -> Expr {
        match self.below(if depth == 0 { 2 } else { 4 }) {
            0 => less(self.number(reach, depth), self.number(reach, depth)),
            1 => equal(binary(BinaryOp::And, self.number(reach, depth), int(1)), int(0)),
            kind => {
                let connective = if kind == 2 { ExprKind::And } else { ExprKind::Or };
                expr(
                    connective(
                        self.condition(reach, depth - 1).boxed(),
                        self.condition(reach, depth).boxed(),
                    ),
                    BOOL,
                )
            }
        }
    }

    fn block(&mut self, mut reach: Reach, depth: u32) -> Block {
        let statement = |_| {
            if depth > 0 && self.below(2) == 0 {
                self.nest(&reach, depth - 1)
            } else {
                self.simple(&mut reach)
            }
        };
        (0..4).map(statement).collect()
    }

    fn simple(&mut self, reach: &mut Reach) -> Stmt {
        let (number, condition) = (self.number(reach, 2), self.condition(reach, 1));
        match self.below(12) {
            0 | 1 => {
                let is_variable = self.below(2) == 0;
                let var = self.tree.var_with(INT, |var| var.is_fixed = !is_variable);
                if is_variable { &mut reach.variables } else { &mut reach.constants }.push(var.clone());
                init(&var, number)
            }
            2 => {
                let owner = self.tree.var(RESOURCE);
                stmt(StmtKind::Sequence(vec![
                    declare(&owner),
                    when(condition, vec![init(&owner, resource(number))]),
                ]))
            }
            3 => {
                let (owner, heir) = (self.tree.var(RESOURCE), self.tree.constant(RESOURCE));
                let bequest = when(condition, vec![init(&heir, moved(&owner))]);
                stmt(StmtKind::Sequence(vec![init(&owner, resource(number)), bequest]))
            }
            4 => defer(vec![trace(self.pick(&reach.variables))]),
            5 if !reach.labels.is_empty() => {
                when(condition, vec![stmt(StmtKind::Exit(self.pick(&reach.labels)))])
            }
            6 if reach.may_yield => when(condition, vec![stmt(StmtKind::Return(None))]),
            6 if reach.may_return => when(condition, vec![ret(number)]),
            7 if self.below(2) == 0 => when(condition, vec![throw(77)]),
            8 | 9 if reach.may_yield => give(number),
            8 => trace(number),
            _ => store(self.pick(&reach.variables), number),
        }
    }

    fn nest(&mut self, reach: &Reach, depth: u32) -> Stmt {
        let (mut inner, index) = (reach.clone(), self.tree.constant(INT));
        match self.below(7) {
            0 => stmt(StmtKind::If(
                self.condition(reach, 2),
                self.block(inner.clone(), depth),
                self.block(inner, depth),
            )),
            1 => {
                self.labels += 1;
                let label = Label(self.labels);
                inner.labels.push(label);
                stmt(StmtKind::Labelled(label, self.block(inner, depth)))
            }
            2 => {
                let body = self.block(inner, depth);
                catching(&mut self.tree, body)
            }
            3 | 5 if !self.iterators.is_empty() && self.calls_left > 0 => {
                let iterator = self.pick(&self.iterators.clone());
                inner.constants.push(index.clone());
                let (call, mut body) = (self.call(iterator, reach), self.block(inner, depth));
                if self.below(2) == 0 {
                    // Too large a body to repeat, so that the iterator is resumed.
                    body.push(when(less(int(1), int(0)), vec![stmt(StmtKind::Sequence(Vec::new())); 1500]));
                }
                each(&index, call, body)
            }
            4 => {
                let rounds = self.tree.var(INT);
                let mut body = self.block(inner, depth);
                body.push(store(&rounds, add(&rounds, int(1))));
                let condition = expr(
                    ExprKind::And(less(&rounds, int(2)).boxed(), self.condition(reach, 1).boxed()),
                    BOOL,
                );
                stmt(StmtKind::Block(vec![
                    init(&rounds, int(0)),
                    stmt(StmtKind::While(Some(condition), body)),
                ]))
            }
            _ => {
                inner.constants.push(index.clone());
                let last = binary(BinaryOp::And, self.number(reach, 0), int(3));
                count(id(&index), int(1), Limit::Through(last), self.block(inner, depth))
            }
        }
    }
}

/// Why a statement did not complete.
#[derive(Debug)]
enum Jump {
    Exit(Label),
    Return(i64),
    Error(i64),
    /// A jump from the body of a loop, on its way through the loop's iterator.
    Body(Box<Jump>),
}

enum Ending<'p> {
    Variable(VarId),
    Temporary(i64),
    Deferred(&'p Block),
}

#[derive(Default)]
struct Frame<'p> {
    cells: HashMap<VarId, usize>,
    /// The resources that are declared, and whether each now has a value.
    owns: HashMap<VarId, bool>,
    scopes: Vec<Vec<Ending<'p>>>,
}

type Outcome<T = ()> = Result<T, Jump>;
type Body<'b, 'p> = &'b mut dyn FnMut(&mut Reader<'p>, i64) -> Outcome;

/// Runs the trees that [`Generator`] makes, in which every value is one integer.
struct Reader<'p> {
    program: &'p Program,
    trace: Vec<i64>,
    cells: Vec<i64>,
}

impl<'p> Reader<'p> {
    fn scoped<T>(
        &mut self,
        frame: &mut Frame<'p>,
        run: impl FnOnce(&mut Self, &mut Frame<'p>) -> Outcome<T>,
    ) -> Outcome<T> {
        frame.scopes.push(Vec::new());
        let outcome = run(self, frame);
        for ending in frame.scopes.pop().unwrap().into_iter().rev() {
            match ending {
                Ending::Variable(var) if frame.owns.remove(&var) == Some(true) => {
                    self.trace.push(self.cells[frame.cells[&var]].wrapping_neg());
                }
                Ending::Variable(_) => {}
                Ending::Temporary(number) => self.trace.push(number.wrapping_neg()),
                Ending::Deferred(block) => self.block(block, frame, &mut |_, _| Ok(()))?,
            }
        }
        outcome
    }

    fn block(&mut self, block: &'p [Stmt], frame: &mut Frame<'p>, body: Body<'_, 'p>) -> Outcome {
        self.scoped(frame, |this, frame| block.iter().try_for_each(|stmt| this.stmt(stmt, frame, body)))
    }

    fn bind(&mut self, var: VarId, value: i64, frame: &mut Frame<'p>) {
        frame.cells.insert(var, self.cells.len());
        self.cells.push(value);
    }

    fn full(&mut self, expr: &'p Expr, frame: &mut Frame<'p>) -> Outcome<i64> {
        self.scoped(frame, |this, frame| this.value(expr, frame))
    }

    fn stmt(&mut self, stmt: &'p Stmt, frame: &mut Frame<'p>, body: Body<'_, 'p>) -> Outcome {
        match &stmt.kind {
            StmtKind::Expr(expr) => drop(self.full(expr, frame)?),
            StmtKind::Declare(var) => {
                frame.owns.insert(*var, false);
                frame.scopes.last_mut().unwrap().push(Ending::Variable(*var));
            }
            StmtKind::Init(var, expr) => {
                let value = self.value(expr, frame)?;
                self.bind(*var, value, frame);
                if expr.ty == RESOURCE && frame.owns.insert(*var, true).is_none() {
                    frame.scopes.last_mut().unwrap().push(Ending::Variable(*var));
                }
            }
            StmtKind::Store(place, expr) => self.scoped(frame, |this, frame| {
                let value = this.value(expr, frame)?;
                this.cells[frame.cells[&id(place)]] = value;
                Ok(())
            })?,
            StmtKind::Block(block) => self.block(block, frame, body)?,
            StmtKind::Sequence(stmts) => stmts.iter().try_for_each(|stmt| self.stmt(stmt, frame, body))?,
            StmtKind::Labelled(label, block) => match self.block(block, frame, body) {
                Err(Jump::Exit(exited)) if exited == *label => {}
                outcome => outcome?,
            },
            StmtKind::Exit(label) => return Err(Jump::Exit(*label)),
            StmtKind::If(condition, then, otherwise) => {
                let chosen = if self.full(condition, frame)? != 0 { then } else { otherwise };
                self.block(chosen, frame, body)?;
            }
            StmtKind::Return(None) => return Err(Jump::Return(0)),
            StmtKind::Return(Some(expr)) => return Err(Jump::Return(self.full(expr, frame)?)),
            StmtKind::Throw(expr, _) => return Err(Jump::Error(self.full(expr, frame)?)),
            StmtKind::Yield(expr) => self.scoped(frame, |this, frame| {
                let value = this.value(expr, frame)?;
                body(this, value).map_err(|jump| Jump::Body(Box::new(jump)))
            })?,
            StmtKind::Try { body: guarded, error, handler } => match self.block(guarded, frame, body) {
                Err(Jump::Error(value)) => {
                    self.bind(*error, value, frame);
                    self.block(handler, frame, body)?;
                }
                outcome => outcome?,
            },
            StmtKind::Defer(block) => frame.scopes.last_mut().unwrap().push(Ending::Deferred(block)),
            looping => self.scoped(frame, |this, frame| this.repeat(looping, frame, body))?,
        }
        Ok(())
    }

    fn repeat(&mut self, looping: &'p StmtKind, frame: &mut Frame<'p>, body: Body<'_, 'p>) -> Outcome {
        match looping {
            StmtKind::While(Some(condition), block) => {
                while self.full(condition, frame)? != 0 {
                    self.block(block, frame, body)?;
                }
            }
            StmtKind::Count(count) => {
                let Limit::Through(last) = &count.limit else { unreachable!() };
                for index in self.value(&count.first, frame)?..=self.value(last, frame)? {
                    self.bind(count.var, index, frame);
                    self.block(&count.body, frame, body)?;
                }
            }
            StmtKind::For(each) => {
                let source = &each.sources[0];
                let callee = self.arguments(&source.call, frame)?;
                self.enter(source.call.callee, callee, &mut |this, value| {
                    this.bind(source.var, value, frame);
                    this.block(&each.body, frame, body)
                })?;
            }
            other => unreachable!("{other:?}"),
        }
        Ok(())
    }

    fn arguments(&mut self, call: &'p Call, frame: &mut Frame<'p>) -> Outcome<Frame<'p>> {
        let (formals, mut callee) = (&self.program.functions[call.callee.index()].formals, Frame::default());
        callee.cells.insert(formals[0], frame.cells[&id(&call.args[0])]);
        let value = self.value(&call.args[1], frame)?;
        self.bind(formals[1], value, &mut callee);
        Ok(callee)
    }

    fn enter(&mut self, function: FnId, mut frame: Frame<'p>, body: Body<'_, 'p>) -> Outcome<i64> {
        match self.block(&self.program.functions[function.index()].body, &mut frame, body) {
            Ok(()) => Ok(0),
            Err(Jump::Return(value)) => Ok(value),
            Err(Jump::Body(jump)) => Err(*jump),
            Err(error) => Err(error),
        }
    }

    fn value(&mut self, expr: &'p Expr, frame: &mut Frame<'p>) -> Outcome<i64> {
        Ok(match &expr.kind {
            ExprKind::Int(bits) => *bits as i64,
            ExprKind::Var(var) => self.cells[frame.cells[var]],
            ExprKind::Move(var) => {
                frame.owns.insert(*var, false);
                self.cells[frame.cells[var]]
            }
            ExprKind::Field(inner, _) | ExprKind::Reinterpret(inner) => self.value(inner, frame)?,
            ExprKind::Struct(fields) => self.value(&fields[0], frame)?,
            ExprKind::Temp(inner) => {
                let number = self.value(inner, frame)?;
                frame.scopes.last_mut().unwrap().push(Ending::Temporary(number));
                number
            }
            ExprKind::Binary(op, left, right) => {
                match (op, self.value(left, frame)?, self.value(right, frame)?) {
                    (BinaryOp::Add, left, right) => left.wrapping_add(right),
                    (BinaryOp::Sub, left, right) => left.wrapping_sub(right),
                    (BinaryOp::Xor, left, right) => left ^ right,
                    (BinaryOp::And, left, right) => left & right,
                    (BinaryOp::Lt, left, right) => (left < right).into(),
                    (_, left, right) => (left == right).into(),
                }
            }
            ExprKind::And(left, right) => {
                (self.value(left, frame)? != 0 && self.value(right, frame)? != 0).into()
            }
            ExprKind::Or(left, right) => {
                (self.value(left, frame)? != 0 || self.value(right, frame)? != 0).into()
            }
            ExprKind::If { condition, then, otherwise, .. } => {
                let chosen = if self.value(condition, frame)? != 0 { then } else { otherwise };
                self.value(chosen, frame)?
            }
            ExprKind::After(stmts, value) => {
                stmts.iter().try_for_each(|stmt| self.stmt(stmt, frame, &mut |_, _| Ok(())))?;
                self.value(value, frame)?
            }
            ExprKind::Call { call, .. } => {
                let callee = self.arguments(call, frame)?;
                self.enter(call.callee, callee, &mut |_, _| Ok(()))?
            }
            ExprKind::Native(_, args) => {
                let value = self.value(&args[0], frame)?;
                self.trace.push(value);
                0
            }
            other => unreachable!("{other:?}"),
        })
    }
}
