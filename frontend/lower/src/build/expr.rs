//! Expressions, each of which can be lowered for its scalars, its place, its bytes or a branch.

use chplvm_bytecode::{RegClass, Regions};
use chplvm_sema::hir::{Expr, ExprKind, Memory, Ty, UnaryOp};
use chplvm_syntax::Symbol;
use smallvec::smallvec;

use super::call::Arguments;
use super::place::{Origin, Place, Scalars, Storage};
use super::scope::{Action, Target};
use super::{Builder, with_stack};
use crate::ir::{Address, BlockId, Callee, Operand, Routine};
use crate::layout::{Layout, Scalar};

#[derive(Clone, Debug)]
pub enum Value {
    Scalars(Scalars),
    /// A big value, in memory that its receiver may keep.
    Stored(Address),
    Place(Place),
}

impl Value {
    pub fn nothing() -> Value {
        Value::Scalars(Scalars::new())
    }

    fn into_scalars(self) -> Scalars {
        if let Value::Scalars(scalars) = self { scalars } else { Scalars::new() }
    }
}

/// The form in which a result is asked for.
#[derive(Clone, Copy)]
pub enum Wanted {
    Scalars,
    Place,
    /// A big value, built in memory that the expression cannot see.
    Into(Address),
    /// A jump to the first block if it is true, and to the second if not.
    Branch(BlockId, BlockId),
}

