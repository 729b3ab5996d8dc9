use super::fixtures::{FIELD, box_faces};
use super::*;

#[test]
fn bad_usage_has_status_2() {
    let folder = Folder::new();
    for (arguments, words) in [
        ("", "SURFACE"),
        ("sphere:1,2", "write sphere:X,Y,Z,R"),
        ("sphere:0,0,0,-1", "radius"),
        ("sphere:0,0,0,nan", "finite"),
        ("z<0.5", "formula:z<0.5"),
        ("formula:z<sine(x)", "column 3"),
        ("prism:0,0,0,1", "the shapes are"),
        ("a.stl --scale -1", "above zero"),
        ("a.stl --rotate 0,0,0,90", "axis"),
        ("a.stl --threads 0", "threads"),
        ("a.stl --lmax 2", "--method smca"),
        ("a.stl --whole-cells --wet-faces f.csv", "--moments"),
        ("a.stl --decomposed --moments --wet-centroids", "--wet-faces"),
        ("a.stl -o alpha.water", "--field"),
        ("a.stl --edges a.stl", ".vtp"),
        ("a.stl --add", "--field"),
        ("a.stl --field a --distance-field a", "different"),
        ("a.stl --field a --exclude-field b,a", "--add"),
        ("a.stl --exclude-field b,b", "twice"),
        ("a.stl --decomposed -o out.vtu", "ParaView"),
        ("sphere:0,0,0,1 --scale 2", "files only"),
        ("--fill-fraction 40 --up 0,0,1", "0.4"),
        ("--fill-fraction 0.4", "--up"),
        ("--fill-fraction 0.4 --up 0,0,1 --zone a", "--zone"),
        ("--everywhere --distance full", "no surface"),
        ("a.stl --planar --no-planar", "--no-planar"),
        ("a.stl --field a --densities water", "NAME="),
    ] {
        folder.assert_refused(&format!("case {arguments}"), 2, words);
    }
    let overlong = folder.run(&format!("case formula:{}1<z", "x+".repeat(10_001)));
    assert!(stderr(&overlong).contains("longer than") && overlong.stderr.len() < 400);
}

#[test]
fn bad_input_has_status_1() {
    let folder = Folder::new();
    folder.write("box.obj", box_faces([0.2; 3], [0.7; 3], 0..6));
    folder.json("case box.obj -o mesh.vtu");
    for (arguments, words) in [
        ("box.obj case", "box.obj: this is a surface"),
        ("case absent.stl", "absent.stl"),
        ("case box.obj --method smca --lmax 60", "lmax"),
        ("case box.obj --method smca --moments", "moments"),
        ("case box.obj --period 1,0,0 --period 2,0,0", "periods"),
        ("case box.obj --scale 1e300", "box.obj"),
        ("mesh.vtu box.obj --field alpha", "not an OpenFOAM case"),
        ("case box.obj -o absent/out.csv", "folder does not exist"),
    ] {
        folder.assert_refused(&format!("{arguments} -o out.csv"), 1, words);
    }
}

#[test]
fn no_output_replaces_an_input() {
    let folder = Folder::new();
    folder.write("balls.csv", "0.5,0.5,0.5,0.1\n");
    folder.write("case/0/alpha", FIELD);
    folder.json("case spheres:balls.csv -o mesh.vtu");
    folder.assert_refused("mesh.vtu spheres:balls.csv -o case/../mesh.vtu", 1, "replace the input");
    folder.assert_refused(
        "case --everywhere --minus spheres:balls.csv -o ./balls.csv",
        1,
        "replace the input",
    );
    folder.assert_refused("case --everywhere -o out.csv -o ./out.csv", 1, "two outputs");
    #[cfg(unix)]
    for target in ["balls.csv", "case/constant/polyMesh/points", "case/0/alpha"] {
        std::os::unix::fs::symlink(target, folder.path("link.csv")).unwrap();
        folder.assert_refused(
            "case spheres:balls.csv --field alpha -o link.csv",
            1,
            "replace the input",
        );
        fs::remove_file(folder.path("link.csv")).unwrap();
    }
}

#[test]
fn help_and_completions() {
    let folder = Folder::new();
    let help = String::from_utf8(folder.run("--help").stdout).unwrap();
    assert!(help.contains("Examples:") && help.contains("cylinder:"));
    for shell in ["bash", "zsh", "fish"] {
        let output = folder.run(&format!("--completions {shell}"));
        assert!(
            output.status.success()
                && String::from_utf8(output.stdout).unwrap().contains("exclude-field")
        );
    }
}
