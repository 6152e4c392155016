//! Chains of `+`.

use smallvec::SmallVec;

use crate::common::*;
use ast::ExprKind as E;

impl<'a> Sema<'a> {
    /// Joins each run of `param` strings at once. One by one, a long run would fill memory with its prefixes.
    pub(super) fn resolve_sum(&mut self, sum: &'a ast::Expr<'a>) -> Result<Operand<'a>> {
        let (mut first, mut links) = (sum, SmallVec::<[_; 4]>::new());
        while let E::Binary(op, left, right) = first.kind
            && op == "+"
        {
            links.push((first.span, right));
            first = left;
        }
        let mut total = self.resolve_expr(first)?;
        let mut texts = Vec::new();
        for (span, term) in links.into_iter().rev() {
            let term = self.resolve_expr(term)?;
            if let (Some(_), Some(text), true) = (total.as_text(), term.as_text(), total.ty == term.ty) {
                texts.push(text);
                continue;
            }
            let left = self.followed_by(total, std::mem::take(&mut texts))?;
            total = self.at(span, |this| this.binary(sym!("+"), left, term))?;
        }
        self.followed_by(total, texts)
    }

    fn followed_by(&self, start: Operand<'a>, mut texts: Vec<&'a [u8]>) -> Result<Operand<'a>> {
        let Some(text) = start.as_text().filter(|_| !texts.is_empty()) else { return Ok(start) };
        texts.insert(0, text);
        self.join_texts(start.ty, &texts)
    }
}
