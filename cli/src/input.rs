//! Where messages come from.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};
use std::sync::LazyLock;

pub fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub fn open(path: &Path) -> io::Result<Box<dyn Read + Send>> {
    Ok(if is_stdin(path) { Box::new(io::stdin()) } else { Box::new(File::open(path)?) })
}

/// Reads a file into `buffer`, but no more of it than shows that it is past `limit`.
pub fn read(path: &Path, limit: usize, buffer: &mut Vec<u8>) -> io::Result<()> {
    buffer.clear();
    // Room for an ordinary message spares a system call to ask for the size.
    buffer.reserve(16 * 1024);
    open(path)?.take(limit as u64 + 1).read_to_end(buffer).map(drop)
}

/// A path for a CI system, with forward slashes. It starts from GitHub's checkout if that is set,
/// and else from the working folder, unless it is outside that.
pub fn relative(path: &Path) -> String {
    static ROOT: LazyLock<Option<PathBuf>> = LazyLock::new(|| {
        let checkout = std::env::var_os("GITHUB_WORKSPACE").filter(|folder| !folder.is_empty());
        checkout.map_or_else(std::env::current_dir, std::path::absolute).ok()
    });
    // Where `..` or a link is on the way, only the real folders can be compared.
    let real = || {
        let whole = std::path::absolute(path).ok()?;
        let whole = whole.parent()?.canonicalize().ok()?.join(whole.file_name()?);
        Some(whole.strip_prefix(ROOT.as_ref()?.canonicalize().ok()?).ok()?.to_owned())
    };
    let plain = || {
        let inside = std::path::absolute(path).ok()?.strip_prefix(ROOT.as_ref()?).ok()?.to_owned();
        Some(inside).filter(|inside| inside.components().all(|step| step != Component::ParentDir))
    };
    let inside = if is_stdin(path) { None } else { plain().or_else(real) };
    inside.as_deref().unwrap_or(path).to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
}
