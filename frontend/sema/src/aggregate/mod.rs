//! Records, unions and classes: their declarations and instantiations.

mod construction;
mod default_init;
mod enums;
mod fields;
mod generics;
mod interfaces;
mod new;

use crate::ast_walk::governing_item;
use crate::common::*;
use crate::hir::index_types;

index_types! {
    AggDeclId;
}

#[derive(Default)]
pub struct Aggregates<'a> {
    pub decls: Vec<AggDecl<'a>>,
    list: Vec<Agg<'a>>,
    ids: FxHashMap<(AggDeclId, &'a [Option<GenericArg<'a>>]), AggId>,
    enums: Vec<enums::EnumInfo<'a>>,
    pub interfaces: Vec<interfaces::InterfaceInfo<'a>>,
    implementations: Vec<interfaces::Implementation<'a>>,
    witnesses: Vec<interfaces::Witness>,
    pub constructions: Vec<construction::Construction<'a>>,
    /// The classes that have a number, in its order.
    pub numbered: Vec<AggId>,
    /// The target of the assignment being resolved, which makes a union's field active.
    pub assigned: Option<Span>,
}

#[derive(Clone, Copy)]
enum Lazy<T> {
    Unknown,
    Resolving,
    Known(T),
}

pub struct AggDecl<'a> {
    pub ast: &'a ast::Aggregate<'a>,
    /// Holds its nested types and primary methods.
    pub scope: ScopeId,
    pub outer: ScopeId,
    pub fields: &'a [FieldDecl<'a>],
    pub forwardings: Vec<(&'a ast::Expr<'a>, ast::Limit<'a>)>,
    parent: Lazy<Option<AggId>>,
    generic_fields: Lazy<&'a [GenericField]>,
    default_initializer: Option<ProcId>,
    own_methods: FxHashMap<Symbol, &'a [ProcId]>,
}

#[derive(Clone, Copy)]
pub struct FieldDecl<'a> {
    pub name: Symbol,
    pub kind: ast::VarKind,
    pub ty: Option<&'a ast::Expr<'a>>,
    pub init: Option<&'a ast::Expr<'a>>,
    pub modifiers: &'a ast::Modifiers<'a>,
    pub span: Span,
}

impl FieldDecl<'_> {
    pub fn is_stored(&self) -> bool {
        !matches!(self.kind, ast::VarKind::Param | ast::VarKind::Type)
    }
}

/// A field, perhaps inherited, that a type constructor takes an argument for.
#[derive(Clone, Copy, PartialEq)]
pub struct GenericField {
    pub name: Symbol,
    pub owner: AggDeclId,
    pub index: usize,
}

pub struct Agg<'a> {
    pub decl: AggDeclId,
    /// One for each generic field.
    pub args: &'a [Option<GenericArg<'a>>],
    pub is_generic: bool,
    field_types: Vec<Lazy<Ty>>,
    parent: Option<AggId>,
    /// Where its fields' types are resolved.
    scope: Option<ScopeId>,
}

impl Aggregates<'_> {
    pub fn count(&self) -> usize {
        self.list.len()
    }
}

