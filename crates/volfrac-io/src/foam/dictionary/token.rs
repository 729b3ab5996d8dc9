//! Tokens, and a file as a stream of them.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use super::Place;
use super::name::pattern_weight;
use crate::error::{Error, Fault, Parsed};
use crate::foam::syntax::{Encoding, Header, Scanner};
use crate::source::Source;

#[derive(Clone)]
pub(crate) struct Token {
    pub kind: Kind,
    pub place: Place,
}

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    /// A word. Before expansion it may also be a `$macro` or a `#directive`.
    Word(Arc<str>),
    /// The text of a string without its quotes, or of a code block without its `#{` and `#}`.
    String(Arc<str>),
    Number(f64),
    /// A bracket or a semicolon.
    Mark(u8),
    /// A list of numbers, which is left unparsed in the file. The token's place starts at the
    /// list's count, and `element` is the `scalar` of `List<scalar>`, or empty if the list has no
    /// type.
    List {
        element: &'static str,
        encoding: Encoding,
    },
}

impl Token {
    pub fn is_mark(&self, mark: u8) -> bool {
        matches!(self.kind, Kind::Mark(found) if found == mark)
    }

    pub fn word(&self) -> Option<&str> {
        if let Kind::Word(word) = &self.kind { Some(word) } else { None }
    }

    pub fn number(&self) -> Option<f64> {
        if let Kind::Number(number) = self.kind { Some(number) } else { None }
    }

    pub fn is_list(&self) -> bool {
        matches!(self.kind, Kind::List { .. })
    }

    /// Returns the text that stands for the token when a macro is expanded within a string.
    pub fn text(&self) -> Cow<'_, str> {
        match &self.kind {
            Kind::Word(text) | Kind::String(text) => Cow::Borrowed(text),
            Kind::Number(number) if *number == 0.0 || (1e-4..1e16).contains(&number.abs()) => {
                number.to_string().into()
            }
            Kind::Number(number) => format!("{number:e}").into(),
            Kind::Mark(mark) => char::from(*mark).to_string().into(),
            Kind::List { element, .. } => format!("List<{element}>").into(),
        }
    }

    /// Returns 1 for an opening bracket, −1 for a closing one, and otherwise 0.
    pub fn nesting(&self) -> isize {
        match self.kind {
            Kind::Mark(b'(' | b'[' | b'{') => 1,
            Kind::Mark(b')' | b']' | b'}') => -1,
            _ => 0,
        }
    }

    /// The token's share of the limit on an expansion.
    pub(super) fn weight(&self) -> usize {
        match &self.kind {
            Kind::Word(text) => 1 + text.len() / 32,
            Kind::String(text) => pattern_weight(text),
            _ => 1,
        }
    }
}

const ELEMENTS: [&str; 7] =
    ["scalar", "vector", "sphericalTensor", "symmTensor", "tensor", "label", "bool"];

#[derive(Clone)]
pub(crate) struct Lexer<'a> {
    pub file: &'a Arc<Source>,
    pub scanner: Scanner<'a>,
    /// Whether the last word is one that a long list may follow without its type.
    expects_list: bool,
}

impl<'a> Lexer<'a> {
    pub fn new(file: &'a Arc<Source>) -> Self {
        Self { file, scanner: Scanner::new(&file.bytes), expects_list: false }
    }

    pub fn place(&self, range: Range<usize>) -> Place {
        Place { file: self.file.clone(), range }
    }

    pub fn unexpected(&mut self, expected: &str) -> Error {
        self.file.error(self.scanner.unexpected(expected))
    }

    pub fn expect(&mut self, mark: u8) -> Result<(), Error> {
        self.scanner.expect(mark).map_err(|fault| self.file.error(fault))
    }

    pub fn header(&mut self) -> Result<Header, Error> {
        self.scanner.header().map_err(|fault| self.file.error(fault))
    }

    pub fn expect_end(&mut self) -> Result<(), Error> {
        self.scanner.expect_end().map_err(|fault| self.file.error(fault))
    }

    pub fn require(&mut self, expected: &str) -> Result<Token, Error> {
        self.next()?.ok_or_else(|| self.unexpected(expected))
    }

    pub fn next(&mut self) -> Result<Option<Token>, Error> {
        let token = self.scan().map_err(|fault| self.file.error(fault))?;
        Ok(token.map(|(kind, range)| Token { kind, place: self.place(range) }))
    }

    /// Skips the rest of the line, and returns a lexer over the skipped text.
    pub fn line(&mut self) -> Self {
        let (start, rest) = (self.scanner.offset, self.scanner.rest());
        self.scanner.offset += memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
        Self { scanner: self.scanner.within(start..self.scanner.offset), ..*self }
    }

    /// Skips a token or, if that opens a bracket, all tokens up to the closing bracket.
    pub fn skip_group(&mut self) -> Result<(), Error> {
        let mut depth = self.require("the directive's argument")?.nesting();
        while depth > 0 {
            depth += self.require("a closing bracket")?.nesting();
        }
        Ok(())
    }

    /// The text of the argument of `#eval` or `#word`: a word, a string, or all between braces.
    pub fn argument_text(&mut self) -> Result<String, Error> {
        if self.scanner.peek() != Some(b'{') {
            return Ok(self.require("the directive's argument")?.text().into_owned());
        }
        let text = self.braced_text().map_err(|fault| self.file.error(fault))?;
        Ok(text[1..text.len() - 1].to_owned())
    }

