//! Whether a routine accepts some arguments, and with which types for its formals.

use std::rc::Rc;

use super::{CallSite, Form, Matched};
use crate::ast_walk::Syntax;
use crate::common::*;
use crate::types::Conversion;
use ast::Intent;

/// All that matters about an argument when a routine is chosen.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct ArgKey<'a> {
    pub name: Option<Symbol>,
    pub ty: Ty,
    /// `Value`, `Param` or `Type`.
    pub kind: Pass<'a>,
}

impl<'a> ArgKey<'a> {
    pub fn is_type(self) -> bool {
        matches!(self.kind, Pass::Type(_))
    }

    pub fn constant(self) -> Option<Const<'a>> {
        if let Pass::Param(value) = self.kind { Some(value) } else { None }
    }

    pub fn shape(self) -> Option<Ty> {
        if let Pass::Type(shape) = self.kind { shape } else { None }
    }
}

/// From the most specific to the least.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Genericity {
    Concrete,
    Partial,
    Generic,
    Any,
}

/// One formal, or one argument of a variable number, as a call fills it.
#[derive(Clone, Copy, Debug)]
pub struct Slot<'a> {
    /// `None` for `this`.
    pub formal: Option<usize>,
    /// `None` where the default value is used.
    pub actual: Option<usize>,
    pub ty: Ty,
    pub pass: Pass<'a>,
    pub genericity: Genericity,
    pub is_promoted: bool,
}

#[derive(Debug)]
pub struct Match<'a> {
    pub proc: ProcId,
    pub slots: Vec<Slot<'a>>,
    /// Binds the formals' names to their types and `param` values.
    pub scope: ScopeId,
}

impl Match<'_> {
    pub fn is_promoted(&self) -> bool {
        self.slots.iter().any(|slot| slot.is_promoted)
    }
}

#[derive(Clone, Debug)]
pub enum Mismatch {
    Form,
    Receiver,
    TooMany,
    Missing(usize),
    UnknownName(Symbol),
    Count(usize),
    Argument {
        actual: usize,
        formal: Option<usize>,
        wanted: Ty,
    },
    Where,
    /// The signature itself does not resolve for these arguments.
    Broken(Box<Failure>),
}

type Outcome<T> = Result<std::result::Result<T, Mismatch>>;

