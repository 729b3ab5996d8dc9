//! A list of values in a file's own encoding.

use std::io::{self, Write};

use rayon::prelude::*;

use crate::foam::syntax::Encoding;

const CHUNK_VALUES: usize = 1 << 14;

/// Writes `nonuniform List<scalar> N (…)`.
pub(super) fn write_list(
    out: &mut dyn Write,
    values: &[f64],
    encoding: Encoding,
    newline: &str,
) -> io::Result<()> {
    out.write_all(b"nonuniform List<scalar>")?;
    if values.is_empty() {
        return out.write_all(if encoding.binary { b" 0" } else { b" 0()" });
    }
    write!(out, "{newline}{}{newline}(", values.len())?;
    let native =
        encoding.big_endian == cfg!(target_endian = "big") && encoding.scalar_widths()[0] == 8;
    if !encoding.binary {
        out.write_all(newline.as_bytes())?;
        write_chunks(out, values, |chunk| text(chunk, newline))?;
    } else if native {
        out.write_all(bytemuck::cast_slice(values))?;
    } else {
        write_chunks(out, values, |chunk| converted(chunk, encoding))?;
    }
    out.write_all(b")")
}

fn write_chunks(
    out: &mut dyn Write,
    values: &[f64],
    encode: impl Fn(&[f64]) -> Vec<u8> + Sync,
) -> io::Result<()> {
    for wave in values.chunks(8 * rayon::current_num_threads() * CHUNK_VALUES) {
        let chunks: Vec<Vec<u8>> = wave.par_chunks(CHUNK_VALUES).map(&encode).collect();
        chunks.iter().try_for_each(|chunk| out.write_all(chunk))?;
    }
    Ok(())
}

/// The shortest digits that read back as the same numbers.
fn text(values: &[f64], newline: &str) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(3 * values.len());
    let mut digits = zmij::Buffer::new();
    for &value in values {
        if value == 0.0 {
            bytes.push(b'0');
        } else if value == 1.0 {
            bytes.push(b'1');
        } else {
            bytes.extend_from_slice(digits.format_finite(value).as_bytes());
        }
        if newline.len() > 1 {
            bytes.push(b'\r');
        }
        bytes.push(b'\n');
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
