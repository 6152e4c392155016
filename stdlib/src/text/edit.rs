//! Searching and rewriting byte strings.

use memchr::memmem;

use super::unicode::pieces;

pub fn find(text: &[u8], pattern: &[u8]) -> Option<usize> {
    match pattern {
        [] => None,
        &[byte] => memchr::memchr(byte, text),
        _ => memmem::find(text, pattern),
    }
}

/// Counts overlapping matches too, as Chapel does.
pub fn count(mut text: &[u8], pattern: &[u8]) -> usize {
    if let &[byte] = pattern {
        return memchr::memchr_iter(byte, text).count();
    }
    let finder = memmem::Finder::new(pattern);
    let mut count = 0;
    while let Some(rest) = finder.find(text).and_then(|start| text.get(start + 1..)) {
        count += 1;
        text = rest;
    }
    count
}

pub fn replace(text: &[u8], pattern: &[u8], replacement: &[u8], limit: usize) -> Vec<u8> {
    let limit = if pattern.is_empty() { 0 } else { limit };
    let mut result = Vec::with_capacity(text.len() + 1);
    let mut copied = 0;
    for start in memmem::find_iter(text, pattern).take(limit) {
        result.extend_from_slice(&text[copied..start]);
        result.extend_from_slice(replacement);
        copied = start + pattern.len();
    }
    result.extend_from_slice(&text[copied..]);
    result
}

/// Removes from the chosen ends the characters that occur in `unwanted`.
pub fn strip<'a>(mut text: &'a [u8], bytewise: bool, unwanted: &[u8], ends: (bool, bool)) -> &'a [u8] {
    let is_unwanted = |piece: &&[u8]| find(unwanted, piece).is_some();
    if ends.0 {
        text = &text[pieces(text, bytewise).take_while(is_unwanted).map(<[u8]>::len).sum()..];
    }
    if ends.1 {
        let trailing: usize = pieces(text, bytewise).rev().take_while(is_unwanted).map(<[u8]>::len).sum();
        text = &text[..text.len() - trailing];
    }
    text
}

fn shared_prefix(a: &[u8], b: &[u8]) -> usize {
    a.iter().zip(b).take_while(|(a, b)| a == b).count()
}

/// Removes the margin that the lines share, or up to `columns` spaces if that is not zero.
pub fn dedent(text: &[u8], columns: usize, ignore_first: bool) -> Vec<u8> {
    let mut lines = text.split_inclusive(|&byte| byte == b'\n');
    let mut result = if ignore_first { lines.next().unwrap_or_default().to_vec() } else { Vec::new() };
    let indentations = lines.clone().filter_map(|line| {
        let width = line.iter().position(|byte| !b" \t".contains(byte))?;
        (line[width] != b'\n').then(|| &line[..width])
    });
    let margin = match columns {
        0 => indentations.reduce(|a, b| &a[..shared_prefix(a, b)]).unwrap_or_default().to_vec(),
        _ => vec![b' '; columns.min(text.len())],
    };
    for line in lines {
        result.extend_from_slice(&line[shared_prefix(line, &margin)..]);
    }
    result
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn dedent_ignores_blank_lines_and_tells_tabs_from_spaces() {
        assert_eq!(dedent(b" a\n    b\n  \n      c\n    ", 0, true), b" a\nb\n\n  c\n");
        assert_eq!(dedent(b"\ta\n b", 0, false), b"\ta\n b");
        assert_eq!(dedent(b" a\n    b\n\tc", 2, false), b"a\n  b\n\tc");
    }

    proptest! {
        #![proptest_config(crate::seeded())]

        #[test]
        fn editing_agrees_with_str(text in "[abéè]{0,20}", pattern in "[abéè]{1,2}", limit in 0..4usize) {
            let (bytes, wanted) = (text.as_bytes(), pattern.as_bytes());
            prop_assert_eq!(find(bytes, wanted), text.find(&pattern));
            prop_assert_eq!(count(bytes, wanted), bytes.windows(wanted.len()).filter(|w| *w == wanted).count());
            prop_assert_eq!(replace(bytes, wanted, b"-", limit), text.replacen(&pattern, "-", limit).into_bytes());
            let stripped = text.trim_matches(|c| pattern.contains(c));
            prop_assert_eq!(strip(bytes, false, wanted, (true, true)), stripped.as_bytes());
        }
    }
}
