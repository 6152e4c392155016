//! Loop expressions and promotion.

use super::{IteratorKind, Yielded};
use crate::call::{CallSite, Choice, Returned, Slot, State, positional};
use crate::common::*;
use crate::stmt::Handler;

impl<'a> Sema<'a> {
    /// An inline function of the iterands' elements, and then of the other fields of an iterator value.
    fn element_function(
        &mut self,
        formals: &[Yielded],
        keeps_places: bool,
        build: impl FnOnce(&mut Self, Vec<Operand<'a>>) -> Result<Operand<'a>>,
    ) -> Result<FnId> {
        let function = self.new_function("<element>".into());
        let (enclosing, is_library) = (self.frame.function, self.in_library());
        let is_generic = self.instances[enclosing.index()].is_generic;
        let halts = self.frame.handlers.last() == Some(&Handler::Halts);
        let instance = &mut self.instances[function.index()];
        (instance.called_from, instance.infers_throws, instance.is_generic) =
            (Some((self.scope, enclosing)), true, is_generic);
        (instance.function.is_inline, instance.function.is_library) = (true, is_library);
        let body = |this: &mut Self| {
            let operands = formals.iter().map(|&formal| this.element_formal(formal)).collect();
            let result = this.with_try(halts, |this| build(this, operands))?;
            this.return_element(result, keeps_places)
        };
        self.in_new_scope(|this| this.define_function(function, body));
        let instance = &mut self.instances[function.index()];
        self.frame.warnings.append(&mut instance.warnings);
        match &instance.state {
            State::Failed(failure) => Err(failure.clone()),
            _ => Ok(function),
        }
    }

    fn element_formal(&mut self, formal: Yielded) -> Operand<'a> {
        let var = match formal.reference {
            None if self.passes_by_value(formal.ty) => self.new_var(sym!("_item"), formal.ty, Access::Const),
            reference => self.new_ref_var(
                sym!("_item"),
                formal.ty,
                reference.map_or(Access::Const, |access| {
                    if access == Access::Const { access } else { Access::Mutable }
                }),
            ),
        };
        self.vars[var.index()].infers_intent = true;
        self.add_formal(var);
        self.var_operand(var)
    }

    fn return_element(&mut self, result: Operand<'a>, keeps_places: bool) -> Result<()> {
        let is_effect = result.ty == Ty::VOID
            || (self.is_iterator(result.ty) && self.yielded_by_type(result.ty)?.ty == Ty::VOID);
        if is_effect && !result.is_type() {
            self.set_returned(Returned::Value(Ty::VOID));
            return self.emit_discarded(result);
        }
        let access = result.access();
        let root = if let Kind::Value(expr, _) = &result.kind { self.ultimate_variable(expr) } else { None };
        let is_own = root.is_some_and(|var| self.ends_with_routine(var));
        let value = if keeps_places && result.is_place() && access != Access::Temporary && !is_own {
            let place = self.expr_of(result)?;
            self.set_returned(Returned::Ref(place.ty, access));
            self.note_referent(root);
            place
        } else {
            let value = if keeps_places && self.holds_refs(result.ty) && !result.is_place() {
                self.expr_of(result)?
            } else {
                self.initial_value(result)?
            };
            self.set_returned(Returned::Value(value.ty));
            value
        };
        self.emit(StmtKind::Return(Some(value)));
        Ok(())
    }

    /// An iterand as a field of an iterator value, and what it yields.
    fn source_field(&mut self, mut source: Operand<'a>) -> Result<(Expr, Yielded)> {
        if source.is_type() {
            source = self.these(source, Vec::new())?;
        }
        let yielded = self.yielded_by(&source)?;
        let by_ref = self.as_tuple(source.ty).is_some();
        Ok((self.iterator_field(source, by_ref)?, yielded))
    }

