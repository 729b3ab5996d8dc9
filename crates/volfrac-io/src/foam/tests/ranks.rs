//! Fields of vectors and tensors.

use super::*;
use crate::ErrorKind;
use crate::foam::{Case, Field};

#[test]
fn every_rank_reads_back_in_every_form() {
    let narrow = Form { scalar_bytes: 4, big_endian: true, ..BINARY };
    for (class, components) in
        [("Vector", 3), ("SphericalTensor", 1), ("SymmTensor", 6), ("Tensor", 9)]
    {
        for form in [ASCII, BINARY, Form { arch: false, ..BINARY }, narrow] {
            let (folder, mesh) = channel();
            let body = format!(
                "a 7; internalField uniform ({}); boundaryField {{ \".*\" {{ type x; value $internalField; }} }}",
                "$a ".repeat(components)
            );
            write(
                &folder.path().join("0/a"),
                [form.header(&format!("vol{class}Field")), body.into()].concat(),
            );
            let case = Case::open(folder.path()).unwrap();
            let cells: Vec<f64> = (0..2 * components).map(|index| index as f64 / 4.0).collect();
            let faces: Vec<f64> = cells.iter().map(|value| -1.0 - value).collect();
            let even = faces[..components].repeat(2);
            let field = Field::new("a", &cells).components(components);
            let field = field.patch_values("inlet", &faces).patch_values("outlet", &even);
            let run = || fs::read(case.write_field(&mesh, &field).unwrap()).unwrap();
            assert_eq!(run(), run());

            let stored = case.read_stored_field(&mesh, "a").unwrap().unwrap();
            assert_eq!((stored.components(), stored.values().unwrap()), (components, cells));
            let patches = case.read_patches().unwrap();
            let values =
                [0, 1, 2].map(|at| stored.patch_entry(&patches[at], "value").unwrap().unwrap());
            assert_eq!(values, [faces, even, vec![7.0; 2 * components]]);
            assert_eq!(case.read_field(&mesh, "a").unwrap_err().kind(), ErrorKind::WrongRole);
        }
    }
}

#[test]
fn a_new_vector_field_is_in_openfoams_words() {
    let (folder, mesh) = channel();
    let field = Field::new("U", &[0.0, 1.0, 2.5, -3.0, 4.5, 0.0]).components(3);
    let case = Case::open(folder.path()).unwrap();
    let text = fs::read_to_string(case.write_field(&mesh, &field).unwrap()).unwrap();
    for part in [
        "volVectorField;",
        "nonuniform List<vector>\n2\n(\n(0 1 2.5)\n(-3.0 4.5 0)\n);",
        "cyclicAMI;\n        value           uniform (0 0 0);",
    ] {
        assert!(text.contains(part), "{text}");
    }
    for components in [0, 2, 6, usize::MAX] {
        let error = case.write_field(&mesh, &field.clone().components(components)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Invalid);
    }
}

#[test]
fn lists_of_vectors_in_each_spelling() {
    let (folder, mesh) = two_cells();
    let case = Case::open(folder.path()).unwrap();
    let same = Ok([1.0, 2.0, 3.0].repeat(2));
    for (list, expected) in [
        ("List<vector> 2((1 2 3) /* ) */ (1 2 3))", same.clone()),
        ("List<vector> 2{(1 2 3)}", same.clone()),
        ("2($a (1 2 3))", same.clone()),
        ("((1 2 3) (1 2 3))", same),
        ("List<vector> 1((1 2 3))", Err(ErrorKind::Invalid)),
        ("List<vector> 4000000000{(1 2 3)}", Err(ErrorKind::Invalid)),
        ("List<vector> 2((1 2 3) (1 2 nan))", Err(ErrorKind::Invalid)),
        ("List<scalar> 6(1 2 3 1 2 3)", Err(ErrorKind::Malformed)),
    ] {
        let text = format!(
            "FoamFile {{ class volVectorField; }} a (1 2 3); internalField nonuniform {list}; b (1);"
        );
        write(&folder.path().join("0/U"), text);
        let values = case.read_stored_field(&mesh, "U").unwrap().unwrap().values();
        assert_eq!(values.map_err(|error| error.kind()), expected, "{list}");
    }
}
