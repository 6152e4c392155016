//! Loop statements, `break` and `continue`.

use super::intents::{Construct, TaskScope};
use crate::common::*;
use crate::hir::Label;
use crate::iterate::{Body, Iterands, Schedule};
use ast::LoopKind;

pub struct LoopLabels {
    name: Option<Symbol>,
    exit: Label,
    next: Label,
    is_exited: bool,
    is_continued: bool,
    pub is_unrolled: bool,
}

const MOST_UNROLLED: usize = 100_000;

impl<'a> Sema<'a> {
    /// Emits a loop that `break` can leave. Gives whether one does.
    fn breakable(
        &mut self,
        name: Option<Symbol>,
        is_unrolled: bool,
        work: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<bool> {
        let (exit, next) = (self.new_label(), self.new_label());
        self.frame.loops.push(LoopLabels {
            name,
            exit,
            next,
            is_exited: false,
            is_continued: false,
            is_unrolled,
        });
        let block = self.in_new_scope(|this| this.block(work));
        let is_exited = self.frame.loops.pop().is_some_and(|labels| labels.is_exited);
        self.emit(if is_exited { StmtKind::Labelled(exit, block?) } else { StmtKind::Block(block?) });
        self.frame.diverged &= !is_exited;
        Ok(is_exited)
    }

    /// Emits one iteration, which `continue` can leave.
    fn iteration(&mut self, work: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let (next, depth) = (self.new_label(), self.frame.loops.len() - 1);
        (self.frame.loops[depth].next, self.frame.loops[depth].is_continued) = (next, false);
        let block = self.in_new_scope(|this| this.block(work))?;
        if self.frame.loops[depth].is_continued {
            self.frame.diverged = false;
            self.emit(StmtKind::Labelled(next, block));
        } else {
            self.emit(StmtKind::Block(block));
        }
        Ok(())
    }

    pub(super) fn resolve_jump(&mut self, name: Option<Symbol>, is_break: bool) -> Result<()> {
        let Some(labels) = self.frame.loops.iter_mut().rfind(|labels| name.is_none() || labels.name == name)
        else {
            return self.fail("'break' and 'continue' can be used only in a loop");
        };
        let target = if is_break { labels.exit } else { labels.next };
        labels.is_exited |= is_break;
        labels.is_continued |= !is_break;
        self.emit(StmtKind::Exit(target));
        self.frame.diverged = true;
        Ok(())
    }

    fn exit_unless(&mut self, test: Operand<'a>) -> Result<()> {
        let stop = self.unary(sym!("!"), test)?;
        self.emit_conditional(stop, |this| this.resolve_jump(None, true), |_| Ok(()))
    }

    pub(super) fn resolve_while(
        &mut self,
        label: Option<Symbol>,
        condition: ast::Condition<'a>,
        body: ast::Block<'a>,
    ) -> Result<()> {
        let whole = |this: &mut Self| {
            let test = match condition {
                ast::Condition::Expr(condition) => this.resolve_condition(condition)?,
                ast::Condition::Binding { .. } => Operand::bool(true),
            };
            let (block, _) = this.branch(|this| {
                if let ast::Condition::Binding { .. } = condition {
                    let test = this.resolve_test(condition)?;
                    this.exit_unless(test)?;
                }
                this.iteration(|this| this.resolve_statements(body))
            })?;
            let is_endless = test.as_bool() == Some(true);
            let test = if is_endless { None } else { Some(this.expr_of(test)?) };
            this.emit(StmtKind::While(test, block));
            this.frame.diverged |= is_endless;
            Ok(())
        };
        self.breakable(label, false, whole).map(drop)
    }

    /// The condition sees the body's variables, so those stay in the loop's own block.
    pub(super) fn resolve_do_while(
        &mut self,
        label: Option<Symbol>,
        body: ast::Block<'a>,
        condition: &'a ast::Expr<'a>,
    ) -> Result<()> {
        let whole = |this: &mut Self| {
            let (block, _) = this.branch(|this| {
                let mut stmts = this.block(|this| this.resolve_statements(body))?;
                if let Some(labels) = this.frame.loops.last().filter(|labels| labels.is_continued) {
                    let declared = stmts.iter().filter_map(|stmt| match stmt.kind {
                        StmtKind::Init(var, _) => {
                            Some(Stmt { kind: StmtKind::Declare(var), span: stmt.span })
                        }
                        _ => None,
                    });
                    let (next, declared) = (labels.next, declared.collect::<Vec<_>>());
                    stmts = declared
                        .into_iter()
                        .chain([Stmt { kind: StmtKind::Labelled(next, stmts), span: this.span }])
                        .collect();
                    this.frame.diverged = false;
                }
                this.frame.out.extend(stmts);
                if this.frame.diverged {
                    return Ok(());
                }
                let test = this.resolve_condition(condition)?;
                this.exit_unless(test)
            })?;
            this.emit(StmtKind::While(None, block));
            this.frame.diverged = true;
            Ok(())
        };
        self.breakable(label, false, whole).map(drop)
    }

    pub(super) fn resolve_loop(
        &mut self,
        label: Option<Symbol>,
        header: &'a ast::LoopHeader<'a>,
        body: ast::Block<'a>,
    ) -> Result<()> {
        if header.kind == LoopKind::ForParam {
            let values = self.param_sequence(&header.iterand)?;
            return self.unroll(
                label,
                |_| Ok(values.into_iter().map(|value| vec![value]).collect()),
                header,
                body,
            );
        }
        let is_serial = matches!(header.kind, LoopKind::For | LoopKind::Foreach);
        let (prelude, iterands) = self.capture(|this| {
            this.resolve_iterands(&header.iterand, is_serial || header.kind == LoopKind::Coforall)
        })?;
        if let Iterands::Unrolled(columns) = iterands {
            let rows = |this: &mut Self| {
                this.frame.out.extend(prelude);
                this.unrolled_rows(columns)
            };
            return if is_serial || header.intents.is_empty() {
                self.unroll(label, rows, header, body)
            } else {
                self.unsupported("intents on a loop over a heterogeneous tuple")
            };
        }
        let whole = |this: &mut Self| {
            this.frame.out.extend(prelude);
            match header.kind {
                LoopKind::Coforall => this.resolve_coforall(header, iterands, body),
                _ if is_serial && header.intents.is_empty() => {
                    let schedule =
                        Schedule { is_independent: header.kind == LoopKind::Foreach, ..Schedule::serial() };
                    this.emit_loop(iterands, schedule, &mut |this, items| this.loop_body(header, items, body))
                }
                _ => this.resolve_forall(header, iterands, body),
            }
        };
        self.breakable(label, false, whole).map(drop)
    }

    fn loop_body(
        &mut self,
        header: &'a ast::LoopHeader<'a>,
        items: Vec<Operand<'a>>,
        body: ast::Block<'a>,
    ) -> Result<()> {
        self.iteration(|this| {
            this.bind_index(header, items)?;
            this.resolve_scoped(body)
        })
    }

    /// Gives a loop's index variables their values: one for each zippered iterand.
    pub fn bind_index(&mut self, header: &'a ast::LoopHeader<'a>, mut items: Vec<Operand<'a>>) -> Result<()> {
        let is_zippered = matches!(header.iterand.kind, ast::ExprKind::Zip(_)) && items.len() > 1;
        match header.index.filter(|index| !matches!(index, ast::Pattern::Name(name, _) if *name == "_")) {
            None => items.into_iter().try_for_each(|item| self.emit_element(item)),
            Some(ast::Pattern::Tuple(parts, _))
                if matches!(header.iterand.kind, ast::ExprKind::Zip(_)) && parts.len() == items.len() =>
            {
                parts.iter().zip(items).try_for_each(|(&part, item)| self.bind_pattern(part, item))
            }
            Some(pattern) if is_zippered => {
                let tuple = self.pack_tuple(&items)?;
                self.bind_pattern(pattern, tuple)
            }
            Some(pattern) => self.bind_pattern(pattern, items.remove(0)),
        }
    }

    /// Computes an element that nobody looks at.
    pub fn emit_element(&mut self, item: Operand<'a>) -> Result<()> {
        if matches!(item.kind, Kind::Value(Expr { kind: ExprKind::Var(_), .. }, _)) {
            Ok(())
        } else {
            self.emit_discarded(item)
        }
    }

    fn unroll(
        &mut self,
        label: Option<Symbol>,
        rows: impl FnOnce(&mut Self) -> Result<Vec<Vec<Operand<'a>>>>,
        header: &'a ast::LoopHeader<'a>,
        body: ast::Block<'a>,
    ) -> Result<()> {
        let whole = |this: &mut Self| {
            for row in rows(this)? {
                if !this.frame.diverged {
                    this.loop_body(header, row, body)?;
                }
            }
            Ok(())
        };
        self.breakable(label, true, whole).map(drop)
    }

    /// The values of a `param` loop: a range, perhaps with `by` and `#`.
    pub fn param_sequence(&mut self, iterand: &'a ast::Expr<'a>) -> Result<Vec<Operand<'a>>> {
        let (ty, values) = self.at(iterand.span, |this| this.param_range(iterand, None))?;
        let constant = |value: i128| match self.ty(ty) {
            Type::Enum(_) => Const::Enum(value as u32),
            Type::Bool => Const::Bool(value != 0),
            _ => Const::Int(value),
        };
        Ok(values.into_iter().map(|value| Operand::param(ty, constant(value))).collect())
    }

