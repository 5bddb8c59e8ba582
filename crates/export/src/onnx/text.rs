//! Text in a graph. ONNX can compare, join and match strings but little else, so some text is never
//! materialised: it is kept as what it came from, which is enough to look it up.

use tablab_format::expr::Op;
use tablab_table::format_number;

use super::graph::{Attribute, ElementType, Graph, Tensor};
use crate::limits::CASED_LEVELS;

/// What cannot be expressed, in words that follow "ONNX cannot express".
pub type Unsupported = String;

#[derive(Clone, Copy)]
pub enum TextForm {
    Plain,
    /// The tensor holds numbers, and the text is their digits.
    Number,
    /// The tensor holds the text before [`Op::Upper`] or [`Op::Lower`].
    Cased(Op),
}

#[derive(Clone, Copy)]
pub struct TextTensor<'g> {
    pub tensor: Tensor<'g>,
    pub null: Tensor<'g>,
    pub form: TextForm,
    /// No space stands at either end, as in any cell of a file.
    pub is_trimmed: bool,
}

impl<'g> TextTensor<'g> {
    pub fn plain(tensor: Tensor<'g>, null: Tensor<'g>) -> Self {
        Self {
            tensor,
            null,
            form: TextForm::Plain,
            is_trimmed: false,
        }
    }

    pub fn constant(graph: &'g Graph, text: Option<&str>) -> Self {
        let null = graph
            .number(if text.is_some() { 0.0 } else { f64::NAN })
            .is_nan();
        Self::plain(graph.text(text.unwrap_or_default()), null)
    }

