//! What a label may say where its name does not fit.

use crate::dataset::Dataset;

/// Columns that hold the user's own short names. The first two may be properties of the map too, where
/// the others would be an atlas's inventions.
const OWN_COLUMNS: [&str; 5] = ["label", "regionlabel", "abbreviation", "abbrev", "abbr"];
/// Properties that may hold the postal codes of US states.
const POSTAL_COLUMNS: [&str; 4] = ["postal", "stusps", "state_abbr", "code"];
const POSTAL_CODES: &str = "AK AL AR AS AZ CA CO CT DC DE FL GA GU HI IA ID IL IN KS KY LA MA MD ME MI MN \
    MO MP MS MT NC ND NE NH NJ NM NV NY OH OK OR PA PR RI SC SD TN TX UT VA VI VT WA WI WV WY";

pub(super) fn is_a_postal_code(text: &str) -> bool {
    POSTAL_CODES.split_whitespace().any(|code| code == text)
}

/// One for each of the regions' `names`. It is empty where there is none.
pub(super) fn short_names(dataset: &Dataset, names: &[String]) -> Vec<String> {
    let mut short = own_short_names(dataset)
        .or_else(|| postal_codes(dataset))
        .unwrap_or_else(|| vec![String::new(); names.len()]);
    for (short, _) in short.iter_mut().zip(names).filter(|(short, name)| short == name) {
        short.clear();
    }
    short
}

fn own_short_names(dataset: &Dataset) -> Option<Vec<String>> {
    let is_the_users =
        |name: &&str| name.ends_with("label") || dataset.origin.table.column_named(name).is_some();
    let mut columns =
        OWN_COLUMNS.into_iter().filter(is_the_users).filter_map(|name| dataset.texts(name));
    let texts = columns.find(|texts| texts.distinct.len() > 1 && !texts.are_numbers())?;
    Some(texts.latest().map(str::to_owned).collect())
}

fn postal_codes(dataset: &Dataset) -> Option<Vec<String>> {
    let columns = POSTAL_COLUMNS.into_iter().filter_map(|name| dataset.texts(name));
    let columns = columns.map(|texts| texts.latest().map(str::to_owned).collect());
    let keys = dataset.regions().iter().map(|region| region.key().to_owned()).collect();
    columns.chain([keys]).find(|codes: &Vec<String>| {
        // Codes that many regions share, as counties do their state's, name none of them.
        let is_its_own = |(index, code): (usize, &String)| !codes[..index].contains(code);
        codes.iter().all(|code| is_a_postal_code(code)) && codes.iter().enumerate().all(is_its_own)
    })
}
