use super::*;

fn configs() -> Vec<Config> {
    let config = |module: &str, name: &str, type_name: &str| Config {
        module: module.to_owned(),
        name: name.to_owned(),
        type_name: type_name.to_owned(),
        is_private: name == "secret",
        is_compile_time: name == "width",
    };
    vec![
        config("A", "n", "int(64)"),
        config("A", "loud", "bool"),
        config("A", "title", "string"),
        config("A", "twin", "int(64)"),
        config("B", "twin", "int(64)"),
        config("B", "secret", "int(64)"),
        config("B", "width", "int(64)"),
    ]
}

fn parse_line(line: &str, takes_arguments: bool) -> Result<Arguments, String> {
    parse(&line.split(' ').map(String::from).collect::<Vec<_>>(), &configs(), takes_arguments)
}

/// The settings made, as `position=value`.
fn settings(line: &str) -> String {
    let values = parse_line(line, false).unwrap().values.into_iter().enumerate();
    values
        .filter_map(|(position, value)| Some(format!("{position}={}", value?)))
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn every_spelling_sets_a_config() {
    for line in ["--n=5", "--n 5", "-sn=5", "-sn 5", "--A.n=5", "--n=1 --n=5", "-nl 1 -q --n=5"] {
        assert_eq!(settings(line), "0=5", "{line}");
    }
    assert_eq!(settings("--loud --title= --B.twin=-2 --B.secret=a=b"), "1=true 2= 4=-2 5=a=b");
}

#[test]
fn built_in_configs_need_not_be_listed() {
    assert_eq!(settings("--dataParTasksPerLocale=3 --dataParIgnoreRunningTasks --numLocales=1"), "");
}

#[test]
fn faults_name_their_word() {
    for (line, wanted) in [
        ("--n=1 --oops", ":2: error: Unexpected flag:  \"--oops\""),
        ("--secret=1", ":1: error: Unexpected flag"),
        ("--width=1", ":1: error: Unexpected flag"),
        ("--loud --n", ":2: error: Configuration variable 'n' is missing its initialization value"),
        ("--n=", "is missing its initialization value"),
        ("-sz=1", "Unrecognized configuration variable 'z'"),
        ("-sA.z=1", "Module 'A' has no configuration variable named 'z'"),
        ("-s=1", "No configuration variable name specified"),
        ("--twin=1", "is defined in more than one module"),
        ("-nl 0", "must be greater than 0"),
        ("-nl 1000000", "at most 4096 locales"),
        ("-nlx", "\"x\" is not a valid number of locales"),
        ("--dataParTasksPerLocale=many", "is not a valid value"),
    ] {
        let message = parse_line(line, false).unwrap_err();
        assert!(message.starts_with("<command-line arg>:") && message.contains(wanted), "{line}: {message}");
    }
}

#[test]
fn main_gets_what_names_no_config() {
    let found = parse_line("in.txt --n=2 --help -size - -- --n=3", true).unwrap();
    assert_eq!(found.rest, ["in.txt", "--help", "-size", "-", "--n=3"]);
    assert_eq!(found.values[0].as_deref(), Some("2"));
    assert!(!found.wants_help);
}

#[test]
fn a_file_sets_configs() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let line = format!("-f {}", file.path().display());
    std::fs::write(&file, "# sizes\r\nn = 4 loud\ntitle='two \"words\"'B.twin 7 # done").unwrap();
    assert_eq!(settings(&line), "0=4 1=true 2=two \"words\" 4=7");
    std::fs::write(&file, "title=\"open\nn=1").unwrap();
    assert!(parse_line(&line, false).unwrap_err().ends_with("Found newline while reading string: \"open"));
}

#[test]
fn usage_shows_how_to_name_each_config() {
    let text = usage(&configs());
    assert!([" n: int(64)", " A.twin: ", " B.secret: "].iter().all(|row| text.contains(row)), "{text}");
    assert!(!text.contains("width"));
}
