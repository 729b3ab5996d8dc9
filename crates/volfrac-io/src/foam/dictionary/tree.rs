//! Entries and dictionaries after expansion.

use rustc_hash::FxHashMap;

use super::place::Unknown;
use super::{Name, Place, Token, Tokens};
use crate::error::{Error, ErrorKind, quoted};

#[derive(Clone)]
pub(crate) struct Entry {
    pub keyword: Name,
    pub place: Place,
    pub value_place: Place,
    pub(super) value: Value,
}

#[derive(Clone)]
pub(super) enum Value {
    Tokens(Vec<Token>),
    Dictionary(Box<Dictionary>),
    Unknown(Unknown),
}

#[derive(Clone)]
pub(crate) struct Dictionary {
    /// The place of the dictionary's keyword, or the start of its file.
    pub place: Place,
    entries: Vec<Entry>,
    index: FxHashMap<Box<str>, usize>,
    /// The indices of the entries whose keywords are regular expressions, in the order of their
    /// definition.
    patterns: Vec<usize>,
    /// Set if the dictionary may have entries that could not be read, such as those of a missing
    /// include.
    pub(super) gap: Option<Unknown>,
}

impl Entry {
    pub fn is_dictionary(&self) -> bool {
        matches!(self.value, Value::Dictionary(_))
    }

    pub fn dictionary(&self) -> Result<&Dictionary, Error> {
        match &self.value {
            Value::Dictionary(dictionary) => Ok(dictionary),
            Value::Tokens(_) => Err(self.misshapen("a dictionary in braces")),
            Value::Unknown(unknown) => Err(unknown.error()),
        }
    }

    pub fn tokens(&self) -> Result<Tokens<'_>, Error> {
        match &self.value {
            Value::Tokens(tokens) => Ok(Tokens { entry: self, rest: tokens }),
            Value::Dictionary(_) => Err(self.misshapen("a value without braces")),
            Value::Unknown(unknown) => Err(unknown.error()),
        }
    }

    /// Returns the value if it is a known dictionary. Unlike [`Self::dictionary`], it never pays
    /// for finding an error's line.
    pub fn known_dictionary(&self) -> Option<&Dictionary> {
        if let Value::Dictionary(dictionary) = &self.value { Some(dictionary) } else { None }
    }

    /// Returns the value's tokens if they are known. Unlike [`Self::tokens`], it never pays for
    /// finding an error's line.
    pub fn known_tokens(&self) -> Option<Tokens<'_>> {
        let Value::Tokens(tokens) = &self.value else { return None };
        Some(Tokens { entry: self, rest: tokens })
    }

    /// The value's token, if the value is known and has exactly one.
    pub fn only_token(&self) -> Option<&Token> {
        if let [token] = self.known_tokens()?.rest { Some(token) } else { None }
    }

    /// Reads the value with `read`, and fails if any tokens are left over.
    pub fn whole<'a, T>(
        &'a self,
        read: impl FnOnce(&mut Tokens<'a>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let mut tokens = self.tokens()?;
        let value = read(&mut tokens)?;
        tokens.expect_end()?;
        Ok(value)
    }

    /// Reads a value that is one word or one string.
    pub fn text(&self) -> Result<&str, Error> {
        self.whole(Tokens::text)
    }

    pub fn number(&self) -> Result<f64, Error> {
        self.whole(Tokens::number)
    }

    pub fn vector(&self) -> Result<[f64; 3], Error> {
        self.whole(Tokens::vector)
    }

    pub fn switch(&self) -> Result<bool, Error> {
        self.whole(Tokens::switch)
    }

    pub fn quoted_keyword(&self) -> String {
        quoted(self.keyword.as_str().as_bytes())
    }

    /// Makes the error for a value that is well formed but cannot be used. `fault` completes a
    /// sentence that starts with the keyword.
    pub fn invalid(&self, fault: &str) -> Error {
        let message = format!("{} {fault}; correct it", self.quoted_keyword());
        self.place.error(ErrorKind::Invalid, message)
    }

    fn misshapen(&self, expected: &str) -> Error {
        let message = format!("{} must be {expected}; correct it", self.quoted_keyword());
        self.place.error(ErrorKind::Malformed, message)
    }

    /// Returns the entry's share of the limit on an expansion, and the depth of its nested
    /// dictionaries.
    pub(super) fn size(&self) -> (usize, usize) {
        let (weight, depth) = match &self.value {
            Value::Tokens(tokens) => (tokens.iter().map(Token::weight).sum(), 0),
            Value::Dictionary(dictionary) => dictionary.size(),
            Value::Unknown(_) => (0, 0),
        };
        (4 + self.keyword.weight() + weight, depth + usize::from(self.is_dictionary()))
    }

    /// Notes that the entry may have merged with an unknown one before it.
    fn inherit_gap(&mut self, gap: &Unknown) {
        if let Value::Dictionary(dictionary) = &mut self.value {
            dictionary.gap.get_or_insert_with(|| gap.clone());
            dictionary.entries.iter_mut().for_each(|entry| entry.inherit_gap(gap));
        }
    }
}

impl Dictionary {
    pub(super) fn new(place: Place) -> Self {
        let index = FxHashMap::default();
        Self { place, entries: Vec::new(), index, patterns: Vec::new(), gap: None }
    }

    /// The entry of this name, or else the last pattern that matches it.
    pub fn get(&self, keyword: &str) -> Result<Option<&Entry>, Error> {
        self.find(keyword, true).map_err(|unknown| unknown.error())
    }

