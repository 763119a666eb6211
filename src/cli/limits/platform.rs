//! What the system tells of this process's memory, where it does.

use std::fs::File;

/// The process's size in bytes.
#[derive(Clone, Copy)]
pub(super) struct Size {
    pub(super) mapped: u64,
    pub(super) resident: u64,
}

pub(super) struct Gauge(Option<File>);

impl Gauge {
    pub(super) fn open() -> Self {
        Gauge(File::open("/proc/self/statm").ok())
    }

    #[cfg(unix)]
    pub(super) fn read(&self) -> Option<Size> {
        let mut line = [0; 128];
        let length = std::os::unix::fs::FileExt::read_at(self.0.as_ref()?, &mut line, 0).ok()?;
        let mut pages = str::from_utf8(&line[..length]).ok()?.split(' ');
        let mut next =
            || Some(pages.next()?.parse::<u64>().ok()? * rustix::param::page_size() as u64);
        Some(Size { mapped: next()?, resident: next()? })
    }

    #[cfg(not(unix))]
    pub(super) fn read(&self) -> Option<Size> {
        self.0.as_ref().and(None)
    }
}

/// The cap that `ulimit -v` or `ulimit -d` sets.
pub(super) fn cap() -> Option<u64> {
    #[cfg(target_os = "linux")]
    {
        use rustix::process::{Resource, getrlimit};
        [Resource::As, Resource::Data].into_iter().filter_map(|it| getrlimit(it).current).min()
    }
    #[cfg(not(target_os = "linux"))]
    None
}

/// Asks the system's allocator to return what has been freed.
#[allow(unsafe_code)]
pub(super) fn trim() {
    // It takes no pointer, and any thread may call it.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    unsafe {
        libc::malloc_trim(0);
    }
}

/// Keeps the system's allocator from mapping 64 MB for each thread. Call it before there are any.
#[allow(unsafe_code)]
pub(super) fn use_one_arena() {
    // It takes no pointer, and no other thread is allocating.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1);
    }
}
