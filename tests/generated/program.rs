//! Whole programs. They end, have no races, and print every variable.

use std::cell::Cell;

use crate::expression::{Function, INTEGERS, Place, Scope, Type};
use crate::random::Random;
use crate::tree::{Node, block, line};

const COMMON: [&str; 6] = [
    "record pair { type A, B; var first: A; var rest: (B, A); }",
    "proc swapped(in p) { p.first <=> p.rest[1]; return p; }",
    "class Failure: Error { var code: int; }",
    "proc risky(x: int) throws { if x & 3 == 0 then throw new Failure(x); return x / 2; }",
    "iter every(step: int) { var i = 0; while i < n { if i % 5 != 3 then yield i; i += step; } }",
    // The sign of a NaN is free to differ.
    "proc show(x) { if isIntegral(x) then write(x, ' '); else if x != x then write('nan '); else writef('%.17er ', x); }",
];

struct Generator<'a> {
    random: &'a Random,
    names: Cell<usize>,
}

pub fn generate(seed: u64) -> Vec<Node> {
    let random = &Random::new(seed);
    let generator = Generator { random, names: Cell::new(0) };
    let mut scope = Scope { random, scalars: vec![], arrays: vec![], counters: vec![], functions: vec![] };
    let mut nodes = vec![line(format!("config const n = {};", 1 + random.below(70)))];
    nodes.extend(COMMON.map(line));
    // A few types come up often, so that whole loops keep to one.
    let favourites = [Type::any(random), Type::any(random), *random.pick(&INTEGERS)];
    for ty in favourites.into_iter().chain(favourites) {
        let (scalar, array) = (generator.name("g"), generator.name("A"));
        nodes.push(line(format!("var {scalar}: {ty} = {};", scope.literal(ty))));
        let step = random.below(1 << 20);
        nodes.push(line(format!("var {array} = [i in -2..n + 1] (i * i * {step} % 2003 - 1000): {ty};")));
        scope.scalars.push(Place { text: scalar, ty, is_writable: true });
        scope.arrays.push(Place { text: array, ty, is_writable: true });
    }
    for _ in 0..3 {
        nodes.push(generator.function(&mut scope));
    }
    let mut body = Vec::new();
    for _ in 0..4 {
        let statements = generator.statements(scope.clone(), 3, 2);
        if random.below(2) == 0 {
            body.push(block("", statements));
        } else {
            let name = generator.name("act");
            nodes.push(block(format!("proc {name}()"), statements));
            body.push(line(format!("{name}();")));
        }
    }
    body.extend(scope.scalars.iter().map(|place| line(format!("show({}); writeln();", place.text))));
    // Enough rounds make loops hot enough to be entered in mid-run.
    nodes.push(block(format!("for 1..{}", random.pick(&[1, 3, 40])), body));
    nodes.extend(
        scope.arrays.iter().map(|array| line(format!("for x in {} do show(x); writeln();", array.text))),
    );
    if random.below(6) == 0 {
        let Place { text, ty, .. } = random.pick(&scope.arrays);
        nodes.push(line(format!("for i in 0..n + 9 do {text}[i] += {};", scope.value(*ty, 1))));
    }
    nodes
}

