//! Mason packages: a `Mason.toml`, `src/NAME.chpl`, and tests under `test/`.

use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use toml::{Table, Value};

use super::files;

const MANIFEST: &str = "Mason.toml";

#[derive(Deserialize)]
struct Manifest {
    brick: Brick,
    #[serde(default)]
    dependencies: Table,
}

#[derive(Deserialize)]
struct Brick {
    name: String,
    compopts: Option<Words>,
    tests: Option<Vec<PathBuf>>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a string or a list of strings")]
enum Words {
    Line(String),
    List(Vec<String>),
}

pub struct Package {
    /// As a path from the current folder, so that messages stay short.
    root: PathBuf,
    manifest: Manifest,
}

impl Package {
    /// The package in this folder or the nearest one above it.
    pub fn around(folder: &Path) -> Result<Option<Package>, String> {
        let Ok(folder) = folder.canonicalize() else { return Ok(None) };
        let Some(root) = folder.ancestors().find(|folder| folder.join(MANIFEST).exists()) else {
            return Ok(None);
        };
        let here = env::current_dir().unwrap_or_default();
        Package::open(root.strip_prefix(here).unwrap_or(root)).map(Some)
    }

    fn open(root: &Path) -> Result<Package, String> {
        let path = root.join(MANIFEST);
        let text =
            files::text_if_present(&path)?.ok_or_else(|| format!("'{}' is missing", path.display()))?;
        let manifest = toml::from_str(&text)
            .map_err(|error| format!("cannot use '{}': {}", path.display(), error.to_string().trim_end()))?;
        Ok(Package { root: root.into(), manifest })
    }

    pub fn main_file(&self) -> PathBuf {
        self.root.join("src").join(format!("{}.chpl", self.manifest.brick.name))
    }

    pub fn test_folder(&self) -> PathBuf {
        self.root.join("test")
    }

    /// Those that the manifest lists, or else the whole folder.
    pub fn tests(&self) -> Vec<PathBuf> {
        match &self.manifest.brick.tests {
            Some(tests) => tests.iter().map(|test| self.test_folder().join(test)).collect(),
            None => Some(self.test_folder()).filter(|folder| folder.exists()).into_iter().collect(),
        }
    }

    /// What compiling with the package takes, from any folder.
    pub fn flags(&self) -> Result<Vec<OsString>, String> {
        let line = match &self.manifest.brick.compopts {
            Some(Words::Line(line)) => line.clone(),
            Some(Words::List(words)) => words.join(" "),
            None => String::new(),
        };
        let words = shlex::split(&line).ok_or(format!("the compopts in {MANIFEST} have an open quote"))?;
        let mut flags: Vec<_> = words.into_iter().map(OsString::from).collect();
        let mut roots = vec![self.root.clone()];
        self.gather_dependencies(&mut roots)?;
        for folder in roots.iter().map(|root| root.join("src")) {
            flags.extend(["-M".into(), std::path::absolute(&folder).unwrap_or(folder).into()]);
        }
        Ok(flags)
    }

    /// Finds them where Mason keeps what it has downloaded.
    fn gather_dependencies(&self, roots: &mut Vec<PathBuf>) -> Result<(), String> {
        let home = env::var_os("MASON_HOME").map(PathBuf::from);
        let home = home.unwrap_or_else(|| env::home_dir().unwrap_or_default().join(".mason"));
        for (name, requirement) in &self.manifest.dependencies {
            let Value::String(version) = requirement else {
                return Err(format!(
                    "the dependency '{name}' must be a version; other kinds are not supported"
                ));
            };
            let root = home.join("src").join(format!("{name}-{version}"));
            if !root.is_dir() {
                let root = root.display();
                return Err(format!(
                    "the dependency '{name}' is not in '{root}', and chplvm downloads nothing"
                ));
            }
            if !roots.contains(&root) {
                roots.push(root.clone());
                Package::open(&root)?.gather_dependencies(roots)?;
            }
        }
        Ok(())
    }
}
