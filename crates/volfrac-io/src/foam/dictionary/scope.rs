//! Finds the entry that a name such as `a`, `a.b`, `:a`, `../a`, `/a/b` or `!a/b` stands for.

use super::place::Stop;
use super::reader::Reader;
use super::tree::Value;
use super::{Dictionary, Entry, Name, Place};
use crate::error::{ErrorKind, quoted};

/// The settings of one lookup: whether regular expressions may match, and the place that errors
/// name.
struct Search<'r> {
    reader: &'r Reader<'r>,
    by_pattern: bool,
    place: &'r Place,
}

impl Reader<'_> {
    /// Finds the entry that a macro's name refers to. It accepts the forms of both OpenFOAM.com and
    /// OpenFOAM.org, except one that the two read differently.
    pub fn lookup<'r>(
        &'r self,
        name: &str,
        by_pattern: bool,
        place: &'r Place,
    ) -> Result<Option<&'r Entry>, Stop> {
        let search = Search { reader: self, by_pattern, place };
        let mut scopes: Vec<&Dictionary> = self.parents.iter().chain([&self.current]).collect();
        let from_top = name.strip_prefix([':', '^', '!', '/']);
        if from_top.is_some() {
            scopes.truncate(1);
        }
        let name = from_top.unwrap_or(name);
        if name.contains('/') {
            return search.slashed(scopes, name);
        }
        let undotted = name.trim_start_matches('.');
        if let Some(levels) = (name.len() - undotted.len()).checked_sub(1) {
            let scope = scopes.iter().rev().nth(levels);
            return scope.map_or(Ok(None), |scope| search.dotted(scope, undotted));
        }
        if let Some((first, _)) = name.split_once('.')
            && let Some(entry) = scopes.last().and_then(|scope| scope.stated(first))
            && entry.known_tokens().is_some()
        {
            let [name, first] = [name, first].map(|text| quoted(text.as_bytes()));
            let message = format!(
                "OpenFOAM.com takes the macro {name} for {first}, and OpenFOAM.org does not; rename one of the two"
            );
            return Err(place.unknown(ErrorKind::Invalid, message).into());
        }
        for scope in scopes.iter().rev() {
            if let Some(entry) = search.dotted(scope, name)? {
                return Ok(Some(entry));
            }
        }
        Ok(None)
    }

    /// Finds the dictionary that contains the last part of a path such as `a/b`. If `creates` is
    /// set, missing dictionaries on the path are added. Returns `None` if a dictionary on the path
    /// is missing or unknown.
    pub fn holder(
        &mut self,
        path: &str,
        place: &Place,
        creates: bool,
    ) -> Result<Option<&mut Dictionary>, Stop> {
        let impossible = || {
            let message = format!("{} leads to no dictionary; correct it", quoted(path.as_bytes()));
            Stop::from(place.unknown(ErrorKind::Malformed, message))
        };
        let mut level = if path.starts_with('/') { 0 } else { self.parents.len() };
        let mut names = Vec::new();
        for part in path.rsplit_once('/').unwrap_or_default().0.split('/') {
            match part {
                "" | "." => {}
                ".." if names.pop().is_some() => {}
                ".." => level = level.checked_sub(1).ok_or_else(impossible)?,
                name => names.push(name),
            }
        }
        self.spend(8 * names.len(), place)?;
        let mut holder = self.parents.get_mut(level).unwrap_or(&mut self.current);
        for name in names {
            if creates && holder.stated(name).is_none() {
                let value = match &self.doubt {
                    Some(doubt) => Value::Unknown(doubt.clone()),
                    None => Value::Dictionary(Box::new(Dictionary::new(place.clone()))),
                };
                let (place, value_place) = (place.clone(), place.clone());
                holder.merge(Entry { keyword: Name::literal(name), place, value_place, value });
            }
            match holder.stated_mut(name).map(|entry| &mut entry.value) {
                Some(Value::Dictionary(inner)) => holder = inner,
                Some(Value::Tokens(_)) if creates => return Err(impossible()),
                _ => return Ok(None),
            }
        }
        Ok(Some(holder))
    }
}

impl<'r> Search<'r> {
    fn find(&self, scope: &'r Dictionary, name: &str) -> Result<Option<&'r Entry>, Stop> {
        let tries = if self.by_pattern { scope.pattern_count() } else { 0 };
        self.reader.spend(name.len() / 32 + tries.saturating_mul(1 + name.len()), self.place)?;
        Ok(scope.find(name, self.by_pattern)?)
    }

    /// Looks up a dotted name. A dot may separate scopes or belong to a keyword, as in
    /// `alpha.water.value`.
    fn dotted(&self, mut scope: &'r Dictionary, mut name: &str) -> Result<Option<&'r Entry>, Stop> {
        'scopes: loop {
            for (at, _) in name.match_indices('.') {
                self.reader.spend(1 + at / 32, self.place)?;
                match scope.stated(&name[..at]).map(|entry| &entry.value) {
                    Some(Value::Dictionary(inner)) if scope.stated(name).is_none() => {
                        (scope, name) = (inner, &name[at + 1..]);
                        continue 'scopes;
                    }
                    Some(Value::Unknown(unknown)) => return Err(unknown.clone().into()),
                    _ => {}
                }
            }
            return self.find(scope, name);
        }
    }

    fn slashed(
        &self,
        mut scopes: Vec<&'r Dictionary>,
        path: &str,
    ) -> Result<Option<&'r Entry>, Stop> {
        let mut found: Option<&Entry> = None;
        for (index, part) in path.split('/').filter(|part| !part.is_empty()).enumerate() {
            match found.take().map(|entry| &entry.value) {
                Some(Value::Dictionary(inner)) => scopes.push(inner),
                Some(Value::Unknown(unknown)) => return Err(unknown.clone().into()),
                Some(Value::Tokens(_)) => return Ok(None),
                None => {}
            }
            match part {
                "." => {}
                ".." => _ = scopes.pop(),
                _ => loop {
                    let Some(scope) = scopes.last() else { return Ok(None) };
                    found = self.find(scope, part)?;
                    match found {
                        Some(_) => break,
                        // OpenFOAM.org also looks for the first part in the enclosing dictionaries.
                        None if index == 0 => _ = scopes.pop(),
                        None => return Ok(None),
                    }
                },
            }
        }
        Ok(found)
    }
}
