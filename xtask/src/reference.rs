//! Lays the outlines of the library's files out as Markdown pages.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::io;
use std::path::Path;

use crate::outline::{Group, Outline, outline};

const PRELUDE: &str = "prelude/";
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

fn module_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

/// Whether a file has no page of its own, since it only holds some of a module or of the prelude.
fn is_part(path: &str, outline: &Outline) -> bool {
    path.starts_with(PRELUDE) || module_name(path).starts_with('_') || outline.summary.starts_with("Part of")
}

/// What a page shows.
#[derive(Default)]
struct Contents<'a> {
    visited: Vec<&'a str>,
    groups: Vec<&'a Group>,
    deprecations: BTreeSet<&'a str>,
    /// The modules with pages of their own that it passes on.
    others: Vec<&'a str>,
}

impl<'a> Contents<'a> {
    fn add(&mut self, outline: &'a Outline) {
        self.groups.extend(&outline.groups);
        self.deprecations.extend(outline.deprecations.iter().map(String::as_str));
    }

    /// Adds a module, and follows its `public use` statements.
    fn gather(&mut self, name: &'a str, files: &'a Files) {
        let find = |name: &str| files.iter().find(|(path, _)| module_name(path) == name);
        let Some((path, outline)) = find(name).filter(|_| !self.visited.contains(&name)) else { return };
        self.visited.push(name);
        if self.visited.len() > 1 && !is_part(path, outline) {
            return self.others.push(name);
        }
        self.add(outline);
        for (module, selected) in
            outline.selections.iter().filter(|(module, _)| !outline.exports.contains(module))
        {
            let groups = find(module).into_iter().flat_map(|(_, outline)| &outline.groups);
            self.groups.extend(groups.filter(|group| group.name == *selected));
        }
        outline.exports.iter().for_each(|export| self.gather(export, files));
    }

    fn page(&self, title: &str, introduction: &str) -> String {
        let mut blocks = vec![NOTICE.to_owned(), format!("# {title}"), introduction.to_owned()];
        if !self.others.is_empty() {
            let links: Vec<_> = self.others.iter().map(|other| format!("[{other}]({other}.md)")).collect();
            blocks.push(format!("Using it also brings in {}.", links.join(", ")));
        }
        self.groups.iter().for_each(|group| add_group(&mut blocks, group, 2));
        if !self.deprecations.is_empty() {
            let items: Vec<_> = self.deprecations.iter().map(|warning| format!("- {warning}")).collect();
            blocks.extend(["## Older spellings".to_owned(), items.join("\n")]);
        }
        blocks.join("\n\n") + "\n"
    }
}

fn add_group(blocks: &mut Vec<String>, group: &Group, depth: usize) {
    let keyword = if group.signatures[0].starts_with("operator") { "operator " } else { "" };
    blocks.push(format!("{} `{keyword}{}`", "#".repeat(depth), group.name));
    blocks.push(format!("```chapel\n{}\n```", group.signatures.join("\n")));
    blocks.extend((!group.doc.is_empty()).then(|| group.doc.clone()));
    group.members.iter().for_each(|member| add_group(blocks, member, depth + 1));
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
    let mut prelude: Vec<_> = files.iter().filter(|(path, _)| path.starts_with(PRELUDE)).collect();
    let mut pages = BTreeMap::new();

    let mut index = format!("{NOTICE}\n\n# Library reference\n\n| Always available | |\n|---|---|\n");
    for topic in TOPICS {
        let own = prelude.extract_if(.., |(path, _)| topic.paths.iter().any(|part| path.contains(part)));
        let mut outlines: Vec<_> = own.map(|(_, outline)| outline).collect();
        // A type comes before the files that add methods to it.
        outlines.sort_by_key(|outline| outline.groups.iter().all(|group| group.members.is_empty()));
        let mut contents = Contents::default();
        outlines.into_iter().for_each(|outline| contents.add(outline));
        pages.insert(format!("{}.md", topic.page), contents.page(topic.title, topic.summary));
        index += &index_row(topic.title, topic.page, topic.summary);
    }

    index += "\n| Module | |\n|---|---|\n";
    for (path, outline) in files.iter().filter(|(path, outline)| !is_part(path, outline)) {
        let (name, mut contents) = (module_name(path), Contents::default());
        contents.gather(name, &files);
        pages.insert(format!("{name}.md"), contents.page(name, &outline.summary));
        index += &index_row(name, name, &outline.summary);
    }
    pages.insert("README.md".to_owned(), index);
    Ok(pages)
}
