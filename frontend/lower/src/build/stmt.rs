//! Statements.

use chplvm_bytecode::Op;
use chplvm_sema::hir::{Block, Count, Expr, ExprKind, Limit, Stmt, StmtKind, VarId};
use smallvec::smallvec;

use super::arithmetic::less;
use super::expr::Value;
use super::place::{Place, Storage};
use super::scope::Action;
use super::{Builder, Context, with_stack};
use crate::ir::{BlockId, Exit, Operand};

/// The most entries in the table of a `Switch`.
const MAX_SWITCH_TABLE: u32 = 1 << 20;

impl<'p> Builder<'_, 'p> {
    pub fn block(&mut self, block: &'p [Stmt]) {
        self.scoped(|this| this.statements(block));
    }

    /// Lowers statements into the current scope.
    pub fn statements(&mut self, stmts: &'p [Stmt]) {
        for stmt in stmts {
            if !self.is_live() {
                break;
            }
            self.locate(stmt.span);
            with_stack(|| self.statement(stmt));
        }
    }

    fn statement(&mut self, stmt: &'p Stmt) {
        match &stmt.kind {
            StmtKind::Expr(expr) => self.scoped(|this| this.discard(expr)),
            StmtKind::Declare(var) => self.declare(*var),
            StmtKind::Init(var, value) => self.initialise(*var, value),
            StmtKind::Store(target, value) => self.scoped(|this| this.overwrite(target, value)),
            StmtKind::Deinit(place) => self.scoped(|this| this.deinit(place)),
            StmtKind::Block(block) => self.block(block),
            StmtKind::Sequence(stmts) => self.statements(stmts),
            StmtKind::Labelled(label, block) => {
                let (key, after) = ((self.context.expansion, *label), self.new_block());
                self.labels.insert(key, self.target(after));
                self.block(block);
                self.labels.remove(&key);
                self.enter(after);
            }
            StmtKind::Exit(label) => match self.labels.get(&(self.context.expansion, *label)) {
                Some(&target) => self.leave(target),
                None => self.malformed("a jump has no label around it"),
            },
            StmtKind::If(condition, then, otherwise) => {
                let starts = [self.new_block(), self.new_block()];
                self.test(condition, starts[0], starts[1]);
                self.alternatives(starts.into_iter().zip([then, otherwise]));
            }
            StmtKind::Switch { value, cases, default } => self.switch(value, cases, default),
            StmtKind::While(condition, body) => self.while_loop(condition.as_ref(), body),
            StmtKind::Count(count) => self.scoped(|this| this.count_loop(count)),
            StmtKind::For(each) => self.scoped(|this| this.for_loop(each, stmt.span)),
            StmtKind::Return(value) => self.return_stmt(value.as_ref()),
            StmtKind::Yield(value) => self.scoped(|this| this.yield_stmt(value)),
            StmtKind::Throw(error, on_error) => self.scoped(|this| {
                let error = this.scalar(error);
                this.locate(stmt.span);
                this.raise(error, *on_error);
            }),
            StmtKind::Try { body, error, handler } => self.try_stmt(body, *error, handler),
            StmtKind::Defer(block) => drop(self.add_cleanup(Action::Defer(block), false)),
            StmtKind::Spawn { group, moved, body } => {
                self.scoped(|this| this.spawn(group.as_ref(), moved, body))
            }
            StmtKind::Unreachable => self.finish(Exit::Unreachable),
        }
    }

    fn overwrite(&mut self, target: &'p Expr, value: &'p Expr) {
        let (place, layout) = (self.place(target), self.layout(target.ty));
        if matches!(value.kind, ExprKind::Zeroed | ExprKind::Uninit) {
            self.fill(&place, value);
        } else if layout.is_small {
            let scalars = self.scalars(value);
            self.write(&place, target.ty, &scalars);
        } else {
            // The value may read the place, so it is complete before any of it is stored.
            let (from, to) = (self.in_memory(value), self.address_of(&place));
            self.copy_bytes(to, from, &layout);
        }
    }

    fn deinit(&mut self, target: &'p Expr) {
        match (self.place(target), self.deinitialiser(target.ty)) {
            (_, None) => {}
            (place @ Place { storage: Storage::Values(..), is_fixed: true }, _) => {
                self.deinit_for_good(place, target.ty);
            }
            (place, Some(deinit)) => self.call_for_effect(deinit, Value::Place(place)),
        }
    }

    fn test(&mut self, condition: &'p Expr, yes: BlockId, no: BlockId) {
        self.leave_by_condition(condition, [self.target(yes), self.target(no)]);
    }

    /// Lowers the blocks that a branch chooses from, and continues after them.
    fn alternatives(&mut self, arms: impl Iterator<Item = (BlockId, &'p Block)>) {
        let after = self.new_block();
        for (start, block) in arms {
            if self.enter(start) {
                self.block(block);
                self.jump(after);
            }
        }
        self.enter(after);
    }

    fn switch(&mut self, value: &'p Expr, cases: &'p [(Vec<u32>, Block)], default: &'p Block) {
        let value = self.scoped(|this| this.scalar(value));
        let keys = cases.iter().flat_map(|(keys, _)| keys);
        let length = keys.max().map_or(0, |&key| key.saturating_add(1));
        if length > MAX_SWITCH_TABLE {
            return self.malformed("the constants of a switch are not small");
        }
        let otherwise = self.new_block();
        let mut targets = vec![otherwise; length as usize + 1];
        let mut arms = Vec::new();
        for (keys, block) in cases {
            let start = self.new_block();
            keys.iter().for_each(|&key| targets[key as usize] = start);
            arms.push((start, block));
        }
        self.finish(if length == 0 { Exit::Jump(otherwise) } else { Exit::Switch { value, targets } });
        self.alternatives(arms.into_iter().chain([(otherwise, default)]));
    }

    /// The condition is tested once on entry and then at the bottom, so an iteration takes one jump.
    fn while_loop(&mut self, condition: Option<&'p Expr>, body: &'p Block) {
        let (start, after) = (self.new_block(), self.new_block());
        if let Some(condition) = condition {
            self.test(condition, start, after);
        }
        self.enter(start);
        self.in_loop(|this, head| {
            this.block(body);
            match condition {
                Some(condition) => {
                    this.locate(condition.span);
                    this.test(condition, head, after);
                }
                None => this.jump(head),
            }
        });
        self.enter(after);
    }

    fn count_loop(&mut self, count: &'p Count) {
        let (line, scalar) = (self.line, self.scalar_type(self.var(count.var).ty));
        let (start, after, first) = (self.new_block(), self.new_block(), self.scalar(&count.first));
        // The counter runs in whole words until it equals `end`, which may therefore wrap around.
        let (end, step) = match &count.limit {
            Limit::Through(bound) | Limit::Before(bound) => {
                let (bound, is_inclusive) = (self.scalar(bound), matches!(count.limit, Limit::Through(_)));
                self.branch_comparing(less(scalar, is_inclusive), [first, bound], start, after);
                self.enter(start);
                (self.compute(Op::Add, bound, Operand::int(is_inclusive.into())), None)
            }
            Limit::Times { count, step } => {
                let (count, step) = (self.scalar(count), self.scalar(step));
                self.branch_if(count, start, after);
                self.enter(start);
                if step == Operand::ONE {
                    (self.compute(Op::Add, first, count), None)
                } else {
                    (count, Some(step))
                }
            }
        };
        let index = self.copy_to_new_reg(first);
        let counter = if step.is_some() { self.copy_to_new_reg(Operand::ZERO) } else { index };
        self.in_loop(|this, head| {
            this.body.counts.push(count.is_independent);
            this.scoped(|this| {
                let value = this.copy_to_new_reg(index.into());
                this.bind(count.var, Value::Scalars(smallvec![value.into()]));
                this.statements(&count.body);
            });
            let is_independent = this.body.counts.pop() == Some(true);
            this.line = line;
            if let Some(step) = step {
                let next = this.compute(Op::Add, index.into(), step);
                this.assign(index, next);
            }
            this.finish(Exit::Loop { counter, end, targets: [head, after], is_independent });
        });
        self.enter(after);
    }

    fn try_stmt(&mut self, body: &'p Block, error: VarId, handling: &'p Block) {
        let (handler, after) = (self.new_handler(), self.new_block());
        self.with_context(Context { handler: Some(handler), ..self.context }, |this| this.block(body));
        self.jump(after);
        if self.enter(handler.target.block) {
            self.scoped(|this| {
                let value = this.copy_to_new_reg(handler.error.into());
                this.bind(error, Value::Scalars(smallvec![value.into()]));
                this.statements(handling);
            });
        }
        self.enter(after);
    }
}
