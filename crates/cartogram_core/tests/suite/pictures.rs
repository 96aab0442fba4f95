//! What is composed for a frame: labels, colours, words and the page.

use std::sync::{Arc, LazyLock};

use cartogram_core::internal::picture::{
    Box2, Emphasis, MapGeometry, MapViewport, Marks, Page, PageContent, PaneContent, PosedMap,
    ResolvedStyle, ThemeColors, View,
};
use cartogram_core::internal::slicing::finish;
use cartogram_core::internal::solving::{Backends, BakedSources, ShowSolver};
use cartogram_core::internal::story::{Caption, Storyboard};
use cartogram_core::{
    Coloring, Dataset, Frame, Grid, Layer, Result, Rgba, Settings, Show, Solver, Source, Style,
    Theme, demo,
};
use glam::{Vec2, vec2};

use crate::maps::{self, Partition};
use crate::reading::assert_refused;

pub fn resolved(frame: &Frame, change: impl FnOnce(&mut Style)) -> Result<Arc<ResolvedStyle>> {
    let storyboard = Storyboard::new(&Show::default(), frame.dataset())?;
    let mut style = Style::default();
    change(&mut style);
    finish(ResolvedStyle::new(
        &style,
        &storyboard,
        frame,
        finish(MapGeometry::new(frame, &storyboard)).into(),
        None,
    ))
    .map(Arc::new)
}

pub fn still(dataset: &Dataset, time: f64) -> Frame {
    Solver::new(dataset, &Default::default()).unwrap().frame(time).unwrap()
}

pub fn three(table: &str, time: f64) -> Frame {
    still(&maps::dataset(Partition::new(3, 1, 0).features(), table), time)
}

pub fn page(resolved: &ResolvedStyle, size: Vec2) -> Page {
    Page::new(resolved, Box2 { min: Vec2::ZERO, max: size }, Page::unit_for(size))
}

pub fn page_marks(posed: &mut PosedMap, page: &Page, caption: &str) -> Marks {
    let view = View::whole(posed, page.panes[0]);
    let caption = Caption { text: caption.into(), opacity: 1.0 };
    page.draw(PageContent { maps: vec![PaneContent { posed, view }], caption: &caption })
}

/// The regions' fills, and all that the page says.
pub fn drawn(frame: &Frame, change: impl FnOnce(&mut Style)) -> (Vec<Rgba>, String) {
    let mut posed = PosedMap::new(resolved(frame, change).unwrap(), frame, false);
    let page = page(&posed.resolved, vec2(1920.0, 1080.0));
    let words: Vec<String> = page_marks(&mut posed, &page, "")
        .texts
        .iter()
        .map(|text| text.words().replace(['\u{a0}', '\u{202f}'], " "))
        .collect();
    (posed.fills.iter().map(|fill| fill.color).collect(), words.join("|"))
}

/// A frame on a page of some size, as a still shows it.
pub struct Still {
    pub posed: PosedMap,
    pub page: Page,
    pub view: View,
    /// The labels, the leaders and the insets' frames, in local units.
    pub on_the_map: Marks,
}

impl Still {
    pub fn new(frame: &Frame, size: [f32; 2], change: impl FnOnce(&mut Style)) -> Self {
        let mut posed = PosedMap::new(resolved(frame, change).unwrap(), frame, false);
        posed.widen_view();
        let page = page(&posed.resolved, size.into());
        let view = View::whole(&posed, page.panes[0]);
        let (on_the_map, _) = posed.marks(view.viewport(page.unit), f32::INFINITY);
        Self { posed, page, view, on_the_map }
    }

    pub fn around_the_map(&mut self) -> Marks {
        page_marks(&mut self.posed, &self.page, "")
    }

    /// Every line of the labels, between spaces.
    pub fn labels(&self) -> String {
        self.on_the_map.texts.iter().fold(" ".to_owned(), |all, text| all + text.words() + " ")
    }

    /// Where a point of the frame is drawn, in pixels.
    pub fn pixel(&self, point: [f64; 2]) -> Vec2 {
        self.view.to_page(self.posed.resolved.geometry.to_local(point))
    }

