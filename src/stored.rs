//! A compiled program as bytes.

use std::sync::Arc;

use chplvm_foreign::Linkage;
use chplvm_sema::hir::Config;
use serde::{Deserialize, Serialize};

use crate::{CompileError, Optimizations, Program, Stats};

/// The bytecode may change with any release.
const HEADER: &[u8] = concat!("chplvm program ", env!("CARGO_PKG_VERSION"), "\n").as_bytes();

#[derive(Serialize, Deserialize)]
struct Stored {
    name: String,
    bytecode: Arc<chplvm_bytecode::Program>,
    configs: Vec<StoredConfig>,
    takes_arguments: bool,
    linkage: Arc<Linkage>,
    reorders_reals: bool,
    #[serde(with = "OptimizationFields")]
    optimizations: Optimizations,
    is_local: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Optimizations")]
struct OptimizationFields {
    inline: bool,
    vectorize: bool,
    loop_invariant_code_motion: bool,
    scalar_replacement: bool,
}

#[derive(Serialize, Deserialize)]
struct StoredConfig(#[serde(with = "ConfigFields")] Config);

#[derive(Serialize, Deserialize)]
#[serde(remote = "Config")]
struct ConfigFields {
    module: String,
    name: String,
    type_name: String,
    is_private: bool,
    is_compile_time: bool,
}

impl Program {
    /// What [`Program::from_bytes`] of this same release needs to run the program, without its warnings.
    pub fn to_bytes(&self) -> Vec<u8> {
        let stored = Stored {
            name: self.name.clone(),
            bytecode: self.bytecode.clone(),
            configs: self.configs.iter().cloned().map(StoredConfig).collect(),
            takes_arguments: self.takes_arguments,
            linkage: self.linkage.clone(),
            reorders_reals: self.reorders_reals,
            optimizations: self.optimizations,
            is_local: self.is_local,
        };
        postcard::to_extend(&stored, HEADER.to_vec()).expect("a vector takes any data")
    }

    /// Trust the bytes as you would an executable.
    pub fn from_bytes(bytes: &[u8]) -> Result<Program, CompileError> {
        let stored = bytes.strip_prefix(HEADER).and_then(|rest| postcard::from_bytes(rest).ok());
        let Some(Stored {
            name,
            bytecode,
            configs,
            takes_arguments,
            linkage,
            reorders_reals,
            optimizations,
            is_local,
        }) = stored
        else {
            return Err(CompileError::Input(
                "these bytes are no program of this release of chplvm".to_owned(),
            ));
        };
        Ok(Program {
            name,
            bytecode,
            configs: configs.into_iter().map(|config| config.0).collect(),
            linkage,
            takes_arguments,
            reorders_reals,
            optimizations,
            is_local,
            source_files: Vec::new(),
            stats: Stats::default(),
            warnings: Vec::new(),
        })
    }
}
