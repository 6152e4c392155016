//! Dropping a VM returns all that it took. This measures the process, so it is the only test in it.

#![cfg(target_os = "linux")]

use std::time::{Duration, Instant};

use chplvm::{ErrorKind, Vm, VmOptions};

/// It keeps threads, compiled code, small and large blocks, strings and a file, and frees none of them.
const SOURCE: &str = "use IO;
    class Node { var text: string; var next: unmanaged Node?; }
    var nodes: unmanaged Node?, large: [1..1_000_000] int, file = openTempFile();
    proc work(n: int) {
      for i in 1..n do nodes = new unmanaged Node('x' * 200, nodes);
      forall i in 1..20 * n do large[i] = i;
      return large[n];
    }
    proc fail() { var scratch: [1..50_000] int = 1; coforall 1..4 do halt(); }";

fn use_a_vm() {
    let mut options = VmOptions::default();
    (options.threads, options.time_limit) = (2.try_into().ok(), Some(Duration::from_secs(600)));
    let mut vm = Vm::new(options).unwrap();
    vm.load("work.chpl", SOURCE).unwrap();
    assert_eq!(vm.call::<()>("fail", ()).unwrap_err().kind(), ErrorKind::Halted);
    assert_eq!(vm.call::<i64>("work", (2000i64,)).unwrap(), 2000);
}

/// A line of `/proc/self/status`, as a count or in KiB.
fn status(name: &str) -> u64 {
    let text = std::fs::read_to_string("/proc/self/status").unwrap();
    let line = text.lines().find_map(|line| line.strip_prefix(name)).unwrap();
    line.split_whitespace().next().unwrap().parse().unwrap()
}

/// The threads and the open files. A thread that has been joined may be listed for a moment more.
fn handles(expected_threads: u64) -> (u64, usize) {
    let start = Instant::now();
    while status("Threads:") > expected_threads && start.elapsed() < Duration::from_secs(5) {
        std::thread::yield_now();
    }
    (status("Threads:"), std::fs::read_dir("/proc/self/fd").unwrap().count())
}

#[test]
fn a_thousand_vms_leave_no_threads_files_or_memory() {
    const WARM_UP: u64 = 50;
    let before = handles(u64::MAX);
    (0..WARM_UP).for_each(|_| use_a_vm());
    let (resident, addresses) = (status("VmRSS:"), status("VmSize:"));
    (0..1000).for_each(|_| use_a_vm());
    assert_eq!(handles(before.0), before);
    let (resident_now, addresses_now) = (status("VmRSS:"), status("VmSize:"));
    println!("resident: {resident} to {resident_now} KiB; addresses: {addresses} to {addresses_now} KiB");
    // Allocators keep some memory at hand. Each VM takes several MiB, in some GiB of addresses.
    assert!(resident_now < resident + (8 << 10), "{resident} KiB have become {resident_now}");
    assert!(
        addresses_now < addresses + (256 << 10),
        "{addresses} KiB of addresses have become {addresses_now}"
    );
}
