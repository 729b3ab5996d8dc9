//! A third sink, which sums the interface by body and source, to hold the kernels to what they
//! promise every sink.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use glam::DVec3;
use mesh_core::internal::Polyhedron;

use crate::band::Band;
use crate::cut::Seeds;
use crate::options::Extras;
use crate::phase::Torus;
use crate::sinks::*;
use crate::{Immerser, Phase, PolyMesh, Shape, Surface};

/// A primitive, and the scene's number for one of its triangles.
type Part = (u32, Option<u32>);

#[derive(Default)]
struct Areas {
    volumes: VolumeSink,
    done: Vec<(Part, f64)>,
    /// The areas in the current curved cell, and the parts that its flat triangles belong to.
    pending: Vec<(Part, f64)>,
    triangles: Vec<Part>,
}

impl Sink for Areas {
    fn volumes(&mut self) -> &mut VolumeSink {
        &mut self.volumes
    }

    fn geometry(&mut self) -> Option<&mut dyn GeometrySink> {
        Some(self)
    }

    fn append(&mut self, next: Self) {
        self.done.extend(next.done);
    }
}

impl Areas {
    fn add_wet(&mut self, label: u32, area: f64, counting: &Counting) {
        if let Some(flat) = counting.flat.filter(|_| label != u32::MAX) {
            let area = counting.weight * counting.sense * area;
            self.pending.push((self.triangles[flat.triangle as usize], area));
        }
    }
}

impl GeometrySink for Areas {
    fn add_flat(&mut self, _: &Cell<'_>, triangles: &[Triangle], interface: &FlatInterface) {
        for polygon in &interface.polygons {
            let (triangle, corners) =
                (triangles[polygon.triangle as usize], interface.corners_of(polygon));
            let edges = corners.iter().zip(corners.iter().cycle().skip(1));
            let part: f64 = edges.map(|(a, b)| a.0.perp_dot(b.0)).sum();
            let area = 0.5
                * interface.bases[polygon.sub_face as usize].sign
                * part
                * triangle.normal.length();
            self.done.push(((triangle.primitive, triangle.number), area));
        }
    }

    fn begin_curved(&mut self, _: &Cell<'_>, triangles: &[Triangle]) {
        self.pending.clear();
        self.triangles =
            triangles.iter().map(|triangle| (triangle.primitive, triangle.number)).collect();
    }

    fn add_piece(&mut self, piece: &Polyhedron, labels: &[u32], counting: &Counting) {
        for (facet, &label) in piece.facets().iter().zip(labels) {
            let areas =
                piece.triangles_of(facet).map(|[a, b, c]| 0.5 * (b - a).cross(c - a).length());
            self.add_wet(label, areas.sum(), counting);
        }
    }

    fn add_columns(&mut self, columns: &Columns<'_>, counting: &Counting) {
        for (row, lane) in columns.rows.iter().flat_map(|row| (0..8).map(move |lane| (row, lane))) {
            self.add_wet(
                columns.label,
                row.weights[lane] * (columns.cofactors * columns.area).length(),
                counting,
            );
            if counting.flat.is_none() {
                let top = columns.cofactors
                    * DVec3::new(-row.heights[1][lane], -row.heights[2][lane], 1.0);
                let area = -counting.weight * columns.area.z * row.weights[lane] * top.length();
                self.pending.push(((counting.primitive, None), area));
            }
        }
    }

    fn add_sector(&mut self, _: Torus, _: f64, _: &Counting) {
        unreachable!("no phase here has a torus");
    }

    fn end_curved(&mut self, _: &Cell<'_>) {
        self.done.append(&mut self.pending);
    }
}

