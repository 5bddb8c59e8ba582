//! The functions of one row: their names, how many arguments they take, and the nodes that they
//! become.

use std::f64::consts;

use sqlparser::ast::{self, DuplicateTreatment, FunctionArg, FunctionArgExpr, FunctionArguments};
use tablab_format::expr::{Op, Signature, Type};
use tablab_format::note::InputError;
use tablab_format::suggest::nearest;

use super::call::{FunctionCall, VARIADIC, check_arity};
use super::{Binder, BoundExpr, aggregates, dates};
use crate::parse::{Span, error_at, join, unsupported};

/// The functions that are one operation on just their arguments.
const DIRECT: [(&str, Op); 47] = [
    ("abs", Op::Abs),
    ("sign", Op::Sign),
    ("signum", Op::Sign),
    ("floor", Op::Floor),
    ("ceil", Op::Ceil),
    ("ceiling", Op::Ceil),
    ("sqrt", Op::Sqrt),
    ("cbrt", Op::Cbrt),
    ("exp", Op::Exp),
    ("expm1", Op::Expm1),
    ("ln", Op::Ln),
    ("log1p", Op::Log1p),
    ("log2", Op::Log2),
    ("log10", Op::Log10),
    ("power", Op::Power),
    ("pow", Op::Power),
    ("mod", Op::Remainder),
    ("sin", Op::Sin),
    ("cos", Op::Cos),
    ("tan", Op::Tan),
    ("asin", Op::Asin),
    ("acos", Op::Acos),
    ("atan", Op::Atan),
    ("atan2", Op::Atan2),
    ("sinh", Op::Sinh),
    ("cosh", Op::Cosh),
    ("tanh", Op::Tanh),
    ("upper", Op::Upper),
    ("ucase", Op::Upper),
    ("lower", Op::Lower),
    ("lcase", Op::Lower),
    ("initcap", Op::InitCap),
    ("reverse", Op::Reverse),
    ("length", Op::Length),
    ("len", Op::Length),
    ("char_length", Op::Length),
    ("instr", Op::Position),
    ("split_part", Op::SplitPart),
    ("startswith", Op::StartsWith),
    ("endswith", Op::EndsWith),
    ("coalesce", Op::Coalesce),
    ("ifnull", Op::Coalesce),
    ("nvl", Op::Coalesce),
    ("greatest", Op::Greatest),
    ("least", Op::Least),
    ("make_date", Op::MakeDate),
    ("months_between", Op::MonthsBetween),
];

/// The others, with their fewest and most arguments.
const COMPOSITE: [(&str, usize, usize); 26] = [
    ("round", 1, 2),
    ("log", 1, 2),
    ("pmod", 2, 2),
    ("pi", 0, 0),
    ("e", 0, 0),
    ("radians", 1, 1),
    ("degrees", 1, 1),
    ("if", 3, 3),
    ("nullif", 2, 2),
    ("isnull", 1, 1),
    ("isnotnull", 1, 1),
    ("concat", 1, VARIADIC),
    ("concat_ws", 1, VARIADIC),
    ("substring", 2, 3),
    ("substr", 2, 3),
    ("left", 2, 2),
    ("right", 2, 2),
    ("trim", 1, 2),
    ("ltrim", 1, 2),
    ("rtrim", 1, 2),
    ("replace", 2, 3),
    ("lpad", 2, 3),
    ("rpad", 2, 3),
    ("contains", 2, 2),
    ("locate", 2, 2),
    ("position", 2, 2),
];

/// Every function's name, in lower case.
pub fn function_names() -> Vec<&'static str> {
    let direct = DIRECT.iter().map(|(name, _)| *name);
    let composite = COMPOSITE
        .iter()
        .chain(&dates::FUNCTIONS)
        .map(|(name, ..)| *name);
    direct
        .chain(composite)
        .chain(aggregates::FUNCTIONS.iter().map(|(name, _)| *name))
        .collect()
}

