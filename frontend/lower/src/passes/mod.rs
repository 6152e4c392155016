//! The steps between a function's graph and its bytecode. Each is close to linear in the graph's size.

mod arrange;
mod dead;
mod frame;
mod gap_list;
mod liveness;
mod propagate;
mod registers;
mod resumable;
mod select;

use chplvm_syntax::Diagnostic;

pub use self::frame::Frame;
pub use self::resumable::make_resumable;
use crate::ir::Function;

/// Settling a branch can leave a register with one value, which can settle another branch.
const MAX_ROUNDS: usize = 4;

pub fn simplify(mut function: Function) -> Function {
    for _ in 0..MAX_ROUNDS {
        arrange::drop_unreachable(&mut function);
        if !propagate::values(&mut function) {
            break;
        }
    }
    for _ in 0..MAX_ROUNDS {
        arrange::drop_unreachable(&mut function);
        dead::remove(&mut function);
        if !arrange::thread_jumps(&mut function) {
            break;
        }
    }
    arrange::drop_unreachable(&mut function);
    function
}

/// Leaves a function in which each instruction is one of the bytecode's, over its final registers.
pub fn prepare(mut function: Function) -> Result<(Function, Frame), Diagnostic> {
    let frame = frame::lay_out(&mut function)?;
    arrange::mark_cold(&mut function);
    select::instructions(&mut function);
    // Cold blocks are still where they were built, so they do not stretch the registers' lives.
    registers::allocate(&mut function)?;
    arrange::finish(&mut function);
    Ok((function, frame))
}
