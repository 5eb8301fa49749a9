use ag_frontend::*;
use ag_grammar::*;
use ag_syntax::TextSize;
impl Editing for crate::Lido {
    fn site(&self, _: Context<'_>, _: FileId, _: TextSize) -> Option<Site> {
        None
    }
    fn spell(&self, _: Context<'_>, _: ProductionId, _: Occurrence, _: Usage) -> Option<String> {
        None
    }
    fn check_name(&self, _: &Target, _: &str) -> Result<(), String> {
        Ok(())
    }
    fn add_rules(&self, _: Context<'_>, _: ProductionId, _: &[NewRule]) -> Option<Vec<Edit>> {
        None
    }
    fn declare_attribute(
        &self,
        _: Context<'_>,
        _: SymbolId,
        _: &str,
        _: Kind,
        _: Option<AttributeId>,
    ) -> Option<Vec<Edit>> {
        None
    }
    fn remove_attribute(&self, _: Context<'_>, _: AttributeId) -> Option<Vec<Edit>> {
        None
    }
    fn write_out(&self, _: Context<'_>, _: ProductionId, _: RuleId) -> Option<Vec<Edit>> {
        None
    }
    fn add_orderings(&self, _: Context<'_>, _: &[(ProductionId, Ordering)]) -> Option<Vec<Edit>> {
        None
    }
}
