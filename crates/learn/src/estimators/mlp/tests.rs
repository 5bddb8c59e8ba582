use super::*;
use crate::dataset::{Dataset, FeatureBlock, Target};

#[test]
fn the_gradient_is_the_slope_of_the_loss() {
    for n_classes in [0, 2, 3] {
        let mut random = Random::new(1, Purpose::Sample);
        let levels = vec!["a".to_owned(), "b".to_owned(), "c".to_owned()];
        let features = vec![
            FeatureBlock::dense((0..11).map(|_| random.unit()).collect()),
            FeatureBlock::categorical((0..11).map(|row| row % 3).collect(), levels),
            FeatureBlock::dense((0..11).map(|_| random.unit()).collect()),
        ];
        let y = (0..11).map(|_| random.below(n_classes.max(2)) as f64);
        let dataset = Dataset::new(features, Target::new(y.collect(), n_classes), 1);
        let rows = Vec::from_iter(0..11);
        let examples = Examples::new(&FoldData::new(&dataset, &rows));
        let mut network = Backprop::new(&examples, &[5, 6]);
        let params = network.initial_params(&[], &mut random);
        let batch = Vec::from_iter(0..11);
        let mut gradient = vec![f32::NAN; params.len()];
        network.forward(&params, &batch);
        network.backward(&params, &batch, &mut gradient);

        for (index, &found) in gradient.iter().enumerate() {
            let [low, high] = [-2e-4, 2e-4].map(|step| {
                let mut moved = params.clone();
                moved[index] += step;
                network.forward(&moved, &batch) / 11.0
            });
            let slope = (high - low) / 4e-4;
            assert!(
                (slope - f64::from(found)).abs() < 2e-3,
                "{index}: {slope} {found}"
            );
        }
    }
}
