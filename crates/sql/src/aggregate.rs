//! An aggregate call, as the binder records it and the query computes it.

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum AggregateFunction {
    Count,
    CountIf,
    Sum,
    Mean,
    Min,
    Max,
    Mode,
    First,
    Last,
    Every,
    Any,
    /// With the degrees of freedom that are lost: 1 for a sample, 0 for a population.
    StdDev(u8),
    Variance(u8),
    Covariance(u8),
    Correlation,
    Median,
    /// Interpolates between values.
    Percentile,
    /// Gives one of the values.
    PercentileValue,
}

#[derive(Debug)]
pub(crate) struct Aggregate {
    pub function: AggregateFunction,
    pub args: Vec<usize>,
    /// Where among the sorted values a percentile is, from 0 to 1.
    pub fraction: f64,
    pub distinct: bool,
    pub filter: Option<usize>,
}
