//! A function as a graph of blocks over unlimited registers.
//!
//! A register may be written many times. One that is written in a single place is read only after
//! that write, on every path that runs, so the passes treat it as a name for one value.

use chplvm_bytecode::{LocationId, Op, RegClass, Regions};
use chplvm_sema::hir::FnId;
use chplvm_syntax::{Span, Symbol};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Reg(pub u32);

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct BlockId(pub u32);

impl Reg {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl BlockId {
    /// No jump leads here.
    pub const ENTRY: BlockId = BlockId(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Operand {
    Reg(Reg),
    Const(u64, RegClass),
    /// An address within one of [`Function::slots`].
    Slot {
        slot: u32,
        offset: u32,
    },
    /// What a `Slot` becomes once the frame is laid out.
    Frame(u32),
    Global(u32),
    Data(u32),
}

impl Operand {
    pub const ZERO: Operand = Operand::int(0);
    pub const ONE: Operand = Operand::int(1);

    pub const fn int(value: u64) -> Operand {
        Operand::Const(value, RegClass::Int)
    }

    pub fn bits(self) -> Option<u64> {
        if let Operand::Const(bits, _) = self { Some(bits) } else { None }
    }

    pub fn reg(self) -> Option<Reg> {
        if let Operand::Reg(reg) = self { Some(reg) } else { None }
    }

    /// A constant address moved on within its variable.
    pub fn advanced(self, bytes: u32) -> Option<Operand> {
        match self {
            Operand::Slot { slot, offset } => {
                Some(Operand::Slot { slot, offset: offset.saturating_add(bytes) })
            }
            Operand::Frame(offset) => Some(Operand::Frame(offset.saturating_add(bytes))),
            Operand::Global(offset) => Some(Operand::Global(offset.saturating_add(bytes))),
            Operand::Reg(_) | Operand::Const(..) | Operand::Data(_) => None,
        }
    }
}

impl From<Reg> for Operand {
    fn from(reg: Reg) -> Operand {
        Operand::Reg(reg)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Address {
    pub base: Operand,
    pub offset: u32,
    pub regions: Regions,
}

impl Address {
    pub fn new(base: impl Into<Operand>, regions: Regions) -> Address {
        Address { base: base.into(), offset: 0, regions }
    }

    /// The address of a part of what lies here.
    pub fn part(self, offset: u32, is_descriptor: bool) -> Address {
        let regions = if is_descriptor { Regions::DESCRIPTOR } else { self.regions };
        Address { base: self.base, offset: self.offset.saturating_add(offset), regions }
    }

    /// The regions that a write here must carry.
    pub fn written(self) -> Regions {
        if self.regions.intersects(Regions::DESCRIPTOR) { Regions::ALL } else { self.regions }
    }
}

/// Something that becomes one function of the bytecode.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Routine {
    Function(FnId),
    /// Takes an iterator's arguments and returns its state.
    Start(FnId),
    /// Takes a state and whether to abandon it. Returns whether it yielded, the value and any error.
    /// Unless it yielded, the state is freed.
    Resume(FnId),
    /// An outlined `Spawn` body, by its position among the program's tasks.
    Task(usize),
}

#[derive(Clone, Copy, Debug)]
pub enum Callee {
    Routine(Routine),
    Native(Symbol),
    /// The first argument is the group.
    Spawn(Routine),
    /// Returns the arguments from a resumable iterator. The result says whether it was then abandoned.
    /// It is alone in its block.
    Suspend,
}

#[derive(Debug)]
pub struct Call {
    pub callee: Callee,
    pub args: Vec<Operand>,
    pub results: Vec<Reg>,
}

#[derive(Debug)]
pub enum Kind {
    Move {
        dst: Reg,
        src: Operand,
    },
    /// Marks where a register's life begins, when it has no value yet.
    Undefined(Reg),
    /// The second argument of a unary operation is zero.
    Compute {
        op: Op,
        dst: Reg,
        args: [Operand; 2],
    },
    Load {
        op: Op,
        dst: Reg,
        at: Address,
    },
    Store {
        op: Op,
        value: Operand,
        at: Address,
    },
    Copy {
        to: Operand,
        from: Operand,
        bytes: u16,
        regions: Regions,
    },
    Zero {
        to: Operand,
        bytes: u32,
        regions: Regions,
    },
    Seal(u32),
    Call(Box<Call>),
}

impl Kind {
    pub fn call(callee: Callee, args: Vec<Operand>, results: Vec<Reg>) -> Kind {
        Kind::Call(Box::new(Call { callee, args, results }))
    }

    /// The register that it writes, if that is all it does.
    pub fn pure_result(&self) -> Option<Reg> {
        match *self {
            Kind::Move { dst, .. } | Kind::Undefined(dst) => Some(dst),
            Kind::Compute { dst, .. } | Kind::Load { dst, .. } => Some(dst),
            _ => None,
        }
    }

    pub fn results(&mut self) -> &mut [Reg] {
        match self {
            Kind::Move { dst, .. } | Kind::Undefined(dst) => std::slice::from_mut(dst),
            Kind::Compute { dst, .. } | Kind::Load { dst, .. } => std::slice::from_mut(dst),
            Kind::Call(call) => &mut call.results,
            _ => &mut [],
        }
    }

    pub fn for_each_operand(&mut self, mut visit: impl FnMut(&mut Operand)) {
        match self {
            Kind::Undefined(_) | Kind::Seal(_) => {}
            Kind::Move { src: only, .. } | Kind::Zero { to: only, .. } => visit(only),
            Kind::Load { at, .. } => visit(&mut at.base),
            Kind::Compute { args: [first, second], .. }
            | Kind::Store { value: first, at: Address { base: second, .. }, .. }
            | Kind::Copy { to: first, from: second, .. } => {
                visit(first);
                visit(second);
            }
            Kind::Call(call) => call.args.iter_mut().for_each(visit),
        }
    }
}

#[derive(Debug)]
pub struct Instr {
    pub kind: Kind,
    pub line: LocationId,
}

/// The other comparisons are these with their arguments or their outcomes swapped.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Test {
    Equal,
    Less,
    LessUnsigned,
}

#[derive(Clone, Debug, Default)]
pub enum Exit {
    Jump(BlockId),
    /// Goes to the first target if the test holds.
    Branch {
        test: Test,
        args: [Operand; 2],
        targets: [BlockId; 2],
    },
    /// Adds one to the counter, and goes to the first target unless it has reached `end`.
    Loop {
        counter: Reg,
        end: Operand,
        targets: [BlockId; 2],
        is_independent: bool,
    },
    /// The last target is the default.
    Switch {
        value: Operand,
        targets: Vec<BlockId>,
    },
    Return(Vec<Operand>),
    #[default]
    Unreachable,
}

impl Exit {
    /// A branch on an integer comparison, or `None` for any other operation.
    pub fn comparing(op: Op, [left, right]: [Operand; 2], [yes, no]: [BlockId; 2]) -> Option<Exit> {
        let (test, args, targets) = match op {
            Op::Eq => (Test::Equal, [left, right], [yes, no]),
            Op::Ne => (Test::Equal, [left, right], [no, yes]),
            Op::Lt => (Test::Less, [left, right], [yes, no]),
            Op::Le => (Test::Less, [right, left], [no, yes]),
            Op::LtU => (Test::LessUnsigned, [left, right], [yes, no]),
            Op::LeU => (Test::LessUnsigned, [right, left], [no, yes]),
            _ => return None,
        };
        Some(Exit::Branch { test, args, targets })
    }

    pub fn targets(&self) -> &[BlockId] {
        match self {
            Exit::Jump(target) => std::slice::from_ref(target),
            Exit::Branch { targets, .. } | Exit::Loop { targets, .. } => targets,
            Exit::Switch { targets, .. } => targets,
            Exit::Return(_) | Exit::Unreachable => &[],
        }
    }

    pub fn targets_mut(&mut self) -> &mut [BlockId] {
        match self {
            Exit::Jump(target) => std::slice::from_mut(target),
            Exit::Branch { targets, .. } | Exit::Loop { targets, .. } => targets,
            Exit::Switch { targets, .. } => targets,
            Exit::Return(_) | Exit::Unreachable => &mut [],
        }
    }

    /// What it reads, apart from its [`Exit::counter`].
    pub fn operands(&mut self) -> &mut [Operand] {
        match self {
            Exit::Jump(_) | Exit::Unreachable => &mut [],
            Exit::Branch { args, .. } => args,
            Exit::Loop { end: only, .. } | Exit::Switch { value: only, .. } => std::slice::from_mut(only),
            Exit::Return(values) => values,
        }
    }

    /// The register that it reads and then writes.
    pub fn counter(&self) -> Option<Reg> {
        if let Exit::Loop { counter, .. } = *self { Some(counter) } else { None }
    }
}

#[derive(Debug, Default)]
pub struct Block {
    pub instrs: Vec<Instr>,
    pub exit: Exit,
    /// The line of the exit.
    pub line: LocationId,
    pub is_cold: bool,
    /// The block before the outermost loop around this one, through which every path here passes.
    pub preheader: Option<BlockId>,
    pub is_preheader: bool,
}

impl Block {
    pub fn for_each_operand(&mut self, mut visit: impl FnMut(&mut Operand)) {
        self.instrs.iter_mut().for_each(|instr| instr.kind.for_each_operand(&mut visit));
        self.exit.operands().iter_mut().for_each(visit);
    }
}

#[derive(Debug, Default)]
pub struct Function {
    pub name: String,
    pub span: Span,
    pub params: Vec<Reg>,
    pub results: Vec<RegClass>,
    /// The class of each register.
    pub classes: Vec<RegClass>,
    /// The size of each piece of frame memory.
    pub slots: Vec<u32>,
    pub blocks: Vec<Block>,
    /// The blocks that are in use, in the order of their code.
    pub order: Vec<BlockId>,
}

impl Function {
    /// A function whose only block is its entry.
    pub fn new(name: String, span: Span) -> Function {
        Function {
            name,
            span,
            blocks: vec![Block::default()],
            order: vec![BlockId::ENTRY],
            ..Function::default()
        }
    }

    pub fn new_reg(&mut self, class: RegClass) -> Reg {
        self.classes.push(class);
        Reg(self.classes.len() as u32 - 1)
    }

    pub fn new_param(&mut self, class: RegClass) -> Reg {
        let reg = self.new_reg(class);
        self.params.push(reg);
        reg
    }

    pub fn new_block(&mut self) -> BlockId {
        self.blocks.push(Block::default());
        BlockId(self.blocks.len() as u32 - 1)
    }

    pub fn class_of(&self, operand: Operand) -> RegClass {
        match operand {
            Operand::Reg(reg) => self.classes[reg.index()],
            Operand::Const(_, class) => class,
            _ => RegClass::Int,
        }
    }
}
