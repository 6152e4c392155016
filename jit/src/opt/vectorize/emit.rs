//! Builds the vector loop that a plan describes.

use rustc_hash::FxHashMap;

use super::lanes::Lanes;
use super::{Plan, Recurrence, Stream};
use crate::analysis::{Induction, Linear, Range};
use crate::ir::{Access, Block, Cell, Edge, Exit, Graph, Op, Ty, Value, Values};
use crate::opt::guard::{Requirement, require};

pub fn emit_vector_loop(
    graph: &mut Graph,
    induction: &Induction,
    plan: &Plan,
    ranges: &[Range],
    mut requirements: Vec<Requirement>,
) {
    let subject = induction.subject;
    let copies = match plan.widened.len() {
        ..=12 if plan.lanes() <= 4 => 4,
        ..=40 => 2,
        _ => 1,
    };
    let stride = plan.lanes() * copies;
    let scalar_entry = graph[subject.entry].clone();
    let fallback = graph.new_block(false);
    graph[fallback].exit = Exit::jump(scalar_entry.clone());
    requirements.insert(0, (Op::Lt, graph.int(stride), plan.trips));
    let guarded = require(graph, subject.preheader(), &requirements, fallback);
    let (before, body, after) = (graph.split_edge(guarded), graph.new_block(false), graph.new_block(false));

    let mut builder = graph.at(before);
    let repeats = builder.with_constant(Op::Add, plan.trips, -1);
    let covered = builder.with_constant(Op::And, repeats, -stride);
    let direction = if plan.descends { -1 } else { 1 };
    let end = builder.with_constant(Op::Mul, covered, direction);
    let position = graph.add_param(body, Ty::Int);
    let mut emitter = Emitter {
        graph,
        plan,
        ranges,
        scalar: subject.header,
        before,
        body,
        position,
        vectors: FxHashMap::default(),
        masks: FxHashMap::default(),
    };

    let carried = emitter.carry_recurrences(&scalar_entry.args, copies);
    let mut first_args: Values = [emitter.graph.int(0)][..].into();
    first_args.extend(carried.iter().map(|carry| carry.first));
    let results = emitter.emit_copies(&carried, &emitter.graph[subject.back].args.clone(), copies);
    let resumed = emitter.resumed_values(after, &scalar_entry.args, covered, &carried, &results);

    let mut builder = graph.at(body);
    let next = builder.with_constant(Op::Add, position, stride * direction);
    let goes_on = builder.binary(Op::Ne, next, end);
    let again = Edge { to: body, args: std::iter::once(next).chain(results).collect() };
    graph[before].exit = Exit::jump(Edge { to: body, args: first_args });
    graph[body].exit = Exit::branch(goes_on, again, Edge::new(after, &[]));
    graph[after].exit = Exit::jump(Edge { to: subject.header, args: resumed });
}

/// A vector that goes round the loop on behalf of a scalar parameter.
struct Carry {
    /// The position of the scalar parameter.
    index: usize,
    param: Value,
    first: Value,
    /// What a counter gains from one copy of the body to the next. A reduction has one carry per copy.
    advance: Option<Value>,
}

struct Emitter<'a> {
    graph: &'a mut Graph,
    plan: &'a Plan,
    ranges: &'a [Range],
    scalar: Block,
    before: Block,
    body: Block,
    /// How many elements the streams have moved, which is negative if they descend.
    position: Value,
    vectors: FxHashMap<Value, Value>,
    masks: FxHashMap<Value, Value>,
}