impl<'p> Builder<'_, 'p> {
    pub fn evaluate(&mut self, expr: &'p Expr, wanted: Wanted) -> Value {
        match wanted {
            Wanted::Scalars => Value::Scalars(self.scalars(expr)),
            Wanted::Place => Value::Place(self.place(expr)),
            Wanted::Into(address) => {
                self.build(expr, address);
                Value::Stored(address)
            }
            Wanted::Branch(yes, no) => {
                self.branch(expr, yes, no);
                Value::nothing()
            }
        }
    }

    /// The form that suits a new value of a type.
    pub fn natural_form(&mut self, ty: Ty) -> Wanted {
        let layout = self.layout(ty);
        if layout.is_small { Wanted::Scalars } else { Wanted::Into(self.new_slot(layout.size)) }
    }

    pub fn value(&mut self, expr: &'p Expr) -> Value {
        let wanted = self.natural_form(expr.ty);
        self.evaluate(expr, wanted)
    }

    /// What a variable or formal is bound to. A value is left for the receiver to find a place for.
    pub fn argument(&mut self, expr: &'p Expr, is_ref: bool) -> Value {
        if is_ref && expr.is_place() { Value::Place(self.place(expr)) } else { self.value(expr) }
    }

    pub fn discard(&mut self, expr: &'p Expr) {
        self.argument(expr, true);
    }

    pub fn scalar(&mut self, expr: &'p Expr) -> Operand {
        match self.scalars(expr)[..] {
            [only] => only,
            _ => {
                self.malformed("an operand is not a scalar");
                Operand::ZERO
            }
        }
    }

    /// The value of a small expression.
    pub fn scalars(&mut self, expr: &'p Expr) -> Scalars {
        if self.is_live() {
            let scalars = with_stack(|| self.live_scalars(expr));
            let layout = self.layout(expr.ty);
            let classes = scalars.iter().map(|&scalar| self.body.function.class_of(scalar));
            if layout.is_small && classes.eq(layout.classes()) {
                return scalars;
            }
            self.malformed(&format!(
                "a value does not fit its type, {:?}",
                self.program.types[expr.ty.index()].repr
            ));
        }
        self.zeros(expr.ty)
    }

    fn live_scalars(&mut self, expr: &'p Expr) -> Scalars {
        let only = match &expr.kind {
            ExprKind::Int(bits) => Operand::int(*bits),
            ExprKind::Float(value) => match self.scalar_type(expr.ty) {
                Scalar::F32 => Operand::Const((*value as f32).to_bits().into(), RegClass::F32),
                _ => Operand::Const(value.to_bits(), RegClass::F64),
            },
            ExprKind::Data(bytes) => Operand::Data(self.shared.tables.data(bytes)),
            ExprKind::SizeOf(ty) => Operand::int(self.layout(*ty).size.into()),
            ExprKind::FunctionNumber(function) => {
                Operand::int(self.shared.tables.routine(Routine::Function(*function)).0.into())
            }
            ExprKind::Location => {
                self.locate(expr.span);
                self.user_location()
            }
            ExprKind::AddressOf(inner) => {
                let place = self.place(inner);
                self.pointer_to(&place)
            }
            ExprKind::Offset(pointer, count, ty) => {
                let (pointer, count, size) =
                    (self.scalar(pointer), self.scalar(count), self.layout(*ty).size);
                self.advance_pointer(pointer, count, size)
            }
            ExprKind::Unary(op, operand) => self.unary(*op, operand),
            ExprKind::Binary(op, left, right) => self.binary(*op, left, right),
            ExprKind::Convert(operand) => self.convert(operand, expr.ty),
            ExprKind::And(left, right) => return self.short_circuit(left, right, false),
            ExprKind::Or(left, right) => return self.short_circuit(left, right, true),
            ExprKind::Zeroed | ExprKind::Uninit => return self.zeros(expr.ty),
            ExprKind::Struct(fields) => return fields.iter().flat_map(|field| self.scalars(field)).collect(),

            ExprKind::Native(name, args) => return self.native(*name, args, expr),
            ExprKind::Reinterpret(inner) => return self.reinterpret(inner, expr.ty),
            _ => return self.compound(expr, Wanted::Scalars).into_scalars(),
        };
        smallvec![only]
    }

    /// Builds the value of an expression in memory that it cannot see.
    pub fn build(&mut self, expr: &'p Expr, to: Address) {
        let layout = self.layout(expr.ty);
        match &expr.kind {
            _ if !self.is_live() => {}
            ExprKind::Uninit => {}
            _ if layout.is_small => {
                let scalars = self.scalars(expr);
                self.store(to, &layout, &scalars);
            }
            ExprKind::Zeroed => self.zero_bytes(to, &layout),
            ExprKind::Struct(items) if items.len() == layout.fields.len() => {
                if layout.has_hidden_parts {
                    self.zero_bytes(to, &layout);
                }
                for (item, field) in items.iter().zip(&layout.fields) {
                    if field.decays {
                        self.discard(item);
                        continue;
                    }
                    with_stack(|| self.build(item, to.part(field.offset, field.is_descriptor)));
                }
            }
            ExprKind::Reinterpret(inner) => {
                let from = self.in_memory(inner);
                self.copy_bytes(to, from, &layout);
            }
            _ => drop(self.compound(expr, Wanted::Into(to))),
        }
    }

    /// Gives a value to a place that the expression does not read.
    pub fn fill(&mut self, place: &Place, expr: &'p Expr) {
        match place.storage {
            Storage::Memory(address) => self.build(expr, address),
            _ if matches!(expr.kind, ExprKind::Uninit) => {}
            _ => {
                let scalars = self.scalars(expr);
                self.write(place, expr.ty, &scalars);
            }
        }
    }

    /// Some memory that holds the bits of an expression for now.
    pub fn in_memory(&mut self, expr: &'p Expr) -> Address {
        match self.argument(expr, true) {
            Value::Stored(address) | Value::Place(Place { storage: Storage::Memory(address), .. }) => address,
            Value::Scalars(scalars) => self.spill(&scalars, expr.ty),
            Value::Place(place) => {
                let scalars = self.read(&place, expr.ty);
                self.spill(&scalars, expr.ty)
            }
        }
    }

    /// The expressions that pass on whichever form is wanted, and those that are read from a place.
    fn compound(&mut self, expr: &'p Expr, wanted: Wanted) -> Value {
        let place = match &expr.kind {
            ExprKind::After(stmts, value) => {
                self.statements(stmts);
                return self.evaluate(value, wanted);
            }
            ExprKind::If { condition, then, otherwise, .. } => {
                return self.choose(condition, [then, otherwise], wanted);
            }
            ExprKind::Call { call, .. } => {
                let arguments = self.arguments(call);
                self.locate(expr.span);
                return self.call(call.callee, arguments, call.on_error, wanted);
            }
            ExprKind::Copy(source) => match self.program.types[source.ty.index()].copy {
                None => return self.evaluate(source, wanted),
                Some(copy) => {
                    let arguments = Arguments::one(self.argument(source, true));
                    self.locate(expr.span);
                    return self.call(copy, arguments, chplvm_sema::hir::OnError::Halt, wanted);
                }
            },
            ExprKind::Move(var) => self.give_up(*var),
            ExprKind::Var(_) | ExprKind::Field(..) | ExprKind::Element(..) => self.place(expr),
            ExprKind::Deref(..) | ExprKind::Temp(_) => self.place(expr),
            _ => {
                self.malformed("an expression cannot have its type");
                Place::nowhere()
            }
        };
        self.deliver(Value::Place(place), expr.ty, wanted)
    }

    /// Puts a result into the form that is wanted.
    pub fn deliver(&mut self, value: Value, ty: Ty, wanted: Wanted) -> Value {
        match (value, wanted) {
            (Value::Place(place), Wanted::Scalars) => Value::Scalars(self.read(&place, ty)),
            (Value::Place(place), Wanted::Into(to)) => {
                let (from, layout) = (self.address_of(&place), self.layout(ty));
                self.copy_bytes(to, from, &layout);
                Value::Stored(to)
            }
            (value, Wanted::Branch(yes, no)) => {
                let scalars = self.deliver(value, ty, Wanted::Scalars).into_scalars();
                self.branch_if(scalars.first().copied().unwrap_or(Operand::ZERO), yes, no);
                Value::nothing()
            }
            (value, _) => value,
        }
    }

    pub fn place(&mut self, expr: &'p Expr) -> Place {
        if self.is_live() { with_stack(|| self.live_place(expr)) } else { Place::nowhere() }
    }

    fn live_place(&mut self, expr: &'p Expr) -> Place {
        match &expr.kind {
            ExprKind::Var(var) => self.variable(*var),
            ExprKind::Field(whole, index) => {
                let place = self.place(whole);
                self.field_of(place, whole.ty, *index as usize, expr.ty)
            }
            ExprKind::Element(whole, index) => {
                let (place, index) = (self.place(whole), self.scalar(index));
                self.element_of(place, whole.ty, index, expr.ty)
            }
            ExprKind::Deref(pointer, memory) => {
                let regions = match memory {
                    Memory::Object => Regions::OBJECT,
                    Memory::Element => Regions::ELEMENT,
                    Memory::Any => Regions::REFERENCE,
                    Memory::Untyped => Regions::REFERENCE.union(Regions::UNTYPED),
                };
                Place::at(Address::new(self.scalar(pointer), regions))
            }
            ExprKind::Temp(value) => {
                let needs_deinit = self.deinitialiser(expr.ty).is_some();
                let place = self.scratch(value, needs_deinit && self.is_conditional());
                if needs_deinit {
                    self.add_cleanup(Action::Deinit(place.clone(), expr.ty), false);
                }
                place
            }
            ExprKind::Reinterpret(inner) if inner.is_place() && self.is_alike(inner.ty, expr.ty) => {
                self.place(inner)
            }
            ExprKind::After(..) | ExprKind::If { .. } | ExprKind::Call { .. } if self.gives_place(expr) => {
                match self.compound(expr, Wanted::Place) {
                    Value::Place(place) => place,
                    _ => Place::nowhere(),
                }
            }
            _ => self.scratch(expr, false),
        }
    }

    fn gives_place(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Call { call, is_place } => *is_place && self.function(call.callee).returns_ref,
            _ => expr.is_place(),
        }
    }

    /// Whether a place of one type can serve as a place of the other.
    fn is_alike(&mut self, first: Ty, second: Ty) -> bool {
        let (first, second) = (self.layout(first), self.layout(second));
        let shape = |layout: &Layout| -> Vec<_> {
            layout.leaves.iter().map(|leaf| (leaf.offset, leaf.scalar.load())).collect()
        };
        first.is_small == second.is_small && (!first.is_small || shape(&first) == shape(&second))
    }

    fn scratch(&mut self, expr: &'p Expr, expects_writes: bool) -> Place {
        let value = self.value(expr);
        Place { storage: self.hold(Origin::Expr(expr), expr.ty, value, expects_writes), is_fixed: false }
    }

    pub fn branch(&mut self, expr: &'p Expr, yes: BlockId, no: BlockId) {
        match &expr.kind {
            _ if !self.is_live() => {}
            ExprKind::Unary(UnaryOp::Not, operand) => self.branch(operand, no, yes),
            ExprKind::And(left, right) | ExprKind::Or(left, right) => {
                let (anchor, undecided) = (self.body.current, self.new_block());
                with_stack(|| match expr.kind {
                    ExprKind::And(..) => self.branch(left, undecided, no),
                    _ => self.branch(left, yes, undecided),
                });
                self.enter(undecided);
                self.conditionally(anchor, |this| this.branch(right, yes, no));
            }
            ExprKind::Binary(op, left, right) if super::arithmetic::is_comparison(*op) => {
                let (op, args) = self.comparison(*op, left, right);
                self.branch_comparing(op, args, yes, no);
            }
            ExprKind::After(..) | ExprKind::If { .. } | ExprKind::Call { .. } => {
                with_stack(|| self.compound(expr, Wanted::Branch(yes, no)));
            }
            _ => {
                let value = self.scalar(expr);
                self.branch_if(value, yes, no);
            }
        }
    }

    /// Tests a condition, ends its temporaries, and leaves for one of two targets.
    pub fn leave_by_condition(&mut self, condition: &'p Expr, targets: [Target; 2]) {
        self.scoped(|this| {
            let outcomes = [this.new_block(), this.new_block()];
            this.branch(condition, outcomes[0], outcomes[1]);
            for (outcome, target) in outcomes.into_iter().zip(targets) {
                if this.enter(outcome) {
                    this.leave(target);
                }
            }
        });
    }

    fn short_circuit(&mut self, left: &'p Expr, right: &'p Expr, decisive: bool) -> Scalars {
        let (anchor, decided, undecided) = (self.body.current, self.new_block(), self.new_block());
        let (yes, no) = if decisive { (decided, undecided) } else { (undecided, decided) };
        self.branch(left, yes, no);
        let (mut outcomes, after) = (Vec::new(), self.new_block());
        self.enter(undecided);
        let value = self.conditionally(anchor, |this| this.evaluate(right, Wanted::Scalars));
        outcomes.extend(self.body.current.map(|block| (block, value)));
        self.jump(after);
        self.enter(decided);
        let value = Value::Scalars(smallvec![Operand::int(decisive.into())]);
        outcomes.extend(self.body.current.map(|block| (block, value)));
        self.enter(after);
        self.merge(outcomes).into_scalars()
    }

    fn choose(&mut self, condition: &'p Expr, arms: [&'p Expr; 2], wanted: Wanted) -> Value {
        let (anchor, starts, after) =
            (self.body.current, [self.new_block(), self.new_block()], self.new_block());
        self.branch(condition, starts[0], starts[1]);
        let mut outcomes = Vec::new();
        for (start, arm) in starts.into_iter().zip(arms) {
            if self.enter(start) {
                let value = self.conditionally(anchor, |this| this.evaluate(arm, wanted));
                outcomes.extend(self.body.current.map(|block| (block, value)));
                self.jump(after);
            }
        }
        self.enter(after);
        self.merge(outcomes)
    }

    /// One value for those that several paths gave, each in a block that has since ended.
    pub fn merge(&mut self, mut outcomes: Vec<(BlockId, Value)>) -> Value {
        match outcomes.first() {
            Some((_, Value::Scalars(first))) if outcomes.len() > 1 => {
                let classes: Vec<_> =
                    first.iter().map(|&scalar| self.body.function.class_of(scalar)).collect();
                let regs = classes.into_iter().map(|class| self.new_reg(class)).collect::<Vec<_>>();
                for (block, value) in outcomes {
                    let scalars = value.into_scalars();
                    if scalars.len() != regs.len() {
                        self.malformed("the values of two paths differ in shape");
                    }
                    self.append_to(block, |this| {
                        regs.iter().zip(scalars).for_each(|(&reg, src)| this.assign(reg, src))
                    });
                }
                Value::Scalars(regs.into_iter().map(Operand::Reg).collect())
            }
            Some((_, Value::Place(_))) if outcomes.len() > 1 => {
                let (reg, mut regions) = (self.new_reg(RegClass::Int), Regions::NONE);
                for (block, value) in outcomes {
                    let Value::Place(place) = value else { continue };
                    self.append_to(block, |this| {
                        let address = this.address_of(&place);
                        regions = regions.union(address.regions);
                        let pointer = this.pointer(address);
                        this.assign(reg, pointer);
                    });
                }
                Value::Place(Place::at(Address::new(reg, regions)))
            }
            _ => outcomes.pop().map_or_else(Value::nothing, |(_, value)| value),
        }
    }

    fn native(&mut self, name: Symbol, args: &'p [Expr], call: &Expr) -> Scalars {
        let args = args.iter().flat_map(|arg| self.scalars(arg)).collect();
        let result = self.layout(call.ty).leaves.first().map(|leaf| leaf.scalar);
        self.locate(call.span);
        let results = self.emit_call(Callee::Native(name), args, result.map(Scalar::class).as_slice());
        results.into_iter().zip(result).map(|(value, scalar)| self.wrap(value, scalar)).collect()
    }
}
