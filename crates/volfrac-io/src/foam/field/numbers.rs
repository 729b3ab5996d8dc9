//! Values in a file's own encoding.

use std::io::{self, Write};

use rayon::prelude::*;

use super::StoredField;
use super::condition::descendants;
use super::rank::Rank;
use crate::foam::dictionary::{Entry, Kind};
use crate::foam::syntax::Encoding;

const CHUNK_ITEMS: usize = 1 << 14;

/// How a file writes its values.
#[derive(Clone, Copy)]
pub(super) struct Style {
    pub rank: Rank,
    pub encoding: Encoding,
    pub newline: &'static str,
}

impl Style {
    pub fn of(field: &StoredField) -> Self {
        let bytes = &field.source.bytes;
        let crlf = memchr::memchr(b'\n', bytes).is_some_and(|at| bytes[..at].ends_with(b"\r"));
        let mut encoding = field.expanded.header.encoding;
        if encoding.binary && encoding.scalar_bytes.is_none() {
            // OpenFOAM.org states no width, but the lists that the file has reveal it.
            let entries = descendants(&field.expanded.top).into_iter();
            let values = entries.filter_map(Entry::known_tokens);
            let tokens = values.flat_map(|tokens| tokens.rest);
            let mut in_file = tokens.filter(|token| token.place.is_in(&field.source));
            encoding.scalar_bytes = in_file.find_map(|token| match token.kind {
                Kind::List { encoding, .. } => encoding.scalar_bytes,
                _ => None,
            });
        }
        Self { rank: field.rank, encoding, newline: if crlf { "\r\n" } else { "\n" } }
    }
}

/// The new values of a field's cells, or of the faces of one patch.
#[derive(Clone, Copy)]
pub(super) enum Values<'a> {
    Uniform(&'a [f64]),
    List(&'a [f64]),
}

impl Values<'_> {
    pub fn write(self, out: &mut dyn Write, style: Style) -> io::Result<()> {
        match self {
            // A uniform value is text, even in a binary file.
            Self::Uniform(value) => {
                out.write_all(&[b"uniform ", &text(value, style.rank, "")[..]].concat())
            }
            Self::List(values) => write_list(out, values, style),
        }
    }
}

/// Writes `nonuniform List<…> N (…)`.
fn write_list(out: &mut dyn Write, values: &[f64], style: Style) -> io::Result<()> {
    let Style { rank, encoding, newline } = style;
    write!(out, "nonuniform List<{}>", rank.element)?;
    if values.is_empty() {
        return out.write_all(if encoding.binary { b" 0" } else { b" 0()" });
    }
    write!(out, "{newline}{}{newline}(", values.len() / rank.components)?;
    let native =
        encoding.big_endian == cfg!(target_endian = "big") && encoding.scalar_widths()[0] == 8;
    if !encoding.binary {
        out.write_all(newline.as_bytes())?;
        write_chunks(out, values, rank, |chunk| text(chunk, rank, newline))?;
    } else if native {
        out.write_all(bytemuck::cast_slice(values))?;
    } else {
        write_chunks(out, values, rank, |chunk| converted(chunk, encoding))?;
    }
    out.write_all(b")")
}

fn write_chunks(
    out: &mut dyn Write,
    values: &[f64],
    rank: Rank,
    encode: impl Fn(&[f64]) -> Vec<u8> + Sync,
) -> io::Result<()> {
    let length = CHUNK_ITEMS * rank.components;
    for wave in values.chunks(8 * rayon::current_num_threads() * length) {
        let chunks: Vec<Vec<u8>> = wave.par_chunks(length).map(&encode).collect();
        chunks.iter().try_for_each(|chunk| out.write_all(chunk))?;
    }
    Ok(())
}

/// Formats values with the fewest digits that read back exactly, and puts `end` after each item.
fn text(values: &[f64], rank: Rank, end: &str) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(3 * values.len());
    let mut digits = zmij::Buffer::new();
    let mut push = |bytes: &mut Vec<u8>, value: f64| {
        if value == 0.0 {
            bytes.push(b'0');
        } else if value == 1.0 {
            bytes.push(b'1');
        } else {
            bytes.extend_from_slice(digits.format_finite(value).as_bytes());
        }
    };
    if !rank.is_bracketed() {
        for &value in values {
            push(&mut bytes, value);
            end.bytes().for_each(|byte| bytes.push(byte));
        }
        return bytes;
    }
    for item in values.chunks_exact(rank.components) {
        for (index, &value) in item.iter().enumerate() {
            bytes.push(if index == 0 { b'(' } else { b' ' });
            push(&mut bytes, value);
        }
        bytes.push(b')');
        end.bytes().for_each(|byte| bytes.push(byte));
    }
    bytes
}

fn converted(values: &[f64], encoding: Encoding) -> Vec<u8> {
    let width = encoding.scalar_widths()[0];
    let mut bytes = Vec::with_capacity(width * values.len());
    for &value in values {
        let bits = if width == 4 { (value as f32).to_bits().into() } else { value.to_bits() };
        if encoding.big_endian {
            bytes.extend_from_slice(&bits.to_be_bytes()[8 - width..]);
        } else {
            bytes.extend_from_slice(&bits.to_le_bytes()[..width]);
        }
    }
    bytes
}
