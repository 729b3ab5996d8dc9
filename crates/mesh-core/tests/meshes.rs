//! Geometry against closed forms, and the refusal of bad meshes.

use std::collections::BTreeSet;

use mesh_core::{
    CellFaces, CellId, Elements, FaceId, Mesh, MeshError, PointId, PolyMesh, face_area, face_centre,
};

const CUBE: [[f64; 3]; 8] = [
    [0., 0., 0.],
    [1., 0., 0.],
    [1., 1., 0.],
    [0., 1., 0.],
    [0., 0., 1.],
    [1., 0., 1.],
    [1., 1., 1.],
    [0., 1., 1.],
];
const CUBE_FACES: [[u32; 4]; 6] =
    [[0, 3, 2, 1], [4, 5, 6, 7], [0, 1, 5, 4], [2, 3, 7, 6], [1, 2, 6, 5], [3, 0, 4, 7]];

fn one_cell(points: &[[f64; 3]], faces: &[Vec<u32>]) -> Result<PolyMesh, MeshError> {
    let offsets = (0..=faces.len()).map(|face| faces[..face].concat().len() as u32).collect();
    PolyMesh::new(points.to_vec(), offsets, faces.concat(), vec![0; faces.len()], vec![])
}

fn cube_faces() -> Vec<Vec<u32>> {
    CUBE_FACES.iter().map(|face| face.to_vec()).collect()
}

fn from_elements(push: impl FnOnce(&mut Elements)) -> Result<PolyMesh, MeshError> {
    let mut elements = Elements::new();
    push(&mut elements);
    PolyMesh::from_elements(CUBE.to_vec(), &elements)
}

#[test]
fn warped_cells_tile_the_box_on_any_number_of_threads() {
    let volumes = |threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            let wobble = |[x, y, z]: [f64; 3]| {
                let bump = 0.5 * x * (1.0 - x) * y * (1.0 - y) * z * (1.0 - z);
                [
                    x + bump * (90.0 * y).sin(),
                    y + bump * (70.0 * z).sin(),
                    z + bump * (80.0 * x).sin(),
                ]
            };
            PolyMesh::cuboid([0.0; 3], [1.0; 3], [17, 19, 23])
                .unwrap()
                .map_points(wobble)
                .unwrap()
                .cell_volumes()
        })
    };
    assert!((volumes(1).iter().sum::<f64>() - 1.0).abs() < 1e-13);
    assert_eq!(volumes(1), volumes(5));
}

#[test]
fn map_coordinates_cost_no_digits() {
    let mesh = PolyMesh::cuboid([4e6; 3], [4e6 + 1.0; 3], [2; 3]).unwrap();
    assert_eq!(mesh.cell_volumes(), [0.125; 8]);
    assert_eq!(mesh.cell_centres()[1], [4e6 + 0.75, 4e6 + 0.25, 4e6 + 0.25]);
    assert_eq!(face_area(&mesh, FaceId::new(0)), [0.25, 0.0, 0.0]);
    assert_eq!(face_centre(&mesh, FaceId::new(0)), [4e6 + 0.5, 4e6 + 0.25, 4e6 + 0.25]);
}

#[test]
fn elements_of_either_winding_share_faces() {
    let mesh = from_elements(|elements| {
        elements.push_wedge([0, 1, 2, 4, 5, 6]);
        elements.push_pyramid([0, 2, 6, 4, 3]);
        elements.push_tetrahedron([3, 4, 7, 6]);
    })
    .unwrap();
    for (volume, expected) in mesh.cell_volumes().iter().zip([1.0 / 2.0, 1.0 / 3.0, 1.0 / 6.0]) {
        assert!((volume - expected).abs() < 1e-15);
    }
    assert_eq!(mesh.face_count(), 5 + 5 + 4 - 2);
    assert_eq!(
        mesh.cell_faces(CellId::new(1)).filter(|&face| mesh.neighbour(face).is_some()).count(),
        2
    );
}

#[test]
fn a_collapsed_hexahedron_is_a_wedge() {
    let mesh =
        from_elements(|elements| elements.push_hexahedron([0, 1, 2, 2, 4, 5, 6, 6])).unwrap();
    assert_eq!((mesh.face_count(), mesh.cell_volumes()), (5, vec![0.5]));
}

#[test]
fn a_polyhedron_may_wind_each_face_either_way() {
    for pattern in 0..64 {
        let mut faces = cube_faces();
        faces
            .iter_mut()
            .enumerate()
            .filter(|(index, _)| pattern >> index & 1 == 1)
            .for_each(|(_, face)| face.reverse());
        assert_eq!(
            from_elements(|elements| elements.push_polyhedron(faces)).unwrap().cell_volumes(),
            [1.0]
        );
    }
}

