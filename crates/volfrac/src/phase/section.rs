//! The section of an analytic shape by a plane, extruded along the plane's normal.

use glam::{DMat3, DQuat, DVec3};

use super::{Analytic, Formula, Metric, Quadric, QuadricForm, Torus, Turned};
use crate::Error;
use crate::geometry::Section;
use crate::geometry::tolerance::GRAZE;

/// One of the bodies whose intersection makes up a section.
pub(crate) enum Factor {
    Nothing,
    Analytic(Analytic),
    Formula(Formula),
}

impl Analytic {
    /// Returns the factors whose intersection is the shape's section; an empty list means the whole
    /// plane. A flat face that lies in the plane belongs to the section. `magnitude` bounds the
    /// mesh's coordinates.
    pub(crate) fn section(self, section: Section, magnitude: f64) -> Result<Vec<Factor>, Error> {
        let (mut factors, mut texts) = (Vec::new(), Vec::new());
        let tube = |centre, radius| {
            Factor::Analytic(Self::Quadric(Quadric::tube(centre, section.normal, radius)))
        };
        let half_space = |point, normal| Factor::Analytic(Self::HalfSpace { point, normal });
        self.for_each_factor(|factor| match factor {
            Self::HalfSpace { point, normal } => {
                let depth = section.height(point) * section.normal.dot(normal);
                if !section.is_normal_to(normal) {
                    let flat = section.flatten(normal);
                    let point = section.project(point) + depth / flat.length_squared() * flat;
                    factors.push(half_space(point, flat.normalize()));
                } else if depth < -GRAZE * magnitude {
                    factors.push(Factor::Nothing);
                }
            }
            Self::Quadric(ball) if ball.is_ball() => {
                let (centre, radius) = (section.project(ball.centre), half_chord(ball, section));
                factors.push(radius.map_or(Factor::Nothing, |radius| tube(centre, radius)));
            }
            Self::Quadric(Quadric { centre, radius, metric: Metric::Across(axis) })
                if section.is_normal_to(axis) =>
            {
                let centre = centre - section.height(centre) / section.normal.dot(axis) * axis;
                factors.push(tube(centre, radius));
            }
            Self::Quadric(quadric @ Quadric { metric: Metric::Across(axis), .. })
                if section.is_along(axis) =>
            {
                let side = axis.cross(section.normal).normalize();
                factors.extend([side, -side].map(|normal| match half_chord(quadric, section) {
                    Some(half) => half_space(quadric.centre + half * normal, normal),
                    None => Factor::Nothing,
                }));
            }
            Self::Torus(torus) => texts.push(torus_text(torus)),
            _ => texts.push(quadric_text(&factor.quadric_form())),
        });
        for text in texts {
            factors.push(Factor::Formula(Formula::new(&text)?.section(section)?));
        }
        Ok(factors)
    }

    /// If the section is a rectangle, returns it as a box that is long enough along the normal to
    /// give true distances up to `reach` from the plane. Beyond a corner, the distances to the
    /// separate factors would give only a bound.
    pub(crate) fn rectangular_section(self, section: Section, reach: f64) -> Option<Self> {
        let Turned { centre, half, turn } = match self {
            Self::Cuboid { low, high } => Turned::between(low, high),
            Self::TurnedCuboid(turned) => turned,
            Self::Cylinder { start, end, radius }
                if section.is_along((end - start).normalize()) =>
            {
                let (axis, length) = (end - start).normalize_and_length();
                let width = half_chord(Quadric::tube(start, axis, radius), section)?;
                let side = section.normal.cross(axis).normalize();
                let turn = DQuat::from_mat3(&DMat3::from_cols(axis, side, axis.cross(side)));
                let half = DVec3::new(0.5 * length, width, radius);
                Turned { centre: 0.5 * (start + end), half, turn }
            }
            _ => return None,
        };
        let across = DVec3::AXES.into_iter().find(|&axis| section.is_normal_to(turn * axis))?;
        let half = half + (half.max_element() + reach) * across;
        Some(Self::TurnedCuboid(Turned { centre: section.project(centre), half, turn }))
    }
}

/// Returns the radius of a ball's section, or half the width of the section of a tube that is
/// parallel to the plane. Returns `None` if the plane misses the quadric.
fn half_chord(quadric: Quadric, section: Section) -> Option<f64> {
    let height = section.height(quadric.centre).abs();
    (height < quadric.radius)
        .then(|| ((quadric.radius - height) * (quadric.radius + height)).sqrt())
}

/// Writes `gradient · (x − centre)` as formula text, with enough digits to read back exactly.
fn linear(gradient: DVec3, centre: DVec3) -> String {
    let term = |(axis, name): (usize, char)| {
        format!("({:?})*({name}-({:?}))", gradient[axis], centre[axis])
    };
    let terms: Vec<_> =
        "xyz".chars().enumerate().filter(|(axis, _)| gradient[*axis] != 0.0).map(term).collect();
    if terms.is_empty() { "0".to_owned() } else { format!("({})", terms.join("+")) }
}

fn quadric_text(&QuadricForm { centre, map, radius, taper }: &QuadricForm) -> String {
    let [x, y, z] = [0, 1, 2].map(|row| linear(map.row(row), centre));
    format!("{x}^2+{y}^2+{z}^2 < ({radius:?}+{})^2", linear(taper, centre))
}

fn torus_text(Torus { centre, axis, major, minor }: Torus) -> String {
    let (first, second) = axis.any_orthonormal_pair();
    let [x, y, z] = [first, second, axis].map(|gradient| linear(gradient, centre));
    format!("(sqrt({x}^2+{y}^2)-{major:?})^2+{z}^2 < {minor:?}^2")
}
