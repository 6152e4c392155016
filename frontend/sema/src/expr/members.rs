//! `base.name` and `base.name(...)`.

use crate::call::{CallSite, Form};
use crate::common::*;
use crate::scope::Found;

impl<'a> Sema<'a> {
    /// The entry of `this` or of a variable number of arguments, which have members but are not plain values.
    fn special_base(&mut self, base: &'a ast::Expr<'a>) -> Result<Option<Entry<'a>>> {
        let ast::ExprKind::Name(name) = base.kind else { return Ok(None) };
        Ok(match self.lookup(name)? {
            Some(Found::Declared(binding)) => {
                Some(binding.entry).filter(|entry| matches!(entry, Entry::Constructing(_) | Entry::Pack(_)))
            }
            _ => None,
        })
    }

    pub fn resolve_dot(&mut self, base: &'a ast::Expr<'a>, name: Symbol) -> Result<Operand<'a>> {
        match self.special_base(base)? {
            Some(Entry::Pack(pack)) if name == "size" => return Ok(Operand::int(pack.len())),
            Some(receiver @ Entry::Constructing(_)) => return self.receiver_member(receiver, name),
            _ => {}
        }
        let mut receiver = self.resolve_path(base)?;
        if let Some(agg) = self.agg_of(receiver.ty).filter(|_| receiver.is_type())
            && self.find_field(agg, name)?.is_some()
        {
            receiver.ty = self.with_defaults(receiver.ty)?;
        }
        self.member(receiver, name)
    }

    pub fn resolve_member_call(
        &mut self,
        base: &'a ast::Expr<'a>,
        name: Symbol,
        args: &'a [ast::Arg<'a>],
    ) -> Result<Operand<'a>> {
        if let Some(Entry::Constructing(id)) = self.special_base(base)?
            && let Some(member) = self.constructed_member(id, name)?
        {
            let actuals = self.resolve_actuals(args)?;
            return self.apply(member, actuals);
        }
        if name == "deinit" && !self.in_library() {
            return self.fail("deinit() cannot be called directly");
        }
        let is_super =
            matches!(base.kind, ast::ExprKind::Name(last) | ast::ExprKind::Dot(_, last) if last == "super");
        if is_super && name == "postinit" {
            return self.call_super_postinit().map(|()| Operand::void());
        }
        let receiver = self.resolve_path(base)?;
        let actuals = self.resolve_actuals(args)?;
        if is_super && !self.is_property(receiver.ty, name)? {
            return self.call_site_as_method(CallSite {
                is_direct: true,
                ..CallSite::method(name, receiver, actuals, Form::Call)
            });
        }
        self.call_member(receiver, name, actuals)
    }

    pub fn call_member(
        &mut self,
        receiver: Operand<'a>,
        name: Symbol,
        actuals: Vec<Actual<'a>>,
    ) -> Result<Operand<'a>> {
        if let Kind::Module(module) = receiver.kind {
            let binding = self.module_member(module, name)?;
            return match binding.entry {
                Entry::Procs(procs) if procs.iter().any(|&proc| self.proc(proc).ast.formals.is_some()) => {
                    self.call_among(CallSite::function(name, actuals, Form::Call), &procs)
                }
                entry => {
                    let callee = self.entry_operand(name, entry)?;
                    self.apply(callee, actuals)
                }
            };
        }
        if let (Some(class), "borrow", true) = (self.as_class(receiver.ty), name.as_str(), actuals.is_empty())
        {
            let ty = self.class_type(Class { manager: Manager::Borrowed, ..class });
            return if receiver.is_type() { Ok(Operand::of_type(ty)) } else { self.convert(receiver, ty) };
        }
        if name == "this" {
            return self.apply(receiver, actuals);
        }
        if self.is_property(receiver.ty, name)? {
            let callee = self.member(receiver, name)?;
            return self.apply(callee, actuals);
        }
        self.call_site_as_method(CallSite::method(name, receiver, actuals, Form::Call))
    }

    /// Whether a type has a field, nested type or built-in member of that name.
    pub fn has_data_member(&mut self, ty: Ty, name: Symbol) -> Result<bool> {
        if let Some(agg) = self.agg_of(ty) {
            return Ok(self.find_field(agg, name)?.is_some() || self.nested_entry(agg, name)?.is_some());
        }
        Ok(match self.ty(ty) {
            Type::Tuple(_) => name == "size",
            Type::Complex(_) => name == "re" || name == "im",
            Type::Pointer(_) | Type::CPointer(..) => name == "eltType",
            _ => false,
        })
    }

    /// Whether `x.name(...)` applies the arguments to `x.name`, rather than call a method with them.
    pub fn is_property(&mut self, ty: Ty, name: Symbol) -> Result<bool> {
        if name == "type" || self.has_data_member(ty, name)? {
            return Ok(true);
        }
        let methods = self.methods_for(ty, name, true)?;
        // The library keeps older forms with parentheses beside some of its properties.
        let is_parenless = |proc: &ProcId| self.proc(*proc).ast.formals.is_none();
        Ok(methods
            .iter()
            .filter(|proc| is_parenless(proc))
            .any(|&proc| !self.is_library_proc(proc) || methods.iter().all(is_parenless)))
    }

    fn nested_entry(&mut self, agg: AggId, name: Symbol) -> Result<Option<Entry<'a>>> {
        let scopes =
            self.lineage(agg)?.into_iter().map(|owner| &self.scopes[self.decl_of(owner).scope.index()]);
        Ok(scopes.into_iter().find_map(|scope| scope.names.get(&name)).map(|binding| binding.entry.clone()))
    }

    pub fn member(&mut self, receiver: Operand<'a>, name: Symbol) -> Result<Operand<'a>> {
        if let Kind::Module(module) = receiver.kind {
            let binding = self.module_member(module, name)?;
            self.check_deprecation(name, binding.modifiers);
            return self.entry_operand(name, binding.entry);
        }
        if name == "type" {
            return self.type_of(receiver);
        }
        if name == "super" {
            return self.as_parent(receiver);
        }
        if let Some(agg) = self.agg_of(receiver.ty) {
            if let Some((owner, index)) = self.find_field(agg, name)? {
                return self.field(receiver, owner, index);
            }
            if let Some(entry) = self.nested_entry(agg, name)? {
                return self.entry_operand(name, entry);
            }
        }
        if let Some(member) = self.builtin_member(&receiver, name)? {
            return Ok(member);
        }
        let (site, tried) =
            match self.try_method(CallSite::method(name, receiver, Vec::new(), Form::Parenless))? {
                Ok(result) => return Ok(result),
                Err(failed) => failed,
            };
        let receiver = site.actuals[0].operand.clone();
        if name == "locale" && !receiver.is_type() {
            return self.call_prelude(sym!("__localeOf"), vec![receiver]);
        }
        // What any value of a type would answer at compile time, the type answers too.
        if receiver.is_type() && !self.is_generic(receiver.ty) && !tried.is_empty() {
            let answer = self.speculate(|this| this.static_property(receiver.ty, name))?;
            if let Some(answer) = answer.filter(|answer| !matches!(answer.kind, Kind::Value(..))) {
                return Ok(answer);
            }
        }
        if self.has_hook(receiver.ty, sym!("__read")) && !receiver.is_type() && tried.is_empty() {
            let value = self.read_sync(receiver)?;
            return self.member(value, name);
        }
        Err(self.unresolved(&site, &tried))
    }

    fn builtin_member(&mut self, receiver: &Operand<'a>, name: Symbol) -> Result<Option<Operand<'a>>> {
        Ok(match (self.ty(receiver.ty), name.as_str()) {
            (Type::Tuple(elements), "size") => Some(Operand::int(elements.len())),
            (Type::Pointer(element) | Type::CPointer(element, _), "eltType") => {
                Some(Operand::of_type(element))
            }
            (Type::Proc(signature), "retType") => Some(Operand::of_type(signature.result)),
            (Type::Proc(signature), "argTypes") => {
                let types: Vec<Ty> = signature.formals.iter().map(|formal| formal.2).collect();
                Some(Operand::of_type(if types.is_empty() { Ty::VOID } else { self.tuple_type(&types) }))
            }
            (Type::Enum(id), _) if receiver.is_type() => self.enum_constant(id, name),
            (Type::Complex(bits), part @ ("re" | "im")) if !receiver.is_type() => {
                let (ty, index) = (self.intern(Type::Real(bits / 2)), usize::from(part == "im"));
                Some(match receiver.constant() {
                    Some(Const::Complex(re, im)) => Operand::param(ty, Const::Real([re, im][index])),
                    _ => Operand::value(self.borrow(receiver.clone())?.field(index, ty), receiver.access()),
                })
            }
            (_, "size") => receiver.as_text().map(|text| Operand::int(self.text_size(receiver.ty, text))),
            (_, "numBytes") => receiver.as_text().map(|text| Operand::int(text.len())),
            _ => None,
        })
    }
}
