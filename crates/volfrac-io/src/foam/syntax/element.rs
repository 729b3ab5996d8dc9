//! What lists hold: labels, scalars and points.

use bytemuck::Pod;

use super::{Encoding, Scanner};
use crate::error::Parsed;

pub(crate) trait Element: Pod + Send + Sync {
    /// How many numbers make one element. More than one are written in brackets.
    const PARTS: usize = 1;

    /// The widths in bytes that one of its numbers may have, the likelier first.
    fn widths(encoding: Encoding) -> &'static [usize] {
        encoding.scalar_widths()
    }

    fn from_text(scanner: &mut Scanner) -> Parsed<Self>;

    /// Decodes an element, or returns `None` if its value does not fit the type.
    fn from_binary(bytes: &[u8], big_endian: bool) -> Option<Self>;
}

fn bits(bytes: &[u8], big_endian: bool) -> u64 {
    let push = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
    match (<[u8; 8]>::try_from(bytes), <[u8; 4]>::try_from(bytes)) {
        _ if big_endian => bytes.iter().fold(0, push),
        (Ok(wide), _) => u64::from_le_bytes(wide),
        (_, Ok(narrow)) => u32::from_le_bytes(narrow).into(),
        _ => bytes.iter().rev().fold(0, push),
    }
}

/// A label. −1, which old meshes give as the neighbour of a boundary face, becomes `u32::MAX`.
impl Element for u32 {
    fn widths(encoding: Encoding) -> &'static [usize] {
        encoding.label_widths()
    }

    #[inline]
    fn from_text(scanner: &mut Scanner) -> Parsed<Self> {
        if scanner.peek() == Some(b'-') {
            let mut ahead = scanner.clone();
            if ahead.number().is_ok_and(|value| value == -1.0) {
                *scanner = ahead;
                return Ok(Self::MAX);
            }
        }
        scanner.whole_number("an index")
    }

    fn from_binary(bytes: &[u8], big_endian: bool) -> Option<Self> {
        match bits(bytes, big_endian) {
            u64::MAX => Some(Self::MAX),
            label => label.try_into().ok(),
        }
    }
}

impl Element for f64 {
    #[inline]
    fn from_text(scanner: &mut Scanner) -> Parsed<Self> {
        scanner.number()
    }

    fn from_binary(bytes: &[u8], big_endian: bool) -> Option<Self> {
        let bits = bits(bytes, big_endian);
        let is_single = bytes.len() == 4;
        Some(if is_single { f32::from_bits(bits as u32).into() } else { Self::from_bits(bits) })
    }
}

/// A point, a vector or a tensor.
impl<const N: usize> Element for [f64; N]
where
    Self: Pod,
{
    const PARTS: usize = N;

    #[inline]
    fn from_text(scanner: &mut Scanner) -> Parsed<Self> {
        scanner.expect(b'(')?;
        let mut parts = [0.0; N];
        for part in &mut parts {
            *part = scanner.number()?;
        }
        scanner.expect(b')')?;
        Ok(parts)
    }

    fn from_binary(bytes: &[u8], big_endian: bool) -> Option<Self> {
        let mut parts = [0.0; N];
        for (part, bytes) in parts.iter_mut().zip(bytes.chunks_exact(bytes.len() / N)) {
            *part = f64::from_binary(bytes, big_endian)?;
        }
        Some(parts)
    }
}
