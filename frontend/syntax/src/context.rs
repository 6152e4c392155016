//! Rules on where a statement or declaration may stand that need no names or types resolved.

use crate::ast::{
    Block, Catch, Formal, Intent, Linkage, LoopKind, Modifiers, Pattern, Proc, ProcKind, Stmt, StmtKind,
    VarDecl, VarKind, Visibility, When,
};
use crate::{Diagnostic, Span, Symbol};

pub(crate) fn check<'a>(
    file: Block<'a>,
    anonymous_procs: &[&'a Proc<'a>],
    is_library: bool,
    diagnostics: &mut Vec<Diagnostic>,
) {
    let mut checker = Checker { enclosing: vec![Enclosing::Module], is_library, diagnostics };
    file.iter().for_each(|statement| checker.statement(statement));
    anonymous_procs.iter().for_each(|proc| checker.proc(proc));
}

/// A construct that the current statement is inside.
#[derive(Clone, Copy)]
enum Enclosing<'a> {
    Module,
    Aggregate,
    Interface,
    Proc(&'a Proc<'a>),
    /// `while` loops count as `For`.
    Loop(LoopKind, Option<Symbol>),
    /// A statement that control may not jump out of, by its keyword.
    Sealed(&'static str),
    Block,
}

impl Enclosing<'_> {
    /// The keyword of a statement whose body must run to its end.
    fn seal(self) -> Option<&'static str> {
        match self {
            Enclosing::Loop(LoopKind::Forall | LoopKind::Bracket, _) => Some("forall"),
            Enclosing::Loop(LoopKind::Coforall, _) => Some("coforall"),
            Enclosing::Loop(LoopKind::Foreach, _) => Some("foreach"),
            Enclosing::Sealed(keyword) => Some(keyword),
            _ => None,
        }
    }

    fn is_declaration(self) -> bool {
        matches!(self, Enclosing::Module | Enclosing::Aggregate | Enclosing::Interface | Enclosing::Proc(_))
    }
}

struct Checker<'a, 'd> {
    /// Outermost first, and never empty.
    enclosing: Vec<Enclosing<'a>>,
    is_library: bool,
    diagnostics: &'d mut Vec<Diagnostic>,
}

