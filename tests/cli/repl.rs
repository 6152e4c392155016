//! The interactive session, typed at through a pseudo-terminal or fed from a pipe.

use std::fs::File;
use std::io::{Read, Write};
use std::os::unix::process::CommandExt;
use std::process::Child;
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use crate::project::{Outcome, Project, open_terminal};

/// Only so that a fault fails the test rather than hang it.
const PATIENCE: Duration = Duration::from_secs(120);
const PROMPT: &str = "chpl> ";
const CURSOR_QUERY: &str = "\x1b[6n";

struct Session {
    child: Child,
    keyboard: File,
    screen: Receiver<String>,
    unread: String,
}

impl Session {
    fn start(project: &Project, line: &str) -> Session {
        let (keyboard, terminal) = open_terminal();
        let mut command = project.command(line);
        command.env("XDG_STATE_HOME", project.path("state")).env("NO_COLOR", "1");
        command.stdin(terminal.try_clone().unwrap()).stdout(terminal.try_clone().unwrap()).stderr(terminal);
        // Ctrl-C becomes a signal only on a process's own terminal.
        // SAFETY: these calls may be made between fork and exec.
        unsafe {
            command.pre_exec(|| {
                libc::setsid();
                libc::ioctl(0, libc::TIOCSCTTY as _, 0);
                Ok(())
            })
        };
        let (mut display, (sender, screen)) = (keyboard.try_clone().unwrap(), mpsc::channel());
        thread::spawn(move || {
            let mut bytes = [0; 4096];
            while let Ok(length @ 1..) = display.read(&mut bytes) {
                let _ = sender.send(String::from_utf8_lossy(&bytes[..length]).replace('\r', ""));
            }
        });
        let mut session =
            Session { child: command.spawn().unwrap(), keyboard, screen, unread: String::new() };
        session.until(PROMPT);
        session
    }

    fn press(&mut self, keys: &str) {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
    }

    /// What appears before `wanted`.
    #[track_caller]
    fn until(&mut self, wanted: &str) -> String {
        loop {
            if let Some((before, after)) = self.unread.split_once(wanted) {
                let before = before.to_owned();
                self.unread = after.to_owned();
                return before;
            }
            let more = self.screen.recv_timeout(PATIENCE);
            let more = more.unwrap_or_else(|_| panic!("no {wanted:?} in {:?}", self.unread));
            if more.contains(CURSOR_QUERY) {
                self.press("\x1b[1;1R");
            }
            self.unread += &more;
        }
    }

    /// Ends a line, and gives what appears before the next `prompt`, without the editor's control codes.
    #[track_caller]
    fn enter_until(&mut self, keys: &str, prompt: &str) -> String {
        self.press(&format!("{keys}\r"));
        self.until("\n");
        let shown = self.until(prompt);
        let mut parts = shown.split('\x1b');
        let start = parts.next().unwrap_or_default().to_owned();
        parts
            .fold(start, |text, code| text + code.split_once(char::is_alphabetic).map_or("", |parts| parts.1))
    }

    #[track_caller]
    fn enter(&mut self, keys: &str) -> String {
        self.enter_until(keys, PROMPT)
    }

    #[track_caller]
    fn continues(&mut self, keys: &str) {
        assert_eq!(self.enter_until(keys, "  ... "), "");
    }

