//! Choosing the locales, and what happens when that goes wrong.

use crate::project::Project;

const COUNT: &str = "writeln(numLocales, \" \", + reduce [place in Locales] place.id);\n";

#[test]
fn the_number_of_locales_is_an_argument() {
    let project = Project::with("count.chpl", COUNT);
    project.prints("count.chpl", "1 0\n");
    project.prints("count.chpl -nl 4", "4 6\n");
    project.prints("count.chpl --numLocales=100", "100 4950\n");
    project.prints("build count.chpl -o count", "");
    project.prints("./count -nl3", "3 3\n");
    for count in ["0", "-2", "two", "2.5", "5000", "99999999999999999999"] {
        project.fails(&format!("count.chpl -nl {count}"), 2, "locales");
    }
}

#[test]
fn a_local_program_has_one_locale() {
    let project = Project::with("count.chpl", COUNT);
    project.prints("--local count.chpl -nl 1", "1 0\n");
    project.fails("--local count.chpl -nl 2", 2, "compiled with --local");
    project.prints("--local --no-local count.chpl -nl 2", "2 1\n");
}

#[test]
fn local_checks_can_be_turned_off() {
    let project = Project::with("far.chpl", "var x = 1;\non Locales[1] do local do x += 1;\nwriteln(x);\n");
    project.fails("far.chpl -nl 2", 1, "far.chpl:2: error: cannot access remote data in local block");
    project.prints("--no-local-checks far.chpl -nl 2", "2\n");
    project.prints("--fast far.chpl -nl 2", "2\n");
}

#[test]
fn messages_are_described_with_their_lines() {
    let source = "use CommDiagnostics;\nvar x = 1;\nstartVerboseComm();\non Locales[1] {\n  x += 1;\n}\n";
    let described = Project::with("talk.chpl", source).run("talk.chpl -nl 2").stderr;
    let lines: Vec<_> = described.lines().collect();
    assert!(
        lines[0].starts_with("0: talk.chpl:") && lines[0].ends_with("remote task, locale 1"),
        "{described}"
    );
    assert_eq!(
        lines[1..],
        [
            "1: talk.chpl:5: remote get of 256 bytes, locale 0",
            "1: talk.chpl:5: remote put of 8 bytes, locale 0"
        ]
    );
}

#[test]
fn any_locale_can_end_the_program() {
    let project = Project::with("leave.chpl", "on Locales[1] do exit(7);\nwriteln(\"not reached\");\n")
        .and("throw.chpl", "coforall place in Locales do on place do try! { throw new Error(\"lost\"); }\n")
        .and(
            "deep.chpl",
            "proc dive(n: int): int do return dive(n + 1) + 1;\non Locales[1] do writeln(dive(0));\n",
        )
        .and("big.chpl", "on Locales[1] { var A: [1..1 << 38] int; writeln(A[1]); }\n");
    let left = project.run("leave.chpl -nl 2");
    assert_eq!((left.status, &*left.stdout), (Some(7), ""));
    let thrown = project.run("throw.chpl -nl 4");
    assert_eq!((thrown.status, thrown.stderr.matches("uncaught Error: lost").count()), (Some(1), 1));
    project.fails("deep.chpl -nl 2", 1, "stack overflow: the calls to 'dive'");
    project.fails("big.chpl -nl 2", 1, "big.chpl:1: error: out of memory");
}

#[cfg(not(feature = "mpi"))]
#[test]
fn a_build_without_mpi_refuses_to_run_as_several_copies() {
    let project = Project::with("count.chpl", COUNT);
    project.fails("OMPI_COMM_WORLD_SIZE=2 OMPI_COMM_WORLD_RANK=0 count.chpl", 1, "built without MPI");
    project.prints("OMPI_COMM_WORLD_SIZE=2 OMPI_COMM_WORLD_RANK=1 count.chpl", "");
    project.prints("OMPI_COMM_WORLD_SIZE=1 OMPI_COMM_WORLD_RANK=0 count.chpl", "1 0\n");
}

#[cfg(feature = "mpi")]
mod under_mpirun {
    use std::io::{BufRead, BufReader};
    use std::process::{Command, Stdio};
    use std::time::Duration;

    use wait_timeout::ChildExt;

    use super::COUNT;
    use crate::mpirun::{Transport, mpirun};
    use crate::project::{CHPLVM, Project};

    fn job(project: &Project, words: &[&str]) -> Command {
        let mut command = mpirun(3, Transport::Loopback, &project.path(""));
        command.current_dir(project.path("")).args(words);
        command
    }

    fn run(project: &Project, words: &[&str]) -> (Option<i32>, String) {
        let output = job(project, words).output().unwrap();
        (output.status.code(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
    }

    #[test]
    fn each_locale_is_a_process() {
        let source = "use OS.POSIX;\nvar ids: domain(int);\n\
                      for place in Locales do on place do ids += getpid(): int;\nwriteln(ids.size);\n";
        let project = Project::with("ids.chpl", source);
        assert_eq!(run(&project, &[CHPLVM, "ids.chpl"]), (Some(0), "3\n".to_owned()));
        project.prints("build ids.chpl -o ids", "");
        assert_eq!(run(&project, &["./ids", "-nl", "3"]), (Some(0), "3\n".to_owned()));
    }

    #[test]
    fn each_fault_is_reported_once() {
        let project = Project::with("count.chpl", COUNT)
            .and("wrong.chpl", "writeln(missing);\n")
            .and("halt.chpl", "coforall place in Locales do on place do halt(\"stop\");\n");
        for (words, status, message) in [
            (&["count.chpl", "-nl", "2"][..], 2, "MPI has started 3 processes"),
            (&["--local", "count.chpl"], 2, "compiled with --local"),
            (&["absent.chpl"], 1, "no such file"),
            (&["wrong.chpl"], 1, "wrong.chpl:1: error"),
            (&["halt.chpl"], 1, "halt.chpl:1: error: halt reached - stop"),
        ] {
            let (code, printed) = run(&project, &[&[CHPLVM], words].concat());
            assert_eq!((code, printed.matches(message).count()), (Some(status), 1), "{printed}");
        }
    }

    #[test]
    fn a_killed_process_ends_the_job() {
        let source = "use OS.POSIX, IO, Time;\n\
                      on Locales[2] { writeln(getpid()); stdout.flush(); sleep(1000); }\n";
        let project = Project::with("wait.chpl", source);
        let mut job = job(&project, &[CHPLVM, "wait.chpl"]).stdout(Stdio::piped()).spawn().unwrap();
        let (mut output, mut line) = (BufReader::new(job.stdout.take().unwrap()), String::new());
        output.read_line(&mut line).unwrap();
        // SAFETY: the process is one of this test's own job.
        assert_eq!(unsafe { libc::kill(line.trim().parse().unwrap(), libc::SIGKILL) }, 0);
        let status = job.wait_timeout(Duration::from_secs(60)).unwrap();
        _ = job.kill();
        job.wait().unwrap();
        assert!(status.is_some_and(|status| !status.success()));
    }
}
