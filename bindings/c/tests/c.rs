//! Compiles C programs against the header and the libraries, and runs them.

use std::fmt::Write;
use std::mem::offset_of;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use chplvm_c::error::{Error, Place, Status};
use chplvm_c::options::Options;
use chplvm_c::value::{Array, Items, Text, Value};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn read(path: &str) -> String {
    fs::read_to_string(Path::new(ROOT).join(path)).unwrap()
}

fn output_of(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(
        output.status.success(),
        "{command:?}: {}\n{}",
        output.status,
        String::from_utf8_lossy(&output.stderr)
    );
    String::from_utf8(output.stdout).unwrap()
}

/// Cargo puts the libraries beside this test.
fn library(name: &str) -> PathBuf {
    env::current_exe().unwrap().with_file_name(name)
}

fn shared_library() -> PathBuf {
    library(&format!("libchplvm_c{}", env::consts::DLL_SUFFIX))
}

/// The program gets a scratch folder as its argument.
fn run(source: &str, library: &Path) -> String {
    let folder = tempfile::tempdir().unwrap();
    let (file, program) = (folder.path().join("main.c"), folder.path().join("main"));
    fs::write(&file, source).unwrap();
    let mut compiler = Command::new(env::var_os("CC").unwrap_or("cc".into()));
    compiler.args(["-std=c11", "-Wall", "-Wextra", "-pedantic", "-Werror", "-I", &format!("{ROOT}/include")]);
    output_of(compiler.arg(file).arg(library).args(["-lpthread", "-ldl", "-lm", "-o"]).arg(&program));
    output_of(Command::new(program).arg(folder.path()))
}

#[test]
fn the_example_runs_with_the_static_library() {
    assert_eq!(run(&read("examples/embed.c"), &library("libchplvm_c.a")), read("examples/embed.good"));
}

#[test]
fn each_function_works_with_the_shared_library() {
    assert_eq!(run(&read("tests/interface.c"), &shared_library()), "C, Chapel, C\n");
}

#[test]
fn the_manual_s_examples_print_what_it_says() {
    for page in ["../../docs/embedding.md", "../../docs/embedding-c.md"].map(read) {
        let block = |fence: &str| page.split_once(fence).unwrap().1.split_once("```").unwrap().0;
        assert_eq!(run(block("```c\n"), &shared_library()), block("```text\n"));
    }
}

fn c_type(rust: &str) -> String {
    if let Some(target) = rust.strip_prefix("*const ") {
        return c_type(target) + " const *";
    }
    if let Some(target) = rust.strip_prefix("*mut ") {
        return c_type(target) + " *";
    }
    match rust {
        "" | "c_void" => "void".into(),
        "c_char" => "char".into(),
        "usize" => "size_t".into(),
        "f64" => "double".into(),
        "bool" => "bool".into(),
        name => format!("chplvm_{}", name.to_lowercase()),
    }
}

/// The name and C prototype of each function that the crate exports.
fn exports(rust: &str) -> Vec<(&str, String)> {
    let signatures = rust.split("extern \"C\" fn ").skip(1).map(|rest| rest.split_once('{').unwrap().0);
    let export = |signature| {
        let (name, rest) = str::split_once(signature, '(').unwrap();
        let (formals, result) = rest.split_once(')').unwrap();
        let mut types: Vec<_> =
            formals.split(',').filter_map(|it| Some(c_type(it.split_once(':')?.1.trim()))).collect();
        if types.is_empty() {
            types.push("void".into());
        }
        (name, format!("{} {name}({});", c_type(result.trim().trim_start_matches("-> ")), types.join(", ")))
    };
    signatures.map(export).collect()
}

/// C's assertions that each struct has the size and offsets that it has in Rust.
macro_rules! layouts {
    ($($ty:ident { $($field:ident),* })*) => {{
        let mut c = String::new();
        $(
            let name = c_type(stringify!($ty));
            writeln!(c, "SAME(sizeof({name}), {});", size_of::<$ty>()).unwrap();
            $(
                let field = stringify!($field).trim_start_matches("r#");
                writeln!(c, "SAME(offsetof({name}, {field}), {});", offset_of!($ty, $field)).unwrap();
            )*
        )*
        c
    }};
}

#[test]
fn the_header_agrees_with_the_library() {
    let files = fs::read_dir(Path::new(ROOT).join("src")).unwrap();
    let rust: String = files.map(|file| fs::read_to_string(file.unwrap().path()).unwrap()).collect();
    let header = read("include/chplvm.h");
    let mut c = String::from("#include \"chplvm.h\"\n#define SAME(a, b) _Static_assert(a == b, #a)\n");

    let mut exports = exports(&rust);
    exports.sort();
    let prototypes = header.lines().filter(|line| line.starts_with(char::is_lowercase));
    let prototypes = prototypes.filter(|line| !line.starts_with("static") && !line.starts_with("typedef"));
    let mut declared: Vec<_> =
        prototypes.filter_map(|line| line.split_once('(')?.0.rsplit([' ', '*']).next()).collect();
    declared.sort();
    assert_eq!(declared, exports.iter().map(|(name, _)| *name).collect::<Vec<_>>());
    // A second prototype that differs from the header's is an error.
    exports.iter().for_each(|(_, prototype)| c += prototype);

    for constant in rust.lines().filter_map(|line| line.strip_prefix("pub const ")) {
        let (name, value) = (constant.split_once(':').unwrap().0, constant.split_once('=').unwrap().1);
        writeln!(c, "SAME(CHPLVM_{name}, {});", value.trim_end_matches(';')).unwrap();
    }
    let statuses = rust.split_once("pub enum Status {").unwrap().1.split_once('}').unwrap().0;
    for (number, name) in statuses.split_terminator(",\n").enumerate() {
        writeln!(c, "SAME(CHPLVM_{}, {number});", name.trim().replace("Limit", "_Limit").to_uppercase())
            .unwrap();
    }
    writeln!(c, "SAME(sizeof(chplvm_status), {});", size_of::<Status>()).unwrap();
    c += &layouts! {

        Place { text, file, line, column }
        Error { status, report, message, file, line, class_name, exit_status, places, place_count }
        Text { data, length }
        Items { data, count }
        Array { data, element, is_mutable, rank, count, shape, strides }
        Value { r#type, r#as, owner }
        Options { size, threads, omits_checks, jit, module_path, configs, time_limit, memory_limit }
        Options { input, output, error_output, context }
    };
    let addresses: String = exports.iter().map(|(name, _)| format!("(void (*)(void)){name},")).collect();
    writeln!(c, "void (*linked[])(void) = {{{addresses}}};\nint main(void) {{ return 0; }}").unwrap();
    assert_eq!(run(&c, &shared_library()), "");
}
