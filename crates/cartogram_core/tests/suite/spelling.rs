//! Tables as people write them.

use cartogram_core::{Combine, DateOrder, Decimal};

use crate::fixtures;
use crate::reading::{assert_refused, contents, read_with};

/// A table of three quoted cells.
fn column(separator: char, cells: [&str; 3]) -> String {
    let rows = ["Thüringen", "Ohio", "São Paulo"]
        .iter()
        .zip(cells)
        .map(|(name, cell)| format!("{name}{separator}\"{cell}\"\n"));
    format!("name{separator}n\n{}", rows.collect::<String>())
}

fn dated(dates: [&str; 2]) -> String {
    format!("name,date,n\nOhio,\"{}\",100\nOhio,\"{}\",200\n", dates[0], dates[1])
}

#[test]
fn numbers_are_read_as_written() {
    for (separator, cells, wanted) in [
        (',', ["0.451", "1.5", "2"], [0.451, 1.5, 2.0]),
        (',', ["1,234", "987", "12,000,000"], [1234.0, 987.0, 12e6]),
        (';', ["1.234,5", "987", "1.000"], [1234.5, 987.0, 1000.0]),
        (';', ["0,451", "1,5", "2,125"], [0.451, 1.5, 2.125]),
        (';', ["1\u{a0}234,5", "1'000", "12 345"], [1234.5, 1000.0, 12345.0]),
        (',', ["$1,234.50", "€ 7", "12 EUR"], [1234.5, 7.0, 12.0]),
        (',', ["12.5%", "7 %", "１２"], [12.5, 7.0, 12.0]),
        (',', ["12,34,567", "1.5e3", "+4"], [1_234_567.0, 1500.0, 4.0]),
        ('\t', ["389 p", "12*", "7[1]"], [389.0, 12.0, 7.0]),
        (',', [": c", "#DIV/0!", "5"], [-1.0, -1.0, 5.0]),
        (',', ["1.2M", "850k", "3 bn"], [1.2e6, 850e3, 3e9]),
        (';', ["1,1 Mio.", "2万", "$3 million"], [1.1e6, 2e4, 3e6]),
        ('\t', ["110 i", "12r", "7 e|C"], [110.0, 12.0, 7.0]),
        (',', ["(D)", "[c]", "5"], [-1.0, -1.0, 5.0]),
        (',', ["<5", "***", "5"], [-1.0, -1.0, 5.0]),
        (',', [": m", "7", "S"], [-1.0, 7.0, -1.0]),
        (';', ["1.200", "2.300", "15.000"], [1200.0, 2300.0, 15000.0]),
        (',', ["(3)", "−3", "5"], [0.0, 0.0, 5.0]),
    ] {
        assert_eq!(
            contents(&read_with(column(separator, cells), |_| {}).unwrap())[0].1,
            wanted,
            "{cells:?}"
        );
    }
    for cell in ["5 km", "1,23,4", "1.2.3", "1l", "about 7", "EUR27"] {
        assert_refused(read_with(column(',', ["1", cell, "2"]), |_| {}), &["line 3", cell]);
    }
}

#[test]
fn a_mark_that_could_be_either_is_reported_or_refused() {
    let doubtful = read_with(column(',', ["1,234", "987", "5"]), |_| {}).unwrap();
    assert!(
        contents(&doubtful)[0].1[0] == 1234.0
            && crate::reading::notes(&doubtful)[0].contains("--decimal comma")
    );
    let german = column(';', ["1.234", "987", "5"]);
    assert_refused(read_with(&german, |_| {}), &["\"1.234\"", "--decimal"]);
    for (mark, wanted) in [(Decimal::Point, 1.234), (Decimal::Comma, 1234.0)] {
        assert_eq!(
            contents(&read_with(&german, |reading| reading.decimal = Some(mark)).unwrap())[0].1[0],
            wanted
        );
    }
    assert_refused(read_with(column(';', ["1.5", "2,5", "5"]), |_| {}), &["\"1.5\"", "\"2,5\""]);
}

