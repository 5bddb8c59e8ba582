//! A file's delimiter and quote.

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Dialect {
    /// `None` for a file of one column. A space means runs of spaces and tabs.
    pub delimiter: Option<u8>,
    pub quote: Option<u8>,
}

impl Dialect {
    #[inline]
    pub(super) fn ends_cell(self, byte: u8) -> bool {
        self.separates(byte) || byte == b'\n' || byte == b'\r'
    }

    #[inline]
    pub(super) fn is_padding(self, byte: u8) -> bool {
        (byte == b' ' || byte == b'\t') && !self.separates(byte)
    }

    #[inline]
    pub(super) fn separates(self, byte: u8) -> bool {
        Some(byte) == self.delimiter || byte == b'\t' && self.delimiter == Some(b' ')
    }
}
