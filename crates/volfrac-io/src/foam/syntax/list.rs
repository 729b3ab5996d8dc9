//! Lists: `3(a b c)`, `(a b c)`, `3{a}`, and raw bytes in brackets.

use rayon::prelude::*;

use super::{Element, Follower, Scanner};
use crate::error::{ErrorKind, Fault, Parsed};

pub(crate) enum List<T> {
    Values(Vec<T>),
    /// A list of equal values. A few bytes can announce billions of them, so they are not allocated
    /// until the caller gives a bound.
    Uniform {
        count: usize,
        value: T,
    },
}

impl<T: Element> List<T> {
    pub fn len(&self) -> usize {
        match self {
            Self::Values(values) => values.len(),
            Self::Uniform { count, .. } => *count,
        }
    }

    /// Returns the values, or `None` if the list is uniform and longer than `most`.
    pub fn expand(self, most: usize) -> Option<Vec<T>> {
        match self {
            Self::Values(values) => Some(values),
            Self::Uniform { count, value } => (count <= most).then(|| vec![value; count]),
        }
    }
}

impl Scanner<'_> {
    pub fn list<T: Element>(&mut self, follower: Follower) -> Parsed<List<T>> {
        if self.accept(b'(') {
            return self.text_items(None).map(List::Values);
        }
        let count = self.list_count()?;
        if self.accept(b'{') {
            let value = T::from_text(self)?;
            self.expect(b'}')?;
            return Ok(List::Uniform { count, value });
        }
        if count == 0 && self.peek() != Some(b'(') {
            return Ok(List::Values(Vec::new()));
        }
        self.expect(b'(')?;
        if self.encoding.binary && count > 0 {
            return self.binary_items(count, follower).map(List::Values);
        }
        self.check_room(count, 2 * T::PARTS)?;
        match self.text_items_in_chunks(count) {
            Some(values) => Ok(List::Values(values)),
            None => self.text_items(Some(count)).map(List::Values),
        }
    }

    pub fn list_count(&mut self) -> Parsed<usize> {
        Ok(self.whole_number("the length of a list")? as usize)
    }

    /// Refuses a count that the rest of the file cannot hold at `least_bytes` an item.
    pub fn check_room(&self, count: usize, least_bytes: usize) -> Parsed<()> {
        if count > self.rest().len() / least_bytes {
            let message = format!(
                "a list of {count} items is announced but only {} bytes follow; the count is \
                 wrong or the file was cut short",
                self.rest().len()
            );
            return Err(self.refuse(ErrorKind::Truncated, message));
        }
        Ok(())
    }

    pub fn check_count(&self, announced: Option<usize>, found: usize) -> Parsed<()> {
        match announced {
            Some(count) if count != found => Err(self.fault(format!(
                "the list that ends here has {found} items but announces {count}; correct the \
                 count or write the file again"
            ))),
            _ => Ok(()),
        }
    }

    fn binary_items<T: Element>(&mut self, count: usize, follower: Follower) -> Parsed<Vec<T>> {
        let big_endian = self.encoding.big_endian;
        let numbers = count.saturating_mul(T::PARTS);
        let (bytes, width) = self.binary_block(numbers, T::widths(self.encoding), follower)?;
        let mut values = vec![T::zeroed(); count];
        let items = values.par_iter_mut().zip(bytes.par_chunks_exact(width * T::PARTS));
        let convert = |(value, bytes): (&mut T, _)| {
            T::from_binary(bytes, big_endian).map(|read| *value = read)
        };
        items.with_min_len(1 << 14).try_for_each(convert).ok_or_else(|| self.wide_label())?;
        Ok(values)
    }

    pub fn wide_label(&self) -> Fault {
        self.fault(format!(
            "the list that ends here holds an index outside 0…{}; the file is probably damaged",
            u32::MAX
        ))
    }

    fn text_items<T: Element>(&mut self, count: Option<usize>) -> Parsed<Vec<T>> {
        let mut values = Vec::with_capacity(count.unwrap_or(0));
        while !self.accept(b')') {
            values.push(T::from_text(self)?);
        }
        self.check_count(count, values.len())?;
        Ok(values)
    }

    fn text_items_in_chunks<T: Element>(&mut self, count: usize) -> Option<Vec<T>> {
        let mut values = Vec::with_capacity(count);
        let parse = |mut chunk: Scanner| {
            let mut piece = Vec::with_capacity(chunk.rest().len() / (4 * T::PARTS));
            while chunk.peek().is_some() {
                piece.push(T::from_text(&mut chunk).ok()?);
            }
            Some(piece)
        };
        let end = self.in_chunks(T::PARTS > 1, parse, |piece| {
            (values.len() + piece.len() <= count).then(|| values.extend_from_slice(&piece))
        })?;
        (values.len() == count).then(|| {
            self.offset = end + 1;
            values
        })
    }
}
