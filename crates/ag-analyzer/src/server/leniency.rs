//! Mends what clients send and lsp-types refuses. It drops a whole message for one value that it
//! does not know, though the protocol forbids that or gives the value a meaning.

use serde_json::{Map, Value, json};
use tower_lsp::lsp_types::Url;

/// A client may write "to the end" as the largest number that it has. To drop such an edit would
/// leave the text out of step for good.
pub(super) fn clamp_numbers(value: &mut Value) {
    match value {
        Value::Array(elements) => elements.iter_mut().for_each(clamp_numbers),
        Value::Object(fields) => {
            for (key, value) in fields {
                match (key.as_str(), value.as_f64()) {
                    ("line" | "character" | "rangeLength", Some(number)) => {
                        *value = (number as u32).into();
                    }
                    ("textDocument", _) => {
                        value.get_mut("version").into_iter().for_each(mend_version)
                    }
                    _ => clamp_numbers(value),
                }
            }
        }
        _ => {}
    }
}

/// Older clients send `null`, and some count past the protocol's 32 bits.
fn mend_version(version: &mut Value) {
    *version = (version.as_f64().unwrap_or_default() as i32).into();
}

/// The parameters of `initialize` that are left to lsp-types, with the folders in one form.
pub(super) fn plain_initialize(written: &Map<String, Value>) -> Value {
    let text = |key| written.get(key)?.as_str();
    let listed = written.get("workspaceFolders").and_then(Value::as_array).into_iter().flatten();
    let mut uris: Vec<_> = listed.filter_map(|it| Url::parse(it["uri"].as_str()?).ok()).collect();
    if uris.is_empty() {
        let root = text("rootUri").and_then(|uri| Url::parse(uri).ok());
        uris.extend(root.or_else(|| Url::from_file_path(text("rootPath")?).ok()));
    }
    json!({
        "capabilities": {},
        "initializationOptions": written.get("initializationOptions"),
        "workspaceFolders": uris.iter().map(|uri| json!({ "uri": uri, "name": "" })).collect::<Value>(),
    })
}
