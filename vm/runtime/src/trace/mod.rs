//! The stack trace of a halt. Calls pay nothing for it: interpreted frames already link to their
//! callers, and compiled ones are found by unwinding the machine's stack.

#[cfg(all(target_os = "linux", target_env = "gnu", any(target_arch = "x86_64", target_arch = "aarch64")))]
mod unwind;

#[cfg(not(all(
    target_os = "linux",
    target_env = "gnu",
    any(target_arch = "x86_64", target_arch = "aarch64")
)))]
mod unwind {
    pub fn machine_frames(_: &[std::ops::Range<usize>], _: usize) -> Vec<super::MachineFrame> {
        Vec::new()
    }
}

use chplvm_bytecode::{FuncId, LocationId};
use serde::{Deserialize, Serialize};

use crate::Context;
use crate::jit::Compiler;

/// A trace holds at most this many calls.
const MAX_CALLS: usize = 256;

/// The calls under way in a task, innermost first.
#[derive(Clone, PartialEq, Eq, Default, Debug, Serialize, Deserialize)]
pub struct Trace {
    pub calls: Vec<TracedCall>,
    /// Whether outer calls were left out.
    pub is_cut_short: bool,
}

/// A routine, and the line that it had reached.
#[derive(Clone, PartialEq, Eq, Debug, Serialize, Deserialize)]
pub struct TracedCall {
    pub routine: String,
    pub file: String,
    pub line: u32,
}

/// A frame of compiled code.
struct MachineFrame {
    return_address: usize,
    stack_address: usize,
}

/// Calls that share a machine frame or an interpreter's chunk.
struct Segment {
    stack_address: usize,
    calls: Vec<(FuncId, LocationId)>,
}

impl Trace {
    #[cold]
    pub(crate) fn capture(cx: &Context) -> Trace {
        let run = cx.run();
        let mut segments = interpreted_segments(cx);
        segments.extend(run.tiering.inspect(|compiler| compiler.map(compiled_segments).unwrap_or_default()));
        segments.sort_by_key(|segment| segment.stack_address);

        let frames: Vec<_> = segments.into_iter().flat_map(|segment| segment.calls).collect();
        let describe = |&(function, location): &(FuncId, LocationId)| {
            let (file, line) = run.image.location(location.0.into())?;
            let routine = run.image.program().functions[function.index()].name.clone();
            Some(TracedCall { routine, file: file.to_owned(), line })
        };
        Trace {
            calls: frames.iter().take(MAX_CALLS).filter_map(describe).collect(),
            is_cut_short: frames.len() > MAX_CALLS,
        }
    }

    /// The innermost of the calls that occur most often, if any occurs twice.
    pub(crate) fn most_frequent_call(&self) -> Option<&TracedCall> {
        let count = |call: &&TracedCall| self.calls.iter().filter(|other| other == call).count();
        self.calls.iter().rev().max_by_key(count).filter(|call| count(call) > 1)
    }
}

fn interpreted_segments(cx: &Context) -> Vec<Segment> {
    let (mut segments, mut count) = (Vec::new(), 0);
    let mut next = cx.interpreting.get();
    // SAFETY: a chunk leaves the list before it leaves the stack, and each waits for the code that runs now.
    while let Some(outside) = unsafe { next.as_ref() }.filter(|_| count <= MAX_CALLS) {
        // SAFETY: as above.
        let calls = unsafe { outside.calls() };
        // A compiled loop stands in for the interpreted call that entered it.
        let calls: Vec<_> = calls.skip(usize::from(outside.is_in_compiled_loop.get())).collect();
        count += calls.len();
        segments.push(Segment { stack_address: next.addr(), calls });
        next = outside.outer;
    }
    segments
}

fn compiled_segments(compiler: &dyn Compiler) -> Vec<Segment> {
    // Entry stubs have frames too, but stand for no call.
    let frames = unwind::machine_frames(&compiler.code_ranges(), 2 * MAX_CALLS + 2);
    let segment = |MachineFrame { return_address, stack_address }| Segment {
        stack_address,
        calls: compiler.frames_at(return_address),
    };
    frames.into_iter().map(segment).collect()
}
