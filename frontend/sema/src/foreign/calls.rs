//! The body of an `extern proc` that calls C.

use crate::c;
use crate::call::Returned;
use crate::common::*;
use crate::hir::{BinaryOp, Memory};

impl<'a> Sema<'a> {
    pub fn call_c(&mut self, routine: &'a ast::Proc<'a>) -> Result<()> {
        let name = self.c_name(&routine.modifiers, routine.name)?;
        let instance = &mut self.instances[self.frame.function.index()];
        (instance.function.is_inline, instance.function.is_library) = (true, true);
        let (Some(matched), Some(returned @ (Returned::Value(_) | Returned::Ref(..)))) =
            (instance.matched.clone(), instance.returned)
        else {
            return self
                .fail(format!("the extern procedure '{}' needs a concrete result type", routine.name));
        };
        let operands = self.formal_operands(&matched)?;
        if let ("sizeof", [only]) = (name.as_str(), &operands[..]) {
            let size = Operand::temporary(self.node(ExprKind::SizeOf(only.ty), Ty::INT));
            return self.return_from_c(size, returned.ty());
        }
        let formals = routine.formals.unwrap_or_default();
        let (mut params, mut args, mut fixed) = (Vec::new(), Vec::new(), matched.slots.len());
        for (position, (slot, operand)) in matched.slots.iter().zip(operands).enumerate() {
            let formal = slot.formal.map(|index| &formals[index]);
            if formal.is_some_and(|formal| formal.varargs.is_some()) {
                fixed = fixed.min(position);
            }
            let (param, arg) = self.c_argument(routine, formal, slot.pass, operand)?;
            let arg = match (&param, arg) {
                (c::Type::Pointer(_), Some(address)) if self.options.checks.local => {
                    Some(self.checked_as_local(address))
                }
                (_, arg) => arg,
            };
            params.push(param);
            args.extend(arg);
        }
        let ty = returned.ty();
        let result = match returned {
            Returned::Ref(..) => self.c_pointer_to(ty)?,
            _ => self.c_result_type(routine.name, ty)?,
        };
        let key = self.import(name, c::ImportKind::Function { fixed }, params, result.clone());
        let call = |this: &Self, args, ty| this.node(ExprKind::Native(key, args), ty);
        let value = match result {
            _ if matches!(returned, Returned::Ref(..)) => {
                call(self, args, Ty::ADDRESS).wrap(ty, |address| ExprKind::Deref(address, Memory::Any))
            }
            c::Type::Void => {
                self.emit(StmtKind::Expr(call(self, args, ty)));
                return Ok(());
            }
            // C defines only the low byte of the register.
            c::Type::Bool => self.binary_node(
                BinaryOp::Ne,
                call(self, args, Ty::BYTE),
                self.node(ExprKind::Int(0), Ty::BYTE),
            ),
            _ if result.is_aggregate() => {
                let var = self.new_var(sym!("_result"), ty, Access::Mutable);
                self.emit(StmtKind::Init(var, self.node(ExprKind::Zeroed, ty)));
                args.push(self.var_expr(var).wrap(Ty::ADDRESS, ExprKind::AddressOf));
                self.emit(StmtKind::Expr(call(self, args, Ty::VOID)));
                self.moved(var)
            }
            _ => call(self, args, ty),
        };
        self.emit(StmtKind::Return(Some(value)));
        Ok(())
    }

    /// C cannot follow a pointer to another locale.
    fn checked_as_local(&mut self, address: Expr) -> Expr {
        let (ty, location) = (address.ty, self.node(ExprKind::Location, Ty::INT));
        self.node(ExprKind::Native(sym!("locale_require_local"), vec![address, location]), ty)
    }

    fn return_from_c(&mut self, value: Operand<'a>, ty: Ty) -> Result<()> {
        if ty != Ty::VOID {
            let value = self.cast(value, Operand::of_type(ty))?;
            let value = self.expr_of(value)?;
            self.emit(StmtKind::Return(Some(value)));
        }
        Ok(())
    }

    pub(super) fn c_result_type(&mut self, routine: Symbol, ty: Ty) -> Result<c::Type> {
        match self.require_c_type(ty, &format!("the result of '{routine}'"))? {
            c::Type::Array(..) => self.fail(format!("'{routine}' returns an array, which C cannot")),
            result => Ok(result),
        }
    }

    /// An argument's type in C, and what the native routine receives for it.
    fn c_argument(
        &mut self,
        routine: &'a ast::Proc<'a>,
        formal: Option<&'a ast::Formal<'a>>,
        pass: Pass<'a>,
        mut operand: Operand<'a>,
    ) -> Result<(c::Type, Option<Expr>)> {
        let role = match formal.map(|formal| formal.pattern) {
            Some(ast::Pattern::Name(name, _)) => format!("the formal '{name}' of '{}'", routine.name),
            _ => format!("an argument of '{}'", routine.name),
        };
        if operand.is_type() {
            return Ok((c::Type::Name(self.require_c_type(operand.ty, &role)?.into()), None));
        }
        let is_by_ref = matches!(pass, Pass::Ref | Pass::Out | Pass::InOut)
            || formal.map_or(routine.this_intent, |formal| formal.intent) == ast::Intent::ConstRef;
        let takes_text = self.is_text(operand.ty) && formal.is_some_and(|formal| formal.ty.is_none());
        let is_enum = matches!(self.ty(operand.ty), Type::Enum(_));
        let is_converted = self.is_array(operand.ty) || (!is_by_ref && (takes_text || is_enum));
        if is_converted {
            // The fault is the caller's, for passing an array that C cannot see.
            let at_call = |failure: Box<Failure>| Box::new(Failure { climb: 1, ..*failure });
            operand = self.call_prelude(sym!("__toC"), vec![operand]).map_err(at_call)?;
        }
        let ty = operand.ty;
        let by_value = if is_by_ref && !is_converted { None } else { Some(self.require_c_type(ty, &role)?) };
        let (param, is_addressed) = match by_value {
            None | Some(c::Type::Array(..)) => (self.c_pointer_to(ty)?, true),
            Some(c::Type::Void) => return self.fail(format!("{role} has no value to give to C")),
            Some(param) => (param.clone(), param.is_aggregate()),
        };
        if !is_addressed {
            return Ok((param, Some(self.expr_of(operand)?)));
        }
        let mut place = self.place(operand)?;
        if param.is_aggregate() {
            // The value may be on another locale.
            let copy = self.new_var(sym!("_argument"), ty, Access::Mutable);
            self.emit(StmtKind::Init(copy, place));
            place = self.var_expr(copy);
        }
        if pass == Pass::Out {
            self.emit(StmtKind::Store(place.clone(), self.node(ExprKind::Zeroed, ty)));
        }
        Ok((param, Some(place.wrap(Ty::ADDRESS, ExprKind::AddressOf))))
    }
}
