//! How the surfaces of two curved bodies cross in one piece.
//!
//! The surfaces divide the piece into four quadrants. On each side of a plane through the curve
//! where they cross, one quadrant is empty, so the volume there is a sum of volumes of single
//! bodies. A plane that misses the curve by δ misjudges only a sliver of cross-section δ², and no
//! more than that if the bodies nearly coincide.

use glam::{DVec2, DVec3};

use crate::cut::smooth::{Fit, valley};
use crate::geometry::tolerance::{LEAST_ANGLE, ROOT_STEP, SAME_SHEET, STEADY_SLOPE};
use crate::geometry::{Plane, range};
use crate::phase::smooth::{Enclosure, LANES, Probes, Smooth};

/// How two curved bodies lie relative to each other within a piece.
pub(super) enum Crossing {
    /// The surfaces coincide; the bodies are on opposite sides of them if `is_opposite`.
    Same { is_opposite: bool },
    /// The second body is taken to contain all of the piece, or none of it.
    Second { is_inside: bool },
    /// One quadrant is empty throughout the piece. `empty` says, for each body, whether that
    /// quadrant is inside it.
    Apart { empty: [bool; 2] },
    /// The quadrant `empty` is empty in front of the plane, and the opposite quadrant behind it.
    Along { plane: Plane, empty: [bool; 2] },
}

/// The fit of the first body's surface, and the second body's function to be evaluated on it.
/// Coordinates are in the fit's frame.
pub(super) struct Pair<'a> {
    pub(super) fit: &'a Fit,
    pub(super) second: &'a dyn Smooth,
    pub(super) origin: DVec3,
    /// Bounds on the two functions, both of which are monotone in the piece.
    pub(super) enclosures: &'a [Enclosure; 2],
}

/// A point of the fit, with the second function's value there and its slope along the fit.
#[derive(Clone, Copy)]
struct Gap {
    point: DVec3,
    value: f64,
    slope: f64,
}