    /// A region's rings, in pixels.
    pub fn rings(&self, region: usize) -> Vec<Vec<[f64; 2]>> {
        let in_pixels = |ring: Vec<[f64; 2]>| {
            ring.into_iter().map(|point| self.pixel(point).as_dvec2().into()).collect()
        };
        self.posed.frame.rings(region).into_iter().map(in_pixels).collect()
    }
}

/// The demo's world in 2020, as the command solves it for a picture.
pub static WORLD: LazyLock<Frame> = LazyLock::new(|| {
    let world = demo::dataset();
    let time = world.series().step_named("2020").unwrap() as f64;
    Solver::still(&world, &for_pictures(), time).unwrap()
});

pub fn for_pictures() -> Settings {
    let mut settings = Settings::default();
    settings.for_pictures = true;
    settings
}

#[track_caller]
pub fn assert_apart(marks: &Marks) {
    for (index, text) in marks.texts.iter().enumerate() {
        let other =
            marks.texts[..index].iter().find(|other| other.bounds().overlaps(text.bounds()));
        assert!(
            other.is_none(),
            "{:?} overlaps {:?}",
            text.words(),
            other.map(|other| other.words())
        );
    }
}

#[test]
fn the_demos_labels_never_overlap_and_do_not_flicker() {
    assert_steady_labels(vec2(1920.0, 1080.0), 25);
    assert_steady_labels(vec2(800.0, 450.0), 12);
}

fn assert_steady_labels(size: Vec2, least_lines: usize) {
    let show = demo::show();
    let storyboard = Storyboard::new(&show, &show.dataset().unwrap()).unwrap();
    let mut solver = finish(ShowSolver::new(
        Backends::cpu(),
        &storyboard,
        &show.solver,
        BakedSources::default(),
    ))
    .unwrap();
    solver.timelines[0].seek(-1.0);
    while finish(solver.step(&[])).unwrap() {}
    let plain = solver.plain();
    let resolved = Arc::new(
        finish(ResolvedStyle::new(
            &show.style,
            &storyboard,
            &plain,
            finish(MapGeometry::new(&plain, &storyboard)).into(),
            None,
        ))
        .unwrap(),
    );
    let page = page(&resolved, size);
    let mut posed = PosedMap::new(resolved.clone(), &plain, false);
    let mut before: Option<f32> = None;
    let mut opacities = std::collections::HashMap::<String, u8>::new();
    let mut sudden = 0;
    let mut fades = std::collections::HashMap::<String, u32>::new();
    for (number, seconds) in storyboard.frames(&show.timing, 30.0).enumerate() {
        let moment = storyboard.moment(seconds, &show.timing);
        posed.show(
            &solver.timelines[moment.at.track].sample(moment.at.time).unwrap(),
            Emphasis::default(),
        );
        posed.widen_view();
        let view = View::following(&posed, page.panes[0], &moment.focus);
        let (labels, _) = posed
            .marks(view.viewport(page.unit), if number == 0 { f32::INFINITY } else { 1.0 / 30.0 });
        assert_apart(&labels);
        assert!(number % 30 > 0 || labels.texts.len() > least_lines);
        let now = labels
            .texts
            .iter()
            .filter(|text| !text.words().starts_with(char::is_numeric))
            .map(|text| (text.words().to_owned(), text.color().bytes()[3]));
        let earlier = std::mem::replace(&mut opacities, now.collect());
        sudden += opacities
            .iter()
            .filter(|(name, opacity)| number > 0 && **opacity > 80 && !earlier.contains_key(*name))
            .count();
        for (name, _) in earlier.iter().filter(|(_, opacity)| **opacity == u8::MAX) {
            let is_fading = opacities.get(name).is_none_or(|opacity| *opacity < u8::MAX);
            *fades.entry(name.clone()).or_default() += u32::from(is_fading && moment.at.track == 0);
        }
        // While the series plays, the whole view may only widen, and hardly.
        let scale = (moment.at.track == 0 && moment.at.time >= 0.0)
            .then(|| View::whole(&posed, page.panes[0]).scale);
        if let (Some(before), Some(scale)) = (before, scale) {
            // The view follows the map's middle, so its size is rounded anew in each frame.
            let ratio = scale / before;
            assert!((0.998..=1.0 + 4.0 * f32::EPSILON).contains(&ratio), "{ratio} at {seconds} s");
        }
        before = scale;
    }
    // No name moves more often than about every third second.
    assert!(fades.values().all(|&count| count <= 12), "{fades:?}");
    assert_eq!(sudden, 0);
}

