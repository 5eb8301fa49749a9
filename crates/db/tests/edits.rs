//! After any edits, parsing and lowering give exactly what a fresh run gives, and redo little.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use ag_db::{Contents, Database, Db, DbSources, Disk, UnitKey, front_end, lowered};
use ag_frontend::{FileId, Lowered, Notation, ParseInput, Sources, Unit};
use ag_testkit::{Rng, for_seeds};

struct NoDisk;

impl Disk for NoDisk {
    fn read(&self, _: &Path) -> Contents {
        Contents::Missing
    }

    fn list(&self, _: &Path, _: bool) -> Vec<PathBuf> {
        vec![]
    }
}

struct Editor {
    db: Database,
    unit: Unit,
    files: Vec<(FileId, String)>,
}

impl Editor {
    /// The first file is the root.
    fn open(files: &[(&str, &str)]) -> Editor {
        let (mut db, mut open) = (Database::new(NoDisk), vec![]);
        for &(name, text) in files {
            let file = db.file(&Path::new("/test").join(name));
            db.set_text(file, text.to_owned());
            open.push((file, text.to_owned()));
        }
        let notation = Notation::of(files[0].0.as_ref()).unwrap();
        let unit = Unit { notation, roots: vec![open[0].0], flags: vec![] };
        let editor = Editor { db, unit, files: open };
        editor.checked();
        editor
    }

    fn set(&mut self, index: usize, text: String) {
        self.db.set_text(self.files[index].0, text.clone());
        self.files[index].1 = text;
    }

    /// The database's result, once it has been held against fresh runs.
    #[track_caller]
    fn checked(&self) -> &Lowered {
        let (db, texts) = (&self.db, &self.files);
        let (front_end, sources) =
            (front_end(self.unit.notation), DbSources::new(db, self.unit.notation));
        let kept = lowered(db, UnitKey::new(db, &self.unit));
        for &(file, dialect) in &kept.files {
            let input = ParseInput { file, path: db.path(file), text: sources.text(file), dialect };
            let fresh = front_end.parse(input);
            assert!(sources.parse(file, dialect).tree == fresh.tree, "{texts:?}");
            assert_eq!(sources.syntax_errors(file, dialect), fresh.tree.errors, "{texts:?}");
            assert!(*sources.anchors(file, dialect) == fresh.anchors, "{texts:?}");
            assert!(sources.items(file, dialect).equals(&*fresh.items), "{texts:?}");
            assert_eq!(*sources.summary(file, dialect), fresh.summary, "{texts:?}");
        }
        let fresh = front_end.lower(&sources, &self.unit);
        assert_eq!(kept.grammar, fresh.grammar, "{texts:?}");
        assert_eq!(kept.map, fresh.map, "{texts:?}");
        assert_eq!(kept.diagnostics, fresh.diagnostics, "{texts:?}");
        assert_eq!((&kept.files, &kept.required), (&fresh.files, &fresh.required), "{texts:?}");
        assert_eq!((kept.levels, &kept.incomplete), (fresh.levels, &fresh.incomplete), "{texts:?}");
        kept
    }

    /// How many productions are lowered once the first `old` of the last file is replaced.
    #[track_caller]
    fn lowered_after(&mut self, old: &str, new: &str) -> usize {
        let last = self.files.len() - 1;
        assert!(self.files[last].1.contains(old), "there is no `{old}`");
        self.set(last, self.files[last].1.replacen(old, new, 1));
        let lowered = self.checked();
        lowered.grammar.productions.len() - lowered.reused
    }
}

fn read(path: &str) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)).unwrap()
}

fn words(text: &str) -> Vec<Range<usize>> {
    let start = |word: &str| word.as_ptr().addr() - text.as_ptr().addr();
    let all = text.split(|it: char| !it.is_alphanumeric()).filter(|it| !it.is_empty());
    all.map(|word| start(word)..start(word) + word.len()).collect()
}

