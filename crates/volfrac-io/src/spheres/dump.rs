//! One frame of a LAMMPS or LIGGGHTS text dump.

use glam::DVec3;

use super::{Sphere, SphereFile, checked, several_frames};
use crate::cursor::Cursor;
use crate::error::{Fault, Parsed};
use crate::table::{Name, Role, column_for, name};

/// The simulation's box: its corner, and its three edges.
struct Cell {
    origin: [f64; 3],
    edges: [[f64; 3]; 3],
    is_periodic: [bool; 3],
}

pub(super) fn parse(mut text: Cursor<'_>) -> Parsed<SphereFile> {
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
    let spheres = atoms(&mut text, columns, count, cell.as_ref())?;
    if text.at_end() {
        let periods = cell.map(|cell| cell.crossed_periods(&spheres)).unwrap_or_default();
        Ok(SphereFile { spheres, periods })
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
    cell: Option<&Cell>,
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
    let variables: Vec<Option<Name>> = names.iter().map(|title| variable(title)).collect();
    let variable = |role| match column_for(&variables, role) {
        Ok(found) => Ok(found.map(|(column, _)| column)),
        Err(fault) => Err(header.place(fault)),
    };
    let (axes, cell) =
        match (axes("").or_else(|| axes("u")), axes("s").or_else(|| axes("su")), cell) {
            (Some(axes), _, _) => (axes, None),
            (None, Some(axes), Some(cell)) => (axes, Some(cell)),
            _ => match [variable(Role::Axis(0))?, variable(Role::Axis(1))?, variable(Role::Axis(2))?] {
                [Some(x), Some(y), Some(z)] => ([x, y, z], None),
                _ => return Err(header.place(Fault::invalid(
                    "the atoms have no positions; dump `x y z`, or `xs ys zs` with the box's bounds, or give those names to the columns that hold them",
                ))),
            },
        };
    let sizes = match (column("radius"), column("diameter")) {
        (None, None) => (variable(Role::Radius)?, variable(Role::Diameter)?),
        sizes => sizes,
    };
    let (size, factor) = match sizes {
        (Some(radius), _) => (radius, 1.0),
        (None, Some(diameter)) => (diameter, 0.5),
        (None, None) => return Err(header.place(Fault::invalid(
            "the atoms have no size; add `radius` or `diameter` to the dump command, or give that name to the column that holds it",
        ))),
    };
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
        let centre = cell.map_or([x, y, z], |cell| cell.unscale([x, y, z]));
        checked((centre, factor * size)).map_err(|fault| line.place(fault))
    };
    (0..count).map(atom).collect()
}

/// The meaning of a variable, compute or custom property, such as `v_x1` or `c_radius`.
fn variable(title: &[u8]) -> Option<Name> {
    let title = str::from_utf8(title).ok()?.to_ascii_lowercase();
    let core = ["v_", "c_", "d_"].iter().find_map(|prefix| title.strip_prefix(prefix))?;
    let core = core.trim_end_matches(|character: char| character.is_ascii_digit());
    match core {
        "xu" | "yu" | "zu" => name(&core[..1]),
        // These are as often a distance, and LAMMPS counts components from 1.
        "r" | "d" => None,
        _ if core.contains('[') => None,
        _ => name(core).filter(|name| name.unit.is_none()),
    }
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
        let words = std::iter::repeat_with(|| style.word()).take_while(|word| !word.is_empty());
        let words: Vec<&[u8]> = words.collect();
        let is_periodic =
            words.last_chunk().map_or([false; 3], |sides| sides.map(|side| side == b"pp"));
        let mut rows = [[0.0; 4]; 3];
        for value in rows.iter_mut().flat_map(|row| &mut row[..width]) {
            *value = text.float("a bound of the box")?;
        }
        if is_general {
            return Ok(Self {
                origin: rows.map(|row| row[3]),
                edges: rows.map(|[x, y, z, _]| [x, y, z]),
                is_periodic,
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
            is_periodic,
        })
    }

    /// The periodic edges along which some sphere leaves the box.
    fn crossed_periods(&self, spheres: &[Sphere]) -> Vec<[f64; 3]> {
        // A sphere that only touches a side may seem to cross it, in the six digits of a dump.
        const ROUNDING: f64 = 1e-5;
        let edge = |axis: usize| DVec3::from(self.edges[axis % 3]);
        let is_crossed = |axis: usize| {
            let normal = edge(axis + 1).cross(edge(axis + 2)).normalize_or_zero();
            let normal = normal * normal.dot(edge(axis)).signum();
            let width = normal.dot(edge(axis));
            width > 0.0
                && spheres.iter().any(|&(centre, radius)| {
                    let height = normal.dot(DVec3::from(centre) - DVec3::from(self.origin));
                    radius - height.min(width - height) > ROUNDING * width
                })
        };
        (0..3)
            .filter(|&axis| self.is_periodic[axis] && is_crossed(axis))
            .map(|axis| self.edges[axis])
            .collect()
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
