//! What the analysis of evaluation order finds, in the user's own names.

use ag_analysis::{Effort, Evaluation, Survey, Verdict};

use crate::view::View;

impl<'db> View<'db> {
    pub(crate) fn survey(&self) -> &'db Survey {
        ag_db::survey(self.db, self.key)
    }

    /// With full effort.
    pub(crate) fn verdict(&self) -> &'db Verdict {
        ag_db::verdict(self.db, self.key, Effort::Full)
    }

    pub(crate) fn evaluation(&self) -> &'db Evaluation {
        ag_db::evaluation(self.db, self.key)
    }
}