    fn param_number(&mut self, expr: &'a ast::Expr<'a>) -> Result<(Operand<'a>, i128)> {
        let operand = self.resolve_expr(expr)?;
        match operand.constant() {
            Some(Const::Int(value)) => Ok((operand, value)),
            Some(Const::Bool(value)) => Ok((operand, value.into())),
            Some(Const::Enum(order)) => Ok((operand, order.into())),
            _ => self.fail("a param for loop must be over a bounded range of params"),
        }
    }

    /// `reach` is how far an end that is left open has to extend.
    fn param_range(&mut self, range: &'a ast::Expr<'a>, reach: Option<i128>) -> Result<(Ty, Vec<i128>)> {
        let (ty, low, high) = match (range.kind, reach) {
            (ast::ExprKind::Binary(op, inner, step), _) if op == "by" => {
                let step = self.param_number(step)?.1;
                let (ty, mut values) = self.param_range(inner, reach.map(|reach| reach * step.abs()))?;
                if step < 0 {
                    values.reverse();
                }
                return if step == 0 {
                    self.fail("the step of a range cannot be zero")
                } else {
                    Ok((ty, values.into_iter().step_by(step.unsigned_abs() as usize).collect()))
                };
            }
            (ast::ExprKind::Binary(op, inner, count), _) if op == "#" => {
                let count = self.param_number(count)?.1;
                if let ast::ExprKind::Range { low, high, .. } = inner.kind
                    && if count < 0 { high.is_none() } else { low.is_none() }
                {
                    return self.fail("a count starts from the low bound if it is positive, and from the high bound if it is negative; this range lacks it");
                }
                let (ty, values) = self.param_range(inner, Some(count.abs()))?;
                let Some(spare) = values.len().checked_sub(count.unsigned_abs() as usize) else {
                    return self.fail("this range has too few elements to count");
                };
                return Ok((
                    ty,
                    if count < 0 { values[spare..].to_vec() } else { values[..count as usize].to_vec() },
                ));
            }
            (ast::ExprKind::Range { low: Some(low), high: Some(high), open }, _) => {
                let (low, high) = (self.param_number(low)?, self.param_number(high)?);
                let ty = self.common_index_type(&[low.0.clone(), high.0])?.unwrap_or(low.0.ty);
                (ty, low.1, high.1 - i128::from(open))
            }
            (ast::ExprKind::Range { low: Some(low), high: None, .. }, Some(reach)) => {
                let (low, first) = self.param_number(low)?;
                (low.ty, first, first + reach - 1)
            }
            (ast::ExprKind::Range { low: None, high: Some(high), open }, Some(reach)) => {
                let (high, last) = self.param_number(high)?;
                (high.ty, last - i128::from(open) - reach + 1, last - i128::from(open))
            }
            (ast::ExprKind::Dot(tuple, name), _) if name == "indices" => {
                let ty = self.statically(|this| this.resolve_expr(tuple))?.ty;
                let Some(elements) = self.as_tuple(ty) else {
                    return self.fail("a param for loop must be over a bounded range of params");
                };
                (Ty::INT, 0, elements.len() as i128 - 1)
            }
            _ => return self.fail("a param for loop must be over a bounded range of params"),
        };
        if high - low >= MOST_UNROLLED as i128 {
            return self.fail(format!("a param for loop cannot have more than {MOST_UNROLLED} iterations"));
        }
        Ok((ty, (low..=high).collect()))
    }

