//! Places, and how they are read, written and addressed.

use chplvm_bytecode::{Op, RegClass, Regions};
use chplvm_sema::hir::{Expr, Ty, VarId};
use smallvec::SmallVec;

use super::Builder;
use super::expr::Value;
use crate::ir::{Address, Kind, Operand, Reg};
use crate::layout::{Layout, MAX_SMALL, Scalar};

/// The leaves of a small value. Nothing later changes what these operands hold.
pub type Scalars = SmallVec<[Operand; MAX_SMALL]>;

/// The part of the tree that made a small place, by which it is known when the routine is built again.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Origin {
    Var(VarId),
    /// A temporary, by the address of its expression.
    Expr(*const Expr),
    /// The copy that a deinitialiser works on.
    Dying(Ty),
}

#[derive(Clone, Debug)]
pub enum Storage {
    /// Just a name for values, which serves as long as nothing writes to it.
    Values(Scalars, Origin),
    Registers(SmallVec<[Reg; MAX_SMALL]>, Origin),
    Memory(Address),
}

#[derive(Clone, Debug)]
pub struct Place {
    pub storage: Storage,
    /// Its bits will not change, so a copy is as good.
    pub is_fixed: bool,
}

impl Place {
    pub fn at(address: Address) -> Place {
        Place { storage: Storage::Memory(address), is_fixed: false }
    }

    /// The place behind an address that could lead anywhere.
    pub fn behind(pointer: impl Into<Operand>) -> Place {
        Place::at(Address::new(pointer, Regions::REFERENCE))
    }

    /// Stands in for a place in code that never runs.
    pub fn nowhere() -> Place {
        Place::behind(Operand::ZERO)
    }
}

/// The most that one `Copy` moves, kept to whole words.
const COPY_CHUNK: u32 = u16::MAX as u32 & !7;

impl Builder<'_, '_> {
    pub fn new_slot(&mut self, size: u32) -> Address {
        let slots = &mut self.body.function.slots;
        slots.push(size);
        Address::new(Operand::Slot { slot: slots.len() as u32 - 1, offset: 0 }, Regions::VARIABLE)
    }

    /// Storage with no value yet.
    pub fn new_storage(&mut self, origin: Origin, ty: Ty) -> Storage {
        let layout = self.layout(ty);
        if layout.is_small && !self.shared.in_memory.contains(&origin) {
            Storage::Registers(layout.classes().map(|class| self.undefined(class)).collect(), origin)
        } else {
            Storage::Memory(self.new_slot(layout.size))
        }
    }

    /// Storage that starts with a value. `expects_writes` only guides the choice.
    pub fn hold(&mut self, origin: Origin, ty: Ty, value: Value, expects_writes: bool) -> Storage {
        match value {
            Value::Place(place) => {
                let value = self.fetch(&place, ty);
                self.hold(origin, ty, value, expects_writes)
            }
            Value::Stored(address) => Storage::Memory(address),
            Value::Scalars(scalars) if self.shared.in_memory.contains(&origin) => {
                Storage::Memory(self.spill(&scalars, ty))
            }
            Value::Scalars(scalars) if expects_writes => Storage::Registers(
                scalars.iter().map(|&scalar| self.copy_to_new_reg(scalar)).collect(),
                origin,
            ),
            Value::Scalars(scalars) => Storage::Values(scalars, origin),
        }
    }

    pub fn spill(&mut self, scalars: &[Operand], ty: Ty) -> Address {
        let layout = self.layout(ty);
        let slot = self.new_slot(layout.size);
        self.store(slot, &layout, scalars);
        slot
    }

    pub fn load_scalar(&mut self, at: Address, scalar: Scalar) -> Operand {
        let dst = self.new_reg(scalar.class());
        self.emit(Kind::Load { op: scalar.load(), dst, at });
        dst.into()
    }

    pub fn store_scalar(&mut self, at: Address, scalar: Scalar, value: Operand) {
        if self.body.function.class_of(value) != scalar.class() {
            return self.malformed("a stored value has the wrong type");
        }
        self.emit(Kind::Store { op: scalar.store(), value, at: Address { regions: at.written(), ..at } });
    }

    pub fn load(&mut self, at: Address, layout: &Layout) -> Scalars {
        let leaves = layout.leaves.iter();
        leaves.map(|leaf| self.load_scalar(at.part(leaf.offset, leaf.is_descriptor), leaf.scalar)).collect()
    }

    pub fn store(&mut self, at: Address, layout: &Layout, scalars: &[Operand]) {
        if layout.leaves.len() != scalars.len() {
            return self.malformed("a stored value has the wrong shape");
        }
        for (leaf, &value) in layout.leaves.iter().zip(scalars) {
            self.store_scalar(at.part(leaf.offset, leaf.is_descriptor), leaf.scalar, value);
        }
    }

    /// The leaves of a place that holds a small value or a closure.
    pub fn read(&mut self, place: &Place, ty: Ty) -> Scalars {
        match &place.storage {
            Storage::Values(scalars, _) => scalars.clone(),
            // The variable may change before these are used. Where it does not, the copies are coalesced.
            Storage::Registers(regs, _) => {
                regs.iter().map(|&reg| self.copy_to_new_reg(reg.into()).into()).collect()
            }
            Storage::Memory(address) => {
                let layout = self.layout(ty);
                self.load(*address, &layout)
            }
        }
    }

