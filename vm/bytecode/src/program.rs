//! Programs, functions and their side tables.

use serde::{Deserialize, Serialize};

use crate::{Instr, Reg, RegClass};

macro_rules! index_types {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug, Default, Serialize, Deserialize)]
        pub struct $name(pub u32);

        impl $name {
            #[inline(always)]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

index_types! {
    /// An index into [`Program::functions`].
    FuncId;
    /// An index into [`Program::natives`].
    NativeId;
    /// An index into [`Program::locations`]. Library routines receive their caller's as an integer.
    LocationId;
}

#[derive(Clone, Default, Debug, Serialize, Deserialize)]
pub struct Program {
    pub functions: Vec<Function>,
    pub natives: Vec<NativeImport>,
    /// Module-level variables, in rising order of offset. Their memory starts as zeros.
    pub globals: Vec<Global>,
    pub globals_size: u32,
    /// Read-only bytes, such as the text of string literals.
    pub data: Vec<u8>,
    pub files: Vec<String>,
    pub locations: Vec<Location>,
    /// Takes nothing and returns the exit status.
    pub entry: FuncId,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Serialize, Deserialize)]
pub struct Location {
    /// An index into [`Program::files`].
    pub file: u32,
    pub line: u32,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Global {
    pub name: String,
    pub offset: u32,
    pub size: u32,
}

/// A routine that the host must supply under this name and signature.
#[derive(Clone, PartialEq, Eq, Debug, Serialize, Deserialize)]
pub struct NativeImport {
    pub name: String,
    pub params: Vec<RegClass>,
    pub result: Option<RegClass>,
}

#[derive(Clone, Default, Debug, Serialize, Deserialize)]
pub struct Function {
    pub name: String,
    pub param_count: u16,
    pub results: Vec<RegClass>,
    /// The class of every register, the two reserved ones included. Reading a register before it is
    /// written gives an unspecified value.
    pub registers: Vec<RegClass>,
    /// Disjoint pieces of frame memory, in rising order. An address taken from one stays within it.
    pub slots: Vec<Slot>,
    /// Bytes of frame memory, a multiple of eight. It is 8-aligned and starts uninitialised.
    pub frame_size: u32,
    /// Every loop closes with a backward jump, and no path falls off the end.
    pub code: Vec<Instr>,
    /// The source line of each instruction.
    pub locations: Vec<LocationId>,
    pub constants: Vec<u64>,
    pub calls: Vec<CallSite>,
    pub native_calls: Vec<NativeSite>,
    pub switches: Vec<SwitchTable>,
    pub returns: Vec<Box<[Reg]>>,
    /// The targets of the backward jumps of loops whose iterations may run in any order.
    pub independent_loops: Vec<u32>,
}

impl Function {
    pub fn params(&self) -> &[RegClass] {
        &self.registers[Reg::FIRST_PARAM.index()..][..usize::from(self.param_count)]
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug, Serialize, Deserialize)]
pub struct Slot {
    pub offset: u32,
    pub size: u32,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CallSite {
    pub callee: FuncId,
    pub args: Box<[Reg]>,
    pub results: Box<[Reg]>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct NativeSite {
    pub native: NativeId,
    pub args: Box<[Reg]>,
    pub result: Option<Reg>,
}

/// Targets are positions in [`Function::code`].
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SwitchTable {
    pub targets: Box<[u32]>,
    pub default: u32,
}
