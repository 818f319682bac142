fn main() -> std::process::ExitCode {
    lochwerk::main()
}
