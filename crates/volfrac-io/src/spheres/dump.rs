//! One frame of a LAMMPS or LIGGGHTS text dump.

use glam::DVec3;

use super::{Dimensions, PeriodicBox, Sphere, SphereFile, checked, several_frames};
use crate::cursor::Cursor;
use crate::error::{Fault, Parsed};
use crate::table::{Names, Role};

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
            cell = Some(PeriodicBox::read(line, &mut text)?);
        }
    };
    let message = "`ITEM: NUMBER OF ATOMS` is missing before this; restore the dump's header";
    let count = count.ok_or_else(|| columns.place(Fault::malformed(message)))?;
    let (spheres, dimensions) = atoms(&mut text, columns, count, cell.as_ref())?;
    if text.at_end() {
        let periodic_box = cell.filter(|cell| cell.is_periodic.contains(&true));
        Ok(SphereFile { spheres, dimensions, periodic_box })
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
    header: Cursor<'_>,
    count: usize,
    cell: Option<&PeriodicBox>,
) -> Parsed<(Vec<Sphere>, Dimensions)> {
    let names = header.words();
    let column =
        |name: &str| names.iter().position(|found| found.eq_ignore_ascii_case(name.as_bytes()));
    let axes = |suffix: &str| ["x", "y", "z"].map(|axis| column(&format!("{axis}{suffix}")));
    let titles: Vec<_> =
        names.iter().map(|name| variable_title(name).unwrap_or_default()).collect();
    let mut variables = Names::new(&titles);
    variables.known.retain(|column| column.unit.is_none());
    let variable = |role| match variables.best(role) {
        Ok(found) => Ok(found.map(|column| column.index)),
        Err(fault) => Err(header.place(fault)),
    };
    // This lists each way to give the positions, with the box that they are scaled to.
    let mut ways = vec![(axes(""), None), (axes("u"), None)];
    ways.extend(
        cell.into_iter().flat_map(|cell| ["s", "su"].map(|suffix| (axes(suffix), Some(cell)))),
    );
    if !ways.iter().any(|(axes, _)| axes.iter().all(Option::is_some)) {
        let [x, y, z] = [0, 1, 2].map(|axis| variable(Role::Axis(axis)));
        ways.push(([x?, y?, z?], None));
    }
    // A dump that gives z in any way is not two-dimensional.
    let needed = if ways.iter().any(|(axes, _)| axes[2].is_some()) { 3 } else { 2 };
    let Some(&(axes, scaled_in)) =
        ways.iter().find(|(axes, _)| axes[..needed].iter().all(Option::is_some))
    else {
        return Err(header.place(Fault::invalid(
            "the atoms have no positions; dump `x y z`, or `xs ys zs` with the box's bounds, or give those names to the columns that hold them",
        )));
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
    let wanted = [axes[0], axes[1], axes[2], Some(size)];
    let atom = |_| {
        text.skip_space();
        let mut line = text.line();
        let mut values = [0.0; 4];
        for column in 0..names.len() {
            match wanted.iter().position(|&wanted| wanted == Some(column)) {
                Some(role) => values[role] = line.float("an atom's position or size")?,
                None if line.word().is_empty() => return Err(line.expected("an atom's next value")),
                None => {}
            }
        }
        if !line.at_end() {
            return Err(line.expected("the end of the atom's line"));
        }
        let [x, y, z, size] = values;
        let centre = scaled_in.map_or([x, y, z], |cell| cell.unscale([x, y, z]));
        let centre = if axes[2].is_some() { centre } else { [centre[0], centre[1], 0.0] };
        checked((centre, factor * size)).map_err(|fault| line.place(fault))
    };
    let spheres: Vec<Sphere> = (0..count).map(atom).collect::<Parsed<_>>()?;
    let is_one_layer = |cell: &PeriodicBox| {
        // Scaled coordinates come back to 0 only within the six digits of a dump.
        let blur = 1e-5 * cell.edges[2][2].abs();
        cell.is_periodic[2]
            && cell.origin[2] < 0.0
            && spheres.iter().all(|(centre, _)| centre[2].abs() <= blur)
    };
    let dimensions = match axes[2] {
        None => Dimensions::Two,
        Some(_) if cell.is_some_and(is_one_layer) => Dimensions::TwoOrThree,
        Some(_) => Dimensions::Three,
    };
    Ok((spheres, dimensions))
}

/// The title that a table would give to a variable, compute or custom property, such as `x` for
/// `v_x1`.
fn variable_title(name: &[u8]) -> Option<String> {
    let title = str::from_utf8(name).ok()?.to_ascii_lowercase();
    let core = ["v_", "c_", "d_"].iter().find_map(|prefix| title.strip_prefix(prefix))?;
    let core = core.trim_end_matches(|character: char| character.is_ascii_digit());
    match core {
        "xu" | "yu" | "zu" => Some(core[..1].to_owned()),
        // `r` and `d` are as often a distance, and LAMMPS counts components from 1, not from 0.
        "r" | "d" => None,
        _ if core.contains('[') => None,
        _ => Some(core.to_owned()),
    }
}

impl PeriodicBox {
    fn read(mut style: Cursor<'_>, text: &mut Cursor<'_>) -> Parsed<Self> {
        let is_general = style.accept("abc");
        let width = if is_general {
            4
        } else if style.accept("xy") {
            3
        } else {
            2
        };
        let is_periodic =
            style.words().last_chunk().map_or([false; 3], |sides| sides.map(|side| side == b"pp"));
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

    fn unscale(&self, [a, b, c]: [f64; 3]) -> [f64; 3] {
        let [u, v, w] = self.edges.map(DVec3::from);
        (DVec3::from(self.origin) + a * u + b * v + c * w).into()
    }
}
