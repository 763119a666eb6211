//! Ending the process from any thread, with no leftovers and no two threads printing at once.
//!
//! Only the command ever does so. The thread that takes over waits for open [`Section`]s, halts all
//! other threads at their next allocation, and sweeps up every [`Leftover`].

use std::cell::Cell;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed, Ordering::SeqCst};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

#[cfg(unix)]
use super::descendants;

/// The longest wait for open sections.
const PATIENCE: Duration = Duration::from_millis(100);

static IS_ENDING: AtomicBool = AtomicBool::new(false);
static IS_FROZEN: AtomicBool = AtomicBool::new(false);
static OPEN: AtomicUsize = AtomicUsize::new(0);
static LEFTOVERS: Mutex<Vec<Leftover>> = Mutex::new(Vec::new());

thread_local! {
    /// How many sections this thread is in.
    static DEPTH: Cell<usize> = const { Cell::new(0) };
    static HAS_TAKEN_OVER: Cell<bool> = const { Cell::new(false) };
}

/// Takes a lock even if a thread panicked under it, since what it guards must still be reported.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn close_sections() {
    OPEN.fetch_sub(DEPTH.take(), SeqCst);
}

/// Stops this thread for good.
pub(crate) fn halt() -> ! {
    close_sections();
    loop {
        std::thread::sleep(Duration::MAX);
    }
}

/// Whether another thread has taken over, and waits for this one no longer.
#[inline]
pub(crate) fn must_halt() -> bool {
    IS_FROZEN.load(Relaxed) && !HAS_TAKEN_OVER.get()
}

/// Short work that should be done wholly or not at all.
pub(crate) struct Section(());

impl Section {
    pub(crate) fn enter() -> Self {
        OPEN.fetch_add(1, SeqCst);
        if DEPTH.replace(DEPTH.get() + 1) == 0 && IS_ENDING.load(SeqCst) && !HAS_TAKEN_OVER.get() {
            halt();
        }
        Section(())
    }
}

impl Drop for Section {
    fn drop(&mut self) {
        DEPTH.set(DEPTH.get() - 1);
        OPEN.fetch_sub(1, SeqCst);
    }
}

/// Makes this the only thread that runs, and calls `make_room` before it needs any memory.
/// It returns to the first caller alone: `true`, or `false` if that one calls again.
pub(crate) fn take_over(make_room: impl FnOnce()) -> bool {
    if IS_ENDING.swap(true, SeqCst) {
        return if HAS_TAKEN_OVER.get() { false } else { halt() };
    }
    HAS_TAKEN_OVER.set(true);
    close_sections();
    let started = Instant::now();
    while OPEN.load(SeqCst) > 0 && started.elapsed() < PATIENCE {
        std::thread::sleep(Duration::from_micros(100));
    }
    IS_FROZEN.store(true, SeqCst);
    make_room();
    let left = std::mem::take(&mut *leftovers());
    stop_programs();
    left.iter().rev().for_each(Leftover::remove);
    true
}

/// For the command's end: stops every program that it has started, and all that those have.
pub(crate) fn stop_programs() {
    #[cfg(unix)]
    descendants::stop_all();
}

/// What must not outlive the process.
#[derive(Clone, PartialEq, Eq)]
pub(crate) enum Leftover {
    File(PathBuf),
    Folder(PathBuf),
    /// A child process, by its id, with all that it started.
    Group(u32),
}

fn leftovers() -> MutexGuard<'static, Vec<Leftover>> {
    lock(&LEFTOVERS)
}

#[cfg(unix)]
pub(super) fn is_listed_group(leader: u32) -> bool {
    leftovers().contains(&Leftover::Group(leader))
}

impl Leftover {
    /// Each of these fails harmlessly if it is already gone.
    fn remove(&self) {
        match self {
            Leftover::File(path) => drop(std::fs::remove_file(path)),
            Leftover::Folder(path) => drop(std::fs::remove_dir_all(path)),
            #[cfg(unix)]
            Leftover::Group(leader) => descendants::stop_group(*leader, || ()),
            #[cfg(not(unix))]
            Leftover::Group(_) => {}
        }
    }
}

/// Keeps a [`Leftover`] on the list. Its owner removes it in the usual way, and drops this after.
pub(crate) struct Listed(Leftover);

impl Listed {
    /// Makes something and lists it, in one step.
    pub(crate) fn make<T, E>(
        make: impl FnOnce() -> Result<T, E>,
        describe: impl FnOnce(&T) -> Leftover,
    ) -> Result<(Self, T), E> {
        let _whole = Section::enter();
        let made = make()?;
        let leftover = describe(&made);
        let (copy, mut room) = (leftover.clone(), Vec::new());
        // An allocation can halt this thread, so none is made while the list is locked.
        loop {
            let mut list = leftovers();
            let needed = list.len() + 1;
            if needed <= room.capacity() {
                room.append(&mut list);
                room.push(copy);
                *list = room;
                return Ok((Listed(leftover), made));
            }
            drop(list);
            room.reserve(needed);
        }
    }
}

impl Drop for Listed {
    fn drop(&mut self) {
        leftovers().retain(|other| *other != self.0);
    }
}

/// The newest of some values, for last words to read. Nothing allocates under its lock.
pub(crate) struct Latest<T>(Mutex<Arc<T>>);

impl<T> Latest<T> {
    pub(crate) fn new(value: T) -> Self {
        Latest(Mutex::new(Arc::new(value)))
    }

    pub(crate) fn set(&self, value: T) {
        let mut value = Arc::new(value);
        std::mem::swap(&mut *lock(&self.0), &mut value);
    }

    pub(crate) fn get(&self) -> Arc<T> {
        Arc::clone(&lock(&self.0))
    }
}
