//! Makes programs that always end, and that keep the bytecode's promises about memory.
//!
//! The globals are some integers, a record, a sealed constant and the handles of arrays. Two arrays
//! of each element type share a buffer, at a small distance from each other.

use chplvm_bytecode::*;

use crate::writer::{LINES, Label, Writer};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    Arithmetic,
    Mixed,
    Kernels,
    LongRunning,
    /// One callee of this many statements.
    Huge(usize),
}

pub fn imports() -> Vec<NativeImport> {
    let registry = crate::natives();
    let import = |name: &str| {
        let native = registry.find(name).unwrap();
        NativeImport { name: name.into(), params: native.params().into(), result: native.result() }
    };
    ["observe", "fail", "scramble", "mem_alloc_zeroed", "task_wait_all"].map(import).into()
}

pub const OBSERVE: NativeId = NativeId(0);
pub const FAIL: NativeId = NativeId(1);
pub const SCRAMBLE: NativeId = NativeId(2);
pub const ALLOCATE: NativeId = NativeId(3);
pub const WAIT_FOR_TASKS: NativeId = NativeId(4);

/// How to load and store a field or element, with its class and size.
pub type Cell = (Op, Op, RegClass, u16);

pub const CELLS: [Cell; 9] = [
    (Op::Load64, Op::Store64, RegClass::Int, 8),
    (Op::LoadF64, Op::StoreF64, RegClass::F64, 8),
    (Op::Load32, Op::Store32, RegClass::Int, 4),
    (Op::LoadF32, Op::StoreF32, RegClass::F32, 4),
    (Op::LoadU32, Op::Store32, RegClass::Int, 4),
    (Op::Load16, Op::Store16, RegClass::Int, 2),
    (Op::LoadU8, Op::Store8, RegClass::Int, 1),
    (Op::Load8, Op::Store8, RegClass::Int, 1),
    (Op::LoadU16, Op::Store16, RegClass::Int, 2),
];
/// The offset and cell of each field of the one record type.
pub const FIELDS: [(u16, usize); 8] = [(0, 0), (8, 0), (16, 1), (24, 2), (28, 3), (32, 5), (34, 6), (40, 0)];
pub const RECORD_BYTES: u16 = 48;

pub const INTEGER_GLOBALS: u16 = 4;
pub const SEALED: u16 = 8 * INTEGER_GLOBALS;
pub const GLOBAL_RECORD: u16 = SEALED + 8;
pub const HANDLES: u16 = GLOBAL_RECORD + RECORD_BYTES;
pub const ARRAYS: usize = 2 * CELLS.len();
/// Indices run from 0 to this. A descriptor holds the two bounds and the address of element 0.
pub const LAST_INDEX: i64 = 127;

const CALLEE_RESULTS: [RegClass; 3] = [RegClass::Int, RegClass::F64, RegClass::Int];

/// SplitMix64.
pub struct Random(u64);

impl Random {
    pub fn word(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ mixed >> 31
    }

    pub fn below(&mut self, limit: usize) -> usize {
        (self.word() % limit as u64) as usize
    }

    pub fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    /// Mostly small numbers, and those at the edges of the types.
    pub fn integer(&mut self) -> i64 {
        match self.below(8) {
            0 => self.word() as i64,
            1 => (1i64 << self.pick(&[7, 8, 15, 16, 31, 32, 62, 63, 63]))
                .wrapping_add(self.below(3) as i64 - 1),
            2 => 1 << self.below(7),
            3 => self.below(2000) as i64 - 1000,
            _ => self.below(12) as i64 - 3,
        }
    }

    pub fn bits(&mut self, class: RegClass) -> u64 {
        let special = [0.0, -0.0, 1.0, 0.5, 2.0, f64::INFINITY, f64::NAN, 1e300];
        let float = if self.one_in(4) { self.pick(&special) } else { self.integer() as f64 / 3.0 };
        match class {
            RegClass::Int => self.integer() as u64,
            RegClass::F64 => float.to_bits(),
            RegClass::F32 => (float as f32).to_bits().into(),
        }
    }
}

/// The state of one function while it is generated.
pub struct Generator<'a> {
    pub random: &'a mut Random,
    pub style: Style,
    pub out: Writer,
    /// The registers that any statement may read or write.
    pub variables: Vec<Reg>,
    /// Loop counters, which may only be read.
    pub counters: Vec<Reg>,
    pub slots: Vec<u32>,
    /// Points at some record.
    pub pointer: Reg,
    /// Limits recursion.
    pub depth: Reg,
    /// This function may call those before it, and itself unless it is `main`.
    pub id: FuncId,
    pub is_main: bool,
    /// Where `break`, `continue` and `return` may go.
    pub ways_out: Vec<Label>,
    pub budget: usize,
}

