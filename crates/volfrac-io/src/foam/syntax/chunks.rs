//! Cuts a long text list into pieces that threads parse by themselves.

use rayon::prelude::*;

use super::Scanner;

/// The least size of a piece. In tests it is so small that every list is cut many times.
const CHUNK_BYTES: usize = if cfg!(any(test, fuzzing)) { 48 } else { 1 << 17 };

/// Pieces are parsed a wave at a time, so that their results are still in cache when gathered.
const CHUNKS_PER_THREAD: usize = 8;

impl Scanner<'_> {
    /// Parses the list whose opening bracket was just taken, and hands its pieces to `gather` in
    /// order. The items of a `bracketed` list end in brackets, and it must be the last in the file.
    ///
    /// Returns the offset of the closing bracket, or none if the list holds a comment or a fault:
    /// reading it from the start, on one thread, then deals with either.
    pub fn in_chunks<Piece: Send>(
        &self,
        bracketed: bool,
        parse: impl Fn(Scanner) -> Option<Piece> + Sync,
        mut gather: impl FnMut(Piece) -> Option<()>,
    ) -> Option<usize> {
        let rest = self.rest();
        let length =
            if bracketed { memchr::memrchr(b')', rest) } else { memchr::memchr(b')', rest) }?;
        let end = self.offset + length;
        let ends_item =
            |&byte: &u8| if bracketed { byte == b')' } else { byte.is_ascii_whitespace() };

        let mut chunks = Vec::new();
        let mut start = self.offset;
        while start < end {
            let least = end.min(start + CHUNK_BYTES);
            let stop =
                self.bytes[least..end].iter().position(ends_item).map_or(end, |at| least + at + 1);
            chunks.push(start..stop);
            start = stop;
        }
        for wave in chunks.chunks(CHUNKS_PER_THREAD * rayon::current_num_threads()) {
            let pieces: Option<Vec<Piece>> = wave
                .par_iter()
                .map(|chunk| {
                    let scanner = self.within(chunk.clone());
                    memchr::memchr(b'/', scanner.rest()).is_none().then(|| parse(scanner))?
                })
                .collect();
            pieces?.into_iter().try_for_each(&mut gather)?;
        }
        Some(end)
    }
}
