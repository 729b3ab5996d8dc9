//! Zones, sets and groups of patches.

use super::*;
use crate::ErrorKind;
use crate::foam::{Case, Items, fuzz};

#[test]
fn zones_are_united_by_name_or_group() {
    for form in [ASCII, BINARY] {
        let (folder, mesh) = two_cells();
        let zone = |name: &str, groups: &str, faces: &[usize]| {
            let head = format!("{name} {{ {groups} faceLabels List<label> ");
            [head.into(), form.labels(faces), b"; flipMap List<bool> 2{0}; }\n".into()].concat()
        };
        let zones = [
            form.header("regIOobject"),
            b"4(".into(),
            zone("gate", "inGroups 2(weirs steel);", &[7, 2]),
            zone("sill", "inGroups List<word> 1(weirs);", &[2, 0]),
            zone("none", "", &[]),
            zone("stale", "", &[11]),
            b")".into(),
        ];
        write(&folder.path().join("constant/polyMesh/faceZones"), zones.concat());
        let case = Case::open(folder.path()).unwrap();
        let read = |of, wanted: &str| case.read_zones(&mesh, of, &|name| name == wanted);
        assert_eq!(read(Items::Faces, "gate").unwrap(), Some(vec![2, 7]));
        assert_eq!(read(Items::Faces, "weirs").unwrap(), Some(vec![0, 2, 7]));
        assert_eq!(read(Items::Faces, "none").unwrap(), Some(vec![]));
        assert_eq!(read(Items::Faces, "other").unwrap(), None);
        assert_eq!(read(Items::Cells, "gate").unwrap(), None);
        assert!(read(Items::Faces, "stale").unwrap_err().to_string().contains("faces beyond"));
    }
}

#[test]
fn sets_are_text_under_any_header() {
    let (folder, mesh) = two_cells();
    let case = Case::open(folder.path()).unwrap();
    for (form, class, list, expected) in [
        (ASCII, "faceSet", "(9 1 9)", Ok(vec![1, 9])),
        (BINARY, "faceSet", "3(10 1 3)", Ok(vec![1, 3, 10])),
        (BINARY, "faceSet", "0()", Ok(vec![])),
        (ASCII, "faceSet", "1(11)", Err(ErrorKind::Invalid)),
        (ASCII, "faceSet", "4000000000{1}", Err(ErrorKind::Invalid)),
        (ASCII, "cellSet", "1(0)", Err(ErrorKind::WrongRole)),
    ] {
        let path = folder.path().join("constant/polyMesh/sets/a");
        write(&path, [form.header(class), list.into()].concat());
        assert_eq!(case.read_set(&mesh, Items::Faces, "a").map_err(|error| error.kind()), expected);
    }
    assert_eq!(fuzz::read_cell_set(b"FoamFile { class cellSet; } 2{1}", 2).unwrap(), [1]);
    let kind = |name| case.read_set(&mesh, Items::Faces, name).unwrap_err().kind();
    assert_eq!([kind("b"), kind("../points")], [ErrorKind::NotFound, ErrorKind::Invalid]);
}

#[test]
fn sets_and_zones_belong_to_the_latest_faces() {
    let (folder, mesh) = two_cells();
    let root = folder.path();
    write(&root.join("constant/polyMesh/cellZones"), "(old { cellLabels (0); })");
    write(&root.join("1/polyMesh/points"), &ASCII.files(&mesh)[0]);
    write_mesh(&root.join("2/polyMesh"), &mesh, ASCII);
    for (time, instance, zones) in [(1.0, "constant", 1), (2.0, "2", 0)] {
        let case = Case::open(root).unwrap().at_time(time).unwrap();
        assert_eq!(case.read_zones(&mesh, Items::Cells, &|_| true).unwrap().iter().count(), zones);
        assert!(case.read_set(&mesh, Items::Cells, "cut").is_err());
        let staged = case.stage_cell_set("cut", &[1, 0, 1]).unwrap();
        assert_eq!(staged.path(), root.join(instance).join("polyMesh/sets/cut"));
        staged.commit().unwrap();
        assert_eq!(case.read_set(&mesh, Items::Cells, "cut").unwrap(), [0, 1]);
    }
}

#[test]
fn walls_and_constraints_are_in_the_group_of_their_type() {
    let (folder, _) = two_cells();
    let patches = [
        "type patch;",
        "type wall; inGroups 2(hull wall);",
        "type mappedWall; inGroups List<word> 1(mappedPatch);",
        "type cyclic; neighbourPatch b; inGroups (\"sides\");",
    ]
    .map(|entries| format!("a {{ {entries} startFace 1; nFaces 2; }}"));
    write(&folder.path().join("constant/polyMesh/boundary"), format!("({})", patches.concat()));
    let patches = Case::open(folder.path()).unwrap().read_patches().unwrap();
    let groups = patches.iter().map(|patch| patch.groups().join(" "));
    assert!(groups.eq(["", "hull wall", "mappedPatch wall", "sides cyclic"]));
    assert!(patches.iter().map(|patch| patch.is_constraint()).eq([false, false, false, true]));
}
