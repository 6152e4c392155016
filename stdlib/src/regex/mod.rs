//! The natives of `Regex`.

mod dialect;

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use chplvm_runtime::{Native, native};
use regex_automata::util::syntax;
use regex_automata::{Anchored, Input, meta};

use crate::abi::{Ptr, Text};
use crate::held::{Held, hold, release, retain};

pub type Handle = Held<Regex>;

pub const NATIVES: &[Native] = &[
    native!(Any, regex_compile),
    native!(Any, regex_find),
    native!(Reads, "regex_groups" = |regex: Handle| regex.groups() as i64),
    native!(Buffers, "regex_retain" = retain::<Regex>),
    native!(Buffers, "regex_release" = |regex: Handle| drop(release(regex))),
];

/// Chapel's `_regexOptions` record.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct Options {
    utf8: bool,
    literal: bool,
    ignore_case: bool,
    multi_line: bool,
    dot_all: bool,
    non_greedy: bool,
}

impl Options {
    pub fn with_utf8(self, utf8: bool) -> Options {
        Options { utf8, ..self }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Anchor {
    Nowhere,
    Start,
    BothEnds,
}

pub struct Regex {
    pattern: String,
    options: Options,
    engine: meta::Regex,
    /// For matches that must reach the end of the text.
    to_end: OnceLock<Option<meta::Regex>>,
}

fn build(pattern: &str, options: Options) -> Result<meta::Regex, String> {
    let syntax = syntax::Config::new()
        .unicode(options.utf8)
        .utf8(false)
        .case_insensitive(options.ignore_case)
        .multi_line(options.multi_line)
        .dot_matches_new_line(options.dot_all)
        .swap_greed(options.non_greedy);
    let config = meta::Config::new().utf8_empty(options.utf8);
    meta::Builder::new().syntax(syntax).configure(config).build(pattern).map_err(|error| {
        // The lines before the last quote the rewritten pattern, which the program has never seen.
        let text = error.syntax_error().map_or(error.to_string(), ToString::to_string);
        text.lines().last().unwrap_or_default().trim_start_matches("error: ").to_owned()
    })
}

impl Regex {
    pub fn new(pattern: &[u8], options: Options) -> Result<Regex, String> {
        let pattern = dialect::translate(pattern, options.utf8, options.literal);
        Ok(Regex { engine: build(&pattern, options)?, pattern, options, to_end: OnceLock::new() })
    }

    /// How many groups capture, besides the whole match.
    pub fn groups(&self) -> usize {
        self.engine.captures_len() - 1
    }

    /// Sets each of `spans` to the start and end of a group, or to -1s if the group took no part.
    pub fn find(&self, text: &[u8], start: usize, anchor: Anchor, spans: &mut [[i64; 2]]) -> bool {
        let engine = match anchor {
            Anchor::BothEnds => self
                .to_end
                .get_or_init(|| build(&format!("(?:{})\\z", self.pattern), self.options).ok())
                .as_ref(),
            _ => Some(&self.engine),
        };
        let Some(engine) = engine.filter(|_| start <= text.len()) else { return false };
        let anchored = if anchor == Anchor::Nowhere { Anchored::No } else { Anchored::Yes };
        let input = Input::new(text).range(start..).anchored(anchored);
        let bounds =
            |span: Option<Range<usize>>| span.map_or([-1, -1], |it| [it.start as i64, it.end as i64]);
        if let [whole] = spans {
            *whole = bounds(engine.search(&input).map(|found| found.range()));
        } else {
            let mut captures = engine.create_captures();
            engine.search_captures(&input, &mut captures);
            for (group, span) in spans.iter_mut().enumerate() {
                *span = bounds(captures.get_group(group).map(|found| found.range()));
            }
        }
        spans[0][0] >= 0
    }
}

fn regex_compile(pattern: Ptr<Text>, options: Ptr<Options>, result: Ptr<Handle>, problem: Ptr<Text>) -> bool {
    match Regex::new(pattern.bytes(), *options) {
        Ok(regex) => result.set(hold(Arc::new(regex))),
        Err(message) => problem.set(message.as_str().into()),
    }
    problem.bytes().is_empty()
}

/// `anchor` is 0 for none, 1 for the start, and 2 for both ends.
fn regex_find(
    regex: Handle,
    text: Ptr<Text>,
    start: i64,
    anchor: i64,
    mut spans: Ptr<[i64; 2]>,
    count: i64,
) -> bool {
    let anchor = [Anchor::Nowhere, Anchor::Start, Anchor::BothEnds][anchor as usize];
    regex.find(text.bytes(), start as usize, anchor, spans.elements_mut(count))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn found<'a>(pattern: &[u8], options: Options, text: &'a [u8], anchor: Anchor) -> Option<&'a [u8]> {
        let mut span = [[0; 2]];
        let matched = Regex::new(pattern, options).unwrap().find(text, 0, anchor, &mut span);
        matched.then(|| &text[span[0][0] as usize..span[0][1] as usize])
    }

    #[test]
    fn patterns_mean_what_they_do_in_re2() {
        let cases = [
            (r"\w+", "éab_1é", "ab_1"),
            (r"[\d\s-]+", "a1 -2b", "1 -2"),
            (r"[][]+", "a[]b", "[]"),
            (r"[a&&b]+", "xa&b", "a&b"),
            (r"a{,2}b{2}", "a{,2}bb", "a{,2}bb"),
            (r"\Q.*\E+", "a.**", ".**"),
            (r"\<[[:upper:]]\>", "<a><B>", "<B>"),
            (r"\p{Greek}\x{41}", "aλA", "λA"),
        ];
        let options = Options { utf8: true, ..Options::default() };
        for (pattern, text, expected) in cases {
            let matched = found(pattern.as_bytes(), options, text.as_bytes(), Anchor::Nowhere);
            assert_eq!(matched, Some(expected.as_bytes()), "{pattern}");
        }
    }

    #[test]
    fn a_full_match_tries_every_alternative() {
        assert_eq!(found(b"a|ab", Options::default(), b"ab", Anchor::BothEnds), Some(b"ab".as_slice()));
    }

    proptest! {
        #![proptest_config(crate::seeded())]

        #[test]
        fn a_literal_pattern_matches_itself(text in prop::collection::vec(any::<u8>(), 0..8)) {
            let options = Options { literal: true, ..Options::default() };
            prop_assert_eq!(found(&text, options, &text, Anchor::Start), Some(text.as_slice()));
        }
    }
}
