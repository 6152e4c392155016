//! Loops over iterators. The first is expanded around the body if it can be, and the rest are resumed.

use std::rc::Rc;

use chplvm_bytecode::{LocationId, RegClass};
use chplvm_sema::hir::{Expr, FnId, For, Source, Stmt};
use chplvm_syntax::Span;

use super::call::Arguments;
use super::expr::{Value, Wanted};
use super::scope::Action;
use super::{Builder, Context};
use crate::ir::{Address, BlockId, Callee, Operand, Reg, Routine};
use crate::survey::measure;

/// The most tree nodes that the copies of a loop's body may come to.
const MAX_REPEATED_NODES: usize = 3_000;

/// What receives the values that an expansion yields.
#[derive(Clone)]
pub enum Consumer<'p> {
    /// It is not an iterator.
    None,
    Loop(Rc<Loop<'p>>),
    /// The routine is the iterator, and suspends.
    Caller {
        form: Wanted,
        is_abandoned: Reg,
    },
}

pub struct Loop<'p> {
    pub each: &'p For,
    pub context: Context,
    line: LocationId,
    level: usize,
    /// How many `Count`s are around it.
    outer_counts: usize,
    /// How many yields its first iterator has.
    yields: usize,
    /// The sources after the first.
    followers: Vec<Running<'p>>,
}

/// An iterator that has been started.
#[derive(Clone, Copy)]
pub struct Cursor {
    iterator: FnId,
    state: Operand,
}

struct Running<'p> {
    source: &'p Source,
    cursor: Cursor,
    /// Says whether the state is yet to be freed.
    flag: Option<Reg>,
    /// Where it yields big values.
    result: Option<Address>,
}

