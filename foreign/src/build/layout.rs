//! Learns from the C compiler how extern records lie in memory.
//!
//! The answers are constants in an object file, which is searched and never run.

use chplvm_sema::c::{Field, Layout, Placement, Record, Type};

use super::cc::Compiler;
use super::inputs::Inputs;
use super::report::Report;
use super::spelling::{self, spell, start_item};
use crate::error::{Error, Result};

/// Precedes the answers.
const MARK: [u64; 2] = [0x6368_706c_766d_2d6c, 0x6179_6f75_7473_9e37];
/// Frames and module-level variables are aligned no better.
const MOST_ALIGNMENT: u64 = 8;

/// The fields that have storage.
fn stored(record: &Record) -> impl Iterator<Item = &Field> {
    record.fields.iter().filter(|field| field.ty != Type::Void)
}

pub fn measure(records: &[Record], inputs: &Inputs, compiler: &Compiler) -> Result<Vec<Layout>> {
    let mut code = format!("const uint64_t chplvm_layouts[] = {{ {}ull, {}ull,\n", MARK[0], MARK[1]);
    let mut faults = Vec::new();
    for record in records {
        let name = &record.name;
        code += &format!("{}sizeof({name}), __alignof__({name}),\n", start_item(faults.len()));
        faults.push(
            Error::new(record.span, format!("cannot find the definition of the C type '{name}'")).with_hint(
                "require the header that defines it; a struct with no typedef is 'extern \"struct NAME\"'",
            ),
        );
        for field in stored(record) {
            code += &format!("{}{}\n", start_item(faults.len()), questions(name, field));
            let message = format!("the C type '{name}' has no field '{}' that Chapel can use", field.name);
            faults.push(Error::new(field.span, message));
        }
    }
    let object = spelling::compile(&(code + "};\n"), inputs, compiler)
        .map_err(|complaint| Report::new(&complaint).blame(inputs, |item| faults.get(item).cloned()))?;
    let mark = MARK.map(u64::to_ne_bytes);
    let start = object.windows(size_of_val(&mark)).position(|window| window == mark.as_flattened());
    let rest = start.map_or(&[][..], |start| &object[start + size_of_val(&mark)..]);
    let mut answers = rest.as_chunks().0.iter().map(|&bytes| u64::from_ne_bytes(bytes));
    records.iter().map(|record| read_layout(record, &mut answers)).collect()
}

fn questions(record: &str, Field { name, ty, .. }: &Field) -> String {
    let member = format!("(({record}*)0)->{name}");
    // An array, even one of no fixed size, can be declared as a pointer.
    let (size, own) = match ty {
        Type::Pointer(_) => (format!("sizeof((void)0, {member})"), "void*".to_owned()),
        _ => (format!("sizeof({member})"), spell(&without_pointees(ty))),
    };
    format!(
        "offsetof({record}, {name}), {size}, sizeof({own}), CHPLVM_IS_REAL({member}), CHPLVM_IS_ARRAY({member}),"
    )
}

/// What a pointer points at need not be declared.
fn without_pointees(ty: &Type) -> Type {
    match ty {
        Type::Pointer(_) => Type::Pointer(Type::Void.into()),
        Type::Array(element, count) => Type::Array(without_pointees(element).into(), *count),
        _ => ty.clone(),
    }
}

fn read_layout(record: &Record, answers: &mut impl Iterator<Item = u64>) -> Result<Layout> {
    let name = &record.name;
    let mut next = || {
        let unreadable = || Error::new(record.span, format!("the C compiler gave no layout for '{name}'"));
        answers.next().ok_or_else(unreadable)
    };
    let (size, align) = (next()?, next()?);
    if align > MOST_ALIGNMENT {
        let message =
            format!("the C type '{name}' is aligned to {align} bytes, but the limit is {MOST_ALIGNMENT}");
        return Err(Error::new(record.span, message).with_hint("let C allocate it, and hold a 'c_ptr' to it"));
    }
    let mut fields = Vec::new();
    for field in &record.fields {
        if field.ty == Type::Void {
            fields.push(Placement { offset: 0, decays: false });
            continue;
        }
        let (offset, size, own_size, is_real, is_array) =
            (next()?, next()?, next()?, next()? != 0, next()? != 0);
        let difference = match field.ty {
            Type::Array(..) if own_size <= size => None,
            _ if own_size != size => {
                Some(format!("takes {size} bytes in C, but {own_size} as it is declared here"))
            }
            Type::Named(_) => None,
            Type::Float { .. } => (!is_real).then(|| "is not a floating-point number in C".to_owned()),
            _ => is_real.then(|| "is a floating-point number in C".to_owned()),
        };
        if let Some(difference) = difference {
            return Err(Error::new(
                field.span,
                format!("the field '{}' of '{name}' {difference}", field.name),
            )
            .with_hint("give it the type from CTypes that matches C's, such as 'c_int'"));
        }
        let decays = is_array && matches!(field.ty, Type::Pointer(_));
        fields.push(Placement { offset: offset as u32, decays });
    }
    Ok(Layout { size: size.try_into().unwrap_or(u32::MAX), align: align as u32, fields })
}
