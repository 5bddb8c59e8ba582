//! Undo and redo.

const MAX_DEPTH: usize = 200;

#[derive(Debug, Clone)]
pub struct History<T> {
    past: Vec<T>,
    future: Vec<T>,
    /// The text field that made the last edit.
    typing_field: Option<u32>,
}

impl<T> Default for History<T> {
    fn default() -> Self {
        Self {
            past: Vec::new(),
            future: Vec::new(),
            typing_field: None,
        }
    }
}

impl<T> History<T> {
    /// Remembers the state before an edit. Keystrokes in one field, one after another, are one
    /// edit.
    pub fn record(&mut self, before: T, typing_field: Option<u32>) {
        if typing_field.is_none() || typing_field != self.typing_field {
            self.past.push(before);
            self.past.drain(..self.past.len().saturating_sub(MAX_DEPTH));
        }
        self.typing_field = typing_field;
        self.future.clear();
    }

    pub fn can_undo(&self) -> bool {
        !self.past.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.future.is_empty()
    }

    pub fn undo(&mut self, now: T) -> Option<T> {
        self.typing_field = None;
        self.past.pop().inspect(|_| self.future.push(now))
    }

    pub fn redo(&mut self, now: T) -> Option<T> {
        self.future.pop().inspect(|_| self.past.push(now))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn typing_is_undone_as_a_whole_and_a_new_edit_ends_redo() {
        let mut history = History::default();
        history.record("", Some(1));
        history.record("a", Some(1));
        history.record("ab", None);
        assert_eq!(history.undo("AB"), Some("ab"));
        assert_eq!(history.undo("ab"), Some(""));
        assert_eq!(history.undo(""), None);
        assert_eq!(history.redo(""), Some("ab"));
        history.record("ab", Some(1));
        assert!(!history.can_redo());
        assert_eq!(history.undo("abc"), Some("ab"));
    }
}
