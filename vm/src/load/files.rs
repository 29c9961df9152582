//! Finding source files, and remembering which have been loaded.

use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use rrvm_runtime::error::{Action, Object, Type};
use rrvm_runtime::{Atom, Cell, Error, Result, View, atom};

use super::decode::Text;
use super::{Input, Loader, Request};
use crate::diagnostic::{Diagnostic, Location, Severity};
use crate::machine::{Machine, Next};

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

impl Machine {
    /// The text of a name such as `data/towns`.
    pub(super) fn path_text(&self, name: Cell) -> Result<String> {
        if self.heap.is_cyclic(name) {
            return Error::Type(Type::AcyclicTerm, name).into();
        }
        let (mut segments, mut rest) = (Vec::new(), Some(name));
        while let Some(mut segment) = rest.take() {
            if let Some([directory, last]) = self.heap.unpack(segment, atom::SLASH) {
                (rest, segment) = (Some(directory), last);
            }
            segments.push(match self.heap.view(segment) {
                View::Atom(name) => self.atoms.name(name),
                View::Str(text) => text,
                View::Compound(..) => return Error::Existence(Object::SourceSink, name).into(),
                _ => return self.wrong_type(Type::Text, segment),
            });
        }
        segments.reverse();
        Ok(segments.join("/"))
    }

    /// The file that `name` means, with or without its extension: beside the file being loaded, or else in
    /// the working directory.
    fn find_source(&mut self, name: Cell) -> Result<PathBuf> {
        // Before the search, whose outcome would tell which files exist.
        if self.loader.granted.take() != Some(name) {
            self.check_file_access(name)?;
        }
        let text = self.path_text(name)?;
        let directory = self.loader.sources.last().and_then(|source| source.input.path.as_deref()?.parent());
        let places = directory.into_iter().chain([Path::new("")]);
        let mut candidates =
            places.flat_map(|place| [".pl", "", ".prolog"].map(|end| place.join(format!("{text}{end}"))));
        candidates
            .find(|path| path.exists() && !path.is_dir())
            .ok_or_else(|| Error::Existence(Object::SourceSink, name).into())
    }

    /// Loads a file or names a library, and then imports from it.
    pub fn load_file(&mut self, name: Cell, request: Request, is_once: bool) -> Result<Next> {
        let library = self.atom("library");
        if let Some([inner]) = self.heap.unpack(name, library) {
            if !super::libraries::is_built_in(&self.path_text(inner)?) {
                return Error::Existence(Object::SourceSink, name).into();
            }
            return self.import_from(atom::SYSTEM, request).map(|()| Next::Proceed);
        }
        let path = self.find_source(name)?;
        let own = identity(&path);
        let known = self.loader.files.iter().find(|file| file.own.path == own).map(|file| file.own.name);
        let name = known.unwrap_or_else(|| self.atom(&path.to_string_lossy()));
        self.then_import(name, request)?;
        if is_once && known.is_some() { Ok(Next::Proceed) } else { self.consult(name, path, request.module) }
    }

    fn consult(&mut self, name: Atom, path: PathBuf, context: Atom) -> Result<Next> {
        let file = File { own: Version::new(name, &path), included: Vec::new(), context };
        let Some(input) = self.open_source(name, path)? else { return Ok(Next::Proceed) };
        let files = &mut self.loader.files;
        let included = match files.iter_mut().find(|other| other.own.name == name) {
            Some(earlier) => std::mem::replace(earlier, file).included.iter().map(|it| it.name).collect(),
            None => {
                files.push(file);
                Vec::new()
            }
        };
        self.begin_load(input, context, &included)
    }

    pub(super) fn open_included(&mut self, name: Cell) -> Result<Option<Input>> {
        let path = self.find_source(name)?;
        let (name, owner) = (self.atom(&path.to_string_lossy()), self.loading().name);
        if let Some(file) = self.loader.files.iter_mut().find(|file| file.own.name == owner) {
            file.included.push(Version::new(name, &path));
        }
        self.open_source(name, path)
    }

    /// `make/0`: loads again each file that has changed, or that includes one that has.
    pub fn make(&mut self) -> Result<Next> {
        for index in (0..self.loader.files.len()).rev() {
            self.check_file_access(self.loader.files[index].own.name.cell())?;
            self.then(reload_if_changed, [Cell::count(index)])?;
        }
        Ok(Next::Proceed)
    }

    /// `None` after reporting that the file is not text.
    fn open_source(&mut self, name: Atom, path: PathBuf) -> Result<Option<Input>> {
        let bytes = match read_at_most(&path, self.heap.room()) {
            Ok(bytes) => bytes,
            Err(error) if error.kind() == io::ErrorKind::OutOfMemory => return Error::OUT_OF_MEMORY.into(),
            Err(error) if error.kind() == io::ErrorKind::PermissionDenied => {
                return Error::Permission(Action::Open, Object::SourceSink, name.cell()).into();
            }
            Err(error) => return Error::System(format!("{}: {error}", path.display())).into(),
        };
        match Text::from_file(bytes) {
            Ok(text) => Ok(Some(Input::new(name, Some(path), text))),
            Err(reason) => {
                let location = Some(Location::new(self.atoms.name(name), "", 0));
                self.report(Diagnostic { severity: Severity::Error, message: reason.into(), location });
                Ok(None)
            }
        }
    }
}

fn reload_if_changed(m: &mut Machine) -> Result<Next> {
    let File { own, included, context } = &m.loader.files[m.x[0].index()];
    if !own.path.exists() || !(own.has_changed() || included.iter().any(Version::has_changed)) {
        return Ok(Next::Proceed);
    }
    let (name, path, context) = (own.name, own.path.clone(), *context);
    m.then_import(name, Request::everything(context))?;
    m.consult(name, path, context)
}

fn read_at_most(path: &Path, limit: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    io::Read::read_to_end(&mut io::Read::take(std::fs::File::open(path)?, limit as u64), &mut bytes)?;
    if bytes.len() == limit { Err(io::ErrorKind::OutOfMemory.into()) } else { Ok(bytes) }
}
