//! Lists of spheres as programs, spreadsheets and people save them.

use volfrac_io::ErrorKind::{Empty, Invalid, Malformed, Truncated};
use volfrac_io::{Dimensions, Error, PeriodicBox};

use crate::{assert_refused, sample, samples, text_of, utf16, with_file};

const TWO: [([f64; 3], f64); 2] = [([1.0, 2.0, -3.0], 0.5), ([4.5, 5.0, 6.0], 0.25)];

fn read_spheres(path: impl AsRef<std::path::Path>) -> Result<Vec<([f64; 3], f64)>, Error> {
    Ok(volfrac_io::read_spheres(path)?.spheres)
}

#[test]
fn every_sample_is_the_same_powder() {
    let expected: Vec<_> = text_of("spheres/powder.csv")
        .lines()
        .skip(1)
        .map(|line| {
            let values: Vec<f64> = line.split(',').map(|value| value.parse().unwrap()).collect();
            ([values[0], values[1], values[2]], values[3])
        })
        .collect();
    assert_eq!(expected.len(), 27);
    for path in samples("spheres") {
        assert_eq!(read_spheres(path).unwrap(), expected);
    }
}

#[test]
fn tables_in_many_hands() {
    for text in [
        "1,2,-3,0.5\n4.5,5,6,0.25",
        "2\nMy powder\n1 2 -3 .5 # first\n\n4.5\t5  6 2.5E-1\n",
        "1 2 -3 0,5\n4,5 5 6 0,25\n",
        "1, 2, −3, 0.5,\n4.5, 5, 6, 0.25,\n,,,\n",
        "sep=;\nx;y;z;r;\n1;2;-3;0,5;\n4,5;5;6;0,25;\n;;;;checked\n",
        "\"x\",\"y\",\"z\",\"r\"\n\"1\",\"2\",\"-3\",\"0,5\"\n\"4,5\",\"5\",\"6\",\"0,25\"\n",
        "\"Radius\",\"Points:0\",\"Points:1\",\"Points:2\",\"Time\"\n0.5,1,2,-3,7\n0.25,4.5,5,6,7\n",
        "x;y;z;r;note\n1;2;-3;0,5;a\n;;;;b\n4,5;5;6;0,25\n",
        "# d, x, y, z\n1 1 2 -3\n# second\n0.5 4.5 5 6\n",
        "% columns: id x y z diameter\n1 1 2 -3 1\n2 4.5 5 6 0.5\n",
        "x [mm] y [mm] z [mm] d [µm]\n1 2 -3 1000\n4.5 5 6 500\n",
        "Center X (m)\tCenter Y (m)\tCenter Z (m)\tParticle Diameter (m)\n1\t2\t-3\t1\n4.5\t5\t6\t0.5\n",
        "x_mm,y/mm,z in mm,radius_cm\n1,2,-3,0.05\n4.5,5,6,0.025\n",
        "x,y,z,r\nmm,mm,mm,um\n1,2,-3,500\n4.5,5,6,250\n",
        "x,y,z,r,g,b,diameter\n1,2,-3,255,0,0,1\n4.5,5,6,9,9,9,0.5\n",
        "x,y,z,radius,diameter,vx\n1,2,-3,0.5,1,9\n4.5,5,6,0.25,0.5,\n",
        ",name,x,y,z,r\n0,\"a, \"\"b\"\"\",1,2,-3,0.5\n1,,4.5,5,6,0.25\n",
        "The x y z of run 3\nDomain;1;1;1\n\nx;y;z;r\n1;2;-3;0.5\nx;y;z;r\n4.5;5;6;0.25\n",
        "note,x,y,z,r\n,-,-,-,-\n\"first\nlayer\",1,2,-3,0.5\n,4.5,5,6,0.25\n",
        "x,y,z,r,note\n[px],[px],[px],[px],[-]\n1,2,-3,0.5,\"a\n\n\"\"b\"\"\"\n4.5,5,6,0.25\n",
        "\"x\n[mm]\",\"y\n[mm]\",\"z\n[mm]\",\"r\n[cm]\"\n1,2,-3,0.05\n4.5,5,6,0.025\n",
        "x,y,z,r,note\n1,2,-3,0.5,\"\n4.5,5,6,0.25,\"\nMeasured on 3 May\nSource: lab book\n",
        "name, x, y, z, r\n\"a, b # c\", 1, 2, -3, 0.5 # d, 7\n\"e \", 4.5, 5, 6, 0.25\n",
        "name x y z r\n\"a b\"\t1 2 -3 0.5\n  \"c\nd\" 4.5\t5 6 0.25\n",
        "name,x,y,z,r\n5\" ball,1,2,-3,0.5\n3\" ball,4.5,5,6,0.25\n",
        "x,y,z,r\n1,2,-3,0.5\n4.5,5,6,0.25\nNote,\"a box, 3 by 4 mm\"\n",
        "x,y,z,r\n1,2,-3,=\"0,5\"\n=\"4,5\",5,6,=\"0,25\"\n",
        "| x | y | z | r |\n|---|---|---|---|\n| 1 | 2 | -3 | 0.5 |\n| 4.5 | 5 | 6 | 0.25 |\n",
    ] {
        println!("{text}");
        assert_eq!(with_file("a", text, read_spheres).unwrap(), TWO);
        let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        assert_eq!(with_file("a", utf16(&windows, u16::to_le_bytes), read_spheres).unwrap(), TWO);
    }
    let latin1 = b"x (\xb5m);y (\xb5m);z (\xb5m);r (nm)\r1;2;-3;500\r4,5;5;6;250";
    assert_eq!(with_file("a", latin1, read_spheres).unwrap(), TWO);
}

