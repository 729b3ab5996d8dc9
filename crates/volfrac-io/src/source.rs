//! A file's bytes, decompressed if need be.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use flate2::bufread::MultiGzDecoder;
use rayon::prelude::*;

use crate::error::{Error, ErrorKind, Fault, Parsed};
use crate::foreign::refuse_foreign;

/// No file is read beyond this size, compressed or not.
const LARGEST_FILE: u64 = 64 << 30;

/// Compressed data may always grow to this size, and a pipe or device may deliver this much.
const FREE_EXPANSION: u64 = if cfg!(any(test, fuzzing)) { 16 << 20 } else { 1 << 30 };

/// Beyond [`FREE_EXPANSION`], compressed data may grow by this factor. Meshes reach about 10.
const LARGEST_RATIO: u64 = 100;

/// Each thread reads one huge page at a time, so that two threads seldom fault on the same page.
const PART: usize = 2 << 20;

/// The size to which `compressed` bytes may grow.
pub(crate) fn expansion_limit(compressed: usize) -> u64 {
    (compressed as u64).saturating_mul(LARGEST_RATIO).clamp(FREE_EXPANSION, LARGEST_FILE)
}

/// The content of a file that is neither empty nor of a kind that is never read.
pub(crate) struct Source {
    pub(crate) path: PathBuf,
    pub(crate) bytes: Vec<u8>,
    pub(crate) gzipped: bool,
}

impl Source {
    pub(crate) fn read(path: &Path) -> Result<Self, Error> {
        let failed = |error| Error::io(path, "read", &error);
        let file = File::open(path).map_err(failed)?;
        let metadata = file.metadata().map_err(failed)?;
        if metadata.is_dir() {
            let message = "this is a folder, where a file is needed";
            return Err(Error::new(path, ErrorKind::Io, message));
        }
        let limit = if metadata.is_file() { LARGEST_FILE } else { FREE_EXPANSION };
        let bytes = if metadata.len() > limit {
            None
        } else if let Some(bytes) = read_in_parallel(&file, metadata.len()) {
            Some(bytes)
        } else {
            read_up_to(file, metadata.len(), limit).map_err(failed)?
        };
        let bytes = bytes.ok_or_else(|| {
            let message =
                format!("it is larger than the limit of {} MiB; check the path", limit >> 20);
            Error::new(path, ErrorKind::TooLarge, message)
        })?;
        Self::from_bytes(path, bytes)
    }

    /// Decompresses and checks content that is already in memory.
    pub(crate) fn from_bytes(path: &Path, mut bytes: Vec<u8>) -> Result<Self, Error> {
        let whole = |fault: Fault| fault.in_file(path, &[]);
        let gzipped = bytes.starts_with(b"\x1f\x8b\x08");
        if gzipped {
            bytes = gunzip(&bytes).map_err(whole)?;
        }
        refuse_foreign(&bytes).map_err(whole)?;
        Ok(Self { path: path.to_owned(), bytes, gzipped })
    }

    /// Gives a parser's fault its file and line.
    pub(crate) fn error(&self, fault: Fault) -> Error {
        fault.in_file(&self.path, &self.bytes)
    }
}

/// Reading a cached file is mostly page faults, which threads can share. This returns `None` for a
/// small file or on any failure, and the caller then reads the file on one thread.
fn read_in_parallel(file: &File, length: u64) -> Option<Vec<u8>> {
    let length = usize::try_from(length).ok().filter(|&length| length > PART)?;
    let mut bytes = bytemuck::try_zeroed_vec(length).ok()?;
    fill_in_parallel(file, &mut bytes, 0).ok()?;
    Some(bytes)
}

/// Fills `bytes` from the file's offset `start` onwards, on all threads.
pub(crate) fn fill_in_parallel(file: &File, bytes: &mut [u8], start: u64) -> io::Result<()> {
    let parts = bytes.par_chunks_mut(PART).enumerate();
    parts.try_for_each(|(index, part)| read_at(file, part, start + (index * PART) as u64))
}

#[cfg(unix)]
pub(crate) fn read_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<()> {
    std::os::unix::fs::FileExt::read_exact_at(file, buffer, offset)
}

#[cfg(not(unix))]
pub(crate) fn read_at(_: &File, _: &mut [u8], _: u64) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

/// Reads to the end, or returns `None` as soon as there is more than `limit`.
fn read_up_to(reader: impl Read, expected: u64, limit: u64) -> io::Result<Option<Vec<u8>>> {
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(usize::try_from(expected).unwrap_or(usize::MAX))?;
    let mut reader = reader.take(limit);
    reader.read_to_end(&mut bytes)?;
    let at_end = reader.limit() > 0 || reader.into_inner().read(&mut [0])? == 0;
    Ok(at_end.then_some(bytes))
}

fn gunzip(compressed: &[u8]) -> Parsed<Vec<u8>> {
    let limit = expansion_limit(compressed.len());
    // The trailer's size is only a hint: it wraps at 4 GiB, and is noise in a file cut short.
    let stated = compressed.last_chunk().map_or(0, |size| u32::from_le_bytes(*size));
    let expected = u64::from(stated).min(16 * compressed.len() as u64);
    match read_up_to(MultiGzDecoder::new(compressed), expected, limit) {
        Ok(Some(bytes)) => Ok(bytes),
        Ok(None) => {
            let limit = limit >> 20;
            let message = format!(
                "it decompresses to more than the limit of {limit} MiB for a file of its size; if it is genuine, gunzip it first"
            );
            Err(Fault::new(ErrorKind::TooLarge, message))
        }
        Err(error) => Err(match error.kind() {
            io::ErrorKind::UnexpectedEof => Fault::truncated("more gzip data"),
            io::ErrorKind::OutOfMemory => {
                Fault::new(ErrorKind::TooLarge, "there is not enough memory to decompress it")
            }
            _ => {
                Fault::malformed(format!("the gzip data is damaged ({error}); copy the file again"))
            }
        }),
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use flate2::{Compression, write::GzEncoder};

    use super::*;

    fn read(bytes: Vec<u8>) -> Result<Vec<u8>, ErrorKind> {
        Source::from_bytes(Path::new("a"), bytes)
            .map(|source| source.bytes)
            .map_err(|error| error.kind())
    }

    fn gzip(bytes: &[u8]) -> Vec<u8> {
        let mut encoder = GzEncoder::new(Vec::new(), Compression::best());
        encoder.write_all(bytes).unwrap();
        encoder.finish().unwrap()
    }

    #[test]
    fn decompression_stops_at_the_limit() {
        let mebibyte = gzip(&[b'x'; 1 << 20]);
        let most = (FREE_EXPANSION >> 20) as usize;
        assert_eq!(read(mebibyte.repeat(most)).map(|bytes| bytes.len()), Ok(most << 20));
        assert_eq!(read(mebibyte.repeat(most + 1)), Err(ErrorKind::TooLarge));
    }

    #[test]
    fn a_second_layer_of_gzip_is_refused() {
        assert_eq!(read(gzip(&gzip(b"solid"))), Err(ErrorKind::Unsupported));
    }

    #[test]
    fn a_wrong_checksum_is_noticed() {
        let mut bytes = gzip(b"solid");
        let checksum = bytes.len() - 8;
        bytes[checksum] ^= 1;
        assert_eq!(read(bytes), Err(ErrorKind::Malformed));
    }
}
