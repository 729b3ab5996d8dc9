//! A piece of a VTI, VTR or VTS file.

use glam::DMat3;

use super::{Structure, extent_of, image, piece};
use crate::cursor::Cursor;
use crate::error::{Fault, Parsed, quoted};
use crate::lattice::{Extent, Lattice, Places};
use crate::vtk::array::into_points;
use crate::vtk::document::Tag;
use crate::vtk::ghosts::{Ghosts, is_ghost_array};
use crate::vtk::xml::Reader;

/// What a parallel file states about one of its pieces. As in VTK, it overrides the piece's file.
#[derive(Default)]
pub(crate) struct Listing {
    extent: Option<Extent>,
    origin: Option<[f64; 3]>,
    spacing: Option<[f64; 3]>,
    direction: Option<[f64; 9]>,
}

impl Listing {
    /// Reads the attributes of `set`, the element that holds the pieces, and of one `Piece` element.
    pub(in crate::vtk) fn new(set: &Tag, piece: &Tag) -> Parsed<Self> {
        let ends = numbers(piece, "Extent", |text| text.integer(""))?;
        let extent =
            ends.map_or(Ok(None), extent_of).map_err(|fault| fault.at_text(piece.offset))?;
        Ok(Self {
            extent,
            origin: numbers(set, "Origin", Cursor::coordinate)?,
            spacing: numbers(set, "Spacing", Cursor::coordinate)?,
            direction: numbers(set, "Direction", Cursor::coordinate)?,
        })
    }

    /// Refuses pieces that do not cover their listed extent. Pieces that each count their indices
    /// from zero would otherwise land on each other.
    pub(in crate::vtk) fn check(&self, lattices: &[Lattice]) -> Parsed<()> {
        let covered = lattices.iter().map(|lattice| lattice.extent).reduce(Extent::union);
        match covered.zip(self.extent) {
            Some((covered, listed)) if covered.union(listed) != covered => Err(Fault::invalid(
                "its `Extent` does not cover the one that the list of pieces gives it; write each piece with its indices in the whole grid",
            )),
            _ => Ok(()),
        }
    }
}

impl Reader<'_, '_> {
    /// Returns `None` if the piece has no points.
    pub(in crate::vtk) fn lattice(
        &mut self,
        structure: Structure,
        listing: &Listing,
    ) -> Parsed<Option<Lattice>> {
        let offset = self.tag.offset;
        let here = |fault: Fault| fault.at_text(offset);
        let extent = numbers(self.tag, "Extent", |text| text.integer(""))?.ok_or_else(|| {
            here(Fault::malformed("this piece has no `Extent`; save the file again"))
        })?;
        let Some(extent) = extent_of(extent).map_err(here)? else { return Ok(None) };
        let places = match structure {
            Structure::Image => {
                let stated = Listing::new(&self.decoder.document.set, self.tag)?;
                let rows = listing.direction.or(stated.direction);
                image(
                    listing.origin.or(stated.origin).unwrap_or([0.0; 3]),
                    listing.spacing.or(stated.spacing).unwrap_or([1.0; 3]),
                    rows.map_or(DMat3::IDENTITY, |rows| DMat3::from_cols_array(&rows).transpose()),
                )
            }
            Structure::Rectilinear => {
                // The three arrays may have any names.
                let mut arrays = self.arrays.iter().filter(|array| array.parent == "Coordinates");
                let mut next = || match arrays.next() {
                    Some(array) => self.decoder.decode(array),
                    None => Err(here(Fault::malformed(
                        "this piece lacks one of the three arrays in `Coordinates`; save the file again",
                    ))),
                };
                Places::Axes([next()?, next()?, next()?])
            }
            Structure::Curvilinear => {
                let coordinates = self.array("Points", "Points")?;
                Places::Points(into_points(coordinates, extent.point_count()).map_err(here)?)
            }
        };
        let of_points = self.named("PointData", is_ghost_array)?;
        let of_points = Ghosts::among(&of_points, extent.point_count()).map_err(here)?;
        let ghosts = [self.ghosts(extent.cell_count())?, of_points];
        piece(extent, places, ghosts, self.decoder.bytes.len()).map(Some).map_err(here)
    }
}

/// The numbers of an attribute, if the element has it.
fn numbers<'a, T, const N: usize>(
    tag: &'a Tag,
    key: &str,
    read: impl Fn(&mut Cursor<'a>) -> Parsed<T>,
) -> Parsed<Option<[T; N]>> {
    let Some(value) = tag.get(key) else { return Ok(None) };
    let mut text = Cursor::new(value.as_bytes());
    let found: Vec<T> = (0..N).map_while(|_| read(&mut text).ok()).collect();
    if let Ok(numbers) = found.try_into()
        && text.at_end()
    {
        return Ok(Some(numbers));
    }
    let kind = if key == "Extent" { "whole" } else { "finite" };
    let message = format!(
        "`{key}` is {}, where {N} {kind} numbers separated by spaces are needed; correct it or save the file again",
        quoted(value.as_bytes())
    );
    Err(Fault::malformed(message).at_text(tag.offset))
}
