#[derive(Debug, Default)]
pub(crate) struct Record;
impl super::Lowering<'_> {
    pub(super) fn record(&self) -> Record {
        Record
    }
}
