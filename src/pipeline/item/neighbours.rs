//! The files beside an item, for a medium that is stored as many.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::finding::Position;
use crate::media::{Company, Content, Input, MediaError, Medium, Neighbours};

struct Folder(PathBuf);

impl Neighbours for Folder {
    /// Links are left out, since they may lead out of a collection.
    fn names(&self) -> Vec<String> {
        let entries = std::fs::read_dir(&self.0).into_iter().flatten().flatten();
        let files = entries.filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_file()));
        files
            .filter_map(|file| file.file_name().into_string().ok())
            .collect()
    }

    fn open(&self, name: &str) -> Result<Input, MediaError> {
        Ok(Input::from_file(name, &self.0.join(name))?)
    }
}

struct Members(Arc<dyn Medium>);

impl Neighbours for Members {
    fn names(&self) -> Vec<String> {
        let members = self.0.members().unwrap_or_default();
        members.iter().map(|member| member.name.clone()).collect()
    }

    fn open(&self, name: &str) -> Result<Input, MediaError> {
        let members = self.0.members().unwrap_or_default();
        let member = members.iter().find(|member| member.name == name);
        match member.map(|member| &member.content) {
            Some(Content::Unidentified(input)) => Ok(input.clone()),
            Some(Content::Packed(unpack)) => {
                let (input, findings) = unpack()?;
                match findings.first_error() {
                    Some(damage) => Err(damage.clone().into()),
                    None => Ok(input),
                }
            }
            _ => Err(MediaError::refused(
                Position::Whole,
                "the member is no file",
            )),
        }
    }
}

/// The folder of the file at `path`.
pub(super) fn of_file(path: &Path, is_walked: bool) -> Company {
    let folder = path.parent().filter(|parent| *parent != Path::new(""));
    Company {
        own_name: path
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned(),
        neighbours: Box::new(Folder(folder.unwrap_or(Path::new(".")).to_owned())),
        is_walked,
    }
}

/// The container of the member `name`.
pub(super) fn of_member(container: &Arc<dyn Medium>, name: &str, is_walked: bool) -> Company {
    Company {
        own_name: name.to_owned(),
        neighbours: Box::new(Members(container.clone())),
        is_walked,
    }
}
