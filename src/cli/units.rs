//! Times and sizes as people write them.

use std::num::NonZeroU64;
use std::time::Duration;

/// Seconds, unless a unit follows.
pub(super) fn duration(text: &str) -> Result<Duration, &'static str> {
    let duration = match text.parse::<f64>() {
        Ok(seconds) => Duration::try_from_secs_f64(seconds).ok(),
        // To humantime this means months, which nobody who types `5M` has in mind.
        Err(_) => humantime::parse_duration(&text.to_lowercase()).ok(),
    };
    duration.ok_or("expected seconds or a time with its unit, such as 10, 0.5, 5m or 1h30m")
}

/// Megabytes, unless a unit follows. Each unit is 1024 of the one before, as in Slurm.
pub(super) fn megabytes(text: &str) -> Result<NonZeroU64, &'static str> {
    let text = text.to_lowercase();
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let factor = match unit {
        "k" | "kb" | "kib" => 1.0 / 1024.0,
        "" | "m" | "mb" | "mib" => 1.0,
        "g" | "gb" | "gib" => 1024.0,
        "t" | "tb" | "tib" => 1024.0 * 1024.0,
        _ => f64::NAN,
    };
    let number = number.trim_end().parse::<f64>().ok();
    number
        .and_then(|number| NonZeroU64::new((number * factor) as u64))
        .ok_or("expected megabytes or a size with its unit, such as 500 or 4G, and at least 1 MB")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_have_their_values() {
        let texts = [
            "10", "0.5", "1e2", "5m", "5M", "5min", "1.5h", "1h30m", "250ms", "90s",
        ];
        let seconds = texts.map(|text| duration(text).unwrap().as_secs_f64());
        assert_eq!(
            seconds,
            [
                10.0, 0.5, 100.0, 300.0, 300.0, 300.0, 5400.0, 5400.0, 0.25, 90.0
            ]
        );
        for text in ["", "soon", "nan", "inf", "-1", "5x", "m"] {
            assert!(duration(text).is_err(), "{text}");
        }
    }

    #[test]
    fn sizes_have_their_values() {
        let texts = ["500", "500M", "4G", "4 GiB", "1.5gb", "2048k", "1T"];
        let sizes = texts.map(|text| megabytes(text).unwrap().get());
        assert_eq!(sizes, [500, 500, 4096, 4096, 1536, 2, 1 << 20]);
        for text in ["", "0", "-4G", "G", "4X", "100k", "nan", "inf"] {
            assert!(megabytes(text).is_err(), "{text}");
        }
    }
}
