//! Finds the few routines of a long list that can take a first argument, without trying each.
//!
//! A program that overloads one name for each of its types would otherwise compile in quadratic time.

use std::borrow::Cow;
use std::rc::Rc;

use super::type_head;
use crate::aggregate::AggDeclId;
use crate::common::*;
use crate::scope::{Binding, Found};

/// Shorter lists are tried whole.
const SHORTEST_INDEXED: usize = 24;

/// Positions in one list of routines, by the program's record or class that each takes first.
#[derive(Default)]
struct Index {
    procs: Vec<ProcId>,
    by_type: FxHashMap<AggDeclId, Vec<usize>>,
    others: Vec<usize>,
}

impl Index {
    fn select(&self, types: &[AggDeclId]) -> Vec<ProcId> {
        let mut positions = self.others.clone();
        positions.extend(types.iter().filter_map(|decl| self.by_type.get(decl)).flatten());
        positions.sort_unstable();
        positions.dedup();
        positions.into_iter().map(|position| self.procs[position]).collect()
    }
}

/// A list's ends and length nearly always tell it from the rest.
#[derive(Default)]
pub struct OverloadIndexes(FxHashMap<(ProcId, ProcId, usize), Rc<Index>>);

impl<'a> Sema<'a> {
    /// Leaves out routines whose receiver, or else first formal, cannot take a `first`. The order stays.
    pub(super) fn overloads_taking<'p>(
        &mut self,
        procs: &'p [ProcId],
        first: Ty,
    ) -> Result<Cow<'p, [ProcId]>> {
        if procs.len() < SHORTEST_INDEXED {
            return Ok(procs.into());
        }
        let index = self.index_of(procs);
        if index.by_type.is_empty() {
            return Ok(procs.into());
        }
        let Some(types) = self.declarations_reached_by(first)? else { return Ok(procs.into()) };
        Ok(index.select(&types).into())
    }

    /// Leaves out methods that are written on other records and classes than this one.
    pub fn methods_open_to(&mut self, procs: Vec<ProcId>, decl: AggDeclId) -> Vec<ProcId> {
        if procs.len() < SHORTEST_INDEXED { procs } else { self.index_of(&procs).select(&[decl]) }
    }

    fn index_of(&mut self, procs: &[ProcId]) -> Rc<Index> {
        let key = (procs[0], procs[procs.len() - 1], procs.len());
        if let Some(known) = self.calls.overload_indexes.0.get(&key).filter(|known| known.procs == procs) {
            return known.clone();
        }
        let mut index = Index { procs: procs.to_vec(), ..Index::default() };
        for (position, &proc) in procs.iter().enumerate() {
            match self.leading_declaration(proc) {
                Some(decl) => index.by_type.entry(decl).or_default().push(position),
                None => index.others.push(position),
            }
        }
        let index = Rc::new(index);
        self.calls.overload_indexes.0.insert(key, index.clone());
        index
    }

    /// The program's record or class that a routine's receiver, or else first formal, names outright.
    fn leading_declaration(&mut self, id: ProcId) -> Option<AggDeclId> {
        if self.is_library_proc(id) {
            return None;
        }
        let (routine, scope, owner) = (self.proc(id).ast, self.proc(id).scope, self.proc(id).owner);
        let written = match self.is_method(id) {
            true if owner.is_some() => return owner,
            true => routine.receiver.as_ref()?,
            // The argument of an `out` formal is assigned from it, and so may have another type.
            false => {
                routine.formals?.first().filter(|first| first.intent != ast::Intent::Out)?.ty.as_ref()?
            }
        };
        let ast::ExprKind::Name(name) = type_head(written).kind else { return None };
        match self.in_scope(scope, |this| this.lookup(name)) {
            Ok(Some(Found::Declared(Binding { entry: Entry::Aggregate(decl), .. }))) => {
                (!self.scopes[self.agg_decl(decl).scope.index()].is_library).then_some(decl)
            }
            _ => None,
        }
    }

    /// The records and classes that an argument can be passed as, by promotion too. `None` if it may be any.
    fn declarations_reached_by(&mut self, mut ty: Ty) -> Result<Option<Vec<AggDeclId>>> {
        let (mut reached, mut seen) = (Vec::new(), Vec::new());
        while !seen.contains(&ty) {
            seen.push(ty);
            if ty == Ty::NIL || self.has_hook(ty, sym!("__read")) {
                return Ok(None);
            }
            if let Some(agg) = self.agg_of(ty) {
                reached.extend(self.lineage(agg)?.into_iter().map(|ancestor| self.agg(ancestor).decl));
            }
            let element = self.promotion_element(ty)?;
            ty = element.map_or(ty, |element| self.value_type(element));
        }
        Ok(Some(reached))
    }
}
