//! `$name` as a value, as a keyword, in place of entries, and within a string.

use super::place::{Stop, Unknown};
use super::reader::{DEEPEST_NESTING, Reader, store, too_deep};
use super::tree::Value;
use super::{Dictionary, Entry, InputMode, Kind, Name, Place, Token};
use crate::error::{ErrorKind, quoted};

fn undefined(name: &str, place: &Place) -> Unknown {
    let message = format!(
        "{} is defined neither before this line nor in the environment; define it",
        quoted(format!("${name}").as_bytes())
    );
    place.unknown(ErrorKind::Invalid, message)
}

/// Splits `name:-default` or `name:+alternative` into the name and its replacement. The flag is
/// true if the replacement applies to a variable that is set, and false if to one that is not.
fn alternative(text: &str) -> (&str, Option<(bool, &str)>) {
    match text.as_bytes().windows(2).position(|pair| matches!(pair, b":-" | b":+")) {
        Some(at) => (&text[..at], Some((text[at..].starts_with(":+"), &text[at + 2..]))),
        None => (text, None),
    }
}

/// The length of `{…}` or `[…]` at the start of `text`, with those nested in it.
fn bracketed_length(text: &str, open: u8, close: u8) -> Option<usize> {
    let mut depth = 0;
    let last = text.bytes().position(|byte| {
        depth += isize::from(byte == open) - isize::from(byte == close);
        depth == 0
    });
    last.map(|at| at + 1)
}

