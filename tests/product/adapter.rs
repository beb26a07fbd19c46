//! What a test does when it needs a graphics adapter and there is none.

use std::io::Write;

/// Fails if `THRONG_REQUIRE_GPU` is set, and otherwise says that the GPU part was skipped.
pub fn report_missing() {
    let test = std::thread::current().name().unwrap_or("a test").to_owned();
    assert!(std::env::var_os("THRONG_REQUIRE_GPU").is_none(), "{test} found no graphics adapter");
    // Written directly, as the harness hides what a passing test prints.
    _ = writeln!(std::io::stderr(), "SKIPPED the GPU part of {test}: no graphics adapter");
}
