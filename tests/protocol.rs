//! The server's life cycle, and clients that misbehave.

use ag_testclient::Client;
use serde_json::{Value, json};

use crate::support::{Folder, binary, codes};

fn pull(client: &mut Client) -> Value {
    let document = json!({ "textDocument": { "uri": "untitled:nothing" } });
    let id = client.ask("textDocument/diagnostic", document);
    client.response(id)
}

#[test]
fn requests_are_refused_before_initialize_and_after_shutdown() {
    let mut client = Client::spawn(binary());
    assert_eq!(pull(&mut client)["error"]["code"], -32002);
    client.initialize(json!({ "capabilities": {} }));
    assert_eq!(pull(&mut client)["result"]["items"], json!([]));
    let again = client.ask("initialize", json!({ "capabilities": {} }));
    assert_eq!(client.response(again)["error"]["code"], -32600);
    assert_eq!(client.request("shutdown", Value::Null), Value::Null);
    assert_eq!(pull(&mut client)["error"]["code"], -32600);
    client.notify("exit", Value::Null);
    assert_eq!(client.exit_code(), Some(0));
}

#[test]
fn exit_without_shutdown_and_a_closed_input_both_end_the_process() {
    let folder = Folder::with(&[]);
    let mut client = folder.serve(json!({}));
    client.notify("exit", Value::Null);
    assert_eq!(client.exit_code(), Some(1));

    let mut client = folder.serve(json!({}));
    client.send_bytes(b"Content-Length: 500\r\n\r\n{\"half\":");
    client.close_stdin();
    assert_eq!(client.exit_code(), Some(1));
}

#[test]
fn malformed_messages_get_errors_and_the_server_lives_on() {
    let folder = Folder::with(&[]);
    let mut client = folder.serve(json!({}));
    let next_error = |client: &mut Client| {
        let reply = client.wait_for(|message| message.get("error").is_some());
        (reply["id"].clone(), reply["error"]["code"].as_i64().unwrap())
    };
    for (body, id, code) in [
        ("{not json", Value::Null, -32700),
        ("[1, 2]", Value::Null, -32600),
        (r#"{"jsonrpc": "2.0", "id": "a", "method": 7}"#, json!("a"), -32600),
        (r#"{"jsonrpc": "2.0", "id": "b", "method": "no/such"}"#, json!("b"), -32601),
        (r#"{"jsonrpc": "2.0", "id": "c", "method": "$/no/such"}"#, json!("c"), -32601),
        (
            r#"{"jsonrpc":"2.0","id":"d","method":"textDocument/hover","params":[]}"#,
            json!("d"),
            -32602,
        ),
    ] {
        client.send_body(body);
        assert_eq!(next_error(&mut client), (id, code), "{body}");
    }
    for frame in
        [&b"Content-Length: many\r\n\r\n"[..], b"Content-Length: 2\r\n\r\n\xff\xfe left over"]
    {
        client.send_bytes(frame);
        assert_eq!(next_error(&mut client), (Value::Null, -32700));
    }
    client.send_body(r#"{"jsonrpc": "2.0", "id": 9999, "result": "to nothing asked"}"#);
    client.notify("textDocument/didChange", json!({ "textDocument": 3 }));
    assert_eq!(pull(&mut client)["result"]["items"], json!([]));
}

const CYCLE: &str = "S -> \"s\" { S.v = S.v }";

#[test]
fn positions_too_large_for_the_protocol_mean_the_end() {
    let folder = Folder::with(&[]);
    let mut client = folder.serve(json!({}));
    for far in [json!(u32::MAX), json!((1_u64 << 53) - 1), json!(f64::MAX)] {
        client.open("untitled:1", "agr", "// replaced\n// whole");
        let end = json!({ "line": far, "character": far });
        let range = json!({ "start": { "line": 0, "character": 0 }, "end": end });
        client.change("untitled:1", json!([{ "range": range, "rangeLength": far, "text": CYCLE }]));
        assert_eq!(codes(&client.diagnostics("untitled:1")), ["circular"]);
        assert_eq!(client.request_at("textDocument/definition", "untitled:1", end), Value::Null);
    }
}

#[test]
fn an_edit_counts_whatever_its_version() {
    let folder = Folder::with(&[]);
    let mut client = folder.serve(json!({}));
    for (uri, version) in [("untitled:1", Value::Null), ("untitled:2", json!(1_u64 << 40))] {
        client.open(uri, "agr", "");
        let document = json!({ "uri": uri, "version": version });
        let params = json!({ "textDocument": document, "contentChanges": [{ "text": CYCLE }] });
        client.notify("textDocument/didChange", params);
        let is_circular =
            |it: &Value| it["uri"] == uri && it["diagnostics"][0]["code"] == "circular";
        client.wait_for(|message| is_circular(&message["params"]));
    }
}

#[test]
fn the_workspace_is_found_however_initialize_names_it() {
    let folder = Folder::with(&[("a.agr", CYCLE)]);
    for params in [
        json!({ "capabilities": {}, "rootUri": "", "rootPath": folder.path("") }),
        json!({ "rootUri": folder.uri(""), "workspaceFolders": [], "trace": "compact" }),
        json!({ "capabilities": {}, "processId": -1, "workspaceFolders": [{ "uri": folder.uri("") }] }),
    ] {
        let mut client = Client::spawn(binary());
        client.initialize(params);
        assert_eq!(codes(&client.diagnostics(&folder.uri("a.agr"))), ["circular"]);
    }
}

#[cfg(unix)]
#[test]
fn the_server_ends_with_its_editor_though_its_input_stays_open() {
    use std::io::{Read, Write};
    use std::process::{Command, Stdio};
    let mut command = Command::new("sh");
    // Without the `exit`, the shell would become the server and not be its parent.
    command.args(["-c", "\"$0\" lsp; exit"]).arg(binary());
    let mut editor = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut input, mut output) = (editor.stdin.take().unwrap(), editor.stdout.take().unwrap());
    let params = json!({ "processId": editor.id(), "capabilities": {} });
    let body = json!({ "jsonrpc": "2.0", "id": 1, "method": "initialize", "params": params });
    write!(input, "Content-Length: {}\r\n\r\n{body}", body.to_string().len()).unwrap();
    output.read_exact(&mut [0]).unwrap();
    editor.kill().unwrap();
    editor.wait().unwrap();
    let (ended, has_ended) = std::sync::mpsc::channel();
    std::thread::spawn(move || ended.send(output.read_to_end(&mut vec![]).is_ok()));
    assert_eq!(has_ended.recv_timeout(std::time::Duration::from_secs(120)), Ok(true));
}
