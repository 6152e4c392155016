//! Starts processes with Open MPI, on this host alone.

use std::path::Path;
use std::process::{Command, Stdio};

#[derive(Clone, Copy)]
#[allow(dead_code, reason = "not every test binary uses both")]
pub enum Transport {
    Loopback,
    SharedMemory,
}

/// The program and its arguments are yet to be added. No other job may be using `scratch`: one that ends removes
/// Open MPI's folder there, even as another is starting to fill it.
pub fn mpirun(processes: usize, transport: Transport, scratch: &Path) -> Command {
    let components = match transport {
        Transport::Loopback => "self,tcp",
        Transport::SharedMemory => "^tcp,openib,ofi,uct",
    };
    let mut command = Command::new("mpirun");
    command.args(["--quiet", "--oversubscribe", "--bind-to", "none", "-n", &processes.to_string()]);
    command.envs([
        ("OMPI_MCA_pml", "ob1"),
        ("OMPI_MCA_btl", components),
        ("OMPI_MCA_btl_tcp_if_include", "127.0.0.1/8"),
        ("OMPI_MCA_oob_tcp_if_include", "127.0.0.1/8"),
        ("OMPI_MCA_mpi_yield_when_idle", "1"),
        // In its search for GPUs, hwloc would connect to the host's X displays.
        ("HWLOC_COMPONENTS", "-gl"),
        ("OMPI_ALLOW_RUN_AS_ROOT", "1"),
        ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"),
    ]);
    command.env("OMPI_MCA_orte_tmpdir_base", scratch).stdin(Stdio::null());
    command
}
