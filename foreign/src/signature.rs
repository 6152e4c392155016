//! The signatures that can be called with no help from a C compiler.

use chplvm_sema::c;
use serde::{Deserialize, Serialize};

/// A pointer is an unsigned integer.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Serialize, Deserialize)]
pub enum Scalar {
    Void,
    Bool,
    Int {
        bits: u8,
        signed: bool,
    },
    Float {
        bits: u8,
    },
    /// With the width of one part.
    Complex {
        bits: u8,
    },
}

impl Scalar {
    pub const POINTER: Scalar = Scalar::Int { bits: 64, signed: false };
    pub const DOUBLE: Scalar = Scalar::Float { bits: 64 };

    pub fn of(ty: &c::Type) -> Option<Scalar> {
        Some(match *ty {
            c::Type::Void => Scalar::Void,
            c::Type::Bool => Scalar::Bool,
            c::Type::Int { bits, signed } => Scalar::Int { bits, signed },
            c::Type::Float { bits } => Scalar::Float { bits },
            c::Type::Complex { bits } => Scalar::Complex { bits },
            c::Type::Pointer(_) => Scalar::POINTER,
            c::Type::Array(..) | c::Type::Named(_) | c::Type::Name(_) => return None,
        })
    }

    pub fn size(self) -> usize {
        match self {
            Scalar::Void => 0,
            Scalar::Bool => 1,
            Scalar::Int { bits, .. } | Scalar::Float { bits } => usize::from(bits / 8),
            Scalar::Complex { bits } => usize::from(bits / 4),
        }
    }

    pub fn is_complex(self) -> bool {
        matches!(self, Scalar::Complex { .. })
    }

    /// How many floating-point registers it takes at most.
    pub fn float_registers(self) -> usize {
        match self {
            Scalar::Float { .. } => 1,
            Scalar::Complex { .. } => 2,
            _ => 0,
        }
    }
}

#[derive(Clone, PartialEq, Eq, Debug, Serialize, Deserialize)]
pub struct Signature {
    pub params: Vec<Scalar>,
    pub result: Scalar,
}

impl Signature {
    pub fn of(import: &c::Import) -> Option<Signature> {
        let params = import.params.iter().map(Scalar::of).collect::<Option<_>>()?;
        Some(Signature { params, result: Scalar::of(&import.result)? })
    }

    pub fn has_complex(&self) -> bool {
        self.result.is_complex() || self.params.iter().any(|param| param.is_complex())
    }

    pub fn float_registers(&self) -> usize {
        self.params.iter().map(|param| param.float_registers()).sum()
    }
}

/// A call to a function of a library.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct DirectCall {
    /// As the Chapel program has it.
    pub declared: Signature,
    /// As C has it. Values are converted between the two as C would convert them.
    pub actual: Signature,
    pub may_be_variadic: bool,
    /// Its result depends on its arguments alone.
    pub is_pure: bool,
}
