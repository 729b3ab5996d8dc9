//! What the fuzz targets share.

/// Keeps parallel code on the fuzzer's thread: waking another costs far more than a small input.
pub fn use_one_thread() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread();
    pool.build_global().expect("no parallel code has run yet");
}
