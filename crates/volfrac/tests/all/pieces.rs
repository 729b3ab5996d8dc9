//! Pieces: they add up, they close, no link crosses a wall, and ranks change nothing.

use std::f64::consts::PI;

use glam::DVec3;
use proptest::prelude::*;
use volfrac::{
    Amount, Beyond, Error, Grid, Immerser, Method, Phase, Pieces, PolyMesh, Shape, Warning,
};

use crate::cut_cells::{combined_bodies, sliding_bodies};
use crate::open::sheet;
use crate::ranks::{on_ranks, partition};
use crate::samples::*;

fn everything() -> Phase<'static> {
    Phase::empty().complement()
}

fn without(body: impl Into<Phase<'static>>) -> Phase<'static> {
    body.into().complement()
}

/// Checks the pieces against the fractions and the moments, and returns them. A piece's interface is
/// what closes it, so that is compared with the interface that the moments integrate.
#[track_caller]
fn checked(mesh: &PolyMesh, phase: &Phase<'_>, tolerance: f64, areas_too: bool) -> Pieces {
    let immerser = Immerser::new(mesh).unwrap().with_moments();
    let (found, immersion) =
        (immerser.pieces(phase).unwrap(), immerser.immerse(phase, Method::Smci).unwrap());
    let (moments, volumes) = (immerser.moments(&immersion).unwrap(), mesh.cell_volumes());
    let mut sums = vec![(0.0, DVec3::ZERO, DVec3::ZERO); volumes.len()];
    for piece in found.pieces() {
        let sum = &mut sums[piece.cell.index()];
        *sum = (
            sum.0 + piece.volume,
            sum.1 + piece.volume * DVec3::from(piece.centroid),
            sum.2 + DVec3::from(piece.interface_area_vector),
        );
    }
    for (cell, (volume, moment, area)) in cell_ids(mesh).zip(sums) {
        let expected = immersion.alpha_of(cell) * volumes[cell.index()];
        assert_close(&[volume], &[expected], tolerance);
        assert_close(
            &moment.to_array(),
            &moments.phase_centroid(cell).map(|x| x * expected),
            tolerance,
        );
        if areas_too {
            assert_close(&area.to_array(), &moments.interface_area_vector(cell), 100.0 * tolerance);
        }
    }
    // By the divergence theorem, the wet walls and the interface have no net area.
    let walls = found
        .links()
        .iter()
        .filter(|link| link.neighbour == Beyond::Wall)
        .map(|link| link.area_vector);
    let net: DVec3 =
        walls.chain(moments.interface_area_vectors().iter().copied()).map(DVec3::from).sum();
    assert!(!areas_too || net.length() < 1000.0 * tolerance, "{net}");
    found
}

#[test]
fn pieces_add_up_while_bodies_slide_onto_the_mesh() {
    for (kind, mesh) in [cubes(4), warped(3, 0.3), tetrahedra(2), horseshoes(0.0), horseshoes(0.2)]
        .iter()
        .enumerate()
    {
        for (step, slide) in slides().enumerate() {
            let count = if kind < 3 || step % 17 == 0 { 4 } else { 3 };
            for (body, phase) in sliding_bodies(mesh, slide).iter().take(count).enumerate() {
                println!("mesh {kind}, slide {slide:e}, body {body}");
                let found = checked(mesh, phase, 1e-12, slide == 0.0 || slide.abs() > 1e-4);
                assert_eq!(found.component_volumes().len(), 1, "{:?}", found.component_volumes());
            }
        }
    }
}

#[test]
fn pieces_add_up_for_combined_bodies() {
    for (kind, mesh) in [cubes(1), cubes(5), warped(2, 0.3), tetrahedra(2)].iter().enumerate() {
        for (body, (phase, count)) in
            combined_bodies().iter().zip([1, 1, 1, 1, 2, 1, 1, 1, 1, 1]).enumerate()
        {
            println!("mesh {kind}, body {body}");
            let found = checked(mesh, phase, if body == 5 { 1e-7 } else { 1e-11 }, true);
            assert_eq!(found.component_volumes().len(), count, "{:?}", found.component_volumes());
        }
    }
}

#[test]
fn no_link_crosses_a_wall_that_slides_onto_a_layer_of_faces() {
    for (kind, mesh) in
        [cubes(4), warped(3, 0.3), tetrahedra(2), horseshoes(0.0), horseshoes(0.2), layers()]
            .iter()
            .enumerate()
    {
        let immerser = Immerser::new(mesh).unwrap();
        for (slide, level) in slides().flat_map(|slide| [(slide, 0.5), (slide, 1.0 / 3.0)]) {
            println!("mesh {kind}, slide {slide:e}, level {level}");
            // The wall is tilted by the slide too, so that it crosses the faces at that angle.
            let height = |x: f64| level + slide * (x - 0.3);
            let plate = Triangles::cuboid([-1.0, -1.0, 0.0], [2.0, 2.0, 1e-3])
                .map(|at| at + height(at.x) * DVec3::Z);
            let baffle = sheet(0.0, 1.0, 0.0, |x, _| height(x)).surface();
            let both = [
                immerser.pieces(without(plate.surface())),
                immerser.pieces_with_baffles(everything(), &baffle),
            ];
            for (found, thickness) in both.into_iter().zip([1e-3, 0.0]) {
                let mut expected = [1.0 - height(0.5) - thickness, height(0.5)];
                expected.sort_by(|a, b| b.total_cmp(a));
                assert_close(found.unwrap().component_volumes(), &expected, 1e-11);
            }
        }
    }
}

#[test]
fn a_baffle_blocks_only_what_it_covers() {
    let mesh = cubes(4);
    let flux = |end: f64, height: f64| {
        let found = Immerser::new(&mesh)
            .unwrap()
            .pieces_with_baffles(everything(), sheet(0.0, end, 0.0, |_, _| height).surface())
            .unwrap();
        let on_level = found.links().iter().filter(|link| (link.centroid[2] - 0.5).abs() < 1e-9);
        (
            found.pieces().len(),
            found.component_volumes().len(),
            on_level.map(|link| link.area_vector[2].abs()).sum::<f64>(),
        )
    };
    let (on_faces, within_cells, nearly) = (flux(0.6, 0.5), flux(0.6, 0.4), flux(1.0 - 1e-7, 0.4));
    assert_eq!(
        [on_faces, within_cells, nearly].map(|found| (found.0, found.1)),
        [(64, 1), (72, 1), (80, 2)]
    );
    assert_close(&[on_faces.2, within_cells.2], &[0.4, 1.0], 1e-14);
    let solid = Immerser::new(&mesh)
        .unwrap()
        .pieces_with_baffles(everything(), Shape::sphere([0.5; 3], 0.1).unwrap());
    assert!(solid.unwrap_err().to_string().contains("no surface of triangles"));
}

#[test]
fn curved_dams_hold() {
    let rod =
        |x: f64, z: f64, radius: f64| Shape::cylinder([x, -1.0, z], [x, 2.0, z], radius).unwrap();
    let below = |level| Shape::plane([0.0, 0.0, level], [0.0, 0.0, 1.0]).unwrap();
    for mesh in [cubes(1), cubes(3), tetrahedra(2)] {
        // Where a surface touches a face, rounding changes the wet area by its square root.
        let count =
            |phase: Phase<'_>| checked(&mesh, &phase, 1e-12, false).component_volumes().len();
        // A log that is sunk into the floor, touches it, or is just clear of it.
        for (gap, parts) in [(-1e-3, 2), (-1e-7, 2), (0.0, 2), (1e-5, 1)] {
            println!("log, gap {gap}");
            assert_eq!(
                count(without(rod(0.43, 0.3 + gap, 0.3)).intersection(below(0.4))),
                parts,
                "gap {gap}"
            );
        }
        for (gap, parts) in [(-1e-4, 2), (1e-4, 1)] {
            println!("logs, gap {gap}");
            let logs = Phase::from(rod(0.43, 0.2, 0.3)).union(rod(0.43, 0.85 + gap, 0.35));
            assert_eq!(count(logs.complement()), parts, "gap {gap}");
        }
        assert_eq!(count(without(Shape::sphere([0.5; 3], 0.75).unwrap())), 8);
    }
}

proptest! {
    #![proptest_config(seeded(4))]

    #[test]
    fn ranks_give_the_pieces_of_the_whole(centre in point(0.4..0.6), kind in 0..5usize) {
        let [outer, inner] = [0.31, 0.3].map(|radius| Shape::sphere(centre.into(), radius).unwrap());
        let phase = Phase::from(outer).difference(inner).complement();
        let baffle = sheet(0.0, 1.0, 0.0, |x, _| 0.1 + 0.7 * x).surface();
        for mesh in [cubes(4), tetrahedra(2)] {
            let whole = Immerser::new(&mesh).unwrap().pieces_with_baffles(&phase, &baffle).unwrap();
            assert_close(&[whole.component_volumes()[2..].iter().sum()], &[0.036 * PI], 1e-12);
            let parts = on_ranks(&mesh, &partition(&mesh, kind), |immerser, _, _| immerser.pieces_with_baffles(&phase, &baffle).unwrap());
            assert_eq!(parts.iter().map(|part| part.pieces().len()).sum::<usize>(), whole.pieces().len());
            let mut links = 0.0;
            for (rank, part) in (0..).zip(&parts) {
                assert_close(part.component_volumes(), whole.component_volumes(), 1e-12);
                for link in part.links() {
                    let Beyond::Remote { rank: other, piece } = link.neighbour else { links += 1.0; continue };
                    let (other, back) = (&parts[other as usize], Beyond::Remote { rank, piece: link.owner });
                    let twin = other.links().iter().find(|twin| (twin.owner, twin.neighbour) == (piece, back)).unwrap();
                    assert_close(&twin.area_vector.map(|x| -x), &link.area_vector, 1e-13);
                    assert_eq!(other.pieces()[piece as usize].component, part.pieces()[link.owner as usize].component);
                    links += 0.5;
                }
            }
            assert_eq!(links, whole.links().len() as f64);
        }
    }
}

#[test]
fn periodic_sides_link_their_pieces() {
    let (mesh, periods) = (cubes(4), [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]]);
    let wall = Shape::cuboid([0.4, -1.0, -1.0], [0.41, 2.0, 2.0]).unwrap();
    let [outer, inner] = [0.21, 0.2].map(|radius| Shape::sphere([0.95, 0.1, 0.5], radius).unwrap());
    let phase = Phase::from(outer).difference(inner).union(wall).complement();
    let expected = [0.99 - 4.0 / 3.0 * PI * 0.21f64.powi(3), 4.0 / 3.0 * PI * 0.008];
    let found =
        Immerser::new(&mesh).unwrap().with_periods(&periods).unwrap().pieces(&phase).unwrap();
    assert_close(found.component_volumes(), &expected, 1e-12);
    let walls = found.links().iter().filter(|link| link.neighbour == Beyond::Wall);
    assert_close(&[walls.map(|link| DVec3::from(link.area_vector).length()).sum()], &[1.98], 1e-13);
    let is_far =
        |piece: &&volfrac::Piece| piece.cell.index() % 4 == 3 && piece.cell.index() / 4 % 4 == 2;
    assert!(
        found.pieces().iter().filter(is_far).all(|piece| piece.interface_area_vector == [0.0; 3])
    );
    for part in on_ranks(&mesh, &partition(&mesh, 0), |immerser, _, _| {
        immerser.with_periods(&periods).unwrap().pieces(&phase).unwrap()
    }) {
        assert_close(part.component_volumes(), &expected, 1e-12);
    }
}

