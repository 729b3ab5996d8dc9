//! Changes to a file's bytes, which leave the rest as it is.

use std::io::{self, Write};
use std::ops::Range;

use super::numbers::{Style, Values};

/// The replacement of one range of the old file: some text, perhaps values, and more text.
struct Splice<'a> {
    range: Range<usize>,
    before: Vec<u8>,
    values: Option<(Values<'a>, Owner)>,
    after: String,
}

/// The owner of some values: `None` for the cells, or else the index of a patch.
pub(super) type Owner = Option<usize>;

pub(crate) struct Splices<'a> {
    old: &'a [u8],
    style: Style,
    splices: Vec<Splice<'a>>,
}

/// The new file with its lists left empty, which is quick to read whatever the mesh's size.
pub(super) struct Outline {
    pub bytes: Vec<u8>,
    /// The offset in `bytes` at which each owner's values start.
    pub starts: Vec<(Owner, usize)>,
}

/// A writer that fails as soon as the bytes written differ from the expected ones.
struct Expected<'a>(&'a [u8]);

impl Write for Expected<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 = self.0.strip_prefix(bytes).ok_or(io::ErrorKind::InvalidData)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl<'a> Splices<'a> {
    pub(super) fn new(old: &'a [u8], style: Style) -> Self {
        Self { old, style, splices: Vec::new() }
    }

    /// Replaces a range with bytes that are written unchanged, and so may be binary.
    pub(super) fn put_bytes(&mut self, range: Range<usize>, before: Vec<u8>) {
        self.splices.push(Splice { range, before, values: None, after: String::new() });
    }

    pub(super) fn insert(&mut self, at: usize, text: &str) {
        self.put_bytes(at..at, text.replace('\n', self.style.newline).into_bytes());
    }

    pub(super) fn put_values(
        &mut self,
        range: Range<usize>,
        [before, after]: [&str; 2],
        values: Values<'a>,
        owner: Owner,
    ) {
        let [before, after] = [before, after].map(|text| text.replace('\n', self.style.newline));
        let values = Some((values, owner));
        self.splices.push(Splice { range, before: before.into_bytes(), values, after });
    }

    /// Returns the splices in the file's order, each with the old bytes that precede it. A splice
    /// within a range that another one replaces is dropped.
    fn in_order(&self) -> impl Iterator<Item = (&'a [u8], &Splice<'a>)> {
        let mut sorted: Vec<_> = self.splices.iter().collect();
        // Among splices that start at the same offset, insertions go first, and then a replacement
        // with values.
        sorted.sort_by_key(|Splice { range, values, .. }| {
            (range.start, !range.is_empty(), values.is_none() && !range.is_empty())
        });
        let mut done = 0;
        sorted.into_iter().filter_map(move |splice| {
            let kept = self.old.get(done..splice.range.start)?;
            done = splice.range.end;
            Some((kept, splice))
        })
    }

    fn write_with<W: Write + ?Sized>(
        &self,
        out: &mut W,
        mut write_values: impl FnMut(&mut W, Values, Owner) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut done = 0;
        for (kept, splice) in self.in_order() {
            out.write_all(kept)?;
            out.write_all(&splice.before)?;
            if let Some((values, owner)) = splice.values {
                write_values(out, values, owner)?;
            }
            out.write_all(splice.after.as_bytes())?;
            done = splice.range.end;
        }
        out.write_all(&self.old[done..])
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        self.write_with(out, |out, values, _| values.write(out, self.style))
    }

    /// Whether the new file would be the old one. The comparison ends at the first byte that differs.
    pub fn change_nothing(&self) -> bool {
        let mut unmatched = Expected(self.old);
        self.write(&mut unmatched).is_ok() && unmatched.0.is_empty()
    }

    pub(super) fn outline(&self) -> Outline {
        let (mut bytes, mut starts) = (Vec::new(), Vec::new());
        let written = self.write_with(&mut bytes, |out, values, owner| {
            starts.push((owner, out.len()));
            match values {
                Values::Uniform(_) => values.write(out, self.style),
                Values::List(_) => Values::List(&[]).write(out, self.style),
            }
        });
        debug_assert!(written.is_ok(), "a vector takes any bytes");
        Outline { bytes, starts }
    }
}
