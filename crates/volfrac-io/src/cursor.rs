//! Words and numbers from text, and raw bytes between them.

use atoi::FromRadix10SignedChecked;

use crate::error::{ErrorKind, Fault, Parsed, quoted};

/// A position in a file. It counts no lines: a fault carries the offset, and they are counted then.
#[derive(Clone, Copy)]
pub(crate) struct Cursor<'a> {
    bytes: &'a [u8],
    position: usize,
    /// Whether `bytes` stops at the end of a line, short of the end of the file.
    is_line: bool,
}

/// Blanks, line ends and the other control characters, such as the Ctrl-Z that ends a DOS file.
#[inline]
pub(crate) fn is_space(byte: u8) -> bool {
    byte <= b' '
}

impl<'a> Cursor<'a> {
    /// Starts at the beginning, after any byte-order mark.
    pub(crate) fn new(bytes: &'a [u8]) -> Self {
        Self::at(bytes, if bytes.starts_with(b"\xef\xbb\xbf") { 3 } else { 0 })
    }

    pub(crate) fn at(bytes: &'a [u8], position: usize) -> Self {
        Self { bytes, position: position.min(bytes.len()), is_line: false }
    }

    #[inline]
    pub(crate) fn position(&self) -> usize {
        self.position
    }

    #[inline]
    pub(crate) fn rest(&self) -> &'a [u8] {
        &self.bytes[self.position..]
    }

    #[inline]
    pub(crate) fn peek(&self) -> Option<u8> {
        self.bytes.get(self.position).copied()
    }

    #[inline]
    pub(crate) fn advance(&mut self, count: usize) {
        self.position = self.position.saturating_add(count).min(self.bytes.len());
    }

    #[inline]
    pub(crate) fn skip_space(&mut self) {
        while self.peek().is_some_and(is_space) {
            self.position += 1;
        }
    }

    /// Skips space, and tells whether the text ends there.
    #[inline]
    pub(crate) fn at_end(&mut self) -> bool {
        self.skip_space();
        self.position == self.bytes.len()
    }

    /// The next word, which is empty only at the end.
    #[inline]
    pub(crate) fn word(&mut self) -> &'a [u8] {
        self.skip_space();
        let rest = self.rest();
        let length = rest.iter().position(|&byte| is_space(byte)).unwrap_or(rest.len());
        self.position += length;
        &rest[..length]
    }

    /// All the remaining words.
    pub(crate) fn words(self) -> Vec<&'a [u8]> {
        self.rest().split(|&byte| is_space(byte)).filter(|word| !word.is_empty()).collect()
    }

    /// Takes the next word if it is `keyword`, in any letter case.
    #[inline]
    pub(crate) fn accept(&mut self, keyword: &str) -> bool {
        self.skip_space();
        let found = self.rest().get(..keyword.len()).is_some_and(|word| {
            word == keyword.as_bytes() || word.eq_ignore_ascii_case(keyword.as_bytes())
        });
        found && self.finish_word(keyword.len())
    }

    #[inline]
    pub(crate) fn expect(&mut self, keyword: &str) -> Parsed<()> {
        if self.accept(keyword) { Ok(()) } else { Err(self.expected(&format!("`{keyword}`"))) }
    }

    /// Moves on by `length` bytes if a word ends there.
    #[inline]
    fn finish_word(&mut self, length: usize) -> bool {
        let ends = self.bytes.get(self.position + length).is_none_or(|&byte| is_space(byte));
        if ends {
            self.position += length;
        }
        ends
    }

    /// The rest of the line, as a cursor with the same offsets. A line ends in LF, CRLF or CR.
    #[inline]
    pub(crate) fn line(&mut self) -> Self {
        let start = self.position;
        let length = memchr::memchr2(b'\n', b'\r', self.rest()).unwrap_or(self.rest().len());
        self.position += length;
        self.advance(if self.rest().starts_with(b"\r\n") { 2 } else { 1 });
        Self {
            bytes: &self.bytes[..start + length],
            position: start,
            is_line: start + length < self.bytes.len(),
        }
    }

    /// The next word as a number, which may be NaN or infinite.
    #[inline]
    pub(crate) fn float(&mut self, what: &str) -> Parsed<f64> {
        self.skip_space();
        match fast_float2::parse_partial(self.rest()) {
            Ok((value, length)) if self.finish_word(length) => Ok(value),
            _ => Err(self.expected(what)),
        }
    }

    /// The next three words as finite coordinates.
    #[inline]
    pub(crate) fn point(&mut self) -> Parsed<[f64; 3]> {
        Ok([self.coordinate()?, self.coordinate()?, self.coordinate()?])
    }

    #[inline]
    pub(crate) fn coordinate(&mut self) -> Parsed<f64> {
        self.skip_space();
        match fast_float2::parse_partial::<f64, _>(self.rest()) {
            Ok((value, length)) if value.is_finite() && self.finish_word(length) => Ok(value),
            _ => self.unusual_coordinate(),
        }
    }

    #[inline(never)]
    fn unusual_coordinate(&mut self) -> Parsed<f64> {
        let before = *self;
        let word = self.word();
        match lenient_number(word) {
            Some(value) if value.is_finite() => Ok(value),
            Some(_) => Err(self.place(Fault::invalid(format!(
                "the coordinate {} is not a finite number; repair the geometry and export it again",
                quoted(word)
            )))),
            None => Err(before.expected("a coordinate")),
        }
    }

    /// The next word as a whole number.
    #[inline]
    pub(crate) fn integer(&mut self, what: &str) -> Parsed<i64> {
        self.skip_space();
        match leading_integer(self.rest()) {
            Some((value, length)) if self.finish_word(length) => Ok(value),
            _ => Err(self.expected(what)),
        }
    }

    /// The next word as a whole number that is not negative.
    #[inline]
    pub(crate) fn unsigned(&mut self, what: &str) -> Parsed<usize> {
        let before = *self;
        usize::try_from(self.integer(what)?).map_err(|_| before.expected(what))
    }

    /// Refuses a count of items, each of at least `size` bytes, that the rest cannot hold.
    pub(crate) fn check_room(&self, count: usize, size: usize, items: &str) -> Parsed<()> {
        if count.saturating_mul(size) <= self.rest().len() {
            return Ok(());
        }
        let message = format!(
            "{count} {items} are announced, but only {} bytes follow; the file was probably cut short while being copied, or the count is damaged",
            self.rest().len()
        );
        Err(self.place(Fault::new(ErrorKind::Truncated, message)))
    }

    /// The next `length` bytes, as they are.
    #[inline]
    pub(crate) fn take(&mut self, length: usize, what: &str) -> Parsed<&'a [u8]> {
        let Some(taken) = self.rest().get(..length) else {
            return Err(Fault::truncated(what).at_byte(self.bytes.len()));
        };
        self.position += length;
        Ok(taken)
    }

    /// Places a fault on the current line.
    pub(crate) fn place(&self, fault: Fault) -> Fault {
        fault.at_text(self.position)
    }

    /// The fault of finding the next word, or the end, in place of `what`.
    #[cold]
    pub(crate) fn expected(mut self, what: &str) -> Fault {
        let word = self.word();
        self.place(if !self.is_line && self.rest().is_empty() {
            Fault::truncated(what)
        } else {
            let found = if word.is_empty() { "the end of the line".into() } else { quoted(word) };
            Fault::malformed(format!(
                "found {found} where {what} should be; correct the file or export it again"
            ))
        })
    }
}

