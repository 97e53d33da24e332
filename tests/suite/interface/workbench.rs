//! `tollflow serve`, asked over loopback as its page would ask.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};

use serde_json::{Value, json};

use crate::support::*;

/// A and B lie either side of a lane drop at j. C is off to one side.
const ROADS: &str = r#"(
    version: 1,
    cities: [
        (name: "A", x_km: 0, y_km: 0),
        (name: "B", x_km: 20, y_km: 0),
        (name: "C", x_km: 10, y_km: 8),
    ],
    junctions: [(name: "j", x_km: 10, y_km: 0)],
    roads: [
        (from: "A", to: "j", length_km: 10, lanes: 3),
        (from: "j", to: "B", length_km: 10, lanes: 2),
        (from: "C", to: "j", length_km: 8, lanes: 2),
    ],
    demand: (rows: [
        (from: "A", to: "B", start: "07:00", end: "08:00", trips: 3500),
        (from: "C", to: "B", start: "07:00", end: "08:00", trips: 1000),
    ]),
)"#;

/// The workbench of a sandbox's folder `own`.
struct Served {
    sandbox: Sandbox,
    process: Child,
    host: String,
    token: String,
}

impl Drop for Served {
    fn drop(&mut self) {
        self.process.kill().unwrap();
        self.process.wait().unwrap();
    }
}

impl Served {
    fn new() -> Self {
        let sandbox = Sandbox::new();
        sandbox.write("own/s.ron", ROADS);
        sandbox.write("outside.ron", ROADS);
        sandbox.write("passing/keep", "");
        let mut process = sandbox
            .command("serve --port 0 --no-open --json")
            .current_dir(sandbox.path("own"))
            .env("TMPDIR", sandbox.path("passing"))
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut line = String::new();
        let mut printed = BufReader::new(process.stdout.take().unwrap());
        printed.read_line(&mut line).unwrap();
        let answer: Value = serde_json::from_str(&line).unwrap();
        let address = answer["url"].as_str().unwrap().strip_prefix("http://");
        let (host, token) = address.unwrap().split_once("/?token=").unwrap();
        Self {
            host: host.into(),
            token: token.into(),
            sandbox,
            process,
        }
    }

    /// The status and body of the reply to a request's head and body.
    fn exchange(&self, head: &str, body: &[u8]) -> (u16, String) {
        let mut stream = TcpStream::connect(&self.host).unwrap();
        let head = format!("{head}\r\nConnection: close\r\n\r\n");
        stream.write_all(&[head.as_bytes(), body].concat()).unwrap();
        let mut reply = String::new();
        stream.read_to_string(&mut reply).unwrap();
        let (head, body) = reply.split_once("\r\n\r\n").unwrap();
        (head[9..12].parse().unwrap(), body.into())
    }

    fn head(&self, method: &str, path: &str, length: usize) -> String {
        let Self { host, token, .. } = self;
        format!("{method} /{token}/{path} HTTP/1.1\r\nHost: {host}\r\nContent-Length: {length}")
    }

    fn send(&self, method: &str, path: &str, body: &str) -> (u16, String) {
        self.exchange(&self.head(method, path, body.len()), body.as_bytes())
    }

    fn ask(&self, name: &str, request: &Value) -> Value {
        let (status, body) = self.send("POST", &format!("api/{name}"), &request.to_string());
        assert_eq!(status, 200, "{request}: {body}");
        serde_json::from_str(&body).unwrap()
    }

    fn delay(&self, variant: &Value, day: u64) -> f64 {
        let request = json!({ "variant": variant, "regulator": "none", "day": day });
        delay(&self.ask("day", &request)["numbers"])
    }

    fn refusal_of(&self, variant: &Value) -> String {
        let request = json!({ "variant": variant, "regulator": "none", "day": 0 });
        let (status, message) = self.send("POST", "api/day", &request.to_string());
        assert_eq!(status, 400, "{variant}: {message}");
        message
    }
}

fn closure(link: &str, start: &str, end: &str) -> Value {
    json!({ "kind": "incident", "link": link, "lanes_closed": 1, "start": start, "end": end })
}

