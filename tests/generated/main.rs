//! Made-up programs must print the same whether they are interpreted or compiled.
//!
//! `CHPLVM_SEEDS=0..5000 cargo test --release --test generated` tries more of them.

mod expression;
#[path = "../support/process.rs"]
mod process;
mod program;
#[path = "../support/random.rs"]
mod random;
mod tree;

use process::{Outcome, chplvm};
use tree::Node;

/// How a program may be run, apart from being interpreted with its checks.
const MODES: [&[&str]; 3] = [&["--jit=always"], &["--jit=auto"], &["--jit=always", "--no-checks"]];

/// A program may end with an index out of bounds, but nothing else may go wrong in it.
fn ends_as_meant(outcome: &Outcome) -> bool {
    outcome.status == Some(0) || (outcome.status == Some(1) && outcome.output.contains("out of bounds"))
}

/// The first lines that differ between the interpreter and this mode.
fn difference(source: &str, interpreted: &Outcome, mode: &[&str]) -> Option<String> {
    if !ends_as_meant(interpreted) || (interpreted.status != Some(0) && mode.contains(&"--no-checks")) {
        return None;
    }
    let compiled = chplvm(mode, source);
    let same = interpreted
        .output
        .lines()
        .zip(compiled.output.lines())
        .take_while(|(one, other)| one == other)
        .count();
    let show = |outcome: &Outcome| format!("{:?}, {:?}", outcome.status, outcome.output.lines().nth(same));
    (compiled != *interpreted)
        .then(|| format!("--jit=off: {}\n{}: {}", show(interpreted), mode.join(" "), show(&compiled)))
}

fn fault_of(seed: u64) -> Option<String> {
    let nodes = program::generate(seed);
    let interpret = |source: &str| chplvm(&["--jit=off"], source);
    let source = tree::render(&nodes);
    let interpreted = interpret(&source);
    if !ends_as_meant(&interpreted) {
        return Some(format!(
            "seed {seed} does not run: {:?}\n{}\n{source}",
            interpreted.status, interpreted.output
        ));
    }
    let mode = MODES.into_iter().find(|mode| difference(&source, &interpreted, mode).is_some())?;
    let differs = |nodes: &[Node]| {
        let source = tree::render(nodes);
        difference(&source, &interpret(&source), mode)
    };
    let reduced = tree::reduce(nodes, |nodes| differs(nodes).is_some());
    Some(format!(
        "seed {seed} differs:\n{}\n{}",
        differs(&reduced).unwrap_or_default(),
        tree::render(&reduced)
    ))
}

#[test]
fn the_jit_changes_no_output() {
    let faults = random::seeds(0..8).filter_map(fault_of).inspect(|fault| eprintln!("{fault}"));
    assert_eq!(faults.count(), 0);
}
