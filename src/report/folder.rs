//! An output folder, plain or as a BagIt 1.0 bag (RFC 8493).

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use jiff::Timestamp;

use super::bag_info::Field;
use super::clock::TOOL;
use super::output::{OutputFile, refuse_existing};
use crate::pipeline::collection::Written;
use crate::pipeline::{Algorithm, Digester, Error};
use crate::verify::bag::BAG_DECLARATION;

/// Where Archivematica looks for it.
pub(super) const PREMIS_FILE: &str = "metadata/premis.xml";
/// The folder of a bag that holds its payload.
pub(super) const PAYLOAD: &str = "data";
const BAG_INFO: &str = "bag-info.txt";
const DECLARATION: &str = "BagIt-Version: 1.0\nTag-File-Character-Encoding: UTF-8\n";
const ALGORITHMS: [Algorithm; 2] = [Algorithm::Sha256, Algorithm::Sha512];
const TAG_FILES: [&str; 6] = [
    BAG_DECLARATION,
    BAG_INFO,
    "manifest-sha256.txt",
    "manifest-sha512.txt",
    "tagmanifest-sha256.txt",
    "tagmanifest-sha512.txt",
];

/// The folder into which a report is written.
pub(crate) struct Folder {
    root: PathBuf,
    /// The archive's own fields, if this is to be a bag.
    bag: Option<Vec<Field>>,
    /// Where files are written until they are whole, if not beside their place.
    staging: Option<PathBuf>,
    /// The time that the report states.
    pub time: Timestamp,
    written: Vec<Written>,
}

impl Folder {
    /// Nothing is written yet. With `bag`, the folder becomes a bag with these fields.
    pub fn new(root: &Path, bag: Option<Vec<Field>>, time: Timestamp) -> Self {
        Self {
            root: root.to_owned(),
            bag,
            staging: None,
            time,
            written: Vec::new(),
        }
    }

    /// Has files written in this folder until they are whole.
    pub fn stage_in(&mut self, staging: &Path) {
        self.staging = Some(staging.to_owned());
    }

    /// Whether it is to be a bag.
    pub fn is_bag(&self) -> bool {
        self.bag.is_some()
    }

    /// The folder that holds the report: in a bag, `data`.
    pub fn payload(&self) -> PathBuf {
        if self.is_bag() {
            self.root.join(PAYLOAD)
        } else {
            self.root.clone()
        }
    }

    /// Fails if anything that will be written is there. `names` are those beside the report.
    pub fn check_free(&self, names: &[&str]) -> Result<(), Error> {
        let in_bag = [&[PAYLOAD][..], &TAG_FILES].concat();
        let names = if self.is_bag() { &in_bag } else { names };
        for name in names {
            refuse_existing(&self.root.join(name), false)?;
        }
        Ok(())
    }

    /// Whether these files of the report are there, and in a bag all that goes with them.
    pub fn has_all(&self, names: &[&str]) -> bool {
        let mut paths: Vec<PathBuf> = names.iter().map(|name| self.payload().join(name)).collect();
        if self.is_bag() {
            paths.push(self.payload().join(PREMIS_FILE));
            paths.extend(TAG_FILES.map(|name| self.root.join(name)));
        }
        paths
            .iter()
            .all(|path| path.metadata().is_ok_and(|file| file.len() > 0))
    }

    /// For `--force`: removes a bag's payload, or else `subfolder`. It does so only if `marker`
    /// shows that this is an earlier output.
    pub fn clear(&self, marker: &str, subfolder: &str) -> Result<(), Error> {
        let doomed = if self.is_bag() {
            self.payload()
        } else {
            self.root.join(subfolder)
        };
        if !doomed.exists() {
            return Ok(());
        }
        if !self.payload().join(marker).exists() {
            return Err(Error::Usage(format!(
                "{} was not made by this command, so even --force leaves it alone",
                doomed.display()
            )));
        }
        std::fs::remove_dir_all(&doomed).map_err(Error::io(&doomed))
    }

