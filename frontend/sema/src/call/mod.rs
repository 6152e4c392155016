//! Calls: finding the routines that a name may mean, choosing one, and instantiating it.

mod arguments;
mod body;
mod candidates;
mod dispatch;
mod first_class;
mod instance;
mod limits;
mod matching;
mod overload_index;
mod queries;
mod ranking;
mod unresolved;

use std::rc::Rc;

pub use first_class::bodiless_proc;
pub use instance::{Instance, Returned, State};
pub use matching::{ArgKey, Genericity, Match, Mismatch, Slot};

use crate::aggregate::AggDeclId;
use crate::common::*;
use crate::hir::index_types;
use crate::scope::Binding;

index_types! {
    /// A routine as it is declared, before instantiation.
    ProcId;
}

pub struct ProcInfo<'a> {
    pub ast: &'a ast::Proc<'a>,
    pub scope: ScopeId,
    /// The type in whose body it is declared.
    pub owner: Option<AggDeclId>,
    /// The routine in whose body it is declared.
    enclosing: FnId,
    receiver: Option<Ty>,
    /// How many of its instantiations are being resolved.
    under_way: u32,
}

type Matched<'a> = std::result::Result<Rc<Match<'a>>, Mismatch>;

#[derive(Default)]
pub struct Calls<'a> {
    pub procs: Vec<ProcInfo<'a>>,
    matches: FxHashMap<(ProcId, Vec<ArgKey<'a>>), Matched<'a>>,
    /// Matches under way, so that a `where` clause that needs itself fails rather than loops.
    matching: FxHashSet<(ProcId, Vec<ArgKey<'a>>)>,
    overload_indexes: overload_index::OverloadIndexes,
    instances: FxHashMap<instance::InstanceKey<'a>, Vec<FnId>>,
    failed: Vec<FnId>,
    descent: limits::Descent,
    /// Its place on the stack.
    outermost_expression: Option<usize>,
    /// How many `forwarding` statements are being tried, each within the last.
    forwardings: u32,
    /// For a routine that was chosen for reading, its overloads that return by reference.
    ref_overloads: FxHashMap<(FnId, Access), Rc<Match<'a>>>,
    dispatchers: FxHashMap<FnId, FnId>,
    pub is_finding_overrides: bool,
    pub proc_values: first_class::ProcValues,
    pub static_properties: FxHashMap<(Ty, Symbol), Operand<'a>>,
    /// The operators that user code overloads. For the rest, numbers need no lookup.
    pub user_operators: FxHashSet<Symbol>,
}

#[derive(Clone, Debug)]
pub struct Actual<'a> {
    pub name: Option<Symbol>,
    pub operand: Operand<'a>,
}

impl<'a> From<Operand<'a>> for Actual<'a> {
    fn from(operand: Operand<'a>) -> Self {
        Actual { name: None, operand }
    }
}

/// How an argument reaches a formal, once abstract intents are settled.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Pass<'a> {
    /// The bits, without ownership.
    Value,
    In,
    Ref,
    ConstRef,
    /// `ref` if the routine changes it.
    MaybeRef,
    Out,
    InOut,
    Param(Const<'a>),
    /// With the type of its shape, if it carries one.
    Type(Option<Ty>),
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Form {
    Call,
    Parenless,
    /// The receiver is the type that is asked for.
    Initializer,
}

#[derive(Clone, Debug)]
pub struct CallSite<'a> {
    pub name: Symbol,
    /// The receiver, if there is one, comes first.
    pub actuals: Vec<Actual<'a>>,
    pub has_receiver: bool,
    pub form: Form,
    /// Not dispatched dynamically, as with `super.m()`.
    pub is_direct: bool,
}

impl<'a> CallSite<'a> {
    pub fn function(name: Symbol, actuals: Vec<Actual<'a>>, form: Form) -> Self {
        CallSite { name, actuals, has_receiver: false, form, is_direct: false }
    }

    pub fn method(name: Symbol, receiver: Operand<'a>, mut actuals: Vec<Actual<'a>>, form: Form) -> Self {
        actuals.insert(0, receiver.into());
        CallSite { name, actuals, has_receiver: true, form, is_direct: false }
    }
}

pub fn positional(operands: Vec<Operand<'_>>) -> Vec<Actual<'_>> {
    operands.into_iter().map(Actual::from).collect()
}

/// A written type without its arguments, its manager and its `?`.
fn type_head<'a>(mut written: &'a ast::Expr<'a>) -> &'a ast::Expr<'a> {
    while let ast::ExprKind::Call { callee: inner, .. }
    | ast::ExprKind::Decorated(_, inner)
    | ast::ExprKind::Nilable(inner) = written.kind
    {
        written = inner;
    }
    written
}

