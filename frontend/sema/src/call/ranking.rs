//! Picks the most specific of the routines that accept a call.

use std::cmp::Ordering;
use std::rc::Rc;

use super::{ArgKey, CallSite, Choice, Match, Mismatch, Slot};
use crate::common::*;
use crate::types::Conversion;

/// `Less` where only the first holds, and `Greater` where only the second does.
fn prefer(first: bool, second: bool) -> Ordering {
    second.cmp(&first)
}

fn numeric_kind(ty: Type<'_>) -> u8 {
    match ty {
        Type::Bool | Type::Int(_) | Type::Uint(_) => 0,
        Type::Real(_) => 1,
        Type::Imag(_) => 2,
        _ => 3,
    }
}

/// A conversion should keep the kind of number, and then the width. `bool` counts as default-sized.
fn compare_numeric_targets(actual: Type<'_>, first: Type<'_>, second: Type<'_>) -> Ordering {
    let width = |ty: Type<'_>| if ty == Type::Bool { 64 } else { ty.part_width() };
    let kind = numeric_kind(actual);
    prefer(numeric_kind(first) == kind, numeric_kind(second) == kind)
        .then(prefer(width(first) == width(actual), width(second) == width(actual)))
}

fn keep_fewest<T>(candidates: &mut Vec<T>, counts: &[usize]) {
    let fewest = counts.iter().copied().min();
    let mut counts = counts.iter();
    candidates.retain(|_| counts.next().copied() == fewest);
}

