//! What went wrong with a file, and where.

use std::fmt;
use std::io;
use std::path::{Path, PathBuf};

use crate::remedy::Remedy;

/// Why a file was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file that is needed does not exist.
    NotFound,
    /// The operating system could not read or write the file.
    Io,
    /// The file, or a part of it, is in a format that is not read.
    Unsupported,
    /// A surface was given where a mesh is needed, or the reverse.
    WrongRole,
    /// The file holds nothing, or nothing of what was asked for.
    Empty,
    /// The file ends before its content does.
    Truncated,
    /// The file breaks the rules of its format.
    Malformed,
    /// The file is beyond a limit on size, nesting or decompression.
    TooLarge,
    /// The data is well formed but cannot be used: a NaN, an index out of range, an open cell.
    Invalid,
}

/// A file could not be read or written.
///
/// It displays as one line with the file, the place, the cause and, where there is one, the remedy.
#[derive(Debug, thiserror::Error)]
pub struct Error {
    path: Box<Path>,
    line: Option<u64>,
    cause: Box<Cause>,
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.text())?;
        self.cause.remedy.iter().try_for_each(|remedy| write!(out, " ({remedy})"))
    }
}

impl Error {
    /// The file or folder at fault.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The class of the fault.
    pub fn kind(&self) -> ErrorKind {
        self.cause.kind
    }

    /// The line of the fault, counted from 1, if it lies in text.
    pub fn line(&self) -> Option<u64> {
        self.line
    }

    /// The offset of the fault, if it lies in binary data. In a gzipped file it counts
    /// decompressed bytes.
    pub fn byte(&self) -> Option<u64> {
        match self.cause.offset {
            Offset::Binary(byte) => Some(byte as u64),
            _ => None,
        }
    }

    /// The message without its [`remedy`](Self::remedy).
    pub fn text(&self) -> String {
        let (path, message) = (self.path.display(), &self.cause.message);
        match (self.line, self.byte()) {
            (Some(line), _) => format!("{path}, line {line}: {message}"),
            (_, Some(byte)) => format!("{path}, byte {byte}: {message}"),
            _ => format!("{path}: {message}"),
        }
    }

    /// The option or the call that the message's advice refers to.
    pub fn remedy(&self) -> Option<&Remedy> {
        self.cause.remedy.as_ref()
    }

    /// Gives the error a remedy, unless it has one.
    pub(crate) fn or_remedy(mut self, remedy: Remedy) -> Self {
        self.cause.remedy.get_or_insert(remedy);
        self
    }

    /// A fault of the file as a whole.
    pub(crate) fn new(path: &Path, kind: ErrorKind, message: impl fmt::Display) -> Self {
        Fault::new(kind, message).in_file(path, &[])
    }

    /// Adds another remedy to the one that the message ends with.
    pub(crate) fn with_alternative(mut self, remedy: &str) -> Self {
        self.cause.message += &format!("; or {remedy}");
        self
    }

    /// A failure of the operating system; `action` completes "cannot … it".
    pub(crate) fn io(path: &Path, action: &str, error: &io::Error) -> Self {
        if error.kind() == io::ErrorKind::NotFound {
            let message = format!("cannot {action} it: no such file or folder; check the path");
            return Self::new(path, ErrorKind::NotFound, message);
        }
        Self::new(path, ErrorKind::Io, format!("cannot {action} it: {error}"))
    }
}

/// An error as a parser sees it: parsers know offsets, but neither paths nor line numbers.
#[derive(Debug)]
pub(crate) struct Fault(Box<Cause>);

#[derive(Debug)]
struct Cause {
    kind: ErrorKind,
    offset: Offset,
    message: String,
    remedy: Option<Remedy>,
}

#[derive(Debug)]
enum Offset {
    Unknown,
    Text(usize),
    Binary(usize),
}

/// What parsers return.
pub(crate) type Parsed<T> = Result<T, Fault>;

impl Fault {
    #[cold]
    pub(crate) fn new(kind: ErrorKind, message: impl fmt::Display) -> Self {
        let message = message.to_string();
        Self(Box::new(Cause { kind, offset: Offset::Unknown, message, remedy: None }))
    }

    #[cold]
    pub(crate) fn malformed(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Malformed, message)
    }

    #[cold]
    pub(crate) fn invalid(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Invalid, message)
    }

    #[cold]
    pub(crate) fn unsupported(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Unsupported, message)
    }

    /// The file ends where `expected` should be.
    #[cold]
    pub(crate) fn truncated(expected: impl fmt::Display) -> Self {
        let message = format!(
            "the file ends where {expected} should be; it was probably cut short while being copied"
        );
        Self::new(ErrorKind::Truncated, message)
    }

    /// Names the item that the fault lies in.
    pub(crate) fn within(mut self, item: impl fmt::Display) -> Self {
        self.0.message = format!("{item}: {}", self.0.message);
        self
    }

    pub(crate) fn remedied_by(mut self, remedy: Remedy) -> Self {
        self.0.remedy = Some(remedy);
        self
    }

    /// Replaces the advice, which follows the first semicolon.
    pub(crate) fn with_advice(mut self, advice: &str) -> Self {
        let cause = self.0.message.split("; ").next().unwrap_or_default();
        self.0.message = format!("{cause}; {advice}");
        self
    }

    /// Places the fault at an offset into text, which is reported as a line.
    pub(crate) fn at_text(mut self, offset: usize) -> Self {
        self.0.offset = Offset::Text(offset);
        self
    }

    /// Places the fault at an offset into binary data.
    pub(crate) fn at_byte(mut self, offset: usize) -> Self {
        self.0.offset = Offset::Binary(offset);
        self
    }

    /// Names the file, whose content is `bytes`.
    pub(crate) fn in_file(self, path: &Path, bytes: &[u8]) -> Error {
        let line = match self.0.offset {
            Offset::Text(offset) => {
                // The end of the file belongs to its last line, not to one after it.
                let before = &bytes[..offset.min(bytes.len().saturating_sub(1))];
                let end = if bytes.contains(&b'\n') { b'\n' } else { b'\r' };
                Some(memchr::memchr_iter(end, before).count() as u64 + 1)
            }
            _ => None,
        };
        Error { path: path.into(), line, cause: self.0 }
    }
}

/// Text from a file, made short and harmless enough for a message on a terminal.
pub(crate) fn quoted(text: &[u8]) -> String {
    const SHOWN: usize = 40;
    let shown = String::from_utf8_lossy(&text[..text.len().min(SHOWN)]);
    let shown = shown.replace(char::is_control, "?");
    let ellipsis = if text.len() > SHOWN { "…" } else { "" };
    format!("`{shown}{ellipsis}`")
}

/// A file was read, but not quite as it stands.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    path: PathBuf,
    message: String,
}

impl Warning {
    pub(crate) fn new(path: &Path, message: impl fmt::Display) -> Self {
        Self { path: path.to_owned(), message: message.to_string() }
    }

    /// The file that the warning is about.
    pub fn path(&self) -> &Path {
        &self.path
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}: {}", self.path.display(), self.message)
    }
}
