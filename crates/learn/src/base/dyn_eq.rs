//! Equality between trait objects.

use std::any::Any;

/// Every `PartialEq` type has it. A sweep uses it to find the work that candidates share.
pub trait DynEq: Any {
    fn dyn_eq(&self, other: &dyn Any) -> bool;
}

impl<T: Any + PartialEq> DynEq for T {
    fn dyn_eq(&self, other: &dyn Any) -> bool {
        other.downcast_ref() == Some(self)
    }
}
