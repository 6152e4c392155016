//! The options of a new VM.

use std::ffi::{c_char, c_int, c_void};
use std::num::NonZeroUsize;
use std::time::Duration;

use chplvm::{Checks, JitMode, VmOptions};

use crate::error::{Failure, invalid};
use crate::pointers::{path, string, until_null};
use crate::streams::{Context, Input, Output};
use crate::value::Flag;

pub type Writer = Option<unsafe extern "C" fn(*mut c_void, *const c_char, usize) -> bool>;
pub type Reader = Option<unsafe extern "C" fn(*mut c_void, *mut c_char, usize) -> isize>;

pub type Jit = c_int;

pub const JIT_AUTO: Jit = 0;
pub const JIT_ALWAYS: Jit = 1;
pub const JIT_OFF: Jit = 2;

#[repr(C)]
pub struct Options {
    pub size: usize,
    pub threads: usize,
    pub omits_checks: Flag,
    pub jit: Jit,
    pub module_path: *const *const c_char,
    pub configs: *const *const c_char,
    pub time_limit: f64,
    pub memory_limit: usize,
    pub input: Reader,
    pub output: Writer,
    pub error_output: Writer,
    pub context: *mut c_void,
}

pub(crate) fn time_limit(seconds: f64) -> Result<Option<Duration>, Failure> {
    if seconds.is_nan() || seconds < 0.0 {
        return Err(invalid(format!("{seconds} is not a time limit")));
    }
    // A limit that is too long to hold is none.
    Ok(Duration::try_from_secs_f64(seconds).ok().filter(|_| seconds > 0.0))
}

pub(crate) unsafe fn read(options: *const Options) -> Result<VmOptions, Failure> {
    // SAFETY: zeros are valid in each field. Of the host's options just the size is read until it is known to be ours.
    let given = unsafe {
        match options.cast::<usize>().as_ref() {
            None => std::mem::zeroed(),
            Some(&size) if size == size_of::<Options>() => options.read(),
            Some(_) => return Err(invalid("the options' size must be sizeof(chplvm_options)")),
        }
    };
    let mut options = VmOptions::default();
    options.threads = NonZeroUsize::new(given.threads);
    options.compile.checks = Checks::all(given.omits_checks == 0);
    options.jit = match given.jit {
        JIT_AUTO => JitMode::Auto,
        JIT_ALWAYS => JitMode::Always,
        JIT_OFF => JitMode::Off,
        other => return Err(invalid(format!("{other} is not a chplvm_jit"))),
    };
    // SAFETY: the caller vouches for both lists and their strings.
    unsafe {
        for folder in until_null(given.module_path) {
            options.compile.module_path.push(path(folder, "a folder")?.into());
        }
        for config in until_null(given.configs) {
            let config = string(config, "a config")?;
            let (name, value) =
                config.split_once('=').ok_or_else(|| invalid(format!("'{config}' is not 'name=value'")))?;
            options.compile.settings.push((name.into(), value.into()));
        }
    }
    options.time_limit = time_limit(given.time_limit)?;
    options.memory_limit = Some(given.memory_limit).filter(|&bytes| bytes > 0);
    let context = Context(given.context);
    options.input = Some(Box::new(Input { reader: given.input, context }));
    options.output = Some(Box::new(Output { writer: given.output, context, is_for_errors: false }));
    options.error_output =
        Some(Box::new(Output { writer: given.error_output, context, is_for_errors: true }));
    Ok(options)
}
