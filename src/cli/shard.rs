//! One share of some work, for the tasks of a job array.

use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::{fmt, fs};

use super::output;

const TAG_START: &str = "shard-";

/// The `number`th of `count` shares, counted from 1.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shard {
    pub(super) number: usize,
    pub(super) count: usize,
}

impl Shard {
    /// Models are dealt in turn, which spreads each family over all shards.
    pub(super) fn holds(self, position: usize) -> bool {
        position % self.count == self.number - 1
    }

    /// What the names of its files carry.
    pub(super) fn tag(self) -> String {
        format!("{TAG_START}{}-of-{}", self.number, self.count)
    }

    /// `path` with the tag, unless the caller has put that into the name.
    pub(super) fn own_path(self, path: &Path) -> PathBuf {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        match name.split('.').any(|part| part.ends_with(&self.tag())) {
            true => path.to_owned(),
            false => output::with_tag(path, &self.tag()),
        }
    }

    /// Whether another shard of as many may have been given `path` too. It has then left its
    /// tagged file.
    pub(super) fn shares(self, path: &Path) -> bool {
        let folder = path.parent().filter(|folder| *folder != "");
        let Ok(entries) = fs::read_dir(folder.unwrap_or(Path::new("."))) else {
            return true;
        };
        entries.flatten().any(|entry| {
            let name = entry.file_name();
            let text = name.to_string_lossy();
            let tags = text
                .split('.')
                .filter_map(|part| part.strip_prefix(TAG_START));
            let numbers = tags.filter_map(|tag| tag.split('-').next()?.parse::<usize>().ok());
            let mut others = numbers.filter(|&number| number != self.number);
            others.any(|number| Shard { number, ..self }.own_path(path).file_name() == Some(&name))
        })
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "shard {} of {}", self.number, self.count)
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Shard, Self::Err> {
        text.split_once('/')
            .and_then(|(number, count)| number.parse().ok().zip(count.parse().ok()))
            .filter(|(number, count)| (1..=*count).contains(number))
            .map(|(number, count)| Shard { number, count })
            .ok_or("expected I/N with I from 1 to N, such as 3/8")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn impossible_shards_are_refused() {
        for text in ["0/4", "5/4", "1/0", "0/0", "3", "-1/2", "a/b"] {
            assert!(text.parse::<Shard>().is_err(), "{text}");
        }
    }
}
