//! The verifier, whose checks let the interpreter and the JIT index without checking:
//!
//! - every register, table entry and jump target that an instruction names exists;
//! - registers have the classes that opcodes and signatures ask for;
//! - the reserved registers are used only as bases, and constant offsets stay within their memory;
//! - no function runs off its end.
//!
//! Addresses that a program computes are not checked.

use std::fmt;

use crate::print::list;
use crate::{FuncId, Function, Instr, Op, Operand, Program, Reg, RegClass};

#[derive(Clone, PartialEq, Eq, Debug)]
pub struct VerifyError {
    pub function: Option<FuncId>,
    /// The position of the offending instruction.
    pub pc: Option<usize>,
    /// The fault, after the name of the function and the text of the instruction.
    pub message: String,
}

impl fmt::Display for VerifyError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for VerifyError {}

type Check = Result<(), String>;

macro_rules! ensure {
    ($condition:expr, $($message:tt)*) => {
        if $condition { Ok(()) } else { Err(format!($($message)*)) }
    };
}

pub fn verify(program: &Program) -> Result<(), VerifyError> {
    verify_from(program, 0)
}

/// Verifies a program that has grown, whose first `verified` functions have passed before.
pub fn verify_from(program: &Program, verified: usize) -> Result<(), VerifyError> {
    let functions = || (0..).map(FuncId).zip(&program.functions).skip(verified);
    // Calls are checked against their callees' signatures, so all headers come first.
    for (id, function) in functions() {
        check_header(function).map_err(|fault| VerifyError {
            function: Some(id),
            pc: None,
            message: format!("in f{} {}: {fault}", id.0, function.name),
        })?;
    }
    check_tables(program).map_err(|message| VerifyError { function: None, pc: None, message })?;
    for (id, function) in functions() {
        for (pc, &instr) in function.code.iter().enumerate() {
            Site { program, function, pc, instr }.check().map_err(|fault| {
                let text = program.display_instr(function, pc);
                let message = format!("in f{} {}, at {pc} `{text}`: {fault}", id.0, function.name);
                VerifyError { function: Some(id), pc: Some(pc), message }
            })?;
        }
    }
    Ok(())
}

fn check_tables(program: &Program) -> Check {
    let entry = lookup(&program.functions, program.entry.index(), "entry function")?;
    let is_entry = entry.param_count == 0 && entry.results == [RegClass::Int];
    ensure!(is_entry, "the entry function must take nothing and return one integer")?;
    check_layout(program.globals.iter().map(|g| (g.offset, g.size)), program.globals_size, "global")?;
    program.locations.iter().try_for_each(|l| lookup(&program.files, l.file as usize, "file").map(drop))
}

fn check_header(function: &Function) -> Check {
    let Function { registers, code, locations, frame_size, .. } = function;
    let needed = Reg::FIRST_PARAM.index() + usize::from(function.param_count);
    ensure!(registers.len() >= needed, "the reserved registers and parameters need {needed} registers")?;
    ensure!(frame_size % 8 == 0, "the frame size {frame_size} is not a multiple of 8")?;
    check_layout(function.slots.iter().map(|s| (s.offset, s.size)), *frame_size, "slot")?;
    ensure!(code.last().is_some_and(|last| !last.op.falls_through()), "the code runs off its end")?;
    ensure!(locations.is_empty() || locations.len() == code.len(), "each instruction needs one location")?;
    function.independent_loops.iter().try_for_each(|&pc| lookup(code, pc as usize, "loop header").map(drop))
}

fn check_layout(pieces: impl Iterator<Item = (u32, u32)>, total: u32, what: &str) -> Check {
    let mut end = 0;
    for (offset, size) in pieces {
        ensure!(u64::from(offset) >= end, "the {what} at {offset} overlaps the one before it")?;
        end = u64::from(offset) + u64::from(size);
        ensure!(end <= u64::from(total), "the {what} at {offset} ends beyond {total} bytes")?;
    }
    Ok(())
}

fn lookup<'a, T>(table: &'a [T], index: usize, what: &str) -> Result<&'a T, String> {
    table.get(index).ok_or_else(|| format!("there is no {what} {}", index.cast_signed()))
}

