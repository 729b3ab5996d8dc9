//! `--connected-to`, in a tank with a weir that is thinner than a cell and so splits cells.

use volfrac::files::{CasePart, Fields, SetFields};
use volfrac::{Method, ranks::Serial};

use super::fixtures::{FIELD, dictionary, field};
use super::means::two_phases;
use super::*;

const WEIR: &str = "--minus box:0.4,-1,-1,0.41,2,0.7";
const POOL: &str = "plane:0,0,0.45,0,0,1 --minus box:0.4,-1,-1,0.41,2,0.7";
const LEFT: &str = "--connected-to 0.1,0.5,0.1";
const RIGHT: &str = "--connected-to 0.9,0.5,0.1";

/// The fractions in 8³ cells of the box between two values of x, and below a level.
fn slab([from, to]: [f64; 2], level: f64) -> Vec<f64> {
    let overlap = |step: usize, low: f64, high: f64| {
        ((8.0 * high).min(step as f64 + 1.0) - (8.0 * low).max(step as f64)).max(0.0)
    };
    (0..512).map(|cell| overlap(cell % 8, from, to) * overlap(cell / 64, 0.0, level)).collect()
}

impl Folder {
    /// The means of a scalar field over the cells and over the walls, of `case` or of its parts.
    fn means(&self, options: &str, name: &str) -> [f64; 2] {
        let parts = ["case/processor0", "case/processor1", "case/processor2"];
        let parts = if options.contains("--decomposed") { &parts[..] } else { &["case"] };
        let stored = Vec::from_iter(parts.iter().map(|part| self.stored(part, name)));
        [0, 1].map(|site| mean(&Vec::from_iter(stored.iter().flat_map(|part| part[site].clone()))))
    }
}

#[test]
fn only_the_basin_with_the_point_is_written() {
    let folder = two_phases();
    for mesh in ["grid:0,0,0,1,1,1,8,8,8", "case", "case --field alpha.water", "case --decomposed"]
    {
        for (point, ends) in [(LEFT, [0.0, 0.4]), (RIGHT, [0.41, 1.0])] {
            let volume = folder.volume(&format!("{mesh} {POOL} {point} -o alpha.csv"));
            assert_close(volume, (ends[1] - ends[0]) * 0.45);
            assert_all_close(&folder.column("alpha.csv", "alpha"), &slab(ends, 0.45));
        }
    }
    assert_all_close(&folder.field("case", "alpha.water"), &slab([0.41, 1.0], 0.45));
    assert_close(folder.volume(&format!("case box:0.4,-1,-1,0.41,2,2 --invert {LEFT}")), 0.4);
}

#[test]
fn a_fill_counts_one_basin_even_from_a_point_above_its_level() {
    let folder = two_phases();
    for options in ["", "--everywhere", "--decomposed"] {
        let fill = "--connected-to 0.1,0.5,0.6 --fill-volume 0.12 --up 0,0,1";
        folder.json(&format!("case {WEIR} {fill} --field alpha.water -o alpha.csv {options}"));
        let expected = slab([0.0, 0.4], 0.3);
        let found = folder.column("alpha.csv", "alpha");
        assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-11), "{options}");
    }
    let half =
        format!("case --minus box:0.4,-1,-1,0.41,2,2 {RIGHT} --fill-fraction 0.5 --up 0,0,1");
    assert!((folder.volume(&half) - 0.295).abs() < 1e-12);
}

#[test]
fn two_coordinates_are_those_that_vary_in_the_plane() {
    let folder = Folder::new();
    for grid in ["1,1,0.1,8,8,1", "1,0.1,1,8,1,8", "0.1,1,1,1,8,8"] {
        let pool = "plane:0,0.45,0,1 --minus box:0.4,-1,0.41,0.7";
        let volume = folder.volume(&format!("grid:0,0,0,{grid} {pool} --connected-to 0.9,0.1"));
        assert_close(volume, 0.59 * 0.45 * 0.1);
    }
    // No section is taken of these bodies, so the point is in the middle plane.
    let job = format!("grid:0,0,0,1,0.5,1,8,1,8 {POOL} --connected-to 0.1,0.3");
    assert_close(folder.volume(&job), 0.4 * 0.45 * 0.5);
}

