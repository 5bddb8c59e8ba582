//! Serving the site on loopback, with the headers that allow threads.

use std::fs::File;
use std::path::{Component, Path};

use anyhow::{Result, anyhow};
use tiny_http::{Header, Request, Response, Server};

/// Without a port, the first free one from 8080 up.
pub fn run(site: &Path, port: Option<u16>) -> Result<()> {
    let ports = port.map_or(8080..=8099, |port| port..=port);
    let server = ports
        .clone()
        .find_map(|port| Server::http(("127.0.0.1", port)).ok());
    let server = server.ok_or_else(|| {
        anyhow!(
            "Port {} is taken. Choose another with --port.",
            ports.start()
        )
    })?;
    println!(
        "Tablab is at http://{}/  (Ctrl-C stops it)",
        server.server_addr()
    );
    for request in server.incoming_requests() {
        let site = site.to_owned();
        // A browser that hangs up is no error of the server's.
        std::thread::spawn(move || _ = answer(request, &site));
    }
    Ok(())
}

fn answer(request: Request, site: &Path) -> std::io::Result<()> {
    let address = request
        .url()
        .split('?')
        .next()
        .unwrap_or_default()
        .trim_start_matches('/');
    let name = Path::new(if address.is_empty() {
        "index.html"
    } else {
        address
    });
    let path = site.join(name);
    if !name
        .components()
        .all(|part| matches!(part, Component::Normal(_)))
        || !path.is_file()
    {
        return request.respond(Response::from_string("Not found").with_status_code(404));
    }
    let kind = match path.extension().and_then(|extension| extension.to_str()) {
        Some("html") => "text/html; charset=utf-8",
        Some("js") => "text/javascript",
        Some("css") => "text/css",
        Some("wasm") => "application/wasm",
        Some("json" | "webmanifest") => "application/json",
        Some("svg") => "image/svg+xml",
        Some("png") => "image/png",
        Some("txt") => "text/plain; charset=utf-8",
        _ => "application/octet-stream",
    };
    let headers = [
        ("Content-Type", kind),
        ("Cache-Control", "no-cache"),
        ("Cross-Origin-Opener-Policy", "same-origin"),
        ("Cross-Origin-Embedder-Policy", "require-corp"),
    ];
    let headers = headers
        .into_iter()
        .filter_map(|(name, value)| Header::from_bytes(name, value).ok());
    request.respond(headers.fold(
        Response::from_file(File::open(path)?),
        Response::with_header,
    ))
}
