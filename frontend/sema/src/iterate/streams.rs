//! Builds the loop that runs some iterands in lockstep, serially or in parallel.

use std::rc::Rc;

use super::IteratorKind;
use crate::ast_walk::is_name;
use crate::call::{Match, Returned, State};
use crate::common::*;
use crate::hir::{BinaryOp, Limit};
use crate::stmt::Construct;

pub enum Iterands<'a> {
    /// Integers that need no range to be built.
    Count {
        first: Expr,
        limit: Limit,
    },
    Values(Vec<Operand<'a>>),
    /// Heterogeneous tuples, which need a copy of the body for each element.
    Unrolled(Vec<Operand<'a>>),
    Evaluated(Vec<Stream<'a>>, Vec<Leaf<'a>>),
}

pub struct Schedule {
    pub is_parallel: bool,
    pub must_be_parallel: bool,
    /// The loop is a `forall` statement, which has a list for its tasks' errors.
    pub gathers_errors: bool,
    pub is_independent: bool,
    /// The body only stores or combines the elements of a promotion.
    pub has_slight_body: bool,
    pub per_task: Vec<Stmt>,
}

impl Schedule {
    pub fn serial() -> Schedule {
        Schedule {
            is_parallel: false,
            must_be_parallel: false,
            gathers_errors: false,
            is_independent: false,
            has_slight_body: false,
            per_task: Vec::new(),
        }
    }
}

/// How an iterand's element comes from those of the leaves.
pub enum Stream<'a> {
    Leaf(usize),
    Mapped {
        sources: Vec<Stream<'a>>,
        others: Vec<Operand<'a>>,
        element: FnId,
        filter: Option<FnId>,
        is_serial: bool,
    },
}

/// Something that is really iterated over.
#[derive(Clone)]
pub enum Leaf<'a> {
    Object(Operand<'a>),
    Call { function: FnId, matched: Rc<Match<'a>>, scope: ScopeId, is_tagged: bool, parts: Vec<Operand<'a>> },
}

pub type Body<'b, 'a> = &'b mut dyn FnMut(&mut Sema<'a>, Vec<Operand<'a>>) -> Result<()>;

impl Stream<'_> {
    fn is_serial(&self) -> bool {
        matches!(self, Stream::Mapped { sources, is_serial, .. } if *is_serial || sources.iter().any(Stream::is_serial))
    }
}

fn is_range_literal(expr: &ast::Expr<'_>) -> bool {
    match expr.kind {
        ast::ExprKind::Binary(op, range, _) => {
            matches!(op.as_str(), "#" | "by" | "align") && is_range_literal(range)
        }
        kind => matches!(kind, ast::ExprKind::Range { .. }),
    }
}

