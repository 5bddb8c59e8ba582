//! Answers, and refusals as JSON with their status.

use std::fmt::Display;

use http_body_util::Full;
use hyper::body::Bytes;
use hyper::header::{self, HeaderName, HeaderValue};
use hyper::{Response, StatusCode};
use serde_json::{Value, json};
use tablab_engine::EngineError;

pub type Answer = Response<Full<Bytes>>;

pub fn of_bytes(content_type: &'static str, bytes: Vec<u8>) -> Answer {
    let mut answer = Response::new(Full::from(bytes));
    answer
        .headers_mut()
        .insert(header::CONTENT_TYPE, HeaderValue::from_static(content_type));
    answer.headers_mut().insert(
        header::X_CONTENT_TYPE_OPTIONS,
        HeaderValue::from_static("nosniff"),
    );
    answer
}

pub fn of_json(value: &Value) -> Answer {
    of_bytes("application/json", format!("{value}\n").into_bytes())
}

pub struct Refusal {
    status: StatusCode,
    message: String,
    header: Option<(HeaderName, &'static str)>,
}

impl Refusal {
    pub fn new(status: StatusCode, message: impl Display) -> Self {
        Self {
            status,
            message: message.to_string(),
            header: None,
        }
    }

    pub fn with(self, name: HeaderName, value: &'static str) -> Self {
        Self {
            header: Some((name, value)),
            ..self
        }
    }

    pub fn into_answer(self) -> Answer {
        let mut answer = of_json(&json!({ "error": self.message }));
        *answer.status_mut() = self.status;
        answer.headers_mut().extend(
            self.header
                .map(|(name, value)| (name, HeaderValue::from_static(value))),
        );
        answer
    }
}

impl From<EngineError> for Refusal {
    fn from(error: EngineError) -> Self {
        let status = match error {
            EngineError::Read(_) => StatusCode::BAD_REQUEST,
            EngineError::Problem(_) => StatusCode::UNPROCESSABLE_ENTITY,
            EngineError::Write(_) => StatusCode::PAYLOAD_TOO_LARGE,
            EngineError::Model(_) | EngineError::Cancelled => StatusCode::INTERNAL_SERVER_ERROR,
        };
        Self::new(status, error)
    }
}
