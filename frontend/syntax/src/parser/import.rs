//! `use`, `import` and `include`.

use super::{List, Parse, Parser};
use crate::Symbol;
use crate::ast::{Limit, Renamed, StmtKind, Use, UseClause, Visibility};
use crate::token::Kind;

impl<'a> Parser<'a, '_> {
    pub(super) fn include(&mut self) -> Parse<StmtKind<'a>> {
        self.advance();
        let visibility = self.visibility();
        let is_prototype = self.eat(Kind::Prototype);
        self.expect(Kind::Module, "'module'")?;
        let name = self.name()?;
        self.end_with(StmtKind::Include { name, visibility, is_prototype })
    }

    pub(super) fn use_statement(&mut self, visibility: Visibility) -> Parse<StmtKind<'a>> {
        let is_import = self.at(Kind::Import);
        self.advance();
        let clauses = self.separated(|parser| parser.use_clause(is_import))?;
        if let [_, .., last] = clauses
            && !is_import
            && !matches!(last.limit, Limit::All)
        {
            return Err(self.refuse(last.span, "'only' and 'except' apply to a 'use' of one module"));
        }
        self.end_with(StmtKind::Use(self.alloc(Use { is_import, visibility, clauses })))
    }

    fn use_clause(&mut self, is_import: bool) -> Parse<UseClause<'a>> {
        let start = self.span();
        let mut path = List::new();
        let (mut rename, mut limit) = (None, Limit::All);
        path.push(if self.word() == "this" { self.take_symbol() } else { self.name()? });
        while self.eat(Kind::Dot) {
            if is_import && self.eat(Kind::LeftBrace) {
                limit = Limit::Only(self.closed_by(Kind::RightBrace, Self::renamed)?);
                break;
            }
            path.push(self.listed_name()?);
        }
        if matches!(limit, Limit::All) && self.eat(Kind::As) {
            let is_hidden = !is_import && self.at(Kind::Underscore);
            rename = Some(if is_hidden { self.take_symbol() } else { self.name()? });
        }
        if !is_import {
            limit = self.limit()?;
        }
        Ok(UseClause { path: self.slice(&path), rename, limit, span: self.since(start) })
    }

    /// An `only` or `except` list, if one is here.
    pub(super) fn limit(&mut self) -> Parse<Limit<'a>> {
        let start = self.span();
        if self.eat(Kind::Only) {
            return Ok(Limit::Only(if self.at(Kind::Semicolon) {
                &[]
            } else {
                self.separated(Self::renamed)?
            }));
        }
        if !self.eat(Kind::Except) {
            return Ok(Limit::All);
        }
        if self.at(Kind::Star) && self.peek(1) == Kind::Semicolon {
            self.advance();
            self.deprecated(self.since(start), "'except *'", "write 'only' with no names after it");
            return Ok(Limit::Only(&[]));
        }
        let names = self.separated(Self::renamed)?;
        if let Some(renamed) = names.iter().find(|name| name.rename.is_some()) {
            self.error(renamed.span, "a name in an 'except' list cannot be renamed");
        }
        Ok(Limit::Except(names))
    }

    fn renamed(&mut self) -> Parse<Renamed> {
        let start = self.span();
        let name = self.listed_name()?;
        Ok(Renamed { name, rename: self.after(Kind::As, Self::name)?, span: self.since(start) })
    }

    fn listed_name(&mut self) -> Parse<Symbol> {
        if self.at(Kind::Builtin) || self.kind().is_overloadable() {
            Ok(self.take_symbol())
        } else {
            self.name()
        }
    }
}
