//! Installs chplvm in each supported way, and runs the examples with each binary away from the checkout.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{fs, io};

use crate::{in_project, run};

/// Shared by all three ways, so that the dependencies are built once.
const TARGET: &str = "target/installs";

fn files_in(folder: &Path, extension: &str) -> io::Result<Vec<PathBuf>> {
    let mut paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.retain(|path| path.extension() == Some(OsStr::new(extension)));
    paths.sort();
    Ok(paths)
}

struct Check {
    project: PathBuf,
    scratch: tempfile::TempDir,
}

impl Check {
    /// Runs outside the checkout, whose configuration a user would not have.
    fn cargo(&self, command: &str) -> Command {
        let mut cargo = Command::new("cargo");
        cargo.current_dir(&self.scratch).arg(command).arg("--target-dir").arg(self.project.join(TARGET));
        cargo
    }

    fn install(&self, way: &str, source: impl FnOnce(&mut Command) -> &mut Command) -> io::Result<()> {
        let root = self.scratch.path().join(way);
        run(source(self.cargo("install").arg("--root").arg(&root)))?;
        // The sources that it was built from must not be needed.
        let _ = fs::remove_dir_all(self.scratch.path().join("unpacked"));
        let examples = files_in(&self.project.join("examples"), "chpl")?;
        let examples: Vec<_> = examples.iter().filter(|path| path.with_extension("good").exists()).collect();
        for example in &examples {
            for file in [example.to_path_buf(), example.with_extension("good")] {
                fs::copy(&file, root.join(file.file_name().unwrap_or_default()))?;
            }
        }
        run(Command::new(root.join("bin/chplvm"))
            .current_dir(&root)
            .env_remove("CHPLVM_STDLIB")
            .args(["test", "."]))?;
        println!("{way}: the binary runs all {} examples", examples.len());
        Ok(())
    }

    /// Unpacks the packaged crates, and gives each one's name and folder.
    fn unpack(&self) -> io::Result<Vec<(String, PathBuf)>> {
        let (packaged, unpacked) =
            (self.project.join(TARGET).join("package"), self.scratch.path().join("unpacked"));
        let _ = fs::remove_dir_all(&packaged);
        // Installing from the crates verifies them.
        let manifest = self.project.join("Cargo.toml");
        run(self
            .cargo("package")
            .args(["--workspace", "--locked", "--no-verify", "--manifest-path"])
            .arg(manifest))?;
        fs::create_dir(&unpacked)?;
        let mut crates = Vec::new();
        for archive in files_in(&packaged, "crate")? {
            // Cargo takes a file with an old time for one that it has built already.
            run(Command::new("tar").arg("-xzmf").arg(&archive).current_dir(&unpacked))?;
            let stem = archive.file_stem().unwrap_or_default().to_string_lossy();
            let name = stem.trim_end_matches(concat!("-", env!("CARGO_PKG_VERSION")));
            crates.push((name.to_owned(), unpacked.join(&*stem)));
        }
        Ok(crates)
    }

    fn install_packaged(&self) -> io::Result<()> {
        let crates = self.unpack()?;
        self.install("package", |cargo| {
            for (name, folder) in &crates {
                match name.as_str() {
                    "chplvm" => cargo.arg("--path").arg(folder),
                    // These stand in for a registry's copies.
                    _ => cargo.arg("--config").arg(format!("patch.crates-io.{name}.path={folder:?}")),
                };
            }
            cargo
        })
    }
}

/// `ways` are some of `path`, `git` and `package`. None means all.
pub fn check(ways: &[&str]) -> io::Result<()> {
    let check = Check { project: in_project(".").canonicalize()?, scratch: tempfile::tempdir()? };
    let url = format!("file://{}", check.project.display());
    for &way in if ways.is_empty() { &["path", "git", "package"] } else { ways } {
        match way {
            "path" => check.install(way, |cargo| cargo.args(["--locked", "--path"]).arg(&check.project))?,
            "git" => check.install(way, |cargo| cargo.args(["--locked", "--git", &url]))?,
            "package" => check.install_packaged()?,
            _ => return Err(io::Error::other(format!("'{way}' is no way to install"))),
        }
    }
    Ok(())
}