    /// Writes a payload file, whole or not at all.
    pub fn write(
        &mut self,
        name: &str,
        content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<Written, Error> {
        let written = self.write_below(&self.payload(), name, content)?;
        self.written.push(written.clone());
        Ok(written)
    }

    /// Makes the bag, if it is to be one. `others` gives the payload that was not written here.
    pub fn seal<I: Iterator<Item = io::Result<Written>>>(
        self,
        others: impl Fn() -> I,
    ) -> Result<(), Error> {
        let Some(own_fields) = &self.bag else {
            return Ok(());
        };
        let payload = || others().chain(self.written.iter().cloned().map(Ok));
        let mut tags = Vec::new();
        let mut oxum = Field::oxum(0, 0);
        for algorithm in ALGORITHMS {
            let name = format!("manifest-{}.txt", algorithm.name());
            tags.push(self.write_below(&self.root, &name, |out| {
                oxum = write_manifest(payload(), algorithm, "data/", out)?;
                Ok(())
            })?);
        }

        let mut fields = vec![
            Field::new("Bag-Software-Agent", TOOL),
            Field::new("Bagging-Date", self.time.strftime("%Y-%m-%d")),
            oxum,
        ];
        fields.retain(|ours| {
            !own_fields
                .iter()
                .any(|own| own.label.eq_ignore_ascii_case(&ours.label))
        });
        tags.push(self.write_below(&self.root, BAG_INFO, |out| {
            own_fields
                .iter()
                .chain(&fields)
                .try_for_each(|field| field.write(out))
        })?);
        tags.push(self.write_below(&self.root, BAG_DECLARATION, |out| {
            out.write_all(DECLARATION.as_bytes())
        })?);

        for algorithm in ALGORITHMS {
            let name = format!("tagmanifest-{}.txt", algorithm.name());
            self.write_below(&self.root, &name, |out| {
                write_manifest(tags.iter().cloned().map(Ok), algorithm, "", out)?;
                Ok(())
            })?;
        }
        Ok(())
    }

    fn write_below(
        &self,
        base: &Path,
        name: &str,
        content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<Written, Error> {
        let path = base.join(name);
        let folder = path.parent().unwrap_or(base);
        std::fs::create_dir_all(folder).map_err(Error::io(folder))?;
        let algorithms: &[Algorithm] = if self.is_bag() { &ALGORITHMS } else { &[] };
        let mut out = BufWriter::new(Digesting {
            file: OutputFile::staged_in(self.staging.as_deref().unwrap_or(folder), &path, true)?,
            digester: Digester::new(algorithms),
        });
        content(&mut out).map_err(Error::io(&path))?;
        let whole = out
            .into_inner()
            .map_err(|error| Error::io(&path)(error.into_error()))?;
        whole.file.finish()?;
        Ok(Written::of(name.to_owned(), whole.digester))
    }
}

/// Writes a line for each file, with `prefix` before its path. Returns their Payload-Oxum.
fn write_manifest(
    files: impl Iterator<Item = io::Result<Written>>,
    algorithm: Algorithm,
    prefix: &str,
    out: &mut dyn Write,
) -> io::Result<Field> {
    let mut bytes = 0;
    let mut count = 0;
    for file in files {
        let file = file?;
        let digest = if algorithm == Algorithm::Sha512 {
            &file.sha512
        } else {
            &file.sha256
        };
        writeln!(out, "{digest}  {prefix}{}", file.path)?;
        bytes += file.size;
        count += 1;
    }
    Ok(Field::oxum(bytes, count))
}

/// Writes a file, and digests what goes into it.
struct Digesting {
    file: OutputFile,
    digester: Digester,
}

impl Write for Digesting {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.file.write(bytes)?;
        self.digester.update(&bytes[..count]);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}