    /// The bits of a place, as a value of their own.
    pub fn fetch(&mut self, place: &Place, ty: Ty) -> Value {
        let layout = self.layout(ty);
        if layout.is_small {
            return Value::Scalars(self.read(place, ty));
        }
        let (to, from) = (self.new_slot(layout.size), self.address_of(place));
        self.copy_bytes(to, from, &layout);
        Value::Stored(to)
    }

    pub fn write(&mut self, place: &Place, ty: Ty, scalars: &[Operand]) {
        match &place.storage {
            Storage::Registers(regs, _) if regs.len() == scalars.len() => {
                regs.iter().zip(scalars).for_each(|(&reg, &value)| self.assign(reg, value));
            }
            Storage::Registers(..) => self.malformed("an assigned value has the wrong shape"),
            Storage::Values(..) | Storage::Memory(_) => {
                let (address, layout) = (self.address_of(place), self.layout(ty));
                self.store(address, &layout, scalars);
            }
        }
    }

    /// Where a place is in memory. If it is not there, this attempt at the routine is void.
    pub fn address_of(&mut self, place: &Place) -> Address {
        match place.storage {
            Storage::Memory(address) => address,
            Storage::Values(_, origin) | Storage::Registers(_, origin) => {
                if self.is_live() {
                    self.shared.in_memory.insert(origin);
                }
                Address::new(Operand::ZERO, Regions::VARIABLE)
            }
        }
    }

    pub fn pointer(&mut self, address: Address) -> Operand {
        let constant = address.base.advanced(address.offset);
        constant.unwrap_or_else(|| self.compute(Op::Add, address.base, Operand::int(address.offset.into())))
    }

    pub fn pointer_to(&mut self, place: &Place) -> Operand {
        let address = self.address_of(place);
        self.pointer(address)
    }

    /// A pointer for a callee. A constant is copied out, so that a rare call does not keep it in memory.
    pub fn lend(&mut self, place: &Place, ty: Ty) -> Operand {
        match &place.storage {
            Storage::Values(scalars, _) if place.is_fixed => {
                let copy = self.spill(scalars, ty);
                self.pointer(copy)
            }
            _ => self.pointer_to(place),
        }
    }

    pub fn field_of(&mut self, place: Place, ty: Ty, index: usize, field_ty: Ty) -> Place {
        let field = self.layout(ty).fields.get(index).copied();
        let count = self.layout(field_ty).leaves.len();
        let storage = field.and_then(|field| {
            let leaves = field.first_leaf..field.first_leaf + count;
            Some(match place.storage {
                Storage::Values(scalars, origin) => Storage::Values(scalars.get(leaves)?.into(), origin),
                Storage::Registers(regs, origin) => Storage::Registers(regs.get(leaves)?.into(), origin),
                Storage::Memory(address) if field.decays => {
                    let pointer = self.pointer(address.part(field.offset, false));
                    Storage::Memory(self.spill(&[pointer], field_ty))
                }
                // C's fields may overlap.
                Storage::Memory(address) if self.layout(ty).has_hidden_parts => {
                    let regions = address.regions.union(Regions::UNTYPED);
                    Storage::Memory(Address { regions, ..address.part(field.offset, false) })
                }
                Storage::Memory(address) => Storage::Memory(address.part(field.offset, field.is_descriptor)),
            })
        });
        let Some(storage) = storage else {
            self.malformed("a struct lacks a field");
            return Place::nowhere();
        };
        Place { storage, is_fixed: place.is_fixed }
    }

    pub fn element_of(&mut self, place: Place, ty: Ty, index: Operand, element_ty: Ty) -> Place {
        let layout = self.layout(ty);
        if let Some(index) = index.bits().filter(|&index| index < layout.fields.len() as u64) {
            return self.field_of(place, ty, index as usize, element_ty);
        }
        let is_descriptor = layout.fields.first().is_some_and(|field| field.is_descriptor);
        let first = self.address_of(&place).part(0, is_descriptor);
        let size = self.layout(element_ty).size;
        let base = self.advance_pointer(first.base, index, size);
        Place { storage: Storage::Memory(Address { base, ..first }), is_fixed: place.is_fixed }
    }

    pub fn advance_pointer(&mut self, pointer: Operand, count: Operand, size: u32) -> Operand {
        match size {
            4 => self.compute(Op::AddScaled4, pointer, count),
            8 => self.compute(Op::AddScaled8, pointer, count),
            _ => {
                let bytes = self.compute(Op::Mul, count, Operand::int(size.into()));
                self.compute(Op::Add, pointer, bytes)
            }
        }
    }

    pub fn copy_bytes(&mut self, to: Address, from: Address, layout: &Layout) {
        let regions = to.part(0, layout.has_descriptor).written();
        for start in (0..layout.size).step_by(COPY_CHUNK as usize) {
            let bytes = (layout.size - start).min(COPY_CHUNK) as u16;
            let (to, from) = (self.pointer(to.part(start, false)), self.pointer(from.part(start, false)));
            self.emit(Kind::Copy { to, from, bytes, regions });
        }
    }

    pub fn zero_bytes(&mut self, at: Address, layout: &Layout) {
        let (to, regions) = (self.pointer(at), at.part(0, layout.has_descriptor).written());
        self.emit(Kind::Zero { to, bytes: layout.size, regions });
    }

    pub fn zeros(&mut self, ty: Ty) -> Scalars {
        self.layout(ty).classes().map(|class: RegClass| Operand::Const(0, class)).collect()
    }
}
