//! The time from an edit or a request to its answer, over stdio.

use std::ops::Range;
use std::path::Path;
use std::time::Duration;

use ag_testclient::{Client, position_at, uri};
use anyhow::{Result, ensure};
use serde_json::json;

use super::measure::{percentile, print_speedup, timed};

const SAMPLES: usize = 200;
/// Far quicker than a typist, and yet the next edit does not race the last one's clean-up.
const PAUSE: Duration = Duration::from_millis(20);

pub(super) struct Typist {
    pub(super) client: Client,
    uri: String,
    text: String,
}

/// A use of an attribute, and what makes it no use.
pub(super) struct Site {
    pub(super) at: Range<usize>,
    pub(super) constant: String,
}

impl Typist {
    pub(super) fn new(binary: &Path, workspace: &Path, file: &Path) -> Result<Typist> {
        let mut client = Client::spawn(binary);
        client.initialize(json!({ "rootUri": uri(workspace), "capabilities": {} }));
        let (uri, text) = (uri(file), std::fs::read_to_string(file)?);
        client.open(&uri, "", &text);
        client.diagnostics(&uri);
        Ok(Typist { client, uri, text })
    }

    pub(super) fn text(&self) -> &str {
        &self.text
    }

    /// Makes an edit and takes it back, waiting for the diagnostics of each.
    pub(super) fn there_and_back(
        &mut self,
        at: Range<usize>,
        new: &str,
        pause: Duration,
    ) -> [Duration; 2] {
        let old = self.text[at.clone()].to_owned();
        [(at.clone(), new), (at.start..at.start + new.len(), &old)].map(|(at, text)| {
            std::thread::sleep(pause);
            self.client.unread.clear();
            timed(|| {
                self.client.splice(&self.uri, &mut self.text, at, text);
                self.client.diagnostics(&self.uri);
            })
        })
    }

    /// Asks at the end of a site.
    pub(super) fn ask(&mut self, method: &str, site: &Site) -> (Duration, bool) {
        let (position, mut answered) = (position_at(&self.text, site.at.end), false);
        let time =
            timed(|| answered = !self.client.request_at(method, &self.uri, position).is_null());
        (time, answered)
    }

    /// `harmless` is text that changes no dependency when it follows a site.
    pub(super) fn compare(&mut self, sites: &[Site], harmless: &str, base: Duration) -> Result<()> {
        ensure!(!sites.is_empty(), "found no use of an attribute to edit");
        let spread = || (0..SAMPLES).map(|index| &sites[index * sites.len() / SAMPLES]);
        let report = |what, times| print_speedup(what, percentile(95, times), base);

        let edits = spread().flat_map(|it| self.there_and_back(it.at.clone(), &it.constant, PAUSE));
        report("an edit that changes a dependency, p95", edits.collect());
        let edits =
            spread().flat_map(|it| self.there_and_back(it.at.end..it.at.end, harmless, PAUSE));
        report("an edit that changes none, p95", edits.collect());
        print_speedup(
            "first hover after an edit",
            self.ask("textDocument/hover", &sites[0]).0,
            base,
        );
        for (what, method) in [("hover, p95", "hover"), ("completion, p95", "completion")] {
            let answers: Vec<_> =
                spread().map(|it| self.ask(&format!("textDocument/{method}"), it)).collect();
            let times: Vec<_> = answers.iter().filter(|it| it.1).map(|it| it.0).collect();
            ensure!(2 * times.len() > SAMPLES, "most requests for {method} had no answer");
            report(what, times);
        }
        Ok(())
    }
}
