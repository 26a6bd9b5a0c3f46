//! The `asimovian` binary.

fn main() -> std::process::ExitCode {
    asimovian::cli::main()
}
