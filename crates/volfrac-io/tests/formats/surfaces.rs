//! One ball in every format and dialect.

use std::fmt::Write;
use std::fs;

use surface_octree::Soup;
use volfrac_io::{ErrorKind, read_soup, read_surface};

use crate::{assert_refused, corners, sample, samples, text_of, utf16, with_file};

/// The triangles, free of their order and of which corner comes first.
fn canonical(soup: &Soup) -> Vec<[[u64; 3]; 3]> {
    let mut triangles: Vec<_> = corners(soup)
        .into_iter()
        .map(|triangle| {
            let [a, b, c] = triangle.map(|corner| corner.to_array().map(f64::to_bits));
            [a, b, c].min([b, c, a]).min([c, a, b])
        })
        .collect();
    triangles.sort_unstable();
    triangles
}

fn ball() -> Soup {
    read_soup(sample("surfaces/ball.stl")).unwrap()
}

fn binary_ball() -> Vec<u8> {
    fs::read(sample("surfaces/binary-named-solid.stl")).unwrap()
}

#[track_caller]
fn assert_is_ball(name: &str, content: impl AsRef<[u8]>) {
    assert_eq!(canonical(&with_file(name, content, read_soup).unwrap()), canonical(&ball()));
}

#[test]
fn every_sample_is_the_same_ball_whatever_its_name() {
    assert_eq!(ball().triangles().len(), 80);
    for path in samples("surfaces") {
        println!("{}", path.display());
        assert!(read_surface(&path).unwrap().is_closed());
        for name in ["no extension", "Düse (2) v1.3.STL", "wrong.vtu"] {
            assert_is_ball(name, fs::read(&path).unwrap());
        }
    }
}

#[test]
fn text_is_read_as_any_editor_saves_it() {
    for name in ["ball.stl", "ball.off", "ascii.ply", "textured.obj", "ascii.vtp"] {
        let text = text_of(&format!("surfaces/{name}"));
        assert_is_ball("a", format!("\u{feff}{}", text.replace('\n', " \r\n\r\n")));
        assert_is_ball("a", text.replace('\n', "\r"));
        assert_is_ball("a", text.replace(' ', "\t").trim_end());
        assert_is_ball("a", utf16(&format!("\u{feff}{text}"), u16::to_le_bytes));
        assert_is_ball("a", utf16(&format!("\u{feff}{text}"), u16::to_be_bytes));
    }
}

#[test]
fn ascii_stl_dialects() {
    let text = text_of("surfaces/ball.stl");
    let with_normal = |normal: &str| -> String {
        text.lines()
            .map(|line| if line.contains("normal") { normal } else { line })
            .flat_map(|line| [line, "\n"])
            .collect()
    };
    for dialect in [
        text.to_uppercase(),
        text.replace('.', ","),
        text.replace('\n', " "),
        text.replace("solid part", "solid"),
        text.replace("solid part", "solid part\0\0\0"),
        text.replace("solid part", "solid a facet of endsolid vertex 1 2 3"),
        text.replace("endsolid part", ""),
        text.replace("end", "end "),
        text.replacen("endfacet", "endfacet\nendsolid\n\u{feff}solid Düse\n color 1 0 0", 5),
        with_normal("facet normal -1.#IND -nan(ind) NaN"),
        with_normal("facet"),
    ] {
        assert_is_ball("a.stl", dialect);
    }
    assert_is_ball("a", [b"solid D\xfcse", &text.as_bytes()[10..]].concat());
}

#[test]
fn ascii_stl_keeps_double_precision() {
    let text = "solid\nfacet\nouter loop\nvertex 0.1 1.0E+002 -.5\nvertex 1D-1 +2. 3\nvertex 500000.123456789 0 0\nendloop\nendfacet";
    let soup = with_file("a", text, read_soup).unwrap();
    assert_eq!(
        soup.vertices(),
        [[0.1, 100.0, -0.5], [0.1, 2.0, 3.0], [500000.123456789, 0.0, 0.0]]
    );
}