impl<'a> Sema<'a> {
    pub fn site_keys(&mut self, site: &CallSite<'a>, procs: &[ProcId]) -> Result<Vec<ArgKey<'a>>> {
        let wants_shapes = procs.iter().any(|&proc| self.proc(proc).ast.return_intent != ast::Intent::Param);
        site.actuals.iter().map(|actual| self.arg_key(actual, wants_shapes)).collect()
    }

    /// `None` if no routine accepts the call.
    pub fn choose_among(&mut self, site: &CallSite<'a>, procs: &[ProcId]) -> Result<Option<Choice<'a>>> {
        if procs.is_empty() {
            return Ok(None);
        }
        let args = self.site_keys(site, procs)?;
        let mut candidates: Vec<Rc<Match<'a>>> = Vec::new();
        let likely = match args.first() {
            Some(first) if args.iter().all(|arg| arg.name.is_none()) => {
                self.overloads_taking(procs, first.ty)?
            }
            _ => procs.into(),
        };
        for &proc in &*likely {
            match self.try_match(site, proc, &args)? {
                Ok(matched) if candidates.iter().all(|other| other.proc != proc) => candidates.push(matched),
                Err(Mismatch::Broken(failure)) if !self.is_library_proc(proc) || failure.climb > 0 => {
                    return Err(failure);
                }
                _ => {}
            }
        }
        if candidates.len() > 1 {
            self.narrow(&args, &mut candidates)?;
        }
        let intent = |matched: &Rc<Match<'a>>| match self.proc(matched.proc).ast.return_intent {
            ast::Intent::Ref => 2,
            ast::Intent::ConstRef => 1,
            _ => 0,
        };
        candidates.sort_by_key(intent);
        if candidates.windows(2).any(|pair| intent(&pair[0]) == intent(&pair[1])) {
            return Err(self.ambiguous(site, &candidates));
        }
        let [const_ref_overload, ref_overload] =
            [1, 2].map(|wanted| candidates.iter().skip(1).find(|matched| intent(matched) == wanted).cloned());
        Ok(candidates.into_iter().next().map(|chosen| Choice { chosen, ref_overload, const_ref_overload }))
    }

    fn narrow(&mut self, args: &[ArgKey<'a>], candidates: &mut Vec<Rc<Match<'a>>>) -> Result<()> {
        let flags: Vec<usize> = candidates
            .iter()
            .map(|matched| {
                2 * usize::from(self.proc_has_attribute(matched.proc, "lastResort"))
                    + usize::from(matched.is_promoted())
            })
            .collect();
        keep_fewest(candidates, &flags);
        let mut beaten = vec![0; candidates.len()];
        for first in 0..candidates.len() {
            for second in 0..first {
                match self.compare_matches(args, &candidates[first], &candidates[second])? {
                    Ordering::Less => beaten[second] = 1,
                    Ordering::Greater => beaten[first] = 1,
                    Ordering::Equal => {}
                }
            }
        }
        keep_fewest(candidates, &beaten);
        let mut costs = Vec::new();
        for matched in candidates.iter() {
            let lacks_where = self.proc(matched.proc).ast.where_clause.is_none();
            costs.push(self.conversion_cost(args, matched)? * 2 + usize::from(lacks_where));
        }
        // A `where` clause only decides between overloads that return in the same way.
        let intents: Vec<_> = candidates
            .iter()
            .map(|matched| self.proc(matched.proc).ast.return_intent == ast::Intent::Ref)
            .collect();
        let has_rival = |at: usize| {
            (0..costs.len()).any(|other| {
                costs[other] < costs[at]
                    && (costs[other] / 2 < costs[at] / 2 || intents[other] == intents[at])
            })
        };
        let losers: Vec<usize> = (0..costs.len()).map(|at| usize::from(has_rival(at))).collect();
        keep_fewest(candidates, &losers);
        // What the program declares wins over the library's version of the same thing.
        let from_library: Vec<usize> =
            candidates.iter().map(|matched| usize::from(self.is_library_proc(matched.proc))).collect();
        keep_fewest(candidates, &from_library);
        let depths: Vec<usize> =
            candidates.iter().map(|matched| usize::MAX - self.nesting_depth(matched.proc)).collect();
        keep_fewest(candidates, &depths);
        Ok(())
    }

    /// How deep within blocks a routine is declared. Of two alike, the inner one hides the outer.
    fn nesting_depth(&self, proc: ProcId) -> usize {
        let info = self.proc(proc);
        self.enclosing_scopes(info.owner.map_or(info.scope, |owner| self.agg_decl(owner).outer)).count()
    }

    /// Orders candidates by implicit conversions, then negative `param`s made unsigned, then narrowings.
    fn conversion_cost(&mut self, args: &[ArgKey<'a>], matched: &Match<'a>) -> Result<usize> {
        let mut cost = 0;
        for slot in matched.slots.iter().filter(|slot| slot.pass != Pass::Out) {
            let Some(arg) = slot.actual.map(|actual| args[actual]) else { continue };
            let from = self.argument_type(arg, slot)?;
            let (source, target) = (self.ty(from), self.ty(slot.ty));
            let joins_complex =
                matches!((source, target), (Type::Real(a) | Type::Imag(a), Type::Complex(b)) if a * 2 == b);
            let is_negative = matches!((arg.constant(), target), (Some(Const::Int(..0)), Type::Uint(_)));
            cost += match self.conversion(from, arg.constant(), slot.ty)? {
                Some(Conversion::Same) | None => 0,
                Some(Conversion::Narrowing) => 1 + (1 << 20),
                Some(_) if joins_complex => 0,
                Some(_) => 1 << 20,
            } + (usize::from(is_negative) << 10);
        }
        Ok(cost)
    }

    fn argument_type(&mut self, arg: ArgKey<'a>, slot: &Slot<'a>) -> Result<Ty> {
        let ty = if slot.is_promoted { self.promotion_element(arg.ty)?.unwrap_or(arg.ty) } else { arg.ty };
        Ok(self.value_type(ty))
    }

    /// `Less` if the first is the more specific.
    fn compare_matches(
        &mut self,
        args: &[ArgKey<'a>],
        first: &Match<'a>,
        second: &Match<'a>,
    ) -> Result<Ordering> {
        // Strong preferences, then those that count only where there are none.
        let mut wins = [[false; 2]; 2];
        for (actual, &arg) in args.iter().enumerate() {
            let slot_in =
                |matched: &Match<'a>| matched.slots.iter().copied().find(|slot| slot.actual == Some(actual));
            let (Some(a), Some(b)) = (slot_in(first), slot_in(second)) else { continue };
            let (order, is_weak) = self.compare_slots(arg, a, b)?;
            if order != Ordering::Equal {
                wins[usize::from(is_weak)][usize::from(order == Ordering::Greater)] = true;
            }
        }
        let [first_wins, second_wins] = if wins[0].contains(&true) { wins[0] } else { wins[1] };
        Ok(prefer(first_wins, second_wins))
    }

    fn compare_slots(&mut self, arg: ArgKey<'a>, a: Slot<'a>, b: Slot<'a>) -> Result<(Ordering, bool)> {
        if a.pass == Pass::Out || b.pass == Pass::Out {
            return Ok((Ordering::Equal, false));
        }
        if a.is_promoted != b.is_promoted {
            return Ok((prefer(b.is_promoted, a.is_promoted), false));
        }
        let (first, second) = (self.value_type(a.ty), self.value_type(b.ty));
        if first == second {
            let is_param = |slot: Slot<'_>| matches!(slot.pass, Pass::Param(_));
            return Ok((prefer(is_param(a), is_param(b)).then(a.genericity.cmp(&b.genericity)), false));
        }
        let actual = self.argument_type(arg, &a)?;
        let narrows = [
            self.conversion(actual, arg.constant(), first)?,
            self.conversion(actual, arg.constant(), second)?,
        ]
        .map(|how| how == Some(Conversion::Narrowing));
        let mut order = prefer(!narrows[0], !narrows[1]);
        let kinds = [actual, first, second].map(|ty| self.ty(ty));
        if kinds.iter().all(|ty| ty.is_numeric_or_bool()) {
            order = order.then(compare_numeric_targets(kinds[0], kinds[1], kinds[2]));
        }
        order = order.then(prefer(first == actual, second == actual));
        order = order.then(prefer(
            self.conversion(first, None, second)?.is_some(),
            self.conversion(second, None, first)?.is_some(),
        ));
        // A literal adapts to the other arguments.
        let is_literal = arg.constant().is_some() && [Ty::INT, Ty::REAL, Ty::IMAG].contains(&arg.ty);
        Ok((order, is_literal && narrows.contains(&true)))
    }
}