    pub fn strings(self) -> Result<Tensor<'g>, Unsupported> {
        let source = match self.form {
            TextForm::Plain => return Ok(self.tensor),
            TextForm::Number => "a number as text",
            TextForm::Cased(_) => "UPPER or LOWER",
        };
        Err(format!(
            "{source}, other than as a feature or in a comparison with constants"
        ))
    }

    /// Each row's place among `keys` as a double, or `absent`. Rows that are NULL give anything.
    pub fn find(self, keys: &[impl AsRef<str>], absent: f64) -> Result<Tensor<'g>, Unsupported> {
        let places = (0..).map(f64::from);
        self.look_up(&Vec::from_iter(keys.iter().zip(places)), absent)
    }

    /// Each row's value in `entries`, or `absent`. Of equal keys, the first counts.
    pub fn look_up(
        self,
        entries: &[(impl AsRef<str>, f64)],
        absent: f64,
    ) -> Result<Tensor<'g>, Unsupported> {
        let graph = self.tensor.graph;
        let mut keys = Vec::from_iter(entries.iter().map(|(key, value)| (key.as_ref(), *value)));
        let mut seen = std::collections::BTreeSet::new();
        keys.retain(|(key, _)| seen.insert(*key));
        let (keys, places): (Attribute, Vec<f64>) = match self.form {
            TextForm::Plain => {
                let (keys, places): (Vec<&str>, _) = keys.into_iter().unzip();
                (Attribute::texts(&keys), places)
            }
            TextForm::Number => {
                let number = |key: &str| {
                    key.parse()
                        .ok()
                        .filter(|&number: &f64| format_number(number) == key)
                };
                let (keys, places): (Vec<f64>, _) = keys
                    .into_iter()
                    .filter_map(|(key, place)| Some((number(key)?, place)))
                    .unzip();
                (Attribute::doubles(&[keys.len()], &keys), places)
            }
            TextForm::Cased(_) if keys.len() > CASED_LEVELS => {
                return Err(format!(
                    "UPPER or LOWER with more levels than the limit of {CASED_LEVELS}"
                ));
            }
            TextForm::Cased(_) => {
                let next = |others, &(key, place): &(&str, f64)| {
                    Ok(self.matches(&self.quote(key))?.select(place, others))
                };
                return keys.iter().try_fold(graph.number(absent), next);
            }
        };
        if places.is_empty() {
            return Ok(graph.number(absent));
        }
        let attributes = vec![
            ("keys_tensor", keys),
            (
                "values_tensor",
                Attribute::doubles(&[places.len()], &places),
            ),
            ("default_tensor", Attribute::doubles(&[1], &[absent])),
        ];
        Ok(graph.call("LabelEncoder", &[self.tensor], attributes))
    }

    /// As SPLIT_PART, for a delimiter that is not empty.
    pub fn split_part(self, delimiter: &str, part: Tensor<'g>) -> Result<Self, Unsupported> {
        let strings = self.strings()?;
        let graph = strings.graph;
        // An empty text would have no parts to gather from. The delimiter alone has two empty ones.
        let strings = self.matches("")?.select(graph.text(delimiter), strings);
        let attributes = vec![("delimiter", Attribute::Text(delimiter))];
        let [parts, count] = graph.call_for_two("StringSplit", &[strings], attributes);
        let count = count.cast(ElementType::Double);
        let part = part.truncate();
        let index = part.less_than(0.0).select(count + part, part - 1.0);
        let exists = graph.number(-1.0).less_than(index) & index.less_than(count);
        let last_axis = graph.constant(Attribute::longs(&[-1]));
        let index = exists.select(index, 0.0).cast(ElementType::Integer);
        let attributes = vec![("axis", Attribute::Integer(-1))];
        let gathered = graph.call(
            "GatherElements",
            &[parts, index.with("Unsqueeze", last_axis)],
            attributes,
        );
        let text = exists.select(gathered.with("Squeeze", last_axis), graph.text(""));
        Ok(Self::plain(
            text,
            self.null | part.is_nan() | part.equals(0.0),
        ))
    }

    /// Whether the whole text fits an RE2 pattern, whose literal parts come from [`Self::quote`].
    pub fn matches(self, pattern: &str) -> Result<Tensor<'g>, Unsupported> {
        let strings = if let TextForm::Cased(_) = self.form {
            self.tensor
        } else {
            self.strings()?
        };
        let pattern = format!("(?s){pattern}");
        Ok(strings.graph.call(
            "RegexFullMatch",
            &[strings],
            vec![("pattern", Attribute::Text(&pattern))],
        ))
    }

    /// A pattern for whatever this text's tensor would hold if the text were `literal`.
    pub fn quote(self, literal: &str) -> String {
        let escaped = |letter: char| format!(r"\x{{{:x}}}", u32::from(letter));
        let TextForm::Cased(op) = self.form else {
            return literal.chars().map(escaped).collect();
        };
        let letter = |letter: char| {
            let is_kept = if op == Op::Upper {
                letter.to_uppercase().eq([letter])
            } else {
                letter.to_lowercase().eq([letter])
            };
            if is_kept {
                format!("(?i:{})", escaped(letter))
            } else {
                NOTHING.to_owned()
            }
        };
        // The one common letter that becomes two.
        let pieces = literal
            .split("SS")
            .map(|piece| piece.chars().map(letter).collect::<String>());
        pieces.collect::<Vec<_>>().join(if op == Op::Upper {
            "(?:[sS][sS]|ß)"
        } else {
            NOTHING
        })
    }

    pub fn like(self, pattern: &str) -> Result<Tensor<'g>, Unsupported> {
        let mut regex = String::new();
        let mut literal = String::new();
        let mut letters = pattern.chars();
        while let Some(letter) = letters.next() {
            match letter {
                '%' | '_' => {
                    regex += &self.quote(&std::mem::take(&mut literal));
                    regex += if letter == '%' { ".*" } else { "." };
                }
                '\\' => literal.push(letters.next().unwrap_or(letter)),
                _ => literal.push(letter),
            }
        }
        self.matches(&(regex + &self.quote(&literal)))
    }
}

/// A pattern that no text fits.
const NOTHING: &str = r"[^\x00-\x{10ffff}]";
