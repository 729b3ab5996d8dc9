use super::fixtures::{FIELD, Part, SHEET, box_faces, cube, write_part};
use super::*;

/// Slabs in z, of which the upper two hold none of the sheet, and one rank of scattered cells.
fn rank_of(cell: usize) -> usize {
    if cell % 37 == 5 { 3 } else { cell / 192 }
}

/// A fifth rank has no cells at all.
fn decompose(folder: &Folder) -> [Part; 5] {
    folder.write("case/0.orig/alpha", FIELD);
    [0, 1, 2, 3, 4].map(|rank| {
        write_part(&folder.path(&format!("case/processor{rank}")), &cube(8), rank, rank_of)
    })
}

#[test]
fn the_parts_hold_the_serial_result() {
    let folder = Folder::new();
    let parts = decompose(&folder);
    folder.write("sheet.obj", SHEET);
    folder.write("box.obj", box_faces([0.1, 0.2, 0.3], [0.6, 0.7, 0.8], 0..6));
    for phase in [
        "sheet.obj",
        "sheet.obj --invert",
        "box.obj --moments",
        "box.obj --fill-fraction 0.3 --up 1,1,1",
    ] {
        let serial = folder.json(&format!("case {phase} --distance full -o serial.csv"));
        let summary = folder
            .json(&format!("case {phase} --distance full -o parts.csv --field alpha --decomposed"));
        assert_close(summary["volume"].as_f64().unwrap(), serial["volume"].as_f64().unwrap());
        for key in ["cells", "cut_cells", "warnings"] {
            assert_eq!(summary[key], serial[key], "{phase}");
        }
        for name in folder.text("serial.csv").lines().next().unwrap().split(',') {
            assert_all_close(&folder.column("parts.csv", name), &folder.column("serial.csv", name));
        }

        let alpha = folder.column("serial.csv", "alpha");
        let of = |cells: &[usize]| cells.iter().map(|&cell| alpha[cell]).collect::<Vec<_>>();
        for (rank, (cells, patches)) in parts.iter().enumerate() {
            assert_all_close(&folder.field(&format!("case/processor{rank}"), "alpha"), &of(cells));
            let case = Case::open(folder.path(&format!("case/processor{rank}"))).unwrap();
            let stored =
                case.read_stored_field(&case.read_mesh().unwrap(), "alpha").unwrap().unwrap();
            let between = case.read_processor_patches().unwrap();
            assert_eq!(between.len(), patches.len());
            for (patch, (_, across)) in between.iter().zip(patches) {
                assert_all_close(
                    &stored.patch_entry(patch, "value").unwrap().unwrap(),
                    &of(across),
                );
            }
        }
    }
}

#[test]
fn setting_the_whole_case_points_out_its_stale_parts() {
    let folder = Folder::new();
    decompose(&folder);
    assert!(stderr(&folder.run("case --everywhere --field alpha")).contains("--decomposed"));
    assert_eq!(stderr(&folder.run("case --everywhere")), "");
}

#[test]
fn a_fault_in_one_part_changes_none() {
    let folder = Folder::new();
    let arguments = "case sphere:0.5,0.5,0.5,0.3 --field alpha --decomposed";
    folder.assert_refused(arguments, 1, "decomposePar");
    decompose(&folder);
    folder.write("case/processor2/0/alpha", &FIELD[..70]);
    folder.assert_refused(arguments, 1, "processor2/0/alpha");
    folder.write("case/processor1/constant/polyMesh/owner", "3(1 2");
    folder.assert_refused(arguments, 1, "processor1/constant/polyMesh/owner");
    decompose(&folder);
    for last in [4, 3] {
        fs::remove_dir_all(folder.path(&format!("case/processor{last}"))).unwrap();
    }
    folder.assert_refused(arguments, 1, "processor folder that is missing");
}

#[cfg(not(feature = "mpi"))]
#[test]
fn a_build_without_mpi_says_so_under_mpirun() {
    let folder = Folder::new();
    decompose(&folder);
    let mut command = folder.command("case --everywhere --field alpha --decomposed");
    let output =
        command.env("OMPI_COMM_WORLD_SIZE", "5").env("OMPI_COMM_WORLD_RANK", "0").output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(stderr(&output).contains("built without MPI"));
    assert!(!folder.path("case/processor0/0").exists());
}

#[test]
fn an_array_has_the_rows_of_the_table() {
    let folder = Folder::new();
    decompose(&folder);
    folder.json("case sphere:0.4,0.5,0.6,0.3 --decomposed -o a.csv -o a.npy");
    assert_eq!(super::grids::npy(&folder, "a.npy").1, folder.column("a.csv", "alpha"));
}
