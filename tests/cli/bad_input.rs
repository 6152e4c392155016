//! Sources and programs that go wrong, or come close to a limit.

use std::fs::File;
use std::io::Read;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::Stdio;

use crate::project::Project;

const EVERY_TIER: [&str; 3] = ["--jit=off", "--jit=auto", "--jit=always"];

#[track_caller]
fn is_refused(source: &str, wanted: &str) {
    Project::with("bad.chpl", source).fails("check --message-format=short bad.chpl", 1, wanted);
}

#[test]
fn characters_from_a_word_processor_are_named() {
    is_refused("writeln(\u{201c}hi\u{201d});", "a curly quote (U+201C)");
    is_refused("var\u{a0}x = 1;", "a no-break space (U+00A0)");
    is_refused("v\0a\0r\0", "a zero byte");
}

#[test]
fn a_huge_or_endless_source_is_refused() {
    let project = Project::with("huge.chpl", "");
    File::create(project.path("huge.chpl")).unwrap().set_len((64 << 20) + 1).unwrap();
    project.fails("huge.chpl", 1, "larger than the limit of 64 MiB");
    project.fails("/dev/zero", 1, "larger than the limit of 64 MiB");
}

#[test]
fn a_thousand_levels_of_nesting_are_the_limit() {
    let shapes = [
        ("var x = ", "(", "1", ")", "; write(x);"),
        ("var x = ", "- ", "1", "", "; write(x);"),
        ("var x = ", "0 + (", "1", ")", "; write(x);"),
        ("", "{", "write(1);", "}", ""),
        ("config const c = true;", "if c then ", "write(1);", "", ""),
    ];
    for (before, open, core, close, after) in shapes {
        let source = |levels| [before, &open.repeat(levels), core, &close.repeat(levels), after].concat();
        Project::with("deep.chpl", source(1000)).prints("deep.chpl", "1");
        is_refused(&source(1001), "more than 1000 levels deep");
        is_refused(&source(100_000), "more than 1000 levels deep");
    }
}

#[test]
fn endless_instantiation_is_refused() {
    let sources = [
        "proc f(x): void { f((x,)); }\nf(1);",
        "proc f(param n) param do return f(n + 1);\nwriteln(f(0));",
        "proc f(param n) where f(n + 1) do return true;\nf(0);",
        "proc f(x, y = f((x,))) do return 1;\nf(1);",
        "record f { param n: int; proc deinit() { var next = new f(n + 1); } }\nvar first = new f(0);",
        "class Base { proc m() { } }
         class f: Base { param n: int; override proc m() { (new f(n + 1): owned Base).m(); } }
         (new f(0): owned Base).m();",
        "proc f(x: f) { }\nvar value = f;",
        "proc f(x: int = f()): int do return 1;\nf();",
        "proc f(x...) { writeln(x); f((...x), 1); }\nf(1);",
        "proc f(param n, param path) { if n < 60 { f(n + 1, 2 * path); f(n + 1, 2 * path + 1); } }\nf(0, 0);",
    ];
    for source in sources {
        is_refused(source, "'f' is instantiated too deeply");
    }
}

#[test]
fn endless_doubling_is_refused() {
    is_refused("proc f(x): void { f((x, x)); }\nf(1);", "millions of parts");
    is_refused("proc f(x...) { f((...x), (...x)); }\nf(1);", "cannot be expanded");
    is_refused("proc f(param s) param do return f(s + s);\nf('a');", "cannot be longer than");
}

#[test]
fn an_endlessly_nested_record_is_refused() {
    is_refused("class C { param n: int; var next: owned C(n + 1)?; }\nwriteln(new C(0));", "too deeply");
    is_refused("record box { type T; var next: box(box(T)); }\nvar b: box(int);", "without end");
}

#[test]
fn a_default_that_needs_itself_is_refused() {
    is_refused("record r { type t = r; }\nvar x: r;", "depends on itself");
}

#[test]
fn long_chains_are_ordinary() {
    let declarations = "config const x = 1, yes = true, s = 'a';
        record r { var n: int; proc next() do return new r(n + 1); }";
    let chains = [
        ("x", " + x", "", "20000"),
        ("1", " + 1", "", "20000"),
        ("x", " - x * 2.0", "", "-39997.0"),
        ("yes", " && yes", "", "true"),
        ("x == 0", " || x == 2", "", "false"),
        ("x", ": int", "", "1"),
        ("(s", " + s", ").size", "20000"),
        ("('ab'", " + 'cd'", ").size", "40000"),
        ("new r(1)", ".next()", ".n", "20000"),
    ];
    for (first, link, last, wanted) in chains {
        let source = format!("{declarations}\nwrite({first}{}{last});", link.repeat(19_999));
        Project::with("chain.chpl", source).prints("chain.chpl", wanted);
    }
    is_refused(&format!("var x = 1{};", " + 1".repeat(60_000)), "more than 50000 links");
}

