//! Values on patches, however their conditions are given.

use proptest::prelude::*;

use super::*;
use crate::ErrorKind;
use crate::foam::{Case, Field, fuzz};

const HEADER: &str = "FoamFile { class volScalarField; }\ndimensions [];\n";
const CELLS: [f64; 2] = [0.25, 1.0];
const FACES: [f64; 2] = [0.5, 0.75];

/// A case whose field `a` has this text, and may include `other`.
fn case_with(body: &str, other: &str) -> (TempDir, PolyMesh, Case) {
    let (folder, mesh) = channel();
    write(&folder.path().join("0/a"), format!("{HEADER}{body}"));
    write(&folder.path().join("0/other"), other);
    let case = Case::open(folder.path()).unwrap();
    (folder, mesh, case)
}

/// A patch's type, `value` and `inletValue`.
type Condition = (Option<String>, [Option<Vec<f64>>; 2]);

fn conditions(case: &Case, mesh: &PolyMesh) -> Vec<Condition> {
    let field = case.read_stored_field(mesh, "a").unwrap().unwrap();
    let read = |patch| {
        let entries = ["value", "inletValue"].map(|key| field.patch_entry(patch, key).unwrap());
        (field.condition(patch).unwrap(), entries)
    };
    case.read_patches().unwrap().iter().map(read).collect()
}

/// Sets each patch in turn. Only its `value` may change, and a second run nothing.
fn assert_each_patch_is_set_alone(body: &str, other: &str) {
    for (index, patch) in ["inlet", "outlet", "floor", "roof", "ami"].into_iter().enumerate() {
        let (folder, mesh, case) = case_with(body, other);
        let mut expected = conditions(&case, &mesh);
        expected[index].1[0] = Some(FACES.into());
        let field = Field::new("a", &CELLS).patch_values(patch, &FACES);
        let run = || fs::read_to_string(case.write_field(&mesh, &field).unwrap()).unwrap();
        let text = run();
        assert_eq!(conditions(&case, &mesh), expected, "{text}");
        assert_eq!(case.read_field(&mesh, "a").unwrap().unwrap(), CELLS, "{text}");
        assert_eq!(run(), text);
        assert_eq!(fs::read_to_string(folder.path().join("0/other")).unwrap(), other);
    }
}

const SHARED: &str = "\".*let\" { type inletOutlet; inletValue $internalField; value $internalField; }
    solid { type fixedValue; value uniform 0.2; } cyclicAMI { type cyclicAMI; value $internalField; }";

#[test]
fn shared_and_included_entries() {
    for mode in ["", "#inputMode protect\n", "#inputMode overwrite\n", "#inputMode error\n"] {
        let inlet = "inlet { type inletOutlet; inletValue $internalField; value uniform 1; }";
        let whole = format!("boundaryField {{ {SHARED} {inlet} }}");
        for (body, other) in [
            (format!("internalField uniform 0.1; {whole}"), ""),
            ("internalField uniform 0.1; boundaryField { #include \"other\" }".into(), SHARED),
            (
                format!(
                    "internalField uniform 0.1; boundaryField {{ {SHARED} #include \"other\" }}"
                ),
                inlet,
            ),
            ("internalField uniform 0.1;\n#include \"other\"".into(), &whole),
            (format!("#include \"other\"\n{whole}"), "internalField uniform 0.1;"),
            (format!("#include \"other\"\ninternalField $start; {whole}"), "start uniform 0.1;"),
        ] {
            assert_each_patch_is_set_alone(&format!("{mode}{body}"), other);
        }
    }
}

#[test]
fn entries_tied_by_macros() {
    for entries in [
        "inlet { type fixedValue; value uniform 1; } outlet { $inlet; }",
        "inlet { type inletOutlet; value uniform 1; inletValue $value; }",
        "inlet { type fixedValue; value uniform 1; } floor { type fixedValue; value $inlet.value; }",
        "inlet { $common; } outlet { $common }",
        "inlet { type fixedValue; value uniform 1; } inlet { value uniform 2; }",
        "\"inlet\" { type fixedValue; value uniform 1; }",
        "#include \"other\"",
    ] {
        let body = format!(
            "internalField uniform 0.1; common {{ type fixedValue; value $internalField; }}
             boundaryField {{ {SHARED} {entries} }}"
        );
        assert_each_patch_is_set_alone(&body, "roof { type fixedValue; value $:internalField; }");
    }
}

