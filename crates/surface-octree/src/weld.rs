//! Merging vertices at exactly the same position.

use rustc_hash::FxHashMap;

/// Merges equal positions (−0.0 equals 0.0), numbering them in the order of `vertices`.
///
/// Input without repeats comes back unchanged. No triangle and no unused vertex is dropped.
pub(crate) fn weld(
    vertices: Vec<[f64; 3]>,
    mut triangles: Vec<[u32; 3]>,
) -> (Vec<[f64; 3]>, Vec<[u32; 3]>) {
    let mut seen = FxHashMap::default();
    let mut welded = Vec::new();
    let numbers: Vec<u32> = vertices
        .iter()
        .map(|&position| {
            *seen
                .entry(position.map(|x| (x + 0.0).to_bits()))
                .or_insert_with(|| {
                    welded.push(position);
                    welded.len() as u32 - 1
                })
        })
        .collect();
    for vertex in triangles.as_flattened_mut() {
        *vertex = numbers[*vertex as usize];
    }
    (welded, triangles)
}