#[test]
fn a_non_convex_cell_has_its_true_centroid() {
    let outline = [[0., 0.], [3., 0.], [3., 1.], [1., 1.], [1., 3.], [0., 3.]];
    let points: Vec<_> = [0.0, 1.0].iter().flat_map(|&z| outline.map(|[x, y]| [x, y, z])).collect();
    let mut faces = vec![vec![5, 4, 3, 2, 1, 0], vec![6, 7, 8, 9, 10, 11]];
    faces.extend((0..6).map(|i| vec![i, (i + 1) % 6, (i + 1) % 6 + 6, i + 6]));
    let mesh = one_cell(&points, &faces).unwrap();
    assert_eq!((mesh.cell_volumes()[0], mesh.cell_centres()[0]), (5.0, [1.1, 1.1, 0.5]));
}

#[test]
fn a_hanging_point_leaves_a_cell_closed() {
    let mut faces = cube_faces();
    faces[0].push(8);
    assert_eq!(
        one_cell(&[&CUBE[..], &[[0.5, 0.0, 0.0]]].concat(), &faces).unwrap().cell_volumes(),
        [1.0]
    );
}

#[test]
fn a_hanging_point_may_not_leave_its_edge() {
    let mut faces = cube_faces();
    faces[0].push(8);
    let mut mesh = one_cell(&[&CUBE[..], &[[0.5, 0.0, 0.0]]].concat(), &faces).unwrap();
    mesh.move_points(|_, [x, y, z]| [2.0 * x, y, z]).unwrap();
    let bent = mesh.move_points(|_, [x, y, z]| [x, y + 0.1 * x * x, z]);
    assert!(matches!(bent, Err(MeshError::OpenCell { .. })));
    assert_eq!(mesh.cell_volumes(), [2.0]);
}

#[test]
fn open_cells_are_refused() {
    assert!(matches!(one_cell(&CUBE, &cube_faces()[1..]), Err(MeshError::OpenCell { .. })));
    // The area vectors of these still sum to zero.
    assert!(matches!(one_cell(&CUBE, &cube_faces()[2..]), Err(MeshError::OpenCell { .. })));
    let mut faces = cube_faces();
    faces[..2].iter_mut().for_each(|face| face.reverse());
    assert!(matches!(one_cell(&CUBE, &faces), Err(MeshError::OpenCell { .. })));
}

#[test]
fn errors_name_the_item() {
    let message = |result: Result<PolyMesh, MeshError>| result.unwrap_err().to_string();
    let mut points = CUBE;
    points[3][1] = f64::NAN;
    assert!(message(one_cell(&points, &cube_faces())).starts_with("point 3 "));
    let mut faces = cube_faces();
    faces[4][2] = 99;
    assert!(message(one_cell(&CUBE, &faces)).starts_with("face 4 uses point 99"));
    let wild = PolyMesh::new(CUBE.to_vec(), vec![0, 3], vec![0, 1, 2], vec![u32::MAX], vec![]);
    assert!(message(wild).starts_with("face 0 names cell 4294967295"));
    assert!(
        message(PolyMesh::new(CUBE.to_vec(), vec![0, 9, 3], vec![0, 1, 2], vec![0, 0], vec![]))
            .contains("face 1")
    );
    assert!(
        message(from_elements(|elements| elements.push_tetrahedron([0, 1, 2, 3])))
            .starts_with("cell 0 has the volume 0")
    );
    assert!(
        message(from_elements(|elements| elements.push_tetrahedron([0, 1, 2, 8])))
            .starts_with("cell 0 uses point 8")
    );
    let twice = from_elements(|elements| {
        [[0, 1, 2, 4], [1, 0, 2, 4]]
            .into_iter()
            .for_each(|corners| elements.push_tetrahedron(corners))
    });
    assert!(message(twice).starts_with("cell 1 overlaps cell 0"));
    assert!(matches!(
        PolyMesh::cuboid([0.0; 3], [1.0; 3], [usize::MAX; 3]),
        Err(MeshError::TooLarge { .. })
    ));
    assert!(matches!(
        PolyMesh::cuboid([0.0; 3], [1.0, 0.0, 1.0], [1; 3]),
        Err(MeshError::BadBox { .. })
    ));
}

#[test]
fn a_mesh_may_be_empty() {
    assert_eq!(PolyMesh::new(vec![], vec![0], vec![], vec![], vec![]).unwrap().cell_count(), 0);
}