#[test]
fn a_page_of_any_size_keeps_its_text_apart_and_off_the_map() {
    let frame = three(
        "name,date,n,kind\nr0,2020-09-28,5e8,Farming\nr1,2020-09-28,1e8,Industry\nr2,2020-09-28,,Trade\nr0,2021-09-28,6e8,\n",
        0.0,
    );
    let change = |style: &mut Style| {
        style.title =
            Some("A long title that goes on about what was counted, where, and by whom".into());
        style.unit = "tonnes".into();
        style.ranking = Some(0);
        style.color = Coloring::Column("kind".into());
    };
    let mut posed = PosedMap::new(resolved(&frame, change).unwrap(), &frame, false);
    for size in [
        [640.0, 360.0],
        [360.0, 640.0],
        [1080.0, 1080.0],
        [1080.0, 1920.0],
        [3840.0, 2160.0],
        [2560.0, 1080.0],
    ]
    .map(Vec2::from)
    {
        let page = page(&posed.resolved, size);
        let marks = page_marks(&mut posed, &page, "");
        let screen = Box2 { min: Vec2::ZERO, max: size };
        assert_apart(&marks);
        assert!(
            marks.texts.len() > 10
                && page.panes[0].clear.size().element_product() > 0.35 * size.element_product(),
            "{size}"
        );
        for (bounds, words) in marks.texts.iter().map(|text| (text.bounds(), text.words())) {
            assert!(
                screen.contains(bounds.min)
                    && screen.contains(bounds.max)
                    && !bounds.overlaps(page.panes[0].clear)
                    && bounds.size().y > 6.5,
                "{words} at {size}"
            );
        }
    }
    assert!((1..200u8).all(|side| {
        page(&posed.resolved, vec2(side.into(), 16.0)).panes[0].clear.size().min_element() >= 1.0
    }));
}

#[test]
fn numbers_and_dates_are_written_in_the_language() {
    let frame = three("name,date,n\nr0,2020-03-06,1.4e9\nr0,2020-03-08,1.4e9\n", 1.0);
    for (language, unit, words) in [
        ("en", "${}", "Mar 8, 2020|Total: $1.40 B"),
        ("en-GB", "t", "8 Mar 2020|Total: 1.40 B t"),
        ("de", "€", "8. Mär 2020|Gesamt: 1,40 Mrd. €"),
        ("ja", "", "2020年3月8日|合計: 14.0億"),
    ] {
        let (_, said) =
            drawn(&frame, |style| (style.language, style.unit) = (language.into(), unit.into()));
        assert!(said.contains(words), "{said}");
    }
    let english = &resolved(&frame, |_| {}).unwrap().language;
    let written = [0.0, 0.451, 12.0, 1234.0, 12_345.0, 999_600.0, -2.5e6, 3e20]
        .map(|number| english.number(number).replace('\u{a0}', " "));
    assert_eq!(written, ["0", "0.451", "12", "1,234", "12.3 K", "1.00 M", "−2.50 M", "3.00e20"]);
    assert_eq!(english.percent(0.125), "12.5\u{a0}%");
    assert_refused(resolved(&frame, |style| style.language = "xx".into()), &["\"xx\""]);
}

