//! A member's name, mode and time, between the file system and the bundle.

use std::fs::{File, Metadata};
use std::path::{Component, Path, PathBuf};
use std::time::{Duration, SystemTime};

use crate::entropy::{Fields, PutFields};
use crate::{Error, Result};

const NANOSECONDS: u32 = 1_000_000_000;
const MODE_BITS: u32 = 0o7777;

#[derive(Clone, Debug)]
pub struct Name {
    /// Any bytes, with `/` between folders. It is empty for the bundle's own folder.
    pub path: Vec<u8>,
    pub mode: u32,
    /// When it was last modified, counted from 1970.
    pub seconds: i64,
    pub nanoseconds: u32,
}

impl Name {
    pub fn new(path: &Path, metadata: &Metadata) -> Self {
        let since = match metadata.modified().map(|time| time.duration_since(SystemTime::UNIX_EPOCH)) {
            Ok(Ok(after)) => after.as_nanos() as i128,
            Ok(Err(before)) => -(before.duration().as_nanos() as i128),
            Err(_) => 0,
        };
        Self {
            path: bytes_of(path),
            mode: system::mode(metadata) & MODE_BITS,
            seconds: since.div_euclid(NANOSECONDS.into()) as i64,
            nanoseconds: since.rem_euclid(NANOSECONDS.into()) as u32,
        }
    }

    pub fn write(&self, bytes: &mut Vec<u8>) {
        bytes.put_string(&self.path);
        bytes.put_varint(self.mode.into());
        bytes.put_signed(self.seconds);
        bytes.put_varint(self.nanoseconds.into());
    }

    pub fn read(fields: &mut Fields) -> Result<Self> {
        Ok(Self {
            path: fields.string()?.to_vec(),
            mode: fields.at_most(MODE_BITS as usize)? as u32,
            seconds: fields.signed()?,
            nanoseconds: fields.at_most(NANOSECONDS as usize - 1)? as u32,
        })
    }

    pub fn depth(&self) -> u64 {
        memchr::memchr_iter(b'/', &self.path).count() as u64
    }

    /// What is left of the path inside a folder of the bundle, if it lies there.
    pub fn within(&self, folder: &[u8]) -> Option<&[u8]> {
        match self.path.strip_prefix(folder)? {
            rest if folder.is_empty() || rest.is_empty() => Some(rest),
            rest => rest.strip_prefix(b"/"),
        }
    }

    /// Gives an open file or folder this time and mode. A file never gets to run as its owner or group.
    pub fn apply(&self, file: &File) -> Result<()> {
        let whole = Duration::from_secs(self.seconds.unsigned_abs());
        let epoch = SystemTime::UNIX_EPOCH;
        let time = if self.seconds < 0 { epoch.checked_sub(whole) } else { epoch.checked_add(whole) };
        if let Some(time) = time.and_then(|time| time.checked_add(Duration::new(0, self.nanoseconds))) {
            file.set_modified(time)?;
        }
        let metadata = file.metadata()?;
        let mode = if metadata.is_dir() { self.mode } else { self.mode & 0o1777 };
        // FAT and some network shares have no modes, which is no reason to lose the file.
        let _ = file.set_permissions(system::permissions(&metadata, mode));
        Ok(())
    }
}

/// A relative path as a bundle names it.
pub(crate) fn bytes_of(path: &Path) -> Vec<u8> {
    let parts = path.components().filter(|part| *part != Component::CurDir);
    parts.map(|part| part.as_os_str().as_encoded_bytes()).collect::<Vec<_>>().join(&b'/')
}

pub use system::{link, path_of};

/// A member's path, if it can only lead down from where it is unpacked.
pub fn safe_path(bytes: &[u8]) -> Result<PathBuf> {
    let is_plain = |part: &[u8]| {
        let path = path_of(part);
        let is_one_name =
            matches!(path.components().next(), Some(Component::Normal(name)) if name == path.as_os_str());
        is_one_name && !part.contains(&0) && !(cfg!(windows) && part.contains(&b':'))
    };
    if bytes.split(|&byte| byte == b'/').all(is_plain) {
        return Ok(path_of(bytes));
    }
    Err(Error::Input("its name could lead outside the output folder, so it is not unpacked".into()))
}

#[cfg(unix)]
mod system {
    use std::fs::{Metadata, Permissions};
    pub use std::os::unix::fs::symlink as link;
    use std::os::unix::{ffi::OsStrExt, fs::PermissionsExt};

    pub fn path_of(bytes: &[u8]) -> std::path::PathBuf {
        std::ffi::OsStr::from_bytes(bytes).into()
    }

    pub fn mode(metadata: &Metadata) -> u32 {
        metadata.permissions().mode()
    }

    pub fn permissions(_: &Metadata, mode: u32) -> Permissions {
        Permissions::from_mode(mode)
    }
}

#[cfg(not(unix))]
mod system {
    use std::fs::{Metadata, Permissions};
    use std::io;
    use std::path::{Path, PathBuf};

    pub fn link(_: impl AsRef<Path>, _: impl AsRef<Path>) -> io::Result<()> {
        Err(io::Error::new(io::ErrorKind::Unsupported, "links are unpacked only on Unix"))
    }

    pub fn path_of(bytes: &[u8]) -> PathBuf {
        String::from_utf8_lossy(bytes).into_owned().into()
    }

    pub fn mode(metadata: &Metadata) -> u32 {
        let write = if metadata.permissions().readonly() { 0 } else { 0o200 };
        write | if metadata.is_dir() { 0o555 } else { 0o444 }
    }

    pub fn permissions(metadata: &Metadata, mode: u32) -> Permissions {
        let mut permissions = metadata.permissions();
        permissions.set_readonly(mode & 0o200 == 0);
        permissions
    }
}

#[cfg(test)]
mod tests {
    use super::safe_path;

    #[test]
    fn only_names_that_lead_down_are_safe() {
        for name in ["", "/etc/x", "..", "a/../../b", "a//b", "./a", "a/", "a\0"] {
            assert!(safe_path(name.as_bytes()).is_err(), "{name:?}");
        }
        assert!(safe_path(b"a/..b/\xff c").is_ok());
    }
}
