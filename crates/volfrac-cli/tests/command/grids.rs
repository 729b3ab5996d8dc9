//! `grid:` and structured files as the mesh.

use super::fixtures::{SHEET, box_faces};
use super::*;

/// The same cells as the case has.
const GRID: &str = "grid:0,0,0,1,1,1,8,8,8";
const BALL: &str = "sphere:0.4,0.5,0.6,0.3";

/// The header and the values.
pub fn npy(folder: &Folder, name: &str) -> (String, Vec<f64>) {
    let bytes = fs::read(folder.path(name)).unwrap();
    let (header, values) = bytes.split_at(10 + usize::from(bytes[8]));
    let values = values.as_chunks().0.iter().map(|&value| f64::from_ne_bytes(value));
    (String::from_utf8_lossy(header).into_owned(), values.collect())
}

#[test]
fn a_grid_gives_what_the_same_mesh_does() {
    let folder = Folder::new();
    folder.write("sheet.obj", SHEET);
    folder.write("box.obj", box_faces([0.1, 0.2, 0.3], [0.6, 0.7, 0.8], 0..6));
    for phase in [
        "sheet.obj --invert --distance full",
        "box.obj --moments",
        "box.obj --whole-cells",
        "box.obj --fill-fraction 0.3 --up 1,1,1",
        "sphere:0.1,0.5,0.6,0.3 --period 1,0,0 --minus box.obj",
        "formula:z<0.3+0.2*x*y",
        "--everywhere",
    ] {
        let listed = folder.json(&format!("case {phase} -o listed.csv"));
        folder.json(&format!("{GRID} {phase} -o grid.csv"));
        let summary = folder.json(&format!("{GRID} {phase}"));
        for key in ["cells", "cut_cells", "warnings"] {
            assert_eq!(summary[key], listed[key], "{phase}");
        }
        assert!(summary.as_object().unwrap().keys().eq(listed.as_object().unwrap().keys()));
        assert_close(summary["volume"].as_f64().unwrap(), listed["volume"].as_f64().unwrap());
        for name in folder.text("listed.csv").lines().next().unwrap().split(',') {
            let [grid, listed] = ["grid.csv", "listed.csv"].map(|file| folder.column(file, name));
            assert!(
                grid.iter().zip(&listed).all(|(a, b)| (a - b).abs() < 1e-10),
                "{phase}: {name}"
            );
        }
    }
}

#[test]
fn every_output_holds_the_same_cells() {
    let folder = Folder::new();
    let outputs = "-o a.csv -o a.npy -o a.vti -o a.vtr -o a.vtu";
    folder.json(&format!("grid:0,0,0,1,1,1,50,40,36 {BALL} {outputs}"));
    let (alpha, (header, values)) = (folder.column("a.csv", "alpha"), npy(&folder, "a.npy"));
    assert!(header.contains("(50,40,36,)") && values == alpha);
    assert_close(alpha.iter().sum::<f64>() / 72_000.0, ball(0.3));
    for mesh in ["a.vti", "a.vtr", "a.vtu"] {
        folder.json(&format!("{mesh} {BALL} -o b.npy"));
        let (header, values) = npy(&folder, "b.npy");
        assert!(header.contains(if mesh == "a.vtu" { "(72000,)" } else { "(50,40,36,)" }));
        assert!(values.iter().zip(&alpha).all(|(a, b)| (a - b).abs() < 1e-10), "{mesh}");
    }
    let output =
        folder.run(&format!("{GRID} {BALL} --moments -o a.npy -o a.vti --wet-faces f.csv"));
    assert!(output.status.success() && stderr(&output).contains("fractions alone"));
    assert_eq!(folder.column("f.csv", "wet_fraction").len(), 3 * 9 * 64);
}

