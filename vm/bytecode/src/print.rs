//! The disassembler. It prints invalid code too, so that the verifier can quote it.

use std::fmt::{self, Display, Formatter};

use crate::{FuncId, Function, Operand, Program, Reg, RegClass};

impl Display for Reg {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match *self {
            Reg::FRAME => f.write_str("frame"),
            Reg::GLOBALS => f.write_str("globals"),
            Reg(number) => write!(f, "r{number}"),
        }
    }
}

impl Display for RegClass {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            RegClass::Int => "int",
            RegClass::F64 => "f64",
            RegClass::F32 => "f32",
        })
    }
}

impl Display for Program {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "entry f{}", self.entry.0)?;
        for global in &self.globals {
            writeln!(f, "global {} at {}, {} bytes", global.name, global.offset, global.size)?;
        }
        for native in &self.natives {
            writeln!(
                f,
                "native {}({}){}",
                native.name,
                list(&native.params),
                arrow(native.result.as_slice())
            )?;
        }
        (0..self.functions.len() as u32)
            .try_for_each(|id| write!(f, "\n{}", self.display_function(FuncId(id))))
    }
}

impl Program {
    /// The listing of one function.
    pub fn display_function(&self, id: FuncId) -> impl Display {
        fmt::from_fn(move |f| {
            let function = &self.functions[id.index()];
            let classes = function.registers.iter().enumerate().skip(Reg::FIRST_PARAM.index());
            let params: Vec<_> = classes
                .take(function.param_count.into())
                .map(|(i, class)| format!("r{i}: {class}"))
                .collect();
            write!(f, "f{} {}({}){}", id.0, function.name, list(&params), arrow(&function.results))?;
            writeln!(f, "  ; {} registers, {} frame bytes", function.registers.len(), function.frame_size)?;
            for pc in 0..function.code.len() {
                write!(f, "{pc:5}  {}", self.display_instr(function, pc))?;
                let location = function.locations.get(pc);
                if (pc == 0 || location != function.locations.get(pc - 1))
                    && let Some(location) = location.and_then(|id| self.locations.get(id.index()))
                    && let Some(file) = self.files.get(location.file as usize)
                {
                    write!(f, "  ; {file}:{}", location.line)?;
                }
                writeln!(f)?;
            }
            Ok(())
        })
    }

    /// One instruction of a function of this program, without a newline.
    pub fn display_instr(&self, function: &Function, pc: usize) -> impl Display {
        fmt::from_fn(move |f| {
            let instr = function.code[pc];
            f.write_str(instr.op.name())?;
            for (position, (kind, value)) in instr.operands().enumerate() {
                let text =
                    self.operand_text(function, pc, kind, value).unwrap_or_else(|| format!("?{value}"));
                write!(f, "{}{text}", if position == 0 { " " } else { ", " })?;
            }
            let regions = ["variable", "object", "element", "descriptor"].into_iter().enumerate();
            let regions: Vec<_> =
                regions.filter(|(bit, _)| instr.regions.0 >> bit & 1 != 0).map(|(_, name)| name).collect();
            if regions.is_empty() { Ok(()) } else { write!(f, " [{}]", list(&regions)) }
        })
    }

    fn operand_text(&self, function: &Function, pc: usize, kind: Operand, value: i64) -> Option<String> {
        use Operand::*;
        let index = value as usize;
        Some(match kind {
            Def(_) | Use(_) | Update | Base => Reg(value as u16).to_string(),
            Unused | Imm16 | Bytes | Imm32 | FrameOffset | GlobalOffset | DataOffset => value.to_string(),
            Near | Far => format!("@{}", pc as i64 + value),
            Constant => {
                let bits = *function.constants.get(index)?;
                match function.registers.get(usize::from(function.code[pc].a))? {
                    RegClass::Int => bits.cast_signed().to_string(),
                    RegClass::F64 => format!("{:?}", f64::from_bits(bits)),
                    RegClass::F32 => format!("{:?}", f32::from_bits(bits as u32)),
                }
            }
            CallSite => {
                let site = function.calls.get(index)?;
                let name = &self.functions.get(site.callee.index())?.name;
                format!("f{} {name}({}){}", site.callee.0, list(&site.args), arrow(&site.results))
            }
            NativeSite => {
                let site = function.native_calls.get(index)?;
                let name = &self.natives.get(site.native.index())?.name;
                format!("{name}({}){}", list(&site.args), arrow(site.result.as_slice()))
            }
            SwitchTable => {
                let table = function.switches.get(index)?;
                let targets: Vec<_> = table.targets.iter().map(|target| format!("@{target}")).collect();
                format!("[{}] else @{}", list(&targets), table.default)
            }
            ReturnList => list(function.returns.get(index)?),
        })
    }
}

pub(crate) fn list(items: &[impl Display]) -> String {
    items.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ")
}

fn arrow(results: &[impl Display]) -> String {
    if results.is_empty() { String::new() } else { format!(" -> {}", list(results)) }
}