pub struct Choice<'a> {
    pub chosen: Rc<Match<'a>>,
    pub ref_overload: Option<Rc<Match<'a>>>,
    /// Where `chosen` returns a value, the overload that returns by `const ref`.
    pub const_ref_overload: Option<Rc<Match<'a>>>,
}

impl Choice<'_> {
    pub fn is_promoted(&self) -> bool {
        self.chosen.is_promoted()
    }
}

impl<'a> Sema<'a> {
    pub fn proc(&self, id: ProcId) -> &ProcInfo<'a> {
        &self.calls.procs[id.index()]
    }

    pub fn new_proc(
        &mut self,
        routine: &'a ast::Proc<'a>,
        scope: ScopeId,
        owner: Option<AggDeclId>,
    ) -> ProcId {
        self.calls.procs.push(ProcInfo {
            ast: routine,
            scope,
            owner,
            enclosing: self.frame.function,
            receiver: None,
            under_way: 0,
        });
        ProcId(self.calls.procs.len() as u32 - 1)
    }

    pub fn declare_proc(&mut self, routine: &'a ast::Proc<'a>, owner: Option<AggDeclId>) -> Result<ProcId> {
        let id = self.new_proc(routine, self.scope, owner);
        if self.is_method(id) {
            self.scopes[self.scope.index()].methods.entry(routine.name).or_default().push(id);
            self.note_declaration(routine.name);
            return Ok(id);
        }
        if routine.kind == ast::ProcKind::Operator && !self.in_library() {
            self.calls.user_operators.insert(routine.name);
            // One that is written on a type also comes with that type's name, as a method does.
            if routine.receiver.is_some() {
                self.scopes[self.scope.index()].methods.entry(routine.name).or_default().push(id);
            }
        }
        // An operator that is declared in a type is found beside the type.
        let scope = owner.map_or(self.scope, |owner| self.agg_decl(owner).outer);
        let binding = Binding { entry: Entry::Procs(vec![id]), span: routine.span, modifiers: None };
        self.in_scope(scope, |this| this.declare(routine.name, binding))?;
        Ok(id)
    }

    pub fn is_method(&self, id: ProcId) -> bool {
        let info = self.proc(id);
        info.ast.kind != ast::ProcKind::Operator && (info.owner.is_some() || info.ast.receiver.is_some())
    }

    pub fn proc_has_attribute(&self, id: ProcId, name: &str) -> bool {
        self.proc(id).ast.modifiers.attribute(name).is_some()
    }

    pub fn is_library_proc(&self, id: ProcId) -> bool {
        self.scopes[self.proc(id).scope.index()].is_library
    }

    /// The name of the type that a method is written on.
    pub fn receiver_name(&self, id: ProcId) -> Option<Symbol> {
        let info = self.proc(id);
        if let Some(owner) = info.owner {
            return Some(self.agg_decl(owner).ast.name);
        }
        match type_head(info.ast.receiver.as_ref()?).kind {
            ast::ExprKind::Name(name) | ast::ExprKind::Dot(_, name) => Some(name),
            _ => None,
        }
    }

    /// The types that a method's `this` may have.
    pub fn receiver_pattern(&mut self, id: ProcId) -> Result<Ty> {
        let info = self.proc(id);
        let (routine, scope) = (info.ast, info.scope);
        let ty = match (info.receiver, info.owner, &routine.receiver) {
            (Some(known), ..) => return Ok(known),
            (_, Some(owner), _) => self.declared_type(owner)?,
            (_, _, Some(written)) => self.in_scope(scope, |this| {
                this.statically(|this| match routine.receiver_is_expression {
                    true => this.resolve_pattern(written),
                    false => this.resolve_type_head(written).map(|head| head.ty),
                })
            })?,
            _ => Ty::ANY,
        };
        let ty = match self.as_class(ty).filter(|class| class.manager == Manager::Any) {
            Some(class) if routine.this_intent == ast::Intent::Type && !routine.receiver_is_expression => {
                self.class_type(Class { nilability: Nilability::Any, ..class })
            }
            Some(class) if !routine.receiver_is_expression => {
                self.class_type(Class { manager: Manager::Borrowed, ..class })
            }
            _ => ty,
        };
        self.calls.procs[id.index()].receiver = Some(ty);
        Ok(ty)
    }

    /// Whether the default and `const` intents copy a value of this type.
    pub fn passes_by_value(&self, ty: Ty) -> bool {
        const LONGEST_TUPLE: usize = 4;
        match self.ty(ty) {
            Type::Class(class) => !class.is_managed(),
            Type::Tuple(elements) => {
                elements.len() <= LONGEST_TUPLE
                    && elements.iter().all(|&element| self.passes_by_value(element))
            }
            Type::Record(_) => self.record_has_attribute(ty, "byValue"),
            _ => true,
        }
    }
}
