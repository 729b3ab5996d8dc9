//! The data of an XML array: text, base64 or raw bytes, compressed or not.

use std::borrow::Cow;

use base64::Engine;
use base64::engine::general_purpose::STANDARD_PAD_INDIFFERENT;
use flate2::{Decompress, FlushDecompress, Status};
use rayon::prelude::*;

use super::array::Item;
use super::document::{Array, Document};
use crate::cursor::{Cursor, runs_of_lines};
use crate::error::{ErrorKind, Fault, Parsed, quoted};
use crate::scalar::{ByteOrder, Scalar};
use crate::source::expansion_limit;

/// Decodes the arrays of one file.
pub(super) struct Decoder<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) document: &'a Document,
    order: ByteOrder,
    header: Scalar,
    /// How many more bytes all arrays together may take.
    allowance: u64,
}

impl<'a> Decoder<'a> {
    pub(super) fn new(bytes: &'a [u8], document: &'a Document) -> Self {
        let root = &document.root;
        let is_big = root.get("byte_order") == Some("BigEndian");
        let order = if is_big { ByteOrder::Big } else { ByteOrder::Little };
        let header =
            if root.get("header_type") == Some("UInt64") { Scalar::U64 } else { Scalar::U32 };
        Self { bytes, document, order, header, allowance: expansion_limit(bytes.len()) }
    }

    pub(super) fn decode<T: Item>(&mut self, array: &Array) -> Parsed<Vec<T>> {
        let here = |fault: Fault| fault.at_text(array.tag.offset);
        let name = array.tag.get("type").unwrap_or_default().as_bytes();
        let scalar = Scalar::named(name).ok_or_else(|| {
            let message = format!("{} is no type of number; save the file again", quoted(name));
            here(Fault::malformed(message))
        })?;
        let inline: Vec<u8>;
        let stream = match (array.tag.get("format"), &self.document.appended) {
            (Some("appended"), Some((tag, start))) => Stream {
                rest: self.bytes[*start..].get(array.tag.number("offset")?..).unwrap_or_default(),
                decoded: (tag.get("encoding") != Some("raw")).then(Vec::new),
                is_delimited: false,
            },
            (Some("appended"), None) => return Err(here(Fault::truncated("the appended data"))),
            (Some("binary"), _) => {
                let text = array.text.iter().flat_map(|range| &self.bytes[range.clone()]);
                inline = text.copied().filter(|byte| !byte.is_ascii_whitespace()).collect();
                if inline.is_empty() {
                    return Ok(Vec::new());
                }
                Stream { rest: &inline, decoded: Some(Vec::new()), is_delimited: true }
            }
            _ => return self.text(array, scalar),
        };
        let bytes = self.unpack(stream, size_of::<T>().div_ceil(scalar.size())).map_err(here)?;
        Ok(scalar.decode_all(&bytes, self.order, T::from_number))
    }

