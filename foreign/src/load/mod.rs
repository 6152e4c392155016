//! What happens when a program starts.

mod callback;
mod libraries;
mod stubs;

use std::io::Write;
use std::path::PathBuf;

use chplvm_bytecode::{NativeImport, Reg};
use chplvm_runtime::{Context, Effects, Native};
use serde::{Deserialize, Serialize};
use tempfile::TempPath;

pub(crate) use self::libraries::Libraries;
use self::stubs::Stubs;
use crate::build::cache_folder;
use crate::signature::{DirectCall, Signature};

/// The glue's variable that holds [`callback::enter`].
pub(crate) const ENTRY_VARIABLE: &str = "chplvm_enter";

type Shim = unsafe extern "C" fn(&Context, *const u64, *const Reg) -> u64;

/// All that a compiled program needs to reach C, with no compiler.
#[derive(Clone, Default, Debug, Serialize, Deserialize)]
pub struct Linkage {
    libraries: Vec<PathBuf>,
    /// The library that was built for this program.
    glue: Option<Vec<u8>>,
    pub(crate) bindings: Vec<Binding>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Binding {
    pub native: NativeImport,
    /// What C calls it.
    pub name: String,
    /// The file and line of its declaration.
    pub place: (String, u32),
    pub target: Target,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Target {
    /// A function of the glue, which calls C's or else gives an address.
    Glue {
        symbol: String,
        is_function: bool,
    },
    Function(DirectCall),
    Variable,
    /// Each thread has its own.
    Errno,
    Callback(Signature),
    /// An export for which no C code can be looking.
    Nothing,
}

impl Linkage {
    pub(crate) fn new(libraries: Vec<PathBuf>, glue: Option<Vec<u8>>) -> Linkage {
        Linkage { libraries, glue, bindings: Vec::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.bindings.is_empty() && self.glue.is_none()
    }

    /// Whether C code may use the standard streams.
    pub fn may_print(&self) -> bool {
        let is_impure =
            |binding: &Binding| matches!(&binding.target, Target::Function(call) if !call.is_pure);
        self.glue.is_some() || self.bindings.iter().any(is_impure)
    }

    /// Loads the libraries, and gives the natives that the program imports from C.
    ///
    /// The program's own C code gets fresh variables each time. Nothing is ever unloaded, as C may keep
    /// pointers to it.
    pub fn load(&self) -> Result<&'static [Native], String> {
        self.load_keeping_file().map(|(natives, _)| natives)
    }

    /// Also gives the file of the program's own library, with which more code can be linked.
    pub(crate) fn load_keeping_file(&self) -> Result<(&'static [Native], Option<TempPath>), String> {
        if self.is_empty() {
            return Ok((&[], None));
        }
        let mut libraries = Libraries::default();
        for path in &self.libraries {
            libraries
                .open(path)
                .map_err(|reason| format!("cannot load the library '{}': {reason}", path.display()))?;
        }
        let glue = self.glue.as_deref().map(load_glue).transpose();
        let (glue, file) =
            glue.map_err(|reason| format!("cannot load the program's C code: {reason}"))?.unzip();
        let glue = glue.unwrap_or_default();
        let mut stubs = Stubs::new()?;
        let mut made = Vec::new();
        for Binding { native, name, place: (file, line), target } in &self.bindings {
            let find = |libraries: &Libraries, symbol: &str| {
                libraries
                    .address(symbol)
                    .ok_or_else(|| format!("cannot find the C symbol '{name}', for {file}:{line}"))
            };
            let (entry, effects) = match target {
                Target::Glue { symbol, is_function } => {
                    (find(&glue, symbol)?.into(), if *is_function { Effects::Any } else { Effects::Reads })
                }
                Target::Function(call) => {
                    let effects = if call.is_pure { Effects::Pure } else { Effects::Any };
                    (stubs.direct_call(native, call, find(&libraries, name)?)?, effects)
                }
                Target::Variable => (stubs.constant(native, find(&libraries, name)?)?, Effects::Pure),
                Target::Errno => (find(&libraries, "__errno_location")?.into(), Effects::Any),
                Target::Callback(signature) => (stubs.callback(native, signature)?, Effects::Any),
                Target::Nothing => (stubs.constant(native, 0)?, Effects::Pure),
            };
            made.push((native, effects, entry, stubs.shim(native, entry)?));
        }
        let code = stubs.finish()?;
        let describe = |(import, effects, entry, shim): (&NativeImport, _, _, _)| {
            // SAFETY: the entry was made or chosen for this import and the shim for the entry, and neither
            // is ever freed. The program answers for its declarations matching C's.
            unsafe {
                let shim = std::mem::transmute::<*const u8, Shim>(code.address(shim));
                Native::foreign(Box::leak(import.clone().into()), effects, code.address(entry), shim)
            }
        };
        Ok((made.into_iter().map(describe).collect::<Vec<_>>().leak(), file))
    }
}

/// The system loads only files, and the folder for temporary ones may forbid code.
fn load_glue(bytes: &[u8]) -> Result<(Libraries, TempPath), String> {
    let load_from = |folder: PathBuf| {
        let builder =
            tempfile::Builder::new().prefix("chplvm-").suffix(".so").rand_bytes(12).tempfile_in(folder);
        let mut file = builder.map_err(|error| error.to_string())?;
        file.write_all(bytes).map_err(|error| error.to_string())?;
        let mut glue = Libraries::default();
        glue.open(file.path()).map(|()| (glue, file.into_temp_path()))
    };
    let (glue, file) =
        load_from(std::env::temp_dir()).or_else(|reason| cache_folder().map_or(Err(reason), load_from))?;
    let variable = glue.address(ENTRY_VARIABLE).ok_or("it has been stripped of its symbols")?;
    // SAFETY: the glue defines this variable as a pointer to a function of this type.
    unsafe { (variable as *mut callback::Enter).write(callback::enter) };
    Ok((glue, file))
}
