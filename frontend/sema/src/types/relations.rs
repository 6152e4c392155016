//! Which types instantiate which, and which convert implicitly.

use crate::common::*;

/// How a value of one type can stand for another, from the closest fit to the loosest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Conversion {
    Same,
    /// The same bits: a subclass, a borrow, or nilability gained.
    Subtype,
    Implicit,
    /// Legal only because a `param`'s value fits.
    Narrowing,
}

fn numeric_conversion(from: Type<'_>, value: Option<Const<'_>>, to: Type<'_>) -> Option<Conversion> {
    use Type::{Bool, Complex, Imag, Int, Real, Uint};
    let widens = match (from, to) {
        (Bool, Int(_) | Uint(_)) => true,
        (Int(a), Int(b) | Uint(b)) | (Uint(a), Uint(b)) => a <= b,
        (Uint(a), Int(b)) => a < b,
        (Bool | Int(_) | Uint(_), Real(_) | Complex(_)) => true,
        (Real(a), Real(b)) | (Imag(a), Imag(b)) | (Complex(a), Complex(b)) => a <= b,
        (Real(a) | Imag(a), Complex(b)) => a <= b / 2,
        _ => false,
    };
    let fits_single =
        |bits: u64| !f64::from_bits(bits).is_finite() || (f64::from_bits(bits) as f32).is_finite();
    let narrows = match (value, from, to) {
        (Some(Const::Int(n)), _, Int(_) | Uint(_)) => Const::wrap(n, to) == n,
        (Some(Const::Real(x)), Real(_), Real(_) | Complex(_))
        | (Some(Const::Real(x)), Imag(_), Imag(_) | Complex(_)) => fits_single(x),
        (Some(Const::Complex(re, im)), _, Complex(_)) => fits_single(re) && fits_single(im),
        _ => false,
    };
    if widens { Some(Conversion::Implicit) } else { narrows.then_some(Conversion::Narrowing) }
}

impl<'a> Sema<'a> {
    /// How `from`, perhaps a `param` of that value, converts to the concrete type `to`.
    pub fn conversion(&mut self, from: Ty, value: Option<Const<'a>>, to: Ty) -> Result<Option<Conversion>> {
        if from == to {
            return Ok(Some(Conversion::Same));
        }
        let (source, target) = (self.ty(from), self.ty(to));
        Ok(match (source, target) {
            _ if source.is_numeric_or_bool() && target.is_numeric() => {
                numeric_conversion(source, value, target)
            }
            (Type::Nil, Type::Class(class)) => class.is_nilable().then_some(Conversion::Subtype),
            (Type::Nil, Type::Pointer(_) | Type::CPointer(..) | Type::Proc(_)) => Some(Conversion::Subtype),
            (Type::Class(from), Type::Class(to)) => {
                self.class_converts(from, to)?.then_some(Conversion::Subtype)
            }
            (Type::Tuple(from), Type::Tuple(to)) if from.len() == to.len() => {
                let mut worst = Conversion::Same;
                for (&from, &to) in from.iter().zip(to) {
                    match self.conversion(self.without_ref(from), None, self.without_ref(to))? {
                        Some(conversion) => worst = worst.max(conversion),
                        None => return Ok(None),
                    }
                }
                Some(if worst == Conversion::Same { worst } else { Conversion::Implicit })
            }
            (Type::Proc(from), Type::Proc(to)) => {
                let unnamed = |formal: &(Symbol, ast::Intent, Ty)| (formal.1, formal.2);
                let same_formals = from.formals.iter().map(unnamed).eq(to.formals.iter().map(unnamed));
                (same_formals && (from.result, from.throws) == (to.result, to.throws))
                    .then_some(Conversion::Subtype)
            }
            _ if to == Ty::C_STRING && value.is_some() && self.is_string(from) => Some(Conversion::Implicit),
            (Type::CPointer(..) | Type::Record(_), Type::CPointer(element, access))
                if !self.has_hook(from, sym!("__read")) =>
            {
                self.c_pointer_conversion(from, element, access)?
            }
            _ => self.library_conversion(from, to)?,
        })
    }

