//! Finds the keywords, brackets and comments that the parser's tree leaves out.

use std::ops::Range;

use chplvm_syntax::{Span, token_ranges};

pub struct Tokens<'t> {
    text: &'t str,
    tokens: Vec<Span>,
    /// For an opening bracket, the index of the token that closes it; for any other token, its own.
    closers: Vec<usize>,
    comments: Vec<Span>,
}

pub fn between(start: u32, end: u32) -> Span {
    Span { start, end, ..Span::default() }
}

impl<'t> Tokens<'t> {
    pub fn new(text: &'t str) -> Tokens<'t> {
        let ranges = token_ranges(text);
        let mut closers: Vec<_> = (0..ranges.len()).collect();
        let (mut open, mut comments) = (Vec::new(), Vec::new());
        let mut gap = if text.starts_with("#!") { text.find('\n').unwrap_or(text.len()) } else { 0 };
        for (index, range) in ranges.iter().enumerate() {
            find_comments(text, gap..range.start, &mut comments);
            gap = range.end;
            match &text[range.clone()] {
                "(" | "[" | "{" => open.push(index),
                ")" | "]" | "}" => closers[open.pop().unwrap_or(index)] = index,
                _ => {}
            }
        }
        find_comments(text, gap..text.len(), &mut comments);
        let tokens = ranges.iter().map(|range| between(range.start as u32, range.end as u32)).collect();
        Tokens { text, tokens, closers, comments }
    }

    pub fn text(&self, span: Span) -> &'t str {
        &self.text[span.start as usize..span.end as usize]
    }

    fn index_at(&self, offset: u32) -> usize {
        self.tokens.partition_point(|token| token.start < offset)
    }

    /// The first token that starts at `offset` or later; empty at the end of the file.
    pub fn after(&self, offset: u32) -> Span {
        self.tokens.get(self.index_at(offset)).copied().unwrap_or(between(offset, offset))
    }

    /// The last token that starts before `offset`; empty at the start of the file.
    pub fn before(&self, offset: u32) -> Span {
        self.index_at(offset).checked_sub(1).map_or(between(0, 0), |index| self.tokens[index])
    }

    /// The token after `offset`, if it is one of `words`.
    pub fn next_of(&self, offset: u32, words: &[&str]) -> Option<Span> {
        Some(self.after(offset)).filter(|&token| words.contains(&self.text(token)))
    }

    /// Where the run of `words` that follows `offset` ends.
    pub fn skip(&self, mut offset: u32, words: &[&str]) -> u32 {
        while let Some(token) = self.next_of(offset, words) {
            offset = token.end;
        }
        offset
    }

    /// The token after `offset`, and if it opens a bracket, all up to its close.
    pub fn group(&self, offset: u32) -> Span {
        let index = self.index_at(offset);
        self.closers
            .get(index)
            .map_or(between(offset, offset), |&last| self.tokens[index].to(self.tokens[last]))
    }

    /// The first of `words` in `span` that is not within brackets.
    pub fn find(&self, span: Span, words: &[&str]) -> Option<Span> {
        let groups = std::iter::successors(Some(self.group(span.start)), |group| Some(self.group(group.end)));
        let mut within = groups.take_while(|group| group.start < group.end && group.start < span.end);
        within.find(|group| words.contains(&self.text(self.after(group.start))))
    }

    /// What is inside, if one pair of parentheses encloses all of `span`.
    pub fn inside_parentheses(&self, span: Span) -> Option<Span> {
        let opening = self.next_of(span.start, &["("]).filter(|_| self.group(span.start).end == span.end)?;
        Some(self.after(opening.end).to(self.before(span.end - 1)))
    }

    pub fn comments(&self, within: Span) -> &[Span] {
        let position = |offset| self.comments.partition_point(|comment| comment.start < offset);
        self.comments.get(position(within.start)..position(within.end)).unwrap_or_default()
    }
}

/// `gap` lies between tokens, so it holds only white space and whole comments.
fn find_comments(text: &str, gap: Range<usize>, comments: &mut Vec<Span>) {
    let bytes = &text.as_bytes()[..gap.end];
    let (mut at, mut start, mut depth) = (gap.start, gap.start, 0);
    while at < gap.end {
        match bytes[at..] {
            [b'/', b'/', ..] if depth == 0 => {
                let end = text[at..gap.end].find('\n').map_or(gap.end, |length| at + length);
                comments.push(between(at as u32, end as u32));
                at = end;
            }
            [b'/', b'*', ..] => {
                start = if depth == 0 { at } else { start };
                (at, depth) = (at + 2, depth + 1);
            }
            [b'*', b'/', ..] if depth > 0 => {
                (at, depth) = (at + 2, depth - 1);
                if depth == 0 {
                    comments.push(between(start as u32, at as u32));
                }
            }
            _ => at += 1,
        }
    }
}
