//! One split of a node, in terms of bins.

/// Which bins go left.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum SplitRule {
    UpTo {
        bin: u8,
        missing_left: bool,
    },
    /// Never holds bin 0.
    Among(BinSet),
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct BinSet([u64; 4]);

impl BinSet {
    #[inline(always)]
    pub fn insert(&mut self, bin: u8) {
        self.0[usize::from(bin >> 6)] |= 1 << (bin & 63);
    }

    #[inline(always)]
    pub fn contains(&self, bin: u8) -> bool {
        self.0[usize::from(bin >> 6)] >> (bin & 63) & 1 == 1
    }

    /// Visits the bins in ascending order.
    #[inline]
    pub fn for_each(&self, mut visit: impl FnMut(u8)) {
        for (index, mut word) in self.0.into_iter().enumerate() {
            while word != 0 {
                visit(index as u8 * 64 + word.trailing_zeros() as u8);
                word &= word - 1;
            }
        }
    }
}

/// Runs `$body` with `$goes_left` as a closure from a bin to its side, compiled apart for each kind
/// of rule.
macro_rules! with_rule {
    ($rule:expr, |$goes_left:ident| $body:expr) => {
        match $rule {
            $crate::tree::split::SplitRule::UpTo { bin, missing_left } => {
                // Shifting down by one wraps the missing values round to the far right.
                let shift = u8::from(!missing_left);
                let $goes_left =
                    move |bin_of_row: u8| bin_of_row.wrapping_sub(shift) <= bin - shift;
                $body
            }
            $crate::tree::split::SplitRule::Among(set) => {
                let $goes_left = move |bin_of_row: u8| set.contains(bin_of_row);
                $body
            }
        }
    };
}
pub(super) use with_rule;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Split {
    /// An index into the binned columns.
    pub column: usize,
    pub rule: SplitRule,
    /// A score of the two sides that ranks splits as their gain does. Less the node's score as a
    /// leaf, it is the gain: the fall in impurity or loss.
    pub proxy_gain: f64,
    pub left_rows: u32,
}

/// What a split must satisfy.
#[derive(Debug, Clone, Copy)]
pub struct SplitConstraints {
    pub min_samples_leaf: u32,
    /// A level with fewer rows in the node stays on the right, with the missing values.
    pub min_samples_level: u32,
    /// With one, a number has only one threshold to try, which this and its column decide.
    pub threshold_seed: Option<u64>,
}
