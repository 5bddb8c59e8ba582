//! Which of the engine's functions a first visit does without.
//!
//! A wrong entry costs a download, never a result. `tests/browser/download.test.js` checks that the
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
    "tablab_format::model::preprocessing",
    "tablab_format::model::symmetric",
    "tablab_format::model::unsupervised",
    "tablab_format::report::inference",
    "tablab_format::report::unsupervised",
    // Texts, and the rarer ways to validate.
    "tablab_engine::bootstrap_mean",
    "tablab_engine::explain::learning_curve",
    "tablab_engine::explain::words",
    "tablab_learn::base::inner_folds",
    "tablab_learn::dataset::row_keys",
    "tablab_learn::dataset::term_counts",
    "tablab_learn::model_selection::bootstrap",
    "tablab_learn::model_selection::leave_one_out",
    // Reading the notes of a stored report, or of another module's table.
    "<tablab_format::fix::Fix as serde_core::de::",
    // Exports, and the plots of a model's fit.
    "tablab_engine::export",
    "tablab_engine::figures",
    // Files other than delimited text in UTF-8, plain or gzipped.
    "chardetng::",
    "encoding_rs::variant",
    "tablab_archive::",
    "tablab_table::formats::archive",
    "tablab_table::formats::arff",
    "tablab_table::formats::json",
    "zip::read::",
    // SQL that Tablab refuses, and that the parser can print.
    "<sqlparser::keywords::Keyword as core::fmt::",
    "<sqlparser::parser::Parser>::parse_delete",
    "<sqlparser::parser::Parser>::parse_insert",
    "<sqlparser::parser::Parser>::parse_match_recognize",
    "<sqlparser::parser::Parser>::parse_merge",
    "<sqlparser::parser::Parser>::parse_pipe_operators",
    "<sqlparser::parser::Parser>::parse_pivot",
    "<sqlparser::parser::Parser>::parse_unpivot",
    "<sqlparser::parser::Parser>::parse_update",
    "sqlparser::ast::dcl",
    "sqlparser::ast::ddl",
    "sqlparser::ast::dml",
    "sqlparser::ast::table_constraints",
];

/// Tablab only reads the parser's syntax tree, but for its error messages.
const DEFERRED_SYNTAX_TRAITS: &[&str] = &[
    " as core::clone::",
    " as core::cmp::",
    " as core::fmt::",
    " as sqlparser::ast::spans::",
];

/// These only find out whether the rest of their module is needed.
const KEPT: &[&str] = &[
    "json::is_json",
    "IntoIter<&tablab_format::model::preprocessing::Preprocessed>",
];

/// The compiler merges functions whose code is the same, so a short one's name says little about
/// who calls it.
const MIN_BYTES: usize = 400;

pub fn is_deferred(name: &str, n_bytes: usize) -> bool {
    let has_any = |parts: &[&str]| parts.iter().any(|part| name.contains(part));
    let is_of_syntax = name.contains("sqlparser::ast") && has_any(DEFERRED_SYNTAX_TRAITS);
    (is_of_syntax || has_any(DEFERRED)) && n_bytes >= MIN_BYTES && !has_any(KEPT)
}