    /// Reads the text from an opening brace to the matching one, with spaces in place of comments.
    fn braced_text(&mut self) -> Parsed<String> {
        let opening = self.scanner.clone();
        let (mut text, mut depth) = (Vec::new(), 0);
        loop {
            let before = self.scanner.offset;
            let Some(byte) = self.scanner.peek() else {
                return Err(opening.fault("this `{` is never closed; add its `}`"));
            };
            if self.scanner.offset > before {
                text.push(b' ');
            }
            text.push(byte);
            self.scanner.offset += 1;
            depth += isize::from(byte == b'{') - isize::from(byte == b'}');
            if depth == 0 {
                return Ok(String::from_utf8_lossy(&text).into_owned());
            }
        }
    }

    fn scan(&mut self) -> Parsed<Option<(Kind, Range<usize>)>> {
        self.scanner.peek();
        if std::mem::take(&mut self.expects_list)
            && let Some(list) = self.list("")?
        {
            return Ok(Some(list));
        }
        let start = self.scanner.offset;
        let kind = match self.scanner.rest() {
            [b'$', b'{', ..] => {
                self.scanner.offset += 1;
                Kind::Word(format!("${}", self.braced_text()?).into())
            }
            [b'-', b'$' | b'#', ..] => {
                self.scanner.offset += 1;
                Kind::Word("-".into())
            }
            _ => {
                let Some(range) = self.scanner.token()? else { return Ok(None) };
                let text = &self.scanner.bytes[range];
                let element = text.strip_prefix(b"List<").and_then(|text| text.strip_suffix(b">"));
                if let Some(element) = ELEMENTS.iter().find(|name| Some(name.as_bytes()) == element)
                    && let Some(list) = self.list(element)?
                {
                    return Ok(Some(list));
                }
                self.expects_list =
                    matches!(text, b"nonuniform" | b"cellLabels" | b"faceLabels" | b"flipMap");
                classify(text)
            }
        };
        Ok(Some((kind, start..self.scanner.offset)))
    }

    /// Steps over a list of plain numbers, if one starts here.
    fn list(&mut self, element: &'static str) -> Parsed<Option<(Kind, Range<usize>)>> {
        let mut ahead = self.scanner.clone();
        let first = ahead.peek();
        let start = ahead.offset;
        if ahead.encoding.binary {
            ahead.skip_binary_list(element)?;
        }
        if ahead.offset == start {
            let count = match first {
                Some(b'0'..=b'9') => ahead.list_count().ok(),
                Some(b'(') => None,
                _ => return Ok(None),
            };
            let after_count = ahead.offset;
            match ahead.peek() {
                Some(b'(') if skip_numbers(&mut ahead, *b"()", !element.is_empty())? => {}
                Some(b'{') if skip_numbers(&mut ahead, *b"{}", !element.is_empty())? => {}
                Some(b';') if count == Some(0) => ahead.offset = after_count,
                _ => return Ok(None),
            }
        }
        self.scanner = ahead;
        let kind = Kind::List { element, encoding: self.scanner.encoding };
        Ok(Some((kind, start..self.scanner.offset)))
    }
}

/// Skips from an opening bracket to just after the matching one. Returns false if a list without a
/// type holds macros or words, and so must be read token by token.
fn skip_numbers(scanner: &mut Scanner, [open, close]: [u8; 2], is_typed: bool) -> Parsed<bool> {
    let mut depth = 0_usize;
    loop {
        let rest = scanner.rest();
        let next = match is_typed {
            true => memchr::memchr3(open, close, b'/', rest),
            false => rest.iter().position(
                |byte| !matches!(byte, 0..=b' ' | b'0'..=b'9' | b'.' | b'+' | b'-' | b'e' | b'E'),
            ),
        };
        let Some(at) = next else {
            scanner.offset = scanner.bytes.len();
            return Err(scanner.place(Fault::truncated("the end of a list")));
        };
        let before = scanner.offset + at;
        scanner.offset = before;
        scanner.peek();
        // If the byte began a comment, `peek` has skipped it, and it is not examined.
        if scanner.offset == before {
            scanner.offset += 1;
            match rest[at] {
                byte if byte == open => depth += 1,
                byte if byte == close && depth == 1 => return Ok(true),
                byte if byte == close => depth -= 1,
                _ if is_typed => {}
                _ => return Ok(false),
            }
        }
    }
}

fn classify(text: &[u8]) -> Kind {
    let lossy = String::from_utf8_lossy;
    match text {
        [mark @ (b'(' | b')' | b'[' | b']' | b'{' | b'}' | b';')] => Kind::Mark(*mark),
        [b'"', inside @ .., b'"'] => Kind::String(
            lossy(inside).replace("\\\"", "\"").replace("\\\r\n", "").replace("\\\n", "").into(),
        ),
        [b'#', b'{', inside @ .., b'#', b'}'] => Kind::String(lossy(inside).into()),
        [b'0'..=b'9' | b'-' | b'+' | b'.', ..] => match fast_float2::parse::<f64, _>(text) {
            Ok(number) if number.is_finite() => Kind::Number(number),
            _ => Kind::Word(lossy(text).into()),
        },
        _ => Kind::Word(lossy(text).into()),
    }
}
