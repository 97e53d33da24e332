//! Answers one request. Whatever goes wrong ends as a message, and never ends the server.

use std::sync::Arc;

use http_body_util::{BodyExt, Full, Limited};
use hyper::body::{Body, Bytes, Incoming};
use hyper::header::{CONTENT_DISPOSITION, CONTENT_TYPE, HeaderValue};
use hyper::{Method, Request, Response, StatusCode};
use percent_encoding::percent_decode_str;
use tollflow::workbench::{UPLOAD_BYTES, Workbench};
use tollflow::{Error, Progress};

use crate::access::Access;
use crate::jobs::Jobs;
use crate::page;

/// The largest request that is no upload.
const REQUEST_BYTES: usize = 1 << 20;
const HEADERS: [(&str, &str); 4] = [
    (
        "content-security-policy",
        "default-src 'self'; img-src 'self' data:; base-uri 'none'; frame-ancestors 'none'",
    ),
    ("referrer-policy", "same-origin"),
    ("x-content-type-options", "nosniff"),
    ("cache-control", "no-store"),
];

type Reply = Response<Full<Bytes>>;
/// A status, and a sentence for the user.
type Refusal = (StatusCode, String);

pub struct Site {
    pub access: Access,
    pub workbench: Workbench,
    pub jobs: Jobs,
}

fn reply(media_type: &'static str, body: impl Into<Bytes>) -> Reply {
    let mut reply = Response::new(Full::new(body.into()));
    let headers = reply.headers_mut();
    headers.insert(CONTENT_TYPE, HeaderValue::from_static(media_type));
    for (name, value) in HEADERS {
        headers.insert(name, HeaderValue::from_static(value));
    }
    reply
}

async fn body_of(request: Request<Incoming>, most: usize) -> Result<Bytes, Refusal> {
    let too_large = || {
        (
            StatusCode::PAYLOAD_TOO_LARGE,
            format!(
                "this is past the limit of {} MB; put a larger file in the workbench's \
                     folder, and use the command line",
                most >> 20
            ),
        )
    };
    if request.body().size_hint().lower() > most as u64 {
        return Err(too_large());
    }
    let collected = Limited::new(request.into_body(), most).collect().await;
    collected
        .map(|whole| whole.to_bytes())
        .map_err(|_| too_large())
}

impl Site {
    pub async fn respond(self: Arc<Self>, request: Request<Incoming>) -> Reply {
        self.route(request)
            .await
            .unwrap_or_else(|(status, message)| {
                let mut refusal = reply("text/plain; charset=utf-8", message);
                *refusal.status_mut() = status;
                refusal
            })
    }

    async fn route(self: Arc<Self>, request: Request<Incoming>) -> Result<Reply, Refusal> {
        let path = self
            .access
            .admit(&request)
            .map_err(|why| (StatusCode::FORBIDDEN, why.to_owned()))?;
        let (kind, rest) = path.split_once('/').unwrap_or((path, ""));
        let rest = percent_decode_str(rest).decode_utf8_lossy().into_owned();
        let unknown = || (StatusCode::NOT_FOUND, "there is no such page".to_owned());
        match (request.method(), kind) {
            (&Method::GET, "") => Ok(reply(
                "text/html; charset=utf-8",
                page::index(self.access.token()),
            )),
            (&Method::GET, "page") => page::file(&rest)
                .map(|(media_type, text)| reply(media_type, text))
                .ok_or_else(unknown),
            (&Method::GET, "progress") => {
                Ok(reply("application/json", self.jobs.progress().to_string()))
            }
            (&Method::GET, "download") => {
                let mut file = reply(
                    "application/octet-stream",
                    self.work(move |workbench, _| workbench.download(&rest))
                        .await?,
                );
                file.headers_mut()
                    .insert(CONTENT_DISPOSITION, HeaderValue::from_static("attachment"));
                Ok(file)
            }
            (&Method::POST, "api") => {
                let body = body_of(request, REQUEST_BYTES).await?;
                Ok(reply(
                    "application/json",
                    self.work(move |workbench, progress| workbench.answer(&rest, &body, progress))
                        .await?,
                ))
            }
            (&Method::PUT, "upload") => {
                let body = body_of(request, UPLOAD_BYTES).await?;
                self.work(move |workbench, _| {
                    let (batch, name) = rest.split_once('/').unwrap_or((&rest, ""));
                    workbench.upload(batch, name, &body)
                })
                .await?;
                Ok(reply("application/json", "null"))
            }
            _ => Err(unknown()),
        }
    }

    /// Does the library's work on another thread, for as long as the page waits for it.
    async fn work<T: Send + 'static>(
        self: Arc<Self>,
        task: impl FnOnce(&Workbench, &dyn Progress) -> Result<T, Error> + Send + 'static,
    ) -> Result<T, Refusal> {
        let awaited = self.jobs.add();
        let job = awaited.0.clone();
        let worker = tokio::task::spawn_blocking(move || {
            if job.should_stop() {
                return Err((StatusCode::REQUEST_TIMEOUT, String::new()));
            }
            task(&self.workbench, &*job).map_err(|error| {
                let status = if error.is_bad_input() {
                    StatusCode::BAD_REQUEST
                } else {
                    StatusCode::INTERNAL_SERVER_ERROR
                };
                (status, self.workbench.message(&error))
            })
        });
        worker.await.unwrap_or_else(|_| {
            Err((
                StatusCode::INTERNAL_SERVER_ERROR,
                "this failed by a fault in Tollflow; undo the last change to go on".into(),
            ))
        })
    }
}
