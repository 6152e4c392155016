//! The typed tree that resolution hands to lowering.
//!
//! Generics are instantiated, overloads chosen and ownership explicit. Classes, strings, arrays and
//! virtual calls have become structs, pointers and switches.
//!
//! An expression is a *place* or a *value*; see [`Expr::is_place`]. A place used as a value is read
//! bit for bit. A value used as a place is put in scratch storage that lasts like a temporary and
//! is not deinitialised. Operands are evaluated left to right.

use chplvm_syntax::{Span, Symbol};

macro_rules! index_types {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
        pub struct $name(pub u32);

        impl $name {
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}
pub(crate) use index_types;

index_types! {
    /// An index into [`Program::types`].
    Ty;
    /// An index into [`Program::functions`].
    FnId;
    /// An index into [`Program::vars`]. A variable may be declared in several places that exclude each other.
    VarId;
    /// Unique in the program.
    Label;
}

/// The tables also hold entries that `entry` never reaches, which may be incomplete.
#[derive(Debug)]
pub struct Program {
    pub types: Vec<TypeInfo>,
    pub functions: Vec<Function>,
    pub vars: Vec<Var>,
    /// Takes nothing and returns the exit status.
    pub entry: FnId,
    /// Takes an error and halts. Present if a reachable call has [`OnError::Halt`].
    pub uncaught: Option<FnId>,
    /// The program asks the host for their values by position in this list.
    pub configs: Vec<Config>,
    /// Whether `main` takes the arguments that name no config.
    pub takes_arguments: bool,
    pub c: crate::c::Interface,
}

#[derive(Clone, Debug)]
pub struct Config {
    pub module: String,
    pub name: String,
    pub type_name: String,
    pub is_private: bool,
    /// A `config param` or `config type`, which cannot be set at run time.
    pub is_compile_time: bool,
}

#[derive(Clone, Debug)]
pub struct TypeInfo {
    pub repr: Repr,
    /// Takes a place by reference and returns a new value. `None`: copy the bits.
    pub copy: Option<FnId>,
    /// Takes a place by reference. `None`: nothing to do.
    pub deinit: Option<FnId>,
}

#[derive(Clone, Debug)]
pub enum Repr {
    /// No bits.
    Unit,
    /// One byte, 0 or 1.
    Bool,
    Int {
        bits: u8,
        signed: bool,
    },
    Float {
        bits: u8,
    },
    Pointer,
    /// Laid out as C would, or as [`Program::c`] says if it lists the type.
    Struct(Vec<Field>),
}

#[derive(Clone, Copy, Debug)]
pub struct Field {
    pub ty: Ty,
    /// Library bookkeeping that is never written through a reference to it or to part of it.
    pub is_descriptor: bool,
}

#[derive(Clone, Debug)]
pub struct Var {
    pub name: Symbol,
    pub ty: Ty,
    /// `None` at module level. Other functions that mention a local variable capture it, as do their callers.
    pub owner: Option<FnId>,
    /// Names the place that it is initialised with.
    pub is_ref: bool,
    /// Its own bits never change once it is initialised.
    pub is_fixed: bool,
    /// A local that is deinitialised when its scope ends, unless it was moved. Formals that own
    /// their values end with the function. Never set with `is_ref`.
    pub owns: bool,
}

#[derive(Clone, Debug)]
pub struct Function {
    pub name: String,
    pub span: Span,
    /// An argument for an `is_ref` formal is a place; any other is a value.
    pub formals: Vec<VarId>,
    /// What it returns or yields.
    pub result: Ty,
    /// Returns or yields places.
    pub returns_ref: bool,
    pub throws: bool,
    /// Called only by [`StmtKind::For`].
    pub is_iterator: bool,
    /// Expand it at each call, unless it is recursive.
    pub is_inline: bool,
    /// Its faults belong to the user's line that led to it; see [`ExprKind::Location`].
    pub is_library: bool,
    pub never_returns: bool,
    pub body: Block,
}

/// A scope. Its variables and deferred blocks end in reverse order of initialisation, however it is left.
pub type Block = Vec<Stmt>;

#[derive(Clone, Debug)]
pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

/// The temporaries of a statement end with it, except as noted. Those of a condition end once it is tested.
#[derive(Clone, Debug)]
pub enum StmtKind {
    /// Evaluates it and forgets the bits.
    Expr(Expr),
    /// Puts a variable in this scope, to be initialised later, perhaps in a nested block or never.
    Declare(VarId),
    /// Gives a variable its first value, declaring it in this scope unless it is already declared.
    /// The temporaries last to the end of the block that holds this statement.
    Init(VarId, Expr),
    /// Overwrites the bits of a place with a value, which is evaluated second and may read the place.
    Store(Expr, Expr),
    /// Runs the type's deinitialiser, if it has one, on a place.
    Deinit(Expr),
    Block(Block),
    /// Statements that belong to the enclosing block, as if they stood there.
    Sequence(Vec<Stmt>),
    Labelled(Label, Block),
    /// Continues after the enclosing `Labelled`.
    Exit(Label),
    If(Expr, Block, Block),
    /// Compares an integer with small distinct constants.
    Switch {
        value: Expr,
        cases: Vec<(Vec<u32>, Block)>,
        default: Block,
    },
    /// Repeats while the condition holds, or for ever.
    While(Option<Expr>, Block),
    Count(Box<Count>),
    For(Box<For>),
    Return(Option<Expr>),
    /// A yielded value passes to the loop's variable. The temporaries last through the loop's body.
    Yield(Expr),
    /// Raises an error, which is a non-null pointer.
    Throw(Expr, OnError),
    /// An error in `body` initialises `error`, whose scope is `handler`.
    Try {
        body: Block,
        error: VarId,
        handler: Block,
    },
    Defer(Block),
    /// Runs `body` as a task of a group, or of the enclosing `sync`. No error or jump leaves `body`.
    /// The `moved` variables pass to the task, with the duty to deinitialise them. The task shares
    /// any other variable that it mentions.
    Spawn {
        group: Option<Expr>,
        moved: Vec<VarId>,
        body: Block,
    },
    Unreachable,
}

/// A loop over integers. Its bounds are evaluated once, and it never overflows its variable's type.
#[derive(Clone, Debug)]
pub struct Count {
    pub var: VarId,
    pub first: Expr,
    pub limit: Limit,
    pub body: Block,
    /// The iterations may run in any order.
    pub is_independent: bool,
}

#[derive(Clone, Debug)]
pub enum Limit {
    Through(Expr),
    Before(Expr),
    /// `count` (64-bit, unsigned) values that are `step` (64-bit, signed) apart.
    Times {
        count: Expr,
        step: Expr,
    },
}

/// A loop over iterators in lockstep. The temporaries of their arguments last for the whole loop.
/// Leaving the body by a jump or an error ends the iterators' scopes, without entering their handlers.
#[derive(Clone, Debug)]
pub struct For {
    /// The first decides when the loop ends.
    pub sources: Vec<Source>,
    pub body: Block,
    /// Runs, and never completes, if another source ends early or has values left over.
    pub on_mismatch: Block,
    /// For a parallel iterator: statements that open a scope around the whole loop, and again around
    /// each task within which the iterator may yield. The body sees the innermost of those scopes.
    pub per_task: Vec<Stmt>,
    /// The iterations may run in any order, so the innermost `Count` around each yield may as well.
    pub is_independent: bool,
}

#[derive(Clone, Debug)]
pub struct Source {
    /// Initialised by each yield; its scope is the loop's body.
    pub var: VarId,
    pub call: Call,
    /// May have values left over.
    pub is_unbounded: bool,
}

#[derive(Clone, Debug)]
pub struct Call {
    pub callee: FnId,
    pub args: Vec<Expr>,
    pub on_error: OnError,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum OnError {
    /// To the innermost `Try` of this function, or else to its caller.
    Propagate,
    /// To [`Program::uncaught`], at once.
    Halt,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: Ty,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    /// A boolean, a pointer, or an integer extended to 64 bits as its type asks.
    Int(u64),
    Float(f64),
    /// Every bit is zero.
    Zeroed,
    /// Any bits. As the value of an `Init`, it leaves the variable's storage as it is.
    Uninit,
    /// The address of these bytes, followed by a zero byte.
    Data(Box<[u8]>),
    SizeOf(Ty),
    /// An integer that stands for the line of user code now running: in a library function, the
    /// nearest call from outside the library.
    Location,
    /// The number by which the runtime can call this function, which captures nothing.
    FunctionNumber(FnId),
    Var(VarId),
    /// A place if the struct is one.
    Field(Box<Expr>, u32),
    /// The place of a struct's field by run-time index, where all fields have this expression's type.
    Element(Box<Expr>, Box<Expr>),
    /// The place that a pointer points at.
    Deref(Box<Expr>, Memory),
    AddressOf(Box<Expr>),
    /// A pointer moved on by a number of values of a type.
    Offset(Box<Expr>, Box<Expr>, Ty),
    /// The place of a temporary that owns the value.
    Temp(Box<Expr>),
    Struct(Vec<Expr>),
    /// A new value made from a place with [`TypeInfo::copy`].
    Copy(Box<Expr>),
    /// The variable's value, which it no longer owns on this path.
    Move(VarId),
    Unary(UnaryOp, Box<Expr>),
    /// Both operands have the same representation, apart from a shift's count.
    Binary(BinaryOp, Box<Expr>, Box<Expr>),
    /// Between booleans, integers and floats, as C converts them.
    Convert(Box<Expr>),
    /// The same bits as another type of the same size. A place stays one, in which case the types have
    /// the same representation, field by field.
    Reinterpret(Box<Expr>),
    And(Box<Expr>, Box<Expr>),
    Or(Box<Expr>, Box<Expr>),
    If {
        condition: Box<Expr>,
        then: Box<Expr>,
        otherwise: Box<Expr>,
        is_place: bool,
    },
    Call {
        call: Call,
        is_place: bool,
    },
    /// A routine of the host. Arguments and result are scalars or `Unit`, and a `Unit` is left out.
    Native(Symbol, Vec<Expr>),

    /// Runs the statements and then is the expression. What they declare or defer, and the temporaries
    /// of their `Init`s, end with this expression's temporaries.
    After(Vec<Stmt>, Box<Expr>),
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Memory {
    Object,
    Element,
    /// An object, an element or a variable.
    Any,
    /// Any of those, which may also be reached as another type: what a C pointer points at.
    Untyped,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum UnaryOp {
    Neg,
    /// Logical on booleans, bitwise on integers.
    Not,
    /// This one and the next four take floats.
    Abs,
    Sqrt,
    Floor,
    Ceil,
    Trunc,
    /// This one and the next two take 64-bit integers.
    PopCount,
    LeadingZeros,
    TrailingZeros,
}

/// Integer results wrap to their type. Nothing is checked.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum BinaryOp {
    Add,
    Sub,
    Mul,
    Div,
    /// This one and the next eight take integers; the bitwise ones also take booleans.
    Rem,
    And,
    Or,
    Xor,
    Shl,
    Shr,
    Min,
    Max,
    /// The upper word of an unsigned 64-bit product.
    MulHigh,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

impl Expr {
    pub fn is_place(&self) -> bool {
        match &self.kind {
            ExprKind::Var(_) | ExprKind::Element(..) | ExprKind::Deref(..) | ExprKind::Temp(_) => true,
            ExprKind::Field(inner, _) | ExprKind::Reinterpret(inner) | ExprKind::After(_, inner) => {
                inner.is_place()
            }
            ExprKind::If { is_place, .. } | ExprKind::Call { is_place, .. } => *is_place,
            _ => false,
        }
    }
}
