//! The Chapel code that stands between the host and a procedure or a variable.
//!
//! It is compiled once for each name and each list of argument types, which together make a *key*.

use std::fmt::Write;

use chplvm_sema::FormalType;

use super::{ElementType, Error, ErrorKind, Value};

/// The name of the file that the code seems to come from.
pub const FILE: &str = "<host>";
/// What the names of the variables that hold the arguments start with.
pub const ARGUMENT: &str = "_argument";

/// Deeper values are refused, so that nothing here runs out of stack.
const DEEPEST_TUPLE: usize = 64;

#[derive(Clone, Copy)]
pub enum Action {
    Call,
    Get,
    Set,
}

pub struct Request<'r, 'v> {
    pub action: Action,
    pub name: &'r str,
    pub arguments: &'r mut [Value<'v>],
    /// Those of the last arguments.
    pub names: &'r [&'r str],
}

/// What the code needs to know of an array.
struct Form {
    element_type: ElementType,
    rank: usize,
    has_unit_rows: bool,
    is_mutable: bool,
}

fn array_form(value: &Value<'_>) -> Option<Form> {
    let (element_type, shape, has_unit_rows, is_mutable) = match value {
        Value::View(view) => (view.element_type(), view.shape(), view.has_unit_rows(), view.is_mutable()),
        Value::Array(array) => (array.element_type(), array.shape(), true, true),
        _ => return None,
    };
    Some(Form { element_type, rank: shape.len(), has_unit_rows, is_mutable })
}

/// The bytes of a key, beyond those that stand for element types.
#[repr(u8)]
enum Tag {
    Nothing = 0x80,
    String,
    Bytes,
    Tuple,
    List,
    Array,
    Refused,
    /// It ends a name or a tuple. No text holds this byte.
    End = 0xff,
}

#[inline]
fn write_type(value: &Value<'_>, depth: usize, key: &mut Vec<u8>) {
    match value.as_number() {
        Some((element_type, _)) => key.push(element_type as u8),
        None => write_composite_type(value, depth, key),
    }
}

fn write_composite_type(value: &Value<'_>, depth: usize, key: &mut Vec<u8>) {
    match (value, array_form(value)) {
        (_, Some(Form { element_type, rank, has_unit_rows, is_mutable })) => {
            key.extend([Tag::Array as u8, element_type as u8, has_unit_rows.into(), is_mutable.into()]);
            key.extend(rank.to_ne_bytes());
        }
        (Value::Nothing, _) => key.push(Tag::Nothing as u8),
        (Value::String(_), _) => key.push(Tag::String as u8),
        (Value::Bytes(_), _) => key.push(Tag::Bytes as u8),
        (Value::Tuple(items) | Value::List(items), _) if depth < DEEPEST_TUPLE => {
            let is_tuple = matches!(value, Value::Tuple(_));
            key.push(if is_tuple { Tag::Tuple } else { Tag::List } as u8);
            let typed = if is_tuple { items } else { &items[..items.len().min(1)] };
            typed.iter().for_each(|item| write_type(item, depth + 1, key));
            key.push(Tag::End as u8);
        }
        _ => key.push(Tag::Refused as u8),
    }
}

/// The Chapel type of anything but an array.
fn type_of(value: &Value<'_>, depth: usize) -> Result<String, Error> {
    Ok(match (value, value.as_number()) {
        (_, Some((element_type, _))) => element_type.to_string(),
        (Value::Nothing, _) => "nothing".to_owned(),
        (Value::String(_), _) => "string".to_owned(),
        (Value::Bytes(_), _) => "bytes".to_owned(),
        (Value::Tuple(items), _) if !items.is_empty() && depth < DEEPEST_TUPLE => {
            let types = items.iter().map(|item| Ok(type_of(item, depth + 1)? + ","));
            format!("({})", types.collect::<Result<String, Error>>()?)
        }
        _ => {
            let place = if depth == 0 { "an argument" } else { "part of a tuple or a list that is passed" };
            return Err(Error::mismatch(format!("{} cannot be {place}", value.description())));
        }
    })
}

/// `wanted`, if it names another type of number that `number` may fit.
fn number_conversion(number: &Value<'_>, wanted: &str) -> Option<String> {
    let (own, _) = number.as_number()?;
    let other = *ElementType::ALL.iter().find(|element_type| element_type.name() == wanted)?;
    // Whether the value itself is in range is settled at each call.
    let zero = Value::from_words(own, [0, 0]);
    (other != own && zero.narrowed(other).is_some()).then(|| wanted.to_owned())
}

fn is_identifier(text: &str) -> bool {
    let is_letter = |letter: char| letter.is_alphabetic() || letter == '_';
    text.starts_with(is_letter)
        && text.chars().all(|letter| is_letter(letter) || letter.is_ascii_digit() || letter == '$')
}

