//! The shapes of parry3d as bodies, against parry3d's own volumes, centroids and point queries.

use glam::{DQuat, DVec3};
use proptest::prelude::*;
use volfrac::parry3d_f64::math::Pose;
use volfrac::parry3d_f64::shape::{Ball, Cuboid, Segment, SharedShape};
use volfrac::{Error, Extent, Immerser, Method, Phase, Shape};

use crate::samples::*;

fn shapes() -> Vec<SharedShape> {
    let cloud =
        Vec::from_iter((0..20).map(|point| {
            0.15 * DVec3::from([0, 1, 2].map(|axis| noise(f64::from(3 * point + axis))))
        }));
    let (vertices, triangles) = Cuboid::new(DVec3::new(0.1, 0.2, 0.15)).to_trimesh();
    let apart = |x: f64| Pose::from_parts(DVec3::new(x, 0.0, 0.0), DQuat::from_rotation_z(3.0 * x));
    vec![
        SharedShape::ball(0.25),
        SharedShape::cuboid(0.1, 0.2, 0.15),
        SharedShape::capsule(DVec3::new(-0.1, 0.05, 0.0), DVec3::new(0.1, -0.05, 0.1), 0.12),
        SharedShape::cylinder(0.2, 0.15),
        SharedShape::cone(0.2, 0.15),
        SharedShape::convex_hull(&cloud).unwrap(),
        SharedShape::trimesh(vertices, triangles).unwrap(),
        SharedShape::compound(vec![
            (apart(-0.15), SharedShape::ball(0.1)),
            (apart(0.15), SharedShape::cuboid(0.05, 0.1, 0.1)),
        ]),
    ]
}

proptest! {
    #![proptest_config(seeded(4))]

    #[test]
    fn a_posed_shape_has_the_volume_centroid_and_distances_that_parry_gives(centre in point(0.4..0.6), turn in rotation()) {
        let (mesh, pose) = (warped(5, 0.2), Pose::from_parts(centre, turn));
        let immerser = Immerser::new(&mesh).unwrap().strict().with_moments().with_cell_distances(Extent::Everywhere);
        for shape in shapes() {
            let found = immerser.immerse(Phase::from_parry(&*shape.0, &pose).unwrap(), Method::Smci).unwrap();
            let (moments, mass) = (immerser.moments(&found).unwrap(), shape.mass_properties(1.0));
            assert_close(&[found.volume()], &[mass.mass()], 1e-12);
            let volumes = found.alpha().iter().zip(mesh.cell_volumes()).map(|(alpha, volume)| alpha * volume);
            let moment: DVec3 = volumes.zip(moments.phase_centroids()).map(|(volume, &at)| volume * DVec3::from(at)).sum();
            assert_close(&(moment / found.volume()).to_array(), &(pose * mass.local_com).to_array(), 1e-10);
            for (centre, &distance) in mesh.cell_centres().into_iter().zip(found.cell_distances().unwrap()) {
                // parry3d finds the closest point of a convex polyhedron by iteration.
                let foot = shape.project_point(&pose, centre.into(), false).point;
                assert_close(&[distance.abs()], &[foot.distance(centre.into())], 1e-7);
            }
        }
    }
}

#[test]
fn a_half_space_is_behind_its_turned_normal() {
    let pose = Pose::from_parts(DVec3::splat(0.3), DQuat::from_rotation_x(0.4));
    let body = Phase::from_parry(&*SharedShape::halfspace(DVec3::Z).0, &pose).unwrap();
    let plane = Shape::plane([0.3; 3], [0.0, -f64::sin(0.4), f64::cos(0.4)]).unwrap();
    assert_close(&exact(&cubes(4), body), &exact(&cubes(4), plane), 1e-14);
}

#[test]
fn a_capsule_that_leaves_the_mesh_is_one_body() {
    let capsule: Shape = "capsule:0.5,0.5,0.5,0.5,0.5,3,0.3".parse().unwrap();
    let found = Immerser::new(&cubes(4)).unwrap().strict().immerse(&capsule, Method::Smci).unwrap();
    let pi = std::f64::consts::PI;
    assert_close(&[found.volume(), capsule.volume().unwrap()], &[0.063 * pi, 0.261 * pi], 1e-14);
    let ball = Shape::capsule([0.5; 3], [0.5; 3], 0.3).unwrap();
    assert_close(&[ball.volume().unwrap()], &[0.036 * pi], 1e-15);
}

#[test]
fn shapes_without_volume_and_poses_that_are_none_are_refused() {
    let segment = Phase::from_parry(&Segment::new(DVec3::ZERO, DVec3::X), &Pose::IDENTITY);
    assert!(segment.unwrap_err().to_string().starts_with("parry3d's Segment: "));
    for turn in [DQuat::NAN, DQuat::from_xyzw(0.0, 0.0, 0.0, 0.0)] {
        let ball = Phase::from_parry(&Ball::new(1.0), &Pose::from_parts(DVec3::ZERO, turn));
        assert!(matches!(ball, Err(Error::BadPlacement { .. })));
    }
}
