//! Outlines the body of a `Spawn`, giving it a parameter for whatever it turns out to mention.

use chplvm_bytecode::{RegClass, Regions};
use chplvm_sema::hir::{Expr, Repr, Stmt, VarId};
use chplvm_syntax::sym;
use rustc_hash::FxHashMap;

use super::expr::Value;
use super::flow::Body;
use super::place::{Origin, Place, Scalars, Storage};
use super::variable::{Local, LocalId};
use super::{Builder, Context};
use crate::ir::{Address, BlockId, Callee, Exit, Operand, Routine};

/// What a task takes from its parent.
#[derive(Default)]
pub struct Captured {
    /// The parent's operand for each parameter.
    args: Vec<Operand>,
    places: FxHashMap<LocalId, Place>,
}

impl<'p> Builder<'_, 'p> {
    pub fn spawn(&mut self, group: Option<&'p Expr>, moved: &[VarId], block: &'p [Stmt]) {
        let (line, span) = (self.line, self.span);
        let group = group.map_or(Operand::ZERO, |group| self.group_address(group));
        let moved = moved.iter().copied().filter(|&var| !self.var(var).is_ref);
        let parcels: Vec<_> =
            moved.collect::<Vec<_>>().into_iter().map(|var| (var, self.pack(var))).collect();
        if !self.is_live() {
            return;
        }
        let name = format!("task in {}", self.function(self.expansions[0].function).name);
        self.parents.push(std::mem::replace(&mut self.body, Body::new(name, span, line)));
        self.with_context(Context { handler: None, ..self.context }, |this| {
            this.scoped(|this| {
                parcels.into_iter().for_each(|(var, parcel)| this.unpack(var, &parcel));
                for fed in this.loops_fed_by(block).iter().rev() {
                    this.with_context(fed.context, |this| this.statements(&fed.each.per_task));
                }
                this.block(block);
            });
        });
        self.line = line;
        self.finish(Exit::Return(Vec::new()));
        let Some(parent) = self.parents.pop() else { return };
        let task = std::mem::replace(&mut self.body, parent);
        let routine = Routine::Task(self.shared.tasks.len());
        self.shared.tasks.push(task.function);
        let args = std::iter::once(group).chain(task.captured.args).collect();
        self.emit_call(Callee::Spawn(routine), args, &[]);
    }

    /// A group is given by a pointer, or by the place of a struct that starts with it.
    fn group_address(&mut self, group: &'p Expr) -> Operand {
        if !matches!(self.program.types[group.ty.index()].repr, Repr::Struct(_)) {
            return self.scalar(group);
        }
        let place = self.place(group);
        self.pointer_to(&place)
    }

    /// Takes a variable's value for a task. A big one goes on the heap, as the parent's frame may end first.
    fn pack(&mut self, var: VarId) -> Scalars {
        let (place, ty) = (self.give_up(var), self.var(var).ty);
        let layout = self.layout(ty);
        if layout.is_small {
            return self.read(&place, ty);
        }
        let args = vec![Operand::int(layout.size.into()), self.user_location()];
        let parcel = self.emit_call(Callee::Native(sym!("mem_alloc")), args, &[RegClass::Int]);
        let from = self.address_of(&place);
        self.copy_bytes(Address::new(parcel[0], Regions::VARIABLE), from, &layout);
        parcel.into()
    }

    fn unpack(&mut self, var: VarId, parcel: &[Operand]) {
        let (parcel, ty) = (self.import_all(parcel), self.var(var).ty);
        if self.layout(ty).is_small {
            return self.bind(var, Value::Scalars(parcel));
        }
        let value = self.fetch(&Place::at(Address::new(parcel[0], Regions::VARIABLE)), ty);
        self.emit_call(Callee::Native(sym!("mem_free")), parcel.into_vec(), &[]);
        self.bind(var, value);
    }

    /// Makes one of the parent's operands available in the task.
    fn import(&mut self, operand: Operand) -> Operand {
        match (operand, self.parents.last()) {
            (Operand::Reg(_) | Operand::Slot { .. }, Some(parent)) => {
                self.body.captured.args.push(operand);
                self.body.function.new_param(parent.function.class_of(operand)).into()
            }
            _ => operand,
        }
    }

    fn import_all(&mut self, operands: &[Operand]) -> Scalars {
        operands.iter().map(|&operand| self.import(operand)).collect()
    }

    /// Lowers code into the parent, just before its `Spawn`.
    fn in_parent<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> Option<T> {
        let parent = self.parents.pop()?;
        let task = std::mem::replace(&mut self.body, parent);
        let result = lower(self);
        self.parents.push(std::mem::replace(&mut self.body, task));
        Some(result)
    }

    pub fn hidden_location(&mut self) -> Operand {
        if self.body.location.is_none() {
            let location = self.in_parent(Self::hidden_location);
            self.body.location = location.and_then(|location| self.import(location).reg());
        }
        self.body.location.map_or(Operand::int(self.line.0.into()), Operand::Reg)
    }

    /// A local's place as the current body sees it.
    pub fn place_of_local(&mut self, id: LocalId) -> Place {
        let Local { var, level, ref place, .. } = self.bindings.locals[id];
        if level == self.level() {
            return place.clone();
        }
        if let Some(place) = self.body.captured.places.get(&id) {
            return place.clone();
        }
        let Some(outer) = self.in_parent(|parent| parent.place_of_local(id)) else { return Place::nowhere() };
        let place = self.share(&outer, var);
        self.body.captured.places.insert(id, place.clone());
        place
    }

    /// Gives the task a view of one of its parent's places.
    fn share(&mut self, outer: &Place, var: VarId) -> Place {
        let ty = self.var(var).ty;
        let storage = match &outer.storage {
            _ if outer.is_fixed && self.layout(ty).is_small => {
                let scalars = self.in_parent(|parent| parent.read(outer, ty)).unwrap_or_default();
                let value = Value::Scalars(self.import_all(&scalars));
                self.append_to(BlockId::ENTRY, |this| this.hold(Origin::Var(var), ty, value, false))
            }
            // A write on either side moves the original to memory.
            Storage::Values(scalars, origin) => Storage::Values(self.import_all(scalars), *origin),
            Storage::Registers(..) | Storage::Memory(_) => {
                let Some(address) = self.in_parent(|parent| parent.address_of(outer)) else {
                    return Place::nowhere();
                };
                let base = self.import(address.base);
                let stays = base == address.base && base.reg().is_none();
                let keeps_regions = stays || address.regions.intersects(Regions::DESCRIPTOR);
                let regions = if keeps_regions { address.regions } else { Regions::REFERENCE };
                Storage::Memory(Address { base, offset: address.offset, regions })
            }
        };
        Place { storage, is_fixed: outer.is_fixed }
    }
}
