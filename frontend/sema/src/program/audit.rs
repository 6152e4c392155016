//! Checks on declarations that hold whether or not the program uses them.

use crate::common::*;

impl<'a> Sema<'a> {
    /// Checks the user's modules that have been loaded since the last time.
    pub fn audit_modules(&mut self) -> Result<()> {
        Ok(())
    }

    pub fn check_declaration(&mut self, _stmt: &'a ast::Stmt<'a>) -> Result<()> {
        Ok(())
    }
}
