//! Appends instructions and blocks to the function being built.
//!
//! Code that no path reaches is dropped as it is made, so callers need not ask first.

use chplvm_bytecode::{LocationId, Op, RegClass};
use chplvm_syntax::Span;
use smallvec::SmallVec;

use super::Builder;
use super::scope::Scope;
use super::task::Captured;
use crate::fold;
use crate::ir::{BlockId, Callee, Exit, Function, Instr, Kind, Operand, Reg, Test};

/// The drop flags whose values are certain at some point.
type KnownFlags = SmallVec<[(Reg, bool); 4]>;

/// Forgetting older flags keeps the cost of a jump constant.
const MAX_KNOWN_FLAGS: usize = 16;

/// A function under construction: the routine itself, or one of its tasks.
pub struct Body<'p> {
    pub function: Function,
    /// `None` where no path leads.
    pub current: Option<BlockId>,
    /// For each block that some jump reaches, what all those jumps know.
    arrivals: Vec<Option<KnownFlags>>,
    known: KnownFlags,
    pub scopes: Vec<Scope<'p>>,
    /// What new blocks get as their [`crate::ir::Block::preheader`].
    pub preheader: Option<BlockId>,
    pub is_cold: bool,
    /// For each `Count` around the current point, whether its iterations may run in any order.
    pub counts: Vec<bool>,
    pub location: Option<Reg>,
    pub captured: Captured,
}

impl Body<'_> {
    /// The entry block is left free, for the code that unpacks captured variables.
    pub fn new(name: String, span: Span, line: LocationId) -> Self {
        let mut function = Function::new(name, span);
        let first = function.new_block();
        function.order.push(first);
        function.blocks[0].exit = Exit::Jump(first);
        function.blocks[0].line = line;
        Body {
            function,
            current: Some(first),
            arrivals: vec![None, None],
            known: KnownFlags::new(),
            scopes: Vec::new(),
            preheader: None,
            is_cold: false,
            counts: Vec::new(),
            location: None,
            captured: Captured::default(),
        }
    }
}

impl Builder<'_, '_> {
    pub fn is_live(&self) -> bool {
        self.body.current.is_some()
    }

    pub fn new_reg(&mut self, class: RegClass) -> Reg {
        self.body.function.new_reg(class)
    }

    pub fn emit(&mut self, kind: Kind) {
        if let Some(block) = self.body.current {
            self.body.function.blocks[block.index()].instrs.push(Instr { kind, line: self.line });
        }
    }

    /// Adds straight-line code to the end of an earlier block.
    pub fn append_to<T>(&mut self, block: BlockId, emit: impl FnOnce(&mut Self) -> T) -> T {
        let current = self.body.current.replace(block);
        let result = emit(self);
        self.body.current = current;
        result
    }

    pub fn assign(&mut self, dst: Reg, src: Operand) {
        if self.body.function.class_of(src) != self.body.function.class_of(dst.into()) {
            return self.malformed("a value has the wrong type");
        }
        self.emit(Kind::Move { dst, src });
    }

    pub fn copy_to_new_reg(&mut self, src: Operand) -> Reg {
        let dst = self.new_reg(self.body.function.class_of(src));
        self.emit(Kind::Move { dst, src });
        dst
    }

    pub fn undefined(&mut self, class: RegClass) -> Reg {
        let reg = self.new_reg(class);
        self.emit(Kind::Undefined(reg));
        reg
    }

    pub fn compute(&mut self, op: Op, left: Operand, right: Operand) -> Operand {
        let (op, args) = fold::normalise(op, [left, right]);
        fold::operation(op, args).unwrap_or_else(|| {
            let dst = self.new_reg(fold::result_class(op));
            self.emit(Kind::Compute { op, dst, args });
            dst.into()
        })
    }

    pub fn compute_unary(&mut self, op: Op, operand: Operand) -> Operand {
        self.compute(op, operand, Operand::ZERO)
    }

