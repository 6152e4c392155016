//! Declarations of variables, constants, `param`s, references and type aliases.

use crate::ast_walk::{for_each_name, governing_item, is_name};
use crate::common::*;
use crate::hir::index_types;
use crate::value::VarInfo;
use ast::VarKind;

index_types! {
    DeclId;
}

/// One item of a declaration. At module level it is resolved when something first needs it.
pub struct PendingDecl<'a> {
    pub decl: &'a ast::VarDecl<'a>,
    pub index: usize,
    pub scope: ScopeId,
    state: DeclState,
}

enum DeclState {
    Waiting,
    Resolving,
    /// With the code that still has to take its place among its module's statements.
    Resolved(Vec<Stmt>),
}

pub enum Initializer<'a> {
    Default,
    NoInit,
    Value(Operand<'a>),
}

impl<'a> Sema<'a> {
    /// The first of the declaration's items, whose numbers follow on.
    pub fn new_pending_decls(&mut self, decl: &'a ast::VarDecl<'a>) -> DeclId {
        let first = DeclId(self.decls.len() as u32);
        self.decls.extend((0..decl.items.len()).map(|index| PendingDecl {
            decl,
            index,
            scope: self.scope,
            state: DeclState::Waiting,
        }));
        self.decl_ids.insert((self.scope, decl.items[0].span), first);
        first
    }

    pub(super) fn resolve_variables(
        &mut self,
        decl: &'a ast::VarDecl<'a>,
        rest: ast::Block<'a>,
    ) -> Result<()> {
        let first = self.decl_ids[&(self.scope, decl.items[0].span)];
        for id in (first.0..).take(decl.items.len()).map(DeclId) {
            match std::mem::replace(&mut self.decls[id.index()].state, DeclState::Resolved(Vec::new())) {
                DeclState::Resolved(stmts) => self.frame.out.extend(stmts),
                _ => self.resolve_item(id, rest)?,
            }
            if let (true, Some(module)) =
                (self.is_module_scope(self.scope), self.scopes[self.scope.index()].module)
            {
                let variables = self.decl_variables.remove(&id).unwrap_or_default();
                self.module_mut(module).variables.extend(variables);
            }
        }
        Ok(())
    }

