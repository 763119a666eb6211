//! Stopping a program together with all that it has started.
//!
//! Each program leads a process group of its own. On Linux, `/proc` also shows the processes that
//! have left that group, and the command adopts those whose parents are gone, so that it finds them
//! at its end. If the command itself is killed outright, a [guardian](super::guardian) stops them.

use std::fs;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{OnceLock, PoisonError, RwLock, RwLockReadGuard};
use std::time::{Duration, Instant};

use foldhash::HashSet;
use rustix::process::{self as unix, Pid, Signal, WaitId, WaitIdOptions, WaitOptions};

/// The time from SIGTERM to SIGKILL, and then the longest wait for that to work.
const GRACE: Duration = Duration::from_millis(500);

/// The time between two looks at what is left.
const PAUSE: Duration = Duration::from_millis(2);

static MAY_ADOPT: AtomicBool = AtomicBool::new(false);

/// Set once the command adopts orphans: the children that it had before, which are not its own.
/// A shell leaves such children, as with `kesu … > >(tee log)`.
static INHERITED: OnceLock<Vec<u32>> = OnceLock::new();

/// A child that is being started must not be taken for an orphan.
static STARTING: RwLock<()> = RwLock::new(());

#[derive(Clone, Copy)]
pub(super) struct Process {
    pub(super) id: u32,
    parent: u32,
    group: u32,
    is_zombie: bool,
}

fn pid(id: u32) -> Option<Pid> {
    Pid::from_raw(id.try_into().ok()?)
}

/// Every process, where the system lists them as Linux does.
fn all_processes() -> Vec<Process> {
    let read = |entry: fs::DirEntry| {
        let id = entry.file_name().to_str()?.parse().ok()?;
        let stat = fs::read(entry.path().join("stat")).ok()?;
        // The fields follow the program's name, which is in parentheses and may hold any bytes.
        let after_name = stat.rsplit(|&byte| byte == b')').next()?;
        let mut fields = str::from_utf8(after_name).ok()?.split_whitespace();
        let is_zombie = matches!(fields.next()?, "Z" | "X");
        let (parent, group) = (fields.next()?.parse().ok()?, fields.next()?.parse().ok()?);
        Some(Process { id, parent, group, is_zombie })
    };
    fs::read_dir("/proc").into_iter().flatten().flatten().filter_map(read).collect()
}

/// The living processes that are `known` or roots, and their descendants. Those all become known.
fn living(known: &mut HashSet<u32>, is_root: &dyn Fn(&Process) -> bool) -> Vec<u32> {
    let all = all_processes();
    // A number that is gone may be given to a stranger.
    *known =
        all.iter().filter(|it| known.contains(&it.id) || is_root(it)).map(|it| it.id).collect();
    while all.iter().filter(|it| known.contains(&it.parent) && known.insert(it.id)).count() > 0 {}
    all.iter().filter(|it| known.contains(&it.id) && !it.is_zombie).map(|it| it.id).collect()
}

/// The living members of the group of `leader`, and all that they have started.
pub(super) fn of_group(leader: u32) -> Vec<u32> {
    living(&mut HashSet::default(), &|process| process.group == leader)
}

/// Sends SIGTERM to the roots and their descendants, and SIGKILL to what is left a moment later.
pub(super) fn stop_trees(is_root: &dyn Fn(&Process) -> bool) {
    let mut known = HashSet::default();
    let send = |ids: &[u32], signal| {
        ids.iter().filter_map(|&id| pid(id)).for_each(|id| _ = unix::kill_process(id, signal));
    };
    let (started, mut left) = (Instant::now(), living(&mut known, is_root));
    send(&left, Signal::TERM);
    while !left.is_empty() && started.elapsed() < 2 * GRACE {
        std::thread::sleep(PAUSE);
        left = living(&mut known, is_root);
        if started.elapsed() >= GRACE {
            send(&left, Signal::KILL);
        }
    }
}

/// Stops the group of `leader`, and all that its members have started. `reap` collects the leader
/// if it has ended, since until then the group counts as being there.
pub(super) fn stop_group(leader: u32, mut reap: impl FnMut()) {
    let Some(group) = pid(leader) else { return };
    let is_there = || unix::test_kill_process_group(group).is_ok();
    if !is_there() {
        return;
    }
    if fs::exists("/proc/self/stat").unwrap_or(false) {
        stop_trees(&|process| process.group == leader);
    } else {
        let started = Instant::now();
        let _ = unix::kill_process_group(group, Signal::TERM);
        while is_there() && started.elapsed() < GRACE {
            std::thread::sleep(PAUSE);
            reap();
        }
    }
    let _ = unix::kill_process_group(group, Signal::KILL);
}

/// For the command alone: a library must leave its host's children be.
pub(crate) fn allow_adopting() {
    MAY_ADOPT.store(true, SeqCst);
}

pub(super) fn is_adopting() -> bool {
    INHERITED.get().is_some()
}

/// Hold the result from before a child is started until it is listed.
pub(super) fn before_starting() -> RwLockReadGuard<'static, ()> {
    #[cfg(target_os = "linux")]
    if MAY_ADOPT.load(SeqCst) {
        INHERITED.get_or_init(|| {
            // Without it, only the guardian finds orphans.
            let _ = unix::set_child_subreaper(Some(unix::getpid()));
            children().map(|child| child.id).collect()
        });
    }
    STARTING.read().unwrap_or_else(PoisonError::into_inner)
}

fn children() -> impl Iterator<Item = Process> {
    all_processes().into_iter().filter(|process| process.parent == std::process::id())
}

fn reap(zombies: impl Iterator<Item = Process>) {
    for id in zombies.filter_map(|zombie| pid(zombie.id)) {
        let _ = unix::waitpid(Some(id), WaitOptions::NOHANG);
    }
}

/// Collects the adopted processes that have ended. Someone else waits for each child that `is_listed`.
pub(super) fn reap_orphans(is_listed: impl Fn(u32) -> bool) {
    let peek = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
    if is_adopting() && matches!(unix::waitid(WaitId::All, peek), Ok(Some(_))) {
        let _none_starts = STARTING.write();
        reap(children().filter(|child| child.is_zombie && !is_listed(child.id)));
    }
}

/// For the command's end: stops whatever its programs have left running.
pub(crate) fn stop_all() {
    let Some(inherited) = INHERITED.get() else { return };
    stop_trees(&|process| process.parent == std::process::id() && !inherited.contains(&process.id));
    reap(children().filter(|child| child.is_zombie));
}
