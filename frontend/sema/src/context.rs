//! The resolver's tables, and its place in the program: the current routine, scope and span.

use bumpalo::Bump;
use chplvm_syntax::SourceMap;

use crate::aggregate::Aggregates;
use crate::call::{Calls, Instance};
use crate::common::*;
use crate::iterate::IteratorInfo;
use crate::scope::{Modules, Scope};
use crate::stmt::{DeclId, Handler, LoopLabels, PendingDecl, Returns, Splits, TaskScope};
use crate::types::{IteratorId, Types};
use crate::value::{Lifecycles, VarInfo};
use crate::{Loader, Options};

pub struct Sema<'a> {
    pub arena: &'a Bump,
    pub options: &'a Options,
    pub loader: &'a mut dyn Loader,
    pub sources: SourceMap,
    pub diagnostics: Vec<Diagnostic>,
    pub types: Types<'a>,
    pub scopes: Vec<Scope<'a>>,
    pub modules: Modules<'a>,
    pub aggregates: Aggregates<'a>,
    pub calls: Calls<'a>,
    pub instances: Vec<Instance<'a>>,
    pub iterators: Vec<IteratorInfo<'a>>,
    pub lifecycles: Lifecycles,
    pub vars: Vec<VarInfo>,
    pub decls: Vec<PendingDecl<'a>>,
    /// The first item of each declaration, by its scope and place.
    pub decl_ids: FxHashMap<(ScopeId, Span), DeclId>,
    /// Module-level variables that their declaration has yet to claim, and then those that it has.
    pub new_globals: Vec<(VarId, ScopeId)>,
    pub decl_variables: FxHashMap<DeclId, Vec<VarId>>,
    pub iterator_ids: FxHashMap<(FnId, Vec<Ty>), IteratorId>,
    pub virtual_iterators: FxHashSet<FnId>,
    pub splits: Splits<'a>,
    pub instance_tests: Vec<(AggId, FnId)>,
    pub configs: Vec<hir::Config>,
    pub checked: crate::checks::Checked,
    pub foreign: crate::foreign::Foreign,
    labels: u32,
    pub frame: Frame<'a>,
    pub scope: ScopeId,
    pub span: Span,
}

/// What is known while one routine's body is resolved.
pub struct Frame<'a> {
    pub function: FnId,
    /// The statements of the block being built.
    pub out: Vec<Stmt>,
    /// Control cannot reach the next statement.
    pub diverged: bool,
    /// Declarations that belong before the statement being resolved, in its block.
    pub hoisted: Vec<Stmt>,
    pub loops: Vec<LoopLabels>,
    pub handlers: Vec<Handler>,
    pub tasks: Vec<TaskScope<'a>>,
    pub returns: Returns<'a>,
    pub warnings: Vec<Failure>,
    /// The object that this initializer is building.
    pub construction: Option<usize>,
    /// Above zero while the code being built will be thrown away.
    pub discarding: u32,
    /// The iterator call being built was given a `tag` that the program did not write.
    pub adds_tag: bool,
}

impl Frame<'_> {
    pub fn new(function: FnId) -> Self {
        Frame {
            function,
            out: Vec::new(),
            diverged: false,
            hoisted: Vec::new(),
            loops: Vec::new(),
            handlers: Vec::new(),
            tasks: Vec::new(),
            returns: Returns::default(),
            warnings: Vec::new(),
            construction: None,
            discarding: 0,
            adds_tag: false,
        }
    }
}

impl<'a> Sema<'a> {
    pub fn new(arena: &'a Bump, options: &'a Options, loader: &'a mut dyn Loader) -> Self {
        let mut sema = Sema {
            arena,
            options,
            loader,
            sources: SourceMap::default(),
            diagnostics: Vec::new(),
            types: Types::new(),
            scopes: vec![Scope::root()],
            modules: Modules::default(),
            aggregates: Aggregates::default(),
            calls: Calls::default(),
            instances: Vec::new(),
            iterators: Vec::new(),
            lifecycles: Lifecycles::default(),
            vars: Vec::new(),
            decls: Vec::new(),
            decl_ids: FxHashMap::default(),
            new_globals: Vec::new(),
            decl_variables: FxHashMap::default(),
            iterator_ids: FxHashMap::default(),
            virtual_iterators: FxHashSet::default(),
            splits: Splits::default(),
            instance_tests: Vec::new(),
            configs: Vec::new(),
            checked: Default::default(),
            foreign: Default::default(),
            labels: 0,
            frame: Frame::new(FnId(0)),
            scope: ScopeId::ROOT,
            span: Span::default(),
        };
        sema.new_function("<program>".into());
        sema
    }

    pub fn in_scope<T>(&mut self, scope: ScopeId, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.scope, scope);
        let result = work(self);
        self.scope = outer;
        result
    }

    pub fn in_new_scope<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let scope = self.new_scope(self.scope);
        self.in_scope(scope, work)
    }

    pub fn at<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.span, span);
        let result = work(self);
        self.span = outer;
        result
    }

    pub fn in_frame<T>(&mut self, function: FnId, work: impl FnOnce(&mut Self) -> T) -> (T, Frame<'a>) {
        let outer = std::mem::replace(&mut self.frame, Frame::new(function));
        let result = work(self);
        (result, std::mem::replace(&mut self.frame, outer))
    }

    /// Resolves for types and `param`s alone. Any code that results must not be used.
    pub fn without_effects<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let function = self.frame.function;
        self.in_frame(function, |this| {
            this.frame.discarding = 1;
            work(this)
        })
        .0
    }

    /// Like [`Self::without_effects`], for something whose warnings still matter.
    pub fn statically<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let (result, mut warnings) = self.without_effects(|this| {
            let result = work(this);
            (result, std::mem::take(&mut this.frame.warnings))
        });
        self.frame.warnings.append(&mut warnings);
        result
    }

    pub fn in_library(&self) -> bool {
        self.scopes[self.scope.index()].is_library
    }

    pub fn emit(&mut self, kind: StmtKind) {
        self.frame.out.push(Stmt { kind, span: self.span });
    }

    /// The statements that `work` emits, with its result.
    pub fn capture<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<(Block, T)> {
        let outer = std::mem::take(&mut self.frame.out);
        let result = work(self);
        let block = std::mem::replace(&mut self.frame.out, outer);
        Ok((block, result?))
    }

    pub fn block(&mut self, work: impl FnOnce(&mut Self) -> Result<()>) -> Result<Block> {
        Ok(self.capture(work)?.0)
    }

    /// A block that may or may not run, and whether control can leave through its end.
    pub fn branch(&mut self, work: impl FnOnce(&mut Self) -> Result<()>) -> Result<(Block, bool)> {
        let outer = std::mem::replace(&mut self.frame.diverged, false);
        let block = self.block(work);
        let diverged = std::mem::replace(&mut self.frame.diverged, outer);
        Ok((block?, !diverged))
    }

    /// An operand whose evaluation starts with the statements that `work` emits.
    pub fn sequenced(&mut self, work: impl FnOnce(&mut Self) -> Result<Operand<'a>>) -> Result<Operand<'a>> {
        let (stmts, operand) = self.capture(work)?;
        Ok(operand.after(stmts))
    }

    pub fn new_label(&mut self) -> hir::Label {
        self.labels += 1;
        hir::Label(self.labels)
    }

    pub fn node(&self, kind: ExprKind, ty: Ty) -> Expr {
        Expr { kind, ty, span: self.span }
    }
}
