//! What all the C code that we write has in common.

use std::ffi::OsString;

use chplvm_sema::c::Type;

use super::cc::{Compiler, Complaint, Source};
use super::inputs::Inputs;

/// A program may use what these declare without requiring them.
const STANDARD_HEADERS: &str = "assert.h ctype.h errno.h fcntl.h float.h inttypes.h limits.h math.h signal.h stdarg.h \
    stdbool.h stddef.h stdint.h stdio.h stdlib.h string.h strings.h sys/stat.h sys/time.h sys/types.h time.h unistd.h";

/// The names that Chapel's specification gives headers for its types.
const CHAPEL_TYPES: [&str; 9] = [
    "chpl_bool=_Bool",
    "_real32=float",
    "_real64=double",
    "_imag32=float",
    "_imag64=double",
    "_complex64=float _Complex",
    "_complex128=double _Complex",
    "c_void_ptr=__typeof__(void*)",
    "c_fn_ptr=__typeof__(void*)",
];

/// Chapel's pointers and C's need only agree in size, but a call with no prototype must not pass unseen.
const PREAMBLE: &str = r#"
#pragma GCC diagnostic ignored "-Wpragmas"
#pragma GCC diagnostic ignored "-Wunknown-warning-option"
#pragma GCC diagnostic ignored "-Wformat-security"
#pragma GCC diagnostic ignored "-Wincompatible-pointer-types"
#pragma GCC diagnostic ignored "-Wincompatible-function-pointer-types"
#pragma GCC diagnostic ignored "-Wint-conversion"
#pragma GCC diagnostic error "-Wimplicit-function-declaration"
#define CHPLVM_PUBLIC __attribute__((visibility("default")))
#define CHPLVM_IS_ARRAY(x) (!__builtin_types_compatible_p(__typeof__(x), __typeof__(((void)0, x))))
#define CHPLVM_IS_REAL(x) (__builtin_classify_type(x) == __builtin_classify_type(0.0))
"#;

/// What the compiler's messages call the code for an item, before the item's number.
pub const ITEM: &str = "chplvm-item-";

pub fn start_item(number: usize) -> String {
    format!("#line 1 \"{ITEM}{number}\"\n")
}

/// Compiles our code after the standard headers, the program's headers and its extern blocks.
pub fn compile(code: &str, inputs: &Inputs, compiler: &Compiler) -> Result<Vec<u8>, Complaint> {
    let mut flags: Vec<OsString> =
        CHAPEL_TYPES.iter().map(|definition| format!("-D{definition}").into()).collect();
    let is_about_warnings = |flag: &OsString| flag == "-w" || flag.as_encoded_bytes().starts_with(b"-Werror");
    flags.extend(inputs.flags_for_compiler().into_iter().filter(|flag| !is_about_warnings(flag)));
    let headers = STANDARD_HEADERS.split_whitespace().map(OsString::from);
    for header in headers.chain(inputs.headers.iter().map(|header| header.path.clone().into())) {
        flags.extend(["-include".into(), header]);
    }
    let blocks: String = inputs.blocks.iter().map(|(block, _)| block.as_str()).collect();
    compiler.compile(Source::Text(&format!("{blocks}{PREAMBLE}{code}")), &flags, &inputs.include_path)
}

/// A type in a form that a name can follow.
pub fn spell(ty: &Type) -> String {
    match ty {
        Type::Void => "void".into(),
        Type::Bool => "_Bool".into(),
        Type::Int { bits, signed } => format!("{}int{bits}_t", if *signed { "" } else { "u" }),
        Type::Float { bits: 32 } => "float".into(),
        Type::Float { .. } => "double".into(),
        Type::Complex { bits } => format!("{} _Complex", spell(&Type::Float { bits: *bits })),
        // Macros for text expect plain `char`.
        Type::Pointer(target) if **target == (Type::Int { bits: 8, signed: true }) => "char*".into(),
        Type::Pointer(target) => format!("{}*", spell(target)),
        Type::Array(element, count) => format!("__typeof__({}[{count}])", spell(element)),
        Type::Named(name) => name.clone(),
        Type::Name(named) => spell(named),
    }
}
