//! Totals beside their parts, units, and what is done to a series before it is drawn.

use cartogram_core::{Combine, Every, Reading, Settings, Solver, Style, Svg};

use crate::choosing::drawn;
use crate::joining::{alone, said};
use crate::reading::{assert_refused, contents, read_with};

fn summing(reading: &mut Reading) {
    reading.combine = Some(Combine::Sum);
}

#[test]
fn a_total_is_never_added_to_its_parts() {
    for table in [
        "name,sex,n\nOhio,f,30\nOhio,Total,70\nOhio,m,40\nThüringen,f,20\nThüringen,m,30\nThüringen,Total,50",
        "name,part,n\nOhio,,70\nOhio,a,30\nOhio,b,40\nThüringen,,50\nThüringen,c,50\nSão Paulo,,90\nSão Paulo,d,1\nSão Paulo,e,89",
        "name,sex,age,n\nOhio,T,All ages,70\nOhio,T,old,9\nOhio,f,All ages,33\nOhio,f,old,5\nThüringen,T,All ages,50",
    ] {
        for change in [summing, |_: &mut Reading| {}] {
            let dataset = read_with(table, change).unwrap();
            assert_eq!(contents(&dataset)[0].1[..2], [50.0, 70.0], "{table}");
            assert!(said(&dataset).contains("Only such totals"));
        }
    }
}

#[test]
fn random_parts_are_summed_with_or_without_their_totals() {
    let mut random = fastrand::Rng::with_seed(3);
    for round in 0..200 {
        let mut table = "name,line,n\n".to_owned();
        let mut sums = Vec::new();
        for name in ["Thüringen", "Ohio", "São Paulo"] {
            let mut parts: Vec<u32> =
                (0..random.usize(2..7)).map(|_| random.u32(20..5000)).collect();
            sums.push(f64::from(parts.iter().sum::<u32>()));
            parts.extend((round % 2 == 0).then(|| parts.iter().sum::<u32>()));
            random.shuffle(&mut parts);
            table.extend(parts.iter().enumerate().map(|(line, n)| format!("{name},k{line},{n}\n")));
        }
        assert_eq!(contents(&read_with(&table, summing).unwrap())[0].1, sums, "{table}");
    }
    // One and two make three by chance, so that is only remarked on.
    let small = read_with("name,line,n\nOhio,a,1\nOhio,b,2\nOhio,c,3", summing).unwrap();
    assert!(drawn(&small) == "Ohio=6" && said(&small).contains("line 4 is the sum"));
}

#[test]
fn sums_off_the_map_are_not_reported_as_lost() {
    let dataset = alone(
        "area,n\nNation,2100\nLakes,900\nOhio,400\nIndiana,500\nDesert,1200\nUtah,500\nNevada,700",
    )
    .unwrap();
    assert!(
        dataset.summary_parts().drawn.ends_with("nothing is left out")
            && said(&dataset).contains("3 aggregates"),
        "{}",
        said(&dataset)
    );
}

#[test]
fn units_that_differ_by_row_are_applied_or_reported() {
    for (heading, large, small) in [
        ("UNIT_MULT", "6", "3"),
        ("Scale", "Millions", "Thousands"),
        ("Unit", "million t", "1000 t"),
    ] {
        let dataset =
            read_with(format!("name,{heading},n\nOhio,{large},2\nThüringen,{small},500"), |_| {})
                .unwrap();
        assert!(
            drawn(&dataset) == "Ohio=2000000 Thüringen=500000" && said(&dataset).contains(heading),
            "{}",
            said(&dataset)
        );
    }
    let shared = read_with("name,n,UNIT_MULT\nOhio,2,6\nThüringen,500,6", |_| {}).unwrap();
    assert_eq!(drawn(&shared), "Ohio=2 Thüringen=500");
    let currencies = read_with("name,n,Unit\nOhio,2,USD\nThüringen,500,EUR", |_| {}).unwrap();
    assert!(said(&currencies).contains("cannot be compared"));
}

