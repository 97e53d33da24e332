//! Who may ask: only the page at the printed address.
//!
//! The token keeps out other users of the machine. The checks of Host and Origin keep out other
//! sites in the same browser, also one whose name has been pointed at 127.0.0.1.

use hyper::Request;
use hyper::header::{HOST, ORIGIN};

pub struct Access {
    port: u16,
    token: String,
}

impl Access {
    pub fn new(port: u16) -> Result<Self, getrandom::Error> {
        Ok(Self {
            port,
            token: format!("{:016x}{:016x}", getrandom::u64()?, getrandom::u64()?),
        })
    }

    pub fn url(&self) -> String {
        format!("http://127.0.0.1:{}/?token={}", self.port, self.token)
    }

    pub fn token(&self) -> &str {
        &self.token
    }

    fn is_own_host(&self, host: &str) -> bool {
        let (name, port) = host.rsplit_once(':').unwrap_or((host, "80"));
        ["127.0.0.1", "localhost"].contains(&name) && port == self.port.to_string()
    }

    /// It takes as long wherever the two differ.
    fn is_token(&self, given: &str) -> bool {
        let difference = given
            .bytes()
            .zip(self.token.bytes())
            .fold(0, |sum, (a, b)| sum | (a ^ b));
        given.len() == self.token.len() && difference == 0
    }

    /// The path that is asked for, or why it is refused. The token is in the query of `/`, and is
    /// the first part of any other path.
    pub fn admit<'a, Body>(&self, request: &'a Request<Body>) -> Result<&'a str, &'static str> {
        let header = |name| {
            request
                .headers()
                .get(name)
                .map(|value| value.to_str().unwrap_or(""))
        };
        if !header(HOST).is_some_and(|host| self.is_own_host(host)) {
            return Err("This is not the workbench's host. Use the address that it printed.");
        }
        if header(ORIGIN).is_some_and(|origin| {
            !origin
                .strip_prefix("http://")
                .is_some_and(|host| self.is_own_host(host))
        }) {
            return Err("The workbench answers no other site.");
        }
        let uri = request.uri();
        let given = match uri.path() {
            "/" => uri
                .query()
                .and_then(|query| query.strip_prefix("token="))
                .map(|token| (token, "")),
            path => path.trim_start_matches('/').split_once('/'),
        };
        given
            .filter(|(token, _)| self.is_token(token))
            .map(|(_, path)| path)
            .ok_or("The token is missing or old. Use the whole address that the workbench printed.")
    }
}
