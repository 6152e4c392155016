//! Finds compiled frames with the system's unwinder.
//!
//! The unwinder knows Rust's frames but not the compiler's. Those keep a frame pointer, so at every call
//! one rule describes them all. It is registered only for the length of a walk.

use std::ffi::{c_int, c_void};
use std::ops::Range;

use super::MachineFrame;

/// The DWARF numbers of the frame pointer and the return address.
const REGISTERS: (u8, u8) = if cfg!(target_arch = "x86_64") { (6, 16) } else { (29, 30) };

const GO_ON: c_int = 0;
const STOP: c_int = 4;

unsafe extern "C" {
    fn __register_frame(table: *const u8);
    fn __deregister_frame(table: *const u8);
    fn _Unwind_Backtrace(visit: extern "C" fn(*mut c_void, *mut c_void) -> c_int, walk: *mut c_void)
    -> c_int;
    fn _Unwind_GetIP(frame: *mut c_void) -> usize;
    fn _Unwind_GetCFA(frame: *mut c_void) -> usize;
}

struct Walk {
    frames: Vec<MachineFrame>,
    limit: usize,
}

/// The running stack's frames in `code`, innermost first. There are at least `wanted` if the stack has them.
pub fn machine_frames(code: &[Range<usize>], wanted: usize) -> Vec<MachineFrame> {
    /// Between two compiled frames lie at most this many of the runtime's, as a rule.
    const STEPS_PER_FRAME: usize = 8;
    if code.is_empty() {
        return Vec::new();
    }
    let table = unwind_table(code);
    let mut walk = Walk { frames: Vec::new(), limit: wanted * STEPS_PER_FRAME };
    // SAFETY: the table is well formed and outlives its registration, and `visit` expects a `Walk`.
    unsafe {
        __register_frame(table.as_ptr());
        _Unwind_Backtrace(visit, (&raw mut walk).cast());
        __deregister_frame(table.as_ptr());
    }
    walk.frames.retain(|frame| code.iter().any(|range| range.contains(&(frame.return_address - 1))));
    walk.frames
}

extern "C" fn visit(frame: *mut c_void, walk: *mut c_void) -> c_int {
    // SAFETY: the unwinder passes a valid frame, and the pointer that `machine_frames` gave it.
    let (walk, return_address, stack_address) =
        unsafe { (&mut *walk.cast::<Walk>(), _Unwind_GetIP(frame), _Unwind_GetCFA(frame)) };
    if return_address == 0 || walk.frames.len() == walk.limit {
        return STOP;
    }
    walk.frames.push(MachineFrame { return_address, stack_address });
    GO_ON
}

/// An `.eh_frame` section: one common entry with the rule, and an entry for each range that refers to it.
fn unwind_table(code: &[Range<usize>]) -> Vec<u8> {
    const DEFINE_FRAME: u8 = 0x0c;
    const SAVED_AT: u8 = 0x80;
    const MINUS_EIGHT: u8 = 0x78;
    let (frame_pointer, return_address) = REGISTERS;
    let mut table = Vec::new();
    table.extend(20u32.to_ne_bytes());
    // Its identifier, version, no augmentation, and the units of code and stack offsets.
    table.extend([0, 0, 0, 0, 1, 0, 1, MINUS_EIGHT, return_address]);
    table.extend([
        DEFINE_FRAME,
        frame_pointer,
        16,
        SAVED_AT | return_address,
        1,
        SAVED_AT | frame_pointer,
        2,
    ]);
    table.resize(24, 0);
    for range in code.iter().filter(|range| !range.is_empty()) {
        table.extend(20u32.to_ne_bytes());
        table.extend((table.len() as u32).to_ne_bytes());
        table.extend(range.start.to_ne_bytes());
        table.extend(range.len().to_ne_bytes());
    }
    table.extend(0u32.to_ne_bytes());
    table
}
