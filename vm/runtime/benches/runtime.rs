//! Times the interpreter and the scheduler on small bytecode programs. An argument picks one by name.

#[path = "../tests/runtime/assembler.rs"]
mod assembler;

use std::time::Instant;

use chplvm_runtime::{Options, Registry, Vm};

/// Each program's name, text and result.
const PROGRAMS: &[(&str, &str, i32)] = &[
    (
        "calls",
        "fn fib n -> 1; JumpGeImm n 2 more; ReturnOne n
        more: AddImm a n -1; fib a -> a; AddImm b n -2; fib b -> b; Add a a b; ReturnOne a
        fn main -> 1; fib 35 -> x; ReturnOne x",
        9_227_465,
    ),
    (
        "loops",
        "fn main -> 1; Int x 0; Int i 0; Int n 100000000
        top: AndImm y i 7; Add x x y; Loop i n top; ReturnOne x",
        350_000_000,
    ),
    (
        "arrays",
        "fn main -> 1; mem_alloc_zeroed 8000 1 -> a; Int round 0; Int rounds 50000; Int n 1000
        outer: Int i 0; top: AddScaled8 p a i; Load64 x p 0; Add x x i; Store64 x p 0; Loop i n top
        Loop round rounds outer; ReturnOne x",
        49_950_000,
    ),
    (
        "forkjoin",
        "fn leaves depth out; frame 80; JumpIf depth fork; Store64 1 out 0; Return
        fork: FrameAddr group 0; Zero group 64; AddImm depth depth -1; FrameAddr a 64; FrameAddr b 72
        Spawn group leaves depth a; Spawn group leaves depth b; task_join group
        Load64 a a 0; Load64 b b 0; Add a a b; Store64 a out 0; Return
        fn main -> 1; GlobalAddr p 0; leaves 21 p; Load64 x p 0; ReturnOne x",
        1 << 21,
    ),
    (
        "relay",
        "fn runner me; GlobalAddr cells 64; MulImm mine me 32; Add mine mine cells
        AddImm next me 1; RemImm next next 100; MulImm next next 32; Add next next cells; Int i 0; Int n 20000
        lap: sync_lock_when_full mine 1; Load64 x globals 0; sync_unlock mine 0; AddImm x x 1
        sync_lock_when_empty next 1; Store64 x globals 0; sync_unlock next 1; Loop i n lap; Return
        fn main -> 1; frame 64; FrameAddr group 0; Zero group 64; GlobalAddr c 64; sync_lock c 1; sync_unlock c 1
        Int i 0; Int n 100; top: Spawn group runner i; Loop i n top
        task_join group; Load64 x globals 0; ReturnOne x",
        2_000_000,
    ),
    (
        "foralls",
        "fn chunk; Int i 0; Int n 1000; top: Loop i n top; Return
        fn main -> 1; frame 64; FrameAddr group 0; Int i 0; Int n 100000
        top: Zero group 64; Spawn group chunk; Spawn group chunk; task_join group; Loop i n top; ReturnOne i",
        100_000,
    ),
    (
        "blocked",
        "fn waiter; GlobalAddr p 0; atomic_fetch_add p 1
        GlobalAddr gate 64; sync_lock_when_full gate 1; sync_unlock gate 1; Return
        fn main -> 1; Int i 0; Int n 100000; top: Spawn 0 waiter; Loop i n top
        GlobalAddr p 0; wait: task_yield; atomic_load p -> x; JumpNe x n wait
        GlobalAddr gate 64; sync_lock gate 1; sync_unlock gate 1; ReturnOne x",
        100_000,
    ),
    ("empty", "fn main -> 1; ReturnOne 0", 0),
];

fn main() {
    let wanted = std::env::args().skip(1).find(|argument| !argument.starts_with('-'));
    let natives = Registry::new();
    for &(name, text, result) in PROGRAMS {
        if wanted.as_ref().is_none_or(|wanted| wanted == name) {
            let program = assembler::assemble(text, &natives);
            let start = Instant::now();
            assert_eq!(Vm::new(program, &natives, Options::default()).unwrap().run(), Ok(result));
            println!("{name:10} {:9.3} ms", start.elapsed().as_secs_f64() * 1e3);
        }
    }
}
