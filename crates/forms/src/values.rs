//! What users type into fields, as values. Each error is a sentence to show beside the field.

use serde_json::Value;
use tablab_format::learner::{Domain, Param, ParamDefault};

pub fn list(text: &str) -> Vec<String> {
    text.split(',')
        .map(str::trim)
        .filter(|item| !item.is_empty())
        .map(str::to_owned)
        .collect()
}

pub fn number(text: &str) -> Result<f64, String> {
    text.trim()
        .parse()
        .ok()
        .filter(|number: &f64| number.is_finite())
        .ok_or_else(|| format!("`{text}` is not a number."))
}

pub fn integer(text: &str, min: u64, max: u64) -> Result<u64, String> {
    let number = text
        .trim()
        .parse()
        .ok()
        .filter(|number| (min..=max).contains(number));
    number.ok_or_else(|| format!("Type a whole number from {min} to {max}."))
}

/// "75" or "75%" as 0.75.
pub fn percentage(text: &str) -> Result<f64, String> {
    let share = number(&format!("{}e-2", text.trim().trim_end_matches('%').trim())).ok();
    share
        .filter(|share| *share > 0.0 && *share <= 1.0)
        .ok_or_else(|| "Type a percentage above 0, up to 100.".to_owned())
}

pub fn percentage_text(share: f64) -> String {
    ((share * 1e12).round() / 1e10).to_string()
}

pub fn increasing_numbers(text: &str) -> Result<Vec<f64>, String> {
    let numbers = list(text)
        .iter()
        .map(|item| number(item))
        .collect::<Result<Vec<_>, _>>()?;
    let is_increasing = !numbers.is_empty() && numbers.is_sorted_by(|a, b| a < b);
    if is_increasing {
        Ok(numbers)
    } else {
        Err("Type rising numbers with commas between them, such as 10, 20, 50.".to_owned())
    }
}

/// One value, or several to sweep. Nothing means the default.
pub fn param(param: &Param, text: &str) -> Result<Option<Value>, String> {
    let parse = |item: &String| {
        let value = match param.domain {
            Domain::Choice(_) => Value::from(item.to_lowercase()),
            _ => item
                .parse::<u64>()
                .map(Value::from)
                .or_else(|_| number(item).map(Value::from))?,
        };
        param.check(&value).map(|()| value)
    };
    let mut values = list(text)
        .iter()
        .map(parse)
        .collect::<Result<Vec<_>, _>>()?;
    Ok(if values.len() > 1 {
        Some(Value::Array(values))
    } else {
        values.pop()
    })
}

/// As [`param`], where nothing is swept.
pub fn single_param(of: &Param, text: &str) -> Result<Option<Value>, String> {
    match param(of, text)? {
        Some(Value::Array(_)) => Err("A member's parameters are not swept. Type one value.".into()),
        value => Ok(value),
    }
}

/// What an empty field shows, and the help below it.
pub fn placeholder_and_help(param: &Param) -> (String, String) {
    match param.default {
        ParamDefault::Number(number) => (number.to_string(), param.help.to_owned()),
        ParamDefault::Auto(words) if words.len() > 20 => (
            "automatic".to_owned(),
            format!("{} By default, {words}.", param.help),
        ),
        ParamDefault::Choice(words) | ParamDefault::Auto(words) => {
            (words.to_owned(), param.help.to_owned())
        }
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;
    use tablab_format::learner::Learner;

    use super::*;

    #[test]
    fn a_parameter_takes_nothing_one_value_or_a_sweep() {
        let trees = Learner::Forest
            .params()
            .iter()
            .find(|param| param.name == "trees")
            .unwrap();
        assert_eq!(param(trees, " "), Ok(None));
        assert_eq!(param(trees, "50,"), Ok(Some(json!(50))));
        assert_eq!(param(trees, "25, 50"), Ok(Some(json!([25, 50]))));
        assert!(
            param(trees, "25, 0.5")
                .unwrap_err()
                .contains("whole number")
        );
        assert_eq!(param(trees, "many"), Err("`many` is not a number.".into()));
    }

    #[test]
    fn percentages_are_the_shares_that_a_recipe_would_write() {
        assert_eq!(percentage("57%"), Ok(0.57));
        assert_eq!(percentage("0.7"), Ok(0.007));
        assert_eq!(percentage_text(0.57), "57");
        assert!(percentage("0").is_err() && percentage("101").is_err() && percentage("").is_err());
        assert!(increasing_numbers("2, 1").is_err());
    }
}