impl<'a> Sema<'a> {
    pub fn agg(&self, id: AggId) -> &Agg<'a> {
        &self.aggregates.list[id.index()]
    }

    pub fn agg_decl(&self, id: AggDeclId) -> &AggDecl<'a> {
        &self.aggregates.decls[id.index()]
    }

    pub fn decl_of(&self, id: AggId) -> &AggDecl<'a> {
        self.agg_decl(self.agg(id).decl)
    }

    /// An extern union has no active field. It is a record whose fields overlap.
    pub fn is_union(&self, agg: AggId) -> bool {
        self.decl_of(agg).ast.kind == ast::AggregateKind::Union && !self.is_extern_record(agg)
    }

    pub fn is_class(&self, agg: AggId) -> bool {
        self.decl_of(agg).ast.kind == ast::AggregateKind::Class
    }

    pub fn declare_aggregate(&mut self, decl: &'a ast::Aggregate<'a>) -> Result<AggDeclId> {
        if decl.kind == ast::AggregateKind::Class && decl.modifiers.linkage == ast::Linkage::Extern {
            let failure = self.error_at(decl.span, "a class cannot be extern");
            return Err(failure.hint("declare an extern record, and use a 'c_ptr' to it"));
        }
        let id = AggDeclId(self.aggregates.decls.len() as u32);
        let (outer, scope) = (self.scope, self.new_scope(self.scope));
        let fields = self.field_decls(decl)?;
        self.aggregates.decls.push(AggDecl {
            ast: decl,
            scope,
            outer,
            fields,
            forwardings: Vec::new(),
            parent: Lazy::Unknown,
            generic_fields: Lazy::Unknown,
            default_initializer: None,
            own_methods: FxHashMap::default(),
        });
        for member in decl.members {
            match member.kind {
                ast::StmtKind::Var(_) => {}
                ast::StmtKind::Proc(routine) => {
                    self.in_scope(scope, |this| this.declare_proc(routine, Some(id))).map(drop)?
                }
                ast::StmtKind::Forwarding(target, limit) => {
                    self.aggregates.decls[id.index()].forwardings.push((target, limit))
                }
                _ => self.in_scope(scope, |this| this.declare_stmt(member))?,
            }
        }
        Ok(id)
    }

    fn field_decls(&self, decl: &'a ast::Aggregate<'a>) -> Result<&'a [FieldDecl<'a>]> {
        let mut fields: Vec<FieldDecl<'a>> = Vec::new();
        for member in decl.members {
            let ast::StmtKind::Var(vars) = member.kind else { continue };
            for (index, item) in vars.items.iter().enumerate() {
                let source = governing_item(vars.items, index);
                self.add_field_decls(
                    vars,
                    item.pattern,
                    source.ty.as_ref(),
                    source.init.as_ref(),
                    &mut fields,
                )?;
            }
        }
        Ok(self.arena.alloc_slice_copy(&fields))
    }

    fn add_field_decls(
        &self,
        vars: &'a ast::VarDecl<'a>,
        pattern: ast::Pattern<'a>,
        ty: Option<&'a ast::Expr<'a>>,
        init: Option<&'a ast::Expr<'a>>,
        fields: &mut Vec<FieldDecl<'a>>,
    ) -> Result<()> {
        let (name, span) = match pattern {
            ast::Pattern::Name(name, span) => (name, span),
            ast::Pattern::Tuple(parts, span) => {
                return parts.iter().enumerate().try_for_each(|(index, &part)| {
                    let value = ast::Expr { kind: ast::ExprKind::Int(index as u64), span };
                    let args = std::slice::from_ref(self.arena.alloc(ast::Arg { name: None, value }));
                    let element = |callee| {
                        &*self.arena.alloc(ast::Expr {
                            kind: ast::ExprKind::Call { callee, args, square: false },
                            span,
                        })
                    };
                    self.add_field_decls(vars, part, ty.map(element), init.map(element), fields)
                });
            }
        };
        if let Some(earlier) = fields.iter().find(|field| field.name == name) {
            let failure = self.error_at(earlier.span, format!("'{name}' has multiple definitions"));
            return Err(failure.note(Some(span), "redefined here"));
        }
        if matches!(vars.kind, ast::VarKind::Ref | ast::VarKind::ConstRef) {
            return Err(self.error_at(span, "references cannot be members of classes or records"));
        }
        fields.push(FieldDecl { name, kind: vars.kind, ty, init, modifiers: &vars.modifiers, span });
        Ok(())
    }

    pub fn intern_agg(&mut self, decl: AggDeclId, args: &[Option<GenericArg<'a>>]) -> AggId {
        let ids: &FxHashMap<(AggDeclId, &[Option<GenericArg<'a>>]), AggId> = &self.aggregates.ids;
        if let Some(&known) = ids.get(&(decl, args)) {
            return known;
        }
        let args = &*self.arena.alloc_slice_copy(args);
        let is_generic = args.iter().any(|arg| match arg {
            None => true,
            Some(GenericArg::Type(ty)) => self.is_generic(*ty),
            Some(GenericArg::Param(..)) => false,
        });
        let field_types = vec![Lazy::Unknown; self.agg_decl(decl).fields.len()];
        let id = AggId(self.aggregates.list.len() as u32);
        self.aggregates.list.push(Agg { decl, args, is_generic, field_types, parent: None, scope: None });
        self.aggregates.ids.insert((decl, args), id);
        id
    }

    /// The aggregate with no generic field bound.
    pub fn unbound_agg(&mut self, decl: AggDeclId) -> Result<AggId> {
        let count = self.generic_fields(decl)?.len();
        Ok(self.intern_agg(decl, &vec![None; count]))
    }

    /// The type that a declaration's bare name stands for, before defaults apply.
    pub fn declared_type(&mut self, decl: AggDeclId) -> Result<Ty> {
        let agg = self.unbound_agg(decl)?;
        Ok(self.agg_type(agg, Manager::Any))
    }

    /// A record, or a non-nilable class with that manager.
    pub fn agg_type(&mut self, agg: AggId, manager: Manager) -> Ty {
        if self.is_class(agg) {
            self.class_type(Class { manager, ..Class::borrowed(agg) })
        } else {
            self.intern(Type::Record(agg))
        }
    }

    /// `ty` with another aggregate in place of its own.
    pub fn with_agg(&mut self, ty: Ty, agg: AggId) -> Ty {
        match self.as_class(ty) {
            Some(class) => self.class_type(Class { agg: Some(agg), ..class }),
            None => self.intern(Type::Record(agg)),
        }
    }

    /// The parent as the declaration writes it, which may leave generic fields to the child.
    pub fn declared_parent(&mut self, id: AggDeclId) -> Result<Option<AggId>> {
        let decl = self.agg_decl(id);
        let (syntax, outer) = (decl.ast, decl.outer);
        match decl.parent {
            Lazy::Known(parent) => return Ok(parent),
            Lazy::Resolving => {
                return Err(self.error_at(syntax.span, format!("'{}' inherits from itself", syntax.name)));
            }
            Lazy::Unknown => {}
        }
        self.aggregates.decls[id.index()].parent = Lazy::Resolving;
        let parent = self.in_scope(outer, |this| {
            this.at(syntax.span, |this| this.statically(|this| this.find_parent(syntax)))
        });
        self.aggregates.decls[id.index()].parent =
            parent.as_ref().map_or(Lazy::Unknown, |&parent| Lazy::Known(parent));
        parent
    }

    fn find_parent(&mut self, decl: &'a ast::Aggregate<'a>) -> Result<Option<AggId>> {
        let is_class = decl.kind == ast::AggregateKind::Class;
        let mut parent = None;
        for written in decl.parents {
            // The library's interfaces need not be loaded just to learn that a record has no parent.
            if !is_class && self.in_library() {
                continue;
            }
            let ty = self.resolve_type_head(written)?.ty;
            match self.ty(ty) {
                Type::Generic(Generic::Implementing(_)) => {}
                _ if !is_class => {
                    return self.fail("a record cannot inherit; it can only implement interfaces");
                }
                Type::Class(Class { agg: Some(agg), manager: Manager::Any | Manager::Borrowed, .. }) => {
                    if parent.replace(agg).is_some() {
                        return self.fail("a class can have only one parent class");
                    }
                }
                _ => {
                    let name = self.type_name(ty);
                    return self.fail(format!("a class cannot inherit from '{name}'"));
                }
            }
        }
        if is_class && parent.is_none() && !(decl.name == "RootClass" && self.in_library()) {
            let root = self.prelude_type(sym!("RootClass"))?;
            parent = self.agg_of(root);
        }
        Ok(parent)
    }

    pub fn parent_of(&mut self, agg: AggId) -> Result<Option<AggId>> {
        if self.agg(agg).parent.is_some() || !self.is_class(agg) {
            return Ok(self.agg(agg).parent);
        }
        let Some(written) = self.declared_parent(self.agg(agg).decl)? else { return Ok(None) };
        let mut inherited = self.agg(agg).args.iter().copied();
        let args: Vec<_> =
            self.agg(written).args.iter().map(|arg| arg.or_else(|| inherited.next().flatten())).collect();
        let parent = self.intern_agg(self.agg(written).decl, &args);
        self.aggregates.list[agg.index()].parent = Some(parent);
        Ok(Some(parent))
    }

    /// The aggregate, then its parent, and so on.
    pub fn lineage(&mut self, agg: AggId) -> Result<Vec<AggId>> {
        let mut lineage = vec![agg];
        while let Some(parent) = self.parent_of(lineage[lineage.len() - 1])? {
            lineage.push(parent);
        }
        Ok(lineage)
    }

    /// The methods of that name which the type's declaration, or the scope around it, gives it.
    pub fn own_methods(&mut self, id: AggDeclId, name: Symbol) -> &'a [ProcId] {
        let decl = self.agg_decl(id);
        if let Some(&known) = decl.own_methods.get(&name) {
            return known;
        }
        let (type_name, outer) = (decl.ast.name, decl.outer);
        let mut methods = self.scopes[decl.scope.index()].methods.get(&name).cloned().unwrap_or_default();
        let mut secondary = Vec::new();
        // A `use` that cannot be resolved is reported where its own module is checked.
        let _ = self.methods_in(outer, name, false, &mut secondary);
        let secondary = self.methods_open_to(secondary, id);
        methods.extend(secondary.into_iter().filter(|&proc| self.receiver_name(proc) == Some(type_name)));
        let methods = &*self.arena.alloc_slice_copy(&methods);
        self.aggregates.decls[id.index()].own_methods.insert(name, methods);
        methods
    }

    pub fn declares_method(&mut self, agg: AggId, name: Symbol) -> bool {
        !self.own_methods(self.agg(agg).decl, name).is_empty()
    }

    /// Whether this is a library record with a method that the compiler knows to call.
    pub fn has_hook(&mut self, ty: Ty, name: Symbol) -> bool {
        let Type::Record(agg) = self.ty(ty) else { return false };
        self.scopes[self.decl_of(agg).scope.index()].is_library && self.declares_method(agg, name)
    }

    pub fn hook_property(&mut self, receiver: Operand<'a>, name: Symbol) -> Result<Option<Operand<'a>>> {
        if self.has_hook(receiver.ty, name) { self.member(receiver, name).map(Some) } else { Ok(None) }
    }

    /// The type or `param` that `x.name` is for any `x` of this type.
    pub fn static_property(&mut self, ty: Ty, name: Symbol) -> Result<Operand<'a>> {
        if let Some(known) = self.calls.static_properties.get(&(ty, name)) {
            return Ok(known.clone());
        }
        let property = self.without_effects(|this| this.member(this.dummy(ty), name))?;
        let property = if property.is_type() { Operand::of_type(property.ty) } else { property };
        self.calls.static_properties.insert((ty, name), property.clone());
        Ok(property)
    }

    /// The number that an object of exactly this class carries in its header.
    pub fn class_number(&mut self, agg: AggId) -> usize {
        let numbered = &mut self.aggregates.numbered;
        numbered.iter().position(|&known| known == agg).unwrap_or_else(|| {
            numbered.push(agg);
            numbered.len() - 1
        })
    }
}