#[test]
fn a_period_joins_basins() {
    let folder = two_phases();
    let pool = "box:0.41,0,0,1.4,1,0.45 --field alpha.water";
    assert_close(folder.volume(&format!("case {pool} {LEFT} --period 1,0,0")), 0.99 * 0.45);
    let pools = "box:0,0,0,0.4,1,0.45 box:0.41,0,0,1,1,0.45 --field alpha.water --period 0,1,0";
    assert_close(folder.volume(&format!("case {pools} {LEFT}")), 0.4 * 0.45);
    folder.assert_refused(&format!("case {pools} {LEFT} --patches walls"), 1, "a period joins");
}

#[test]
fn patches_are_wet_only_in_the_basin() {
    // The wet walls are the floor, one end and two sides.
    let walls = |length: f64| (length + 0.45 + 2.0 * length * 0.45) / 6.0;
    for options in ["", "--decomposed"] {
        let folder = two_phases();
        folder.write("case/0/alpha.water", field("Scalar", "0 0 0 0", "0", "fixedValue"));
        for (point, length) in [(LEFT, 0.4), (RIGHT, 0.59)] {
            let fields = "--field alpha.water --set p=3:1 --patches walls";
            folder.json(&format!("case {POOL} {point} {fields} {options}"));
            let expected = [length * 0.45, walls(length)];
            assert_all_close(&folder.means(options, "alpha.water"), &expected);
            assert_all_close(&folder.means(options, "p"), &expected.map(|wet| 1.0 + 2.0 * wet));
        }
    }
    // A patch that follows its cells has their values, also in the cells of the weir.
    let folder = Folder::new();
    folder.write("case/0/alpha", field("Scalar", "0 0 0 0", "0", "calculated"));
    folder.json(&format!("case {POOL} {LEFT} --field alpha"));
    assert_close(folder.means("", "alpha")[1], walls(0.4));
}

#[test]
fn a_mean_by_mass_counts_the_water_of_the_basin_alone() {
    let folder = two_phases();
    folder.json(&format!("case {POOL} {LEFT} --field alpha.water --set T=301"));
    let heated = |water: f64| water / (water + 0.001 * (1.0 - water));
    let expected = slab([0.0, 0.4], 0.45).into_iter().map(|water| 300.0 + heated(water));
    let found = folder.field("case", "T");
    assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-10));
}

#[test]
fn another_point_is_another_job_and_the_same_point_is_not() {
    let folder = two_phases();
    let run = |point| stderr(&folder.run(&format!("case {POOL} {point} --set p=2")));
    let (left, right) = (slab([0.0, 0.4], 0.45), slab([0.41, 1.0], 0.45));
    assert!(!run(LEFT).contains("already hold") && run(LEFT).contains("already hold"));
    assert_all_close(&folder.field("case", "p"), &Vec::from_iter(left.iter().map(|a| 1.0 + a)));
    assert!(!run(RIGHT).contains("already hold"));
    let both = left.iter().zip(right).map(|(a, b)| (1.0 + a) * (1.0 - b) + 2.0 * b);
    assert_all_close(&folder.field("case", "p"), &Vec::from_iter(both));
}

#[test]
fn a_basin_is_added_to_a_field_or_kept_out_of_one() {
    let folder = Folder::new();
    folder.write("case/0/alpha", FIELD);
    folder.write("case/0/sand", FIELD);
    folder.json("case box:0.75,0,0,1,1,0.25 --field alpha");
    let volume = folder.volume(&format!("case {POOL} {LEFT} --field alpha --add"));
    assert_close(volume, 0.0625 + 0.18);
    folder.json("case plane:0,0,0.25,0,0,1 --field sand");
    let volume = folder.volume(&format!("case {POOL} {LEFT} --field alpha --exclude-field sand"));
    assert_close(volume, 0.4 * 0.2);
}

