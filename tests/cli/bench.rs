//! `chplvm bench`. The baseline's figures are so far from any real ones that no outcome depends on speed.

use serde_json::Value;

use crate::project::{Project, SQUARE};

const VERSION_1: &str = include_str!("fixtures/baseline-version-1.json");

fn project() -> Project {
    Project::with("square.chpl", SQUARE)
        .and("square.good", "9\n")
        .and("nap.chpl", "use Time;\nsleep(0.1);\n")
        .and("old.json", VERSION_1)
}

#[test]
fn a_version_1_baseline_shows_gains_and_slowdowns() {
    let project = project();
    let gain = project.run("bench --runs 1 --baseline old.json square.chpl");
    assert!(gain.status == Some(0) && gain.stdout.ends_with("faster\n"), "{gain:?}");
    let loss = project.run("bench --runs 1 --warmup 0 --json --baseline old.json nap.chpl");
    let report: Value = serde_json::from_str(&loss.stdout).unwrap();
    let nap = &report["benchmarks"][0];
    assert_eq!(
        (loss.status, &nap["status"], &nap["output_checked"]),
        (Some(1), &"slower".into(), &false.into())
    );
    assert!(
        nap["run_seconds"]["median"].as_f64() >= Some(0.1) && nap["peak_bytes"]["min"].as_f64() > Some(1e6)
    );
    assert_eq!(project.run("bench --runs 1 --threshold 1e9 --baseline old.json nap.chpl").status, Some(0));
}

#[test]
fn saving_keeps_the_programs_that_were_not_measured() {
    let project = project().and(".chplvm/baselines/main.json", VERSION_1);
    assert!(project.on_terminal("bench --runs 2 --save main .").contains("] 2/3 square.chpl"));
    let saved: Value = serde_json::from_str(&project.read(".chplvm/baselines/main.json")).unwrap();
    let runs = |name: &str| saved["benchmarks"][name]["run_seconds"].as_array().unwrap().len();
    assert_eq!((&saved["version"], runs("square.chpl"), runs("nap.chpl")), (&1.into(), 2, 3));
    assert_eq!(project.run("bench --runs 1 --threshold 1e9 --baseline main square.chpl").status, Some(0));
}

#[test]
fn wrong_output_fails_and_is_not_saved() {
    let project = project().and("square.good", "8\n");
    project.fails("bench --save new.json square.chpl", 1, "-8\n+9\n");
    assert!(!project.path("new.json").exists());
}

#[test]
fn an_unusable_baseline_is_named_and_left_alone() {
    for (text, wanted) in [
        (VERSION_1[..100].to_owned(), "damaged"),
        (String::new(), "damaged"),
        (VERSION_1.replace("0.001, 0.001, 0.001", ""), "the samples of 'nap.chpl'"),
        (VERSION_1.replace("\"version\": 1", "\"version\": 2"), "format version 2"),
    ] {
        let project = project().and("old.json", &text);
        project.fails("bench --baseline old.json square.chpl", 1, wanted);
        project.fails("bench --save old.json square.chpl", 1, wanted);
        assert_eq!(project.read("old.json"), text);
    }
    project().fails("bench --baseline none square.chpl", 1, "--save none");
    project().and("new.chpl", SQUARE).fails(
        "bench --baseline old.json new.chpl",
        1,
        "none of these programs",
    );
}
