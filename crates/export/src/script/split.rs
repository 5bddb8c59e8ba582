//! The recipe's `split` in a training script. Each key is carried over, or named as left out.

use tablab_format::note::InputError;
use tablab_format::recipe::Folds;
use tablab_table::format_number;

use super::ResolvedRecipe;
use super::expression::ScriptDialect;
use super::python::quoted;

/// The column that a script's last step derives from `split.test`.
pub const TEST_COLUMN: &str = "(test row)";

impl ResolvedRecipe<'_> {
    /// `SPLIT`, below a comment for each key that it leaves out.
    pub(super) fn split_constant(&self, dialect: ScriptDialect) -> Result<String, InputError> {
        let split = self.recipe.split.keys();
        let is_spark = dialect == ScriptDialect::Spark;
        if split.test_file.is_some() {
            return Err(InputError::new(
                "A script reads one table, so it cannot take `split.test_file`. Put the rows in \
                 one file, and pick the test rows with `split.test`.",
            ));
        }
        let folds = match split.folds {
            Folds::Count(count) => count.to_string(),
            Folds::Rule(_) if is_spark => {
                return Err(InputError::new(
                    "Spark ML has no leave-one-out. Give `split.folds` a number, or export to \
                     scikit-learn.",
                ));
            }
            Folds::Rule(_) => quoted("loo"),
        };
        let train = if split.test.is_some() {
            1.0
        } else {
            split.train
        };
        // Spark takes no larger seed.
        let seed = if is_spark {
            split.seed % (1 << 30)
        } else {
            split.seed
        };
        let columns = [
            ("group", self.group.as_deref()),
            ("time", self.time.as_deref()),
            ("test", split.test.as_ref().map(|_| TEST_COLUMN)),
        ];
        let argument = |(key, name): (_, Option<&str>)| Some(format!(", {key}={}", quoted(name?)));
        let columns: String = columns.into_iter().filter_map(argument).collect();
        let mut text = String::new();
        if split.repeats.is_some_and(|count| count > 1) {
            text += "# `split.repeats` is not carried over: this is the first seed alone.\n";
        }
        if split.bootstrap.is_some() {
            text += "# `split.bootstrap` is not carried over: the scores have no intervals.\n";
        }
        Ok(format!(
            "{text}SPLIT = Split(sample={}, train={}, folds={folds}, seed={seed}{columns})\n",
            format_number(split.sample),
            format_number(train),
        ))
    }
}