impl<'a> Checker<'a, '_> {
    fn error(&mut self, span: Span, message: impl Into<String>) {
        self.diagnostics.push(Diagnostic::error(span, message));
    }

    fn parent(&self) -> Enclosing<'a> {
        self.enclosing[self.enclosing.len() - 1]
    }

    fn routine(&self) -> Option<&'a Proc<'a>> {
        match self.enclosing.iter().rfind(|outer| outer.is_declaration()) {
            Some(Enclosing::Proc(proc)) => Some(proc),
            _ => None,
        }
    }

    /// The statements around the current one within its routine or module, innermost first.
    fn around(&self) -> impl Iterator<Item = Enclosing<'a>> {
        self.enclosing.iter().rev().copied().take_while(|outer| !outer.is_declaration())
    }

    fn runs_at_most_once(&self) -> bool {
        self.enclosing.iter().all(|outer| matches!(outer, Enclosing::Module | Enclosing::Block))
    }

    fn inside(&mut self, construct: Enclosing<'a>, block: Block<'a>) {
        self.enclosing.push(construct);
        crate::with_stack(|| block.iter().for_each(|statement| self.statement(statement)));
        self.enclosing.pop();
    }

    fn statement(&mut self, statement: &Stmt<'a>) {
        use StmtKind::*;
        let span = statement.span;
        match statement.kind {
            Block(body) | Serial(_, body) | Local(_, body) | Manage(_, body) => {
                self.inside(Enclosing::Block, body)
            }
            If { then, otherwise, .. } => {
                self.inside(Enclosing::Block, then);
                self.inside(Enclosing::Block, otherwise.unwrap_or_default());
            }
            Select(_, clauses) => self.select(clauses, span),
            Try { body, catches, .. } => self.try_statement(body, catches),
            While { label, body, .. } | DoWhile { label, body, .. } => {
                self.inside(Enclosing::Loop(LoopKind::For, label), body);
            }
            Loop { label, header, body } => self.inside(Enclosing::Loop(header.kind, label), body),
            Defer(body) => self.inside(Enclosing::Sealed("defer"), body),
            Begin(_, body) => self.inside(Enclosing::Sealed("begin"), body),
            Cobegin(_, body) => self.inside(Enclosing::Sealed("cobegin"), body),
            Sync(body) => self.inside(Enclosing::Sealed("sync"), body),
            On(_, body) => self.inside(Enclosing::Sealed("on"), body),
            Break(label) => self.jump("break", label, span),
            Continue(label) => self.jump("continue", label, span),
            Return(value) => self.return_statement(value.is_some(), span),
            Yield(_) => self.yield_statement(span),
            InitThis if !self.routine().is_some_and(is_initializer) => {
                self.error(span, "'init this' can be used only in an initializer");
            }
            Var(variables) => self.variables(variables, span),
            Proc(proc) => self.proc(proc),
            Aggregate(aggregate) => self.inside(Enclosing::Aggregate, aggregate.members),
            Interface(interface) => self.inside(Enclosing::Interface, interface.members),
            Implements { body, .. } => self.inside(Enclosing::Interface, body),
            Module(_) | Include { .. } if !matches!(self.parent(), Enclosing::Module) => {
                self.error(span, "a module can be declared only at the top level of a file or module");
            }
            Module(module) => self.inside(Enclosing::Module, module.body),
            _ => {}
        }
    }

    fn jump(&mut self, keyword: &str, label: Option<Symbol>, span: Span) {
        let is_target = |outer| matches!(outer, Enclosing::Loop(_, name) if label.is_none() || name == label);
        let target = self.around().position(is_target);
        // `continue` stays inside its own loop, whereas `break` leaves it too.
        let left = target.map_or(usize::MAX, |distance| distance + usize::from(keyword == "break"));
        let seal = self.around().take(left).find_map(Enclosing::seal);
        match (seal, target, label) {
            (_, None, Some(label)) => self.error(span, format!("no enclosing loop is labelled '{label}'")),
            (Some(seal), ..) => self.error(span, format!("'{keyword}' cannot leave this '{seal}' statement")),
            (None, None, None) => self.error(span, format!("'{keyword}' is not inside a loop")),
            (None, Some(_), _) => {}
        }
    }

    fn return_statement(&mut self, has_value: bool, span: Span) {
        let seal = self.around().find_map(Enclosing::seal);
        match (self.routine(), seal) {
            (None, _) => self.error(span, "'return' is not inside a procedure or iterator"),
            (_, Some(seal)) => self.error(span, format!("'return' cannot leave this '{seal}' statement")),
            (Some(proc), None) if has_value && proc.kind == ProcKind::Iter => {
                self.error(span, "an iterator cannot return a value; use 'yield'");
            }
            _ => {}
        }
    }

    fn yield_statement(&mut self, span: Span) {
        let seal = self.around().filter_map(Enclosing::seal).find(|seal| matches!(*seal, "begin" | "defer"));
        if !self.routine().is_some_and(|proc| proc.kind == ProcKind::Iter) {
            self.error(span, "'yield' can be used only in an iterator, which is declared with 'iter'");
        } else if let Some(seal) = seal {
            self.error(span, format!("'yield' cannot be used in a '{seal}' statement"));
        }
    }

    fn select(&mut self, clauses: &[When<'a>], span: Span) {
        let mut defaults = clauses.iter().enumerate().filter(|(_, clause)| clause.cases.is_empty());
        match (defaults.next(), defaults.next()) {
            (_, Some(_)) => self.error(span, "a 'select' statement can have only one 'otherwise'"),
            (Some((position, clause)), None) if position + 1 < clauses.len() => {
                self.error(clause.span, "'otherwise' must come after every 'when'");
            }
            _ if clauses.is_empty() => self.error(span, "this 'select' statement has no 'when' clauses"),
            _ => {}
        }
        clauses.iter().for_each(|clause| self.inside(Enclosing::Block, clause.body));
    }

    fn try_statement(&mut self, body: Block<'a>, catches: &[Catch<'a>]) {
        self.inside(Enclosing::Block, body);
        for (position, catch) in catches.iter().enumerate() {
            if catch.ty.is_none() && position + 1 < catches.len() {
                self.error(catch.span, "a 'catch' that takes every error must come last");
            }
            self.inside(Enclosing::Block, catch.body);
        }
    }

    fn visibility(&mut self, modifiers: &Modifiers, is_member: bool, span: Span) {
        if modifiers.visibility != Visibility::Private || self.is_library {
            return;
        }
        if is_member {
            self.error(span, "fields and methods cannot be 'private'");
        } else if !matches!(self.parent(), Enclosing::Module) {
            self.diagnostics
                .push(Diagnostic::warning(span, "'private' has no effect on a local declaration"));
        }
    }

    fn variables(&mut self, variables: &VarDecl, span: Span) {
        let is_field = matches!(self.parent(), Enclosing::Aggregate);
        let is_reference = matches!(variables.kind, VarKind::Ref | VarKind::ConstRef);
        self.visibility(&variables.modifiers, is_field, span);
        if variables.is_config && !self.runs_at_most_once() {
            self.error(span, "a 'config' can be declared only at module scope");
        } else if variables.is_config && is_reference {
            self.error(span, "a 'config' cannot be a reference");
        }
        if variables.modifiers.linkage == Linkage::Export {
            self.error(span, "a variable cannot be exported");
        }
    }

    fn proc(&mut self, proc: &'a Proc<'a>) {
        let in_interface = matches!(self.parent(), Enclosing::Interface);
        let is_method = proc.receiver.is_some() || matches!(self.parent(), Enclosing::Aggregate);
        self.visibility(&proc.modifiers, is_method, proc.span);
        let fault =
            body_fault(proc, in_interface).or_else(|| signature_fault(proc, is_method || in_interface));
        if let Some(message) = fault {
            self.error(proc.span, message);
        }
        self.formals(proc.formals.unwrap_or_default(), proc.span);
        self.inside(Enclosing::Proc(proc), proc.body.unwrap_or_default());
    }

    fn formals(&mut self, formals: &[Formal], proc_span: Span) {
        if formals.iter().filter(|formal| matches!(formal.varargs, Some(None))).count() > 1 {
            self.error(proc_span, "only one formal can take any number of arguments");
        }
        for (position, formal) in formals.iter().enumerate() {
            if let Pattern::Name(name, span) = formal.pattern
                && name != "_"
                && formals[..position]
                    .iter()
                    .any(|other| matches!(other.pattern, Pattern::Name(n, _) if n == name))
            {
                self.error(span, format!("there is already a formal named '{name}'"));
            }
        }
    }
}