#[test]
fn a_grid_one_cell_thick_takes_sections() {
    let folder = Folder::new();
    let disc = std::f64::consts::PI * 0.09;
    assert_close(folder.volume(&format!("grid:0,0,0,1,1,1.2,8,8,1 {BALL} --planar")), 1.2 * disc);
    assert_close(folder.volume(&format!("grid:0,0,0,0.8,1,1,1,8,8 {BALL} --planar")), 0.8 * disc);
    folder.write("corner.csv", "0.1,0.1\n0.9,0.1\n0.1,0.6\n");
    assert_close(folder.volume("grid:0,0,3,1,1,5,8,8,1 profile:corner.csv"), 0.4);
    folder.write(
        "flat.vtk",
        "# vtk DataFile Version 2.0\n\nASCII\nDATASET STRUCTURED_POINTS\nDIMENSIONS 5 1 5\nORIGIN 0 0.5 0\nSPACING 0.25 1 0.25\n",
    );
    assert_close(folder.volume(&format!("flat.vtk {BALL}")), disc);
    folder.assert_refused(&format!("{GRID} {BALL} --planar"), 1, "one cell thick");
}

#[test]
fn what_a_grid_cannot_do_is_refused() {
    let folder = Folder::new();
    for (mesh, options, status, words) in [
        ("grid:0,0,0,1,1,1,8,8", "", 2, "9 numbers"),
        ("grid:0,0,0,1,1,0,8,8,1", "", 2, "Z1 must be above Z0"),
        ("grid:0,0,0,1,1,1,8,2.5,8", "", 2, "NY must be a whole number"),
        ("grid:0,0,0,1,1,1,8,-8,8", "", 2, "NY must be a whole number"),
        ("grid:0,0,0,1,1,1,1e30,8,8", "", 2, "too large"),
        (BALL, GRID, 2, "the mesh comes first"),
        (GRID, "--field alpha", 2, "--field needs an OpenFOAM case"),
        (GRID, "--decomposed", 2, "--decomposed needs an OpenFOAM case"),
        (GRID, "--distance band -o a.npy", 2, "fractions alone"),
        (GRID, "--moments -o a.npy", 2, "fractions alone"),
        ("case", "-o a.csv -o a.vti", 1, "write a .vtu file"),
    ] {
        folder.assert_refused(&format!("{mesh} {BALL} {options}"), status, words);
    }
    folder.write(
        "graded.vtk",
        "# vtk DataFile Version 2.0\n\nASCII\nDATASET RECTILINEAR_GRID\nDIMENSIONS 3 2 2\nX_COORDINATES 3 float 0 0.25 1\nY_COORDINATES 2 float 0 1\nZ_COORDINATES 2 float 0 1\n",
    );
    folder.assert_refused(&format!("graded.vtk {BALL} -o a.csv -o a.vti"), 1, "write a .vtr file");
}

#[cfg(target_os = "linux")]
#[test]
fn a_billion_cells_fit_a_gibibyte_or_are_refused() {
    let folder = Folder::new();
    let run_on = |cells: &str, options: &str| {
        let mut shell = Command::new("sh");
        shell.current_dir(folder.path("")).args([
            "-c",
            r#"ulimit -v 1048576 && exec "$@""#,
            "sh",
            BINARY,
        ]);
        shell.args([
            &format!("grid:0,0,0,1,1,1,{cells}"),
            "sphere:0.5,0.5,0.5,0.02",
            "--threads",
            "2",
        ]);
        shell.args(options.split_whitespace()).output().unwrap()
    };
    // Too many rows, and too many cut cells.
    for output in [run_on("2,40000,40000", ""), run_on("60000,60000,1", "sphere:0.2,0.2,0.5,0.1")] {
        assert!(output.status.code() == Some(1) && stderr(&output).contains("memory"));
    }
    let run = |options| run_on("1024,1024,1024", options);
    let output = run("--json");
    assert!(output.status.success(), "{}", stderr(&output));
    let summary: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_close(summary["volume"].as_f64().unwrap(), ball(0.02));
    for options in
        ["-o a.vtu", "--distance band", "--moments -o a.vti", "--fill-fraction 0.5 --up 0,0,1"]
    {
        let output = run(options);
        assert!(output.status.code() == Some(1) && stderr(&output).contains("memory"), "{options}");
    }
}
