//! Resolved expressions: what a model stores of a step's SQL, so that scoring and exports need no
//! parser.
//!
//! An expression is a flat list of nodes. A call names its arguments by their earlier positions,
//! and the last node is the result, so a loop over the list evaluates or translates it at any
//! depth. `tip / 2` is `[{"column": {"name": "tip", "type": "number"}}, {"number": 2.0}, {"call":
//! ["divide", [0, 1]]}]`. A node may be used more than once.
//!
//! Every conversion is a node of its own. Unless an [`Op`] says otherwise, NULL in any argument
//! gives NULL. So does a result that is not a finite number, or not within the years 1 to 9999.

use serde::{Deserialize, Serialize};

use crate::schema::ColumnType;

/// `ROW_NUMBER()` is stored as a column of this name, which no file has. So a scorer passes over a
/// step that reads it, as it does any whose column the new rows lack.
pub const ROW_NUMBER: &str = "row_number()";

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(transparent)]
pub struct Expr {
    pub nodes: Vec<Node>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
pub enum Node {
    Column {
        name: String,
        #[serde(rename = "type")]
        kind: ColumnType,
    },
    Number(f64),
    Text(String),
    Boolean(bool),
    /// Microseconds since 1970.
    Datetime(i64),
    Null(Type),
    Call(Op, Vec<usize>),
}

/// As a column, text is a category, and a boolean is a category of `true` and `false`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
pub enum Type {
    Number,
    Text,
    Boolean,
    Datetime,
}

impl From<ColumnType> for Type {
    fn from(kind: ColumnType) -> Self {
        match kind {
            ColumnType::Number => Self::Number,
            ColumnType::Category => Self::Text,
            ColumnType::Datetime => Self::Datetime,
        }
    }
}

/// Each does what its namesake in Spark SQL does. Positions in text count characters from 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
pub enum Op {
    Add,
    Subtract,
    Multiply,
    Divide,
    /// Has the sign of the dividend.
    Remainder,
    Power,
    Atan2,
    /// To a number of decimals, with halves away from zero.
    Round,
    Negate,
    Abs,
    Sign,
    Floor,
    Ceil,
    /// Drops the fraction.
    Truncate,
    Sqrt,
    Cbrt,
    Exp,
    Expm1,
    Ln,
    Log1p,
    Log2,
    Log10,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,

    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    /// A value, and then literals that are not NULL.
    In,
    /// False if either side is, even if the other is NULL.
    And,
    /// True if either side is, even if the other is NULL.
    Or,
    Not,
    /// Never NULL.
    IsNull,
    /// Pairs of a condition and its result, and last the result if none is true.
    Case,
    /// This and the next two pass over NULLs.
    Coalesce,
    Greatest,
    Least,

    Upper,
    Lower,
    InitCap,
    Reverse,
    Length,
    /// Two texts.
    Concat,
    /// A separator and then texts, of which it passes over the NULLs.
    ConcatWs,
    /// Text, and the characters to take off.
    TrimStart,
    TrimEnd,
    /// Text, a position (from the end if negative) and a length.
    Substring,
    Replace,
    /// Text, and the part to find; 0 if it is not there.
    Position,
    /// Text, a delimiter and which part (from the end if negative).
    SplitPart,
    /// Text, a length and the filling.
    PadStart,
    PadEnd,
    StartsWith,
    EndsWith,
    /// Text, and a pattern with `%`, `_` and a backslash to escape them.
    Like,

    Year,
    Quarter,
    Month,
    /// The ISO week.
    Week,
    Day,
    /// Sunday is 1.
    DayOfWeek,
    DayOfYear,
    Hour,
    Minute,
    /// Whole seconds.
    Second,
    StartOfYear,
    StartOfQuarter,
    StartOfMonth,
    /// Monday.
    StartOfWeek,
    StartOfDay,
    StartOfHour,
    StartOfMinute,
    StartOfSecond,
    AddSeconds,
    /// A day past the new month's end becomes its last. The time of day stays.
    AddMonths,
    MonthsBetween,
    /// A year, a month and a day.
    MakeDate,
    /// A datetime and a pattern such as `yyyy-MM-dd`.
    FormatDatetime,
    /// Text and such a pattern.
    ParseDatetime,

