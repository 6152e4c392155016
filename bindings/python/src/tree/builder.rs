//! The list of nodes under construction.

use chplvm_syntax::ast::{Attribute, ExprKind};
use chplvm_syntax::{Span, Symbol};

use super::tokens::Tokens;

/// What a node is to its parent, such as `condition`. The Python classes look children up by it.
pub type Role = &'static str;

pub struct Node {
    /// The name of a Python class.
    pub class: &'static str,
    pub role: Role,
    pub parent: Option<usize>,
    pub span: Span,
    pub facts: Vec<(&'static str, Fact)>,
}

pub enum Fact {
    Flag(bool),
    Text(String),
    Place(Span),
}

impl From<bool> for Fact {
    fn from(flag: bool) -> Fact {
        Fact::Flag(flag)
    }
}

impl From<&str> for Fact {
    fn from(text: &str) -> Fact {
        Fact::Text(text.to_owned())
    }
}

impl From<Symbol> for Fact {
    fn from(name: Symbol) -> Fact {
        name.as_str().into()
    }
}

impl From<Span> for Fact {
    fn from(span: Span) -> Fact {
        Fact::Place(span)
    }
}

pub struct Builder<'a> {
    pub tokens: &'a Tokens<'a>,
    /// All those of the file, in source order.
    attributes: &'a [Attribute<'a>],
    /// Each follows its parent and its elder siblings.
    pub nodes: Vec<Node>,
    current: Option<usize>,
}

impl<'a> Builder<'a> {
    pub fn new(tokens: &'a Tokens<'a>, attributes: &'a [Attribute<'a>]) -> Builder<'a> {
        Builder { tokens, attributes, nodes: Vec::new(), current: None }
    }

    /// Adds a child to the current node. It is the current one while `contents` runs.
    pub fn node(&mut self, role: Role, class: &'static str, span: Span, contents: impl FnOnce(&mut Self)) {
        let parent = self.current.replace(self.nodes.len());
        self.nodes.push(Node { class, role, parent, span, facts: Vec::new() });
        stacker::maybe_grow(128 << 10, 4 << 20, || contents(self));
        self.current = parent;
    }

    pub fn fact(&mut self, name: &'static str, fact: impl Into<Fact>) {
        if let Some(current) = self.current {
            self.nodes[current].facts.push((name, fact.into()));
        }
    }

    pub fn place(&mut self, name: &'static str, span: Option<Span>) {
        if let Some(span) = span {
            self.fact(name, span);
        }
    }

    /// The name of a declaration, which is the text at `span`.
    pub fn name_at(&mut self, span: Span) {
        self.fact("name", self.tokens.text(span));
        self.fact("name_at", span);
    }

    /// The name of the current node, if it is a record, class or union.
    pub fn aggregate_name(&self) -> Option<String> {
        let node = &self.nodes[self.current?];
        node.facts.iter().find_map(|fact| match (node.class, fact) {
            ("Record" | "Class" | "Union", ("name", Fact::Text(name))) => Some(name.clone()),
            _ => None,
        })
    }

    pub fn identifier(&mut self, role: Role, span: Span) {
        self.node(role, "Identifier", span, |tree| tree.fact("name", tree.tokens.text(span)));
    }

    pub fn comments(&mut self, within: Span) {
        for &comment in self.tokens.comments(within) {
            self.node("statement", "Comment", comment, |_| {});
        }
    }

    /// The attributes that stand just before `span`.
    pub fn attributes_of(&mut self, span: Span) {
        let earlier = self.attributes.partition_point(|attribute| attribute.span.start < span.start);
        let mut start = span.start;
        let adjoining = self.attributes[..earlier].iter().rev().take_while(|attribute| {
            self.tokens.after(attribute.span.end).start == std::mem::replace(&mut start, attribute.span.start)
        });
        let attributes = &self.attributes[earlier - adjoining.count()..earlier];
        let (Some(first), Some(last)) = (attributes.first(), attributes.last()) else { return };
        self.node("attributes", "AttributeGroup", first.span.to(last.span), |tree| {
            let mut pragmas = Vec::new();
            for attribute in attributes {
                match attribute.args.first().map(|argument| argument.value.kind) {
                    Some(ExprKind::String(text)) if attribute.name == "pragma" => {
                        pragmas.push(String::from_utf8_lossy(text));
                    }
                    _ => tree.node("attribute", "Attribute", attribute.span, |tree| {
                        tree.fact("name", attribute.name);
                        tree.arguments(attribute.args);
                    }),
                }
            }
            tree.fact("pragmas", pragmas.join("\n").as_str());
        });
    }
}
