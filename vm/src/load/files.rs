//! Finding source files, and remembering which have been loaded.

use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use rrvm_runtime::error::{Action, Object, Type};
use rrvm_runtime::term::{Mark, Marks};
use rrvm_runtime::{Atom, Cell, Error, Result, View, atom};

use super::consult::{begin_load, loading};
use super::decode::Text;
use super::modules::{import_from, then_import};
use super::{Import, Loader, SourceText, report};
use crate::diagnostic::{Diagnostic, Location, Severity};
use crate::machine::{Machine, Next};
use crate::streams::read_at_most;

/// A file as it was when it was read.
struct Version {
    /// The name under which it was first loaded.
    name: Atom,
    /// The same for all its names.
    path: PathBuf,
    stamp: Option<(SystemTime, u64)>,
}

impl Version {
    fn new(name: Atom, path: &Path) -> Version {
        Version { name, path: identity(path), stamp: stamp(path) }
    }

    fn has_changed(&self) -> bool {
        stamp(&self.path).is_some_and(|now| Some(now) != self.stamp)
    }
}

pub(super) struct File {
    own: Version,
    included: Vec<Version>,
    /// The module that asked for it.
    context: Atom,
}

impl File {
    fn has_changed(&self) -> bool {
        self.own.has_changed() || self.included.iter().any(Version::has_changed)
    }
}

fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.into())
}

fn stamp(path: &Path) -> Option<(SystemTime, u64)> {
    let metadata = path.metadata().ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}

impl Loader {
    /// The absolute paths of the files that have been loaded.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.files.iter().map(|file| &*file.own.path)
    }

    /// The absolute paths of the file that is being loaded, and of the one being read, which it may include.
    pub fn open_paths(&self) -> Option<[PathBuf; 2]> {
        let source = self.sources.last()?;
        let own = source.including.first().unwrap_or(&source.input);
        Some([identity(own.path.as_ref()?), identity(source.input.path.as_ref()?)])
    }
}

/// The text of a name such as `data/towns`.
pub(super) fn path_text(m: &Machine, name: Cell) -> Result<String> {
    if m.heap.is_cyclic(name) {
        return Error::Type(Type::AcyclicTerm, name).into();
    }
    let (mut segments, mut rest) = (Vec::new(), Some(name));
    while let Some(mut segment) = rest.take() {
        if let Some([directory, last]) = m.heap.unpack(segment, atom::SLASH) {
            (rest, segment) = (Some(directory), last);
        }
        segments.push(match m.heap.view(segment) {
            View::Atom(name) => m.atoms.name(name),
            View::Str(text) => text,
            View::Compound(..) => return Error::Existence(Object::SourceSink, name).into(),
            _ => return m.wrong_type(Type::Text, segment),
        });
    }
    segments.reverse();
    Ok(segments.join("/"))
}

/// The file that `name` means, with or without its extension: beside the file being loaded, or else in
/// the working directory.
fn find_source(m: &mut Machine, name: Cell) -> Result<PathBuf> {
    // Before the search, whose outcome would tell which files exist.
    if m.stores.get_mut::<Loader>().granted.take() != Some(name) {
        m.check_file_access(name)?;
    }
    let text = path_text(m, name)?;
    let directory =
        m.stores.get::<Loader>().sources.last().and_then(|source| source.input.path.as_deref()?.parent());
    let places = directory.into_iter().chain([Path::new("")]);
    let mut candidates =
        places.flat_map(|place| [".pl", "", ".prolog"].map(|end| place.join(format!("{text}{end}"))));
    candidates
        .find(|path| path.exists() && !path.is_dir())
        .ok_or_else(|| Error::Existence(Object::SourceSink, name).into())
}

/// When a file that has been loaded is loaded again.
#[derive(Clone, Copy)]
pub enum Reload {
    Always,
    IfChanged,
    Never,
}

