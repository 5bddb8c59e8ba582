//! Parses SQL within the limits, and turns the parser's errors into ones that point at their place.

mod dialect;
mod span;

use sqlparser::ast::{Expr, Query};
use sqlparser::keywords::Keyword;
use sqlparser::parser::{Parser, ParserError};
use sqlparser::tokenizer::{self, Location, Token, TokenWithSpan, Tokenizer};
use tablab_format::note::InputError;
use tablab_format::suggest::nearest;

use crate::limits;
use dialect::CountingDialect;
pub(crate) use span::{Span, error_at, join, unsupported};

/// Words that the parser takes for syntax that Tablab lacks, and that are likelier to be columns.
const PLAIN_WORDS: [&str; 22] = [
    "top",
    "user",
    "current_user",
    "session_user",
    "current_catalog",
    "array",
    "map",
    "struct",
    "values",
    "value",
    "table",
    "view",
    "set",
    "window",
    "sample",
    "cluster",
    "sort",
    "format",
    "settings",
    "prior",
    "match",
    "convert",
];
const CLAUSE_WORDS: [&str; 14] = [
    "select", "from", "where", "group", "order", "having", "limit", "distinct", "between", "case",
    "when", "then", "else", "like",
];

pub(crate) struct SqlText {
    characters: Vec<char>,
    line_starts: Vec<usize>,
    /// Without spaces and comments.
    tokens: Vec<TokenWithSpan>,
}

impl SqlText {
    pub fn new(text: &str) -> Result<Self, InputError> {
        let characters: Vec<char> = text.chars().take(limits::CHARACTERS + 1).collect();
        if characters.len() > limits::CHARACTERS {
            return Err(InputError::new(format!(
                "The SQL is longer than the limit of {} characters.",
                limits::CHARACTERS
            )));
        }
        let breaks = characters
            .iter()
            .zip(1..)
            .filter(|(c, _)| **c == '\n')
            .map(|(_, next)| next);
        let mut sql = Self {
            line_starts: [0].into_iter().chain(breaks).collect(),
            characters,
            tokens: Vec::new(),
        };
        sql.tokens = Tokenizer::new(&CountingDialect::default(), text)
            .tokenize_with_location()
            .map_err(|error| {
                let start = sql.offset(error.location);
                let message = match error.message.as_str() {
                    text if text.contains("string literal") || text.contains("close delimiter") => {
                        "A quote is opened here but never closed.".to_owned()
                    }
                    text => format!("This is not valid SQL: {text}."),
                };
                error_at(message, start.map(|start| (start, sql.characters.len())))
            })?;
        sql.tokens
            .retain(|token| !matches!(token.token, Token::Whitespace(_)));
        while sql
            .tokens
            .pop_if(|token| token.token == Token::SemiColon)
            .is_some()
        {}
        if sql.tokens.is_empty() {
            return Err(InputError::new("The SQL is empty."));
        }
        sql.check_tokens()?;
        Ok(sql)
    }

    /// Refuses what the parser would recurse on without a bound, and frees the words that need not
    /// be keywords.
    fn check_tokens(&mut self) -> Result<(), InputError> {
        let mut depth = 0usize;
        let mut selects = 0;
        let mut chained = 0;
        for at in 0..self.tokens.len() {
            let span = self.span(self.tokens[at].span);
            let next = self
                .tokens
                .get(at + 1)
                .map_or(Token::EOF, |next| next.token.clone());
            match &mut self.tokens[at].token {
                Token::LParen => depth += 1,
                Token::RParen => depth = depth.saturating_sub(1),
                Token::LBracket => {
                    return Err(error_at(
                        "Square brackets are not supported. Put a column's name in backticks, and \
                         a list in round brackets.",
                        span,
                    ));
                }
                Token::Char('‘' | '’' | '“' | '”') => {
                    return Err(error_at(
                        "This is a curly quote. Type a straight one: 'text'.",
                        span,
                    ));
                }
                Token::SemiColon => return Err(unsupported("more than one statement", span)),
                Token::Word(word) if word.quote_style.is_none() => match word.keyword {
                    Keyword::SELECT => selects += 1,
                    Keyword::UNION
                    | Keyword::INTERSECT
                    | Keyword::EXCEPT
                    | Keyword::MINUS
                    | Keyword::PIVOT
                    | Keyword::UNPIVOT
                    | Keyword::JOIN
                    | Keyword::COLLATE
                    | Keyword::ZEROFILL => chained += 1,
                    Keyword::INTERVAL
                        if matches!(next, Token::Number(..) | Token::SingleQuotedString(_)) => {}
                    Keyword::INTERVAL if next == Token::Minus => {}
                    Keyword::INTERVAL => word.keyword = Keyword::NoKeyword,
                    Keyword::TOP if matches!(next, Token::Number(..)) => {
                        return Err(unsupported("`TOP`; put `LIMIT` at the end", span));
                    }
                    _ if matches!(&next, Token::Word(next) if next.keyword == Keyword::BY) => {}
                    _ if next != Token::LParen
                        && PLAIN_WORDS
                            .iter()
                            .any(|plain| plain.eq_ignore_ascii_case(&word.value)) =>
                    {
                        word.keyword = Keyword::NoKeyword;
                    }
                    Keyword::TRIM | Keyword::EXISTS if next != Token::LParen => {
                        word.keyword = Keyword::NoKeyword
                    }
                    _ => {}
                },
                _ => {}
            }
            if depth > limits::NESTING {
                return Err(too_deep(span));
            }
            if selects.max(chained) > limits::SELECTS {
                return Err(error_at(
                    format!(
                        "The query has more parts than the limit of {}.",
                        limits::SELECTS
                    ),
                    span,
                ));
            }
        }
        Ok(())
    }

