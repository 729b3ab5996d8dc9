//! A grid beside the same cells with their faces stored.

use mesh_core::{
    CellFaces, CellId, FaceId, Grid, Mesh, MeshError, PolyMesh, face_area, face_centre,
};

fn graded() -> Grid {
    Grid::from_coordinates(&[0.0, 1.0, 3.0, 7.0], &[-1.0, 0.5, 1.0], &[2.0, 4.0, 5.0, 5.5, 6.0])
        .unwrap()
}

#[test]
fn a_grid_is_a_valid_mesh_whose_faces_go_by_axis_and_index() {
    let grid = graded();
    let (faces, stored) = (CellFaces::new(&grid).unwrap(), grid.to_poly_mesh().unwrap());
    assert_eq!(
        (grid.face_count(), grid.point_count()),
        (stored.face_count(), stored.point_count())
    );
    for (cell, centre) in stored.cell_centres().into_iter().enumerate() {
        let (cell, volume) = (CellId::new(cell), stored.cell_volumes()[cell]);
        assert_eq!(grid.cell(grid.cell_index(cell)), cell);
        let cone = |face| {
            let (area, face_centre) = (face_area(&grid, face), face_centre(&grid, face));
            let moment: f64 =
                (0..3).map(|axis| area[axis] * (face_centre[axis] - centre[axis])).sum();
            if grid.owner(face) == cell { moment } else { -moment }
        };
        assert!(faces.of(cell).all(|face| (cone(face) - 0.5 * volume).abs() < 1e-13));
    }
    for face in (0..grid.face_count()).map(FaceId::new) {
        let (axis, index) = grid.face_index(face);
        assert_eq!(grid.face(axis, index), face);
        assert_eq!(face_centre(&grid, face)[axis], grid.coordinates(axis)[index[axis]]);
    }
}

#[test]
fn a_uniform_grid_has_the_points_of_a_cuboid() {
    let (min, max, cells) = ([0.1, -0.7, 3.0], [0.9, 0.3, 3.3], [7, 3, 5]);
    let stored = Grid::new(min, max, cells).unwrap().to_poly_mesh().unwrap();
    assert_eq!(stored.points(), PolyMesh::cuboid(min, max, cells).unwrap().points());
}

#[test]
fn blocks_of_any_refinement_share_their_planes() {
    let grid = Grid::planar([0.1, 0.0], [0.8, 1.0], [7, 3]).unwrap();
    let [coarse, fine] =
        [3, 12].map(|parts| grid.block(parts, [2 * parts, 0, 0], [parts, 1, 1]).unwrap());
    assert!(fine.coordinates(0).iter().step_by(4).eq(coarse.coordinates(0)));
    assert_eq!((fine.coordinates(2), fine.is_planar()), (&[-0.5, 0.5][..], true));
    assert!(graded().block(1 << 40, [1 << 41; 3], [8, 0, 8]).is_err());
    assert!(graded().block(1 << 40, [1 << 40; 3], [8; 3]).is_ok());
}

#[test]
fn bad_grids_are_refused() {
    let unit = |cells| Grid::new([0.0; 3], [1.0; 3], cells);
    assert!(matches!(unit([4, 0, 4]), Err(MeshError::BadBox { .. })));
    for cells in [[1_000_000; 3], [usize::MAX; 3], [1 << 30, 1, 1]] {
        assert!(matches!(unit(cells), Err(MeshError::GridTooLarge { .. })));
    }
    for (y, at) in [(&[][..], 0), (&[0.0], 1), (&[0.0, 1.0, 1.0], 2), (&[0.0, f64::NAN], 1)] {
        let found = Grid::planar_from_coordinates(&[0.0, 1.0], y);
        assert!(
            matches!(found, Err(MeshError::BadCoordinates { axis: 'y', index, .. }) if index == at)
        );
    }
    assert!(Grid::new([0.0; 3], [1e-120; 3], [2; 3]).is_err());
    for (refinement, start) in [(0, 0), (2, 6), (1, usize::MAX)] {
        let found = graded().block(refinement, [start, 0, 0], [1; 3]);
        assert!(matches!(found, Err(MeshError::BadBlock { axis: 'x', .. })));
    }
}
