//! The server's life cycle, and clients that misbehave.

use ag_testclient::Client;
use serde_json::{Value, json};

use crate::support::{Folder, binary};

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