    /// `columns` serve only to explain an error.
    pub fn query(&self, columns: &[String]) -> Result<Box<Query>, InputError> {
        match &self.tokens[0].token {
            Token::Word(word) if !matches!(word.keyword, Keyword::SELECT | Keyword::WITH) => {
                let message = format!(
                    "A query starts with `SELECT` or `WITH`; `{}` is not supported.",
                    word.value
                );
                Err(error_at(message, self.span(self.tokens[0].span)))
            }
            _ => self.parse(columns, |parser| parser.parse_query()),
        }
    }

    pub fn expression(&self, columns: &[String]) -> Result<Expr, InputError> {
        match &self.tokens[0].token {
            Token::Word(word) if matches!(word.keyword, Keyword::SELECT | Keyword::WHERE) => {
                let message = format!(
                    "Write only an expression here, such as `price > 10`, without `{}`.",
                    word.value
                );
                Err(error_at(message, self.span(self.tokens[0].span)))
            }
            _ => self.parse(columns, |parser| parser.parse_expr()),
        }
    }

    fn parse<T>(
        &self,
        columns: &[String],
        rule: fn(&mut Parser) -> Result<T, ParserError>,
    ) -> Result<T, InputError> {
        let dialect = CountingDialect::default();
        // The parser counts a level for an operator's right side too, and a few for the query
        // around.
        let mut parser = Parser::new(&dialect)
            .with_recursion_limit(2 * limits::NESTING + 5)
            .with_tokens_with_locations(self.tokens.clone());
        let parsed = rule(&mut parser);
        match (parsed, parser.peek_token_ref()) {
            _ if dialect.is_over_limit() => Err(InputError::new(format!(
                "The SQL has more operators than the limit of {}. For a list of values, use `IN`.",
                limits::OPERATORS
            ))),
            (Ok(parsed), next) if next.token == Token::EOF => Ok(parsed),
            (Ok(_), next) => Err(self.syntax_error(Some(next.span.start), None, columns)),
            (Err(ParserError::RecursionLimitExceeded), _) => Err(too_deep(None)),
            (Err(ParserError::ParserError(text) | ParserError::TokenizerError(text)), next) => {
                let expected = text
                    .strip_prefix("Expected: ")
                    .and_then(|rest| rest.split_once(", found"))
                    .map(|(expected, _)| expected);
                let place =
                    location_in(&text).or((!text.ends_with("EOF")).then_some(next.span.start));
                Err(self.syntax_error(place, expected, columns))
            }
        }
    }

    fn syntax_error(
        &self,
        place: Option<Location>,
        expected: Option<&str>,
        columns: &[String],
    ) -> InputError {
        let found = self
            .tokens
            .iter()
            .position(|token| Some(token.span.start) == place);
        let at = found.unwrap_or(self.tokens.len() - 1);
        let span = self.span(self.tokens[at].span);
        let start = match found {
            Some(_) => format!("`{}` does not fit here", self.text(span)),
            None => "The SQL ends too soon".to_owned(),
        };
        let expected = match expected {
            Some(what) if what.contains(' ') || what == "identifier" => {
                format!(": expected {what}")
            }
            Some(what) => format!(": expected `{what}`"),
            None => String::new(),
        };
        error_at(
            format!(
                "{start}{expected}.{}",
                self.advice(at, columns).unwrap_or_default()
            ),
            span,
        )
    }

