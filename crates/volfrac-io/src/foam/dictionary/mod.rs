//! Dictionaries as OpenFOAM sees them: with includes read, macros expanded and conditions decided.
//!
//! Every token keeps its place in its file, so that a field can be edited where it is written.
//!
//! ```text
//! let file = expand(Arc::new(Source::read(path)?), &case.surroundings())?;
//! let inlet = file.top.require("boundaryField")?.dictionary()?.require("inlet")?.dictionary()?;
//! let kind = inlet.require("type")?.text()?;
//! let mut value = inlet.require("value")?.tokens()?;
//! if value.accept_word("uniform") { value.number()? } else { value.list()? … }
//! ```
//!
//! | | |
//! |---|---|
//! | [`Surroundings`] | Where includes and variables come from: `Case::surroundings()`, or `Surroundings::sealed(files)`, which touches neither the disk nor the environment |
//! | [`Expanded`] | The `top` dictionary, the `header`, the `files` read, and the input `mode` at the end |
//! | [`Dictionary`] | `get` (the name, else the last pattern that matches), `literal`, `require`, and `entries` in order |
//! | [`Entry`] | Its `keyword`, a [`Name`]; `dictionary()`, `tokens()`, and `text()`, `number()`, `vector()` or `switch()` for a whole value. `place` is the keyword of the definition that counts, and `value_place` its value as written, without the semicolon. A merged dictionary has the places of its last part |
//! | [`Tokens`] | A cursor over a value. Each [`Token`] has the place where it is spelled out, so those of `value $internalField` lie in the `internalField` entry. `list()` gives a scanner at the count of a `List<…>` of numbers, which is one token however long |
//! | [`Place`] | A `file` and a byte `range`; `is_in(source)`; `error(kind, message)` names file and line |
//!
//! [`expand`] fails on bad syntax and on limits. What it cannot evaluate (`#calc`, `#codeStream`, an
//! undefined macro, a missing include) is kept, and becomes the error of whichever accessor needs
//! it. An unknown value spoils its entry. An unknown condition spoils the entries in its branches.
//! Unknown entries, as of a missing include, leave a *gap*: the entries before it may have been
//! overridden and an absent one may exist, so only those after it are known. `entries` fails on a
//! dictionary with a gap, and `stated_entries` does not.
//!
//! Without an installation, `caseDicts/setConstraintTypes` gives each constraint type an entry, with
//! `value $internalField` wherever some version of OpenFOAM has that.

mod condition;
mod directive;
mod eval;
mod include;
mod macros;
mod name;
mod place;
mod reader;
mod scope;
mod surroundings;
#[cfg(test)]
mod tests;
mod token;
mod tokens;
mod tree;
mod value;

use std::path::PathBuf;
use std::sync::Arc;

pub use name::Name;
pub(super) use place::Place;
pub(super) use surroundings::Surroundings;
pub(super) use token::{Kind, Lexer, Token};
pub(super) use tokens::Tokens;
pub(super) use tree::{Dictionary, Entry};

use self::reader::Reader;
use super::syntax::Header;
use crate::error::Error;
use crate::source::Source;

/// What becomes of an entry whose keyword the dictionary already has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum InputMode {
    /// The new entry replaces the old one, except that two dictionaries merge.
    Merge,
    Overwrite,
    /// The new entry is dropped, as in the modes `protect` and `warn`.
    Protect,
    Error,
}

/// A file with all that it includes.
pub(super) struct Expanded {
    pub top: Dictionary,
    pub header: Header,
    /// The path of the file itself, followed by the paths of the files that it includes.
    pub files: Vec<PathBuf>,
    /// The input mode at the end of the file, which would apply to an appended entry.
    pub mode: InputMode,
}

pub(super) fn expand(file: Arc<Source>, surroundings: &Surroundings) -> Result<Expanded, Error> {
    let mut reader = Reader::new(&file, surroundings);
    let header = reader.file_entries(&file)?;
    Ok(Expanded { top: reader.current, header, files: reader.files, mode: reader.mode })
}

/// Reads a file of the form `N ( name { … } … )`, such as a list of patches or zones. Meshing tools
/// write these files, so includes are not followed.
pub(super) fn named_dictionaries(file: Source) -> Result<Vec<(String, Dictionary)>, Error> {
    let file = Arc::new(file);
    Reader::new(&file, &Surroundings::sealed(&[])).named_items(&mut Lexer::new(&file))
}
