use proptest::prelude::*;

use super::*;
use crate::foam::{Case, Field, fuzz};

const HEADER: &str = "FoamFile { class volScalarField; }\n";
const LIST: &str = "nonuniform List<scalar>\n2\n(\n0.25\n1\n)";
const VALUES: [f64; 2] = [0.25, 1.0];

/// Checks an edit byte for byte, with either line end, and that a second one changes nothing.
fn assert_edit(old: &str, new: &str, decomposed: bool) {
    for newline in ["\n", "\r\n"] {
        let text = |body: &str| {
            let between = "uniform 0.5";
            format!("{HEADER}{body}")
                .replace("LIST", LIST)
                .replace("BETWEEN", between)
                .replace('\n', newline)
        };
        let edit = |text: &str| {
            String::from_utf8(fuzz::edit_field(text.as_bytes(), &VALUES, decomposed).unwrap())
                .unwrap()
        };
        assert_eq!(edit(&text(old)), text(new));
        assert_eq!(edit(&text(new)), text(new));
        assert_eq!(fuzz::read_field(text(new).as_bytes(), 2).unwrap(), VALUES);
    }
}

#[test]
fn only_the_internal_values_change() {
    let around = |value: &str| {
        format!(
            "// internalField uniform 2;\ndimensions []; note \"internalField; }}\";\ninternalField /* a */ {value} /* b */;
            boundaryField {{ \"(in|out).*\" {{ code #{{ $internalField; }} #}}; value uniform 1; }} $other; }} // end"
        )
    };
    for old in [
        "uniform 0",
        "nonuniform List<scalar> 3(0 1 /* ) */ 0)",
        "nonuniform List<scalar> 2{0}",
        "$start",
    ] {
        assert_edit(&around(old), &around("LIST"), false);
    }
}

#[test]
fn users_of_the_internal_field_keep_its_old_value() {
    for user in [
        "$internalField",
        "${internalField}",
        "$:internalField",
        "$../../internalField",
        "$!internalField",
        "${/internalField}",
    ] {
        assert_edit(
            &format!(
                "a 1; internalField uniform $a; boundaryField {{ wall {{ value {user}; other $internalFields; }} }}"
            ),
            "a 1; internalField LIST; boundaryField { wall { value uniform $a; other $internalFields; } }",
            false,
        );
    }
}

#[test]
fn included_users_see_the_old_value() {
    for include in ["#includeEtc \"caseDicts/setConstraintTypes\"", "wall { #include \"wall\" }"] {
        assert_edit(
            &format!("internalField uniform 0.1; boundaryField {{{include} }}"),
            &format!(
                "internalField LIST; boundaryField {{\n    internalField   uniform 0.1; \
                 // for $internalField in included files\n{include} }}"
            ),
            false,
        );
    }
}

#[test]
fn a_field_set_or_used_by_an_include_is_overridden_at_the_end() {
    for old in ["#include \"all\"", "internalField uniform 0;\n#include \"boundary\" // no newline"]
    {
        assert_edit(old, &format!("{old}\n#inputMode merge\n\ninternalField   LIST;\n"), false);
    }
}

#[test]
fn a_zonal_internal_field_has_no_semicolon() {
    assert_edit(
        "internalField\n{ type zonal; defaultValue 1; zones { a { value 0; } } }\nboundaryField { wall { value $internalField; } }",
        "internalField\nLIST;\nboundaryField { wall { value uniform 1; } }",
        false,
    );
}

#[test]
fn processor_patches_get_their_values() {
    for (old, new) in [
        ("between { value $internalField; }", "between { value BETWEEN; }"),
        ("between {}", "between {    value           BETWEEN;\n    }"),
        (
            "",
            "    between\n    {\n        type            processor;\n        value           BETWEEN;\n    }\n",
        ),
    ] {
        assert_edit(
            &format!("internalField uniform 0; boundaryField {{{old}}}"),
            &format!("internalField LIST; boundaryField {{{new}}}"),
            true,
        );
    }
}

#[test]
fn binary_fields_keep_their_width_and_their_patches() {
    // Raw bytes that spell punctuation.
    let tricky = f64::from_le_bytes(*b");}\"/*#?");
    for (scalar_bytes, arch, big_endian) in
        [(8, true, false), (8, false, false), (4, true, true), (4, false, false)]
    {
        let form = Form { scalar_bytes, arch, big_endian, ..BINARY };
        let field = |values: &[f64]| {
            let list = |values: &[f64]| {
                [b"nonuniform List<scalar>", form.scalars(values).trim_ascii_end()].concat()
            };
            let patch =
                [b";\nboundaryField { wall { value ".into(), list(&[tricky; 3]), b"; } }".into()]
                    .concat();
            [form.header("volScalarField"), b"internalField ".into(), list(values), patch].concat()
        };
        let edited = fuzz::edit_field(&field(&[tricky; 5]), &VALUES, false).unwrap();
        assert_eq!(edited, field(&VALUES));
        assert_eq!(fuzz::read_field(&edited, 2).unwrap(), VALUES);
    }
}

#[test]
fn templates_are_copied_and_compression_is_followed() {
    let old = format!(
        "{HEADER}internalField uniform 0; boundaryField {{ #includeEtc \"caseDicts/setConstraintTypes\" }}"
    );
    for (template, target) in
        [("0/a", "0/a"), ("0/a.gz", "0/a.gz"), ("0/a.orig", "0/a"), ("0.orig/a.gz", "0/a.gz")]
    {
        let (folder, mesh) = two_cells();
        let bytes =
            if template.ends_with("gz") { gzip(old.as_bytes()) } else { old.clone().into_bytes() };
        write(&folder.path().join(template), &bytes);
        let case = Case::open(folder.path()).unwrap();
        assert_eq!(case.read_field(&mesh, "a").unwrap().unwrap(), [0.0; 2]);

        let path = case.write_field(&mesh, &Field::new("a", &VALUES)).unwrap();
        assert_eq!(path, folder.path().join(target));
        let source = crate::source::Source::read(&path).unwrap();
        assert_eq!(
            (source.bytes, source.gzipped),
            (old.replace("uniform 0", LIST).into(), target.ends_with("gz"))
        );
        assert_eq!(fs::read(folder.path().join(template)).unwrap() == bytes, template != target);

        let first = fs::read(&path).unwrap();
        case.write_field(&mesh, &Field::new("a", &VALUES)).unwrap();
        assert_eq!(fs::read(&path).unwrap(), first);
    }
}

#[test]
fn a_new_field_suits_the_patches_and_the_controls() {
    let (folder, mesh) = two_cells();
    let patch = |kind| format!("{kind}Side {{ type {kind}; startFace 1; nFaces 2; }}");
    write(
        &folder.path().join("constant/polyMesh/boundary"),
        format!("({})", ["wall", "empty", "cyclicAMI"].map(patch).concat()),
    );
    write(&folder.path().join("system/controlDict"), "writeFormat binary; writeCompression on;");
    let case = Case::open(folder.path()).unwrap();
    assert_eq!(case.read_field(&mesh, "psi").unwrap(), None);
    case.write_field(&mesh, &Field::new("psi", &VALUES).dimensions([0, 1, 0, 0, 0, 0, 0])).unwrap();
    assert_eq!(case.read_field(&mesh, "psi").unwrap().unwrap(), VALUES);
    let bytes = fs::read(folder.path().join("0/psi")).unwrap();
    let text = String::from_utf8_lossy(&bytes).split_whitespace().collect::<Vec<_>>().join(" ");
    for part in [
        "format binary;",
        "[0 1 0 0 0 0 0]",
        "wallSide { type zeroGradient; } emptySide { type empty; } cyclicAMISide { type cyclicAMI; value uniform 0; }",
    ] {
        assert!(text.contains(part), "{text}");
    }
}

#[test]
fn values_are_not_appended_to_an_unfinished_comment_or_directive() {
    for (ending, words) in [
        ("#include", "cut short"),
        ("#calc (", "cut short"),
        ("#calc ${a", "never closed"),
        ("#include \"a\" /* b", "cut short"),
    ] {
        let text = format!("{HEADER}{ending}");
        let error = fuzz::edit_field(text.as_bytes(), &VALUES, false).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
}

#[test]
fn a_macro_or_directive_does_not_swallow_what_is_inserted() {
    let edit = |bytes: &[u8]| fuzz::edit_field(bytes, &VALUES, true);
    let text = |body| format!("{HEADER}internalField uniform 0; boundaryField {{ {body} }}");
    for body in ["$common", "#includeFunc a", "between { #includeFunc a }"] {
        let edited = edit(text(body).as_bytes()).unwrap();
        assert_eq!(edit(&edited).unwrap(), edited);
    }
    assert_eq!(edit(text("#include").as_bytes()).unwrap_err().line(), Some(2));
}

#[test]
fn accents_may_follow_a_binary_list_of_unstated_width() {
    let text = "FoamFile { format binary; class volScalarField; } internalField uniform 0 ; // Öl\nboundaryField {}";
    let edited = fuzz::edit_field(text.as_bytes(), &VALUES, false).unwrap();
    assert_eq!(fuzz::read_field(&edited, 2).unwrap(), VALUES);
}

#[test]
fn a_refused_or_abandoned_field_leaves_no_trace() {
    let (folder, mesh) = two_cells();
    write(&folder.path().join("0.orig/U"), "FoamFile { class volVectorField; }");
    write(&folder.path().join("0.orig/cut"), format!("{HEADER}internalField uniform 0;"));
    write(&folder.path().join("0.orig/deep"), format!("{HEADER}{}", "a{".repeat(100_000)));
    let case = Case::open(folder.path()).unwrap();
    for (field, words) in [
        (Field::new("U", &VALUES), "volVectorField"),
        (Field::new("cut", &VALUES), "cut short"),
        (Field::new("deep", &VALUES), "nest"),
        (Field::new("../a", &VALUES), "not a field's name"),
        (Field::new("a", &[0.0]), "1 values were given for 2 cells"),
        (Field::new("a", &[0.0, f64::NAN]), "value 1"),
        (Field::new("a", &VALUES).patch_values("walls", &VALUES), "10 faces"),
    ] {
        let error = case.write_field(&mesh, &field).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
    drop(case.stage_field(&mesh, &Field::new("a", &VALUES)).unwrap());
    assert!(!folder.path().join("0").exists());
}

proptest! {
    #![proptest_config(ProptestConfig {
        failure_persistence: None,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        ..ProptestConfig::default()
    })]

    #[test]
    fn text_reads_back_exactly(values in prop::collection::vec(prop_oneof![any::<f64>(), 0.0..1.0, Just(1.0)], 0..60)) {
        let old = format!("{HEADER}internalField uniform 0; boundaryField {{}}");
        let edited = String::from_utf8(fuzz::edit_field(old.as_bytes(), &values, false).unwrap()).unwrap();
        let inside = edited.split(['(', ')']).nth(1).unwrap();
        prop_assert_eq!(&inside.split_whitespace().map(|text| text.parse().unwrap()).collect::<Vec<f64>>(), &values);
        prop_assert_eq!(fuzz::read_field(edited.as_bytes(), values.len()).unwrap(), values);
    }
}
