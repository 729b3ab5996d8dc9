//! The directives that stand in place of an entry.

use super::place::{Stop, deferred};
use super::reader::{Reader, store};
use super::token::Lexer;
use super::tree::Value;
use super::value::not_evaluated;
use super::{Entry, InputMode, Name, Place};
use crate::error::Error;

impl Reader<'_> {
    pub fn directive(&mut self, word: &str, place: &Place, lexer: &mut Lexer) -> Result<(), Error> {
        deferred(self.follow(word, place, lexer))?.or_else(|unknown| self.open_gap(&unknown, place))
    }

    fn follow(&mut self, word: &str, place: &Place, lexer: &mut Lexer) -> Result<(), Stop> {
        match word {
            _ if Self::is_include(word) => {
                if let Some(file) = self.open_include(word, place, lexer)? {
                    self.deeper(place, |reader| reader.file_entries(&file))?;
                }
            }
            "#inputMode" => {
                self.mode = match &*lexer.require("an input mode")?.text() {
                    "overwrite" => InputMode::Overwrite,
                    "protect" | "warn" => InputMode::Protect,
                    "error" => InputMode::Error,
                    // OpenFOAM takes any other word to mean `merge` too.
                    _ => InputMode::Merge,
                };
                if let Some(doubt) = &self.doubt {
                    return Err(doubt.error().into());
                }
            }
            "#merge" => self.entry_in_mode(InputMode::Merge, lexer)?,
            "#overwrite" => self.entry_in_mode(InputMode::Overwrite, lexer)?,
            "#default" | "#warn" => self.entry_in_mode(InputMode::Protect, lexer)?,
            "#error" => self.entry_in_mode(InputMode::Error, lexer)?,
            "#remove" => self.remove(lexer)?,
            "#word" => {
                if let Some(token) = deferred(self.word(lexer, place))?.transpose() {
                    let keyword = token.map(|token| Name::literal(token.text()));
                    self.define(keyword, place.clone(), lexer, self.mode)?;
                }
            }
            "#includeFunc" | "#includeModel" | "#includeConstraint" => {
                self.template(word, place, lexer)?
            }
            "#message" | "#inputSyntax" | "#calcInclude" | "#codeInclude" => lexer.skip_group()?,
            "#codeBlock" | "#endCodeBlock" => {}
            _ => {
                // The arguments of a directive that we do not know are taken to end with its line.
                let is_argument = |lexer: &mut Lexer| {
                    let before = lexer.scanner.offset;
                    let next = lexer.scanner.peek();
                    let is_on_line =
                        !lexer.scanner.bytes[before..lexer.scanner.offset].contains(&b'\n');
                    next.is_some_and(|next| next == b'{' || (is_on_line && !b";}".contains(&next)))
                };
                while is_argument(lexer) {
                    lexer.skip_group()?;
                }
                return Err(not_evaluated(word, place).into());
            }
        }
        Ok(())
    }

    fn entry_in_mode(&mut self, mode: InputMode, lexer: &mut Lexer) -> Result<(), Error> {
        let first = lexer.require("a keyword")?;
        self.deeper(&first.place.clone(), |reader| reader.entry(first, lexer, mode))
    }

    /// `#includeFunc name(arguments)` adds one dictionary, from a template that no reader here needs.
    fn template(&mut self, word: &str, place: &Place, lexer: &mut Lexer) -> Result<(), Error> {
        let keyword = Name::literal(lexer.require("a function's name")?.text());
        if lexer.scanner.peek() == Some(b'(') {
            lexer.skip_group()?;
        }
        let value = Value::Unknown(not_evaluated(word, place));
        let entry = Entry { keyword, place: place.clone(), value_place: place.clone(), value };
        store(&mut self.current, entry, InputMode::Merge, None).map(drop)
    }

    fn remove(&mut self, lexer: &mut Lexer) -> Result<(), Stop> {
        let mut tokens = Vec::new();
        if lexer.scanner.accept(b'(') {
            while !lexer.scanner.accept(b')') {
                let token = lexer.require("`)`")?;
                self.spend(token.weight(), &token.place)?;
                tokens.push(token);
            }
        } else {
            tokens.push(lexer.require("a keyword to remove")?);
        }
        for token in tokens {
            let (name, doubt) = (self.name(&token)?, self.doubt.clone());
            let (holder, name) = match name.as_str().rsplit_once('/') {
                Some((_, last)) => {
                    (self.holder(name.as_str(), &token.place, false)?, Name::literal(last))
                }
                None => (Some(&mut self.current), name),
            };
            let Some(holder) = holder else { continue };
            let cost = |entry: &Entry| {
                1 + if name.is_pattern() { entry.keyword.as_str().len() } else { 0 }
            };
            let work =
                holder.stated_entries().iter().map(cost).sum::<usize>() + holder.pattern_count();
            holder.remove(&name, doubt.as_ref());
            self.spend(work, &token.place)?;
        }
        Ok(())
    }
}
