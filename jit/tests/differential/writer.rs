//! Writes one function's bytecode.

use chplvm_bytecode::*;

/// Instructions take these lines in turn, so that stack traces can be compared.
pub const LINES: u32 = 251;

#[derive(Clone, Copy)]
pub struct Label(usize);

#[derive(Default)]
pub struct Writer {
    pub function: Function,
    labels: Vec<u32>,
    /// The jumps whose targets are still labels.
    jumps: Vec<(usize, Label)>,
}

fn push<T>(table: &mut Vec<T>, item: T) -> u32 {
    table.push(item);
    table.len() as u32 - 1
}

impl Writer {
    pub fn new(name: String) -> Writer {
        Writer {
            function: Function { name, registers: vec![RegClass::Int; 2], ..Function::default() },
            ..Writer::default()
        }
    }

    pub fn register(&mut self, class: RegClass) -> Reg {
        Reg(push(&mut self.function.registers, class) as u16)
    }

    /// Gives the slot's offset.
    pub fn slot(&mut self, size: u32) -> u32 {
        let offset = self.function.frame_size;
        self.function.slots.push(Slot { offset, size });
        self.function.frame_size += size;
        offset
    }

    pub fn emit(&mut self, op: Op, a: Reg, b: Reg, c: u16) {
        self.function.code.push(Instr::new(op, a.0, b.0, c));
    }

    pub fn wide(&mut self, op: Op, a: Reg, wide: u32) {
        self.function.code.push(Instr::with_wide(op, a.0, wide));
    }

    /// Says what the last instruction touches.
    pub fn touching(&mut self, regions: Regions) {
        self.function.code.last_mut().unwrap().regions = regions;
    }

    /// Computes `op(b, c)` in a new integer register.
    pub fn int(&mut self, op: Op, b: Reg, c: u16) -> Reg {
        let result = self.register(RegClass::Int);
        self.emit(op, result, b, c);
        result
    }

    pub fn address(&mut self, op: Op, offset: u32) -> Reg {
        let result = self.register(RegClass::Int);
        self.wide(op, result, offset);
        result
    }

    pub fn set(&mut self, target: Reg, bits: u64) {
        let index = push(&mut self.function.constants, bits);
        self.wide(Op::Const, target, index);
    }

    pub fn constant(&mut self, number: i64) -> Reg {
        let result = self.register(RegClass::Int);
        self.set(result, number as u64);
        result
    }

    pub fn label(&mut self) -> Label {
        Label(push(&mut self.labels, 0) as usize)
    }

    pub fn bind(&mut self, label: Label) {
        self.labels[label.0] = self.function.code.len() as u32;
    }

    pub fn here(&mut self) -> Label {
        let label = self.label();
        self.bind(label);
        label
    }

    pub fn jump(&mut self, op: Op, a: Reg, b: u16, target: Label) {
        self.jumps.push((self.function.code.len(), target));
        self.emit(op, a, Reg(b), 0);
    }

    pub fn goto(&mut self, target: Label) {
        self.jump(Op::Jump, Reg(0), 0, target);
    }

    pub fn switch(&mut self, index: Reg, targets: &[Label], default: Label) {
        let table = SwitchTable {
            targets: targets.iter().map(|label| label.0 as u32).collect(),
            default: default.0 as u32,
        };
        let table = push(&mut self.function.switches, table);
        self.wide(Op::Switch, index, table);
    }

    pub fn call(&mut self, callee: FuncId, args: &[Reg], results: &[Reg]) {
        let site =
            push(&mut self.function.calls, CallSite { callee, args: args.into(), results: results.into() });
        self.wide(Op::Call, Reg(0), site);
    }

    pub fn spawn(&mut self, group: Reg, callee: FuncId, args: &[Reg]) {
        let site = push(&mut self.function.calls, CallSite { callee, args: args.into(), results: [].into() });
        self.wide(Op::Spawn, group, site);
    }

    pub fn call_native(&mut self, native: NativeId, args: &[Reg], result: Option<Reg>) {
        let site = push(&mut self.function.native_calls, NativeSite { native, args: args.into(), result });
        self.wide(Op::CallNative, Reg(0), site);
    }

    pub fn give(&mut self, results: &[Reg]) {
        let list = push(&mut self.function.returns, results.into());
        self.wide(Op::ReturnMany, Reg(0), list);
    }

    pub fn finish(mut self) -> Function {
        for (pc, label) in self.jumps {
            let (instr, distance) =
                (&mut self.function.code[pc], self.labels[label.0].wrapping_sub(pc as u32));
            match instr.op.operands().last() {
                Some(Operand::Near) => instr.c = distance as u16,
                _ => *instr = Instr::with_wide(instr.op, instr.a, distance),
            }
        }
        for table in &mut self.function.switches {
            table
                .targets
                .iter_mut()
                .chain([&mut table.default])
                .for_each(|target| *target = self.labels[*target as usize]);
        }
        self.function.locations =
            (0..self.function.code.len() as u32).map(|pc| LocationId(pc % LINES)).collect();
        self.function
    }
}
