//! What a reference or a borrow may point into.

use crate::common::*;

/// Something that must stay alive for a reference or a borrow to be good.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Source {
    Global(VarId),
    /// What a formal that is passed by reference names, and whatever that owns.
    Formal(VarId),
    /// Whatever a formal's value borrows from.
    Lent(VarId),
    /// A variable, or else a temporary, that ends with a block at this depth.
    Local {
        var: Option<VarId>,
        depth: u32,
    },
}

/// Which kinds of class value a type has in it.
#[derive(Clone, Copy, Default)]
pub struct Holdings {
    pub borrows: bool,
    pub owners: bool,
}

impl Sema<'_> {
    pub(super) fn holdings(&mut self, ty: Ty) -> Holdings {
        let parts: Vec<Ty> = match self.ty(ty) {
            Type::Class(class) => {
                return Holdings { borrows: class.manager == Manager::Borrowed, owners: class.is_managed() };
            }
            Type::Tuple(_) | Type::Record(_) if let Some(&known) = self.checked.holdings.get(&ty) => {
                return known;
            }
            Type::Tuple(elements) => elements.to_vec(),
            // The library's records are known by what they were given to hold.
            Type::Record(agg) if self.scopes[self.decl_of(agg).scope.index()].is_library => {
                let held = |arg: &Option<GenericArg<'_>>| {
                    if let Some(GenericArg::Type(ty)) = arg { Some(*ty) } else { None }
                };
                self.agg(agg).args.iter().filter_map(held).collect()
            }
            Type::Record(agg) => {
                self.stored_fields(agg).filter_map(|index| self.field_type(agg, index).ok()).collect()
            }
            _ => return Holdings::default(),
        };
        let mut all = Holdings::default();
        self.checked.holdings.insert(ty, all);
        for part in parts {
            let part = self.holdings(part);
            all = Holdings { borrows: all.borrows || part.borrows, owners: all.owners || part.owners };
        }
        self.checked.holdings.insert(ty, all);
        all
    }
}

/// What is known of one function's variables. It only grows, until it settles.
pub struct Tracker<'s, 'a> {
    pub sema: &'s mut Sema<'a>,
    pub function: FnId,
    /// How deep the block of each local is. Formals that own their values are at 0.
    pub depths: FxHashMap<VarId, u32>,
    /// What each reference or array view points into.
    pub referents: FxHashMap<VarId, Vec<Source>>,
    /// What the borrows in each variable's value point into.
    pub borrowed: FxHashMap<VarId, Vec<Source>>,
    /// The depth of the current statement's temporaries.
    pub temporaries: u32,
}

impl Tracker<'_, '_> {
    pub fn is_formal(&self, var: VarId) -> bool {
        self.sema.instances[self.function.index()].function.formals.contains(&var)
    }

    fn temporary(&self) -> Vec<Source> {
        vec![Source::Local { var: None, depth: self.temporaries }]
    }

    /// What the storage of a place belongs to. Empty where that is unknown.
    pub fn storage(&mut self, place: &Expr) -> Vec<Source> {
        match &place.kind {
            &ExprKind::Var(var) => {
                let info = &self.sema.vars[var.index()].var;
                match (self.referents.get(&var), self.depths.get(&var)) {
                    (Some(referents), _) => referents.clone(),
                    _ if info.owner.is_none() => vec![Source::Global(var)],
                    _ if info.is_ref => Vec::from_iter(self.is_formal(var).then_some(Source::Formal(var))),
                    (_, depth) => Vec::from_iter(depth.map(|&depth| Source::Local { var: Some(var), depth })),
                }
            }
            ExprKind::Field(inner, _)
            | ExprKind::Element(inner, _)
            | ExprKind::Reinterpret(inner)
            | ExprKind::After(_, inner) => self.storage(inner),
            ExprKind::Deref(object, hir::Memory::Object) => self.object(object),
            ExprKind::Temp(value) if self.is_view(value) => self.storage(value),
            ExprKind::Temp(_) => self.temporary(),
            ExprKind::If { then, otherwise, is_place: true, .. } => {
                [self.storage(then), self.storage(otherwise)].concat()
            }
            ExprKind::Call { call, is_place } if *is_place || self.is_view(place) => self.result(call, true),
            _ => Vec::new(),
        }
    }

    pub fn is_view(&self, value: &Expr) -> bool {
        match &value.kind {
            ExprKind::After(_, inner) => self.is_view(inner),
            ExprKind::Call { call, .. } => {
                self.sema.is_array(value.ty) && self.sema.instances[call.callee.index()].is_aliasing
            }
            _ => false,
        }
    }

    /// What keeps the object of a class value alive.
    fn object(&mut self, value: &Expr) -> Vec<Source> {
        match self.sema.as_class(value.ty) {
            Some(class) if class.is_managed() => self.storage(value),
            _ => self.borrows(value),
        }
    }

    /// What the borrows in a value point into.
    pub fn borrows(&mut self, value: &Expr) -> Vec<Source> {
        if !self.sema.holdings(value.ty).borrows {
            return Vec::new();
        }
        match &value.kind {
            &(ExprKind::Var(var) | ExprKind::Move(var)) => {
                let mut sources = self.borrowed.get(&var).cloned().unwrap_or_default();
                sources.extend(self.is_formal(var).then_some(Source::Lent(var)));
                sources
            }
            ExprKind::Reinterpret(inner) => self.object(inner),
            ExprKind::Field(inner, _) if let ExprKind::Deref(object, _) = &inner.kind => self.borrows(object),
            ExprKind::Field(inner, _)
            | ExprKind::Element(inner, _)
            | ExprKind::Copy(inner)
            | ExprKind::Temp(inner)
            | ExprKind::After(_, inner) => self.borrows(inner),
            ExprKind::Struct(items) => items.iter().flat_map(|item| self.borrows(item)).collect(),
            ExprKind::If { then, otherwise, .. } => [self.borrows(then), self.borrows(otherwise)].concat(),
            ExprKind::Call { call, .. } => self.result(call, false),
            _ => Vec::new(),
        }
    }

    /// What a call's result, or each thing that it yields, points into: as a `place`, or through its borrows.
    pub fn result(&mut self, call: &hir::Call, as_place: bool) -> Vec<Source> {
        let callee = self.sema.instances[call.callee.index()].dispatches.unwrap_or(call.callee);
        let instance = &self.sema.instances[callee.index()];
        if instance.function.is_library {
            let is_aliasing = instance.is_aliasing;
            let is_method = self.sema.proc_of(callee).is_some_and(|proc| self.sema.is_method(proc));
            return match call.args.first() {
                Some(first) if as_place && is_aliasing => self.storage(first),
                Some(first) if !as_place && (is_method || is_aliasing) => self.borrows(first),
                _ => Vec::new(),
            };
        }
        if instance.function.returns_ref && !as_place {
            return Vec::new();
        }
        let formals = instance.function.formals.clone();
        let argument = |formal| call.args.get(formals.iter().position(|&own| own == formal)?);
        let mut sources = Vec::new();
        for source in self.sema.result_sources(callee) {
            match source {
                Source::Formal(formal) => {
                    sources.extend(argument(formal).into_iter().flat_map(|arg| self.storage(arg)))
                }
                Source::Lent(formal) => {
                    sources.extend(argument(formal).into_iter().flat_map(|arg| self.borrows(arg)))
                }
                Source::Global(_) => sources.push(source),
                Source::Local { .. } => sources.extend(self.temporary()),
            }
        }
        sources
    }
}