#[test]
fn what_is_ambiguous_is_refused() {
    for (text, kind, line, words) in [
        ("7 1 2 3 0.5\n", Invalid, 1, "5 columns"),
        ("1 2 3\n", Invalid, 1, "3 columns"),
        ("x,y,z,size\n1,2,3,4\n", Invalid, 1, "`radius` or `diameter`"),
        ("a,b,c,d\n1,2,3,4\n", Invalid, 1, "unclear"),
        ("# centres and diameters\n1,2,3,4\n", Invalid, 1, "unclear"),
        ("x,y,z,x,r\n1,2,3,4,5\n", Invalid, 1, "columns 1 and 4"),
        ("x,y,z,r,d\n1,2,3,4,5\n", Invalid, 2, "twice the radius"),
        ("x,y,z,d (um)\n1,2,3,4\n", Invalid, 1, "units"),
        ("x,y,z,r\n0,1,0,2,0,3,0,4\n", Malformed, 2, "8 values"),
        ("\"x\" \"y\" \"z\" \"r\"\n\"1\" 1 2 3 4\n", Malformed, 2, "5 values"),
        ("x;y;z;r\n1.234;2;3;0,5\n", Invalid, 2, "thousands"),
        ("x,y,z,r\n\"1,234\",2,3,4\n", Invalid, 2, "thousands"),
        ("O.1,2,3,4\n1,2,3,4\n", Malformed, 1, "`O.1`"),
        ("x,y,z,r\n1,2,3,4\n#N/A,2,3,4\n", Malformed, 3, "#N/A"),
        ("x\ty\tz\tr\tmass\n1\t\t3\t4\t5\n", Malformed, 2, "nothing in column 2"),
        ("x,y,z,r\n1,2,3,-4\n", Invalid, 2, "not positive"),
        ("x,y,z,r\n1,nan,3,4\n", Invalid, 2, "finite"),
        ("name,x,y,z,r\na,1,2,3,4\nTotal,1,2,3,4\n", Invalid, 3, "total"),
        ("id,x,y,z,r\n1,1,2,3,4\n,1,2,3,4\n", Invalid, 3, "total"),
        ("x,y,z,r\n1,2,3,4\nLater\n1,2,3,4\n", Malformed, 3, "`Later`"),
        ("TimeStep,x,y,z,r\n0,1,2,3,4\n1,1,2,3,4\n", Invalid, 3, "time step"),
    ] {
        println!("{text}");
        assert_refused(with_file("a", text, read_spheres), kind, Some(line), words);
    }
    assert_refused(with_file("a", "x,y,z,r\n", read_spheres), Empty, None, "no spheres");
}

fn dump(bounds: &str, atoms: &str) -> String {
    format!(
        "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n1\nITEM: BOX BOUNDS {bounds}\nITEM: ATOMS {atoms}\n"
    )
}

#[test]
fn scaled_coordinates_are_unscaled_in_any_box() {
    let atoms = "element diameter zs ys xs\nFe 2 0.25 0.5 1";
    for (bounds, centre) in [
        ("pp pp pp\n1 5\n2 8\n3 11", [5.0, 5.0, 5.0]),
        // Edges (4, 0, 0), (-2, 6, 0) and (1, 4, 8) from (1, 2, 3).
        ("xy xz yz pp pp pp\n-1 6 -2\n2 12 1\n3 11 4", [4.25, 6.0, 5.0]),
        ("abc origin pp pp pp\n4 0 0 1\n-2 6 0 2\n1 4 8 3", [4.25, 6.0, 5.0]),
    ] {
        assert_eq!(with_file("a", dump(bounds, atoms), read_spheres).unwrap(), [(centre, 1.0)]);
    }
}

