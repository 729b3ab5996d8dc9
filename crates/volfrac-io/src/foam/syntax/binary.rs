//! Finds the end of a block of raw numbers, and with it their width.

use super::Scanner;
use crate::error::{ErrorKind, Parsed};

/// How a file's lists are stored. OpenFOAM.org declares no widths, so they may be unknown.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Encoding {
    pub binary: bool,
    pub big_endian: bool,
    pub label_bytes: Option<usize>,
    pub scalar_bytes: Option<usize>,
}

/// The text that is expected after a binary list. It distinguishes the closing bracket from a data
/// byte of the same value.
#[derive(Clone, Copy)]
pub(crate) enum Follower {
    EndOfFile,
    /// Another list, or the end of the list that holds this one.
    List,
    /// The rest of a dictionary entry.
    Entry,
}

impl Encoding {
    /// The widths that a label may have, the likelier first.
    pub fn label_widths(self) -> &'static [usize] {
        match self.label_bytes {
            None => &[4, 8],
            Some(4) => &[4],
            Some(_) => &[8],
        }
    }

    pub fn scalar_widths(self) -> &'static [usize] {
        match self.scalar_bytes {
            None => &[8, 4],
            Some(4) => &[4],
            Some(_) => &[8],
        }
    }
}

impl<'a> Scanner<'a> {
    /// Takes `numbers` raw numbers and the bracket after them. Returns their bytes and width.
    pub fn binary_block(
        &mut self,
        numbers: usize,
        widths: &[usize],
        follower: Follower,
    ) -> Parsed<(&'a [u8], usize)> {
        let rest = self.rest();
        let after = |width| rest.get(numbers.saturating_mul(width)..)?.strip_prefix(b")");
        let opens = |after| widths.len() == 1 || follower.opens(after);
        // What follows an entry need not be ASCII: a comment may have accents.
        let ends_entry = |after: &[u8]| {
            matches!(follower, Follower::Entry) && Scanner::new(after).peek() == Some(b';')
        };
        let likely = widths.iter().find(|&&width| after(width).is_some_and(opens));
        if let Some(&width) =
            likely.or_else(|| widths.iter().find(|&&width| after(width).is_some_and(ends_entry)))
        {
            self.offset += numbers * width + 1;
            return Ok((&rest[..numbers * width], width));
        }
        if numbers.saturating_mul(widths[0]) >= rest.len() {
            let message = format!(
                "a binary list of {numbers} numbers is announced but only {} bytes follow; the \
                 file was probably cut short while being written or copied",
                rest.len()
            );
            return Err(self.refuse(ErrorKind::Truncated, message));
        }
        Err(self.fault(format!(
            "a binary list does not end after its {numbers} numbers; the file is damaged \
             (was it edited or copied as text?), so write it again"
        )))
    }
}

impl Follower {
    pub fn opens(self, bytes: &[u8]) -> bool {
        let mut scanner = Scanner::new(bytes);
        let is_text = |rest: &[u8]| {
            rest.iter().take(8).all(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace())
        };
        match self {
            Self::EndOfFile => scanner.expect_end().is_ok(),
            Self::Entry => matches!(scanner.peek(), Some(b';' | b')')) && is_text(scanner.rest()),
            Self::List if scanner.accept(b')') => scanner.peek().is_none(),
            Self::List => {
                // One 64-bit label can spell `)4(`, but then its upper half is zero.
                scanner.whole_number("a count").is_ok()
                    && matches!(scanner.peek(), None | Some(b'(' | b'{'))
                    && (scanner.offset > 2 || !scanner.rest().starts_with(b"(\0\0\0\0"))
            }
        }
    }
}

impl Scanner<'_> {
    /// Steps over a binary `List<element>`, whose bytes are no tokens. It stays where it is if no
    /// such list with any items starts here.
    pub fn skip_binary_list(&mut self, element: &str) -> Parsed<()> {
        let parts = match element {
            "label" | "bool" | "scalar" | "sphericalTensor" => 1,
            "vector" => 3,
            "symmTensor" => 6,
            "tensor" => 9,
            _ => return Ok(()),
        };
        let mut ahead = self.clone();
        let Ok(count @ 1..) = ahead.whole_number("a count") else { return Ok(()) };
        if !ahead.accept(b'(') {
            return Ok(());
        }
        let numbers = (count as usize).saturating_mul(parts);
        let mut skip =
            |widths| ahead.binary_block(numbers, widths, Follower::Entry).map(|(_, width)| width);
        match element {
            "bool" => _ = skip(&[1])?,
            "label" => self.encoding.label_bytes = Some(skip(self.encoding.label_widths())?),
            _ => self.encoding.scalar_bytes = Some(skip(self.encoding.scalar_widths())?),
        }
        self.offset = ahead.offset;
        Ok(())
    }
}
