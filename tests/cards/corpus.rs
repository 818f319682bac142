//! The media in `corpora/media` are our own output. They show that stored files keep opening, not fidelity.

use crate::support::repository;

#[test]
fn every_stored_medium_gives_the_text_it_was_made_from() {
    let text = std::fs::read_to_string(repository("corpora/media/squares.txt")).unwrap();
    for suffix in [
        "crd", "cbn", "h80", "ptp", "hex5", "fb80", "vb", "aws", "tap", "words",
    ] {
        let bytes = std::fs::read(repository(&format!("corpora/media/squares.{suffix}"))).unwrap();
        assert_eq!(super::decode(&bytes, "").sound().text(), text, "{suffix}");
    }
}
