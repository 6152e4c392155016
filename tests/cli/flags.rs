//! The flags that report on source, add warnings and switch passes.

use crate::project::Project;

#[test]
fn tokens_are_counted() {
    let project = Project::with("a.chpl", "use b; // two words\n\n/* none\n*/\nwriteln('a b', 1..2);\n")
        .and("b.chpl", "var x = 1;\n");
    project.prints("check --count-tokens a.chpl", "12\n");
    project.prints("check --count-tokens a.chpl b.chpl", "17\n");
    let report = project.run("check --print-code-size a.chpl").stdout;
    for part in [
        "  3 | use b; // two words\n*B* |\n*C* | /* none\n",
        "2 code, 2 comment, 1 blank",
        "LINE = 6.00",
        "GRAND TOTAL = 12",
    ] {
        assert!(report.contains(part), "{part} in {report}");
    }
}

#[test]
fn unstable_features_get_a_warning_on_request() {
    let source = "@unstable('f may go') proc f() do return 1;\nwriteln(f());\nwriteln(let x = 2 in x);\n";
    let project = Project::with("new.chpl", source);
    project.prints("new.chpl", "1\n2\n");
    project.fails("--warn-unstable new.chpl", 0, "new.chpl:2: warning: f may go");
    project.fails("--warn-unstable new.chpl", 0, "new.chpl:3: warning: a 'let' expression is unstable");
}

#[test]
fn a_const_formal_that_changes_is_unstable() {
    let source = "record r { var x: int; }\nvar shared_: r;\nproc f(seen: r, step) { shared_.x += step; }\n\
                  config const step = 1;\nf(shared_, step);\n";
    let project = Project::with("alias.chpl", source);
    project.fails("--warn-unstable alias.chpl", 0, "alias.chpl:3: warning: the argument 'seen' was changed");
    for line in [
        "alias.chpl",
        "--warn-unstable alias.chpl --step=0",
        "--warn-unstable --no-const-arg-checks alias.chpl",
    ] {
        project.prints(line, "");
    }
}

#[test]
fn unknown_attributes_get_a_warning() {
    let project = Project::with("a.chpl", "@chpldoc.nodoc @lint.skip var x = 1;\n@docs.hide var y = 2;\n")
        .and("b.chpl", "@depreciated var x = 1;\n");
    project.fails("a.chpl", 0, "a.chpl:1: warning: unknown attribute tool name 'lint'");
    project.fails("--using-attribute-toolname lint a.chpl", 0, "tool name 'docs'");
    project.prints("--using-attribute-toolname lint --using-attribute-toolname docs a.chpl", "");
    project.prints("--no-warn-unknown-attribute-toolname a.chpl", "");
    project.fails("b.chpl", 0, "unknown attribute '@depreciated'");
}

#[test]
fn each_pass_can_be_turned_off_in_an_executable_too() {
    let source = "config const n = 1000;
        proc twice(x: int) do return 2 * x;
        proc work(ref a: [] int, k: int) {
          var steps: 6 * int;
          steps[2] = k;
          foreach i in 1..n do a[i] += twice(i) + steps[2] * k;
        }
        var a: [1..n] int;
        for k in 1..3 do work(a, k);
        writeln(+ reduce a);";
    let project = Project::with("work.chpl", source);
    let graph = |line: &str| {
        let outcome = project.run(&format!("CHPLVM_JIT_VERIFY=1 CHPLVM_JIT_DUMP=work {line}"));
        assert_eq!(outcome.stdout, "3017000\n", "{line}: {}", outcome.stderr);
        outcome.stderr.lines().count()
    };
    let usual = graph("--fast --jit=always work.chpl");
    for flag in
        ["--no-inline", "--no-vectorize", "--no-loop-invariant-code-motion", "--no-scalar-replacement"]
    {
        assert_ne!(graph(&format!("--fast --jit=always {flag} work.chpl")), usual, "{flag}");
    }
    project.prints("build --fast --jit=always --no-vectorize work.chpl", "");
    assert_eq!(graph("./work"), graph("--fast --jit=always --no-vectorize work.chpl"));
}
