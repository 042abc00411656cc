//! `cargo bench --features benchmarks [NAME...]`: see `docs/performance.md`.

fn main() {
    let wanted: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    if let Err(error) = soapfilm::run_benchmarks(env!("CARGO_BIN_EXE_soapfilm"), &wanted) {
        eprintln!("error: {error}");
        std::process::exit(1);
    }
}
