//! Binary STL: 80 bytes of header, a count, and 50 bytes a facet.

use glam::DVec3;
use rayon::prelude::*;

use crate::error::{ErrorKind, Fault, Parsed};
use crate::geometry::Geometry;

const HEADER: usize = 84;
const RECORD: usize = 50;

type Record = [u8; RECORD];

/// The stated count, the whole records that follow it, and the bytes left over.
fn split(bytes: &[u8]) -> Option<(usize, &[Record], &[u8])> {
    let (header, body) = bytes.split_first_chunk::<HEADER>()?;
    let (records, rest) = body.as_chunks();
    Some((u32::from_le_bytes(*header.last_chunk()?) as usize, records, rest))
}

/// Whether the size is what the count says. Text could pass only at over 7 GB, by chance.
pub(crate) fn fits_exactly(bytes: &[u8]) -> bool {
    split(bytes).is_some_and(|(count, records, rest)| count == records.len() && rest.is_empty())
}

/// Whether binary data of unknown name is an STL with a wrong count or trailing bytes.
pub(crate) fn fits_loosely(bytes: &[u8]) -> bool {
    split(bytes).is_some_and(|(count, records, _)| {
        count <= records.len() && !records.is_empty() && records.iter().take(8).all(is_plausible)
    })
}

pub(crate) fn parse_binary(bytes: &[u8]) -> Parsed<Geometry> {
    let mut facets = Vec::new();
    let mut start = 0;
    loop {
        let (records, another_follows) =
            records(&bytes[start..]).map_err(|fault| fault.at_byte(bytes.len()))?;
        let first = facets.len();
        facets.par_extend(records.par_iter().with_min_len(1 << 13).map(corners));
        let is_bad = |facet: &[[f64; 3]; 3]| !facet.as_flattened().iter().sum::<f64>().is_finite();
        if let Some(bad) = facets[first..].par_iter().with_min_len(1 << 15).position_first(is_bad) {
            let message = format!(
                "triangle {} has a coordinate that is NaN or not finite; repair the geometry and export it again",
                first + bad
            );
            return Err(Fault::invalid(message).at_byte(start + HEADER + RECORD * bad));
        }
        if !another_follows {
            return Ok(super::from_facets(facets));
        }
        start += HEADER + RECORD * records.len();
    }
}

/// The facets of the STL that `bytes` starts with, and whether another was joined to it.
fn records(bytes: &[u8]) -> Parsed<(&[Record], bool)> {
    let (count, records, rest) =
        split(bytes).ok_or_else(|| Fault::truncated("the header of a binary STL"))?;
    if count > records.len() {
        let message = format!(
            "the header announces {count} triangles, but the file has room for {}; it was probably cut short while being copied, or is no binary STL",
            records.len()
        );
        return Err(Fault::new(ErrorKind::Truncated, message));
    }
    // A writer that streams leaves the count at 0.
    if count == 0 && rest.is_empty() {
        return Ok((records, false));
    }
    let trailing = &bytes[HEADER + RECORD * count..];
    let joined = split(trailing).is_some_and(|(count, records, _)| {
        (1..=records.len()).contains(&count)
            && is_plausible(&records[0])
            && is_plausible(&records[count - 1])
    });
    if !joined && records.get(count).is_some_and(is_plausible) {
        return Err(Fault::malformed(format!(
            "the header announces {count} triangles, but more follow, about {} in all; the file is damaged or cut short, so export it again",
            records.len()
        )));
    }
    Ok((&records[..count], joined))
}

#[inline]
fn vector(record: &Record, index: usize) -> [f64; 3] {
    let (values, _) = record[12 * index..].as_chunks();
    [0, 1, 2].map(|axis| f32::from_le_bytes(values[axis]).into())
}

#[inline]
fn corners(record: &Record) -> [[f64; 3]; 3] {
    [vector(record, 1), vector(record, 2), vector(record, 3)]
}

/// Tells a facet from padding and text: it has a normal of length 0 or 1, and an extent.
fn is_plausible(record: &Record) -> bool {
    let normal = DVec3::from(vector(record, 0)).length();
    let [a, b, c] = corners(record).map(DVec3::from);
    (normal == 0.0 || (normal - 1.0).abs() < 0.01) && (a + b + c).is_finite() && (a != b || b != c)
}
