//! Ratios of processor time that must stay within bounds: `cargo bench --bench ratios`.
//!
//! The two sides of each run in turn, so that both meet the same machine.

use std::path::Path;
use std::process::{Command, ExitCode, Stdio};
use std::{fs, mem};

const ROUNDS: usize = 5;

/// Makes a program of this many parts.
type Shape = fn(usize) -> String;

const SHAPES: [(&str, usize, Shape); 6] = [
    ("procedures", 500, |count| {
        repeat(count, |i| {
            format!(
                "proc f{i}(x) {{ var a: [1..x] int; for j in 1..x do a[j] = j * {i}; return a[x]; }}\n\
                 writeln(f{i}(3));\n"
            )
        })
    }),
    ("records", 50, |count| {
        repeat(count, |i| {
            format!(
                "record r{i} {{ var name: string; var size: real; proc area() do return size * size; }}\n\
                 operator +(a: r{i}, b: r{i}) do return new r{i}(a.name + b.name, a.size + b.size);\n\
                 writeln((new r{i}('a', 1) + new r{i}('b', 2)).area());\n"
            )
        })
    }),
    ("overloads", 100, |count| {
        repeat(count, |i| {
            format!(
                "record r{i} {{ var size: real; }} proc r{i}.side() do return size;\n\
                 proc area(shape: r{i}) do return shape.side() ** 2; writeln(area(new r{i}(1)));\n"
            )
        })
    }),
    ("statements in one procedure", 1000, |count| {
        let step =
            |i| format!("var x{i} = total * {i}; if x{i} % 3 == 0 then total += x{i}; else total -= 1;\n");
        format!("proc main() {{\nvar total = 1;\n{}writeln(total);\n}}\n", repeat(count, step))
    }),
    ("modules", 200, |count| {
        let module =
            |i| format!("module M{i} {{ import M{}; proc f(): int do return M{}.f() + 1; }}\n", i / 2, i / 2);
        let calls = repeat(count, |i| format!("import M{i}; writeln(M{i}.f());\n"));
        let first = "module M0 { proc f() do return 0; }\n";
        format!("{first}{}module Main {{ proc main() {{\n{calls}}} }}\n", repeat(count, module))
    }),
    ("used modules", 200, |count| {
        let module =
            |i| format!("module M{i} {{ record r{i} {{ var x: int; }} proc r{i}.f{i}() do return x; }}\n");
        let calls = repeat(count, |i| format!("use M{i}; writeln(new r{i}({i}).f{i}());\n"));
        format!("{}module Main {{ proc main() {{\n{calls}}} }}\n", repeat(count, module))
    }),
];

fn repeat(count: usize, part: impl Fn(usize) -> String) -> String {
    (1..=count).map(part).collect()
}

fn chplvm(flag: &str, program: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_chplvm"));
    command.arg(flag).arg(program);
    command
}

/// The interpreter itself, since `python3` may be a slow script that picks one.
fn python_binary() -> String {
    let answer = Command::new("python3").args(["-c", "import sys; print(sys.executable, end='')"]).output();
    answer.map_or("python3".to_owned(), |output| String::from_utf8_lossy(&output.stdout).into_owned())
}

fn children_seconds() -> f64 {
    // SAFETY: zeros are a valid `rusage`, and it is valid to write.
    let usage = unsafe {
        let mut usage: libc::rusage = mem::zeroed();
        libc::getrusage(libc::RUSAGE_CHILDREN, &mut usage);
        usage
    };
    [usage.ru_utime, usage.ru_stime].iter().map(|time| time.tv_sec as f64 + time.tv_usec as f64 / 1e6).sum()
}

/// Prints the ratio of the best times, and says whether it is within the bound.
fn compare(name: &str, mut commands: [Command; 2], bound: f64) -> bool {
    let mut best = [f64::INFINITY; 2];
    for _ in 0..ROUNDS {
        for (command, best) in commands.iter_mut().zip(&mut best) {
            let start = children_seconds();
            let Ok(status) = command.stdout(Stdio::null()).status() else {
                println!("{name}: skipped, since {} is missing", command.get_program().display());
                return true;
            };
            assert!(status.success(), "{command:?} failed");
            *best = best.min(children_seconds() - start);
        }
    }
    let ([ours, theirs], ratio) = (best, best[0] / best[1]);
    let verdict = if ratio <= bound { "within" } else { "ABOVE" };
    println!("{name:<56}{ours:>7.3} s /{theirs:>7.3} s ={ratio:>6.2}, {verdict} {bound}");
    ratio <= bound
}

fn main() -> ExitCode {
    let (suite, folder) =
        (Path::new(env!("CARGO_MANIFEST_DIR")).join("benches"), tempfile::tempdir().unwrap());
    let mut python = Command::new(python_binary());
    python.args(["-c", "pass"]);
    let mut holds = compare(
        "hello world / Python's start",
        [chplvm("run", &suite.join("startup/hello.chpl")), python],
        1.0,
    );
    for name in ["calls", "loops", "arrays"] {
        let program = suite.join("interpreter").join(name).with_extension("chpl");
        let mut lua = Command::new("lua5.4");
        lua.arg(program.with_extension("lua"));
        holds &= compare(&format!("interpreter / Lua: {name}"), [chplvm("--jit=off", &program), lua], 1.0);
    }
    for (name, count, shape) in SHAPES {
        let commands = [10 * count, count].map(|count| {
            let program = folder.path().join(format!("made{count}.chpl"));
            fs::write(&program, shape(count)).unwrap();
            chplvm("check", &program)
        });
        holds &= compare(&format!("compiling ten times the {name}"), commands, 12.0);
    }
    if holds { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
