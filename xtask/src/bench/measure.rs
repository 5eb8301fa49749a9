//! Timing commands, and printing ratios.

use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use wait4::Wait4;

#[derive(Clone, Copy)]
pub(super) struct Cost {
    pub(super) time: Duration,
    /// Peak resident bytes.
    pub(super) memory: u64,
}

/// Exit code 1 is a verdict on the grammar, not a failure to run.
pub(super) fn run(command: &mut Command) -> Result<Cost> {
    let start = Instant::now();
    let child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn();
    let used = child.with_context(|| format!("cannot start {command:?}"))?.wait4()?;
    ensure!(matches!(used.status.code(), Some(0 | 1)), "{command:?} ended with {}", used.status);
    Ok(Cost { time: start.elapsed(), memory: used.rusage.maxrss })
}

pub(super) fn repeat(runs: usize, command: &mut Command) -> Result<Cost> {
    in_turns(runs, [command]).map(|[cost]| cost)
}

/// The median time and the largest memory of several runs of each command. They take turns, so
/// that a machine that changes its pace slows all of them alike.
pub(super) fn in_turns<const N: usize>(
    runs: usize,
    mut commands: [&mut Command; N],
) -> Result<[Cost; N]> {
    let mut costs = [const { Vec::new() }; N];
    for _ in 0..runs {
        for (command, costs) in commands.iter_mut().zip(&mut costs) {
            costs.push(run(command)?);
        }
    }
    Ok(costs.map(|costs| Cost {
        time: percentile(50, costs.iter().map(|cost| cost.time).collect()),
        memory: costs.iter().map(|cost| cost.memory).max().unwrap_or(0),
    }))
}

pub(super) fn percentile(percent: usize, mut times: Vec<Duration>) -> Duration {
    times.sort();
    times[(times.len() * percent).div_ceil(100).max(1) - 1]
}

pub(super) fn timed(work: impl FnOnce()) -> Duration {
    let start = Instant::now();
    work();
    start.elapsed()
}

pub(super) fn milliseconds(time: Duration) -> String {
    format!("{:9.2} ms", time.as_secs_f64() * 1e3)
}

pub(super) fn megabytes(bytes: u64) -> String {
    format!("{:6.1} MB", bytes as f64 / 1e6)
}

pub(super) fn print_cost(what: &str, cost: Cost) {
    println!("  {what:44}{} {}", milliseconds(cost.time), megabytes(cost.memory));
}

pub(super) fn print_speedup(what: &str, ours: Duration, base: Duration) {
    println!("  {what:44}{} {:6.1} times faster", milliseconds(ours), base.div_duration_f64(ours));
}
