//! The last line of evidence for a design in Verilog, which says what made its model.
//!
//! Every format of evidence takes it for a comment.

use crate::ir::Model;
use crate::ir::rtl::FrontEnd;

/// The number goes up when the same design would get other bits. The first front end wrote no stamp.
const PREFIX: &str = "; Picket front end 2: ";
const SEPARATOR: &str = ", Yosys ";

impl Model {
    pub(crate) fn stamped(&self, mut evidence: Vec<u8>) -> Vec<u8> {
        if let Some(FrontEnd { reader, yosys }) = self.rtl().map(|rtl| &rtl.front_end)
            && read(&evidence).is_none()
        {
            evidence.extend(format!("{PREFIX}{reader}{SEPARATOR}{yosys}\n").bytes());
        }
        evidence
    }
}

/// For decoded evidence.
pub(crate) fn read(evidence: &[u8]) -> Option<FrontEnd> {
    let line = evidence
        .trim_ascii_end()
        .rsplit(|&byte| byte == b'\n')
        .next()?;
    let (reader, yosys) = str::from_utf8(line)
        .ok()?
        .strip_prefix(PREFIX)?
        .split_once(SEPARATOR)?;
    Some(FrontEnd {
        reader: reader.to_owned(),
        yosys: yosys.to_owned(),
    })
}