#[test]
fn a_procedure_with_many_live_values_is_ordinary() {
    let each = |line: fn(usize) -> String| (1..=600).map(line).collect::<String>();
    let source = format!(
        "proc f(in step: int) {{ var total = 0; const last;\n{}for 1..2 {{\n{}step += 1; }}\n{}last = step; return total + last; }}
         write(f(1));",
        each(|n| format!("var x{n} = if step > 0 then {n} else 0;\n")),
        each(|n| format!("if x{n} > 0 then x{n} += step;\n")),
        each(|n| format!("total += x{n};\n")),
    );
    let wanted = (600 * 601 / 2 + 600 * (1 + 2) + 3).to_string();
    Project::with("wide.chpl", source).prints("wide.chpl", &wanted);
}

#[test]
fn a_long_chain_of_calls_is_ordinary() {
    let routines: String = (1..=1500).map(|n| format!("proc f{n}() do return f{}() + 1;\n", n - 1)).collect();
    let source = format!("proc f0() do return 0;\n{routines}write(f1500());");
    Project::with("calls.chpl", source).prints("calls.chpl", "1500");
}

#[test]
fn a_long_literal_is_ordinary() {
    let literal = format!("writeln(+ reduce {:?});", (1..=100_000).collect::<Vec<_>>());
    Project::with("literal.chpl", literal).prints("literal.chpl", "5000050000\n");
}

#[test]
fn a_long_chain_of_branches_is_ordinary() {
    let branches: String =
        (0..2000).map(|case| format!("if x == {case} then writeln({}); else ", 2 * case)).collect();
    Project::with("chain.chpl", format!("config const x = 1999;\n{branches}halt();"))
        .prints("chain.chpl", "3998\n");
    let values: String = (0..2000).map(|case| format!("if x == {case} then {} else ", 2 * case)).collect();
    Project::with("chain.chpl", format!("config const x = 1999;\nwrite({values}-1);"))
        .prints("chain.chpl", "3998");
}

#[test]
fn deep_recursion_works_and_endless_recursion_is_named() {
    let source = "config const depth = 100_000;\nproc descend(n: int): int {\n  \
                  return if n == depth then 0 else descend(n + 1) % 1_000_003 + 1;\n}\nwriteln(descend(0));\n";
    let project = Project::with("deep.chpl", source);
    for tier in EVERY_TIER {
        project.prints(&format!("{tier} deep.chpl"), "100000\n");
        project.fails(
            &format!("{tier} deep.chpl --depth=-1"),
            1,
            "error: stack overflow: the calls to 'descend'",
        );
    }
}

#[test]
fn an_impossible_allocation_is_reported() {
    let project = Project::with("vast.chpl", "writeln('start');\nvar a: [1..1 << 55] int;\nwriteln(a[1]);\n");
    project.fails("vast.chpl", 1, "vast.chpl:2: error: out of memory");
    assert_eq!(project.run("vast.chpl").stdout, "start\n");
}

#[test]
fn a_deadlock_lists_the_waiting_lines() {
    let source =
        "var a, b: sync int;\ncoforall i in 1..3 {\n  if i == 1 then a.readFE();\n  else b.readFE();\n}\n";
    let project = Project::with("stuck.chpl", source);
    project.fails("stuck.chpl", 1, "error: deadlock");
    project.fails(
        "stuck.chpl",
        1,
        "stuck.chpl:3: note: 1 task waits here\nstuck.chpl:4: note: 2 tasks wait here\n",
    );
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let project = Project::with("yes.chpl", "while true do writeln('yes');\n");
    let mut child =
        project.command("yes.chpl").stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 4]).unwrap();
    assert_eq!(child.wait_with_output().unwrap().stderr, b"");
}

#[test]
fn an_interrupt_ends_busy_tasks() {
    let project =
        Project::with("busy.chpl", "use IO;\nstderr.writeln('go');\ncoforall 1..4 do while true { }\n");
    let mut command = project.command("busy.chpl");
    // A shell's background job inherits an ignored SIGINT.
    // SAFETY: `signal` may be called between fork and exec.
    unsafe {
        command.pre_exec(|| {
            libc::signal(libc::SIGINT, libc::SIG_DFL);
            Ok(())
        })
    };
    let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
    child.stderr.take().unwrap().read_exact(&mut [0; 3]).unwrap();
    // SAFETY: the signal goes to a child that has not been waited for.
    unsafe { libc::kill(child.id() as libc::pid_t, libc::SIGINT) };
    assert_eq!(child.wait().unwrap().signal(), Some(libc::SIGINT));
}
