//! One frame of a LAMMPS or LIGGGHTS text dump.

use super::{Sphere, checked, several_frames};
use crate::cursor::Cursor;
use crate::error::{Fault, Parsed};

/// The simulation's box: its corner, and its three edges.
struct Cell {
    origin: [f64; 3],
    edges: [[f64; 3]; 3],
}

pub(super) fn parse(mut text: Cursor<'_>) -> Parsed<Vec<Sphere>> {
    let (mut count, mut cell) = (None, None);
    let columns = loop {
        if text.at_end() {
            return Err(text.expected("`ITEM: ATOMS`"));
        }
        let mut line = text.line();
        if !line.accept("ITEM:") {
            continue;
        }
        if line.accept("ATOMS") {
            break line;
        } else if line.accept("NUMBER") {
            count = Some(text.unsigned("the number of atoms")?);
        } else if line.accept("BOX") && line.accept("BOUNDS") {
            cell = Some(Cell::read(line, &mut text)?);
        }
    };
    let count = count.ok_or_else(|| {
        columns.place(Fault::malformed(
            "`ITEM: NUMBER OF ATOMS` is missing before this; restore the dump's header",
        ))
    })?;
    let spheres = atoms(&mut text, columns, count, cell)?;
    if text.at_end() {
        Ok(spheres)
    } else if text.accept("ITEM:") {
        Err(text.place(several_frames()))
    } else {
        Err(text.place(Fault::malformed(format!(
            "more follows the {count} atoms that the header announces; correct the count"
        ))))
    }
}

fn atoms(
    text: &mut Cursor<'_>,
    mut header: Cursor<'_>,
    count: usize,
    cell: Option<Cell>,
) -> Parsed<Vec<Sphere>> {
    let names: Vec<&[u8]> =
        std::iter::repeat_with(|| header.word()).take_while(|name| !name.is_empty()).collect();
    let column =
        |name: &str| names.iter().position(|found| found.eq_ignore_ascii_case(name.as_bytes()));
    let axes = |suffix: &str| {
        Some([
            column(&format!("x{suffix}"))?,
            column(&format!("y{suffix}"))?,
            column(&format!("z{suffix}"))?,
        ])
    };
    let (axes, cell) =
        match (axes("").or_else(|| axes("u")), axes("s").or_else(|| axes("su")), cell) {
            (Some(axes), _, _) => (axes, None),
            (None, Some(axes), Some(cell)) => (axes, Some(cell)),
            _ => return Err(header.place(Fault::invalid(
                "the atoms have no positions; dump `x y z`, or `xs ys zs` with the box's bounds",
            ))),
        };
    let (size, factor) = column("radius")
        .map(|size| (size, 1.0))
        .or(column("diameter").map(|size| (size, 0.5)))
        .ok_or_else(|| {
            header.place(Fault::invalid(
                "the atoms have no size; add `radius` or `diameter` to the dump command",
            ))
        })?;
    let wanted = [axes[0], axes[1], axes[2], size];
    let atom = |_| {
        text.skip_space();
        let mut line = text.line();
        let mut values = [0.0; 4];
        for column in 0..names.len() {
            match wanted.iter().position(|&wanted| wanted == column) {
                Some(role) => values[role] = line.float("an atom's position or size")?,
                None if line.word().is_empty() => return Err(line.expected("an atom's next value")),
                None => {}
            }
        }
        if !line.at_end() {
            return Err(line.expected("the end of the atom's line"));
        }
        let [x, y, z, size] = values;
        let centre = cell.as_ref().map_or([x, y, z], |cell| cell.unscale([x, y, z]));
        checked((centre, factor * size)).map_err(|fault| line.place(fault))
    };
    (0..count).map(atom).collect()
}

impl Cell {
    fn read(mut style: Cursor<'_>, text: &mut Cursor<'_>) -> Parsed<Self> {
        let is_general = style.accept("abc");
        let width = if is_general {
            4
        } else if style.accept("xy") {
            3
        } else {
            2
        };
        let mut rows = [[0.0; 4]; 3];
        for value in rows.iter_mut().flat_map(|row| &mut row[..width]) {
            *value = text.float("a bound of the box")?;
        }
        if is_general {
            return Ok(Self {
                origin: rows.map(|row| row[3]),
                edges: rows.map(|[x, y, z, _]| [x, y, z]),
            });
        }
        // The dump has the bounds round the tilted box, from which the tilts must be taken.
        let [xy, xz, yz] = rows.map(|row| row[2]);
        let low = [rows[0][0] - xy.min(0.0) - xz.min(0.0), rows[1][0] - yz.min(0.0), rows[2][0]];
        let high = [rows[0][1] - xy.max(0.0) - xz.max(0.0), rows[1][1] - yz.max(0.0), rows[2][1]];
        Ok(Self {
            origin: low,
            edges: [
                [high[0] - low[0], 0.0, 0.0],
                [xy, high[1] - low[1], 0.0],
                [xz, yz, high[2] - low[2]],
            ],
        })
    }

    fn unscale(&self, [a, b, c]: [f64; 3]) -> [f64; 3] {
        [0, 1, 2].map(|axis| {
            self.origin[axis]
                + a * self.edges[0][axis]
                + b * self.edges[1][axis]
                + c * self.edges[2][axis]
        })
    }
}