    pub fn resolve_loop_expr(&mut self, each: &'a ast::LoopExpr<'a>) -> Result<Operand<'a>> {
        let header = &each.header;
        if header.kind == ast::LoopKind::ForParam {
            return self.resolve_tuple_loop(each);
        }
        if header.intents.iter().any(|intent| {
            !matches!(
                intent.kind,
                ast::TaskIntentKind::Outer(
                    ast::Intent::Ref | ast::Intent::ConstRef | ast::Intent::Const | ast::Intent::ConstIn
                )
            )
        }) {
            return self
                .unsupported("task-private variables, 'in' intents and reduce intents on a loop expression");
        }
        let sources = match header.iterand.kind {
            ast::ExprKind::Zip(items) => self.resolve_list(items)?,
            _ => vec![self.resolve_expr(&header.iterand)?],
        };
        let (parts, formals): (Vec<Expr>, Vec<Yielded>) =
            sources.into_iter().map(|source| self.source_field(source)).collect::<Result<_>>()?;
        let filter = each.filter.as_ref().map(|filter| {
            self.element_function(&formals, false, |this, items| {
                this.bind_index(header, items).and_then(|()| this.resolve_condition(filter))
            })
        });
        let filter = filter.transpose()?;
        let element = self.element_function(&formals, false, |this, items| {
            this.bind_index(header, items)?;
            let value = this.resolve_expr(&each.body)?;
            if value.is_type() {
                this.unsupported("arrays whose elements' types depend on their indices")
            } else {
                Ok(value)
            }
        })?;
        let is_serial = matches!(header.kind, ast::LoopKind::For | ast::LoopKind::Foreach);
        Ok(self.new_iterator(
            IteratorKind::Mapped { sources: parts.len(), element, filter, is_serial, is_promotion: false },
            parts,
        ))
    }

    /// The library's `for param i in r do e`, which is a tuple.
    fn resolve_tuple_loop(&mut self, each: &'a ast::LoopExpr<'a>) -> Result<Operand<'a>> {
        let mut items = Vec::new();
        for value in self.param_sequence(&each.header.iterand)? {
            items.push(self.in_new_scope(|this| {
                this.bind_index(&each.header, vec![value])?;
                let item = this.resolve_expr(&each.body)?;
                if item.is_type() { Ok(item) } else { this.initial_value(item).map(Operand::temporary) }
            })?);
        }
        self.tuple_literal(items)
    }

    /// `zip(...)` outside a loop's header is an iterator of tuples.
    pub fn resolve_zip_value(&mut self, items: &'a [ast::Expr<'a>]) -> Result<Operand<'a>> {
        let sources = self.resolve_list(items)?;
        let promoted = vec![true; sources.len()];
        self.promote(positional(sources), &promoted, &[], |this, items| {
            let values = items.into_iter().map(|item| this.own(item.operand)).collect::<Result<_>>()?;
            Ok(Operand::temporary(this.struct_tuple(values)))
        })
    }

    /// Applies `each` to the elements of the `promoted` actuals, zippered, with the others as they
    /// are. Those marked `by_ref` stay references even if they are small.
    pub fn promote(
        &mut self,
        actuals: Vec<Actual<'a>>,
        promoted: &[bool],
        by_ref: &[bool],
        each: impl FnOnce(&mut Self, Vec<Actual<'a>>) -> Result<Operand<'a>>,
    ) -> Result<Operand<'a>> {
        let mut order: Vec<usize> = (0..actuals.len())
            .filter(|&at| promoted[at] || matches!(actuals[at].operand.kind, Kind::Value(..)))
            .collect();
        order.sort_by_key(|&at| !promoted[at]);
        let mut actuals = actuals;
        let (mut parts, mut formals) = (Vec::new(), Vec::new());
        for &at in &order {
            let operand = std::mem::replace(&mut actuals[at].operand, Operand::void());
            let (part, formal) = if promoted[at] {
                self.source_field(operand)?
            } else {
                let (ty, access) = (operand.ty, operand.access());
                let part = self.iterator_field(operand, by_ref.get(at) == Some(&true))?;
                let reference = matches!(self.ty(part.ty), Type::Ref(..)).then_some(access);
                (part, Yielded { ty, reference })
            };
            parts.push(part);
            formals.push(formal);
        }
        let element = self.element_function(&formals, true, |this, items| {
            order.iter().zip(items).for_each(|(&at, item)| actuals[at].operand = item);
            each(this, actuals)
        })?;
        for (formal, part) in self.instances[element.index()].function.formals.clone().into_iter().zip(&parts)
        {
            if self.vars[formal.index()].is_modified {
                self.note_elements_modified(part);
            }
        }
        let sources = promoted.iter().filter(|&&is_promoted| is_promoted).count();
        Ok(self.new_iterator(
            IteratorKind::Mapped { sources, element, filter: None, is_serial: false, is_promotion: true },
            parts,
        ))
    }

    /// Notes the variables that change with a part of an iterator value, or with what that part yields.
    pub fn note_elements_modified(&mut self, part: &Expr) {
        match (&part.kind, self.iterator_info(part.ty).map(|info| &info.kind)) {
            (ExprKind::AddressOf(inner) | ExprKind::Temp(inner) | ExprKind::After(_, inner), _) => {
                self.note_elements_modified(inner)
            }
            (ExprKind::Struct(parts), Some(IteratorKind::Mapped { element, .. })) => {
                for position in self.instances[element.index()].refers_into.clone() {
                    self.note_elements_modified(&parts[position]);
                }
            }
            _ => self.root_variable(part).into_iter().for_each(|var| self.note_modified(var)),
        }
    }

    pub fn promote_pair(
        &mut self,
        left: Operand<'a>,
        right: Operand<'a>,
        changes_left: bool,
        each: impl FnOnce(&mut Self, Operand<'a>, Operand<'a>) -> Result<Operand<'a>>,
    ) -> Result<Operand<'a>> {
        let mut promoted =
            [self.promotion_element(left.ty)?.is_some(), self.promotion_element(right.ty)?.is_some()];
        // Assigning a range or an array to an array of them sets each element to the whole of it.
        if changes_left && promoted == [true, true] && self.promotion_element(left.ty)? == Some(right.ty) {
            promoted[1] = false;
        }
        self.promote(vec![left.into(), right.into()], &promoted, &[changes_left], |this, mut actuals| {
            let (left, right) = (actuals.remove(0).operand, actuals.remove(0).operand);
            each(this, left, right)
        })
    }

    pub fn promote_call(
        &mut self,
        site: CallSite<'a>,
        choice: &Choice<'a>,
        each: impl FnOnce(&mut Self, Vec<Actual<'a>>) -> Result<Operand<'a>>,
    ) -> Result<Operand<'a>> {
        let slots =
            (0..site.actuals.len()).map(|at| choice.chosen.slots.iter().find(|slot| slot.actual == Some(at)));
        let describe = |slot: Option<&Slot<'_>>| {
            slot.map_or((false, false), |slot| {
                (slot.is_promoted, matches!(slot.pass, Pass::Ref | Pass::MaybeRef | Pass::Out | Pass::InOut))
            })
        };
        let is_racy = |slot: &&Slot<'_>| {
            !slot.is_promoted
                && slot.pass == Pass::Ref
                && slot.actual.is_some()
                && !self.record_has_attribute(slot.ty, "byRef")
        };
        if !self.in_library()
            && !self.is_library_proc(choice.chosen.proc)
            && choice.chosen.slots.iter().any(|slot| is_racy(&slot))
        {
            return self.fail(format!(
                "racy promotion: every element's call to '{}' would change the same ref argument",
                site.name
            ));
        }
        let (promoted, by_ref): (Vec<bool>, Vec<bool>) = slots.map(describe).unzip();
        self.promote(site.actuals, &promoted, &by_ref, each)
    }
}
