//! Lays the outlines of the library's files out as Markdown pages.

use std::collections::BTreeMap;
use std::fs;
use std::io;
use std::path::Path;

use crate::outline::{Group, Outline, outline};

const NOTICE: &str = "<!-- Made from stdlib/modules by `cargo xtask reference`. -->";

/// A page of the prelude.
struct Topic {
    page: &'static str,
    title: &'static str,
    summary: &'static str,
    /// A file goes to the first topic that has a part of its path here.
    paths: &'static [&'static str],
}

const TOPICS: [Topic; 6] = [
    Topic {
        page: "strings",
        title: "Strings and bytes",
        summary: "`string` holds UTF-8 text, and `bytes` holds anything.",
        paths: &["text/String", "text/Bytes", "text/Dedent", "text/TextIndices"],
    },
    Topic {
        page: "writing-and-reading",
        title: "Writing and reading",
        summary: "`writeln`, `writef` and `halt`, and the readers and writers that `IO` opens.",
        paths: &["text/"],
    },
    Topic { page: "ranges", title: "Ranges", summary: "Regular sequences of indices.", paths: &["ranges/"] },
    Topic { page: "domains", title: "Domains", summary: "Sets of indices.", paths: &["Domain"] },
    Topic { page: "arrays", title: "Arrays", summary: "Arrays, reductions and scans.", paths: &["arrays/"] },
    Topic {
        page: "basics",
        title: "Basics",
        summary: "Numbers, tuples, types, errors, tasks and locales.",
        paths: &[""],
    },
];

/// By path within the library.
type Files = BTreeMap<String, Outline>;

fn read_files(folder: &Path, prefix: &str, files: &mut Files) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = format!("{prefix}{}", entry.file_name().display());
        if entry.path().is_dir() {
            read_files(&entry.path(), &format!("{name}/"), files)?;
        } else if let Some(stem) = name.strip_suffix(".chpl") {
            let outline = outline(&fs::read_to_string(entry.path())?);
            files.insert(
                stem.to_owned(),
                outline.map_err(|error| io::Error::other(format!("{name}: {error}")))?,
            );
        }
    }
    Ok(())
}

/// Whether a file only holds some of another module.
fn is_part(name: &str, outline: &Outline) -> bool {
    name.starts_with('_') || outline.summary.starts_with("Part of")
}

/// A module's own outline and those of its parts, and the other modules that it passes on.
#[derive(Default)]
struct Contents<'a> {
    names: Vec<&'a str>,
    outlines: Vec<&'a Outline>,
    others: Vec<&'a str>,
}

impl<'a> Contents<'a> {
    fn gather(&mut self, name: &'a str, modules: &BTreeMap<&'a str, &'a Outline>) {
        let Some(&outline) = modules.get(name).filter(|_| !self.names.contains(&name)) else { return };
        self.names.push(name);
        if self.outlines.is_empty() || is_part(name, outline) {
            self.outlines.push(outline);
            outline.exports.iter().for_each(|export| self.gather(export, modules));
        } else {
            self.others.push(name);
        }
    }
}

fn add_groups(blocks: &mut Vec<String>, groups: &[Group], depth: usize) {
    for group in groups {
        let is_operator = group.signatures[0].starts_with("operator");
        let title = if is_operator { format!("operator {}", group.name) } else { group.name.clone() };
        blocks.push(format!("{} `{title}`", "#".repeat(depth)));
        blocks.push(format!("```chapel\n{}\n```", group.signatures.join("\n")));
        blocks.extend((!group.doc.is_empty()).then(|| group.doc.clone()));
        add_groups(blocks, &group.members, depth + 1);
    }
}

fn page(title: &str, introduction: &str, outlines: &[&Outline]) -> String {
    let mut blocks = vec![NOTICE.to_owned(), format!("# {title}"), introduction.to_owned()];
    for outline in outlines {
        add_groups(&mut blocks, &outline.groups, 2);
    }
    let mut warnings: Vec<_> =
        outlines.iter().flat_map(|it| &it.deprecations).map(|it| format!("- {it}")).collect();
    warnings.sort();
    warnings.dedup();
    if !warnings.is_empty() {
        blocks.extend(["## Older spellings".to_owned(), warnings.join("\n")]);
    }
    blocks.join("\n\n") + "\n"
}

fn index_row(title: &str, page: &str, summary: &str) -> String {
    let paragraph = summary.split("\n\n").next().unwrap_or_default().replace('\n', " ");
    format!(
        "| [{title}]({page}.md) | {} |\n",
        paragraph.split_inclusive(". ").next().unwrap_or_default().trim()
    )
}

/// The text of each page, by file name.
pub fn pages(library: &Path) -> io::Result<BTreeMap<String, String>> {
    let mut files = Files::new();
    read_files(library, "", &mut files)?;
    let (mut prelude, standard): (Vec<_>, Vec<_>) =
        files.iter().partition(|(path, _)| path.starts_with("prelude/"));
    let mut pages = BTreeMap::new();

    let mut index = format!("{NOTICE}\n\n# Library reference\n\n| Always available | |\n|---|---|\n");
    for topic in TOPICS {
        let own = prelude.extract_if(.., |(path, _)| topic.paths.iter().any(|part| path.contains(part)));
        let mut outlines: Vec<_> = own.map(|(_, outline)| outline).collect();
        // A type comes before the files that add methods to it.
        outlines.sort_by_key(|outline| outline.groups.iter().all(|group| group.members.is_empty()));
        pages.insert(format!("{}.md", topic.page), page(topic.title, topic.summary, &outlines));
        index += &index_row(topic.title, topic.page, topic.summary);
    }

    index += "\n| Module | |\n|---|---|\n";
    let modules: BTreeMap<_, _> = standard
        .into_iter()
        .map(|(path, outline)| (path.rsplit('/').next().unwrap_or(path), outline))
        .collect();
    for (&name, outline) in modules.iter().filter(|(name, outline)| !is_part(name, outline)) {
        let mut contents = Contents::default();
        contents.gather(name, &modules);
        let mut introduction = outline.summary.clone();
        if !contents.others.is_empty() {
            let links: Vec<_> =
                contents.others.iter().map(|other| format!("[{other}]({other}.md)")).collect();
            introduction += &format!("\n\nUsing it also brings in {}.", links.join(", "));
        }
        pages.insert(format!("{name}.md"), page(name, &introduction, &contents.outlines));
        index += &index_row(name, name, &outline.summary);
    }
    pages.insert("README.md".to_owned(), index);
    Ok(pages)
}