impl Binder<'_> {
    pub(super) fn function_call(
        &mut self,
        written: &ast::Function,
    ) -> Result<BoundExpr, InputError> {
        let span = written
            .name
            .0
            .iter()
            .filter_map(|part| part.as_ident())
            .fold(None, |span, part| join(span, self.sql.span(part.span)));
        let name = self.sql.text(span).to_lowercase();
        let list = match &written.args {
            _ if written.over.is_some() => {
                return Err(unsupported(
                    "window functions (`OVER`); try `GROUP BY` or a subquery",
                    span,
                ));
            }
            _ if !written.within_group.is_empty() => {
                return Err(unsupported(
                    "`WITHIN GROUP`; use `PERCENTILE(x, 0.5)`",
                    span,
                ));
            }
            FunctionArguments::List(list)
                if list.clauses.is_empty()
                    && written.null_treatment.is_none()
                    && matches!(written.parameters, FunctionArguments::None) =>
            {
                list
            }
            FunctionArguments::None => return Err(unknown_function(&name, span)),
            _ => {
                return Err(unsupported(
                    &format!("this form of `{}`", name.to_uppercase()),
                    span,
                ));
            }
        };
        let distinct = list.duplicate_treatment == Some(DuplicateTreatment::Distinct);
        let mut call = FunctionCall {
            name,
            span,
            args: Vec::new(),
            star: false,
            distinct,
            filter: written.filter.as_deref(),
        };
        for arg in &list.args {
            match arg {
                FunctionArg::Unnamed(FunctionArgExpr::Expr(expr)) => call.args.push(expr),
                FunctionArg::Unnamed(FunctionArgExpr::Wildcard)
                    if call.name == "count" && list.args.len() == 1 && !distinct =>
                {
                    call.star = true
                }
                _ => {
                    return Err(unsupported(
                        "named arguments, or `*` outside `COUNT(*)`",
                        span,
                    ));
                }
            }
        }
        if call.name == "row_number" {
            check_arity(&call.name, call.args.len(), 0, 0, span)?;
            return Ok(self.row_number(span));
        }
        if let Some(&(_, function)) = aggregates::FUNCTIONS
            .iter()
            .find(|(name, _)| *name == call.name)
        {
            return self.aggregate(function, &call);
        }
        if !function_names().contains(&call.name.as_str()) {
            return Err(unknown_function(&call.name, span));
        }
        if call.distinct || call.filter.is_some() {
            return Err(error_at(
                "`DISTINCT` and `FILTER` go only with aggregates, such as `COUNT`.",
                span,
            ));
        }
        // `TIMESTAMPDIFF(HOUR, a, b)` names its unit with a bare word.
        let mut args = Vec::new();
        if let [ast::Expr::Identifier(unit), _, _] = call.args[..]
            && dates::takes_unit(&call.name)
        {
            args.push(BoundExpr {
                span: self.sql.span(unit.span),
                ..self.text(&unit.value)
            });
        }
        args.extend(self.bind_all(call.args[args.len()..].iter().copied())?);
        let bound = self.function(&call.name, &args, span)?;
        Ok(BoundExpr {
            span: join(span, bound.span),
            ..bound
        })
    }

    pub(super) fn function(
        &mut self,
        name: &str,
        args: &[BoundExpr],
        span: Span,
    ) -> Result<BoundExpr, InputError> {
        if let Some(&(_, op)) = DIRECT.iter().find(|(known, _)| *known == name) {
            let (min_args, max_args) = match op.signature() {
                Signature::Fixed(takes, _) => (takes.len(), takes.len()),
                Signature::Generic => (1, VARIADIC),
            };
            check_arity(name, args.len(), min_args, max_args, span)?;
            return self.call(op, args);
        }
        let &(_, min_args, max_args) = COMPOSITE
            .iter()
            .chain(&dates::FUNCTIONS)
            .find(|(known, ..)| *known == name)
            .ok_or_else(|| unknown_function(name, span))?;
        check_arity(name, args.len(), min_args, max_args, span)?;
        match (name, args) {
            ("round", &[value]) => self.call_with(Op::Round, value, 0.0),
            ("round", _) => self.call(Op::Round, args),
            ("log", [_]) => self.call(Op::Ln, args),
            ("log", &[base, value]) => {
                let logs = [self.call(Op::Ln, &[value])?, self.call(Op::Ln, &[base])?];
                self.call(Op::Divide, &logs)
            }
            ("pmod", &[_, divisor]) => {
                let remainder = self.call(Op::Remainder, args)?;
                let negative = self.call_with(Op::Less, remainder, 0.0)?;
                let raised = self.call(Op::Add, &[remainder, divisor])?;
                let raised = self.call(Op::Remainder, &[raised, divisor])?;
                self.case(&[negative], vec![raised, remainder])
            }
            ("pi", _) => Ok(self.number(consts::PI)),
            ("e", _) => Ok(self.number(consts::E)),
            ("radians", _) => self.call_with(Op::Multiply, args[0], consts::PI / 180.0),
            ("degrees", _) => self.call_with(Op::Multiply, args[0], 180.0 / consts::PI),
            ("if", _) => self.case(&args[..1], args[1..].to_vec()),
            ("nullif", _) => {
                let equal = self.call(Op::Equal, args)?;
                let null = self.null(self.type_of(args[0]));
                self.case(&[equal], vec![null, args[0]])
            }
            ("isnull" | "isnotnull", _) => {
                let is_null = self.call(Op::IsNull, args)?;
                self.negated_if(name == "isnotnull", is_null)
            }
            _ if COMPOSITE.iter().any(|(known, ..)| *known == name) => {
                self.text_function(name, args)
            }
            _ => self.date_function(name, args),
        }
    }

    fn text_function(&mut self, name: &str, args: &[BoundExpr]) -> Result<BoundExpr, InputError> {
        let first = args[0];
        let last = args[args.len() - 1];
        let space = self.text(" ");
        let nothing = self.text("");
        let everything = self.number(i32::MAX.into());
        let or = |at: usize, default: BoundExpr| args.get(at).copied().unwrap_or(default);
        match name {
            "concat" => {
                let first = self.coerce(first, Type::Text)?;
                args[1..]
                    .iter()
                    .try_fold(first, |left, &right| self.call(Op::Concat, &[left, right]))
            }
            "concat_ws" => {
                let texts: Vec<BoundExpr> = args
                    .iter()
                    .map(|&arg| self.coerce(arg, Type::Text))
                    .collect::<Result<_, _>>()?;
                self.call(Op::ConcatWs, &texts)
            }
            "substring" | "substr" => {
                self.call(Op::Substring, &[first, args[1], or(2, everything)])
            }
            "left" => {
                let start = self.number(1.0);
                self.call(Op::Substring, &[first, start, last])
            }
            "right" => {
                let start = self.call(Op::Negate, &[last])?;
                self.call(Op::Substring, &[first, start, last])
            }
            "trim" | "ltrim" | "rtrim" => {
                let mut text = last;
                let cut = if args.len() == 2 { first } else { space };
                for (op, only) in [(Op::TrimStart, "ltrim"), (Op::TrimEnd, "rtrim")] {
                    if name == "trim" || name == only {
                        text = self.call(op, &[text, cut])?;
                    }
                }
                Ok(text)
            }
            "replace" => self.call(Op::Replace, &[first, args[1], or(2, nothing)]),
            "lpad" => self.call(Op::PadStart, &[first, args[1], or(2, space)]),
            "rpad" => self.call(Op::PadEnd, &[first, args[1], or(2, space)]),
            "contains" => {
                let position = self.call(Op::Position, args)?;
                self.call_with(Op::Greater, position, 0.0)
            }
            _ => self.call(Op::Position, &[last, first]),
        }
    }
}

