//! What the host supplies: `extern` procedures, and arrays.

use crate::call::Returned;
use crate::common::*;

impl<'a> Sema<'a> {
    /// Whether this seems changeable but is an array that the host only lets the program read. Its type
    /// says so, as `const` can be lost on the way through a tuple, an override or a promotion.
    #[inline]
    pub fn is_lent_read_only(&mut self, operand: &Operand<'a>) -> bool {
        self.modules.is_live
            && matches!(operand.kind, Kind::Value(_, Access::Mutable))
            && self.is_array(operand.ty)
            && !self.is_generic(operand.ty)
            && self
                .static_property(operand.ty, sym!("__hostIsReadOnly"))
                .is_ok_and(|it| it.as_bool() == Some(true))
    }

    /// Gives an `extern proc` its body if the host has one of its name, and says whether it has.
    pub fn call_host(&mut self, routine: &'a ast::Proc<'a>) -> Result<bool> {
        let written = routine.modifiers.linkage_name.map(|name| self.resolve_expr(name)).transpose()?;
        let name = written.and_then(|name| name.as_text()).map(String::from_utf8_lossy);
        let Some(number) = self.loader.host_procedure(name.as_deref().unwrap_or(routine.name.as_str()))
        else {
            return Ok(false);
        };
        let function = self.frame.function.index();
        // Its faults belong to the line that calls it.
        self.instances[function].function.is_library = true;
        let Some(matched) = self.instances[function].matched.clone() else { return Ok(false) };
        let (mut arguments, mut mutability) = (Vec::new(), Vec::new());
        for (slot, operand) in matched.slots.iter().zip(self.formal_operands(&matched)?) {
            let is_changed = matches!(slot.pass, Pass::Ref | Pass::Out | Pass::InOut);
            if operand.is_type() || is_changed && !(slot.pass == Pass::Ref && self.is_array(slot.ty)) {
                let failure =
                    self.error(format!("the host's procedure '{}' cannot take this argument", routine.name));
                return Err(failure.hint("pass values, or arrays by 'ref', and return any results"));
            }
            mutability.push(Operand::bool(is_changed));
            arguments.push(operand);
        }
        let (result, is_array) = self.host_result_type(routine)?;
        let call = self.call_prelude(sym!("__hostOpen"), Vec::new())?;
        let call = self.stabilise(call)?;
        for (argument, is_mutable) in arguments.into_iter().zip(mutability) {
            self.emit_prelude_call(sym!("__hostPass"), vec![call.clone(), argument, is_mutable])?;
        }
        let invoke = if routine.throws { sym!("__hostInvokeThrowing") } else { sym!("__hostInvoke") };
        self.emit_prelude_call(invoke, vec![call.clone(), Operand::temporary(self.int_expr(number))])?;
        let mut value = None;
        if result != Ty::VOID {
            let take = if is_array { sym!("__hostReturnedArray") } else { sym!("__hostReturned") };
            let taken = self.call_prelude(take, vec![call, Operand::of_type(result)])?;
            self.set_returned(Returned::Value(taken.ty));
            value = Some(self.own(taken)?);
        }
        self.emit(StmtKind::Return(value));
        Ok(true)
    }

    /// The type that it returns, or with `true`, the element type of the array that it returns.
    fn host_result_type(&mut self, routine: &'a ast::Proc<'a>) -> Result<(Ty, bool)> {
        let Some(written) = &routine.return_type else { return Ok((Ty::VOID, false)) };
        let ty = self.statically(|this| this.resolve_expr(written))?.ty;
        let (ty, is_array) = match self.ty(ty) {
            Type::Generic(Generic::Array { element, .. }) => (element, true),
            _ => (ty, false),
        };
        if self.is_generic(ty) || self.is_array(ty) || routine.return_intent != ast::Intent::Default {
            let failure =
                self.error(format!("the host's procedure '{}' cannot have this result", routine.name));
            return Err(failure.hint("return a value of a concrete type, or an array written as '[] T'"));
        }
        Ok((ty, is_array))
    }
}
