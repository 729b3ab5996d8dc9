//! scratch
use std::time::Instant;
use surface_octree::*;
fn main() {
    for path in std::env::args().skip(1) {
        let soup = match volfrac_io::read_soup(&path) {
            Ok(s) => s,
            Err(e) => {
                println!("{path}: {e}");
                continue;
            }
        };
        let n = soup.triangles().len();
        let t = Instant::now();
        let s = Surface::from_soup(soup, SurfaceOptions::default()).unwrap();
        let t1 = t.elapsed().as_secs_f64();
        let all: Vec<usize> = (0..s.rims().len()).collect();
        let c = s.with_holes(&all).unwrap();
        let f = |s: &Surface| {
            s.report()
                .findings()
                .iter()
                .map(|f| format!("{}:{}", f.kind().name(), f.count()))
                .collect::<Vec<_>>()
                .join(" ")
        };
        let name: Vec<_> = path.rsplit('/').take(4).collect();
        println!(
            "{} {} n={n}->{} {t1:.2}+{:.2}s rims={}->{} V={:?} [{}] {}",
            name.get(3).unwrap_or(&""),
            name[0],
            c.triangles().len(),
            t.elapsed().as_secs_f64() - t1,
            all.len(),
            c.rims().len(),
            c.volume(),
            f(&s),
            if all.is_empty() { String::new() } else { format!("=> [{}]", f(&c)) }
        );
        if let Ok(out) = std::env::var("DUMP") {
            let mut text = String::new();
            for v in c.vertices() {
                text += &format!("v {:?} {:?} {:?}\n", v[0], v[1], v[2]);
            }
            for v in c.triangles() {
                text += &format!("f {} {} {}\n", v[0] + 1, v[1] + 1, v[2] + 1);
            }
            std::fs::write(out, text).unwrap();
        }
    }
}
