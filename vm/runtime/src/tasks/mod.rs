//! Tasks, and the threads and stacks that run them.
//!
//! A *task* is a call waiting in a queue. A *fiber* is a stack with its [`crate::Context`]; it runs
//! one task after another, and nested within them the children that they join. A *worker* is a
//! thread that runs fibers. A blocked task keeps its fiber and gives up its worker.

mod fiber;
mod group;
mod lock;
mod scheduler;
mod stack;
mod task;
mod worker;

pub use fiber::{Fiber, FiberRef};
pub use group::Group;
pub use lock::{LockStep, Need, SyncCell, TaskMutex};
pub use scheduler::Scheduler;
pub use task::{Task, call_main, queue_main, run_main, spawn};
pub use worker::Backoff;