impl Reader<'_> {
    /// Returns the name that follows the `$`. If it is in braces, the macros within it are
    /// expanded.
    fn macro_name(&mut self, word: &str, place: &Place) -> Result<String, Stop> {
        match word.strip_prefix("${").and_then(|rest| rest.strip_suffix('}')) {
            Some(inside) => Ok(self.interpolate(inside, place, true)?.trim().to_owned()),
            None => Ok(word[1..].to_owned()),
        }
    }

    /// Looks up an environment variable. In `controlDict`, the name of the running program is taken
    /// from the entry `application`.
    fn variable(&self, name: &str, place: &Place) -> Result<Option<String>, Unknown> {
        let top = self.parents.first().unwrap_or(&self.current);
        if let "FOAM_EXECUTABLE" | "FOAM_APPLICATION" = name
            && let Some(program) = top.stated("application").and_then(Entry::only_token)
        {
            return Ok(Some(program.text().into_owned()));
        }
        self.surroundings.variable(name, place)
    }

    /// Returns the tokens of the entry `name`, or else of the environment variable of that name.
    fn variable_tokens(&self, name: &str, place: &Place) -> Result<Option<Vec<Token>>, Stop> {
        let Some(entry) = self.lookup(name, false, place)? else {
            let text = self.variable(name, place)?;
            return text.map(|text| self.text_tokens(text, place)).transpose();
        };
        self.spend(entry.size().0, place)?;
        let mut tokens = Vec::new();
        flatten(&entry.value, &mut tokens)?;
        Ok(Some(tokens))
    }

    pub fn macro_tokens(&mut self, word: &str, place: &Place) -> Result<Vec<Token>, Stop> {
        let text = self.macro_name(word, place)?;
        let (name, alternative) = alternative(&text);
        let tokens = self.variable_tokens(name, place)?;
        let is_set = tokens.as_ref().is_some_and(|tokens| !tokens.is_empty());
        match alternative {
            Some((if_set, text)) if if_set == is_set => self.text_tokens(text.to_owned(), place),
            _ => Ok(tokens.ok_or_else(|| undefined(name, place))?),
        }
    }

    /// Expands an argument of `#ifeq`. A macro becomes the first token of its entry, or else a
    /// string, which may be empty.
    pub fn compared_token(&mut self, token: Token) -> Result<Token, Stop> {
        let word = token.text();
        if !word.starts_with('$') {
            return Ok(token);
        }
        match self.lookup(&word[1..], true, &token.place)?.map(|entry| &entry.value) {
            Some(Value::Tokens(tokens)) if !tokens.is_empty() => Ok(tokens[0].clone()),
            Some(Value::Unknown(unknown)) => Err(unknown.clone().into()),
            _ => {
                let text = self.interpolate(&word, &token.place, true)?;
                Ok(Token { kind: Kind::String(text.into()), ..token })
            }
        }
    }

    /// Expands the keyword of `$name { … }`.
    pub fn macro_keyword(&mut self, word: &str, place: &Place) -> Result<Name, Stop> {
        match self.macro_tokens(word, place)?.first() {
            Some(token) => self.name(token),
            None => Err(undefined(&word[1..], place).into()),
        }
    }

    /// `$name;` copies the entries of that dictionary into the current one.
    pub fn copy_entries(&mut self, word: &str, place: &Place, mode: InputMode) -> Result<(), Stop> {
        let name = self.macro_name(word, place)?;
        let original = match self.lookup(&name, true, place)?.map(|entry| &entry.value) {
            Some(Value::Dictionary(original)) => original,
            Some(Value::Unknown(unknown)) => return Err(unknown.clone().into()),
            // OpenFOAM.org reads `file!name` from another file.
            None if name.trim_start_matches('!').contains('!') => {
                return Err(undefined(&name, place).into());
            }
            // OpenFOAM also ignores an undefined macro in place of entries.
            None => return Ok(()),
            Some(Value::Tokens(_)) => {
                let message = format!(
                    "{} stands in place of entries but is no dictionary; put a keyword before it",
                    quoted(word.as_bytes())
                );
                return Err(place.unknown(ErrorKind::Malformed, message).into());
            }
        };
        let (weight, depth) = original.size();
        self.spend(weight, place)?;
        if depth + self.parents.len() > DEEPEST_NESTING {
            return Err(too_deep(place).into());
        }
        let (entries, gap) = (original.stated_entries().to_vec(), original.gap.clone());
        if let Some(gap) = gap {
            self.open_gap(&gap, place)?;
        }
        let mode = match mode {
            InputMode::Merge | InputMode::Overwrite => InputMode::Merge,
            InputMode::Protect | InputMode::Error => InputMode::Protect,
        };
        for entry in entries {
            let work = store(&mut self.current, entry, mode, self.doubt.clone())?;
            self.spend(work, place)?;
        }
        Ok(())
    }

    /// Replaces the macros in a string. Unless `may_be_unset`, each must have a value.
    pub fn interpolate(
        &mut self,
        text: &str,
        place: &Place,
        may_be_unset: bool,
    ) -> Result<String, Stop> {
        self.spend(1 + text.len() / 8, place)?;
        let (mut done, mut rest) = (String::new(), text);
        while let Some((before, after)) = rest.split_once('$') {
            done.push_str(before);
            let is_in_name = |byte: &u8| byte.is_ascii_alphanumeric() || b"._:".contains(byte);
            let length = match after.as_bytes().first() {
                _ if before.ends_with('\\') => Some(0),
                Some(b'{') => bracketed_length(after, b'{', b'}'),
                Some(b'[') => bracketed_length(after, b'[', b']'),
                _ => Some(after.bytes().take_while(is_in_name).count()),
            };
            let Some(length) = length else {
                let message =
                    format!("a macro in {} is never closed; correct it", quoted(text.as_bytes()));
                return Err(place.unknown(ErrorKind::Malformed, message).into());
            };
            let reference;
            (reference, rest) = after.split_at(length);
            done += &self
                .deeper(place, |reader| reader.reference_text(reference, place, may_be_unset))?;
        }
        Ok(done + rest)
    }

    /// Expands one macro within a string. `reference` is what follows the `$`: `name`, `{name}`,
    /// `{{expression}}` or `[(type) name]`.
    fn reference_text(
        &mut self,
        reference: &str,
        place: &Place,
        may_be_unset: bool,
    ) -> Result<String, Stop> {
        let inside = |open, close| reference.strip_prefix(open)?.strip_suffix(close);
        if reference.is_empty() {
            return Ok("$".to_owned());
        } else if let Some(expression) = inside("{{", "}}") {
            return Ok(joined(&self.evaluate(expression, place)?, " "));
        } else if let Some(cast) = inside("[", "]").map(str::trim) {
            let vector = cast.strip_prefix("(vector)").or_else(|| cast.strip_prefix("(point)"));
            let name = vector.or_else(|| cast.strip_prefix("(scalar)")).unwrap_or(cast);
            return Ok(match &self.macro_tokens(&format!("${}", name.trim()), place)?[..] {
                [_, components @ .., _] if vector.is_some() => {
                    format!("vector({})", joined(components, ","))
                }
                tokens => joined(tokens, " "),
            });
        }
        let text = self.macro_name(&format!("${reference}"), place)?;
        let (name, alternative) = alternative(&text);
        let value = match self.lookup(name, false, place)? {
            Some(_) => joined(&self.variable_tokens(name, place)?.unwrap_or_default(), " "),
            None => self.variable(name, place)?.unwrap_or_default(),
        };
        self.spend(value.len() / 8, place)?;
        match alternative {
            Some((if_set, text)) if if_set != value.is_empty() => Ok(text.to_owned()),
            _ if value.is_empty() && !may_be_unset => Err(undefined(name, place).into()),
            _ => Ok(value),
        }
    }
}

fn joined(tokens: &[Token], separator: &str) -> String {
    tokens.iter().map(Token::text).collect::<Vec<_>>().join(separator)
}

/// Appends a value's tokens to `out`. A dictionary is spelled out as its entries, without the outer
/// braces.
fn flatten(value: &Value, out: &mut Vec<Token>) -> Result<(), Unknown> {
    let dictionary: &Dictionary = match value {
        Value::Tokens(tokens) => {
            out.extend_from_slice(tokens);
            return Ok(());
        }
        Value::Unknown(unknown) => return Err(unknown.clone()),
        Value::Dictionary(dictionary) => dictionary,
    };
    for entry in dictionary.stated_entries() {
        let token = |kind| Token { kind, place: entry.place.clone() };
        let kind = if entry.keyword.is_pattern() { Kind::String } else { Kind::Word };
        out.push(token(kind(entry.keyword.as_str().into())));
        out.extend(entry.is_dictionary().then(|| token(Kind::Mark(b'{'))));
        flatten(&entry.value, out)?;
        out.push(token(Kind::Mark(if entry.is_dictionary() { b'}' } else { b';' })));
    }
    dictionary.gap.clone().map_or(Ok(()), Err)
}
