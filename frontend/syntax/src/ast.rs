//! The syntax tree.
//!
//! Types are expressions in Chapel, so one `Expr` serves both. Nodes borrow from an arena, which
//! makes them `Copy` and lets later phases hold them freely. Keywords that name types and built-in
//! things (`int`, `domain`, `index`, `this`, `super`, `nil`, `none`, `locale`, `record`, `class`,
//! `enum`, `union`, `owned`, `sync`, ...) are plain identifiers when they stand alone.

use crate::{Span, Symbol};

#[derive(Clone, Copy, Debug)]
pub struct Expr<'a> {
    pub kind: ExprKind<'a>,
    /// Includes enclosing parentheses.
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum ExprKind<'a> {
    Bool(bool),
    Int(u64),
    Real(f64),
    Imag(f64),
    /// With escapes decoded; valid UTF-8.
    String(&'a [u8]),
    Bytes(&'a [u8]),
    /// `c"text"`
    CString(&'a [u8]),
    /// Also `_`, and an operator that stands as a name, as in `+ reduce`.
    Name(Symbol),
    /// `?t`, or a bare `?`.
    Query(Option<Symbol>),
    /// `base.name`, where the name may be a keyword such as `type`, `domain` or `locale`.
    Dot(&'a Expr<'a>, Symbol),
    /// `callee(args)` or `callee[args]`.
    Call {
        callee: &'a Expr<'a>,
        args: &'a [Arg<'a>],
        square: bool,
    },
    /// Prefix `+`, `-`, `!` or `~`.
    Unary(Symbol, &'a Expr<'a>),
    /// Any infix operator that can be overloaded, `by`, `align` and `#` included, and `dmapped`.
    Binary(Symbol, &'a Expr<'a>, &'a Expr<'a>),
    And(&'a Expr<'a>, &'a Expr<'a>),
    Or(&'a Expr<'a>, &'a Expr<'a>),
    /// `value: type`
    Cast(&'a Expr<'a>, &'a Expr<'a>),
    /// `value!`
    Unwrap(&'a Expr<'a>),
    /// `type?`. In `owned C?` it applies to the whole `owned C`.
    Nilable(&'a Expr<'a>),
    /// `owned C`, `atomic int`, `sync bool` and their kin.
    Decorated(Decorator, &'a Expr<'a>),
    /// `new owned C(args)?`. In `new C(int)(1)`, `ty` is `C(int)`.
    New {
        manager: Option<Decorator>,
        ty: &'a Expr<'a>,
        args: &'a [Arg<'a>],
        nilable: bool,
    },
    /// `low..high`, or `low..<high` when `open`. `low..#n` is `(low..) # n`.
    Range {
        low: Option<&'a Expr<'a>>,
        high: Option<&'a Expr<'a>>,
        open: bool,
    },
    Tuple(&'a [Expr<'a>]),
    /// `(...tuple)`
    Expand(&'a Expr<'a>),
    /// `[a, b]`. With semicolons, `shape` has each dimension's size, outermost first; else it is empty.
    Array {
        items: &'a [Expr<'a>],
        shape: &'a [usize],
    },
    /// `[key => value]`
    AssociativeArray(&'a [(Expr<'a>, Expr<'a>)]),
    /// `{a, b}`
    Domain(&'a [Expr<'a>]),
    /// `sparse subdomain(parent)`
    SparseSubdomain(&'a Expr<'a>),
    /// `[D] t`, `[1..n, 1..m] t`, `[?D]`, `[] t` or `[]`. With a value after it, it is a loop expression.
    /// A bracket with `in`, `zip` or `with`, or whose body is an `if` without `else`, is a `Loop`.
    Bracket {
        domain: &'a [Expr<'a>],
        element: Option<&'a Expr<'a>>,
    },
    Loop(&'a LoopExpr<'a>),
    Zip(&'a [Expr<'a>]),
    If {
        condition: &'a Expr<'a>,
        then: &'a Expr<'a>,
        otherwise: &'a Expr<'a>,
    },
    /// `op reduce data`
    Reduce(&'a Expr<'a>, &'a Expr<'a>),
    /// `op scan data`
    Scan(&'a Expr<'a>, &'a Expr<'a>),
    Let(&'a VarDecl<'a>, &'a Expr<'a>),
    /// `try e`, or `try! e` when `halts`.
    Try {
        expr: &'a Expr<'a>,
        halts: bool,
    },
    /// An anonymous procedure or, without a body, a procedure type.
    Proc(&'a Proc<'a>),
    /// `T implements I` or `implements I(T)`, as a condition.
    Implements {
        interface: &'a Expr<'a>,
        args: &'a [Arg<'a>],
    },
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Decorator {
    Owned,
    Shared,
    Borrowed,
    Unmanaged,
    Atomic,
    Sync,
    Single,
}

