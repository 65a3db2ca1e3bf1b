//! The names that `--raw` takes.

use spotpack::options::SampleType;

#[derive(clap::ValueEnum, Clone, Copy, Debug)]
pub enum TypeName {
    U8,
    U16le,
    U16be,
    I16le,
    I16be,
}

impl From<TypeName> for SampleType {
    fn from(name: TypeName) -> Self {
        match name {
            TypeName::U8 => Self::U8,
            TypeName::U16le => Self::U16Le,
            TypeName::U16be => Self::U16Be,
            TypeName::I16le => Self::I16Le,
            TypeName::I16be => Self::I16Be,
        }
    }
}
