//! The transformers, one module each.

pub mod date_parts;
pub mod densify;
pub mod impute;
pub mod one_hot;
pub mod ordinal;
pub mod preprocess;
pub mod scale;
