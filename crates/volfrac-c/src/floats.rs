//! The floating-point environment of a call.

use std::ffi::c_int;
use std::ptr;

/// Room for any platform's `fenv_t`.
#[repr(C, align(16))]
struct Environment([u8; 512]);

unsafe extern "C" {
    fn feholdexcept(saved: *mut Environment) -> c_int;
    fn fesetenv(environment: *const Environment) -> c_int;
}

/// Solvers often trap invalid operations or flush small numbers to zero, while the kernels count on
/// infinities and on IEEE's defaults. This has those until it is dropped, as do threads that start
/// meanwhile.
pub(crate) struct DefaultFloats(Environment);

impl DefaultFloats {
    pub(crate) fn new() -> Self {
        let mut saved = Environment([0; 512]);
        // SAFETY: there is room, and -1 is `FE_DFL_ENV` in glibc and in musl.
        unsafe {
            feholdexcept(&mut saved);
            if cfg!(target_os = "linux") {
                fesetenv(ptr::without_provenance(usize::MAX));
            }
        }
        Self(saved)
    }
}

impl Drop for DefaultFloats {
    fn drop(&mut self) {
        // SAFETY: it is what `feholdexcept` saved.
        unsafe { fesetenv(&self.0) };
    }
}
