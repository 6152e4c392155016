//! State that libraries keep for one run.

use std::any::{Any, TypeId};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

/// State that a library keeps for one run, such as its open files.
pub trait HostState: Any + Send + Sync {
    /// Runs once when the program ends, however it ends, before `Vm::run` returns and so before a
    /// halt's message is shown. After a halt, other tasks may still be inside natives.
    fn at_exit(&self) {}

    /// Asked after `at_exit`. True turns an exit status of 0 into 1.
    fn failed(&self) -> bool {
        false
    }
}

/// A list that only grows, so that reading it takes no lock.
#[derive(Default)]
pub(crate) struct HostStates {
    first: OnceLock<Box<Node>>,
    exited: AtomicBool,
}

struct Node {
    type_id: TypeId,
    state: Box<dyn HostState>,
    next: OnceLock<Box<Node>>,
}

impl Node {
    fn new(state: Box<dyn HostState>) -> Box<Node> {
        Box::new(Node { type_id: (&*state as &dyn Any).type_id(), state, next: OnceLock::new() })
    }
}

impl HostStates {
    pub fn set(&mut self, state: Box<dyn HostState>) {
        let (type_id, mut link) = ((&*state as &dyn Any).type_id(), &mut self.first);
        while link.get().is_some_and(|node| node.type_id != type_id) {
            link = &mut link.get_mut().expect("just seen").next;
        }
        match link.get_mut() {
            Some(node) => node.state = state,
            None => *link = Node::new(state).into(),
        }
    }

    #[inline]
    pub fn get<T: HostState + Default>(&self) -> &T {
        let mut link = &self.first;
        loop {
            let node = link.get_or_init(|| Node::new(Box::<T>::default()));
            if node.type_id == TypeId::of::<T>() {
                // SAFETY: the node's state has this type.
                return unsafe { &*std::ptr::from_ref(&*node.state).cast::<T>() };
            }
            link = &node.next;
        }
    }

    /// Runs the exit hooks, and says whether any state has failed.
    pub fn exit(&self) -> bool {
        let nodes = || std::iter::successors(self.first.get(), |node| node.next.get());
        nodes().for_each(|node| node.state.at_exit());
        self.exited.store(true, Ordering::Relaxed);
        nodes().any(|node| node.state.failed())
    }

    #[inline]
    pub fn has_exited(&self) -> bool {
        self.exited.load(Ordering::Relaxed)
    }
}