/// The arguments of each formal. `first` is the position of the first that is not a receiver.
fn map_arguments(
    formals: &[ast::Formal<'_>],
    args: &[ArgKey<'_>],
    first: usize,
) -> std::result::Result<Vec<Vec<usize>>, Mismatch> {
    let mut mapping = vec![Vec::new(); formals.len()];
    let mut unnamed = Vec::new();
    for (actual, arg) in args.iter().enumerate().skip(first) {
        let Some(name) = arg.name else {
            unnamed.push(actual);
            continue;
        };
        let named =
            |formal: &ast::Formal<'_>| matches!(formal.pattern, ast::Pattern::Name(own, _) if own == name);
        match formals.iter().position(named).filter(|&formal| mapping[formal].is_empty()) {
            Some(formal) => mapping[formal].push(actual),
            None => return Err(Mismatch::UnknownName(name)),
        }
    }
    let open: Vec<usize> = (0..formals.len()).filter(|&formal| mapping[formal].is_empty()).collect();
    let mut rest = &unnamed[..];
    for (position, &formal) in open.iter().enumerate() {
        let count = match formals[formal].varargs {
            Some(Some(ast::Expr { kind: ast::ExprKind::Int(count), .. })) => count as usize,
            Some(_) => {
                let later = &open[position + 1..];
                let required = later.iter().filter(|&&later| formals[later].default.is_none()).count();
                // Beside the variable ones, a later formal with a default is given by name or not at all.
                rest.len().saturating_sub(required).max(1)
            }
            None => 1,
        };
        match rest.split_at_checked(count) {
            Some((taken, left)) => (mapping[formal], rest) = (taken.to_vec(), left),
            None if formals[formal].default.is_some() && formals[formal].varargs.is_none() => {}
            None => return Err(Mismatch::Missing(formal)),
        }
    }
    if rest.is_empty() { Ok(mapping) } else { Err(Mismatch::TooMany) }
}

impl<'a> Sema<'a> {
    pub fn arg_key(&mut self, actual: &Actual<'a>, wants_shape: bool) -> Result<ArgKey<'a>> {
        let ty = actual.operand.ty;
        let kind = match &actual.operand.kind {
            Kind::Value(..) if ty != Ty::VOID => Pass::Value,
            Kind::Param(value) if ty != Ty::VOID => Pass::Param(*value),
            Kind::Type(Shape::Is(shape)) if wants_shape => Pass::Type(Some(shape.ty)),
            Kind::Type(Shape::Of(value)) if wants_shape => {
                let stand_in = self.dummy(value.ty);
                let shape = self.speculate(|this| this.type_of(stand_in).and_then(|ty| this.shape_of(ty)))?;
                Pass::Type(shape.flatten().map(|shape| shape.ty))
            }
            Kind::Type(_) => Pass::Type(None),
            _ => {
                return self.expr_of(actual.operand.clone()).map(|_| ArgKey {
                    name: None,
                    ty,
                    kind: Pass::Value,
                });
            }
        };
        Ok(ArgKey { name: actual.name, ty, kind })
    }

    pub fn key_operand(&self, key: ArgKey<'a>) -> Operand<'a> {
        self.stand_in(key.ty, key.kind)
    }

    fn stand_in(&self, ty: Ty, pass: Pass<'a>) -> Operand<'a> {
        match pass {
            Pass::Param(value) => Operand::param(ty, value),
            Pass::Type(_) => Operand::of_type(ty),
            _ => self.dummy(ty),
        }
    }

    pub(super) fn try_match(
        &mut self,
        site: &CallSite<'a>,
        proc: ProcId,
        args: &[ArgKey<'a>],
    ) -> Result<Matched<'a>> {
        let routine = self.proc(proc).ast;
        if routine.formals.is_none() != (site.form == Form::Parenless)
            || self.is_method(proc) != site.has_receiver
        {
            return Ok(Err(Mismatch::Form));
        }
        self.match_arguments(proc, args)
    }

    pub(super) fn match_arguments(&mut self, proc: ProcId, args: &[ArgKey<'a>]) -> Result<Matched<'a>> {
        let routine = self.proc(proc).ast;
        let mapping =
            match map_arguments(routine.formals.unwrap_or_default(), args, usize::from(self.is_method(proc)))
            {
                Ok(mapping) => mapping,
                Err(mismatch) => return Ok(Err(mismatch)),
            };
        let key = (proc, args.to_vec());
        if let Some(known) = self.calls.matches.get(&key) {
            return Ok(known.clone());
        }
        if !self.calls.matching.insert(key.clone()) {
            return Ok(Err(Mismatch::Where));
        }
        let scope = self.new_scope(self.proc(proc).scope);
        let slots = match self.is_default_initializer(proc) {
            true => self.match_default_initializer(args, &mapping),
            false => self
                .descend(proc, |this| {
                    this.in_scope(scope, |this| {
                        this.statically(|this| this.match_signature(proc, args, &mapping))
                    })
                })
                .flatten(),
        };
        self.calls.matching.remove(&key);
        let matched = match slots {
            Ok(slots) => slots.map(|slots| Rc::new(Match { proc, slots, scope })),
            Err(failure) if !failure.is_an_answer() => return Err(failure),
            Err(failure) => return Ok(Err(Mismatch::Broken(failure))),
        };
        self.calls.matches.insert(key, matched.clone());
        Ok(matched)
    }

    pub fn is_default_initializer(&self, proc: ProcId) -> bool {
        let routine = self.proc(proc).ast;
        routine.name == "init" && routine.body.is_none()
    }

    pub fn is_initializer(&self, proc: ProcId) -> bool {
        let name = self.proc(proc).ast.name;
        (name == "init" || name == "init=") && self.is_method(proc)
    }

    fn match_signature(
        &mut self,
        proc: ProcId,
        args: &[ArgKey<'a>],
        mapping: &[Vec<usize>],
    ) -> Outcome<Vec<Slot<'a>>> {
        let routine = self.proc(proc).ast;
        let mut slots = Vec::with_capacity(args.len());
        if self.is_method(proc) {
            let Some(slot) = self.match_receiver(proc, args[0])? else { return Ok(Err(Mismatch::Receiver)) };
            let receiver = if self.is_initializer(proc) {
                self.dummy(slot.ty)
            } else {
                self.stand_in(slot.ty, slot.pass)
            };
            if let Some(written) = &routine.receiver {
                self.bind_queries(written, receiver.clone())?;
            }
            self.bind_receiver(Entry::Operand(receiver));
            slots.push(slot);
        }
        for (index, formal) in routine.formals.unwrap_or_default().iter().enumerate() {
            let first = slots.len();
            if mapping[index].is_empty() {
                slots.push(self.at(formal.span, |this| this.default_slot(proc, index))?);
            }
            let mut pattern = None;
            for &actual in &mapping[index] {
                let known = match pattern {
                    Some(known) => known,
                    None => *pattern
                        .insert(self.at(formal.span, |this| this.formal_pattern(formal, args[actual]))?),
                };
                match self.match_formal(proc, Some(index), known, actual, args[actual])? {
                    Some(slot) => slots.push(slot),
                    None => {
                        return Ok(Err(Mismatch::Argument { actual, formal: Some(index), wanted: known }));
                    }
                }
                // `xs: ?t ...` gives every argument the first one's type.
                if matches!(formal.ty, Some(ast::Expr { kind: ast::ExprKind::Query(Some(_)), .. })) {
                    pattern = Some(slots[first].ty);
                }
            }
            let operands = slots[first..].iter().map(|slot| self.stand_in(slot.ty, slot.pass)).collect();
            if !self.at(formal.span, |this| this.bind_formal(formal, operands))? {
                return Ok(Err(Mismatch::Count(index)));
            }
        }
        if let Some(clause) = &routine.where_clause {
            let condition = self.resolve_expr(clause)?;
            match self.at(clause.span, |this| this.truth(condition))?.as_bool() {
                Some(true) => {}
                Some(false) => return Ok(Err(Mismatch::Where)),
                None => return Err(self.error_at(clause.span, "a where clause must be a param expression")),
            }
        }
        Ok(Ok(slots))
    }

    fn match_receiver(&mut self, proc: ProcId, arg: ArgKey<'a>) -> Result<Option<Slot<'a>>> {
        let mut pattern = self.receiver_pattern(proc)?;
        if self.is_initializer(proc) {
            let fits = matches!((self.agg_of(pattern), self.agg_of(arg.ty)), (Some(a), Some(b)) if self.agg(a).decl == self.agg(b).decl);
            let genericity = Genericity::Concrete;
            return Ok(fits.then_some(Slot {
                formal: None,
                actual: Some(0),
                ty: arg.ty,
                pass: Pass::Type(None),
                genericity,
                is_promoted: false,
            }));
        }
        if let (Some(own), Some(agg), true) =
            (self.as_class(pattern), self.agg_of(arg.ty), self.proc_has_attribute(proc, "perClass"))
            && self.is_class(agg)
            && self.instantiate(pattern, arg.ty)?.is_some()
        {
            pattern = self.class_type(Class { agg: Some(agg), ..own });
        }
        self.match_formal(proc, None, pattern, 0, arg)
    }

    /// The types that a formal accepts.
    fn formal_pattern(&mut self, formal: &'a ast::Formal<'a>, arg: ArgKey<'a>) -> Result<Ty> {
        match (&formal.ty, &formal.default) {
            (Some(written), _) => {
                let pattern = self.resolve_pattern(written)?;
                Ok(if self.is_distributed_form(arg.ty, pattern)? { arg.ty } else { pattern })
            }
            (None, Some(default))
                if formal.intent != Intent::Type && !matches!(default.kind, ast::ExprKind::Query(_)) =>
            {
                let ty = self.resolve_expr(default)?.ty;
                let ty = self.initial_type(ty)?;
                Ok(match self.ty(ty) {
                    Type::Nothing | Type::Nil => Ty::ANY,
                    _ if self.is_array(ty) => {
                        let element = self.static_property(ty, sym!("eltType"))?.ty;
                        self.intern(Type::Generic(Generic::Array { element, rank: None }))
                    }
                    _ => ty,
                })
            }
            _ => Ok(match formal.pattern {
                ast::Pattern::Tuple(..)
                    if self.as_tuple(arg.ty).is_some() || self.promotion_element(arg.ty)?.is_some() =>
                {
                    self.tuple_pattern(formal.pattern)
                }
                ast::Pattern::Tuple(..) => self.intern(Type::Generic(Generic::Tuple)),
                ast::Pattern::Name(..) => Ty::ANY,
            }),
        }
    }

    /// A formal such as `domain(2)` says nothing of the distribution.
    fn is_distributed_form(&mut self, actual: Ty, pattern: Ty) -> Result<bool> {
        let is_domain = |ty| self.is_prelude_record(ty, "domain") && !self.is_generic(ty);
        Ok(actual != pattern
            && is_domain(pattern)
            && is_domain(actual)
            && self.static_property(actual, sym!("__undistributed"))?.ty == pattern)
    }

    fn tuple_pattern(&mut self, pattern: ast::Pattern<'a>) -> Ty {
        let ast::Pattern::Tuple(parts, _) = pattern else { return Ty::ANY };
        let elements: Vec<Ty> = parts.iter().map(|&part| self.tuple_pattern(part)).collect();
        self.tuple_type(&elements)
    }

    fn genericity(&self, pattern: Ty) -> Genericity {
        match self.ty(pattern) {
            _ if !self.is_generic(pattern) => Genericity::Concrete,
            Type::Generic(Generic::Any) => Genericity::Any,
            Type::Generic(Generic::Array { element: Ty::ANY, rank: None }) => Genericity::Generic,
            Type::Tuple(_) => Genericity::Partial,
            Type::Generic(Generic::Array { .. } | Generic::Homogeneous(_)) => Genericity::Partial,
            Type::Generic(
                Generic::Int | Generic::Uint | Generic::Real | Generic::Imag | Generic::Complex,
            ) => Genericity::Partial,
            _ => match self.agg_of(pattern) {
                Some(agg) if !self.agg(agg).is_generic || self.agg(agg).args.iter().any(Option::is_some) => {
                    Genericity::Partial
                }
                _ => Genericity::Generic,
            },
        }
    }

    fn intent_of(&self, proc: ProcId, formal: Option<usize>) -> Intent {
        let routine = self.proc(proc).ast;
        formal.map_or(routine.this_intent, |index| routine.formals.unwrap_or_default()[index].intent)
    }

    fn match_formal(
        &mut self,
        proc: ProcId,
        formal: Option<usize>,
        pattern: Ty,
        actual: usize,
        arg: ArgKey<'a>,
    ) -> Result<Option<Slot<'a>>> {
        let intent = self.intent_of(proc, formal);
        let genericity = self.genericity(pattern);
        let slot = |ty, pass, is_promoted| {
            Some(Slot { formal, actual: Some(actual), ty, pass, genericity, is_promoted })
        };
        if (intent == Intent::Type) != arg.is_type() {
            return Ok(None);
        }
        match intent {
            Intent::Type => {
                let Some(ty) = self.instantiate(pattern, arg.ty)? else { return Ok(None) };
                let fits = self.conversion(arg.ty, None, ty)?.is_some_and(|how| how <= Conversion::Subtype);
                Ok(if fits { slot(ty, arg.kind, false) } else { None })
            }
            Intent::Param => {
                let (Some(value), Some(ty)) =
                    (arg.constant(), self.formal_type(intent, pattern, arg.ty, arg.constant())?)
                else {
                    return Ok(None);
                };
                Ok(self
                    .convert(Operand::param(arg.ty, value), ty)?
                    .constant()
                    .and_then(|value| slot(ty, Pass::Param(value), false)))
            }
            Intent::Out => {
                let is_inferred = formal.is_some_and(|index| self.infers_out_type(proc, index));
                let ty = if !self.is_generic(pattern) {
                    pattern
                } else if is_inferred {
                    Ty::UNKNOWN
                } else {
                    arg.ty
                };
                let is_untyped = formal.is_some_and(|index| {
                    let formal = &self.proc(proc).ast.formals.unwrap_or_default()[index];
                    formal.ty.is_none() && formal.default.is_none() && formal.varargs.is_none()
                });
                if is_untyped && !is_inferred && !self.in_library() {
                    return self.fail_at_formal(proc, formal, "is not initialized and has no type");
                }
                Ok(slot(ty, Pass::Out, false))
            }
            _ => {
                if let Some(ty) = self.formal_type(intent, pattern, arg.ty, arg.constant())? {
                    return Ok(slot(ty, self.pass_for(proc, formal, ty), false));
                }
                if self.proc_has_attribute(proc, "noPromotion") {
                    return Ok(None);
                }
                let mut source = arg.ty;
                while let Some(element) = self.promotion_element(source)? {
                    if let Some(ty) = self.formal_type(intent, pattern, element, None)? {
                        return Ok(slot(ty, self.pass_for(proc, formal, ty), true));
                    }
                    source = element;
                }
                Ok(None)
            }
        }
    }

    /// The type that a formal takes for a value, if it accepts the value.
    fn formal_type(
        &mut self,
        intent: Intent,
        pattern: Ty,
        mut actual: Ty,
        value: Option<Const<'a>>,
    ) -> Result<Option<Ty>> {
        let owns = matches!(intent, Intent::In | Intent::ConstIn | Intent::InOut);
        let wants_array =
            self.is_array(pattern) || matches!(self.ty(pattern), Type::Generic(Generic::Array { .. }));
        if (owns && (wants_array || pattern == Ty::ANY || self.as_tuple(actual).is_some()))
            || (wants_array && intent != Intent::Ref && self.is_iterator(actual))
        {
            actual = self.initial_type(actual)?;
        }
        let ty = match self.instantiate(pattern, actual)? {
            Some(ty) => ty,
            None => match self.read_type(actual)? {
                Some(read) if intent != Intent::Ref => return self.formal_type(intent, pattern, read, None),
                _ => return Ok(None),
            },
        };
        let loosest = match intent {
            Intent::Ref => Conversion::Same,
            Intent::ConstRef
                if !self.in_library()
                    && self.as_class(actual).is_some_and(|class| class.manager != Manager::Borrowed)
                    && self.as_class(ty).is_some_and(|class| class.manager != Manager::Borrowed) =>
            {
                Conversion::Same
            }
            Intent::ConstRef if value.is_none() && !self.in_library() => Conversion::Subtype,
            _ => Conversion::Narrowing,
        };
        // A tuple that refers to its elements goes on referring to them.
        if !owns && intent != Intent::Ref && self.holds_refs(actual) && self.value_type(actual) == ty {
            return Ok(Some(actual));
        }
        // A concrete array type says nothing of views, which stand for the array that they look into.
        if self.is_array(ty) && ty != actual && self.is_array(actual) && self.initial_type(actual)? == ty {
            return Ok(Some(actual));
        }
        Ok(self.conversion(actual, value, ty)?.filter(|&how| how <= loosest).map(|_| ty))
    }

    fn pass_for(&self, proc: ProcId, formal: Option<usize>, ty: Ty) -> Pass<'a> {
        let is_aggregate = matches!(self.ty(ty), Type::Record(_) | Type::Tuple(_));
        let is_first = formal.is_none() || (formal == Some(0) && !self.is_method(proc));
        let is_aliased = is_first && is_aggregate && self.proc_has_attribute(proc, "aliasing");
        match self.intent_of(proc, formal) {
            Intent::In | Intent::ConstIn => Pass::In,
            Intent::InOut => Pass::InOut,
            Intent::Out => Pass::Out,
            Intent::Default | Intent::Ref if is_aliased => Pass::MaybeRef,
            Intent::Ref if formal.is_none() && self.as_class(ty).is_some_and(|class| !class.is_managed()) => {
                Pass::Value
            }
            Intent::Ref => Pass::Ref,
            Intent::ConstRef => Pass::ConstRef,
            _ if is_aliased => Pass::ConstRef,
            Intent::Default if formal.is_none() && self.as_tuple(ty).is_some() => Pass::MaybeRef,
            _ if is_aggregate
                && !self.is_library_proc(proc)
                && self.passes_by_value(ty)
                && self.proc(proc).ast.return_intent == Intent::ConstRef =>
            {
                Pass::ConstRef
            }
            _ if self.passes_by_value(ty) => Pass::Value,
            Intent::Default
                if formal.is_none() || self.is_array(ty) || self.record_has_attribute(ty, "byRef") =>
            {
                Pass::MaybeRef
            }
            Intent::Default
                if self.as_tuple(ty).is_some_and(|parts| parts.iter().any(|&part| self.is_array(part))) =>
            {
                Pass::MaybeRef
            }
            _ => Pass::ConstRef,
        }
    }

    /// The slot of a formal that the call leaves to its default.
    fn default_slot(&mut self, proc: ProcId, index: usize) -> Result<Slot<'a>> {
        let formal = &self.proc(proc).ast.formals.unwrap_or_default()[index];
        let slot = |ty, pass| Slot {
            formal: Some(index),
            actual: None,
            ty,
            pass,
            genericity: Genericity::Concrete,
            is_promoted: false,
        };
        let declared = formal.ty.as_ref().filter(|written| !Syntax::Expr(written).has_query());
        let declared =
            declared.map(|written| self.resolve_expr(written)).transpose()?.map(|declared| declared.ty);
        let is_static = matches!(formal.intent, Intent::Param | Intent::Type);
        if let Some(ty) = declared.filter(|&ty| !is_static && !self.is_generic(ty)) {
            return Ok(slot(ty, self.pass_for(proc, Some(index), ty)));
        }
        let Some(default) = &formal.default else { return self.fail("this formal has no default") };
        let value = self.resolve_expr(default)?;
        let value = if self.is_iterator(value.ty) { self.materialise(value)? } else { value };
        let arg = self.arg_key(&value.into(), true)?;
        let pattern = formal.ty.as_ref().map_or(Ok(Ty::ANY), |written| self.resolve_pattern(written))?;
        match self.match_formal(proc, Some(index), pattern, 0, arg)? {
            Some(matched) if matched.pass == Pass::Out => Ok(slot(arg.ty, Pass::Out)),
            Some(matched) if !matched.is_promoted => Ok(Slot { actual: None, ..matched }),
            _ => self.fail("the default value does not suit this formal's type or intent"),
        }
    }

    fn fail_at_formal<T>(&self, proc: ProcId, formal: Option<usize>, fault: &str) -> Result<T> {
        let routine = self.proc(proc).ast;
        let span = formal.map_or(routine.span, |index| routine.formals.unwrap_or_default()[index].span);
        Err(self.error_at(span, format!("the formal '{}' {fault}", self.sources.text(span))))
    }
}
