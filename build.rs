//! Links the `cartogram` command at a fixed address on Linux.
//!
//! Relocating Bevy's tables at every start takes about 5 ms, which is a quarter of a small solve.
//! Apps that use the library are not affected.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let has = |variable: &str, value: &str| {
        std::env::var(variable).is_ok_and(|text| text.contains(value))
    };
    let dynamic_gnu = has("TARGET", "linux-gnu") && !has("CARGO_CFG_TARGET_FEATURE", "crt-static");
    if dynamic_gnu && has("CARGO_FEATURE_CLI", "1") {
        println!("cargo::rustc-link-arg-bins=-no-pie");
    }
}