    fn library_conversion(&mut self, from: Ty, to: Ty) -> Result<Option<Conversion>> {
        if let Some(read) = self.read_type(from)? {
            return Ok(self.conversion(read, None, to)?.map(|_| Conversion::Implicit));
        }
        if self.is_generic(from) || !self.has_hook(to, sym!("__accepts")) {
            return Ok(None);
        }
        let accepts = self.speculate(|this| {
            this.call_method(Operand::of_type(to), sym!("__accepts"), vec![Operand::of_type(from)])
        })?;
        Ok((accepts.and_then(|answer| answer.as_bool()) == Some(true)).then_some(Conversion::Implicit))
    }

    /// The type that reading a `sync` variable gives.
    pub fn read_type(&mut self, ty: Ty) -> Result<Option<Ty>> {
        if !self.has_hook(ty, sym!("__read")) || self.is_generic(ty) {
            return Ok(None);
        }
        let read = self.speculate(|this| this.call_method(this.dummy(ty), sym!("__read"), Vec::new()))?;
        Ok(read.map(|value| value.ty))
    }

    fn class_converts(&mut self, from: Class, to: Class) -> Result<bool> {
        let (Some(child), Some(parent)) = (from.agg, to.agg) else { return Ok(false) };
        let manager_fits = from.manager == to.manager || to.manager == Manager::Borrowed;
        Ok(manager_fits && (to.is_nilable() || !from.is_nilable()) && self.is_subclass(child, parent)?)
    }

    pub fn is_subclass(&mut self, child: AggId, parent: AggId) -> Result<bool> {
        Ok(self.ancestor_declared_as(child, parent)? == Some(parent))
    }

    /// `agg` or the ancestor of it that comes from the same declaration as `other`.
    fn ancestor_declared_as(&mut self, mut agg: AggId, other: AggId) -> Result<Option<AggId>> {
        while self.agg(agg).decl != self.agg(other).decl {
            match self.parent_of(agg)? {
                Some(parent) => agg = parent,
                None => return Ok(None),
            }
        }
        Ok(Some(agg))
    }

    /// The member of the possibly generic `pattern` that a value of type `actual` would be passed as.
    /// The caller must still check that it converts.
    pub fn instantiate(&mut self, pattern: Ty, actual: Ty) -> Result<Option<Ty>> {
        if !self.is_generic(pattern) {
            return Ok(Some(pattern));
        }
        match (self.ty(pattern), self.ty(actual)) {
            _ if pattern == actual => Ok(Some(actual)),
            (Type::Generic(generic), _) => self.instantiate_builtin(generic, actual),
            (Type::Tuple(patterns), Type::Tuple(actuals)) if patterns.len() == actuals.len() => {
                self.instantiate_elements(patterns.iter().copied(), actuals)
            }
            (Type::Pointer(pattern), Type::Pointer(element)) => {
                Ok(self.is_instance(element, pattern)?.then_some(actual))
            }
            (Type::CPointer(pattern, access), _) => match self.c_pointee(actual)? {
                Some((element, _)) if self.is_instance(element, pattern)? => {
                    Ok(Some(self.intern(Type::CPointer(element, access))))
                }
                _ => Ok(None),
            },
            (Type::Record(pattern), Type::Record(agg)) => Ok(self.agg_fits(pattern, agg)?.then_some(actual)),
            (Type::Class(pattern), Type::Class(class)) => self.instantiate_class(pattern, class),
            (Type::Class(pattern), Type::Nil) if pattern.is_nilable() && pattern.manager == Manager::Any => {
                let class = self.class_type(Class { manager: Manager::Borrowed, ..pattern });
                Ok((!self.is_generic(class)).then_some(class))
            }
            _ => Ok(None),
        }
    }

