//! Any bytes parse or get errors, and every place that an error names lies in the text.

#![no_main]

use bumpalo::Bump;
use chplvm_syntax::{FileId, decode_source, ending_of, parse_file};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = decode_source(bytes.to_vec());
    for diagnostic in parse_file(&Bump::new(), FileId(0), &text, false).diagnostics {
        let notes = diagnostic.notes.iter().filter_map(|note| note.span);
        for span in notes.chain([diagnostic.span]) {
            assert!(text.get(span.start as usize..span.end as usize).is_some(), "{diagnostic:?}");
        }
    }
    ending_of(&text);
});