#[test]
fn only_the_page_at_the_printed_address_is_answered() {
    let served = Served::new();
    let Served { host, token, .. } = &served;
    assert!(host.starts_with("127.0.0.1:"));
    let status = |target: &str, headers: &str| {
        let head = format!("GET {target} HTTP/1.1\r\n{headers}");
        served.exchange(&head, b"").0
    };
    let page = format!("/?token={token}");
    let own = format!("Host: {host}");
    assert_eq!(status(&page, &own), 200);
    assert_eq!(
        status(&page, &format!("{own}\r\nOrigin: http://{host}")),
        200
    );

    assert_eq!(
        status(&page, &own.replace("127.0.0.1", "other.example")),
        403
    );
    for origin in ["http://other.example", "null", "http://127.0.0.1:1"] {
        assert_eq!(status(&page, &format!("{own}\r\nOrigin: {origin}")), 403);
    }
    let wrong = format!("/?token={}", "0".repeat(token.len()));
    for target in ["/", "/?token=", &wrong, "/page/app.js", "//progress"] {
        assert_eq!(status(target, &own), 403, "{target}");
    }
    assert_ne!(*token, Served::new().token);
}

#[test]
fn nothing_outside_its_folder_is_read() {
    let served = Served::new();
    let sandbox = &served.sandbox;
    let outside = sandbox.path("outside.ron");
    let mut sources = vec![
        "../outside.ron".to_owned(),
        "upload:../../outside.ron".to_owned(),
        outside.display().to_string(),
    ];
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink(&outside, sandbox.path("own/link.ron")).unwrap();
        sources.push("link.ron".into());
    }
    for source in sources {
        assert_mentions(
            &served.refusal_of(&json!({ "source": source })),
            &["workbench's folder"],
        );
    }
    for path in ["..%2F..%2F..%2Foutside.ron", "../../../outside.ron"] {
        assert_eq!(served.send("GET", &format!("download/{path}"), "").0, 400);
    }

    // The same scenario opens when its table is dropped in with it, and not when that lies outside.
    let trips = "origin,destination,start,end,trips\nA,B,07:00,08:00,100\n";
    sandbox.write("trips.csv", trips);
    let with_table = |path: &str| {
        let (before, _) = ROADS.split_once("demand:").unwrap();
        format!("{before}demand: (rows: {path:?}))")
    };
    let outside = sandbox.path("trips.csv").display().to_string();
    for (name, text) in [
        ("trips.csv", trips.to_owned()),
        ("near.ron", with_table("trips.csv")),
        ("far.ron", with_table(&outside)),
        ("up.ron", with_table("../../../../trips.csv")),
    ] {
        assert_eq!(
            served.send("PUT", &format!("upload/one/{name}"), &text).0,
            200
        );
    }
    assert!(served.delay(&json!({ "source": "upload:in/one/near.ron" }), 0) < 1.0);
    for name in ["far", "up"] {
        let variant = json!({ "source": format!("upload:in/one/{name}.ron") });
        assert_mentions(
            &served.refusal_of(&variant),
            &["trips.csv", "workbench's folder"],
        );
    }
}

