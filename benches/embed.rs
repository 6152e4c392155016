//! What crossing between Rust and Chapel costs: `cargo bench --bench embed`.
//!
//! Each figure is the best of many rounds, short enough that some are not preempted.
//! It fails if a warm call takes 200 ns or more.

use std::hint::black_box;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use chplvm::{Vm, VmOptions};

const WARM_CALL_LIMIT: Duration = Duration::from_nanos(200);
const FEWEST_ROUNDS: usize = 10;
const TIME_PER_FIGURE: Duration = Duration::from_millis(500);

const SOURCE: &str = "
    extern proc twice(x: int): int;
    var count = 0;
    proc add(a: int, b: int) do return a + b;
    proc size(text: string) do return text.size;
    proc first(A: [] real) do return A[0];
    proc callHost(n: int) { var sum = 0; for i in 1..n do sum += twice(i); return sum; }
    proc tasks() { var n: atomic int; coforall 1..2 do n.add(1); return n.read(); }
    proc triad(ref A: [] real, B: [] real, C: [] real) { A = B + 0.5 * C; }";

/// The time of one of the `count` things that `work` does.
fn measure(label: &str, count: u32, mut work: impl FnMut(u32)) -> Duration {
    let round = |_| {
        let start = Instant::now();
        work(count);
        start.elapsed() / count
    };
    let start = Instant::now();
    let rounds = (0..).take_while(|&done| done < FEWEST_ROUNDS || start.elapsed() < TIME_PER_FIGURE);
    let best = rounds.map(round).min().expect("there are rounds");
    println!("{label:<44} {best:>10.1?}");
    best
}

fn repeat(mut step: impl FnMut(i64)) -> impl FnMut(u32) {
    move |count| (0..count).for_each(|i| step(black_box(i.into())))
}

fn new_vm() -> Vm {
    let mut vm = Vm::new(VmOptions::default()).unwrap();
    vm.register("twice", |x: i64| 2 * x);
    vm.load("bench.chpl", SOURCE).unwrap();
    vm
}

fn main() -> ExitCode {
    let mut vm = new_vm();
    let add = |vm: &mut Vm, i| assert_eq!(vm.call::<i64>("add", (i, 1i64)).unwrap(), i + 1);
    let warm_call = measure("a warm call with two integers", 1000, repeat(|i| add(&mut vm, i)));
    vm.set_time_limit(Some(Duration::from_secs(60)));
    measure("the same under a time limit", 1000, repeat(|i| add(&mut vm, i)));
    vm.set_time_limit(None);
    measure(
        "a call with a string",
        1000,
        repeat(|_| assert_eq!(vm.call::<i64>("size", ("text",)).unwrap(), 4)),
    );
    let slice = [1.5; 100];
    measure(
        "a call with a slice",
        1000,
        repeat(|_| assert_eq!(vm.call::<f64>("first", (&slice,)).unwrap(), 1.5)),
    );
    measure("setting a variable", 1000, repeat(|i| vm.set("count", i).unwrap()));
    measure("a call from Chapel to a closure", 1000, |count| {
        let n = i64::from(count);
        assert_eq!(vm.call::<i64>("callHost", (n,)).unwrap(), n * (n + 1));
    });
    measure(
        "a call that runs two tasks",
        1000,
        repeat(|_| assert_eq!(vm.call::<i64>("tasks", ()).unwrap(), 2)),
    );
    measure("a call that halts", 100, repeat(|_| assert!(vm.call::<()>("first", (&slice[..0],)).is_err())));

    const SIZE: usize = 10_000_000;
    let (mut a, b, c) = (vec![0.0; SIZE], vec![1.0; SIZE], vec![2.0; SIZE]);
    let chapel =
        measure("A = B + 0.5 * C, 10 million elements", 1, |_| vm.call("triad", (&mut a, &b, &c)).unwrap());
    assert!(a.iter().all(|&x| x == 2.0));
    let rust = measure("the same as a serial loop in Rust", 1, |_| {
        black_box(&mut a).iter_mut().zip(b.iter().zip(&c)).for_each(|(a, (b, c))| *a = b + 0.5 * c)
    });
    println!("{:<44} {:>10.2}", "Rust's time over Chapel's", rust.div_duration_f64(chapel));
    measure("a new VM, a load, a first call and a drop", 3, repeat(|i| add(&mut new_vm(), i)));

    if warm_call < WARM_CALL_LIMIT {
        return ExitCode::SUCCESS;
    }
    eprintln!("a warm call must take less than {WARM_CALL_LIMIT:?}");
    ExitCode::FAILURE
}
