#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    let is_literate = text.contains("\\begin{code}");
    ag_fuzz::exercise(if is_literate { "main.lag" } else { "main.ag" }, text);
});
