//! How expressions group, and what literals are worth.

use bumpalo::Bump;
use chplvm_syntax::ast::{Arg, Expr, ExprKind};
use chplvm_syntax::{FileId, parse_expression};

fn list<'a>(items: impl IntoIterator<Item = &'a Expr<'a>>) -> String {
    items.into_iter().map(show).collect::<Vec<_>>().join(", ")
}

fn arguments(args: &[Arg]) -> String {
    list(args.iter().map(|arg| &arg.value))
}

/// The expression with all of its grouping written out.
fn show(expression: &Expr) -> String {
    use ExprKind::*;
    match expression.kind {
        Int(value) => value.to_string(),
        Real(value) => format!("{value:?}"),
        Imag(value) => format!("{value:?}i"),
        String(text) => format!("'{}'", text.escape_ascii()),
        Bytes(text) => format!("b'{}'", text.escape_ascii()),
        Name(name) => name.to_string(),
        Dot(base, name) => format!("{}.{name}", show(base)),
        Call { callee, args, .. } => format!("{}({})", show(callee), arguments(args)),
        Unary(operator, operand) => format!("({operator}{})", show(operand)),
        Binary(operator, left, right) => format!("({} {operator} {})", show(left), show(right)),
        And(left, right) => format!("({} && {})", show(left), show(right)),
        Or(left, right) => format!("({} || {})", show(left), show(right)),
        Cast(value, ty) => format!("({}: {})", show(value), show(ty)),
        Unwrap(value) => format!("({}!)", show(value)),
        Nilable(ty) => format!("({}?)", show(ty)),
        Decorated(decorator, ty) => format!("({decorator:?} {})", show(ty)),
        New { ty, args, nilable, .. } => {
            format!("(new {} with {}{})", show(ty), arguments(args), if nilable { "?" } else { "" })
        }
        Range { low, high, open } => {
            format!("({}..{}{})", list(low), if open { "<" } else { "" }, list(high))
        }
        Tuple(items) => format!("tuple({})", list(items)),
        Array { items, shape } => format!("array{shape:?}({})", list(items)),
        Bracket { domain, element } => format!("([{}] {})", list(domain), list(element)),
        Loop(each) => {
            format!("loop({}; {}; {})", show(&each.header.iterand), list(&each.filter), show(&each.body))
        }
        If { condition, then, otherwise } => format!("if({})", list([condition, then, otherwise])),
        Reduce(operator, data) => format!("({} reduce {})", show(operator), show(data)),
        other => panic!("no way to show {other:?}"),
    }
}

fn check(cases: &[(&str, &str)]) {
    for (text, wanted) in cases {
        let arena = Bump::new();
        let parsed =
            parse_expression(&arena, FileId(0), text).unwrap_or_else(|error| panic!("{text}: {error:?}"));
        assert_eq!(show(parsed), *wanted, "{text}");
        assert_eq!((parsed.span.start, parsed.span.end as usize), (0, text.len()), "{text}");
    }
}

#[test]
fn operators_bind_as_the_specification_says() {
    check(&[
        ("a - b - c * d", "((a - b) - (c * d))"),
        ("a ** b ** c: t", "(a ** (b ** (c: t)))"),
        ("-a * b", "(-(a * b))"),
        ("-a << b", "((-a) << b)"),
        ("-a ** b", "(-(a ** b))"),
        ("!a * ~b ** c", "((!a) * (~(b ** c)))"),
        ("a + b | c ^ d & e << f", "(a + (b | (c ^ (d & (e << f)))))"),
        ("a || b && c == d < e", "(a || (b && (c == (d < e))))"),
        ("(a < b) < c", "((a < b) < c)"),
        ("a: b: c", "((a: b): c)"),
        ("+ reduce a ** 2 * b", "((+ reduce (a ** 2)) * b)"),
        ("a + max reduce b", "(a + (max reduce b))"),
        ("if a then b else c + d", "if(a, b, (c + d))"),
    ]);
}

#[test]
fn ranges_may_lack_bounds() {
    check(&[
        ("1..n + 1 by -2 align 3", "(((1..(n + 1)) by (-2)) align 3)"),
        ("0..#n - 1", "((0..) # (n - 1))"),
        ("a[.., ..<n, 1.., ..-1]", "a((..), (..<n), (1..), (..(-1)))"),
        ("1..2 == r", "((1..2) == r)"),
    ]);
}

#[test]
fn class_types_and_new() {
    check(&[
        ("x: owned M.C(int)?", "(x: ((Owned M.C(int))?))"),
        ("owned.adopt(x)!.f", "(owned.adopt(x)!).f"),
        ("new shared C(int)(1).f()", "(new C(int) with 1).f()"),
        ("new C?(1)", "(new C with 1?)"),
        ("new x.type(1)?", "(new x.type with 1?)"),
        ("(new f(1))(2)", "(new f with 1)(2)"),
    ]);
}

#[test]
fn brackets_are_literals_types_or_loops() {
    check(&[
        ("[1, 2] - [3,]", "(array[](1, 2) - array[](3))"),
        ("[1, 2; 3, 4; 5, 6]", "array[3, 2](1, 2, 3, 4, 5, 6)"),
        ("[1, 2;]", "array[1, 2](1, 2)"),
        ("[1; 2;; 3; 4;; 5; 6]", "array[3, 2, 1](1, 2, 3, 4, 5, 6)"),
        ("[D] [E] 2 * t", "([D] ([E] (2 * t)))"),
        ("[D] (a, b)", "([D] tuple(a, b))"),
        ("[i in D] -i + 1", "loop(D; ; ((-i) + 1))"),
        ("[D] if a then b", "loop(D; a; b)"),
        ("for i in D do if a then b else c", "loop(D; ; if(a, b, c))"),
    ]);
}

#[test]
fn numbers() {
    check(&[
        ("(1_000, 0xFf, 0b1_01, 0o17, 017)", "tuple(1000, 255, 5, 15, 17)"),
        ("18446744073709551615", "18446744073709551615"),
        (
            "(.5, 1_0.2_5, 1e3, 1.e-2, 2i, 0x10i, 1.5e1i)",
            "tuple(0.5, 10.25, 1000.0, 0.01, 2.0i, 16.0i, 15.0i)",
        ),
        ("(1..2, 1.5..2.5, 1.type, 1.e)", "tuple((1..2), (1.5..2.5), 1.type, 1.e)"),
        ("(0x1.8p1, 0x.8, 0x1P-2, 0x0p9)", "tuple(3.0, 0.5, 0.25, 0.0)"),
        ("(0x1p-1074, 0x1p-1075, 0x1.01p-1075, 0x1p1024)", "tuple(5e-324, 0.0, 5e-324, inf)"),
        ("0x1.fffffffffffffp1023", "1.7976931348623157e308"),
        ("(0x1.00000000000008, 0x1.00000000000018)", "tuple(1.0, 1.0000000000000004)"),
        ("0x1.000000000000080000000000000000000001", "1.0000000000000002"),
    ]);
}

#[test]
fn strings() {
    check(&[
        (r#""a\tb\x41\"""#, r#"'a\tbA\"'"#),
        (r"b'\xff0'", r"b'\xff0'"),
        ("''", "''"),
        ("'''a\\n'b\r\n'''", r"'a\\n\'b\n'"),
    ]);
}

#[test]
fn an_expression_must_fill_its_text() {
    for text in ["", "1 2", "1;", "f(", "99999999999999999999"] {
        assert!(parse_expression(&Bump::new(), FileId(0), text).is_err(), "{text}");
    }
}
