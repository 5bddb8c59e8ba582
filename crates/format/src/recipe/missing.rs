//! The marks that count as missing: the recipe's `missing` and `also_missing`.

/// In a `missing` field, the marks after this entry are `also_missing`, and the usual ones hold.
const USUAL_AND_ALSO: &str = "\0usual and also";
/// The same, where the marks before this entry replace the usual ones.
const AND_ALSO: &str = "\0and also";

/// Which cells count as missing, besides the empty ones.
///
/// `DataOptions`, `Model` and `ColumnSpec` each hold both lists in their one `missing` field,
/// because a new field would break the struct literals of programs written against 0.1. Read that
/// field with [`MissingMarks::from_field`]. Without `also`, it is just `instead`.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct MissingMarks<'a> {
    /// In place of the usual marks.
    pub instead: Option<&'a [String]>,
    /// Added to the others. A number among them matches by value.
    pub also: &'a [String],
}

impl<'a> MissingMarks<'a> {
    pub fn from_field(field: Option<&'a [String]>) -> Self {
        let marks = field.unwrap_or_default();
        let is_separator = |mark: &String| mark == USUAL_AND_ALSO || mark == AND_ALSO;
        match marks.iter().position(is_separator) {
            Some(at) => Self {
                instead: (marks[at] == AND_ALSO).then(|| &marks[..at]),
                also: &marks[at + 1..],
            },
            None => Self {
                instead: field,
                also: &[],
            },
        }
    }

    pub fn to_field(self) -> Option<Vec<String>> {
        if self.also.is_empty() {
            return self.instead.map(<[String]>::to_vec);
        }
        let separator = match self.instead {
            Some(_) => AND_ALSO,
            None => USUAL_AND_ALSO,
        };
        let mut marks = self.instead.unwrap_or_default().to_vec();
        marks.push(separator.to_owned());
        marks.extend_from_slice(self.also);
        Some(marks)
    }

    /// The marks of `also` that are numbers.
    pub fn numbers(self) -> impl Iterator<Item = f64> + 'a {
        let parse = |mark: &String| mark.trim().parse::<f64>().ok();
        self.also
            .iter()
            .filter_map(parse)
            .filter(|number| number.is_finite())
    }
}

/// A model file's `missing`: a list of marks, or from version 2 an object with `also`.
pub(crate) mod in_model_file {
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    use super::MissingMarks;

    #[derive(Serialize, Deserialize)]
    #[cfg_attr(test, derive(schemars::JsonSchema))]
    #[serde(untagged, expecting = "`missing` is a list of marks, or has `also`")]
    pub enum Marks {
        Instead(Vec<String>),
        Also {
            #[serde(default, skip_serializing_if = "Option::is_none")]
            instead: Option<Vec<String>>,
            also: Vec<String>,
        },
    }

    pub fn serialize<S: Serializer>(
        field: &Option<Vec<String>>,
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        let marks = MissingMarks::from_field(field.as_deref());
        if marks.also.is_empty() {
            return marks.instead.serialize(serializer);
        }
        let written = Marks::Also {
            instead: marks.instead.map(<[String]>::to_vec),
            also: marks.also.to_vec(),
        };
        written.serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(
        deserializer: D,
    ) -> Result<Option<Vec<String>>, D::Error> {
        Ok(match Option::<Marks>::deserialize(deserializer)? {
            None => None,
            Some(Marks::Instead(marks)) => Some(marks),
            Some(Marks::Also { instead, also }) => MissingMarks {
                instead: instead.as_deref(),
                also: &also,
            }
            .to_field(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_lists_survive_one_field() {
        let dash = ["-".to_owned()];
        let code = ["-999".to_owned()];
        for instead in [None, Some(&[][..]), Some(&dash[..])] {
            for also in [&[][..], &code[..]] {
                let marks = MissingMarks { instead, also };
                let field = marks.to_field();
                assert_eq!(MissingMarks::from_field(field.as_deref()), marks);
            }
        }
    }
}
