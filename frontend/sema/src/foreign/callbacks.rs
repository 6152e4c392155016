//! Procedures that C can call: those given to `c_ptrTo`, and those that are exported.

use crate::c;
use crate::call::Returned;
use crate::common::*;
use crate::hir::Memory;

impl<'a> Sema<'a> {
    /// `c_ptrTo(procedure)`, as a value of the type `pointer`.
    pub fn c_function_pointer(&mut self, procedure: Operand<'a>, pointer: Ty) -> Result<Operand<'a>> {
        let Some(function) = self.captured_function(&procedure) else {
            return self.fail("'c_ptrTo' needs the name of a procedure, not a variable that holds one");
        };
        let (key, adapter) = match self.foreign.callbacks.get(&function) {
            Some(&known) => known,
            None => {
                let name = self.instances[function.index()].function.name.clone();
                let made = self.make_callback(function, name, c::ImportKind::Callback)?;
                self.foreign.callbacks.insert(function, made);
                made
            }
        };
        Ok(Operand::temporary(self.callback_address(key, adapter, pointer)))
    }

    fn callback_address(&self, key: Symbol, adapter: FnId, pointer: Ty) -> Expr {
        self.node(ExprKind::Native(key, vec![self.node(ExprKind::FunctionNumber(adapter), Ty::INT)]), pointer)
    }

    /// Functions that make the exports found since the last time callable. They run when the program
    /// starts. A program with no C code needs none.
    pub fn bind_new_exports(&mut self) -> Result<Vec<FnId>> {
        let mut binders = Vec::new();
        let c::Interface { requirements, imports, .. } = &self.foreign.interface;
        if requirements.is_empty() && imports.iter().all(|import| import.is_standard) {
            return Ok(binders);
        }
        while let Some(info) = self.calls.procs.get(self.foreign.procs_seen) {
            let (proc, routine, scope) = (ProcId(self.foreign.procs_seen as u32), info.ast, info.scope);
            self.foreign.procs_seen += 1;
            if routine.modifiers.linkage != ast::Linkage::Export || !self.is_module_scope(scope) {
                continue;
            }
            let binder =
                self.at(routine.span, |this| this.new_function(format!("<export {}>", routine.name)));
            self.in_scope(scope, |this| {
                this.at(routine.span, |this| this.define_function(binder, |this| this.bind_export(proc)))
            });
            self.check_defined(binder)?;
            let unmentioned = self.new_var(sym!("_export"), Ty::NOTHING, Access::Const);
            self.modules.library_setup.push((unmentioned, binder));
            binders.push(binder);
        }
        Ok(binders)
    }

    fn bind_export(&mut self, proc: ProcId) -> Result<()> {
        let routine = self.proc(proc).ast;
        let (name, value) =
            (self.c_name(&routine.modifiers, routine.name)?, self.capture_proc(routine.name, &[proc])?);
        let Some(function) = self.captured_function(&value) else { return Ok(()) };
        // One that takes strings or arrays is for a host program rather than for C code.
        if self.c_signature(function).is_ok() {
            let (key, adapter) = self.make_callback(function, name, c::ImportKind::Export)?;
            self.emit(StmtKind::Expr(self.callback_address(key, adapter, Ty::ADDRESS)));
        }
        Ok(())
    }

    fn captured_function(&self, value: &Operand<'a>) -> Option<FnId> {
        let Kind::Value(Expr { kind: ExprKind::Int(number @ 1..), .. }, _) = value.kind else { return None };
        Some(self.calls.proc_values.captured.get(number as usize - 1)?.0)
    }

    /// Whether C passes a pointer for each formal.
    fn takes_pointers(&self, function: FnId) -> Vec<bool> {
        let Some(matched) = &self.instances[function.index()].matched else { return Vec::new() };
        let formals = self.proc(matched.proc).ast.formals.unwrap_or_default();
        use ast::Intent::{ConstRef, InOut, Out, Ref};
        formals.iter().map(|formal| matches!(formal.intent, Ref | ConstRef | Out | InOut)).collect()
    }

    fn c_signature(&mut self, function: FnId) -> Result<(Vec<c::Type>, c::Type)> {
        let info = &self.instances[function.index()].function;
        let (name, formals) = (Symbol::intern(&info.name), info.formals.clone());
        let mut params = Vec::new();
        for (formal, is_pointer) in formals.into_iter().zip(self.takes_pointers(function)) {
            let hir::Var { name: formal, ty, .. } = self.vars[formal.index()].var;
            let role = format!("the formal '{formal}' of '{name}'");
            params.push(match is_pointer && !self.is_array(ty) {
                true => self.c_pointer_to(ty)?,
                false => self.require_c_type(ty, &role)?,
            });
            if matches!(params.last(), Some(c::Type::Array(..) | c::Type::Void)) {
                return self.fail(format!("{role} needs a 'ref' intent for C to pass it"));
            }
        }
        let result = match self.returned_by(function)? {
            Returned::Ref(ty, _) => self.c_pointer_to(ty)?,
            returned => self.c_result_type(name, returned.ty())?,
        };
        Ok((params, result))
    }

    /// Gives the import's key and the adapter.
    fn make_callback(&mut self, function: FnId, name: String, kind: c::ImportKind) -> Result<(Symbol, FnId)> {
        let (params, result) = self.c_signature(function)?;
        let adapter = self.new_function(format!("<{name} for C>"));
        self.define_function(adapter, |this| this.adapt(function));
        self.check_defined(adapter)?;
        let key = self.import(name, kind, params, result);
        self.foreign
            .interface
            .imports
            .last_mut()
            .into_iter()
            .for_each(|import| import.adapter = Some(adapter));
        Ok((key, adapter))
    }

    fn adapt(&mut self, function: FnId) -> Result<()> {
        let list = self.new_var(sym!("_addresses"), Ty::ADDRESS, Access::Const);
        self.add_formal(list);
        let behind = |address: Expr, ty| address.wrap(ty, |address| ExprKind::Deref(address, Memory::Any));
        let address = |this: &Self, position| {
            let entry =
                ExprKind::Offset(this.var_expr(list).into(), this.int_expr(position).into(), Ty::ADDRESS);
            behind(this.node(entry, Ty::ADDRESS), Ty::ADDRESS)
        };
        let formals = &self.instances[function.index()].function.formals;
        let argument = |(position, (formal, is_pointer)): (usize, (&VarId, bool))| {
            let address = address(self, position);
            behind(
                if is_pointer { behind(address, Ty::ADDRESS) } else { address },
                self.vars[formal.index()].var.ty,
            )
        };
        let args: Vec<Expr> =
            formals.iter().zip(self.takes_pointers(function)).enumerate().map(argument).collect();
        let result = address(self, args.len());
        // An error cannot pass through C's frames.
        let mut call = self.with_try(true, |this| this.call_expr(function, args))?;
        if call.is_place() {
            call = call.wrap(Ty::ADDRESS, ExprKind::AddressOf);
        }
        self.emit(match call.ty {
            Ty::VOID | Ty::NOTHING => StmtKind::Expr(call),
            ty => StmtKind::Store(behind(result, ty), call),
        });
        Ok(())
    }
}