    /// Looks for the cause of a syntax error among the tokens up to it.
    fn advice(&self, at: usize, columns: &[String]) -> Option<String> {
        let near = || self.tokens[at.saturating_sub(3)..=at].iter().rev();
        let words = || {
            near().filter_map(|token| match &token.token {
                Token::Word(word) if word.quote_style.is_none() => Some(word),
                _ => None,
            })
        };
        let is_reserved = |name: &str| {
            words().any(|word| {
                word.keyword != Keyword::NoKeyword && word.value.eq_ignore_ascii_case(name)
            })
        };
        let needs_quotes =
            near().find_map(|token| self.unquoted_column(self.span(token.span), columns));
        if let Some(name) = needs_quotes.or_else(|| {
            columns.iter().find(|name| {
                is_reserved(name) && CLAUSE_WORDS.contains(&name.to_lowercase().as_str())
            })
        }) {
            return Some(format!(
                " To use the column `{name}`, put its name in backticks."
            ));
        }
        let mut unknown = words().filter(|word| {
            word.keyword == Keyword::NoKeyword
                && !columns.contains(&word.value)
                && word.value.len() > 3
        });
        unknown
            .find_map(|word| nearest(&word.value, CLAUSE_WORDS))
            .map(|word| format!(" Did you mean `{}`?", word.to_uppercase()))
    }

    /// A column whose name is written from the start of `span` but, for its spaces or signs, runs
    /// past it.
    pub fn unquoted_column<'a>(&self, span: Span, columns: &'a [String]) -> Option<&'a String> {
        let (start, end) = span?;
        columns.iter().find(|name| {
            let length = name.chars().count();
            length > end - start
                && self
                    .text(Some((start, start + length)))
                    .eq_ignore_ascii_case(name)
        })
    }

    fn offset(&self, location: Location) -> Option<usize> {
        let line = self
            .line_starts
            .get((location.line as usize).checked_sub(1)?)?;
        Some((line + (location.column as usize).checked_sub(1)?).min(self.characters.len()))
    }

    pub fn span(&self, span: tokenizer::Span) -> Span {
        self.offset(span.start).zip(self.offset(span.end))
    }

    pub fn text(&self, span: Span) -> String {
        span.and_then(|(start, end)| self.characters.get(start..end))
            .unwrap_or_default()
            .iter()
            .collect()
    }

    /// Where a word first stands.
    pub fn find(&self, word: &str) -> Span {
        let is_word = |token: &&TokenWithSpan| match &token.token {
            Token::Word(found) => {
                found.quote_style.is_none() && found.value.eq_ignore_ascii_case(word)
            }
            _ => false,
        };
        self.tokens
            .iter()
            .find(is_word)
            .and_then(|token| self.span(token.span))
    }

    /// The places of the items after a SELECT. The syntax tree has them only in part, and by
    /// recursion.
    pub fn items_after(&self, select: tokenizer::Span) -> Vec<Span> {
        use Keyword::{ALL, DISTINCT, FROM, GROUP, LIMIT, ORDER, WHERE};
        let mut items = Vec::new();
        let mut item = None;
        let mut depth = 0;
        let mut previous = Keyword::NoKeyword;
        for token in self
            .tokens
            .iter()
            .skip_while(|token| token.span != select)
            .skip(1)
        {
            let keyword = if let Token::Word(word) = &token.token {
                word.keyword
            } else {
                Keyword::NoKeyword
            };
            match (&token.token, keyword) {
                (_, DISTINCT | ALL) if item.is_none() => continue,
                (_, FROM | WHERE | GROUP | ORDER | LIMIT)
                    if depth == 0
                        && item.is_some()
                        && !matches!(previous, DISTINCT | Keyword::AS | Keyword::WITHIN) =>
                {
                    break;
                }
                (Token::RParen, _) if depth == 0 => break,
                (Token::Comma, _) if depth == 0 => {
                    items.push(item.take());
                    continue;
                }
                (Token::LParen, _) => depth += 1,
                (Token::RParen, _) => depth -= 1,
                _ => {}
            }
            item = join(item, self.span(token.span));
            previous = keyword;
        }
        items.push(item);
        items
    }
}

fn too_deep(span: Span) -> InputError {
    error_at(
        format!(
            "The SQL is nested deeper than the limit of {}.",
            limits::NESTING
        ),
        span,
    )
}

/// The parser gives an error's place only at the end of its message.
fn location_in(message: &str) -> Option<Location> {
    let (line, column) = message
        .rsplit_once(" at Line: ")?
        .1
        .split_once(", Column: ")?;
    Some(Location::new(line.parse().ok()?, column.parse().ok()?))
}
