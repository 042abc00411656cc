//! The speed targets, each measured beside its peer in one run: see `docs/performance.md`.

mod cores;
mod dragging;
mod drawings;
mod evaluation;
mod hulls;
mod making;
mod membranes;
mod plans;
mod programs;
mod scaling;
mod support;
mod trimming;
mod waiting;
mod workshop;

use support::Outcome;

/// Runs the benchmarks whose names are `wanted`, or all. `program` is the built `soapfilm`.
pub fn run_benchmarks(program: &str, wanted: &[String]) -> Outcome {
    let folder = tempfile::tempdir()?;
    let all: [(&str, &dyn Fn() -> Outcome); 25] = [
        ("evolver", &|| programs::beside_evolver(program, folder.path())),
        ("plans", &|| plans::beside_evolver(program, folder.path())),
        ("drawing", &|| drawings::panels(program, folder.path())),
        ("kratos", &|| membranes::beside_kratos(program, folder.path())),
        ("cables", &membranes::drags),
        ("pattern", &|| making::patterns(program, folder.path())),
        ("tents", &workshop::tents),
        ("plates", &workshop::plates),
        ("sails", &|| membranes::many_cables(program, folder.path())),
        ("start", &waiting::first_frame),
        ("faces", &|| waiting::many_faces(folder.path())),
        ("chain", &waiting::chains),
        ("undo", &waiting::undo_memory),
        ("fit", &|| making::scans(program, folder.path())),
        ("loft", &making::lofts),
        ("cores", &|| cores::second_core(program, folder.path())),
        ("evaluation", &evaluation::beside_crates),
        ("drag", &dragging::films),
        ("cage", &dragging::cages),
        ("keep-net", &|| programs::large_nets(program, folder.path())),
        ("fair", &scaling::fairing),
        ("dents", &hulls::dents),
        ("trim", &|| trimming::beside_open_cascade(folder.path())),
        ("cancel", &scaling::cancelling),
        ("readers", &scaling::readers),
    ];
    all.into_iter()
        .filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|own| own == name))
        .try_for_each(|(_, run)| run())
}
