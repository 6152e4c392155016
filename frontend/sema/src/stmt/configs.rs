//! `config` declarations, whose values may come from the command line.

use super::Initializer;
use crate::common::*;
use ast::VarKind;

impl<'a> Sema<'a> {
    pub(super) fn resolve_config(
        &mut self,
        decl: &'a ast::VarDecl<'a>,
        name: Symbol,
        declared: Option<Operand<'a>>,
        init: Option<&'a ast::Expr<'a>>,
    ) -> Result<()> {
        let module = self.current_module_name();
        let is_static = matches!(decl.kind, VarKind::Param | VarKind::Type);
        let value = match (self.config_setting(module, name), init) {
            (Some(text), _) => {
                Initializer::Value(self.resolve_setting(name, text, declared.as_ref(), init)?)
            }
            (None, Some(init)) => self.resolve_initializer(init)?,
            (None, None) => Initializer::Default,
        };
        let is_private = decl.modifiers.visibility == ast::Visibility::Private;
        let mut config = hir::Config {
            module: module.into(),
            name: name.to_string(),
            type_name: String::new(),
            is_private,
            is_compile_time: true,
        };
        if is_static {
            self.configs.push(config);
            return self.define_name(decl.kind, name, declared, value);
        }
        let default = self.first_value(name, declared, value)?;
        let ty = default.ty;
        config.type_name = self.type_name(ty);
        let number = self.configs.len();
        self.configs.push(config);
        let number_operand = Operand::temporary(self.int_expr(number));
        let name_operand = self.string_param(name.as_str())?;
        let args = vec![
            Operand::of_type(ty),
            number_operand.clone(),
            Operand::temporary(self.expr_of(name_operand)?),
        ];
        let parse = |this: &mut Self| {
            this.call_prelude(sym!("__configValue"), args.clone()).and_then(|value| this.own_as(value, ty))
        };
        let mut value = Operand::temporary(default);
        if self.speculate(parse)?.is_some() {
            self.configs[number].is_compile_time = false;
            let is_set = self.call_prelude(sym!("__configIsSet"), vec![number_operand])?;
            let (is_set, given) = (self.expr_of(is_set)?, parse(self)?);
            value = self.conditional_value(is_set, Operand::temporary(given), value)?;
        }
        let (var, value) = (self.new_named_var(decl.kind, name), self.expr_of(value)?);
        self.bind(name, Entry::Var(var));
        self.initialise_variable(var, value)
    }

    fn config_setting(&self, module: &str, name: Symbol) -> Option<&'a str> {
        let names_it = |written: &str| {
            name == written
                || written.rsplit_once('.').is_some_and(|(owner, own)| owner == module && name == own)
        };
        self.options
            .settings
            .iter()
            .rev()
            .find(|(written, _)| names_it(written))
            .map(|(_, text)| text.as_str())
    }

    /// A setting is an expression. For a string, text that is no expression stands for itself.
    fn resolve_setting(
        &mut self,
        name: Symbol,
        text: &str,
        declared: Option<&Operand<'a>>,
        init: Option<&'a ast::Expr<'a>>,
    ) -> Result<Operand<'a>> {
        let source = if text.is_empty() { "true" } else { text };
        let file =
            self.sources.add(format!("<command line setting of '{name}'>"), source.to_owned().into(), false);
        let parsed = chplvm_syntax::parse_expression(self.arena, file, source).map_err(Failure::new);
        let value = parsed.and_then(|expr| self.resolve_expr(expr));
        let default = init.map(|init| self.speculate(|this| this.resolve_expr(init))).transpose()?.flatten();
        let wanted = declared
            .or(default.as_ref())
            .filter(|wanted| declared.is_some() || !wanted.is_type())
            .map(|wanted| wanted.ty);
        match (value, wanted.map(|ty| self.ty(ty))) {
            (Err(_), _) if wanted.is_some_and(|ty| self.is_string(ty)) => self.string_param(text),
            (Err(failure), Some(Type::Enum(id))) => {
                self.enum_constant(id, Symbol::intern(text)).ok_or(failure)
            }
            (value, _) => value,
        }
    }

    pub fn check_settings(&self) -> Result<()> {
        const ALWAYS_PRESENT: [&str; 3] =
            ["dataParTasksPerLocale", "dataParIgnoreRunningTasks", "dataParMinGranularity"];
        for (written, _) in &self.options.settings {
            let name = written.rsplit('.').next().unwrap_or(written);
            let is_declared = |scope: &crate::scope::Scope<'_>| matches!(scope.names.get(&Symbol::intern(name)).map(|binding| &binding.entry), Some(Entry::Decl(id, _)) if self.decls[id.index()].decl.is_config);
            if !ALWAYS_PRESENT.contains(&name)
                && self.configs.iter().all(|config| config.name != name)
                && !self.scopes.iter().any(is_declared)
            {
                return self.fail(format!("trying to set the unrecognized config '{written}' with -s"));
            }
        }
        Ok(())
    }
}