    /// Whether `ty` is `pattern` or an instantiation of it, with no conversion.
    pub fn is_instance(&mut self, ty: Ty, pattern: Ty) -> Result<bool> {
        Ok(self.instantiate(pattern, ty)? == Some(ty))
    }

    pub fn is_subtype(&mut self, ty: Ty, of: Ty) -> Result<bool> {
        let Some(target) = self.instantiate(of, ty)? else { return Ok(false) };
        Ok(self.conversion(ty, None, target)?.is_some_and(|conversion| conversion <= Conversion::Subtype))
    }

    fn instantiate_elements(
        &mut self,
        patterns: impl Iterator<Item = Ty>,
        actuals: &[Ty],
    ) -> Result<Option<Ty>> {
        let mut elements = Vec::new();
        for (pattern, &actual) in patterns.zip(actuals) {
            let target = self.without_ref(actual);
            match self.instantiate(pattern, target)? {
                Some(element) => elements.push(if element == target { actual } else { element }),
                None => return Ok(None),
            }
        }
        Ok(Some(self.tuple_type(&elements)))
    }

    fn instantiate_class(&mut self, pattern: Class, class: Class) -> Result<Option<Ty>> {
        let agg = match (pattern.agg, class.agg) {
            (None, agg) => agg,
            (Some(_), None) => return Ok(None),
            (Some(pattern), Some(agg)) => match self.ancestor_declared_as(agg, pattern)? {
                Some(ancestor) if self.agg_fits(pattern, ancestor)? => Some(ancestor),
                _ => return Ok(None),
            },
        };
        let manager = if pattern.manager == Manager::Any { class.manager } else { pattern.manager };
        let nilability =
            if pattern.nilability == Nilability::Any { class.nilability } else { pattern.nilability };
        Ok(Some(self.class_type(Class { agg, manager, nilability })))
    }

