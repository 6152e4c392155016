//! The interactive session.

mod input;
mod interrupts;

use std::cell::RefCell;
use std::rc::Rc;

use chplvm::{ErrorKind, Vm, VmOptions};
use input::Input;
use interrupts::Interrupts;

use super::invocation::Invocation;
use super::messages::Messages;
use super::{FAILURE, Result, print, report};

const BANNER: &str = concat!(
    "chplvm ",
    env!("CARGO_PKG_VERSION"),
    " (Chapel 2.9). Type :help for help, and Ctrl-D to leave.\n"
);

const HELP: &str = "\
Type statements to run them, or an expression to print it. The last ';' may be left out.
A declaration hides an earlier one of the same name.

  :load FILE    run a file's top-level statements, and make its names visible
  :type EXPR    print an expression's type without evaluating it
  :names        list what has been declared
  :quit         leave, as Ctrl-D does

Tab completes a name, and Ctrl-C drops the input or stops what is running.
";

struct Session<'a> {
    /// Shared with the line editor, which asks it for completions.
    vm: Rc<RefCell<Vm>>,
    messages: &'a Messages,
    interrupts: Interrupts,
    inputs: usize,
    has_failed: bool,
    /// Set once the session is to end at once.
    exit_status: Option<i32>,
}

pub fn main(invocation: &Invocation) -> Result<i32> {
    let mut options = VmOptions::default();
    (options.compile, options.jit) = (invocation.compile.clone(), invocation.run.jit);
    // A session looks for modules where it was started, as a program does beside its file.
    options.compile.module_path.insert(0, Default::default());
    let vm = Vm::new(options).map_err(|error| error.message().to_owned())?;
    let interrupts = Interrupts::new(vm.interrupter());
    let vm = Rc::new(RefCell::new(vm));
    let mut input = Input::new(vm.clone())?;
    let mut session = Session {
        vm,
        messages: &invocation.messages,
        interrupts,
        inputs: 0,
        has_failed: false,
        exit_status: None,
    };
    if input.is_terminal() {
        session.interrupts.listen()?;
        print(BANNER)?;
    }
    for file in &invocation.files {
        session.attempt(|vm| vm.load_file(file));
    }
    while session.exit_status.is_none()
        && let Some(entry) = input.next_entry()?
        && session.obey(&entry)?
    {}
    // A person has seen each error already, whereas a script has only the status.
    let is_terminal = input.is_terminal();
    drop(input);
    Ok(session.close(is_terminal))
}

impl Session<'_> {
    /// Gives whether to go on.
    fn obey(&mut self, entry: &str) -> Result<bool> {
        let Some(command) = entry.trim().strip_prefix(':') else {
            return self.evaluate(entry).map(|()| true);
        };
        let (word, operand) = command.split_once(char::is_whitespace).unwrap_or((command, ""));
        match (word, operand.trim()) {
            ("quit" | "q", "") => return Ok(false),
            ("help" | "h" | "?", "") => print(HELP)?,
            ("names", "") => {
                let names = self.vm.borrow_mut().names();
                print(names.iter().map(|found| format!("{}\n", found.name)).collect::<String>())?;
            }
            ("load", file) if !file.is_empty() => drop(self.attempt(|vm| vm.load_file(file))),
            ("type", value) if !value.is_empty() => {
                self.evaluate(&format!("({}).type: string;", value.trim_end_matches(';')))?
            }
            _ => {
                report("error: the commands are ':load FILE', ':type EXPR', ':names', ':help' and ':quit'");
                self.has_failed = true;
            }
        }
        Ok(true)
    }

    fn evaluate(&mut self, source: &str) -> Result<()> {
        self.inputs += 1;
        let name = format!("<input {}>", self.inputs);
        self.attempt(|vm| vm.interact(&name, source)).flatten().map_or(Ok(()), |text| print(text + "\n"))
    }

    fn attempt<T>(
        &mut self,
        work: impl FnOnce(&mut Vm) -> std::result::Result<T, chplvm::Error>,
    ) -> Option<T> {
        self.interrupts.forget();
        let outcome = work(&mut self.vm.borrow_mut());
        self.messages.diagnostics(&self.vm.borrow_mut().take_warnings());
        outcome.map_err(|error| self.note(&error)).ok()
    }

    fn note(&mut self, error: &chplvm::Error) {
        self.has_failed = true;
        match error.kind() {
            ErrorKind::Exited => self.exit_status = error.exit_status(),
            ErrorKind::Interrupted => report("\nInterrupted."),
            _ if !error.diagnostics().is_empty() => self.messages.diagnostics(error.diagnostics()),
            _ => {
                report(error);
                error.trace().into_iter().for_each(|trace| self.messages.trace(trace));
            }
        }
    }

    /// Ends the session's variables as a program's end does, unless it has called `exit`.
    fn close(mut self, forgives_errors: bool) -> i32 {
        if self.exit_status.is_none()
            && let Some(vm) = Rc::into_inner(self.vm)
            && let Err(error) = vm.into_inner().close()
        {
            report(error);
            self.has_failed = true;
        }
        self.exit_status.unwrap_or(if self.has_failed && !forgives_errors { FAILURE } else { 0 })
    }
}
