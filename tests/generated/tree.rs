//! A program as nested lines, which can be dropped one by one to find the smallest that shows a fault.

#[derive(Clone)]
pub struct Node {
    start: String,
    body: Vec<Node>,
    end: String,
}

pub fn line(text: impl Into<String>) -> Node {
    Node { start: text.into(), body: Vec::new(), end: String::new() }
}

pub fn block(head: impl Into<String>, body: Vec<Node>) -> Node {
    Node { start: head.into() + " {", body, end: "}".to_owned() }
}

impl Node {
    /// Adds what must stay as long as the block does, such as a `catch`.
    pub fn followed_by(self, text: &str) -> Node {
        Node { end: format!("{} {text}", self.end), ..self }
    }
}

pub fn render(nodes: &[Node]) -> String {
    let one = |node: &Node| {
        let body: String = render(&node.body).lines().map(|line| format!("  {line}\n")).collect();
        format!("{}\n{body}{}{}", node.start, node.end, if node.end.is_empty() { "" } else { "\n" })
    };
    nodes.iter().map(one).collect()
}

/// Drops nodes for as long as the program keeps its fault. Later ones go first, as they use earlier ones.
pub fn reduce(mut nodes: Vec<Node>, has_fault: impl Fn(&[Node]) -> bool) -> Vec<Node> {
    while reduce_below(&mut nodes, &[], &has_fault) {}
    nodes
}

fn reduce_below(nodes: &mut Vec<Node>, path: &[usize], has_fault: &impl Fn(&[Node]) -> bool) -> bool {
    let mut has_shrunk = false;
    for position in (0..children(nodes, path).len()).rev() {
        let node = children(nodes, path).remove(position);
        if has_fault(nodes) {
            has_shrunk = true;
        } else {
            children(nodes, path).insert(position, node);
            has_shrunk |= reduce_below(nodes, &[path, &[position]].concat(), has_fault);
        }
    }
    has_shrunk
}

fn children<'a>(nodes: &'a mut Vec<Node>, path: &[usize]) -> &'a mut Vec<Node> {
    path.iter().fold(nodes, |nodes, &position| &mut nodes[position].body)
}

#[test]
fn reducing_keeps_only_what_the_fault_needs() {
    let nodes =
        vec![line("a;"), block("if b", vec![line("c;"), line("d;")]), block("if e", vec![line("f;")])];
    assert_eq!(render(&reduce(nodes, |nodes| render(nodes).contains('d'))), "if b {\n  d;\n}\n");
}