impl Request<'_, '_> {
    #[inline]
    pub fn write_key(&self, key: &mut Vec<u8>) {
        key.clear();
        key.push(self.action as u8);
        for name in std::iter::once(&self.name).chain(self.names) {
            key.extend_from_slice(name.as_bytes());
            key.push(Tag::End as u8);
        }
        key.push(Tag::Refused as u8);
        self.arguments.iter().for_each(|argument| write_type(argument, 0, key));
    }

    pub fn undeclared(&self) -> Error {
        let what = if matches!(self.action, Action::Call) { "procedure" } else { "variable" };
        Error::new(ErrorKind::Undeclared, format!("there is no {what} named '{}'", self.name))
    }

    /// Refuses names that would be more than names in the code.
    pub fn check_names(&self) -> Result<(), Error> {
        if !self.name.split('.').all(is_identifier) {
            return Err(self.undeclared());
        }
        if self.names.len() > self.arguments.len() {
            return Err(Error::mismatch("there are more names than arguments"));
        }
        match self.names.iter().find(|name| !is_identifier(name)) {
            Some(name) => Err(Error::mismatch(format!("'{name}' cannot be the name of an argument"))),
            None => Ok(()),
        }
    }

    pub fn has_read_only_array(&self) -> bool {
        self.arguments.iter().filter_map(array_form).any(|form| !form.is_mutable)
    }

    fn name_of(&self, position: usize) -> Option<&str> {
        (position + self.names.len()).checked_sub(self.arguments.len()).map(|index| self.names[index])
    }

    /// The types that these formals ask of the arguments, or of a list's items, if any differs from its own.
    pub fn conversions(&self, formals: &[FormalType]) -> Option<Vec<Option<String>>> {
        let conversion = |(position, argument): (usize, &Value<'_>)| {
            let formal = match self.name_of(position) {
                Some(name) => formals.iter().find(|formal| formal.name == Some(name))?,
                None => formals.get(position)?,
            };
            let wanted = formal.type_name.as_deref()?;
            match argument {
                Value::List(items) => {
                    let (_, item_type) = wanted.strip_prefix('[')?.split_once("] ")?;
                    items
                        .first()
                        .map_or(Some(item_type.to_owned()), |first| number_conversion(first, item_type))
                }
                Value::String(_) if is_identifier(wanted) && wanted != "string" => {
                    Some(format!("if isEnumType({wanted}) then {wanted} else string"))
                }
                _ => number_conversion(argument, wanted),
            }
        };
        let conversions: Vec<_> = self.arguments.iter().enumerate().map(conversion).collect();
        conversions.iter().any(Option::is_some).then_some(conversions)
    }

    /// The code, in which each argument has its own type or the one that `conversions` gives it.
    /// `lends_all` treats read-only arrays as mutable, for code that will never run.
    pub fn source(&self, conversions: &[Option<String>], lends_all: bool) -> Result<String, Error> {
        let (mut declarations, mut actuals) = (String::new(), Vec::new());
        for (position, argument) in self.arguments.iter().enumerate() {
            let variable = format!("{ARGUMENT}{}", position + 1);
            let form =
                array_form(argument).map(|form| Form { is_mutable: form.is_mutable || lends_all, ..form });
            _ = match (argument, form, conversions.get(position).cloned().flatten()) {
                (_, Some(Form { element_type, rank, has_unit_rows, is_mutable }), _) => writeln!(
                    declarations,
                    "const _memory{position} = new __hostMemory();
                     {} {variable} = __hostTakeView({element_type}, {rank}, {has_unit_rows}, {is_mutable}, _memory{position});",
                    if is_mutable { "ref" } else { "const ref" },
                ),
                (Value::List(items), _, wanted) => {
                    let own = items.first().map_or(Ok("string".to_owned()), |first| type_of(first, 1))?;
                    let item_type = wanted.unwrap_or(own);
                    writeln!(declarations, "const {variable} = __hostTakeList({item_type});")
                }
                (.., Some(wanted)) => writeln!(declarations, "const {variable} = __hostTake({wanted});"),
                _ if matches!(self.action, Action::Set) => {
                    let (name, own) = (self.name, type_of(argument, 0)?);
                    let wanted = format!("if __hostConvertsTo({name}.type) then {name}.type else {own}");
                    writeln!(declarations, "const {variable} = __hostTake({wanted});")
                }
                _ => writeln!(declarations, "const {variable} = __hostTake({});", type_of(argument, 0)?),
            };
            actuals.push(self.name_of(position).map_or(String::new(), |name| format!("{name}=")) + &variable);
        }
        let (name, actuals) = (self.name, actuals.join(", "));
        let statement = match self.action {
            Action::Call => {
                let call = format!("{name}({actuals})");
                format!("if __hostIsVoid({call}.type) then {call}; else __hostResult({call});")
            }
            Action::Get => format!("__hostResult({name});"),
            Action::Set => format!("{name} = {actuals};"),
        };
        // Tasks may use the arguments, so those must last until all have finished.
        Ok(format!(
            "{{ {declarations} try {{ {statement} }} catch _error {{ __hostThrown(_error); }} __waitForTasks(); }}"
        ))
    }
}
