//! What the caller either lends or shares.

use std::ops::Deref;
use std::sync::Arc;

/// `S` differs from `T` for a trait object, whose shared form has no lifetime. With one, dropping a
/// phase would need its borrows to be alive.
pub(crate) enum BorrowedOrShared<'a, T: ?Sized, S: ?Sized = T> {
    Borrowed(&'a T),
    Shared(Arc<S>),
}

impl<T: ?Sized, S: ?Sized> Clone for BorrowedOrShared<'_, T, S> {
    fn clone(&self) -> Self {
        match self {
            Self::Borrowed(own) => Self::Borrowed(own),
            Self::Shared(own) => Self::Shared(Arc::clone(own)),
        }
    }
}

impl<T> BorrowedOrShared<'_, T> {
    pub(crate) fn own(value: T) -> Self {
        Self::Shared(Arc::new(value))
    }
}

impl<T> Deref for BorrowedOrShared<'_, T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        match self {
            Self::Borrowed(own) => own,
            Self::Shared(own) => own,
        }
    }
}
