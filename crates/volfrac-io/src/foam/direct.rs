//! The fast way to read a binary list: from the file straight into its final vector, on all threads.
//!
//! It handles only lists whose bytes have the same layout as in memory. On any other file, or on a
//! fault, it returns `None`, and the general parser reads the file or says what is wrong with it.

use std::fs::File;
use std::path::Path;

use rayon::prelude::*;

use super::mesh::FaceList;
use super::syntax::{Element, Faces, Follower, Header, Scanner};
use crate::source::{fill_in_parallel, read_at};

/// The number of bytes to read at a time outside lists. It is enough for any usual header, and for
/// the text between or after lists.
const WINDOW_BYTES: u64 = 8 << 10;

pub(super) fn read_list<T: Element>(path: &Path) -> Option<Vec<T>> {
    let mut reader = Reader::open(path)?;
    let block = reader.block::<T>(Follower::EndOfFile)?;
    reader.fill(block)
}

pub(super) fn read_faces(path: &Path) -> Option<FaceList> {
    let mut reader = Reader::open(path).filter(|reader| reader.header.class.contains("Compact"))?;
    let offsets = reader.block::<u32>(Follower::List)?;
    let points = reader.block::<u32>(Follower::EndOfFile)?;
    Some(match reader.common_step(&offsets, points.count) {
        Some(corners) => FaceList::Equal { corners, points: reader.fill(points)? },
        None => {
            FaceList::Any(Faces { offsets: reader.fill(offsets)?, points: reader.fill(points)? })
        }
    })
}

struct Reader {
    file: File,
    length: u64,
    offset: u64,
    header: Header,
}

struct Block {
    start: u64,
    count: usize,
}

impl Reader {
    fn open(path: &Path) -> Option<Self> {
        let file = File::open(path).ok()?;
        let length = file.metadata().ok()?.len();
        let reader = Self { file, length, offset: 0, header: Header::default() };
        let window = reader.window()?;
        let mut scanner = Scanner::new(&window);
        let header = scanner.header().ok()?;
        let Scanner { offset, encoding, .. } = scanner;
        let is_native = encoding.binary && encoding.big_endian == cfg!(target_endian = "big");
        is_native.then_some(Self { offset: offset as u64, header, ..reader })
    }

    fn window(&self) -> Option<Vec<u8>> {
        let mut window = vec![0; self.length.checked_sub(self.offset)?.min(WINDOW_BYTES) as usize];
        read_at(&self.file, &mut window, self.offset).ok()?;
        Some(window)
    }

    /// Steps over the next list, and checks that it ends where its count says.
    fn block<T: Element>(&mut self, follower: Follower) -> Option<Block> {
        if T::widths(self.header.encoding)[0] * T::PARTS != size_of::<T>() {
            return None;
        }
        let window = self.window()?;
        let mut scanner = Scanner::new(&window);
        let count = scanner.list_count().ok()?;
        scanner.expect(b'(').ok()?;
        let start = self.offset + scanner.offset as u64;
        self.offset = start + count as u64 * size_of::<T>() as u64;
        let after = self.window()?;
        self.offset += 1;
        let sees_all = matches!(follower, Follower::List) || (after.len() as u64) < WINDOW_BYTES;
        (sees_all && follower.opens(after.strip_prefix(b")")?)).then_some(Block { start, count })
    }

    /// Returns the step by which the `offsets` rise from 0 to `end`, if it is constant. The offsets
    /// then need not be stored.
    fn common_step(&self, offsets: &Block, end: usize) -> Option<usize> {
        const CHUNK: usize = 1 << 14;
        let steps = offsets.count.checked_sub(1)?;
        let step = end.checked_div(steps).filter(|&step| step > 0 && step * steps == end)?;
        let is_regular = |buffer: &mut Vec<u32>, first: usize| {
            let chunk = &mut buffer[..CHUNK.min(offsets.count - first)];
            let start = offsets.start + (first * size_of::<u32>()) as u64;
            let expected = (first..).map(|face| (face * step) as u32);
            read_at(&self.file, bytemuck::cast_slice_mut(chunk), start).is_ok()
                && chunk.iter().zip(expected).fold(true, |all, (&found, due)| all & (found == due))
        };
        let firsts = (0..offsets.count).into_par_iter().step_by(CHUNK);
        firsts.map_init(|| vec![0; CHUNK], is_regular).all(|is_regular| is_regular).then_some(step)
    }

    fn fill<T: Element>(&self, block: Block) -> Option<Vec<T>> {
        // Zeroed memory comes untouched from the system, so each thread takes its own page faults.
        let mut values = vec![T::zeroed(); block.count];
        fill_in_parallel(&self.file, bytemuck::cast_slice_mut(&mut values), block.start).ok()?;
        Some(values)
    }
}
