//! Interned names.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::{LazyLock, Mutex, PoisonError};

use rustc_hash::{FxBuildHasher, FxHashMap};

/// A name that compares and hashes as a pointer. Names live as long as the process.
#[derive(Clone, Copy)]
pub struct Symbol(&'static &'static str);

/// Room for the names that every run meets, so that start-up does not rehash.
const PRELUDE_NAMES: usize = 1500;

static NAMES: LazyLock<Mutex<FxHashMap<&'static str, Symbol>>> =
    LazyLock::new(|| Mutex::new(FxHashMap::with_capacity_and_hasher(PRELUDE_NAMES, FxBuildHasher)));

impl Symbol {
    pub fn intern(name: &str) -> Symbol {
        let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&symbol) = names.get(name) {
            return symbol;
        }
        let text: &'static str = String::leak(name.to_owned());
        let symbol = Symbol(Box::leak(Box::new(text)));
        names.insert(text, symbol);
        symbol
    }

    pub fn as_str(self) -> &'static str {
        self.0
    }
}

/// The symbol for a string literal, interned once.
#[macro_export]
macro_rules! sym {
    ($name:literal) => {{
        static SYMBOL: ::std::sync::LazyLock<$crate::Symbol> =
            ::std::sync::LazyLock::new(|| $crate::Symbol::intern($name));
        *SYMBOL
    }};
}

impl PartialEq for Symbol {
    fn eq(&self, other: &Symbol) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Symbol {}

impl PartialEq<&str> for Symbol {
    fn eq(&self, other: &&str) -> bool {
        self.0 == other
    }
}

impl Hash for Symbol {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::ptr::hash(self.0, state);
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)
    }
}

impl fmt::Debug for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)
    }
}
