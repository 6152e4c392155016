//! A small assembler, so that tests can be read.
//!
//! `fn NAME PARAMS -> COUNT` starts a function with that many integer results, and `NAME:` is a
//! label. Statements end at a newline or `;`. Registers are made by naming them, and are integers
//! unless they start with `d_` or `f_`. A number where a register is read is loaded first.
//! `NAME ARGS -> RESULTS` calls a function or a native. A line's `LocationId` is its number.

use std::collections::HashMap;

use chplvm_bytecode::*;
use chplvm_runtime::Registry;

pub fn assemble(text: &str, natives: &Registry) -> Program {
    let lines = text.lines().zip(1..).flat_map(|(line, number)| line.split(';').map(move |s| (s, number)));
    let statements: Vec<(Vec<&str>, u32)> = lines
        .map(|(statement, line)| (statement.split_whitespace().collect::<Vec<_>>(), line))
        .filter(|(words, _)| !words.is_empty())
        .collect();
    let bodies: Vec<_> = statements.chunk_by(|_, (words, _)| words[0] != "fn").collect();
    let names: Vec<&str> = bodies.iter().map(|body| body[0].0[1]).collect();
    let mut program = Program {
        globals: vec![Global { name: "first".into(), offset: 0, size: 8 }],
        globals_size: 4096,
        data: b"some text".to_vec(),
        files: vec!["test.chpl".into()],
        locations: (0..=text.lines().count() as u32).map(|line| Location { file: 0, line }).collect(),
        entry: FuncId(names.iter().position(|&name| name == "main").unwrap() as u32),
        ..Program::default()
    };
    for body in bodies {
        let function = Function { registers: vec![RegClass::Int; 2], ..Function::default() };
        let registers = HashMap::from([("frame", Reg::FRAME), ("globals", Reg::GLOBALS)]);
        let imports = &mut program.natives;
        let assembler =
            Assembler { names: &names, natives, imports, function, registers, labels: HashMap::new() };
        program.functions.push(assembler.finish(body));
    }
    program
}

struct Assembler<'a> {
    names: &'a [&'a str],
    natives: &'a Registry,
    imports: &'a mut Vec<NativeImport>,
    function: Function,
    registers: HashMap<&'a str, Reg>,
    labels: HashMap<&'a str, u32>,
}

fn split_results<'a, 'b>(words: &'b [&'a str]) -> (&'b [&'a str], &'b [&'a str]) {
    words.iter().position(|&word| word == "->").map_or((words, &[]), |at| (&words[..at], &words[at + 1..]))
}

fn push<T>(table: &mut Vec<T>, item: T) -> u32 {
    table.push(item);
    table.len() as u32 - 1
}

impl<'a> Assembler<'a> {
    fn finish(mut self, body: &[(Vec<&'a str>, u32)]) -> Function {
        let (params, results) = split_results(&body[0].0[2..]);
        self.function.name = body[0].0[1].into();
        self.function.param_count = self.list(params).len() as u16;
        self.function.results =
            vec![RegClass::Int; results.first().map_or(0, |count| count.parse().unwrap())];
        let header = self.function.clone();
        let named = self.registers.clone();
        // The first pass finds the labels.
        for _ in 0..2 {
            (self.function, self.registers) = (header.clone(), named.clone());
            for (words, line) in &body[1..] {
                self.statement(words);
                self.function.locations.resize(self.function.code.len(), LocationId(*line));
            }
        }
        self.function
    }

    fn statement(&mut self, words: &[&'a str]) {
        if let Some(label) = words[0].strip_suffix(':') {
            self.labels.insert(label, self.function.code.len() as u32);
            return if words.len() > 1 {
                self.statement(&words[1..])
            };
        }
        let instr = match Op::ALL.iter().find(|op| op.name() == words[0]) {
            Some(&op) => self.instruction(op, &words[1..]),
            None if words[0] == "frame" => return self.function.frame_size = words[1].parse().unwrap(),
            None if self.names.contains(&words[0]) => Instr::with_wide(Op::Call, 0, self.call(words)),
            None => Instr::with_wide(Op::CallNative, 0, self.native_call(words)),
        };
        self.function.code.push(instr);
    }

    fn instruction(&mut self, op: Op, mut words: &[&'a str]) -> Instr {
        use Operand::*;
        let mut fields = [0; 3];
        for (field, &kind) in fields.iter_mut().zip(op.operands()).filter(|(_, kind)| **kind != Unused) {
            *field = match kind {
                Def(_) | Use(_) | Update | Base => self.register(words[0]).0.into(),
                Near | Far => self.label(words[0]).wrapping_sub(self.function.code.len() as u32),
                Constant => push(&mut self.function.constants, words[0].parse::<i64>().unwrap() as u64),
                CallSite => self.call(words),
                ReturnList => {
                    let list = self.list(words);
                    push(&mut self.function.returns, list)
                }
                SwitchTable => {
                    let mut targets: Vec<u32> = words.iter().map(|word| self.label(word)).collect();
                    let default = targets.pop().unwrap();
                    let table = chplvm_bytecode::SwitchTable { targets: targets.into(), default };
                    push(&mut self.function.switches, table)
                }
                _ => words[0].parse::<i32>().unwrap() as u32,
            };
            words = &words[1..];
        }
        match op.operands().len() {
            3 => Instr::new(op, fields[0] as u16, fields[1] as u16, fields[2] as u16),
            _ => Instr::with_wide(op, fields[0] as u16, fields[1]),
        }
    }

    fn label(&self, name: &str) -> u32 {
        self.labels.get(name).copied().unwrap_or(u32::MAX)
    }

    fn call(&mut self, words: &[&'a str]) -> u32 {
        let callee = FuncId(self.names.iter().position(|&name| name == words[0]).unwrap() as u32);
        let (args, results) = split_results(&words[1..]);
        let site = CallSite { callee, args: self.list(args), results: self.list(results) };
        push(&mut self.function.calls, site)
    }

    fn native_call(&mut self, words: &[&'a str]) -> u32 {
        let native = self.natives.find(words[0]).unwrap_or_else(|| panic!("unknown word {}", words[0]));
        let import =
            NativeImport { name: words[0].into(), params: native.params().into(), result: native.result() };
        let native = NativeId(push(self.imports, import));
        let (args, results) = split_results(&words[1..]);
        let site = NativeSite { native, args: self.list(args), result: self.list(results).first().copied() };
        push(&mut self.function.native_calls, site)
    }

    fn list(&mut self, words: &[&'a str]) -> Box<[Reg]> {
        words.iter().map(|word| self.register(word)).collect()
    }

    fn register(&mut self, word: &'a str) -> Reg {
        let integer = word.parse::<i64>().map(|value| (RegClass::Int, value as u64));
        let constant = integer.or(word.parse::<f64>().map(|value| (RegClass::F64, value.to_bits()))).ok();
        let class = match word.get(..2) {
            Some("d_") => RegClass::F64,
            Some("f_") => RegClass::F32,
            _ => constant.map_or(RegClass::Int, |(class, _)| class),
        };
        let classes = &mut self.function.registers;
        let register = *self.registers.entry(word).or_insert_with(|| Reg(push(classes, class) as u16));
        if let Some((_, bits)) = constant {
            let index = push(&mut self.function.constants, bits);
            self.function.code.push(Instr::with_wide(Op::Const, register.0, index));
        }
        register
    }
}
