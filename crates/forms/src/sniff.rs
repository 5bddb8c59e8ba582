//! Telling Tablab's own files from tables, by how they begin.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FileKind {
    Recipe,
    Model,
    Project,
    Table,
}

/// How many bytes [`kind_of`] wants. A recipe that was written by hand may give its `format` last.
pub const HEAD_BYTES: usize = 256 * 1024;

pub fn kind_of(head: &[u8]) -> FileKind {
    if tablab_format::project::is_project_file(head) {
        return FileKind::Project;
    }
    let text = String::from_utf8_lossy(head);
    let compact: String = text
        .chars()
        .filter(|character| !character.is_whitespace() && *character != '\u{feff}')
        .collect();
    let is = |kind: &str| {
        compact.starts_with('{') && compact.contains(&format!(r#""format":"tablab-{kind}""#))
    };
    match () {
        _ if is("model") => FileKind::Model,
        _ if is("recipe") => FileKind::Recipe,
        _ => FileKind::Table,
    }
}

/// The part files of a folder, without the markers and checksums that Spark and file managers leave
/// beside them.
pub fn is_part_file(name: &str) -> bool {
    !name.starts_with(['.', '_'])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn files_are_told_by_content() {
        assert_eq!(
            kind_of(b"\xef\xbb\xbf{ \"version\": 1,\n \"format\" : \"tablab-recipe\"}"),
            FileKind::Recipe
        );
        assert_eq!(kind_of(br#"{"format":"tablab-model","#), FileKind::Model);
        assert_eq!(kind_of(br#"{"format":"csv"}"#), FileKind::Table);
        assert_eq!(kind_of(b"PK\x03\x04"), FileKind::Table);
    }
}
