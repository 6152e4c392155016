//! Task groups, task state and locks.

use std::time::Duration;

use crate::locales::Home;
use crate::tasks::{Group, LockStep, Need, SyncCell, TaskMutex};
use crate::{Context, Native, native};

pub const NATIVES: &[Native] = &[
    native!(Any, unsafe task_join(cx, group)),
    native!(Any, unsafe task_sync_enter(cx, group)),
    native!(Any, unsafe task_sync_leave(cx, group)),
    native!(Any, task_wait_all),
    native!(Any, "task_report_error" = Group::report_error),
    native!(Any, unsafe task_take_error(group)),
    native!(Any, "task_yield" = Context::yield_now),
    native!(Any, task_sleep),
    native!(Buffers, task_id),
    native!(Buffers, "task_get_serial" = |cx: &Context| cx.task().serial.get()),
    native!(Buffers, "task_set_serial" = |cx: &Context, serial: bool| cx.task().serial.set(serial)),
    native!(Pure, "task_get_locale" = |cx: &Context| cx.task().locale.get()),
    native!(Buffers, "task_set_locale" = |cx: &Context, locale: i64| cx.task().locale.set(locale)),
    native!(Pure, "worker_count" = |cx: &Context| cx.run().scheduler.worker_count() as i64),
    native!(Any, unsafe sync_lock(cx, cell, location)).at(Home::Lock(LockStep::Take(Need::Either))),
    native!(Any, unsafe sync_lock_when_full(cx, cell, location)).at(Home::Lock(LockStep::Take(Need::Full))),
    native!(Any, unsafe sync_lock_when_empty(cx, cell, location)).at(Home::Lock(LockStep::Take(Need::Empty))),
    native!(Any, unsafe sync_unlock(cx, cell, full)).at(Home::Lock(LockStep::Release)),
    native!(Any, unsafe sync_is_full(cx, cell)).at(Home::Lock(LockStep::IsFull)),
    native!(Any, unsafe mutex_lock(cx, mutex)).at(Home::Lock(LockStep::Take(Need::Either))),
    native!(Any, unsafe mutex_unlock(cx, mutex)).at(Home::Lock(LockStep::Release)),
];

unsafe fn task_join(cx: &Context, group: *const Group) {
    // SAFETY: the program passes a group of the running task.
    unsafe { (*group).wait(cx) }
}

unsafe fn task_sync_enter(cx: &Context, group: *const Group) {
    // SAFETY: the program passes a group of the running task.
    unsafe { (*group).enter_scope(cx) }
}

unsafe fn task_sync_leave(cx: &Context, group: *const Group) {
    // SAFETY: the program passes a group of the running task.
    unsafe { (*group).leave_scope(cx) }
}

fn task_wait_all(cx: &Context) {
    if !cx.task().is_main() {
        cx.halt_plain("error: only the main task can wait for all the others");
    }
    cx.run().scheduler.root.wait(cx);
}

unsafe fn task_take_error(group: *const Group) -> u64 {
    // SAFETY: the program passes a group of the running task.
    unsafe { (*group).take_error().unwrap_or(0) }
}

fn task_sleep(cx: &Context, seconds: f64) {
    /// Longer than any run, and short enough to add to the clock.
    const FOR_EVER: f64 = 1e10;
    if seconds > 0.0 { cx.sleep(Duration::from_secs_f64(seconds.min(FOR_EVER))) } else { cx.yield_now() }
}

fn task_id(cx: &Context) -> u64 {
    let id = &cx.task().id;
    if id.get() == 0 {
        id.set((cx.here() as u64) << 48 | cx.run().scheduler.new_task_id());
    }
    id.get()
}

unsafe fn sync_lock(cx: &Context, cell: *const SyncCell, location: i64) {
    cx.note_poll();
    // SAFETY: the program passes a cell.
    unsafe { (*cell).lock(cx, Need::Either, location) }
}

unsafe fn sync_lock_when_full(cx: &Context, cell: *const SyncCell, location: i64) {
    cx.note_poll();
    // SAFETY: the program passes a cell.
    unsafe { (*cell).lock(cx, Need::Full, location) }
}

unsafe fn sync_lock_when_empty(cx: &Context, cell: *const SyncCell, location: i64) {
    // SAFETY: the program passes a cell.
    unsafe { (*cell).lock(cx, Need::Empty, location) }
}

unsafe fn sync_unlock(cx: &Context, cell: *const SyncCell, full: bool) {
    // SAFETY: the program passes a cell that it has locked.
    unsafe { SyncCell::unlock(cell, cx, full) }
}

unsafe fn sync_is_full(cx: &Context, cell: *const SyncCell) -> bool {
    cx.note_poll();
    // SAFETY: the program passes a cell.
    unsafe { (*cell).is_full() }
}

unsafe fn mutex_lock(cx: &Context, mutex: *const TaskMutex) {
    cx.note_poll();
    // SAFETY: the program passes a mutex.
    unsafe { (*mutex).lock(cx) }
}

unsafe fn mutex_unlock(cx: &Context, mutex: *const TaskMutex) {
    // SAFETY: the program passes a mutex that it has locked.
    unsafe { (*mutex).unlock(cx) }
}
