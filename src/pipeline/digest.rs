//! Digests of bytes as they stream past.

use std::io::{self, Write};

use md5::Md5;
use sha1::Sha1;
use sha2::digest::DynDigest;
use sha2::{Digest, Sha224, Sha256, Sha384, Sha512};

/// The digests that bags use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumString, strum::IntoStaticStr)]
#[strum(serialize_all = "lowercase", ascii_case_insensitive)]
pub(crate) enum Algorithm {
    Md5,
    Sha1,
    Sha224,
    Sha256,
    Sha384,
    Sha512,
}

impl Algorithm {
    /// As BagIt writes it.
    pub fn name(self) -> &'static str {
        self.into()
    }

    /// The algorithm of this name, with or without a hyphen.
    pub fn named(name: &str) -> Option<Self> {
        name.replace('-', "").parse().ok()
    }

    fn start(self) -> Box<dyn DynDigest + Send> {
        match self {
            Self::Md5 => Box::new(Md5::new()),
            Self::Sha1 => Box::new(Sha1::new()),
            Self::Sha224 => Box::new(Sha224::new()),
            Self::Sha256 => Box::new(Sha256::new()),
            Self::Sha384 => Box::new(Sha384::new()),
            Self::Sha512 => Box::new(Sha512::new()),
        }
    }
}

/// Takes bytes for several digests at once.
pub(crate) struct Digester {
    states: Vec<Box<dyn DynDigest + Send>>,
    /// The bytes so far.
    pub size: u64,
}

/// Two small hexadecimal digits for each byte.
pub(crate) fn hex(bytes: &[u8]) -> String {
    let digit = |nibble: u8| char::from(b"0123456789abcdef"[usize::from(nibble)]);
    bytes
        .iter()
        .flat_map(|byte| [digit(byte >> 4), digit(byte & 15)])
        .collect()
}

/// The SHA-256 in hexadecimal.
pub(crate) fn sha256(bytes: &[u8]) -> String {
    hex(&Sha256::digest(bytes))
}

impl Digester {
    /// With no bytes yet.
    pub fn new(algorithms: &[Algorithm]) -> Self {
        Self {
            states: algorithms
                .iter()
                .map(|algorithm| algorithm.start())
                .collect(),
            size: 0,
        }
    }

    /// Takes the next bytes.
    pub fn update(&mut self, bytes: &[u8]) {
        self.size += bytes.len() as u64;
        for state in &mut self.states {
            state.update(bytes);
        }
    }

    /// The digests in hexadecimal, in the order of the algorithms.
    pub fn finish(self) -> Vec<String> {
        self.states
            .into_iter()
            .map(|state| hex(&state.finalize()))
            .collect()
    }
}

impl Write for Digester {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.update(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
