//! The public declarations of a Chapel file, with their doc comments.

use bumpalo::Bump;
use chplvm_syntax::ast::{
    Block, ExprKind, Limit, Linkage, Modifiers, Pattern, Proc, Stmt, StmtKind, UseClause, VarKind, Visibility,
};
use chplvm_syntax::{FileId, parse_file};

/// What programs know by another name than the prelude's.
const SPELLINGS: [(&str, &str); 8] = [
    ("_array", "array"),
    ("_atomic", "atomic"),
    ("_sync", "sync"),
    ("_tuple", "tuple"),
    ("_domainRecord", "domain"),
    ("_indexType", "index"),
    ("_textRange", "range"),
    ("_cLength", "strlen"),
];

/// Records that programs use, although their names start with `_`.
const PUBLIC_RECORDS: [&str; 4] = ["_array", "_atomic", "_sync", "_tuple"];

/// Methods that a program never calls by name.
const IMPLICIT: [&str; 4] = ["init=", "deinit", "postinit", "hash"];

#[derive(Default, Debug)]
pub struct Outline {
    /// The comment with which the file starts.
    pub summary: String,
    /// The modules all of whose names it passes on.
    pub exports: Vec<String>,
    /// The single names that it passes on, each after its module.
    pub selections: Vec<(String, String)>,
    pub groups: Vec<Group>,
    /// The warning for each deprecated declaration.
    pub deprecations: Vec<String>,
}

/// Declarations that share a doc comment: overloads, or neighbours with no blank line between them.
#[derive(Default, Debug)]
pub struct Group {
    pub name: String,
    pub signatures: Vec<String>,
    pub doc: String,
    /// What a record, a class or a module holds.
    pub members: Vec<Group>,
}

/// Fails with the first syntax error.
pub fn outline(source: &str) -> Result<Outline, String> {
    let arena = Bump::new();
    let parsed = parse_file(&arena, FileId::default(), source, true);
    if let Some(error) = parsed.diagnostics.first() {
        return Err(error.message.clone());
    }
    let mut reader = Reader { source, outline: Outline { summary: header(source), ..Outline::default() } };
    reader.outline.groups = reader.groups(parsed.body);
    Ok(reader.outline)
}

fn header(source: &str) -> String {
    match source.strip_prefix("/*").and_then(|rest| rest.split_once("*/")) {
        Some((comment, _)) => unindented(comment),
        None => {
            let lines = source.lines().map_while(|line| line.strip_prefix("//"));
            lines.map(|line| line.strip_prefix(' ').unwrap_or(line)).collect::<Vec<_>>().join("\n")
        }
    }
}

/// Removes the margin that the lines after the first share.
fn unindented(text: &str) -> String {
    let (first, rest) = text.split_once('\n').unwrap_or((text, ""));
    let indents =
        rest.lines().filter(|line| !line.trim().is_empty()).map(|line| line.len() - line.trim_start().len());
    let margin = indents.min().unwrap_or(0);
    let lines = rest.lines().map(|line| line.get(margin..).unwrap_or_default().trim_end());
    [first.trim()].into_iter().chain(lines).collect::<Vec<_>>().join("\n").trim().to_owned()
}

fn is_internal(name: &str) -> bool {
    (name.starts_with('_') || name.starts_with("chpl_")) && !PUBLIC_RECORDS.contains(&name)
}

fn respelled(text: &str) -> String {
    let is_word = |character: char| character.is_alphanumeric() || character == '_';
    let pieces = text.split_inclusive(|character| !is_word(character)).map(|piece| {
        let word = piece.trim_end_matches(|character| !is_word(character));
        let known = SPELLINGS.iter().find(|&&(own, _)| own == word);
        known.map_or(piece.to_owned(), |(_, spelling)| format!("{spelling}{}", &piece[word.len()..]))
    });
    pieces.collect()
}

/// The start of a declaration, up to its `where` clause or its body.
fn before_body(text: &str) -> &str {
    let (mut depth, mut quoted, mut escaped) = (0, false, false);
    for (position, character) in text.char_indices() {
        let starts_word = |word| text[position..].split_whitespace().next() == Some(word);
        match character {
            _ if quoted => quoted = escaped || character != '"',
            '"' => quoted = true,
            '(' | '[' => depth += 1,
            ')' | ']' => depth -= 1,
            '{' | ';' if depth == 0 => return &text[..position],
            ' ' | '\n' if depth == 0 && (starts_word("do") || starts_word("where")) => {
                return &text[..position];
            }
            _ => {}
        }
        escaped = character == '\\' && !escaped;
    }
    text
}

struct Reader<'s> {
    source: &'s str,
    outline: Outline,
}

