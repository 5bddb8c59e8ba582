//! Two-digit years that land in the future.

use crate::{codes, open, show};

#[test]
fn a_year_that_cannot_be_meant_is_noted() {
    for (text, notes) in [
        ("day\n25/03/55\n14/07/01\n", "two_digit_years"),
        ("day\n25-Mar-45\n", "two_digit_years"),
        ("dateOfBirth\n03/25/30\n", "two_digit_years"),
        ("day\n03/25/30\n03/25/70\n", "two_digit_years"),
        ("day\n03/25/24\n03/25/70\n", ""),
        ("day\n25/03/2055\n", ""),
        ("card\n03/25/29\n03/25/31\n", ""),
        ("maturity\n03/25/55\n", ""),
    ] {
        assert_eq!(codes(&open(text)), notes, "{text}");
    }
    let loaded = open("day\n25/03/55\n");
    assert_eq!(show(&loaded.table), "day / 2055-03-25 00:00:00");
    assert!(loaded.notes[0].message.contains("2055"));
}
