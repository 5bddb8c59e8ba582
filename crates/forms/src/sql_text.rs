//! Writing names and values into SQL so that they stay data, and reading the forms' own SQL back.

pub fn quote_identifier(name: &str) -> String {
    format!("`{}`", name.replace('`', "``"))
}

pub fn quote_string(text: &str) -> String {
    format!("'{}'", text.replace('\\', "\\\\").replace('\'', "\\'"))
}

pub fn is_number(text: &str) -> bool {
    text.starts_with(|first: char| first.is_ascii_digit() || first == '-' || first == '.')
        && text.parse().is_ok_and(f64::is_finite)
}

/// Reads from the front of a piece of SQL. A method that does not find what it looks for may still
/// have moved on.
#[derive(Clone, Copy)]
pub struct SqlCursor<'a>(pub &'a str);

fn is_word_char(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

impl SqlCursor<'_> {
    pub fn is_done(&self) -> bool {
        self.0.trim().is_empty()
    }

    /// Takes these words or signs, in any letter case, or takes nothing.
    pub fn take(&mut self, words: &str) -> bool {
        let mut rest = self.0;
        for word in words.split(' ') {
            let Some((head, tail)) = rest.trim_start().split_at_checked(word.len()) else {
                return false;
            };
            if !head.eq_ignore_ascii_case(word)
                || (word.ends_with(is_word_char) && tail.starts_with(is_word_char))
            {
                return false;
            }
            rest = tail;
        }
        self.0 = rest;
        true
    }

    pub fn identifier(&mut self) -> Option<String> {
        if !self.take("`") {
            return Some(self.take_while(is_word_char))
                .filter(|word| word.starts_with(|first: char| !first.is_ascii_digit()));
        }
        let mut name = String::new();
        loop {
            let (part, rest) = self.0.split_once('`')?;
            name += part;
            self.0 = rest.strip_prefix('`').unwrap_or(rest);
            if !rest.starts_with('`') {
                return Some(name);
            }
            name.push('`');
        }
    }

    /// A number as it is written, or the text inside quotes.
    pub fn value(&mut self) -> Option<String> {
        if !self.take("'") {
            return Some(
                self.take_while(|character| is_word_char(character) || "+-.".contains(character)),
            )
            .filter(|word| is_number(word));
        }
        let mut text = String::new();
        let mut characters = self.0.chars();
        loop {
            match characters.next()? {
                '\'' => break,
                '\\' => text.push(
                    characters
                        .next()
                        .filter(|character| "\\'".contains(*character))?,
                ),
                character => text.push(character),
            }
        }
        self.0 = characters.as_str();
        Some(text)
    }

    fn take_while(&mut self, belongs: impl Fn(char) -> bool) -> String {
        let start = self.0.trim_start();
        self.0 = start.trim_start_matches(belongs);
        start[..start.len() - self.0.len()].to_owned()
    }
}
