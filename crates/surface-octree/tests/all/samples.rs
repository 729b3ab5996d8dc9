//! Surfaces and random numbers that the tests share.

use std::collections::HashMap;
use std::f64::consts::TAU;

use glam::{DQuat, DVec3};
use surface_octree::{Soup, Surface};

/// A seeded generator (SplitMix64).
pub(crate) struct Random(u64);

impl Random {
    pub(crate) fn new(seed: u64) -> Self {
        Self(seed)
    }

    /// In 0..1.
    pub(crate) fn unit(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ (mixed >> 31)) >> 11) as f64 / (1_u64 << 53) as f64
    }

    pub(crate) fn below(&mut self, count: usize) -> usize {
        (self.unit() * count as f64) as usize
    }

    /// In the cube from −1 to 1.
    pub(crate) fn point(&mut self) -> DVec3 {
        2.0 * DVec3::new(self.unit(), self.unit(), self.unit()) - 1.0
    }

    pub(crate) fn rotation(&mut self) -> DQuat {
        DQuat::from_scaled_axis(3.0 * self.point())
    }
}

pub(crate) type Facets = Vec<[DVec3; 3]>;

pub(crate) fn mapped(facets: &Facets, map: impl Fn(DVec3) -> DVec3) -> Facets {
    facets.iter().map(|facet| facet.map(&map)).collect()
}

pub(crate) fn reversed(facets: &Facets) -> Facets {
    facets.iter().map(|&[a, b, c]| [a, c, b]).collect()
}

/// With equal positions merged.
pub(crate) fn indexed(facets: &Facets) -> (Vec<[f64; 3]>, Vec<[u32; 3]>) {
    let (mut vertices, mut numbers) = (Vec::new(), HashMap::new());
    let mut number = |corner: DVec3| {
        *numbers.entry(corner.to_array().map(|x| (x + 0.0).to_bits())).or_insert_with(|| {
            vertices.push(corner.to_array());
            vertices.len() as u32 - 1
        })
    };
    let triangles = facets.iter().map(|facet| facet.map(&mut number)).collect();
    (vertices, triangles)
}

pub(crate) fn facets_of(surface: &Surface) -> Facets {
    let corner = |vertex: u32| surface.vertices()[vertex as usize].into();
    surface.triangles().iter().map(|triangle| triangle.map(corner)).collect()
}

/// A surface that counts as closed and has exactly these triangles, whatever repair would make of them.
pub(crate) fn unrepaired(facets: &Facets) -> Surface {
    let (vertices, triangles) = indexed(facets);
    Surface::unchecked(Soup::new(vertices, triangles).unwrap())
}

pub(crate) fn surface(facets: &Facets) -> Surface {
    let (vertices, triangles) = indexed(facets);
    Surface::new(vertices, triangles).unwrap()
}

pub(crate) fn quartered([a, b, c]: [DVec3; 3]) -> [[DVec3; 3]; 4] {
    let (ab, bc, ca) = (a.midpoint(b), b.midpoint(c), c.midpoint(a));
    [[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]]
}

pub(crate) fn tetrahedron([a, b, c, d]: [DVec3; 4]) -> Facets {
    let facets = vec![[a, c, b], [a, b, d], [b, c, d], [c, a, d]];
    if (b - a).cross(c - a).dot(d - a) > 0.0 { facets } else { reversed(&facets) }
}

pub(crate) fn cuboid(min: DVec3, max: DVec3) -> Facets {
    let corner =
        |bits: usize| DVec3::select([bits & 1 > 0, bits & 2 > 0, bits & 4 > 0].into(), max, min);
    let faces =
        [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
    faces
        .into_iter()
        .flat_map(|[a, b, c, d]| [[a, b, c].map(corner), [a, c, d].map(corner)])
        .collect()
}

/// The exact signed distance of [`cuboid`].
pub(crate) fn cuboid_distance(min: DVec3, max: DVec3, point: DVec3) -> f64 {
    let beyond = (min - point).max(point - max);
    beyond.max(DVec3::ZERO).length() + beyond.max_element().min(0.0)
}

/// The unit sphere, in `12 · 4^level` triangles.
pub(crate) fn sphere(level: u32) -> Facets {
    let cube = (0..level).fold(cuboid(DVec3::NEG_ONE, DVec3::ONE), |facets, _| {
        facets.into_iter().flat_map(quartered).collect()
    });
    mapped(&cube, DVec3::normalize)
}

/// A prism of unit radius from z = −1 to 1, all of slivers.
pub(crate) fn cylinder(sides: u32) -> Facets {
    let rim = |side: u32| {
        let (y, x) = (TAU * f64::from(side % sides) / f64::from(sides)).sin_cos();
        DVec3::new(x, y, 0.0)
    };
    let up = DVec3::Z;
    (0..sides)
        .flat_map(|side| {
            let (a, b) = (rim(side), rim(side + 1));
            [
                [a - up, b - up, b + up],
                [a - up, b + up, a + up],
                [up, a + up, b + up],
                [-up, b - up, a - up],
            ]
        })
        .collect()
}

/// Small tetrahedra, one to each box of a grid from −1 to 1.
pub(crate) fn drops(side: u32, random: &mut Random) -> Facets {
    (0..side.pow(3))
        .flat_map(|index| {
            let place =
                glam::UVec3::new(index % side, index / side % side, index / side / side).as_dvec3();
            tetrahedron(
                [(); 4]
                    .map(|()| (2.0 * place + 1.0 + 0.6 * random.point()) / f64::from(side) - 1.0),
            )
        })
        .collect()
}

/// Closed surfaces of about unit size that strain the tree in different ways.
pub(crate) fn assortment() -> Vec<Facets> {
    let mut random = Random::new(7);
    let turn = random.rotation();
    let speck = mapped(&sphere(2), |point| point * 1e-7 + 0.9);
    vec![
        sphere(4),
        mapped(&sphere(3), |point| {
            point * (1.0 + 0.3 * (9.0 * point.x).sin() * (7.0 * point.y).cos())
        }),
        mapped(&cylinder(500), |point| turn * point),
        drops(7, &mut random),
        [cuboid(DVec3::splat(-0.5), DVec3::splat(0.5)), speck].concat(),
        mapped(&sphere(3), |point| turn * (point * DVec3::new(1.0, 1.0, 1e-6))),
    ]
}