impl<'p> Builder<'_, 'p> {
    pub fn for_loop(&mut self, each: &'p For, span: Span) {
        let Some(first) = each.sources.first() else { return self.malformed("a loop has no source") };
        let arguments: Vec<_> = each.sources.iter().map(|source| self.arguments(&source.call)).collect();
        self.statements(&each.per_task);
        self.locate(span);
        let mut arguments = arguments.into_iter();
        let (true, Some(first_arguments)) = (self.is_live(), arguments.next()) else { return };
        let yields = self.shared.survey.yields(self.program, first.call.callee);
        let expands = if yields.is_in_task {
            !self.is_expanding(first.call.callee)
        } else {
            self.may_expand(first.call.callee) && self.may_repeat(each, yields.count)
        };
        let leader = if expands { Err(first_arguments) } else { Ok(self.start(first, first_arguments)) };
        let followers = each.sources[1..].iter().zip(arguments);
        let followers = followers.map(|(source, arguments)| self.start(source, arguments)).collect();
        let own = Rc::new(Loop {
            each,
            context: self.context,
            line: self.line,
            level: self.level(),
            outer_counts: self.body.counts.len(),
            yields: yields.count,
            followers,
        });
        match leader {
            Ok(leader) => self.drive(&leader, &own),
            Err(arguments) => {
                let consumer = Consumer::Loop(own.clone());
                self.expand(first.call.callee, arguments, first.call.on_error, Wanted::Scalars, consumer);
            }
        }
        self.line = own.line;
        for follower in own.followers.iter().filter(|follower| !follower.source.is_unbounded) {
            let (left_over, ended) = (self.new_block(), self.new_block());
            self.advance(follower, ended);
            self.in_cold_block(left_over, |this| this.block(&each.on_mismatch));
            self.enter(ended);
        }
    }

    /// Whether the loop's body is small enough to stand at each of some yields.
    fn may_repeat(&self, each: &'p For, yields: usize) -> bool {
        if yields <= 1 {
            return true;
        }
        let mut nodes = measure(&each.body).nodes;
        nodes += self.loops_fed_by(&each.body).iter().map(|fed| measure(&fed.each.body).nodes).sum::<usize>();
        nodes.saturating_mul(yields).saturating_mul(self.context.copies) <= MAX_REPEATED_NODES
    }

    /// The loops whose bodies run within these statements because of their yields, nearest first.
    pub fn loops_fed_by(&self, mut block: &'p [Stmt]) -> Vec<Rc<Loop<'p>>> {
        let (mut loops, mut expansion) = (Vec::new(), self.expansion());
        while let Consumer::Loop(fed) = &expansion.consumer
            && measure(block).yields > 0
        {
            loops.push(fed.clone());
            (block, expansion) = (&fed.each.body, &self.expansions[fed.context.expansion]);
        }
        loops
    }

    fn start(&mut self, source: &'p Source, arguments: Arguments) -> Running<'p> {
        let (id, iterator) = (source.call.callee, self.function(source.call.callee));
        if self.shared.survey.yields(self.program, id).is_in_task {
            self.fail(format!(
                "'{}' yields from within a task, so recursing through it or zippering it is not supported yet",
                iterator.name
            ));
        }
        let size = self.layout(iterator.result).size;
        let result = self.has_result_address(iterator).then(|| self.new_slot(size));
        let args = self.pass(id, result, arguments);
        let state = self.emit_call(Callee::Routine(Routine::Start(id)), args, &[RegClass::Int])[0];
        let cursor = Cursor { iterator: id, state };
        Running { source, cursor, flag: self.add_cleanup(Action::Abandon(cursor), true), result }
    }

    fn resume(&mut self, cursor: Cursor, abandons: bool) -> Vec<Operand> {
        let mut classes = self.result_classes(self.function(cursor.iterator));
        classes.insert(0, RegClass::Int);
        let args = vec![cursor.state, Operand::int(abandons.into())];
        self.emit_call(Callee::Routine(Routine::Resume(cursor.iterator)), args, &classes)
    }

    pub fn abandon(&mut self, cursor: Cursor) {
        self.resume(cursor, true);
    }

    /// Continues with the iterator's next value, or goes to `ended`.
    fn advance(&mut self, running: &Running, ended: BlockId) -> Value {
        let iterator = self.function(running.cursor.iterator);
        let mut results = self.resume(running.cursor, false);
        let (yielded, stopped) = (self.new_block(), self.new_block());
        self.branch_if(results[0], yielded, stopped);
        self.enter(stopped);
        running.flag.into_iter().for_each(|flag| self.set_flag(flag, false));
        if let Some(error) = results.pop_if(|_| iterator.throws) {
            self.check_error(error, running.source.call.on_error);
        }
        self.jump(ended);
        self.enter(yielded);
        self.received(iterator, &results[1..], running.result)
    }

    fn drive(&mut self, leader: &Running, own: &Loop<'p>) {
        let after = self.new_block();
        self.in_loop(|this, head| {
            let value = this.advance(leader, after);
            this.iteration(own, value);
            this.jump(head);
        });
        self.enter(after);
    }

    /// Lowers the loop's body for one value of its first source.
    fn iteration(&mut self, own: &Loop<'p>, value: Value) {
        self.scoped(|this| {
            this.line = own.line;
            this.bind(own.each.sources[0].var, value);
            if own.level != this.level() && !own.followers.is_empty() {
                return this
                    .fail("zippering an iterator that yields from within a task is not supported yet");
            }
            for follower in &own.followers {
                let (ended, matched) = (this.new_block(), this.new_block());
                let value = this.advance(follower, ended);
                this.jump(matched);
                this.in_cold_block(ended, |this| this.block(&own.each.on_mismatch));
                this.enter(matched);
                this.line = own.line;
                this.bind(follower.source.var, value);
            }
            this.statements(&own.each.body);
        });
    }

    pub fn yield_stmt(&mut self, value: &'p Expr) {
        match self.expansion().consumer.clone() {
            Consumer::None => self.malformed("a yield is outside any iterator"),
            Consumer::Loop(own) => {
                let iterator = self.function(self.expansion().function);
                let value =
                    self.argument(value, iterator.returns_ref && self.var(own.each.sources[0].var).is_ref);
                let outer_counts = if own.level == self.level() { own.outer_counts } else { 0 };
                if let Some(innermost) = self.body.counts[outer_counts..].last_mut() {
                    *innermost |= own.each.is_independent && own.followers.is_empty();
                }
                let context =
                    Context { copies: self.context.copies.saturating_mul(own.yields), ..own.context };
                self.with_context(context, |this| this.iteration(&own, value));
            }
            Consumer::Caller { .. } if self.level() > 0 => {
                self.fail("resuming an iterator that yields from within a task is not supported yet");
            }
            Consumer::Caller { form, .. } => {
                let value = self.evaluate(value, form);
                let (results, alone) = (self.results(Some(value), Operand::ZERO), self.new_block());
                self.enter(alone);
                let is_abandoned = self.emit_call(Callee::Suspend, results, &[RegClass::Int])[0];
                self.stop_if(is_abandoned);
            }
        }
    }

    pub fn stop_if_abandoned_at_start(&mut self) {
        if let Consumer::Caller { is_abandoned, .. } = self.expansion().consumer {
            self.stop_if(is_abandoned.into());
        }
    }

    fn stop_if(&mut self, is_abandoned: Operand) {
        let (stop, go_on) = (self.new_block(), self.new_block());
        self.branch_if(is_abandoned, stop, go_on);
        self.in_cold_block(stop, |this| this.return_stmt(None));
        self.enter(go_on);
    }
}