/// One instruction in its setting.
struct Site<'a> {
    program: &'a Program,
    function: &'a Function,
    pc: usize,
    instr: Instr,
}

impl Site<'_> {
    fn check(&self) -> Check {
        self.instr.operands().try_for_each(|(kind, value)| self.check_operand(kind, value))?;
        match self.instr.op {
            Op::DivImm | Op::RemImm => {
                ensure!(self.instr.c.cast_signed() > 0, "the divisor must be positive")
            }
            Op::Zero => ensure!(self.instr.wide().cast_signed() >= 0, "the size is negative"),
            Op::Return => self.check_list(&[], &self.function.results),
            Op::ReturnOne => self.check_list(&[Reg(self.instr.a)], &self.function.results),
            _ => Ok(()),
        }
    }

    fn check_operand(&self, kind: Operand, value: i64) -> Check {
        use Operand::*;
        let Site { program, function, .. } = self;
        let (register, index) = (Reg(value as u16), value as usize);
        match kind {
            Unused | Imm16 | Imm32 | Bytes => Ok(()),
            Def(Some(class)) | Use(Some(class)) => self.check_class(register, class),
            Def(None) | Use(None) => self.check_class(register, self.class(Reg(self.instr.a))?),
            Update => self.check_class(register, RegClass::Int),
            Base => {
                let end = usize::from(self.instr.c) + self.instr.op.access_size().unwrap_or(0) as usize;
                match register {
                    Reg::FRAME => self.check_operand(FrameOffset, end as i64),
                    Reg::GLOBALS => self.check_operand(GlobalOffset, end as i64),
                    _ => self.check_class(register, RegClass::Int),
                }
            }
            Near | Far => self.check_target(self.pc.wrapping_add_signed(value as isize)),
            Constant => lookup(&function.constants, index, "constant").map(drop),
            CallSite => {
                let site = lookup(&function.calls, index, "call site")?;
                let callee = lookup(&program.functions, site.callee.index(), "function")?;
                let returns_nothing = callee.results.is_empty();
                ensure!(self.instr.op != Op::Spawn || returns_nothing, "a task cannot return a value")?;
                self.check_list(&site.args, callee.params())?;
                self.check_list(&site.results, &callee.results)
            }
            NativeSite => {
                let site = lookup(&function.native_calls, index, "native call site")?;
                let native = lookup(&program.natives, site.native.index(), "native")?;
                self.check_list(&site.args, &native.params)?;
                site.result.map_or(Ok(()), |result| self.check_list(&[result], native.result.as_slice()))
            }
            SwitchTable => {
                let table = lookup(&function.switches, index, "switch table")?;
                table
                    .targets
                    .iter()
                    .chain([&table.default])
                    .try_for_each(|&pc| self.check_target(pc as usize))
            }
            ReturnList => {
                self.check_list(lookup(&function.returns, index, "return list")?, &function.results)
            }
            FrameOffset => ensure!(value <= function.frame_size.into(), "it reaches beyond the frame"),
            GlobalOffset => ensure!(value <= program.globals_size.into(), "it reaches beyond the globals"),
            DataOffset => ensure!(index <= program.data.len(), "it reaches beyond the data"),
        }
    }

    fn class(&self, register: Reg) -> Result<RegClass, String> {
        ensure!(register >= Reg::FIRST_PARAM, "`{register}` may only be the base of a load or store")?;
        lookup(&self.function.registers, register.index(), "register").copied()
    }

    fn check_class(&self, register: Reg, wanted: RegClass) -> Check {
        let class = self.class(register)?;
        ensure!(class == wanted, "{register} is {class}, but must be {wanted}")
    }

    fn check_list(&self, registers: &[Reg], wanted: &[RegClass]) -> Check {
        ensure!(registers.len() == wanted.len(), "({}) does not match ({})", list(registers), list(wanted))?;
        registers.iter().zip(wanted).try_for_each(|(&register, &class)| self.check_class(register, class))
    }

    fn check_target(&self, target: usize) -> Check {
        lookup(&self.function.code, target, "instruction").map(drop)
    }
}