#[test]
fn a_ring_parts_a_plane_mesh() {
    let grid = Grid::planar([0.0; 2], [1.0; 2], [5, 5]).unwrap();
    let [outer, inner] =
        [0.301, 0.3].map(|radius| Shape::sphere([0.5, 0.45, 0.0], radius).unwrap());
    let found = Immerser::new(&grid)
        .unwrap()
        .pieces(Phase::from(outer).difference(inner).complement())
        .unwrap();
    assert_close(found.component_volumes(), &[1.0 - PI * 0.301 * 0.301, PI * 0.09], 1e-12);
}

#[test]
fn moments_of_split_cells_come_with_a_note() {
    let (mesh, wall) = (cubes(3), Shape::cuboid([0.4, -1.0, -1.0], [0.41, 2.0, 2.0]).unwrap());
    let immerser = Immerser::new(&mesh).unwrap().with_moments().strict();
    let notes =
        |phase: Phase<'_>| immerser.immerse(phase, Method::Smci).unwrap().warnings().to_vec();
    assert!(matches!(notes(without(wall.clone()))[..], [Warning::SplitCells { .. }]));
    assert_eq!(notes(wall.into()), []);
    assert_eq!(notes(without(Shape::sphere([0.5; 3], 0.1).unwrap())), []);
}