#[test]
fn binary_stl_dialects() {
    let bytes = binary_ball();
    let with =
        |start: usize, new: &[u8]| [&bytes[..start], new, &bytes[start + new.len()..]].concat();
    assert_is_ball("a", with(80, &[0; 4]));
    for header in ["ply format ", "OFF\n", "v 1 2 3\n", "<html>", "ISO-10303-21", "# vtk DataFile"]
    {
        assert_is_ball("a", with(0, header.as_bytes()));
    }
    assert_is_ball(
        "a",
        with(0, &utf16("\u{feff}forty characters of UTF-16 as a header.", u16::to_le_bytes)),
    );
    for trailing in [&b"\r\n"[..], &[0; 100], &[0xff; 150], &b"endsolid ".repeat(20)] {
        assert_is_ball("a", [&bytes, trailing].concat());
    }
}

#[test]
fn no_facet_of_a_binary_stl_is_dropped() {
    let mut bytes = binary_ball();
    assert_eq!(with_file("a", bytes.repeat(3), read_soup).unwrap().triangles().len(), 240);
    bytes[80] = 40;
    assert_refused(with_file("a", &bytes, read_soup), ErrorKind::Malformed, None, "more follow");
    bytes[80] = 0;
    assert_refused(
        with_file("a", &bytes[..4000], read_soup),
        ErrorKind::Malformed,
        None,
        "cut short",
    );
}

#[test]
fn binary_off_in_both_byte_orders() {
    let ball = ball();
    for encode in [u32::to_be_bytes, u32::to_le_bytes] {
        let points =
            ball.vertices().as_flattened().iter().map(|&coordinate| (coordinate as f32).to_bits());
        let faces = ball.triangles().iter().flat_map(|&[a, b, c]| [3, a, b, c, 1, 0]);
        let words = [240, 80, 0].into_iter().chain(points).chain(faces);
        assert_is_ball(
            "a",
            b"OFF BINARY\n".iter().copied().chain(words.flat_map(encode)).collect::<Vec<u8>>(),
        );
    }
}

#[test]
fn off_and_obj_dialects() {
    let off = text_of("surfaces/ball.off");
    assert_is_ball("a", off.replace("OFF\n# ball\n", "OFF"));
    assert_is_ball("a.off", off.replace("OFF\n", ""));
    assert_is_ball(
        "a",
        off.replace("OFF", "# first\nCOFF # second").replace("\n3 ", " 255 0 0\n3 "),
    );
    let obj = text_of("surfaces/textured.obj");
    assert_is_ball("a", obj.replace("\nf ", " # note\nl 1 \\\n 2\nusemtl C:\\\nf \\\n"));
    let (points, faces): (Vec<_>, Vec<_>) = obj.lines().partition(|line| line.starts_with("v "));
    assert_is_ball("a", [faces, points].concat().join("\n"));
}

#[test]
fn ply_with_strips_and_elements_in_any_order() {
    let text = "ply\nformat ascii 1.0\nelement tristrips 1\nproperty list int int vertex_indices\nelement edge 1\nproperty list uchar float x\n\
        element vertex 4\nproperty float z\nproperty uchar red\nproperty float y\nproperty float x\nend_header\n\
        8 0 1 2 3 -1 3 1 0\n2 nan 1\n0 9 0 0\n0 9 0 1\n0 9 1 0\n3 9 2 1\n";
    let soup = with_file("a", text, read_soup).unwrap();
    assert_eq!(soup.triangles(), [[0, 1, 2], [2, 1, 3], [3, 1, 0]]);
    assert_eq!(soup.vertices()[3], [1.0, 2.0, 3.0]);
}

#[test]
fn a_gmsh_skin_is_a_surface() {
    let volume = read_surface(sample("refused/skin.msh")).unwrap().volume().unwrap();
    assert!((volume - 1.0).abs() < 1e-14);
}

