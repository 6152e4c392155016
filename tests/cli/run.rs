//! Running and checking programs.

use crate::project::{Project, SQUARE};

#[test]
fn help_and_version_need_no_file() {
    let project = Project::with("square.chpl", SQUARE);
    assert!(project.run("--help").stdout.contains("disasm"));
    project.prints("--version", concat!("chplvm ", env!("CARGO_PKG_VERSION"), "\n"));
}

#[test]
fn a_wrong_command_line_has_status_two() {
    let project = Project::with("square.chpl", SQUARE);
    project.fails("", 2, "Usage");
    project.fails("check", 2, "Usage");
    project.fails("--fats square.chpl", 2, "--fast");
    project.fails("--jit=sometimes square.chpl", 2, "always");
    project.fails("check square.chpl --n=4", 2, "--n");
}

#[test]
fn an_unreadable_input_names_the_cause() {
    let project = Project::with("folder/square.chpl", SQUARE);
    project.fails("missing.chpl", 1, "cannot read 'missing.chpl': there is no such file");
    project.fails("folder", 1, "cannot read 'folder': it is a folder");
    project.fails("folder/square.chpl helper.c", 1, "cannot read 'helper.c': there is no such file");
}

#[test]
fn a_broken_replacement_library_names_the_line() {
    let project = Project::with("square.chpl", SQUARE).and("library/prelude/Bad.chpl", "\nproc (");
    project.fails("CHPLVM_STDLIB=library square.chpl", 1, "Bad.chpl:2: ");
}

#[test]
fn configs_come_from_flags_and_files() {
    let project = Project::with("square.chpl", SQUARE).and("sizes.cfg", "n=7\n");
    project.prints("square.chpl", "9\n");
    project.prints("run square.chpl --n=4 --fast", "16\n");
    project.prints("square.chpl -- --n 5 -nl 1", "25\n");
    project.prints("-sn=2*3 square.chpl", "36\n");
    project.prints("square.chpl -f sizes.cfg", "49\n");
    project.fails("square.chpl --m=1", 2, "<command-line arg>:1: error: Unexpected flag:  \"--m=1\"");
    assert!(project.run("square.chpl --help").stdout.contains(" n: int(64)"));
}

#[test]
fn a_param_is_set_on_either_side_of_the_file() {
    let project = Project::with("flag.chpl", "config param loud = false;\nwriteln(loud);\n");
    project.prints("-sloud flag.chpl", "true\n");
    project.prints("flag.chpl -sloud=true", "true\n");
}

#[test]
fn check_and_disasm_do_not_run_the_program() {
    let project = Project::with("stop.chpl", "proc giveUp() { halt(\"ran\"); }\ngiveUp();\n");
    project.prints("check stop.chpl", "");
    let listing = project.run("disasm stop.chpl");
    assert!(listing.status == Some(0) && listing.stdout.contains("giveUp"), "{listing:?}");
    project.fails("stop.chpl", 1, "stop.chpl:1: error: halt reached - ran\n");
}

#[test]
fn the_exit_status_is_the_programs() {
    assert_eq!(Project::with("exit.chpl", "exit(7);\n").run("exit.chpl").status, Some(7));
}

#[test]
fn an_error_quotes_its_line() {
    let project = Project::with("bad.chpl", "var x = 1;\nvar y = ;\n");
    project.fails("bad.chpl", 1, "bad.chpl:2: syntax error: expected an expression, found ';'\n");
    project.fails("bad.chpl", 1, "2 | var y = ;\n");
}

#[test]
fn a_warning_takes_one_line_and_can_be_hidden() {
    let project = Project::with("old.chpl", "proc one() return 1;\nwriteln(one());\n");
    let warned = project.run("old.chpl").stderr;
    assert!(warned.starts_with("old.chpl:1: warning: ") && warned.ends_with("'do return'\n"), "{warned}");
    assert_eq!(warned.lines().count(), 1);
    project.prints("--no-warnings old.chpl", "1\n");
}

