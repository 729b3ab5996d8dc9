use std::fs;
use std::sync::Arc;

use super::Source::*;
use super::*;
use crate::foam::dictionary::expand;

fn read(text: &str) -> Result<SetFields, Error> {
    let surroundings =
        Surroundings::sealed(&[("/case/a.stl", b"solid"), ("/case/constant/geometry/b.obj", b"v")]);
    let file = crate::source::Source::from_bytes(Path::new("dict"), text.into())?;
    interpret(&expand(Arc::new(file), &surroundings)?, &surroundings, false, &|| None)
}

fn in_regions(kind: &str, entries: &str) -> String {
    format!("regions (\n{kind} {{ {entries} fieldValues (volScalarFieldValue a 1); }} );")
}

fn source(text: &str) -> Source {
    read(text).unwrap_or_else(|error| panic!("{text}: {error}")).regions.remove(0).source
}

fn value(field: &str, components: &[f64]) -> Value {
    Value { field: field.to_owned(), components: components.to_vec() }
}

fn names(names: &[&str]) -> Vec<Name> {
    names.iter().map(|&name| Name::literal(name)).collect()
}

const BOX: Source = Box([0.0; 3], [1.0, 2.0, 3.0]);
const NOTHING: Source = Union(Vec::new());

fn ball(radius: f64) -> Source {
    Sphere { centre: [1.0, 0.0, 0.0], radius }
}

fn cone(radii: [f64; 2]) -> Source {
    Cone { ends: [[0.0; 3], [0.0, 0.0, 1.0]], radii }
}

#[test]
fn values_and_regions_keep_their_order() {
    let read = read(
        "level 3; water { fieldValues (volScalarFieldValue alpha.water 1); }
        defaultFieldValues (volScalarFieldValue alpha.water 0 volVectorFieldValue U (1 0 -$level));
        regions 2 (
            boxToCell { box (0 0 0) (1 2 $level); $water }
            boxToFace { box (0 0 0) (1 2 3); fieldValues (volSymmTensorFieldValue R (1 2 3 4 5 6)); };
        );",
    )
    .unwrap();
    assert_eq!(read.defaults, [value("alpha.water", &[0.0]), value("U", &[1.0, 0.0, -3.0])]);
    let region = |name: &str, target, value| Region {
        name: name.into(),
        target,
        source: BOX,
        values: vec![value],
    };
    let expected = [
        region("boxToCell (dict, line 4)", Items::Cells, value("alpha.water", &[1.0])),
        region(
            "boxToFace (dict, line 5)",
            Items::Faces,
            value("R", &[1.0, 2.0, 3.0, 4.0, 5.0, 6.0]),
        ),
    ];
    assert_eq!((&read.regions[..], read.is_fraction), (&expected[..], false));
}

#[test]
fn sources_under_all_their_keywords() {
    let turned = Parallelepiped {
        origin: [0.0; 3],
        edges: [[0.0, 1.0, 0.0], [-2.0, 0.0, 0.0], [0.0, 0.0, 3.0]],
    };
    for (kind, entries, expected) in [
        ("boxToCell", "min (0 0 0); max (1 2 3);", BOX),
        ("boxToCell", "min (1 1 1); span (1 2 3);", Box([1.0; 3], [2.0, 3.0, 4.0])),
        ("boxToCell", "boxes ((0 0 0)(1 2 3) (0 0 0)(1 2 3));", Union(vec![BOX, BOX])),
        ("boxToFace", "box (0 0 0) (1 0 1);", Box([0.0; 3], [1.0, 0.0, 1.0])),
        ("rotatedBoxToCell", "origin (0 0 0); i (0 1 0); j (-2 0 0); k (0 0 3);", turned.clone()),
        ("sphereToCell", "centre (1 0 0); radius 2;", ball(2.0)),
        ("sphereToFace", "origin (1 0 0); radius 2; innerRadius 1;", ball(2.0).without(ball(1.0))),
        ("cylinderToCell", "p1 (0 0 0); p2 (0 0 1); radius 2;", cone([2.0; 2])),
        (
            "cylinderAnnulusToCell",
            "point1 (0 0 0); point2 (0 0 1); outerRadius 2; innerRadius 1;",
            cone([2.0; 2]).without(cone([1.0; 2])),
        ),
        (
            "truncatedConeToCell",
            "point1 (0 0 0); point2 (0 0 1); radius1 2; radius2 0;",
            cone([2.0, 0.0]),
        ),
        (
            "clipPlaneToCell",
            "point (1 1 1); normal (0 2 0);",
            HalfSpace { point: [1.0; 3], normal: [0.0, -1.0, 0.0] },
        ),
        (
            "searchableSurfaceToCell",
            "surfaceType sphere; origin (0 0 0); radius (1 2 3);",
            Ellipsoid { centre: [0.0; 3], semi_axes: [1.0, 2.0, 3.0] },
        ),
        (
            "searchableSurfaceToCell",
            "surfaceType rotatedBox; origin (0 0 0); span (1 2 3); e1 (0 1 1); e3 (0 0 1);",
            turned,
        ),
        ("zoneToCell", "name a;", Zones(names(&["a"]))),
        ("cellToCell", "sets (a b);", Sets(names(&["a", "b"]))),
        ("faceToFace", "zone a;", Zones(names(&["a"]))),
        ("patchToFace", "patches (\"in.*\");", Patches(vec![Name::pattern("in.*").unwrap()])),
        ("labelToCell", "value (3 1);", Labels(vec![3, 1])),
        ("labelToFace", "value List<label> 2(3 1);", Labels(vec![3, 1])),
        ("boundaryToFace", "", All),
    ] {
        assert_eq!(source(&in_regions(kind, entries)), expected, "{kind} {entries}");
    }
}

