//! The dialect that the parser is given.

use std::cell::Cell;

use sqlparser::ast::Expr;
use sqlparser::dialect::{Dialect, Precedence, SparkSqlDialect};
use sqlparser::keywords::{Keyword, RESERVED_FOR_IDENTIFIER};
use sqlparser::parser::{Parser, ParserError};
use sqlparser::tokenizer::Token;

use crate::limits;

/// Spark's syntax, but with double quotes for names. It counts the parser's steps, to stop chains
/// and backtracking.
#[derive(Debug, Default)]
pub(super) struct CountingDialect {
    operators: Cell<usize>,
    operands: Cell<usize>,
}

impl CountingDialect {
    pub fn is_over_limit(&self) -> bool {
        self.operators.get() > limits::OPERATORS || self.operands.get() > limits::CHARACTERS
    }

    fn count(&self, counter: &Cell<usize>) -> Option<Result<Expr, ParserError>> {
        counter.set(counter.get() + 1);
        self.is_over_limit()
            .then_some(Err(ParserError::RecursionLimitExceeded))
    }
}

impl Dialect for CountingDialect {
    fn is_identifier_start(&self, c: char) -> bool {
        c.is_alphabetic() || c == '_'
    }

    fn is_identifier_part(&self, c: char) -> bool {
        c.is_alphanumeric() || c == '_'
    }

    fn parse_prefix(&self, _: &mut Parser) -> Option<Result<Expr, ParserError>> {
        self.count(&self.operands)
    }

    fn parse_infix(
        &self,
        parser: &mut Parser,
        left: &Expr,
        precedence: u8,
    ) -> Option<Result<Expr, ParserError>> {
        self.count(&self.operators)
            .or_else(|| SparkSqlDialect.parse_infix(parser, left, precedence))
    }

    /// Otherwise an error inside `CASE` makes the parser take the word for a name, and blame what
    /// follows.
    fn is_reserved_for_identifier(&self, keyword: Keyword) -> bool {
        matches!(keyword, Keyword::CASE | Keyword::NOT)
            || RESERVED_FOR_IDENTIFIER.contains(&keyword)
    }

    fn get_next_precedence(&self, parser: &Parser) -> Option<Result<u8, ParserError>> {
        (parser.peek_token_ref().token == Token::StringConcat)
            .then(|| Ok(self.prec_value(Precedence::PlusMinus)))
    }

    fn supports_string_literal_backslash_escape(&self) -> bool {
        true
    }

    fn ignores_wildcard_escapes(&self) -> bool {
        true
    }

    fn supports_filter_during_aggregation(&self) -> bool {
        true
    }

    fn supports_group_by_expr(&self) -> bool {
        true
    }

    fn supports_group_by_with_modifier(&self) -> bool {
        true
    }

    fn supports_select_wildcard_except(&self) -> bool {
        true
    }

    fn supports_comma_separated_trim(&self) -> bool {
        true
    }

    fn allow_extract_custom(&self) -> bool {
        true
    }
}
