//! A VM as a Python object. `_vm.py` checks what it is given, and makes it pleasant.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use chplvm::{Checks, Error, Interrupter, JitMode, NameKind, Value, Vm, VmOptions};
use parking_lot::Mutex;
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::{PyDict, PyTuple};
use pyo3::{PyTraverseError, PyVisit};

use crate::arguments::Loans;
use crate::callbacks::{Callbacks, Input, Output};
use crate::results::into_python;
use crate::signals::Watch;
use crate::{errors, process};

/// How long a thread waits for its turn between looks at Python's signals.
const PATIENCE: Duration = Duration::from_millis(50);

#[pyclass(frozen, module = "chplvm._native")]
pub struct Engine {
    /// `None` once it is closed.
    vm: Mutex<Option<Vm>>,
    interrupter: Interrupter,
    callbacks: Arc<Callbacks>,
    generation: usize,
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Options {
    threads: Option<NonZeroUsize>,
    checks: bool,
    jit: String,
    module_path: Vec<PathBuf>,
    config: Vec<(String, String)>,
    memory_limit: Option<usize>,
    stdin: Py<PyAny>,
    stdout: Py<PyAny>,
    stderr: Py<PyAny>,
}

#[pymethods]
impl Engine {
    #[new]
    #[pyo3(signature = (**given))]
    fn new(py: Python<'_>, given: Option<Bound<'_, PyDict>>) -> PyResult<Engine> {
        let given: Options = given.unwrap_or_else(|| PyDict::new(py)).extract()?;
        let callbacks = Arc::new(Callbacks::default());
        let mut options = VmOptions::default();
        options.threads = given.threads;
        options.jit = match given.jit.as_str() {
            "auto" => JitMode::Auto,
            "always" => JitMode::Always,
            "off" => JitMode::Off,
            other => {
                return Err(PyValueError::new_err(format!(
                    "jit must be 'auto', 'always' or 'off', not '{other}'"
                )));
            }
        };
        options.compile.checks = Checks::all(given.checks);
        options.compile.module_path = given.module_path;
        options.compile.settings = given.config;
        options.memory_limit = given.memory_limit;
        options.input = Some(Box::new(Input::new(callbacks.add(given.stdin))));
        options.output = Some(Box::new(Output::new(callbacks.add(given.stdout))));
        options.error_output = Some(Box::new(Output::new(callbacks.add(given.stderr))));
        let vm = py.detach(|| Vm::new(options)).map_err(|error| errors::exception(py, error))?;
        let interrupter = callbacks.interrupter.get_or_init(|| vm.interrupter()).clone();
        Ok(Engine { vm: Mutex::new(Some(vm)), interrupter, callbacks, generation: process::generation() })
    }

    fn load(&self, py: Python<'_>, name: &str, source: &str) -> PyResult<()> {
        self.run(py, |vm| vm.load(name, source))
    }

    fn load_file(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        self.run(py, |vm| vm.load_file(path))
    }

