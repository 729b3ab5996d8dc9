//! The number types of binary files.

use rayon::prelude::*;

use crate::cursor::Cursor;
use crate::error::{Fault, Parsed};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Scalar {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    I64,
    U64,
    F32,
    F64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum ByteOrder {
    Little,
    Big,
}

impl Scalar {
    /// The type that PLY or either kind of VTK file calls `name`.
    pub(crate) fn named(name: &[u8]) -> Option<Self> {
        let name = name.to_ascii_lowercase();
        Some(match name.strip_prefix(b"vtktype").unwrap_or(&name) {
            b"int8" | b"char" | b"signed_char" => Self::I8,
            b"uint8" | b"uchar" | b"unsigned_char" => Self::U8,
            b"int16" | b"short" => Self::I16,
            b"uint16" | b"ushort" | b"unsigned_short" => Self::U16,
            // Legacy VTK narrows its identifiers to 32 bits on disk.
            b"int32" | b"int" | b"vtkidtype" => Self::I32,
            b"uint32" | b"uint" | b"unsigned_int" => Self::U32,
            b"int64" | b"long" => Self::I64,
            b"uint64" | b"unsigned_long" => Self::U64,
            b"float32" | b"float" => Self::F32,
            b"float64" | b"double" => Self::F64,
            _ => return None,
        })
    }

    pub(crate) fn size(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
            Self::I64 | Self::U64 | Self::F64 => 8,
        }
    }

    /// The value at the start of `bytes`. Whole numbers are exact up to 2⁵³, far beyond any index.
    #[inline]
    pub(crate) fn decode(self, bytes: &[u8], order: ByteOrder) -> f64 {
        macro_rules! decode {
            ($type:ty) => {{
                let bytes = *bytes.first_chunk().expect("callers pass a whole value");
                match order {
                    ByteOrder::Little => <$type>::from_le_bytes(bytes),
                    ByteOrder::Big => <$type>::from_be_bytes(bytes),
                }
            }};
        }
        match self {
            Self::I8 => decode!(i8).into(),
            Self::U8 => decode!(u8).into(),
            Self::I16 => decode!(i16).into(),
            Self::U16 => decode!(u16).into(),
            Self::I32 => decode!(i32).into(),
            Self::U32 => decode!(u32).into(),
            Self::I64 => decode!(i64) as f64,
            Self::U64 => decode!(u64) as f64,
            Self::F32 => decode!(f32).into(),
            Self::F64 => decode!(f64),
        }
    }

    /// Decodes and converts every value in `bytes`.
    pub(crate) fn decode_all<T: Send>(
        self,
        bytes: &[u8],
        order: ByteOrder,
        convert: impl Fn(f64) -> T + Sync,
    ) -> Vec<T> {
        let values = bytes.par_chunks_exact(self.size()).with_min_len(1 << 16);
        values.map(|value| convert(self.decode(value, order))).collect()
    }
}

/// Reads consecutive numbers, which are binary if there is a byte order and text otherwise.
#[derive(Clone, Copy)]
pub(crate) struct Values<'a> {
    pub(crate) cursor: Cursor<'a>,
    pub(crate) order: Option<ByteOrder>,
}

impl Values<'_> {
    #[inline]
    pub(crate) fn number(&mut self, scalar: Scalar, what: &str) -> Parsed<f64> {
        match self.order {
            Some(order) => Ok(scalar.decode(self.cursor.take(scalar.size(), what)?, order)),
            None => self.cursor.float(what),
        }
    }

    /// Reads a count, an index or a tag.
    #[inline]
    pub(crate) fn unsigned(&mut self, scalar: Scalar, what: &str) -> Parsed<usize> {
        if self.order.is_none() {
            return self.cursor.unsigned(what);
        }
        let value = self.number(scalar, what)?;
        if value as usize as f64 == value {
            return Ok(value as usize);
        }
        Err(self.place(Fault::malformed(format!(
            "found {value} where {what} should be; the file is damaged, so export it again"
        ))))
    }

    #[inline]
    pub(crate) fn point(&mut self, scalar: Scalar) -> Parsed<[f64; 3]> {
        if self.order.is_none() {
            return self.cursor.point();
        }
        let mut coordinate = || self.number(scalar, "a coordinate");
        Ok([coordinate()?, coordinate()?, coordinate()?])
    }

    pub(crate) fn skip(&mut self, count: usize, scalar: Scalar, what: &str) -> Parsed<()> {
        if self.order.is_some() {
            return self.cursor.take(count.saturating_mul(scalar.size()), what).map(drop);
        }
        for _ in 0..count {
            if self.cursor.word().is_empty() {
                return Err(self.cursor.expected(what));
            }
        }
        Ok(())
    }

    /// Places a fault on the current line or byte.
    pub(crate) fn place(&self, fault: Fault) -> Fault {
        match self.order {
            Some(_) => fault.at_byte(self.cursor.position()),
            None => self.cursor.place(fault),
        }
    }
}
