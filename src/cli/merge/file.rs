//! Reads the statistics of one shard, and checks that they are whole.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize, Serializer};
use serde_json::{Map, Value};

use crate::cli::shard::Shard;
use crate::cli::summary::result::PropertyResult;
use crate::cli::summary::statistics::{FORMAT_VERSION, PropertyKeys, ResultKeys, ShardKeys};
use crate::cli::summary::table::{NOT_CHECKED, Row, RowContent};
use crate::error::{Error, Place};
use crate::format::source;
use crate::ir::PropertyId;

/// An entry of `properties`.
#[derive(Deserialize)]
#[serde(try_from = "Value")]
pub(super) struct StoredProperty {
    pub(super) keys: PropertyKeys<'static>,
    /// `None` for a statement that is not checked.
    pub(super) result: Option<PropertyResult>,
    pub(super) reason: Option<String>,
    /// All its keys. As text they take a tenth of the memory.
    json: String,
}

impl TryFrom<Value> for StoredProperty {
    type Error = String;

    fn try_from(entry: Value) -> Result<StoredProperty, String> {
        let keys = PropertyKeys::deserialize(&entry).map_err(|error| error.to_string())?;
        let stated = ResultKeys::deserialize(&entry).map_err(|error| error.to_string())?;
        let result = keys.property.map(|number| {
            let result = stated.result(PropertyId::new(number), keys.cover);
            result.ok_or_else(|| format!("property {number} has no valid verdict"))
        });
        Ok(StoredProperty {
            result: result.transpose()?,
            keys,
            reason: stated.reason,
            json: entry.to_string(),
        })
    }
}

impl Serialize for StoredProperty {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let entry: Value = serde_json::from_str(&self.json).map_err(serde::ser::Error::custom)?;
        entry.serialize(serializer)
    }
}

impl StoredProperty {
    pub(super) fn row(&self) -> Row<'_> {
        let keys = &self.keys;
        let content = match &self.result {
            Some(result) => RowContent::Checked(result),
            None => RowContent::NotChecked {
                is_cover: keys.cover,
                reason: (self.reason.as_deref().unwrap_or_default())
                    .trim_start_matches(NOT_CHECKED),
            },
        };
        let [name, source, waveform] = [&keys.name, &keys.source, &keys.waveform]
            .map(|text| text.as_deref().unwrap_or_default());
        Row {
            label: keys.label.clone().unwrap_or_default(),
            waveform,
            ..Row::new(content, name, source)
        }
    }
}

#[derive(Deserialize)]
struct Document {
    properties: Vec<StoredProperty>,
    #[serde(flatten)]
    top: Map<String, Value>,
}

pub(super) struct ShardFile {
    pub(super) path: PathBuf,
    pub(super) keys: ShardKeys,
    pub(super) properties: Vec<StoredProperty>,
    /// The other keys.
    pub(super) top: Value,
}

fn damaged(error: serde_json::Error) -> Error {
    let text = error.to_string();
    let cause = text.split(" at line ").next().unwrap_or_default();
    Error::at(
        Place::Line(error.line().max(1)),
        format!("damaged statistics: {cause}"),
    )
}

impl ShardFile {
    pub(super) fn read(path: &Path) -> Result<ShardFile, Error> {
        source::read(path, |bytes| {
            ShardFile::parse(path, &source::decode(bytes)?)
        })
    }

    fn parse(path: &Path, text: &[u8]) -> Result<ShardFile, Error> {
        #[derive(Deserialize)]
        struct Header {
            format_version: u32,
            shard: Option<ShardKeys>,
        }
        let header: Header = serde_json::from_slice(text).map_err(damaged)?;
        if header.format_version != FORMAT_VERSION {
            let version = header.format_version;
            return Err(Error::new(format!(
                "statistics of version {version} need a newer picket"
            )));
        }
        let keys = header.shard.ok_or_else(|| {
            Error::new("these statistics have no key `shard`: they are not from a run with --shard, or an earlier release wrote them")
        })?;
        let Document {
            properties,
            mut top,
        } = serde_json::from_slice(text).map_err(damaged)?;
        top.remove("shard");
        let file = ShardFile {
            path: path.to_owned(),
            keys,
            properties,
            top: top.into(),
        };
        match file.contradiction() {
            Some(cause) => Err(Error::new(format!("damaged statistics: {cause}"))),
            None => Ok(file),
        }
    }

    fn contradiction(&self) -> Option<String> {
        let keys = &self.keys;
        let listed = self.properties.len();
        let has = |verdict: &str| {
            self.results()
                .any(|result| result.status.keyword() == verdict)
        };
        let fits_its_properties = match self.top["verdict"].as_str() {
            Some("sat") => has("sat"),
            Some("unknown") => !has("sat"),
            Some("unsat") => !has("sat") && !has("unknown"),
            _ => false,
        };
        if !(1..=keys.count).contains(&keys.number) {
            Some(format!("there is no {}", self.shard()))
        } else if listed != keys.entries || !self.has_results() && listed > 0 {
            Some(format!(
                "they list {listed} properties, and should list {}",
                keys.entries
            ))
        } else if !fits_its_properties {
            Some("the verdict does not follow from those of the properties".to_owned())
        } else {
            None
        }
    }

    pub(super) fn shard(&self) -> Shard {
        Shard {
            number: self.keys.number,
            count: self.keys.count,
        }
    }

    /// False if the shard is still running, was killed, or ended before it had read the model.
    pub(super) fn has_results(&self) -> bool {
        self.keys.fingerprint.is_some()
    }

    pub(super) fn results(&self) -> impl Iterator<Item = &PropertyResult> {
        self.properties.iter().filter_map(|own| own.result.as_ref())
    }
}
