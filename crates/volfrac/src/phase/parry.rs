//! The shapes and poses of parry3d as bodies.

use glam::DVec3;
use parry3d_f64::math::Pose;
use parry3d_f64::shape::{Capsule, Cone, Cylinder, Shape as ParryShape, TypedShape};
use surface_octree::Surface;

use super::{Phase, Placement, Shape};
use crate::Error;

impl Phase<'_> {
    /// A shape of [parry3d](parry3d_f64) at a pose, such as a collider of a rigid-body simulation.
    ///
    /// Balls, cuboids, capsules, cylinders, cones and half-spaces become analytic [`Shape`]s.
    /// Triangle meshes and convex polyhedra become [`Surface`]s, which are checked and repaired
    /// here, so convert a moving one once and [place](Self::placed) it at each step. A compound is
    /// the union of its parts.
    ///
    /// ```
    /// use volfrac::parry3d_f64::{math::Pose, shape::Ball};
    /// use volfrac::{Grid, Method, Phase, immerse};
    ///
    /// let grid = Grid::new([0.0; 3], [1.0; 3], [8; 3])?;
    /// let ball = Phase::from_parry(&Ball::new(0.3), &Pose::translation(0.5, 0.5, 0.0))?;
    /// let half = immerse(&grid, ball, Method::Smci)?;
    /// assert!((half.volume() - 0.018 * std::f64::consts::PI).abs() < 1e-15);
    /// # Ok::<(), volfrac::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the shape is of another kind, has no volume, or a number is not finite.
    pub fn from_parry(shape: &dyn ParryShape, pose: &Pose) -> Result<Self, Error> {
        let surface = |vertices: &[DVec3], triangles: Vec<[u32; 3]>| {
            Surface::new(vertices.iter().map(DVec3::to_array).collect(), triangles)
        };
        // The cylinders and cones of parry3d stand on the y axis, about the origin.
        let [bottom, top] = [-1.0, 1.0].map(|sign| move |half: f64| [0.0, sign * half, 0.0]);
        let body: Self = match shape.as_typed_shape() {
            TypedShape::Ball(ball) => Shape::sphere([0.0; 3], ball.radius)?.into(),
            TypedShape::Cuboid(cuboid) => {
                Shape::cuboid((-cuboid.half_extents).into(), cuboid.half_extents.into())?.into()
            }
            TypedShape::Capsule(&Capsule { segment, radius }) => {
                Shape::capsule(segment.a.into(), segment.b.into(), radius)?.into()
            }
            TypedShape::Cylinder(&Cylinder { half_height, radius }) => {
                Shape::cylinder(bottom(half_height), top(half_height), radius)?.into()
            }
            TypedShape::Cone(&Cone { half_height, radius }) => {
                Shape::cone(bottom(half_height), top(half_height), radius, 0.0)?.into()
            }
            TypedShape::HalfSpace(half) => Shape::plane([0.0; 3], half.normal.into())?.into(),
            TypedShape::TriMesh(mesh) => surface(mesh.vertices(), mesh.indices().to_vec())?.into(),
            TypedShape::ConvexPolyhedron(polyhedron) => {
                let (vertices, triangles) = polyhedron.to_trimesh();
                surface(&vertices, triangles)?.into()
            }
            TypedShape::Compound(compound) => {
                let mut parts =
                    compound.shapes().iter().map(|(pose, part)| Self::from_parry(&*part.0, pose));
                parts.try_fold(Self::empty(), |all, part| part.map(|part| all.union(part)))?
            }
            _ => {
                let reason = "this kind of shape cannot be a body; convert it to a TriMesh";
                let name = format!("parry3d's {:?}", shape.shape_type());
                return Err(Error::bad_shape(&name, "kind", reason));
            }
        };
        body.placed(&Placement::try_from(pose)?)
    }
}
