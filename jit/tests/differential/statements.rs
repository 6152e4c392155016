//! The statements of generated programs.

use chplvm_bytecode::*;

use crate::generator::*;
use crate::writer::Label;

const CONDITIONAL_JUMPS: std::ops::RangeInclusive<usize> = Op::JumpIf as usize..=Op::JumpGeImm as usize;
const ARITHMETIC: std::ops::RangeInclusive<usize> = Op::Select as usize..=Op::BitsToF32 as usize;
/// What the vectoriser may be able to widen.
const LANEWISE: [Op; 33] = {
    use Op::*;
    [
        Add, Add, Sub, Mul, And, Or, Xor, Min, Max, AddImm, AndImm, ShlImm, ShrImm, ShrUImm, Extend8,
        Extend32, ExtendU8, ExtendU16, Eq, Lt, Le, LtU, Select, Select, AddF64, MulF64, SubF64, DivF64,
        LtF64, AddF32, MulF32, LeF32, IntToF64,
    ]
};

impl Generator<'_> {
    pub fn class(&self, register: Reg) -> RegClass {
        self.out.function.registers[register.index()]
    }

    fn pick_of_class(&mut self, registers: &[Reg], class: RegClass) -> Option<Reg> {
        let fitting: Vec<Reg> =
            registers.iter().copied().filter(|&register| self.class(register) == class).collect();
        (!fitting.is_empty()).then(|| self.random.pick(&fitting))
    }

    pub fn variable(&mut self, class: RegClass) -> Reg {
        self.pick_of_class(&self.variables.clone(), class).unwrap()
    }

    fn operand(&mut self, class: RegClass) -> Reg {
        if self.random.one_in(4) {
            let (constant, bits) = (self.out.register(class), self.random.bits(class));
            self.out.set(constant, bits);
            return constant;
        }
        self.pick_of_class(&[&self.variables[..], &self.counters].concat(), class).unwrap()
    }

    /// The bits of a NaN may differ between correct implementations, so it becomes zero.
    fn without_nan(&mut self, value: Reg) -> Reg {
        let class = self.class(value);
        let clean = self.out.register(class);
        let is_number =
            self.out.int(if class == RegClass::F64 { Op::EqF64 } else { Op::EqF32 }, value, value.0);
        self.out.set(clean, 0);
        self.out.emit(Op::Select, clean, is_number, value.0);
        clean
    }

    pub fn observe(&mut self, mut value: Reg) {
        if self.class(value) != RegClass::Int {
            let (op, clean) = (
                if self.class(value) == RegClass::F64 { Op::F64ToBits } else { Op::F32ToBits },
                self.without_nan(value),
            );
            value = self.out.int(op, clean, 0);
        }
        self.out.call_native(OBSERVE, &[value], None);
    }

    pub fn statement(&mut self, nesting: usize) {
        self.budget = self.budget.saturating_sub(1);
        let can_nest = self.budget > 0 && nesting < 3;
        let can_loop =
            can_nest && (self.style != Style::LongRunning || self.counters.is_empty() && self.is_main);
        match (self.style, self.random.below(20)) {
            (_, 0..=1) if can_nest => self.conditional(nesting),
            (Style::Arithmetic, 2) | (Style::Mixed, 2) => {
                let class = self.random.pick(&[RegClass::Int, RegClass::Int, RegClass::F64, RegClass::F32]);
                let value = self.variable(class);
                self.observe(value);
            }
            (Style::Arithmetic, _) => self.arithmetic(),
            (Style::Kernels, 2..=10) | (Style::Mixed, 3) if self.counters.len() < 2 => self.kernel(),
            (_, 4..=5) if can_loop => self.counted_loop(nesting),
            (_, 6) if can_loop => self.tangle(nesting),
            (_, 7) if !self.ways_out.is_empty() => {
                let target = self.random.pick(&self.ways_out);
                self.jump_sometimes(target);
            }
            (Style::Huge(_), 8) => self.array_access(),
            (_, 8) if self.counters.len() < 2 => self.random_call(),
            (_, 9..=12) => self.scalar_memory(),
            (_, 13) => self.whole_record(),
            (_, 14) => self.array_access(),
            _ => self.arithmetic(),
        }
    }

    fn block(&mut self, nesting: usize) {
        (0..=self.random.below(4)).for_each(|_| self.statement(nesting + 1));
    }

    fn arithmetic(&mut self) {
        let range = if self.random.one_in(2) { Op::Select as usize..=Op::LeU as usize } else { ARITHMETIC };
        let op = self.random.pick(&Op::ALL[range]);
        if self.random.one_in(30) {
            let (argument, result) = (self.operand(RegClass::Int), self.variable(RegClass::Int));
            return self.out.call_native(SCRAMBLE, &[argument], Some(result));
        }
        self.operation(op, Self::variable, Self::operand);
    }

    fn operation(
        &mut self,
        op: Op,
        mut target: impl FnMut(&mut Self, RegClass) -> Reg,
        mut source: impl FnMut(&mut Self, RegClass) -> Reg,
    ) {
        let any = self.random.pick(&[RegClass::Int, RegClass::Int, RegClass::F64]);
        let mut fields = [0; 3];
        for (field, &kind) in fields.iter_mut().zip(op.operands()).rev() {
            *field = match kind {
                Operand::Def(class) => target(self, class.unwrap_or(any)).0,
                Operand::Use(class) => source(self, class.unwrap_or(any)).0,
                _ if matches!(op, Op::DivImm | Op::RemImm) => (self.random.integer() as u16 & 0x7fff).max(1),
                _ => self.random.integer() as u16,
            };
        }
        if matches!(op, Op::F64ToBits | Op::F32ToBits) {
            fields[1] = self.without_nan(Reg(fields[1])).0;
        }
        self.out.emit(op, Reg(fields[0]), Reg(fields[1]), fields[2]);
    }

    fn jump_sometimes(&mut self, target: Label) {
        let op = self.random.pick(&Op::ALL[CONDITIONAL_JUMPS]);
        let mut first = self.operand(RegClass::Int);
        if self.random.one_in(3) {
            first = self.out.int(Op::AndImm, first, self.random.pick(&[1, 3]));
        }
        let second = match op.operands()[1] {
            Operand::Use(_) => self.operand(RegClass::Int).0,
            _ => self.random.integer() as u16,
        };
        self.out.jump(op, first, second, target);
    }

    fn conditional(&mut self, nesting: usize) {
        let arms: Vec<Label> =
            (0..self.random.pick(&[1, 1, 2, 2, 2, 4, 7])).map(|_| self.out.label()).collect();
        let end = self.out.label();
        if arms.len() > 2 {
            let index = self.operand(RegClass::Int);
            let index = self.out.int(Op::RemImm, index, 9);
            let targets: Vec<Label> =
                arms.iter().map(|&arm| if self.random.one_in(4) { end } else { arm }).collect();
            self.out.switch(index, &targets[1..], targets[0]);
        } else {
            (0..=self.random.below(5) / 3).for_each(|_| self.jump_sometimes(*arms.get(1).unwrap_or(&end)));
        }
        for arm in arms {
            self.out.bind(arm);
            if self.random.one_in(3) {
                let (flag, value) = (self.variable(RegClass::Int), self.random.below(2));
                self.out.set(flag, value as u64);
            } else {
                self.block(nesting);
            }
            self.out.goto(end);
        }
        self.out.bind(end);
    }

    /// A number up to `most`, which the compiler may or may not know.
    fn small_number(&mut self, most: u16) -> Reg {
        if self.random.one_in(3) {
            return self.out.constant(self.random.below(usize::from(most) + 1) as i64);
        }
        let (value, modulus) = (self.variable(RegClass::Int), self.out.constant(i64::from(most) + 1));
        self.out.int(Op::RemU, value, modulus.0)
    }

    /// Runs `body` for indices from `first` to before `end`, in one of the forms that loops take.
    fn iterate(&mut self, first: Reg, end: Reg, may_leave: bool, body: impl FnOnce(&mut Self, Reg)) {
        let (form, [next, done]) = (self.random.below(5), [(); 2].map(|()| self.out.label()));
        let index = if form == 3 {
            self.out.int(Op::AddImm, end, -1i16 as u16)
        } else {
            self.out.int(Op::Move, first, 0)
        };
        self.out.jump(Op::JumpLe, end, first.0, done);
        let top = self.out.here();
        if form == 4 {
            self.out.jump(Op::JumpLe, end, index.0, done);
        }
        let outer_ways = self.ways_out.len();
        self.ways_out.extend([next, done].into_iter().filter(|_| may_leave));
        self.counters.push(index);
        body(self, index);
        self.counters.pop();
        self.ways_out.truncate(outer_ways);
        self.out.bind(next);
        if form >= 2 {
            self.out.emit(
                Op::AddImm,
                index,
                index,
                if form == 3 { -1 } else { self.random.pick(&[1i16, 1, 3]) } as u16,
            );
        }
        match form {
            2 => self.out.jump(Op::JumpLt, index, end.0, top),
            3 => self.out.jump(Op::JumpLe, first, index.0, top),
            4 => self.out.goto(top),
            _ => self.out.jump(Op::Loop, index, end.0, top),
        }
        self.out.bind(done);
    }

    fn counted_loop(&mut self, nesting: usize) {
        let (mut first, count) = (self.small_number(3), self.small_number(6));
        if self.random.one_in(8) {
            first = self.out.constant(self.random.pick(&[i64::MAX - 9, i64::MIN + 1, -3, 1 << 40]));
        }
        let end = self.out.int(Op::Add, first, count.0);
        self.iterate(first, end, true, |this, _| this.block(nesting));
    }

    /// A cycle with several entries.
    fn tangle(&mut self, nesting: usize) {
        let (fuel, parts, done) =
            (self.out.constant(6), [(); 3].map(|()| self.out.label()), self.out.label());
        let entry = self.small_number(2);
        self.out.switch(entry, &parts, done);
        self.counters.push(fuel);
        for part in parts {
            self.out.bind(part);
            self.out.emit(Op::AddImm, fuel, fuel, -1i16 as u16);
            self.out.jump(Op::JumpLtImm, fuel, 0, done);
            self.block(nesting);
            let target = self.random.pick(&parts);
            self.jump_sometimes(target);
        }
        self.counters.pop();
        self.out.bind(done);
    }

    /// A base and offset at which a record lies.
    fn record(&mut self) -> (Reg, u16) {
        match self.random.below(6) {
            0 | 1 => (self.pointer, 0),
            2 => (Reg::GLOBALS, GLOBAL_RECORD),
            _ => (Reg::FRAME, self.random.pick(&self.slots) as u16),
        }
    }

    fn record_address(&mut self) -> Reg {
        match self.record() {
            (Reg::FRAME, offset) => self.out.address(Op::FrameAddr, offset.into()),
            (Reg::GLOBALS, offset) => self.out.address(Op::GlobalAddr, offset.into()),
            (pointer, _) => pointer,
        }
    }

    /// Loads, stores or updates a cell.
    fn transfer(&mut self, (load, store, class, _): Cell, base: Reg, offset: u16, regions: Regions) {
        let (action, value) = (self.random.below(3), self.variable(class));
        if action != 0 {
            self.out.emit(load, value, base, offset);
            self.out.touching(regions);
        }
        if action == 2 && class == RegClass::Int {
            self.out.emit(Op::AddImm, value, value, 77);
        }
        if action != 1 {
            self.out.emit(store, value, base, offset);
            self.out.touching(regions);
        }
    }

    fn scalar_memory(&mut self) {
        match self.random.below(12) {
            0 => {
                let target = self.variable(RegClass::Int);
                self.out.emit(Op::Load64, target, Reg::GLOBALS, SEALED);
                self.out.touching(Regions::VARIABLE);
            }
            1..=3 => {
                let offset = 8 * self.random.below(INTEGER_GLOBALS.into()) as u16;
                self.transfer(CELLS[0], Reg::GLOBALS, offset, Regions::VARIABLE);
            }
            4 => {
                let (record, field) = (self.record_address(), self.small_number(1));
                let address = self.out.int(Op::AddScaled8, record, field.0);
                self.transfer(CELLS[0], address, 0, Regions::REFERENCE);
            }
            _ => {
                let ((base, start), (offset, cell)) = (self.record(), self.random.pick(&FIELDS));
                let regions = if base == self.pointer { Regions::REFERENCE } else { Regions::VARIABLE };
                self.transfer(CELLS[cell], base, start + offset, regions);
            }
        }
    }

    fn whole_record(&mut self) {
        let (start, bytes) = self.random.pick(&[(0, RECORD_BYTES), (0, RECORD_BYTES), (8, 20), (24, 11)]);
        let [to, from] = [(); 2].map(|()| self.record_address());
        let [part, source] = [to, from].map(|record| self.out.int(Op::AddImm, record, start));
        match self.random.below(6) {
            0 => return self.out.emit(Op::Move, self.pointer, from, 0),
            1 => self.out.wide(Op::Zero, part, bytes.into()),
            _ => self.out.emit(Op::Copy, part, source, bytes),
        }
        self.out.touching(Regions::REFERENCE);
    }

    fn descriptor_load(&mut self, base: Reg, offset: u16) -> Reg {
        let value = self.out.int(Op::Load64, base, offset);
        self.out.touching(Regions::DESCRIPTOR);
        value
    }

    pub fn element(&mut self, array: usize, index: Reg, is_checked: bool) -> Reg {
        let descriptor = self.descriptor_load(Reg::GLOBALS, HANDLES + 8 * array as u16);
        if is_checked {
            let [failed, passed] = [(); 2].map(|()| self.out.label());
            let (low, high) = (self.descriptor_load(descriptor, 0), self.descriptor_load(descriptor, 8));
            if array.is_multiple_of(2) {
                self.out.jump(Op::JumpLt, index, low.0, failed);
                self.out.jump(Op::JumpLe, index, high.0, passed);
            } else {
                let (distance, span) =
                    (self.out.int(Op::Sub, index, low.0), self.out.int(Op::Sub, high, low.0));
                self.out.jump(Op::JumpLeU, distance, span.0, passed);
            }
            self.out.bind(failed);
            let culprit = self.record_address();
            self.out.call_native(FAIL, &[index, culprit], None);
            self.out.wide(Op::Unreachable, Reg(0), 0);
            self.out.bind(passed);
        }
        let (data, distance) =
            (self.descriptor_load(descriptor, 16), self.out.int(Op::MulImm, index, CELLS[array / 2].3));
        self.out.int(Op::Add, data, distance.0)
    }

    fn array_access(&mut self) {
        let (array, value) = (self.random.below(4), self.operand(RegClass::Int));
        let index = self.out.int(Op::AndImm, value, LAST_INDEX as u16);
        let address = self.element(array, index, true);
        self.transfer(CELLS[array / 2], address, 0, Regions::ELEMENT);
    }

    /// A loop over neighbouring elements, which seldom runs off an array's end.
    fn kernel(&mut self) {
        let overrun = if self.random.one_in(60) { 30 } else { 0 };
        let (first, count, shift) =
            (self.small_number(20), self.small_number(90 + overrun), self.small_number(9));
        let (end, is_checked) = (self.out.int(Op::Add, first, count.0), overrun > 0 || self.random.one_in(2));
        let cells = [(); 2].map(|()| self.random.below(CELLS.len()));
        let cells = if self.random.one_in(3) { cells } else { [cells[0]; 2] };
        self.iterate(first, end, false, |this, index| {
            let place = |this: &mut Self| {
                let array = 2 * this.random.pick(&cells) + this.random.below(2);
                let index = match this.random.below(12) {
                    0 => shift,
                    1 | 2 => this.out.int(Op::Add, index, shift.0),
                    _ => this.out.int(Op::AddImm, index, this.random.pick(&[0, 0, 0, 1, 2, 8])),
                };
                (CELLS[array / 2], this.element(array, index, is_checked))
            };
            let mut values = vec![index];
            for _ in 0..=this.random.below(3) {
                let ((load, _, class, _), address) = place(this);
                values.push(this.out.register(class));
                this.out.emit(load, values[values.len() - 1], address, 0);
                this.out.touching(Regions::ELEMENT);
            }
            (0..this.random.below(6)).for_each(|_| this.kernel_operation(&mut values));
            for _ in 0..this.random.pick(&[0, 1, 1, 1, 2]) {
                let ((_, store, class, _), address) = place(this);
                let value = this.kernel_operand(&values[values.len().saturating_sub(2)..], class);
                this.out.emit(store, value, address, 0);
                this.out.touching(Regions::ELEMENT);
            }
            if this.random.one_in(3) {
                let (total, value) =
                    (this.variable(RegClass::Int), this.kernel_operand(&values, RegClass::Int));
                let op = this.random.pick(&[Op::Add, Op::Sub, Op::Min, Op::Max, Op::Xor, Op::And, Op::Or]);
                this.out.emit(op, total, total, value.0);
            }
        });
    }

    fn kernel_operand(&mut self, values: &[Reg], class: RegClass) -> Reg {
        self.pick_of_class(values, class)
            .filter(|_| !self.random.one_in(6))
            .unwrap_or_else(|| self.operand(class))
    }

    fn kernel_operation(&mut self, values: &mut Vec<Reg>) {
        let (op, known) = (self.random.pick(&LANEWISE), values.clone());
        let target = |this: &mut Self, class| {
            let (result, initial) = (this.out.register(class), this.kernel_operand(&known, class));
            this.out.emit(Op::Move, result, initial, 0);
            values.push(result);
            result
        };
        self.operation(op, target, |this, class| this.kernel_operand(&known, class));
    }

    fn random_call(&mut self) {
        let callee = FuncId(self.random.below(self.id.index() + usize::from(!self.is_main)) as u32);
        let (skip, depth) = (self.out.label(), self.out.int(Op::AddImm, self.depth, -1i16 as u16));
        if callee == self.id {
            self.out.jump(Op::JumpLtImm, depth, 0, skip);
        }
        self.call(callee, depth);
        self.out.bind(skip);
    }

    pub fn call(&mut self, callee: FuncId, depth: Reg) {
        let (pointer, [a, b, x]) =
            (self.record_address(), [RegClass::Int, RegClass::Int, RegClass::F64].map(|c| self.operand(c)));
        let (other, real) = (self.out.register(RegClass::Int), self.variable(RegClass::F64));
        let total = self.variable(RegClass::Int);
        self.out.call(callee, &[depth, pointer, a, b, x], &[total, real, other]);
        let total = self.variable(RegClass::Int);
        self.out.emit(Op::Xor, total, total, other.0);
    }
}
