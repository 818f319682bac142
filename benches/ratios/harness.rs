//! Times whole processes, ours and a peer's in turn.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

const ROUNDS: usize = 5;

pub enum Target {
    AtLeast(f64),
    AtMost(f64),
    /// An aim for a time ratio. Missing it does not fail the run.
    Toward(f64),
}

/// A scratch folder, and the table of results.
pub struct Bench {
    folder: tempfile::TempDir,
    pub missed: usize,
}

impl Bench {
    pub fn new() -> Self {
        Self {
            folder: tempfile::tempdir().expect("a scratch folder"),
            missed: 0,
        }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).expect("room in the scratch folder");
    }

    /// A program that runs in the scratch folder.
    pub fn command(&self, program: impl AsRef<Path>, arguments: &[&str]) -> Command {
        let mut command = Command::new(program.as_ref());
        command
            .args(arguments)
            .current_dir(self.folder.path())
            .stdin(Stdio::null());
        command
    }

    pub fn lochwerk(&self, arguments: &[&str]) -> Command {
        self.command(env!("CARGO_BIN_EXE_lochwerk"), arguments)
    }

    /// Prints how many primes there are up to 50,000, after sieving them `rounds` times.
    pub fn lua_sieve(&self, rounds: u32) -> Command {
        let source = format!(
            "local prime, count = {{0}}, 0
            for round = 1, {rounds} do
              for i = 2, 50000 do prime[i] = 1 end
              count = 0
              for i = 2, 50000 do
                if prime[i] == 1 then count = count + 1; for j = i + i, 50000, i do prime[j] = 0 end end
              end
            end
            io.write(count)"
        );
        self.command("lua5.4", &["-e", &source])
    }

    /// Prints one row of the table.
    pub fn report(&mut self, what: &str, figure: f64, target: Target) {
        let (met, goal) = match target {
            Target::AtLeast(bound) => (figure >= bound, format!("at least {bound}")),
            Target::AtMost(bound) => (figure <= bound, format!("at most {bound}")),
            Target::Toward(bound) => (figure <= bound, format!("toward {bound}")),
        };
        self.missed += usize::from(!met && !matches!(target, Target::Toward(_)));
        println!(
            "| {what} | {figure:.2} | {goal} | {} |",
            if met { "met" } else { "MISSED" }
        );
    }
}

/// Standard output of a command that must succeed, to check that both sides do the same job.
pub fn output(command: &mut Command) -> Vec<u8> {
    let output = command
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .output()
        .unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(
        output.status.success(),
        "{command:?}: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    output.stdout
}

/// Wall time of one run, with its output thrown away.
pub fn once(command: &mut Command) -> f64 {
    let start = Instant::now();
    let status = command
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .status()
        .unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(status.success(), "{command:?}: {status}");
    start.elapsed().as_secs_f64()
}

/// The best wall time of several runs.
pub fn seconds(command: &mut Command) -> f64 {
    (0..ROUNDS)
        .map(|_| once(command))
        .fold(f64::INFINITY, f64::min)
}

/// The best time of `first` over the best time of `second`, run in turn.
pub fn time_ratio(first: &mut Command, second: &mut Command) -> f64 {
    let rounds = (0..ROUNDS).map(|_| (once(first), once(second)));
    let best = rounds.fold((f64::INFINITY, f64::INFINITY), |best, round| {
        (best.0.min(round.0), best.1.min(round.1))
    });
    best.0 / best.1
}

/// Peak resident memory in megabytes, by GNU time.
pub fn peak_megabytes(command: &Command) -> f64 {
    let mut timed = Command::new("/usr/bin/time");
    timed
        .args(["-f", "%M"])
        .arg(command.get_program())
        .args(command.get_args());
    timed.current_dir(command.get_current_dir().unwrap_or(Path::new(".")));
    let report = timed
        .stdout(Stdio::null())
        .output()
        .expect("GNU time is installed")
        .stderr;
    let kilobytes = String::from_utf8_lossy(&report)
        .lines()
        .last()
        .and_then(|line| line.parse::<f64>().ok());
    kilobytes.expect("GNU time prints a number") / 1024.0
}