impl Pair<'_> {
    /// Finds how the bodies meet within the hull of `corners`, and the volume that this may
    /// misjudge.
    pub(super) fn crossing(&self, corners: &[DVec3]) -> Option<(Crossing, f64)> {
        let (frame, step) = (&self.fit.frame, 2.0 / (LANES - 1) as f64);
        let (normal, rise) =
            (frame.axes.transpose() * self.enclosures[1].gradient).normalize_and_length();
        let place = |i: usize, j: usize| DVec2::new(i as f64, j as f64) * step - 1.0;
        let grid: [[f64; LANES]; LANES] = std::array::from_fn(|i| {
            self.gaps(|j| place(i, j), DVec2::X).map(|gap| gap.value / rise)
        });
        if !grid.as_flattened().iter().all(|value| value.is_finite()) {
            return None;
        }
        let [least, greatest] = range(grid.as_flattened().iter().copied());
        let margins = self.enclosures.map(|enclosure| {
            LEAST_ANGLE
                + (frame.axes.abs().transpose() * enclosure.spread).length()
                    / (frame.axes.transpose() * enclosure.gradient).length()
        });

        let noise = 2.0 * (self.fit.noise + self.fit.error + self.enclosures[1].noise / rise);
        let mut apart = None;
        if normal.z.abs() > margins[1] {
            if greatest.max(-least) <= SAME_SHEET * noise {
                return Some((Crossing::Same { is_opposite: normal.z < 0.0 }, 0.0));
            }
            let sign = (least + greatest).signum();
            let signed = grid.map(|row| row.map(|value| sign * value));
            let beyond = -self.lower_bound(&signed, sign / rise, corners, noise);
            // On the side of the first surface where the second function moves away from zero, it
            // keeps its sign. So the quadrant with the other sign is empty there.
            let empty = [sign * normal.z < 0.0, sign > 0.0];
            let error =
                4.0 * frame.volume * (beyond - noise).max(0.0) / (normal.z.abs() - margins[1]);
            if error == 0.0 {
                return Some((Crossing::Apart { empty }, 0.0));
            }
            apart = Some((Crossing::Apart { empty }, error));
        }
        let along = self.along(&grid, corners, normal, margins).map(|(plane, empty, error)| {
            let normal = frame.inverse.transpose() * plane.normal;
            let plane = Plane { normal, offset: plane.offset + normal.dot(frame.origin) };
            (Crossing::Along { plane, empty }, error * frame.volume)
        });
        [apart, along].into_iter().flatten().min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// Returns a lower bound on `factor` times the second function over the fit. `grid` has samples
    /// of that product, and the bound is also valid between them.
    fn lower_bound(
        &self,
        grid: &[[f64; LANES]; LANES],
        factor: f64,
        corners: &[DVec3],
        noise: f64,
    ) -> f64 {
        let inner = || (1..LANES - 1).flat_map(|i| (0..LANES).map(move |j| (i, j)));
        let along_u = inner().map(|(i, j)| grid[i - 1][j] - 2.0 * grid[i][j] + grid[i + 1][j]);
        let along_v = inner().map(|(i, j)| grid[j][i - 1] - 2.0 * grid[j][i] + grid[j][i + 1]);
        let sags = [range(along_u)[1].max(0.0), range(along_v)[1].max(0.0)];
        let least = range(grid.as_flattened().iter().copied())[0];
        let plain = least - 0.25 * (sags[0] + sags[1]);
        if plain >= -noise || least < -noise {
            return plain;
        }
        // The bodies may touch along a line, as the parts of a capsule do.
        let twist =
            grid[0][0] - grid[0][LANES - 1] - grid[LANES - 1][0] + grid[LANES - 1][LANES - 1];
        let across =
            DVec2::new(sags[0].sqrt(), sags[1].sqrt().copysign(twist)).normalize_or(DVec2::X);
        let station = self.stations(corners, across);
        let at = |places: [f64; LANES]| {
            let gaps = self.gaps(|lane| station(lane) + places[lane] * across, across);
            [gaps.map(|gap| factor * gap.value), gaps.map(|gap| factor * gap.slope)]
        };
        valley::bottom([-1.0, 1.0], noise, at).map_or(plain, |bottom| bottom.max(plain))
    }

    /// Returns evenly spaced lines along `direction` that cover the corners, one for each lane.
    /// Each line is given by its point nearest to the middle of the fit.
    fn stations(&self, corners: &[DVec3], direction: DVec2) -> impl Fn(usize) -> DVec2 {
        let places = corners.iter().map(|&corner| self.fit.frame.locate(corner).truncate());
        let [first, last] = range(places.map(|place| direction.perp_dot(place)));
        move |lane| (first + (last - first) * lane as f64 / (LANES - 1) as f64) * direction.perp()
    }

    /// Returns the plane nearest to the curve where the surfaces cross, the empty quadrant in front
    /// of it, and the error, if there is just one curve. `facing` is the second surface's unit
    /// normal in the middle of the piece, and `margins` bound how far each normal turns.
    fn along(
        &self,
        grid: &[[f64; LANES]; LANES],
        corners: &[DVec3],
        facing: DVec3,
        margins: [f64; 2],
    ) -> Option<(Plane, [bool; 2], f64)> {
        let cells = || (0..LANES - 1).flat_map(|i| (0..LANES - 1).map(move |j| (i, j)));
        let slope = |(i, j): (usize, usize)| {
            (DVec2::new(grid[i + 1][j], grid[i][j + 1]) - grid[i][j]) * 0.5 * (LANES - 1) as f64
        };
        let (uphill, sin) =
            (cells().map(slope).sum::<DVec2>() / cells().count() as f64).normalize_and_length();
        if !cells().all(|cell| slope(cell).dot(uphill) > (1.0 - STEADY_SLOPE) * sin) {
            return None;
        }
        let station = self.stations(corners, uphill);
        let (mut places, mut curve) = ([0.0; LANES], None);
        for _ in 0..12 {
            let gaps = self.gaps(|lane| station(lane) + places[lane] * uphill, uphill);
            let steps = gaps.map(|gap| gap.value / gap.slope);
            if (0..LANES).all(|lane| {
                steps[lane].abs() <= ROOT_STEP + 2.0 * self.enclosures[1].noise / gaps[lane].slope
            }) {
                curve = Some(gaps.map(|gap| gap.point));
                break;
            }
            places = std::array::from_fn(|lane| (places[lane] - steps[lane]).clamp(-2.5, 2.5));
        }
        let curve = curve?;

        // The curve is projected along its chord. In that cross-section `up` is roughly the first
        // surface's normal, and the other axis runs along the fit.
        let (chord, length) = (curve[LANES - 1] - curve[0]).normalize_and_length();
        let up = DVec3::Z.reject_from_normalized(chord).try_normalize()?;
        let section = |point: &DVec3| {
            DVec2::new(chord.cross(up).dot(point - curve[0]), up.dot(point - curve[0]))
        };
        let points = curve.map(|point| section(&point));
        let (second, cos) = (DVec2::new(sin, facing.z).normalize(), facing.z);
        let farthest =
            points.into_iter().max_by(|a, b| a.length_squared().total_cmp(&b.length_squared()))?;
        // The candidates are the plane of the curve itself, the plane that bisects the wider
        // quadrant, and the plane through `up`.
        let normals = [
            farthest.perp().normalize_or_zero(),
            (second - cos.signum() * DVec2::Y).normalize_or(DVec2::X),
            DVec2::X,
        ];
        let option = |normal: DVec2| {
            let normal = normal * normal.x.signum();
            let sines = [normal.x, normal.perp_dot(second)];
            let [low, high] = range(points.iter().map(|point| normal.dot(*point)));
            let error =
                length * (0.5 * (high - low)).powi(2) * second.x / (sines[0] * sines[1]).abs();
            // The empty quadrant follows from the signs of the weights with which the two surfaces'
            // normals add up to the plane's normal.
            let empty = [sines[1] < 0.0, true];
            let offset = 0.4 * (low + high) + 0.2 * normal.dot(points[LANES / 2]);
            let normal = normal.x * chord.cross(up) + normal.y * up;
            let plane = Plane { normal, offset: offset + normal.dot(curve[0]) };
            // The angle above is a mean over the fit. The plane of a flat curve may be the second surface
            // itself, whose area would then be lost, so the true normal must agree.
            let true_sine = sines[1].signum() * normal.cross(facing).dot(-chord);
            (sines[0] > margins[0] && sines[1].abs().min(true_sine) > margins[1])
                .then_some((plane, empty, error))
        };
        normals.into_iter().filter_map(option).min_by(|a, b| a.2.total_cmp(&b.2))
    }

    /// Evaluates the second function on the fit at one (u, v) for each lane, with its slope along
    /// `direction`.
    fn gaps(&self, place: impl Fn(usize) -> DVec2, direction: DVec2) -> [Gap; LANES] {
        let flat: [_; LANES] = std::array::from_fn(|lane| place(lane).extend(0.0));
        let mut samples = [Default::default(); LANES];
        self.fit.sample(&flat, &mut samples);
        let frame = &self.fit.frame;
        let point = |lane: usize| flat[lane].with_z(-samples[lane].value);
        let mut probes = [Probes::from_fn(|lane| {
            let tangent = direction.extend(-samples[lane].gradient.truncate().dot(direction));
            [frame.origin + frame.axes * point(lane), frame.axes * tangent]
        })];
        self.second.probe(self.origin, &mut probes);
        std::array::from_fn(|lane| Gap {
            point: point(lane),
            value: probes[0].value[lane],
            slope: probes[0].slope[lane],
        })
    }
}
