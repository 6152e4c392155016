//! The files that keep measurements. `docs/benchmarks.md` describes the format.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::cli::files;

const FORMAT: &str = "chplvm-baseline";
const VERSION: u64 = 1;
const FOLDER: &str = ".chplvm/baselines";

/// What each run of one program took.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Samples {
    pub compile_seconds: Vec<f64>,
    pub run_seconds: Vec<f64>,
    pub peak_bytes: Vec<u64>,
}

#[derive(Serialize, Deserialize)]
struct Header {
    format: String,
    version: u64,
}

#[derive(Serialize, Deserialize)]
pub struct Baseline {
    #[serde(flatten)]
    header: Header,
    pub benchmarks: BTreeMap<String, Samples>,
}

/// A plain name stands for a file in the usual folder.
pub fn path_of(name: &str) -> PathBuf {
    if name.contains('/') || name.ends_with(".json") {
        name.into()
    } else {
        Path::new(FOLDER).join(format!("{name}.json"))
    }
}

impl Default for Baseline {
    fn default() -> Baseline {
        Baseline {
            header: Header { format: FORMAT.to_owned(), version: VERSION },
            benchmarks: BTreeMap::new(),
        }
    }
}

impl Baseline {
    pub fn read(path: &Path) -> Result<Option<Baseline>, String> {
        let parse = |text: String| {
            Baseline::parse(&text)
                .map_err(|fault| format!("cannot use the baseline '{}': {fault}", path.display()))
        };
        files::text_if_present(path)?.map(parse).transpose()
    }

    fn parse(text: &str) -> Result<Baseline, String> {
        let damaged = |error: serde_json::Error| format!("it is damaged, or not a baseline ({error})");
        let Header { format, version } = serde_json::from_str(text).map_err(damaged)?;
        if format != FORMAT {
            return Err("it is not a baseline".to_owned());
        }
        if version != VERSION {
            return Err(format!("it has format version {version}, and this chplvm reads version {VERSION}"));
        }
        let baseline: Baseline = serde_json::from_str(text).map_err(damaged)?;
        match baseline.benchmarks.iter().find(|(_, samples)| !samples.is_sound()) {
            Some((name, _)) => Err(format!("it is damaged: the samples of '{name}' are missing or negative")),
            None => Ok(baseline),
        }
    }

    pub fn write(&self, path: &Path) -> Result<(), String> {
        let cannot = |error: &dyn std::error::Error| format!("cannot write '{}': {error}", path.display());
        fs::create_dir_all(files::folder_of(path)).map_err(|error| cannot(&error))?;
        let text = serde_json::to_string_pretty(self).map_err(|error| cannot(&error))? + "\n";
        files::write_atomically(path, text.as_bytes(), 0o666)
    }
}

impl Samples {
    fn is_sound(&self) -> bool {
        let runs = self.peak_bytes.len();
        let is_sound = |times: &[f64]| times.len() == runs && times.iter().all(|time| *time >= 0.0);
        runs > 0 && is_sound(&self.compile_seconds) && is_sound(&self.run_seconds)
    }
}
