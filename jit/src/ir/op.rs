//! Types and operations.

use chplvm_bytecode::{FuncId, NativeId, RegClass, Regions};

use super::{SlotId, Var};

/// The type of a memory cell, or of one lane of a vector.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Cell {
    I8,
    I16,
    I32,
    I64,
    F32,
    F64,
}

impl Cell {
    pub fn bytes(self) -> u32 {
        match self {
            Cell::I8 => 1,
            Cell::I16 => 2,
            Cell::I32 | Cell::F32 => 4,
            Cell::I64 | Cell::F64 => 8,
        }
    }

    pub fn bits(self) -> u32 {
        self.bytes() * 8
    }

    /// The widest integer cell that fits in `bytes`, which must not be zero.
    pub fn integer(bytes: u32) -> Cell {
        match bytes {
            1 => Cell::I8,
            2..4 => Cell::I16,
            4..8 => Cell::I32,
            _ => Cell::I64,
        }
    }

    /// The type of the cell's contents once loaded.
    pub fn ty(self) -> Ty {
        match self {
            Cell::F32 => Ty::F32,
            Cell::F64 => Ty::F64,
            _ => Ty::Int,
        }
    }

    pub fn is_narrow_integer(self) -> bool {
        matches!(self, Cell::I8 | Cell::I16 | Cell::I32)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Ty {
    Void,
    Int,
    F32,
    F64,
    Vector(Cell),
}

pub const VECTOR_BYTES: u32 = 16;
/// A speculative load reads below this offset.
pub const MAX_SPECULATIVE_OFFSET: i32 = 1024;

impl From<RegClass> for Ty {
    fn from(class: RegClass) -> Ty {
        match class {
            RegClass::Int => Ty::Int,
            RegClass::F32 => Ty::F32,
            RegClass::F64 => Ty::F64,
        }
    }
}

impl Ty {
    /// The cell that holds a whole value of this type, or one lane of it.
    pub fn cell(self) -> Cell {
        match self {
            Ty::F32 => Cell::F32,
            Ty::F64 => Cell::F64,
            Ty::Vector(lane) => lane,
            Ty::Int | Ty::Void => Cell::I64,
        }
    }

    pub fn is_vector(self) -> bool {
        matches!(self, Ty::Vector(_))
    }
}

/// What a load or store touches, relative to its first argument.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Access {
    pub cell: Cell,
    pub regions: Regions,
    pub offset: i32,
    /// A narrow integer load extends its sign.
    pub signed: bool,
    /// Part of a block copy, so the memory may hold any type.
    pub untyped: bool,
    /// The load runs ahead of its guard, and must survive a null base.
    pub speculative: bool,
    /// With several locales, a test in front of its loop has shown that the memory is not remote.
    pub local: bool,
}

impl Access {
    pub fn new(cell: Cell, regions: Regions, offset: i32) -> Access {
        Access { cell, regions, offset, signed: false, untyped: false, speculative: false, local: false }
    }

    pub fn untyped(cell: Cell, regions: Regions, offset: i32) -> Access {
        Access { untyped: true, ..Access::new(cell, regions, offset) }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Callee {
    Function(FuncId),
    Native(NativeId),
    /// Starts the function as a task. The first argument is the task group.
    Spawn(FuncId),
    /// Declares that the global at this offset is final.
    Seal(u32),
}

/// Arithmetic is total and means what the bytecode's does. On vectors it works lane by lane,
/// shift counts stay scalar, and comparisons give masks.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Op {
    /// Like the two addresses below, a constant belongs to no block.
    Const(u64),
    Slot(SlotId),
    /// The address of the module-level variable with this index.
    Global(u32),
    Param,

    Add,
    Sub,
    Mul,
    MulHigh,
    MulHighU,
    Div,
    DivU,
    Rem,
    RemU,
    And,
    Or,
    Xor,
    Shl,
    Shr,
    ShrU,
    RotateLeft,
    Min,
    Max,
    PopCount,
    LeadingZeros,
    TrailingZeros,
    SignExtend(Cell),
    Eq,
    Ne,
    Lt,
    Le,
    LtU,
    LeU,

    FAdd,
    FSub,
    FMul,
    FDiv,
    FNeg,
    FAbs,
    Sqrt,
    Floor,
    Ceil,
    Trunc,
    FEq,
    FNe,
    FLt,
    FLe,

    IntToFloat,
    UintToFloat,
    FloatToInt,
    FloatToUint,
    FloatToFloat,
    Bitcast,
    /// A copy that the register allocator does not merge with its argument.
    Opaque,
    /// The second argument if the first is not zero, else the third.
    Select,
    /// Calls a native whose result depends on its arguments alone.
    Apply(NativeId),

    Splat,
    /// Reads a lane that is as wide as its scalar type.
    Lane(u8),
    /// The vector whose lanes are 0, 1, 2, ... times the argument.
    Ramp,
    /// This byte, shifted right by each lane of a vector of bytes.
    ShiftedByte(u8),

    Load(Access),
    /// Takes the base, then the value.
    Store(Access),
    /// Takes the destination, then the source.
    Copy {
        bytes: u32,
        regions: Regions,
    },
    Zero {
        bytes: u32,
        regions: Regions,
    },
    Call(Callee),
    /// One result of the call that is its argument, which it follows in the same block.
    Result(u16),

    /// Variables exist only between a pass and the SSA construction that ends it.
    Get(Var),
    Set(Var),
}

impl Op {
    pub fn is_floating(self) -> bool {
        matches!(self, Op::Const(_) | Op::Slot(_) | Op::Global(_))
    }

    /// Whether the instruction must stay even if its value is unused.
    pub fn has_effect(self) -> bool {
        matches!(self, Op::Store(_) | Op::Copy { .. } | Op::Zero { .. } | Op::Call(_) | Op::Set(_))
    }

    /// Whether the value depends on the arguments alone, so that it may be computed anywhere.
    pub fn is_pure(self) -> bool {
        !self.has_effect() && !matches!(self, Op::Param | Op::Load(_) | Op::Result(_) | Op::Get(_))
    }

    pub fn is_commutative(self) -> bool {
        use Op::*;
        matches!(self, Add | Mul | MulHigh | MulHighU | And | Or | Xor | Min | Max | Eq | Ne | FEq | FNe)
    }

    pub fn is_integer_comparison(self) -> bool {
        matches!(self, Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::LtU | Op::LeU)
    }

    pub fn is_comparison(self) -> bool {
        self.is_integer_comparison() || matches!(self, Op::FEq | Op::FNe | Op::FLt | Op::FLe)
    }

    /// The comparison that holds of `b` and `a` just when this one fails for `a` and `b`.
    pub fn negated_and_swapped(self) -> Option<Op> {
        Some(match self {
            Op::Eq => Op::Ne,
            Op::Ne => Op::Eq,
            Op::Lt => Op::Le,
            Op::Le => Op::Lt,
            Op::LtU => Op::LeU,
            Op::LeU => Op::LtU,
            Op::FEq => Op::FNe,
            Op::FNe => Op::FEq,
            _ => return None,
        })
    }

    /// Roughly the work that is wasted when the result turns out to be unwanted.
    pub fn cost(self) -> u32 {
        match self {
            Op::Apply(_) => 40,
            Op::Div | Op::DivU | Op::Rem | Op::RemU | Op::FDiv | Op::Sqrt => 12,
            Op::FloatToInt | Op::FloatToUint | Op::UintToFloat => 6,
            Op::Mul | Op::MulHigh | Op::MulHighU | Op::FMul | Op::FAdd | Op::FSub | Op::IntToFloat => 2,
            _ => 1,
        }
    }
}
