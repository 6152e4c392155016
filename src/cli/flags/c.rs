//! The flags for a program's C code.

use std::ffi::OsStr;
use std::path::Path;

use clap::{Arg, ArgAction, ArgMatches, ValueHint};

/// Each with its letter, which is also what the C compiler calls it.
const PREFIXED: [(&str, char, &str, &str); 3] = [
    ("hdr-search-path", 'I', "FOLDER", "Look for headers in this folder too"),
    ("lib-search-path", 'L', "FOLDER", "Look for libraries in this folder too"),
    ("lib-linkage", 'l', "NAME", "Use this library"),
];

const VERBATIM: [(&str, &str); 2] =
    [("ccflags", "Pass these flags to the C compiler"), ("ldflags", "Pass these flags to the linker")];

pub fn is_file(path: &Path) -> bool {
    matches!(path.extension().and_then(OsStr::to_str), Some("h" | "c" | "o" | "a" | "so"))
}

/// A bare `-l` is more likely the program's.
pub fn may_follow_file(name: &str, has_value: bool) -> bool {
    PREFIXED.iter().any(|&(own, letter, ..)| own == name && (has_value || letter != 'l'))
}

/// Every flag's value becomes the list of words that it stands for.
pub fn args() -> impl Iterator<Item = Arg> {
    let option = |name, help| Arg::new(name).long(name).action(ArgAction::Append).help(help);
    let prefixed = PREFIXED.map(|(name, letter, value, help)| {
        let word = move |text: &str| match text {
            "" => Err("it is empty"),
            _ => Ok(vec![format!("-{letter}{text}")]),
        };
        let hint = if value == "FOLDER" { ValueHint::DirPath } else { ValueHint::Other };
        option(name, help).short(letter).value_name(value).value_hint(hint).value_parser(word)
    });
    let verbatim = VERBATIM.map(|(name, help)| {
        let words = |text: &str| shlex::split(text).ok_or("a quote is not closed");
        option(name, help).value_name("FLAGS").allow_hyphen_values(true).value_parser(words)
    });
    prefixed.into_iter().chain(verbatim)
}

fn words(matches: &ArgMatches, names: &[&str]) -> Vec<String> {
    let mut given: Vec<(usize, &Vec<String>)> = Vec::new();
    for name in names {
        given.extend(
            matches.indices_of(name).into_iter().flatten().zip(matches.get_many(name).into_iter().flatten()),
        );
    }
    given.sort();
    given.into_iter().flat_map(|(_, words)| words.clone()).collect()
}

pub fn for_compiler(matches: &ArgMatches) -> Vec<String> {
    words(matches, &["hdr-search-path", "ccflags"])
}

pub fn for_linker(matches: &ArgMatches) -> Vec<String> {
    words(matches, &["lib-search-path", "lib-linkage", "ldflags"])
}
