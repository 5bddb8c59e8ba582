//! A project file with damaged bytes or an edited manifest is opened or refused.
#![no_main]

use std::io::{Cursor, sink};

use tablab_archive::{Archive, pack};
use tablab_format::project::{FileRef, Project};
use tablab_format::recipe::Recipe;

const RECIPE: &str = include_str!("../../tests/fixtures/v1/penguins.recipe.json");

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&edits, rest)) = bytes.split_first() else {
        return;
    };
    let (edits, damage) = rest.split_at(rest.len().min(4 * usize::from(edits % 3)));
    let file = FileRef {
        id: "1".into(),
        name: "a.csv".into(),
        size: 4,
        url: None,
    };
    let valid = Project::new(
        Recipe::from_json(RECIPE).expect("a valid recipe"),
        vec![file],
        Vec::new(),
    );
    let Ok(project) = Project::from_json(&tablab_fuzz::edited(&valid.to_json(), edits)) else {
        return;
    };
    let mut packed = Vec::new();
    pack(&project, |_| &b"a\n1\n"[..], &mut packed).expect("room in memory");
    // The zip's own records are at its two ends.
    for &[place, is_near_end, byte] in damage.as_chunks().0 {
        let at = if is_near_end % 4 > 0 {
            packed.len() - 1 - usize::from(place)
        } else {
            place.into()
        };
        packed[at] = byte;
    }
    let Ok(mut archive) = Archive::open(Cursor::new(packed)) else {
        return;
    };
    for index in 0..=archive.project.contents().count() {
        _ = archive.copy(index, &mut sink());
    }
});
