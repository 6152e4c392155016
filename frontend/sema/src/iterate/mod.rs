//! Iterator values and the loops that run them.
//!
//! An iterator value is a small struct that owns nothing: the arguments of a call to an iterator,
//! or the iterands of a loop expression or promotion, whose element is computed by an inline
//! function. Its type says which, so a loop over it fuses into a loop over the underlying iterands.

mod cost;
mod mapped;
mod streams;

use std::rc::Rc;

pub use streams::{Body, Iterands, Schedule};

use crate::call::{CallSite, Choice, Form, Match, Returned};
use crate::common::*;
use crate::types::IteratorId;

pub struct IteratorInfo<'a> {
    pub fields: Vec<Ty>,
    kind: IteratorKind<'a>,
}

#[derive(Clone)]
enum IteratorKind<'a> {
    Call {
        function: FnId,
        matched: Rc<Match<'a>>,
        scope: ScopeId,
        is_tagged: bool,
    },
    /// The first `sources` fields are iterated over; the functions take their elements and then the other fields.
    Mapped {
        sources: usize,
        element: FnId,
        filter: Option<FnId>,
        is_serial: bool,
        is_promotion: bool,
    },
}

impl IteratorInfo<'_> {
    pub fn description(&self) -> &'static str {
        match self.kind {
            IteratorKind::Mapped { is_promotion: true, .. } => "promoted expression",
            _ => "iterator",
        }
    }
}

/// What each step of an iteration gives.
#[derive(Clone, Copy)]
pub struct Yielded {
    pub ty: Ty,
    /// For a reference, what may be done through it.
    pub reference: Option<Access>,
}

