//! The `quadra` command.

fn main() -> std::process::ExitCode {
    quadra::run_command_line()
}
