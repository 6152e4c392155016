//! The `extern` declarations of the Chapel modules agree with the natives of this crate.

use std::fs;
use std::path::Path;

use chplvm_bytecode::RegClass;

fn sources(folder: &Path, found: &mut Vec<String>) {
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            sources(&path, found);
        } else if path.extension().is_some_and(|extension| extension == "chpl") {
            found.push(fs::read_to_string(path).unwrap());
        }
    }
}

/// The register class of a formal, or of a result written as `: type`.
fn class(declaration: &str) -> RegClass {
    let (intent_and_name, type_name) = declaration.split_once(':').unwrap();
    match type_name.trim() {
        _ if intent_and_name.split_whitespace().any(|word| word == "ref") => RegClass::Int,
        "real" | "real(64)" => RegClass::F64,
        "real(32)" => RegClass::F32,
        _ => RegClass::Int,
    }
}

/// Splits `formals) result` at the parenthesis that closes the formals.
fn split_signature(text: &str) -> (&str, &str) {
    let mut depth = 1;
    let end = text.find(|character| {
        depth += i32::from(character == '(') - i32::from(character == ')');
        depth == 0
    });
    (&text[..end.unwrap()], &text[end.unwrap() + 1..])
}

#[test]
fn declarations_match_the_natives() {
    let mut modules = Vec::new();
    sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("modules"), &mut modules);
    let mut checked = 0;
    for declaration in modules.iter().flat_map(|module| module.split("extern proc ").skip(1)) {
        let Some((name, rest)) = declaration.split(';').next().unwrap().split_once('(') else { continue };
        let Some(native) = chplvm_stdlib::natives().iter().find(|native| native.name() == name) else {
            continue;
        };
        let (formals, result) = split_signature(rest);
        let params: Vec<_> = formals.split(',').filter(|formal| !formal.is_empty()).map(class).collect();
        assert_eq!(params, native.params(), "the parameters of {name}");
        assert_eq!(result.contains(':').then(|| class(result)), native.result(), "the result of {name}");
        checked += 1;
    }
    assert!(checked > 100);
}
