//! Expressions that have no effects and never halt.

use std::fmt;

use crate::random::Random;

#[derive(Clone, Copy, PartialEq)]
pub enum Type {
    Int(u32),
    Uint(u32),
    Real(u32),
}

pub const INTEGERS: [Type; 8] = {
    use Type::{Int, Uint};
    [Int(8), Int(16), Int(32), Int(64), Uint(8), Uint(16), Uint(32), Uint(64)]
};

impl Type {
    pub fn any(random: &Random) -> Type {
        match random.below(8) {
            0 => Type::Real(32),
            1 => Type::Real(64),
            2 => Type::Int(64),
            _ => *random.pick(&INTEGERS),
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Type::Int(bits) => write!(f, "int({bits})"),
            Type::Uint(bits) => write!(f, "uint({bits})"),
            Type::Real(bits) => write!(f, "real({bits})"),
        }
    }
}

/// A variable, a field, a component, or an array of such values.
#[derive(Clone)]
pub struct Place {
    pub text: String,
    pub ty: Type,
    pub is_writable: bool,
}

#[derive(Clone)]
pub struct Function {
    pub name: String,
    pub formals: Vec<Type>,
    pub result: Type,
}

/// What an expression may use.
#[derive(Clone)]
pub struct Scope<'a> {
    pub random: &'a Random,
    pub scalars: Vec<Place>,
    /// All have the indices `-2..n + 1`.
    pub arrays: Vec<Place>,
    /// Loop indices within `0..<n`.
    pub counters: Vec<String>,
    pub functions: Vec<Function>,
}

impl Scope<'_> {
    pub fn literal(&self, ty: Type) -> String {
        let random = self.random;
        let (Type::Int(bits) | Type::Uint(bits)) = ty else {
            return format!(
                "({}: {ty})",
                random.pick(&["0.0", "0.1", "-0.5", "1.0", "3.0", "-7.25", "1e10", "1e-9"])
            );
        };
        let unused = 64 - bits;
        let word = match random.below(6) {
            0 => u64::MAX,
            1 => u64::MAX >> (unused + 1),
            2 => 1 << random.below(bits as usize),
            3 => random.word(),
            _ => random.below(12) as u64,
        };
        match ty {
            Type::Int(_) => {
                format!("(({}): {ty})", ((word << unused).cast_signed() >> unused).max(-i64::MAX))
            }
            _ => format!("({}: {ty})", word << unused >> unused),
        }
    }

    pub fn index(&self) -> String {
        if self.counters.is_empty() || self.random.below(8) == 0 {
            return format!("({}: uint % n: uint): int", self.scalar(*self.random.pick(&INTEGERS)));
        }
        let counter = self.random.pick(&self.counters);
        match self.random.below(10) {
            0 => format!("n - {counter}"),
            1..=3 => format!("{counter} {}", self.random.pick(&["- 2", "- 1", "+ 1", "+ 2"])),
            _ => counter.clone(),
        }
    }

    /// One of the places, of this type if there is any.
    fn choose<'p>(&self, places: &'p [Place], ty: Type) -> &'p Place {
        let fitting: Vec<_> = places.iter().filter(|place| place.ty == ty).collect();
        if fitting.is_empty() || self.random.below(6) == 0 {
            self.random.pick(places)
        } else {
            self.random.pick::<&Place>(&fitting)
        }
    }

    fn scalar(&self, ty: Type) -> String {
        let place = self.choose(&self.scalars, ty);
        convert(place.text.clone(), place.ty, ty)
    }

    fn leaf(&self, ty: Type) -> String {
        if self.random.below(if self.counters.is_empty() { 6 } else { 2 }) > 0 {
            return self.scalar(ty);
        }
        let array = self.choose(&self.arrays, ty);
        convert(format!("{}[{}]", array.text, self.index()), array.ty, ty)
    }

    pub fn condition(&self, depth: usize) -> String {
        if depth > 0 && self.random.below(4) == 0 {
            let operator = self.random.pick(&["&&", "||", "!="]);
            return format!("({} {operator} !{})", self.condition(depth - 1), self.condition(depth - 1));
        }
        let (ty, operator) = (Type::any(self.random), self.random.pick(&["<", "<=", ">", ">=", "==", "!="]));
        format!("({} {operator} {})", self.value(ty, depth), self.operand(ty, depth))
    }

    /// Unlike a value, it may be known when compiling.
    fn operand(&self, ty: Type, depth: usize) -> String {
        if self.random.below(3) == 0 { self.literal(ty) } else { self.value(ty, depth) }
    }

    pub fn value(&self, ty: Type, depth: usize) -> String {
        let random = self.random;
        let Some(depth) = depth.checked_sub(1) else { return self.leaf(ty) };
        let (value, operand) = (|| self.value(ty, depth), || self.operand(ty, depth));
        match (random.below(16), ty) {
            (0, _) => format!("(if {} then {} else {})", self.condition(0), value(), operand()),
            (1, _) => format!("{}({}, {})", random.pick(&["min", "max"]), value(), operand()),
            (2, _) => {
                let other = Type::any(random);
                convert(self.value(other, depth), other, ty)
            }
            (3, _) if !self.functions.is_empty() => {
                let Function { name, formals, result } = random.pick(&self.functions);
                let actuals: Vec<_> =
                    formals.iter().map(|&formal| self.operand(formal, depth.min(1))).collect();
                convert(format!("{name}({})", actuals.join(", ")), *result, ty)
            }
            (4, Type::Real(_) | Type::Int(_)) => format!("({}({}))", random.pick(&["-", "abs"]), value()),
            (5, Type::Real(_)) => format!("sqrt(abs({}))", value()),
            (_, Type::Real(_)) => {
                format!("({} {} {})", value(), random.pick(&["+", "-", "*", "/"]), operand())
            }
            (4, _) => format!("(~{})", value()),
            (5, _) => format!("({}: {ty})", self.condition(depth)),
            (6, _) => format!("({} {} ({} | 1))", value(), random.pick(&["/", "%"]), operand()),
            (7, _) => format!("({} {} ({}: {ty}))", value(), random.pick(&["/", "%"]), 1 + random.below(100)),
            (8, Type::Int(bits) | Type::Uint(bits)) => {
                format!("({} {} ({} & {}))", value(), random.pick(&["<<", ">>"]), operand(), bits - 1)
            }
            _ => format!("({} {} {})", value(), random.pick(&["+", "+", "-", "*", "&", "|", "^"]), operand()),
        }
    }
}

fn convert(text: String, from: Type, to: Type) -> String {
    if from == to { text } else { format!("({text}: {to})") }
}
