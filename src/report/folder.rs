//! An output folder, plain or as a BagIt 1.0 bag (RFC 8493).

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use jiff::Timestamp;

use super::clock::TOOL;
use super::output::{OutputFile, refuse_existing};
use crate::pipeline::collection::Written;
use crate::pipeline::{Algorithm, Digester, Error};
use crate::verify::bag::BAG_DECLARATION;

/// Where Archivematica looks for it.
pub(super) const PREMIS_FILE: &str = "metadata/premis.xml";
const TAG_FILES: [&str; 6] = [
    BAG_DECLARATION,
    "bag-info.txt",
    "manifest-sha256.txt",
    "manifest-sha512.txt",
    "tagmanifest-sha256.txt",
    "tagmanifest-sha512.txt",
];

pub(crate) struct Folder {
    root: PathBuf,
    /// Where files are written until they are whole.
    staging: Option<PathBuf>,
    pub is_bag: bool,
    pub time: Timestamp,
    written: Vec<Written>,
}

type Digest = fn(&Written) -> &str;

struct Tee(OutputFile, Digester);

impl Write for Tee {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0
            .write(bytes)
            .inspect(|&count| self.1.update(&bytes[..count]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

impl Folder {
    /// `names` are all that will be written beside each other; a bag puts them in `data`.
    pub fn check_free(root: &Path, is_bag: bool, names: &[&str]) -> Result<(), Error> {
        let in_bag = [&["data"][..], &TAG_FILES].concat();
        (if is_bag { &in_bag[..] } else { names })
            .iter()
            .try_for_each(|name| refuse_existing(&root.join(name), false))
    }

    /// For `--force`. It removes only from a folder that holds `marker`, and so is known to be an earlier output.
    pub fn clear(root: &Path, is_bag: bool, marker: &str, folder: &str) -> Result<(), Error> {
        let payload = if is_bag {
            root.join("data")
        } else {
            root.to_owned()
        };
        let doomed = if is_bag {
            payload.clone()
        } else {
            payload.join(folder)
        };
        match (doomed.exists(), payload.join(marker).exists()) {
            (false, _) => Ok(()),
            (_, true) => std::fs::remove_dir_all(&doomed).map_err(Error::io(&doomed)),
            _ => Err(Error::Usage(format!(
                "{} was not made by this command, so even --force leaves it alone",
                doomed.display()
            ))),
        }
    }

    pub fn new(root: &Path, is_bag: bool, time: Timestamp, staging: Option<&Path>) -> Self {
        Self {
            root: root.to_owned(),
            staging: staging.map(Path::to_owned),
            is_bag,
            time,
            written: Vec::new(),
        }
    }

    fn write_at(
        &self,
        path: &Path,
        name: &str,
        content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<Written, Error> {
        let folder = path.parent().unwrap_or(&self.root);
        std::fs::create_dir_all(folder).map_err(Error::io(folder))?;
        let file = OutputFile::staged_in(self.staging.as_deref().unwrap_or(folder), path, true)?;
        let algorithms = if self.is_bag {
            &[Algorithm::Sha256, Algorithm::Sha512][..]
        } else {
            &[]
        };
        let mut out = BufWriter::with_capacity(1 << 16, Tee(file, Digester::new(algorithms)));
        content(&mut out).map_err(Error::io(path))?;
        let Tee(file, digester) = out
            .into_inner()
            .map_err(|error| Error::io(path)(error.into_error()))?;
        file.finish()?;
        let (size, mut digests) = (digester.size, digester.finish().into_iter());
        let [sha256, sha512] = [(); 2].map(|()| digests.next().unwrap_or_default());
        Ok(Written {
            path: name.to_owned(),
            size,
            sha256,
            sha512,
        })
    }

    /// Writes a payload file, whole or not at all.
    pub fn write(
        &mut self,
        name: &str,
        content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<Written, Error> {
        let written = self.write_at(
            &self
                .root
                .join(if self.is_bag { "data" } else { "" })
                .join(name),
            name,
            content,
        )?;
        self.written.push(written.clone());
        Ok(written)
    }

    /// Makes the bag, if it is to be one. `others` gives the payload files that were not written here.
    pub fn seal<I: Iterator<Item = io::Result<Written>>>(
        self,
        others: impl Fn() -> I,
    ) -> Result<(), Error> {
        if !self.is_bag {
            return Ok(());
        }
        let digests: [(&str, Digest); 2] = [
            ("sha256", |file| &file.sha256),
            ("sha512", |file| &file.sha512),
        ];
        let tag = |name: &str, content: &mut dyn FnMut(&mut dyn Write) -> io::Result<()>| {
            self.write_at(&self.root.join(name), name, content)
        };
        let (mut tags, mut oxum) = (Vec::new(), (0, 0));
        for (algorithm, digest) in digests {
            oxum = (0, 0);
            tags.push(tag(&format!("manifest-{algorithm}.txt"), &mut |out| {
                others()
                    .chain(self.written.iter().cloned().map(Ok))
                    .try_for_each(|file| {
                        let file = file?;
                        oxum = (oxum.0 + file.size, oxum.1 + 1);
                        writeln!(out, "{}  data/{}", digest(&file), file.path)
                    })
            })?);
        }
        let date = self.time.strftime("%Y-%m-%d");
        tags.push(tag("bag-info.txt", &mut |out| {
            write!(
                out,
                "Bag-Software-Agent: {TOOL}\nBagging-Date: {date}\nPayload-Oxum: {}.{}\n",
                oxum.0, oxum.1
            )
        })?);
        tags.push(tag(BAG_DECLARATION, &mut |out| {
            write!(
                out,
                "BagIt-Version: 1.0\nTag-File-Character-Encoding: UTF-8\n"
            )
        })?);
        for (algorithm, digest) in digests {
            tag(&format!("tagmanifest-{algorithm}.txt"), &mut |out| {
                tags.iter()
                    .try_for_each(|file| writeln!(out, "{}  {}", digest(file), file.path))
            })?;
        }
        Ok(())
    }
}