/// Points, offsets, corners, owners and neighbours.
struct Arrays(Vec<[f64; 3]>, [Vec<u32>; 4]);

impl Mesh for Arrays {
    fn point_count(&self) -> usize {
        self.0.len()
    }

    fn face_count(&self) -> usize {
        self.1[2].len()
    }

    fn cell_count(&self) -> usize {
        self.1[2..].iter().flatten().max().map_or(0, |&cell| cell as usize + 1)
    }

    fn point(&self, point: PointId) -> [f64; 3] {
        self.0[point.index()]
    }

    fn face_points(&self, face: FaceId) -> impl ExactSizeIterator<Item = PointId> {
        let [start, end] = [0, 1].map(|step| self.1[0][face.index() + step] as usize);
        self.1[1][start..end].iter().map(|&point| PointId::new(point as usize))
    }

    fn owner(&self, face: FaceId) -> CellId {
        CellId::new(self.1[2][face.index()] as usize)
    }

    fn neighbour(&self, face: FaceId) -> Option<CellId> {
        self.1[3].get(face.index()).map(|&cell| CellId::new(cell as usize))
    }
}

impl Arrays {
    /// A block of cubes, of which those that are `split` have two triangles for each face they own.
    fn block(split: fn(usize) -> bool) -> Self {
        let mesh = PolyMesh::cuboid([0.0; 3], [1.0; 3], [13; 3]).unwrap();
        let mut lists = [vec![0], vec![], vec![], vec![]];
        for face in (0..mesh.face_count()).map(FaceId::new) {
            let corners = Vec::from_iter(mesh.face_points(face).map(|point| point.index() as u32));
            let parts: &[&[usize]] = if split(mesh.owner(face).index()) {
                &[&[0, 1, 2], &[0, 2, 3]]
            } else {
                &[&[0, 1, 2, 3]]
            };
            for part in parts {
                lists[1].extend(part.iter().map(|&corner| corners[corner]));
                let end = lists[1].len() as u32;
                lists[0].push(end);
                lists[2].push(mesh.owner(face).index() as u32);
                lists[3].extend(mesh.neighbour(face).map(|cell| cell.index() as u32));
            }
        }
        Self(mesh.points().to_vec(), lists)
    }
}

#[test]
fn owned_arrays_are_judged_and_indexed_as_any_mesh_is() {
    let splits: [fn(usize) -> bool; 3] = [|_| false, |_| true, |cell| cell % 500 == 7];
    let damages: [fn(&mut Arrays, usize); 8] = [
        |_, _| {},
        |mesh, at| mesh.0[at % 2744][at % 3] = f64::NAN,
        |mesh, at| mesh.1[0][at + 1] = mesh.1[0][at] + 2,
        |mesh, at| mesh.1[1][3 * at] = 2744,
        |mesh, at| mesh.1[1].swap(3 * at, 3 * at + 1),
        |mesh, at| mesh.1[2][at] = 2000,
        |mesh, at| mesh.1[3][at % 6000] = mesh.1[2][at % 6000],
        |mesh, at| mesh.1[2].swap(at, 0),
    ];
    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
    for (split, damage) in
        splits.into_iter().flat_map(|split| damages.map(|damage| (split, damage)))
    {
        for at in [5, 1024, 3333, 7090] {
            let mut arrays = Arrays::block(split);
            damage(&mut arrays, at);
            let [offsets, corners, owner, neighbour] = arrays.1.clone();
            let owned = pool
                .install(|| PolyMesh::new(arrays.0.clone(), offsets, corners, owner, neighbour));
            let lists = |faces: &CellFaces| {
                Vec::from_iter((0..2197).map(|cell| Vec::from_iter(faces.of(CellId::new(cell)))))
            };
            let plain = CellFaces::new(&arrays).map(|faces| lists(&faces));
            assert!(owned.map(|mesh| lists(mesh.validated().unwrap())) == plain, "{at}");
        }
    }
}

#[test]
fn two_faces_give_the_points_of_a_hexahedron() {
    let mesh = PolyMesh::cuboid([0.0; 3], [1.0; 3], [3; 3]).unwrap();
    for faces in [mesh.validated().unwrap(), &CellFaces::new(&mesh).unwrap()] {
        assert!(faces.are_hexahedra());
        for cell in (0..27).map(CellId::new) {
            let all = faces.of(cell).flat_map(|face| mesh.face_points(face));
            assert_eq!(BTreeSet::from(faces.hexahedron(&mesh, cell).unwrap()), all.collect());
        }
    }
}
