//! Which of the engine's functions a first visit does without.
//!
//! A wrong entry costs a download, never a result. `tests/browser/release.test.js` checks that the
//! walkthrough and a quick comparison fetch none of them.

/// Parts of a function's name. Whatever only those functions call goes with them.
const DEFERRED: &[&str] = &[
    // The learners beyond linear models, trees, nearest neighbours and naive Bayes.
    "tablab_learn::estimators::adaboost",
    "tablab_learn::estimators::auto",
    "tablab_learn::estimators::boosting::fitted_symmetric",
    "tablab_learn::estimators::boosting::symmetric",
    "tablab_learn::estimators::cluster",
    "tablab_learn::estimators::ensemble",
    "tablab_learn::estimators::glm",
    "tablab_learn::estimators::lda",
    "tablab_learn::estimators::linear::pls",
    "tablab_learn::estimators::mlp",
    "tablab_learn::estimators::pca",
    "tablab_learn::estimators::qda",
    "tablab_learn::estimators::svm",
    "tablab_learn::transformers::preprocess",
    "tablab_learn::tree::symmetric",
    "tablab_engine::unsupervised",
    // Their parts of model files and reports.
    "tablab_format::model::ensemble",
    "tablab_format::model::glm",
    "tablab_format::model::nonlinear",
    "tablab_format::model::symmetric",
    "tablab_format::model::unsupervised",
    "tablab_format::report::inference",
    "tablab_format::report::unsupervised",
    // The rarer ways to validate.
    "tablab_engine::bootstrap_mean",
    "tablab_learn::model_selection::bootstrap",
    "tablab_learn::model_selection::leave_one_out",
    // Files other than delimited text in UTF-8, plain or gzipped.
    "chardetng::",
    "encoding_rs::variant",
    "tablab_archive::",
    "tablab_table::formats::archive",
    "tablab_table::formats::arff",
    "tablab_table::formats::json",
    "zip::read::",
    // SQL that Tablab refuses, and that the parser can print.
    "<sqlparser::ast::Statement as",
    "<sqlparser::ast::query::Query as",
    "<sqlparser::keywords::Keyword as core::fmt::",
    "<sqlparser::parser::Parser>::parse_delete",
    "<sqlparser::parser::Parser>::parse_insert",
    "<sqlparser::parser::Parser>::parse_merge",
    "<sqlparser::parser::Parser>::parse_update",
    "sqlparser::ast::dcl",
    "sqlparser::ast::ddl",
    "sqlparser::ast::dml",
    "sqlparser::ast::table_constraints",
];

/// These only find out whether the rest of their module is needed.
const KEPT: &[&str] = &[
    "arff::header::after_keyword",
    "json::is_json",
    "Preprocessor>::new",
];

/// A stand-in for a shorter function would save nothing.
const MIN_BYTES: usize = 128;

pub fn is_deferred(name: &str, n_bytes: usize) -> bool {
    let is_in_name = |part: &&str| name.contains(part);
    let prints_syntax = name.contains("sqlparser::ast") && name.contains(" as core::fmt::");
    let is_listed = prints_syntax || DEFERRED.iter().any(is_in_name);
    is_listed && n_bytes >= MIN_BYTES && !KEPT.iter().any(is_in_name)
}