#[test]
fn files_large_enough_for_several_threads_keep_their_order_and_lines() {
    const COUNT: usize = 40_000;
    let (mut stl, mut obj) = (String::from("solid\n"), String::new());
    for x in 0..COUNT {
        let corners = ["0 0", "1 0", "0 1"].map(|rest| format!("{x} {rest}\n"));
        write!(stl, "facet\nouter loop\nvertex {}endloop\nendfacet\n", corners.join("vertex "))
            .unwrap();
        write!(obj, "v {}f -3 \\\n-2 {}\n", corners.join("v "), 3 * x + 3).unwrap();
    }
    let expected: Vec<_> = (0..COUNT)
        .map(|x| [(0.0, 0.0), (1.0, 0.0), (0.0, 1.0)].map(|(y, z)| glam::dvec3(x as f64, y, z)))
        .collect();
    for (text, line) in [(stl, 7 * 20_000 + 5), (obj, 5 * 20_000 + 2)] {
        assert_eq!(corners(&with_file("a", &text, read_soup).unwrap()), expected);
        let damaged = text.replace(" 20000 1 0", " inf 1 0").replace(" 39000 1 0", " x 1 0");
        assert_refused(
            with_file("a", damaged, read_soup),
            ErrorKind::Invalid,
            Some(line),
            "not a finite",
        );
    }
}

#[test]
fn joined_binary_stls_are_whole_whatever_their_normals() {
    let plain = binary_ball();
    let with_normals = |change: fn(f32) -> f32| {
        let mut bytes = plain.clone();
        for record in bytes[84..].chunks_mut(50) {
            for value in record[..12].as_chunks_mut().0 {
                *value = change(f32::from_le_bytes(*value)).to_le_bytes();
            }
        }
        bytes
    };
    let count =
        |bytes: Vec<u8>| with_file("a.stl", bytes, read_soup).map(|soup| soup.triangles().len());
    let scaled = with_normals(|value| 0.01 * value);
    for bytes in [&scaled, &with_normals(|_| f32::NAN), &with_normals(|_| 7.0)] {
        assert_eq!(count(bytes.repeat(3)).unwrap(), 240);
    }
    assert_eq!(count([&scaled[..], b"\r\n"].concat().repeat(3)).unwrap(), 240);
    assert_refused(
        count(scaled.repeat(2)[..6000].to_vec()),
        ErrorKind::Truncated,
        None,
        "cut short",
    );
    let understated = [&scaled[..80], &[40], &scaled[81..]].concat();
    assert_refused(count(understated), ErrorKind::Malformed, None, "more follow");
}

#[test]
fn off_and_obj_may_break_their_lines_anywhere() {
    let off = text_of("surfaces/ball.off").replace("# ball\n", "").replace(" 255 0 0", "");
    let words: Vec<&str> = off.split_whitespace().collect();
    for width in [1, 2, 4, 7, 1000] {
        assert_is_ball(
            "a",
            words.chunks(width).map(|line| line.join(" ") + " # c\n").collect::<String>(),
        );
    }
    assert_is_ball("a", off.replace("OFF", "nOFF\n3"));
    assert_refused(
        with_file("a", off.replace("OFF", "nOFF 2"), read_soup),
        ErrorKind::Unsupported,
        Some(1),
        "three dimensions",
    );
    let coloured = "NOFF 3 2 0 0 0 0 0 0 1 1 0 0 0 0 1 0 1 0 0 0 1\n3 0\n1 2 255 0 0\n3 2 1 0 7\n";
    assert_eq!(with_file("a", coloured, read_soup).unwrap().triangles(), [[0, 1, 2], [2, 1, 0]]);

    let obj = text_of("surfaces/textured.obj");
    for continued in [" \\\n", "\\\r\n ", " \\ \n\\\n"] {
        assert_is_ball("a.obj", obj.replace(' ', continued));
    }
}

#[test]
fn a_sampled_surface_may_overstate_its_arrays() {
    let text = text_of("sampled-plane.vtp");
    let triangles = corners(&with_file("a", &text, read_soup).unwrap());
    let area: f64 = triangles.iter().map(|&[a, b, c]| 0.5 * (b - a).cross(c - a).z).sum();
    assert!(triangles.len() == 18 && (area - 1.0).abs() < 1e-15, "{area}");
    assert!(with_file("a", text.replace("CgAAAAsAAAA=", ""), read_soup).is_err());
}