/// Returns the area of the interface for each body and source.
fn areas(immerser: &Immerser<'_>, phase: Phase<'_>) -> BTreeMap<(usize, Option<u32>), f64> {
    let (mut context, comm) =
        immerser.call_on(std::slice::from_ref(&phase), Default::default()).unwrap();
    context.extras = Extras { moments: true, ..Extras::default() };
    let scene = super::scene::build(&context, &comm, &phase).unwrap();
    let band = Band::new(&context, &scene, &scene.expression).unwrap();
    let mut sums = BTreeMap::new();
    for ((primitive, number), area) in
        band.cut::<Areas>(&context, &scene, Seeds::Unwanted).unwrap().done
    {
        let source = number.and_then(|number| scene.surface(primitive)?.source(number));
        *sums.entry((scene.body(primitive), source)).or_default() += area;
    }
    sums
}

/// A corner of a cube with legs of 0.6. Its first triangle has no area, so that the repair
/// renumbers the others. Source 1 is normal to z, 2 to y and 3 to x, and 4 is the slanted face.
fn corner(at: DVec3, has_slanted_face: bool) -> Surface {
    let vertices = [DVec3::ZERO, DVec3::X, DVec3::Y, DVec3::Z].map(|leg| (at + 0.6 * leg).into());
    let triangles = [[0, 0, 1], [0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]];
    Surface::new(vertices.into(), triangles[..4 + usize::from(has_slanted_face)].into()).unwrap()
}

#[track_caller]
fn assert_areas(
    found: &BTreeMap<(usize, Option<u32>), f64>,
    expected: &[(usize, Option<u32>, f64)],
) {
    for &(body, source, area) in expected {
        assert!((found[&(body, source)] - area).abs() < 1e-9, "{found:?}");
    }
    let total: f64 = expected.iter().map(|part| part.2).sum();
    assert!((found.values().sum::<f64>() - total).abs() < 1e-9, "{found:?}");
}

#[test]
fn a_sink_learns_the_body_and_the_source_of_all_the_interface() {
    let mesh = PolyMesh::cuboid([0.0; 3], [1.0; 3], [5; 3]).unwrap();
    let (immerser, slanted) = (Immerser::new(&mesh).unwrap(), 0.18 * 3f64.sqrt());
    let (at, legs) =
        (DVec3::new(0.23, 0.21, 0.27), |area| [1, 2, 3].map(|source| (0, Some(source), area)));

    let with_ball = Phase::from(corner(at, true)).union(Shape::sphere(at.into(), 0.2).unwrap());
    let others = [(0, Some(4), slanted), (1, None, 0.14 * PI)];
    assert_areas(&areas(&immerser, with_ball), &[&legs(0.18 - 0.01 * PI)[..], &others].concat());

    let above = Phase::from(corner(at, true))
        .difference(Shape::plane([0.0, 0.0, 0.57], [0.0, 0.0, 1.0]).unwrap());
    let tip =
        [(0, Some(2), 0.045), (0, Some(3), 0.045), (0, Some(4), slanted / 4.0), (1, None, 0.045)];
    assert_areas(&areas(&immerser, above), &tip);

    let periodic = Immerser::new(&mesh).unwrap().with_periods(&[[1.0, 0.0, 0.0]]).unwrap();
    let across = corner(at + 0.5 * DVec3::X, true).into();
    assert_areas(&areas(&periodic, across), &[&legs(0.18)[..], &[(0, Some(4), slanted)]].concat());

    let capped = areas(&immerser, corner(at, false).into());
    assert_areas(&capped, &[&legs(0.18)[..], &[(0, None, slanted)]].concat());
}

#[test]
fn a_section_keeps_the_sources_of_the_triangles_that_it_cuts() {
    let mesh = PolyMesh::cuboid([0.0; 3], [1.0; 3], [5, 5, 1]).unwrap();
    let immerser = Immerser::new(&mesh).unwrap().with_planar(true);
    let found = areas(&immerser, corner(DVec3::new(0.23, 0.21, 0.2), true).into());
    assert_areas(&found, &[(0, Some(2), 0.3), (0, Some(3), 0.3), (0, Some(4), 0.3 * 2f64.sqrt())]);
}
