//! The embedding API, as a host program uses it.

mod arrays;
mod c;
mod calls;
mod failures;
mod hosts;
mod limits;
mod pieces;

use std::io::{self, Write};
use std::sync::{Arc, Mutex};

use chplvm::{Error, ErrorKind, Vm, VmOptions};

#[derive(Clone, Default)]
struct Capture(Arc<Mutex<Vec<u8>>>);

impl Capture {
    fn take(&self) -> String {
        String::from_utf8(std::mem::take(&mut self.0.lock().unwrap())).unwrap()
    }
}

impl Write for Capture {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A VM of two threads that has loaded `source` as `test.chpl`.
fn vm_with(source: &str, adjust: impl FnOnce(&mut VmOptions)) -> Vm {
    let mut options = VmOptions::default();
    options.threads = 2.try_into().ok();
    adjust(&mut options);
    let mut vm = Vm::new(options).unwrap();
    vm.load("test.chpl", source).unwrap_or_else(|error| panic!("{error}"));
    vm
}

fn vm(source: &str) -> Vm {
    vm_with(source, |_| {})
}

fn capturing_vm(source: &str) -> (Vm, Capture) {
    let output = Capture::default();
    (vm_with(source, |options| options.output = Some(Box::new(output.clone()))), output)
}

#[track_caller]
fn failure(outcome: Result<(), Error>, kind: ErrorKind) -> Error {
    let error = outcome.expect_err("it fails");
    assert_eq!(error.kind(), kind, "{error}");
    error
}
