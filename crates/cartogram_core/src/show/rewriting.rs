//! Changes a show file only where the show has changed, so that its comments and its order stay.

use toml_edit::{ArrayOfTables, DocumentMut, Item, Table, TableLike, Value};

use super::Show;
use super::file::VERSION;

/// The `original` text, changed to say what `wanted` says. `None` if it is not a show.
pub(super) fn rewritten(original: &str, wanted: &str) -> Option<String> {
    let mut document: DocumentMut = original.parse().ok()?;
    set_value(document.get_mut("version")?, i64::from(VERSION).into());
    // Read as today's version, it lacks what a migration sets, which is then written out.
    let present = Show::from_toml("", &document.to_string()).ok()?.to_toml().ok()?;
    change_table(document.as_table_mut(), &present.parse().ok()?, &wanted.parse().ok()?, true);
    number_the_tables(document.as_table_mut());
    let text = document.to_string();
    let has_windows_line_ends = original.contains("\r\n");
    Some(if has_windows_line_ends {
        text.replace("\r\n", "\n").replace('\n', "\r\n")
    } else {
        text
    })
}

/// `present` is all that the written table means, defaults included. An inline table cannot `have_headers`.
fn change_table(
    written: &mut dyn TableLike,
    present: &toml::Table,
    wanted: &toml::Table,
    have_headers: bool,
) {
    for key in present.keys().filter(|key| !wanted.contains_key(*key)) {
        written.remove(key);
    }
    for (key, value) in wanted.iter().filter(|(key, value)| present.get(*key) != Some(value)) {
        if !written.contains_key(key) {
            written.insert(key, empty_like(value, have_headers));
        }
        if let Some(item) = written.get_mut(key) {
            change_item(item, present.get(key), value);
        }
    }
}

fn empty_like(value: &toml::Value, have_headers: bool) -> Item {
    match value {
        toml::Value::Table(entries) if have_headers => {
            let mut table = Table::new();
            // A table that holds only tables needs no header, but an empty one is nothing else.
            table.set_implicit(!entries.is_empty());
            table.into()
        }
        toml::Value::Table(_) => toml_edit::InlineTable::new().into(),
        _ if have_headers && tables_in(value).is_some() => ArrayOfTables::new().into(),
        _ => toml_edit::Array::new().into(),
    }
}

fn change_item(item: &mut Item, present: Option<&toml::Value>, wanted: &toml::Value) {
    let have_headers = item.as_table().is_some_and(|table| !table.is_dotted());
    if let (Some(written), Some(wanted)) = (item.as_table_like_mut(), wanted.as_table()) {
        let present = present.and_then(toml::Value::as_table).cloned().unwrap_or_default();
        change_table(written, &present, wanted, have_headers);
    } else if let (Some(written), Some(wanted)) = (item.as_array_of_tables_mut(), tables_in(wanted))
    {
        change_tables(written, &present.and_then(tables_in).unwrap_or_default(), &wanted);
    } else if let Ok(value) = wanted.to_string().parse() {
        set_value(item, value);
    }
}

/// `None` unless it is a list of one or more tables.
fn tables_in(value: &toml::Value) -> Option<Vec<&toml::Table>> {
    let list = value.as_array().filter(|list| !list.is_empty())?;
    list.iter().map(toml::Value::as_table).collect()
}

/// It keeps the comment at the end of its line.
fn set_value(item: &mut Item, mut value: Value) {
    if let Some(old) = item.as_value() {
        *value.decor_mut() = old.decor().clone();
    }
    *item = value.into();
}

/// Each wanted table takes over the comments of the written one that is most like it.
fn change_tables(written: &mut ArrayOfTables, present: &[&toml::Table], wanted: &[&toml::Table]) {
    let mut changed = ArrayOfTables::new();
    for (wanted, origin) in wanted.iter().zip(origins(present, wanted)) {
        let mut table = origin.and_then(|index| written.get(index)).cloned().unwrap_or_default();
        let meant = origin.map(|index| present[index].clone()).unwrap_or_default();
        change_table(&mut table, &meant, wanted, true);
        changed.push(table);
    }
    // The list starts where it did, and its tables follow in their new order.
    let start = written.iter().find_map(Table::position);
    for table in changed.iter_mut() {
        move_to(table, start);
    }
    *written = changed;
}

/// For each wanted table, the present one that it was made from. The most alike are paired first.
fn origins(present: &[&toml::Table], wanted: &[&toml::Table]) -> Vec<Option<usize>> {
    let mut pairs = Vec::new();
    for (to, new) in wanted.iter().enumerate() {
        for (from, old) in present.iter().enumerate() {
            let shared = new.iter().filter(|(key, value)| old.get(*key) == Some(value)).count();
            if shared > 0 || from == to {
                pairs.push((old != new, std::cmp::Reverse(shared), from.abs_diff(to), from, to));
            }
        }
    }
    pairs.sort_unstable();
    let mut origins = vec![None; wanted.len()];
    for (.., from, to) in pairs {
        if origins[to].is_none() && !origins.contains(&Some(from)) {
            origins[to] = Some(from);
        }
    }
    origins
}

fn tables_within(table: &mut Table) -> Vec<&mut Table> {
    let mut tables = Vec::new();
    for (_, item) in table.iter_mut() {
        match item {
            Item::Table(one) => tables.push(one),
            Item::ArrayOfTables(list) => tables.extend(list.iter_mut()),
            _ => {}
        }
    }
    tables
}

/// Tables of one position are written in the order of the tree.
fn move_to(table: &mut Table, position: Option<isize>) {
    table.set_position(position);
    for inner in tables_within(table) {
        move_to(inner, position);
    }
}

/// New tables at the top level go to the end of the file.
fn number_the_tables(root: &mut Table) {
    for table in tables_within(root) {
        if table.position().is_none() && !table.is_dotted() && !has_a_placed_table(table) {
            move_to(table, Some(isize::MAX));
        }
    }
}

fn has_a_placed_table(table: &mut Table) -> bool {
    let is_placed = |inner: &mut Table| inner.position().is_some() || has_a_placed_table(inner);
    tables_within(table).into_iter().any(is_placed)
}
