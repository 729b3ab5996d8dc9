//! Splits the text of a formula into tokens.

use std::fmt;

use strsim::osa_distance;

use super::LONGEST;
use super::calls::{FUNCTIONS, VALUES};
use crate::Error;
use crate::phase::text::number;

/// Each spelling of a symbol with its standard form, longer spellings first. The Unicode signs are
/// for text that is pasted from documents.
const SYMBOLS: [(&str, &str); 24] = [
    ("<=", "<="),
    (">=", ">="),
    ("**", "^"),
    ("&&", "and"),
    ("||", "or"),
    ("<", "<"),
    (">", ">"),
    ("+", "+"),
    ("-", "-"),
    ("*", "*"),
    ("/", "/"),
    ("^", "^"),
    ("(", "("),
    (")", ")"),
    (",", ","),
    ("−", "-"),
    ("–", "-"),
    ("×", "*"),
    ("·", "*"),
    ("≤", "<="),
    ("≥", ">="),
    ("and", "and"),
    ("or", "or"),
    ("not", "not"),
];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Token<'a> {
    Number(f64),
    Name(&'a str),
    Symbol(&'static str),
    End,
}

impl fmt::Display for Token<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(value) => value.fmt(out),
            Self::Name(text) | Self::Symbol(text) => write!(out, "\"{text}\""),
            Self::End => write!(out, "the end"),
        }
    }
}

pub(super) fn fault(column: usize, reason: impl Into<String>) -> Error {
    Error::BadFormula { column, reason: reason.into() }
}

/// Returns the tokens of `text`, each with its column, counted in characters from 1.
pub(super) fn tokens(text: &str) -> Result<Vec<(Token<'_>, usize)>, Error> {
    if text.chars().nth(LONGEST).is_some() {
        let reason = format!("it is longer than {LONGEST} characters; give it as several bodies");
        return Err(fault(LONGEST + 1, reason));
    }
    let (mut rest, mut column, mut tokens) = (text, 1, Vec::new());
    while let Some(first) = rest.chars().next() {
        let mut length = first.len_utf8();
        if !first.is_whitespace() && first != '\u{feff}' {
            let (token, bytes) = token(rest, first).map_err(|reason| fault(column, reason))?;
            tokens.push((token, column));
            length = bytes;
        }
        column += rest[..length].chars().count();
        rest = &rest[length..];
    }
    tokens.push((Token::End, column));
    Ok(tokens)
}

/// The token that `text` starts with, and its length in bytes.
fn token(text: &str, first: char) -> Result<(Token<'_>, usize), String> {
    let run = |from: usize, belongs: fn(char) -> bool| {
        text[from..].find(|c| !belongs(c)).map_or(text.len(), |length| from + length)
    };
    if first.is_ascii_digit() || first == '.' {
        let mut end = run(0, |c| c.is_ascii_digit() || c == '.');
        if let Some(exponent) = text[end..].strip_prefix(['e', 'E']) {
            let digits = exponent.strip_prefix(['+', '-', '−']).unwrap_or(exponent);
            if digits.starts_with(|c: char| c.is_ascii_digit()) {
                end = run(text.len() - digits.len(), |c| c.is_ascii_digit());
            }
        }
        return Ok((Token::Number(number(&text[..end])?), end));
    }
    if first.is_alphabetic() {
        let name = &text[..run(0, |c| c.is_alphabetic() || c.is_ascii_digit() || c == '_')];
        let symbol = SYMBOLS.iter().find(|symbol| symbol.0 == name);
        let token = Token::Name(if name == "π" { "pi" } else { name });
        return Ok((symbol.map_or(token, |symbol| Token::Symbol(symbol.1)), name.len()));
    }
    match SYMBOLS.iter().find(|symbol| text.starts_with(symbol.0)) {
        Some(&(written, symbol)) => Ok((Token::Symbol(symbol), written.len())),
        None if first == '=' => Err("an equation has no volume; write < or > for a side".into()),
        None => Err(format!(
            "{first:?} means nothing here; the operators are + - * / ^ < > and, or, not"
        )),
    }
}

/// Returns the error message for an unknown name, which suggests a known name if one is close.
pub(super) fn nearest_name(name: &str, is_called: bool) -> String {
    let names: &[&str] = if is_called { &FUNCTIONS } else { &VALUES };
    let shown: String = name.chars().take(40).collect();
    let lower = shown.to_lowercase().replace("arc", "a").replace("ln", "log");
    // Of two equally close names, the shorter is the likelier: "sine" is sin, not sinh.
    let cost = |known: &&&str| (osa_distance(&lower, known), known.len());
    let nearest = names.iter().chain(&["and", "or", "not"]).min_by_key(cost);
    // A name that has to be changed by half or more is another word.
    let near = nearest.filter(|known| 2 * cost(known).0 < lower.len().max(known.len()));
    let hint = near.map(|known| format!("was {known} meant? ")).unwrap_or_default();
    let kind = if is_called { "functions" } else { "values" };
    format!("there is no \"{shown}\"; {hint}the {kind} are {}", names.join(", "))
}
