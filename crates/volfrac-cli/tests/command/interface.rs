//! `--interface`.

use std::f64::consts::PI;

use super::fixtures::{FIELD, box_faces};
use super::*;

const GRID: &str = "grid:0,0,0,1,1,1,8,8,8";

type Triangle = [[f64; 3]; 3];

impl Folder {
    /// The triangles of a VTP or an STL file.
    fn triangles(&self, name: &str) -> Vec<Triangle> {
        let soup = volfrac::io::read_soup(self.path(name)).unwrap();
        let corners = |triangle: &[u32; 3]| triangle.map(|point| soup.vertices()[point as usize]);
        soup.triangles().iter().map(corners).collect()
    }

    /// A cell array of a VTP file.
    fn labels(&self, file: &str, name: &str) -> Vec<i64> {
        let bytes = fs::read(self.path(file)).unwrap();
        let start = bytes.windows(8).position(|window| window == b"\"raw\">\n_").unwrap() + 8;
        let markup = String::from_utf8_lossy(&bytes[..start]);
        let tag = markup.split_once(&format!("Name=\"{name}\"")).unwrap().1;
        let offset = tag.split_once("offset=\"").unwrap().1.split_once('"').unwrap().0;
        let words = bytes[start + offset.parse::<usize>().unwrap()..].as_chunks().0;
        let mut numbers = words.iter().copied().map(i64::from_ne_bytes);
        let count = numbers.next().unwrap() as usize / 8;
        numbers.take(count).collect()
    }
}

fn area([a, b, c]: &Triangle) -> f64 {
    let minor = |i: usize, j: usize| (b[i] - a[i]) * (c[j] - a[j]) - (b[j] - a[j]) * (c[i] - a[i]);
    0.5 * minor(0, 1).hypot(minor(1, 2)).hypot(minor(2, 0))
}

#[test]
fn the_triangles_have_the_area_of_the_phases_boundary() {
    let folder = Folder::new();
    for (job, expected, tolerance) in [
        (format!("{GRID} box:0.1,0.2,0.3,0.6,0.7,0.8"), 1.5, 1e-13),
        (format!("{GRID} box:0.8,0.2,0.3,1.3,0.7,0.8 --period 1,0,0"), 1.5, 1e-13),
        ("case --fill-fraction 0.3 --up 0,0,1 --field alpha".into(), 1.0, 1e-13),
        ("case box:0.1,0.1,0.1,0.6,0.6,0.9 --fill-volume 0.05 --up 0,0,1".into(), 0.9, 1e-11),
        ("grid:0,0,0,1,0.1,1,8,1,8 sphere:0.5,0.5,0.3".into(), 0.06 * PI, 1e-4),
    ] {
        for file in ["a.vtp", "a.STL"] {
            folder.json(&format!("{job} --interface {file}"));
            let triangles = folder.triangles(file);
            let found: f64 = triangles.iter().map(area).sum();
            assert!((found - expected).abs() < tolerance, "{job}: {found}");
            let coordinates = triangles.as_flattened().as_flattened();
            assert!(coordinates.iter().all(|x| (x - 0.5).abs() < 0.5 + 1e-14), "{job}");
        }
    }
}

