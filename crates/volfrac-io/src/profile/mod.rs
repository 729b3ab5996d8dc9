//! A polygon, as a table of its corners.

mod columns;
mod outline;

use columns::Columns;

use crate::cursor::Cursor;
use crate::encoding::looks_like_text;
use crate::error::{ErrorKind, Fault, Parsed};
use crate::remedy::Remedy;
use crate::table::{Layout, is_summary, lines};

/// The corners of a polygon, from [`read_profile`](crate::read_profile).
#[derive(Clone, Debug, PartialEq)]
pub struct Profile {
    points: Vec<[f64; 3]>,
    dimension: usize,
}

impl Profile {
    /// Three or more corners, wound as in the file. None equals the next, nor the last the first.
    /// In two dimensions the third coordinate is 0.
    pub fn points(&self) -> &[[f64; 3]] {
        &self.points
    }

    /// How many coordinates the table gives: 2 within the polygon's plane, or 3 in space.
    pub fn dimension(&self) -> usize {
        self.dimension
    }
}

/// A point, and the offset of its line.
type Row = ([f64; 3], usize);

pub(crate) fn parse(bytes: &[u8]) -> Parsed<Profile> {
    if !looks_like_text(bytes) {
        return Err(Fault::unsupported(
            "this is binary data, where a table of points is needed; save the points as CSV, or read a flat surface as a surface",
        )
        .remedied_by(Remedy::Surface));
    }
    let text = Cursor::new(bytes);
    let Some(Columns { layout, title, start }) = Columns::find(text)? else {
        let message = "it lists no points; a profile needs a row with x and y for each of three or more corners";
        return Err(Fault::new(ErrorKind::Empty, message).at_text(bytes.len()));
    };
    let body = lines(text)
        .filter(|line| line.offset >= start && !line.is_rule() && Some(line.text) != title);
    let rows = layout.read_rows(body, |fields, offset| Ok((point(fields, &layout)?, offset)))?;
    let dimension = layout.columns.len();
    if title.is_none() && dimension == 3 {
        refuse_numbering(&rows)?;
    }
    Ok(Profile { points: outline::corners(rows, bytes.len())?, dimension })
}

fn point(fields: &[&[u8]], layout: &Layout) -> Parsed<[f64; 3]> {
    if fields.iter().any(|field| is_summary(field)) {
        let message = "this row looks like a total or an average, not a point; remove it";
        return Err(Fault::invalid(message));
    }
    let point = layout.lengths(fields, ["a coordinate"; 3])?;
    layout.check_width(fields)?;
    if !point.iter().all(|coordinate| coordinate.is_finite()) {
        return Err(Fault::invalid("a value is NaN or not finite; correct or remove the row"));
    }
    Ok(point)
}

/// Three columns without names may be a point's number and two coordinates.
fn refuse_numbering(rows: &[Row]) -> Parsed<()> {
    let steps = |axis: usize, step: f64| {
        rows.array_windows().all(|[from, to]| to.0[axis] - from.0[axis] == step)
    };
    match rows.first() {
        Some(&(_, offset)) if steps(0, 1.0) && !steps(1, 0.0) && !steps(2, 0.0) => {
            let message = "the first column may be x or number the points; name the columns, as in `id x y`, in a line above the first row";
            Err(Fault::invalid(message).at_text(offset))
        }
        _ => Ok(()),
    }
}
