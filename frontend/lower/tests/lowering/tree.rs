//! A short way to write typed trees. Programs report what they do through the native `trace`.

use std::sync::{Arc, Mutex};

use chplvm_bytecode as bytecode;
use chplvm_runtime::{Context, HostState, Native, Options, Registry, Vm, native};
use chplvm_sema::hir::*;
use chplvm_syntax::{Diagnostic, SourceMap, Span, Symbol};

pub const UNIT: Ty = Ty(0);
pub const BOOL: Ty = Ty(1);
pub const INT: Ty = Ty(2);
pub const POINTER: Ty = Ty(3);
pub const REAL: Ty = Ty(4);
/// Two integers.
pub const PAIR: Ty = Ty(5);
/// Six integers, which is too many for registers.
pub const BIG: Ty = Ty(6);
/// One integer, whose negation its deinitialiser traces.
pub const RESOURCE: Ty = Ty(7);

/// What is traced before an uncaught error, which then ends the program.
pub const UNCAUGHT: i64 = 999_999;

#[derive(Default)]
struct Trace(Arc<Mutex<Vec<i64>>>);

impl HostState for Trace {}

static NATIVES: &[Native] = &[native!(
    Any,
    "trace" = |cx: &Context, value: i64| cx.host_state::<Trace>().0.lock().unwrap().push(value)
)];

pub struct Tree {
    pub program: Program,
    current: FnId,
}

impl Tree {
    /// What follows belongs to the entry function.
    pub fn new() -> Tree {
        let program = Program {
            types: Vec::new(),
            functions: Vec::new(),
            vars: Vec::new(),
            entry: FnId(0),
            uncaught: None,
            configs: Vec::new(),
            takes_arguments: false,
            c: Default::default(),
        };
        let mut tree = Tree { program, current: FnId(0) };
        for repr in [
            Repr::Unit,
            Repr::Bool,
            Repr::Int { bits: 64, signed: true },
            Repr::Pointer,
            Repr::Float { bits: 64 },
        ] {
            tree.ty(repr);
        }
        for size in [2, 6, 1] {
            tree.tuple(INT, size);
        }
        tree.function(INT, |_, _| Vec::new());
        let deinit = tree.function(UNIT, |t, _| {
            let this = t.ref_formal(RESOURCE);
            vec![trace(sub(int(0), field(&this, 0)))]
        });
        tree.program.types[RESOURCE.index()].deinit = Some(deinit);
        let uncaught = tree.function(UNIT, |t, _| {
            let error = t.formal(POINTER);
            vec![trace(int(UNCAUGHT)), trace(as_int(error)), eval(host("exit_program", [int(0)], UNIT))]
        });
        tree.program.uncaught = Some(uncaught);
        tree
    }

    pub fn ty(&mut self, repr: Repr) -> Ty {
        self.program.types.push(TypeInfo { repr, copy: None, deinit: None });
        Ty(self.program.types.len() as u32 - 1)
    }

    pub fn tuple(&mut self, ty: Ty, size: usize) -> Ty {
        self.ty(Repr::Struct(vec![Field { ty, is_descriptor: false }; size]))
    }

    pub fn function(&mut self, result: Ty, body: impl FnOnce(&mut Tree, FnId) -> Block) -> FnId {
        let id = FnId(self.program.functions.len() as u32);
        self.program.functions.push(Function {
            name: format!("function{}", id.0),
            span: Span::default(),
            formals: Vec::new(),
            result,
            returns_ref: false,
            throws: false,
            is_iterator: false,
            is_inline: false,
            is_library: false,
            never_returns: false,
            body: Vec::new(),
        });
        let outer = self.switch_to(id);
        self.edit(id).body = body(self, id);
        self.current = outer;
        id
    }

    /// Makes what follows belong to a function, and returns the one that it belonged to before.
    pub fn switch_to(&mut self, id: FnId) -> FnId {
        std::mem::replace(&mut self.current, id)
    }

    pub fn inline(&mut self, result: Ty, body: impl FnOnce(&mut Tree, FnId) -> Block) -> FnId {
        let id = self.function(result, body);
        self.edit(id).is_inline = true;
        id
    }

    pub fn iterator(&mut self, result: Ty, body: impl FnOnce(&mut Tree, FnId) -> Block) -> FnId {
        let id = self.function(result, body);
        self.edit(id).is_iterator = true;
        id
    }

    pub fn edit(&mut self, id: FnId) -> &mut Function {
        &mut self.program.functions[id.index()]
    }

