//! No source text may crash the compiler: damaged copies of our own programs must be accepted or refused.
//!
//! `CHPLVM_SEEDS=0..50000 cargo test --release --test mutated` tries more of them.

#[path = "support/process.rs"]
mod process;
#[path = "support/random.rs"]
mod random;

use std::fs;
use std::path::Path;

use random::Random;

fn read_programs(folder: &Path, programs: &mut Vec<String>) {
    let mut paths: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    for path in paths {
        if path.is_dir() {
            read_programs(&path, programs);
        } else if path.extension().is_some_and(|extension| extension == "chpl") {
            programs.extend(fs::read_to_string(path).ok().filter(|text| !text.trim().is_empty()));
        }
    }
}

/// Words, numbers and single marks, each with the space that follows it.
fn pieces(text: &str) -> Vec<&str> {
    let is_wordy = |next: char| next.is_alphanumeric() || next == '_';
    let follows_on = |last: char, next: char| next.is_whitespace() || (is_wordy(last) && is_wordy(next));
    let pairs = text.chars().zip(text.char_indices().skip(1));
    let starts = pairs.filter(|&(last, (_, next))| !follows_on(last, next)).map(|(_, (at, _))| at);
    let bounds: Vec<_> = [0].into_iter().chain(starts).chain([text.len()]).collect();
    bounds.windows(2).map(|pair| &text[pair[0]..pair[1]]).collect()
}

/// Most changes put a word in a word's place, or move a line, so that the text still parses.
fn mutate(random: &Random, text: &str, donor: &str) -> String {
    let by_lines = random.below(4) == 0;
    let split = |text| if by_lines { str::split_inclusive(text, '\n').collect() } else { pieces(text) };
    let (mut parts, spare): (Vec<_>, Vec<_>) = (split(text), split(donor));
    let is_word = |part: &str| part.starts_with(char::is_alphanumeric);
    for _ in 0..1 + random.below(3) {
        let at = random.below(parts.len());
        let source = if random.below(3) == 0 { &spare } else { &parts };
        let mut candidates = (0..20).map(|_| *random.pick(source));
        let alike = candidates.find(|part| is_word(part) == is_word(parts[at])).unwrap_or_default();
        match random.below(8) {
            0 => parts[at] = "",
            1 => parts.insert(at, alike),
            _ => parts[at] = alike,
        }
    }
    parts.concat()
}

#[test]
fn damaged_programs_never_crash_the_compiler() {
    let mut programs = Vec::new();
    read_programs(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests"), &mut programs);
    let crashes = random::seeds(0..150).filter(|&seed| {
        let random = Random::new(seed);
        let source = mutate(&random, random.pick::<String>(&programs), random.pick::<String>(&programs));
        let outcome = process::chplvm(&["check"], &source);
        let has_crashed = !matches!(outcome.status, Some(0 | 1));
        if has_crashed {
            eprintln!("seed {seed} crashes: {:?}\n{}\n{source}", outcome.status, outcome.output);
        }
        has_crashed
    });
    assert_eq!(crashes.count(), 0);
}