#[test]
fn a_letter_that_could_be_a_flag_or_a_power_of_ten_is_not_passed_over() {
    let table = |[a, b, c]: [&str; 3]| {
        read_with(format!("name,n\nOhio,{a}\nThüringen,{b}\nSão Paulo,{c}"), |_| {})
    };
    assert_refused(table(["1.2 m", "850 k", "5"]), &["\"1.2 m\""]);
    assert_refused(table(["120B", "850E", "5"]), &["\"120B\"", "\"850E\""]);
    assert!(said(&table(["120 m", "850", "5"]).unwrap()).contains("read as a flag"));
}

/// Ohio has `value(day)` on each day of January and February 2021, and 1,000 people.
fn daily(value: impl Fn(u32) -> u32) -> String {
    let row = |day: u32| {
        let date = if day <= 31 { format!("01-{day:02}") } else { format!("02-{:02}", day - 31) };
        format!(
            "Ohio,2021-{date},{},{},1000\nThüringen,2021-{date},{},{},1000\n",
            100 * value(day),
            7 * value(day) + 500,
            100 * value(day),
            3 * value(day)
        )
    };
    (1..=59).map(row).fold("name,date,cases,deaths,people\n".to_owned(), |table, row| table + &row)
}

fn read_daily(value: fn(u32) -> u32, change: impl FnOnce(&mut Reading)) -> cartogram_core::Dataset {
    let reading = |reading: &mut Reading| {
        reading.value = Some("cases".into());
        change(reading);
    };
    read_with(daily(value), reading).unwrap()
}

#[test]
fn days_are_gathered_into_periods() {
    let of_ohio = |dataset: &cartogram_core::Dataset| {
        contents(dataset).into_iter().map(|(label, values)| (label, values[1])).collect::<Vec<_>>()
    };
    let months = read_daily(|day| day % 2, |r| r.every = Some(Every::Month));
    assert_eq!(of_ohio(&months), [("2021-01".into(), 1600.0), ("2021-02".into(), 1400.0)]);
    // The first three days of 2021 belong to the last week of 2020.
    let weeks = read_daily(|day| day, |r| (r.every, r.changes) = (Some(Every::Week), true));
    assert_eq!(of_ohio(&weeks)[..2], [("2020-W53".into(), 200.0), ("2021-W01".into(), 700.0)]);
    assert!(said(&weeks).contains("only a part of \"2020-W53\""));
    let levels =
        read_daily(|day| day, |r| (r.every, r.combine) = (Some(Every::Year), Some(Combine::Last)));
    assert_eq!(of_ohio(&levels), [("2021".into(), 5900.0)]);
    assert!(said(&read_daily(|day| day, |r| r.every = Some(Every::Month))).contains("--changes"));
    assert_refused(
        read_with("name,n\nOhio,1", |r| r.every = Some(Every::Year)),
        &["--every needs dates"],
    );
}

#[test]
fn colours_are_of_the_changes_too() {
    let picture = |dataset: &cartogram_core::Dataset, color: &str| {
        let frame = Solver::still(dataset, &Settings::default(), dataset.series().end()).unwrap();
        let mut style = Style::default();
        style.color = color.parse().unwrap();
        style.source = Some(String::new());
        let mut text = Vec::new();
        Svg::new(&frame, &style, [640, 360]).unwrap().write(&frame, &mut text).unwrap();
        String::from_utf8(text).unwrap()
    };
    let of_totals =
        read_daily(|day| day, |r| (r.changes, r.from) = (true, Some("2021-02-27".into())));
    let rows = ["27", "28"]
        .map(|day| format!("Ohio,2021-02-{day},100,7,1000\nThüringen,2021-02-{day},100,3,1000\n"));
    let of_changes = read_with(format!("name,date,cases,deaths,people\n{}", rows.concat()), |r| {
        r.value = Some("cases".into())
    })
    .unwrap();
    for color in ["deaths/cases", "deaths/people"] {
        assert!(picture(&of_totals, color) == picture(&of_changes, color), "{color}");
    }
}
