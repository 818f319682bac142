//! Recordings: their shapes, wear and dropouts.

use super::made::*;

const RATE: u32 = 22_050;

fn recorded(payload: &[u8], rate: u32) -> Vec<f32> {
    signal(&records("SONG", payload), rate, |_| 1.0)
}

#[test]
fn any_rate_depth_channel_and_polarity_is_read() {
    let payload = noise(1, 200);
    let shapes: [(u32, u16, &[f32]); 4] = [
        (11_025, 8, &[1.0]),
        (48_000, 24, &[0.0, -0.01]),
        (RATE, 16, &[1.0, -1.0]),
        (32_000, 32, &[0.0, 0.0, 1.0]),
    ];
    for (rate, depth, gains) in shapes {
        let frames = recorded(&payload, rate)
            .into_iter()
            .flat_map(|sample| gains.iter().map(move |gain| gain * sample));
        let dir = dir_with(
            "a.wav",
            wav(&frames.collect::<Vec<_>>(), rate, gains.len() as u16, depth),
        );
        assert_eq!(column(&dir, "a.wav", "name"), ["SONG"]);
        assert_eq!(raw(&dir, "a.wav", "SONG").exits(0).stdout, payload);
    }
}

#[test]
fn a_data_size_of_zero_or_too_much_means_all_there_is() {
    for size in [0, u32::MAX] {
        let mut file = wav(&recorded(b"streamed", RATE), RATE, 1, 16);
        file[40..44].copy_from_slice(&size.to_le_bytes());
        assert_eq!(
            raw(&dir_with("a.wav", file), "a.wav", "SONG")
                .exits(0)
                .stdout,
            b"streamed"
        );
    }
}

#[test]
fn runs_of_ones_are_data_and_not_a_leader() {
    let payload = [vec![0xFF; 600], vec![0; 300], vec![0xFF; 124]].concat();
    let dir = dir_with("a.wav", wav(&recorded(&payload, RATE), RATE, 1, 16));
    let listing = run(&dir, "ls a.wav --json").exits(0);
    assert_eq!((rows(&listing).len(), listing.stderr.as_str()), (1, ""));
    assert_eq!(raw(&dir, "a.wav", "SONG").stdout, payload);
}

#[test]
fn hiss_that_defeats_the_first_filter_is_read_by_another() {
    let mut samples = recorded(&noise(1, 500), RATE);
    wear(&mut samples, RATE, 0.45, 1);
    let dir = dir_with("a.wav", wav(&samples, RATE, 1, 16));
    assert_eq!(
        raw(&dir, "a.wav", "SONG")
            .exits(0)
            .says("other filters")
            .stdout,
        noise(1, 500)
    );
}

#[test]
fn a_dropout_is_timed_and_the_segments_after_it_are_saved() {
    let payload = noise(1, 1024);
    let whole = recorded(&payload, RATE);
    let mut samples = whole.clone();
    // Two leaders and the header take 3.5 s, and a segment of noise about 1 s.
    samples[RATE as usize * 5..][..RATE as usize / 20].fill(0.0);
    let dir = dir_with("a.wav", wav(&samples, RATE, 1, 16));
    let saved = raw(&dir, "a.wav", "SONG")
        .exits(1)
        .says("time 0:04.")
        .says("segment 2 fails")
        .stdout;
    assert_eq!(
        (&saved[..256], &saved[512..]),
        (&payload[..256], &payload[512..])
    );
    run(&dir, "encode a.wav --format cdt -o a.cdt").exits(1);
    dir.write("twice.wav", wav(&[samples, whole].concat(), RATE, 1, 16));
    assert_eq!(
        raw(&dir, "twice.wav", "SONG")
            .exits(0)
            .says("from the copy")
            .stdout,
        payload
    );
}

#[test]
fn a_worn_recording_becomes_a_clean_cdt_with_its_custom_block() {
    let tape = [records("SONG", &noise(1, 300)), vec![noise(2, 300)]].concat();
    let mut samples = signal(&tape, 44_100, |time| 1.0 + 0.02 * time.sin());
    wear(&mut samples, 44_100, 0.05, 1);
    let written = run(
        &dir_with("a.wav", wav(&samples, 44_100, 1, 16)),
        "encode a.wav --format cdt",
    )
    .exits(0)
    .stdout;
    for record in tape {
        assert!(written.windows(record.len()).any(|part| part == record));
    }
}

#[test]
fn a_recording_of_nothing_says_so() {
    let mut samples = vec![0.0; 2 * RATE as usize];
    wear(&mut samples, RATE, 1.0, 1);
    run(&dir_with("a.wav", wav(&samples, RATE, 1, 16)), "ls a.wav")
        .exits(0)
        .says("no CPC cassette signal");
}