impl Generator<'_> {
    fn name(&self, prefix: &str) -> String {
        format!("{prefix}{}", self.names.replace(self.names.get() + 1))
    }

    /// It changes nothing outside itself.
    fn function(&self, outer: &mut Scope) -> Node {
        let mut scope = read_only(outer);
        let (name, result) = (self.name("f"), Type::any(self.random));
        let formals: Vec<_> = (0..1 + self.random.below(3)).map(|_| Type::any(self.random)).collect();
        let mut declarations = Vec::new();
        for &ty in &formals {
            let text = self.name("x");
            declarations.push(format!("in {text}: {ty}"));
            scope.scalars.push(Place { text, ty, is_writable: true });
        }
        let mut body = self.statements(scope.clone(), 1, 0);
        body.push(line(format!("if {} then return {};", scope.condition(1), scope.value(result, 1))));
        body.push(line(format!("return {};", scope.value(result, 2))));
        let node = block(format!("proc {name}({}): {result}", declarations.join(", ")), body);
        outer.functions.push(Function { name, formals, result });
        node
    }

    /// Blocks nest `depth` deep, and loops `loops` deep.
    fn statements(&self, mut scope: Scope, depth: usize, loops: usize) -> Vec<Node> {
        let count = 1 + self.random.below(2 + depth);
        (0..count).map(|_| self.statement(&mut scope, depth, loops)).collect()
    }

    fn statement(&self, scope: &mut Scope, depth: usize, loops: usize) -> Node {
        let inner = |scope: &Scope| self.statements(scope.clone(), depth - 1, loops);
        match self.random.below(20) {
            0..=2 => self.declaration(scope),
            3..=4 if depth > 0 => block(format!("if {}", scope.condition(1)), inner(scope))
                .followed_by(&format!("else {}", self.assignment(scope))),
            5 if depth > 0 => {
                let cases = (0..3).map(|case| block(format!("when {case}"), inner(scope))).collect();
                block(format!("select {} & 3", scope.value(Type::Int(64), 1)), cases)
            }
            6 if depth > 0 => self.attempt(scope, inner(scope)),
            7..=11 if depth > 0 && loops > 0 => self.serial_loop(scope, depth - 1, loops - 1),
            12..=13 if loops == 2 => self.parallel_loop(scope),
            14 if loops == 2 => self.array_statement(scope),
            15 if !scope.counters.is_empty() => {
                line(format!("if {} then {};", scope.condition(0), self.random.pick(&["break", "continue"])))
            }
            _ => line(self.assignment(scope)),
        }
    }

    fn declaration(&self, scope: &mut Scope) -> Node {
        let (name, one, other) = (self.name("v"), Type::any(self.random), Type::any(self.random));
        let (first, second) = (scope.value(one, 2), scope.value(other, 1));
        let (text, parts) = match self.random.below(3) {
            0 => (format!("var {name}: {one} = {first};"), vec![("", one)]),
            1 => (
                format!("var {name}: ({one}, {other}) = ({first}, {second});"),
                vec![("[0]", one), ("[1]", other)],
            ),
            _ => {
                let made = format!("new pair({one}, {other}, {first}, ({second}, {}))", scope.literal(one));
                (
                    format!("var {name} = swapped({made});"),
                    vec![(".first", one), (".rest[0]", other), (".rest[1]", one)],
                )
            }
        };
        let place = |(part, ty)| Place { text: format!("{name}{part}"), ty, is_writable: true };
        scope.scalars.extend(parts.into_iter().map(place));
        line(text)
    }

    fn target(&self, scope: &Scope) -> (String, Type) {
        let array = self.random.pick(&scope.arrays);
        if array.is_writable && self.random.below(if scope.counters.is_empty() { 4 } else { 2 }) == 0 {
            return (format!("{}[{}]", array.text, scope.index()), array.ty);
        }
        let writable: Vec<_> = scope.scalars.iter().filter(|place| place.is_writable).collect();
        let place = self.random.pick(&writable);
        (place.text.clone(), place.ty)
    }

    fn assignment(&self, scope: &Scope) -> String {
        let (target, ty) = self.target(scope);
        let operators: &[_] =
            if matches!(ty, Type::Real(_)) { &["=", "+=", "-="] } else { &["=", "+=", "-=", "^="] };
        format!("{target} {} {};", self.random.pick(operators), scope.value(ty, self.random.below(4)))
    }

    fn attempt(&self, scope: &Scope, mut body: Vec<Node>) -> Node {
        let (target, ty) = self.target(scope);
        let call = line(format!("{target} += risky({}): {ty};", scope.value(Type::Int(64), 1)));
        body.insert(self.random.below(body.len() + 1), call);
        if self.random.below(2) == 0 {
            body.insert(0, line(format!("defer {{ {} }}", self.assignment(scope))));
        }
        block("try!", body).followed_by(&format!("catch e: Failure {{ {target} -= e.code: {ty}; }}"))
    }

    fn serial_loop(&self, scope: &Scope, depth: usize, loops: usize) -> Node {
        let counter = self.name("i");
        let indices = self.random.pick(&[
            "0..<n",
            "0..<n",
            "0..<n",
            "0..<n by -1",
            "1..<n by 3",
            "0..#min(n, 4)",
            "every(2)",
        ]);
        let (mut head, mut inner) = (format!("for {counter} in {indices}"), counting(scope, &counter));
        if self.random.below(6) == 0 {
            let (array, text) = (self.random.pick(&scope.arrays), self.name("e"));
            head = format!("for ({counter}, {text}) in zip(0..<n, {}[1..n])", array.text);
            inner.scalars.push(Place { text, ..array.clone() });
        }
        // Short, plain bodies are those that get vectorised.
        if self.random.below(2) == 0 {
            inner.functions.clear();
            return block(
                head,
                (0..1 + self.random.below(2)).map(|_| line(self.assignment(&inner))).collect(),
            );
        }
        block(head, self.statements(inner, depth, loops))
    }

    /// Each iteration writes its own element of one array, which none reads.
    fn parallel_loop(&self, scope: &Scope) -> Node {
        let (counter, total, ty) = (self.name("i"), self.name("total"), *self.random.pick(&INTEGERS));
        let mut inner = counting(&read_only(scope), &counter);
        inner.functions.clear();
        let array = inner.arrays.remove(self.random.below(inner.arrays.len()));
        let operator = self.random.pick(&["+", "^", "|", "min", "max"]);
        let body = vec![
            line(format!("{}[{counter}] = {};", array.text, inner.value(array.ty, 2))),
            line(format!("{total} reduce= {};", inner.value(ty, 2))),
        ];
        let head = format!("forall {counter} in 0..<n with (ref {}, {operator} reduce {total})", array.text);
        let (target, target_type) = self.target(scope);
        let use_total = line(format!("{target} += {total}: {target_type};"));
        block("", vec![line(format!("var {total}: {ty};")), block(head, body), use_total])
    }

    fn array_statement(&self, scope: &Scope) -> Node {
        let (Place { text, ty, .. }, other) =
            (self.random.pick(&scope.arrays), self.random.pick(&scope.arrays));
        let (target, target_type) = self.target(scope);
        line(match self.random.below(2) {
            0 if !matches!(ty, Type::Real(_)) => {
                format!(
                    "{target} += ({} reduce {text}): {target_type};",
                    self.random.pick(&["+", "^", "min", "max"])
                )
            }
            _ => format!("{text} = {text} * {} - {}: {ty};", scope.literal(*ty), other.text),
        })
    }
}

fn read_only<'a>(scope: &Scope<'a>) -> Scope<'a> {
    let mut scope = scope.clone();
    scope.scalars.iter_mut().chain(&mut scope.arrays).for_each(|place| place.is_writable = false);
    scope
}

fn counting<'a>(scope: &Scope<'a>, counter: &str) -> Scope<'a> {
    let mut scope = scope.clone();
    scope.counters.push(counter.to_owned());
    scope.scalars.push(Place { text: counter.to_owned(), ty: Type::Int(64), is_writable: false });
    scope
}
