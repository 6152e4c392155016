//! The nodes of variables, types and modules.

use chplvm_syntax::Span;
use chplvm_syntax::ast::{
    Aggregate, AggregateKind, Block, Enum, Intent, Interface, Linkage, Modifiers, Module, Pattern, VarDecl,
    VarItem, VarKind, Visibility,
};

use super::builder::{Builder, Role};
use super::tokens::between;

pub fn storage_kind(kind: VarKind) -> &'static str {
    match kind {
        VarKind::Var => "var",
        VarKind::Const => "<const-var>",
        VarKind::Ref => "ref",
        VarKind::ConstRef => "const ref",
        VarKind::Param => "param",
        VarKind::Type => "type",
    }
}

pub fn intent_name(intent: Intent) -> &'static str {
    match intent {
        Intent::Default => "<default-intent>",
        Intent::Const => "const",
        Intent::In => "in",
        Intent::ConstIn => "const in",
        Intent::Out => "out",
        Intent::InOut => "inout",
        Intent::Ref => "ref",
        Intent::ConstRef => "const ref",
        Intent::Param => "param",
        Intent::Type => "type",
    }
}

pub fn pattern_span(pattern: &Pattern<'_>) -> Span {
    let (Pattern::Name(_, span) | Pattern::Tuple(_, span)) = pattern;
    *span
}

impl Builder<'_> {
    pub fn visibility(&mut self, visibility: Visibility) {
        match visibility {
            Visibility::Default => {}
            Visibility::Public => self.fact("visibility", "public"),
            Visibility::Private => self.fact("visibility", "private"),
        }
    }

    fn linkage(&mut self, modifiers: &Modifiers<'_>) {
        self.visibility(modifiers.visibility);
        match modifiers.linkage {
            Linkage::Chapel => {}
            Linkage::Extern => self.fact("linkage", "extern"),
            Linkage::Export => self.fact("linkage", "export"),
        }
    }

    pub fn modifiers(&mut self, span: Span, modifiers: &Modifiers<'_>) {
        self.attributes_of(span);
        self.linkage(modifiers);
        self.optional("linkage_name", modifiers.linkage_name);
    }

    /// A node of `class` for a name, or a `TupleDecl` of them. `rest` adds to the outermost.
    pub fn pattern(
        &mut self,
        role: Role,
        class: &'static str,
        span: Span,
        pattern: &Pattern<'_>,
        kind: &'static str,
        rest: impl FnOnce(&mut Self),
    ) {
        let is_tuple = matches!(pattern, Pattern::Tuple(..));
        self.node(role, if is_tuple { "TupleDecl" } else { class }, span, |tree| {
            tree.attributes_of(span);
            tree.parts(class, pattern, kind);
            rest(tree);
        });
    }

    fn parts(&mut self, class: &'static str, pattern: &Pattern<'_>, kind: &'static str) {
        self.fact("kind", kind);
        match *pattern {
            Pattern::Name(name, span) => {
                self.fact("name", name);
                self.fact("name_at", self.tokens.after(self.tokens.skip(span.start, &["("])));
            }
            Pattern::Tuple(parts, _) => {
                for part in parts {
                    let own = if matches!(part, Pattern::Tuple(..)) { "TupleDecl" } else { class };
                    self.node("declaration", own, pattern_span(part), |tree| tree.parts(class, part, kind));
                }
            }
        }
    }

    pub fn variables(&mut self, role: Role, span: Span, variables: &VarDecl<'_>) {
        if let [item] = variables.items {
            return self.variable(role, span, variables, item);
        }
        self.node(role, "MultiDecl", span, |tree| {
            tree.modifiers(span, &variables.modifiers);
            tree.optional("destination", variables.locale);
            let mut done = variables.items[0].span.start;
            for item in variables.items {
                tree.comments(between(done, item.span.start));
                tree.variable("declaration", item.span, variables, item);
                done = item.span.end;
            }
        });
    }

    pub fn variable(&mut self, role: Role, span: Span, variables: &VarDecl<'_>, item: &VarItem<'_>) {
        self.pattern(role, "Variable", span, &item.pattern, storage_kind(variables.kind), |tree| {
            tree.linkage(&variables.modifiers);
            tree.fact("is_config", variables.is_config);
            if variables.items.len() == 1 {
                tree.optional("linkage_name", variables.modifiers.linkage_name);
                tree.optional("destination", variables.locale);
            }
            tree.optional("type", item.ty.as_ref());
            tree.optional("init", item.init.as_ref());
        });
    }

    /// Records the name that follows one of `keywords`, and gives the offset at which it ends.
    fn named(&mut self, span: Span, modifiers: &Modifiers<'_>, keywords: &[&str]) -> u32 {
        self.modifiers(span, modifiers);
        let name =
            self.tokens.after(self.tokens.find(span, keywords).map_or(span.start, |keyword| keyword.end));
        self.name_at(name);
        name.end
    }

    fn members(&mut self, span: Span, header_end: u32, members: Block<'_>) {
        self.fact("header", between(span.start, header_end));
        self.inline(self.body(header_end, members));
    }

    pub fn aggregate(&mut self, aggregate: &Aggregate<'_>) {
        let class = match aggregate.kind {
            AggregateKind::Record => "Record",
            AggregateKind::Class => "Class",
            AggregateKind::Union => "Union",
        };
        self.node("statement", class, aggregate.span, |tree| {
            let end = tree.named(aggregate.span, &aggregate.modifiers, &["record", "class", "union"]);
            tree.expressions("inherited", aggregate.parents);
            let end = aggregate.parents.last().map_or(end, |parent| parent.span.end);
            tree.members(aggregate.span, end, aggregate.members);
        });
    }

    pub fn enumeration(&mut self, enumeration: &Enum<'_>) {
        let span = enumeration.span;
        self.node("statement", "Enum", span, |tree| {
            let mut done = tree.named(span, &enumeration.modifiers, &["enum"]);
            tree.fact("header", between(span.start, done));
            tree.fact("braces", tree.tokens.group(done));
            for constant in enumeration.constants {
                tree.comments(between(done, constant.span.start));
                tree.node("statement", "EnumElement", constant.span, |tree| {
                    tree.attributes_of(constant.span);
                    tree.name_at(tree.tokens.after(constant.span.start));
                    tree.optional("init", constant.value.as_ref());
                });
                done = constant.span.end;
            }
            tree.comments(between(done, span.end));
        });
    }

    pub fn interface(&mut self, interface: &Interface<'_>) {
        self.node("statement", "Interface", interface.span, |tree| {
            let mut end = tree.named(interface.span, &interface.modifiers, &["interface"]);
            tree.fact("has_formals", tree.tokens.next_of(end, &["("]).is_some());
            while let Some(mark) = tree.tokens.next_of(end, &["(", ",", ")"]) {
                end = mark.end;
                if tree.tokens.next_of(end, &[")", "{"]).is_none() {
                    let name = tree.tokens.after(end);
                    tree.node("formal", "Formal", name, |tree| {
                        tree.name_at(name);
                        tree.fact("kind", "type");
                    });
                    end = name.end;
                }
            }
            tree.members(interface.span, end, interface.members);
        });
    }

    pub fn module(&mut self, module: &Module<'_>) {
        self.node("statement", "Module", module.span, |tree| {
            tree.fact("kind", if module.is_prototype { "prototype" } else { "" });
            let end = tree.named(module.span, &module.modifiers, &["module"]);
            tree.members(module.span, end, module.body);
        });
    }
}