/// Most edits bring words and lines of the text itself, and so keep much of its meaning.
fn edited(text: &str, pieces: &[&str], rng: &mut Rng) -> String {
    let place = |rng: &mut Rng| text.floor_char_boundary(rng.usize(..=text.len()));
    let word = |rng: &mut Rng| rng.choice(words(text)).unwrap_or_default();
    let line = |rng: &mut Rng| {
        let at = place(rng);
        let end = text[at..].find('\n').map_or(text.len(), |length| at + length + 1);
        text[..at].rfind('\n').map_or(0, |newline| newline + 1)..end
    };
    let (at, before_line, piece) = (place(rng), line(rng).start, rng.choice(pieces).unwrap());
    let (removed, inserted) = match rng.u8(..8) {
        0 | 1 => (word(rng), &text[word(rng)]),
        2 => (line(rng), ""),
        3 => (before_line..before_line, &text[line(rng)]),
        4 => (at..text.floor_char_boundary(at + rng.usize(..6)), ""),
        5 => (before_line..before_line, *piece),
        6 => (word(rng), *piece),
        _ => (at..at, *piece),
    };
    [&text[..removed.start], inserted, &text[removed.end..]].concat()
}

/// The share of productions that were reused.
fn edit_at_random(samples: &[Vec<(&str, &str)>], pieces: &str) -> f64 {
    let (pieces, mut reused, mut total) = (Vec::from_iter(pieces.split('¦')), 0, 0);
    for_seeds(40, |rng| {
        let sample = rng.choice(samples).unwrap();
        let mut editor = Editor::open(sample);
        for _ in 0..15 {
            let index = rng.usize(..sample.len());
            let text = match rng.u8(..4) {
                0 => sample[index].1.to_owned(),
                _ => edited(&editor.files[index].1, &pieces, rng),
            };
            editor.set(index, text);
            // Some edits come too fast to be looked at.
            if rng.u8(..8) > 0 {
                let lowered = editor.checked();
                reused += lowered.reused;
                total += lowered.grammar.productions.len();
            }
        }
    });
    reused as f64 / total as f64
}

const UUAG: [(&str, &str); 2] = [
    (
        "Main.ag",
        r#"INCLUDE "Rules.ag"
DATA Root | Root tree : Tree
DATA Tree | Leaf n : Int | Node left, right : Tree | Wrap trees : Trees
TYPE Trees = [Tree]
ATTR Tree Trees [ depth : Int | count : Int | ]
ATTR Root Tree Trees [ | | sum USE {+} {0} : Int  copy : SELF ]
"#,
    ),
    (
        "Rules.ag",
        "SEM Root
  | Root tree.depth = 0
         tree.count = 0
SEM Tree
  | Leaf lhs.sum = @n * @lhs.depth
         lhs.count = @lhs.count + 1
  | Node Wrap loc.depth = @lhs.depth + 1
  | Node lhs.sum = @left.sum + @right.sum
ATTR Root [ | | total : Int ]
SEM Root | Root lhs.total = @tree.count
",
    ),
];

const AGR: [(&str, &str); 2] = [
    ("main.agr", "import \"rules.agr\"\nfn twice(x) = 2 * x\nS -> E { E.i = 0; S.v = E.v }\n"),
    (
        "rules.agr",
        r#"token n = /[0-9]+/
sum: E -> E1 "+" T {
  E1.i = E.i
  T.i = E1.v
  E.v = E1.v + T.v
}
  | T { T.i = E.i; E.v = twice(T.v) }
attr T { syn v; inh i }
T -> n { let k = n.lexval; T.v = k + T.i }
  T -> "(" E ")" {
    E.i = T.i // as it is
    T.v = E.v
    E.v before T.v
  }
T -> "-" T1 { T1.i = T.i; T.v = -T1.v; where T1.v > 0 }
"#,
    ),
];

const LIDO: &str = "ATTR env, size, half: int; ATTR text: PTGNode; ATTR late: int SYNT;
TERM Number: int;
CHAIN count: int;
RULE Start: Top ::= Expr COMPUTE
  CHAINSTART Expr.count = 0;
  Expr.env = Empty();
  Top.done = Print(Expr.text, Expr.size);
  Flush(out) <- Top.done;
END;
RULE Sum: Expr ::= Expr '+' Expr COMPUTE
  .half = Expr[2].size;
  Expr[2].env = Expr[1].env;
  Expr[3].env = Add(Expr[1].env, .half);
  Expr[1].size = Expr[3].size;
  Expr[1].text = Join(Expr[2].text, Expr[3].text);
  Expr[1].checked += Check(Expr[2].size);
  Expr[1].checked += Check(Expr[3].size);
