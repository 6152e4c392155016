//! The buffer in which one call of `write` or `writef` gathers its text.

use super::conversion::{self, Conversion, Kind, Piece};
use super::render::Value;

#[derive(Default)]
pub struct Sink {
    pub text: Vec<u8>,
    /// The conversion for the values now being added. Without one they print as for `write`.
    conversion: Option<Conversion>,
    /// How much of the format string has been used.
    position: usize,
    /// How many arguments have been started.
    arguments: usize,
    /// The last argument was a width or precision, so its conversion has yet to print.
    keeps_conversion: bool,
    /// The argument has parts, and the conversion applies to those that it suits.
    elementwise: bool,
    /// What was first wrong with the format. Nothing is added after it.
    error: Option<String>,
}

impl Sink {
    /// An empty sink that uses the memory of `buffer`.
    pub fn reusing(mut buffer: Vec<u8>) -> Sink {
        buffer.clear();
        Sink { text: buffer, ..Sink::default() }
    }

    #[inline(always)]
    pub fn put(&mut self, value: Value) {
        match self.conversion {
            None if self.error.is_none() => value.print(&mut self.text),
            _ => self.convert(value),
        }
    }

    pub fn put_literal(&mut self, text: &[u8]) {
        if self.error.is_none() {
            self.text.extend_from_slice(text);
        }
    }

    fn convert(&mut self, value: Value) {
        let Some(conversion) = &mut self.conversion else { return };
        if conversion.awaits_width || conversion.awaits_precision {
            let amount = match value.integer().map(conversion::checked_amount) {
                Some(Ok(amount)) => Some(amount),
                Some(Err(error)) => return self.fail(error),
                None => return self.mismatch(),
            };
            if std::mem::take(&mut conversion.awaits_width) {
                conversion.width = amount;
            } else {
                (conversion.precision, conversion.awaits_precision) = (amount, false);
            }
            self.keeps_conversion = true;
        } else if conversion.render(&mut self.text, value).is_none() {
            if self.elementwise && matches!(value, Value::Text(_) | Value::Name(_)) {
                value.print(&mut self.text);
            } else {
                self.mismatch();
            }
        }
    }

    fn fail(&mut self, error: impl Into<String>) {
        self.error.get_or_insert_with(|| error.into());
        self.conversion = None;
    }

    fn mismatch(&mut self) {
        self.fail(format!("Argument type mismatch in argument {}", self.arguments.saturating_sub(1)));
    }

    /// Copies the format's text up to its next conversion, and gives that.
    fn advance(&mut self, format: &[u8]) -> Option<Conversion> {
        let mut rest = &format[self.position..];
        while self.error.is_none() {
            let piece = conversion::next_piece(&mut rest);
            self.position = format.len() - rest.len();
            match piece {
                Ok(Some(Piece::Literal(text))) => self.put_literal(text),
                Ok(Some(Piece::Conversion(conversion))) => return Some(conversion),
                Ok(Some(Piece::Pattern(_))) => self.fail("A regular expression cannot be written"),
                Ok(None) => break,
                Err(error) => self.fail(error),
            }
        }
        None
    }

    /// Prepares for the next argument of `writef`.
    pub fn start_argument(&mut self, format: &[u8]) {
        self.arguments += 1;
        self.elementwise = false;
        if !std::mem::take(&mut self.keeps_conversion) {
            self.conversion = self.advance(format);
            if self.conversion.is_none() {
                self.fail("Too many arguments for format string");
            }
        }
    }

    /// Whether the argument's conversion leaves its format to the writer's serializer.
    pub fn is_generic(&self) -> bool {
        self.conversion.is_some_and(|it| it.kind == Kind::Any && !it.awaits_width && !it.awaits_precision)
    }

    /// Says that the argument has parts. Only an array's elements take any conversion but `%?`.
    pub fn start_parts(&mut self, is_array: bool) {
        self.elementwise = true;
        match self.conversion {
            Some(Conversion { foreign_syntax: true, .. }) => {
                self.fail("%jt and %ht are no longer part of Chapel: use a serializer and %?");
            }
            Some(it) if it.awaits_width || it.awaits_precision || !(is_array || it.kind == Kind::Any) => {
                self.mismatch();
            }
            _ => {}
        }
    }

    /// Copies the rest of the format.
    pub fn finish_format(&mut self, format: &[u8]) -> Result<(), String> {
        if self.keeps_conversion || self.advance(format).is_some() {
            self.fail("Not enough arguments for format string");
        }
        self.conversion = None;
        self.error.take().map_or(Ok(()), Err)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::Value::{Bool, Bytes, Complex, Imaginary, Real, Text, Uint};
    use super::*;

    fn int(value: i64) -> Value<'static> {
        Value::Int(value, 64)
    }

