//! The schema that editors complete `ag-analyzer.toml` from, against the binary that reads it.

use serde_json::Value;

use crate::support::{Folder, sample};

fn schema() -> Value {
    serde_json::from_str(include_str!("../editors/vscode/schemas/ag-analyzer.json")).unwrap()
}

/// The binary answers a wrong word with a list of the right ones.
fn accepted(config: &str) -> Vec<String> {
    let files = [("ag-analyzer.toml", config), ("main.agr", &sample("calculator.agr"))];
    let outcome = Folder::with(&files).run(&["check", "main.agr"]);
    let text = outcome.stdout + &outcome.stderr;
    let list = text.lines().find_map(|line| line.split_once("expected")).expect(&text).1;
    list.split('`').skip(1).step_by(2).map(str::to_owned).collect()
}

fn offered(pointer: &str) -> Vec<String> {
    match schema().pointer(pointer).unwrap() {
        Value::Object(keys) => keys.keys().cloned().collect(),
        words => serde_json::from_value(words.clone()).unwrap(),
    }
}

#[test]
fn the_schema_offers_exactly_the_words_that_the_binary_accepts() {
    for (pointer, config) in [
        ("/properties", "wrong = 1"),
        ("/properties/order/enum", "order = 'wrong'"),
        ("/properties/levels/additionalProperties/enum", "levels.circular = 'wrong'"),
        ("/properties/grammar/items/properties", "[[grammar]]\nwrong = 1"),
    ] {
        assert_eq!(offered(pointer), accepted(config), "{pointer}");
    }
}
