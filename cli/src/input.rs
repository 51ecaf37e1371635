//! Where messages come from.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

pub fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Reads a file into `buffer`, but no more of it than shows that it is past `limit`.
pub fn read(path: &Path, limit: usize, buffer: &mut Vec<u8>) -> io::Result<()> {
    buffer.clear();
    // Room for an ordinary message spares a system call to ask for the size.
    buffer.reserve(16 * 1024);
    let most = limit as u64 + 1;
    if is_stdin(path) {
        io::stdin().take(most).read_to_end(buffer)
    } else {
        File::open(path)?.take(most).read_to_end(buffer)
    }
    .map(drop)
}

/// A path for a CI system: from the working folder where it is inside, and with forward slashes.
pub fn relative(path: &Path) -> String {
    let inside = std::env::current_dir().ok().and_then(|folder| path.strip_prefix(folder).ok());
    let path = inside.unwrap_or(path);
    path.strip_prefix(".").unwrap_or(path).to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
}
