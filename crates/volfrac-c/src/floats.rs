//! The floating-point environment of a call.

use std::ffi::c_int;

/// A buffer that is large enough for any platform's `fenv_t`.
#[repr(C, align(16))]
struct Environment([u8; 512]);

unsafe extern "C" {
    fn feholdexcept(saved: *mut Environment) -> c_int;
    fn fesetenv(environment: *const Environment) -> c_int;
}

/// `FE_DFL_ENV`, which is a macro, on the platforms where its value is known. In glibc for POWER and
/// on macOS it is the address of a constant.
fn default_environment() -> Option<*const Environment> {
    cfg_select! {
        all(target_os = "linux", target_env = "gnu", any(target_arch = "powerpc", target_arch = "powerpc64")) => {
            unsafe extern "C" {
                static __fe_dfl_env: u8;
            }
            Some((&raw const __fe_dfl_env).cast())
        }
        target_os = "macos" => {
            unsafe extern "C" {
                static _FE_DFL_ENV: u8;
            }
            Some((&raw const _FE_DFL_ENV).cast())
        }
        all(
            target_os = "linux",
            any(target_env = "musl", target_arch = "x86", target_arch = "x86_64", target_arch = "arm", target_arch = "aarch64", target_arch = "riscv64")
        ) => {
            Some(std::ptr::without_provenance(usize::MAX))
        }
        _ => { None }
    }
}

/// Solvers often trap invalid operations or flush small numbers to zero, while the kernels count on
/// infinities and on IEEE's defaults. This guard sets those defaults until it is dropped, and threads
/// that start meanwhile inherit them.
pub(crate) struct DefaultFloats(Environment);

impl DefaultFloats {
    pub(crate) fn new() -> Self {
        let mut saved = Environment([0; 512]);
        // SAFETY: the buffer is large enough, and the default is this platform's own.
        unsafe {
            feholdexcept(&mut saved);
            default_environment().map(|default| fesetenv(default));
        }
        Self(saved)
    }
}

impl Drop for DefaultFloats {
    fn drop(&mut self) {
        // SAFETY: the buffer holds what `feholdexcept` saved.
        unsafe { fesetenv(&self.0) };
    }
}