END;
RULE Leaf: Expr ::= Number COMPUTE
  Expr.size = Lookup(Expr.env, Number);
  Expr.text = Show(Expr.count, INCLUDING Top.level);
END;
SYMBOL Top: level: int;
SYMBOL Top COMPUTE SYNT.level = 0; END;
";

#[test]
fn lido_edited_at_random_is_as_fresh() {
    let all_constructs = read("lido/tests/lido/blocks.lido");
    let samples = [LIDO, LIDO, &all_constructs].map(|text| vec![("main.lido", text)]);
    let pieces = " ¦\n¦;¦(¦)¦,¦.¦1¦x¦/*¦*/¦ BOTTOMUP¦ <- Expr.env¦#define Add(a, b) b\n¦END;";
    assert!(edit_at_random(&samples, pieces) > 0.0);
}

/// Nearly every edit here is of the kind that spares the other productions, or just misses it.
#[test]
fn lido_with_random_right_sides_is_as_fresh() {
    let holders = ["Expr", "Expr[1]", "Expr[2]", "Expr[3]", "Top", "", "Gap", "RHS"];
    let names =
        ["env", "size", "half", "text", "late", "count", "done", "checked", "level", "loose"];
    let others = ["0", "x", "Number", "Number[1]", "Expr", "Top", "INCLUDING Top.level"];
    let operand = |rng: &mut Rng| match rng.u8(..3) {
        0 => rng.choice(others).unwrap().to_owned(),
        _ => format!("{}.{}", rng.choice(holders).unwrap(), rng.choice(names).unwrap()),
    };
    let additions = [
        "",
        "RULE: Expr ::= '-' Expr COMPUTE Expr[2].loose = 1; Mark(Expr[2].size) BOTTOMUP; END;",
        "RULE: Expr ::= '(' $Expr ')' COMPUTE Expr[2].GENTREE = 0; Expr[2].env = 1; END;",
        "RULE: Expr ::= Gap COMPUTE Gap.size = 0; Expr.loose = 1; END;",
        "RULE: Expr ::= Gap COMPUTE Expr.size = 1; Expr.size = 2; END;",
        "SYMBOL Expr INHERITS Unseen END; RULE Sum: Expr ::= Expr '+' Expr COMPUTE .loose = 1; END;",
        "#define BOTH(a) f(a); g(a)\nRULE Start: Top ::= Expr COMPUTE BOTH(Expr.size); END;",
    ];
    let mut spared = 0;
    for_seeds(30, |rng| {
        let mut text = format!("{LIDO}{}", rng.choice(additions).unwrap());
        let mut editor = Editor::open(&[("main.lido", &text)]);
        for _ in 0..25 {
            let starts = text.match_indices(" = ").chain(text.match_indices("BOTH(E"));
            let (at, found) = rng.choice(Vec::from_iter(starts)).unwrap();
            let start = at + found.trim_end_matches("(E").len();
            let end = start + text[start..].find(';').unwrap();
            let (first, second) = (operand(rng), operand(rng));
            let side = match rng.u8(..4) {
                _ if found != " = " => format!("(Expr.{})", rng.choice(names).unwrap()),
                0 => first,
                1 => format!("f({first})"),
                2 => format!("f({first}, {second})"),
                _ => format!("{first} <- {second}"),
            };
            let edited = [&text[..start], &side, &text[end..]].concat();
            editor.set(0, edited.clone());
            if editor.checked().reused > 0 {
                (text, spared) = (edited, spared + 1);
            } else {
                editor.set(0, text.clone());
                editor.checked();
            }
        }
    });
    assert!(spared > 50, "{spared}");
}

#[test]
fn lido_lowers_only_the_production_of_a_computation_that_reads_no_other() {
    let mut editor = Editor::open(&[("main.lido", LIDO)]);
    assert_eq!(editor.lowered_after("Empty()", "Outer(Empty(), 1)"), 0);
    assert_eq!(editor.lowered_after("= Expr[3].size", "= Max(.half, Expr[3].size)"), 1);
    assert_eq!(editor.lowered_after("Expr.env, Number", "Number, Expr.env, Number"), 1);
    assert_eq!(editor.lowered_after("Flush(out)", "Flush()"), 1);
    // These reach further: remote access, a chain, a fault.
    assert_eq!(editor.lowered_after("INCLUDING Top.level", "1"), 3);
    assert_eq!(editor.lowered_after("Outer(", "Outer(Expr.count, "), 3);
    assert_eq!(editor.lowered_after("Max(.half", "Max(.third"), 3);
}

