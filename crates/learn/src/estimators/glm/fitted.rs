//! A fitted generalised linear model predicts as its linear part does, and gives intervals too.

use tablab_format::model::{Family, Glm, Linear};

use super::design::term_value;
use crate::base::{
    BatchPredictor, FittedEstimator, Intervals, OutputKind, ShapExplanation, ShapInput, Tags,
};
use crate::dataset::FeatureBlock;
use crate::math::{add_scaled, dot, sigmoid};

impl FittedEstimator for Glm {
    fn tags(&self) -> Tags {
        super::TAGS
    }

    fn compile(&self, is_categorical: &[bool], n_classes: usize) -> Box<dyn BatchPredictor> {
        self.linear.compile(is_categorical, n_classes)
    }

    fn output_kind(&self) -> OutputKind {
        OutputKind::Raw
    }

    fn shap_values(&self, input: &ShapInput) -> Option<ShapExplanation> {
        self.linear.shap_values(input)
    }

    fn coefficients(&self) -> Option<&Linear> {
        Some(&self.linear)
    }

    fn glm(&self) -> Option<&Glm> {
        Some(self)
    }

    fn intervals(&self, features: &[FeatureBlock], rows: &[u32]) -> Option<Vec<Intervals>> {
        if !self.has_intervals() {
            return None;
        }
        let widths: Vec<usize> = features.iter().map(FeatureBlock::n_columns).collect();
        let coefficients = self.coefficients_of(0, &widths);
        let of_row = |&row: &u32| {
            let mut centre = coefficients[0];
            let mut spread = self.covariance_factor[0].clone();
            for (index, &term) in (1..).zip(&self.terms) {
                let value = term_value(features, term, row);
                if value != 0.0 {
                    centre += coefficients[index] * value;
                    add_scaled(&mut spread, value, &self.covariance_factor[index]);
                }
            }
            let variance = dot(&spread, &spread);
            let around = |variance: f64| {
                let reach = self.critical_value * variance.sqrt();
                [centre - reach, centre + reach]
            };
            Intervals {
                confidence: match self.family {
                    Family::Binomial => around(variance).map(sigmoid),
                    _ => around(variance),
                },
                prediction: self
                    .has_prediction_intervals()
                    .then(|| around(variance + self.dispersion)),
            }
        };
        Some(rows.iter().map(of_row).collect())
    }
}