    fn resolve_forall(
        &mut self,
        header: &'a ast::LoopHeader<'a>,
        iterands: Iterands<'a>,
        body: ast::Block<'a>,
    ) -> Result<()> {
        let iterands = self.evaluate_iterands(iterands)?;
        let is_distributed = !header.intents.is_empty() && self.is_distributed(&iterands)?;
        let construct = if is_distributed { Construct::DistributedForall } else { Construct::Forall };
        let (scope, code) = self.resolve_intents(header.intents, construct)?;
        let schedule = Schedule {
            is_parallel: matches!(header.kind, LoopKind::Forall | LoopKind::Bracket),
            must_be_parallel: header.kind == LoopKind::Forall
                && !self.in_library()
                && !self.instances[self.frame.function.index()].function.is_iterator,
            is_independent: !code.has_task_state,
            has_slight_body: self.in_library() && header.kind == LoopKind::Bracket,
            // The library's loops stand for the program's own, so one that runs serially throws as a `for` does.
            gathers_errors: !self.in_library() || self.may_run_in_parallel(&iterands)?,
            per_task: code.copies.into_iter().chain(code.setup).collect(),
        };
        self.emit_forall(scope, iterands, schedule, code.finish, &mut |this, items| {
            this.loop_body(header, items, body)
        })
    }