#[test]
fn modules_are_found_beside_then_by_flag_then_by_environment() {
    let module = |text| format!("module Origin {{ const origin = \"{text}\"; }}\n");
    let project = Project::with("app/main.chpl", "use Origin;\nwriteln(origin);\n")
        .and("flag/Origin.chpl", module("flag"))
        .and("shell/Origin.chpl", module("shell"));
    project.prints("CHPL_MODULE_PATH=none:shell app/main.chpl", "shell\n");
    project.prints("CHPL_MODULE_PATH=shell app/main.chpl -M flag", "flag\n");
    project.and("app/Origin.chpl", module("beside")).prints("-Mflag app/main.chpl", "beside\n");
}

#[test]
fn encodings_and_line_ends_do_not_matter() {
    let text = "\u{feff}// café\r\nwriteln(\"é\");\r\n";
    let utf16 = |bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    let latin1 = b"// caf\xe9\nwriteln(\"\xc3\xa9\");\n".to_vec();
    for contents in [text.into(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes), latin1] {
        Project::with("text.chpl", contents).prints("text.chpl", "é\n");
    }
}

#[test]
fn stats_go_to_standard_error() {
    let outcome = Project::with("square.chpl", SQUARE).run("--stats square.chpl");
    assert_eq!(outcome.stdout, "9\n");
    assert!(["analyse", "lower", "run"].iter().all(|phase| outcome.stderr.contains(phase)), "{outcome:?}");
}

#[test]
fn a_flag_of_chpls_back_end_gets_one_line() {
    let project = Project::with("square.chpl", SQUARE);
    let outcome = project.run("-O --mllvm -O2 --static square.chpl");
    assert_eq!((&*outcome.stdout, outcome.stderr.lines().count()), ("9\n", 3), "{outcome:?}");
    assert!(outcome.stderr.starts_with("warning: --optimize has no effect"), "{outcome:?}");
    project.prints("--no-warnings -g square.chpl", "9\n");
    project.prints("--no-codegen square.chpl", "");
}

#[test]
fn searches_and_files_can_be_listed() {
    let project =
        Project::with("app/main.chpl", "use Helper;\n").and("lib/Helper.chpl", "module Helper {}\n");
    let listed = project
        .run("CHPL_MODULE_PATH=far check --print-search-dirs --print-module-files -M lib app/main.chpl");
    assert!(listed.stderr.starts_with("module search dirs:\n  app\n  lib\n  far\n"), "{listed:?}");
    assert!(listed.stderr.contains("\n  lib/Helper.chpl\n"), "{listed:?}");
}

#[test]
fn unhandled_errors_in_a_module_can_be_permitted() {
    let project = Project::with(
        "M.chpl",
        "module M {\n  proc f() throws { }\n  proc main() { g(); }\n  proc g() { f(); }\n}\n",
    );
    project.fails("M.chpl", 1, "M.chpl:4: error: ");
    project.prints("--permit-unhandled-module-errors M.chpl", "");
}

#[test]
fn a_script_gives_main_its_arguments() {
    let source =
        "#!/usr/bin/env chplvm\nconfig const n = 1;\nproc main(args: [] string) { writeln(n, ' ', args); }\n";
    Project::with("script", source).prints("script one --n=2 -o two", "2 script one -o two\n");
}

#[test]
fn the_number_of_tasks_can_be_set() {
    let source = "var tasks = 0;\nforall 1..100 with (var mine = 0, + reduce tasks) { tasks += 1 - mine; mine = 1; }\nwriteln(tasks);\n";
    let project = Project::with("count.chpl", source);
    project.prints("count.chpl --dataParTasksPerLocale=5", "5\n");
    project.prints("CHPL_RT_NUM_THREADS_PER_LOCALE=3 count.chpl", "3\n");
}

#[test]
fn a_program_can_print_its_own_usage() {
    let project = Project::with("square.chpl", format!("use Help;\n{SQUARE}printUsage();\n"));
    project.prints("square.chpl", &format!("9\n{}", project.run("square.chpl --help").stdout));
}

#[test]
fn completions_and_the_manual_cover_commands_and_flags() {
    let project = Project::with("square.chpl", SQUARE);
    for line in ["completions bash", "completions zsh", "completions fish", "man"] {
        let text = project.run(line).stdout.replace('\\', "");
        assert!(["bench", "threshold", "no-bounds-checks"].iter().all(|word| text.contains(word)), "{line}");
    }
}
