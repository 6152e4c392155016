//! Values known at compile time.

use crate::common::*;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Const<'a> {
    None,
    Bool(bool),
    Int(i128),
    /// The bits of an `f64`, for `real` and `imag` of either width.
    Real(u64),
    Complex(u64, u64),
    Text(&'a [u8]),
    /// The position of a constant in its enum.
    Enum(u32),
}

impl Const<'_> {
    /// An integer reduced to the range of an integer type.
    pub fn wrap(value: i128, ty: Type<'_>) -> i128 {
        let unused = 128 - u32::from(ty.part_width());
        match ty {
            Type::Uint(_) => ((value as u128) << unused >> unused) as i128,
            _ => value << unused >> unused,
        }
    }

    pub fn real(value: f64, ty: Type<'_>) -> Self {
        Const::Real(round_to(value, ty))
    }

    pub fn complex(re: f64, im: f64, ty: Type<'_>) -> Self {
        Const::Complex(round_to(re, ty), round_to(im, ty))
    }

    /// The real and imaginary parts of a number of type `ty`.
    pub fn parts(self, ty: Type<'_>) -> (f64, f64) {
        match (self, ty) {
            (Const::Bool(value), _) => (f64::from(u8::from(value)), 0.0),
            (Const::Int(value), _) => (value as f64, 0.0),
            (Const::Real(bits), Type::Imag(_)) => (0.0, f64::from_bits(bits)),
            (Const::Real(bits), _) => (f64::from_bits(bits), 0.0),
            (Const::Complex(re, im), _) => (f64::from_bits(re), f64::from_bits(im)),
            _ => (0.0, 0.0),
        }
    }

    /// A number or boolean cast to another such type.
    pub fn cast(self, from: Type<'_>, to: Type<'_>) -> Self {
        let (re, im) = self.parts(from);
        // A lone part keeps its magnitude, whether it was real or imaginary.
        let only = if matches!(from, Type::Imag(_)) { im } else { re };
        match (self, to) {
            (Const::Int(value), Type::Bool) => Const::Bool(value != 0),
            (_, Type::Bool) => Const::Bool(re != 0.0 || im != 0.0),
            (Const::Int(value), Type::Int(_) | Type::Uint(_)) => Const::Int(Const::wrap(value, to)),
            (_, Type::Uint(64)) if only >= 0.0 => Const::Int((only as u64).into()),
            (_, Type::Int(_) | Type::Uint(_)) => Const::Int(Const::wrap((only as i64).into(), to)),
            (Const::Complex(..), Type::Imag(_)) => Const::real(im, to),
            (_, Type::Complex(_)) => Const::complex(re, im, to),
            _ => Const::real(only, to),
        }
    }
}

fn round_to(value: f64, ty: Type<'_>) -> u64 {
    if ty.part_width() == 32 { f64::from(value as f32).to_bits() } else { value.to_bits() }
}

/// Six significant digits, as `write` prints a real.
fn real_text(value: f64) -> String {
    if !value.is_finite() {
        return value.to_string().to_lowercase();
    }
    let scientific = format!("{value:.5e}");
    let (digits, exponent) = scientific.split_once('e').unwrap_or((&scientific, "0"));
    let exponent: i32 = exponent.parse().unwrap_or_default();
    if !(-4..5).contains(&exponent) {
        return format!("{}e{exponent:+03}", digits.trim_end_matches('0').trim_end_matches('.'));
    }
    let fixed = format!("{value:.*}", (5 - exponent) as usize);
    let trimmed = fixed.trim_end_matches('0');
    if trimmed.ends_with('.') { format!("{trimmed}0") } else { trimmed.to_owned() }
}

impl<'a> Sema<'a> {
    pub fn const_text(&self, ty: Ty, value: Const<'a>) -> String {
        let (re, im) = value.parts(self.ty(ty));
        match (value, self.ty(ty)) {
            (Const::None, _) => "none".into(),
            (Const::Bool(value), _) => value.to_string(),
            (Const::Int(value), _) => value.to_string(),
            (Const::Real(_), Type::Imag(_)) => real_text(im) + "i",
            (Const::Real(_), _) => real_text(re),
            (Const::Complex(..), _) => {
                format!(
                    "{} {} {}i",
                    real_text(re),
                    if im.is_sign_negative() { '-' } else { '+' },
                    real_text(im.abs())
                )
            }
            (Const::Text(text), _) => String::from_utf8_lossy(text).into_owned(),
            (Const::Enum(order), Type::Enum(id)) => {
                self.enum_info(id).ast.constants[order as usize].name.to_string()
            }
            (Const::Enum(order), _) => order.to_string(),
        }
    }

    pub fn string_param(&mut self, text: &str) -> Result<Operand<'a>> {
        let ty = self.prelude_type(sym!("string"))?;
        Ok(Operand::param(ty, Const::Text(self.arena.alloc_slice_copy(text.as_bytes()))))
    }

    pub fn int_expr(&self, value: usize) -> Expr {
        self.node(ExprKind::Int(value as u64), Ty::INT)
    }

    /// A `param` as a run-time value, which needs no deinitialization.
    pub fn const_expr(&mut self, ty: Ty, value: Const<'a>) -> Expr {
        let float = |this: &Self, bits: u64, ty: Ty| this.node(ExprKind::Float(f64::from_bits(bits)), ty);
        let kind = match value {
            Const::None => ExprKind::Zeroed,
            Const::Bool(value) => ExprKind::Int(value.into()),
            Const::Int(value) => ExprKind::Int(value as u64),
            Const::Enum(order) => ExprKind::Int(order.into()),
            Const::Real(bits) => return float(self, bits, ty),
            Const::Complex(re, im) => {
                let part = self.intern(Type::Real(self.ty(ty).part_width()));
                ExprKind::Struct(vec![float(self, re, part), float(self, im, part)])
            }
            Const::Text(text) if ty == Ty::C_STRING => ExprKind::Data(text.into()),
            Const::Text(text) => ExprKind::Struct(vec![
                self.node(ExprKind::Data(text.into()), Ty::ADDRESS),
                self.int_expr(text.len()),
                self.int_expr(0),
                self.int_expr(self.text_size(ty, text)),
            ]),
        };
        self.node(kind, ty)
    }

    /// Codepoints for a string, and otherwise bytes.
    pub fn text_size(&self, ty: Ty, text: &[u8]) -> usize {
        if self.is_string(ty) { text.iter().filter(|&&byte| byte & 0xC0 != 0x80).count() } else { text.len() }
    }
}
