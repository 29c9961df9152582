//! Finding and decoding source files.

use std::io;
use std::path::{Path, PathBuf};

use rrvm_runtime::error::{Action, Object, Type};
use rrvm_runtime::{Cell, Error, Result, View};

use crate::diagnostic::{Diagnostic, Location, Severity};
use crate::machine::Machine;

/// The same for all the names of one file.
pub(super) fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.into())
}

impl Machine {
    /// The file that `name` means, with or without `.pl`: beside the file being loaded, or else in the
    /// working directory.
    pub fn find_source(&self, name: Cell) -> Result<PathBuf> {
        let text = match self.heap.view(name) {
            View::Atom(name) => self.atoms.name(name),
            View::Str(text) => text,
            _ => return self.wrong_type(Type::Text, name),
        };
        let directory = self.loader.sources.last().and_then(|source| source.directory.as_deref());
        let places = directory.into_iter().chain([Path::new("")]);
        let mut candidates = places.flat_map(|place| [place.join(format!("{text}.pl")), place.join(text)]);
        candidates
            .find(|path| path.exists() && !path.is_dir())
            .ok_or_else(|| Error::Existence(Object::SourceSink, name).into())
    }

    /// The text of a file, with `\n` for every line end. `None` after reporting that it is not text.
    pub(super) fn read_source(&mut self, path: &Path) -> Result<Option<String>> {
        let name = path.to_string_lossy();
        let bytes = match read_at_most(path, self.heap.room()) {
            Ok(bytes) => bytes,
            Err(error) if error.kind() == io::ErrorKind::OutOfMemory => return Error::OUT_OF_MEMORY.into(),
            Err(error) if error.kind() == io::ErrorKind::PermissionDenied => {
                return Error::Permission(Action::Open, Object::SourceSink, self.atom(&name).cell()).into();
            }
            Err(error) => return Error::System(format!("{name}: {error}")).into(),
        };
        match String::from_utf8(bytes) {
            Ok(text) => Ok(Some(normalize(text))),
            Err(error) => {
                let text = String::from_utf8_lossy(error.as_bytes());
                let location = Some(Location::new(&name, &text, error.utf8_error().valid_up_to()));
                self.report(Diagnostic {
                    severity: Severity::Error,
                    message: "the file is not UTF-8".into(),
                    location,
                });
                Ok(None)
            }
        }
    }
}

fn read_at_most(path: &Path, limit: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    io::Read::read_to_end(&mut io::Read::take(std::fs::File::open(path)?, limit as u64), &mut bytes)?;
    if bytes.len() == limit { Err(io::ErrorKind::OutOfMemory.into()) } else { Ok(bytes) }
}

pub(super) fn normalize(mut text: String) -> String {
    if text.starts_with('\u{feff}') {
        text.remove(0);
    }
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}
