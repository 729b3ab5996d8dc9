//! Reads entries into dictionaries, within limits.

use std::cell::Cell;
use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::condition::expect_closed;
use super::place::{Stop, Unknown, deferred};
use super::token::Lexer;
use super::tree::Value;
use super::{Dictionary, Entry, InputMode, Kind, Name, Place, Surroundings, Token};
use crate::error::{Error, ErrorKind, quoted};
use crate::foam::syntax::Header;
use crate::source::Source;

pub(super) const DEEPEST_NESTING: usize = 100;

/// The limit on an expansion, in tokens of about 60 bytes or in equivalent work on regular
/// expressions. A field with 100,000 patches takes about a quarter of it.
const LARGEST_EXPANSION: usize = if cfg!(any(test, fuzzing)) { 200_000 } else { 8_000_000 };

pub(super) fn too_deep(place: &Place) -> Error {
    let message = format!(
        "dictionaries, includes or macros nest more than {DEEPEST_NESTING} deep; see whether a file includes itself"
    );
    place.error(ErrorKind::TooLarge, message)
}

pub(super) struct Reader<'a> {
    pub surroundings: &'a Surroundings,
    /// The dictionaries that enclose `current`, outermost first. A dictionary is stored in its
    /// parent only when it is complete.
    pub parents: Vec<Dictionary>,
    pub current: Dictionary,
    pub mode: InputMode,
    /// Set within a condition that could not be evaluated, to the reason for that. The entries that
    /// are read meanwhile become unknown.
    pub doubt: Option<Unknown>,
    pub files: Vec<PathBuf>,
    pub included: FxHashMap<PathBuf, Arc<Source>>,
    depth: usize,
    spent: Cell<usize>,
}

impl<'a> Reader<'a> {
    pub fn new(file: &Arc<Source>, surroundings: &'a Surroundings) -> Self {
        Self {
            surroundings,
            parents: Vec::new(),
            current: Dictionary::new(Place { file: file.clone(), range: 0..0 }),
            mode: InputMode::Merge,
            doubt: None,
            files: vec![file.path.clone()],
            included: FxHashMap::default(),
            depth: 0,
            spent: Cell::new(0),
        }
    }

    /// Reads a file of the form `N ( name { … } … )`, in which the count is optional.
    pub fn named_items(mut self, lexer: &mut Lexer) -> Result<Vec<(String, Dictionary)>, Error> {
        lexer.header()?;
        if lexer.scanner.peek() != Some(b'(') {
            let count = lexer.scanner.whole_number("a count");
            if count.map_err(|fault| lexer.file.error(fault))? == 0
                && lexer.scanner.peek().is_none()
            {
                return Ok(Vec::new());
            }
        }
        lexer.expect(b'(')?;
        let mut items = Vec::new();
        while !lexer.scanner.accept(b')') {
            let Token { place, .. } = lexer.require("`)`")?;
            self.spend(3, &place)?;
            let name = String::from_utf8_lossy(place.bytes()).replace('"', "");
            items.push((name, self.braced(&place, lexer)?));
        }
        lexer.expect_end().map(|()| items)
    }

    pub fn spend(&self, weight: usize, place: &Place) -> Result<(), Error> {
        self.spent.set(self.spent.get().saturating_add(weight));
        if self.spent.get() <= LARGEST_EXPANSION {
            return Ok(());
        }
        let message = format!(
            "the dictionary expands to more than {LARGEST_EXPANSION} words; see whether its macros or includes multiply each other"
        );
        Err(place.error(ErrorKind::TooLarge, message))
    }

    /// Runs `read` one level of nesting further down.
    pub fn deeper<T, E: From<Error>>(
        &mut self,
        place: &Place,
        read: impl FnOnce(&mut Self) -> Result<T, E>,
    ) -> Result<T, E> {
        if self.depth >= DEEPEST_NESTING {
            return Err(too_deep(place).into());
        }
        self.depth += 1;
        let result = read(self);
        self.depth -= 1;
        result
    }

    /// Adds a file's entries to the current dictionary, and returns the file's header.
    pub fn file_entries(&mut self, file: &Arc<Source>) -> Result<Header, Error> {
        let mut lexer = Lexer::new(file);
        let header = lexer.header()?;
        let is_braced = lexer.scanner.accept(b'{');
        self.entries(&mut lexer)?;
        if is_braced {
            lexer.expect(b'}')?;
        }
        lexer.expect_end().map(|()| header)
    }

    /// Reads entries up to a closing brace or the end of the file.
    fn entries(&mut self, lexer: &mut Lexer) -> Result<(), Error> {
        let mut conditions = Vec::new();
        loop {
            match lexer.scanner.peek() {
                None | Some(b'}') => return expect_closed(&conditions),
                Some(b';') => lexer.scanner.offset += 1,
                Some(b')' | b']') => return Err(lexer.unexpected("a keyword")),
                Some(_) => {
                    let first = lexer.require("a keyword")?;
                    if !self.condition(&first, lexer, &mut conditions)? {
                        self.entry(first, lexer, self.mode)?;
                    }
                }
            }
        }
    }

