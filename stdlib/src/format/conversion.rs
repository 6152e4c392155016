//! The syntax of the format strings of `writef` and `readf`.

use crate::number::print::Notation;

/// The largest width or precision.
const MAX_AMOUNT: usize = 65_000;

#[derive(Clone, Copy, PartialEq, Eq, Default, Debug)]
pub enum Kind {
    /// `%?` and the older `%t`: any value, as `write` prints it.
    #[default]
    Any,
    /// `%n` and `%{##.#}`.
    Number,
    Signed,
    Unsigned,
    Real,
    Imaginary,
    Complex,
    Text,
    Character,
}

#[derive(Clone, Copy, PartialEq, Eq, Default, Debug)]
pub enum Alignment {
    #[default]
    Right,
    Left,
    Centre,
}

#[derive(Clone, Copy, PartialEq, Eq, Default, Debug)]
pub struct Conversion {
    pub kind: Kind,
    pub width: Option<usize>,
    pub precision: Option<usize>,
    /// Whether the width, and the precision, are still to come from arguments.
    pub awaits_width: bool,
    pub awaits_precision: bool,
    pub alignment: Alignment,
    pub zero_padded: bool,
    /// What stands before a number that is not negative.
    pub positive_sign: Option<u8>,
    /// `@`: integers show their base, and reals their point.
    pub explicit: bool,
    pub base: Option<u32>,
    pub uppercase: bool,
    pub notation: Notation,
    /// What strings are enclosed in.
    pub quote: Option<u8>,
    /// `%jt` or `%ht`, which are built only for values without parts.
    pub foreign_syntax: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Piece<'a> {
    Literal(&'a [u8]),
    Conversion(Conversion),
    /// `%/.../`, for reading: the text between the slashes.
    Pattern(&'a [u8]),
}

pub type Error = &'static str;

const MALFORMED: Error = "Malformed conversion in format string";

pub fn checked_amount(amount: i128) -> Result<usize, Error> {
    let amount = usize::try_from(amount).ok().filter(|&amount| amount <= MAX_AMOUNT);
    amount.ok_or("Width or precision is out of range")
}

/// Takes the first piece off `format`, if it has one.
pub fn next_piece<'a>(format: &mut &'a [u8]) -> Result<Option<Piece<'a>>, Error> {
    let literal = match *format {
        [] => return Ok(None),
        [b'%', b'%', rest @ ..] => &std::mem::replace(format, rest)[..1],
        [b'%', b'/', rest @ ..] => {
            let mut escaped = false;
            let end = rest.iter().position(|&byte| {
                let closes = byte == b'/' && !escaped;
                escaped = byte == b'\\' && !escaped;
                closes
            });
            let end = end.ok_or(MALFORMED)?;
            *format = &rest[end + 1..];
            return Ok(Some(Piece::Pattern(&rest[..end])));
        }
        [b'%', rest @ ..] => {
            *format = rest;
            return Parser { rest: format }
                .conversion()
                .map(|conversion| Some(Piece::Conversion(conversion)));
        }
        _ => {
            let (literal, rest) = format.split_at(memchr::memchr(b'%', format).unwrap_or(format.len()));
            *format = rest;
            literal
        }
    };
    Ok(Some(Piece::Literal(literal)))
}

struct Parser<'a, 'b> {
    rest: &'b mut &'a [u8],
}

impl<'a> Parser<'a, '_> {
    fn eat(&mut self, byte: u8) -> bool {
        self.rest.strip_prefix(&[byte]).map(|rest| *self.rest = rest).is_some()
    }

    fn run(&mut self, wanted: impl Fn(&u8) -> bool) -> &'a [u8] {
        let (run, rest) = self.rest.split_at(self.rest.iter().take_while(|byte| wanted(byte)).count());
        *self.rest = rest;
        run
    }

    fn conversion(&mut self) -> Result<Conversion, Error> {
        let braced = self.eat(b'{');
        let conversion = match self.rest {
            [b'#', ..] | [b'.', b'#', ..] => self.pattern()?,
            _ => self.specifier()?,
        };
        if braced && !self.eat(b'}') { Err(MALFORMED) } else { Ok(conversion) }
    }

    /// `###.##`.
    fn pattern(&mut self) -> Result<Conversion, Error> {
        let whole = self.run(|&byte| byte == b'#').len();
        let point = self.eat(b'.');
        let decimals = self.run(|&byte| byte == b'#').len();
        Ok(Conversion {
            kind: Kind::Number,
            width: Some(checked_amount((whole + usize::from(point) + decimals) as i128)?),
            precision: Some(decimals),
            notation: Notation::Fixed,
            explicit: point,
            ..Conversion::default()
        })
    }

    fn amount(&mut self) -> Result<Option<usize>, Error> {
        let digits = crate::number::parse::integer(self.run(u8::is_ascii_digit), Some(10));
        digits.map(|(amount, _)| checked_amount(amount)).transpose()
    }

    fn specifier(&mut self) -> Result<Conversion, Error> {
        let mut conversion = Conversion::default();
        for &flag in self.run(|byte| b"@+ 0-<>^".contains(byte)) {
            match flag {
                b'@' => conversion.explicit = true,
                b'+' | b' ' => conversion.positive_sign = Some(flag),
                b'0' => conversion.zero_padded = true,
                b'^' => conversion.alignment = Alignment::Centre,
                b'>' => conversion.alignment = Alignment::Right,
                _ => conversion.alignment = Alignment::Left,
            }
        }
        conversion.awaits_width = self.eat(b'*');
        conversion.width = self.amount()?;
        if self.eat(b'.') {
            conversion.awaits_precision = self.eat(b'*');
            conversion.precision = self.amount()?.or(Some(0));
        }
        for &modifier in self.run(|byte| b"dxXobeEjh'\"".contains(byte)) {
            conversion.modify(modifier);
        }
        conversion.finish(*self.rest.split_off_first().ok_or(MALFORMED)?)
    }
}

impl Conversion {
    fn modify(&mut self, modifier: u8) {
        self.uppercase |= modifier.is_ascii_uppercase();
        match modifier.to_ascii_lowercase() {
            b'd' => (self.base, self.notation) = (Some(10), Notation::Fixed),
            b'x' => (self.base, self.notation) = (Some(16), Notation::Hexadecimal),
            b'o' => self.base = Some(8),
            b'b' => self.base = Some(2),
            b'e' if self.notation == Notation::Hexadecimal => {}
            b'e' => self.notation = Notation::Exponent,
            b'j' | b'h' => self.foreign_syntax = true,
            quote => self.quote = Some(quote),
        }
    }

    fn finish(mut self, letter: u8) -> Result<Conversion, Error> {
        if matches!(letter, b't' | b'S') {
            self.quote.get_or_insert(b'"');
        }
        self.kind = match letter {
            b'?' | b't' => Kind::Any,
            b'n' => Kind::Number,
            b'i' => Kind::Signed,
            b'u' => Kind::Unsigned,
            b'r' => Kind::Real,
            b'm' => Kind::Imaginary,
            b'z' => Kind::Complex,
            b's' | b'S' => Kind::Text,
            b'c' => Kind::Character,
            b'|' => {
                return Err("Binary conversions are no longer part of Chapel: use writeBinary or readBinary");
            }
            _ => return Err(MALFORMED),
        };
        Ok(self)
    }
}
