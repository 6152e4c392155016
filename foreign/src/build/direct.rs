//! Finds the imports that need no glue.

use chplvm_sema::c::{Import, ImportKind, Type};

use super::prototypes::{self, Prototype};
use crate::error::{Error, Result};
use crate::load::{Libraries, Target};
use crate::signature::{DirectCall, Scalar, Signature};

/// A complex number that does not fit in these is passed in a way of its own.
const FLOAT_REGISTERS: usize = 8;

/// Whether its types would let it do without glue.
pub fn suits(import: &Import) -> bool {
    let signature = Signature::of(import);
    match import.kind {
        ImportKind::Function { .. } => signature.is_some_and(|signature| {
            !signature.has_complex() || signature.float_registers() <= FLOAT_REGISTERS
        }),
        ImportKind::Callback => signature.is_some_and(|signature| !signature.has_complex()),
        ImportKind::Variable { .. } | ImportKind::Constant | ImportKind::Export => true,
    }
}

/// `reads_errno` says that the program may look for a side effect of the mathematical functions.
pub fn target(import: &Import, libraries: &Libraries, reads_errno: bool) -> Result<Option<Target>> {
    let name = import.name.as_str();
    Ok(match (import.kind, Signature::of(import)) {
        _ if !suits(import) => None,
        (ImportKind::Export, _) => Some(Target::Nothing),
        (ImportKind::Callback, signature) => signature.map(Target::Callback),
        (ImportKind::Function { fixed }, Some(declared)) if libraries.has_function(name) => {
            let prototype = prototypes::find(name).filter(|_| libraries.is_standard(name));
            let mut call = direct_call(import, declared, fixed, prototype)?;
            call.is_pure &= !reads_errno;
            Some(Target::Function(call))
        }
        (ImportKind::Function { .. }, _) => None,
        _ if name == "errno" => {
            (import.result == Type::Int { bits: 32, signed: true }).then_some(Target::Errno)
        }
        (_, signature) => {
            let own_size = signature.map(|signature| signature.result.size());
            let fits =
                libraries.variable_size(name).is_some_and(|size| own_size.is_none_or(|own| own == size));
            fits.then_some(Target::Variable)
        }
    })
}

fn direct_call(
    import: &Import,
    declared: Signature,
    fixed: usize,
    known: Option<Prototype>,
) -> Result<DirectCall> {
    let may_be_variadic = known.as_ref().is_none_or(|known| known.is_variadic);
    let is_pure = known.as_ref().is_some_and(|known| known.is_pure) && !declared.has_complex();
    let mut actual = match known {
        Some(known) => known.signature,
        None => Signature { params: declared.params[..fixed].to_vec(), result: declared.result },
    };
    let (given, wanted) = (declared.params.len(), actual.params.len());
    let differs = |own: Scalar, other: Scalar| (own.is_complex() || other.is_complex()) && own != other;
    let fault = if given < wanted || (given > wanted && !may_be_variadic) {
        format!("is given {given} arguments, but takes {wanted}")
    } else if actual.result == Scalar::Void && declared.result != Scalar::Void {
        "returns nothing".to_owned()
    } else if declared.params.iter().zip(&actual.params).any(|(&own, &other)| differs(own, other))
        || differs(declared.result, actual.result)
    {
        "has other complex types than these".to_owned()
    } else {
        let promote = |&param| if let Scalar::Float { .. } = param { Scalar::DOUBLE } else { param };
        actual.params.extend(declared.params[wanted..].iter().map(promote));
        return Ok(DirectCall { declared, actual, may_be_variadic, is_pure });
    };
    Err(Error::new(import.span, format!("the C function '{}' {fault}", import.name)))
}