    fn ends_with(mut self, keys: &str) -> Option<i32> {
        self.press(keys);
        while self.screen.recv_timeout(PATIENCE).is_ok() {}
        self.child.wait().unwrap().code()
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn empty() -> Project {
    Project::with("unused", "")
}

fn piped(project: Project, input: &str) -> Outcome {
    let project = project.and("input", input);
    Outcome::of(project.command("repl --no-warnings").stdin(File::open(project.path("input")).unwrap()))
}

#[test]
fn alone_on_a_terminal_it_keeps_declarations_and_prints_expressions() {
    let project = empty();
    let mut session = Session::start(&project, "");
    assert_eq!(session.enter("var x = 20; writeln('once')"), "once\n");
    assert_eq!(session.enter("x += 1"), "");
    assert_eq!(session.enter("2 * x"), "42\n");
    assert_eq!(session.enter(":type x / 2.0"), "real(64)\n");
    assert_eq!(session.ends_with("\x04"), Some(0));
}

#[test]
fn an_unfinished_entry_gets_more_lines() {
    let project = empty();
    let mut session = Session::start(&project, "repl");
    for line in ["proc sign(x) {", "  if x < 0 then return -1;", "  return 1;"] {
        session.continues(line);
    }
    assert_eq!(session.enter("}"), "");
    for line in ["if sign(-2) > 0 {", "writeln('up'); }"] {
        session.continues(line);
    }
    assert_eq!(session.enter("else writeln('down');"), "down\n");
    session.continues("writeln(1,");
    session.press("\x03");
    session.until(PROMPT);
    assert_eq!(session.enter("sign(2.5)"), "1\n");
}

#[test]
fn an_error_or_a_halt_keeps_the_state() {
    let project = empty();
    let mut session = Session::start(&project, "repl");
    session.enter("var count = 1");
    assert!(session.enter("count += cuont").contains("did you mean 'count'?"));
    assert!(
        session.enter("count += 1; halt('stop')").starts_with("<input 3>:1: error: halt reached - stop\n")
    );
    assert_eq!(session.enter("count"), "2\n");
    assert_eq!(session.ends_with("exit(7)\r"), Some(7));
}

#[test]
fn ctrl_c_stops_the_code_and_not_the_session() {
    let project = empty();
    let mut session = Session::start(&project, "repl");
    session.enter("var turns: atomic int");
    session.enter_until("turns.add(1); writeln('go'); coforall 1..3 do while true do turns.add(1);", "go\n");
    session.press("\x03");
    assert!(session.until(PROMPT).contains("Interrupted."));
    assert_eq!(session.enter("turns.read() > 0"), "true\n");
}

#[test]
fn names_complete_and_history_outlasts_the_session() {
    let project =
        Project::with("shapes.chpl", "record square { var side = 3; }\nconst example = new square();\n");
    let mut session = Session::start(&project, "repl shapes.chpl");
    assert_eq!(session.enter("exam\t.si\t + 1"), "4\n");
    assert_eq!(session.ends_with("\x04"), Some(0));
    assert_eq!(Session::start(&project, "repl shapes.chpl").enter("\x1b[A0"), "13\n");
}

#[test]
fn later_inputs_extend_and_hide_earlier_ones() {
    let input = "class Animal { proc sound() do return '...'; }
        proc speak(animal: borrowed Animal) do return animal.sound();
        speak(new Animal())
        class Dog: Animal { override proc sound() do return 'woof'; }
        speak(new Dog())
        var x = 1
        var x = 'text'
        use List, Helper
        var all: list(string)
        all.pushBack(x); all.pushBack(greeting);
        if all.isEmpty() then writeln('none');
        else writeln(all);";
    let outcome = piped(Project::with("Helper.chpl", "const greeting = 'hi';"), input);
    assert_eq!((outcome.status, &*outcome.stderr), (Some(0), ""));
    assert_eq!(outcome.stdout, "...\nwoof\n1\n[text, hi]\n");
}

#[test]
fn a_routine_may_call_one_that_comes_later() {
    let input = "proc even(n: int): bool do return n == 0 || odd(n - 1);
        even(2)
        proc odd(n: int): bool do return n != 0 && even(n - 1);
        (even(4), odd(4))";
    let outcome = piped(empty(), input);
    assert!(outcome.stderr.contains("unresolved call 'odd(int(64))'"), "{outcome:?}");
    assert_eq!(outcome.stdout, "(true, false)\n");
}

#[test]
fn a_promoted_expression_keeps_its_shape() {
    assert_eq!(piped(empty(), "var a: [1..2, 1..2] int = 1\na + a").stdout, "2 2\n2 2\n");
}

#[test]
fn a_piped_session_goes_on_after_an_error_and_then_fails() {
    let outcome = piped(empty(), "missing\n1 + 1\nproc open() {\n");
    assert_eq!((outcome.status, &*outcome.stdout), (Some(1), "2\n"));
    assert!(outcome.stderr.contains("'missing' undeclared") && outcome.stderr.contains("still open"));
}
