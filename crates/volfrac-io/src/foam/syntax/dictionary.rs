//! Dictionaries, kept as byte ranges so that a file can be edited in place.

use std::ops::Range;

use super::{Follower, Scanner};
use crate::error::{ErrorKind, Parsed};

const DEEPEST_NESTING: usize = 100;

/// Far above the entries of a field with 100,000 patches; bounds what a compressed file can cost.
const MOST_ENTRIES: usize = 4_000_000;

#[derive(Default)]
pub(crate) struct Dictionary {
    pub entries: Vec<Entry>,
    /// From after the opening brace to before the closing one.
    pub inside: Range<usize>,
}

/// `keyword value;`, `keyword { … }` or `#directive arguments`.
pub(crate) struct Entry {
    pub keyword: Range<usize>,
    /// Without the semicolon.
    pub value: Range<usize>,
    pub dictionary: Option<Dictionary>,
    /// The `$name` tokens of the value.
    pub macros: Vec<Range<usize>>,
    /// Whether the value holds a `List<…>`.
    pub has_list: bool,
}

impl<'a> Scanner<'a> {
    /// An entry's keyword without its quotes.
    pub fn keyword(&self, entry: &Entry) -> &'a [u8] {
        unquoted(&self.bytes[entry.keyword.clone()])
    }

    /// The last entry of this name: it overrides those before it.
    pub fn find<'d>(&self, dictionary: &'d Dictionary, keyword: &str) -> Option<&'d Entry> {
        dictionary.entries.iter().rfind(|entry| self.keyword(entry) == keyword.as_bytes())
    }

    /// A scanner that starts at an entry's value.
    pub fn value_of(&self, entry: &Entry) -> Self {
        self.within(entry.value.start..self.bytes.len())
    }

    /// The value of an entry that is one word or string.
    pub fn text_of(&self, dictionary: &Dictionary, keyword: &str) -> Option<String> {
        let value = self.find(dictionary, keyword)?.value.clone();
        Some(String::from_utf8_lossy(unquoted(&self.bytes[value])).into_owned())
    }

    /// The entries from here to the end of the file.
    pub fn top_dictionary(&mut self) -> Parsed<Dictionary> {
        let dictionary = self.entries(0, &mut 0)?;
        self.expect_end()?;
        Ok(dictionary)
    }

    pub fn braced_dictionary(&mut self) -> Parsed<Dictionary> {
        self.braced(1, &mut 0)
    }

    /// Calls `visit` on each item of `N ( name { … } … )`, the form of patches and zones.
    pub fn named_dictionaries(
        &mut self,
        mut visit: impl FnMut(&Self, String, Dictionary) -> Parsed<()>,
    ) -> Parsed<()> {
        if self.peek() != Some(b'(') && self.whole_number("a count")? == 0 && self.peek().is_none()
        {
            return Ok(());
        }
        self.expect(b'(')?;
        let mut total = 0;
        while !self.accept(b')') {
            let Some(name) = self.token()? else { return Err(self.unexpected("`)`")) };
            let name = String::from_utf8_lossy(unquoted(&self.bytes[name])).into_owned();
            let dictionary = self.braced(1, &mut total)?;
            visit(self, name, dictionary)?;
        }
        self.expect_end()
    }

    fn braced(&mut self, depth: usize, total: &mut usize) -> Parsed<Dictionary> {
        if depth > DEEPEST_NESTING {
            return Err(self.refuse(ErrorKind::TooLarge, format!(
                "dictionaries nest more than {DEEPEST_NESTING} deep; the file is probably damaged"
            )));
        }
        self.expect(b'{')?;
        let dictionary = self.entries(depth, total)?;
        self.expect(b'}')?;
        Ok(dictionary)
    }

    fn count_entry(&self, total: &mut usize) -> Parsed<()> {
        *total += 1;
        if *total > MOST_ENTRIES {
            return Err(self.refuse(
                ErrorKind::TooLarge,
                format!("the file has more than {MOST_ENTRIES} entries; it is probably damaged"),
            ));
        }
        Ok(())
    }

    fn entries(&mut self, depth: usize, total: &mut usize) -> Parsed<Dictionary> {
        let start = self.offset;
        let mut entries = Vec::new();
        loop {
            match self.peek() {
                None | Some(b'}') => return Ok(Dictionary { entries, inside: start..self.offset }),
                Some(b';') => self.offset += 1,
                Some(b')' | b']') => return Err(self.unexpected("a keyword")),
                Some(_) => entries.push(self.entry(depth, total)?),
            }
        }
    }

    fn entry(&mut self, depth: usize, total: &mut usize) -> Parsed<Entry> {
        self.count_entry(total)?;
        // The block after a directive such as `#codeStream` has no keyword of its own.
        let keyword = match self.peek() {
            Some(b'{' | b'(' | b'[') => self.offset..self.offset,
            _ => self.token()?.unwrap_or_default(),
        };
        let value = self.offset..self.offset;
        let mut entry =
            Entry { keyword, value, dictionary: None, macros: Vec::new(), has_list: false };
        if self.is_directive(&entry) {
            self.directive_arguments(&mut entry)?;
        } else if self.peek() == Some(b'{') {
            let start = self.offset;
            entry.dictionary = Some(self.braced(depth + 1, total)?);
            entry.value = start..self.offset;
        } else if !self.keyword(&entry).starts_with(b"$") {
            // `$other` copies entries in, and is whole without a semicolon.
            self.value(&mut entry, total)?;
        }
        Ok(entry)
    }

    pub fn is_directive(&self, entry: &Entry) -> bool {
        self.bytes[entry.keyword.clone()].starts_with(b"#")
    }

    /// A directive ends with no semicolon: after a fixed number of arguments, or with its line.
    fn directive_arguments(&mut self, entry: &mut Entry) -> Parsed<()> {
        let most = match self.keyword(entry) {
            b"#else" | b"#endif" | b"#default" | b"#merge" | b"#overwrite" | b"#warn"
            | b"#error" => 0,
            b"#include" | b"#includeEtc" | b"#includeIfPresent" | b"#sinclude"
            | b"#sincludeEtc" | b"#inputMode" | b"#remove" => 1,
            _ => usize::MAX,
        };
        let (mut count, mut depth) = (0, 0_usize);
        while let Some(next) = self.peek() {
            let new_line = self.bytes[entry.value.end..self.offset].contains(&b'\n');
            if depth == 0
                && (count == most || (new_line && most > 1) || matches!(next, b'}' | b';'))
            {
                break;
            }
            match next {
                b'(' | b'{' | b'[' => depth += 1,
                b')' | b'}' | b']' => depth = depth.saturating_sub(1),
                _ => {}
            }
            self.token()?;
            entry.value.end = self.offset;
            count += usize::from(depth == 0);
        }
        if most == 1 && count == 0 {
            return Err(self.unexpected("the directive's argument"));
        }
        Ok(())
    }

    fn value(&mut self, entry: &mut Entry, total: &mut usize) -> Parsed<()> {
        entry.value = self.offset..self.offset;
        let mut depth = 0_usize;
        loop {
            match self.peek() {
                Some(b';') if depth == 0 => break,
                Some(b'(' | b'{' | b'[') => depth += 1,
                Some(b')' | b'}' | b']') if depth > 0 => depth -= 1,
                None | Some(b')' | b'}' | b']') => return Err(self.unexpected("`;`")),
                Some(_) => {}
            }
            let token = self.token()?.unwrap_or_default();
            let text = &self.bytes[token.clone()];
            if text.starts_with(b"$") {
                self.count_entry(total)?;
                entry.macros.push(token);
            } else if let Some(element) = text.strip_prefix(b"List<") {
                entry.has_list = true;
                self.skip_list(element)?;
            }
            entry.value.end = self.offset;
        }
        self.offset += 1;
        Ok(())
    }

    /// Steps over the contents of a typed list: binary ones are not tokens, and text ones are long.
    pub fn skip_list(&mut self, element: &[u8]) -> Parsed<()> {
        let mut ahead = self.clone();
        let Ok(count) = ahead.whole_number("a count") else { return Ok(()) };
        if count == 0 || !ahead.accept(b'(') {
            return Ok(());
        }
        if !self.encoding.binary {
            let rest = ahead.rest();
            let flat = matches!(element, b"scalar>" | b"label>");
            if let Some(at) =
                memchr::memchr3(b')', b'/', b'(', rest).filter(|&at| flat && rest[at] == b')')
            {
                self.offset = ahead.offset + at + 1;
            }
            return Ok(());
        }
        let count = count as usize;
        let parts = match element {
            b"label>" | b"bool>" | b"scalar>" | b"sphericalTensor>" => 1,
            b"vector>" => 3,
            b"symmTensor>" => 6,
            b"tensor>" => 9,
            _ => return Ok(()),
        };
        let numbers = count.saturating_mul(parts);
        let mut skip =
            |widths| ahead.binary_block(numbers, widths, Follower::Entry).map(|(_, width)| width);
        match element {
            b"bool>" => _ = skip(&[1])?,
            b"label>" => self.encoding.label_bytes = Some(skip(self.encoding.label_widths())?),
            _ => self.encoding.scalar_bytes = Some(skip(self.encoding.scalar_widths())?),
        }
        self.offset = ahead.offset;
        Ok(())
    }
}

fn unquoted(text: &[u8]) -> &[u8] {
    match text {
        [b'"', inside @ .., b'"'] => inside,
        _ => text,
    }
}

/// The name in `$name` or `${name}`, without a scope that leads upwards: `$:name`, `$../name`.
pub(crate) fn macro_name(text: &str) -> Option<&str> {
    let name = text.strip_prefix('$')?.trim_start_matches('{').trim_end_matches('}');
    Some(name.trim().trim_start_matches([':', '/', '.', '!']))
}
