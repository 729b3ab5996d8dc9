//! `#if`, `#ifeq`, `#elif`, `#else` and `#endif`.

use super::place::{Stop, Unknown, deferred};
use super::reader::Reader;
use super::token::Lexer;
use super::tokens::truth;
use super::{Kind, Place, Token};
use crate::error::{Error, ErrorKind};

/// A condition whose `#endif` is still to come.
pub(super) struct Open {
    place: Place,
    /// Whether the condition could be evaluated. If not, all its remaining branches are read, and
    /// their entries are marked as unknown.
    is_decided: bool,
    outer_doubt: Option<Unknown>,
}

pub(super) fn expect_closed(conditions: &[Open]) -> Result<(), Error> {
    conditions.last().map_or(Ok(()), |open| Err(unclosed(&open.place)))
}

fn unclosed(place: &Place) -> Error {
    place.error(ErrorKind::Malformed, "this condition is never closed; add its `#endif`")
}

/// Skips a branch of the condition at `place`, and returns the `#elif`, `#else` or `#endif` that
/// ends the branch.
fn skip_branch(lexer: &mut Lexer, place: &Place) -> Result<Token, Error> {
    let mut depth = 0_usize;
    loop {
        let token = lexer.next()?.ok_or_else(|| unclosed(place))?;
        match token.word() {
            Some("#if" | "#ifeq" | "#ifEq") => depth += 1,
            Some("#elif" | "#else" | "#endif") if depth == 0 => return Ok(token),
            Some("#endif") => depth -= 1,
            _ => {}
        }
    }
}

impl Reader<'_> {
    /// Acts on `token` if it is one of the directives of a condition, and returns whether it is.
    pub fn condition(
        &mut self,
        token: &Token,
        lexer: &mut Lexer,
        conditions: &mut Vec<Open>,
    ) -> Result<bool, Error> {
        let place = &token.place;
        match token.word().unwrap_or_default() {
            "#if" | "#ifeq" | "#ifEq" => {
                self.spend(1, place)?;
                conditions.extend(self.enter(token, lexer)?);
            }
            word @ ("#elif" | "#else" | "#endif") => {
                let Some(open) = conditions.pop() else {
                    let message =
                        format!("this `{word}` follows no `#if` in its dictionary; remove it");
                    return Err(place.error(ErrorKind::Malformed, message));
                };
                if word == "#endif" {
                    self.doubt = open.outer_doubt;
                } else if open.is_decided {
                    while skip_branch(lexer, &open.place)?.word() != Some("#endif") {}
                } else {
                    if word == "#elif" {
                        lexer.line();
                    }
                    conditions.push(open);
                }
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Skips the branches whose conditions are false. Returns `None` if no branch is left.
    fn enter(&mut self, opening: &Token, lexer: &mut Lexer) -> Result<Option<Open>, Error> {
        let mut branch = opening.clone();
        loop {
            let holds = match branch.word() {
                Some("#endif") => return Ok(None),
                Some("#else") => Ok(true),
                Some("#if" | "#elif") => deferred(self.line_holds(lexer, &branch.place))?,
                _ => deferred(self.are_equal(lexer))?,
            };
            if let Ok(false) = holds {
                branch = skip_branch(lexer, &opening.place)?;
                continue;
            }
            let (place, outer_doubt) = (opening.place.clone(), self.doubt.clone());
            let open = Open { place, is_decided: holds.is_ok(), outer_doubt };
            self.doubt = self.doubt.take().or(holds.err());
            return Ok(Some(open));
        }
    }

    fn line_holds(&mut self, lexer: &mut Lexer, place: &Place) -> Result<bool, Stop> {
        let tokens = self.value(&mut lexer.line())?.0?;
        let message =
            "this condition is neither true nor false; write a comparison as `#if #eval{ … }`";
        let holds = tokens.first().and_then(truth);
        Ok(holds.ok_or_else(|| place.unknown(ErrorKind::Malformed, message))?)
    }

    fn are_equal(&mut self, lexer: &mut Lexer) -> Result<bool, Stop> {
        let left = lexer.require("a word to compare")?;
        let right = lexer.require("a word to compare")?;
        let mut words = left.word().into_iter().chain(right.word());
        if let Some(word) = words.find(|word| word.starts_with('#')) {
            lexer.line();
            return Err(super::value::not_evaluated(word, &left.place).into());
        }
        let (left, right) = (self.compared_token(left)?, self.compared_token(right)?);
        let matches = |pattern: &Token, text: &Token| -> Result<bool, Stop> {
            self.spend(text.text().len(), &text.place)?;
            Ok(self.name(pattern)?.matches(&text.text()))
        };
        Ok(match (&left.kind, &right.kind) {
            (Kind::Number(left), Kind::Number(right)) => left == right,
            (Kind::Word(_) | Kind::String(_), Kind::Word(_) | Kind::String(_)) => {
                matches(&left, &right)? || matches(&right, &left)?
            }
            _ => false,
        })
    }
}
