//! Which shells enclose each probe, and so which shells are bodies and which are cavities.

use super::sheets::{FrontAndBack, Sheets};
use super::windings::senses;
use crate::arrangement::{Probe, Verdict};
use crate::bvh::Bvh;
use crate::connectivity::NONE;
use crate::geometry::Geometry;
use crate::repair::topology::{Kind, PRIME, Shells};
use crate::surface::Orientation;

/// A closed shell that encloses one side of a probe, or both.
pub(super) struct Enclosure {
    pub shell: u32,
    sides: FrontAndBack,
    /// The shell's winding number on each side, with every triangle counted as it was given.
    pub given: [i32; 2],
}

/// What lies on the two sides of a probe, and of all triangles that coincide with it there.
pub(super) struct Surroundings {
    /// The shell of the probe's triangle, or `NONE`.
    pub shell: u32,
    /// The closed shells that enclose either side.
    pub bodies: Vec<Enclosure>,
    pub sheets: FrontAndBack,
    /// Whether the probe's triangle is the first of those that coincide here. Only the first may
    /// stay.
    is_first: bool,
    /// Whether another triangle is within rounding of the probe, which then proves nothing about
    /// what was meant.
    pub is_grazed: bool,
}

impl Surroundings {
    pub fn new(
        probe: Probe,
        geometry: Geometry,
        bvh: &Bvh,
        shells: &Shells,
        sheets: &Sheets,
    ) -> Self {
        let probed = shells.of(probe.triangle);
        let mut sample = Self {
            shell: probed,
            bodies: Vec::new(),
            sheets: [false; 2],
            is_first: probed != NONE,
            is_grazed: false,
        };
        if probed == NONE {
            return sample;
        }
        let kind = |shell: u32| shells.list[shell as usize].kind;
        let rank = |triangle: u32| (shells.components.of[triangle as usize], triangle);
        let probed_sheet = (kind(probed) == Kind::Sheet).then_some(probed);
        let mut crossings: Vec<(u32, FrontAndBack, [i64; 2])> = Vec::new();
        let mut touching: Vec<(u32, FrontAndBack)> =
            probed_sheet.map(|sheet| (sheet, [false, true])).into_iter().collect();
        probe.cast(geometry, bvh, |hit| {
            let shell = shells.of(hit.triangle);
            if shell == NONE {
                return;
            }
            let is_near = hit.distance.abs() <= geometry.scale.reach();
            sample.is_grazed |= is_near && hit.distance != 0.0;
            sample.is_first &= hit.distance != 0.0 || rank(hit.triangle) >= rank(probe.triangle);
            let hit_is_ahead = [hit.distance > 0.0, hit.distance >= 0.0];
            if kind(shell) != Kind::Sheet {
                let counts = [shells.weight(hit.triangle), shells.vote(hit.triangle)];
                crossings.push((shell, hit_is_ahead, counts.map(|count| hit.facing * count)));
            } else if is_near && hit.triangle != probe.triangle {
                touching.push((shell, hit_is_ahead.map(|is| is == (hit.facing > 0))));
            }
        });
        crossings.sort_unstable_by_key(|crossing| crossing.0);
        for same in crossings.chunk_by(|a, b| a.0 == b.0) {
            let shell = &shells.list[same[0].0 as usize];
            let [front, back] = [0, 1].map(|side| {
                let ahead = same.iter().filter(|crossing| crossing.1[side]);
                let [winding, given] =
                    [0, 1].map(|k| ahead.clone().map(|crossing| crossing.2[k]).sum::<i64>());
                match shell.kind {
                    // A region that one component encloses twice counts once.
                    Kind::Simple if winding as f64 * shell.volume.signum() > 0.0 => {
                        (true, given / winding.abs())
                    }
                    Kind::Simple => (false, 0),
                    _ => (winding % PRIME != 0, given),
                }
            });
            let (sides, given) = ([front.0, back.0], [front.1 as i32, back.1 as i32]);
            if sides != [false; 2] {
                sample.bodies.push(Enclosure { shell: same[0].0, sides, given });
            }
        }
        sample.bodies.shrink_to_fit();
        sample.sheets = sheets.sides(probe.point, probed_sheet, &touching);
        sample
    }

