//! Finds and opens the files of a case, any of which may be gzipped.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::dictionary::{self, Expanded, Surroundings};
use super::syntax::Scanner;
use crate::error::{Error, Parsed};
use crate::source::Source;

/// `folder/name`, or else `folder/name.gz`, in the order in which OpenFOAM looks.
pub(super) fn find(folder: &Path, name: &str) -> Option<PathBuf> {
    [folder.join(name), folder.join(format!("{name}.gz"))].into_iter().find(|path| path.is_file())
}

/// Parses all that follows the header. `body` is given the file's class.
pub(super) fn parse<T>(
    source: Source,
    body: impl FnOnce(&mut Scanner, &str) -> Parsed<T>,
) -> Result<T, Error> {
    let mut scanner = Scanner::new(&source.bytes);
    let parsed = scanner.header().and_then(|header| body(&mut scanner, &header.class));
    parsed.and_then(|body| scanner.expect_end().map(|()| body)).map_err(|fault| source.error(fault))
}

/// Reads a dictionary with all that it includes.
pub(super) fn expand(path: &Path, surroundings: &Surroundings) -> Result<Expanded, Error> {
    dictionary::expand(Arc::new(Source::read(path)?), surroundings)
}

/// Whether OpenFOAM reads this as one plain word, which also makes it safe as a file's name.
pub(super) fn is_word(name: &str) -> bool {
    let mut depth = 0;
    let allowed = |letter: char| {
        depth += i32::from(letter == '(') - i32::from(letter == ')');
        depth >= 0
            && !letter.is_whitespace()
            && !letter.is_control()
            && !"\"'/\\;{}[]$".contains(letter)
    };
    name.starts_with(|first: char| first.is_alphabetic() || first == '_')
        && name.chars().all(allowed)
        && depth == 0
}