#[test]
fn labels_go_by_centres_unless_the_basins_share_a_cell() {
    for options in ["", "--decomposed"] {
        let folder = Folder::new();
        folder.write("case/0/zoneID", field("Scalar", "0 0 0 0", "0", "fixedValue"));
        folder.decompose();
        let label = format!("{LEFT} --set zoneID=2:0 --patches walls {options}");
        folder
            .json(&format!("case plane:0,0,0.45,0,0,1 --minus box:0.36,-1,-1,0.41,2,0.7 {label}"));
        // The basin has the centres of 3 × 8 × 4 cells, and of 24 + 32 + 2 × 12 faces.
        assert_all_close(
            &folder.means(options, "zoneID"),
            &[2.0 * 96.0 / 512.0, 2.0 * 80.0 / 384.0],
        );
        folder.assert_refused(&format!("case {POOL} {label}"), 1, "(--connected-to, with --set");
    }
}

#[test]
fn what_would_ignore_the_point_is_refused() {
    let folder = two_phases();
    for (options, name) in [
        ("--method smca", "--method smca"),
        ("--whole-cells", "--whole-cells"),
        ("--distance band -o a.csv", "--distance"),
        ("--distance-field psi", "--distance-field"),
        ("--moments", "--moments"),
        ("--moments --wet-faces a.csv", "--wet-faces"),
        ("--interface a.vtp", "--interface"),
    ] {
        let words =
            format!("--connected-to gives exact fractions only, and cannot go with {name};");
        folder.assert_refused(&format!("case {POOL} {LEFT} {options}"), 2, &words);
    }
    let fill = format!("case {WEIR} {LEFT} --up 0,0,1 --field alpha.water --fill-volume");
    folder.assert_refused(&format!("{fill} 0.1 --invert"), 2, "--connected-to and --invert");
    folder.assert_refused(&format!("{fill} 0.5"), 1, "--fill-fraction, with --connected-to)");
    folder.assert_refused(&format!("case --dict {LEFT}"), 2, "--connected-to");
    for (point, status, words) in [
        ("0.1,0.5,0.9", 1, "give a point that is in both (--connected-to)"),
        ("-1,0.5,0.1 --decomposed", 1, "give a point that is in both (--connected-to)"),
        ("0.1,0.1", 1, "--connected-to: a point of two coordinates"),
        ("0.1", 2, "write X,Y,Z"),
    ] {
        let job = format!("case {POOL} --field alpha.water --connected-to {point}");
        folder.assert_refused(&job, status, words);
    }
}

#[test]
fn twin_parts_in_the_same_cells_are_not_mixed_up() {
    let folder = two_phases();
    let twins = "case box:0.01,0.01,-1,0.03,0.03,0.05 box:0.05,0.01,-1,0.07,0.03,0.05";
    let job = format!("{twins} --connected-to 0.02,0.02,0.02 --field alpha.water");
    folder.write("case/0/alpha.water", field("Scalar", "0 0 0 0", "0", "fixedValue"));
    assert_close(folder.volume(&format!("{job} --patches walls")), 0.02 * 0.02 * 0.05);
    assert_close(folder.means("", "alpha.water")[1], 0.02 * 0.02 / 6.0);
}

#[test]
fn the_library_refuses_a_dictionary_with_a_point() {
    let folder = two_phases();
    let regions = [("boxToCell { box (0 0 0) (1 1 0.5);", "alpha.water 1")];
    folder.write("case/system/setFieldsDict", dictionary("alpha.water 0", &regions));
    let case = Case::open(folder.path("case")).unwrap();
    let regions = SetFields::read(&case, None).unwrap();
    let part = CasePart::read(case, &Fields::default()).unwrap();
    let immerser = part.immerser(Serial).unwrap().with_connected_to([0.1; 3]).unwrap();
    let error = regions.apply(&part, &immerser, Method::Smci).unwrap_err();
    assert!(error.to_string().contains("connected to a point"), "{error}");
}

#[test]
fn the_note_on_split_cells_says_where_pieces_are() {
    let folder = two_phases();
    for options in ["", "--field alpha.water", "--decomposed"] {
        let output = folder.run(&format!("case {POOL} --moments --strict -o a.csv {options}"));
        let said = stderr(&output);
        assert!(output.status.success() && said.contains("note: a thin body splits"), "{said}");
        assert!(said.contains("volfrac.pieces in Python"), "{said}");
    }
}
