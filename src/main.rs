fn main() -> std::process::ExitCode {
    lapselab::main()
}