    pub fn var_with(&mut self, ty: Ty, adjust: impl FnOnce(&mut Var)) -> Expr {
        let name = Symbol::intern(&format!("v{}", self.program.vars.len()));
        let mut var = Var { name, ty, owner: Some(self.current), is_ref: false, is_fixed: false, owns: true };
        adjust(&mut var);
        var.owns &= !var.is_ref && var.owner.is_some();
        self.program.vars.push(var);
        expr(ExprKind::Var(VarId(self.program.vars.len() as u32 - 1)), ty)
    }

    pub fn var(&mut self, ty: Ty) -> Expr {
        self.var_with(ty, |_| {})
    }

    pub fn constant(&mut self, ty: Ty) -> Expr {
        self.var_with(ty, |var| var.is_fixed = true)
    }

    pub fn reference(&mut self, ty: Ty) -> Expr {
        self.var_with(ty, |var| var.is_ref = true)
    }

    pub fn make_formal(&mut self, var: Expr) -> Expr {
        self.edit(self.current).formals.push(id(&var));
        var
    }

    pub fn formal(&mut self, ty: Ty) -> Expr {
        let var = self.constant(ty);
        self.make_formal(var)
    }

    pub fn ref_formal(&mut self, ty: Ty) -> Expr {
        let var = self.reference(ty);
        self.make_formal(var)
    }

    pub fn call(&self, callee: FnId, args: impl Into<Vec<Expr>>) -> Expr {
        let function = &self.program.functions[callee.index()];
        expr(ExprKind::Call { call: call(callee, args), is_place: function.returns_ref }, function.result)
    }

    /// Runs the body for each integer from `first` through `last`.
    pub fn count(&mut self, first: Expr, last: Expr, body: impl FnOnce(&mut Tree, Expr) -> Block) -> Stmt {
        let index = self.constant(first.ty);
        count(id(&index), first, Limit::Through(last), body(self, index))
    }

    pub fn lower(mut self, mut main: Block) -> Result<bytecode::Program, Diagnostic> {
        main.push(ret(int(0)));
        self.edit(FnId(0)).body = main;
        let mut sources = SourceMap::default();
        sources.add("test.chpl".into(), "\n".repeat(100).into(), false);
        chplvm_lower::lower(&self.program, &sources)
    }

    pub fn run(self, main: Block) -> Vec<i64> {
        run(self.lower(main).unwrap())
    }
}

pub fn run(program: bytecode::Program) -> Vec<i64> {
    let (program, trace) = (Arc::new(program), Arc::new(Mutex::new(Vec::new())));
    let mut vm = Vm::new(program.clone(), Registry::new().add(NATIVES), Options::default())
        .unwrap_or_else(|error| panic!("{error}\n{program}"));
    vm.set_host_state(Trace(trace.clone()));
    assert_eq!(vm.run(), Ok(0), "{program}");
    trace.lock().unwrap().clone()
}

pub fn id(var: &Expr) -> VarId {
    let ExprKind::Var(id) = var.kind else { panic!("not a variable") };
    id
}

pub fn expr(kind: ExprKind, ty: Ty) -> Expr {
    Expr { kind, ty, span: Span::default() }
}

pub fn stmt(kind: StmtKind) -> Stmt {
    Stmt { kind, span: Span::default() }
}

/// An expression, or a variable that is to be mentioned again.
pub trait Term {
    fn expr(self) -> Expr;

    fn boxed(self) -> Box<Expr>
    where
        Self: Sized,
    {
        Box::new(self.expr())
    }
}

impl Term for Expr {
    fn expr(self) -> Expr {
        self
    }
}

impl Term for &Expr {
    fn expr(self) -> Expr {
        self.clone()
    }
}

pub fn int(value: i64) -> Expr {
    expr(ExprKind::Int(value as u64), INT)
}

pub fn binary(op: BinaryOp, left: impl Term, right: impl Term) -> Expr {
    use BinaryOp::*;
    let left = left.boxed();
    let ty = if matches!(op, Eq | Ne | Lt | Le | Gt | Ge) { BOOL } else { left.ty };
    expr(ExprKind::Binary(op, left, right.boxed()), ty)
}

pub fn add(left: impl Term, right: impl Term) -> Expr {
    binary(BinaryOp::Add, left, right)
}

pub fn sub(left: impl Term, right: impl Term) -> Expr {
    binary(BinaryOp::Sub, left, right)
}

pub fn less(left: impl Term, right: impl Term) -> Expr {
    binary(BinaryOp::Lt, left, right)
}

