//! Headers of several rows, preambles of two cells, and text with no header.

use tablab_format::fix::Fix;
use tablab_format::protocol::LineRole;
use tablab_table::{ReadError, ScanBatch, first_lines, scan};

use crate::{check, codes, file, open, options, show};

const QUALTRICS: &str = "Q1,Q2\nYour age,Any pets\n\
    \"{\"\"ImportId\"\":\"\"QID1\"\"}\",\"{\"\"ImportId\"\":\"\"QID2\"\"}\"\n41,Yes\n19,No\n";
const GROUPS: &str = "id,Left,,Right,\n,near,far,near,far\n1,2,3,4,5\n2,6,7,8,9\n";
const JOINED: &str = "id|Left near|Left far|Right near|Right far / 1|2|3|4|5 / 2|6|7|8|9";

#[test]
fn rows_that_describe_the_columns_are_passed_over() {
    let table = "town|rain|sun / 'Oslo'|3|5 / 'Rome'|1|9";
    for labels in [
        "Name of the town,Rain in a day,Hours of sun\n",
        "Where do you live?,How wet was it?,How bright?\n",
        "Geography,Estimate!!Total,Margin!!Total\n",
        "string,float64,int64\n",
        "<chr>,<dbl>,<dbl>\n",
        "#adm2+name,#indicator,#value\n",
        "Name of the town,Rain in a day,Hours of sun\nVARCHAR(20),DOUBLE,DOUBLE\n",
        "GEO (Labels),,\n",
    ] {
        let text = format!("town,rain,sun\n{labels}Oslo,3,5\nRome,1,9\n");
        check("{}", &[(&text, table, "label_rows")]);
    }
    check(
        "{}",
        &[
            (
                "k,v\nWho answered,Pulse at rest\np1,60\np2,70\n",
                "k|v / 'p1'|60 / 'p2'|70",
                "label_rows",
            ),
            (QUALTRICS, "Q1|Q2 / 41|'Yes' / 19|'No'", "label_rows"),
            (
                "Q1,Q2\nHow old are you?,Any pets?\n41,Yes\n19,No\n",
                "Q1|Q2 / 41|'Yes' / 19|'No'",
                "label_rows",
            ),
            (
                "Q1,Q2\nWhich pet?,Is it tame?\ncat,Yes\nowl,No\n",
                "Q1|Q2 / 'cat'|'Yes' / 'owl'|'No'",
                "label_rows",
            ),
            (
                "town,rain\nName of the town,Rain in a day\n,mm\nOslo,3\nRome,1\n",
                "town|rain / 'Oslo'|3 / 'Rome'|1",
                "units_row label_rows",
            ),
        ],
    );
    let note = &open(QUALTRICS).notes[0];
    assert!(note.message.contains("Line 2") && note.message.contains("line 3"));
    assert_eq!(note.fix, Some(Fix::KeepRemarks));
}

#[test]
fn an_odd_first_row_of_data_is_kept() {
    for (text, rows) in [
        ("who,test,exam\nAnn Lee,absent,absent\nBo,1,2\nCy,3,4\n", 3),
        (
            "who,test,exam\nAnn Lee,not taken,no data\nBo,1,2\nCy,3,4\n",
            3,
        ),
        ("who,test,exam\nAnn Lee,off sick,7\nBo,1,2\nCy,3,4\n", 3),
        (
            "site,a,b,c\nNorth bank,<0.5,<0.1,>90\nx,1,2,3\ny,4,5,6\n",
            3,
        ),
        (
            "site,a,b,c\nNorth bank,12 kg,3 cm,5 to 9\nx,1,2,3\ny,4,5,6\n",
            3,
        ),
        ("site,a,b,c\nNorth,ND,trace,BDL\nx,1,2,3\ny,4,5,6\n", 3),
        ("ask,reply\nWhy?,Because\nHow?,Slowly\nWhen?,Now\n", 3),
        ("item,group\nitem 1,group A\nitem 2,group B\n", 2),
        ("from,to\nstring,int\nint,float\nfloat,string\n", 3),
        ("id,kind\n,Response\n2,Request\n3,Response\n", 3),
        ("name,,city\nAnn,Lee,Oslo\nBo,Ek,Rome\nCy,Wu,Bern\n", 3),
        ("name,,note\nAnn,Lee,\nBo,Ek,late\nCy,Wu,ill\n", 3),
        ("name,name,note\nAnn,Lee,x\nBo,Ek,y\n", 2),
        ("a,b\n:,:\n1,2\n", 2),
    ] {
        assert_eq!(open(text).table.rows(), rows, "{text}");
    }
}