#[test]
fn nothing_outside_its_folder_is_written_and_no_input_is_replaced() {
    let served = Served::new();
    for path in ["one/..%2Fx.ron", "..%2F..%2F/x.ron", "one/.hidden", "one/"] {
        assert_eq!(served.send("PUT", &format!("upload/{path}"), "x").0, 400);
    }
    let save = |name: &str, replace: bool| {
        let request = json!({ "variant": { "source": "s.ron" }, "name": name, "replace": replace });
        served.send("POST", "api/save", &request.to_string())
    };
    let (_, answer) = save("../escaped", false);
    let answer: Value = serde_json::from_str(&answer).unwrap();
    let file = answer["file"].as_str().unwrap();
    assert!(served.sandbox.files("own").contains_key(file));
    assert!(!served.sandbox.path("escaped.ron").exists());

    assert_mentions(&save("s", false).1, &[r#""isSaved":false"#]);
    assert_ne!(save("s", true).0, 200);
    assert_eq!(served.sandbox.read("own/s.ron"), ROADS);
}

#[test]
fn bad_input_gets_a_message_and_the_server_goes_on() {
    let served = Served::new();
    for (method, path, megabytes) in [("PUT", "upload/one/large.csv", 200), ("POST", "api/day", 1)]
    {
        let head = served.head(method, path, (megabytes << 20) + 1);
        let (status, message) = served.exchange(&head, b"");
        assert_eq!(status, 413);
        assert_mentions(&message, &[&format!("{megabytes} MB")]);
    }
    for body in ["", "{", "[]", &"[".repeat(100_000)] {
        assert_eq!(served.send("POST", "api/day", body).0, 400);
    }
    assert_eq!(served.send("GET", "nowhere", "").0, 404);

    served.send("PUT", "upload/one/cut.ron", &ROADS[..200]);
    let cut = served.refusal_of(&json!({ "source": "upload:in/one/cut.ron" }));
    assert!(cut.starts_with("cut.ron"), "{cut}");
    for (edit, mention) in [
        (closure("A>k", "07:00", "08:00"), "A>k"),
        (closure("A>j", "soon", "08:00"), "soon"),
        (
            json!({ "kind": "road", "link": "A>j", "lanes": 0, "speed_kmh": 90 }),
            "lanes",
        ),
    ] {
        let message = served.refusal_of(&json!({ "source": "s.ron", "edits": [edit] }));
        assert_mentions(&message, &["change 1", mention]);
    }
    let settings = json!({ "source": "s.ron", "settings": { "scale": "-1" } });
    assert_mentions(&served.refusal_of(&settings), &["scale"]);
    assert!(served.delay(&json!({ "source": "s.ron" }), 0) > 0.0);
}

#[test]
fn each_change_matters_and_its_saved_file_gives_the_same_numbers() {
    let served = Served::new();
    let new_road = json!({
        "kind": "new_road", "from": "A", "to": "B", "lanes": 1, "speed_kmh": 100, "length_km": 22,
    });
    let changes = [
        closure("j>B", "07:20", "07:40"),
        json!({ "kind": "road", "link": "C>j", "lanes": 1, "speed_kmh": 80 }),
        json!({ "kind": "booths", "station": "C", "is_entry": true, "electronic": 0, "manual": 2 }),
        new_road,
        json!({ "kind": "toll", "link": "A>B", "amount": 9, "start": "07:00", "end": "08:00" }),
        json!({ "kind": "new_station", "link": "j>B", "name": "D", "relieves": "B", "percent": 30 }),
    ];
    let settings = json!({ "uncertain": "true", "routing": "equilibrium", "max_days": "4" });
    let mut before = served.delay(&json!({ "source": "s.ron", "settings": settings }), 0);
    for count in 1..=changes.len() {
        let variant = json!({ "source": "s.ron", "edits": changes[..count], "settings": settings });
        let shown = served.delay(&variant, 0);
        assert_ne!(shown, before, "{variant}");
        before = shown;
        let name = format!("variant-{count}");
        served.ask(
            "save",
            &json!({ "variant": variant, "name": name, "replace": false }),
        );
        let from_file = served.sandbox.run(&format!("own/{name}.ron"));
        assert_eq!(delay(&from_file), shown, "{variant}");
    }
}

#[test]
fn a_what_if_meets_the_same_drawn_days_as_its_baseline() {
    // The closure cuts a stretch of road in two, and is over before the first trip.
    let served = Served::new();
    let roads = [("A", "i", 5.0, 3), ("i", "j", 5.0, 3), ("j", "B", 5.0, 2)];
    let text = scenario_text(&roads, &[("A", "B", 7.0, 8.0, 5000.0)], "");
    served.sandbox.write("own/line.ron", text);
    let baseline = json!({ "source": "line.ron", "settings": { "uncertain": "true" } });
    let mut variant = baseline.clone();
    variant["edits"] = json!([closure("A>i", "01:00", "02:00")]);
    for day in 0..5 {
        assert_close(
            served.delay(&variant, day),
            served.delay(&baseline, day),
            0.02,
        );
    }
}

#[test]
#[cfg(target_os = "linux")]
fn memory_stays_flat_over_200_changes() {
    let served = Served::new();
    let kilobytes_after = |changes: std::ops::Range<u32>| {
        for change in changes {
            let edit = closure(
                "j>B",
                "07:00",
                &format!("{}:{:02}", 8 + change / 60, change % 60),
            );
            served.delay(&json!({ "source": "s.ron", "edits": [edit] }), 0);
        }
        let status = std::fs::read_to_string(format!("/proc/{}/status", served.process.id()));
        let status = status.unwrap();
        let line = status.lines().find(|line| line.starts_with("RssAnon:"));
        let amount = line.unwrap().split_whitespace().nth(1).unwrap();
        amount.parse::<f64>().unwrap()
    };
    // The first changes let each thread's allocator fill. Keeping only each later answer, of some
    // 15 kB, would add 3 MB.
    let warm = kilobytes_after(0..60);
    let growth = kilobytes_after(60..260) - warm;
    assert!(growth < 2000.0, "{warm} kB grew by {growth}");
}
