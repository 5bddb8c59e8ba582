//! Reading one candidate's `preprocess`.

use serde_json::Value;
use tablab_format::recipe::preprocess::{self, Interactions};
use tablab_format::recipe::{Params, options};

use crate::base::{Estimator, Tags, TextForm};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Imputation {
    Mean,
    Median,
    MostFrequent,
    /// Training rows with a missing value are left out. Other rows are filled as by default.
    DropRows,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum CategoryEncoding {
    OneHot,
    Ordinal,
    Target,
    OrderedTarget,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scaling {
    Standard,
    MinMax,
    Quantile,
    None,
}

#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Preprocessor {
    pub select: Option<usize>,
    pub impute: Option<Imputation>,
    /// Missing numbers cannot stay, so without `impute` they become the mean.
    pub needs_filling: bool,
    pub missing_indicator: bool,
    pub categories: Option<CategoryEncoding>,
    pub category_pairs: Option<usize>,
    /// The columns that are read as words.
    pub text: Vec<String>,
    pub text_form: TextForm,
    /// As [`Estimator::chooses_features`].
    pub chooses_features: bool,
    pub degree: usize,
    pub splines: Option<usize>,
    pub interactions: Option<Interactions>,
    pub scale: Scaling,
    pub pca: Option<usize>,
    /// The column that each feature comes from.
    pub columns: Vec<String>,
    /// Each feature's reference level, if one is chosen.
    pub references: Vec<Option<String>>,
}

impl Preprocessor {
    /// `None` if `params` ask for nothing to be done to the features. `tags` are the estimator's.
    pub fn new(params: &Params, columns: &[String], tags: Tags) -> Option<Self> {
        let mut keys = preprocess::keys().filter(|&key| key != preprocess::LOG_TARGET);
        keys.find(|&key| preprocess::get(params, key).is_some())?;
        Some(Self::read(params, columns, tags))
    }

    /// The same, with the features in the forms that `estimator` asks for.
    pub fn for_estimator(
        params: &Params,
        columns: &[String],
        estimator: &dyn Estimator,
    ) -> Option<Self> {
        let tags = estimator.tags();
        // Without columns a pipeline has no preprocessor unasked, so its predictor stands alone.
        let chooses_features = estimator.chooses_features() && !columns.is_empty();
        let mut preprocessor = match chooses_features {
            true => Self::read(params, columns, tags),
            false => Self::new(params, columns, tags)?,
        };
        preprocessor.chooses_features = chooses_features;
        if preprocessor.pca.is_none() {
            preprocessor.text_form = estimator.text_form();
        }
        Some(preprocessor)
    }

    fn read(params: &Params, columns: &[String], tags: Tags) -> Self {
        let get = |key| preprocess::get(params, key);
        let word = |key| get(key).and_then(Value::as_str);
        let count = |key| Some(get(key)?.as_f64()? as usize);
        let text = get(preprocess::TEXT).and_then(|value| preprocess::text_columns(value).ok());
        let pca = count("pca");
        Self {
            select: count("select"),
            impute: word("impute").map(|word| match word {
                "median" => Imputation::Median,
                "most_frequent" => Imputation::MostFrequent,
                "drop_rows" => Imputation::DropRows,
                _ => Imputation::Mean,
            }),
            needs_filling: !tags.allows_missing || pca.is_some(),
            missing_indicator: get(preprocess::MISSING_INDICATOR) == Some(&Value::Bool(true)),
            categories: match word("categories") {
                Some("ordinal") => Some(CategoryEncoding::Ordinal),
                Some("target") => Some(CategoryEncoding::Target),
                Some("ordered_target") => Some(CategoryEncoding::OrderedTarget),
                // Estimators that scale take categories as indicators already, and much faster.
                Some("one_hot") if !tags.requires_scaling => Some(CategoryEncoding::OneHot),
                _ => None,
            },
            category_pairs: count("category_pairs"),
            text: text.unwrap_or_default(),
            text_form: TextForm::Reduced,
            chooses_features: false,
            degree: count("degree").unwrap_or(1),
            splines: count("splines"),
            interactions: get(preprocess::INTERACTIONS)
                .and_then(|value| Interactions::from_value(value).ok()),
            scale: match word("scale") {
                Some("min_max") => Scaling::MinMax,
                Some("quantile") => Scaling::Quantile,
                Some("none") => Scaling::None,
                _ => Scaling::Standard,
            },
            pca,
            columns: columns.to_vec(),
            references: Self::references(params, columns),
        }
    }

    /// The indices of the features that are read as words.
    pub fn text_features(&self) -> Vec<usize> {
        let is_text = |&feature: &usize| self.text.contains(&self.columns[feature]);
        (0..self.columns.len()).filter(is_text).collect()
    }

    /// Whether the estimator is given a text's sparse terms.
    pub fn gives_terms(&self) -> bool {
        let wants_terms = self.chooses_features || self.text_form == TextForm::Terms;
        wants_terms && !self.text.is_empty() && self.pca.is_none()
    }

    /// The reference level that `params` choose for each of `columns`.
    pub fn references(params: &Params, columns: &[String]) -> Vec<Option<String>> {
        let chosen = options::reference_levels(params);
        let of_column = |column: &String| chosen.get(column).cloned();
        columns.iter().map(of_column).collect()
    }

    /// The scaling that is left for the scaler behind it. Quantiles and components are final.
    pub fn remaining_scaling(&self) -> Scaling {
        match self.scale {
            _ if self.pca.is_some() => Scaling::None,
            Scaling::Quantile => Scaling::None,
            scale => scale,
        }
    }

    /// Whether it adds terms that can be nearly collinear.
    pub fn expands(&self) -> bool {
        self.degree > 1 || self.splines.is_some() || self.interactions.is_some()
    }

    /// Whether, with nothing missing, the span of its outputs is the same whatever it is fitted on.
    pub fn has_fixed_span(&self) -> bool {
        self.select.is_none()
            && matches!(self.categories, None | Some(CategoryEncoding::OneHot))
            && self.category_pairs.is_none()
            && self.text.is_empty()
            && self.splines.is_none()
            && self.scale != Scaling::Quantile
            && self.pca.is_none()
    }
}
