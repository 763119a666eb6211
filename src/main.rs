//! The `kesu` command.

#[global_allocator]
static ALLOCATOR: kesu::__Allocator = kesu::__Allocator;

fn main() -> std::process::ExitCode {
    kesu::__main()
}
