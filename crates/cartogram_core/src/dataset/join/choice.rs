//! Takes the best way to join. Where another is close, it refuses or warns, and names the setting.

use super::asked::Asked;
use super::{Join, JoinCandidate, JoinCandidates, second_pass};
use crate::base::{Diagnostic, DiagnosticKind, Error, Result, Setting, some_of};
use crate::dataset::hints::Hint;
use crate::input::{Map, Reading, Table, loosened};

/// A rival with this share of the best score is close.
const CLOSE: f64 = 0.45;

impl JoinCandidates {
    pub fn choose(&self, map: &Map, table: &Table, reading: &Reading) -> Result<Join> {
        let Some(best) = self.best() else { return Err(no_match(map, table, reading)?) };
        if let Some(rival) = self.all.iter().find(|rival| self.ties_on_one_column(best, rival)) {
            return Err(two_properties_fit(table, &best.join, &rival.join));
        }
        let mut join = best.join.clone();
        let naming = self.all.iter().filter(|other| self.also_names_the_regions(best, other, map));
        join.naming_columns = naming.flat_map(|other| &other.join.columns).copied().collect();
        if reading.key.is_none() {
            join.notes.extend(self.doubt_about(best));
        }
        second_pass::join_the_rest(
            &mut join,
            self.all.iter().filter(|other| !std::ptr::eq(*other, best)),
        );
        join.notes.extend(unused_aliases(&join, reading));
        join.notes = join.notes.into_iter().map(|note| note.in_file(&table.name)).collect();
        Ok(join)
    }

    /// Whether the same cells fit another property just as well, and name other regions there.
    fn ties_on_one_column(&self, best: &JoinCandidate, rival: &JoinCandidate) -> bool {
        let is_tied = rival.is_allowed && rival.evidence.score() == best.evidence.score();
        is_tied
            && rival.join.columns == best.join.columns
            && self.agreement(&best.join, &rival.join).is_some_and(|share| share < 1.0)
    }

    /// A map may have the table's own amounts among its properties, so numbers count only if they are codes there.
    fn also_names_the_regions(
        &self,
        best: &JoinCandidate,
        other: &JoinCandidate,
        map: &Map,
    ) -> bool {
        let is_a_code = map.is_bundled() || Hint::of(&other.join.property()) == Hint::Code;
        let agrees = self.agree(best, other) == Some(true);
        agrees
            && 2 * other.evidence.regions > best.evidence.regions
            && (other.evidence.has_words() || is_a_code)
    }

    fn doubt_about(&self, best: &JoinCandidate) -> Option<Diagnostic> {
        let heading = &best.join.keys.name;
        if let Some(rival) = self.all.iter().find(|rival| self.is_a_rival(best, rival)) {
            let other = &rival.join.keys.name;
            let doubt =
                format!("the columns {heading:?} and {other:?} both name regions, and disagree. ");
            let message =
                message![doubt, format!("Joined by {heading:?}; choose with "), Setting::Key];
            return Some(
                Diagnostic::new(DiagnosticKind::Presumed, message).offering([heading, other]),
            );
        }
        if best.evidence.is_backed() {
            return None;
        }
        let doubt = format!(
            "joined by {heading:?}, whose numbers fit the map's {:?}, perhaps by chance. ",
            best.join.property()
        );
        let message = message![doubt, "Confirm it, or choose another column, with ", Setting::Key];
        Some(Diagnostic::new(DiagnosticKind::Presumed, message).offering([heading]))
    }

    /// Two columns of names are rivals however many each has, as the origins and the destinations of journeys are.
    fn is_a_rival(&self, best: &JoinCandidate, rival: &JoinCandidate) -> bool {
        let is_close =
            rival.evidence.score() >= CLOSE * best.evidence.score() && rival.evidence.is_backed();
        let is_serious = rival.evidence.is_mostly_keys() && (is_close || rival.is_of_names());
        let disagrees = || self.agree(best, rival) == Some(false);
        rival.is_allowed && rival.join.columns != best.join.columns && is_serious && disagrees()
    }
}

fn unused_aliases(join: &Join, reading: &Reading) -> Option<Diagnostic> {
    let is_a_key =
        |alias: &str| join.keys.distinct.iter().any(|key| loosened(key) == loosened(alias));
    let unused: Vec<&String> =
        reading.aliases.iter().map(|(alias, _)| alias).filter(|alias| !is_a_key(alias)).collect();
    let message = message![
        Setting::Aliases,
        format!(" has no effect for {}, which no row has as its key", some_of(&unused))
    ];
    (!unused.is_empty()).then(|| Diagnostic::new(DiagnosticKind::NoEffect, message))
}

fn two_properties_fit(table: &Table, best: &Join, rival: &Join) -> Error {
    let properties = [best.property(), rival.property()];
    if best.properties == rival.properties {
        let [one, other] = [best, rival].map(|join| &join.keys.distinct[0]);
        let cause = format!("{:?} could make the key {one:?} or {other:?}", best.keys.name);
        return Error::input(
            cause,
            "Give each key in full, in one column, or keep its leading zeros.",
        )
        .in_file(&table.name);
    }
    let cause = format!(
        "column {:?} fits the map's properties {:?} and {:?} equally well, but they name different regions",
        best.keys.name, properties[0], properties[1]
    );
    let error = Error::input(cause, message!["Choose one with ", Setting::MapKey, "."]);
    error.in_file(&table.name).offering(properties)
}

fn no_match(map: &Map, table: &Table, reading: &Reading) -> Result<Error> {
    let asked = Asked::new(map, table, reading)?;
    let column = &table.columns[asked.columns.map_or(0, |columns| columns[0])];
    let properties = asked.properties.unwrap_or_else(|| map.property_names());
    let sample = |name: &&str| Some(format!("{name}={}", map.features[0].text(name)?));
    let samples: Vec<String> = properties.iter().filter_map(sample).collect();
    let cause = format!(
        "no keys match {}: column {:?} holds {}, and the map's first feature has {}",
        map.name,
        column.name,
        some_of(&column.distinct),
        if samples.is_empty() { "no properties".to_owned() } else { some_of(samples) },
    );
    let remedy = message![
        "Use a table and a map that name their regions alike, and choose the pair with ",
        Setting::Key,
        " and ",
        Setting::MapKey,
        "."
    ];
    Ok(Error::input(cause, remedy).in_file(&table.name).offering(table.headings()))
}
