//! A program's own command line. The messages are those of programs built by `chpl`, since users' files
//! of expected output hold them.

use std::fmt::Write;
use std::path::Path;

use chplvm_runtime::locales::MOST_LOCALES;
use chplvm_sema::hir::Config;

use crate::{config_file, loader};

/// Configs that every program has, with their types. One that never reads them does not list them.
const BUILT_IN: [(&str, &str); 4] = [
    ("dataParTasksPerLocale", "int(64)"),
    ("dataParIgnoreRunningTasks", "bool"),
    ("dataParMinGranularity", "int(64)"),
    ("numLocales", "int(64)"),
];

#[derive(PartialEq, Eq, Default, Debug)]
pub(crate) struct Arguments {
    /// The text given for each config, by its position.
    pub values: Vec<Option<String>>,
    /// What is left for `main`.
    pub rest: Vec<String>,
    pub wants_help: bool,
    pub locales: Option<usize>,
}

/// Whether `name` is this config's, with or without its module.
pub(crate) fn is_named(config: &Config, name: &str) -> bool {
    match name.rsplit_once('.') {
        Some((module, name)) => config.name == name && config.module == module,
        None => config.name == name && !config.is_private,
    }
}

/// Matches `words` against a program's configs. The error is a whole line, ready to print.
pub(crate) fn parse(
    words: &[String],
    configs: &[Config],
    takes_arguments: bool,
) -> Result<Arguments, String> {
    let found = Arguments { values: vec![None; configs.len()], ..Arguments::default() };
    let mut parser = Parser { configs, takes_arguments, words: words.iter(), found };
    while let Some(word) = parser.words.next() {
        let position = words.len() - parser.words.len();
        parser.word(word).map_err(|fault| match fault {
            Fault::Here(message) => format!("<command-line arg>:{position}: error: {message}"),
            Fault::InFile(path, message) => format!("{path}: error: {message}"),
        })?;
    }
    Ok(parser.found)
}

/// What `--help` prints.
pub(crate) fn usage(configs: &[Config]) -> String {
    let mut text = String::from(
        "FLAGS:\n\
         ======\n  \
         -h, --help            : show this text\n  \
         -nl <n>               : run on n locales\n  \
         -s, --<name>=<value>  : set a config\n  \
         -f <file>             : set configs from a file of name=value pairs\n\n\
         CONFIG VARS:\n\
         ============\n",
    );
    let settable = || configs.iter().filter(|config| !config.is_compile_time);
    let unlisted = BUILT_IN.iter().filter(|(name, _)| settable().all(|config| config.name != *name));
    let mut rows: Vec<_> = unlisted.map(|&(name, type_name)| (name.to_owned(), type_name)).collect();
    rows.extend(settable().map(|config| {
        let needs_module =
            config.is_private || settable().filter(|other| other.name == config.name).count() > 1;
        let name =
            if needs_module { format!("{}.{}", config.module, config.name) } else { config.name.clone() };
        (name, config.type_name.as_str())
    }));
    let width = rows.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
    for (name, type_name) in rows {
        let _ = writeln!(text, "  {name:>width$}: {type_name}");
    }
    text
}

enum Fault {
    Here(String),
    InFile(String, String),
}

impl From<String> for Fault {
    fn from(message: String) -> Fault {
        Fault::Here(message)
    }
}

#[derive(Clone, Copy)]
struct Target<'a> {
    /// `None` for a built-in config that the program does not read.
    position: Option<usize>,
    name: &'a str,
    type_name: &'a str,
}

struct Ambiguous;

struct Parser<'a> {
    configs: &'a [Config],
    takes_arguments: bool,
    words: std::slice::Iter<'a, String>,
    found: Arguments,
}

impl<'a> Parser<'a> {
    fn word(&mut self, word: &'a str) -> Result<(), Fault> {
        if let Some(setting) = word.strip_prefix("--").filter(|setting| !setting.is_empty())
            && self.setting(setting)?
        {
            return Ok(());
        }
        match word {
            "--" if self.takes_arguments => self.found.rest.extend(self.words.by_ref().cloned()),
            "-h" | "--help" if !self.takes_arguments => self.found.wants_help = true,
            // These govern a launcher's messages, and there is no launcher.
            "-q" | "--quiet" | "-v" | "--verbose" => {}
            "-" | "--" | "-s" if !self.takes_arguments => Err(format!("\"{word}\" is not a valid argument"))?,
            _ if word.starts_with("-nl") => {
                let count =
                    self.operand(&word[3..]).ok_or("-nl flag is missing <numLocales> argument".to_owned())?;
                if let Ok(Some(target)) = self.find("numLocales") {
                    self.set(target, count)?;
                }
            }
            _ if word.starts_with("-f") => {
                let path =
                    self.operand(&word[2..]).ok_or("-f flag is missing <filename> argument".to_owned())?;
                let text = chplvm_syntax::decode_source(loader::read(Path::new(path))?);
                self.file(&text).map_err(|message| Fault::InFile(path.to_owned(), message))?;
            }
            _ if word.len() > 2 && word.starts_with("-s") && self.setting(&word[2..])? => {}
            _ if self.takes_arguments => self.found.rest.push(word.to_owned()),
            _ if word.starts_with("-s") => Err(unknown_config(&word[2..]))?,
            _ => Err(format!("Unexpected flag:  \"{word}\""))?,
        }
        Ok(())
    }

