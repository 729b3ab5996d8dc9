//! Bodies that need no triangles.

use std::f64::consts::PI;
use std::sync::Arc;

use glam::DVec3;

use super::in_plane::InPlane;
use super::{Analytic, Cone, PeriodicBox, Placement, Quadric, Torus};
use crate::Error;
use crate::geometry::Bounds;
use crate::geometry::tolerance::LARGEST;

/// An analytic body: exact to rounding under SMCI on any cell (a cone or a torus to 1e-10), and a
/// signed distance under SMCA.
///
/// Every constructor returns [`Error::BadShape`] if a number is not finite or the body would have
/// no volume. Cloning is cheap.
#[derive(Clone, Debug)]
#[allow(clippy::missing_errors_doc)]
pub struct Shape {
    analytics: Arc<[Analytic]>,
    /// Whether the shape was given as a list of spheres, such as a file gives.
    pub(crate) is_list: bool,
    /// The periodic box of the particle dump that the spheres came from.
    pub(crate) periodic_box: Option<Arc<PeriodicBox>>,
    pub(super) in_plane: Option<Arc<InPlane>>,
}

impl Shape {
    /// A ball.
    pub fn sphere(centre: [f64; 3], radius: f64) -> Result<Self, Error> {
        Ok(Self::of(ball("sphere", centre, radius)?))
    }

    /// The union of many balls, each a centre and a radius: a powder bed or a swarm of bubbles.
    /// It is exact also where they overlap.
    pub fn spheres(spheres: impl IntoIterator<Item = ([f64; 3], f64)>) -> Result<Self, Error> {
        let analytic = |(index, (centre, radius))| {
            ball("", centre, radius)
                .or_else(|_| ball(&format!("sphere {index} of the list"), centre, radius))
        };
        let analytics = spheres.into_iter().enumerate().map(analytic).collect::<Result<_, _>>()?;
        Ok(Self { analytics, is_list: true, periodic_box: None, in_plane: None })
    }

    /// An ellipsoid with its semi-axes along x, y and z.
    pub fn ellipsoid(centre: [f64; 3], semi_axes: [f64; 3]) -> Result<Self, Error> {
        for semi_axis in semi_axes {
            positive("ellipsoid", "radius along each axis", semi_axis)?;
        }
        let centre = finite("ellipsoid", "centre", centre)?;
        Ok(Self::of(Analytic::Quadric(Quadric::ellipsoid(centre, semi_axes.into()))))
    }

    /// Everything behind the plane through `point`; `normal` points out of the phase.
    pub fn plane(point: [f64; 3], normal: [f64; 3]) -> Result<Self, Error> {
        let point = finite("plane", "point", point)?;
        Ok(Self::of(Analytic::HalfSpace { point, normal: unit_normal(normal)? }))
    }

    /// The box between two opposite corners, with its edges along the axes.
    #[doc(alias = "box")]
    pub fn cuboid(corner: [f64; 3], opposite: [f64; 3]) -> Result<Self, Error> {
        let (a, b) = (finite("box", "corner", corner)?, finite("box", "corner", opposite)?);
        positive("box", "size along each axis", (a - b).abs().min_element())?;
        Ok(Self::of(Analytic::Cuboid { low: a.min(b), high: a.max(b) }))
    }

    /// The cylinder with flat ends whose axis runs from `start` to `end`.
    pub fn cylinder(start: [f64; 3], end: [f64; 3], radius: f64) -> Result<Self, Error> {
        let (start, end) = (finite("cylinder", "start", start)?, finite("cylinder", "end", end)?);
        positive("cylinder", "length of the axis", start.distance(end))?;
        positive("cylinder", "radius", radius)?;
        Ok(Self::of(Analytic::Cylinder { start, end, radius }))
    }

    /// The points within `radius` of the segment from `start` to `end`: a cylinder with round ends.
    #[doc(alias = "spherocylinder")]
    pub fn capsule(start: [f64; 3], end: [f64; 3], radius: f64) -> Result<Self, Error> {
        let ends = [ball("capsule", start, radius)?, ball("capsule", end, radius)?];
        if start == end {
            return Ok(Self::of(ends[0]));
        }
        let (start, end) = (DVec3::from(start), DVec3::from(end));
        positive("capsule", "length of the axis", start.distance(end))?;
        let middle = Analytic::Cylinder { start, end, radius };
        Ok(Self { analytics: Arc::new([middle, ends[0], ends[1]]), ..Self::of(middle) })
    }

    /// The cone with flat ends whose axis runs from `start` to `end`, with the radius at each.
    /// One of the radii may be zero.
    pub fn cone(
        start: [f64; 3],
        end: [f64; 3],
        start_radius: f64,
        end_radius: f64,
    ) -> Result<Self, Error> {
        let ends = [finite("cone", "start", start)?, finite("cone", "end", end)?];
        let radii = [start_radius, end_radius];
        positive("cone", "length of the axis", ends[0].distance(ends[1]))?;
        for radius in radii.into_iter().filter(|&radius| radius != 0.0 || radii == [0.0; 2]) {
            positive("cone", "radius at one end or both", radius)?;
        }
        Ok(Self::of(if start_radius == end_radius {
            Analytic::Cylinder { start: ends[0], end: ends[1], radius: end_radius }
        } else {
            Analytic::Cone(Cone { ends, radii })
        }))
    }

