//! The binary holds a copy of `corpora/`, and Cargo must know when that changes.

fn main() {
    println!("cargo::rerun-if-changed=corpora");
}
