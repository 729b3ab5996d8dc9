//! Reads numbers, names, lists and dictionaries from an entry's value.

use super::reader::{DEEPEST_NESTING, too_deep};
use super::tree::Value;
use super::{Dictionary, Entry, Kind, Name, Place, Token};
use crate::error::{Error, ErrorKind, quoted};
use crate::foam::syntax::Scanner;

#[derive(Clone)]
pub(crate) struct Tokens<'a> {
    pub(super) entry: &'a Entry,
    /// The tokens that have not been taken yet.
    pub rest: &'a [Token],
}

impl<'a> Tokens<'a> {
    /// The place of the next token or, if none is left, of the entry's keyword.
    pub fn place(&self) -> &'a Place {
        self.rest.first().map_or(&self.entry.place, |token| &token.place)
    }

    pub fn unexpected(&self, expected: &str) -> Error {
        let found = self.rest.first().map(|token| quoted(token.text().as_bytes()));
        let message = format!(
            "expected {expected} in {} but found {}; correct the entry",
            self.entry.quoted_keyword(),
            found.as_deref().unwrap_or("its end"),
        );
        self.place().error(ErrorKind::Malformed, message)
    }

    fn take<T>(&mut self, read: impl FnOnce(&'a Token) -> Option<T>) -> Option<T> {
        let (first, rest) = self.rest.split_first()?;
        read(first).inspect(|_| self.rest = rest)
    }

    pub fn is_at(&self, mark: u8) -> bool {
        self.rest.first().is_some_and(|token| token.is_mark(mark))
    }

    pub fn is_at_list(&self) -> bool {
        self.rest.first().is_some_and(Token::is_list)
    }

    pub fn accept(&mut self, mark: u8) -> bool {
        self.take(|token| token.is_mark(mark).then_some(())).is_some()
    }

    pub fn accept_word(&mut self, word: &str) -> bool {
        self.take(|token| token.word().filter(|found| *found == word)).is_some()
    }

    pub fn expect(&mut self, mark: u8) -> Result<(), Error> {
        if self.accept(mark) {
            Ok(())
        } else {
            Err(self.unexpected(&format!("`{}`", mark as char)))
        }
    }

    pub fn expect_end(&self) -> Result<(), Error> {
        if self.rest.is_empty() { Ok(()) } else { Err(self.unexpected("`;`")) }
    }

    /// Reads a word or a string.
    pub fn text(&mut self) -> Result<&'a str, Error> {
        let text = self.take(|token| match &token.kind {
            Kind::Word(text) | Kind::String(text) => Some(&**text),
            _ => None,
        });
        text.ok_or_else(|| self.unexpected("a name"))
    }

    /// Reads a word as a literal name, or a string as a regular expression.
    pub fn name(&mut self) -> Result<Name, Error> {
        let place = self.place();
        let is_string = matches!(self.rest, [Token { kind: Kind::String(_), .. }, ..]);
        let text = self.text()?;
        let name = if is_string { Name::pattern(text) } else { Ok(Name::literal(text)) };
        name.map_err(|message| place.error(ErrorKind::Malformed, message))
    }

    /// Reads a finite number.
    pub fn number(&mut self) -> Result<f64, Error> {
        let sign = if self.accept_word("-") { -1.0 } else { 1.0 };
        Ok(sign * self.take(Token::number).ok_or_else(|| self.unexpected("a number"))?)
    }

    pub fn vector(&mut self) -> Result<[f64; 3], Error> {
        self.expect(b'(')?;
        let vector = [self.number()?, self.number()?, self.number()?];
        self.expect(b')')?;
        Ok(vector)
    }

    pub fn switch(&mut self) -> Result<bool, Error> {
        self.take(truth).ok_or_else(|| self.unexpected("`true` or `false`"))
    }

    /// Takes a list of numbers that was left unparsed. Returns the type of its elements, or an
    /// empty string, and a scanner at its count. The scanner's faults belong to the file that
    /// [`Self::place`] gave before the call.
    pub fn list(&mut self) -> Result<(&'static str, Scanner<'a>), Error> {
        let Some((Token { kind: Kind::List { element, encoding }, place }, rest)) =
            self.rest.split_first()
        else {
            return Err(self.unexpected("a list of numbers"));
        };
        self.rest = rest;
        let (bytes, offset) = (&place.file.bytes, place.range.start);
        Ok((element, Scanner { bytes, offset, encoding: *encoding }))
    }

    /// Reads the items of a list such as `(a b)` or `2(a b)`.
    pub fn items<T>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Result<T, Error>,
    ) -> Result<Vec<T>, Error> {
        self.take(|token| token.word().filter(|word| word.starts_with("List<")));
        let place = self.place();
        let count = self.take(Token::number);
        self.expect(b'(')?;
        let mut items = Vec::new();
        while !self.accept(b')') {
            items.push(item(self)?);
        }
        let found = items.len();
        if let Some(count) = count
            && count != found as f64
        {
            let message =
                format!("this list announces {count} items but has {found}; correct the count");
            return Err(place.error(ErrorKind::Malformed, message));
        }
        Ok(items)
    }

    /// Groups the tokens of a `{ … }` within a value, such as an item of `regions`, into entries.
    /// As in OpenFOAM, their macros and directives were expanded with the whole value. Errors about
    /// the dictionary point to `place`.
    pub fn dictionary(&mut self, place: &Place) -> Result<Dictionary, Error> {
        self.nested_dictionary(place, 0)
    }

    fn nested_dictionary(&mut self, place: &Place, depth: usize) -> Result<Dictionary, Error> {
        if depth > DEEPEST_NESTING {
            return Err(too_deep(place));
        }
        self.expect(b'{')?;
        let mut dictionary = Dictionary::new(place.clone());
        while !self.accept(b'}') {
            if self.accept(b';') {
                continue;
            }
            let place = self.place().clone();
            let keyword = self.name()?;
            let value_place = self.place().clone();
            let value = if self.is_at(b'{') {
                Value::Dictionary(Box::new(self.nested_dictionary(&place, depth + 1)?))
            } else {
                let mut open = 0;
                let end = self.rest.iter().position(|token| {
                    open += token.nesting();
                    open < 0 || (open == 0 && token.is_mark(b';'))
                });
                let (value, rest) = self.rest.split_at(end.unwrap_or(self.rest.len()));
                self.rest = rest;
                self.expect(b';')?;
                Value::Tokens(value.to_vec())
            };
            dictionary.merge(Entry { keyword, place, value_place, value });
        }
        Ok(dictionary)
    }
}

/// Interprets a token as an OpenFOAM switch, such as `yes` or `off`.
pub(super) fn truth(token: &Token) -> Option<bool> {
    match (&token.kind, &*token.text()) {
        (Kind::Number(number), _) => Some(number.abs() > 0.5),
        (_, "true" | "on" | "yes" | "any" | "y" | "t") => Some(true),
        (_, "false" | "off" | "no" | "none" | "n" | "f") => Some(false),
        _ => None,
    }
}