    pub fn agg_fits(&mut self, pattern: AggId, agg: AggId) -> Result<bool> {
        if self.agg(pattern).decl != self.agg(agg).decl {
            return Ok(false);
        }
        for (wanted, found) in self.agg(pattern).args.iter().zip(self.agg(agg).args) {
            let fits = match (*wanted, *found) {
                (None, _) => true,
                (Some(GenericArg::Type(wanted)), Some(GenericArg::Type(found))) => {
                    self.is_instance(found, wanted)?
                }
                _ => wanted == found,
            };
            if !fits {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn instantiate_builtin(&mut self, generic: Generic, actual: Ty) -> Result<Option<Ty>> {
        let ty = self.ty(actual);
        let is_union = matches!(ty, Type::Record(agg) if self.is_union(agg));
        let fits = match (generic, ty) {
            (Generic::Any, _) => true,
            (Generic::Integral, _) => {
                ty.is_integral() || matches!(ty, Type::Generic(Generic::Int | Generic::Uint))
            }
            (Generic::Numeric, _) => ty.is_numeric() || ty == Type::Generic(Generic::Integral),
            (Generic::Int, Type::Int(_))
            | (Generic::Uint, Type::Uint(_))
            | (Generic::Real, Type::Real(_))
            | (Generic::Imag, Type::Imag(_))
            | (Generic::Complex, Type::Complex(_))
            | (Generic::Enum, Type::Enum(_))
            | (Generic::Tuple, Type::Tuple(_))
            | (Generic::Pointer, Type::Pointer(_))
            | (Generic::Iterator, Type::Iterator(_)) => true,
            (Generic::Record, Type::Record(_)) => !is_union,
            (Generic::Union, _) => is_union,
            (Generic::Homogeneous(element), Type::Tuple(actuals)) => {
                let Some(element) = self.instantiate(element, self.without_ref(actuals[0]))? else {
                    return Ok(None);
                };
                return self.instantiate_elements(std::iter::repeat(element), actuals);
            }
            (Generic::Array { element, rank }, _) => self.array_fits(actual, element, rank)?,
            (Generic::Implementing(interface), _) => self.implements(interface, &[actual])?,
            _ => return Ok(self.widened_for(generic, ty)),
        };
        Ok(if fits { Some(actual) } else { self.widened_for(generic, ty) })
    }

    /// The number type that a value of another kind of type becomes for a formal such as `real(?w)`.
    fn widened_for(&mut self, generic: Generic, ty: Type<'a>) -> Option<Ty> {
        let widened = match (generic, ty) {
            (Generic::Int | Generic::Integral | Generic::Numeric, Type::Bool) => Type::Int(64),
            (Generic::Uint, Type::Bool) => Type::Uint(64),
            (Generic::Uint, Type::Int(bits)) => Type::Uint(bits),
            (Generic::Int, Type::Uint(bits)) => Type::Int((bits * 2).min(64)),
            (Generic::Real, Type::Bool | Type::Int(_) | Type::Uint(_)) => Type::Real(64),
            (Generic::Complex, Type::Bool | Type::Int(_) | Type::Uint(_)) => Type::Complex(128),
            (Generic::Complex, Type::Real(bits) | Type::Imag(bits)) => Type::Complex(bits * 2),
            _ => return None,
        };
        Some(self.intern(widened))
    }

    fn array_fits(&mut self, actual: Ty, element: Ty, rank: Option<u32>) -> Result<bool> {
        if !self.is_array(actual) || self.is_generic(actual) {
            return Ok(self.is_array(actual) && element == Ty::ANY);
        }
        if element != Ty::ANY {
            let found = self.static_property(actual, sym!("eltType"))?.ty;
            if !self.is_instance(found, element)? {
                return Ok(false);
            }
        }
        let Some(rank) = rank else { return Ok(true) };
        Ok(self.static_property(actual, sym!("rank"))?.as_int() == Some(rank.into()))
    }

    /// The type of several values, of which each must convert to it.
    pub fn common_type(&mut self, values: &[(Ty, Option<Const<'a>>)]) -> Result<Option<Ty>> {
        let mut candidates: Vec<Ty> = Vec::new();
        // Run-time values come first, so that a literal adapts to them.
        let by_priority =
            values.iter().filter(|v| v.1.is_none()).chain(values.iter().filter(|v| v.1.is_some()));
        for &(ty, _) in by_priority {
            if !candidates.contains(&ty) {
                candidates.push(ty);
            }
        }
        if let [only] = candidates[..] {
            return Ok(Some(only));
        }
        for index in 0..candidates.len() {
            if let Some(class) = self.as_class(candidates[index]) {
                candidates.push(self.class_type(Class { nilability: Nilability::Nilable, ..class }));
            }
        }
        let is_run_time = |ty: Ty| values.iter().any(|value| value.0 == ty && value.1.is_none());
        for adapts_params in [false, true] {
            'candidates: for &candidate in &candidates {
                let loosest = if adapts_params || is_run_time(candidate) {
                    Conversion::Narrowing
                } else {
                    Conversion::Implicit
                };
                for &(ty, value) in values {
                    if self.conversion(ty, value, candidate)?.is_none_or(|conversion| conversion > loosest) {
                        continue 'candidates;
                    }
                }
                return Ok(Some(candidate));
            }
        }
        Ok(None)
    }

    /// The nearest class that values of several classes all convert to.
    pub fn common_ancestor(&mut self, values: &[(Ty, Option<Const<'a>>)]) -> Result<Option<Ty>> {
        let Some(agg) = self.agg_of(values[0].0) else { return Ok(None) };
        for ancestor in self.lineage(agg)? {
            let mut widened = values.to_vec();
            widened.push((self.with_agg(values[0].0, ancestor), None));
            if let Some(ty) = self.common_type(&widened)? {
                return Ok(Some(ty));
            }
        }
        Ok(None)
    }
}
