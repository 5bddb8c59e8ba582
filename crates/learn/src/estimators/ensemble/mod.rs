//! The estimators that are made of others: bagging, voting and stacking.
//!
//! An ensemble numbers the levels once, and each member fits its own scaling on its own rows. The
//! registry stands above this module, so it hands in the members and the way to load them.

mod bagging;
mod fitted;
mod member;
mod stacking;
mod voting;

pub use self::bagging::Bagging;
pub(crate) use self::fitted::{CombinationPredictor, CompiledMember};
pub(crate) use self::member::{MemberEstimator, Members};
pub use self::stacking::Stacking;
pub use self::voting::Voting;