    /// Finds the entry with exactly this keyword, and ignores regular expressions.
    pub fn literal(&self, keyword: &str) -> Result<Option<&Entry>, Error> {
        self.find(keyword, false).map_err(|unknown| unknown.error())
    }

    pub fn require(&self, keyword: &str) -> Result<&Entry, Error> {
        self.get(keyword)?.ok_or_else(|| {
            let message = format!("the entry {} is missing; add it", quoted(keyword.as_bytes()));
            self.place.error(ErrorKind::Malformed, message)
        })
    }

    /// All entries, in the order in which their keywords first appear.
    pub fn entries(&self) -> Result<&[Entry], Error> {
        self.gap.as_ref().map_or(Ok(&self.entries), |gap| Err(gap.error()))
    }

    pub fn has_gap(&self) -> bool {
        self.gap.is_some()
    }

    /// The entries that could be read. Unlike [`Self::entries`], it does not fail if there may be
    /// more.
    pub fn stated_entries(&self) -> &[Entry] {
        &self.entries
    }

    /// Finds the entry with exactly this keyword among those that could be read, even if the
    /// dictionary has a gap.
    pub fn stated(&self, keyword: &str) -> Option<&Entry> {
        self.index.get(keyword).map(|&at| &self.entries[at])
    }

    pub(super) fn stated_mut(&mut self, keyword: &str) -> Option<&mut Entry> {
        self.index.get(keyword).map(|&at| &mut self.entries[at])
    }

    pub(super) fn find(&self, keyword: &str, by_pattern: bool) -> Result<Option<&Entry>, Unknown> {
        match (self.stated(keyword), &self.gap) {
            (None, Some(gap)) => Err(gap.clone()),
            (None, None) if by_pattern => {
                let mut patterns = self.patterns.iter().rev().map(|&at| &self.entries[at]);
                Ok(patterns.find(|entry| entry.keyword.matches(keyword)))
            }
            (found, _) => Ok(found),
        }
    }

    /// The number of regular expressions that a search by pattern may have to try.
    pub(super) fn pattern_count(&self) -> usize {
        self.patterns.len()
    }

    pub(super) fn size(&self) -> (usize, usize) {
        let sizes = self.entries.iter().map(Entry::size);
        sizes.fold((0, 0), |(weight, depth), size| (weight + size.0, depth.max(size.1)))
    }

    /// Adds the entry, and replaces any entry with the same keyword.
    pub(super) fn set(&mut self, entry: Entry) {
        let next = self.entries.len();
        let at = *self.index.entry(entry.keyword.as_str().into()).or_insert(next);
        // A repeated regular expression is tried first again, unless both its values are
        // dictionaries.
        let is_ranked = |old: &Entry| old.is_dictionary() && old.keyword.is_pattern();
        let keeps_rank = entry.is_dictionary() && self.entries.get(at).is_some_and(is_ranked);
        if entry.keyword.is_pattern() && !keeps_rank {
            self.patterns.push(at);
        }
        match self.entries.get_mut(at) {
            Some(old) => *old = entry,
            None => self.entries.push(entry),
        }
    }

    /// Adds the entry as [`Self::set`] does, except that two dictionaries merge. Returns how many
    /// old entries became unknown.
    pub(super) fn merge(&mut self, mut entry: Entry) -> usize {
        let gap = self.gap.clone();
        match self.stated_mut(entry.keyword.as_str()) {
            Some(Entry { value: Value::Dictionary(old), place, value_place, .. }) => {
                if let Value::Dictionary(new) = entry.value {
                    (*place, *value_place) = (entry.place, entry.value_place);
                    let spoiled = new.gap.as_ref().map_or(0, |gap| old.open_gap(gap));
                    let merged = new.entries.into_iter().map(|entry| old.merge(entry));
                    return spoiled + merged.sum::<usize>();
                }
            }
            Some(Entry { value: Value::Unknown(unknown), .. }) => entry.inherit_gap(unknown),
            Some(_) => {}
            None => gap.iter().for_each(|gap| entry.inherit_gap(gap)),
        }
        self.set(entry);
        0
    }

    /// Records that unreadable entries follow, which makes all entries so far unknown. Returns the
    /// number of those entries.
    pub(super) fn open_gap(&mut self, gap: &Unknown) -> usize {
        self.entries.iter_mut().for_each(|entry| entry.value = Value::Unknown(gap.clone()));
        self.gap = Some(gap.clone());
        self.entries.len()
    }

    /// Removes the entries that match `name`. Within a condition that could not be evaluated, it
    /// makes them unknown instead.
    pub(super) fn remove(&mut self, name: &Name, doubt: Option<&Unknown>) {
        let is_named = |entry: &Entry| name.matches(entry.keyword.as_str());
        if let Some(doubt) = doubt {
            let named = self.entries.iter_mut().filter(|entry| is_named(entry));
            return named.for_each(|entry| entry.value = Value::Unknown(doubt.clone()));
        }
        let mut kept = 0;
        let new_place = |entry| (!is_named(entry)).then(|| (kept, kept += 1).0);
        let moved: Vec<Option<usize>> = self.entries.iter().map(new_place).collect();
        let relocate = |at: &mut usize| moved[*at].map(|to| *at = to).is_some();
        self.index.retain(|_, at| relocate(at));
        self.patterns.retain_mut(relocate);
        let mut fates = moved.iter();
        self.entries.retain(|_| fates.next().is_some_and(Option::is_some));
    }
}
