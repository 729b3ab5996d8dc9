//! A name, or in quotes a regular expression for names.

use std::fmt;
use std::sync::Arc;

use regex_lite::{Regex, RegexBuilder};

use crate::error::quoted;

/// A name, or a regular expression that must match the whole of one.
#[derive(Clone, Debug)]
pub struct Name {
    text: Arc<str>,
    is_quoted: bool,
    regex: Option<Arc<Regex>>,
}

/// The prefix with which OpenFOAM.com inverts a match.
const NOT: &str = "(?!)";

fn is_plain(text: &str) -> bool {
    !text.bytes().any(|byte| br".*+?()[]{}|^$\".contains(&byte))
}

/// Estimates what compiling a string as a regular expression adds to the size of an expansion. A
/// repetition such as `a{1000}` makes a short expression large.
pub(super) fn pattern_weight(text: &str) -> usize {
    match is_plain(text) {
        true => 1 + text.len() / 32,
        false => 20 + text.len() + 2000 * usize::from(text.contains('{')),
    }
}

impl Name {
    pub(crate) fn literal(text: impl Into<Arc<str>>) -> Self {
        Self { text: text.into(), is_quoted: false, regex: None }
    }

    /// Compiles a regular expression. The error is the message for the user.
    pub(crate) fn pattern(text: &str) -> Result<Self, String> {
        const LARGEST_BYTES: usize = 64 << 10;
        let compile = || {
            let whole = format!("^(?:{})$", text.strip_prefix(NOT).unwrap_or(text));
            RegexBuilder::new(&whole).size_limit(LARGEST_BYTES).build().map_err(|error| {
                let text = quoted(text.as_bytes());
                format!("the regular expression {text} cannot be used ({error}); correct it")
            })
        };

        let regex = if is_plain(text) { None } else { Some(Arc::new(compile()?)) };
        Ok(Self { text: text.into(), is_quoted: true, regex })
    }

    /// Whether this name equals `name` or, as a regular expression, matches all of it.
    pub fn matches(&self, name: &str) -> bool {
        match &self.regex {
            Some(regex) => regex.is_match(name) != self.text.starts_with(NOT),
            None => *self.text == *name,
        }
    }

    /// The name's share of the limit on an expansion.
    pub(super) fn weight(&self) -> usize {
        if self.is_quoted { pattern_weight(&self.text) } else { self.text.len() / 32 }
    }

    /// Whether the name was written in quotes, and so is a regular expression.
    pub fn is_pattern(&self) -> bool {
        self.is_quoted
    }

    /// The text without quotes.
    pub fn as_str(&self) -> &str {
        &self.text
    }
}

impl PartialEq for Name {
    fn eq(&self, other: &Self) -> bool {
        (&self.text, self.is_quoted) == (&other.text, other.is_quoted)
    }
}

impl fmt::Display for Name {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let quote = if self.is_quoted { "\"" } else { "" };
        write!(formatter, "{quote}{}{quote}", self.text.replace(char::is_control, "?"))
    }
}