#[test]
fn each_colouring_shows_what_it_names_on_one_scale() {
    let table = "name,year,n,dead,kind,Color\nr0,2000,100,1,a,red\nr1,2000,100,5,b,#00f\nr2,2000,100,9,a,\nr0,2001,50,9,a,\nr1,2001,100,5,b,lime\nr2,2001,200,18,a,\n";
    let mut reading = cartogram_core::Reading::default();
    reading.value = Some("n".into());
    let dataset = maps::read(Partition::new(3, 1, 0).features(), table, &reading).unwrap();
    let frames = [0.0, 1.0].map(|time| still(&dataset, time));
    let by = |coloring: &str| {
        frames.each_ref().map(|frame| drawn(frame, |style| style.color = coloring.parse().unwrap()))
    };
    let [(first, _), (last, _)] = by("auto");
    assert_eq!(
        [first[0], first[1], last[0], last[1]].map(|color| color.to_string()),
        ["#ff0000", "#0000ff", "#ff0000", "#00ff00"]
    );
    let [(kinds, said), _] = by("kind");
    assert!(kinds[0] == kinds[2] && kinds[0] != kinds[1] && said.contains("|a|b|"));
    let [(first, _), (last, _)] = by("dead");
    assert!(first[2] == last[0] && first[1] == last[1] && first[0] != first[1]);
    let [(first, said), (last, _)] = by("dead/n");
    assert!(first[2] == last[2] && first[0] != last[0] && said.contains("dead / n|0 %"), "{said}");
    let [_, (growth, said)] = by("growth");
    let warmth = |color: Rgba| i16::from(color.bytes()[0]) - i16::from(color.bytes()[2]);
    assert!(
        warmth(growth[0]) < -30
            && warmth(growth[1]).abs() < 20
            && warmth(growth[2]) > 40
            && said.contains("Change per year")
    );
    let [(even, said), (uneven, _)] = by("distortion");
    assert!(
        even[1].bytes()[2] > uneven[1].bytes()[2] + 10 && said.contains("Shape distortion"),
        "{even:?} {uneven:?}"
    );
    assert!(by("error")[0].1.contains("Area error|0 %"));
    assert_refused(
        resolved(&frames[0], |style| style.color = Coloring::Column("deed".into())),
        &["Did you mean \"dead\""],
    );
}

#[test]
fn neighbours_differ() {
    let map = Partition::new(9, 8, 1);
    let (fills, _) = drawn(&still(&map.dataset(&[map.values(0.5)]), 0.0), |_| {});
    assert!(
        (0..72).all(|at| (at % 9 == 8 || fills[at] != fills[at + 1])
            && fills.get(at + 9) != Some(&fills[at]))
    );
}

/// By the matrices of Machado, Oliveira and Fernandes (2009), and distances in Oklab.
#[test]
fn the_palettes_stay_apart_for_colour_blind_readers() {
    type Matrix = [[f64; 3]; 3];
    const VISIONS: [Matrix; 3] = [
        [
            [0.152286, 1.052583, -0.204868],
            [0.114503, 0.786281, 0.099216],
            [-0.003882, -0.048116, 1.051998],
        ],
        [
            [0.367322, 0.860646, -0.227968],
            [0.280085, 0.672501, 0.047413],
            [-0.011820, 0.042940, 0.968881],
        ],
        [
            [1.255528, -0.076749, -0.178779],
            [-0.078411, 0.930809, 0.147602],
            [0.004733, 0.691367, 0.303900],
        ],
    ];
    const CONES: Matrix = [
        [0.412221, 0.536333, 0.051446],
        [0.211903, 0.680700, 0.107397],
        [0.088302, 0.281719, 0.629979],
    ];
    const LAB: Matrix = [
        [0.210454, 0.793618, -0.004072],
        [1.977998, -2.428592, 0.450594],
        [0.025904, 0.782772, -0.808676],
    ];
    let times = |matrix: Matrix, vector: [f64; 3]| {
        matrix.map(|row| glam::DVec3::from(row).dot(vector.into()))
    };
    for (theme, vision) in [Theme::Light, Theme::Dark]
        .into_iter()
        .flat_map(|theme| VISIONS.map(|vision| (theme, vision)))
    {
        let mut style = Style::default();
        style.theme = theme;
        let seen = |color: &Rgba| {
            let linear = [0, 1, 2]
                .map(|at| ((f64::from(color.bytes()[at]) / 255.0 + 0.055) / 1.055).powf(2.4));
            glam::DVec3::from(times(
                LAB,
                times(CONES, times(vision, linear).map(|light| light.clamp(0.0, 1.0)))
                    .map(f64::cbrt),
            ))
        };
        let colors: Vec<_> = ThemeColors::of(&style).palette.iter().map(seen).collect();
        // Three times the least difference that can be seen.
        assert!(
            (0..colors.len()).all(|a| (0..a).all(|b| colors[a].distance(colors[b]) > 0.06)),
            "{theme:?}"
        );
    }
}

