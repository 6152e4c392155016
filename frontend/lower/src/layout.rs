//! Where the parts of a value lie, in memory and in registers.

use std::rc::Rc;

use chplvm_bytecode::{Op, RegClass};
use chplvm_sema::c;
use chplvm_sema::hir::{FnId, Program, Repr, Ty, VarId};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::survey::Survey;

/// A value of at most this many scalars is *small*, and lives in registers.
pub const MAX_SMALL: usize = 4;

/// The most bytes in a value, in a frame, or in all module-level variables together.
pub const MAX_BYTES: u32 = i32::MAX as u32;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Scalar {
    Bool,
    Int { bits: u8, signed: bool },
    F32,
    F64,
}

impl Scalar {
    pub const POINTER: Scalar = Scalar::Int { bits: 64, signed: false };

    pub fn of(repr: &Repr) -> Option<Scalar> {
        match *repr {
            Repr::Bool => Some(Scalar::Bool),
            Repr::Int { bits, signed } => Some(Scalar::Int { bits, signed }),
            Repr::Float { bits: 32 } => Some(Scalar::F32),
            Repr::Float { .. } => Some(Scalar::F64),
            Repr::Pointer => Some(Scalar::POINTER),
            Repr::Unit | Repr::Struct(_) => None,
        }
    }

    /// The scalar that fills a register.
    pub fn widest(class: RegClass) -> Scalar {
        match class {
            RegClass::Int => Scalar::POINTER,
            RegClass::F32 => Scalar::F32,
            RegClass::F64 => Scalar::F64,
        }
    }

    pub fn size(self) -> u32 {
        match self {
            Scalar::Bool => 1,
            Scalar::Int { bits, .. } => u32::from(bits / 8),
            Scalar::F32 => 4,
            Scalar::F64 => 8,
        }
    }

    pub fn class(self) -> RegClass {
        match self {
            Scalar::Bool | Scalar::Int { .. } => RegClass::Int,
            Scalar::F32 => RegClass::F32,
            Scalar::F64 => RegClass::F64,
        }
    }

    pub fn is_signed(self) -> bool {
        matches!(self, Scalar::Int { signed: true, .. })
    }

    pub fn load(self) -> Op {
        match (self, self.size(), self.is_signed()) {
            (Scalar::F32, ..) => Op::LoadF32,
            (Scalar::F64, ..) => Op::LoadF64,
            (_, 1, true) => Op::Load8,
            (_, 1, false) => Op::LoadU8,
            (_, 2, true) => Op::Load16,
            (_, 2, false) => Op::LoadU16,
            (_, 4, true) => Op::Load32,
            (_, 4, false) => Op::LoadU32,
            _ => Op::Load64,
        }
    }

    pub fn store(self) -> Op {
        match (self, self.size()) {
            (Scalar::F32, _) => Op::StoreF32,
            (Scalar::F64, _) => Op::StoreF64,
            (_, 1) => Op::Store8,
            (_, 2) => Op::Store16,
            (_, 4) => Op::Store32,
            _ => Op::Store64,
        }
    }

    /// The operation that wraps a word to this scalar, if it is a narrow integer.
    pub fn extension(self) -> Option<Op> {
        match self {
            Scalar::Int { bits: 8, signed } => Some(if signed { Op::Extend8 } else { Op::ExtendU8 }),
            Scalar::Int { bits: 16, signed } => Some(if signed { Op::Extend16 } else { Op::ExtendU16 }),
            Scalar::Int { bits: 32, signed } => Some(if signed { Op::Extend32 } else { Op::ExtendU32 }),
            _ => None,
        }
    }
}

/// One scalar of a flattened value.
#[derive(Clone, Copy, Debug)]
pub struct Leaf {
    pub scalar: Scalar,
    pub offset: u32,
    pub is_descriptor: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct FieldLayout {
    pub offset: u32,
    /// The position of its first scalar, if the struct is small.
    pub first_leaf: usize,
    pub is_descriptor: bool,
    /// See [`c::Placement::decays`].
    pub decays: bool,
}

#[derive(Debug)]
pub struct Layout {
    pub size: u32,
    pub align: u32,
    pub is_small: bool,
    pub has_descriptor: bool,
    /// It is C's, and may have fields that the program does not declare.
    pub has_hidden_parts: bool,
    /// Complete for small values and for closures.
    pub leaves: SmallVec<[Leaf; MAX_SMALL]>,
    pub fields: Vec<FieldLayout>,
}

impl Layout {
    fn empty() -> Layout {
        Layout {
            size: 0,
            align: 1,
            is_small: true,
            has_descriptor: false,
            has_hidden_parts: false,
            leaves: SmallVec::new(),
            fields: Vec::new(),
        }
    }