#[test]
fn liquid_fills_only_the_basin_that_it_reaches() {
    let (mesh, up) = (cubes(5), [0.0, 0.0, 1.0]);
    let at = |point| Immerser::new(&mesh).unwrap().with_connected_to(point).unwrap();
    let tank = without(Shape::cuboid([0.45, -1.0, -1.0], [0.46, 2.0, 0.7]).unwrap());
    let water = tank.clone().intersection(Shape::plane([0.0, 0.0, 0.5], up).unwrap());
    let left = at([0.1, 0.5, 0.1]).immerse(&water, Method::Smci).unwrap();
    assert_close(
        &[left.volume(), left.alpha()[1], left.alpha()[2], left.alpha()[3]],
        &[0.225, 1.0, 0.25, 0.0],
        1e-14,
    );
    assert!(matches!(
        at([0.1, 0.5, 0.6]).immerse(&water, Method::Smci),
        Err(Error::NotInPhase { .. })
    ));

    // The point may be above the level, and too much liquid spills over the wall.
    let fill = |volume| at([0.1, 0.5, 0.6]).fill_within(&tank, up, Amount::Volume(volume));
    let levels = [1e-5, 0.09, 0.893].map(|volume| fill(volume).unwrap().level());
    assert_close(&levels, &[1e-5 / 0.45, 0.2, 0.9], 1e-12);
    assert!(matches!(fill(0.5), Err(Error::Spills { level, .. }) if (level - 0.7).abs() < 1e-9));

    let above = [0.1, 0.9]
        .map(|x| at([x, 0.5, 0.9]).fill_within(&tank, up, Amount::Volume(0.09)).unwrap().level());
    assert_close(&above, &[0.2, 0.09 / 0.54], 1e-12);

    // A fraction is one of what a cup holds up to its brim.
    let cup = Phase::from(Shape::cuboid([0.25, 0.25, 0.1], [0.75, 0.75, 0.7]).unwrap())
        .difference(Shape::cuboid([0.3, 0.3, 0.15], [0.7, 0.7, 0.9]).unwrap());
    let half = at([0.5, 0.5, 0.8])
        .fill_within(cup.clone().complement(), up, Amount::Fraction(0.5))
        .unwrap();
    let liquid = at(half.seed().unwrap())
        .immerse(cup.complement().intersection(half.plane()), Method::Smci)
        .unwrap();
    assert_close(&[half.level(), half.capacity(), liquid.volume()], &[0.425, 0.088, 0.044], 1e-10);
}
