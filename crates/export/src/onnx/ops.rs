//! Operations on tensors, with operators so that formulas read as formulas. Among doubles, NaN
//! stands for NULL.

use std::ops;

use super::graph::{Attribute, ElementType, Graph, Tensor};

/// A tensor or a plain number.
pub trait Operand<'g> {
    fn within(self, graph: &'g Graph) -> Tensor<'g>;
}

impl<'g> Operand<'g> for Tensor<'g> {
    fn within(self, _: &'g Graph) -> Self {
        self
    }
}

impl<'g> Operand<'g> for f64 {
    fn within(self, graph: &'g Graph) -> Tensor<'g> {
        graph.number(self)
    }
}

macro_rules! operators {
    ($($operator:ident $method:ident $op:literal),*) => {$(
        impl<'g, T: Operand<'g>> ops::$operator<T> for Tensor<'g> {
            type Output = Self;

            fn $method(self, other: T) -> Self {
                self.with($op, other)
            }
        }
    )*};
}

operators!(Add add "Add", Sub sub "Sub", Mul mul "Mul", Div div "Div");
operators!(BitAnd bitand "And", BitOr bitor "Or");

impl<'g> Tensor<'g> {
    pub fn map(self, op: &'static str) -> Self {
        self.graph.call(op, &[self], Vec::new())
    }

    pub fn with(self, op: &'static str, other: impl Operand<'g>) -> Self {
        self.graph
            .call(op, &[self, other.within(self.graph)], Vec::new())
    }

    /// `yes` where this is true, and `no` elsewhere.
    pub fn select(self, yes: impl Operand<'g>, no: impl Operand<'g>) -> Self {
        self.graph.call(
            "Where",
            &[self, yes.within(self.graph), no.within(self.graph)],
            Vec::new(),
        )
    }

    pub fn cast(self, to: ElementType) -> Self {
        self.graph
            .call("Cast", &[self], vec![("to", Attribute::Integer(to as i64))])
    }

    pub fn equals(self, other: impl Operand<'g>) -> Self {
        self.with("Equal", other)
    }

    pub fn less_than(self, other: impl Operand<'g>) -> Self {
        self.with("Less", other)
    }

    pub fn is_nan(self) -> Self {
        self.map("IsNaN")
    }

    pub fn abs(self) -> Self {
        self.map("Abs")
    }

    pub fn floor(self) -> Self {
        self.map("Floor")
    }

    pub fn truncate(self) -> Self {
        self.abs().floor() * self.map("Sign")
    }

    /// From 0 up to `divisor`, whatever the sign.
    pub fn modulo(self, divisor: f64) -> Self {
        self - (self / divisor).floor() * divisor
    }

    /// NaN outside the bounds, which are inclusive.
    pub fn between(self, least: impl Operand<'g>, most: impl Operand<'g>) -> Self {
        (self.with("GreaterOrEqual", least) & self.with("LessOrEqual", most)).select(self, f64::NAN)
    }

    pub fn finite(self) -> Self {
        self.between(f64::MIN, f64::MAX)
    }

    /// Booleans as 1 and 0, and NaN where `null` is true.
    pub fn truth(self, null: Self) -> Self {
        null.select(f64::NAN, self.cast(ElementType::Double))
    }

    /// Some columns of a matrix.
    pub fn columns(self, indices: &[i64]) -> Self {
        let indices = self.graph.constant(Attribute::longs(indices));
        self.graph.call(
            "Gather",
            &[self, indices],
            vec![("axis", Attribute::Integer(1))],
        )
    }

    pub fn first_columns(self, count: usize) -> Self {
        let [start, end, axis] =
            [0, count as i64, 1].map(|own| self.graph.constant(Attribute::longs(&[own])));
        self.graph
            .call("Slice", &[self, start, end, axis], Vec::new())
    }

    /// For a matrix of indices, the sum along each row of the rows of `table` that they name.
    pub fn sum_of_rows(self, table: &[f64], width: usize) -> Self {
        let table = self
            .graph
            .constant(Attribute::doubles(&[table.len() / width, width], table));
        table
            .with("Gather", self.cast(ElementType::Integer))
            .sum_along(1)
    }

    pub fn sum_along(self, axis: i64) -> Self {
        let axes = self.graph.constant(Attribute::longs(&[axis]));
        self.graph.call(
            "ReduceSum",
            &[self, axes],
            vec![("keepdims", Attribute::Integer(0))],
        )
    }
}

/// Columns side by side.
pub fn concat_columns<'g>(graph: &'g Graph, columns: &[Tensor<'g>]) -> Tensor<'g> {
    graph.call("Concat", columns, vec![("axis", Attribute::Integer(1))])
}
