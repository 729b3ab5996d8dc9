//! One lattice from pieces, which share their indices and may overlap.

use super::{Extent, Lattice, Places};
use crate::error::{ErrorKind, Fault, Parsed};

impl Lattice {
    /// Joins pieces into one lattice, numbered as in VTK. Cells that no piece shows are left out.
    pub(crate) fn joined(mut pieces: Vec<Self>) -> Parsed<Self> {
        // A process that had no cells may write the points of a face or an edge.
        let dimensions = pieces.iter().map(|piece| piece.extent.dimensions()).max().unwrap_or(0);
        pieces.retain(|piece| piece.extent.dimensions() == dimensions.max(2));
        let extent = pieces.iter().map(|piece| piece.extent).reduce(Extent::union);
        let extent = extent.map_or(Ok(None), |extent| Extent::new(extent.low, extent.high))?;
        let Some(extent) = extent else {
            let message = "its grid has no cells, or is only a line; a mesh has two or more points along two or three axes, so check its extent";
            return Err(Fault::new(ErrorKind::Empty, message));
        };
        if pieces.len() == 1 {
            return Ok(pieces.remove(0));
        }
        if extent.dimensions() != dimensions {
            return Err(unlike());
        }
        let allowance = pieces.iter().map(|piece| piece.allowance).max().unwrap_or(0);
        let places = Places::Points(Vec::new());
        let mut whole = Self { extent, places, hidden: Vec::new(), allowance };
        let visits = pieces.iter().map(|piece| piece.extent.cell_count());
        whole.check_room(visits.fold(0, usize::saturating_add).max(extent.cell_count()), 1)?;
        whole.places = whole.places_of(&pieces)?;
        whole.hidden = vec![true; extent.cell_count()];
        for cell in pieces.iter().flat_map(Self::shown_cells) {
            whole.hidden[extent.cell_number(cell)] = false;
        }
        if !whole.hidden.contains(&true) {
            whole.hidden = Vec::new();
        }
        Ok(whole)
    }

    /// The positions of all points. Where pieces overlap, the later piece counts.
    fn places_of(&self, pieces: &[Self]) -> Parsed<Places> {
        let (first, shape) = (&pieces[0].places, self.extent.point_shape());
        let mut whole = match *first {
            Places::Image { origin, steps } => Places::Image { origin, steps },
            Places::Axes(_) => {
                self.check_room(shape.iter().sum(), size_of::<f64>())?;
                Places::Axes(shape.map(|count| vec![0.0; count]))
            }
            Places::Points(_) => {
                self.check_room(self.extent.point_count(), size_of::<[f64; 3]>())?;
                Places::Points(vec![[0.0; 3]; self.extent.point_count()])
            }
        };
        for piece in pieces {
            match (&mut whole, &piece.places) {
                (Places::Image { .. }, image) if image == first => {}
                (Places::Axes(whole), Places::Axes(axes)) => {
                    for (axis, coordinates) in axes.iter().enumerate() {
                        let start = (piece.extent.low[axis] - self.extent.low[axis]) as usize;
                        whole[axis][start..][..coordinates.len()].copy_from_slice(coordinates);
                    }
                }
                (Places::Points(whole), Places::Points(points)) => {
                    for (index, &point) in piece.extent.points().zip(points) {
                        whole[self.extent.point_number(index)] = point;
                    }
                }
                _ => return Err(unlike()),
            }
        }
        Ok(whole)
    }
}

fn unlike() -> Fault {
    Fault::invalid(
        "its pieces are not parts of one grid: they differ in type, plane, origin or spacing; name one of them, or save the set again",
    )
}
