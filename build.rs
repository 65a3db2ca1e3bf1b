//! Turns on the corpus tests when `SPOTPACK_CORPUS` names the corpus; otherwise they show as ignored.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-env-changed=SPOTPACK_CORPUS");
    if std::env::var_os("SPOTPACK_CORPUS").is_some_and(|path| !path.is_empty()) {
        println!("cargo::rustc-cfg=corpus");
    }
}