#[test]
fn a_box_turns_about_its_middle() {
    let entries = "box (0 0 0) (2 4 6); n1 (1 0 0); n2 (0 1 0);";
    let Parallelepiped { origin, edges } = source(&in_regions("rotatedBoxToCell", entries)) else {
        panic!()
    };
    let expected = [[3.0, 1.0, 0.0], [0.0, 2.0, 0.0], [-4.0, 0.0, 0.0], [0.0, 0.0, 6.0]];
    let found = origin.iter().chain(edges.as_flattened());
    assert!(found.zip(expected.as_flattened()).all(|(a, b)| (a - b).abs() < 1e-14));
}

#[test]
fn surfaces_are_found_in_the_case() {
    let surface = |path: &str, scale, outside_points: &[[f64; 3]]| {
        Surface(SurfaceSource {
            path: path.into(),
            scale,
            follows_normals: outside_points.is_empty(),
            outside_points: outside_points.to_vec(),
            include_cut: !outside_points.is_empty(),
            include_inside: true,
            include_outside: false,
            near_distance: None,
        })
    };
    let entries =
        "file \"$FOAM_CASE/a.stl\"; outsidePoints ((1 1 1)); includeCut yes; includeInside on;
        includeOutside false; nearDistance -1; curvature 0.9; scale -1;";
    assert_eq!(
        source(&in_regions("surfaceToCell", entries)),
        surface("/case/a.stl", 1.0, &[[1.0; 3]])
    );
    let zones = "zones { a { type insideSurface; surface triSurface; file \"b.obj\"; scale 2; values {} } }";
    assert_eq!(source(zones), surface("/case/constant/geometry/b.obj", 2.0, &[]));
    let in_units = |units: &str| zones.replace("scale 2", units);
    assert_eq!(
        source(&in_units("units [mm]")),
        surface("/case/constant/geometry/b.obj", 1e-3, &[])
    );
    for (units, words) in [("units [s]", "must be one of m,"), ("units [mm]; scale 2", "`scale`")] {
        assert!(read(&in_units(units)).unwrap_err().to_string().contains(words), "{units}");
    }
}

#[test]
fn a_shape_that_selects_nothing_draws_a_warning() {
    for (kind, entries) in [
        ("boxToCell", "box (0 0 1) (1 1 0);"),
        ("sphereToCell", "origin (0 0 0); radius 0;"),
        ("cylinderToCell", "p1 (0 0 0); p2 (0 0 0); radius 1;"),
        ("rotatedBoxToCell", "origin (0 0 0); i (0 1 0); j (1 0 0); k (0 0 1);"),
    ] {
        let read = read(&in_regions(kind, entries)).unwrap();
        assert_eq!(read.regions[0].source, NOTHING);
        assert!(read.warnings[0].to_string().starts_with("dict: line 2: this selects nothing"));
    }
}

