//! The `soapfilm` program.

fn main() -> std::process::ExitCode {
    soapfilm::run_command_line()
}
