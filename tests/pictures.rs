//! `graph` on the command line, and `ag-analyzer/picture` in the server.

use serde_json::json;

use crate::support::{Folder, sample};

fn folder() -> Folder {
    Folder::with(&[("main.agr", &sample("kastens-stack.agr"))])
}

fn titles(arguments: &[&str]) -> Vec<String> {
    let outcome = folder().run(&[&["graph", "main.agr"], arguments].concat());
    assert_eq!(outcome.code, 0, "{}", outcome.stderr);
    let heads = outcome.stdout.lines().filter_map(|line| line.strip_prefix("digraph \""));
    heads.map(|head| head.split([':', '"']).next().unwrap().to_owned()).collect()
}

#[test]
fn graph_draws_whatever_is_left_open() {
    assert_eq!(titles(&[]), ["p1", "p2", "p3"]);
    assert_eq!(titles(&["--production", "p2"]), ["p2"]);
    assert_eq!(titles(&["--symbol", "Y"]), ["DS(Y)"]);
    assert_eq!(titles(&["--kind", "lifetimes", "--symbol", "Y"]), ["p2", "p3"]);
    assert_eq!(titles(&["--kind", "witness"]), [""; 0]);
}

#[test]
fn graph_says_which_name_is_wrong() {
    let outcome = folder().run(&["graph", "main.agr", "--production", "sum"]);
    assert_eq!(outcome.stderr, "error: there is no production `sum`; there are `p1`, `p2`, `p3`\n");
    assert_eq!((outcome.code, &*outcome.stdout), (2, ""));
}

#[test]
fn a_picture_leads_to_the_text() {
    let folder = folder();
    let mut client = folder.serve(json!({}));
    let (document, position) =
        (json!({ "uri": folder.uri("main.agr") }), json!({ "line": 8, "character": 5 }));
    let params = json!({ "textDocument": document, "position": position, "kind": "production" });
    let picture = client.request("ag-analyzer/picture", params);
    assert_eq!(picture["subject"], json!({ "production": "p2", "symbol": "Y", "focus": "Y2.c" }));

    let link =
        picture["links"].as_array().unwrap().iter().find(|it| it["label"] == "Y2.c").unwrap();
    assert_eq!(link["location"]["range"]["start"], json!({ "line": 8, "character": 2 }));
    assert!(picture["dot"].as_str().unwrap().contains(&format!("id={}", link["id"])));
}
