//! Hover and visit sequences, as clients of differing abilities get them.

use std::fs;

use ag_testclient::{Client, position_of};
use serde_json::{Value, json};

use crate::support::{Folder, sample};

struct Editor {
    client: Client,
    uri: String,
    text: String,
    _folder: Folder,
}

impl Editor {
    fn with(name: &str, capabilities: Value) -> Editor {
        let folder = Folder::with(&[]);
        let (mut client, uri, text) = (folder.serve(capabilities), folder.uri(name), sample(name));
        client.open(&uri, "agr", &text);
        Editor { client, uri, text, _folder: folder }
    }

    fn hover(&mut self, needle: &str) -> Value {
        let position = position_of(&self.text, needle);
        self.client.request_at("textDocument/hover", &self.uri, position)["contents"].take()
    }

    /// Picks an action as a user would, from a client that takes commands only.
    fn run(&mut self, needle: &str, title: &str) {
        let at = position_of(&self.text, needle);
        let params = json!({
            "textDocument": { "uri": self.uri },
            "range": { "start": at, "end": at },
            "context": { "diagnostics": [] },
        });
        let actions = self.client.request("textDocument/codeAction", params);
        let action = actions.as_array().unwrap().iter().find(|it| it["title"] == title).unwrap();
        self.client.request("workspace/executeCommand", action.clone());
    }

    fn params_of(&mut self, method: &str) -> Value {
        self.client.wait_for(|message| message["method"] == method)["params"].take()
    }

    fn view(&mut self, mut params: Value) -> Value {
        params["textDocument"] = json!({ "uri": self.uri });
        self.client.request("ag-analyzer/visitSequence", params)
    }
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

#[test]
fn hover_is_markdown_only_for_a_client_that_takes_it() {
    let markdown = json!({ "textDocument": { "hover": { "contentFormat": ["markdown"] } } });
    let mut editor = Editor::with("kastens-stack.agr", markdown);
    let rich = editor.hover("c, Y2.d");
    assert!(text(&rich["value"]).starts_with("`Y.c` inherited · visit 2 of 2 · **stack**\n"));
    assert!(text(&rich["value"]).contains(&format!("]({}#L10,3)", editor.uri)), "{rich}");

    let plain = Editor::with("kastens-stack.agr", json!({})).hover("c, Y2.d");
    assert_eq!((&rich["kind"], &plain["kind"]), (&json!("markdown"), &json!("plaintext")));
    assert!(text(&plain["value"]).contains("(kastens-stack.agr:10)"), "{plain}");
}

#[test]
fn the_action_opens_a_file_that_ends_with_the_server() {
    let opens = json!({ "window": { "showDocument": { "support": true } } });
    let mut editor = Editor::with("kastens-stack.agr", opens);
    editor.run("f4(", "Show visit sequence");
    let uri = url::Url::parse(text(&editor.params_of("window/showDocument")["uri"])).unwrap();
    let path = uri.to_file_path().unwrap();
    let shown = fs::read_to_string(&path).unwrap();
    assert!(shown.starts_with("p2:") && shown.contains("VISIT Y2, 2") && !shown.contains("p3:"));
    drop(editor);
    assert!(!path.exists());
}

#[test]
fn the_action_falls_back_to_a_message() {
    let mut editor = Editor::with("kastens-stack.agr", json!({}));
    editor.run("Kastens", "Show visit sequence for the whole grammar");
    let shown = editor.params_of("window/showMessage");
    assert!(["p1:", "p2:", "p3:"].iter().all(|name| text(&shown["message"]).contains(name)));
}

#[test]
fn a_view_finds_its_production_again_after_edits() {
    let mut editor = Editor::with("kastens-stack.agr", json!({}));
    let before = editor.view(json!({ "position": position_of(&editor.text, "f4(") }));
    assert_eq!(before["production"], "p2");
    assert!(text(&before["text"]).contains("push Y2.c"));

    editor.client.unread.clear();
    editor.client.replace(&editor.uri, &mut editor.text, "f5(Y1.c, ", "f5(\n\n");
    editor.params_of("ag-analyzer/changed");
    assert!(!text(&editor.view(json!({ "production": "p2" }))["text"]).contains("push Y2.c"));
    assert!(text(&editor.view(json!({ "production": "Y" }))["text"]).contains("p3:"));
    assert_eq!(editor.view(json!({ "production": "p9" })), Value::Null);

    let document = json!({ "textDocument": { "uri": editor.uri } });
    assert_eq!(editor.client.request("ag-analyzer/summary", document)["class"], "ordered");
}

#[test]
fn the_order_setting_changes_hover_and_plans_together() {
    let mut editor = Editor::with("calculator.agr", json!({}));
    for (order, is_stack) in [("storage", false), ("textbook", true)] {
        let settings = json!({ "settings": { "ag-analyzer": { "order": order } } });
        editor.client.notify("workspace/didChangeConfiguration", settings);
        let hover = editor.hover("val = E1.val");
        assert_eq!(text(&hover["value"]).contains("· stack"), is_stack, "{hover}");
        assert_eq!(text(&editor.view(json!({}))["text"]).contains("push E.val"), is_stack);
    }
}