    /// The text joined to a flag, or else the next word.
    fn operand(&mut self, joined: &'a str) -> Option<&'a str> {
        if joined.is_empty() { self.words.next().map(String::as_str) } else { Some(joined) }
    }

    fn find(&self, name: &str) -> Result<Option<Target<'a>>, Ambiguous> {
        let configs = self.configs.iter().enumerate();
        let mut matching = configs.filter(|(_, config)| !config.is_compile_time && is_named(config, name));
        match (matching.next(), matching.next()) {
            (_, Some(_)) => Err(Ambiguous),
            (Some((position, Config { name, type_name, .. })), None) => {
                Ok(Some(Target { position: Some(position), name, type_name }))
            }
            (None, None) => {
                let built_in = BUILT_IN.iter().find(|(known, _)| *known == name);
                Ok(built_in.map(|&(name, type_name)| Target { position: None, name, type_name }))
            }
        }
    }

    /// Handles `name` or `name=value`, and says whether the name is a config's.
    fn setting(&mut self, setting: &'a str) -> Result<bool, String> {
        let (name, value) =
            setting.split_once('=').map_or((setting, None), |(name, value)| (name, Some(value)));
        if name.is_empty() && !self.takes_arguments {
            return Err("No configuration variable name specified".to_owned());
        }
        let target = self.find(name).map_err(|Ambiguous| {
            format!(
                "Configuration variable '{name}' is defined in more than one module.  Use '--help' for a list \
                 of configuration variables and '-s<module>.{name}' to disambiguate."
            )
        })?;
        let Some(target) = target else { return Ok(false) };
        let value = match (value, target.type_name) {
            (None, "bool") => Some("true"),
            (None, _) => self.operand(""),
            (Some(""), type_name) if !matches!(type_name, "string" | "bytes") => None,
            (given, _) => given,
        };
        self.set(target, value.ok_or_else(|| missing_value(target.name))?)?;
        Ok(true)
    }

    fn set(&mut self, target: Target, value: &str) -> Result<(), String> {
        match target.position {
            _ if target.name == "numLocales" => self.found.locales = Some(locale_count(value)?),
            None if target.type_name == "bool" && value.parse::<bool>().is_ok() => {}
            None if target.type_name != "bool" && value.parse::<u64>().is_ok() => {}
            None => return Err(format!("\"{value}\" is not a valid value for '{}'", target.name)),
            Some(_) => {}
        }
        if let Some(position) = target.position {
            self.found.values[position] = Some(value.to_owned());
        }
        Ok(())
    }

    fn file(&mut self, text: &str) -> Result<(), String> {
        let mut reader = config_file::Reader::new(text);
        while let Some((name, has_equals)) = reader.name() {
            let target = self.find(name).map_err(|Ambiguous| {
                format!(
                    "Multiple modules define a config named '{name}'.  Use '--help' for a list and disambiguate \
                     using '<moduleName>.{name}'."
                )
            })?;
            let target = target.ok_or_else(|| {
                format!("attempt to set config named '{name}', but there is no such config")
            })?;
            let value =
                if target.type_name == "bool" && !has_equals { Some("true") } else { reader.value()? };
            self.set(target, value.ok_or_else(|| missing_value(name))?)?;
        }
        Ok(())
    }
}

fn missing_value(name: &str) -> String {
    format!("Configuration variable '{name}' is missing its initialization value")
}

fn unknown_config(setting: &str) -> String {
    let name = setting.split_once('=').map_or(setting, |(name, _)| name);
    match name.rsplit_once('.') {
        Some((module, name)) => format!("Module '{module}' has no configuration variable named '{name}'"),
        None => format!("Unrecognized configuration variable '{name}'"),
    }
}

fn locale_count(text: &str) -> Result<usize, String> {
    match text.parse::<i64>() {
        Err(_) => Err(format!("\"{text}\" is not a valid number of locales")),
        Ok(..=0) => Err("Number of locales must be greater than 0".to_owned()),
        Ok(count) if count > MOST_LOCALES as i64 => {
            Err(format!("there can be at most {MOST_LOCALES} locales"))
        }
        Ok(count) => Ok(count as usize),
    }
}

#[cfg(test)]
mod tests;
