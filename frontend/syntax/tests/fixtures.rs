//! Whole files, good and bad. In a fixture, `// error: words` or `// warning: words` expects that diagnostic
//! on its line, and `// ----` starts a new case.

use std::fs;
use std::path::Path;

use bumpalo::Bump;
use chplvm_syntax::ast::StmtKind;
use chplvm_syntax::{Diagnostic, FileId, decode_source, parse_file};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

fn cases() -> Vec<String> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures");
    let mut paths: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let texts: Vec<_> = paths.iter().map(|path| fs::read_to_string(path).unwrap()).collect();
    texts.iter().flat_map(|text| text.split("// ----\n")).map(String::from).collect()
}

/// Parses `text`, and checks that every span lies within it.
fn diagnostics(text: &str, is_library: bool) -> Vec<Diagnostic> {
    let arena = Bump::new();
    let parsed = parse_file(&arena, FileId(0), text, is_library);
    let statements = parsed.body.iter().map(|statement| statement.span);
    for span in statements.chain(parsed.diagnostics.iter().map(|diagnostic| diagnostic.span)) {
        assert!(text.get(span.start as usize..span.end as usize).is_some(), "{span:?} in {text}");
    }
    parsed.diagnostics
}

fn check_expectations(text: &str) {
    let mut found = diagnostics(text, false).into_iter();
    for (number, line) in text.lines().enumerate() {
        let expected = [(true, "// error: "), (false, "// warning: ")]
            .into_iter()
            .find_map(|(is_error, marker)| Some((is_error, line.split_once(marker)?.1)));
        let Some((is_error, words)) = expected else { continue };
        let diagnostic = found.next().unwrap_or_else(|| panic!("no diagnostic for: {line}"));
        let message = format!("{} {}", diagnostic.message, diagnostic.hint.as_deref().unwrap_or_default());
        let found_line = text[..diagnostic.span.start as usize].matches('\n').count();
        let matches = found_line == number && diagnostic.is_error() == is_error && message.contains(words);
        assert!(matches, "{line}\ngot on line {}: {message}", found_line + 1);
    }
    assert_eq!(found.next(), None, "in:\n{text}");
}

#[test]
fn fixtures_get_the_diagnostics_that_they_mark() {
    for case in cases() {
        check_expectations(&case);
        check_expectations(&format!("\u{feff}{}", case.replace('\n', "\r\n")));
    }
}

#[test]
fn the_library_may_declare_built_in_names() {
    let text = "record string { private var x: int; proc bytes() return 1; }
                proc _array.domain do return for param i in 0..<2 do i;
                iter type enum.these() { }";
    assert_eq!(diagnostics(text, true), []);
}

#[test]
fn a_statement_starts_after_its_attributes() {
    let (arena, text) = (Bump::new(), "@unstable\nprivate proc f() { }");
    let [statement] = parse_file(&arena, FileId(0), text, false).body else { panic!() };
    let StmtKind::Proc(proc) = statement.kind else { panic!() };
    assert_eq!(&text[statement.span.start as usize..statement.span.end as usize], "private proc f() { }");
    assert!(proc.span == statement.span && proc.modifiers.attribute("unstable").is_some());
}

#[test]
fn deep_nesting_is_an_error() {
    let openers =
        ["(", "[", "{", "-", "f(", "1+", "x.", "owned ", "new ", "if a then ", "proc f(){", "class C{"];
    for opener in openers {
        let text = format!("var x = 1; {}", opener.repeat(50_000));
        assert!(diagnostics(&text, false).iter().any(Diagnostic::is_error), "{opener}");
    }
    assert!(diagnostics(&"(".repeat(50_000), false)[0].message.contains("nested"));
    assert_eq!(diagnostics(&("if a then f(); else ".repeat(3000) + ";"), false), []);
}

#[test]
fn stray_bytes_are_refused_only_where_they_are_wrong() {
    let count = |bytes: &[u8]| diagnostics(&decode_source(bytes.to_vec()), false).len();
    assert_eq!(count(b"// caf\xe9\rvar x = b'\xe9';"), 0);
    assert_eq!(count(b"var x = '\xe9';"), 1);
    assert_eq!(count(b"var caf\xe9;"), 1);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(29),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn damaged_programs_never_panic(case: Index, edits: [(Index, Index); 3], end: Index, is_library: bool) {
        let cases = cases();
        let mut pieces: Vec<_> = case.get(&cases).split_inclusive(|c: char| !c.is_alphanumeric()).collect();
        for (from, to) in edits {
            let (from, to) = (from.index(pieces.len()), to.index(pieces.len()));
            pieces[to] = pieces[from];
        }
        diagnostics(&pieces.concat(), is_library);
        diagnostics(&pieces[..end.index(pieces.len())].concat(), is_library);
    }

    #[test]
    fn any_bytes_never_panic(bytes: Vec<u8>, start in "(extern \\{|\"|'''|/\\*|x = 0x1|)") {
        diagnostics(&decode_source([start.as_bytes(), &bytes].concat()), false);
    }
}