    fn eval<'py>(&self, py: Python<'py>, source: &str) -> PyResult<Bound<'py, PyAny>> {
        into_python(py, self.run(py, |vm| vm.eval::<Value>(source))?)
    }

    fn call<'py>(
        &self,
        name: &str,
        positional: &Bound<'py, PyTuple>,
        named: &Bound<'py, PyDict>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let py = positional.py();
        let names = named.iter().map(|(name, _)| name.extract()).collect::<PyResult<Vec<PyBackedStr>>>()?;
        let names: Vec<&str> = names.iter().map(|name| &**name).collect();
        let objects = positional.iter().chain(named.iter().map(|(_, object)| object));
        into_python(py, self.run_on(py, objects, |vm, mut values| vm.call_with(name, &mut values, &names))?)
    }

    fn get<'py>(&self, py: Python<'py>, name: &str) -> PyResult<Bound<'py, PyAny>> {
        into_python(py, self.run(py, |vm| vm.get::<Value>(name))?)
    }

    fn set(&self, name: &str, object: Bound<'_, PyAny>) -> PyResult<()> {
        self.run_on(object.py(), [object].into_iter(), |vm, mut values| vm.set(name, values.remove(0)))
    }

    fn register(&self, py: Python<'_>, name: &str, procedure: Py<PyAny>) -> PyResult<()> {
        let procedure = self.callbacks.add(procedure);
        self.run(py, |vm| {
            vm.register_with(name, move |values| procedure.call(values));
            Ok(())
        })
    }

    fn names(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        self.run(py, |vm| Ok(vm.names().into_iter().map(|name| name.name).collect()))
    }

    fn kind_of(&self, py: Python<'_>, name: &str) -> PyResult<Option<&'static str>> {
        Ok(self.run(py, |vm| Ok(vm.kind_of(name)))?.map(|kind| match kind {
            NameKind::Procedure => "procedure",
            NameKind::Variable | NameKind::Constant => "variable",
            NameKind::Module => "module",
            _ => "type",
        }))
    }

    fn completions(&self, py: Python<'_>, prefix: &str) -> PyResult<Vec<String>> {
        self.run(py, |vm| Ok(vm.completions(prefix)))
    }

    fn set_time_limit(&self, py: Python<'_>, seconds: Option<f64>) -> PyResult<()> {
        self.run(py, |vm| {
            // A limit that is too long to hold is none.
            vm.set_time_limit(seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()));
            Ok(())
        })
    }

    fn interrupt(&self, py: Python<'_>) -> bool {
        self.generation == process::generation() && py.detach(|| self.interrupter.interrupt())
    }

    fn close(&self, py: Python<'_>) -> PyResult<()> {
        self.take_turn(py, |vm| vm.take().map_or(Ok(()), Vm::close))?
            .map_err(|error| errors::exception(py, error))
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        self.callbacks.traverse(&visit)
    }
}

impl Engine {
    /// Calls `work` without the GIL, once no other thread is using the VM.
    fn take_turn<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut Option<Vm>) -> T + Send,
    ) -> PyResult<T> {
        if self.generation != process::generation() {
            return Err(PyRuntimeError::new_err(
                "a VM does not survive a fork; make a new one in this process",
            ));
        }
        if self.callbacks.is_entered() {
            return Err(PyRuntimeError::new_err("a VM cannot be used by Python code that it is calling"));
        }
        let mut turn = self.vm.try_lock();
        let mut vm = loop {
            if let Some(vm) = turn {
                break vm;
            }
            py.check_signals()?;
            py.detach(|| drop(self.vm.try_lock_for(PATIENCE)));
            turn = self.vm.try_lock();
        };
        let watch = Watch::begin(&self.interrupter)?;
        py.check_signals()?;
        let slot = &mut *vm;
        let result = py.detach(|| work(slot));
        let fatal = self.callbacks.take_fatal();
        drop((watch, vm));
        fatal.map_or_else(|| py.check_signals(), Err)?;
        Ok(result)
    }

    fn run<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut Vm) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        let outcome = self.take_turn(py, |vm| vm.as_mut().map(|vm| (work(vm), vm.take_warnings())))?;
        let (result, warnings) = outcome.ok_or_else(|| PyRuntimeError::new_err("the VM is closed"))?;
        warnings.iter().try_for_each(|warning| errors::warn(py, warning))?;
        result.map_err(|error| errors::exception(py, error))
    }

    fn run_on<'py, T: Send>(
        &self,
        py: Python<'py>,
        objects: impl Iterator<Item = Bound<'py, PyAny>>,
        work: impl FnOnce(&mut Vm, Vec<Value<'_>>) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        let mut loans = Loans::default();
        // SAFETY: only `work` gets the values, and its type lets it keep none.
        let values = objects.map(|object| unsafe { loans.lend(&object) }).collect::<PyResult<_>>()?;
        let result = self.run(py, |vm| work(vm, values));
        loans.settle().and(result)
    }
}

impl Drop for Engine {
    fn drop(&mut self) {
        // A forked child lacks the threads that the VM would wait for.
        if self.generation != process::generation() {
            std::mem::forget(self.vm.get_mut().take());
        }
    }
}