    /// Text that is no number gives NULL, a boolean 1 or 0, and a datetime seconds since 1970.
    ToNumber,
    /// As CSV output spells it, so a whole number has no `.0`.
    ToText,
    /// A number is true unless 0. Text is `true`, `t`, `yes`, `y`, `1` or their opposites, in any
    /// case, or gives NULL.
    ToBoolean,
    /// From text, or from seconds since 1970.
    ToDatetime,
}

/// The types that an operation takes and gives.
pub enum Signature {
    Fixed(&'static [Type], Type),
    /// The arguments depend on each other; see [`Op::result`].
    Generic,
}

impl Op {
    pub fn signature(self) -> Signature {
        use Op::*;
        use Signature::Fixed;
        const N: Type = Type::Number;
        const T: Type = Type::Text;
        const B: Type = Type::Boolean;
        const D: Type = Type::Datetime;
        match self {
            Add | Subtract | Multiply | Divide | Remainder | Power | Atan2 | Round => {
                Fixed(&[N, N], N)
            }
            Negate | Abs | Sign | Floor | Ceil | Truncate | Sqrt | Cbrt | Exp | Expm1 | Ln
            | Log1p | Log2 | Log10 | Sin | Cos | Tan | Asin | Acos | Atan | Sinh | Cosh | Tanh => {
                Fixed(&[N], N)
            }
            And | Or => Fixed(&[B, B], B),
            Not => Fixed(&[B], B),
            Upper | Lower | InitCap | Reverse => Fixed(&[T], T),
            Length => Fixed(&[T], N),
            Concat | TrimStart | TrimEnd => Fixed(&[T, T], T),
            Substring => Fixed(&[T, N, N], T),
            Replace => Fixed(&[T, T, T], T),
            Position => Fixed(&[T, T], N),
            SplitPart => Fixed(&[T, T, N], T),
            PadStart | PadEnd => Fixed(&[T, N, T], T),
            StartsWith | EndsWith | Like => Fixed(&[T, T], B),
            Year | Quarter | Month | Week | Day | DayOfWeek | DayOfYear | Hour | Minute
            | Second => Fixed(&[D], N),
            StartOfYear | StartOfQuarter | StartOfMonth | StartOfWeek | StartOfDay
            | StartOfHour | StartOfMinute | StartOfSecond => Fixed(&[D], D),
            AddSeconds | AddMonths => Fixed(&[D, N], D),
            MonthsBetween => Fixed(&[D, D], N),
            MakeDate => Fixed(&[N, N, N], D),
            FormatDatetime => Fixed(&[D, T], T),
            ParseDatetime => Fixed(&[T, T], D),
            Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual | In | IsNull
            | Case | Coalesce | Greatest | Least | ConcatWs | ToNumber | ToText | ToBoolean
            | ToDatetime => Signature::Generic,
        }
    }

    /// The type of the result, or `None` if the operation does not take these arguments.
    pub fn result(self, args: &[Type]) -> Option<Type> {
        use Op::*;
        if let Signature::Fixed(takes, gives) = self.signature() {
            return (args == takes).then_some(gives);
        }
        let last = *args.last()?;
        let alike = args.iter().all(|&arg| arg == last);
        match (self, args) {
            (Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual, [_, _])
            | (In, _) => alike.then_some(Type::Boolean),
            (Coalesce | Greatest | Least, _) | (ConcatWs, [Type::Text, ..]) => {
                alike.then_some(last)
            }
            (Case, [pairs @ .., _]) => pairs
                .chunks(2)
                .all(|pair| pair == [Type::Boolean, last])
                .then_some(last),
            (IsNull, [_]) | (ToBoolean, [Type::Number | Type::Text]) => Some(Type::Boolean),
            (ToNumber, [_]) => Some(Type::Number),
            (ToText, [_]) => Some(Type::Text),
            (ToDatetime, [Type::Number | Type::Text]) => Some(Type::Datetime),
            _ => None,
        }
    }
}

impl Node {
    /// The positions of a call's arguments. Other nodes have none.
    pub fn args(&self) -> &[usize] {
        match self {
            Self::Call(_, args) => args,
            _ => &[],
        }
    }

    /// Its type, given those of the nodes before it, or `None` if it does not fit them.
    pub fn type_after(&self, earlier: &[Type]) -> Option<Type> {
        Some(match self {
            Self::Column { kind, .. } => (*kind).into(),
            Self::Number(_) => Type::Number,
            Self::Text(_) => Type::Text,
            Self::Boolean(_) => Type::Boolean,
            Self::Datetime(_) => Type::Datetime,
            Self::Null(of) => *of,
            Self::Call(op, args) => op.result(
                &args
                    .iter()
                    .map(|&at| earlier.get(at).copied())
                    .collect::<Option<Vec<_>>>()?,
            )?,
        })
    }

    pub fn is_literal(&self) -> bool {
        matches!(
            self,
            Self::Number(_) | Self::Text(_) | Self::Boolean(_) | Self::Datetime(_)
        )
    }
}

impl Expr {
    /// The columns that the expression reads, each once, in order of first use.
    pub fn columns(&self) -> Vec<&str> {
        let names = self.nodes.iter().filter_map(|node| match node {
            Node::Column { name, .. } => Some(name.as_str()),
            _ => None,
        });
        let mut seen = std::collections::BTreeSet::new();
        names.filter(|name| seen.insert(*name)).collect()
    }

    /// Each node's type, or `None` if the expression is damaged. A sound one has at least one node.
    pub fn types(&self) -> Option<Vec<Type>> {
        let mut types = Vec::new();
        for node in &self.nodes {
            types.push(node.type_after(&types)?);
            if let Node::Call(Op::In, args) = node {
                args[1..]
                    .iter()
                    .all(|&at| self.nodes[at].is_literal())
                    .then_some(())?;
            }
        }
        (!types.is_empty()).then_some(types)
    }
}
