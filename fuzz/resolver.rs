//! Any text is refused with an error, or becomes bytecode that the verifier accepts.

#![no_main]

use chplvm_sema::{Loader, Options, Source, analyse};
use chplvm_stdlib::modules::Library;
use chplvm_syntax::{Diagnostic, decode_source, token_ranges};
use libfuzzer_sys::{fuzz_mutator, fuzz_target, fuzzer_mutate};

const STACK_BYTES: usize = 1 << 30;

/// The standard library, and no other files.
struct Embedded(Library);

impl Loader for Embedded {
    fn library_module(&mut self, name: &str) -> Option<Source> {
        self.0.module(name).map(|module| Source { name: module.path.to_string(), text: module.text.clone() })
    }

    fn prelude_modules_declaring(&mut self, name: &str) -> Vec<String> {
        self.0.prelude_modules_declaring(name).map(|module| module.name.to_string()).collect()
    }

    fn user_module(&mut self, _: &str) -> Result<Option<Source>, String> {
        Ok(None)
    }

    fn file_beside(&mut self, _: &str, path: &str) -> Result<Source, String> {
        Err(format!("there is no file '{path}'"))
    }
}

fn compile(bytes: &[u8]) {
    let source = Source { name: "fuzzed.chpl".to_owned(), text: decode_source(bytes.to_vec()).into() };
    let analysis = analyse(vec![source], &Options::default(), &mut Embedded(Library::embedded()));
    assert_eq!(analysis.program.is_none(), analysis.diagnostics.iter().any(Diagnostic::is_error));
    if let Some(program) = analysis.program
        && let Ok(bytecode) = chplvm_lower::lower(&program, &analysis.sources)
    {
        chplvm_bytecode::verify(&bytecode).unwrap();
    }
}

/// Puts one token in the place of another of its kind. Changes to bytes seldom get past the parser.
fn with_token_replaced(text: &str, seed: usize) -> Option<String> {
    let tokens = token_ranges(text);
    let old = tokens.get(seed % tokens.len().max(1))?;
    let is_word =
        |start: usize| text[start..].starts_with(|first: char| first.is_alphanumeric() || first == '"');
    let alike: Vec<_> = tokens.iter().filter(|new| is_word(new.start) == is_word(old.start)).collect();
    let new = alike[seed / tokens.len() % alike.len()].clone();
    Some([&text[..old.start], &text[new], &text[old.end..]].concat())
}

fuzz_target!(|bytes: &[u8]| stacker::grow(STACK_BYTES, || compile(bytes)));

fuzz_mutator!(|bytes: &mut [u8], size: usize, max_size: usize, seed: u32| {
    let text = str::from_utf8(&bytes[..size]).ok().filter(|_| !seed.is_multiple_of(4));
    match text
        .and_then(|text| with_token_replaced(text, seed as usize / 4))
        .filter(|text| text.len() <= max_size)
    {
        Some(text) => {
            bytes[..text.len()].copy_from_slice(text.as_bytes());
            text.len()
        }
        None => fuzzer_mutate(bytes, size, max_size),
    }
});
