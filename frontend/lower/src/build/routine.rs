//! Builds a whole routine: receives its parameters, lowers its body and returns its results.

use chplvm_bytecode::{RegClass, Regions};
use chplvm_sema::hir::{FnId, VarId};
use chplvm_syntax::Diagnostic;

use super::call::Arguments;
use super::expr::{Value, Wanted};
use super::iterate::Consumer;
use super::place::{Place, Scalars};
use super::{Builder, Expansion, Shared};
use crate::ir::{self, Address, Exit, Operand};

pub fn function(shared: &mut Shared, id: FnId) -> Result<ir::Function, Diagnostic> {
    settle(shared, id).map(|(function, _)| function)
}

/// An iterator that suspends at each yield, and the location to blame if its state cannot be allocated.
/// Its last parameter says whether it is abandoned before it starts.
pub fn iterator(shared: &mut Shared, id: FnId) -> Result<(ir::Function, Operand), Diagnostic> {
    settle(shared, id)
}

/// Builds a routine until an attempt finds nothing more that must be in memory.
fn settle(shared: &mut Shared, id: FnId) -> Result<(ir::Function, Operand), Diagnostic> {
    let function = &shared.program.functions[id.index()];
    loop {
        let (in_memory, tasks) = (shared.in_memory.len(), shared.tasks.len());
        let mut builder = Builder::new(shared, function);
        let location = builder.routine(id);
        let Builder { body, error, .. } = builder;
        if let Some(record) = shared.layouts.lacking {
            return Err(Diagnostic::error(
                record.span,
                format!("the layout of '{}' is not known", record.name),
            ));
        }
        if shared.layouts.has_overflowed {
            return Err(Diagnostic::error(function.span, "values of more than 2 GiB are not supported"));
        }
        if let Some(error) = error {
            return Err(error);
        }
        if shared.in_memory.len() == in_memory {
            return Ok((body.function, location));
        }
        shared.tasks.truncate(tasks);
    }
}

impl Builder<'_, '_> {
    fn routine(&mut self, id: FnId) -> Operand {
        let function = self.function(id);
        let result = self.has_result_address(function).then(|| self.address_param());
        let values = function.formals.iter().map(|&formal| self.formal_params(formal)).collect();
        let closure = (id != self.program.entry).then(|| {
            let closure = self.closure(id);
            self.params(closure.layout.classes())
        });
        self.body.location = self.takes_location(id).then(|| self.body.function.new_param(RegClass::Int));
        let location = self.body.location.map_or(Operand::int(self.line.0.into()), Operand::Reg);
        let form = match result {
            Some(address) => Wanted::Into(address),
            None if function.returns_ref => Wanted::Place,
            None => Wanted::Scalars,
        };
        let mut classes = self.result_classes(function);
        let (wanted, consumer) = if function.is_iterator {
            classes.insert(0, RegClass::Int);
            (
                Wanted::Scalars,
                Consumer::Caller { form, is_abandoned: self.body.function.new_param(RegClass::Int) },
            )
        } else {
            (form, Consumer::None)
        };
        self.body.function.results = classes;
        self.context.handler = function.throws.then(|| self.new_handler());
        let exit = self.new_block();
        self.expansions.push(Expansion {
            function: id,
            caller: None,
            line: None,
            has_hidden_location: self.body.location.is_some(),
            wanted,
            exit: self.target(exit),
            returns: Vec::new(),
            consumer,
        });
        let value = self.function_body(Arguments { values, closure });
        let value = (!function.is_iterator).then_some(value);
        let results = self.results(value, Operand::ZERO);
        self.finish(Exit::Return(results));
        if let Some(handler) = self.context.handler {
            self.in_cold_block(handler.target.block, |this| {
                let results = this.results(None, handler.error.into());
                this.finish(Exit::Return(results));
            });
        }
        location
    }

    fn params(&mut self, classes: impl Iterator<Item = RegClass>) -> Scalars {
        classes.map(|class| self.body.function.new_param(class).into()).collect()
    }

    fn address_param(&mut self) -> Address {
        Address::new(self.body.function.new_param(RegClass::Int), Regions::REFERENCE)
    }

    fn formal_params(&mut self, formal: VarId) -> Value {
        let formal = self.var(formal);
        if formal.is_ref {
            return Value::Place(Place::at(self.address_param()));
        }
        let layout = self.layout(formal.ty);
        if layout.is_small {
            Value::Scalars(self.params(layout.classes()))
        } else {
            Value::Stored(self.address_param())
        }
    }

    /// What the routine hands to its caller, with or without a value.
    pub fn results(&mut self, value: Option<Value>, error: Operand) -> Vec<Operand> {
        let function = self.function(self.expansions[0].function);
        let classes = self.body.function.results.clone();
        let mut results = Vec::from_iter(function.is_iterator.then(|| Operand::int(value.is_some().into())));
        match value {
            Some(Value::Scalars(scalars)) => results.extend(scalars),
            Some(Value::Place(place)) => results.push(self.pointer_to(&place)),
            Some(Value::Stored(_)) => {}
            None => {
                let unused = &classes[results.len()..classes.len() - usize::from(function.throws)];
                results.extend(unused.iter().map(|&class| Operand::Reg(self.undefined(class))));
            }
        }
        results.extend(function.throws.then_some(error));
        if !results.iter().map(|&result| self.body.function.class_of(result)).eq(classes) {
            self.malformed("a result has the wrong type");
        }
        results
    }
}