#[test]
fn names_that_span_columns_are_joined() {
    let rows = "1,2,3,4,5\n2,6,7,8,9\n";
    for header in [
        "id,Left,,Right,\n,near,far,near,far\n",
        ",Left,,Right,\nid,near,far,near,far\n",
        "id,Left,Left,Right,Right\nid,near,far,near,far\n",
        ",Left,Left,Right,Right\n,near,far,near,far\nid,,,,\n",
        "eye,Left,Left,Right,Right\nrange,near,far,near,far\nid,,,,\n",
    ] {
        check("{}", &[(&format!("{header}{rows}"), JOINED, "header_rows")]);
    }
    check(
        "{}",
        &[
            (
                &format!("Eye test\n{GROUPS}"),
                JOINED,
                "title_rows header_rows",
            ),
            (
                "k,In,,Out,\n,2019,2020,2019,2020\na,1,2,3,4\nb,5,6,7,8\n",
                "k|In 2019|In 2020|Out 2019|Out 2020 / 'a'|1|2|3|4 / 'b'|5|6|7|8",
                "header_rows",
            ),
            (
                "k,2019,2019,2020,2020\n,in,out,in,out\na,1,2,3,4\nb,5,6,7,8\n",
                "k|2019 in|2019 out|2020 in|2020 out / 'a'|1|2|3|4 / 'b'|5|6|7|8",
                "header_rows",
            ),
            (
                "k,A,,,\n,x,,y,\n,lo,hi,lo,hi\na,1,2,3,4\nb,5,6,7,8\n",
                "k|A x lo|A x hi|A y lo|A y hi / 'a'|1|2|3|4 / 'b'|5|6|7|8",
                "header_rows",
            ),
            (
                "ID,Age,Pets?,,Why?\n,Response,Cat,Dog,Open-Ended Response\n7,30,Cat,,fun\n8,40,,Dog,\n9,50,Cat,Dog,\n",
                "ID|Age|Pets? Cat|Pets? Dog|Why? / 7|30|'Cat'|_|'fun' / 8|40|_|'Dog'|_ / 9|50|'Cat'|'Dog'|_",
                "header_rows",
            ),
            (
                "Region,,North,,\nk,a,b,c,d\nx,1,2,3,4\ny,5,6,7,8\n",
                "k|a|b|c|d / 'x'|1|2|3|4 / 'y'|5|6|7|8",
                "title_rows",
            ),
        ],
    );
}