#[derive(Clone, Copy, Debug)]
pub struct Arg<'a> {
    pub name: Option<Symbol>,
    pub value: Expr<'a>,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum LoopKind {
    For,
    ForParam,
    Foreach,
    Forall,
    /// `[i in D]`: parallel where the iterand allows it.
    Bracket,
    Coforall,
}

#[derive(Clone, Copy, Debug)]
pub struct LoopHeader<'a> {
    pub kind: LoopKind,
    pub index: Option<Pattern<'a>>,
    /// Several bracketed iterands, `[1..n, 1..m]`, are one `Domain`.
    pub iterand: Expr<'a>,
    pub intents: &'a [TaskIntent<'a>],
}

#[derive(Clone, Copy, Debug)]
pub struct LoopExpr<'a> {
    pub header: LoopHeader<'a>,
    /// The condition of an `if` without `else`.
    pub filter: Option<Expr<'a>>,
    pub body: Expr<'a>,
}

#[derive(Clone, Copy, Debug)]
pub enum Pattern<'a> {
    /// The name may be `_`.
    Name(Symbol, Span),
    Tuple(&'a [Pattern<'a>], Span),
}

#[derive(Clone, Copy, Debug)]
pub struct TaskIntent<'a> {
    pub name: Symbol,
    pub kind: TaskIntentKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum TaskIntentKind<'a> {
    Outer(Intent),
    Reduce(Expr<'a>),
    /// A task-private variable. It has a type or an initial value, or both.
    Private {
        kind: VarKind,
        ty: Option<Expr<'a>>,
        init: Option<Expr<'a>>,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct Stmt<'a> {
    pub kind: StmtKind<'a>,
    pub span: Span,
}

/// The bodies of other statements are blocks whether or not they were written with braces.
pub type Block<'a> = &'a [Stmt<'a>];

#[derive(Clone, Copy, Debug)]
pub enum StmtKind<'a> {
    Expr(&'a Expr<'a>),
    /// The operator is `=`, `<=>`, `reduce=`, or a compound form such as `+=` or `&&=`.
    Assign(Symbol, &'a Expr<'a>, &'a Expr<'a>),
    Block(Block<'a>),
    Var(&'a VarDecl<'a>),
    Proc(&'a Proc<'a>),
    Aggregate(&'a Aggregate<'a>),
    Enum(&'a Enum<'a>),
    Interface(&'a Interface<'a>),
    /// `T implements I;` or `implements I(T);`, perhaps with a body.
    Implements {
        interface: &'a Expr<'a>,
        args: &'a [Arg<'a>],
        body: Block<'a>,
    },
    Module(&'a Module<'a>),
    /// `include module M;`
    Include {
        name: Symbol,
        visibility: Visibility,
        is_prototype: bool,
    },
    Use(&'a Use<'a>),
    Require(&'a [Expr<'a>]),
    /// `forwarding e only f;`. `forwarding var x: t;` is a `Var` and then a `Forwarding` of its name.
    Forwarding(&'a Expr<'a>, Limit<'a>),
    If {
        condition: Condition<'a>,
        then: Block<'a>,
        otherwise: Option<Block<'a>>,
    },
    Select(&'a Expr<'a>, &'a [When<'a>]),
    While {
        label: Option<Symbol>,
        condition: Condition<'a>,
        body: Block<'a>,
    },
    DoWhile {
        label: Option<Symbol>,
        body: Block<'a>,
        condition: &'a Expr<'a>,
    },
    Loop {
        label: Option<Symbol>,
        header: &'a LoopHeader<'a>,
        body: Block<'a>,
    },
    Break(Option<Symbol>),
    Continue(Option<Symbol>),
    Return(Option<&'a Expr<'a>>),
    Yield(&'a Expr<'a>),
    Throw(&'a Expr<'a>),
    /// Also `try stmt;` and `try! stmt;`, for which `is_block` is false.
    Try {
        body: Block<'a>,
        catches: &'a [Catch<'a>],
        halts: bool,
        is_block: bool,
    },
    Defer(Block<'a>),
    Delete(&'a [Expr<'a>]),
    Begin(&'a [TaskIntent<'a>], Block<'a>),
    Cobegin(&'a [TaskIntent<'a>], Block<'a>),
    Sync(Block<'a>),
    Serial(Option<&'a Expr<'a>>, Block<'a>),
    Local(Option<&'a Expr<'a>>, Block<'a>),
    On(&'a Expr<'a>, Block<'a>),
    Manage(&'a [Manager<'a>], Block<'a>),
    /// `init this;`
    InitThis,
    /// `extern { ... }`
    ExternBlock,
    Empty,
}

#[derive(Clone, Copy, Debug)]
pub enum Condition<'a> {
    Expr(&'a Expr<'a>),
    /// `if var x = e`, or `if const x = e`.
    Binding {
        name: Symbol,
        is_const: bool,
        value: &'a Expr<'a>,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct When<'a> {
    /// Empty for `otherwise`.
    pub cases: &'a [Expr<'a>],
    pub body: Block<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct Catch<'a> {
    pub name: Option<Symbol>,
    pub ty: Option<Expr<'a>>,
    pub body: Block<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct Manager<'a> {
    pub value: Expr<'a>,
    /// `as ref x`
    pub resource: Option<(Option<VarKind>, Symbol)>,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum Visibility {
    #[default]
    Default,
    Public,
    Private,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum Linkage {
    #[default]
    Chapel,
    Extern,
    Export,
}

/// `@name(args)`, with a dotted name joined. `pragma "text"` is the attribute `pragma("text")`.
#[derive(Clone, Copy, Debug)]
pub struct Attribute<'a> {
    pub name: Symbol,
    pub args: &'a [Arg<'a>],
    pub span: Span,
}

/// What may stand before any declaration.
#[derive(Clone, Copy, Debug, Default)]
pub struct Modifiers<'a> {
    pub attributes: &'a [Attribute<'a>],
    pub visibility: Visibility,
    pub linkage: Linkage,
    /// `extern "name"`
    pub linkage_name: Option<&'a Expr<'a>>,
}

impl<'a> Modifiers<'a> {
    pub fn attribute(&self, name: &str) -> Option<&'a Attribute<'a>> {
        self.attributes.iter().find(|attribute| attribute.name == name)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum VarKind {
    Var,
    Const,
    Ref,
    ConstRef,
    Param,
    Type,
}

#[derive(Clone, Copy, Debug)]
pub struct VarDecl<'a> {
    pub modifiers: Modifiers<'a>,
    pub kind: VarKind,
    pub is_config: bool,
    /// `on loc var x`
    pub locale: Option<&'a Expr<'a>>,
    /// As written: in `var a, b: int`, only `b` has a type.
    pub items: &'a [VarItem<'a>],
}

#[derive(Clone, Copy, Debug)]
pub struct VarItem<'a> {
    pub pattern: Pattern<'a>,
    pub ty: Option<Expr<'a>>,
    /// `noinit` is a name.
    pub init: Option<Expr<'a>>,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default)]
pub enum Intent {
    #[default]
    Default,
    Const,
    In,
    ConstIn,
    Out,
    InOut,
    Ref,
    ConstRef,
    Param,
    Type,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum ProcKind {
    Proc,
    Iter,
    Operator,
}

#[derive(Clone, Copy, Debug)]
pub struct Proc<'a> {
    pub modifiers: Modifiers<'a>,
    pub kind: ProcKind,
    /// May be an operator, `init=`, `this` or `these`; empty for an anonymous procedure.
    pub name: Symbol,
    pub is_inline: bool,
    pub is_override: bool,
    /// The `R` of the secondary method `proc R.m()`.
    pub receiver: Option<Expr<'a>>,
    /// Whether the receiver was written in parentheses: `proc (owned C).m()`.
    pub receiver_is_expression: bool,
    pub this_intent: Intent,
    /// `None` without parentheses.
    pub formals: Option<&'a [Formal<'a>]>,
    pub return_intent: Intent,
    pub return_type: Option<Expr<'a>>,
    pub throws: bool,
    pub where_clause: Option<Expr<'a>>,
    pub lifetimes: &'a [Lifetime],
    pub body: Option<Block<'a>>,
    pub span: Span,
}

