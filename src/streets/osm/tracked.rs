//! Reports how far a file has been read, and stops reading when the build is cancelled.

use std::fs::File;
use std::io::{self, Read};

use crate::engine::Progress;

pub struct TrackedFile<'a> {
    pub file: File,
    pub progress: &'a Progress,
}

impl Read for TrackedFile<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.progress.is_cancelled() {
            return Err(io::Error::other("the build was cancelled"));
        }
        let bytes = self.file.read(buffer)?;
        self.progress.advance(bytes);
        Ok(bytes)
    }
}
