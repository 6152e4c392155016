//! Diagnostics and stack traces.

use serde_json::{Value, json};

use crate::project::Project;

const UNDEFINED: &str = "var count = 1;\nwriteln(\"é\", cuont);\n";

const NESTED: &str = "\
config const turns = 1;
proc inner(i: int) {
  if i == turns then halt('stop');
  return i;
}
proc outer(i: int) {
  return inner(i) + 1;
}
var total = 0;
for i in 1..turns do
  total += outer(i);
writeln(total);
";

const TRACE: &str = "nested.chpl:3: error: halt reached - stop\nStack trace, innermost call first:
  inner at nested.chpl:3\n  outer at nested.chpl:7\n  <module nested> at nested.chpl:11\n";

#[test]
fn colour_is_for_terminals() {
    let project = Project::with("typo.chpl", UNDEFINED);
    assert!(project.on_terminal("typo.chpl").contains('\x1b'));
    assert!(project.run("--color=always typo.chpl").stderr.contains('\x1b'));
    let plain = project.run("typo.chpl").stderr;
    assert!(!plain.contains('\x1b') && plain.contains("'count'"), "{plain}");
    assert_eq!(project.on_terminal("NO_COLOR=1 typo.chpl"), plain);
}

#[test]
fn editors_get_a_line_of_json_for_each_message() {
    let project = Project::with("typo.chpl", UNDEFINED);
    let parse = |line| serde_json::from_str::<Value>(&project.run(line).stderr).unwrap();
    let message = parse("check --message-format=json typo.chpl");
    assert_eq!(message["severity"], "error");
    assert_eq!(
        message["place"],
        json!({"file": "typo.chpl", "line": 2, "column": 14, "end_line": 2, "end_column": 19})
    );
    assert_eq!(parse("check --message-format=json none.chpl")["place"], Value::Null);
    assert_eq!(project.run("check --message-format=short typo.chpl").stderr.lines().count(), 1);
}

#[test]
fn the_library_is_quoted_only_on_request() {
    let project =
        Project::with("wrong.chpl", "use List;\nvar numbers: list(int);\nnumbers.pushBack('one');\n");
    let message = project.run("wrong.chpl").stderr;
    assert!(message.contains("pushBack") && !message.contains("<library>"), "{message}");
    project.fails("--devel wrong.chpl", 1, "<library>/");
}

#[test]
fn a_programs_own_error_takes_one_line() {
    let outcome = Project::with("own.chpl", "compilerError('not today');\n").run("own.chpl");
    assert_eq!(outcome.stderr, "own.chpl:1: error: not today\n");
}

#[test]
fn a_halt_is_traced_on_a_terminal_or_on_request() {
    let project = Project::with("nested.chpl", NESTED);
    assert_eq!(project.run("nested.chpl").stderr, "nested.chpl:3: error: halt reached - stop\n");
    assert_eq!(project.on_terminal("nested.chpl"), TRACE);
    assert_eq!(project.run("CHPL_RT_UNWIND=1 nested.chpl").stderr, TRACE);
}

#[test]
fn compiled_code_gives_the_same_trace() {
    let project = Project::with("nested.chpl", NESTED);
    assert_eq!(project.run("--stack-trace --jit=always nested.chpl").stderr, TRACE);
    assert_eq!(project.run("--stack-trace nested.chpl --turns=1000000").stderr, TRACE);
}