/// One item of a `lifetime` clause.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Lifetime {
    /// `return a`
    Return(Symbol),
    /// `shorter < longer` and its kin, or `shorter = longer`. `a == b` is one of these each way.
    Within { shorter: Symbol, longer: Symbol },
}

#[derive(Clone, Copy, Debug)]
pub struct Formal<'a> {
    pub intent: Intent,
    pub pattern: Pattern<'a>,
    pub ty: Option<Expr<'a>>,
    pub default: Option<Expr<'a>>,
    /// `...`, with the count or query that follows it.
    pub varargs: Option<Option<Expr<'a>>>,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum AggregateKind {
    Record,
    Class,
    Union,
}

#[derive(Clone, Copy, Debug)]
pub struct Aggregate<'a> {
    pub modifiers: Modifiers<'a>,
    pub kind: AggregateKind,
    pub name: Symbol,
    /// The parent class and interfaces, which syntax cannot tell apart.
    pub parents: &'a [Expr<'a>],
    pub members: Block<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct Enum<'a> {
    pub modifiers: Modifiers<'a>,
    pub name: Symbol,
    pub constants: &'a [EnumConstant<'a>],
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct EnumConstant<'a> {
    pub attributes: &'a [Attribute<'a>],
    pub name: Symbol,
    pub value: Option<Expr<'a>>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct Interface<'a> {
    pub modifiers: Modifiers<'a>,
    pub name: Symbol,
    /// `Self` when none are written.
    pub formals: &'a [Symbol],
    pub members: Block<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct Module<'a> {
    pub modifiers: Modifiers<'a>,
    pub name: Symbol,
    pub is_prototype: bool,
    pub body: Block<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct Use<'a> {
    pub is_import: bool,
    pub visibility: Visibility,
    pub clauses: &'a [UseClause<'a>],
}

#[derive(Clone, Copy, Debug)]
pub struct UseClause<'a> {
    /// `A.B.c`; it may start with `this` or `super`, and an import's may end with an operator.
    pub path: &'a [Symbol],
    /// `as name`, which may be `_`.
    pub rename: Option<Symbol>,
    /// `import M.{a, b}` is `Only`.
    pub limit: Limit<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum Limit<'a> {
    All,
    Only(&'a [Renamed]),
    Except(&'a [Renamed]),
}

#[derive(Clone, Copy, Debug)]
pub struct Renamed {
    pub name: Symbol,
    pub rename: Option<Symbol>,
    pub span: Span,
}