#[test]
fn dates_are_ordered_however_they_are_spelled() {
    for dates in [
        ["31/01/2024", "01/02/2024"],
        ["1/31/24", "2/1/24"],
        ["31.01.2024", "01.02.2024"],
        ["Jan 31, 2024", "Feb 1, 2024"],
        ["45322", "45323"],
    ] {
        let dataset = read_with(dated([dates[1], dates[0]]), |_| {}).unwrap();
        assert_eq!(
            (dataset.series().label(0.0), dataset.series().step_named("2024-02-01")),
            (dates[0], Ok(1))
        );
    }
    let doubtful = dated(["01/03/2024", "02/01/2024"]);
    assert_refused(read_with(&doubtful, |_| {}), &["01/03/2024", "--dates"]);
    for (order, first) in
        [(DateOrder::DayFirst, "02/01/2024"), (DateOrder::MonthFirst, "01/03/2024")]
    {
        assert_eq!(
            contents(&read_with(&doubtful, |reading| reading.dates = Some(order)).unwrap())[0].0,
            first
        );
    }
    assert_refused(read_with(dated(["31/01/2024", "01/30/2024"]), |_| {}), &["day first", "alike"]);
    let apart = read_with(
        "name,year,month,n\nOhio,2021,1,200\nOhio,2020,12,100\nOhio,2020,11,100\n",
        |_| {},
    )
    .unwrap();
    assert_eq!(apart.series().step_named("2021-01"), Ok(2));
}

#[test]
fn what_stands_around_a_table_changes_nothing() {
    let wanted =
        [("1990".to_owned(), vec![1.5, 20.0, -1.0]), ("2000".to_owned(), vec![4.0, 50.0, -1.0])];
    for table in [
        "\"Source\",\"A bank\",\n\n\"Updated\",\"2025-07-01\",\n\n\"name\",\"Indicator\",\"1990\",\"2000\",\"2010\",\n\"Ohio\",\"People, all\",\"20\",\"50\",\"\",\n\"Thüringen\",\"People, all\",\"1.5\",\"4\",\"\",\n",
        "Table 1\nPeople by land;;;;\n;Year;;;\n;1990;;2000;\nThüringen;1,5;e;4;p\nOhio;20;e;50;p\n____\n\"A note,\nof two lines\"\n© An office, 2026\n",
        "unit,geo\\time\t2000 \t1990 \nN,Thüringen\t4 e\t1.5 \nN,Ohio\t50 \t20 \nN,São Paulo\t: \t: c\n",
        "year,Thüringen,Ohio,Total\n1990,1.5,20,21.5\n2000,4,50,54\n",
        "Rows:,2\n\nname,1990,2000\n,people,people\nThüringen,1.5,4\n   \nOhio,20,50\nSource: a, b, c, d, e\n",
        "sep=;\nname; 1990; 2000\n\"Thüringen\"; \"1,5\"; 4\nOhio; 20; 50\n",
        "name,year,n\rThüringen,1990,1.5\rOhio,1990,20\rThüringen,2000,4\rOhio,2000,50",
        // A row of data with a date and no number is not a row of headings, even after a blank line.
        "name,year,n\nThüringen,1990,1.5\n\nSão Paulo,1990,n/a\nOhio,1990,20\nThüringen,2000,4\nOhio,2000,50\n",
    ] {
        assert_eq!(contents(&read_with(table, |_| {}).unwrap()), wanted, "{table}");
    }
    assert_eq!(
        contents(&read_with("Thüringen,1999\nOhio,35000\n", |_| {}).unwrap())[0].1,
        [1999.0, 35000.0, -1.0]
    );
    assert_refused(
        read_with("name,n\nOhio,\"5\nThüringen,6\nSão Paulo,7\n", |_| {}),
        &["line 2", "quote"],
    );
    assert_refused(read_with("<!DOCTYPE html><p>Sign in", |_| {}), &["web page"]);
}

#[test]
fn a_packed_table_reads_like_the_plain_one() {
    let table = column(',', ["1", "2", "3"]);
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    std::io::Write::write_all(&mut gzip, table.as_bytes()).unwrap();

    for bytes in [
        gzip.finish().unwrap(),
        fixtures::zip(&[("notes.csv", b"a,b"), ("data.csv", table.as_bytes())]),
    ] {
        assert_eq!(contents(&read_with(bytes, |_| {}).unwrap())[0].1, [1.0, 2.0, 3.0]);
    }
}

#[test]
fn utf16_without_its_mark_is_refused_until_it_is_named() {
    let bytes: Vec<u8> =
        column(',', ["1", "2", "3"]).encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_refused(read_with(&bytes, |_| {}), &["--encoding utf-16le"]);
    let mut reading = cartogram_core::Reading::default();
    reading.encoding = Some("utf-16le".into());
    let map = crate::maps::geojson(crate::reading::features());
    let map = cartogram_core::Source::from_bytes("map.geojson", map.into_bytes());
    let mut show = cartogram_core::Show::new(
        Some(map),
        Some(cartogram_core::Source::from_bytes("table.csv", bytes)),
    );
    show.reading = reading;
    assert_eq!(contents(&show.dataset().unwrap())[0].1, [1.0, 2.0, 3.0]);
}

