//! The largest LIDO specification that we know: Eli's operator identification language.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::measure::{Cost, in_turns, print_cost, print_speedup, run};

const RUNS: usize = 101;

pub(super) fn speed(binary: &Path, corpus: &Path, liga: &Path) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let folder = scratch.path();
    fs::copy(specification(corpus).context("the corpus has no OIL")?, folder.join("oil.lido"))?;
    for (name, text) in [("options", "OPTIM: INFO;\n"), ("lines", "1 0 oil.lido\n"), ("up", "")] {
        fs::write(folder.join(name), text)?;
    }
    let tool = |program: &Path, arguments: &str| {
        let mut command = Command::new(program);
        command.current_dir(folder).args(arguments.split(' '));
        command
    };
    run(&mut tool(&liga.join("ligaOption"), "options expand order optim back"))?;
    let middle =
        "-i liga.out -c expand -d order -t types -e optim types -l lines -o idl -p info -b up";
    let [front, middle, text, json] = in_turns(
        RUNS,
        [
            &mut tool(&liga.join("ligaFe"), "oil.lido"),
            &mut tool(&liga.join("ligaMe"), middle),
            &mut tool(binary, "analyze oil.lido"),
            &mut tool(binary, "analyze --json oil.lido"),
        ],
    )?;
    ensure!(fs::metadata(folder.join("idl")).is_ok_and(|it| it.len() > 0), "LIGA wrote no result");
    let peer = Cost { time: front.time + middle.time, memory: front.memory.max(middle.memory) };
    print_cost(&format!("LIGA's front and middle end, medians of {RUNS}"), peer);
    print_speedup("analyze", text.time, peer.time);
    print_speedup("analyze --json", json.time, peer.time);
    Ok(())
}

/// Eli's cache keeps the whole specification, preprocessed.
fn specification(corpus: &Path) -> Option<PathBuf> {
    let caches = fs::read_dir(corpus.join("CAS/eli-4.8.1/CACHE")).ok()?.flatten();
    let candidates = caches.map(|cache| cache.path().join("FILES/c/t/Oil.specs.4899077.cpp"));
    candidates.filter(|path| path.is_file()).max()
}
