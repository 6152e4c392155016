//! Starting the locales, and ending them together.

use std::num::NonZeroUsize;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use chplvm_bytecode::Program;
use parking_lot::Mutex;

use super::calls::HAS_OTHER_PROCESSES;
use super::layout::Reservation;
use super::link::Link;
use super::message::{Message, Request};
use super::ranges::Ranges;
use super::{Locale, Replicas, SliceHeap, deadlock, natives};
use crate::heap::Heap;
use crate::host::HostStates;
use crate::image::Image;
use crate::vm::Run;
use crate::{Halt, Options, Registry, tasks};

const DEADLOCK_PERIOD: Duration = Duration::from_millis(100);
/// Requests come in bursts, so the serving thread stays awake for this long after one.
const BURST: Duration = Duration::from_micros(50);
/// Then it sleeps between looks, for a share of the time since the last message, up to this.
const LONGEST_NAP: Duration = Duration::from_millis(1);

/// Runs a program on `options.locales` locales in this process, or as one locale of `options.network`.
/// Only the first locale gives the program's outcome; the others give 0.
pub fn run(
    program: Arc<Program>,
    mut natives: Registry,
    host: HostStates,
    mut options: Options,
) -> Result<i32, Halt> {
    natives::add_overrides(&mut natives, &program);
    let no_room =
        || Halt::unlocated("there is not enough address space for several locales; is 'ulimit -v' set?");
    if let Some(network) = options.network.clone() {
        let id = network.here();
        HAS_OTHER_PROCESSES.store(true, SeqCst);
        let memory = Arc::new(Reservation::for_one(id, network.count()).ok_or_else(no_room)?);
        let run = start(
            program,
            Locale::new(id, memory, Link::Network(network, Mutex::new(())), natives),
            host,
            options,
        )?;
        return if id == 0 { lead(&run) } else { Ok(follow(&run)) };
    }
    let memory = Arc::new(Reservation::for_all(options.locales).ok_or_else(no_room)?);
    let share = std::thread::available_parallelism().map_or(1, usize::from) / options.locales;
    options.workers = options.worker_count()?.or(NonZeroUsize::new(share.max(1)));
    let (peers, mut host) = (Arc::new(OnceLock::new()), Some(host));
    let start_locale = |id| {
        let locale = Locale::new(id, memory.clone(), Link::Process(peers.clone()), natives.clone());
        start(program.clone(), locale, host.take().unwrap_or_default(), options.clone())
    };
    let runs: Vec<Arc<Run>> = (0..options.locales).map(start_locale).collect::<Result<_, _>>()?;
    peers.get_or_init(|| runs.iter().map(Arc::downgrade).collect());
    if share == 0 {
        runs.iter().for_each(|run| run.scheduler.share_processors());
    }
    lead(&runs[0])
}

fn start(
    program: Arc<Program>,
    locale: Locale,
    host: HostStates,
    options: Options,
) -> Result<Arc<Run>, Halt> {
    let (id, layout) = (locale.id, locale.layout);
    // SAFETY: the image and the heap have different parts of the slice, which the run keeps mapped.
    let (image, heap) = unsafe {
        (Image::link_in_slice(program, &locale.natives, id, layout), SliceHeap::new(layout.pages(id)))
    };
    let image = image.map_err(|error| Halt::unlocated(&error.to_string()))?;
    Run::new(image, Heap::in_slice(heap), host, Some(locale), options)
        .inspect(|run| run.scheduler.expect_visitors())
}

impl Locale {
    fn new(id: usize, memory: Arc<Reservation>, link: Link, natives: Registry) -> Locale {
        let layout = memory.0;
        Locale {
            id,
            layout,
            link,
            natives,
            counts: Default::default(),
            wakings: Default::default(),
            replicas: Mutex::new(Replicas {
                free: Ranges::new(layout.replicas(id)),
                sizes: Default::default(),
            }),
            constants: OnceLock::new(),
            copying_constant: Mutex::new(()),
            is_dismissed: false.into(),
            _memory: memory,
        }
    }

    /// Tells the first locale how this one's part of the program has ended, unless it has no need to know.
    pub(crate) fn announce_end(&self, outcome: &Result<i32, Halt>) {
        if self.id != 0 && !self.is_dismissed.load(SeqCst) {
            self.send(0, Message::Ended(outcome.clone()), &[]);
        }
    }
}

/// Handles messages while the workers are busy or asleep, for a while or until `is_over`.
fn serve_until(run: &Run, last_message: &mut Instant, is_over: impl Fn() -> bool) {
    let deadline = Instant::now() + DEADLOCK_PERIOD;
    if let Link::Process(_) = run.locale().link {
        return run.scheduler.sleep_unless_ended(deadline);
    }
    while !is_over() && Instant::now() < deadline {
        if run.locale().poll(run) {
            *last_message = Instant::now();
        }
        match last_message.elapsed() {
            // To yield would give a busy worker the processor for a whole time slice.
            quiet if quiet < BURST => std::hint::spin_loop(),
            quiet => std::thread::sleep((quiet / 8).min(LONGEST_NAP)),
        }
    }
}

fn lead(run: &Run) -> Result<i32, Halt> {
    tasks::queue_main(run);
    let mut last_message = Instant::now();
    while !run.scheduler.has_ended() {
        serve_until(run, &mut last_message, || run.scheduler.has_ended());
        deadlock::check(run);
    }
    let outcome = run.scheduler.await_end();
    let mut has_failed = run.host.exit();
    for id in 1..run.locale().layout.count {
        has_failed |= run.locale().ask(run, (id, Request::Stop), (&[], &mut []), || ()) != 0;
    }
    outcome.map(|status| if status == 0 && has_failed { 1 } else { status })
}

fn follow(run: &Run) -> i32 {
    let (mut last_message, is_dismissed) = (Instant::now(), || run.locale().is_dismissed.load(SeqCst));
    while !is_dismissed() {
        serve_until(run, &mut last_message, is_dismissed);
    }
    run.locale().finish_handling();
    0
}

/// Stops this locale's tasks and closes its files. Says whether that lost output.
pub fn dismiss(run: &Run) -> bool {
    run.locale().is_dismissed.store(true, SeqCst);
    run.scheduler.end(Ok(0));
    run.host.exit()
}