    /// The ring of the points within `minor` of a circle of radius `major` about `axis`. `minor`
    /// must not be the larger.
    pub fn torus(centre: [f64; 3], axis: [f64; 3], major: f64, minor: f64) -> Result<Self, Error> {
        let (centre, axis) = (finite("torus", "centre", centre)?, unit("torus", "axis", axis)?);
        if positive("torus", "ring's radius", major)? < positive("torus", "tube's radius", minor)? {
            let reason = format!(
                "the tube's radius {minor} exceeds the ring's {major}; give the ring's first"
            );
            return Err(Error::bad_shape("torus", "tube's radius", reason));
        }
        Ok(Self::of(Analytic::Torus(Torus { centre, axis, major, minor })))
    }

    /// The same body, put somewhere else. This is how boxes and ellipsoids are turned.
    pub fn placed(&self, placement: &Placement) -> Result<Self, Error> {
        let place = |analytic: &Analytic| {
            let (name, placed) = ("placed shape", analytic.placed(placement));
            match (placed, placed.bounds()) {
                (_, Some(Bounds { low, high })) => {
                    finite(name, "extent", low.abs().max(high.abs()).into())?;
                    positive(name, "size along each axis", (high - low).min_element())?;
                }
                (Analytic::HalfSpace { point, .. }, _) => _ = finite(name, "point", point.into())?,
                _ => {}
            }
            Ok(placed)
        };
        let in_plane = |old: &InPlane| {
            let (unplaced, placement) = (old.unplaced.clone(), old.placement.then(placement));
            Arc::new(InPlane { unplaced, placement, ..*old })
        };
        Ok(Self {
            analytics: self.analytics.iter().map(place).collect::<Result<_, Error>>()?,
            is_list: self.is_list,
            periodic_box: self.periodic_box.as_ref().map(|old| Arc::new(old.placed(placement))),
            in_plane: self.in_plane.as_deref().map(in_plane),
        })
    }

    /// The volume in closed form: `None` for a plane, for a shape of two coordinates, and for
    /// several spheres, which may overlap.
    pub fn volume(&self) -> Option<f64> {
        Some(match *self.analytics {
            _ if self.is_in_plane() => return None,
            [Analytic::Quadric(quadric)] => 4.0 / 3.0 * PI * quadric.reach().element_product(),
            [Analytic::Cuboid { low, high }] => (high - low).element_product(),
            [Analytic::Cylinder { start, end, radius }] => {
                PI * radius * radius * start.distance(end)
            }
            // Only a capsule has a cylinder among other analytic shapes.
            [Analytic::Cylinder { start, end, radius }, _, _] => {
                PI * radius * radius * (start.distance(end) + 4.0 / 3.0 * radius)
            }
            [Analytic::Cone(cone @ Cone { radii: [a, b], .. })] => {
                PI / 3.0 * (a * a + a * b + b * b) * cone.axis_and_length().1
            }
            [Analytic::Torus(Torus { major, minor, .. })] => 2.0 * PI * PI * major * minor * minor,
            [Analytic::TurnedCuboid(turned)] => 8.0 * turned.half.element_product(),
            [Analytic::TurnedEllipsoid(turned)] => 4.0 / 3.0 * PI * turned.half.element_product(),
            _ => return None,
        })
    }

    pub(crate) fn analytics(&self) -> &[Analytic] {
        &self.analytics
    }

    fn of(analytic: Analytic) -> Self {
        Self { analytics: Arc::new([analytic]), is_list: false, periodic_box: None, in_plane: None }
    }
}

fn ball(shape: &str, centre: [f64; 3], radius: f64) -> Result<Analytic, Error> {
    let centre = finite(shape, "centre", centre)?;
    Ok(Analytic::Quadric(Quadric::ball(centre, positive(shape, "radius", radius)?)))
}

/// Scales the normal of a plane to unit length, or refuses it.
pub fn unit_normal(normal: [f64; 3]) -> Result<DVec3, Error> {
    unit("plane", "normal", normal)
}

fn unit(shape: &str, name: &str, direction: [f64; 3]) -> Result<DVec3, Error> {
    let direction = finite(shape, name, direction)?;
    let largest = positive(shape, &format!("length of the {name}"), direction.abs().max_element())?;
    Ok((direction / largest).normalize())
}

/// Checks that a point's coordinates are finite and at most `LARGEST` in magnitude. `shape` and
/// `name` are for the error message.
pub(crate) fn finite(shape: &str, name: &str, point: [f64; 3]) -> Result<DVec3, Error> {
    if point.iter().all(|x| x.abs() <= LARGEST) {
        return Ok(point.into());
    }
    let reason = format!("the {name} is {point:?}, but must be finite and within {LARGEST:e}");
    Err(Error::bad_shape(shape, name, reason))
}

/// Checks that a value lies between 1 / `LARGEST` and `LARGEST`. `shape` and `name` are for the
/// error message.
pub(super) fn positive(shape: &str, name: &str, value: f64) -> Result<f64, Error> {
    if (LARGEST.recip()..=LARGEST).contains(&value) {
        return Ok(value);
    }
    let reason =
        format!("the {name} is {value:?}, but must be positive (from {:e} to {LARGEST:e})", 1e-60);
    Err(Error::bad_shape(shape, name, reason))
}