    /// A loop whose tasks' errors are thrown together once it has ended and `finish` has run.
    pub fn emit_forall(
        &mut self,
        scope: TaskScope<'a>,
        iterands: Iterands<'a>,
        schedule: Schedule,
        finish: Block,
        body: Body<'_, 'a>,
    ) -> Result<()> {
        let gathers = schedule.gathers_errors;
        let whole =
            |this: &mut Self| this.gathering_errors(gathers, |this| this.emit_loop(iterands, schedule, body));
        let (stmts, (before, _, list)) = self.capture(|this| this.within_tasks(scope, whole))?;
        self.frame.out.extend(before.into_iter().chain(stmts).chain(finish));
        list.map_or(Ok(()), |list| self.emit_method_call(&list, sym!("rethrow"), Vec::new()))
    }

    fn resolve_coforall(
        &mut self,
        header: &'a ast::LoopHeader<'a>,
        iterands: Iterands<'a>,
        body: ast::Block<'a>,
    ) -> Result<()> {
        let iterands = self.evaluate_iterands(iterands)?;
        self.emit_task_group(header.intents, |this, group, code| {
            let mut can_throw = false;
            this.emit_loop(iterands, Schedule::serial(), &mut |this, items| {
                let mut moved = Vec::new();
                let items = items
                    .into_iter()
                    .map(|item| this.hand_to_task(item, &mut moved))
                    .collect::<Result<Vec<_>>>()?;
                let (destination, body) =
                    this.split_off_destination(body, |this| this.bind_index(header, items.clone()))?;
                can_throw = this.emit_spawn((Some(group), destination), code, moved, |this| {
                    this.loop_body(header, items, body)
                })?;
                Ok(())
            })?;
            Ok(can_throw)
        })
    }

    /// An element that outlasts its iteration: a reference stays one, and a value becomes the task's own.
    fn hand_to_task(&mut self, item: Operand<'a>, moved: &mut Vec<VarId>) -> Result<Operand<'a>> {
        let value = match item.kind {
            Kind::Value(Expr { kind: ExprKind::Var(var), .. }, _) if !self.vars[var.index()].var.is_ref => {
                self.moved(var)
            }
            _ if item.is_place() => return self.stabilise(item),
            _ => self.expr_of(item)?,
        };
        let var = self.new_owning_var(sym!("_index"), value.ty, Access::Const)?;
        self.emit(StmtKind::Init(var, value));
        moved.push(var);
        Ok(self.var_operand(var))
    }
}
