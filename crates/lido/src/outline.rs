//! The declarations of one file, for document symbols and folding.

use ag_frontend::{NameKind, OutlineItem};
use ag_syntax::Tree;

use crate::editing::text::{Node, Token, tokens};
use crate::syntax::kind::LidoLanguage;
use crate::syntax::kind::SyntaxKind::*;

pub(crate) fn outline(tree: &Tree) -> Vec<OutlineItem> {
    let items = |node: Node| match node.kind() {
        RuleDeclaration => rule(&node).into_iter().collect(),
        SymbolDeclaration => symbol(&node).into_iter().collect(),
        AttrDeclaration => typed_names(&node, NameKind::Attribute, "ATTR "),
        ChainDeclaration => typed_names(&node, NameKind::Attribute, "CHAIN "),
        TermDeclaration => typed_names(&node, NameKind::Terminal, "TERM "),
        _ => vec![],
    };
    tree.root::<LidoLanguage>().children().flat_map(items).collect()
}

fn joined(node: &Node, separator: &str) -> std::string::String {
    tokens(node).map(|token| token.to_string()).collect::<Vec<_>>().join(separator)
}

fn item(node: &Node, name: &Token, kind: NameKind, detail: std::string::String) -> OutlineItem {
    let (range, name_range) = (node.text_range(), name.text_range());
    OutlineItem { name: name.text().into(), detail, kind, range, name_range, children: vec![] }
}

fn rule(node: &Node) -> Option<OutlineItem> {
    let production = node.children().find(|child| child.kind() == Production)?;
    let (lhs, signature) = (tokens(&production).next()?, joined(&production, " "));
    let rule = match tokens(node).find(|token| token.kind() == Word) {
        Some(name) => item(node, &name, NameKind::Production, signature),
        None => {
            OutlineItem { name: signature, ..item(node, &lhs, NameKind::Production, "".into()) }
        }
    };
    Some(OutlineItem { children: defined_attributes(node), ..rule })
}

fn symbol(node: &Node) -> Option<OutlineItem> {
    let names: Vec<_> = tokens(node).skip(1).filter(|token| token.kind() == Word).collect();
    let kind =
        if tokens(node).next()?.kind() == Class { NameKind::Group } else { NameKind::Symbol };
    let inherits = node.children().find(|child| child.kind() == Inheritance);
    let detail = inherits.map(|inherits| joined(&inherits, " ").replace(" ,", ","));
    let groups = node.children().filter(|child| child.kind() == AttributeGroup);
    let declared = groups.flat_map(|group| typed_names(&group, NameKind::Attribute, ""));
    Some(OutlineItem {
        name: names.iter().map(Token::text).collect::<Vec<_>>().join(", "),
        children: declared.chain(defined_attributes(node)).collect(),
        ..item(node, names.first()?, kind, detail.unwrap_or_default())
    })
}

fn typed_names(node: &Node, kind: NameKind, keyword: &str) -> Vec<OutlineItem> {
    let type_name =
        tokens(node).skip_while(|token| token.kind() != Colon).find(|t| t.kind() == Word);
    let detail = format!("{keyword}{}", type_name.as_ref().map_or("", Token::text));
    let names = tokens(node).take_while(|token| token.kind() != Colon).filter(|t| t.kind() == Word);
    names.map(|name| item(node, &name, kind, detail.clone())).collect()
}

fn defined_attributes(block: &Node) -> Vec<OutlineItem> {
    let defined = |computation: Node| {
        tokens(&computation).find(|token| matches!(token.kind(), Equals | PlusEquals))?;
        let target = computation.first_child().filter(|child| child.kind() == Access)?;
        let item = item(&computation, &tokens(&target).last()?, NameKind::Attribute, "".into());
        Some(OutlineItem { name: joined(&target, ""), ..item })
    };
    block.children().filter(|child| child.kind() == Computation).filter_map(defined).collect()
}