pub fn generate(seed: u64, style: Style) -> Program {
    let random = &mut Random(seed);
    let starts = (0..=GLOBAL_RECORD).step_by(8).chain((HANDLES..).step_by(8).take(ARRAYS));
    let global = |offset| Global {
        name: format!("g{offset}"),
        offset: u32::from(offset),
        size: if offset == GLOBAL_RECORD { RECORD_BYTES.into() } else { 8 },
    };
    let callees = if matches!(style, Style::Arithmetic | Style::Huge(_)) { 1 } else { 4 };
    let mut functions: Vec<Function> =
        (0..callees).map(|id| Generator::new(random, style, id, false).callee()).collect();
    functions.push(Generator::new(random, style, callees, true).set_up());
    functions.push(Generator::new(random, style, callees, true).report());
    functions.push(Generator::new(random, style, callees, true).main());
    Program {
        functions,
        natives: imports(),
        globals: starts.map(global).collect(),
        globals_size: u32::from(HANDLES) + 8 * ARRAYS as u32,
        entry: FuncId(callees + 2),
        files: vec!["generated.chpl".into()],
        locations: (0..LINES).map(|line| Location { file: 0, line }).collect(),
        ..Program::default()
    }
}

impl<'a> Generator<'a> {
    fn new(random: &'a mut Random, style: Style, id: u32, is_main: bool) -> Generator<'a> {
        let mut out = Writer::new(format!("f{id}"));
        let [depth, pointer] = [(); 2].map(|()| out.register(RegClass::Int));
        let classes = [
            RegClass::Int,
            RegClass::Int,
            RegClass::F64,
            RegClass::Int,
            RegClass::Int,
            RegClass::F64,
            RegClass::F32,
        ];
        let variables = classes.map(|class| out.register(class)).into();
        let slots = (0..3).map(|_| out.slot(RECORD_BYTES.into())).collect();
        let budget = random.pick(&[3, 8, 20, 45]);
        let (counters, ways_out) = (Vec::new(), Vec::new());
        Generator {
            random,
            style,
            out,
            variables,
            counters,
            slots,
            pointer,
            depth,
            id: FuncId(id),
            is_main,
            ways_out,
            budget,
        }
    }

    fn initialise(&mut self, first_variable: usize) {
        for variable in self.variables.clone().split_off(first_variable) {
            let bits = self.random.bits(self.class(variable));
            self.out.set(variable, bits);
        }
        // Taking a slot's address here would expose it to every loop that is entered in mid-run.
        let zero = self.out.constant(0);
        for slot in self.slots.clone() {
            if self.style == Style::LongRunning && self.random.one_in(2) {
                self.out.emit(Op::Store8, zero, Reg::FRAME, slot as u16 + 35);
                self.out.emit(Op::Store32, zero, Reg::FRAME, slot as u16 + 36);
                for (offset, cell) in FIELDS {
                    let value = self.variable(CELLS[cell].2);
                    self.out.emit(CELLS[cell].1, value, Reg::FRAME, slot as u16 + offset);
                    self.out.touching(Regions::VARIABLE);
                }
            } else {
                let address = self.out.address(Op::FrameAddr, slot);
                self.out.wide(Op::Zero, address, RECORD_BYTES.into());
                self.out.touching(Regions::VARIABLE);
            }
        }
    }

    fn callee(mut self) -> Function {
        self.out.function.param_count = 5;
        self.out.function.results = CALLEE_RESULTS.into();
        self.initialise(3);
        let end = self.out.label();
        match self.style {
            Style::Huge(statements) => self.budget = statements,
            _ => self.ways_out.push(end),
        }
        while self.budget > 0 {
            self.statement(0);
        }
        self.out.bind(end);
        let results = CALLEE_RESULTS.map(|class| self.variable(class));
        self.out.give(&results);
        self.out.finish()
    }

    fn set_up(mut self) -> Function {
        let location = self.out.constant(0);
        for array in 0..ARRAYS {
            let (_, store, class, size) = CELLS[array / 2];
            if array % 2 == 0 {
                let bytes = self.out.constant((LAST_INDEX + 41) * i64::from(size));
                self.out.call_native(ALLOCATE, &[bytes, location], Some(self.pointer));
            } else {
                let distance = self.random.pick(&[0, 1, 2, 3, 7, 16, 40]);
                self.out.emit(Op::AddImm, self.pointer, self.pointer, distance * size);
            }
            let (bytes, last, descriptor) =
                (self.out.constant(24), self.out.constant(LAST_INDEX), self.out.register(RegClass::Int));
            self.out.call_native(ALLOCATE, &[bytes, location], Some(descriptor));
            let handle = HANDLES + 8 * array as u16;
            for (value, base, offset) in
                [(last, descriptor, 8), (self.pointer, descriptor, 16), (descriptor, Reg::GLOBALS, handle)]
            {
                self.out.emit(Op::Store64, value, base, offset);
                self.out.touching(Regions::ALL);
            }
            if self.random.one_in(2) {
                self.out.wide(Op::Seal, Reg(0), handle.into());
            }
            self.for_each_element(array, |this, address| {
                let index = this.counters[0];
                let noise = this.out.int(Op::AddImm, index, this.random.below(999) as u16);
                this.out.call_native(SCRAMBLE, &[noise], Some(noise));
                let (mut value, shift) = (noise, this.random.pick(&[0, 40, 54]));
                this.out.emit(Op::ShrImm, noise, noise, shift);
                if class != RegClass::Int {
                    value = this.out.register(class);
                    this.out.emit(
                        if class == RegClass::F64 { Op::IntToF64 } else { Op::IntToF32 },
                        value,
                        noise,
                        0,
                    );
                }
                this.out.emit(store, value, address, 0);
                this.out.touching(Regions::ELEMENT);
            });
        }
        let sealed = self.out.constant(self.random.integer());
        self.out.emit(Op::Store64, sealed, Reg::GLOBALS, SEALED);
        self.out.touching(Regions::VARIABLE);
        self.out.wide(Op::Seal, Reg(0), SEALED.into());
        self.out.give(&[]);
        self.out.finish()
    }

    fn for_each_element(&mut self, array: usize, visit: impl FnOnce(&mut Self, Reg)) {
        let (index, end) = (self.out.constant(0), self.out.constant(LAST_INDEX + 1));
        let top = self.out.here();
        self.counters.push(index);
        let address = self.element(array, index, false);
        visit(self, address);
        self.counters.pop();
        self.out.jump(Op::Loop, index, end.0, top);
    }

    /// Observes all the globals and arrays.
    fn report(mut self) -> Function {
        for array in (0..ARRAYS).filter(|_| self.style != Style::Arithmetic).collect::<Vec<_>>() {
            self.for_each_element(array, |this, address| {
                this.observe_memory(CELLS[array / 2], address, 0, Regions::ELEMENT)
            });
        }
        let integers = (0..INTEGER_GLOBALS).map(|index| (8 * index, 0));
        for (offset, cell) in integers.chain(FIELDS.map(|(offset, cell)| (GLOBAL_RECORD + offset, cell))) {
            self.observe_memory(CELLS[cell], Reg::GLOBALS, offset, Regions::VARIABLE);
        }
        self.out.give(&[]);
        self.out.finish()
    }

    fn observe_memory(&mut self, (load, _, class, _): Cell, base: Reg, offset: u16, regions: Regions) {
        let value = self.out.register(class);
        self.out.emit(load, value, base, offset);
        self.out.touching(regions);
        self.observe(value);
    }

    fn main(mut self) -> Function {
        self.out.function.name = "main".into();
        self.out.function.results = vec![RegClass::Int];
        if self.style != Style::Arithmetic {
            self.out.call(self.id, &[], &[]);
        }
        self.initialise(0);
        self.out.set(self.depth, 2);
        self.out.wide(Op::GlobalAddr, self.pointer, GLOBAL_RECORD.into());
        let rounds = if self.style == Style::LongRunning { 9000 } else { 24 };
        let (round, end) = (self.out.constant(0), self.out.constant(rounds));
        let top = self.out.here();
        while self.budget > 0 {
            self.statement(1);
        }
        if self.style != Style::LongRunning {
            (0..self.id.0).for_each(|callee| self.call(FuncId(callee), self.depth));
            self.variables.clone().into_iter().for_each(|variable| self.observe(variable));
        }
        self.out.jump(Op::Loop, round, end.0, top);
        self.variables.clone().into_iter().for_each(|variable| self.observe(variable));
        for (slot, (offset, cell)) in
            self.slots.clone().into_iter().flat_map(|slot| FIELDS.map(|field| (slot, field)))
        {
            self.observe_memory(CELLS[cell], Reg::FRAME, slot as u16 + offset, Regions::VARIABLE);
        }
        self.out.call(FuncId(self.id.0 + 1), &[], &[]);
        self.out.give(&[round]);
        self.out.finish()
    }
}