    /// Resolves a declaration ahead of its place, and gives the name's meaning.
    pub fn resolve_on_demand(&mut self, id: DeclId, name: Symbol) -> Result<Entry<'a>> {
        let PendingDecl { decl, scope, .. } = self.decls[id.index()];
        let module = self.scopes[scope.index()].module.filter(|_| self.is_module_scope(scope));
        let is_static = matches!(decl.kind, VarKind::Param | VarKind::Type)
            || decl.modifiers.linkage == ast::Linkage::Extern;
        let is_early = match module {
            Some(module) => {
                self.module(module).initializer == self.frame.function
                    && self.scopes[self.scope.index()].module == Some(module)
                    && !self.in_library()
                    && self.frame.discarding == 0
            }
            None => true,
        };
        let defined = decl.items[self.decls[id.index()].index].span;
        if !matches!(self.decls[id.index()].state, DeclState::Waiting) || (is_early && !is_static) {
            return Err(self.used_before_defined(name, defined, module.is_some() && !is_early && !is_static));
        }
        self.in_scope(scope, |this| match module {
            Some(_) if this.in_library() => this.resolve_library_item(id, name),
            Some(module) => {
                let body = this.module(module).body;
                let position = body
                    .iter()
                    .position(|stmt| matches!(stmt.kind, ast::StmtKind::Var(own) if std::ptr::eq(own, decl)));
                let rest = position.map_or(&[][..], |position| &body[position + 1..]);
                let (stmts, frame) = this.in_frame(this.module(module).initializer, |this| {
                    this.block(|this| this.resolve_item(id, rest))
                });
                this.frame.warnings.extend(frame.warnings);
                this.decls[id.index()].state = DeclState::Resolved(stmts?);
                Ok(())
            }
            None => {
                let stmts = this.block(|this| this.resolve_item(id, &[]))?;
                this.decls[id.index()].state = DeclState::Resolved(stmts);
                Ok(())
            }
        })?;
        Ok(self.scopes[scope.index()].names[&name].entry.clone())
    }

    /// A library variable has a function of its own, which runs if the program mentions the variable.
    fn resolve_library_item(&mut self, id: DeclId, name: Symbol) -> Result<()> {
        let function = self.new_function(format!("<initialize {name}>"));
        self.define_function(function, |this| this.resolve_item(id, &[]));
        self.check_defined(function)?;
        let variables = self.decl_variables.remove(&id).unwrap_or_default();
        self.modules.library_setup.extend(variables.into_iter().map(|var| (var, function)));
        Ok(())
    }

    fn resolve_item(&mut self, id: DeclId, rest: ast::Block<'a>) -> Result<()> {
        let PendingDecl { decl, index, .. } = self.decls[id.index()];
        self.decls[id.index()].state = DeclState::Resolving;
        let first_new = self.vars.len();
        let outcome = self.at(decl.items[index].span, |this| this.resolve_item_parts(id, rest));
        self.decls[id.index()].state =
            if outcome.is_ok() { DeclState::Resolved(Vec::new()) } else { DeclState::Waiting };
        if self.is_module_scope(self.scope) {
            let own = self
                .new_globals
                .extract_if(.., |(var, scope)| var.index() >= first_new && *scope == self.scope);
            let own = own.map(|(var, _)| var).collect();
            self.decl_variables.insert(id, own);
        }
        outcome
    }

    fn resolve_item_parts(&mut self, id: DeclId, rest: ast::Block<'a>) -> Result<()> {
        let PendingDecl { decl, index, .. } = self.decls[id.index()];
        let (pattern, source) = (decl.items[index].pattern, governing_item(decl.items, index));
        if decl.modifiers.linkage == ast::Linkage::Extern {
            return self.resolve_extern_item(decl, pattern, source);
        }
        if decl.modifiers.attribute("functionStatic").is_some() {
            return self.unsupported("'@functionStatic'");
        }
        if let Some(target) = decl.locale {
            return self.resolve_remote_variable(decl, index, target);
        }
        let leader = self.group_leader(decl, index)?;
        let declared = match (&leader, &source.ty) {
            (Some(leader), Some(_)) if self.has_shape(leader.ty) => Some(self.type_of(leader.clone())?),
            (_, Some(written)) => Some(self.resolve_variable_type(written)?),
            _ => None,
        };
        if let (true, ast::Pattern::Name(name, _)) = (decl.is_config, pattern) {
            return self.resolve_config(decl, name, declared, source.init.as_ref());
        }
        let value = match (leader, &source.init, pattern) {
            (Some(leader), Some(init), _) if self.can_share_value(&leader, init)? => {
                Initializer::Value(leader)
            }
            (_, Some(init), _) => self.resolve_initializer(init)?,
            (_, None, ast::Pattern::Name(name, _)) => {
                match self.split_points_for(decl, index, name, declared.as_ref(), rest)? {
                    Some(points) => return self.declare_split(decl.kind, name, declared, points),
                    None => Initializer::Default,
                }
            }
            (_, None, _) => Initializer::Default,
        };
        self.define_pattern(decl.kind, pattern, declared, value)
    }

    pub fn resolve_variable_type(&mut self, written: &'a ast::Expr<'a>) -> Result<Operand<'a>> {
        let declared = self.resolve_expr(written)?;
        self.at(written.span, |this| this.expect_type(&declared))?;
        self.warn_if_unmarked_generic(written, declared.ty);
        Ok(declared)
    }

    pub fn warn_if_unmarked_generic(&mut self, written: &ast::Expr<'a>, ty: Ty) {
        let mut head = written;
        while let ast::ExprKind::Decorated(_, inner) | ast::ExprKind::Nilable(inner) = head.kind {
            head = inner;
        }
        if let Some(agg) = self.agg_of(ty).filter(|&agg| self.agg(agg).is_generic)
            && is_name(head, self.decl_of(agg).ast.name)
        {
            let name = self.decl_of(agg).ast.name;
            self.at(written.span, |this| {
                this.warn(format!("'{name}' is a generic type; write '{name}(?)' to mark it as one"))
            });
        }
    }

    /// In `var a, b = e`, the variable before this one, if the two share a type or a value.
    fn group_leader(&mut self, decl: &'a ast::VarDecl<'a>, index: usize) -> Result<Option<Operand<'a>>> {
        let previous = index.checked_sub(1).map(|previous| &decl.items[previous]);
        let Some(ast::VarItem { pattern: ast::Pattern::Name(name, _), ty: None, init: None, .. }) = previous
        else {
            return Ok(None);
        };
        if !matches!(decl.kind, VarKind::Var | VarKind::Const) || decl.is_config || *name == "_" {
            return Ok(None);
        }
        Ok(match self.scopes[self.scope.index()].names[name].entry.clone() {
            Entry::Var(var) if self.splits.is_waiting(var) => None,
            entry => Some(self.entry_operand(*name, entry)?),
        })
    }

    fn can_share_value(&mut self, leader: &Operand<'a>, init: &ast::Expr<'a>) -> Result<bool> {
        let is_cell = self.record_has_attribute(leader.ty, "byRef") && !self.is_array(leader.ty);
        Ok(!is_name(init, sym!("noinit")) && !is_cell && !self.copy_changes_source(leader.ty)?)
    }

    pub fn resolve_initializer(&mut self, value: &'a ast::Expr<'a>) -> Result<Initializer<'a>> {
        if is_name(value, sym!("noinit")) {
            Ok(Initializer::NoInit)
        } else {
            self.resolve_expr(value).map(Initializer::Value)
        }
    }

    pub fn define_pattern(
        &mut self,
        kind: VarKind,
        pattern: ast::Pattern<'a>,
        declared: Option<Operand<'a>>,
        value: Initializer<'a>,
    ) -> Result<()> {
        let parts = match pattern {
            ast::Pattern::Name(name, _) => return self.define_name(kind, name, declared, value),
            ast::Pattern::Tuple(parts, _) => parts,
        };
        let mut types =
            declared.map(|declared| self.destructure(declared, parts.len())).transpose()?.map(Vec::into_iter);
        let mut values = match value {
            Initializer::Value(value) => Some(self.destructure(value, parts.len())?.into_iter()),
            _ => None,
        };
        for &part in parts {
            let value =
                values.as_mut().and_then(Iterator::next).map_or(Initializer::Default, Initializer::Value);
            self.define_pattern(kind, part, types.as_mut().and_then(Iterator::next), value)?;
        }
        Ok(())
    }

    /// A variable of the current scope, whose type is not known yet.
    pub fn new_named_var(&mut self, kind: VarKind, name: Symbol) -> VarId {
        let access =
            if matches!(kind, VarKind::Var | VarKind::Ref) { Access::Mutable } else { Access::Const };
        let var = self.new_var(name, Ty::UNKNOWN, access);
        if self.is_module_scope(self.scope) {
            self.vars[var.index()].var.owner = None;
            self.new_globals.push((var, self.scope));
        }
        var
    }

    pub fn define_name(
        &mut self,
        kind: VarKind,
        name: Symbol,
        declared: Option<Operand<'a>>,
        value: Initializer<'a>,
    ) -> Result<()> {
        let entry = match (kind, value) {
            (VarKind::Param | VarKind::Type, value) => {
                Entry::Operand(self.static_value(kind, None, name, declared, value)?)
            }
            (VarKind::Ref | VarKind::ConstRef, Initializer::Value(target)) => {
                let var = self.new_named_var(kind, name);
                self.initialise_reference(var, declared, target)?;
                Entry::Var(var)
            }
            (VarKind::Ref | VarKind::ConstRef, _) => {
                return self.fail(format!("the reference '{name}' must be initialized"));
            }
            (_, Initializer::Value(value)) if name == "_" => return self.emit_discarded(value),
            (VarKind::Const, Initializer::NoInit) => {
                return self
                    .fail(format!("the constant '{name}' cannot be left without a value by 'noinit'"));
            }
            (_, value) => {
                let value = self.first_value(name, declared, value)?;
                let var = self.new_named_var(kind, name);
                self.initialise_variable(var, value)?;
                Entry::Var(var)
            }
        };
        if name != "_" {
            self.bind(name, entry);
        }
        Ok(())
    }

    /// `holder` is the variable for a type's shape, if one is declared already.
    pub fn static_value(
        &mut self,
        kind: VarKind,
        holder: Option<VarId>,
        name: Symbol,
        declared: Option<Operand<'a>>,
        value: Initializer<'a>,
    ) -> Result<Operand<'a>> {
        let value = match (value, &declared) {
            (Initializer::Value(value), _) => value,
            (_, Some(declared)) if kind == VarKind::Param => self.default_param(declared.ty)?,
            _ => return self.fail(format!("'{name}' is not initialized and has no type")),
        };
        if kind == VarKind::Type {
            let ty = self.expect_type(&value)?;
            let Some(shape) = self.shape_of(value)? else { return Ok(Operand::of_type(ty)) };
            let (var, shape) =
                (holder.unwrap_or_else(|| self.new_named_var(VarKind::Const, name)), self.own(shape)?);
            self.initialise_variable(var, shape)?;
            self.note_alias(var);
            return self.with_shape(ty, self.var_operand(var));
        }
        let value = match declared {
            Some(declared) if value.constant().is_some() => {
                let ty = self
                    .instantiate(declared.ty, value.ty)?
                    .ok_or_else(|| self.cannot_convert(value.ty, declared.ty))?;
                self.convert(value, ty)?
            }
            _ => value,
        };
        if value.constant().is_none() || value.ty == Ty::VOID {
            return self
                .fail(format!("the param '{name}' is initialized with something that is not a param"));
        }
        Ok(value)
    }

    pub fn default_param(&mut self, ty: Ty) -> Result<Operand<'a>> {
        let value = match self.ty(ty) {
            Type::Enum(_) => Const::Enum(0),
            Type::Nothing => Const::None,
            kind if kind.is_numeric_or_bool() => Const::Int(0).cast(Type::Int(64), kind),
            _ if self.is_text(ty) => Const::Text(&[]),
            _ => {
                let name = self.type_name(ty);
                return self.fail(format!("a param cannot have the type '{name}'"));
            }
        };
        Ok(Operand::param(ty, value))
    }

    pub fn initialise_reference(
        &mut self,
        var: VarId,
        declared: Option<Operand<'a>>,
        target: Operand<'a>,
    ) -> Result<()> {
        let (name, wants_change) =
            (self.vars[var.index()].var.name, self.vars[var.index()].access == Access::Mutable);
        if let Some(declared) = declared
            && !self.is_instance(target.ty, declared.ty)?
            && !(self.is_array(declared.ty) && self.is_array(target.ty))
        {
            let (from, to) = (self.type_name(target.ty), self.type_name(declared.ty));
            return self.fail(format!("the reference '{name}' to '{to}' cannot refer to a '{from}'"));
        }
        let mut target = target;
        if !wants_change {
            self.prefer_const_ref(&mut target)?;
        }
        let is_value =
            self.passes_by_value(target.ty) && !self.holds_refs(target.ty) && !self.is_iterator(target.ty);
        let is_element = matches!(&target.kind, Kind::Value(Expr { kind: ExprKind::Call { call, .. }, .. }, _) if self.instances[call.callee.index()].is_aliasing)
            && !self.is_array(target.ty);
        match target.access() {
            // As in chpl, a `ref` may name an element of a constant array, so long as nothing changes it.
            Access::Const if is_element => self.vars[var.index()].access = Access::Const,
            Access::Const if wants_change => {
                return self
                    .mutable_place(target, &format!("set the non-const reference '{name}' to"))
                    .map(drop);
            }
            Access::Temporary if wants_change && is_value && !self.in_library() => {
                return self
                    .mutable_place(target, &format!("set the non-const reference '{name}' to"))
                    .map(drop);
            }
            _ => {}
        }
        let mut target = self.expr_of(target)?;
        if wants_change {
            self.prefer_ref(&mut target, false)?;
        }
        let root = self.root_variable(&target);
        root.into_iter().for_each(|root| self.note_alias(root));
        self.vars[var.index()].alias_of = root;
        if !target.is_place() {
            // A new value, such as a slice, lives as long as the reference to it.
            self.note_alias(var);
            return self.initialise_variable(var, target);
        }
        let info = &mut self.vars[var.index()].var;
        (info.is_ref, info.is_fixed, info.ty) = (true, false, target.ty);
        self.emit(StmtKind::Init(var, target));
        Ok(())
    }

    pub fn check_variable_value(&mut self, name: Symbol, value: &Operand<'a>) -> Result<()> {
        match value.kind {
            Kind::Type(_) => Err(self
                .error(format!("the variable '{name}' cannot be initialized with a type"))
                .hint("declare a type alias with 'type'")),
            _ if value.ty == Ty::NIL => Err(self
                .error(format!("cannot infer the type of '{name}' from nil"))
                .hint("give it a nilable class type")),
            _ => Ok(()),
        }
    }

    /// What a variable or field starts as.
    pub fn first_value(
        &mut self,
        name: Symbol,
        declared: Option<Operand<'a>>,
        value: Initializer<'a>,
    ) -> Result<Expr> {
        match (declared, value) {
            (Some(declared), _) if declared.ty == Ty::VOID => {
                self.fail(format!("'{name}' cannot have the type 'void'"))
            }
            (Some(declared), Initializer::Value(value)) => self.typed_initial_value(declared, value),
            (None, Initializer::Value(value)) => {
                self.check_variable_value(name, &value)?;
                let value =
                    if value.is_place() && !self.in_library() { self.read_sync(value)? } else { value };
                self.initial_value(value)
            }
            (Some(declared), Initializer::Default) => self.default_value(declared),
            (Some(declared), Initializer::NoInit) if self.has_hook(declared.ty, sym!("__noinit")) => {
                let value = self.call_method(declared, sym!("__noinit"), Vec::new())?;
                self.expr_of(value)
            }
            (Some(declared), Initializer::NoInit)
                if self.is_trivial(declared.ty)? && !self.is_generic(declared.ty) =>
            {
                Ok(self.node(ExprKind::Zeroed, declared.ty))
            }
            (Some(_), Initializer::NoInit) => self.fail("'noinit' applies only to arrays and to plain data"),
            (None, _) => self.fail(format!("the variable '{name}' is not initialized and has no type")),
        }
    }

    pub fn initialise_variable(&mut self, var: VarId, value: Expr) -> Result<()> {
        let known = &self.vars[var.index()].var;
        if known.ty != Ty::UNKNOWN && known.ty != value.ty {
            let (name, known) = (known.name, known.ty);
            let (first, second) = (self.type_name(known), self.type_name(value.ty));
            return self
                .fail(format!("'{name}' is initialized with different types: '{first}' and '{second}'"));
        }
        self.set_owned_type(var, value.ty)?;
        let ty = value.ty;
        self.emit(StmtKind::Init(var, value));
        let info = &self.vars[var.index()];
        if info.var.owner.is_none()
            && info.access == Access::Const
            && self.has_hook(ty, sym!("__becomeConstant"))
        {
            self.emit_method_call(&self.var_operand(var), sym!("__becomeConstant"), Vec::new())?;
        }
        Ok(())
    }

    /// Keeps a value to the end of the block that holds the current statement.
    pub fn block_variable(&mut self, value: Expr) -> Result<Operand<'a>> {
        let var = self.new_named_var(VarKind::Const, sym!("_kept"));
        self.frame.hoisted.push(Stmt { kind: StmtKind::Declare(var), span: self.span });
        self.initialise_variable(var, value)?;
        self.note_alias(var);
        Ok(self.var_operand(var))
    }

    /// A flag that is set once a module-level variable has its value, unless the zeros that it holds
    /// until then are a proper value. Overrides are resolved last, so only a check at run time can
    /// tell whether one runs too early.
    pub fn ready_flag(&mut self, var: VarId) -> Result<Option<VarId>> {
        let VarInfo { var: hir::Var { ty, owner, is_ref, .. }, ready_flag, .. } = self.vars[var.index()];
        if !self.calls.is_finding_overrides || owner.is_some() || self.in_library() {
            return Ok(None);
        }
        if ready_flag.is_some() || (!is_ref && self.is_zero_default(ty)?) {
            return Ok(ready_flag);
        }
        let Some(module) = self.modules.list.iter().find(|module| module.variables.contains(&var)) else {
            return Ok(None);
        };
        let initializer = module.initializer.index();
        let is_init = |stmt: &Stmt| matches!(stmt.kind, StmtKind::Init(own, _) if own == var);
        let Some(position) = self.instances[initializer].function.body.iter().position(is_init) else {
            return Ok(None);
        };
        let flag = self.new_var(sym!("_ready"), Ty::BOOL, Access::Const);
        self.vars[flag.index()].var.owner = None;
        self.vars[var.index()].ready_flag = Some(flag);
        let set = Stmt { kind: StmtKind::Init(flag, self.node(ExprKind::Int(1), Ty::BOOL)), span: self.span };
        self.instances[initializer].function.body.insert(position + 1, set);
        Ok(Some(flag))
    }
}

pub fn declares(stmt: &ast::Stmt<'_>, name: Symbol) -> bool {
    let ast::StmtKind::Var(decl) = stmt.kind else { return false };
    let mut found = false;
    decl.items.iter().for_each(|item| for_each_name(item.pattern, &mut |own, _| found |= own == name));
    found
}
