//! Words, numbers, strings and comments.

use std::fmt;
use std::ops::Range;

use super::Encoding;
use crate::error::{ErrorKind, Fault, Parsed, quoted};

/// A position in a file's bytes.
#[derive(Clone)]
pub(crate) struct Scanner<'a> {
    pub bytes: &'a [u8],
    pub offset: usize,
    pub encoding: Encoding,
}

const fn is_punctuation(byte: u8) -> bool {
    matches!(byte, b'(' | b')' | b'{' | b'}' | b'[' | b']' | b';')
}

impl<'a> Scanner<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, offset: 0, encoding: Encoding::default() }
    }

    /// A scanner confined to `range`, whose offsets are still those of the whole file.
    pub fn within(&self, range: Range<usize>) -> Self {
        Self { bytes: &self.bytes[..range.end], offset: range.start, encoding: self.encoding }
    }

    #[inline]
    pub fn rest(&self) -> &'a [u8] {
        &self.bytes[self.offset..]
    }

    /// Attaches the scanner's position to a fault.
    #[cold]
    pub fn place(&self, fault: Fault) -> Fault {
        if self.encoding.binary { fault.at_byte(self.offset) } else { fault.at_text(self.offset) }
    }

    #[cold]
    pub fn fault(&self, message: impl fmt::Display) -> Fault {
        self.place(Fault::malformed(message))
    }

    #[cold]
    pub fn refuse(&self, kind: ErrorKind, message: impl fmt::Display) -> Fault {
        self.place(Fault::new(kind, message))
    }

    /// The fault of finding something else, or nothing, where `expected` belongs.
    #[cold]
    pub fn unexpected(&mut self, expected: &str) -> Fault {
        if self.peek().is_none() {
            return self.place(Fault::truncated(expected));
        }
        let found = self.rest().split(u8::is_ascii_whitespace).next().unwrap_or_default();
        self.fault(format!(
            "expected {expected} but found {}; correct the file or write it again",
            quoted(found)
        ))
    }

    /// Skips white space and comments, and returns the next byte without taking it.
    #[inline]
    pub fn peek(&mut self) -> Option<u8> {
        loop {
            match *self.bytes.get(self.offset)? {
                b' ' | b'\t'..=b'\r' => self.offset += 1,
                b'/' | 0xc2 if self.skip_comment() => {}
                byte => return Some(byte),
            }
        }
    }

    /// Skips one comment, or one of the no-break spaces that come with text pasted from a web page.
    #[inline(never)]
    fn skip_comment(&mut self) -> bool {
        let length = match self.rest() {
            [b'/', b'/', rest @ ..] => {
                2 + memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len())
            }
            [b'/', b'*', rest @ ..] => {
                2 + memchr::memmem::find(rest, b"*/").map_or(rest.len(), |at| at + 2)
            }
            [0xc2, 0xa0, ..] => 2,
            _ => 0,
        };
        self.offset += length;
        length > 0
    }

    #[inline]
    pub fn accept(&mut self, byte: u8) -> bool {
        let found = self.peek() == Some(byte);
        self.offset += usize::from(found);
        found
    }

    #[inline]
    pub fn expect(&mut self, byte: u8) -> Parsed<()> {
        if self.accept(byte) {
            Ok(())
        } else {
            Err(self.unexpected(&format!("`{}`", byte as char)))
        }
    }

    pub fn expect_end(&mut self) -> Parsed<()> {
        self.accept(b';');
        match self.peek() {
            None => Ok(()),
            Some(_) => Err(self.unexpected("the end of the file")),
        }
    }

    /// Whether a number may end at `offset`.
    #[inline]
    fn ends_number(&self, offset: usize) -> bool {
        let Some(&byte) = self.bytes.get(offset) else { return true };
        byte <= b' ' || is_punctuation(byte) || matches!(byte, b'/' | 0xc2)
    }

    /// Reads a whole number that fits 32 bits. `what` names it in messages.
    #[inline]
    pub fn whole_number(&mut self, what: &str) -> Parsed<u32> {
        self.peek();
        let (mut value, mut end) = (0_u64, self.offset);
        while let Some(digit @ 0..=9) = self.bytes.get(end).map(|byte| byte.wrapping_sub(b'0')) {
            value = 10 * value + u64::from(digit);
            if value > u64::from(u32::MAX) {
                return Err(self.refuse(ErrorKind::TooLarge, format!(
                    "{what} is above {}, the most that is supported; the file is probably damaged",
                    u32::MAX
                )));
            }
            end += 1;
        }
        if end == self.offset || !self.ends_number(end) {
            return Err(self.unexpected(what));
        }
        self.offset = end;
        Ok(value as u32)
    }

    #[inline]
    pub fn number(&mut self) -> Parsed<f64> {
        self.peek();
        match fast_float2::parse_partial(self.rest()) {
            Ok((value, length)) if self.ends_number(self.offset + length) => {
                self.offset += length;
                Ok(value)
            }
            _ => Err(self.unexpected("a number")),
        }
    }

    /// Takes the next word, string, `#{ code #}` block or punctuation mark, and returns its range.
    /// Returns `None` at the end of the file.
    pub fn token(&mut self) -> Parsed<Option<Range<usize>>> {
        let Some(first) = self.peek() else { return Ok(None) };
        let length = match self.rest() {
            [b'"', ..] => self.string_length()?,
            [b'#', b'{', rest @ ..] => match memchr::memmem::find(rest, b"#}") {
                Some(at) => at + 4,
                None => return Err(self.fault("this `#{` is never closed; add its `#}`")),
            },
            _ if is_punctuation(first) => 1,
            _ => self.word_length(),
        };
        self.offset += length;
        Ok(Some(self.offset - length..self.offset))
    }

    fn string_length(&self) -> Parsed<usize> {
        let mut length = 1;
        loop {
            match self.rest().get(length) {
                None => return Err(self.fault("this string is never closed; add its `\"`")),
                Some(b'"') => return Ok(length + 1),
                Some(b'\\') => length += 2,
                Some(_) => length += 1,
            }
        }
    }

    fn word_length(&self) -> usize {
        let rest = self.rest();
        let mut length = 1;
        while let Some(&byte) = rest.get(length) {
            if byte == b'{' && rest[length - 1] == b'$' {
                length += memchr::memchr(b'}', &rest[length..]).unwrap_or(rest.len() - length - 1);
            } else if byte == b'(' && rest[0].is_ascii_alphabetic() {
                match bracketed_suffix(&rest[length..]) {
                    Some(closing) => length += closing,
                    None => break,
                }
            } else if byte.is_ascii_whitespace()
                || is_punctuation(byte)
                || matches!(rest[length..], [b'"', ..] | [b'/', b'/' | b'*', ..] | [0xc2, 0xa0, ..])
            {
                break;
            }
            length += 1;
        }
        length
    }
}

/// Where the bracket closes in a name such as `wall(1)` or `div(phi,U)`.
fn bracketed_suffix(text: &[u8]) -> Option<usize> {
    const LONGEST: usize = 256;
    let mut depth = 0;
    let is_in_word = |byte: &&u8| byte.is_ascii_graphic() && !b";\"$".contains(byte);
    text.iter().take(LONGEST).take_while(is_in_word).position(|&byte| {
        depth += i32::from(byte == b'(') - i32::from(byte == b')');
        depth == 0
    })
}
