//! Programs with C code: the flags, the cache, and life without a C compiler.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::{Command, Stdio};

use crate::project::Project;

const USES_ANSWER: &str = "extern proc answer(): int;\nwriteln(answer());\n";

impl Project {
    pub fn tool(&self, line: &str) {
        let words = shlex::split(line).unwrap();
        assert!(
            Command::new(&words[0]).args(&words[1..]).current_dir(self.path("")).status().unwrap().success()
        );
    }

    /// The start of a command line that has a cache of its own.
    pub fn cached(&self) -> String {
        format!("XDG_CACHE_HOME={}", self.path("cache").display())
    }

    /// The same, with a compiler that notes each of its runs in `runs`.
    fn counted(&self) -> String {
        if !self.path("counting").exists() {
            fs::write(self.path("counting"), "#!/bin/sh\necho >> runs\nexec cc \"$@\"\n").unwrap();
            fs::set_permissions(self.path("counting"), fs::Permissions::from_mode(0o755)).unwrap();
        }
        format!("{} CC=./counting", self.cached())
    }
}

#[test]
fn libraries_need_no_compiler() {
    let source = "extern proc scale(x: real, n: int(32)): real;\nextern var base: int;\nextern proc cbrt(x: real): real;\n\
                  writeln(scale(1.5, 4), ' ', base, ' ', cbrt(8));\n";
    let project = Project::with("main.chpl", source)
        .and("lib/scale.c", "long base = 7; double scale(double x, int n) { return x * n; }")
        .and("lib/scale.h", "extern long base; double scale(double x, int n);");
    project.tool("cc -shared -fPIC lib/scale.c -o lib/libscale.so");
    for flags in
        ["-L lib -l scale main.chpl", "main.chpl -L lib -lscale -lm", "main.chpl lib/scale.h lib/libscale.so"]
    {
        project.prints(&format!("PATH= CC= {flags}"), "6.0 7 2.0\n");
    }
    project.prints(&format!("{} main.chpl lib/scale.h -Llib -lscale", project.cached()), "6.0 7 2.0\n");
    project.fails("PATH= CC= main.chpl", 1, "cannot find the C ");
    project.fails("PATH= CC= main.chpl -lscale", 1, "error: cannot find the library 'scale'");
}

#[test]
fn a_missing_compiler_is_named_with_the_line_that_needs_it() {
    let project = Project::with("source.chpl", "\nrequire 'answer.c';\n")
        .and("answer.c", "")
        .and("record.chpl", "\n\nextern record div_t { var quot: int(32); }\nvar d: div_t;\n");
    project.fails("PATH= CC= source.chpl", 1, "source.chpl:2: error: cannot find the C compiler 'cc'");
    project.fails(
        "CC=no-such-cc record.chpl",
        1,
        "record.chpl:3: error: cannot find the C compiler 'no-such-cc'",
    );
}

#[test]
fn objects_and_archives_are_linked_in() {
    let source = "#include <stdio.h>\nlong n = 42; long answer(void) { fputs(\"is \", stdout); return n; }";
    let project = Project::with("main.chpl", USES_ANSWER).and("answer.c", source);
    project.tool("cc -c answer.c");
    project.tool("ar rc libanswer.a answer.o");
    for flags in ["answer.o", "libanswer.a", "-L. -lanswer", "--ldflags '-L . -Wl,-O1 -lanswer'"] {
        project.prints(&format!("{} main.chpl {flags}", project.cached()), "is 42\n");
    }
}

#[test]
fn the_cache_serves_until_a_file_or_a_flag_changes() {
    let project = Project::with("main.chpl", USES_ANSWER)
        .and("answer.c", "#include <inner.h>\nlong answer(void) { return INNER + EXTRA; }")
        .and("late/inner.h", "#define INNER 1");
    let run = |extra: u32, wanted: &str| {
        let line =
            format!("{} main.chpl answer.c -Iearly -Ilate --ccflags -DEXTRA={extra}", project.counted());
        project.prints(&line, wanted);
        fs::remove_file(project.path("runs")).is_ok()
    };
    assert!(run(10, "11\n"));
    assert!(!run(10, "11\n"));
    assert!(run(20, "21\n"));
    fs::write(project.path("late/inner.h"), "#define INNER 2").unwrap();
    assert!(run(20, "22\n"));
    fs::create_dir(project.path("early")).unwrap();
    fs::write(project.path("early/inner.h"), "#define INNER 3").unwrap();
    assert!(run(20, "23\n"));
    assert!(!run(20, "23\n"));
}

