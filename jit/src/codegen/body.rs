//! Lowers a graph's blocks, constants and control flow.

use chplvm_runtime::jit;
use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::immediates::{Ieee32, Ieee64};
use cranelift_codegen::ir::{self as clif, BlockArg, InstBuilder, MemFlagsData, SourceLoc, TrapCode, types};
use cranelift_module::FuncId as CodeId;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Backend, Unit, bridge, machine_type};
use crate::analysis::{Aliases, Cfg, Loop, Loops};
use crate::ir::{Block, Callee, Edge, ExitKind, Graph, Op, OriginId, SlotHome, SlotId, Ty, Value};
use crate::world::World;

/// A leaf function with no more frame than this fits in the stack's reserve.
const UNCHECKED_FRAME_BYTES: u32 = 4096;

#[derive(Clone, Copy)]
struct WideConstant {
    number: i64,
    value: clif::Value,
    block: Option<clif::Block>,
    /// The number of machine instructions when it was last used.
    time: usize,
}

pub struct Lowering<'a> {
    pub backend: &'a mut Backend,
    pub cursor: FuncCursor<'a>,
    pub world: World<'a>,
    pub unit: Unit,
    pub own_code: CodeId,
    pub graph: &'a Graph,
    pub aliases: Aliases<'a>,
    cfg: &'a Cfg,
    loops: &'a Loops,
    pub block: Block,
    /// The context, followed by the other parameters of the machine function.
    pub params: Vec<clif::Value>,
    blocks: Vec<Option<clif::Block>>,
    values: Vec<Option<clif::Value>>,
    /// Floating-point constants, by the block that holds them for a loop.
    loop_constants: FxHashMap<(Block, Value), clif::Value>,
    last_wide: Option<WideConstant>,
    slots: FxHashMap<SlotId, clif::StackSlot>,
    /// Where values wait for the runtime.
    pub word_buffer: Option<clif::StackSlot>,
    pub call_results: FxHashMap<Value, Vec<clif::Value>>,
}

pub fn lower(
    backend: &mut Backend,
    func: &mut clif::Function,
    world: World,
    unit: Unit,
    own_code: CodeId,
    graph: &Graph,
) {
    let cfg = Cfg::new(graph);
    let loops = Loops::new(&cfg, graph);
    func.params.ensure_base_srcloc(SourceLoc::new(OriginId::START.0));
    let mut cursor = FuncCursor::new(func);
    let mut lowering = Lowering {
        params: bridge::begin(&mut cursor),
        backend,
        cursor,
        world,
        unit,
        own_code,
        graph,
        aliases: Aliases::new(world, graph, &cfg),
        cfg: &cfg,
        loops: &loops,
        block: Block::ENTRY,
        blocks: vec![None; graph.block_count()],
        values: vec![None; graph.value_count()],
        loop_constants: FxHashMap::default(),
        last_wide: None,
        slots: FxHashMap::default(),
        word_buffer: None,
        call_results: FxHashMap::default(),
    };
    lowering.prologue();
    cfg.order.iter().for_each(|&block| lowering.lower_block(block));
}