#[test]
fn uuag_edited_at_random_is_as_fresh() {
    let all_constructs = read("uuag/tests/uuag/sample.ag");
    let reused = edit_at_random(
        &[UUAG.to_vec(), vec![("Main.ag", &all_constructs)]],
        "@¦.¦ ¦\n¦|¦{¦}¦{-¦-}¦--¦=¦:=¦ @lhs.depth¦ @lhs.scale ¦SELF¦*¦  | Leaf\n¦  | * loc.sum = 1\n¦\
         SEM Int\n¦SEM Tree | Wrap lhs.sum = 1\n¦PRAGMA modcopy\n¦PRAGMA cycle\n¦WRAPPER Tree\n¦\
         DATA Tree | Leaf m : Int\n¦ATTR Tree [ | | sum : Int ]\n¦DATA Int | Zero\n",
    );
    assert!(reused > 0.1, "{reused}");
}

#[test]
fn agr_edited_at_random_is_as_fresh() {
    let names = ["block-language", "calculator", "factorial-relations", "kastens-appendix"];
    let texts = names.map(|name| read(&format!("../grammars/{name}.agr")));
    let mut samples = Vec::from_iter(texts.iter().map(|text| vec![("main.agr", &**text)]));
    samples.extend([AGR.to_vec(), AGR.to_vec()]);
    let reused = edit_at_random(
        &samples,
        " ¦\n¦\r\n¦{¦}¦(¦)¦[¦]¦|¦;¦:¦.¦,¦=¦->¦→¦/*¦*/¦//¦\"¦/¦1¦é¦\0¦token ¦token x\n¦skip ¦attr E {\n¦\
         where ¦let ¦if ¦ + E.i¦Q.v¦E -> Q\n¦x:\n¦fn twice() = 1\n¦token E1\n¦attr T { rel r: 0..1 }\n",
    );
    assert!(reused > 0.1, "{reused}");
}

#[test]
fn uuag_lowers_only_the_productions_that_an_edit_touched() {
    let mut editor = Editor::open(&UUAG);
    assert_eq!(editor.lowered_after("tree.count = 0", "tree.count = @tree.sum"), 1);
    assert_eq!(editor.lowered_after("@lhs.depth + 1", "1"), 2);
    assert_eq!(editor.lowered_after("SEM Tree\n", "SEM Tree\n  | Wrap lhs.sum = 0\n"), 1);
    assert_eq!(editor.lowered_after("ATTR Root", "SEM Trees | Nil lhs.sum = 1\nATTR Root"), 1);
    // A production with a fault is lowered until that is mended.
    assert_eq!(editor.lowered_after("@n *", "@m *"), 1);
    assert_eq!(editor.lowered_after("@left.sum", "0"), 2);
    assert_eq!(editor.lowered_after("@m *", "@n *"), 1);
    assert_eq!(editor.lowered_after("total : Int", "total, more : Int"), 6);
}

#[test]
fn agr_lowers_only_the_productions_that_an_edit_touched() {
    let mut editor = Editor::open(&AGR);
    assert_eq!(editor.lowered_after("E1.v + T.v", "E1.v + T.v + E.i"), 1);
    assert_eq!(editor.lowered_after("twice(T.v)", "T.v"), 1);
    assert_eq!(editor.lowered_after("k + T.i", "k + T.j"), 1);
    assert_eq!(editor.lowered_after("E.v before T.v", ""), 2);
    assert_eq!(editor.lowered_after("k + T.j", "k + ("), 1);
    assert_eq!(editor.lowered_after("inh i", "inh i, j"), 6);
}