#[test]
fn runs_share_a_cache_or_do_without() {
    let project = Project::with("main.chpl", USES_ANSWER).and("answer.h", "#define answer() 42");
    let start = |_| {
        project.command(&format!("{} main.chpl answer.h", project.cached())).stdout(Stdio::piped()).spawn()
    };
    for child in (0..6).map(start).collect::<Vec<_>>() {
        assert_eq!(child.unwrap().wait_with_output().unwrap().stdout, b"42\n");
    }
    project.prints("XDG_CACHE_HOME=/dev/null/cache main.chpl answer.h", "42\n");
}

#[test]
fn names_of_files_mean_nothing_to_a_shell() {
    let name = "-a b;\"$(touch made)\"";
    let project = Project::with("main.chpl", format!("require '{name}.h', './{name}.c';\n{USES_ANSWER}"))
        .and(&format!("{name}.h"), "long answer(void);")
        .and(&format!("{name}.c"), "long answer(void) { return 42; }");
    project.prints(&format!("{} main.chpl", project.cached()), "42\n");
    assert!(!project.path("made").exists());
}

#[test]
fn a_fault_in_c_code_shows_what_the_compiler_said() {
    let project = Project::with("main.chpl", USES_ANSWER)
        .and("bad.c", "long answer(void) { return oops; }")
        .and("bad.h", "long answer(void) oops")
        .and("needy.c", "long helper(void); long answer(void) { return helper(); }");
    for (file, phrases) in [
        ("bad.c", ["cannot compile 'bad.c'", "oops"]),
        ("bad.h", ["cannot compile the header 'bad.h'", "oops"]),
        ("needy.c", ["cannot link", "helper"]),
    ] {
        for phrase in phrases {
            project.fails(&format!("{} main.chpl {file}", project.cached()), 1, phrase);
        }
    }
    project.fails("--ccflags \"'\" main.chpl", 2, "a quote is not closed");
}

#[test]
fn an_executable_carries_its_c_code_and_finds_its_libraries() {
    let project = Project::with("main.chpl", USES_ANSWER).and("answer.c", "long answer(void) { return 42; }");
    project.tool("cc -shared -fPIC answer.c -o libanswer.so");
    project.prints(&format!("{} build answer.c main.chpl", project.cached()), "");
    project.prints("build main.chpl -L. -lanswer -o linked", "");
    project.fails(&format!("{} build main.chpl answer.c -o answer.c", project.cached()), 1, "its own input");
    fs::remove_file(project.path("answer.c")).unwrap();
    fs::remove_dir_all(project.path("cache")).unwrap();
    project.prints("PATH= ./main", "42\n");
    project.prints("PATH= ./linked", "42\n");
    fs::remove_file(project.path("libanswer.so")).unwrap();
    project.fails("./linked", 1, "cannot load the library");
}

#[test]
fn output_stays_in_order_with_a_child_and_survives_an_exit_in_c() {
    let source = "extern proc system(command): int;\nextern 'exit' proc leave(status: int);\n\
                  writeln('first');\nsystem('echo second');\nwrite('third');\nleave(3);\n";
    let outcome = Project::with("main.chpl", source).run("main.chpl");
    assert_eq!((outcome.status, &*outcome.stdout), (Some(3), "first\nsecond\nthird"));
}

#[test]
fn a_callback_on_a_thread_of_cs_is_an_error() {
    let source = "use CTypes;\nproc work(p: c_ptr(void)): c_ptr(void) do return p;\n\
                  extern proc pthread_create(ref thread: c_ulong, settings: c_ptr(void), f: c_fn_ptr, p: c_ptr(void));\n\
                  extern proc pthread_join(thread: c_ulong, result: c_ptr(void));\n\
                  var thread: c_ulong;\npthread_create(thread, nil, c_ptrTo(work), nil);\npthread_join(thread, nil);\n";
    Project::with("main.chpl", source).fails("main.chpl", 1, "from a thread of its own");
}
