//! Shared libraries, and the symbols in them.

use std::ffi::c_void;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use libloading::os::unix::{Library, RTLD_LOCAL, RTLD_NOW};

/// What the process has loaded, and the mathematical library in case that is not among it.
static STANDARD: LazyLock<Vec<&'static Library>> = LazyLock::new(|| {
    let process: &Library = Box::leak(Library::this().into());
    [process].into_iter().chain(open(Path::new("libm.so.6")).ok()).collect()
});

fn open(path: &Path) -> Result<&'static Library, String> {
    // SAFETY: a program answers for the libraries that it names, whose initialisers run here.
    match unsafe { Library::open(Some(path), RTLD_NOW | RTLD_LOCAL) } {
        Ok(library) => Ok(Box::leak(library.into())),
        Err(error) => Err(std::error::Error::source(&error).map_or(error.to_string(), ToString::to_string)),
    }
}

fn address_in<'l>(libraries: impl IntoIterator<Item = &'l &'static Library>, name: &str) -> Option<usize> {
    // SAFETY: only the symbol's address is taken, and no library is ever closed.
    let find = |library: &&Library| unsafe { library.get::<*mut c_void>(name.as_bytes()) }.ok();
    libraries.into_iter().find_map(find).map(|symbol| symbol.into_raw() as usize)
}

/// Searched in order, and before the C library.
#[derive(Default)]
pub struct Libraries(Vec<(PathBuf, &'static Library)>);

impl Libraries {
    pub fn open(&mut self, path: &Path) -> Result<(), String> {
        self.0.push((path.into(), open(path)?));
        Ok(())
    }

    pub fn paths(&self) -> Vec<PathBuf> {
        self.0.iter().map(|(path, _)| path.clone()).collect()
    }

    pub fn address(&self, name: &str) -> Option<usize> {
        // A library also answers for the C library, which must not hide the definition in a later one.
        let standard = address_in(&*STANDARD, name);
        let own = self.0.iter().filter_map(|(_, library)| address_in([library], name));
        own.chain(standard).min_by_key(|&address| Some(address) == standard)
    }

    /// Whether the name means what it means in the C library.
    pub fn is_standard(&self, name: &str) -> bool {
        self.address(name) == address_in(&*STANDARD, name)
    }

    pub fn has_function(&self, name: &str) -> bool {
        self.address(name).is_some_and(|address| object_size(address).is_none())
    }

    pub fn variable_size(&self, name: &str) -> Option<usize> {
        object_size(self.address(name)?)
    }
}

/// The size of the variable at this address. `None` for a function, or for a variable of one thread's.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn object_size(address: usize) -> Option<usize> {
    const RTLD_DL_SYMENT: i32 = 1;
    const STT_OBJECT: u8 = 1;
    let (mut info, mut symbol) = (std::mem::MaybeUninit::uninit(), std::ptr::null_mut());
    // SAFETY: both results have room, and the entry that it finds lasts as long as its library.
    let symbol = unsafe {
        let is_found =
            libc::dladdr1(address as *const c_void, info.as_mut_ptr(), &mut symbol, RTLD_DL_SYMENT) != 0;
        symbol.cast::<libc::Elf64_Sym>().as_ref().filter(|_| is_found)?
    };
    (symbol.st_info & 0xf == STT_OBJECT).then_some(symbol.st_size as usize)
}

/// Variables are then left to the glue.
#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
fn object_size(_address: usize) -> Option<usize> {
    None
}
