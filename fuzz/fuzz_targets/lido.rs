#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| ag_fuzz::exercise("main.lido", text));
