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
        let (records, gap) =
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
        let Some(gap) = gap else { return Ok(super::from_facets(facets)) };
        start += HEADER + RECORD * records.len() + gap;
    }
}

/// The facets of the STL that `bytes` starts with. If another STL was appended to it, the number of
/// bytes between the two is returned too.
fn records(bytes: &[u8]) -> Parsed<(&[Record], Option<usize>)> {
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
        return Ok((records, None));
    }
    let trailing = &bytes[HEADER + RECORD * count..];
    if fits_exactly(trailing) || starts_plausibly(trailing) {
        return Ok((&records[..count], Some(0)));
    }
    if records.get(count).is_some_and(is_plausible) {
        return Err(Fault::malformed(format!(
            "the header announces {count} triangles, but more follow, about {} in all; the file is damaged or cut short, so export it again",
            records.len()
        )));
    }
    // Text and padding never spell a count that fits, so such a count shows another STL, whatever
    // its normals are. Any other count shows one only if a plausible facet follows it.
    let may_be_joined = split(trailing).is_some_and(|(count, records, _)| {
        (1..=records.len()).contains(&count) && records[..count].iter().any(has_extent)
            || records.first().is_some_and(is_plausible)
    });
    // A file that ends in a line end or `endsolid` leaves a gap before the next.
    let after_gap = |&gap: &usize| trailing.get(gap..).is_some_and(starts_plausibly);
    let gap = (0..HEADER).find(after_gap).or(may_be_joined.then_some(0));
    Ok((&records[..count], gap))
}

/// Whether `bytes` starts with an STL whose count fits, and whose first and last facets are
/// plausible.
fn starts_plausibly(bytes: &[u8]) -> bool {
    split(bytes).is_some_and(|(count, records, _)| {
        (1..=records.len()).contains(&count)
            && is_plausible(&records[0])
            && is_plausible(&records[count - 1])
    })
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

fn has_extent(record: &Record) -> bool {
    let [a, b, c] = corners(record).map(DVec3::from);
    (a + b + c).is_finite() && (a != b || b != c)
}

/// Tells a facet from padding and text: its corners are not all equal, and its normal has length 0
/// or 1, is NaN, or is perpendicular to the facet.
fn is_plausible(record: &Record) -> bool {
    let (normal, [a, b, c]) = (DVec3::from(vector(record, 0)), corners(record).map(DVec3::from));
    let (length, area) = (normal.length(), (b - a).cross(c - a));
    let stands = normal.dot(area).abs() > 0.9999 * length * area.length();
    has_extent(record)
        && (length == 0.0 || (length - 1.0).abs() < 0.01 || normal.is_nan_mask().all() || stands)
}
