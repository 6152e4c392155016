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
    is_refused("writeln(\u{201c}hi\u{201d});", "U+201C");
    is_refused("var\u{a0}x = 1;", "U+00A0");
}

#[test]
fn a_huge_or_endless_source_is_refused() {
    let project = Project::with("huge.chpl", "");
    File::create(project.path("huge.chpl")).unwrap().set_len((64 << 20) + 1).unwrap();
    project.fails("huge.chpl", 1, "larger than the limit of 64 MiB");
    project.fails("/dev/zero", 1, "larger than the limit of 64 MiB");
}

#[test]
fn deep_nesting_is_refused() {
    let nested = |open: &str, core: &str, close: &str| open.repeat(100_000) + core + &close.repeat(100_000);
    is_refused(&format!("var x = {};", nested("(", "1", ")")), "levels deep");
    is_refused(&format!("var x = {};", nested("- ", "1", "")), "levels deep");
    is_refused(&nested("{", "", "}"), "levels deep");
}

#[test]
fn endless_instantiation_is_refused() {
    is_refused("proc wrap(x): void { wrap((x,)); }\nwrap(1);", "instantiated too deeply");
    is_refused("proc up(param n) param do return up(n + 1);\nwriteln(up(0));", "instantiated too deeply");
}

#[test]
fn an_endlessly_doubling_type_is_refused() {
    is_refused("proc wrap(x): void { wrap((x, x)); }\nwrap(1);", "error: ");
}

#[test]
fn an_endlessly_nested_record_is_refused() {
    is_refused("record box { type T; var next: box(box(T)); }\nvar b: box(int);", "error: ");
}

#[test]
#[ignore = "the parser counts each term as a level of nesting"]
fn a_long_sum_is_ordinary() {
    let sum = format!("config const x = 1;\nwriteln(x{});", " + x".repeat(19_999));
    Project::with("sum.chpl", sum).prints("sum.chpl", "20000\n");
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