impl<'a> Sema<'a> {
    pub fn resolve_iterands(&mut self, iterand: &'a ast::Expr<'a>, may_count: bool) -> Result<Iterands<'a>> {
        if may_count && let Some(count) = self.at(iterand.span, |this| this.try_counting(iterand))? {
            return Ok(count);
        }
        let operands = match (iterand.kind, self.named_pack(iterand)?) {
            (_, Some(pack))
                if pack.iter().any(|item| item.ty != pack[0].ty || !matches!(item.kind, Kind::Value(..))) =>
            {
                return Ok(Iterands::Unrolled(vec![self.pack_tuple(&pack)?]));
            }
            (ast::ExprKind::Zip(items), _) => self.resolve_list(items)?,
            (ast::ExprKind::Domain(items), _) if may_count && items.iter().all(is_range_literal) => {
                let ranges = self.resolve_list(items)?;
                vec![self.call_prelude(sym!("__literalIndices"), ranges)?]
            }
            _ => vec![self.resolve_expr(iterand)?],
        };
        let is_mixed = |operand: &Operand<'a>| {
            self.as_tuple(operand.ty)
                .is_some_and(|parts| operand.is_type() || parts.iter().any(|&part| part != parts[0]))
        };
        Ok(if operands.iter().any(is_mixed) {
            Iterands::Unrolled(operands)
        } else {
            Iterands::Values(operands)
        })
    }

    fn try_counting(&mut self, iterand: &'a ast::Expr<'a>) -> Result<Option<Iterands<'a>>> {
        let (low, high, open) = match iterand.kind {
            ast::ExprKind::Range { low: Some(low), high: Some(high), open } => (low, high, open),
            ast::ExprKind::Call { callee, args: [first, count, step], .. }
                if is_name(callee, sym!("__count")) && self.in_library() =>
            {
                let (first, count, step) = (
                    self.resolve_expr(&first.value)?,
                    self.resolve_expr(&count.value)?,
                    self.resolve_expr(&step.value)?,
                );
                let (first, count) = (self.expr_of(first)?, self.cast_number(count, Ty::UINT)?);
                return Ok(Some(Iterands::Count {
                    first,
                    limit: Limit::Times { count: self.expr_of(count)?, step: self.index_expr(step)? },
                }));
            }
            _ => return Ok(None),
        };
        let bounds = [self.resolve_expr(low)?, self.resolve_expr(high)?];
        let Some(ty) = self.common_index_type(&bounds)? else { return Ok(None) };
        let [first, last] = bounds.map(|bound| self.convert(bound, ty).and_then(|bound| self.expr_of(bound)));
        Ok(Some(Iterands::Count {
            first: first?,
            limit: if open { Limit::Before(last?) } else { Limit::Through(last?) },
        }))
    }

    pub fn unrolled_rows(&mut self, columns: Vec<Operand<'a>>) -> Result<Vec<Vec<Operand<'a>>>> {
        let size = columns.iter().find_map(|column| self.as_tuple(column.ty)).map_or(0, <[Ty]>::len);
        let mut rows = vec![Vec::new(); size];
        for column in columns {
            let column = self.stabilise(column)?;
            let elements = match self.dense_rank(&Leaf::Object(column.clone()))? {
                Some(1) => (0..size)
                    .map(|at| self.element_at(column.clone(), Operand::int(at)))
                    .collect::<Result<_>>()?,
                _ if self.as_tuple(column.ty).is_some() => self.destructure(column, size)?,
                _ => {
                    return self
                        .fail("a heterogeneous tuple can be zippered only with tuples, ranges and arrays");
                }
            };
            rows.iter_mut().zip(elements).for_each(|(row, element)| row.push(element));
        }
        Ok(rows)
    }

    fn element_at(&mut self, dense: Operand<'a>, position: Operand<'a>) -> Result<Operand<'a>> {
        let ordinals = self.tuple_value(vec![position])?;
        self.call_method(dense, sym!("__at"), vec![ordinals])
    }

    /// Evaluates the iterands, ahead of anything else that the loop needs.
    pub fn evaluate_iterands(&mut self, iterands: Iterands<'a>) -> Result<Iterands<'a>> {
        let Iterands::Values(operands) = iterands else { return Ok(iterands) };
        let (is_alone, mut leaves) = (operands.len() == 1, Vec::new());
        let streams = operands
            .into_iter()
            .map(|operand| self.flatten(operand, is_alone, &mut leaves))
            .collect::<Result<_>>()?;
        Ok(Iterands::Evaluated(streams, leaves))
    }

    /// A filter can be fused only into a loop that zippers it with nothing.
    fn flatten(
        &mut self,
        operand: Operand<'a>,
        is_alone: bool,
        leaves: &mut Vec<Leaf<'a>>,
    ) -> Result<Stream<'a>> {
        let leaf = match self.iterator_info(operand.ty).map(|info| info.kind.clone()) {
            Some(_) if operand.is_type() => return self.fail("cannot iterate over the type of an iterator"),
            None if self.as_tuple(operand.ty).is_some() => Leaf::Object(self.stabilise(operand)?),
            None => Leaf::Object(self.snapshot(operand)?),
            Some(IteratorKind::Call { function, matched, scope, is_tagged }) => {
                let parts = self
                    .iterator_parts(operand)?
                    .into_iter()
                    .map(|part| self.stabilise(part))
                    .collect::<Result<_>>()?;
                Leaf::Call { function, matched, scope, is_tagged, parts }
            }
            Some(IteratorKind::Mapped { filter: Some(_), .. }) if !is_alone => {
                let sequence = self.call_prelude(sym!("__inSequence"), vec![operand])?;
                return self.flatten(sequence, false, leaves);
            }
            Some(IteratorKind::Mapped { sources, element, filter, is_serial, .. }) => {
                let mut parts = self.iterator_parts(operand)?;
                let others = parts
                    .split_off(sources)
                    .into_iter()
                    .map(|part| self.stabilise(part))
                    .collect::<Result<_>>()?;
                let is_alone = is_alone && sources == 1;
                let sources = parts
                    .into_iter()
                    .map(|part| self.flatten(part, is_alone, leaves))
                    .collect::<Result<_>>()?;
                return Ok(Stream::Mapped { sources, others, element, filter, is_serial });
            }
        };
        leaves.push(leaf);
        Ok(Stream::Leaf(leaves.len() - 1))
    }

    /// Runs an iterator value for its effects.
    pub fn exhaust(&mut self, iterator: Operand<'a>) -> Result<()> {
        let is_parallel = matches!(
            self.iterator_info(iterator.ty).map(|info| &info.kind),
            Some(IteratorKind::Mapped { .. })
        );
        let is_independent = is_parallel && self.changes_only_elements(iterator.ty);
        let iterands = self.evaluate_iterands(Iterands::Values(vec![iterator]))?;
        let gathers_errors = is_parallel && self.may_run_in_parallel(&iterands)?;
        let schedule = Schedule {
            is_parallel,
            is_independent,
            gathers_errors,
            has_slight_body: true,
            ..Schedule::serial()
        };
        let (scope, _) = self.resolve_intents(&[], Construct::Forall)?;
        self.emit_forall(scope, iterands, schedule, Vec::new(), &mut |this, mut items| {
            this.emit_element(items.remove(0))
        })
    }

    /// `A[indices] += 1` may meet one element twice, and `total += A` has only one.
    fn changes_only_elements(&self, iterator: Ty) -> bool {
        self.iterator_info(iterator).is_some_and(|info| self.is_array(self.without_ref(info.fields[0])))
    }

    pub fn emit_loop(
        &mut self,
        iterands: Iterands<'a>,
        schedule: Schedule,
        body: Body<'_, 'a>,
    ) -> Result<()> {
        let (streams, leaves) = match self.evaluate_iterands(iterands)? {
            Iterands::Count { first, limit } => {
                self.frame.out.extend(schedule.per_task);
                let var = self.new_var(sym!("_index"), first.ty, Access::Const);
                let (body, _) = self.branch(|this| body(this, vec![this.var_operand(var)]))?;
                self.emit(StmtKind::Count(Box::new(hir::Count {
                    var,
                    first,
                    limit,
                    body,
                    is_independent: schedule.is_independent,
                })));
                return Ok(());
            }
            Iterands::Evaluated(streams, leaves) => (streams, leaves),
            Iterands::Values(_) | Iterands::Unrolled(_) => {
                return self.unsupported("this loop over a heterogeneous tuple");
            }
        };
        let gathers_errors = schedule.gathers_errors;
        let mut step = |this: &mut Self, items: Vec<Operand<'a>>| {
            let (label, mut is_filtered) = (this.new_label(), false);
            let run = |this: &mut Self| {
                let elements = streams
                    .iter()
                    .map(|stream| this.stream_element(stream, &items, label, &mut is_filtered))
                    .collect::<Result<_>>()?;
                body(this, elements)
            };
            let block = this.block(|this| this.gathering_errors(gathers_errors, run))?;
            this.emit(if is_filtered { StmtKind::Labelled(label, block) } else { StmtKind::Block(block) });
            Ok(())
        };
        if schedule.is_parallel && !streams.iter().any(Stream::is_serial) {
            let (tasks, has_tasks) =
                self.capture(|this| this.emit_parallel(&leaves, &schedule, &mut step))?;
            if has_tasks {
                return self.emit_block(|this| {
                    if schedule.has_slight_body {
                        this.serialise_if_slight(&streams, &leaves)?;
                    }
                    this.frame.out.extend(tasks);
                    Ok(())
                });
            }
        }
        if schedule.must_be_parallel && !streams.iter().any(Stream::is_serial) {
            return Err(self
                .error("this 'forall' loop's iterand has no parallel iterator")
                .hint("use 'for', or '[i in ...]' to run in parallel where that is possible"));
        }
        // A serial iterator's steps depend on each other, whatever the loop's body does.
        let is_independent = schedule.is_independent
            && leaves.iter().all(
                |leaf| matches!(leaf, Leaf::Object(object) if self.has_hook(object.ty, sym!("__denseRank"))),
            );
        self.emit_block(|this| {
            this.frame.out.extend(schedule.per_task);
            this.emit_serial(&leaves, is_independent, &mut step)
        })
    }

    fn stream_element(
        &mut self,
        stream: &Stream<'a>,
        items: &[Operand<'a>],
        skip: hir::Label,
        is_filtered: &mut bool,
    ) -> Result<Operand<'a>> {
        let (sources, others, element, filter) = match stream {
            Stream::Leaf(index) => return Ok(items[*index].clone()),
            Stream::Mapped { sources, others, element, filter, .. } => (sources, others, *element, *filter),
        };
        let mut args = Vec::new();
        for source in sources {
            let item = self.stream_element(source, items, skip, is_filtered)?;
            args.push(if filter.is_some() { self.stabilise(item)? } else { item });
        }
        args.extend(others.iter().cloned());
        if let Some(filter) = filter {
            let passed = self.pass_arguments(filter, args.clone())?;
            let (keeps, leave) =
                (self.call_expr(filter, passed)?, Stmt { kind: StmtKind::Exit(skip), span: self.span });
            self.emit(StmtKind::If(keeps, Vec::new(), vec![leave]));
            *is_filtered = true;
        }
        let passed = self.pass_arguments(element, args)?;
        let access = if let Some(Returned::Ref(_, access)) = self.instances[element.index()].returned {
            access
        } else {
            Access::Temporary
        };
        Ok(Operand::value(self.call_expr(element, passed)?, access))
    }

    /// The call of a leaf's iterator, or with `extra` arguments, of one of its parallel overloads.
    fn leaf_call(&mut self, leaf: &Leaf<'a>, extra: Vec<Actual<'a>>) -> Result<Leaf<'a>> {
        let iterator = match leaf {
            Leaf::Call { is_tagged: true, matched, .. } if extra.is_empty() => {
                return self.fail(format!("'{}' has no serial iterator", self.proc(matched.proc).ast.name));
            }
            Leaf::Call { .. } if extra.is_empty() => return Ok(leaf.clone()),
            Leaf::Call { matched, scope, parts, .. } => self.recall(matched, *scope, parts, extra)?,
            Leaf::Object(object) => self.these(object.clone(), extra)?,
        };
        let is_call =
            matches!(self.iterator_info(iterator.ty).map(|info| &info.kind), Some(IteratorKind::Call { .. }));
        let iterator =
            if is_call { iterator } else { self.call_prelude(sym!("__inSequence"), vec![iterator])? };
        let mut leaves = Vec::new();
        self.flatten(iterator, false, &mut leaves)?;
        Ok(leaves.remove(0))
    }

    fn open_source(&mut self, leaf: &Leaf<'a>, extra: Vec<Actual<'a>>) -> Result<hir::Source> {
        let is_unbounded = self.is_unbounded(leaf)?;
        let Leaf::Call { function, parts, .. } = self.leaf_call(leaf, extra)? else {
            return self.fail("this is not an iterator");
        };
        let yielded = self.yielded_by_function(function, parts.first().map(Operand::access))?;
        let var = match yielded.reference {
            Some(access) => self.new_ref_var(sym!("_item"), yielded.ty, access),
            None => self.new_owning_var(sym!("_item"), yielded.ty, Access::Const)?,
        };
        let args = self.pass_arguments(function, parts)?;
        if yielded.reference.is_some() && self.instances[function.index()].is_aliasing {
            self.vars[var.index()].alias_of = args.first().and_then(|first| self.root_variable(first));
        }
        let on_error = self.error_route_for(function)?;
        let callee =
            if self.virtual_iterators.contains(&function) { self.dispatcher_for(function) } else { function };
        Ok(hir::Source { var, call: hir::Call { callee, args, on_error }, is_unbounded })
    }

    fn emit_for(
        &mut self,
        sources: Vec<hir::Source>,
        per_task: Vec<Stmt>,
        is_independent: bool,
        body: Body<'_, 'a>,
    ) -> Result<()> {
        let items = sources.iter().map(|source| self.var_operand(source.var)).collect();
        let (body, _) = self.branch(|this| body(this, items))?;
        let mismatch = |this: &mut Self| this.emit_prelude_call(sym!("__haltZipLength"), Vec::new());
        let on_mismatch = if sources.len() > 1 { self.branch(mismatch)?.0 } else { Vec::new() };
        self.emit(StmtKind::For(Box::new(hir::For { sources, body, on_mismatch, per_task, is_independent })));
        Ok(())
    }

    pub(super) fn dense_rank(&mut self, leaf: &Leaf<'a>) -> Result<Option<i128>> {
        match leaf {
            Leaf::Object(object) if !object.is_type() && self.has_hook(object.ty, sym!("__denseRank")) => {
                Ok(self.static_property(object.ty, sym!("__denseRank"))?.as_int().filter(|&rank| rank > 0))
            }
            _ => Ok(None),
        }
    }

    fn is_unbounded(&mut self, leaf: &Leaf<'a>) -> Result<bool> {
        self.leaf_claims(leaf, sym!("__isUnbounded"))
    }

    /// Whether a leaf is an object that has this `param` method, and that is true.
    pub(super) fn leaf_claims(&mut self, leaf: &Leaf<'a>, hook: Symbol) -> Result<bool> {
        match leaf {
            Leaf::Object(object) if !object.is_type() && self.has_hook(object.ty, hook) => {
                Ok(self.static_property(object.ty, hook)?.as_bool() == Some(true))
            }
            _ => Ok(false),
        }
    }

    /// The leaves as objects that are all indexed by the same positions, with the extents of the bounded ones.
    fn dense_objects(&mut self, leaves: &[Leaf<'a>]) -> Result<Option<(Vec<Operand<'a>>, Vec<Operand<'a>>)>> {
        let ranks = leaves.iter().map(|leaf| self.dense_rank(leaf)).collect::<Result<Vec<_>>>()?;
        if leaves.len() < 2
            || ranks[0].is_none()
            || ranks.iter().any(|&rank| rank != ranks[0])
            || self.is_unbounded(&leaves[0])?
        {
            return Ok(None);
        }
        let objects: Vec<Operand<'a>> = leaves
            .iter()
            .filter_map(|leaf| if let Leaf::Object(object) = leaf { Some(object.clone()) } else { None })
            .collect();
        let mut extents = Vec::new();
        for (leaf, object) in leaves.iter().zip(&objects) {
            if !self.is_unbounded(leaf)? {
                let own = self.call_method(object.clone(), sym!("__extents"), Vec::new())?;
                extents.push(self.snapshot(own)?);
            }
        }
        Ok(Some((objects, extents)))
    }

    fn check_extents(&mut self, check: Symbol, extents: &[Operand<'a>]) -> Result<()> {
        extents[1..].iter().try_for_each(|follower| {
            self.emit_prelude_call(check, vec![extents[0].clone(), follower.clone()])
        })
    }

    /// A loop over the positions that `hook` gives for `region`.
    fn emit_dense(
        &mut self,
        objects: &[Operand<'a>],
        hook: Symbol,
        region: Operand<'a>,
        is_independent: bool,
        body: Body<'_, 'a>,
    ) -> Result<()> {
        let (positions, mut leaves) = (self.call_prelude(hook, vec![region])?, Vec::new());
        self.flatten(positions, true, &mut leaves)?;
        let source = self.open_source(&leaves[0], Vec::new())?;
        self.emit_for(vec![source], Vec::new(), is_independent, &mut |this, position| {
            let at = |object: &Operand<'a>| this.call_method(object.clone(), sym!("__at"), position.clone());
            let items = objects.iter().map(at).collect::<Result<_>>()?;
            body(this, items)
        })
    }

    /// The same for a chunk of a cyclic leader, whose elements each object finds once for the whole chunk.
    fn emit_windowed(
        &mut self,
        objects: &[Operand<'a>],
        chunk: Operand<'a>,
        is_independent: bool,
        body: Body<'_, 'a>,
    ) -> Result<()> {
        let mut windows = Vec::new();
        for object in objects {
            let window = self.call_prelude(sym!("__window"), vec![object.clone(), chunk.clone()])?;
            windows.push(self.snapshot(window)?);
        }
        let (places, mut leaves) = (self.call_prelude(sym!("__placesWithin"), vec![chunk])?, Vec::new());
        self.flatten(places, true, &mut leaves)?;
        let source = self.open_source(&leaves[0], Vec::new())?;
        self.emit_for(vec![source], Vec::new(), is_independent, &mut |this, place| {
            let at = |(object, window): (&Operand<'a>, &Operand<'a>)| {
                this.call_prelude(sym!("__atWithin"), vec![object.clone(), window.clone(), place[0].clone()])
            };
            let items = objects.iter().zip(&windows).map(at).collect::<Result<_>>()?;
            body(this, items)
        })
    }

    fn emit_serial(&mut self, leaves: &[Leaf<'a>], is_independent: bool, body: Body<'_, 'a>) -> Result<()> {
        if let Some((objects, extents)) = self.dense_objects(leaves)? {
            let checks = self.block(|this| this.check_extents(sym!("__checkZip"), &extents))?;
            let mut common = extents[0].clone();
            // In one dimension, the iterations that all have in common run before a mismatch is reported.
            let is_flat = self.dense_rank(&leaves[0])? == Some(1);
            let (before, after) = if is_flat { (Vec::new(), checks) } else { (checks, Vec::new()) };
            for other in extents.into_iter().skip(1).filter(|_| is_flat) {
                let (ty, [first, second]) = (
                    common.ty,
                    [common, other]
                        .map(|extents| self.expr_of(extents).map(|extents| extents.field(0, Ty::INT))),
                );
                common = Operand::temporary(
                    self.node(ExprKind::Struct(vec![self.binary_node(BinaryOp::Min, first?, second?)]), ty),
                );
            }
            self.frame.out.extend(before);
            self.emit_dense(&objects, sym!("__ordinals"), common, is_independent, body)?;
            self.frame.out.extend(after);
            return Ok(());
        }
        // A follower that can be indexed needs only a count of the steps, and no frame of its own.
        let mut indexed: Vec<Option<(Operand<'a>, Option<Expr>)>> = Vec::new();
        let mut sources = Vec::new();
        for (position, leaf) in leaves.iter().enumerate() {
            indexed.push(match leaf {
                Leaf::Object(object) if position > 0 && self.dense_rank(leaf)? == Some(1) => {
                    Some((object.clone(), self.follower_size(leaf, object)?))
                }
                _ => {
                    sources.push(self.open_source(leaf, Vec::new())?);
                    None
                }
            });
        }
        if sources.len() == leaves.len() {
            return self.emit_for(sources, Vec::new(), is_independent && leaves.len() == 1, body);
        }
        let steps = self.new_var(sym!("_steps"), Ty::INT, Access::Mutable);
        self.emit(StmtKind::Init(steps, self.int_expr(0)));
        let check_sizes = |this: &mut Self, op: BinaryOp| {
            indexed.iter().flatten().filter_map(|(_, size)| size.clone()).try_for_each(|size| {
                this.halt_if(
                    this.binary_node(op, this.var_expr(steps), size),
                    sym!("__haltZipLength"),
                    Vec::new(),
                )
            })
        };
        self.emit_for(sources, Vec::new(), false, &mut |this, yielded| {
            check_sizes(this, BinaryOp::Ge)?;
            let position = this.snapshot(this.var_operand(steps))?;
            this.emit(StmtKind::Store(
                this.var_expr(steps),
                this.binary_node(BinaryOp::Add, this.var_expr(steps), this.int_expr(1)),
            ));
            let mut yielded = yielded.into_iter();
            let item = |follower: &Option<(Operand<'a>, _)>| match follower {
                Some((object, _)) => this.element_at(object.clone(), position.clone()),
                None => Ok(yielded.next().unwrap_or(Operand::void())),
            };
            let items = indexed.iter().map(item).collect::<Result<_>>()?;
            body(this, items)
        })?;
        check_sizes(self, BinaryOp::Ne)
    }

    fn follower_size(&mut self, leaf: &Leaf<'a>, object: &Operand<'a>) -> Result<Option<Expr>> {
        if !self.options.checks.bounds || self.is_unbounded(leaf)? {
            return Ok(None);
        }
        let extents = self.call_method(object.clone(), sym!("__extents"), Vec::new())?;
        let size = self.tuple_element(extents, 0)?;
        let size = self.snapshot(size)?;
        self.expr_of(size).map(Some)
    }

    fn has_overload(&mut self, leaf: &Leaf<'a>, extra: &[Actual<'a>]) -> Result<bool> {
        // A parallel iterator is always inlined, so where it recurses, its serial overload takes over.
        Ok(match self.speculate(|this| this.leaf_call(leaf, extra.to_vec()))? {
            Some(Leaf::Call { function, .. }) => {
                !matches!(self.instances[function.index()].state, State::Resolving) || extra.len() > 1
            }
            other => other.is_some(),
        })
    }

    /// Gives false, and emits nothing, if the leaves lack the parallel iterators for it.
    fn emit_parallel(
        &mut self,
        leaves: &[Leaf<'a>],
        schedule: &Schedule,
        body: Body<'_, 'a>,
    ) -> Result<bool> {
        let (standalone, leader) = ([self.tag(sym!("standalone"))?], [self.tag(sym!("leader"))?]);
        if let [only] = leaves
            && self.has_overload(only, &standalone)?
        {
            let source = self.open_source(only, standalone.into())?;
            return self
                .emit_for(vec![source], schedule.per_task.clone(), schedule.is_independent, body)
                .map(|()| true);
        }
        if !self.has_overload(&leaves[0], &leader)? {
            return Ok(false);
        }
        let (setup, (chunks, dense)) = self.capture(|this| {
            Ok((this.open_source(&leaves[0], leader.into())?, this.dense_objects(leaves)?))
        })?;
        let following = [
            self.tag(sym!("follower"))?,
            Actual { name: Some(sym!("followThis")), operand: self.var_operand(chunks.var) },
        ];
        for leaf in leaves.iter().filter(|_| dense.is_none()) {
            if !self.has_overload(leaf, &following)? {
                return Ok(false);
            }
        }
        self.frame.out.extend(setup);
        if let Some((_, extents)) = &dense {
            self.check_extents(sym!("__checkParallelZip"), extents)?;
        }
        let is_cyclic = dense.is_some() && self.leaf_claims(&leaves[0], sym!("__isCyclic"))?;
        self.emit_for(vec![chunks], schedule.per_task.clone(), false, &mut |this, mut chunk| match &dense {
            Some((objects, _)) if is_cyclic => {
                this.emit_windowed(objects, chunk.remove(0), schedule.is_independent, body)
            }
            Some((objects, _)) => this.emit_dense(
                objects,
                sym!("__chunkOrdinals"),
                chunk.remove(0),
                schedule.is_independent,
                body,
            ),
            None => {
                let follow = |this: &mut Self| {
                    let sources = leaves
                        .iter()
                        .map(|leaf| this.open_source(leaf, following.to_vec()))
                        .collect::<Result<_>>()?;
                    this.emit_for(sources, Vec::new(), schedule.is_independent && leaves.len() == 1, body)
                };
                this.gathering_errors(schedule.gathers_errors, follow)
            }
        })?;
        Ok(true)
    }

    pub fn is_distributed(&mut self, iterands: &Iterands<'a>) -> Result<bool> {
        let Iterands::Evaluated(_, leaves) = iterands else { return Ok(false) };
        leaves.first().map_or(Ok(false), |leader| self.leaf_claims(leader, sym!("__runsOnLocales")))
    }

    pub fn may_run_in_parallel(&mut self, iterands: &Iterands<'a>) -> Result<bool> {
        let Iterands::Evaluated(streams, leaves) = iterands else { return Ok(false) };
        if streams.iter().any(Stream::is_serial) {
            return Ok(false);
        }
        let (standalone, leader) = ([self.tag(sym!("standalone"))?], [self.tag(sym!("leader"))?]);
        for leaf in leaves {
            let stands_alone = leaves.len() == 1 && self.has_overload(leaf, &standalone)?;
            if !stands_alone && !self.has_overload(leaf, &leader)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