impl<'a> Sema<'a> {
    fn iterator_info(&self, ty: Ty) -> Option<&IteratorInfo<'a>> {
        if let Type::Iterator(id) = self.ty(ty) { Some(&self.iterators[id.index()]) } else { None }
    }

    /// An operand as a field of an iterator value: small values are copied, and the rest referred to.
    fn iterator_field(&mut self, operand: Operand<'a>, by_ref: bool) -> Result<Expr> {
        let is_copied = !by_ref && (self.passes_by_value(operand.ty) || operand.constant().is_some());
        if is_copied { self.borrow(operand) } else { self.reference_to(operand) }
    }

    fn new_iterator(&mut self, kind: IteratorKind<'a>, parts: Vec<Expr>) -> Operand<'a> {
        let fields: Vec<Ty> = parts.iter().map(|part| part.ty).collect();
        let next = IteratorId(self.iterators.len() as u32);
        let id = match &kind {
            IteratorKind::Call { function, .. } => {
                *self.iterator_ids.entry((*function, fields.clone())).or_insert(next)
            }
            IteratorKind::Mapped { .. } => next,
        };
        if id == next {
            self.iterators.push(IteratorInfo { fields, kind });
        }
        let ty = self.intern(Type::Iterator(id));
        Operand::temporary(self.node(ExprKind::Struct(parts), ty))
    }

    pub fn iterator_call(
        &mut self,
        site: CallSite<'a>,
        choice: &Choice<'a>,
        mut function: FnId,
    ) -> Result<Operand<'a>> {
        let mut matched = choice.chosen.clone();
        if let Some(overload) = choice
            .ref_overload
            .as_ref()
            .filter(|_| site.actuals.first().is_none_or(|first| first.operand.access() != Access::Const))
        {
            (function, matched) = (self.instance_for(overload)?, overload.clone());
        }
        let is_virtual = !site.is_direct && self.is_virtual(matched.proc, function);
        let operands = self.prepare_arguments(site.actuals, &matched, is_virtual)?;
        let passed =
            matched.slots.iter().filter(|slot| !matches!(slot.pass, Pass::Param(_) | Pass::Type(None)));
        let mut parts = Vec::new();
        for (slot, mut operand) in passed.zip(operands) {
            if matches!(slot.pass, Pass::Out | Pass::InOut) {
                return self.fail("an iterator cannot have 'out' or 'inout' formals");
            }
            if let (Pass::Ref | Pass::MaybeRef, Kind::Value(expr, Access::Mutable)) =
                (slot.pass, &mut operand.kind)
            {
                self.prefer_ref(expr, false)?;
            }
            parts.push(
                self.iterator_field(
                    operand,
                    matches!(slot.pass, Pass::Ref | Pass::MaybeRef | Pass::ConstRef),
                )?,
            );
        }
        if is_virtual {
            self.virtual_iterators.insert(function);
        }
        let is_tagged = std::mem::take(&mut self.frame.adds_tag);
        Ok(self.new_iterator(IteratorKind::Call { function, matched, scope: self.scope, is_tagged }, parts))
    }

    /// An iterator with only parallel overloads can still be named for a `forall`.
    pub fn call_parallel_only(&mut self, mut site: CallSite<'a>, procs: &[ProcId]) -> Result<Operand<'a>> {
        if !procs.is_empty()
            && procs.iter().all(|&proc| self.proc(proc).ast.kind == ast::ProcKind::Iter)
            && site.name != "these"
        {
            for kind in [sym!("standalone"), sym!("leader")] {
                site.actuals.push(self.tag(kind)?);
                if let Some(choice) = self.choose_among(&site, procs)? {
                    self.frame.adds_tag = true;
                    return self.emit_choice(site, &choice);
                }
                site.actuals.pop();
            }
        }
        Err(self.unresolved(&site, procs))
    }

    fn tag(&mut self, kind: Symbol) -> Result<Actual<'a>> {
        let kinds = self.prelude_type(sym!("iterKind"))?;
        Ok(Actual { name: Some(sym!("tag")), operand: self.member(Operand::of_type(kinds), kind)? })
    }

    /// The fields of an iterator value, each evaluated once and for all.
    fn iterator_parts(&mut self, iterator: Operand<'a>) -> Result<Vec<Operand<'a>>> {
        let parts = match self.expr_of(iterator)? {
            Expr { kind: ExprKind::After(stmts, value), .. } => {
                self.frame.out.extend(stmts);
                return self.iterator_parts(Operand::temporary(*value));
            }
            Expr { kind: ExprKind::Struct(parts), .. } => parts,
            value => {
                let fields = self.iterator_info(value.ty).map(|info| info.fields.clone()).unwrap_or_default();
                let value = self.stabilise(Operand::value(value, Access::Const))?;
                let value = self.expr_of(value)?;
                fields.into_iter().enumerate().map(|(index, ty)| value.clone().field(index, ty)).collect()
            }
        };
        let settle = |part: Expr| {
            let is_ref = matches!(self.ty(part.ty), Type::Ref(..));
            match self.unpack_part(part, Access::Const) {
                // A temporary of its own can be moved into an `in` formal.
                Operand { kind: Kind::Value(Expr { kind: ExprKind::Temp(value), .. }, access), .. } => {
                    self.stabilise(Operand::value(*value, access))
                }
                operand if is_ref => self.stabilise(operand),
                operand if self.is_iterator(operand.ty) => Ok(operand),
                Operand { kind: Kind::Value(expr, _), .. } => {
                    let var = self.new_var(sym!("_value"), expr.ty, Access::Const);
                    self.emit(StmtKind::Init(var, expr));
                    Ok(self.var_operand(var))
                }
                operand => Ok(operand),
            }
        };
        parts.into_iter().map(settle).collect()
    }

    /// Calls an iterator again with the same arguments and some more, to reach another overload.
    fn recall(
        &mut self,
        matched: &Match<'a>,
        scope: ScopeId,
        parts: &[Operand<'a>],
        extra: Vec<Actual<'a>>,
    ) -> Result<Operand<'a>> {
        let routine = self.proc(matched.proc).ast;
        let mut parts = parts.iter().cloned();
        let mut actuals = Vec::new();
        for slot in &matched.slots {
            let formal = slot.formal.map(|index| routine.formals.unwrap_or_default()[index].pattern);
            let operand = match (slot.pass, formal) {
                (Pass::Param(_), Some(ast::Pattern::Name(name, _))) if name == "tag" => continue,
                (Pass::Param(value), _) => Operand::param(slot.ty, value),
                (Pass::Type(None), _) => Operand::of_type(slot.ty),
                (Pass::Type(Some(_)), _) => {
                    self.with_shape(slot.ty, parts.next().unwrap_or(Operand::void()))?
                }
                _ => parts.next().unwrap_or(Operand::void()),
            };
            actuals.push(Actual::from(operand));
        }
        actuals.extend(extra);
        let site = CallSite {
            name: routine.name,
            actuals,
            has_receiver: self.is_method(matched.proc),
            form: Form::Call,
            is_direct: false,
        };
        let declared_in = self.proc(matched.proc).scope;
        let call = |this: &mut Self, site: CallSite<'a>| {
            if site.has_receiver { this.call_site_as_method(site) } else { this.call_named(site) }
        };
        let is_beside =
            self.in_scope(declared_in, |this| this.speculate(|this| call(this, site.clone())))?.is_some();
        self.in_scope(if is_beside && !site.has_receiver { declared_in } else { scope }, |this| {
            call(this, site)
        })
    }

    fn yielded_by_function(&mut self, function: FnId, first: Option<Access>) -> Result<Yielded> {
        let returned = self.returned_by(function)?;
        let is_aliasing = self.instances[function.index()].is_aliasing;
        let reference = match returned {
            Returned::Ref(_, Access::Mutable) if is_aliasing && first == Some(Access::Const) => {
                Some(Access::Const)
            }
            Returned::Ref(_, access) => Some(access),
            _ => None,
        };
        Ok(Yielded { ty: returned.ty(), reference })
    }

    fn yielded_by_type(&mut self, ty: Ty) -> Result<Yielded> {
        let Some(info) = self.iterator_info(ty) else {
            let name = self.type_name(ty);
            return self.fail(format!("cannot iterate over values of type '{name}'"));
        };
        let first = info
            .fields
            .first()
            .map(|&first| if let Type::Ref(_, access) = self.ty(first) { access } else { Access::Const });
        match info.kind {
            IteratorKind::Call { function, .. } => self.yielded_by_function(function, first),
            IteratorKind::Mapped { element, .. } => self.yielded_by_function(element, None),
        }
    }

    /// The serial iterator of a value or a type.
    fn these(&mut self, iterand: Operand<'a>, extra: Vec<Actual<'a>>) -> Result<Operand<'a>> {
        let ty = iterand.ty;
        match self.try_method(CallSite::method(sym!("these"), iterand, extra, Form::Call))? {
            Ok(iterator) => Ok(iterator),
            Err((_, tried)) if tried.is_empty() => {
                let name = self.type_name(ty);
                self.fail(format!("cannot iterate over values of type '{name}'"))
            }
            Err((site, tried)) => Err(self.unresolved(&site, &tried)),
        }
    }

    pub fn yielded_by(&mut self, iterand: &Operand<'a>) -> Result<Yielded> {
        if self.is_iterator(iterand.ty) {
            return self.yielded_by_type(iterand.ty);
        }
        let is_enum = matches!(self.ty(iterand.ty), Type::Enum(_));
        let stand_in = if iterand.is_type() && is_enum {
            Operand::of_type(iterand.ty)
        } else {
            self.dummy(iterand.ty).with_access(iterand.access())
        };
        let iterator = self.statically(|this| this.these(stand_in, Vec::new()))?;
        self.yielded_by_type(iterator.ty)
    }

    /// The type of the elements over which a value of this type promotes a call.
    pub fn promotion_element(&mut self, ty: Ty) -> Result<Option<Ty>> {
        if self.is_iterator(ty) {
            return Ok(Some(self.yielded_by_type(ty)?.ty));
        }
        if !self.has_hook(ty, sym!("__elementType")) || self.is_generic(ty) {
            return Ok(None);
        }
        let key = (ty, sym!("__elementType"));
        if let Some(known) = self.calls.static_properties.get(&key) {
            return Ok(Some(known.ty));
        }
        let element = self.without_effects(|this| this.member(Operand::of_type(ty), key.1))?.ty;
        self.calls.static_properties.insert(key, Operand::of_type(element));
        Ok(Some(element))
    }

    /// The range, domain or array whose shape an iterator value has.
    pub fn iterator_source(&mut self, iterator: Operand<'a>) -> Result<Option<Operand<'a>>> {
        let Some(IteratorInfo { fields, kind: IteratorKind::Mapped { filter: None, .. } }) =
            self.iterator_info(iterator.ty)
        else {
            return Ok(None);
        };
        let ty = fields[0];
        let first = self.place(iterator)?.field(0, ty);
        let first = self.unpack_part(first, Access::Const);
        if self.is_iterator(first.ty) { self.iterator_source(first) } else { Ok(Some(first)) }
    }
}