#[cfg(feature = "spreadsheets")]
#[test]
fn a_workbook_gives_its_sheet_of_numbers() {
    let people: &[&[&str]] =
        &[&["People"], &["name", "1990"], &["Ohio", "1.234"], &["Thüringen", "987"]];
    let book = fixtures::xlsx(&[
        ("About", &[&["Read me"]]),
        ("People", people),
        ("Cows", &[&["name", "n"], &["Ohio", "5"], &["Mars", "1"]]),
    ]);
    assert_eq!(
        contents(&read_with(&book, |_| {}).unwrap()),
        [("1990".to_owned(), vec![987.0, 1.234, -1.0])]
    );
    let sheet = |name: &str| {
        let mut show = cartogram_core::Show::new(
            Some(crate::joining::three_squares()),
            Some(cartogram_core::Source::from_bytes("a.xlsx", book.clone())),
        );
        show.reading.sheet = Some(name.into());
        show.dataset()
    };
    assert_eq!(contents(&sheet("cows").unwrap())[0].1, [-1.0, 5.0, -1.0]);
    assert_refused(sheet("Peeple"), &["Did you mean \"People\""]);
    let word = |text: &str| {
        format!(
            r#"<table:table-cell office:value-type="string"><text:p>{text}</text:p></table:table-cell>"#
        )
    };
    let number = |more: &str| {
        format!(r#"<table:table-cell {more} office:value-type="float" office:value="7.5"/>"#)
    };
    let rows = format!(
        "<table:table-row>{}{}</table:table-row><table:table-row>{}{}</table:table-row>",
        word("name"),
        word("n"),
        word("Ohio"),
        number("")
    );
    assert_eq!(contents(&read_with(fixtures::ods(&rows), |_| {}).unwrap())[0].1, [-1.0, 7.5, -1.0]);
    let bomb = format!(
        r#"<table:table-row table:number-rows-repeated="1000000">{}</table:table-row>"#,
        number(r#"table:number-columns-repeated="16000""#)
    );
    assert_refused(read_with(fixtures::ods(&bomb), |_| {}), &["limit", "cells"]);
}

#[test]
fn repeated_rows_are_refused_until_the_user_says_how_to_merge_them() {
    let table = "name,sex,n\nOhio,f,2\nOhio,m,7\nOhio,x,\nOhio,u,3\n";
    assert_refused(read_with(table, |_| {}), &["line 3", "line 2", "--where sex=", "--combine"]);
    for (how, wanted) in [
        (Combine::Sum, 12.0),
        (Combine::Mean, 4.0),
        (Combine::Min, 2.0),
        (Combine::Max, 7.0),
        (Combine::First, 2.0),
        (Combine::Last, 3.0),
    ] {
        assert_eq!(
            contents(&read_with(table, |reading| reading.combine = Some(how)).unwrap())[0].1[1],
            wanted
        );
    }
    let without = read_with(table, |reading| {
        reading.filters = vec![("sex!".into(), "M".into())];
        reading.combine = Some(Combine::Sum);
    });
    assert_eq!(contents(&without.unwrap())[0].1[1], 5.0);
}

#[test]
fn a_rate_gets_a_warning_and_a_count_does_not() {
    let warns = |heading: &str, cell: &str| {
        let dataset = read_with(format!("name,{heading}\nOhio,{cell}\n"), |_| {}).unwrap();
        crate::reading::notes(&dataset).iter().any(|warning| warning.contains("--color"))
    };
    assert!(
        warns("death_rate", "5")
            && warns("gdpPercap", "5")
            && warns("GDP per head", "5")
            && warns("jobless", "5%")
    );
    assert!(!warns("persons", "5") && !warns("exports", "5") && !warns("operators", "5"));
}

#[test]
fn values_that_look_like_years_are_not_headings_and_lines_are_counted_with_any_ending() {
    let clean = "name,2019,2020\nOhio,1234,2500\nIowa,987,1100\n";
    let wanted = contents(&read_with(clean, |_| {}).unwrap());
    assert!(wanted.len() == 2 && wanted[1].1.contains(&2500.0));
    let headless = contents(
        &read_with("Ohio,2000,2005\nOhio,2001,2500\nIowa,2000,1500\nIowa,2001,1600\n", |reading| {
            reading.time_column = Some("column 2".into())
        })
        .unwrap(),
    );
    assert!(headless.len() == 2 && headless[0].1.contains(&2005.0), "{headless:?}");
    for ending in ["\n", "\r\n", "\r"] {
        for second in ["", ",-,-\n", "\n"] {
            let table = clean.replace("Ohio", &format!("{second}Ohio")).replace('\n', ending);
            assert_eq!(contents(&read_with(&table, |_| {}).unwrap()), wanted, "{table:?}");
        }
        let wrong = "name,n\nThüringen,100\n\nOhio,many\nSão Paulo,300\n".replace('\n', ending);
        assert_refused(read_with(wrong, |_| {}), &["line 4"]);
    }
}
