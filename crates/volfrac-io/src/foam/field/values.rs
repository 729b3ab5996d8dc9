//! Reads `uniform` and `nonuniform` values.

use super::rank::Rank;
use crate::error::{Error, ErrorKind, Fault, Parsed};
use crate::foam::dictionary::Entry;
use crate::foam::syntax::{Element, Follower, Scanner};

/// Reads the values of `count` cells or faces, with the components of each in a row. `item` is the
/// word for them in messages.
pub(super) fn read_values(
    entry: &Entry,
    rank: Rank,
    count: usize,
    item: &str,
) -> Result<Vec<f64>, Error> {
    let keyword = entry.quoted_keyword();
    if entry.is_dictionary() {
        let message = format!(
            "{keyword} is neither a `uniform` value nor a `nonuniform` list; write one of those"
        );
        return Err(entry.place.error(ErrorKind::Unsupported, message));
    }
    let misfit = |found: usize| {
        format!(
            "{keyword} has {found} values for {count} {item}s; it belongs to another mesh, so set it again"
        )
    };
    let values = entry.whole(|tokens| {
        if !tokens.accept_word("nonuniform") {
            // Conditions that may vary in time write `constant` for `uniform`.
            let _ = tokens.accept_word("uniform") || tokens.accept_word("constant");
            return Ok(rank.read(tokens)?.repeat(count));
        }
        if !tokens.is_at_list() {
            return Ok(tokens.items(|tokens| rank.read(tokens))?.concat());
        }
        let (start, place) = (tokens.clone(), tokens.place());
        let (element, scanner) = tokens.list()?;
        if !element.is_empty() && element != rank.element {
            return Err(start.unexpected(&format!("a List<{}>", rank.element)));
        }
        // Threads can share a text list of vectors only if nothing follows it.
        let mut scanner =
            if scanner.encoding.binary { scanner } else { scanner.within(place.range.clone()) };
        let read = match rank.components {
            1 if !rank.is_bracketed() => long_list::<f64>,
            1 => long_list::<[f64; 1]>,
            3 => long_list::<[f64; 3]>,
            6 => long_list::<[f64; 6]>,
            _ => long_list::<[f64; 9]>,
        };
        read(&mut scanner, count, &misfit).map_err(|fault| place.file.error(fault))
    })?;
    let invalid = |message| Err(entry.place.error(ErrorKind::Invalid, message));
    if values.len() != count * rank.components {
        return invalid(misfit(values.len() / rank.components));
    }
    let Some(at) = values.iter().position(|value| !value.is_finite()) else { return Ok(values) };
    let index = at / rank.components;
    invalid(format!("its value in {item} {index} is not finite; set the field again"))
}

fn long_list<T: Element>(
    scanner: &mut Scanner,
    count: usize,
    misfit: &dyn Fn(usize) -> String,
) -> Parsed<Vec<f64>> {
    let start = scanner.clone();
    let list = scanner.list::<T>(Follower::Entry)?;
    let found = list.len();
    let values = list.expand(count).ok_or_else(|| start.place(Fault::invalid(misfit(found))))?;
    Ok(bytemuck::cast_vec(values))
}

/// Returns the length of a `nonuniform` list, without parsing its numbers.
pub(super) fn list_length(entry: &Entry) -> Option<usize> {
    let mut tokens = entry.known_tokens()?;
    if !tokens.accept_word("nonuniform") {
        return None;
    }
    if !tokens.is_at_list() {
        return Some(tokens.number().ok()? as usize);
    }
    let (_, mut scanner) = tokens.list().ok()?;
    if !scanner.accept(b'(') {
        return scanner.list_count().ok();
    }
    let (mut length, mut depth) = (0, 0);
    loop {
        match &scanner.bytes[scanner.token().ok()??] {
            b")" if depth == 0 => return Some(length),
            b")" => depth -= 1,
            token => {
                length += usize::from(depth == 0);
                depth += usize::from(token == b"(");
            }
        }
    }
}
