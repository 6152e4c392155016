use std::io::{self, Read};
use std::sync::Arc;

use proptest::prelude::*;

use super::*;
use crate::io::console::Console;
use crate::io::file::{Backing, File};
use crate::io::stream::tests::over;

/// Gives its bytes a few at a time, as a pipe may.
struct Trickle(io::Cursor<Vec<u8>>, usize);

impl Read for Trickle {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(&mut buffer[..self.1])
    }
}

fn trickling(bytes: &[u8], step: usize) -> Stream {
    let input = Trickle(io::Cursor::new(bytes.to_vec()), step);
    let console = Console::new(Box::new(input), Box::new(io::sink()), Box::new(io::sink()));
    over(&Arc::new(File::new(Backing::Input(Arc::new(console)))), false)
}

fn reader(bytes: &[u8]) -> Stream {
    trickling(bytes, 1)
}

fn word(stream: &mut Stream) -> Outcome<String> {
    let mut word = String::new();
    stream.read_word(true, |bytes, _| word = String::from_utf8_lossy(bytes).into()).map(|()| word)
}

fn until(stream: &mut Stream, separator: &str, ending: Ending, limit: usize) -> Outcome<String> {
    let mut text = String::new();
    let keep = |bytes: &[u8], _| text = String::from_utf8_lossy(bytes).into();
    stream.read_until(separator.as_bytes(), ending, limit, true, keep).map(|()| text)
}

#[test]
fn each_kind_of_scalar_is_read() {
    let mut stream = reader(b"-12 0x1F\r\n2.5e3 true 1.5 - 2i (3, 4) hue.dark last");
    assert_eq!(stream.read_integer(true, 8), Ok(-12i64 as u64));
    assert_eq!(stream.read_integer(false, 8), Ok(31));
    assert_eq!(stream.read_real(false), Ok(2500.0));
    assert_eq!(stream.read_bool(), Ok(true));
    assert_eq!(stream.read_complex(), Ok((1.5, -2.0)));
    assert_eq!(stream.read_complex(), Ok((3.0, 4.0)));
    assert_eq!(stream.read_choice(b"hue.", b"da dark"), Ok(1));
    assert_eq!(word(&mut stream).as_deref(), Ok("last"));
    assert_eq!(word(&mut stream), Err(Fault::End));
}

#[test]
fn a_failed_read_says_why_and_consumes_nothing() {
    let mut stream = reader(b" 300 x\xff");
    assert_eq!(stream.read_integer(true, 8), Err(Fault::System(libc::ERANGE, "")));
    assert_eq!(stream.read_integer(true, 16), Ok(300));
    assert_eq!(stream.read_real(false), Err(MALFORMED_NUMBER));
    assert_eq!(word(&mut stream), Err(Fault::NotUtf8));
    assert_eq!(stream.offset(), 4);
}

#[test]
fn a_separator_is_kept_stripped_or_left() {
    let mut stream = reader("a--é--c--toolong--end".as_bytes());
    assert_eq!(until(&mut stream, "--", Ending::Kept, 9).as_deref(), Ok("a--"));
    assert_eq!(until(&mut stream, "--", Ending::Stripped, 1).as_deref(), Ok("é"));
    assert_eq!(until(&mut stream, "--", Ending::Left, 9).as_deref(), Ok("c"));
    assert_eq!(stream.read_literal(b"--", true), Ok(()));
    assert_eq!(until(&mut stream, "--", Ending::Stripped, 3), Err(TOO_LONG));
    assert_eq!(stream.advance_until(b"--", true), Ok(()));
    assert_eq!(stream.advance_until(b"--", true), Err(Fault::EarlyEnd));
    assert_eq!(until(&mut stream, "--", Ending::Kept, 9).as_deref(), Ok("end"));
    assert_eq!(until(&mut stream, "--", Ending::Kept, 9), Err(Fault::End));
}

#[test]
fn a_format_matches_with_any_line_ending() {
    for ending in ["\n", "\r\n", ""] {
        let mut stream = reader(format!("move  ff-\"a b\\n\"{ending}").as_bytes());
        let mut format = b"move %xi-%S\n".as_slice();
        stream.match_format(&mut format, true).unwrap();
        assert_eq!(stream.read_integer(true, 64), Ok(255));
        stream.match_format(&mut format, true).unwrap();
        assert_eq!(word(&mut stream).as_deref(), Ok("a b\n"));
        assert_eq!(stream.match_format(&mut format, false), Ok(()));
        assert_eq!(stream.has(1), Ok(false));
    }
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn values_read_back_however_the_input_is_cut(
        rows in prop::collection::vec((any::<i64>(), any::<f64>(), "[a-zé€]{1,30}", "[ \t\r\n]{1,3}"), 0..10),
        step in 1..40usize,
    ) {
        let text: String = rows.iter().map(|(n, x, name, gap)| format!("{gap}{n}{gap}{x:e}{gap}{name}")).collect();
        let mut stream = trickling(text.as_bytes(), step);
        for (n, x, name, _) in rows {
            prop_assert_eq!(stream.read_integer(true, 64), Ok(n as u64));
            prop_assert_eq!(stream.read_real(false), Ok(x));
            prop_assert_eq!(word(&mut stream), Ok(name));
        }
        prop_assert_eq!(stream.read_integer(true, 64), Err(Fault::End));
    }
}
