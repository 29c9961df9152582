//! Files, directories and their names, and the environment.
//!
//! Whatever touches the file system gets its path from [`expect_path`], which is where a host's
//! refusal takes effect.

use std::io::{self, ErrorKind};
use std::path::{self, Component, Path, PathBuf};
use std::rc::Rc;
use std::{env, fs};

use rrvm_runtime::error::{Action, Object, Type};
use rrvm_runtime::syntax::Quotes as Form;
use rrvm_runtime::{Cell, Error, Result};

use crate::builtins::text::{
    atomic_text, expect_atomic, expect_proper_text, make_text, match_text, unify_text,
};
use crate::machine::{Machine, Registry};
use crate::streams::system_error;

pub fn declare(registry: &mut Registry) {
    use Action::{Create, Delete, Rename};
    use Object::{Directory, File};
    registry.effect("exists_file", |m, [name]| Ok(Path::new(&*expect_path(m, name)?).is_file()));
    registry.effect("exists_directory", |m, [name]| Ok(Path::new(&*expect_path(m, name)?).is_dir()));
    registry.effect("delete_file", |m, [name]| {
        on_path(m, name, Delete, File, |path| fs::remove_file(path).map(|()| true))
    });
    registry.effect("rename_file", |m, [old, new]| {
        let new = expect_path(m, new)?;
        on_path(m, old, Rename, File, |old| fs::rename(old, &*new).map(|()| true))
    });
    registry.effect("make_directory", |m, [name]| {
        on_path(m, name, Create, Directory, |path| fs::create_dir(path).map(|()| true))
    });
    registry.effect("delete_directory", |m, [name]| {
        on_path(m, name, Delete, Directory, |path| fs::remove_dir(path).map(|()| true))
    });
    registry.effect("size_file", size_file);
    registry.effect("directory_files", directory_files);
    registry.effect("absolute_file_name", absolute_file_name);
    registry.effect("getenv", getenv);
    registry.test("is_absolute_file_name", |m, [name]| {
        Ok(atomic_text(m, name)?.is_some_and(|name| Path::new(&*name).is_absolute()))
    });
    registry.pure("file_base_name", |m, [name, base]| {
        match_text(m, base, Form::Atom, split_name(&expect_atomic(m, name, Type::Text)?).1)
    });
    registry.pure("file_directory_name", |m, [name, directory]| {
        match_text(m, directory, Form::Atom, split_name(&expect_atomic(m, name, Type::Text)?).0)
    });
    registry.pure("file_name_extension", file_name_extension);
}

/// The name of a file that the program is about to touch.
pub(super) fn expect_path(m: &Machine, name: Cell) -> Result<Rc<str>> {
    let text = expect_proper_text(m, name)?;
    m.check_file_access(name).map(|()| text)
}

pub(super) fn file_error(
    m: &Machine,
    error: &io::Error,
    action: Action,
    object: Object,
    name: Cell,
) -> Error {
    match error.kind() {
        ErrorKind::NotFound | ErrorKind::NotADirectory => Error::Existence(object, name),
        ErrorKind::PermissionDenied
        | ErrorKind::IsADirectory
        | ErrorKind::AlreadyExists
        | ErrorKind::DirectoryNotEmpty
        | ErrorKind::ReadOnlyFilesystem => Error::Permission(action, object, name),
        _ => Error::System(format!("{}: {error}", m.show(name))),
    }
}

fn on_path<T>(
    m: &Machine,
    name: Cell,
    action: Action,
    object: Object,
    work: impl FnOnce(&Path) -> io::Result<T>,
) -> Result<T> {
    Ok(work(Path::new(&*expect_path(m, name)?))
        .map_err(|error| file_error(m, &error, action, object, name))?)
}

fn size_file(m: &mut Machine, [name, size]: [Cell; 2]) -> Result<bool> {
    let bytes = on_path(m, name, Action::Access, Object::File, Path::metadata)?.len();
    let bytes = m.heap.int(bytes as i64);
    m.unify(size, bytes)
}

/// In alphabetical order, after `.` and `..`.
fn directory_files(m: &mut Machine, [name, list]: [Cell; 2]) -> Result<bool> {
    let mut names: Vec<_> = on_path(m, name, Action::Access, Object::File, |path| {
        path.read_dir()?.map(|entry| Ok(entry?.file_name())).collect()
    })?;
    names.sort();
    let names = [".".into(), "..".into()].into_iter().chain(names);
    let names = names.map(|name| make_text(m, Form::Atom, &name.to_string_lossy()));
    let names = names.collect::<Result<Vec<_>>>()?;
    let names = m.heap.list(&names)?;
    m.unify(list, names)
}

/// The file need not exist, so `..` is resolved in the text and not through links.
fn absolute_file_name(m: &mut Machine, [name, absolute]: [Cell; 2]) -> Result<bool> {
    let mut resolved = PathBuf::new();
    let whole = path::absolute(Path::new(".").join(&*expect_path(m, name)?)).map_err(system_error)?;
    for component in whole.components() {
        match component {
            Component::ParentDir => _ = resolved.pop(),
            _ => resolved.push(component),
        }
    }
    match_text(m, absolute, Form::Atom, &resolved.to_string_lossy())
}

/// A host that withholds its files would not want its secrets read here.
fn getenv(m: &mut Machine, [name, value]: [Cell; 2]) -> Result<bool> {
    let text = expect_atomic(m, name, Type::Text)?;
    if !m.options.file_access {
        return Error::Permission(Action::Access, Object::Variable, name).into();
    }
    env::var_os(&*text).map_or(Ok(false), |found| match_text(m, value, Form::Atom, &found.to_string_lossy()))
}

/// The directory and the last part.
fn split_name(name: &str) -> (&str, &str) {
    let trimmed = name.trim_end_matches(path::is_separator);
    match trimmed.rsplit_once(path::is_separator) {
        Some((directory, base)) => match directory.trim_end_matches(path::is_separator) {
            "" => (&name[..1], base),
            directory => (directory, base),
        },
        None if trimmed.is_empty() && !name.is_empty() => (&name[..1], &name[..1]),
        None => (".", trimmed),
    }
}

fn file_name_extension(m: &mut Machine, [base, extension, name]: [Cell; 3]) -> Result<bool> {
    if name.is_var() {
        let (base, extension) =
            (expect_atomic(m, base, Type::Text)?, expect_atomic(m, extension, Type::Text)?);
        let suffix = format!(".{}", extension.strip_prefix('.').unwrap_or(&extension));
        let suffix = if extension.is_empty() || base.ends_with(&suffix) { "" } else { &suffix };
        return unify_text(m, name, Form::Atom, &format!("{base}{suffix}"));
    }
    let name = expect_atomic(m, name, Type::Text)?;
    let split = name.rsplit_once('.').filter(|(_, extension)| !extension.contains(path::is_separator));
    let (stem, own) = split.unwrap_or((&name, ""));
    let fits = match atomic_text(m, extension)? {
        Some(given) => given.strip_prefix('.').unwrap_or(&given) == own,
        None => unify_text(m, extension, Form::Atom, own)?,
    };
    Ok(fits && match_text(m, base, Form::Atom, stem)?)
}
