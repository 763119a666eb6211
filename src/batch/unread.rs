//! What an audit of folders would leave out in silence.

use std::path::{Path, PathBuf};

use foldhash::HashSet;

use super::sources::{Entry, Source, below_where};
use crate::input::ReadOptions;
use crate::input::source::detect::starts_like_instance;
use crate::model::Warning;
use crate::model::warning_list::Located;

/// A doubt for each file in the folders among `paths` that starts like an instance and is none of the `audited`, and
/// for each link to a folder. It calls `on_entry` before it looks into each file.
pub(crate) fn files(
    paths: &[PathBuf],
    audited: &[Source],
    options: &ReadOptions,
    on_entry: impl Fn(),
) -> Vec<(PathBuf, Located)> {
    let whole = |path: &Path| path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let named = paths.iter().chain(audited.iter().filter_map(Source::file));
    let audited: HashSet<PathBuf> = named.map(|path| whole(path)).collect();
    let folders = paths.iter().filter(|path| path.is_dir());
    let doubt = |entry: Entry| {
        on_entry();
        let Entry::File(path) = entry else { return None };
        let what = match () {
            _ if audited.contains(&whole(&path)) => return None,
            _ if path.is_dir() => "links to other files",
            _ if path.is_file() && starts_like_instance(&path, options) => {
                "starts like an instance"
            }
            _ => return None,
        };
        let doubt = Located::new(&path.to_string_lossy(), None, Warning::UnreadFile(what));
        Some((path, doubt))
    };
    // Git's own folder is large, and holds no file as it was written.
    folders
        .flat_map(|folder| below_where(folder, |name| name != b".git"))
        .filter_map(doubt)
        .collect()
}