    pub fn entry(&mut self, first: Token, lexer: &mut Lexer, mode: InputMode) -> Result<(), Error> {
        self.spend(3 + first.weight(), &first.place)?;
        match &first.kind {
            Kind::Word(word) if word.starts_with('#') => self.directive(word, &first.place, lexer),
            Kind::Word(word) if word.starts_with('$') && lexer.scanner.peek() != Some(b'{') => {
                let copied = deferred(self.copy_entries(word, &first.place, mode))?;
                copied.or_else(|unknown| self.open_gap(&unknown, &first.place))
            }
            Kind::Word(word) if word.starts_with('$') => {
                let keyword = deferred(self.macro_keyword(word, &first.place))?;
                self.define(keyword, first.place, lexer, InputMode::Protect)
            }
            // A list without a keyword is skipped, since nothing can refer to it.
            Kind::Mark(_) => {
                lexer.scanner.offset = first.place.range.start;
                lexer.skip_group()
            }
            Kind::Number(_) if lexer.scanner.peek() == Some(b'(') => lexer.skip_group(),
            _ => {
                let keyword = deferred(self.name(&first))?;
                self.define(keyword, first.place, lexer, mode)
            }
        }
    }

    pub fn name(&self, token: &Token) -> Result<Name, Stop> {
        let Kind::String(text) = &token.kind else { return Ok(Name::literal(token.text())) };
        self.spend(token.weight(), &token.place)?;
        Ok(Name::pattern(text).map_err(|text| token.place.unknown(ErrorKind::Malformed, text))?)
    }

    /// Reads the value that follows a keyword, and stores the entry.
    pub fn define(
        &mut self,
        keyword: Result<Name, Unknown>,
        place: Place,
        lexer: &mut Lexer,
        mode: InputMode,
    ) -> Result<(), Error> {
        let is_dictionary = lexer.scanner.peek() == Some(b'{');
        let (start, outer_mode) = (lexer.scanner.offset, self.mode);
        let (value, end) = if is_dictionary {
            let dictionary = self.deeper(&place, |reader| reader.braced(&place, lexer))?;
            (Value::Dictionary(Box::new(dictionary)), lexer.scanner.offset)
        } else {
            let (tokens, end) = self.value(lexer)?;
            lexer.expect(b';')?;
            (tokens.map_or_else(Value::Unknown, Value::Tokens), end)
        };
        let keyword = match keyword {
            Ok(keyword) => keyword,
            Err(unknown) => return self.open_gap(&unknown, &place),
        };
        // The directives in a dropped entry have no effect.
        if mode == InputMode::Protect && self.current.stated(keyword.as_str()).is_some() {
            self.mode = outer_mode;
        }
        let value_place = lexer.place(start..end);
        let entry = Entry { keyword, place: place.clone(), value_place, value };
        let doubt = self.doubt.clone();
        let (weight, depth) = entry.size();
        self.spend(weight / 16, &place)?;
        let path = entry.keyword.as_str().to_owned();
        if depth + self.parents.len() + path.matches('/').count() > DEEPEST_NESTING {
            return Err(too_deep(&place));
        }
        let work = match path.rsplit_once('/').filter(|(_, last)| !last.is_empty()) {
            None => store(&mut self.current, entry, mode, doubt),
            Some((_, last)) => match deferred(self.holder(&path, &place, true))? {
                Ok(Some(holder)) => {
                    store(holder, Entry { keyword: Name::literal(last), ..entry }, mode, doubt)
                }
                // A dictionary on the path is unknown, so the entry cannot be stored in it.
                Ok(None) => Ok(0),
                Err(unknown) => return self.open_gap(&unknown, &place),
            },
        };
        self.spend(work?, &place)
    }

    /// Reads a dictionary in braces, whose keyword is at `place`.
    fn braced(&mut self, place: &Place, lexer: &mut Lexer) -> Result<Dictionary, Error> {
        lexer.expect(b'{')?;
        let parent = std::mem::replace(&mut self.current, Dictionary::new(place.clone()));
        self.parents.push(parent);
        self.entries(lexer)?;
        lexer.expect(b'}')?;
        let parent = self.parents.pop().expect("it was pushed above");
        Ok(std::mem::replace(&mut self.current, parent))
    }

    pub fn open_gap(&mut self, gap: &Unknown, place: &Place) -> Result<(), Error> {
        let spoiled = self.current.open_gap(gap);
        self.spend(spoiled, place)
    }
}

/// Adds an entry to a dictionary as the input mode says. Returns the number of old entries that
/// became unknown, which counts towards the limit on an expansion.
pub(super) fn store(
    dictionary: &mut Dictionary,
    mut entry: Entry,
    mode: InputMode,
    mut doubt: Option<Unknown>,
) -> Result<usize, Error> {
    match (dictionary.stated(entry.keyword.as_str()), mode) {
        (Some(_), InputMode::Protect) => return Ok(0),
        (Some(_), InputMode::Error) if doubt.is_none() => {
            let keyword = quoted(entry.keyword.as_str().as_bytes());
            let message =
                format!("{keyword} is given twice, which `#inputMode error` forbids; remove one");
            return Err(entry.place.error(ErrorKind::Malformed, message));
        }
        (None, InputMode::Protect) => doubt = doubt.or_else(|| dictionary.gap.clone()),
        _ => {}
    }
    if let Some(doubt) = doubt {
        entry.value = Value::Unknown(doubt);
    }
    if mode == InputMode::Merge {
        return Ok(dictionary.merge(entry));
    }
    dictionary.set(entry);
    Ok(0)
}
