//! The life of an MPI job: joining it, handing out the program, and leaving it together.

use std::sync::{Arc, Mutex};

use chplvm_runtime::locales::{MOST_LOCALES, Network};

use super::network::Mpi;
use crate::{JitMode, Program, RunError, RunOptions, Stats};

const JIT_MODES: [JitMode; 3] = [JitMode::Auto, JitMode::Always, JitMode::Off];

enum Job {
    None,
    /// The other processes wait for a program.
    Waiting(Arc<Mpi>),
    Used,
}

/// Only the first process sets it.
static JOB: Mutex<Job> = Mutex::new(Job::None);

fn replace_job(job: Job) -> Job {
    std::mem::replace(&mut JOB.lock().unwrap_or_else(|poisoned| poisoned.into_inner()), job)
}

pub fn take_part(work: impl FnOnce() -> i32) -> Result<i32, String> {
    let (_universe, mpi) = Mpi::start()?;
    let status = if mpi.here() == 0 {
        replace_job(Job::Waiting(mpi.clone()));
        let status = work();
        match replace_job(Job::None) {
            Job::Waiting(_) => _ = mpi.broadcast(Vec::new()),
            // The program failed to start here, so nothing has told the others to stop.
            _ if !mpi.has_sent() => mpi.abort(status),
            _ => {}
        }
        status
    } else {
        follow(&mpi).unwrap_or_else(|error| {
            eprintln!("locale {} cannot start: {error}", mpi.here());
            mpi.abort(1)
        })
    };
    mpi.close();
    Ok(status)
}

fn follow(mpi: &Arc<Mpi>) -> Result<i32, Box<dyn std::error::Error>> {
    let orders = mpi.broadcast(Vec::new());
    let Some((&jit, program)) = orders.split_last() else { return Ok(0) };
    let options = RunOptions { jit: JIT_MODES[usize::from(jit)], ..RunOptions::default() };
    Ok(Program::from_bytes(program)?.run_as_locale(&options, Some(mpi.clone()), &mut Stats::default())?)
}

pub fn enlist(
    program: &Program,
    jit: JitMode,
    wanted: Option<usize>,
) -> Result<Option<Arc<dyn Network>>, RunError> {
    let mut job = JOB.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
    let mpi = match &*job {
        Job::None => return Ok(None),
        Job::Waiting(mpi) => mpi.clone(),
        Job::Used => return Err(RunError::Link("an MPI job can run only one program".to_owned())),
    };
    let count = mpi.count();
    let refuse = |reason: String| {
        Err(RunError::Arguments(format!("error: MPI has started {count} processes, but {reason}")))
    };
    match wanted {
        Some(wanted) if wanted != count => {
            return refuse(format!("the number of locales is set to {wanted}"));
        }
        _ if program.is_local => return refuse("the program was compiled with --local".to_owned()),
        _ if count > MOST_LOCALES => return refuse(format!("there can be at most {MOST_LOCALES} locales")),
        _ => *job = Job::Used,
    }
    let mut orders = program.to_bytes();
    orders.push(JIT_MODES.iter().position(|&mode| mode == jit).unwrap_or(0) as u8);
    mpi.broadcast(orders);
    Ok(Some(mpi))
}