#[test]
fn dumps_that_are_unclear_or_incomplete() {
    let dump = |atoms| dump("pp pp pp\n0 1\n0 1\n0 1", atoms);
    for (text, kind, line, words) in [
        (dump("x y z radius\n0 0 0 1").repeat(2), Invalid, 11, "time step"),
        (dump("id x y z\n1 0 0 0"), Invalid, 9, "no size"),
        (dump("x y z radius"), Truncated, 9, "cut short"),
        (dump("x y z radius\n0 0 0 1\n0 0 0 1"), Malformed, 11, "count"),
    ] {
        assert_refused(with_file("a", text, read_spheres), kind, Some(line), words);
    }
}

#[test]
fn variables_stand_in_for_columns_that_a_dump_lacks() {
    let dump = |atoms| dump("mm mm mm\n0 1\n0 1\n0 1", atoms);
    for atoms in [
        "v_x1 v_y1 v_z1 v_rad1\n1 2 -3 0.5",
        "c_diameter v_zu v_yu v_xu\n1 -3 2 1",
        "v_x v_y v_z x y z v_radius radius\n9 9 9 1 2 -3 9 0.5",
    ] {
        assert_eq!(with_file("a", dump(atoms), read_spheres).unwrap(), TWO[..1]);
    }
    for (atoms, words) in [
        ("v_x1 v_x2 v_y v_z radius\n1 1 1 1 1", "columns 1 and 2"),
        ("x y z v_r\n1 1 1 1", "no size"),
    ] {
        assert_refused(with_file("a", dump(atoms), read_spheres), Invalid, Some(9), words);
    }
}

#[test]
fn a_dump_tells_its_periodic_box() {
    let read = |bounds| {
        with_file("a", dump(bounds, "x y z radius\n1 1 1 1"), volfrac_io::read_spheres).unwrap()
    };
    let edges = [[4.0, 0.0, 0.0], [2.0, 4.0, 0.0], [0.0, 0.0, 5.0]];
    let expected =
        PeriodicBox { origin: [0.0, 0.0, -1.0], edges, is_periodic: [true, false, true] };
    assert_eq!(read("xy xz yz pp ff pp\n0 6 2\n0 4 0\n-1 4 0").periodic_box, Some(expected));
    assert_eq!(read("ff ff mm\n0 4\n0 4\n0 4").periodic_box, None);
}

#[test]
fn a_dump_may_have_two_dimensions() {
    for (z_bounds, atoms, z, dimensions) in [
        ("-0.5 0.5", "id x y radius\n1 1 2 0.5", 0.0, Dimensions::Two),
        ("0 0", "xu yu diameter\n1 2 1", 0.0, Dimensions::Two),
        ("-0.5 0.5", "xs ys radius\n0.25 0.5 0.5", 0.0, Dimensions::Two),
        ("-0.5 0.5", "v_x v_y v_radius\n1 2 0.5", 0.0, Dimensions::Two),
        ("-0.5 0.5", "x y z radius\n1 2 0 0.5", 0.0, Dimensions::TwoOrThree),
        ("-0.25 0.25", "xs ys zs radius\n0.25 0.5 0.5 0.5", 0.0, Dimensions::TwoOrThree),
        ("-0.5 0.5", "x y z radius\n1 2 0.25 0.5", 0.25, Dimensions::Three),
    ] {
        let text = dump(&format!("pp pp pp\n0 4\n0 4\n{z_bounds}"), atoms);
        let file = with_file("a", text, volfrac_io::read_spheres).unwrap();
        assert_eq!(
            (file.spheres, file.dimensions),
            (vec![([1.0, 2.0, z], 0.5)], dimensions),
            "{atoms}"
        );
    }
    let mixed = dump("pp pp pp\n0 4\n0 4\n0 4", "x y zs radius\n1 1 1 1");
    assert_refused(with_file("a", mixed, read_spheres), Invalid, Some(9), "no positions");
}

#[test]
fn particles_in_vtk_files_are_spheres() {
    for path in samples("particles") {
        assert_eq!(read_spheres(path).unwrap(), TWO);
    }
    let piece = sample("particles/particles.vtp");
    let list = format!(
        r#"<VTKFile type="PPolyData"><PPolyData><Piece/><Piece Source="{}"/></PPolyData></VTKFile>"#,
        piece.display()
    );
    assert_eq!(with_file("a", list, read_spheres).unwrap(), TWO);
    let text = text_of("particles/particles.vtk").replace("Diameter", "mass");
    assert_refused(with_file("a", text, read_spheres), Invalid, None, "no array named `radius`");
}

#[test]
fn a_commented_header_that_spans_lines_is_not_taken_for_a_title() {
    let text = "# x,y,z,\"d\n(mm)\"\n1,2,-3,1\n4.5,5,6,0.5\n";
    assert!(with_file("a.csv", text, read_spheres).is_err());
}

#[test]
fn lines_that_end_in_a_carriage_return_alone_are_counted() {
    let text = "x,y,z,r\r1,2,-3,0.5\r4.5,5,6,-1\r";
    assert_eq!(with_file("a.csv", text, read_spheres).unwrap_err().line(), Some(3));
}
