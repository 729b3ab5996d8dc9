//! The solids of STL files and the groups of OBJ files, as named regions.

use surface_octree::Soup;
use volfrac_io::{read_soup, read_surface};

use crate::{corners, sample, with_file};

fn read(name: &str, content: impl AsRef<[u8]>) -> Soup {
    with_file(name, content, read_soup).unwrap()
}

/// The name of each triangle's region, or a dash.
fn names(soup: &Soup) -> Vec<&str> {
    let name = |region: u32| soup.region_names()[region as usize].as_str();
    (0..soup.triangles().len() as u32).map(|at| soup.region(at).map_or("-", name)).collect()
}

fn facet(height: usize) -> String {
    format!(
        "facet normal 0 0 1\nouter loop\nvertex 0 0 {height}\nvertex 1 0 {height}\nvertex 0 1 {height}\nendloop\nendfacet\n"
    )
}

#[test]
fn solids_are_regions_however_they_are_spelt() {
    let facet = facet(0);
    let text = format!(
        "solid inlet pipe \r\n{facet}{facet}endsolid inlet pipe\nsolid empty\nendsolid empty\nSOLID Wall\n{facet}END SOLID\nsolid\n{facet}endsolid\nsolid inlet pipe\ncolor 1 0 0\n{facet}endsolid\n{facet}"
    );
    let soup = read("a.stl", &text);
    assert_eq!(soup.region_names(), ["inlet pipe", "Wall"]);
    assert_eq!(names(&soup), ["inlet pipe", "inlet pipe", "Wall", "-", "inlet pipe", "-"]);

    let text = format!("solid a\n{facet}endsolid a\nsolid b\nendsolid b\nsolid c\n{facet}endsolid");
    assert_eq!(names(&read("a.stl", text.replace('\n', " "))), ["a", "c"]);
    assert_eq!(names(&read("a.stl", [b"solid T\xfcr\n", facet.as_bytes()].concat())), ["Tür"]);
}

#[test]
fn regions_span_the_runs_of_a_large_file() {
    let solid = |height| format!("solid s{height}\n{}endsolid\n", facet(height).repeat(4000));
    let soup = read("a.stl", String::from_iter((0..5).map(solid)));
    let heights = corners(&soup).into_iter().map(|corners| format!("s{}", corners[0].z));
    assert_eq!(names(&soup), Vec::from_iter(heights));

    let group = |z| {
        let faces = "f -4 -3 -2 -1\nf -4 -3 -2\n".repeat(15_000);
        format!("v 0 0 {z}\nv 1 0 {z}\nv 1 1 {z}\nv 0 1 {z}\ng s{z}\n{faces}")
    };
    let soup = read("a.obj", String::from_iter((0..5).map(group)));
    let heights = corners(&soup).into_iter().map(|corners| format!("s{}", corners[0].z));
    assert_eq!(names(&soup), Vec::from_iter(heights));
}

#[test]
fn a_face_has_the_name_of_its_group_or_else_of_its_object() {
    let text = "g default\nv 0 0 0\nv 1 0 0\nv 0 1 0\ng\nf 1 2 3\no hull\nf 1 2 3\ng deck # aft\nf 1 2 3\ng\nf 1 2 3\ng keel\nf 1 2 3\no mast\nf 1 2 3\ng sail\no rig\nf 1 2 3\n";
    let soup = read("a.obj", text);
    assert_eq!(soup.region_names(), ["hull", "deck", "keel", "mast", "sail"]);
    assert_eq!(names(&soup), ["-", "hull", "deck", "hull", "keel", "mast", "sail"]);
}

#[test]
fn joined_files_share_their_names() {
    let solid = |name: &str| format!("solid {name}\n{}endsolid\n", facet(0));
    let mut soup = read("a.stl", solid(""));
    soup.append(read("b.stl", solid("b") + &solid("a") + &solid(""))).unwrap();
    soup.append(read("c.stl", solid("c") + &solid("b"))).unwrap();
    assert_eq!(soup.region_names(), ["b", "a", "c"]);
    assert_eq!(names(&soup), ["-", "b", "a", "-", "c", "b"]);
}

#[test]
fn regions_outlast_repairs_caps_and_moves() {
    let text = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\ng flat\nf 1 1 2\ng floor\nf 1 2 3\ng walls\nf 1 2 4\nf 1 4 3\n";
    let open = with_file("a.obj", text, read_surface).unwrap();
    let mut tent = open.with_holes(&[0]).unwrap().into_owned();
    tent.move_vertices(|_, [x, y, z]| [x, y, z + 5.0]).unwrap();
    assert_eq!(tent.region_names(), ["flat", "floor", "walls"]);
    assert_eq!(tent.triangles().len(), 4);
    for (at, triangle) in tent.triangles().iter().enumerate() {
        let is_on = |axis: usize, level: f64| {
            triangle.iter().all(|&vertex| tent.vertices()[vertex as usize][axis] == level)
        };
        let expected = match [is_on(2, 5.0), is_on(0, 0.0) || is_on(1, 0.0)] {
            [true, _] => Some(1),
            [_, true] => Some(2),
            _ => None,
        };
        assert_eq!(tent.source(at).and_then(|source| tent.region(source)), expected);
    }
}

#[test]
fn a_binary_header_is_no_region() {
    let surface = read_surface(sample("surfaces/binary-named-solid.stl")).unwrap();
    assert_eq!((surface.region_names().len(), surface.region(0)), (0, None));
}

#[test]
fn regions_that_do_not_fit_are_refused() {
    let refusal = |names: &[&str], regions: &[Option<u32>]| {
        let soup = read("a.stl", format!("solid\n{}", facet(0)));
        soup.with_regions(names.to_vec(), regions.to_vec()).unwrap_err().to_string()
    };
    assert!(refusal(&["a"], &[Some(0), None]).contains("2 regions were given for 1 triangles"));
    assert!(refusal(&["a"], &[Some(1)]).contains("triangle 0 is in region 1"));
    assert!(refusal(&["a", "a"], &[Some(1)]).contains("\"a\" is given twice"));
}
