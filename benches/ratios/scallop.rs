pub fn run(_: &mut crate::harness::Bench) {}
