//! Calls, made or expanded.
//!
//! A routine's parameters are, in order: the address for a big result, the formals, the leaves of its
//! closure, and the user's location if it is library code. A `ref` or a big value is one address, and a
//! small value is its leaves. The results are the address or the leaves, and then any error.

use chplvm_bytecode::{RegClass, Regions};
use chplvm_sema::hir::{Call, Expr, FnId, Function, OnError, Stmt, StmtKind};
use smallvec::{SmallVec, smallvec};

use super::expr::{Value, Wanted};
use super::iterate::Consumer;
use super::place::{Place, Scalars};
use super::{Builder, Context, Expansion, with_stack};
use crate::ir::{Address, Callee, Exit, Operand, Routine};

const MAX_INLINE_DEPTH: usize = 48;

/// Inline functions can multiply each other, so a routine with this many expansions gets no more.
const MAX_EXPANSIONS: usize = 50_000;

pub struct Arguments {
    pub values: SmallVec<[Value; 2]>,
    pub closure: Option<Scalars>,
}

impl Arguments {
    pub fn one(value: Value) -> Arguments {
        Arguments { values: smallvec![value], closure: None }
    }
}

impl<'p> Builder<'_, 'p> {
    pub fn arguments(&mut self, call: &'p Call) -> Arguments {
        let callee = self.function(call.callee);
        if callee.formals.len() != call.args.len() {
            self.malformed(&format!("'{}' is given the wrong number of arguments", callee.name));
        }
        let pairs = callee.formals.iter().zip(&call.args);
        let values = pairs.map(|(&formal, arg)| self.argument(arg, self.var(formal).is_ref)).collect();
        Arguments { values, closure: None }
    }

    pub fn call_for_effect(&mut self, callee: FnId, argument: Value) {
        let wanted = self.result_form(self.function(callee));
        self.call(callee, Arguments::one(argument), OnError::Halt, wanted);
    }

    fn result_form(&mut self, function: &Function) -> Wanted {
        if function.returns_ref { Wanted::Place } else { self.natural_form(function.result) }
    }

    pub fn call(&mut self, id: FnId, arguments: Arguments, on_error: OnError, wanted: Wanted) -> Value {
        let callee = self.function(id);
        if callee.is_iterator {
            self.malformed(&format!("the iterator '{}' is called outside a loop", callee.name));
        }
        if !self.is_live() {
            return Value::nothing();
        }
        if callee.is_inline && self.may_expand(id) {
            // The callee's scopes end before a place that it returns is read.
            let returned = if callee.returns_ref { Wanted::Place } else { wanted };
            let value = self.expand(id, arguments, on_error, returned, Consumer::None);
            return self.deliver(value, callee.result, wanted);
        }
        let result = match wanted {
            _ if !self.has_result_address(callee) => None,
            // The callee's stores would not say that they change a descriptor.
            Wanted::Into(to) if !to.regions.intersects(Regions::DESCRIPTOR) => Some(to),
            _ => {
                let size = self.layout(callee.result).size;
                Some(self.new_slot(size))
            }
        };
        let (args, classes) = (self.pass(id, result, arguments), self.result_classes(callee));
        let mut results = self.emit_call(Callee::Routine(Routine::Function(id)), args, &classes);
        if let Some(error) = results.pop_if(|_| callee.throws) {
            self.check_error(error, on_error);
        }
        if callee.never_returns {
            self.finish(Exit::Unreachable);
        }
        let value = match (self.received(callee, &results, result), wanted) {
            (Value::Stored(from), Wanted::Into(to)) if from != to => Value::Place(Place::at(from)),
            (value, _) => value,
        };
        self.deliver(value, callee.result, wanted)
    }

    pub fn is_expanding(&self, function: FnId) -> bool {
        self.callers().any(|expansion| self.expansions[expansion].function == function)
    }

    pub fn may_expand(&self, function: FnId) -> bool {
        !self.is_expanding(function)
            && self.callers().count() < MAX_INLINE_DEPTH
            && self.expansions.len() < MAX_EXPANSIONS
    }

    pub fn has_result_address(&mut self, function: &Function) -> bool {
        !function.returns_ref && !self.layout(function.result).is_small
    }

    pub fn takes_location(&self, function: FnId) -> bool {
        self.function(function).is_library && function != self.program.entry
    }

    pub fn result_classes(&mut self, function: &Function) -> Vec<RegClass> {
        let layout = self.layout(function.result);
        let mut classes = match (function.returns_ref, layout.is_small) {
            (true, _) => vec![RegClass::Int],
            (false, true) => layout.classes().collect(),
            (false, false) => Vec::new(),
        };
        classes.extend(function.throws.then_some(RegClass::Int));
        classes
    }

    /// What a routine returned or yielded, given its results without the error.
    pub fn received(&self, function: &Function, results: &[Operand], address: Option<Address>) -> Value {
        match address {
            Some(address) => Value::Stored(address),
            None if function.returns_ref => Value::Place(Place::behind(results[0])),
            None => Value::Scalars(results.into()),
        }
    }

    /// The operands for a routine's parameters.
    pub fn pass(&mut self, id: FnId, result: Option<Address>, arguments: Arguments) -> Vec<Operand> {
        let mut args: Vec<Operand> = result.map(|address| self.pointer(address)).into_iter().collect();
        for (&formal, value) in self.function(id).formals.iter().zip(arguments.values) {
            let formal = self.var(formal);
            let value = match value {
                Value::Place(place) if !formal.is_ref => self.fetch(&place, formal.ty),
                Value::Scalars(scalars) if formal.is_ref => Value::Stored(self.spill(&scalars, formal.ty)),
                value => value,
            };
            match value {
                Value::Place(place) => args.push(self.lend(&place, formal.ty)),
                Value::Stored(address) => args.push(self.pointer(address)),
                Value::Scalars(scalars) => args.extend(scalars),
            }
        }
        args.extend(arguments.closure.unwrap_or_else(|| self.capture(id)));
        if self.takes_location(id) {
            args.push(self.user_location());
        }
        args
    }

    /// Lowers a function's body in place of a call.
    pub fn expand(
        &mut self,
        id: FnId,
        arguments: Arguments,
        on_error: OnError,
        wanted: Wanted,
        consumer: Consumer<'p>,
    ) -> Value {
        let callee = self.function(id);
        // The callee's scopes end before its caller halts, just as when it is called.
        let halting = (callee.throws && on_error == OnError::Halt).then(|| self.new_handler());
        let handler = halting.or(self.context.handler.filter(|_| on_error == OnError::Propagate));
        let exit = self.new_block();
        self.expansions.push(Expansion {
            function: id,
            caller: Some(self.context.expansion),
            line: callee.is_library.then_some(self.line),
            has_hidden_location: callee.is_library && self.expansion().has_hidden_location,
            wanted,
            exit: self.target(exit),
            returns: Vec::new(),
            consumer,
        });
        let context = Context { expansion: self.expansions.len() - 1, handler, ..self.context };
        let value = with_stack(|| self.with_context(context, |this| this.function_body(arguments)));
        if let Some(halting) = halting {
            let after = self.new_block();
            self.jump(after);
            self.in_cold_block(halting.target.block, |this| this.raise(halting.error.into(), OnError::Halt));
            self.enter(after);
        }
        value
    }

    /// Lowers the function of the current expansion, and continues after it with its result.
    pub fn function_body(&mut self, arguments: Arguments) -> Value {
        let (own, id) = (self.context.expansion, self.expansion().function);
        let (function, wanted, exit) = (self.function(id), self.expansion().wanted, self.expansion().exit);
        let (last_value, stmts) = match function.body.split_last() {
            Some((Stmt { kind: StmtKind::Return(Some(value)), span }, stmts))
                if !matches!(wanted, Wanted::Branch(..)) && !function.is_iterator =>
            {
                (Some((value, *span)), stmts)
            }
            _ => (None, &function.body[..]),
        };
        let value = self.scoped(|this| {
            this.locate(function.span);
            arguments.closure.into_iter().for_each(|leaves| this.bind_captures(id, &leaves));
            function
                .formals
                .iter()
                .zip(arguments.values)
                .for_each(|(&formal, value)| this.bind(formal, value));
            this.stop_if_abandoned_at_start();
            this.statements(stmts);
            let Some((value, span)) = last_value else { return this.fall_off_end(function) };
            this.locate(span);
            this.evaluate(value, wanted)
        });
        let mut returns = std::mem::take(&mut self.expansions[own].returns);
        let value = if returns.is_empty() {
            value
        } else {
            returns.extend(self.body.current.map(|block| (block, value)));
            self.enter(exit.block);
            self.merge(returns)
        };
        if function.never_returns {
            self.finish(Exit::Unreachable);
        }
        value
    }

    fn fall_off_end(&mut self, function: &Function) -> Value {
        if !function.is_iterator && (function.returns_ref || self.layout(function.result).size > 0) {
            self.finish(Exit::Unreachable);
        }
        Value::nothing()
    }

    pub fn return_stmt(&mut self, value: Option<&'p Expr>) {
        let Expansion { function, wanted, exit, .. } = *self.expansion();
        if let (Some(condition), Wanted::Branch(yes, no)) = (value, wanted) {
            return self.leave_by_condition(condition, [self.beside(exit, yes), self.beside(exit, no)]);
        }
        self.scoped(|this| {
            let function = this.function(function);
            let value = match value {
                Some(value) if !function.is_iterator => this.evaluate(value, wanted),
                Some(value) => {
                    this.discard(value);
                    Value::nothing()
                }
                None => this.fall_off_end(function),
            };
            if let Some(block) = this.body.current {
                this.leave(exit);
                if this.error.is_none() {
                    this.expansions[this.context.expansion].returns.push((block, value));
                }
            }
        });
    }
}
