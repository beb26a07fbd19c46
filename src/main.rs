//! The `throng` command.

mod cli;

fn main() -> std::process::ExitCode {
    quieten_mesa();
    // A panic is caught, and told of as an error.
    if std::env::var_os("THRONG_BACKTRACE").is_none() {
        std::panic::set_hook(Box::new(|_| {}));
    }
    cli::main()
}

/// On a machine without a desktop, Mesa's device-selection layer prints "error: XDG_RUNTIME_DIR is
/// invalid" and carries on. It has nothing to select by there, unless the user has told it.
fn quieten_mesa() {
    let hints = ["XDG_RUNTIME_DIR", "MESA_VK_DEVICE_SELECT", "DRI_PRIME"];
    if cfg!(target_os = "linux") && hints.iter().all(|name| std::env::var_os(name).is_none()) {
        // SAFETY: no other thread has been started yet.
        unsafe { std::env::set_var("NODEVICE_SELECT", "1") };
    }
}
