//! Builds the graph of one routine from the typed tree.
//!
//! Inline calls and iterators are *expanded* in place. A function can be expanded within its own
//! arguments or loop body, so variables and labels belong to an [`Expansion`]. The body of a `Spawn`
//! is built as a [`Body`] of its own while its parent waits.
//!
//! Small values start in registers. If one turns out to need an address, its [`Origin`] is noted
//! and the routine is built again.

mod arithmetic;
mod call;
mod expr;
mod flow;
mod iterate;
mod place;
mod routine;
mod scope;
mod stmt;
mod task;
mod variable;

use std::rc::Rc;

use chplvm_bytecode::LocationId;
use chplvm_sema::hir::{FnId, Function, Label, Program, Ty, Var, VarId};
use chplvm_syntax::{Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use self::expr::{Value, Wanted};
use self::flow::Body;
use self::iterate::Consumer;
use self::place::Origin;
pub use self::routine::{function, iterator};
use self::scope::{Handler, Target};
use self::variable::Bindings;
use crate::ir::{self, BlockId, Exit, Operand};
use crate::layout::{Closure, Layout, Layouts};
use crate::survey::Survey;
use crate::tables::Tables;

/// What lasts from one routine to the next.
pub struct Shared<'p> {
    program: &'p Program,
    survey: Survey,
    layouts: Layouts<'p>,
    in_memory: FxHashSet<Origin>,
    pub tables: Tables<'p>,
    pub tasks: Vec<ir::Function>,
}

impl<'p> Shared<'p> {
    pub fn new(program: &'p Program, tables: Tables<'p>) -> Shared<'p> {
        Shared {
            program,
            survey: Survey::new(program),
            layouts: Layouts::new(program),
            in_memory: FxHashSet::default(),
            tables,
            tasks: Vec::new(),
        }
    }
}

/// A position in [`Builder::expansions`].
type ExpansionId = usize;

/// One copy of a function's body. The routine being built is the first.
struct Expansion<'p> {
    function: FnId,
    caller: Option<ExpansionId>,
    /// For inlined library code, the line that all of it carries.
    line: Option<LocationId>,
    /// The user's line is the routine's hidden argument.
    has_hidden_location: bool,
    wanted: Wanted,
    /// Where a `Return` goes.
    exit: Target,
    /// What each `Return` gave, and the block in which it did.
    returns: Vec<(BlockId, Value)>,
    consumer: Consumer<'p>,
}

/// The function whose statements are being lowered, which changes at each call and yield.
#[derive(Clone, Copy)]
struct Context {
    expansion: ExpansionId,
    handler: Option<Handler>,
    /// How many times this code is repeated for the sake of iterators with several yields.
    copies: usize,
}

struct Builder<'s, 'p> {
    shared: &'s mut Shared<'p>,
    program: &'p Program,
    body: Body<'p>,
    /// The bodies that wait at a `Spawn`, outermost first.
    parents: Vec<Body<'p>>,
    expansions: Vec<Expansion<'p>>,
    context: Context,
    bindings: Bindings,
    labels: FxHashMap<(ExpansionId, Label), Target>,
    line: LocationId,
    /// The latest position outside inlined library code, for errors.
    span: Span,
    error: Option<Diagnostic>,
}

impl<'s, 'p> Builder<'s, 'p> {
    fn new(shared: &'s mut Shared<'p>, function: &Function) -> Builder<'s, 'p> {
        let line = shared.tables.location(function.span);
        Builder {
            program: shared.program,
            shared,
            body: Body::new(function.name.clone(), function.span, line),
            parents: Vec::new(),
            expansions: Vec::new(),
            context: Context { expansion: 0, handler: None, copies: 1 },
            bindings: Bindings::default(),
            labels: FxHashMap::default(),
            line,
            span: function.span,
            error: None,
        }
    }

    fn function(&self, id: FnId) -> &'p Function {
        &self.program.functions[id.index()]
    }

    fn var(&self, id: VarId) -> &'p Var {
        &self.program.vars[id.index()]
    }

    fn layout(&mut self, ty: Ty) -> Rc<Layout> {
        self.shared.layouts.of(ty)
    }

    fn closure(&mut self, function: FnId) -> Rc<Closure> {
        self.shared.layouts.closure(function, &self.shared.survey)
    }

    fn expansion(&self) -> &Expansion<'p> {
        &self.expansions[self.context.expansion]
    }

    /// The current expansion, and those that called it.
    fn callers(&self) -> impl Iterator<Item = ExpansionId> {
        std::iter::successors(Some(self.context.expansion), |&id| self.expansions[id].caller)
    }

    /// How many `Spawn`s are around the current point.
    fn level(&self) -> usize {
        self.parents.len()
    }

    fn with_context<T>(&mut self, context: Context, lower: impl FnOnce(&mut Self) -> T) -> T {
        let outer = (std::mem::replace(&mut self.context, context), self.line);
        let result = lower(self);
        (self.context, self.line) = outer;
        result
    }

    /// Gives the instructions that follow the line of this span, unless they are inlined library code.
    fn locate(&mut self, span: Span) {
        self.line = match self.expansion().line {
            Some(line) => line,
            None => {
                self.span = span;
                self.shared.tables.location(span)
            }
        };
    }

    /// The line of user code that is running, as an integer.
    fn user_location(&mut self) -> Operand {
        if self.expansion().has_hidden_location {
            self.hidden_location()
        } else {
            Operand::int(self.line.0.into())
        }
    }

    /// Notes an error, of which the first is reported, and gives up the current path.
    fn fail(&mut self, message: impl Into<String>) {
        if self.is_live() {
            self.error.get_or_insert_with(|| Diagnostic::error(self.span, message));
            self.finish(Exit::Unreachable);
        }
    }

    /// Reports a tree that breaks its contract.
    fn malformed(&mut self, fault: &str) {
        let function = self.function(self.expansion().function);
        self.fail(format!("internal error while lowering '{}': {fault}", function.name));
    }
}

/// Runs a step of the recursion over the tree, whose depth the program decides.
fn with_stack<T>(step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 2 << 20, step)
}
