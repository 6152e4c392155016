//! `--count-tokens` and `--print-code-size`.

use std::fmt::Write;
use std::path::PathBuf;

use chplvm_syntax::{decode_source, token_ranges};

use super::files;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Line {
    Blank,
    Comment,
    /// With the number of tokens that start on it, which is 0 within a long string.
    Code(usize),
}

fn classify(text: &str) -> Vec<(&str, Line)> {
    let mut tokens = token_ranges(text).into_iter().peekable();
    let (mut end, mut last_token_end) = (0, 0);
    let lines = text.split_inclusive('\n').map(|line| {
        let continues_token = last_token_end > end;
        end += line.len();
        let own = std::iter::from_fn(|| tokens.next_if(|token| token.start < end));
        let kind = match own.map(|token| last_token_end = token.end).count() {
            0 if !continues_token && line.trim().is_empty() => Line::Blank,
            0 if !continues_token => Line::Comment,
            count => Line::Code(count),
        };
        (line.trim_end(), kind)
    });
    lines.collect()
}

/// Appends a file's lines and their statistics, and gives its number of tokens.
fn describe(report: &mut String, name: &str, text: &str) -> Result<usize, std::fmt::Error> {
    let (lines, rule) = (classify(text), "=".repeat(61));
    writeln!(report, "{name}\n{rule}")?;
    let mut histogram = vec![0];
    for &(line, kind) in &lines {
        let (margin, tokens) = match kind {
            Line::Blank => ("*B*".to_owned(), 0),
            Line::Comment => ("*C*".to_owned(), 0),
            Line::Code(count) => (count.to_string(), count),
        };
        writeln!(report, "{}", format!("{margin:>3} | {line}").trim_end())?;
        histogram.resize(histogram.len().max(tokens + 1), 0);
        histogram[tokens] += 1;
    }
    let total: usize = histogram.iter().enumerate().map(|(tokens, lines)| tokens * lines).sum();
    let [blank, comment] =
        [Line::Blank, Line::Comment].map(|kind| lines.iter().filter(|line| line.1 == kind).count());
    let code = lines.len() - blank - comment;
    writeln!(report, "{rule}\nTOKENS = {total}\nLINES  = {code} code, {comment} comment, {blank} blank")?;
    writeln!(report, "MAX TOKENS/LINE = {}", histogram.len() - 1)?;
    writeln!(report, "AVG TOKENS/CODE LINE = {:.2}\nHISTOGRAM:", total as f64 / code.max(1) as f64)?;
    for (tokens, lines) in histogram.iter().enumerate() {
        writeln!(report, "{tokens:3}: {lines:3}")?;
    }
    writeln!(report, "{rule}\n")?;
    Ok(total)
}

/// The number of tokens in the Chapel files among `paths`, after each file's details if `is_detailed`.
pub fn report(paths: &[PathBuf], is_detailed: bool) -> Result<String, String> {
    let (mut details, mut total) = (String::new(), 0);
    for path in paths.iter().filter(|path| files::is_chapel(path)) {
        let text = decode_source(files::read_if_present(path)?.unwrap_or_default());
        total +=
            describe(&mut details, &path.display().to_string(), &text).map_err(|error| error.to_string())?;
    }
    Ok(if is_detailed { format!("{details}GRAND TOTAL = {total}\n") } else { format!("{total}\n") })
}
