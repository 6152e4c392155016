//! Turns bytecode into a graph.

pub mod flow;
mod instr;
mod region;

use chplvm_bytecode::{FuncId, Function, Op as Code, Reg, Regions};
use rustc_hash::FxHashMap;

use crate::ir::{
    Access, Block, Builder, Edge, Exit, Graph, Op, Origin, OriginId, SlotData, SlotHome, Ty, Value, Var,
};
use crate::opt::construct_ssa;
use crate::world::World;
use region::LoopRegion;

/// The graph's parameters and results are the function's.
pub fn translate_function(world: World, id: FuncId) -> Graph {
    let function = &world.program.functions[id.index()];
    let mut translator = Translator::new(world, id, None);
    for (position, &class) in function.params().iter().enumerate() {
        let param = translator.graph.add_param(Block::ENTRY, class.into());
        translator.write(Reg(Reg::FIRST_PARAM.0 + position as u16), param);
    }
    translator.run(0)
}

/// The graph takes the addresses of the interpreter's registers and frame, and returns the position
/// at which to resume.
pub fn translate_loop(world: World, id: FuncId, header: u32) -> Graph {
    let function = &world.program.functions[id.index()];
    let region = LoopRegion::new(function, header as usize);
    let mut translator = Translator::new(world, id, Some(&region));
    translator.graph.add_param(Block::ENTRY, Ty::Int);
    translator.graph.add_param(Block::ENTRY, Ty::Int);
    for reg in (Reg::FIRST_PARAM.index()..function.registers.len()).map(|index| Reg(index as u16)) {
        let is_input = region.inputs.binary_search(&reg).is_ok();
        if let Some(source) = is_input.then(|| region.constant_source(reg)).flatten() {
            translator.instruction(source);
        } else if is_input || region.is_output(reg) {
            let (access, base) = translator.register_home(reg);
            let value = translator.builder().load(access, base);
            translator.write(reg, value);
        }
    }
    translator.run(header as usize)
}

struct Translator<'a> {
    world: World<'a>,
    id: FuncId,
    function: &'a Function,
    region: Option<&'a LoopRegion<'a>>,
    graph: Graph,
    block: Block,
    block_at: FxHashMap<usize, Block>,
    pending: Vec<usize>,
    /// The latest value of each register, which counts only in the block named with it.
    current: Vec<Option<(Block, Value)>>,
    changed: Vec<Reg>,
}

impl<'a> Translator<'a> {
    fn new(world: World<'a>, id: FuncId, region: Option<&'a LoopRegion<'a>>) -> Translator<'a> {
        let function = &world.program.functions[id.index()];
        let mut graph = Graph::default();
        graph.vars = function.registers.iter().map(|&class| class.into()).collect();
        let homes = region.map_or(vec![SlotHome::Stack; function.slots.len()], LoopRegion::slot_homes);
        graph.slots =
            function.slots.iter().zip(homes).map(|(s, home)| SlotData { size: s.size, home }).collect();
        Translator {
            world,
            id,
            function,
            region,
            graph,
            block: Block::ENTRY,
            block_at: FxHashMap::default(),
            pending: Vec::new(),
            current: vec![None; function.registers.len()],
            changed: Vec::new(),
        }
    }

    fn run(mut self, start: usize) -> Graph {
        let mut starts_block = vec![false; self.function.code.len()];
        for pc in 0..self.function.code.len() {
            flow::jump_targets(self.function, pc).into_iter().for_each(|target| starts_block[target] = true);
        }
        self.origin(start);
        let first = self.edge_to(start);
        self.finish_block(Exit::jump(first));
        while let Some(mut pc) = self.pending.pop() {
            self.block = self.block_at[&pc];
            let exit = loop {
                if let Some(region) = self.region.filter(|region| !region.inside[pc]) {
                    break self.resume_interpreting(region, pc);
                }
                let first_value = self.graph.value_count() as u32;
                let exit = if self.is_unlikely_mark(pc) {
                    self.graph[self.block].cold = true;
                    None
                } else {
                    self.instruction(pc)
                };
                self.note_origin_of_calls(first_value, pc);
                if let Some(exit) = exit {
                    break exit;
                }
                pc += 1;
                if starts_block[pc] {
                    break Exit::jump(self.edge_to(pc));
                }
            };
            self.finish_block(exit);
        }
        construct_ssa(&mut self.graph);
        self.graph
    }

    fn is_unlikely_mark(&self, pc: usize) -> bool {
        let instr = self.function.code[pc];
        let native = || self.function.native_calls[instr.wide() as usize].native;
        instr.op == Code::CallNative && self.world.image.native(native()).name() == "unlikely"
    }

    fn origin(&mut self, pc: usize) -> OriginId {
        let location = self.function.locations.get(pc).copied().unwrap_or_default();
        self.graph.origins.push(Origin { function: self.id, location, inlined_at: None });
        OriginId(self.graph.origins.len() as u32 - 1)
    }

    fn note_origin_of_calls(&mut self, first_value: u32, pc: usize) {
        for value in (first_value..self.graph.value_count() as u32).map(Value) {
            if let Op::Call(_) = self.graph[value].op {
                self.graph[value].origin = Some(self.origin(pc));
            }
        }
    }

    fn resume_interpreting(&mut self, region: &LoopRegion, pc: usize) -> Exit {
        for reg in region.changed_and_live_at(pc) {
            let ((access, base), value) = (self.register_home(reg), self.read(reg));
            self.builder().store(access, base, value);
        }
        Exit::returning(&[self.graph.int(pc as i64)])
    }

    /// Where the interpreter keeps a register. No other access can reach that memory.
    fn register_home(&self, reg: Reg) -> (Access, Value) {
        let cell = Ty::from(self.function.registers[reg.index()]).cell();
        (Access::new(cell, Regions::NONE, i32::from(reg.0) * 8), self.graph[Block::ENTRY].params[0])
    }

    fn builder(&mut self) -> Builder<'_> {
        self.graph.at(self.block)
    }

    fn emit(&mut self, op: Op, ty: Ty, args: &[Value]) -> Value {
        self.graph.append(self.block, op, ty, args)
    }

    fn edge_to(&mut self, pc: usize) -> Edge {
        let block = self.block_at.entry(pc).or_insert_with(|| {
            self.pending.push(pc);
            self.graph.new_block(false)
        });
        Edge::new(*block, &[])
    }

    fn read(&mut self, reg: Reg) -> Value {
        match self.current[reg.index()] {
            Some((block, value)) if block == self.block => value,
            _ => {
                let value = self.builder().get(Var(reg.0.into()));
                self.current[reg.index()] = Some((self.block, value));
                value
            }
        }
    }

    fn write(&mut self, reg: Reg, value: Value) {
        self.current[reg.index()] = Some((self.block, value));
        self.changed.push(reg);
    }

    fn finish_block(&mut self, exit: Exit) {
        let mut changed = std::mem::take(&mut self.changed);
        changed.sort_unstable();
        changed.dedup();
        for reg in changed {
            let value = self.read(reg);
            self.builder().set(Var(reg.0.into()), value);
        }
        self.graph[self.block].exit = exit;
    }
}
