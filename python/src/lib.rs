//! The native half of the Python package. The public names, defaults and docstrings are in `spotpack/`.

mod arrays;
mod errors;
mod files;
mod settings;
mod threads;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::arrays::{compare, decode, encode, imread, truncate};
    #[pymodule_export]
    use crate::files::{compress_file, decompress_file, hash_file, info, verify};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