/// Loads a file or names a library, and then imports from it.
pub fn load_file(m: &mut Machine, name: Cell, request: Import, reload: Reload) -> Result<Next> {
    let library = m.atom("library");
    if let Some([inner]) = m.heap.unpack(name, library) {
        if !super::libraries::is_built_in(&path_text(m, inner)?) {
            return Error::Existence(Object::SourceSink, name).into();
        }
        return import_from(m, atom::SYSTEM, request).map(|()| Next::Proceed);
    }
    let path = find_source(m, name)?;
    let own = identity(&path);
    let known = m.stores.get::<Loader>().files.iter().find(|file| file.own.path == own);
    let is_due = known.is_none_or(|file| match reload {
        Reload::Always => true,
        Reload::IfChanged => file.has_changed(),
        Reload::Never => false,
    });
    let name = known.map(|file| file.own.name).unwrap_or_else(|| m.atom(&path.to_string_lossy()));
    then_import(m, name, request)?;
    if is_due { consult(m, name, path, request.module) } else { Ok(Next::Proceed) }
}

fn consult(m: &mut Machine, name: Atom, path: PathBuf, context: Atom) -> Result<Next> {
    let file = File { own: Version::new(name, &path), included: Vec::new(), context };
    let Some(input) = open_source(m, name, path)? else { return Ok(Next::Proceed) };
    let files = &mut m.stores.get_mut::<Loader>().files;
    let included = match files.iter_mut().find(|other| other.own.name == name) {
        Some(earlier) => std::mem::replace(earlier, file).included.iter().map(|it| it.name).collect(),
        None => {
            files.push(file);
            Vec::new()
        }
    };
    begin_load(m, input, context, &included)
}

pub(super) fn open_included(m: &mut Machine, name: Cell) -> Result<Option<SourceText>> {
    let path = find_source(m, name)?;
    let (name, owner) = (m.atom(&path.to_string_lossy()), loading(m).name);
    if let Some(file) = m.stores.get_mut::<Loader>().files.iter_mut().find(|file| file.own.name == owner) {
        file.included.push(Version::new(name, &path));
    }
    open_source(m, name, path)
}

/// `make/0`: loads again each file that has changed, or that includes one that has.
pub fn make(m: &mut Machine) -> Result<Next> {
    for index in (0..m.stores.get::<Loader>().files.len()).rev() {
        m.check_file_access(m.stores.get::<Loader>().files[index].own.name.cell())?;
        m.then(reload_if_changed, [Cell::count(index)])?;
    }
    Ok(Next::Proceed)
}

/// `None` after reporting that the file is not text.
fn open_source(m: &mut Machine, name: Atom, path: PathBuf) -> Result<Option<SourceText>> {
    let room = m.heap.room();
    let read = match std::fs::File::open(&path) {
        Ok(file) => read_at_most(&file, room, &m.interrupts)?,
        Err(error) => Err(error),
    };
    let bytes = match read {
        Ok(bytes) if bytes.len() == room => return Error::OUT_OF_MEMORY.into(),
        Ok(bytes) => bytes,
        Err(error) if error.kind() == io::ErrorKind::OutOfMemory => return Error::OUT_OF_MEMORY.into(),
        Err(error) if error.kind() == io::ErrorKind::PermissionDenied => {
            return Error::Permission(Action::Open, Object::SourceSink, name.cell()).into();
        }
        Err(error) => return Error::System(format!("{}: {error}", path.display())).into(),
    };
    match Text::from_file(bytes) {
        Ok(text) => Ok(Some(SourceText::new(name, Some(path), text))),
        Err(reason) => {
            let location = Some(Location::new(m.atoms.name(name), "", 0));
            report(m, Diagnostic { severity: Severity::Error, message: reason.into(), location });
            Ok(None)
        }
    }
}

fn reload_if_changed(m: &mut Machine) -> Result<Next> {
    let file @ File { own, context, .. } = &m.stores.get::<Loader>().files[m.x[0].index()];
    if !own.path.exists() || !file.has_changed() {
        return Ok(Next::Proceed);
    }
    let (name, path, context) = (own.name, own.path.clone(), *context);
    then_import(m, name, Import::everything(context))?;
    consult(m, name, path, context)
}

impl Mark for File {
    fn mark_atoms(&self, marks: &mut Marks) {
        marks.keep(&(self.own.name, self.context));
        marks.keep_all(self.included.iter().map(|version| version.name));
    }
}
