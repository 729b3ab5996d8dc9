//! The two layouts of faces: a list of lists, and offsets followed by points.

use super::{Element, Follower, Scanner};
use crate::error::{ErrorKind, Parsed};

/// Face `i` has the points `points[offsets[i]..offsets[i + 1]]`.
pub(crate) struct Faces {
    pub offsets: Vec<u32>,
    pub points: Vec<u32>,
}

impl Faces {
    fn with_capacity(count: usize) -> Self {
        let mut offsets = Vec::with_capacity(count + 1);
        offsets.push(0);
        Self { offsets, points: Vec::with_capacity(4 * count) }
    }

    pub fn len(&self) -> usize {
        self.offsets.len().saturating_sub(1)
    }
}

impl Scanner<'_> {
    pub fn faces(&mut self, class: &str) -> Parsed<Faces> {
        if class.contains("Compact") {
            return self.compact_faces();
        }
        let count = if self.peek() == Some(b'(') { None } else { Some(self.list_count()?) };
        if count == Some(0) && self.peek() != Some(b'(') {
            return Ok(Faces::with_capacity(0));
        }
        self.expect(b'(')?;
        self.check_room(count.unwrap_or(0), b"(0 1 2)".len())?;
        if let Some(faces) = count.and_then(|count| self.text_faces_in_chunks(count)) {
            return Ok(faces);
        }
        let mut faces = Faces::with_capacity(count.unwrap_or(0));
        while !self.accept(b')') {
            self.push_face(&mut faces)?;
        }
        self.check_count(count, faces.len())?;
        Ok(faces)
    }

    fn compact_faces(&mut self) -> Parsed<Faces> {
        let offsets = self.list(Follower::List)?.expand(1);
        let points = self.list(Follower::EndOfFile)?.expand(1);
        let (Some(mut offsets), Some(points)) = (offsets, points) else {
            let message = "all faces are the same; the file is damaged, so write it again";
            return Err(self.fault(message));
        };
        if offsets.is_empty() {
            offsets.push(0);
        }
        Ok(Faces { offsets, points })
    }

    #[inline]
    fn push_face(&mut self, faces: &mut Faces) -> Parsed<()> {
        let count = if self.peek() == Some(b'(') { None } else { Some(self.list_count()?) };
        self.expect(b'(')?;
        let start = faces.points.len();
        if self.encoding.binary
            && let Some(count) = count
        {
            let (bytes, width) =
                self.binary_block(count, self.encoding.label_widths(), Follower::List)?;
            self.encoding.label_bytes = Some(width);
            for label in bytes.chunks_exact(width) {
                let point = u32::from_binary(label, self.encoding.big_endian);
                faces.points.push(point.ok_or_else(|| self.wide_label())?);
            }
        } else {
            while !self.accept(b')') {
                faces.points.push(self.whole_number("a point's index")?);
            }
            self.check_count(count, faces.points.len() - start)?;
        }
        let message = "the faces have over four billion points in all; decompose the case";
        let end = u32::try_from(faces.points.len());
        faces.offsets.push(end.map_err(|_| self.refuse(ErrorKind::TooLarge, message))?);
        Ok(())
    }

    fn text_faces_in_chunks(&mut self, count: usize) -> Option<Faces> {
        if self.encoding.binary {
            return None;
        }
        let mut faces = Faces::with_capacity(count);
        let parse = |mut chunk: Scanner| {
            let mut piece = Faces::with_capacity(chunk.rest().len() / 16);
            while chunk.peek().is_some() {
                chunk.push_face(&mut piece).ok()?;
            }
            Some(piece)
        };
        let end = self.in_chunks(true, parse, |piece| {
            u32::try_from(faces.points.len() + piece.points.len()).ok()?;
            let base = faces.points.len() as u32;
            faces.offsets.extend(piece.offsets[1..].iter().map(|offset| base + offset));
            faces.points.extend_from_slice(&piece.points);
            Some(())
        })?;
        (faces.len() == count).then(|| {
            self.offset = end + 1;
            faces
        })
    }
}