    fn of_scalars(scalars: impl IntoIterator<Item = Scalar>) -> Layout {
        let mut layout = Layout::empty();
        for scalar in scalars {
            let offset = layout.reserve(scalar.size(), scalar.size());
            layout.leaves.push(Leaf { scalar, offset, is_descriptor: false });
        }
        layout.is_small = layout.leaves.len() <= MAX_SMALL;
        layout.reserve(0, layout.align);
        layout
    }

    /// Such a value is never small, so it is always copied whole.
    fn from_c(layout: &c::Layout) -> Layout {
        let field = |&c::Placement { offset, decays }| FieldLayout {
            offset,
            first_leaf: 0,
            is_descriptor: false,
            decays,
        };
        Layout {
            size: layout.size,
            align: layout.align,
            is_small: false,
            has_hidden_parts: true,
            fields: layout.fields.iter().map(field).collect(),
            ..Layout::empty()
        }
    }

    fn reserve(&mut self, size: u32, align: u32) -> u32 {
        let offset = self.size.checked_next_multiple_of(align).unwrap_or(u32::MAX);
        self.size = offset.saturating_add(size);
        self.align = self.align.max(align);
        offset
    }

    fn add_field(&mut self, field: &Layout, is_descriptor: bool) {
        // An empty field goes first, so that its address is never past the end.
        let offset = if field.size == 0 { 0 } else { self.reserve(field.size, field.align) };
        self.fields.push(FieldLayout { offset, first_leaf: self.leaves.len(), is_descriptor, decays: false });
        self.has_descriptor |= is_descriptor || field.has_descriptor;
        self.is_small &= field.is_small && self.leaves.len() + field.leaves.len() <= MAX_SMALL;
        if self.is_small {
            self.leaves.extend(field.leaves.iter().map(|leaf| Leaf {
                scalar: leaf.scalar,
                offset: offset + leaf.offset,
                is_descriptor: is_descriptor || leaf.is_descriptor,
            }));
        }
    }

    pub fn classes(&self) -> impl Iterator<Item = RegClass> {
        self.leaves.iter().map(|leaf| leaf.scalar.class())
    }
}

/// How a function receives the variables of the functions around it.
pub struct Closure {
    pub captures: Vec<Capture>,
    /// Its leaves are the hidden arguments.
    pub layout: Rc<Layout>,
}

#[derive(Clone, Copy)]
pub struct Capture {
    pub var: VarId,
    /// Its scalars are passed, not its address.
    pub is_copied: bool,
}

pub struct Layouts<'p> {
    program: &'p Program,
    types: Vec<Option<Rc<Layout>>>,
    closures: FxHashMap<FnId, Rc<Closure>>,
    /// Some type has more than [`MAX_BYTES`], so its layout is wrong.
    pub has_overflowed: bool,
    /// An extern record that was needed, and that C has given no layout.
    pub lacking: Option<&'p c::Record>,
}

impl<'p> Layouts<'p> {
    pub fn new(program: &'p Program) -> Layouts<'p> {
        let types = vec![None; program.types.len()];
        Layouts { program, types, closures: FxHashMap::default(), has_overflowed: false, lacking: None }
    }

    pub fn of(&mut self, ty: Ty) -> Rc<Layout> {
        if let Some(known) = &self.types[ty.index()] {
            return known.clone();
        }
        let from_c = self.program.c.records.iter().find(|record| record.ty == ty);
        let layout = match &self.program.types[ty.index()].repr {
            _ if let Some(record) = from_c => Rc::new(record.layout.as_ref().map_or_else(
                || {
                    self.lacking = Some(record);
                    Layout::empty()
                },
                Layout::from_c,
            )),
            Repr::Struct(fields) => {
                let mut layout = Layout::empty();
                for field in fields {
                    layout.add_field(&self.of(field.ty), field.is_descriptor);
                }
                layout.reserve(0, layout.align);
                Rc::new(layout)
            }

            repr => Rc::new(Layout::of_scalars(Scalar::of(repr))),
        };
        self.has_overflowed |= layout.size > MAX_BYTES;
        self.types[ty.index()] = Some(layout.clone());
        layout
    }

    pub fn closure(&mut self, function: FnId, survey: &Survey) -> Rc<Closure> {
        if let Some(known) = self.closures.get(&function) {
            return known.clone();
        }
        let (mut captures, mut scalars) = (Vec::new(), Vec::new());
        for &var in survey.captures(function) {
            let copy = survey
                .may_capture_copy(self.program, var)
                .then(|| self.of(self.program.vars[var.index()].ty))
                .filter(|layout| layout.is_small);
            match &copy {
                Some(layout) => scalars.extend(layout.leaves.iter().map(|leaf| leaf.scalar)),
                None => scalars.push(Scalar::POINTER),
            }
            captures.push(Capture { var, is_copied: copy.is_some() });
        }
        let closure = Rc::new(Closure { captures, layout: Rc::new(Layout::of_scalars(scalars)) });
        self.closures.insert(function, closure.clone());
        closure
    }
}