impl Lowering<'_> {
    fn prologue(&mut self) {
        let (graph, cfg) = (self.graph, self.cfg);
        for (position, &param) in graph[Block::ENTRY].params.iter().enumerate() {
            self.values[param.index()] = Some(self.params[1 + position]);
        }
        for &block in &cfg.order[1..] {
            let machine = self.new_block(graph[block].cold);
            self.blocks[block.index()] = Some(machine);
            for &param in &graph[block].params {
                let ty = machine_type(graph[param].ty);
                self.values[param.index()] = Some(self.cursor.func.dfg.append_block_param(machine, ty));
            }
        }
        let mut frame_bytes = 0;
        for slot in graph.used_stack_slots() {
            let size = graph.slots[slot.index()].size;
            self.slots.insert(slot, bridge::new_stack_slot(&mut self.cursor, size));
            frame_bytes += size;
        }
        let mut insts = cfg.order.iter().flat_map(|&block| &graph[block].insts);
        let calls = insts.any(|&value| matches!(graph[value].op, Op::Call(Callee::Function(_))));
        if calls || frame_bytes > UNCHECKED_FRAME_BYTES {
            self.check_stack();
        }
    }

    /// Makes a block, at the end of the function.
    pub fn new_block(&mut self, cold: bool) -> clif::Block {
        let block = self.cursor.func.dfg.make_block();
        self.cursor.func.layout.append_block(block);
        if cold {
            self.cursor.func.layout.set_cold(block);
        }
        block
    }

    fn check_stack(&mut self) {
        let (overflow, onward) = (self.new_block(true), self.new_block(self.graph[self.block].cold));
        let offset = jit::STACK_LIMIT_OFFSET as i32;
        let limit = self.cursor.ins().load(types::I64, MemFlagsData::trusted(), self.params[0], offset);
        let pointer = self.cursor.ins().get_stack_pointer(types::I64);
        let is_low = self.cursor.ins().icmp(IntCC::UnsignedLessThan, pointer, limit);
        self.cursor.ins().brif(is_low, overflow, &[], onward, &[]);
        self.cursor.goto_bottom(overflow);
        self.halt(jit::stack_overflow as *const (), self.unit.location(self.world).0);
        self.cursor.goto_bottom(onward);
    }

    /// Says where the machine code that follows comes from.
    fn attribute_to(&mut self, origin: Option<OriginId>) {
        self.cursor.set_srcloc(origin.map_or_else(SourceLoc::default, |origin| SourceLoc::new(origin.0)));
    }

    fn halt(&mut self, routine: *const (), location: u32) {
        let location = self.cursor.ins().iconst(types::I32, i64::from(location));
        self.attribute_to(Some(OriginId::START));
        self.backend.call_host(&mut self.cursor, routine, &[self.params[0], location], None);
        self.attribute_to(None);
        self.cursor.ins().trap(TrapCode::unwrap_user(1));
    }

    /// Whether nothing that the loop computes can end it, so that only the program's end may.
    fn may_spin(&self, subject: &Loop) -> bool {
        let exits = self.loops.exits(self.graph, subject);
        exits
            .iter()
            .all(|exit| self.loops.is_invariant(self.graph, subject, self.graph[exit.from].exit.args[0]))
    }

    /// Every cycle has such a block, whether or not it is a loop with one entry.
    fn starts_cycle(&self, block: Block) -> bool {
        self.cfg.incoming(block).iter().any(|edge| self.cfg.rank(edge.from) >= self.cfg.rank(block))
    }

    fn lower_block(&mut self, block: Block) {
        self.block = block;
        if let Some(machine) = self.blocks[block.index()] {
            self.cursor.goto_bottom(machine);
        }
        let is_polled = match self.world.image.is_open() {
            true => self.starts_cycle(block),
            false => self.loops.headed_by(block).is_some_and(|subject| self.may_spin(subject)),
        };
        if is_polled {
            self.check_stack();
        }
        for &value in &self.graph[block].insts {
            self.values[value.index()] = self.lower_instruction(value);
        }
        self.blocks[block.index()] = self.blocks[block.index()].or(self.cursor.current_block());
        self.lower_exit();
    }

    fn lower_instruction(&mut self, value: Value) -> Option<clif::Value> {
        let inst = &self.graph[value];
        match inst.op {
            Op::Load(access) => return Some(self.load(inst, access)),
            Op::Store(access) => self.store(inst, access),
            Op::Copy { bytes, .. } | Op::Zero { bytes, .. } => self.move_block(inst, bytes),
            Op::Call(callee) => {
                self.attribute_to(inst.origin);
                let results = self.call(callee, &inst.args);
                self.attribute_to(None);
                self.call_results.insert(value, results);
            }
            Op::Apply(native) => return self.call(Callee::Native(native), &inst.args).pop(),
            Op::Result(position) => return Some(self.call_results[&inst.args[0]][usize::from(position)]),
            _ if inst.ty.is_vector() => return Some(self.vector(inst)),
            _ => return Some(self.scalar(inst)),
        }
        None
    }

    pub fn int(&mut self, number: i64) -> clif::Value {
        self.cursor.ins().iconst(types::I64, number)
    }

    /// Reuses a wide constant, such as the address of a descriptor, that was made a moment ago.
    fn recent_int(&mut self, number: i64) -> clif::Value {
        let (here, now) = (self.cursor.current_block(), self.cursor.func.dfg.num_insts());
        let value = match self.last_wide {
            _ if i32::try_from(number).is_ok() => return self.int(number),
            Some(last) if last.number == number && last.block == here && now - last.time <= 4 => last.value,
            _ => self.int(number),
        };
        self.last_wide = Some(WideConstant { number, value, block: here, time: now });
        value
    }

    /// The machine value of an operand. A floating one is made afresh, so that it holds no register.
    pub fn value(&mut self, value: Value) -> clif::Value {
        match (self.graph[value].op, self.graph[value].ty) {
            (Op::Const(bits), Ty::Int) => self.recent_int(bits as i64),
            (Op::Const(bits), ty) => self.float_constant(value, ty, bits),
            (Op::Global(index), _) => self.recent_int(self.world.global_address(index) as i64),
            (Op::Slot(slot), _) => match self.graph.slots[slot.index()].home {
                SlotHome::Stack => self.cursor.ins().stack_addr(types::I64, self.slots[&slot], 0),
                SlotHome::Interpreter { offset, .. } => {
                    self.cursor.ins().iadd_imm_s(self.params[2], i64::from(offset))
                }
            },
            _ => self.values[value.index()].expect("a definition is lowered before its uses"),
        }
    }

    pub fn values(&mut self, values: &[Value]) -> SmallVec<[clif::Value; 4]> {
        values.iter().map(|&value| self.value(value)).collect()
    }

    /// These take two instructions, so an inner loop's are made in front of it.
    fn float_constant(&mut self, value: Value, ty: Ty, bits: u64) -> clif::Value {
        let make = |cursor: &mut FuncCursor| match ty {
            Ty::F32 => cursor.ins().f32const(Ieee32::with_bits(bits as u32)),
            _ => cursor.ins().f64const(Ieee64::with_bits(bits)),
        };
        let around = self.loops.around(self.block).filter(|subject| subject.is_innermost);
        let Some(before) = around.map(|subject| self.cfg.idom(subject.header)) else {
            return make(&mut self.cursor);
        };
        *self.loop_constants.entry((before, value)).or_insert_with(|| {
            let block = self.blocks[before.index()].expect("a dominator is lowered first");
            make(&mut FuncCursor::new(self.cursor.func).at_last_inst(block))
        })
    }

    fn target(&mut self, edge: &Edge) -> (clif::Block, SmallVec<[BlockArg; 4]>) {
        let block = self.blocks[edge.to.index()].expect("every reachable block is made in the prologue");
        (block, edge.args.iter().map(|&arg| self.value(arg).into()).collect())
    }

    /// Like `target`, for one edge among several. Constants are made only if it is taken.
    fn conditional_target(&mut self, edge: &Edge) -> (clif::Block, SmallVec<[BlockArg; 4]>) {
        if !edge.args.iter().any(|&arg| self.graph[arg].op.is_floating()) {
            return self.target(edge);
        }
        let here = self.cursor.position();
        let middle = self.new_block(self.graph[self.block].cold || self.graph[edge.to].cold);
        self.cursor.goto_bottom(middle);
        let (block, args) = self.target(edge);
        self.cursor.ins().jump(block, &args);
        self.cursor.set_position(here);
        (middle, SmallVec::new())
    }

    fn lower_exit(&mut self) {
        let exit = &self.graph[self.block].exit;
        match exit.kind {
            ExitKind::Jump => {
                let (block, args) = self.target(&exit.edges[0]);
                self.cursor.ins().jump(block, &args);
            }
            ExitKind::Branch => {
                let [then, otherwise] = [0, 1].map(|side| self.conditional_target(&exit.edges[side]));
                let condition = self.value(exit.args[0]);
                self.cursor.ins().brif(condition, then.0, &then.1, otherwise.0, &otherwise.1);
            }
            ExitKind::Switch => self.switch(exit.args[0], &exit.edges),
            ExitKind::Return => {
                let mut results = self.values(&exit.args);
                if self.unit.loop_header.is_some() {
                    results[0] = self.cursor.ins().ireduce(types::I32, results[0]);
                }
                self.cursor.ins().return_(&results);
            }
            ExitKind::Unreachable => match exit.args.first().and_then(|&arg| self.graph.as_bits(arg)) {
                Some(location) => self.halt(jit::unreachable as *const (), location as u32),
                None => drop(self.cursor.ins().trap(TrapCode::unwrap_user(1))),
            },
        }
    }

    fn switch(&mut self, index: Value, edges: &[Edge]) {
        let (index, cases) = (self.value(index), edges.len() - 1);
        // A few tests are predicted better than an indirect jump.
        let special = edges[..cases].iter().enumerate().filter(|(_, edge)| **edge != edges[cases]);
        if special.clone().count() <= 4 {
            for (case, edge) in special {
                let ((block, args), next) =
                    (self.conditional_target(edge), self.new_block(self.graph[self.block].cold));
                let matches = self.cursor.ins().icmp_imm_s(IntCC::Equal, index, case as i64);
                self.cursor.ins().brif(matches, block, &args, next, &[]);
                self.cursor.goto_bottom(next);
            }
            let (block, args) = self.target(&edges[cases]);
            self.cursor.ins().jump(block, &args);
            return;
        }
        let call = |edge| {
            let (block, args) = self.conditional_target(edge);
            self.cursor.func.dfg.block_call(block, &args)
        };
        let calls: Vec<clif::BlockCall> = edges.iter().map(call).collect();
        let table =
            self.cursor.func.create_jump_table(clif::JumpTableData::new(calls[cases], &calls[..cases]));
        let limit = self.int(cases as i64);
        let clamped = self.cursor.ins().umin(index, limit);
        let clamped = self.cursor.ins().ireduce(types::I32, clamped);
        self.cursor.ins().br_table(clamped, table);
    }
}