#[test]
fn faults_name_their_line_and_cause() {
    for (text, words) in [
        (in_regions("regionToCell", ""), "the source `regionToCell` is not supported"),
        (in_regions("sphereToCell", "radius 1;"), "`origin` or `centre` is missing"),
        (in_regions("sphereToCell", "origin (0 0); radius 1;"), "expected a number in `origin`"),
        (in_regions("sphereToCell", "origin (0 0 0); radius 1 [mm];"), "found `[`"),
        (in_regions("sphereToCell", "origin (0 0 0); radius 0,5;"), "found `0,5`"),
        (in_regions("sphereToCell", "origin (0 0 0); radius #calc \"1\";"), "`#calc`"),
        (in_regions("boxToCell", "solidBodyMotionFunction x;"), "solidBodyMotionFunction"),
        (in_regions("surfaceToCell", "neardistance 1;"), "`nearDistance` is missing"),
        (in_regions("labelToCell", "value (1.5);"), "expected an index"),
        (in_regions("surfaceToCell", "nearDistance 1; curvature 0;"), "`curvature`"),
        (
            in_regions("searchableSurfaceToCell", "surfaceType triSurfaceMesh; file c;"),
            "c is missing",
        ),
        (
            "\ndefaultFieldValues (volScalarFieldValue \"../a\" 1);".into(),
            "not the name of a field",
        ),
        ("\ndefaultFieldValues (volScalarField a 1);".into(), "no type of value"),
        ("\ndefaultFieldValues (areaScalarFieldValue h 1);".into(), "finite-area"),
        ("\ndefaultValues { U (1 2); }".into(), "1, 3, 6 or 9"),
        ("zones {\na { type hemisphere; values {} } }".into(), "`hemisphere` is not supported"),
        ("zones {\na { type all; values {} } }".into(), "the name of a zone, not a type"),
        ("zones { a { values {}\nboundaryValues {} } }".into(), "no `boundaryValues`"),
        ("field a;\ntype torus;".into(), "`torus` is not supported"),
    ] {
        let error = read(&text).unwrap_err();
        assert!(error.line() == Some(2) && error.to_string().contains(words), "{text}: {error}");
    }
    assert_eq!(read("startTime 0;").unwrap_err().kind(), ErrorKind::WrongRole);
}

#[test]
fn regions_lost_to_a_missing_semicolon_draw_a_warning() {
    let read = read("defaultFieldValues (); level 1 regions ();").unwrap();
    assert!(read.warnings[0].to_string().contains("only the defaults"));
}

#[test]
fn area_fields_are_skipped_beside_others() {
    let read =
        read("defaultFieldValues (areaScalarFieldValue h 1 volScalarFieldValue a 2); regions ();")
            .unwrap();
    assert_eq!((read.defaults, read.warnings.len()), (vec![value("a", &[2.0])], 1));
}

#[test]
fn zones_of_openfoam_org() {
    let shape = "type box; box (0 0 0) (1 2 3);";
    let read = read(&format!(
        "defaultValues {{ a 0; U (1 0 0); }} extrapolatePatches {{ \"in.*\" (a); inner (U); }}
        zones {{ pool {{ {shape} values {{ a 1; }} }} }}"
    ))
    .unwrap();
    assert_eq!(read.defaults, [value("a", &[0.0]), value("U", &[1.0, 0.0, 0.0])]);
    let found = read
        .regions
        .iter()
        .map(|region| (region.target, &region.source, region.values[0].components[0]));
    assert!(found.eq([(Items::Cells, &BOX, 1.0)]));
    assert!(read.extrapolates("inlet", "a") && !read.extrapolates("inner", "a"));

    for (entries, expected) in [
        (format!("{shape} select outside;"), BOX.not()),
        (
            format!("{shape} zoneType face; zone {{ type patch; patch inlet; }}"),
            Intersection(vec![BOX, Patches(names(&["inlet"]))]),
        ),
        (
            format!("type difference; first {{ {shape} }} rotor;"),
            BOX.without(Zones(names(&["rotor"]))),
        ),
        ("type lookup;".into(), Zones(names(&["own"]))),
        ("type lookup; name all;".into(), All),
        ("type set; setName c0;".into(), Sets(names(&["c0"]))),
    ] {
        assert_eq!(source(&format!("zones {{ own {{ {entries} values {{ a 1; }} }} }}")), expected);
    }
}

