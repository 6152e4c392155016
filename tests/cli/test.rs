//! `chplvm test`, and Mason packages.

use crate::project::{Project, SQUARE};

#[test]
fn files_beside_a_test_say_how_to_run_it() {
    let project = Project::with("all/square.chpl", SQUARE)
        .and("all/square.compopts", "--fast\n# none\n-sn=4 # sixteen.good\n")
        .and("all/square.execopts", "\u{feff}-q\r\n--n=5 # other\r\n")
        .and("all/square.numlocales", "1\n")
        .and("all/square.1-1.good", "9\r\n")
        .and("all/sixteen.good", "16\n")
        .and("all/other.good", "25\n")
        .and("all/echo.chpl", "use IO;\nwriteln(read(int));\nhalt('done');\n")
        .and("all/echo.stdin", "7\n")
        .and("all/echo.good", "7\necho.chpl:3: error: halt reached - done\n")
        .and("all/Helper.chpl", "not a test");
    project.prints("test all", "5 passed, 0 failed, 0 skipped\n");
    assert!(project.on_terminal("test -j1").contains("] 3/3 all/square.chpl"));
}

#[test]
fn a_failure_shows_its_difference() {
    let project = Project::with("square.chpl", SQUARE).and("square.good", "8\n");
    let outcome = project.run("test");
    assert_eq!(outcome.status, Some(1));
    assert!(outcome.stdout.ends_with("-8\n+9\n0 passed, 1 failed, 0 skipped\n"), "{outcome:?}");
    let project = project.and("square.skipif", "CHPL_COMM == none\n");
    assert!(project.run("test").stdout.ends_with("0 passed, 0 failed, 1 skipped\n"));
}

#[test]
fn a_hang_and_an_empty_folder_are_failures() {
    let project = Project::with("spin.chpl", "while true { }\n");
    project.fails("test", 1, "no tests were found");
    project.fails("test nowhere", 1, "there is no such file");
    let outcome = project.run("test spin.chpl --timeout 0.2");
    assert!(outcome.status == Some(1) && outcome.stdout.contains("did not end within 0.2 s"), "{outcome:?}");
}

#[test]
fn unit_tests_need_no_good_file() {
    let source = |sum| {
        format!(
            "use UnitTest;\nproc adds(test: borrowed Test) throws {{ test.assertEqual(1 + 1, {sum}); }}\nUnitTest.main();\n"
        )
    };
    let outcome = Project::with("right.chpl", source(2)).and("wrong.chpl", source(3)).run("test");
    assert!(outcome.stdout.starts_with("FAIL wrong.chpl"), "{outcome:?}");
    assert!(outcome.stdout.ends_with("1 passed, 1 failed, 0 skipped\n"), "{outcome:?}");
}

#[test]
fn a_mason_package_needs_no_arguments() {
    let manifest =
        "[brick]\nname = \"Shapes\"\ncompopts = \"-ssides=4\"\n[dependencies]\nUnits = \"1.0.0\"\n";
    let main = "module Shapes {\n  use Units;\n  config const sides = 3;\n  proc main() { writeln(sides * inch); }\n}\n";
    let project = Project::with("Mason.toml", manifest)
        .and("src/Shapes.chpl", main)
        .and("test/sides.chpl", "import Shapes;\nassert(Shapes.sides == 4);\n")
        .and("home/src/Units-1.0.0/Mason.toml", "[brick]\nname = \"Units\"\n")
        .and("home/src/Units-1.0.0/src/Units.chpl", "module Units { const inch = 25; }\n");
    project.prints("MASON_HOME=home run", "100\n");
    project.prints("MASON_HOME=home run --fast -- --sides=2", "50\n");
    project.prints("MASON_HOME=home test", "1 passed, 0 failed, 0 skipped\n");
    project.fails("MASON_HOME=away run", 1, "the dependency 'Units' is not in");
    project.and("Mason.toml", "[brick\n").fails("run", 1, "cannot use 'Mason.toml'");
}
