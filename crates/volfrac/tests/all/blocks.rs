//! The blocks of a prepared phase give what the whole gives.

use proptest::prelude::*;
use volfrac::{
    CellId, Error, FaceId, Grid, Immerser, Mesh, Method, Phase, Shape, Warning, immerse,
};

use crate::grids::{closed_phases, grid, open_phases, uniform, with_all, within};
use crate::samples::*;

/// Blocks of up to `size` cells along each axis that cover the refined grid, each with its start.
fn tiles(grid: &Grid, refinement: usize, size: usize) -> Vec<([usize; 3], Grid)> {
    let shape = grid.shape().map(|count| count * refinement);
    let starts = |axis: usize| (0..shape[axis]).step_by(size);
    let starts =
        starts(0).flat_map(|i| starts(1).flat_map(move |j| starts(2).map(move |k| [i, j, k])));
    let tile = |start: [usize; 3]| {
        let cells = [0, 1, 2].map(|axis| size.min(shape[axis] - start[axis]));
        (start, grid.block(refinement, start, cells).unwrap())
    };
    starts.map(tile).collect()
}

fn assert_as_whole(grid: &Grid, size: usize, phases: &[Phase<'_>]) {
    let (immerser, plain) = (with_all(grid), Immerser::new(grid).unwrap());
    for phase in phases {
        let whole = immerser.immerse(phase, Method::Smci).unwrap();
        let (moments, prepared) =
            (immerser.moments(&whole).unwrap(), immerser.prepare(phase, Method::Smci).unwrap());
        let coarse = (
            immerse(grid, phase, Method::Smca::<1>).unwrap(),
            plain.prepare(phase, Method::Smca::<1>).unwrap(),
        );
        // The note on split cells needs the cells, which a prepared phase has not cut.
        let mut of_phase = whole.warnings().to_vec();
        of_phase.retain(|own| !matches!(own, Warning::SplitCells { .. }));
        assert_eq!(prepared.warnings(), of_phase);
        let is_guessed =
            whole.warnings().iter().any(|own| matches!(own, Warning::EndsInside { .. }));
        for (start, block) in tiles(grid, 1, size) {
            let (found, of_whole) =
                (prepared.immerse(&block).unwrap(), |all| within(grid, all, start, &block));
            assert_eq!(found.warnings(), []);
            assert_close(found.alpha(), &of_whole(whole.alpha()), 1e-12);
            assert_close(
                found.cell_distances().unwrap(),
                &of_whole(whole.cell_distances().unwrap()),
                1e-12,
            );
            assert_close(
                coarse.1.immerse(&block).unwrap().alpha(),
                &of_whole(coarse.0.alpha()),
                1e-12,
            );
            let own = prepared.moments(&found).unwrap();
            assert_close(own.interface_areas(), &of_whole(moments.interface_areas()), 1e-10);
            let wet = |face| {
                let (axis, index) = block.face_index(FaceId::new(face));
                moments
                    .wet_fraction(grid.face(axis, [0, 1, 2].map(|axis| start[axis] + index[axis])))
            };
            assert_close(
                own.wet_fractions(),
                &Vec::from_iter((0..block.face_count()).map(wet)),
                1e-10,
            );
        }

        let (prepared, mut sums) =
            (plain.prepare(phase, Method::Smci).unwrap(), vec![0.0; grid.cell_count()]);
        for (start, block) in tiles(grid, 3, size) {
            for (cell, alpha) in prepared.immerse(&block).unwrap().alpha().iter().enumerate() {
                let index = block.cell_index(CellId::new(cell));
                sums[grid.cell([0, 1, 2].map(|axis| (start[axis] + index[axis]) / 3)).index()] +=
                    alpha / 27.0;
            }
        }
        // Nor do finer cells guess as the coarse one does.
        if !is_guessed {
            assert_close(&sums, whole.alpha(), 1e-10);
        }
    }
}

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn blocks_of_closed_bodies_make_the_whole(grid in grid(), size in 2..6usize, phases in closed_phases()) {
        assert_as_whole(&grid, size, &phases);
    }

    #[test]
    fn blocks_of_open_shells_make_the_whole(grid in grid(), size in 2..6usize, phases in open_phases()) {
        assert_as_whole(&grid, size, &phases);
    }

    #[test]
    fn a_block_may_be_coarser_than_its_domain_or_out_of_step(phases in open_phases()) {
        let (domain, other) = (uniform([8; 3]), uniform([3, 2, 5]));
        for phase in &phases[..11] {
            let prepared = Immerser::new(&domain).unwrap().prepare(phase, Method::Smci).unwrap();
            let whole = immerse(&domain, phase, Method::Smci).unwrap();
            let volumes = tiles(&other, 1, 2).into_iter().map(|own| prepared.immerse(&own.1).unwrap().volume());
            if whole.warnings().iter().all(|own| !matches!(own, Warning::EndsInside { .. })) {
                assert_close(&[volumes.sum()], &[whole.volume()], 1e-12);
            }
        }
    }
}

