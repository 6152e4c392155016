//! A Rust program that uses Chapel for its parallel loops: `cargo run --release --example embed`.

use std::time::Duration;

use chplvm::{ArrayView, Error, ErrorKind, Vm, VmOptions};

const SOURCE: &str = r#"
config const rate = 0.25;
var steps = 0;

extern proc report(step: int, change: real);

/* Lets heat spread over a plate whose edges stay as they are. */
proc relax(ref plate: [?D] real, tolerance: real) throws {
  if tolerance <= 0 then throw new IllegalArgumentError("the tolerance must be positive");
  const inner = D.expand(-1);
  do {
    const old = plate;
    forall (i, j) in inner do
      plate[i, j] += rate * (old[i-1, j] + old[i+1, j] + old[i, j-1] + old[i, j+1] - 4 * old[i, j]);
    const change = max reduce abs(plate - old);
    steps += 1;
    if steps % 200 == 0 then report(steps, change);
  } while change > tolerance;
}

proc extremes(values) do return (min reduce values, max reduce values);
"#;

const SIDE: usize = 32;

fn main() -> Result<(), Error> {
    let mut vm = Vm::new(VmOptions::default())?;
    vm.register("report", |step: i64, change: f64| {
        println!("step {step}: the largest change is {change:.5}")
    });
    vm.load("plate.chpl", SOURCE)?;

    // Chapel works on this vector itself, as a two-dimensional array.
    let mut plate = vec![0.0; SIDE * SIDE];
    plate[..SIDE].fill(100.0);
    vm.call::<()>("relax", (ArrayView::new_mut(&mut plate, &[SIDE, SIDE])?, 0.001))?;
    println!(
        "after {} steps the middle is at {:.1}",
        vm.get::<i64>("steps")?,
        plate[SIDE * SIDE / 2 + SIDE / 2]
    );

    // A generic procedure takes any element type.
    println!("extremes: {:?}", vm.call::<(f64, f64)>("extremes", (&plate,))?);
    println!("extremes: {:?}", vm.call::<(u8, u8)>("extremes", (&[7u8, 3, 9],))?);

    // No failure costs the VM.
    vm.set_time_limit(Some(Duration::from_millis(100)));
    let failures = [
        (ErrorKind::Thrown, vm.call::<()>("relax", (ArrayView::new_mut(&mut plate, &[SIDE, SIDE])?, 0.0))),
        (ErrorKind::Halted, vm.eval("const A = [1, 2]; A[5]")),
        (ErrorKind::TimeLimit, vm.eval("while true {}")),
    ];
    for (kind, outcome) in failures {
        let error = outcome.expect_err("it fails");
        assert_eq!(error.kind(), kind);
        println!("{error}");
    }
    vm.set_time_limit(None);
    println!("the VM still works: {}", vm.eval::<i64>("+ reduce (1..100)")?);
    Ok(())
}
