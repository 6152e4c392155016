//! The one table that defines every opcode.
//!
//! Integer arithmetic wraps at 64 bits, and every operation is total: the checks that Chapel asks
//! for are explicit branches.

use crate::RegClass;

/// What one field of an instruction holds. The kinds from `Imm32` on are wide: they fill `b` and `c`.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Operand {
    Unused,
    /// A register that is written. `None` allows any class, the same throughout the instruction.
    Def(Option<RegClass>),
    /// A register that is read.
    Use(Option<RegClass>),
    /// An integer register that is read and then written.
    Update,
    /// An address register, which may be `Reg::FRAME` or `Reg::GLOBALS`.
    Base,
    /// A signed 16-bit constant.
    Imm16,
    /// An unsigned count of bytes.
    Bytes,
    /// A signed 16-bit distance from this instruction.
    Near,
    /// A signed 32-bit constant.
    Imm32,
    /// A signed 32-bit distance from this instruction.
    Far,
    /// An index into `Function::constants`.
    Constant,
    /// An index into `Function::calls`.
    CallSite,
    /// An index into `Function::native_calls`.
    NativeSite,
    /// An index into `Function::switches`.
    SwitchTable,
    /// An index into `Function::returns`.
    ReturnList,
    /// A byte offset into the frame memory.
    FrameOffset,
    /// A byte offset into the module-level variables.
    GlobalOffset,
    /// A byte offset into `Program::data`.
    DataOffset,
}

mod short {
    pub use super::Operand::{self, *};
    use crate::RegClass::{F32, F64, Int};
    pub const NO: Operand = Unused;
    pub const SET: Operand = Def(None);
    pub const GET: Operand = Use(None);
    pub const SET_I: Operand = Def(Some(Int));
    pub const SET_D: Operand = Def(Some(F64));
    pub const SET_F: Operand = Def(Some(F32));
    pub const I: Operand = Use(Some(Int));
    pub const D: Operand = Use(Some(F64));
    pub const F: Operand = Use(Some(F32));
}

macro_rules! opcodes {
    ($($name:ident ($($operand:ident),*) $effect:literal;)*) => {
        #[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, serde::Serialize, serde::Deserialize)]
        #[repr(u8)]
        pub enum Op { $(#[doc = concat!("`", $effect, "`")] $name,)* }

        impl Op {
            /// Every opcode, in the order of its number.
            pub const ALL: &[Op] = &[$(Op::$name),*];

            pub fn name(self) -> &'static str {
                match self { $(Op::$name => stringify!($name),)* }
            }

            /// The meaning of `a`, `b` and `c`, as far as they are used.
            pub fn operands(self) -> &'static [Operand] {
                match self { $(Op::$name => &[$(short::$operand),*],)* }
            }
        }
    };
}

