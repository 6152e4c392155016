//! One eight-byte instruction and the small values that it is made of.

use serde::{Deserialize, Serialize};

use crate::Op;

/// A register of the running function. It holds one class of value for the whole function.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug, Serialize, Deserialize)]
pub struct Reg(pub u16);

impl Reg {
    /// The address of the function's frame memory. Legal only as the base of a load or store.
    pub const FRAME: Reg = Reg(0);
    /// The address of the module-level variables. Legal only as the base of a load or store.
    pub const GLOBALS: Reg = Reg(1);
    /// Parameters arrive in consecutive registers from this one.
    pub const FIRST_PARAM: Reg = Reg(2);

    #[inline(always)]
    pub fn index(self) -> usize {
        usize::from(self.0)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Serialize, Deserialize)]
pub enum RegClass {
    /// Integers, booleans (0 or 1) and addresses. Narrow integers are held sign- or zero-extended.
    Int,
    F64,
    /// The bits lie in the low half of the word.
    F32,
}

/// The kinds of memory that an access may touch.
///
/// Two accesses can overlap only if their sets intersect. Two scalar accesses must also have the
/// same width and register class, unless one of them is marked [`Regions::UNTYPED`].
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Serialize, Deserialize)]
pub struct Regions(pub u8);

impl Regions {
    /// Not a memory access, or a load of memory that cannot change while the function runs.
    pub const NONE: Regions = Regions(0);
    /// Frame slots and module-level variables.
    pub const VARIABLE: Regions = Regions(1);
    /// Class instances.
    pub const OBJECT: Regions = Regions(2);
    /// Buffers: the elements of arrays, lists and strings.
    pub const ELEMENT: Regions = Regions(4);
    /// The library's bookkeeping, such as an array's bounds and data pointer. Loads of it carry only
    /// this region and stores to it carry [`Regions::ALL`], so storing an element never disturbs it.
    pub const DESCRIPTOR: Regions = Regions(8);
    /// Whatever a `ref` can point at.
    pub const REFERENCE: Regions = Regions(7);
    pub const ALL: Regions = Regions(15);
    /// No region, but a mark on an access that may meet those of any type: through a C pointer or union.
    pub const UNTYPED: Regions = Regions(128);

    pub fn unmarked(self) -> Regions {
        Regions(self.0 & Regions::ALL.0)
    }

    pub fn intersects(self, other: Regions) -> bool {
        self.0 & other.0 != 0
    }

    pub fn union(self, other: Regions) -> Regions {
        Regions(self.0 | other.0)
    }
}

/// [`Op::operands`] says what `a`, `b` and `c` mean. A wide operand fills both `b` and `c`.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Serialize, Deserialize)]
#[repr(C, align(8))]
pub struct Instr {
    pub op: Op,
    /// For loads and stores, what they touch; for `Copy` and `Zero`, what they write.
    pub regions: Regions,
    pub a: u16,
    pub b: u16,
    pub c: u16,
}

impl Instr {
    pub fn new(op: Op, a: u16, b: u16, c: u16) -> Instr {
        Instr { op, regions: Regions::NONE, a, b, c }
    }

    pub fn with_wide(op: Op, a: u16, wide: u32) -> Instr {
        Instr::new(op, a, wide as u16, (wide >> 16) as u16)
    }

    pub fn touching(self, regions: Regions) -> Instr {
        Instr { regions, ..self }
    }

    #[inline(always)]
    pub fn wide(self) -> u32 {
        u32::from(self.b) | u32::from(self.c) << 16
    }
}
