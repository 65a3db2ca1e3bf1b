//! The library's errors as Python exceptions.

use std::io;

use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use spotpack::Error;

pyo3::import_exception!(spotpack._types, ArchiveError);
pyo3::import_exception!(spotpack._types, LimitError);

/// Where the library's advice names a flag of the command, what the same is called in Python.
const FLAGS: [(&str, &str); 4] = [
    ("use --force", "use overwrite=True"),
    ("give --pixel-size", "give pixel_size"),
    ("which --bytes ", "which max_bytes="),
    ("with --progressive", "with progressive=True"),
];

pub fn exception(error: Error) -> PyErr {
    let message = FLAGS.iter().fold(error.to_string(), |message, (flag, name)| message.replace(flag, name));
    match error.cause() {
        Error::Io(cause) => io::Error::new(cause.kind(), message).into(),
        Error::NotAnArchive | Error::Damaged(_) | Error::CutShort(_) | Error::Newer(_) => {
            ArchiveError::new_err(message)
        }
        Error::Limit { .. } => LimitError::new_err(message),
        Error::Parameter(_) | Error::Input(_) => PyValueError::new_err(message),
        _ => PyRuntimeError::new_err(message),
    }
}
