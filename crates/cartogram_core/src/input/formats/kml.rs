//! KML: each placemark is a feature, and its name and extended data are its properties.

use geojson::{JsonObject, JsonValue, feature::Id};
use roxmltree::{Document, Node};

use crate::base::geometry::{DVec2, Polygon, Ring};
use crate::base::{Error, Place, Result, limits};
use crate::input::tidy::Oddities;
use crate::input::{Feature, Map};

pub(super) fn read(name: &str, text: &str) -> Result<Map> {
    let refusal = |cause: String| {
        Error::input(cause, "Export the map again, as KML or GeoJSON.").in_file(name)
    };
    let document = Document::parse(text.trim_start())
        .map_err(|cause| refusal(format!("this is not valid KML: {cause}")))?;
    let root = document.root_element();
    if !["kml", "Document", "Folder", "Placemark"].contains(&root.tag_name().name()) {
        return Err(refusal(format!(
            "this is XML that starts with <{}>, and not KML",
            root.tag_name().name()
        )));
    }
    let lists = elements(root, "coordinates").into_iter().filter_map(|list| list.text());
    limits::VERTICES.check(lists.map(|list| list.split_whitespace().count()).sum(), name)?;

    let mut features = Vec::new();
    for (placemark, number) in elements(root, "Placemark").into_iter().zip(1..) {
        let polygons: Option<Vec<Polygon>> =
            elements(placemark, "Polygon").into_iter().map(polygon).collect();
        let Some(polygons) = polygons else {
            return Err(refusal("a coordinate is not a pair of numbers".to_owned())
                .at(Place::Feature(number)));
        };
        let id = placemark.attribute("id").map(|id| Id::String(id.to_owned()));
        features.push(Feature::new(id, properties(placemark), polygons));
    }
    Map::new(name, features, Oddities::default())
}

/// Those at any depth and in any namespace, but not within each other.
fn elements<'a>(within: Node<'a, 'a>, name: &str) -> Vec<Node<'a, 'a>> {
    let mut found = Vec::new();
    let mut pending = vec![within];
    while let Some(node) = pending.pop() {
        if node.tag_name().name() == name {
            found.push(node);
        } else {
            pending.extend(node.children().rev());
        }
    }
    found
}

fn properties(placemark: Node) -> JsonObject {
    let text = |node: Node| JsonValue::from(node.text().unwrap_or_default().trim());
    let mut properties = JsonObject::new();
    if let Some(name) = placemark.children().find(|child| child.tag_name().name() == "name") {
        properties.insert("name".to_owned(), text(name));
    }
    for data in [elements(placemark, "Data"), elements(placemark, "SimpleData")].concat() {
        if let Some(name) = data.attribute("name") {
            properties.insert(name.to_owned(), text(elements(data, "value").pop().unwrap_or(data)));
        }
    }
    properties
}

fn polygon(polygon: Node) -> Option<Polygon> {
    let boundaries =
        [elements(polygon, "outerBoundaryIs"), elements(polygon, "innerBoundaryIs")].concat();
    let lists = boundaries.into_iter().flat_map(|boundary| elements(boundary, "coordinates"));
    lists.map(|list| ring(list.text().unwrap_or_default())).collect()
}

/// Some writers put a space after each comma, although spaces are what parts the points.
fn ring(list: &str) -> Option<Ring> {
    list.replace(", ", ",").split_whitespace().map(point).collect()
}

fn point(text: &str) -> Option<DVec2> {
    let mut numbers = text.split(',').map(|number| number.parse().ok());
    Some(DVec2::new(numbers.next()??, numbers.next()??)).filter(|point| point.is_finite())
}
