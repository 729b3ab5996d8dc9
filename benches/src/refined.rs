//! A Cartesian mesh that is refined towards a surface.

use glam::{DVec3, IVec3};
use rustc_hash::FxHashMap;
use volfrac::{Elements, PolyMesh, Surface};

/// Cubes around `surface`, `side` along its longest extent, that are halved up to `levels` times
/// where it is near. A cube beside finer ones is a polyhedron with their faces and points.
pub fn refined_around(surface: &Surface, side: u32, levels: u32) -> PolyMesh {
    let [low, high] = surface.bounds().map(DVec3::from);
    let coarse = (high - low).max_element() / f64::from(side);
    // An irrational margin keeps the flat sides of a CAD model off the cells' faces and centres.
    let origin = low - coarse * std::f64::consts::FRAC_1_SQRT_2;
    let counts = ((high - origin) / coarse + 0.5).ceil().as_ivec3();
    let (width, unit) = (1 << levels, coarse / f64::from(1 << levels));

    let place =
        |k: i32| IVec3::new(k % counts.x, k / counts.x % counts.y, k / counts.x / counts.y) * width;
    let mut pending: Vec<_> = (0..counts.element_product()).map(|k| (place(k), width)).collect();
    let (mut cubes, mut lattice) = (Vec::new(), Lattice::default());
    while let Some((low, width)) = pending.pop() {
        let centre = origin + unit * (low.as_dvec3() + 0.5 * f64::from(width));
        let radius = 0.5 * 3_f64.sqrt() * unit * f64::from(width);
        if width > 1 && surface.signed_distance(centre).abs() < radius {
            pending.extend(corners(low, width / 2).map(|low| (low, width / 2)));
        } else {
            corners(low, width).for_each(|corner| lattice.insert(corner));
            cubes.push((low, width));
        }
    }

    let mut elements = Elements::new();
    for (low, width) in cubes {
        let mut faces = Vec::new();
        for axis in 0..3 {
            let [normal, u, v] = [0, 1, 2].map(|turn| IVec3::AXES[(axis + turn) % 3]);
            lattice.square(low, [v, u], width, &mut faces);
            lattice.square(low + normal * width, [u, v], width, &mut faces);
        }
        elements.push_polyhedron(faces);
    }
    let points = lattice.points.iter().map(|point| (origin + unit * point.as_dvec3()).to_array());
    PolyMesh::from_elements(points.collect(), &elements).expect("the cubes tile a box")
}

fn corners(low: IVec3, width: i32) -> impl Iterator<Item = IVec3> {
    (0..8).map(move |bits| low + width * IVec3::new(bits & 1, bits >> 1 & 1, bits >> 2))
}

/// The corners of all cubes, in units of the finest.
#[derive(Default)]
struct Lattice {
    points: Vec<IVec3>,
    indices: FxHashMap<IVec3, u32>,
}

impl Lattice {
    fn insert(&mut self, point: IVec3) {
        self.indices.entry(point).or_insert_with(|| {
            self.points.push(point);
            self.points.len() as u32 - 1
        });
    }

    /// A point in the middle of a square can only be a corner of finer cubes behind it.
    fn square(&self, low: IVec3, [u, v]: [IVec3; 2], width: i32, faces: &mut Vec<Vec<u32>>) {
        let (ring, half) = ([IVec3::ZERO, u, u + v, v], width / 2);
        if half > 0 && self.indices.contains_key(&(low + (u + v) * half)) {
            for offset in ring {
                self.square(low + offset * half, [u, v], half, faces);
            }
        } else {
            let edges = ring.into_iter().zip([u, v, -u, -v]);
            let along = |(start, step): (IVec3, IVec3)| {
                (0..width).map(move |k| low + start * width + step * k)
            };
            let points = edges.flat_map(along);
            faces.push(points.filter_map(|point| self.indices.get(&point).copied()).collect());
        }
    }
}