impl Emitter<'_> {
    fn integer_lane(&self) -> Cell {
        Cell::integer(self.plan.lane_bytes)
    }

    fn vector_type(&self, scalar: Ty) -> Ty {
        Ty::Vector(if scalar == Ty::Int { self.integer_lane() } else { scalar.cell() })
    }

    fn splat(&mut self, invariant: Value) -> Value {
        let ty = self.vector_type(self.graph[invariant].ty);
        self.graph.at(self.before).pure(Op::Splat, ty, &[invariant])
    }

    fn vector(&mut self, scalar: Value) -> Value {
        self.vectors.get(&scalar).copied().unwrap_or_else(|| self.splat(scalar))
    }

    fn carry_recurrences(&mut self, starts: &[Value], copies: i64) -> Vec<Carry> {
        let mut carried = Vec::new();
        for (index, recurrence) in self.plan.recurrences.iter().enumerate() {
            let scalar = self.graph[self.scalar].params[index];
            let ty = self.vector_type(self.graph[scalar].ty);
            match recurrence {
                Recurrence::Counter { .. } if !self.plan.widened.contains(&scalar) => {}
                Recurrence::Counter { step } => {
                    let (first, advance) = self.counter(starts[index], step);
                    carried.push(Carry {
                        index,
                        param: self.graph.add_param(self.body, ty),
                        first,
                        advance: Some(advance),
                    });
                }
                Recurrence::Reduction(_) | Recurrence::Extreme(_) => {
                    let identity = match recurrence {
                        Recurrence::Reduction(op) => self.identity(*op, ty.cell().ty()),
                        _ => starts[index],
                    };
                    let first = self.splat(identity);
                    for _ in 0..copies {
                        carried.push(Carry {
                            index,
                            param: self.graph.add_param(self.body, ty),
                            first,
                            advance: None,
                        });
                    }
                }
            }
        }
        carried
    }

    /// A counter's lanes in the first iteration, and what they gain in each.
    fn counter(&mut self, start: Value, step: &Linear) -> (Value, Value) {
        let (lanes, ty) = (self.plan.lanes(), self.vector_type(Ty::Int));
        let (skipped, direction) = if self.plan.descends { (lanes - 1, -1) } else { (0, 1) };
        let scaled = |factor| Linear::default().plus(step, factor);
        let parts = [Linear::of(self.graph, start).plus(step, skipped), scaled(direction), scaled(lanes)];
        let [lowest, spacing, advance] = parts.map(|part| part.emit(&mut self.graph.at(self.before)));
        let [lowest, advance] = [lowest, advance].map(|scalar| self.splat(scalar));
        let offsets = self.graph.append(self.before, Op::Ramp, ty, &[spacing]);
        (self.graph.append(self.before, Op::Add, ty, &[lowest, offsets]), advance)
    }

    fn identity(&mut self, op: Op, ty: Ty) -> Value {
        let float = if op == Op::FMul { 1.0 } else { -0.0 };
        let bits = match (op, ty) {
            (_, Ty::F64) => f64::to_bits(float),
            (_, Ty::F32) => (float as f32).to_bits().into(),
            (Op::And, _) => u64::MAX,
            (Op::Min, _) => i64::MAX as u64,
            (Op::Max, _) => i64::MIN as u64,
            _ => 0,
        };
        self.graph.constant(ty, bits)
    }

    /// Emits the body several times over, and gives the next value of each carry.
    fn emit_copies(&mut self, carried: &[Carry], scalar_nexts: &[Value], copies: i64) -> Vec<Value> {
        let mut current: Vec<Value> = carried.iter().map(|carry| carry.param).collect();
        for copy in 0..copies {
            let first_of = |index| carried.iter().position(|carry| carry.index == index).unwrap_or(0);
            let active: Vec<usize> = (0..carried.len())
                .filter(|&at| {
                    carried[at].advance.is_some() || at == first_of(carried[at].index) + copy as usize
                })
                .collect();
            for &at in &active {
                self.vectors.insert(self.graph[self.scalar].params[carried[at].index], current[at]);
            }
            for value in self.graph[self.scalar].insts.clone() {
                if self.plan.widened.contains(&value) {
                    let vector = match self.plan.streams.iter().find(|stream| stream.inst == value) {
                        Some(stream) => self.access(stream, copy),
                        None => self.compute(value),
                    };
                    self.vectors.insert(value, vector);
                }
            }
            for at in active {
                current[at] = match carried[at].advance {
                    Some(advance) => self.emit(Op::Add, self.graph[advance].ty, &[current[at], advance]),
                    None => self.vector(scalar_nexts[carried[at].index]),
                };
            }
        }
        current
    }

    fn emit(&mut self, op: Op, ty: Ty, args: &[Value]) -> Value {
        self.graph.append(self.body, op, ty, args)
    }

    fn access(&mut self, stream: &Stream, copy: i64) -> Value {
        let (size, lanes) = (i64::from(stream.access.cell.bytes()), self.plan.lanes());
        let near = i64::from(stream.start.constant as i16);
        let origin = stream.start.plus(&Linear::constant(near), -1).emit(&mut self.graph.at(self.before));
        if stream.step == 0 {
            let scalar =
                self.graph.at(self.before).load(Access { offset: near as i32, ..stream.access }, origin);
            return self.splat(scalar);
        }
        let lowest = if self.plan.descends { 1 - (copy + 1) * lanes } else { copy * lanes };
        let access = Access { offset: (near + lowest * size) as i32, ..stream.access };
        let mut builder = self.graph.at(self.body);
        let distance = builder.with_constant(Op::Mul, self.position, size);
        let base = builder.binary(Op::Add, origin, distance);
        if stream.is_store {
            let stored = self.vector(self.graph[stream.inst].args[1]);
            self.emit(Op::Store(access), Ty::Void, &[base, stored])
        } else {
            self.emit(Op::Load(access), self.vector_type(access.cell.ty()), &[base])
        }
    }

    fn compute(&mut self, value: Value) -> Value {
        let (op, args) = (self.graph[value].op, self.graph[value].args.clone());
        let ty = self.vector_type(self.graph[value].ty);
        let first = self.vector(args[0]);
        let lanes = Lanes { graph: self.graph, ranges: self.ranges, cell: self.integer_lane() };
        match op {
            Op::Shr | Op::ShrU if let Some(byte) = lanes.shifted_byte(value) => {
                let (counts, modulus) = (self.vector(args[1]), self.graph.int(63));
                let modulus = self.splat(modulus);
                let counts = self.emit(Op::And, ty, &[counts, modulus]);
                self.emit(Op::ShiftedByte(byte), ty, &[counts])
            }
            Op::Shl | Op::Shr | Op::ShrU => self.emit(op, ty, &[first, args[1]]),
            Op::SignExtend(cell) if cell.bytes() >= self.plan.lane_bytes => first,
            Op::SignExtend(cell) => {
                let spare = self.graph.int((self.integer_lane().bits() - cell.bits()).into());
                let raised = self.emit(Op::Shl, ty, &[first, spare]);
                self.emit(Op::Shr, ty, &[raised, spare])
            }
            Op::Select => {
                let args = [self.mask(args[0]), self.vector(args[1]), self.vector(args[2])];
                self.emit(op, ty, &args)
            }
            _ if op.is_comparison() => {
                let op = match op {
                    Op::Lt if !lanes.fit(&args, true) => Op::LtU,
                    Op::Le if !lanes.fit(&args, true) => Op::LeU,
                    _ => op,
                };
                let (second, one) = (self.vector(args[1]), self.graph.int(1));
                let (mask, ones) = (self.emit(op, ty, &[first, second]), self.splat(one));
                self.masks.insert(value, mask);
                self.emit(Op::And, ty, &[mask, ones])
            }
            _ => {
                let args: Values = args.iter().map(|&arg| self.vector(arg)).collect();
                self.emit(op, ty, &args)
            }
        }
    }

    fn mask(&mut self, condition: Value) -> Value {
        self.masks.get(&condition).copied().unwrap_or_else(|| {
            let zero = self.graph.int(0);
            let args = [self.vector(condition), self.splat(zero)];
            self.emit(Op::Ne, self.vector_type(Ty::Int), &args)
        })
    }

    /// The arguments with which the scalar loop takes over after `covered` iterations.
    fn resumed_values(
        &mut self,
        after: Block,
        starts: &[Value],
        covered: Value,
        carried: &[Carry],
        results: &[Value],
    ) -> Values {
        let mut builder = self.graph.at(after);
        let parts_of =
            |index| carried.iter().zip(results).filter(move |part| part.0.index == index).map(|part| *part.1);
        let resumed = |(index, recurrence): (usize, &Recurrence)| match *recurrence {
            Recurrence::Counter { ref step } => {
                let step = step.emit(&mut builder);
                let travel = builder.binary(Op::Mul, covered, step);
                builder.binary(Op::Add, starts[index], travel)
            }
            Recurrence::Extreme(extreme) => {
                let ty = builder.graph[starts[index]].ty;
                let lanes = parts_of(index)
                    .flat_map(|part| (0..self.plan.lanes() as u8).map(move |lane| (part, lane)));
                lanes.fold(starts[index], |best, (part, lane)| {
                    let candidate = builder.pure(Op::Lane(lane), ty, &[part]);
                    extreme.combine(&mut builder, best, candidate)
                })
            }
            Recurrence::Reduction(op) => {
                let all = parts_of(index)
                    .reduce(|a, b| builder.pure(op, builder.graph[a].ty, &[a, b]))
                    .expect("a reduction has a carry");
                let ty = builder.graph[starts[index]].ty;
                (0..self.plan.lanes() as u8).fold(starts[index], |total, lane| {
                    let part = builder.pure(Op::Lane(lane), ty, &[all]);
                    builder.pure(op, ty, &[total, part])
                })
            }
        };
        self.plan.recurrences.iter().enumerate().map(resumed).collect()
    }
}
