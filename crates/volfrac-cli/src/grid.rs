//! `grid:` as the MESH argument.

use std::ffi::OsString;
use std::path::PathBuf;

use volfrac::Grid;

use crate::values::numbers;

const PREFIX: &str = "grid:";
const FORM: &str = "write grid:X0,Y0,Z0,X1,Y1,Z1,NX,NY,NZ, with the lower corner, the upper one, and the cells along each axis";

#[derive(Clone, Debug)]
pub struct MeshName {
    /// The argument as the user wrote it, also if it describes a grid.
    pub path: PathBuf,
    pub grid: Option<Grid>,
}

/// Parses the MESH argument. An existing file whose name begins with `grid:` is taken as a file.
pub fn mesh_name(text: OsString) -> Result<MeshName, String> {
    let path = PathBuf::from(text);
    let grid = match path.to_string_lossy().split_at_checked(PREFIX.len()) {
        Some((prefix, rest)) if prefix.eq_ignore_ascii_case(PREFIX) && !path.exists() => {
            Some(parse(rest)?)
        }
        _ => None,
    };
    Ok(MeshName { path, grid })
}

fn parse(text: &str) -> Result<Grid, String> {
    let [x0, y0, z0, x1, y1, z1, cells @ ..] =
        numbers::<9>(text).map_err(|reason| format!("{reason}; {FORM}"))?;
    let (low, high) = ([x0, y0, z0], [x1, y1, z1]);
    for (axis, name) in ['X', 'Y', 'Z'].into_iter().enumerate() {
        if low[axis] >= high[axis] {
            return Err(format!(
                "{name}1 must be above {name}0, also in two dimensions, for which give one cell of any thickness and --planar, or shapes of two coordinates; {FORM}"
            ));
        }
        if cells[axis] < 1.0 || cells[axis].fract() != 0.0 {
            return Err(format!("N{name} must be a whole number of cells, 1 or more; {FORM}"));
        }
    }
    Grid::new(low, high, cells.map(|count| count as usize)).map_err(|error| error.to_string())
}
