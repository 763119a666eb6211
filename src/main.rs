//! The `kesu` command.

fn main() -> std::process::ExitCode {
    kesu::__main()
}