impl Reader<'_> {
    fn groups(&mut self, block: Block) -> Vec<Group> {
        let mut groups: Vec<Group> = Vec::new();
        let mut previous_end = 0;
        for statement in block {
            let Some((mut group, start)) = self.declaration(statement) else { continue };
            let gap = &self.source[previous_end.min(start)..start];
            let adjacent = gap.trim_start_matches(';').trim().is_empty() && !gap.contains("\n\n");
            previous_end = statement.span.end as usize;
            match groups.last_mut() {
                Some(last)
                    if group.doc.is_empty()
                        && group.members.is_empty()
                        && (adjacent || last.name == group.name) =>
                {
                    group.signatures.retain(|signature| !last.signatures.contains(signature));
                    last.signatures.append(&mut group.signatures);
                }
                _ => groups.push(group),
            }
        }
        groups
    }

    fn export(&mut self, clause: &UseClause) {
        let module = clause.path[0].to_string();
        match clause.limit {
            Limit::Only(names) => {
                self.outline.selections.extend(names.iter().map(|it| (module.clone(), it.name.to_string())));
            }
            _ => self.outline.exports.push(module),
        }
    }

    /// Nothing for a parallel overload of an iterator, or for what belongs to an internal type.
    fn routine_name(&self, routine: &Proc) -> Option<String> {
        let is_tag = |pattern: &Pattern| matches!(pattern, Pattern::Name(name, _) if *name == "tag");
        let is_parallel = routine.formals.unwrap_or_default().iter().any(|formal| is_tag(&formal.pattern));
        let name = routine.name.as_str();
        let receiver =
            routine.receiver.as_ref().map(|it| &self.source[it.span.start as usize..it.span.end as usize]);
        let hidden =
            is_parallel || is_internal(name) || IMPLICIT.contains(&name) || receiver.is_some_and(is_internal);
        (!hidden).then(|| receiver.map_or(name.to_owned(), |receiver| format!("{receiver}.{name}")))
    }

    /// A public declaration, and the offset at which it starts.
    fn declaration(&mut self, statement: &Stmt) -> Option<(Group, usize)> {
        let (modifiers, name, members): (&Modifiers, _, Block) = match statement.kind {
            StmtKind::Proc(it) => (&it.modifiers, self.routine_name(it)?, &[]),
            StmtKind::Aggregate(it) => (&it.modifiers, it.name.to_string(), it.members),
            StmtKind::Module(it) => (&it.modifiers, it.name.to_string(), it.body),
            StmtKind::Interface(it) => (&it.modifiers, it.name.to_string(), it.members),
            StmtKind::Enum(it) => (&it.modifiers, it.name.to_string(), &[]),
            StmtKind::Var(it) => match it.items.first()?.pattern {
                Pattern::Name(name, _) => (&it.modifiers, name.to_string(), &[]),
                Pattern::Tuple(..) => return None,
            },
            StmtKind::Use(it) if it.visibility == Visibility::Public && !it.is_import => {
                it.clauses.iter().for_each(|clause| self.export(clause));
                return None;
            }
            _ => return None,
        };
        let is_native = modifiers.linkage == Linkage::Extern && modifiers.attribute("c").is_none();
        let is_private = modifiers.visibility == Visibility::Private || is_native;
        if is_private || is_internal(name.rsplit('.').next().unwrap_or_default()) {
            return None;
        }
        if let Some(deprecated) = modifiers.attribute("deprecated") {
            if let Some(ExprKind::String(warning)) = deprecated.args.first().map(|it| &it.value.kind) {
                self.outline.deprecations.push(String::from_utf8_lossy(warning).into_owned());
            }
            return None;
        }

        let attributes = modifiers.attributes.iter().map(|attribute| attribute.span);
        let start = attributes.clone().map(|span| span.start).fold(statement.span.start, u32::min) as usize;
        let text_start = attributes.map(|span| span.end).fold(statement.span.start, u32::max) as usize;
        let text = &self.source[text_start..statement.span.end as usize];
        let shown = match statement.kind {
            StmtKind::Enum(_) => text,
            StmtKind::Var(it) if it.kind == VarKind::Type && it.items.len() > 1 => before_body(text),
            StmtKind::Var(_) if text.contains(" = _") => text.split(" = ").next()?,
            // An initial value that calls something is a detail of the implementation.
            StmtKind::Var(_) if text.contains(" = ") && text.contains('(') => text.split(" = ").next()?,
            _ => before_body(text),
        };
        let shown = shown
            .find("proc ")
            .filter(|_| modifiers.linkage == Linkage::Extern)
            .map_or(shown, |start| &shown[start..]);
        let words: Vec<_> = shown.split_whitespace().filter(|&word| word != "inline").collect();
        let signature = respelled(&words.join(" "));
        if signature.contains("operator") && signature.contains(": _") {
            return None;
        }
        let (doc, members) = (self.doc_before(start), self.groups(members));
        Some((Group { name: respelled(&name), signatures: vec![signature], doc, members }, start))
    }

    /// The comment, of either kind, that ends on the line before `start`.
    fn doc_before(&self, start: usize) -> String {
        let before = self.source[..start].trim_end();
        if self.source[before.len()..start].contains("\n\n") {
            return String::new();
        }
        if let Some((_, comment)) = before.strip_suffix("*/").and_then(|before| before.rsplit_once("/*")) {
            return unindented(comment);
        }
        let mut lines: Vec<_> =
            before.lines().rev().map_while(|line| line.trim().strip_prefix("// ")).collect();
        lines.reverse();
        lines.join("\n")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_public_interface_is_outlined() {
        let source = r#"/* Shapes.

   And more. */

public use Helper;
/* The sides. */
@noPromotion
inline proc sides(name = "do {"): int where true do return 4;

proc sides(x: _array) { }
private proc hidden() { }
@deprecated("old is gone")
proc old() { }
record square {
  var _side: int;
  /* Its area. */
  proc area() do return 1;
}
"#;
        let outline = outline(source).unwrap();
        assert_eq!(outline.summary, "Shapes.\n\nAnd more.");
        assert_eq!(
            (outline.exports, outline.deprecations),
            (vec!["Helper".into()], vec!["old is gone".into()])
        );
        let [sides, square] = &outline.groups[..] else { panic!("{:?}", outline.groups) };
        assert_eq!(sides.signatures, [r#"proc sides(name = "do {"): int"#, "proc sides(x: array)"]);
        assert_eq!((&*sides.doc, &*square.doc), ("The sides.", ""));
        assert_eq!(square.members.iter().map(|member| &member.doc).collect::<Vec<_>>(), ["Its area."]);
    }
}