    fn format(format: &str, values: &[Value]) -> Result<String, String> {
        let mut sink = Sink::default();
        for &value in values {
            sink.start_argument(format.as_bytes());
            sink.put(value);
        }
        sink.finish_format(format.as_bytes()).map(|()| String::from_utf8_lossy(&sink.text).into_owned())
    }

    #[test]
    fn conversions_print_as_documented() {
        let cases: &[(&str, &[Value], &str)] = &[
            ("%i%% of %s", &[int(5), Text(b"it")], "5% of it"),
            (
                "[%5i|%<5i|%^5i|%05i|%+i]",
                &[int(1), int(2), int(3), int(-4), int(5)],
                "[    1|2    |  3  |-0004|+5]",
            ),
            (
                "%xu %@06Xu %@bi %@oi",
                &[Value::Int(-1, 16), Uint(171), int(5), int(8)],
                "ffff 0X00AB 0b101 0o10",
            ),
            ("%r %r %.3r %?", &[Real(2.0), int(3), Real(1234.5), Real(2.0)], "2 3 1.23e+03 2.0"),
            ("%dr %8.2dr %.1Er", &[Real(0.5), Real(-1.005), Real(250.0)], "0.500000    -1.00 2.5E+02"),
            ("%{###}|%{##.}|%{#.##}|%{.#}", &[Real(1.6), int(1), int(7), Real(0.25)], "  2| 1.|7.00|0.2"),
            ("%*.*dr|%0*i", &[int(6), int(1), Real(2.25), int(3), int(7)], "   2.2|007"),
            ("%z %m %n", &[Complex(1.0, -2.5), Imaginary(3.0), Imaginary(0.5)], "1 - 2.5i 3i 0.5i"),
            (
                "%4s|%.2s|%c%c",
                &[Text("é".as_bytes()), Text("àbc".as_bytes()), int(955), Text(b"xy")],
                "   é|àb|λx",
            ),
            (
                "%t %? %'S %t",
                &[Text(b"a\"\n"), Text(b"b"), Text(b"c"), Bytes(b"\xff")],
                r#""a\"\n" b 'c' b"\xFF""#,
            ),
            ("%? %i %s %05r", &[Bool(true), Bool(true), Real(1.0), Real(f64::INFINITY)], "true 1 1.0   inf"),
        ];
        for (pattern, values, expected) in cases {
            assert_eq!(format(pattern, values).as_deref(), Ok(*expected), "{pattern}");
        }
    }

    #[test]
    fn a_format_that_does_not_suit_its_arguments_is_an_error() {
        let cases: &[(&str, &[Value], &str)] = &[
            ("%i %i", &[int(1)], "Not enough arguments"),
            ("%*i", &[int(1)], "Not enough arguments"),
            ("%i", &[int(1), int(2)], "Too many arguments"),
            ("%i %r", &[int(1), Text(b"x")], "Argument type mismatch in argument 1"),
            ("%d", &[int(1)], "Malformed"),
            ("%{i", &[int(1)], "Malformed"),
            ("%99999999999i", &[int(1)], "Width or precision"),
        ];
        for (pattern, values, expected) in cases {
            assert!(format(pattern, values).unwrap_err().starts_with(expected), "{pattern}");
        }
    }

    #[test]
    fn a_conversion_applies_to_each_element_of_an_array() {
        let mut sink = Sink::default();
        sink.start_argument(b"%5.1dr;");
        sink.start_parts(true);
        sink.put(Real(1.25));
        sink.put_literal(b" ");
        sink.put(int(2));
        assert_eq!(sink.finish_format(b"%5.1dr;"), Ok(()));
        assert_eq!(sink.text, b"  1.2   2.0;");
    }

    proptest! {
        #![proptest_config(crate::seeded())]

        #[test]
        fn a_conversion_fills_its_width_or_is_refused(
            flags in "[-+@0^ ]{0,2}", width in 1..30usize, rest in "(\\.[0-9])?[dxbeE]?[iurmzns?c%]", value: f64,
        ) {
            let pattern = format!("%{flags}{width}{rest}");
            for value in [Real(value), int(value as i64), Complex(value, 1.0), Text(b"word")] {
                prop_assert!(format(&pattern, &[value]).ok().is_none_or(|text| text.chars().count() >= width));
            }
        }
    }
}
