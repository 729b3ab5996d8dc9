//! A value that the caller passes either by reference or in an `Arc`.

use std::ops::Deref;
use std::sync::Arc;

/// A reference to a `T`, or an `Arc` of an `S`.
///
/// `S` differs from `T` for a trait object, whose shared form has no lifetime. If it had one, a
/// phase could only be dropped while everything that it borrows is still alive.
pub(crate) enum BorrowedOrShared<'a, T: ?Sized, S: ?Sized = T> {
    Borrowed(&'a T),
    Shared(Arc<S>),
}

impl<T: ?Sized, S: ?Sized> Clone for BorrowedOrShared<'_, T, S> {
    fn clone(&self) -> Self {
        match self {
            Self::Borrowed(value) => Self::Borrowed(value),
            Self::Shared(value) => Self::Shared(Arc::clone(value)),
        }
    }
}

impl<T> BorrowedOrShared<'_, T> {
    /// Takes ownership of a value by putting it in a new `Arc`.
    pub(crate) fn own(value: T) -> Self {
        Self::Shared(Arc::new(value))
    }
}

impl<T> Deref for BorrowedOrShared<'_, T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        match self {
            Self::Borrowed(value) => value,
            Self::Shared(value) => value,
        }
    }
}