    pub fn emit_call(&mut self, callee: Callee, args: Vec<Operand>, results: &[RegClass]) -> Vec<Operand> {
        let results: Vec<Reg> = results.iter().map(|&class| self.new_reg(class)).collect();
        let operands = results.iter().map(|&reg| reg.into()).collect();
        self.emit(Kind::call(callee, args, results));
        operands
    }

    pub fn new_block(&mut self) -> BlockId {
        self.body.arrivals.push(None);
        self.body.function.new_block()
    }

    /// Ends the current block.
    pub fn finish(&mut self, exit: Exit) {
        let Some(block) = self.body.current.take() else { return };
        let exit = fold::destination(&exit).map_or(exit, Exit::Jump);
        let known = &self.body.known;
        for target in exit.targets() {
            match &mut self.body.arrivals[target.index()] {
                Some(agreed) => agreed.retain(|fact| known.contains(fact)),
                unreached => *unreached = Some(known.clone()),
            }
        }
        let block = &mut self.body.function.blocks[block.index()];
        (block.exit, block.line) = (exit, self.line);
    }

    pub fn jump(&mut self, target: BlockId) {
        self.finish(Exit::Jump(target));
    }

    pub fn branch_if(&mut self, value: Operand, yes: BlockId, no: BlockId) {
        self.finish(Exit::Branch { test: Test::Equal, args: [value, Operand::ZERO], targets: [no, yes] });
    }

    pub fn branch_comparing(&mut self, op: Op, args: [Operand; 2], yes: BlockId, no: BlockId) {
        match Exit::comparing(op, args, [yes, no]) {
            Some(exit) => self.finish(exit),
            None => {
                let holds = self.compute(op, args[0], args[1]);
                self.branch_if(holds, yes, no);
            }
        }
    }

    /// Falls into a block, all of whose other jumps have been made. Returns whether any path leads there.
    pub fn enter(&mut self, id: BlockId) -> bool {
        self.jump(id);
        let body = &mut self.body;
        let Some(known) = body.arrivals[id.index()].take() else { return false };
        body.known = known;
        body.current = Some(id);
        body.function.order.push(id);
        let block = &mut body.function.blocks[id.index()];
        (block.is_cold, block.preheader) = (body.is_cold, body.preheader);
        true
    }

    /// Falls into a new block that later jumps will also reach.
    pub fn enter_shared_block(&mut self) -> BlockId {
        let block = self.new_block();
        self.enter(block);
        self.body.known.clear();
        block
    }

    /// Builds a loop. `lower` is given its head, and starts there.
    pub fn in_loop(&mut self, lower: impl FnOnce(&mut Self, BlockId)) {
        let Some(before) = self.body.current else { return };
        let outer = self.body.preheader;
        if outer.is_none() {
            self.body.preheader = Some(before);
            self.body.function.blocks[before.index()].is_preheader = true;
        }
        let head = self.enter_shared_block();
        lower(self, head);
        self.body.preheader = outer;
    }

    /// Builds a block that rarely runs and that no path falls out of.
    pub fn in_cold_block(&mut self, block: BlockId, lower: impl FnOnce(&mut Self)) {
        let was_cold = std::mem::replace(&mut self.body.is_cold, true);
        if self.enter(block) {
            lower(self);
            self.finish(Exit::Unreachable);
        }
        self.body.is_cold = was_cold;
    }

    pub fn set_flag(&mut self, flag: Reg, value: bool) {
        self.assign(flag, Operand::int(value.into()));
        self.forget_flag(flag);
        if self.body.known.len() == MAX_KNOWN_FLAGS {
            self.body.known.remove(0);
        }
        self.body.known.push((flag, value));
    }

    pub fn known_flag(&self, flag: Reg) -> Option<bool> {
        self.body.known.iter().find(|fact| fact.0 == flag).map(|fact| fact.1)
    }

    pub fn forget_flag(&mut self, flag: Reg) {
        self.body.known.retain(|fact| fact.0 != flag);
    }
}