/// Parses a number that may have a decimal comma, or Fortran's `D` before its exponent.
pub(crate) fn lenient_number(word: &[u8]) -> Option<f64> {
    let mut buffer = [0; 128];
    let plain = buffer.get_mut(..word.len())?;
    for (plain, &byte) in plain.iter_mut().zip(word) {
        *plain = match byte {
            b',' => b'.',
            b'd' | b'D' => b'e',
            _ => byte,
        };
    }
    fast_float2::parse(plain).ok()
}

/// Cuts text into runs of whole lines for threads to parse, each with the offsets of the whole.
/// A run ends only after a line that `may_end` accepts.
pub(crate) fn runs_of_lines<'a>(
    text: Cursor<'a>,
    may_end: impl Fn(Cursor<'a>) -> bool,
) -> Vec<Cursor<'a>> {
    const RUN: usize = if cfg!(any(test, fuzzing)) { 1 << 8 } else { 1 << 19 };
    let mut runs = Vec::new();
    let mut rest = text;
    while !rest.rest().is_empty() {
        let start = rest.position;
        rest.advance(RUN);
        rest.line();
        while !rest.rest().is_empty() && !may_end(rest.line()) {}
        runs.push(Cursor {
            bytes: &text.bytes[..rest.position],
            position: start,
            is_line: !rest.rest().is_empty(),
        });
    }
    runs
}

/// The whole number at the start of `text` and its length, unless there is none or it overflows.
#[inline]
pub(crate) fn leading_integer(text: &[u8]) -> Option<(i64, usize)> {
    let (value, length) = i64::from_radix_10_signed_checked(text);
    // A sign without digits would be read as 0.
    text[..length].last()?.is_ascii_digit().then_some((value?, length))
}
