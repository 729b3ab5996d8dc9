//! Leaves long runs of zero bytes as holes, which read back as zeros.
//!
//! Most of a binary field of fractions is zero, and what is not written need not be synced.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};

/// Holes smaller than this would cost more calls and extents than they save.
const BLOCK: usize = 1 << 13;

/// Writes a new, empty file. It has its full length once it is flushed.
pub(super) struct WithHoles<'a> {
    file: &'a File,
    length: u64,
    ends_in_hole: bool,
}

impl<'a> WithHoles<'a> {
    pub(super) fn new(file: &'a File) -> Self {
        Self { file, length: 0, ends_in_hole: false }
    }
}

impl Write for WithHoles<'_> {
    /// Takes one run of zeros, or all the bytes before the next such run.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        static ZEROS: [u8; BLOCK] = [0; BLOCK];
        let is_zero = |block: &[u8]| block == &ZEROS[..block.len()];
        // Blocks are aligned in the file, since a hole spares only whole ones.
        let (head, rest) =
            bytes.split_at(bytes.len().min(BLOCK - (self.length % BLOCK as u64) as usize));
        let is_hole = is_zero(head);
        let alike = rest.chunks(BLOCK).take_while(|block| is_zero(block) == is_hole);
        let mut count = head.len() + alike.map(<[u8]>::len).sum::<usize>();
        if !is_hole {
            if self.ends_in_hole {
                self.file.seek(SeekFrom::Start(self.length))?;
            }
            count = self.file.write(&bytes[..count])?;
        }
        (self.length, self.ends_in_hole) = (self.length + count as u64, is_hole);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        if self.ends_in_hole { self.file.set_len(self.length) } else { Ok(()) }
    }
}
