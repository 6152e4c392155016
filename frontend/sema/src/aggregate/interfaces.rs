//! Interfaces. A constrained routine is instantiated like any generic one, for the types that
//! declare that they implement the interface.

use crate::common::*;
use crate::types::InterfaceId;

pub struct InterfaceInfo<'a> {
    pub ast: &'a ast::Interface<'a>,
    pub scope: ScopeId,
}

#[derive(Clone, Copy)]
pub struct Implementation<'a> {
    interface: &'a ast::Expr<'a>,
    args: &'a [ast::Arg<'a>],
    scope: ScopeId,
    span: Span,
}

impl<'a> Sema<'a> {
    pub fn declare_interface(&mut self, decl: &'a ast::Interface<'a>) -> InterfaceId {
        self.aggregates.interfaces.push(InterfaceInfo { ast: decl, scope: self.scope });
        InterfaceId(self.aggregates.interfaces.len() as u32 - 1)
    }

    pub fn declare_implementation(
        &mut self,
        interface: &'a ast::Expr<'a>,
        args: &'a [ast::Arg<'a>],
        span: Span,
    ) {
        self.aggregates.implementations.push(Implementation { interface, args, scope: self.scope, span });
    }

    pub fn resolve_interface(&mut self, written: &'a ast::Expr<'a>) -> Result<InterfaceId> {
        let named = self.resolve_type_head(written)?;
        match self.ty(named.ty) {
            Type::Generic(Generic::Implementing(id)) => Ok(id),
            _ => self.fail(format!("'{}' is not an interface", self.sources.text(written.span))),
        }
    }

    pub fn implements(&mut self, interface: InterfaceId, types: &[Ty]) -> Result<bool> {
        if let [ty] = *types
            && let Some(agg) = self.agg_of(ty)
        {
            for ancestor in self.lineage(agg)? {
                let decl = self.decl_of(ancestor);
                let (parents, scope) = (decl.ast.parents, decl.outer);
                for parent in parents {
                    if self.in_scope(scope, |this| this.speculate(|this| this.resolve_interface(parent)))?
                        == Some(interface)
                    {
                        return Ok(true);
                    }
                }
            }
        }
        for index in 0..self.aggregates.implementations.len() {
            let stated = self.aggregates.implementations[index];
            let check = |this: &mut Self| {
                this.statically(|this| this.states_implementation(stated, interface, types))
            };
            if self.in_scope(stated.scope, |this| this.at(stated.span, check))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn states_implementation(
        &mut self,
        stated: Implementation<'a>,
        interface: InterfaceId,
        types: &[Ty],
    ) -> Result<bool> {
        if self.resolve_interface(stated.interface)? != interface || stated.args.len() != types.len() {
            return Ok(false);
        }
        for (arg, &ty) in stated.args.iter().zip(types) {
            let pattern = self.resolve_type_head(&arg.value)?.ty;
            if !self.is_instance(ty, pattern)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