    /// Which sides of the probe are inside the shell on which it lies. Neither is if that is open.
    pub fn sides_in_probed_shell(&self) -> FrontAndBack {
        let body = self.bodies.iter().find(|body| body.shell == self.shell);
        body.map_or([false; 2], |body| body.sides)
    }

    /// The closed shells that enclose one side of the probe.
    fn enclosing(&self, side: usize) -> impl Iterator<Item = usize> {
        let enclosing = self.bodies.iter().filter(move |body| body.sides[side]);
        enclosing.map(|body| body.shell as usize)
    }

    pub fn verdict(&self, terms: &Terms) -> Verdict {
        let [front, back] = [0, 1].map(|side| {
            let bodies: i64 = self.bodies.iter().map(|body| terms.of(body, side)).sum();
            self.is_first && terms.far_away + i64::from(self.sheets[side]) + bodies > 0
        });
        Verdict::between(front, back)
    }
}

/// The terms of a sum over the shells that enclose a point. The point is in the phase if the sum is
/// positive.
pub(super) struct Terms {
    far_away: i64,
    /// The factor of each shell's winding number as given, or 0 if that cannot be trusted.
    senses: Vec<i64>,
    /// What each shell adds if its sense is 0: 1 for a body and −1 for a cavity.
    roles: Vec<i64>,
}

impl Terms {
    pub fn new(
        shells: &Shells,
        samples: &[Surroundings],
        sheets: &Sheets,
        orientation: Orientation,
    ) -> Self {
        let (far_away, roles) = roles(shells, samples, sheets, orientation);
        Self { far_away, senses: senses(shells, samples, far_away, orientation), roles }
    }

    fn of(&self, body: &Enclosure, side: usize) -> i64 {
        match self.senses[body.shell as usize] {
            0 => self.roles[body.shell as usize] * i64::from(body.sides[side]),
            sense => sense * i64::from(body.given[side]),
        }
    }
}

/// The constant term of the sum, and for each shell 1 if it is a body and −1 if it is a cavity.
fn roles(
    shells: &Shells,
    samples: &[Surroundings],
    sheets: &Sheets,
    orientation: Orientation,
) -> (i64, Vec<i64>) {
    let list = &shells.list;
    let is_inward = |shell: usize| list[shell].volume < 0.0 && !list[shell].is_two_sided;
    let closed = || (0..list.len()).filter(|&shell| list[shell].kind != Kind::Sheet);
    let larger_first =
        |&a: &usize, &b: &usize| list[b].volume.abs().total_cmp(&list[a].volume.abs());
    if orientation == Orientation::AsGiven || !closed().any(is_inward) {
        let is_outside =
            !sheets.exist_beside_bodies() && closed().min_by(larger_first).is_some_and(is_inward);
        let role = |shell| if is_inward(shell) { -1 } else { 1 };
        return (is_outside.into(), (0..list.len()).map(role).collect());
    }

    // Each probe on the boundary of a closed shell, with the side that is inside it.
    let mut boundaries: Vec<Vec<(&Surroundings, usize)>> = vec![Vec::new(); list.len()];
    for sample in samples.iter().filter(|sample| !sample.is_grazed) {
        let [front, back] = sample.sides_in_probed_shell();
        if front != back {
            boundaries[sample.shell as usize].push((sample, back.into()));
        }
    }
    let mut by_size: Vec<usize> = closed().collect();
    by_size.sort_by(larger_first);
    let mut roles = vec![0; list.len()];
    for shell in by_size {
        let is_enclosed = |sample: &Surroundings, side: usize| {
            sample.sheets[side] || sample.enclosing(side).any(|other| roles[other] > 0)
        };
        // A cavity lies wholly within larger bodies, which are wound the other way.
        let boundary = &boundaries[shell];
        let is_cavity = !list[shell].is_two_sided
            && boundary.iter().any(|&(sample, side)| is_enclosed(sample, 1 - side))
            && boundary.iter().all(|&(sample, side)| {
                (sample.sheets[side] && is_inward(shell))
                    || (sample.enclosing(side))
                        .any(|other| roles[other] > 0 && is_inward(other) != is_inward(shell))
            });
        roles[shell] = if is_cavity { -1 } else { 1 };
    }
    (0, roles)
}