fn unknown_function(name: &str, span: Span) -> InputError {
    let what = match name {
        "rand" | "random" | "randn" | "uuid" => {
            "random numbers, as a recipe must give the same answer every time; to take a sample, \
             set the split's `sample`"
        }
        "now" | "today" | "getdate" | "current_date" | "current_timestamp" | "current_time" => {
            "the current date, as a recipe must give the same answer every day"
        }
        "rank" | "dense_rank" | "lag" | "lead" | "ntile" => "window functions",
        _ if name.starts_with("regexp") => {
            "regular expressions; try `LIKE`, `REPLACE` or `SPLIT_PART`"
        }
        _ => {
            let elsewhere = [
                ("strftime", "date_format"),
                ("strptime", "to_timestamp"),
                ("average", "avg"),
                ("quantile", "percentile"),
                ("iif", "if"),
                ("sd", "stddev"),
                ("var", "variance"),
            ];
            let known = elsewhere
                .iter()
                .find(|(other, _)| *other == name)
                .map(|(_, known)| *known)
                .or_else(|| nearest(name, function_names()));
            let advice = known
                .map(|known| format!(" Did you mean `{}`?", known.to_uppercase()))
                .unwrap_or_default();
            return error_at(format!("There is no function `{name}`.{advice}"), span);
        }
    };
    unsupported(
        &format!("`{}` or other use of {what}", name.to_uppercase()),
        span,
    )
}