#[test]
fn each_triangle_has_its_labels_also_from_a_decomposed_case() {
    let folder = Folder::new();
    folder.write("case/0/alpha", FIELD);
    folder.decompose();
    // The first face, which is the bottom, has no region.
    let faces = box_faces([0.1, 0.2, 0.3], [0.6, 0.7, 0.8], 0..6);
    let faces = faces.replace("f 5 6", "g <lid>\nf 5 6").replace("f 1 2", "g sides\nf 1 2");
    folder.write("box.obj", faces);
    for options in ["", "--field alpha -o a.csv", "--field alpha --decomposed"] {
        let job = format!("case plane:0,0,0.05,0,0,1 box.obj {options}");
        folder.json(&format!("{job} --interface a.vtp"));
        let [cells, bodies, sources, regions] =
            ["cell", "body", "source", "region"].map(|name| folder.labels("a.vtp", name));
        let mut areas = BTreeMap::<_, f64>::new();
        for (index, triangle) in folder.triangles("a.vtp").iter().enumerate() {
            let step = |axis| {
                (triangle.iter().map(|point: &[f64; 3]| point[axis]).sum::<f64>() * 8.0 / 3.0)
                    as i64
            };
            if area(triangle) > 1e-12 {
                assert_eq!(cells[index], step(0) + 8 * step(1) + 64 * step(2), "{options}");
            }
            let labels = (bodies[index], sources[index].div_euclid(2).min(2), regions[index]);
            *areas.entry(labels).or_default() += area(triangle);
        }
        assert!(cells.is_sorted());
        assert!(areas.keys().eq(&[(0, -1, -1), (1, 0, -1), (1, 1, 0), (1, 2, 1)]), "{areas:?}");
        assert_all_close(&Vec::from_iter(areas.into_values()), &[1.0, 0.25, 0.25, 1.0]);

        folder.json(&format!("{job} --interface a.stl"));
        let text = folder.text("a.stl");
        let solids = text.lines().filter(|line| line.starts_with("solid"));
        assert!(solids.eq(["solid <lid>", "solid sides", "solid "]));
    }
}

#[test]
fn an_empty_interface_is_a_file_without_triangles() {
    let folder = Folder::new();
    folder.decompose();
    for options in ["", "--decomposed"] {
        folder.json(&format!("case --everywhere --interface a.vtp {options}"));
        assert!(folder.labels("a.vtp", "cell").is_empty());
        folder.json(&format!("case --everywhere --interface a.stl {options}"));
        assert_eq!(folder.text("a.stl"), "solid \nendsolid \n");
    }
}

#[test]
fn a_bad_name_or_a_failure_changes_no_file() {
    let folder = Folder::new();
    folder.json("case box:0.1,0.2,0.3,0.6,0.7,0.8 --interface box.stl");
    folder.write("open.obj", box_faces([0.1; 3], [0.6; 3], 0..5));
    fs::create_dir(folder.path("folder.vtp")).unwrap();
    for (job, status, words) in [
        ("missing box.stl --interface a.obj", 2, "must end in .vtp or .stl"),
        ("case box.stl --interface ./box.stl", 1, "would replace the input"),
        ("case box.stl --interface a.vtp --edges a.vtp", 1, "two outputs"),
        ("case box.stl --interface no/a.vtp", 1, "folder does not exist"),
        ("case box.stl --interface folder.vtp --field alpha", 1, "folder.vtp"),
        ("case open.obj --interface a.vtp --strict", 1, "strict"),
        ("case open.obj --interface a.vtp --strict --field alpha", 1, "strict"),
        ("case --dict --interface a.vtp", 2, "--interface"),
    ] {
        folder.assert_refused(job, status, words);
    }
}

#[test]
fn the_writer_keeps_names_from_breaking_a_file_and_checks_its_arrays() {
    use volfrac::CellId;
    use volfrac::io::{InterfaceArrays, write_interface};

    let folder = Folder::new();
    let points = [[0.1, 0.0, 0.0], [1.0, 1e-300, 0.0], [0.0, 1.0 / 3.0, 0.0]];
    let names = ["a\nendsolid".to_owned(), "b facet normal 0 0 1".to_owned()];
    let arrays = InterfaceArrays {
        points: &points,
        triangles: &[[0, 1, 2]; 2],
        cells: &[CellId::new(0); 2],
        bodies: &[0; 2],
        sources: &[None; 2],
        regions: &[Some(1), Some(0)],
        region_names: &names,
    };
    for file in ["a.stl", "a.vtp"] {
        write_interface(folder.path(file), &arrays).unwrap();
        assert_eq!(folder.triangles(file), [points; 2]);
    }
    assert!(folder.text("a.stl").starts_with("solid a_endsolid\n"));
    for (arrays, words) in [
        (InterfaceArrays { bodies: &[], ..arrays }, "for each triangle"),
        (InterfaceArrays { points: &points[..2], ..arrays }, "beyond the last point"),
        (InterfaceArrays { region_names: &names[..1], ..arrays }, "has no name"),
    ] {
        let error = write_interface(folder.path("b.stl"), &arrays).unwrap_err();
        assert!(error.to_string().contains(words) && !folder.path("b.stl").exists(), "{error}");
    }
}
