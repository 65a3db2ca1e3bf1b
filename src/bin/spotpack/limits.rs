//! The flags that raise or lower the limits.

use spotpack::Limits;

#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Limits (a number may end in K, M, G or T, for powers of 1024)")]
pub struct LimitFlags {
    /// Most samples in one image file [default: 4G]
    #[arg(long, value_name = "N", value_parser = amount)]
    max_pixels: Option<u64>,
    /// Most bytes in one buffer or model [default: 8G]
    #[arg(long, value_name = "N", value_parser = amount)]
    max_memory: Option<u64>,
    /// Most members of a bundle, or planes of an image file [default: 16M]
    #[arg(long, value_name = "N", value_parser = amount)]
    max_members: Option<u64>,
    /// Deepest folder in a bundle [default: 256]
    #[arg(long, value_name = "N", value_parser = amount)]
    max_nesting: Option<u64>,
}

impl LimitFlags {
    pub fn limits(&self) -> Limits {
        let mut limits = Limits::default();
        limits.pixels = self.max_pixels.unwrap_or(limits.pixels);
        limits.memory = self.max_memory.unwrap_or(limits.memory);
        limits.members = self.max_members.unwrap_or(limits.members);
        limits.nesting = self.max_nesting.unwrap_or(limits.nesting);
        limits
    }
}

/// Reads a count such as `4096`, `4,096` or `4K`.
pub fn amount(text: &str) -> Result<u64, String> {
    let text = text.to_ascii_uppercase().replace([',', '_'], "");
    let (digits, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let unit = unit.strip_suffix("IB").or(unit.strip_suffix('B')).unwrap_or(unit);
    let power = ["", "K", "M", "G", "T"].iter().position(|known| *known == unit);
    let amount = power
        .zip(digits.parse::<u64>().ok())
        .and_then(|(power, number)| number.checked_mul(1 << (10 * power)));
    amount.ok_or_else(|| "expected a whole number, perhaps followed by K, M, G or T".into())
}

#[cfg(test)]
mod tests {
    use super::amount;

    #[test]
    fn amounts_take_units() {
        assert_eq!(["1,200", "4k", "2GiB"].map(amount), [Ok(1200), Ok(4096), Ok(2 << 30)]);
        assert!(["", "G", "-1", "1.5G", "99999999999T"].map(amount).iter().all(Result::is_err));
    }
}
