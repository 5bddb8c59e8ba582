//! Responses, and errors as JSON with their status.

use std::fmt::Display;

use http_body_util::Full;
use hyper::body::Bytes;
use hyper::header::{self, HeaderName, HeaderValue};
use hyper::{Response, StatusCode};
use serde_json::{Value, json};
use tablab_engine::EngineError;

pub type HttpResponse = Response<Full<Bytes>>;

pub fn of_bytes(content_type: &'static str, bytes: Vec<u8>) -> HttpResponse {
    let mut response = Response::new(Full::from(bytes));
    response
        .headers_mut()
        .insert(header::CONTENT_TYPE, HeaderValue::from_static(content_type));
    response.headers_mut().insert(
        header::X_CONTENT_TYPE_OPTIONS,
        HeaderValue::from_static("nosniff"),
    );
    response
}

pub fn of_json(value: &Value) -> HttpResponse {
    of_bytes("application/json", format!("{value}\n").into_bytes())
}

pub struct HttpError {
    status: StatusCode,
    message: String,
    header: Option<(HeaderName, &'static str)>,
}

impl HttpError {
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

    pub fn into_response(self) -> HttpResponse {
        let mut response = of_json(&json!({ "error": self.message }));
        *response.status_mut() = self.status;
        response.headers_mut().extend(
            self.header
                .map(|(name, value)| (name, HeaderValue::from_static(value))),
        );
        response
    }
}

impl From<EngineError> for HttpError {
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
