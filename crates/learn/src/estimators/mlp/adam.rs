//! Adam (Kingma and Ba, 2015), with an L2 penalty in the gradient.

const BETA_1: f32 = 0.9;
const BETA_2: f32 = 0.999;
const EPSILON: f32 = 1e-8;
/// A dead unit's numbers decay for ever. They become 0 here, before their squares turn subnormal
/// and slow.
const NEGLIGIBLE: f32 = 1e-15;

pub struct Adam {
    learning_rate: f32,
    /// Each parameter's factor of the penalty.
    penalties: Vec<f32>,
    means: Vec<f32>,
    squares: Vec<f32>,
    /// The two βs to the power of the steps so far.
    decays: [f32; 2],
}

impl Adam {
    pub fn new(learning_rate: f64, penalties: Vec<f32>) -> Self {
        Self {
            learning_rate: learning_rate as f32,
            means: vec![0.0; penalties.len()],
            squares: vec![0.0; penalties.len()],
            penalties,
            decays: [1.0; 2],
        }
    }

    #[inline(never)]
    pub fn step(&mut self, params: &mut [f32], gradient: &[f32]) {
        self.decays = [self.decays[0] * BETA_1, self.decays[1] * BETA_2].map(flush);
        let rate = self.learning_rate * (1.0 - self.decays[1]).sqrt() / (1.0 - self.decays[0]);
        let moments = self.means.iter_mut().zip(&mut self.squares);
        let gradients = gradient.iter().zip(&self.penalties);
        for ((param, (mean, square)), (gradient, penalty)) in
            params.iter_mut().zip(moments).zip(gradients)
        {
            let gradient = flush(gradient + penalty * *param);
            *mean = flush(BETA_1 * *mean + (1.0 - BETA_1) * gradient);
            *square = BETA_2 * *square + (1.0 - BETA_2) * (gradient * gradient + 1e-24);
            *param = flush(*param - rate * *mean / (square.sqrt() + EPSILON));
        }
    }
}

#[inline(always)]
fn flush(value: f32) -> f32 {
    if value.abs() < NEGLIGIBLE { 0.0 } else { value }
}
