//! How fills, lines and labels are drawn while borders or groups change.

use std::collections::BTreeMap;

use cartogram_core::internal::picture::{Emphasis, LineKind, MapViewport, PosedMap};
use cartogram_core::{Settings, Solver};

use crate::maps::{self, CENSUSES, Partition, three_strips};
use crate::pictures::resolved;
use crate::timeline::solved;

/// How strong all lines of a kind are together, where one whole line is 1.
fn strength_of(posed: &PosedMap, kind: LineKind) -> f32 {
    posed.line_strengths.iter().map(|strengths| f32::from(strengths[kind as usize]) / 255.0).sum()
}

fn label_places(posed: &mut PosedMap) -> BTreeMap<String, f32> {
    let (marks, _) = posed.marks(MapViewport::boundless(1.0, 10.0), f32::INFINITY);
    marks.texts.iter().map(|text| (text.words().to_owned(), text.bounds().centre().x)).collect()
}

#[test]
fn fills_borders_and_labels_are_handed_over_without_a_jump() {
    let dataset = maps::dataset(three_strips(), CENSUSES);
    let timeline = solved(&dataset, &Settings::default(), 0.0);
    let first = timeline.sample(0.0).unwrap();
    let mut posed = PosedMap::new(resolved(&first, |_| {}).unwrap(), &first, false);
    assert_eq!(Vec::from_iter(label_places(&mut posed).keys()), ["Coast", "Old"]);
    assert_eq!(strength_of(&posed, LineKind::Border), 1.0);
    let coast = dataset.region_named("Coast").unwrap();
    let color_of_the_coast = posed.fills[coast];
    for instant in 1..=200 {
        let (fills, strengths) = (posed.parcel_fills.clone(), posed.line_strengths.clone());
        posed.show(&timeline.sample(f64::from(instant) / 100.0).unwrap(), Emphasis::default());
        let is_near = |(a, b): (&u8, &u8)| a.abs_diff(*b) < 12;
        assert!(
            strengths.as_flattened().iter().zip(posed.line_strengths.as_flattened()).all(is_near)
        );
        for (before, now) in
            fills.iter().zip(&posed.parcel_fills).filter(|(before, _)| before.color.bytes()[3] > 0)
        {
            assert!(before.color.bytes().iter().zip(&now.color.bytes()).all(is_near));
        }
        assert_eq!(posed.fills[coast], color_of_the_coast);
    }
    assert_eq!(Vec::from_iter(label_places(&mut posed).keys()), ["Coast", "East", "Far", "West"]);
    assert_eq!(strength_of(&posed, LineKind::Border), 3.0);
}

#[test]
fn a_group_that_changes_with_the_date_or_by_an_app_moves_its_border_label_and_colour() {
    let table = "name,year,value,owner\nr0,2000,1,Red\nr1,2000,1,Blue\nr2,2000,1,Blue\nr3,2000,1,Blue\n\
        r0,2001,1,Red\nr1,2001,1,Red\nr2,2001,1,Red\nr3,2001,1,Blue\n";
    let dataset = maps::dataset(Partition::squares(4, 1).features(), table);
    let mut solver = Solver::new(&dataset, &Settings::default()).unwrap();
    let [first, last] = [0.0, 1.0].map(|time| solver.frame(time).unwrap());
    let mut posed = PosedMap::new(
        resolved(&first, |style| style.groups = Some("owner".into())).unwrap(),
        &first,
        false,
    );
    let between_groups = |posed: &PosedMap| -> Vec<[usize; 2]> {
        let sets = posed.resolved.lines(&posed.strata(1.0), posed.may_regroup());
        let lines = sets.iter().flat_map(|set| &set.lines);
        let is_one = |(contact, kind): (usize, LineKind)| {
            kind == LineKind::GroupBorder && posed.line_strengths[contact][kind as usize] > 0
        };
        lines
            .filter(|line| line.fades_as.is_some_and(is_one))
            .flat_map(|line| line.parcels)
            .collect()
    };
    let (red, blue) = (posed.fills[0], posed.fills[3]);
    assert_ne!(red, blue);
    assert_eq!(
        (between_groups(&posed), &posed.fills[..]),
        (vec![[0, 1]], &[red, blue, blue, blue][..])
    );
    let early = label_places(&mut posed);

    posed.show(&last, Emphasis::default());
    assert_eq!(
        (between_groups(&posed), &posed.fills[..]),
        (vec![[2, 3]], &[red, red, red, blue][..])
    );
    let late = label_places(&mut posed);
    assert!(late["RED"] > early["RED"] + 200.0 && late["BLUE"] > early["BLUE"] + 200.0);

    let groups = vec![(2, "Green".into()), (3, "Red".into())];
    posed.show(&last, Emphasis { groups, ..Emphasis::default() });
    assert_eq!(between_groups(&posed), [[1, 2], [2, 3]]);
    assert!(posed.fills[3] == red && ![red, blue].contains(&posed.fills[2]));
    let own = label_places(&mut posed);
    assert!(own.contains_key("GREEN") && !own.contains_key("BLUE"));
}