#[test]
fn a_recipe_that_worked_round_the_header_reads_as_it_did() {
    let names = |text: &str, json: &str| {
        let table = crate::open_with(text, json).unwrap().table;
        (table.names().join("|"), table.rows())
    };
    let single = "id|Left|column_3|Right|column_5";
    for (text, json, expected, rows) in [
        (GROUPS, r#"{"keep_remarks": true}"#, single, 3),
        (
            GROUPS,
            r#"{"skip_rows": 1}"#,
            "column_1|near|far|near_2|far_2",
            2,
        ),
        (GROUPS, r#"{"types": {"column_3": "number"}}"#, single, 2),
        (QUALTRICS, r#"{"keep_remarks": true}"#, "Q1|Q2", 4),
        (
            QUALTRICS,
            r#"{"skip_rows": 3, "header": false}"#,
            "column_1|column_2",
            2,
        ),
        (QUALTRICS, r#"{"types": {"Q1": "number"}}"#, "Q1|Q2", 4),
        (QUALTRICS, r#"{"missing": ["Your age"]}"#, "Q1|Q2", 4),
        (QUALTRICS, r#"{"types": {"Q1": "category"}}"#, "Q1|Q2", 2),
        (QUALTRICS, r#"{"skip_rows": 0, "header": true}"#, "Q1|Q2", 2),
    ] {
        assert_eq!(names(text, json), (expected.to_owned(), rows), "{json}");
    }
}

#[test]
fn a_model_finds_the_names_that_it_was_trained_on() {
    for json in ["{}", r#"{"types": {"column_3": "number"}}"#] {
        let trained = crate::open_with(GROUPS, json).unwrap();
        let mut compare = |batch: ScanBatch| -> Result<(), ReadError> {
            assert_eq!(show(&batch.typed), show(&trained.table), "{json}");
            Ok(())
        };
        scan(
            &[&file(GROUPS)],
            &options("{}"),
            &trained.specs,
            &mut compare,
        )
        .unwrap();
    }
}

#[test]
fn a_preamble_may_have_two_cells_to_a_line() {
    let years = "land,code,2019,2020\nPeru,PE,5,6\nChad,TD,7,8\n";
    let by_year = "land|code|2019|2020 / 'Peru'|'PE'|5|6 / 'Chad'|'TD'|7|8";
    let narrow = "Year,Births\n2019,5\n2020,6\n2021,7\n";
    let births = "Year|Births / 2019|5 / 2020|6 / 2021|7";
    check(
        "{}",
        &[
            (
                &format!("Origin,Survey,\n\nAs of,2021-03-25,\n\n{years}"),
                by_year,
                "title_rows numeric_header",
            ),
            (
                &format!("Origin,Survey,,\nAs of,2021-03-25,,\n{years}"),
                by_year,
                "title_rows numeric_header",
            ),
            (
                &format!("Source,Registry\n\n{narrow}"),
                births,
                "title_rows",
            ),
            (
                &format!("Made by,Registry\nLive births\n\n{narrow}"),
                births,
                "title_rows",
            ),
            (
                &format!("Source,Registry\nUpdated,2022\n{narrow}"),
                births,
                "title_rows",
            ),
            (
                "Station,North,\nSensor,B7,\nk,a,b\nx,1,2\ny,3,4\nz,5,6\n",
                "k|a|b / 'x'|1|2 / 'y'|3|4 / 'z'|5|6",
                "title_rows",
            ),
            (
                "k,a,b\nx,1,:\ny,3,4\n\nSpecial value\n:,not available\np,provisional\n",
                "k|a|b / 'x'|1|_ / 'y'|3|4",
                "footer",
            ),
            (
                "source,visits\nweb,5\nmail,6\n\nshop,7\n",
                "source|visits / 'web'|5 / 'mail'|6 / 'shop'|7",
                "",
            ),
        ],
    );
}

#[test]
fn pairs_above_two_columns_are_told_from_their_rows() {
    let table = "year,births\n2019,5\n2020,6\n2021,7\n";
    let births = "year|births / 2019|5 / 2020|6 / 2021|7";
    for preamble in [
        "Clinic,North\n\n",
        "Clinic,North\nBeds,12\n\n",
        "Clinic,North\nBeds,12\n",
        "Source,Registry\n",
    ] {
        check(
            "{}",
            &[(&format!("{preamble}{table}"), births, "title_rows")],
        );
    }
    check(
        "{}",
        &[
            ("t,v\n\ns,mV\n1,2\n3,4\n", "t|v / 1|2 / 3|4", "units_row"),
            (
                "Source,Bank\n\nland,code,2020\nPeru,PE,5\nChad,TD,7\n",
                "land|code|2020 / 'Peru'|'PE'|5 / 'Chad'|'TD'|7",
                "title_rows numeric_header",
            ),
            (
                "Title,Jobs\nSeries,XJ\nUnit,%\nRelease date,soon\n2018,4\n2019,5\n2020,6\n2021,7\n",
                "Title|Jobs / 2018|4 / 2019|5 / 2020|6 / 2021|7",
                "label_rows",
            ),
        ],
    );
}

#[test]
fn labelled_text_may_have_no_header() {
    let rows =
        "good\tI would go there again\nbad\tThe soup was cold today\ngood\tA fine place to sit\n";
    for (first, has_header, notes) in [
        ("good\tWe liked all of it\n", false, "no_header"),
        ("bad\tNo!\n", false, "no_header"),
        ("label\ttext\n", true, ""),
        ("good\ttext\n", true, ""),
        ("good\tOk\n", true, "doubtful_header"),
    ] {
        let loaded = open(format!("{first}{rows}"));
        assert_eq!(loaded.layout.header, Some(has_header), "{first}");
        assert_eq!(codes(&loaded), notes, "{first}");
    }
    let ticks = open("who,Red\nAnn,Red\nBo,\nCy,Red\n");
    assert_eq!(ticks.layout.header, Some(true));
}

#[test]
fn the_first_lines_are_numbered_as_skip_rows_counts() {
    use LineRole::{Data, Header, Preamble};
    let text = b"Caf\xe9s\r\n\r\n\"two\nlines\",rain\r\n,mm\r\nOslo,3\r\nRome,1\r\n";
    let lines = first_lines(&[&file(text)], &options("{}")).unwrap();
    let roles: Vec<_> = lines.iter().map(|line| line.role).collect();
    assert_eq!(
        roles,
        [Preamble, Preamble, Header, Header, Header, Data, Data]
    );
    assert_eq!(lines[0].cells, ["Cafés"]);
    assert_eq!(lines[5].cells, ["Oslo,3"]);
    assert_eq!(
        first_lines(&[&file("[{\"a\": 1}]")], &options("{}")),
        Ok(Vec::new())
    );
}

#[test]
fn no_line_is_passed_over_in_silence() {
    const CELLS: [&str; 14] = [
        "",
        "",
        "",
        "1",
        "2.5",
        "2019",
        "2020",
        "near",
        "far",
        "Source",
        "Response",
        "text",
        "How old are you?",
        "#é",
    ];
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..3000 {
        let width = random.usize(2..6);
        let height = random.usize(1..8);
        let mut text = String::new();
        let mut filled = 0;
        for _ in 0..height {
            let cells: Vec<&str> = (0..width)
                .map(|_| CELLS[random.usize(..CELLS.len())])
                .collect();
            filled += usize::from(!cells.concat().is_empty());
            text += &(cells.join(",") + "\n");
        }
        if let Ok(loaded) = crate::open_with(&text, r#"{"delimiter": ","}"#) {
            let is_said = loaded
                .notes
                .iter()
                .any(|note| note.fix == Some(Fix::KeepRemarks) || note.code == "title_rows");
            assert!(is_said || loaded.table.rows() + 1 >= filled, "{text}");
        }
    }
}

#[test]
fn a_name_may_be_a_level_of_its_column() {
    let rows = "a1.org,spam\nb2.org,ham\nc3.org,spam\nd4.org,ham\n";
    for (name, fix) in [
        ("domain", Some(Fix::SetHeader { to: false })),
        ("SMS body text", Some(Fix::SetHeader { to: false })),
        ("sender_domain", None),
    ] {
        let loaded = open(format!("{name},spam\n{rows}"));
        assert_eq!(loaded.table.names(), [name, "spam"]);
        assert_eq!(loaded.notes.first().and_then(|note| note.fix.clone()), fix);
    }
    assert_eq!(open(format!("e5.org,spam\n{rows}")).table.rows(), 5);
}

#[test]
fn a_first_row_that_is_only_unusual_is_data() {
    let words = "Elm,Bath\nOak,York\nAsh,Hull\n";
    let plans = "Standard,team,60,5\nPlus,business,74,4\n".repeat(6);
    for (start, rows) in [
        (
            "school,district\nLincoln High School,Portland School District\n",
            words,
        ),
        (
            "question,answer\nWhat is the question?,The answer is no\n",
            words,
        ),
        (
            "plan,tier,price,seats\nStarter,evaluation,Free,Unlimited\n",
            &plans,
        ),
        ("plan,tier,price,seats\nStarter,trial,Gratis,Many\n", &plans),
        (
            "plan,tier,price,seats\nNew one,on hold now,to be confirmed,TBD\n",
            &plans,
        ),
        (
            "plan,tier,price,seats\nNew one,team,did not say,off sick\n",
            &plans,
        ),
    ] {
        let loaded = open(format!("{start}{rows}"));
        assert_eq!(loaded.table.rows(), rows.lines().count() + 1, "{start}");
    }
}

#[test]
fn a_label_may_begin_as_a_value_does() {
    for labels in [
        "I like my job,I trust my boss,Not enough time for my work,Would you stay?",
        "1. How old are you?,2. Any children?,3. How many pets?,4. Would you stay?",
        "Total population,Below poverty level,Not in labor force,Is urban",
    ] {
        let text = format!("a,b,c,d\n{labels}\n1,2,3,No\n4,5,6,Yes\n");
        let table = "a|b|c|d / 1|2|3|'No' / 4|5|6|'Yes'";
        check("{}", &[(&text, table, "label_rows")]);
    }
}

#[test]
fn a_rule_opens_the_footnotes() {
    let text = "k;v\na;1\nb;2\n__________\n(C)opyright Office\nStand: today\n";
    check("{}", &[(text, "k|v / 'a'|1 / 'b'|2", "footer")]);
}