#[test]
fn layers_groups_and_the_grid_ride_the_map() {
    let square = |name: &str, left: f64| {
        maps::feature(name, serde_json::json!([[maps::rectangle(left, 40.0, left + 4.0, 44.0)]]))
    };
    let frame = still(
        &maps::dataset(
            vec![square("a", 0.0), square("b", 4.0), square("c", 8.0)],
            "name,n,land\na,9,West\nb,1,East\nc,1,East\n",
        ),
        0.0,
    );
    let river = br#"{"type": "LineString", "coordinates": [[1, 41], [11, 43]]}"#;
    let layers = [
        Source::from_bytes("towns.csv", &b"name,lon,lat\nTown,5,43\n"[..]),
        Source::from_bytes("river.geojson", &river[..]),
    ];
    let mut style = Style::default();
    let mut text = Vec::new();
    style.layers = layers.map(Layer::new).into();
    style.grid = Grid::Graticule;
    style.groups = Some("land".into());
    cartogram_core::Svg::new(&frame, &style, [1200, 900])
        .unwrap()
        .write(&frame, &mut text)
        .unwrap();
    let text = String::from_utf8(text).unwrap();
    assert!(
        [r#"id="river""#, r#"id="grid""#, r#"id="group-borders""#, ">WEST<", ">Town<"]
            .iter()
            .all(|part| text.contains(part))
    );
    let mut posed = PosedMap::new(resolved(&frame, |own| *own = style).unwrap(), &frame, false);
    let (marks, _) = posed.marks(MapViewport::boundless(1.0, 10.0), f32::INFINITY);
    assert!(
        posed.fills[0].color != posed.fills[1].color
            && posed.fills[1].color == posed.fills[2].color
    );
    let town = posed.resolved.dots()[0].points[0].at(&posed.nodes);
    let place = frame.dataset().project([5.0, 43.0]);
    let local = |point| posed.resolved.geometry.to_local(point);
    assert!(
        town.distance(local(frame.map_point(place))) < 0.01 && town.distance(local(place)) > 100.0,
        "{town} {} {}",
        local(frame.map_point(place)),
        local(place)
    );
    assert_apart(&marks);
}

#[test]
fn an_empty_date_is_the_plain_map_marked_as_empty() {
    let frame = three("name,2000,2001,2002,2003\nr0,0,0,0,5\nr1,0,0,0,1\nr2,0,0,0,1\n", 1.0);
    let posed = PosedMap::new(resolved(&frame, |_| {}).unwrap(), &frame, false);
    assert!(
        posed.fills.iter().all(|fill| fill.hatch == 1.0)
            && frame.distortion().mean_shape < 0.01
            && drawn(&frame, |_| {}).1.contains("Total: 0|No data")
    );
}

#[test]
fn a_colour_means_the_same_on_both_of_two_maps() {
    let table = "name,year,n,m,kind\nr0,2000,90,10,a\nr1,2000,10,90,b\nr2,2000,10,10,b\nr0,2001,99,11,a\nr1,2001,10,180,b\nr2,2001,9,10,b\n";
    let mut show = Show::default();
    show.reading.value = Some("n".into());
    show.beside = Some("m".parse().unwrap());
    let dataset = maps::read(Partition::new(3, 1, 0).features(), table, &show.reading).unwrap();
    let storyboard = Storyboard::new(&show, &dataset).unwrap();
    let frames: Vec<Frame> =
        storyboard.statistics().map(|(_, dataset)| still(dataset, 1.0)).collect();
    // The first region is of one kind, and grows by a tenth, in both.
    for coloring in ["kind", "growth"] {
        show.style.color = coloring.parse().unwrap();
        let geometry = finish(MapGeometry::new(&frames[0], &storyboard)).into();
        let resolved = Arc::new(
            finish(ResolvedStyle::new(&show.style, &storyboard, &frames[0], geometry, None))
                .unwrap(),
        );
        let fill = |map: usize| PosedMap::new(resolved.clone(), &frames[map], false).fills[0].color;
        assert_eq!(fill(0), fill(1), "{coloring}");
    }
}