pub fn equal(left: impl Term, right: impl Term) -> Expr {
    binary(BinaryOp::Eq, left, right)
}

pub fn convert(value: impl Term, ty: Ty) -> Expr {
    expr(ExprKind::Convert(value.boxed()), ty)
}

pub fn as_int(value: impl Term) -> Expr {
    expr(ExprKind::Reinterpret(value.boxed()), INT)
}

pub fn field(whole: impl Term, index: u32) -> Expr {
    expr(ExprKind::Field(whole.boxed(), index), INT)
}

pub fn element(whole: impl Term, index: impl Term) -> Expr {
    expr(ExprKind::Element(whole.boxed(), index.boxed()), INT)
}

pub fn record(ty: Ty, fields: impl IntoIterator<Item = Expr>) -> Expr {
    expr(ExprKind::Struct(fields.into_iter().collect()), ty)
}

pub fn resource(number: impl Term) -> Expr {
    record(RESOURCE, [number.expr()])
}

pub fn temp(value: Expr) -> Expr {
    let ty = value.ty;
    expr(ExprKind::Temp(value.boxed()), ty)
}

pub fn moved(var: &Expr) -> Expr {
    expr(ExprKind::Move(id(var)), var.ty)
}

pub fn after(stmts: Block, value: Expr) -> Expr {
    let ty = value.ty;
    expr(ExprKind::After(stmts, value.boxed()), ty)
}

pub fn choose(condition: impl Term, then: Expr, otherwise: Expr) -> Expr {
    let (ty, is_place) = (then.ty, then.is_place() && otherwise.is_place());
    expr(
        ExprKind::If {
            condition: condition.boxed(),
            then: then.boxed(),
            otherwise: otherwise.boxed(),
            is_place,
        },
        ty,
    )
}

pub fn host(name: &str, args: impl Into<Vec<Expr>>, ty: Ty) -> Expr {
    expr(ExprKind::Native(Symbol::intern(name), args.into()), ty)
}

pub fn call(callee: FnId, args: impl Into<Vec<Expr>>) -> Call {
    Call { callee, args: args.into(), on_error: OnError::Propagate }
}

pub fn eval(value: Expr) -> Stmt {
    stmt(StmtKind::Expr(value))
}

pub fn trace(value: impl Term) -> Stmt {
    eval(host("trace", [value.expr()], UNIT))
}

pub fn declare(var: &Expr) -> Stmt {
    stmt(StmtKind::Declare(id(var)))
}

pub fn init(var: &Expr, value: impl Term) -> Stmt {
    stmt(StmtKind::Init(id(var), value.expr()))
}

pub fn store(place: impl Term, value: impl Term) -> Stmt {
    stmt(StmtKind::Store(place.expr(), value.expr()))
}

pub fn ret(value: impl Term) -> Stmt {
    stmt(StmtKind::Return(Some(value.expr())))
}

pub fn give(value: impl Term) -> Stmt {
    stmt(StmtKind::Yield(value.expr()))
}

pub fn when(condition: Expr, then: Block) -> Stmt {
    stmt(StmtKind::If(condition, then, Vec::new()))
}

pub fn defer(block: Block) -> Stmt {
    stmt(StmtKind::Defer(block))
}

pub fn throw(error: u64) -> Stmt {
    stmt(StmtKind::Throw(expr(ExprKind::Int(error), POINTER), OnError::Propagate))
}

/// Traces any error from the body.
pub fn catching(tree: &mut Tree, body: Block) -> Stmt {
    let error = tree.constant(POINTER);
    stmt(StmtKind::Try { body, error: id(&error), handler: vec![trace(as_int(&error))] })
}

pub fn count(var: VarId, first: Expr, limit: Limit, body: Block) -> Stmt {
    stmt(StmtKind::Count(Box::new(Count { var, first, limit, body, is_independent: false })))
}

/// A mismatch throws 404.
pub fn zip<const N: usize>(sources: [(&Expr, Call); N], body: Block) -> For {
    let sources = sources.map(|(var, call)| Source { var: id(var), call, is_unbounded: false }).into();
    For { sources, body, on_mismatch: vec![throw(404)], per_task: Vec::new(), is_independent: false }
}

pub fn run_loop(each: For) -> Stmt {
    stmt(StmtKind::For(Box::new(each)))
}

pub fn each(var: &Expr, call: Call, body: Block) -> Stmt {
    run_loop(zip([(var, call)], body))
}
