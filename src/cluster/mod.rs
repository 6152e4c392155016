//! Running a program across the processes that an MPI launcher has started.
//!
//! Only the first process reads the command line and the sources. It sends the others the compiled program.

#[cfg(feature = "mpi")]
mod job;
#[cfg(feature = "mpi")]
mod network;

use std::sync::Arc;

use chplvm_runtime::locales::Network;

use crate::{JitMode, Program, RunError};

/// The variables in which launchers give a process its number, and the number of processes.
const LAUNCHERS: [(&str, &str); 3] = [
    ("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"),
    ("PMI_RANK", "PMI_SIZE"),
    ("PMIX_RANK", "SLURM_STEP_NUM_TASKS"),
];

/// This process's number, if it is one of several.
fn launched_rank() -> Option<usize> {
    let number = |name| std::env::var(name).ok()?.parse::<usize>().ok();
    LAUNCHERS.iter().find_map(|&(rank, size)| number(rank).filter(|_| number(size) > Some(1)))
}

/// Calls `work`, and gives the exit status that it returns. If `mpirun` has started several processes, only the
/// first calls it, and the one program that it [runs](Program::run) has a locale in each of them. The others give 0.
///
/// The error is a sentence, and only the first process gets it.
pub fn across_processes(work: impl FnOnce() -> i32) -> Result<i32, String> {
    match launched_rank() {
        None => Ok(work()),
        #[cfg(feature = "mpi")]
        Some(_) => job::take_part(work),
        #[cfg(not(feature = "mpi"))]
        Some(0) => Err("this chplvm was built without MPI, so it cannot run under mpirun. Build it with \
                        '--features mpi', or use '-nl' to run several locales in one process"
            .to_owned()),
        #[cfg(not(feature = "mpi"))]
        Some(_) => Ok(0),
    }
}

/// Has the other processes, if there are any, start on the program. `wanted` is the count of locales that was asked for.
#[cfg_attr(not(feature = "mpi"), expect(unused_variables))]
pub(crate) fn enlist(
    program: &Program,
    jit: JitMode,
    wanted: Option<usize>,
) -> Result<Option<Arc<dyn Network>>, RunError> {
    #[cfg(feature = "mpi")]
    return job::enlist(program, jit, wanted);
    #[cfg(not(feature = "mpi"))]
    Ok(None)
}
