//! The declarations of one file, for document symbols and folding.

use ag_frontend::{NameKind, OutlineItem};
use ag_syntax::{Kind, TextRange, Tree};

use crate::syntax::{Syntax, SyntaxNode, SyntaxToken};

pub(crate) fn outline(tree: &Tree) -> Vec<OutlineItem> {
    let root: SyntaxNode = tree.root();
    root.children().filter_map(|node| declaration(&node)).collect()
}

fn declaration(node: &SyntaxNode) -> Option<OutlineItem> {
    let keyword = node.first_token()?;
    let (kind, name) = match node.kind() {
        Syntax::Data | Syntax::Sem => (NameKind::Symbol, set(node)?),
        Syntax::Attr => (NameKind::Attribute, set(node)?),
        Syntax::Synonym => (NameKind::Symbol, names(node).next()?),
        Syntax::Set => (NameKind::Group, names(node).next()?),
        Syntax::HostBlock | Syntax::Module => {
            let name = if keyword.kind() == Syntax::Block { "{ }" } else { keyword.text() };
            return Some(item(
                node,
                NameKind::Block,
                (name.into(), keyword.text_range()),
                String::new(),
            ));
        }
        _ => return None,
    };
    let children = node.children().flat_map(|child| members(&child)).collect();
    Some(OutlineItem { children, ..item(node, kind, name, keyword.text().into()) })
}

fn members(node: &SyntaxNode) -> Vec<OutlineItem> {
    match node.kind() {
        Syntax::Alternative | Syntax::SemAlternative => {
            let fields = node.children().filter(|child| child.kind() == Syntax::Field);
            let detail = fields.map(|field| one_line(&field)).collect::<Vec<_>>().join("  ");
            set(node)
                .map(|name| item(node, NameKind::Production, name, detail))
                .into_iter()
                .collect()
        }
        Syntax::Attributes => {
            let declarations =
                node.descendants().filter(|n| n.kind() == Syntax::AttributeDeclaration);
            declarations.flat_map(|declaration| attributes(&declaration)).collect()
        }
        _ => vec![],
    }
}

fn attributes(declaration: &SyntaxNode) -> Vec<OutlineItem> {
    let ty = declaration.children().find(|child| child.kind() == Syntax::Type);
    let detail = ty.map_or_else(|| "SELF".into(), |ty| one_line(&ty));
    names(declaration)
        .map(|name| item(declaration, NameKind::Attribute, name, detail.clone()))
        .collect()
}

fn item(
    node: &SyntaxNode,
    kind: NameKind,
    name: (String, TextRange),
    detail: String,
) -> OutlineItem {
    let (name, name_range) = name;
    OutlineItem { name, detail, kind, range: node.text_range(), name_range, children: vec![] }
}

fn set(node: &SyntaxNode) -> Option<(String, TextRange)> {
    let set = node.children().find(|child| child.kind() == Syntax::SetExpression)?;
    Some((one_line(&set), set.text_range())).filter(|(name, _)| !name.is_empty())
}

fn names(node: &SyntaxNode) -> impl Iterator<Item = (String, TextRange)> + use<> {
    let tokens = node.children_with_tokens().filter_map(|element| element.into_token());
    let is_name = |token: &SyntaxToken| {
        matches!(token.kind(), Syntax::Upper | Syntax::Lower | Syntax::SoftBlockKw)
    };
    tokens.filter(is_name).map(|token| (token.text().into(), token.text_range()))
}

/// Without comments, and with single spaces.
fn one_line(node: &SyntaxNode) -> String {
    let mut text = String::new();
    for token in node.descendants_with_tokens().filter_map(|element| element.into_token()) {
        text.push_str(if token.kind().is_trivia() { " " } else { token.text() });
    }
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}
