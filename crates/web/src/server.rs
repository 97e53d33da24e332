//! Starts and stops the server, which listens on this machine alone.

use std::convert::Infallible;
use std::io;
use std::net::Ipv4Addr;
use std::path::PathBuf;
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Duration;

use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::net::TcpListener;
use tokio::sync::oneshot;
use tollflow::Error;
use tollflow::workbench::Workbench;

use crate::access::Access;
use crate::jobs::Jobs;
use crate::routes::Site;

/// The most requests that are worked on at once. Each may hold a whole simulation.
const WORKERS: usize = 3;

/// What [`serve`] is to do.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ServeRequest {
    /// The scenario to open first: a built-in one, or a file or GMNS folder inside `folder`.
    pub scenario: Option<PathBuf>,
    /// The only folder that it reads and writes; by default the current one.
    pub folder: Option<PathBuf>,
    /// The port; 0 takes a free one.
    pub port: u16,
    /// Whether to open the page in the user's browser.
    pub open: bool,
}

/// A workbench that is being served. Dropping it stops its work, and removes what was uploaded.
#[derive(Debug)]
pub struct Server {
    url: String,
    running: Option<(oneshot::Sender<()>, JoinHandle<()>)>,
}

impl Server {
    /// The page's address, with its token.
    pub fn url(&self) -> &str {
        &self.url
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.running.take() {
            drop(stop);
            // A thread that has panicked has stopped too.
            let _ = thread.join();
        }
    }
}

/// Serves the workbench on 127.0.0.1, from a thread of its own.
pub fn serve(request: &ServeRequest) -> Result<Server, Error> {
    let folder = request.folder.clone().unwrap_or_else(|| ".".into());
    let workbench = Workbench::new(&folder, request.scenario.as_deref())?;
    let server = start(workbench, request.port).map_err(|error| {
        Error::other(format!(
            "port {} cannot be served: {error}; choose another with --port, or 0 for a free one",
            request.port
        ))
    })?;
    if request.open {
        // Without a browser, the address can still be opened by hand.
        let _ = open::that_detached(server.url());
    }
    Ok(server)
}

fn start(workbench: Workbench, port: u16) -> io::Result<Server> {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .max_blocking_threads(WORKERS)
        .thread_stack_size(8 << 20)
        .build()?;
    let socket = std::net::TcpListener::bind((Ipv4Addr::LOCALHOST, port))?;
    socket.set_nonblocking(true)?;
    let access = Access::new(socket.local_addr()?.port())
        .map_err(|error| io::Error::other(error.to_string()))?;
    let url = access.url();
    let listener = {
        let _inside = runtime.enter();
        TcpListener::from_std(socket)?
    };
    runtime.spawn(accept(
        listener,
        Arc::new(Site {
            access,
            workbench,
            jobs: Jobs::default(),
        }),
    ));

    let (stop, stopped) = oneshot::channel();
    let thread = std::thread::Builder::new().spawn(move || _ = runtime.block_on(stopped))?;
    Ok(Server {
        url,
        running: Some((stop, thread)),
    })
}

async fn accept(listener: TcpListener, site: Arc<Site>) {
    loop {
        let Ok((stream, _)) = listener.accept().await else {
            // The process is out of sockets for now.
            tokio::time::sleep(Duration::from_millis(100)).await;
            continue;
        };
        // Without this, small answers would only come later.
        let _ = stream.set_nodelay(true);
        let site = site.clone();
        let service = service_fn(move |request| {
            let reply = site.clone().respond(request);
            async { Ok::<_, Infallible>(reply.await) }
        });
        tokio::spawn(
            http1::Builder::new()
                .timer(TokioTimer::new())
                .serve_connection(TokioIo::new(stream), service),
        );
    }
}