#[test]
fn implicit_functions_have_the_signs_of_set_alpha_field() {
    let sphere = "type sphere; origin (1 0 0); radius 2;";
    let plane = "type plane; origin (0 0 1); normal (0 0 2);";
    let above = HalfSpace { point: [0.0, 0.0, 1.0], normal: [0.0, 0.0, -1.0] };
    let both = |mode| {
        format!(
            "type composedFunction; mode {mode}; composedFunction {{ a {{ {plane} }} b {{ {sphere} scale -1; }} }}"
        )
    };
    let formula = |text: &str| Formula(text.to_owned());
    for (entries, expected) in [
        (sphere.to_owned(), ball(2.0)),
        (format!("{sphere} invert true;"), ball(2.0).not()),
        (format!("{sphere} invertAlpha true;"), ball(2.0).not()),
        (plane.to_owned(), above.clone()),
        ("type plane; origin (0 0 1); direction (0 0 -2);".into(), above.clone()),
        (both("add"), Union(vec![above.clone(), ball(2.0).not()])),
        (both("subtract"), above.without(ball(2.0))),
        (
            "type cylinder; origin (1 -2 0); direction (0 0 3); radius 2;".into(),
            formula("(1.0*(x - 1.0))^2 + (1.0*(y - (-2.0)))^2 < 2.0^2"),
        ),
        ("type paraboloid; coeffs (1 2 3);".into(), formula("1.0*x^2 + 2.0*x*y + 3.0*y^2 - z > 0")),
        (
            "type sin; origin (0 0 1); up (0 0 1); direction (1 0 0); period 2; amplitude 0.1;"
                .into(),
            formula("-(1.0*(z - 1.0)) + (-0.1)*sin(2*pi*(1.0*(x - 0.0))/2.0 + 0.0) > 0"),
        ),
    ] {
        let read = read(&format!("field \"alpha.oil\"; {entries}")).unwrap();
        assert_eq!(read.regions[0].source, expected, "{entries}");
        assert!(read.is_fraction && read.defaults == [value("alpha.oil", &[0.0])]);
        assert_eq!(read.regions[0].values, [value("alpha.oil", &[1.0])]);
    }
}

#[test]
fn an_included_file_names_its_own_regions() {
    let text = b"regions (#include \"a\");\x0c\n\nboundaryToFace { fieldValues (); }";
    let read = crate::foam::fuzz::read_set_fields(text).unwrap();
    assert_eq!(read.regions[0].name, "boundaryToFace (/case/a, line 3)");
}

#[test]
fn a_case_finds_its_own_dictionary() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["system/air", "constant/air/polyMesh", "processor0"] {
        fs::create_dir_all(folder.path().join(name)).unwrap();
    }
    let air =
        Case::open(folder.path().join("constant/air")).unwrap().processors().unwrap().remove(0);
    assert_eq!(air.read_set_fields(None).unwrap_err().kind(), ErrorKind::NotFound);
    let write =
        |name: &str, text: &str| fs::write(folder.path().join("system").join(name), text).unwrap();
    write("air/setAlphaFieldDict", "field a; type ellipsoidImplicitFunction; semiAxis (1 2 3);");
    assert!(air.read_set_fields(None).unwrap().is_fraction);
    write("sizes", "t 300;");
    write("air/setFieldsDict", "#include \"../sizes\"\ndefaultValues { T $t; }");
    assert!(air.read_set_fields(None).unwrap_err().to_string().contains("it has both"));
    fs::remove_file(folder.path().join("system/air/setAlphaFieldDict")).unwrap();
    let read = air.read_set_fields(None).unwrap();
    assert_eq!((read.defaults, read.files.len()), (vec![value("T", &[300.0])], 2));
}

#[test]
fn the_sign_of_the_sine_goes_by_the_release() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir_all(folder.path().join("constant/polyMesh")).unwrap();
    let (case, path) = (Case::open(folder.path()).unwrap(), folder.path().join("wave"));
    for (of_mesh, of_dictionary, keywords, rises) in [
        ("v1912", "v2412", "", true),
        ("", "v2412", "", true),
        ("2412", "v1912", "", false),
        ("dev", "v1812", "", true),
        ("2412", "v2412", "invertAlpha false;", true),
        ("v1912", "v1912", "phase 0;", false),
    ] {
        let banner = |version| format!("/* | Version:  {version}  | */\n");
        fs::write(folder.path().join("constant/polyMesh/boundary"), banner(of_mesh)).unwrap();
        let wave = "field a; type sin; origin (0 0 0); up (0 0 1); direction (1 0 0); period 2; amplitude 0.1;";
        fs::write(&path, banner(of_dictionary) + wave + keywords).unwrap();
        let read = case.read_set_fields(Some(&path)).unwrap();
        let Formula(text) = &read.regions[0].source else { panic!("{read:?}") };
        assert_eq!(text.contains("+ 0.1*sin"), rises, "{of_mesh} {of_dictionary} {keywords}");
        assert_eq!(read.notes[0].to_string().contains("up to 1912"), rises);
    }
}

#[test]
fn a_surface_may_have_units() {
    let text = "zones { a { type insideSurface; surface triSurfaceMesh; file b.obj; units [mm]; values {} } }";
    assert!(matches!(
        source(text),
        Surface(SurfaceSource { scale: 0.001, follows_normals: true, .. })
    ));
}

#[test]
fn expressions_are_pointed_to_formulas() {
    let error =
        read("expressions (T { field T; expression #{ 300 + pos().x() #}; });").unwrap_err();
    assert_eq!(error.remedy(), Some(&Remedy::Formula));
}
