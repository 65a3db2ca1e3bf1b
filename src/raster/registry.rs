//! The list of image methods, and which of them the options ask for.

use super::fast::Fast;
use super::fitted::Fitted;
use super::progressive::Progressive;
use super::{Method, thesis};
use crate::container::MethodId;
use crate::{Error, Level, Options, Result};

/// The name that tries every method.
const AUTO: &str = "auto";

fn methods() -> impl Iterator<Item = &'static dyn Method> {
    let own: [&dyn Method; _] = [&Fitted, &Fast, &Progressive];
    own.into_iter().chain(thesis::METHODS.iter().copied())
}

/// The names that `--method` takes for images.
pub(crate) fn names() -> Vec<&'static str> {
    let mut names: Vec<_> = methods().map(Method::name).chain([AUTO]).collect();
    names.dedup();
    names
}

/// All version dispatch for images is here.
pub(crate) fn by_id(id: MethodId) -> Result<&'static dyn Method> {
    methods().find(|method| method.id() == id).ok_or_else(|| id.unknown())
}

/// One way to code all the planes of a file.
#[derive(Clone, Copy)]
pub(crate) struct Recipe {
    pub method: &'static dyn Method,
    /// Is tried on each plane too, and kept where it is smaller.
    pub fallback: Option<&'static dyn Method>,
    pub level: Level,
}

/// The ways to try, of which the smallest is kept. There is at least one.
pub(crate) fn recipes(options: &Options) -> Result<Vec<Recipe>> {
    let alone = |method| Recipe { method, fallback: None, level: options.level };
    let fitted = |level| Recipe { method: &Fitted, fallback: Some(&Fast), level };
    let usual = match options.level {
        _ if options.progressive => vec![alone(&Progressive)],
        Level::Fast => vec![alone(&Fast)],
        Level::Default => vec![fitted(Level::Default)],
        Level::Best => vec![fitted(Level::Best), fitted(Level::Default)],
    };
    match options.method.as_deref() {
        None | Some("fitted") => Ok(usual),
        Some(AUTO) => Ok(usual.into_iter().chain(thesis::METHODS.iter().copied().map(alone)).collect()),
        Some(name) => match methods().find(|method| method.name() == name) {
            Some(method) => Ok(vec![alone(method)]),
            None => Err(Error::Parameter(format!(
                "'{name}' is not a method for images; use one of {}",
                names().join(", ")
            ))),
        },
    }
}
