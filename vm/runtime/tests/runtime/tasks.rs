use crate::run_on;

const GROUP: &str = "frame 64; FrameAddr group 0; Zero group 64";

#[track_caller]
fn check(text: &str, expected: i32) {
    for workers in [1, 2, 5] {
        assert_eq!(run_on(workers, text), Ok(expected), "on {workers} workers");
    }
}

#[track_caller]
fn check_error(text: &str, start: &str) {
    for workers in [1, 2, 5] {
        let message = run_on(workers, text).unwrap_err().to_string();
        assert!(message.starts_with(start), "{message}");
    }
}

/// A `main` that runs `child i` for each `i` below `count`, joins them, and returns the first global.
fn coforall(count: u32, before_join: &str) -> String {
    format!(
        "fn main -> 1; {GROUP}; Int i 0; Int n {count}; top: Spawn group child i; Loop i n top
        {before_join}; task_join group; Load64 x globals 0; ReturnOne x"
    )
}

#[test]
fn nested_groups_join() {
    let text = format!(
        "fn leaves depth out; frame 80; JumpIf depth fork; Store64 1 out 0; Return
        fork: FrameAddr group 0; Zero group 64; AddImm depth depth -1; FrameAddr a 64; FrameAddr b 72
        Spawn group leaves depth a; Spawn group leaves depth b; task_join group
        Load64 a a 0; Load64 b b 0; Add a a b; Store64 a out 0; Return
        fn child i; GlobalAddr p 0; leaves 16 p; Return\n{}",
        coforall(1, "")
    );
    check(&text, 1 << 16);
}

#[test]
fn a_group_can_be_reused() {
    let text = format!(
        "fn child; GlobalAddr p 0; atomic_fetch_add p 1; Return
        fn main -> 1; {GROUP}; Int i 0; Int n 20000
        top: Spawn group child; Spawn group child; Spawn group child; task_join group; Loop i n top
        Load64 x globals 0; ReturnOne x"
    );
    check(&text, 60_000);
}

#[test]
fn children_may_block_on_each_other() {
    let child = "fn child me; GlobalAddr cells 64; MulImm mine me 32; Add mine mine cells
        AddImm next me 1; RemImm next next 20; MulImm next next 32; Add next next cells; Int i 0; Int n 500
        lap: sync_lock_when_full mine 1; sync_unlock mine 0; Load64 x globals 0; AddImm x x 1; Store64 x globals 0
        sync_lock_when_empty next 1; sync_unlock next 1; Loop i n lap; Return";
    check(&format!("{child}\n{}", coforall(20, "GlobalAddr c 64; sync_lock c 1; sync_unlock c 1")), 10_000);
}

#[test]
fn locks_exclude() {
    for (lock, unlock) in [("mutex_lock p", "mutex_unlock p"), ("sync_lock p 1", "sync_unlock p 0")] {
        let child = format!(
            "fn child me; GlobalAddr p 64; Int i 0; Int n 3000
            top: {lock}; Load64 x globals 0; AndImm often i 63; JumpIf often on; task_yield
            on: AddImm x x 1; Store64 x globals 0; {unlock}; Loop i n top; Return"
        );
        check(&format!("{child}\n{}", coforall(10, "")), 30_000);
    }
}

#[test]
fn a_hundred_thousand_tasks_can_block() {
    let child =
        "fn child i; GlobalAddr p 8; atomic_fetch_add p 1; GlobalAddr gate 64; sync_lock_when_full gate 1
        Load64 x globals 0; AddImm x x 1; Store64 x globals 0; sync_unlock gate 1; Return";
    let open = "GlobalAddr p 8; wait: task_yield; atomic_load p -> x; JumpNe x n wait
        GlobalAddr gate 64; sync_lock gate 1; sync_unlock gate 1";
    assert_eq!(run_on(2, &format!("{child}\n{}", coforall(100_000, open))), Ok(100_000));
}

#[test]
fn busy_waits_let_queued_tasks_run() {
    for read in ["atomic_load p", "atomic_fetch_add p 0", "atomic_compare_exchange p -1 0"] {
        let child = format!(
            "fn child me; GlobalAddr p 0; top: {read} -> x; JumpNe x me top; atomic_fetch_add p 1; Return"
        );
        check(&format!("{child}\n{}", coforall(30, "")), 30);
    }
}

#[test]
fn yielding_lets_every_queued_task_run() {
    let child = "fn child i; GlobalAddr p 8; atomic_fetch_add p 1; Return";
    let main = coforall(500, "task_yield; Load64 x globals 8; Store64 x globals 0");
    assert_eq!(run_on(1, &format!("{child}\n{main}")), Ok(500));
}

#[test]
fn sync_waits_for_begins_at_any_depth() {
    let text = format!(
        "fn late; task_sleep 0.005; GlobalAddr p 0; atomic_fetch_add p 1; Return
        fn early; Spawn 0 late; Return
        fn child; Spawn 0 early; Return
        fn inner; {GROUP}; Spawn group child; Spawn group child; task_join group; Return
        fn main -> 1; {GROUP}; task_sync_enter group; inner; Spawn 0 late; task_sync_leave group
        Load64 x globals 0; Spawn 0 early; task_wait_all; Load64 y globals 0; MulImm x x 10; Add x x y; ReturnOne x"
    );
    check(&text, 34);
}

#[test]
fn serial_tasks_run_at_once_and_report_errors_in_order() {
    let text = format!(
        "fn child i; task_report_error i; Return
        fn main -> 1; {GROUP}; task_set_serial 1; Spawn group child 1; Spawn group child 2; Spawn group child 3
        task_report_error 9 -> x
        top: task_take_error group -> e; MulImm x x 10; Add x x e; JumpIf e top; ReturnOne x"
    );
    check(&text, 1230);
}

#[test]
fn a_begin_reports_to_its_sync_statement() {
    let text = format!(
        "fn child; task_get_locale -> x; task_report_error x; Return
        fn main -> 1; {GROUP}; task_set_locale 6; task_sync_enter group; Spawn 0 child; task_sync_leave group
        task_take_error group -> e; ReturnOne e"
    );
    check(&text, 6);
}

#[test]
fn a_joining_parent_does_not_count_as_running() {
    let child = "fn child i; Int x 0; locale_running_tasks x -> x; Store64 x globals 0; Return";
    assert_eq!(run_on(1, &format!("{child}\n{}", coforall(1, ""))), Ok(1));
}

#[test]
fn deadlock_names_the_blocked_line() {
    let block = "GlobalAddr p 64; sync_lock_when_full p 1";
    check_error(&format!("fn main -> 1; {block}; ReturnOne 0"), "test.chpl:1: error: deadlock");
    check_error(&format!("fn child i; {block}; Return\n{}", coforall(8, "")), "test.chpl:1: error: deadlock");
}

#[test]
fn exit_does_not_wait_for_spinning_or_sleeping_tasks() {
    let text = "fn sleeper; task_sleep 1e9; Return
        fn quitter; task_sleep 0.01; exit_program 4; Unreachable
        fn main -> 1; Spawn 0 sleeper; Spawn 0 quitter; top: Jump top";
    assert_eq!(run_on(2, text), Ok(4));
}

#[test]
fn endless_recursion_in_a_task_is_an_error() {
    let text = format!("fn child i; child i; Return\n{}", coforall(1, ""));
    check_error(&text, "test.chpl:1: error: stack overflow");
}