#[test]
fn blocks_find_their_own_among_many_bodies_in_a_periodic_domain() {
    let centre =
        |index: usize| [1.0, 2.0, 3.0].map(|axis| 0.5 + 0.5 * noise(axis + 0.37 * index as f64));
    let swarm = Shape::spheres((0..300).map(|index| (centre(index), 0.06))).unwrap();
    let grid = uniform([16; 3]);
    let immerser = Immerser::new(&grid).unwrap().with_periods(&[[1.0, 0.0, 0.0]]).unwrap();
    let (whole, prepared) = (
        immerser.immerse(&swarm, Method::Smci).unwrap(),
        immerser.prepare(&swarm, Method::Smci).unwrap(),
    );
    for (start, block) in tiles(&grid, 1, 3) {
        assert_close(
            prepared.immerse(&block).unwrap().alpha(),
            &within(&grid, whole.alpha(), start, &block),
            1e-12,
        );
    }
}

#[test]
fn a_block_thirty_levels_down_is_cut_by_an_open_sheet() {
    let (domain, level) = (uniform([4; 3]), 0.3125 + 2.5 / (1u64 << 32) as f64);
    let sheet = crate::open::sheet(0.0, 1.0, 0.0, |_, _| level).surface();
    let prepared = Immerser::new(&domain).unwrap().strict().prepare(sheet, Method::Smci).unwrap();
    let at = |k| {
        prepared.immerse(&domain.block(1 << 30, [12_345, 1 << 31, k], [1, 1, 4]).unwrap()).unwrap()
    };
    assert_close(at(5 << 28).alpha(), &[1.0, 1.0, 0.5, 0.0], 1e-6);
    assert_eq!([at((5 << 28) - 9).alpha(), at((5 << 28) + 9).alpha()], [[1.0; 4], [0.0; 4]]);
}

#[test]
fn what_is_no_block_of_a_grid_is_refused() {
    let (ball, domain) = (Shape::sphere([0.5; 3], 0.3).unwrap(), uniform([4; 3]));
    let prepared = Immerser::new(&domain).unwrap().prepare(&ball, Method::Smci).unwrap();
    let beyond = Grid::new([0.5; 3], [1.0, 1.01, 1.0], [2; 3]).unwrap();
    assert!(matches!(prepared.immerse(&beyond), Err(Error::BadBlock { .. })));
    let (around, flat) =
        (Grid::new([-1.0; 3], [1.0; 3], [4; 3]), Grid::planar([0.0; 2], [1.0; 2], [4; 2]));
    let prepared = Immerser::shared(std::sync::Arc::new(around.unwrap()))
        .unwrap()
        .prepare(&ball, Method::Smci)
        .unwrap();
    assert!(matches!(prepared.immerse(&flat.unwrap()), Err(Error::BadBlock { .. })));
    assert!(matches!(
        Immerser::new(&cubes(2)).unwrap().prepare(&ball, Method::Smci),
        Err(Error::BadBlock { .. })
    ));
    let far = Triangles::octahedron().map(|vertex| vertex + 5.0).surface();
    assert!(matches!(
        Immerser::new(&domain).unwrap().strict().prepare(far, Method::Smci),
        Err(Error::Strict(_))
    ));
}
