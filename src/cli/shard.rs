//! One share of some work, for the tasks of a job array.

use std::str::FromStr;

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
