//! The nodes of expressions.

use chplvm_syntax::Span;
use chplvm_syntax::ast::{Arg, Decorator, Expr, ExprKind};

use super::builder::{Builder, Role};
use super::tokens::between;

impl Builder<'_> {
    pub fn without_parentheses(&self, mut span: Span, has_own_pair: bool) -> Span {
        while let Some(inside) = self.tokens.inside_parentheses(span)
            && (!has_own_pair || self.tokens.inside_parentheses(inside).is_some())
        {
            span = inside;
        }
        span
    }

    pub fn expression(&mut self, role: Role, expression: &Expr<'_>) {
        let has_own_pair = matches!(expression.kind, ExprKind::Tuple(_) | ExprKind::Expand(_));
        let span = self.without_parentheses(expression.span, has_own_pair);
        let node = self.nodes.len();
        self.bare_expression(role, &expression.kind, span);
        if span != expression.span {
            self.nodes[node].facts.push(("parentheses", expression.span.into()));
        }
    }

    pub fn optional(&mut self, role: Role, expression: Option<&Expr<'_>>) {
        if let Some(expression) = expression {
            self.expression(role, expression);
        }
    }

    pub fn expressions(&mut self, role: Role, expressions: &[Expr<'_>]) {
        expressions.iter().for_each(|expression| self.expression(role, expression));
    }

    pub fn arguments(&mut self, arguments: &[Arg<'_>]) {
        for argument in arguments {
            let node = self.nodes.len();
            self.expression("actual", &argument.value);
            self.nodes[node].facts.extend(argument.name.map(|name| ("actual_name", name.into())));
        }
    }

    pub fn operation(&mut self, role: Role, span: Span, operator: &str, operands: &[&Expr<'_>]) {
        self.node(role, "OpCall", span, |tree| {
            tree.fact("op", operator);
            operands.iter().for_each(|operand| tree.expression("actual", operand));
        });
    }

    fn bare_expression(&mut self, role: Role, kind: &ExprKind<'_>, span: Span) {
        use ExprKind::*;
        match *kind {
            Bool(value) => self.node(role, "BoolLiteral", span, |tree| tree.fact("value", value)),
            Int(value) if i64::try_from(value).is_ok() => self.node(role, "IntLiteral", span, |_| {}),
            Int(_) => self.node(role, "UintLiteral", span, |_| {}),
            Real(_) => self.node(role, "RealLiteral", span, |_| {}),
            Imag(_) => self.node(role, "ImagLiteral", span, |_| {}),
            String(bytes) => self.string(role, "StringLiteral", span, bytes),
            Bytes(bytes) => self.string(role, "BytesLiteral", span, bytes),
            CString(bytes) => self.string(role, "CStringLiteral", span, bytes),
            Name(_) | Query(None) => self.identifier(role, span),
            Query(Some(_)) => {
                self.node(role, "TypeQuery", span, |tree| tree.name_at(between(span.start + 1, span.end)));
            }
            Dot(receiver, field) => self.node(role, "Dot", span, |tree| {
                tree.fact("name", field);
                tree.fact("name_at", tree.tokens.after(tree.tokens.after(receiver.span.end).end).to(span));
                tree.expression("receiver", receiver);
            }),
            Call { callee, args, square } => self.call(role, span, callee, args, square),
            Unary(operator, operand) => self.operation(role, span, operator.as_str(), &[operand]),
            Binary(operator, left, right) => self.operation(role, span, operator.as_str(), &[left, right]),
            And(left, right) => self.operation(role, span, "&&", &[left, right]),
            Or(left, right) => self.operation(role, span, "||", &[left, right]),
            Cast(value, ty) => self.operation(role, span, ":", &[value, ty]),
            Unwrap(value) => self.operation(role, span, "postfix!", &[value]),
            Nilable(ty) => self.operation(role, span, "?", &[ty]),
            Expand(tuple) => self.operation(role, span, "...", &[tuple]),
            Decorated(_, ty) => self.keyword_call(role, span, |tree| tree.expression("actual", ty)),
            SparseSubdomain(parent) => self.keyword_call(role, span, |tree| {
                let rest = tree.tokens.after(span.start + 1).to(span);
                tree.keyword_call("actual", rest, |tree| tree.expression("actual", parent));
            }),
            New { manager, ty, args, nilable } => self.construction(role, span, manager, ty, args, nilable),
            Range { low, high, open } => self.node(role, "Range", span, |tree| {
                tree.fact("op", if open { "..<" } else { ".." });
                tree.optional("low", low);
                tree.optional("high", high);
            }),
            Tuple(items) => self.node(role, "Tuple", span, |tree| tree.expressions("actual", items)),
            Zip(items) => self.node(role, "Zip", span, |tree| tree.expressions("actual", items)),
            Array { items, shape } => self.array(role, span, |tree| tree.rows(items, shape)),
            AssociativeArray(pairs) => self.array(role, span, |tree| {
                tree.fact("is_associative", true);
                for (key, value) in pairs {
                    tree.operation("item", key.span.to(value.span), "=>", &[key, value]);
                }
            }),
            Domain(items) => self.domain(role, span, items),
            Bracket { domain, element } => self.array_type(role, span, domain, element),
            Loop(expression) => self.loop_expression(role, span, expression),
            If { condition, then, otherwise } => self.choice(role, span, condition, then, Some(otherwise)),
            Reduce(operator, data) => self.reduction(role, "Reduce", span, operator, data),
            Scan(operator, data) => self.reduction(role, "Scan", span, operator, data),
            Let(variables, value) => self.node(role, "Let", span, |tree| {
                variables
                    .items
                    .iter()
                    .for_each(|item| tree.variable("declaration", item.span, variables, item));
                tree.expression("value", value);
            }),
            Try { expr, halts } => self.node(role, "Try", span, |tree| {
                tree.fact("is_expression", true);
                tree.fact("halts", halts);
                tree.expression("value", expr);
            }),
            Proc(routine) => self.routine(role, span, routine),
            Implements { interface, args } => self.node(role, "Implements", span, |tree| {
                tree.fact("is_expression", true);
                tree.implemented(span, interface, args);
            }),
        }
    }

    fn string(&mut self, role: Role, class: &'static str, span: Span, bytes: &[u8]) {
        self.node(role, class, span, |tree| tree.fact("value", &*String::from_utf8_lossy(bytes)));
    }

    fn call(&mut self, role: Role, span: Span, callee: &Expr<'_>, arguments: &[Arg<'_>], is_square: bool) {
        if let (ExprKind::Name(name), [first, rest @ ..]) = (callee.kind, arguments)
            && let ExprKind::String(primitive) = first.value.kind
            && name == "__primitive"
        {
            return self.node(role, "PrimCall", span, |tree| {
                tree.fact("name", &*String::from_utf8_lossy(primitive));
                tree.arguments(rest);
            });
        }
        self.node(role, "FnCall", span, |tree| {
            tree.fact("is_square", is_square);
            tree.expression("callee", callee);
            tree.arguments(arguments);
        });
    }

    /// Such as `owned C`, which is a call of its first word.
    fn keyword_call(&mut self, role: Role, span: Span, actual: impl FnOnce(&mut Self)) {
        self.node(role, "FnCall", span, |tree| {
            tree.identifier("callee", tree.tokens.after(span.start));
            actual(tree);
        });
    }

    /// `new C(x)` is a call of `new C`.
    fn construction(
        &mut self,
        role: Role,
        span: Span,
        manager: Option<Decorator>,
        ty: &Expr<'_>,
        arguments: &[Arg<'_>],
        is_nilable: bool,
    ) {
        if is_nilable {
            return self.node(role, "OpCall", span, |tree| {
                tree.fact("op", "?");
                let mark = tree.tokens.next_of(span.end - 1, &["?"]);
                let span = mark.map_or(span, |mark| span.to(tree.tokens.before(mark.start)));
                tree.construction("actual", span, manager, ty, arguments, false);
            });
        }
        self.node(role, "FnCall", span, |tree| {
            tree.node("callee", "New", span.to(ty.span), |tree| {
                if manager.is_some() {
                    tree.fact("management", tree.tokens.text(tree.tokens.after(span.start + 1)));
                }
                tree.expression("type", ty);
            });
            tree.arguments(arguments);
        });
    }

    fn array(&mut self, role: Role, span: Span, items: impl FnOnce(&mut Self)) {
        self.node(role, "Array", span, |tree| {
            tree.fact("has_trailing_comma", tree.tokens.text(tree.tokens.before(span.end - 1)) == ",");
            items(tree);
        });
    }

    fn rows(&mut self, items: &[Expr<'_>], shape: &[usize]) {
        let inner = shape.get(1..).unwrap_or_default();
        if inner.is_empty() {
            return self.expressions("item", items);
        }
        for row in items.chunks(inner.iter().product::<usize>().max(1)) {
            self.node("item", "ArrayRow", row[0].span.to(row[row.len() - 1].span), |tree| {
                tree.rows(row, inner)
            });
        }
    }

    pub fn domain(&mut self, role: Role, span: Span, items: &[Expr<'_>]) {
        self.node(role, "Domain", span, |tree| {
            tree.fact("has_braces", items.first().is_some_and(|first| first.span.start > span.start));
            tree.expressions("item", items);
        });
    }

    /// An `if` expression. Without `otherwise` it is a loop's filter.
    pub fn choice(
        &mut self,
        role: Role,
        span: Span,
        condition: &Expr<'_>,
        then: &Expr<'_>,
        otherwise: Option<&Expr<'_>>,
    ) {
        self.node(role, "Conditional", span, |tree| {
            tree.fact("is_expression", true);
            tree.fact("then_at", tree.tokens.after(condition.span.end));
            tree.expression("condition", condition);
            tree.node("then", "Block", then.span, |tree| tree.expression("statement", then));
            if let Some(otherwise) = otherwise {
                tree.fact("else_at", tree.tokens.after(then.span.end));
                tree.node("else", "Block", otherwise.span, |tree| tree.expression("statement", otherwise));
            }
        });
    }

    fn reduction(
        &mut self,
        role: Role,
        class: &'static str,
        span: Span,
        operator: &Expr<'_>,
        data: &Expr<'_>,
    ) {
        self.node(role, class, span, |tree| {
            tree.expression("actual", operator);
            tree.expression("actual", data);
        });
    }

    /// The children of `T implements I(args)` or `implements I(args)`.
    pub fn implemented(&mut self, span: Span, interface: &Expr<'_>, mut arguments: &[Arg<'_>]) {
        if let [subject, rest @ ..] = arguments
            && subject.value.span.start == span.start
        {
            self.expression("type", &subject.value);
            arguments = rest;
        }
        if let ExprKind::Name(name) | ExprKind::Dot(_, name) = interface.kind {
            self.fact("name", name);
        }
        if arguments.is_empty() {
            return self.expression("interface", interface);
        }
        self.call(
            "interface",
            interface.span.to(self.tokens.group(interface.span.end)),
            interface,
            arguments,
            false,
        );
    }
}
