//! Messages between locales, carried by MPI.

use std::collections::VecDeque;
use std::ptr::NonNull;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard};

use chplvm_runtime::locales::Network;
use mpi::Threading;
use mpi::environment::Universe;
use mpi::request::{Request, StaticScope};
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Equivalence, Root, Source};

pub struct Mpi {
    here: usize,
    count: usize,
    has_sent: AtomicBool,
    /// Every call of MPI is made under this lock. It holds nothing once the network is closed.
    sends: Mutex<Option<VecDeque<Sending>>>,
}

/// A message that MPI may still be reading.
struct Sending {
    request: Request<'static, [u8]>,
    bytes: NonNull<[u8]>,
}

// SAFETY: MPI was started for use by any thread, one at a time, and the bytes belong to this value.
unsafe impl Send for Sending {}

/// Frees the oldest messages, as far as they have gone.
fn reap(sends: &mut VecDeque<Sending>) {
    while let Some(Sending { request, bytes }) = sends.pop_front() {
        match request.test() {
            // SAFETY: the bytes came from a box, and MPI is done with them.
            Ok(_) => drop(unsafe { Box::from_raw(bytes.as_ptr()) }),
            Err(request) => return sends.push_front(Sending { request, bytes }),
        }
    }
}

fn receive_any() -> Option<(usize, Vec<u8>)> {
    let (message, status) = SimpleCommunicator::world().any_process().immediate_matched_probe()?;
    let mut bytes = vec![0; status.count(u8::equivalent_datatype()) as usize];
    message.matched_receive_into(&mut bytes[..]);
    Some((status.source_rank() as usize, bytes))
}

impl Mpi {
    /// MPI ends when the universe is dropped, which must follow [`Mpi::close`] on this thread.
    pub fn start() -> Result<(Universe, Arc<Mpi>), String> {
        let (universe, threading) =
            mpi::initialize_with_threading(Threading::Serialized).ok_or("MPI has already been started")?;
        if threading < Threading::Serialized {
            return Err("this MPI library cannot be used from several threads".to_owned());
        }
        let (here, count) = (universe.world().rank() as usize, universe.world().size() as usize);
        Ok((
            universe,
            Arc::new(Mpi { here, count, has_sent: false.into(), sends: Mutex::new(Some(VecDeque::new())) }),
        ))
    }

    fn lock(&self) -> MutexGuard<'_, Option<VecDeque<Sending>>> {
        self.sends.lock().unwrap_or_else(|poisoned| poisoned.into_inner())
    }

    /// Every process calls this, and gets the bytes that the first has passed.
    pub fn broadcast(&self, mut bytes: Vec<u8>) -> Vec<u8> {
        let (_turn, world, mut size) = (self.lock(), SimpleCommunicator::world(), bytes.len() as u64);
        world.process_at_rank(0).broadcast_into(&mut size);
        bytes.resize(size as usize, 0);
        // An empty vector's address is 1, which Open MPI takes for `MPI_IN_PLACE`.
        if size > 0 {
            world.process_at_rank(0).broadcast_into(&mut bytes[..]);
        }
        bytes
    }

    /// Ends every process.
    pub fn abort(&self, status: i32) -> ! {
        let _turn = self.lock();
        SimpleCommunicator::world().abort(status)
    }

    pub fn has_sent(&self) -> bool {
        self.has_sent.load(Ordering::Relaxed)
    }

    /// Every process calls this. Tasks that a halt has cut short may have left messages, which are dropped.
    pub fn close(&self) {
        let Some(mut sends) = self.lock().take() else { return };
        while !sends.is_empty() {
            reap(&mut sends);
            receive_any();
        }
        let mut barrier = SimpleCommunicator::world().immediate_barrier();
        while let Err(unfinished) = barrier.test() {
            barrier = unfinished;
            if receive_any().is_none() {
                std::thread::yield_now();
            }
        }
    }
}

impl Network for Mpi {
    fn here(&self) -> usize {
        self.here
    }

    fn count(&self) -> usize {
        self.count
    }

    fn send(&self, to: usize, message: Vec<u8>) {
        let Some(sends) = &mut *self.lock() else { return };
        self.has_sent.store(true, Ordering::Relaxed);
        let bytes = NonNull::from(Box::leak(message.into_boxed_slice()));
        let world = SimpleCommunicator::world();
        // SAFETY: `reap` frees the bytes only when the request is complete.
        let request = world.process_at_rank(to as i32).immediate_send(StaticScope, unsafe { bytes.as_ref() });
        sends.push_back(Sending { request, bytes });
        reap(sends);
    }

    fn receive(&self) -> Option<(usize, Vec<u8>)> {
        let mut sends = self.lock();
        reap(sends.as_mut()?);
        receive_any()
    }
}