#[test]
fn only_the_branch_that_holds_counts() {
    for (phase, value) in [("water", 1.0), ("air", 2.0)] {
        let body = format!(
            "phase {phase};\n#ifeq $phase water\ninternalField uniform 1;\n#else\ninternalField uniform 2;\n#endif
             boundaryField {{ {SHARED}
             #ifeq $phase water\ninlet {{ type a; value uniform 1; }}\n#else\ninlet {{ type b; value uniform 2; }}\n#endif\n}}"
        );
        let (_folder, mesh, case) = case_with(&body, "");
        assert_eq!(case.read_field(&mesh, "a").unwrap().unwrap(), [value; 2]);
        assert_eq!(conditions(&case, &mesh)[0].1[0], Some(vec![value; 2]));
        assert_each_patch_is_set_alone(&body, "");
    }
}

#[test]
fn a_name_goes_before_a_group_and_a_group_before_a_pattern() {
    let body = "boundaryField { floor { type own; } solid { type early; } wall { type late; }
        \".*\" { type any; } \"(in|r).*\" { type last; } outlet 1; }";
    let (_folder, mesh, case) = case_with(body, "");
    let types: Vec<_> = conditions(&case, &mesh).into_iter().map(|(kind, _)| kind).collect();
    let expected = [Some("last"), None, Some("own"), Some("late"), Some("any")];
    assert_eq!(types, expected.map(|kind| kind.map(str::to_owned)));
}

#[test]
fn a_shared_entry_is_spelled_out_for_its_patch() {
    let body = "speed 2; internalField uniform 0;\nboundaryField\n{\n    solid { type coded; value uniform 0; \
        code #{ a \"b\"; #}; file \"a b\"; table ((0 $speed)); inner { list List<scalar> 2(1 2); } }\n";
    let (_folder, mesh, case) = case_with(&format!("{body}}}"), "");
    let path = case.write_field(&mesh, &Field::new("a", &CELLS).patch_values("roof", &[0.5; 2]));
    let added = "    roof
    {
        type            coded;
        code            #{ a \"b\"; #};
        file            \"a b\";
        table           ((0 2));
        inner
        {
            list            List<scalar> 2(1 2);
        }
        value           uniform 0.5;
    }
}";
    let body = body.replacen("uniform 0", "nonuniform List<scalar>\n2\n(\n0.25\n1\n)", 1);
    assert_eq!(fs::read_to_string(path.unwrap()).unwrap(), format!("{HEADER}{body}{added}"));
}

#[test]
fn what_cannot_be_evaluated_is_refused_only_where_it_is_needed() {
    let body = "internalField uniform #calc \"1\";\nboundaryField {
        inlet { type fixedValue; value uniform #calc \"2\"; }
        solid { type mixed; refValue uniform #calc \"3\"; } }";
    let (_folder, mesh, case) = case_with(body, "");
    let unread = case.read_field(&mesh, "a").unwrap_err();
    assert_eq!((unread.kind(), unread.line()), (ErrorKind::Unsupported, Some(3)));
    let set = |patch| case.write_field(&mesh, &Field::new("a", &CELLS).patch_values(patch, &FACES));
    let unset = set("roof").unwrap_err();
    assert_eq!((unset.kind(), unset.line()), (ErrorKind::Unsupported, Some(6)));
    let text = fs::read_to_string(set("inlet").unwrap()).unwrap();
    assert_eq!(text.matches("#calc").count(), 1);
    assert_eq!(case.read_field(&mesh, "a").unwrap().unwrap(), CELLS);
}

#[test]
fn a_missing_include_may_use_the_old_value() {
    for body in [
        "internalField uniform 0.1; boundaryField { #include \"later\" }",
        "internalField uniform 0.1; all { #include \"later\" } boundaryField { $all; }",
    ] {
        let (folder, mesh, case) = case_with(body, "");
        let field = Field::new("a", &CELLS);
        let refused = case.write_field(&mesh, &field.clone().patch_values("inlet", &FACES));
        assert_eq!(refused.unwrap_err().kind(), ErrorKind::NotFound);
        case.write_field(&mesh, &field).unwrap();
        write(&folder.path().join("0/later"), SHARED);
        assert_eq!(conditions(&case, &mesh)[0].1, [Some(vec![0.1; 2]), Some(vec![0.1; 2])]);
        assert_eq!(case.read_field(&mesh, "a").unwrap().unwrap(), CELLS);
    }
}

#[test]
fn dimensions_by_exponents_and_by_name() {
    let pure =
        ["[]", "[0 0 0 0 0]", "[ 0 0 0 0 0 0 0 ]", "[m/m]", "[m^3 m^-3]", "[1]", "[rad]", "$none"];
    let others = ["[0 0 0 1 0]", "[0 0.5 0 0 0 0 0]", "[K]", "[m^2/s^2]", "[1/s]", "[1/(m m)]"];
    for dimensions in pure.iter().chain(&others) {
        let (_folder, mesh, case) = case_with(&format!("none []; dimensions {dimensions};"), "");
        let field = case.read_stored_field(&mesh, "a").unwrap().unwrap();
        assert_eq!(
            field.units().unwrap() == crate::foam::Units::None,
            pure.contains(dimensions),
            "{dimensions}"
        );
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        failure_persistence: None,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_mixture_of_entries_is_set(
        top in prop::collection::vec(prop::sample::select(&[
            "internalField uniform 2;", "#inputMode protect", "#inputMode overwrite", "#inputMode merge",
            "#include \"b\"", "common { type c; value $internalField; }", "BOUNDARY", "BOUNDARY",
            "#ifeq 1 2\ninternalField uniform 3;\n#endif", "boundaryField/inlet/value uniform 4;",
        ][..]), 0..5),
        entries in prop::collection::vec(prop::sample::select(&[
            "inlet { type a; value uniform 1; }", "inlet { type a; }", "floor { $inlet; }", "outlet { $inlet }",
            "\".*\" { type b; value $internalField; }", "wall { type b; other $:internalField; }",
            "#include \"a\"", "#remove inlet", "floor { $common; }", "#overwrite floor { type d; }",
            "#includeEtc \"caseDicts/setConstraintTypes\"", "inlet { value uniform 5; other $value; }",
        ][..]), 0..6),
    ) {
        let boundary = format!("boundaryField {{\n{}\n}}", entries.join("\n"));
        let text = format!(
            "{HEADER}internalField uniform 1;\n{}\n\x0c{SHARED}\x0cinternalField uniform 6;",
            top.join("\n").replace("BOUNDARY", &boundary) + "\n" + &boundary
        );
        prop_assert_eq!(fuzz::set_patches(text.as_bytes()).map_err(|error| error.to_string()), Ok(()));
    }
}
