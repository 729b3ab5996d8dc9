//! Expands the macros and directives within a value.

use std::sync::Arc;

use super::eval::evaluate;
use super::place::{Stop, Unknown, deferred};
use super::reader::Reader;
use super::token::Lexer;
use super::{Kind, Place, Token};
use crate::error::{Error, ErrorKind, quoted};
use crate::source::Source;

pub(super) fn not_evaluated(directive: &str, place: &Place) -> Unknown {
    let remedy = match directive {
        "#calc" => "write the number or `#eval{ … }` in its place, or expand",
        _ => "write its result in its place, or expand",
    };
    let message = format!(
        "{} is needed but only OpenFOAM can evaluate it; {remedy} the file with `foamDictionary -expand`",
        quoted(directive.as_bytes())
    );
    place.unknown(ErrorKind::Unsupported, message)
}

impl Reader<'_> {
    /// Reads and expands tokens up to a semicolon, an unmatched closing bracket, or the end of the
    /// input. Returns the tokens, or the reason why they are unknown, and the offset after the last
    /// one.
    pub fn value(
        &mut self,
        lexer: &mut Lexer,
    ) -> Result<(Result<Vec<Token>, Unknown>, usize), Error> {
        let (mut tokens, mut unknown) = (Vec::new(), None);
        let (mut depth, mut end) = (0, lexer.scanner.offset);
        while let Some(next) = lexer.scanner.peek()
            && (depth > 0 || !b";)]}".contains(&next))
        {
            let token = lexer.require("a value")?;
            self.spend(token.weight(), &token.place)?;
            depth += token.nesting();
            if let Err(reason) = deferred(self.expand_token(token, lexer, &mut tokens))? {
                unknown.get_or_insert(reason);
            }
            end = lexer.scanner.offset;
        }
        if depth > 0 {
            return Err(lexer.unexpected("a closing bracket"));
        }
        Ok((unknown.map_or(Ok(tokens), Err), end))
    }

    fn expand_token(
        &mut self,
        token: Token,
        lexer: &mut Lexer,
        out: &mut Vec<Token>,
    ) -> Result<(), Stop> {
        let place = &token.place;
        match token.word().unwrap_or_default() {
            word if word.starts_with("${{") && word.ends_with("}}") => {
                out.extend(self.evaluate(&word[3..word.len() - 2], place)?);
            }
            word if word.starts_with('$') && word.len() > 1 => {
                out.extend(self.macro_tokens(word, place)?)
            }
            "#eval" => {
                if lexer.scanner.peek().is_some_and(|next| next.is_ascii_digit()) {
                    return Err(not_evaluated("#eval of a field", place).into());
                }
                out.extend(self.evaluate(&lexer.argument_text()?, place)?);
            }
            "#word" => out.extend(self.word(lexer, place)?),
            "#message" => _ = lexer.argument_text()?,
            "#neg" => out.push(Token { kind: Kind::Word("-".into()), ..token }),
            word if word.starts_with('#') && word.len() > 1 => {
                if !Self::is_include(word) {
                    return Err(not_evaluated(word, place).into());
                }
                if let Some(file) = self.open_include(word, place, lexer)? {
                    let mut lexer = Lexer::new(&file);
                    lexer.header()?;
                    out.extend(self.deeper(place, |reader| reader.value(&mut lexer))?.0?);
                    if lexer.scanner.peek().is_some_and(|next| next != b';') {
                        return Err(lexer.unexpected("`;`").into());
                    }
                }
            }
            _ => out.push(token),
        }
        Ok(())
    }

    pub fn evaluate(&mut self, expression: &str, place: &Place) -> Result<Vec<Token>, Stop> {
        let expression = self.interpolate(expression, place, false)?;
        let kinds = evaluate(&expression).map_err(|cause| {
            let message = format!(
                "cannot evaluate {}: {cause}; write the result in its place",
                quoted(expression.trim().as_bytes())
            );
            place.unknown(ErrorKind::Unsupported, message)
        })?;
        Ok(kinds.into_iter().map(|kind| Token { kind, place: place.clone() }).collect())
    }

    /// Reads the argument of `#word`, and drops the characters that a word cannot contain.
    pub fn word(&mut self, lexer: &mut Lexer, place: &Place) -> Result<Option<Token>, Stop> {
        let mut text = self.interpolate(&lexer.argument_text()?, place, false)?;
        text.retain(|sign| !sign.is_whitespace() && !"\"'/;{}".contains(sign));
        Ok((!text.is_empty())
            .then(|| Token { kind: Kind::Word(text.into()), place: place.clone() }))
    }

    /// Splits into tokens a text that is in no file, such as an environment variable.
    pub fn text_tokens(&self, text: String, place: &Place) -> Result<Vec<Token>, Stop> {
        let file =
            Arc::new(Source { path: place.file.path.clone(), bytes: text.into(), gzipped: false });
        let mut lexer = Lexer::new(&file);
        let unclosed = |_| {
            let name = quoted(place.bytes());
            let message =
                format!("{name} expands to an unclosed string or bracket; correct the variable");
            place.unknown(ErrorKind::Malformed, message)
        };
        let mut tokens = Vec::new();
        while let Some(mut token) = lexer.next().map_err(unclosed)? {
            self.spend(token.weight(), place)?;
            // A list is parsed later from its place, so its place must stay in the text.
            if !token.is_list() {
                token.place = place.clone();
            }
            tokens.push(token);
        }
        Ok(tokens)
    }
}
