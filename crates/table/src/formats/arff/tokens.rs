//! Splits a line of ARFF into names and values, with their quotes and escapes.

use std::borrow::Cow;

#[derive(Clone)]
pub(super) struct Token<'a> {
    pub text: Cow<'a, str>,
    is_quoted: bool,
}

impl Token<'_> {
    pub fn is_missing(&self) -> bool {
        !self.is_quoted && self.text == "?"
    }

    /// Whether a quoted value seems to start within it.
    pub fn holds_quoted(&self) -> bool {
        let opens = |pair: &[u8]| matches!(pair, [b' ' | b'\t', b'\'' | b'"']);
        !self.is_quoted && self.text.as_bytes().windows(2).any(opens)
    }

    /// Such as `{2.5}`.
    pub fn is_weight(&self) -> bool {
        !self.is_quoted && self.text.starts_with('{') && self.text.ends_with('}')
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Separator {
    Comma,
    /// A run of these counts as one.
    CommaOrSpace,
    /// What ends an attribute's name.
    SpaceOrBrace,
}

pub(super) struct Tokens<'a> {
    pub rest: &'a str,
    in_braces: bool,
    /// A comma promises one more value, even if it is empty.
    follows_comma: bool,
}

impl<'a> Tokens<'a> {
    pub fn new(rest: &'a str) -> Self {
        Self {
            rest,
            in_braces: false,
            follows_comma: false,
        }
    }

    /// Tokens that end at a closing brace.
    pub fn in_braces(rest: &'a str) -> Self {
        Self {
            in_braces: true,
            ..Self::new(rest)
        }
    }

    pub fn after_braces(self) -> Result<Self, &'static str> {
        let rest = self.rest.strip_prefix('}');
        rest.map(Self::new).ok_or("has no closing brace")
    }

    pub fn next(&mut self, separator: Separator) -> Result<Option<Token<'a>>, &'static str> {
        let skips_commas = separator == Separator::CommaOrSpace;
        let is_skipped = |c: char| c.is_ascii_whitespace() || skips_commas && c == ',';
        self.rest = self.rest.trim_start_matches(is_skipped);
        let is_promised = self.follows_comma && !skips_commas;
        let token = match self.rest.as_bytes().first() {
            None | Some(b'%') if !is_promised => return Ok(None),
            Some(b'}') if self.in_braces => return Ok(None),
            Some(&quote @ (b'\'' | b'"')) => self.quoted(quote.into())?,
            _ => self.plain(separator),
        };
        self.rest = self.rest.trim_ascii_start();
        let after_comma = self.rest.strip_prefix(',');
        self.follows_comma = after_comma.is_some();
        self.rest = after_comma.unwrap_or(self.rest);
        Ok(Some(token))
    }

    fn plain(&mut self, separator: Separator) -> Token<'a> {
        let bytes = self.rest.as_bytes();
        let is_end = |&at: &usize| match bytes[at] {
            b',' => separator != Separator::SpaceOrBrace,
            b' ' | b'\t' => separator != Separator::Comma,
            b'{' => separator == Separator::SpaceOrBrace,
            b'}' => self.in_braces,
            // A value such as `50%` holds no comment.
            b'%' => at == 0 || bytes[at - 1].is_ascii_whitespace(),
            _ => false,
        };
        let end = (0..bytes.len()).find(is_end).unwrap_or(bytes.len());
        let (text, rest) = self.rest.split_at(end);
        self.rest = rest;
        Token {
            text: text.trim_ascii_end().into(),
            is_quoted: false,
        }
    }

    fn quoted(&mut self, quote: char) -> Result<Token<'a>, &'static str> {
        const UNCLOSED: &str = "has a quote that is not closed";
        let mut chars = self.rest[1..].chars();
        let mut text = String::new();
        loop {
            match chars.next().ok_or(UNCLOSED)? {
                c if c == quote => break,
                '\\' => match chars.next().ok_or(UNCLOSED)? {
                    'n' => text.push('\n'),
                    'r' => text.push('\r'),
                    't' => text.push('\t'),
                    'u' if let Some((c, rest)) = code_point(chars.as_str()) => {
                        text.push(c);
                        chars = rest.chars();
                    }
                    c @ ('\\' | '\'' | '"' | '%') => text.push(c),
                    c => text.extend(['\\', c]),
                },
                c => text.push(c),
            }
        }
        self.rest = chars.as_str();
        Ok(Token {
            text: text.into(),
            is_quoted: true,
        })
    }
}

/// The character that four hex digits stand for, and what follows them.
fn code_point(text: &str) -> Option<(char, &str)> {
    let (digits, rest) = text.split_at_checked(4)?;
    let code = u32::from_str_radix(digits, 16).ok()?;
    Some((char::from_u32(code)?, rest))
}