fn is_initializer(proc: &Proc) -> bool {
    proc.name == "init" || proc.name == "init="
}

fn body_fault(proc: &Proc, in_interface: bool) -> Option<String> {
    let message = match (proc.modifiers.linkage, proc.body) {
        (Linkage::Extern, Some(_)) => "an 'extern' procedure cannot have a body",
        (Linkage::Extern, None) if proc.kind == ProcKind::Iter => "an iterator cannot be 'extern'",
        (Linkage::Chapel | Linkage::Export, None) if !in_interface => {
            "only an 'extern' procedure can lack a body"
        }
        _ => return None,
    };
    Some(message.to_owned())
}

fn signature_fault(proc: &Proc, is_method: bool) -> Option<String> {
    let name = proc.name.as_str();
    if !is_method && proc.this_intent != Intent::Default {
        return Some(format!("'{name}' is not a method, so it cannot have an intent for 'this'"));
    }
    if !is_method && proc.is_override {
        return Some(format!("'{name}' is not a method, so it cannot be marked 'override'"));
    }
    let fault = match (name, proc.formals) {
        ("init" | "init=" | "deinit" | "postinit" | "this" | "these", None) if is_method => {
            "needs parentheses"
        }
        ("deinit", Some([_, ..])) if is_method => "cannot take arguments",
        ("deinit", _) if is_method && proc.throws => "cannot throw",
        _ => return None,
    };
    Some(format!("the method '{name}' {fault}"))
}
