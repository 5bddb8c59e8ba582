//! Orange's headers, and ordinary files that look a little like them.

use crate::{check, open, open_packed_too, show};

#[test]
fn three_header_rows() {
    check(
        "{}",
        &[
            (
                "zone\tfare\tlived\nd\tc\tno yes\n\t\tclass\n1\t31.5\tyes\n2\t~\t?\n",
                "zone|fare|lived / '1'|31.5|'yes' / '2'|_|_",
                "",
            ),
            (
                "id,day,n,w\nstring,time,,continuous\nmeta,,,weight unit=kg\n12,2021-03,4,1\n",
                "id|day|n|w / '12'|2021-03-01 00:00:00|4|1",
                "column_roles",
            ),
            (
                "region\tn\nNA EU far\\ east\tc\n\nNA\tNA\nfar east\t2\n",
                "region|n / 'NA'|_ / 'far east'|2",
                "",
            ),
            (
                "a\tb\nd\td\n\t\n1\t0\n0\t1\n",
                "a|b / '1'|'0' / '0'|'1'",
                "",
            ),
            (
                "a\tb\nd\td\n\tc\n1\t0\n0\t1\n",
                "a|b / '1'|'0' / '0'|'1'",
                "",
            ),
            ("a\tb\n\t\n\tclass\n1\tx\n2\ty\n", "a|b / 1|'x' / 2|'y'", ""),
            ("at\tn\nt\tc\n\t\n18:05\t1\n", "at|n / '18:05'|1", ""),
        ],
    );
}

#[test]
fn prefixed_names() {
    check(
        "{}",
        &[
            (
                "C#fare,cD#lived,mS#id,n\n31.5,1,7,3\n?,0,~,4\n",
                "fare|lived|id|n / 31.5|'1'|'7'|3 / _|'0'|_|4",
                "column_roles",
            ),
            ("n,c#lived\n1,yes\n", "n|lived / 1|'yes'", ""),
        ],
    );
}

#[test]
fn a_long_table_loses_only_its_header() {
    let text = format!("a\tb\nd\tc\nclass\t\n{}", "1\t2.5\n".repeat(100_000));
    let table = open_packed_too(text.as_bytes(), "{}").table;
    assert_eq!(table.rows(), 100_000);
    assert_eq!(show(&table.take(&[99_999])), "a|b / '1'|2.5");
}

#[test]
fn ordinary_files_stay_as_they_are() {
    for text in [
        "q1,q2\nc,d\nc,c\na,b\nd,a\n",
        "q1,q2\nd,d\nc,c\nd,a\nb,d\n",
        "cap,stem\ns,t\nw,c\nx,f\nb,t\n",
        "name,town\nAda King,New York\n,\nBo Li,Oslo\n",
        "word,next\ntime,string\nclass,room\nfirst,class\n",
        "word\nice cream\nclass\nroom\n",
        "S#No,name\n1,Ada\n",
        "C#jobs,Java jobs\n1,2\n",
        "C#,F#\n1,2\n",
        "D#minor,3\nC#major,4\n",
    ] {
        assert_eq!(open(text).layout.format, "delimited text", "{text}");
    }
}
