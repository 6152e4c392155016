//! Builds the glue and the program's C files into one shared library.

use std::ffi::OsString;

use chplvm_sema::c::{Import, ImportKind, Type};

use super::cc::{Compiler, Complaint, Source};
use super::glue::Glue;
use super::inputs::Inputs;
use super::report::{Report, missing_symbol};
use super::spelling;
use crate::error::{Error, Result};

const STREAMS: [&str; 3] = ["stdin", "stdout", "stderr"];

pub fn build(imports: &[&Import], inputs: &Inputs, compiler: &Compiler) -> Result<Vec<u8>> {
    let mut objects = vec![compile_glue(imports, inputs, compiler)?];
    let mut flags: Vec<OsString> = inputs.compiler_flags.iter().map(OsString::from).collect();
    let mut has_prebuilt = false;
    for file in &inputs.files {
        if !file.has_extension("c") {
            has_prebuilt = true;
            continue;
        }
        let object =
            compiler.compile(Source::File(&file.path), &inputs.flags_for_compiler(), &inputs.include_path);
        let failed = || Error::new(file.span, format!("cannot compile '{}'", file.name));
        objects.push(object.map_err(|Complaint(said)| failed().with_details(&said))?);
    }
    let candidates: Vec<_> =
        inputs.libraries.iter().flat_map(|library| library.candidates(&inputs.library_path)).collect();
    if has_prebuilt
        || candidates.iter().any(|path| path.extension().is_some_and(|kind| kind == "a") && path.exists())
    {
        objects.push(compile_stream_copies(compiler).map_err(|said| explain_link(&said, imports, inputs))?);
        flags.extend(STREAMS.map(|stream| format!("-Wl,--wrap={stream}").into()));
    }
    let shared: Vec<_> = inputs.libraries.iter().filter_map(|library| library.path.as_deref()).collect();
    flags.extend(["-Wl,--no-as-needed".into()].into_iter().chain(shared.iter().map(OsString::from)));
    // An archive serves only what comes before it.
    for extension in ["o", "a"] {
        flags.extend(
            inputs
                .files
                .iter()
                .filter(|file| file.has_extension(extension))
                .map(|file| file.path.clone().into()),
        );
    }
    for folder in
        inputs.library_path.iter().map(AsRef::as_ref).chain(shared.iter().filter_map(|path| path.parent()))
    {
        flags.extend([
            "-L".into(),
            folder.into(),
            "-Xlinker".into(),
            "-rpath".into(),
            "-Xlinker".into(),
            folder.into(),
        ]);
    }
    flags.extend(inputs.linker_flags.iter().map(OsString::from).chain(["-lm".into()]));
    compiler.link(&objects, &flags, candidates).map_err(|said| explain_link(&said, imports, inputs))
}

/// A first attempt shows which names no header declares, and which variables are not as Chapel has them.
fn compile_glue(imports: &[&Import], inputs: &Inputs, compiler: &Compiler) -> Result<Vec<u8>> {
    let has_headers = inputs.has_declarations();
    let (mut undeclared, mut copied) = (Vec::new(), Vec::new());
    loop {
        let code = Glue { undeclared: &undeclared, copied: &copied, has_headers }.write(imports);
        let complaint = match spelling::compile(&code, inputs, compiler) {
            Ok(object) => return Ok(object),
            Err(complaint) => complaint,
        };
        let (report, known) = (Report::new(&complaint), undeclared.len());
        for import in imports {
            let is_new =
                !undeclared.contains(&import.name.as_str()) && report.lacks_declaration(&import.name);
            if is_new && import.params.iter().any(|param| matches!(param, Type::Name(_))) {
                return Err(missing_symbol(import));
            }
            undeclared.extend(is_new.then_some(import.name.as_str()));
        }
        if undeclared.len() > known {
            continue;
        }
        let known = copied.len();
        for item in report.items() {
            let is_read = imports
                .get(item)
                .is_some_and(|import| import.kind == ImportKind::Variable { is_written: false });
            copied.extend((is_read && !copied.contains(&item)).then_some(item));
        }
        if copied.len() == known {
            return Err(report.blame(inputs, |item| imports.get(item).map(|import| disagreement(import))));
        }
    }
}

fn disagreement(import: &Import) -> Error {
    let error =
        Error::new(import.span, format!("this declaration of '{}' does not agree with C's", import.name));
    match import.kind {
        ImportKind::Variable { .. } => {
            error.with_hint("a variable that is changed must have the size and kind of C's")
        }
        _ => error,
    }
}

/// Code that was compiled for an executable expects the standard streams to lie near it. The linker sends
/// it to these copies.
fn compile_stream_copies(compiler: &Compiler) -> std::result::Result<Vec<u8>, Complaint> {
    let copy = |stream| {
        format!(
            "extern void* __real_{stream};\n__attribute__((visibility(\"hidden\"))) void* __wrap_{stream};\n\
             __attribute__((constructor(101))) static void copy_{stream}(void) {{ __wrap_{stream} = __real_{stream}; }}\n"
        )
    };
    compiler.compile(Source::Text(&STREAMS.map(copy).concat()), &[], &[])
}

fn explain_link(Complaint(said): &Complaint, imports: &[&Import], inputs: &Inputs) -> Error {
    let says = |about: &str, word: &str| {
        let is_gap = |letter: char| letter.is_whitespace() || "`':".contains(letter);
        said.lines().any(|line| line.contains(about) && line.split(is_gap).any(|own| own == word))
    };
    if let Some(library) =
        inputs.libraries.iter().find(|library| says("find", &format!("-l{}", library.name)))
    {
        return library.missing();
    }
    if let Some(import) = imports.iter().find(|import| says("undefined", &import.name)) {
        return missing_symbol(import);
    }
    let spans =
        inputs.files.iter().map(|file| file.span).chain(inputs.headers.iter().map(|header| header.span));
    let span = spans.flatten().chain(imports.iter().map(|import| import.span)).next();
    Error::new(span, "cannot link the program's C code").with_details(said)
}
