//! Keeps a panic from printing, since its text goes into the message of the failure instead.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe, PanicHookInfo};
use std::sync::OnceLock;

use volfrac_ffi::Workers;

type Hook = Box<dyn Fn(&PanicHookInfo<'_>) + Send + Sync>;

/// Other Rust code that is linked into the same program shares the panic hook. Its panics still go
/// to the hook that was set before.
static EARLIER_HOOK: OnceLock<Hook> = OnceLock::new();

thread_local! {
    static IS_IN_CALL: Cell<bool> = const { Cell::new(false) };
}

fn hook(panic: &PanicHookInfo<'_>) {
    if !IS_IN_CALL.get() && !Workers::includes_this_thread() {
        EARLIER_HOOK.get().into_iter().for_each(|earlier| earlier(panic));
    }
}

/// Runs `body`, and gives the text of a panic in it or on the workers that it waits for.
pub(crate) fn catch<T>(body: impl FnOnce() -> T) -> Result<T, String> {
    // The hook cannot be changed while a thread unwinds, as one may that frees its handles.
    if !std::thread::panicking() {
        EARLIER_HOOK.get_or_init(|| {
            let earlier = panic::take_hook();
            panic::set_hook(Box::new(hook));
            earlier
        });
    }
    let was_in_call = IS_IN_CALL.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(body));
    IS_IN_CALL.set(was_in_call);
    result.map_err(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        text.or(panic.downcast_ref().copied()).unwrap_or("a panic").to_owned()
    })
}