/// Each edit changes what another production comes to, and no symbol or attribute.
#[test]
fn nothing_is_kept_that_an_edit_elsewhere_has_changed() {
    let uuag = "DATA T | A n : Int | B t : T\nATTR T [ i : Int | | s USE {+} {0} : Int  c : SELF ]\n\
                SEM T | B loc.s = 1 loc.u = 2\n";
    let agr = "S -> X { S.v = f(X.v); X.i = 0 }\nX -> Tok { X.v = Tok.w + X.i }\nX -> 'x' { X.v = 1 }\n\
               attr X { rel r: 0..1 }\nX -> 'y' X1 { X.v = X1.v; X1.i = 1; X.r = X1.r }\ntoken Tok\n\
               X -> 'z' { X.v = X.w }\n";
    for (name, text, old, new) in [
        ("a.ag", uuag, "{0}", "{@lhs.i}"),
        ("a.ag", uuag, "USE {+} {0} ", ""),
        ("a.ag", uuag, "c : SELF", "c : T"),
        ("a.ag", uuag, "SEM", "SEM Int\nSEM"),
        ("a.ag", uuag, "SEM", "PRAGMA modcopy\nSEM"),
        ("a.ag", uuag, "n : Int", "i : Int"),
        ("a.ag", uuag, "| A", "| C"),
        ("a.agr", agr, "token Tok", "token Tok\nfn f(a, b) = a"),
        ("a.agr", agr, "token Tok", "token Tok, X1"),
        ("a.agr", agr, "token Tok", "token Other"),
        ("a.agr", agr, "rel r", "rel q"),
        (
            "a.agr",
            &agr.replace("X1.i = 1; ", "").replace("= 1 }", "= 1; X.i = 1 }"),
            "; X.i = 1",
            "",
        ),
    ] {
        let mut editor = Editor::open(&[(name, text)]);
        editor.lowered_after(old, new);
        editor.set(0, text.to_owned());
        editor.checked();
    }
}

#[test]
fn uuag_reads_only_the_alternative_around_an_edit() {
    let (file, dialect, path) = (FileId(0), Default::default(), Path::new("a.ag"));
    let (uuag, old_text) = (front_end(Notation::Uuag), UUAG[1].1);
    let input = |text| ParseInput { file, path, text, dialect };
    let (old, text) = (uuag.skim(input(old_text)).unwrap(), old_text.replace("@n *", "@lhs.n *"));
    // The result of another text shows through wherever nothing is read again.
    let [lie, new_lie] = [old_text, &text].map(|it| it.replace("total", "other"));
    let items = uuag.reskim(input(&new_lie), &lie, &old).unwrap().items;
    assert!(items.equals(&*uuag.skim(input(&text)).unwrap().items));
}

#[test]
fn files_prepared_side_by_side_are_each_parsed_once() {
    let log = Arc::new(Mutex::new(vec![]));
    let sink = log.clone();
    let mut db = Database::logging(NoDisk, move |query| sink.lock().unwrap().push(query));
    let files = Vec::from_iter((0..20).map(|n| db.file(format!("/test/{n}.ag").as_ref())));
    files.iter().for_each(|&file| db.set_text(file, format!("INCLUDE \"{}\"", file.0)));
    let parses = || log.lock().unwrap().iter().filter(|query| *query == "parse").count();
    let sources = DbSources::new(&db, Notation::Uuag);
    sources.prepare(&files, Default::default());
    assert_eq!(parses(), files.len());
    for &file in &files {
        assert_eq!(sources.summary(file, Default::default()).includes, [file.0.to_string()]);
    }
    assert_eq!(parses(), files.len());
}

#[test]
fn agr_parses_only_the_productions_around_an_edit() {
    let production = |n| format!("p{n}: S -> \"a\" S1 {{\n  S.v = S1.v + {n}\n}}\n");
    let mut editor = Editor::open(&[("main.agr", &(0..50).map(production).collect::<String>())]);
    let green = |editor: &Editor| {
        let sources = DbSources::new(&editor.db, Notation::Agr);
        sources.parse(editor.unit.roots[0], Default::default()).tree.green.clone()
    };
    let old = green(&editor);
    editor.lowered_after("S1.v + 25", "(S1.v +");
    let new = green(&editor);
    let nodes = old.children().zip(new.children());
    let nodes = nodes.filter_map(|(old, new)| old.into_node().zip(new.into_node()));
    let built = nodes.filter(|&(old, new)| !std::ptr::eq(old, new)).count();
    assert!((1..=4).contains(&built), "{built}");
}