    fn text<T: Item>(&self, array: &Array, scalar: Scalar) -> Parsed<Vec<T>> {
        let runs = array.text.iter().flat_map(|range| {
            runs_of_lines(Cursor::at(&self.bytes[..range.end], range.start), |_| true)
        });
        let parse = |mut run: Cursor<'_>| {
            let mut items = Vec::new();
            while !run.at_end() {
                items.push(T::from_text(&mut run, scalar)?);
            }
            Ok(items)
        };
        let runs: Vec<Parsed<Vec<T>>> = Vec::from_iter(runs).into_par_iter().map(parse).collect();
        Ok(runs.into_iter().collect::<Parsed<Vec<_>>>()?.concat())
    }

    fn sizes(&self, stream: &mut Stream<'_>, count: usize) -> Parsed<Vec<usize>> {
        let bytes = stream.take(count.saturating_mul(self.header.size()))?;
        Ok(self.header.decode_all(&bytes, self.order, |size| size as usize))
    }

    /// Takes `size` bytes from the allowance. Uncompressed bytes count too,
    /// since many arrays could name the same data.
    fn spend(&mut self, size: usize) -> Parsed<()> {
        self.allowance = self.allowance.checked_sub(size as u64).ok_or_else(|| {
            let limit = expansion_limit(self.bytes.len()) >> 20;
            let message = format!("its arrays decompress to more than the limit of {limit} MiB for a file of its size; if it is genuine, save it without compression");
            Fault::new(ErrorKind::TooLarge, message)
        })?;
        Ok(())
    }

    /// The bytes of an array, each of which will take `widening` bytes once it is converted.
    fn unpack<'s>(&mut self, mut stream: Stream<'s>, widening: usize) -> Parsed<Cow<'s, [u8]>> {
        let inflate: fn(&[u8], &mut [u8]) -> bool = match self.document.root.get("compressor") {
            None | Some("") => {
                let size = self.sizes(&mut stream, 1)?[0];
                let bytes = stream.take_at_most(size)?;
                self.spend(bytes.len() * widening)?;
                return Ok(bytes);
            }
            Some("vtkZLibDataCompressor") => inflate_zlib,
            Some("vtkLZ4DataCompressor") => |block, output| {
                lz4_flex::block::decompress_into(block, output).ok() == Some(output.len())
            },
            Some(other) => {
                return Err(Fault::unsupported(format!(
                    "the compressor {} is not read; save the file with zlib, LZ4 or none",
                    quoted(other.as_bytes())
                )));
            }
        };
        let header = self.sizes(&mut stream, 3)?;
        let (count, block_size) = (header[0], header[1]);
        let last_size = if header[2] == 0 { block_size } else { header[2] };
        if count == 0 || block_size == 0 {
            return Ok(Cow::Borrowed(&[]));
        }
        let sizes = self.sizes(&mut stream, count)?;
        let compressed =
            stream.take(sizes.iter().fold(0, |sum, &size| size.saturating_add(sum)))?;
        let total = (count - 1).saturating_mul(block_size).saturating_add(last_size);
        self.spend(total.saturating_mul(widening).saturating_add(compressed.len()))?;
        let mut rest = &compressed[..];
        let blocks: Vec<&[u8]> = sizes.iter().filter_map(|&size| rest.split_off(..size)).collect();
        let mut bytes = vec![0; total];
        let parts = bytes.par_chunks_mut(block_size).zip(blocks);
        if last_size > block_size || !parts.all(|(output, block)| inflate(block, output)) {
            let message = "the compressed data of this array is damaged; copy the file again";
            return Err(Fault::malformed(message));
        }
        Ok(Cow::Owned(bytes))
    }
}

fn inflate_zlib(block: &[u8], output: &mut [u8]) -> bool {
    let mut inflater = Decompress::new(true);
    let status = inflater.decompress(block, output, FlushDecompress::Finish);
    matches!(status, Ok(Status::StreamEnd)) && inflater.total_out() == output.len() as u64
}

/// Raw bytes, or base64 that may be padded after the header as well as at the end.
struct Stream<'a> {
    rest: &'a [u8],
    /// For base64, the bytes of the last group that were not yet asked for.
    decoded: Option<Vec<u8>>,
    /// Whether the stream ends at the array's closing tag, which shows that it was not cut short.
    is_delimited: bool,
}

impl<'a> Stream<'a> {
    /// The headers in OpenFOAM's sampled surfaces overstate their arrays, so an array ends at its
    /// closing tag. The caller still checks its length against the number of cells.
    fn take_at_most(&mut self, length: usize) -> Parsed<Cow<'a, [u8]>> {
        if !self.is_delimited {
            return self.take(length);
        }
        let padding = self.rest.iter().rev().take_while(|&&byte| byte == b'=').count();
        let left = (self.rest.len() / 4 * 3).saturating_sub(padding);
        self.take(length.min(self.decoded.as_ref().map_or(0, Vec::len) + left))
    }

    fn take(&mut self, length: usize) -> Parsed<Cow<'a, [u8]>> {
        let cut_short = || Fault::truncated("the data of this array");
        let Some(decoded) = &mut self.decoded else {
            return self.rest.split_off(..length).map(Cow::Borrowed).ok_or_else(cut_short);
        };
        let characters = length.saturating_sub(decoded.len()).div_ceil(3).saturating_mul(4);
        let text = self.rest.split_off(..characters).ok_or_else(cut_short)?;
        if STANDARD_PAD_INDIFFERENT.decode_vec(text, decoded).is_err() || decoded.len() < length {
            let message = "the base64 data of this array is damaged; copy the file again";
            return Err(Fault::malformed(message));
        }
        let spare = decoded.split_off(length);
        Ok(Cow::Owned(std::mem::replace(decoded, spare)))
    }
}
