//! Embeds the standard modules and the index of the prelude. A module that does not parse fails the build.

#[path = "src/modules/scan.rs"]
mod scan;

use std::error::Error;
use std::fmt::Write;
use std::path::PathBuf;
use std::{env, fs};

use scan::{Catalogue, Declared, Module};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=modules");
    let folder = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?).join("modules");
    match Catalogue::scan(&folder, true) {
        Ok(catalogue) => {
            fs::write(PathBuf::from(env::var("OUT_DIR")?).join("embedded.rs"), to_rust(&catalogue)?)?
        }
        Err(message) => println!("cargo::error={message}"),
    }
    Ok(())
}

fn to_rust(catalogue: &Catalogue) -> Result<String, std::fmt::Error> {
    let mut code = format!("static NAMES: &str = {:?};\nstatic MODULES: &[Module] = &[\n", catalogue.names);
    for Module { name, path, .. } in &*catalogue.modules {
        let text = format!(r#"include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/modules/", {path:?}))"#);
        write!(code, "Module {{ name: Cow::Borrowed({name:?}), path: Cow::Borrowed({path:?}), ")?;
        writeln!(code, "text: Cow::Borrowed({text}) }},")?;
    }
    code.push_str("];\nstatic DECLARED: &[Declared] = &[\n");
    for Declared { start, end, module } in &*catalogue.declared {
        writeln!(code, "Declared {{ start: {start}, end: {end}, module: {module} }},")?;
    }
    code.push_str("];\n");
    Ok(code)
}
