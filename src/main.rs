// With the unwinder linked in, `ldd` shows glibc alone and no libgcc_s, which a bare server may
// lack.
// The block declares nothing, so there is nothing unsafe to call.
#[cfg(all(target_os = "linux", target_env = "gnu", not(target_feature = "crt-static")))]
#[link(name = "gcc_eh", kind = "static", modifiers = "+whole-archive,-bundle")]
unsafe extern "C" {}

fn main() -> std::process::ExitCode {
    lapselab::main()
}
