//! The time that a virtual machine waits for its host. It comes in pauses of milliseconds, which
//! decide the 95th percentile of a short task and hardly touch a long one, so it skews the ratios.

#[derive(Clone, Copy)]
pub(super) struct Ticks {
    stolen: u64,
    all: u64,
}

impl Ticks {
    /// `None` except on Linux.
    pub(super) fn now() -> Option<Ticks> {
        Ticks::parse(&std::fs::read_to_string("/proc/stat").ok()?)
    }

    /// The eighth number is the stolen time. Those after it repeat parts of the first two.
    fn parse(stat: &str) -> Option<Ticks> {
        let numbers = stat.split_whitespace().skip(1).take(8).map(|it| it.parse().ok());
        let numbers: Vec<u64> = numbers.collect::<Option<_>>()?;
        Some(Ticks { stolen: *numbers.get(7)?, all: numbers.iter().sum() })
    }

    /// `None` if nothing was stolen.
    pub(super) fn percent_stolen_since(self, start: Ticks) -> Option<f64> {
        let stolen = self.stolen.saturating_sub(start.stolen);
        (stolen > 0).then(|| 100.0 * stolen as f64 / self.all.saturating_sub(start.all) as f64)
    }
}

#[cfg(test)]
mod tests {
    use super::Ticks;

    #[test]
    fn stolen_time_is_a_share_of_all_time_since_the_start() {
        let start = Ticks::parse("cpu  10 0 10 100 0 0 0 5 7 0\ncpu0 1 2 3").unwrap();
        let end = Ticks::parse("cpu  60 0 20 130 0 0 0 15 57 0\ncpu0 1 2 3").unwrap();
        assert_eq!(end.percent_stolen_since(start), Some(10.0));
        assert_eq!(start.percent_stolen_since(start), None);
        assert!(Ticks::parse("cpu  1 2 3 4").is_none());
    }
}