opcodes! {
    Move(SET, GET) "a = b";
    Int(SET_I, Imm32) "a = wide";
    Const(SET, Constant) "a = the bits constants[wide]";
    Select(SET, I, GET) "if b != 0 { a = c }, so a is read as well";

    Add(SET_I, I, I) "a = b + c";
    Sub(SET_I, I, I) "a = b - c";
    Mul(SET_I, I, I) "a = b * c";
    MulHighU(SET_I, I, I) "a = the upper word of the unsigned b * c";
    Div(SET_I, I, I) "a = b / c, or 0 when c is 0";
    DivU(SET_I, I, I) "a = b / c unsigned, or 0 when c is 0";
    Rem(SET_I, I, I) "a = b % c, or 0 when c is 0";
    RemU(SET_I, I, I) "a = b % c unsigned, or 0 when c is 0";
    And(SET_I, I, I) "a = b & c";
    Or(SET_I, I, I) "a = b | c";
    Xor(SET_I, I, I) "a = b ^ c";
    Shl(SET_I, I, I) "a = b << (c & 63)";
    Shr(SET_I, I, I) "a = b >> (c & 63), keeping the sign";
    ShrU(SET_I, I, I) "a = b >> (c & 63), filling with zeros";
    Min(SET_I, I, I) "a = min(b, c)";
    Max(SET_I, I, I) "a = max(b, c)";
    AddImm(SET_I, I, Imm16) "a = b + c";
    MulImm(SET_I, I, Imm16) "a = b * c";
    DivImm(SET_I, I, Imm16) "a = b / c, where c > 0";
    RemImm(SET_I, I, Imm16) "a = b % c, where c > 0";
    AndImm(SET_I, I, Imm16) "a = b & c";
    XorImm(SET_I, I, Imm16) "a = b ^ c";
    ShlImm(SET_I, I, Imm16) "a = b << (c & 63)";
    ShrImm(SET_I, I, Imm16) "a = b >> (c & 63), keeping the sign";
    ShrUImm(SET_I, I, Imm16) "a = b >> (c & 63), filling with zeros";
    AddScaled4(SET_I, I, I) "a = b + 4 * c";
    AddScaled8(SET_I, I, I) "a = b + 8 * c";
    Neg(SET_I, I) "a = -b";
    PopCount(SET_I, I) "a = the number of set bits in b";
    LeadingZeros(SET_I, I) "a = the leading zeros of b, 64 for 0";
    TrailingZeros(SET_I, I) "a = the trailing zeros of b, 64 for 0";
    Extend8(SET_I, I) "a = b as i8";
    Extend16(SET_I, I) "a = b as i16";
    Extend32(SET_I, I) "a = b as i32";
    ExtendU8(SET_I, I) "a = b as u8";
    ExtendU16(SET_I, I) "a = b as u16";
    ExtendU32(SET_I, I) "a = b as u32";
    Eq(SET_I, I, I) "a = b == c";
    Ne(SET_I, I, I) "a = b != c";
    Lt(SET_I, I, I) "a = b < c";
    Le(SET_I, I, I) "a = b <= c";
    LtU(SET_I, I, I) "a = b < c, unsigned";
    LeU(SET_I, I, I) "a = b <= c, unsigned";

    AddF64(SET_D, D, D) "a = b + c";
    SubF64(SET_D, D, D) "a = b - c";
    MulF64(SET_D, D, D) "a = b * c";
    DivF64(SET_D, D, D) "a = b / c";
    NegF64(SET_D, D) "a = -b";
    AbsF64(SET_D, D) "a = |b|";
    SqrtF64(SET_D, D) "a = sqrt(b)";
    FloorF64(SET_D, D) "a = floor(b)";
    CeilF64(SET_D, D) "a = ceil(b)";
    TruncF64(SET_D, D) "a = trunc(b)";
    EqF64(SET_I, D, D) "a = b == c";
    NeF64(SET_I, D, D) "a = !(b == c)";
    LtF64(SET_I, D, D) "a = b < c";
    LeF64(SET_I, D, D) "a = b <= c";
    AddF32(SET_F, F, F) "a = b + c";
    SubF32(SET_F, F, F) "a = b - c";
    MulF32(SET_F, F, F) "a = b * c";
    DivF32(SET_F, F, F) "a = b / c";
    NegF32(SET_F, F) "a = -b";
    AbsF32(SET_F, F) "a = |b|";
    SqrtF32(SET_F, F) "a = sqrt(b)";
    EqF32(SET_I, F, F) "a = b == c";
    NeF32(SET_I, F, F) "a = !(b == c)";
    LtF32(SET_I, F, F) "a = b < c";
    LeF32(SET_I, F, F) "a = b <= c";

    IntToF64(SET_D, I) "a = b as f64";
    UintToF64(SET_D, I) "a = b as u64 as f64";
    IntToF32(SET_F, I) "a = b as f32";
    UintToF32(SET_F, I) "a = b as u64 as f32";
    F64ToInt(SET_I, D) "a = b as i64, saturating; NaN gives 0";
    F64ToUint(SET_I, D) "a = b as u64, saturating; NaN gives 0";
    F32ToF64(SET_D, F) "a = b as f64";
    F64ToF32(SET_F, D) "a = b as f32";
    F64ToBits(SET_I, D) "a = the bits of b";
    BitsToF64(SET_D, I) "a = the float whose bits are b";
    F32ToBits(SET_I, F) "a = the bits of b, zero-extended";
    BitsToF32(SET_F, I) "a = the float whose bits are b's low half";

    FrameAddr(SET_I, FrameOffset) "a = frame + wide";
    GlobalAddr(SET_I, GlobalOffset) "a = globals + wide";
    DataAddr(SET_I, DataOffset) "a = data + wide";
    Load8(SET_I, Base, Bytes) "a = *(i8*)(b + c)";
    Load16(SET_I, Base, Bytes) "a = *(i16*)(b + c)";
    Load32(SET_I, Base, Bytes) "a = *(i32*)(b + c)";
    LoadU8(SET_I, Base, Bytes) "a = *(u8*)(b + c)";
    LoadU16(SET_I, Base, Bytes) "a = *(u16*)(b + c)";
    LoadU32(SET_I, Base, Bytes) "a = *(u32*)(b + c)";
    Load64(SET_I, Base, Bytes) "a = *(i64*)(b + c)";
    LoadF32(SET_F, Base, Bytes) "a = *(f32*)(b + c)";
    LoadF64(SET_D, Base, Bytes) "a = *(f64*)(b + c)";
    Store8(I, Base, Bytes) "*(i8*)(b + c) = a";
    Store16(I, Base, Bytes) "*(i16*)(b + c) = a";
    Store32(I, Base, Bytes) "*(i32*)(b + c) = a";
    Store64(I, Base, Bytes) "*(i64*)(b + c) = a";
    StoreF32(F, Base, Bytes) "*(f32*)(b + c) = a";
    StoreF64(D, Base, Bytes) "*(f64*)(b + c) = a";
    Copy(I, I, Bytes) "copy c bytes from b to a, which are equal or disjoint; b may be in any region";
    Zero(I, Imm32) "clear wide bytes at a";
    Seal(NO, GlobalOffset) "the global at wide has its final value, so the JIT may read it as a constant";

    Jump(NO, Far) "go to wide";
    JumpIf(I, Far) "if a != 0, go to wide";
    JumpUnless(I, Far) "if a == 0, go to wide";
    JumpEq(I, I, Near) "if a == b, go to c";
    JumpNe(I, I, Near) "if a != b, go to c";
    JumpLt(I, I, Near) "if a < b, go to c";
    JumpLe(I, I, Near) "if a <= b, go to c";
    JumpLtU(I, I, Near) "if a < b unsigned, go to c";
    JumpLeU(I, I, Near) "if a <= b unsigned, go to c";
    JumpEqImm(I, Imm16, Near) "if a == b, go to c";
    JumpNeImm(I, Imm16, Near) "if a != b, go to c";
    JumpLtImm(I, Imm16, Near) "if a < b, go to c";
    JumpGeImm(I, Imm16, Near) "if a >= b, go to c";
    Loop(Update, I, Near) "a += 1; if a != b, go to c";
    Switch(I, SwitchTable) "go to switches[wide].targets[a], or to its default when a is out of range";
    Call(NO, CallSite) "results = callee(args)";
    CallNative(NO, NativeSite) "result = native(args)";
    Spawn(I, CallSite) "run callee(args) as a task of the group at a, or of the enclosing sync when a is 0";
    Return() "return nothing";
    ReturnOne(GET) "return a";
    ReturnMany(NO, ReturnList) "return the registers returns[wide]";
    Unreachable() "follows a call that never returns; reaching it is a run-time error";
}
