//! The site as SVG, and maps on it.

use std::fmt::Write;

use geo::InteriorPoint;
use glam::DVec2;
use maud::{Markup, html};

use super::evidence::Evidence;
use crate::geometry::{Region, Segment, Site, Wall};
use crate::measure::crowding::{CONGESTED, Crowding};
use crate::render::{drawn_walls, plain, round_up, shortened, stair_marks};
use crate::scenario::format::Document;

/// The most width and height of the site in the drawing, and the room round it.
const FRAME: DVec2 = DVec2::new(840.0, 560.0);
const MARGIN: DVec2 = DVec2::new(20.0, 26.0);
/// The most names and single starting places that are shown.
const MOST_NAMES: usize = 24;
const MOST_DOTS: usize = 3000;
/// Where the classes of density begin, 1/m².
const DENSITIES: [f64; 7] = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0];

pub struct Sheet<'a> {
    site: &'a Site,
    /// Tells its shapes from those of the page's other sheets.
    number: usize,
    /// Units of the drawing to a metre.
    scale: f64,
    size: DVec2,
}

impl<'a> Sheet<'a> {
    pub fn new(site: &'a Site, number: usize) -> Self {
        let extent = site.shown.bounds[1] - site.shown.bounds[0];
        let scale = (FRAME / extent).min_element();
        Self {
            site,
            number,
            scale,
            size: DVec2::new(FRAME.x, extent.y * scale) + 2.0 * MARGIN + DVec2::Y * 14.0,
        }
    }

    /// Of a point in local metres.
    fn project(&self, point: DVec2) -> DVec2 {
        let [low, high] = self.site.shown.bounds;
        let place = DVec2::new(
            self.size.x / 2.0 + (point.x - low.midpoint(high).x) * self.scale,
            MARGIN.y + (high.y - point.y) * self.scale,
        );
        (place * 10.0).round() / 10.0
    }

    fn chain(&self, path: &mut String, points: impl IntoIterator<Item = DVec2>) {
        for (k, point) in points.into_iter().map(|point| self.project(point)).enumerate() {
            _ = write!(path, "{}{},{}", if k == 0 { 'M' } else { 'L' }, point.x, point.y);
        }
    }

    fn lines(&self, segments: impl IntoIterator<Item = Segment>) -> String {
        let mut path = String::new();
        segments.into_iter().for_each(|Segment(a, b)| self.chain(&mut path, [a, b]));
        path
    }

    fn outline(&self, region: &Region) -> String {
        let mut path = String::new();
        for ring in region
            .polygons
            .iter()
            .flat_map(|polygon| [polygon.exterior()].into_iter().chain(polygon.interiors()))
        {
            self.chain(&mut path, ring.coords().map(|corner| DVec2::new(corner.x, corner.y)));
        }
        path
    }

    /// The floor, what lies on it, the walls, and what is written over them.
    fn layers(&self, label: &str, on_floor: Markup, over: Markup) -> Markup {
        let (number, bar) = (self.number, round_up(60.0 / self.scale));
        html! {
            svg.plan viewBox={"0 0 " (self.size.x) " " (self.size.y.round())} role="img" aria-label=(label) {
                use href={"#floor" (number)} class="floor" {}
                g clip-path={"url(#inside" (number) ")"} { (on_floor) }
                use href={"#walls" (number)} {}
                (over)
                @for floor in self.site.floors.iter().filter(|_| self.site.floors.len() > 1) {
                    @let at = self.project(floor.shown.bounds[0].with_y(floor.shown.bounds[1].y));
                    text x=(at.x) y=(at.y - 5.0) { (shortened(&floor.name, 30)) ", " (plain(floor.elevation)) " m" }
                }
                path.wall d={"M" (MARGIN.x) "," (self.size.y.round() - 16.0) "v5h" (format!("{:.1}", bar * self.scale)) "v-5"} {}
                text x=((MARGIN.x + bar * self.scale + 8.0).round()) y=(self.size.y.round() - 10.0) { (plain(bar)) " m" }
            }
        }
    }

    /// The shapes that the plan and its maps share.
    fn definitions(&self) -> Markup {
        let (site, number) = (self.site, self.number);
        let thin =
            drawn_walls(site).filter(|wall| wall.has(Wall::FACE) && !wall.has(Wall::ONE_SIDED));
        html! {
            svg.definitions aria-hidden="true" {
                defs {
                    path id={"floor" (number)} d=(self.outline(&site.shown)) fill-rule="evenodd" clip-rule="evenodd" {}
                    clipPath id={"inside" (number)} { use href={"#floor" (number)} {} }
                    g id={"walls" (number)} {
                        path.stairs d=(self.lines([0, 1].into_iter().flat_map(|end| stair_marks(site, self.scale, end)))) {}
                        use href={"#floor" (number)} class="wall" {}
                        path.wall d=(self.lines(thin.map(|wall| wall.segment(&site.lattice)))) {}
                        path.door d=(self.lines(site.doors.iter().map(|door| door.line))) {}
                    }
                }
            }
        }
    }

    pub fn plan(&self, document: &Document) -> Markup {
        let site = self.site;
        let places =
            Vec::from_iter(site.targets.iter().map(|target| target.intersection(&site.shown)));
        let lines = Vec::from_iter(
            (0..document.measure.lines.len()).map(|line| site.measurement_line(line)),
        );
        let sources = || {
            document.sources.iter().map(|source| (source, document.floor(source.floor.as_deref())))
        };
        let areas = sources().filter_map(|(source, floor)| {
            site.walkable_part((source.area.as_ref()?, floor), true, "", &mut Vec::new()).ok()
        });
        let dots = sources().flat_map(|(source, floor)| {
            source
                .positions
                .iter()
                .flatten()
                .filter_map(move |&point| site.on_panel(point.into(), floor))
        });
        let middle = |place: &Region| {
            place
                .polygons
                .interior_point()
                .map_or(place.bounds[0], |point| DVec2::new(point.x(), point.y()))
        };
        let names = document
            .place_names()
            .into_iter()
            .zip(&places)
            .map(|(name, place)| (name, middle(place)));
        let names = names.chain(
            document
                .measure
                .lines
                .keys()
                .zip(&lines)
                .map(|(name, line)| (&**name, line.0.midpoint(line.1))),
        );
        let on_floor = html! {
            @for area in areas { path.source d=(self.outline(&area)) {} }
            path.dots.start d=(self.lines(dots.take(MOST_DOTS).map(|point| Segment(point, point)))) {}
            @for (index, place) in places.iter().enumerate() {
                path class=(if index < site.exits { "exit" } else { "waypoint" }) d=(self.outline(place)) {}
            }
            path.measure d=(self.lines(lines.iter().copied())) {}
        };
        let key = [
            ("source", "People start", true),
            ("exit", "Exit", site.exits > 0),
            ("waypoint", "Waypoint", !document.waypoints.is_empty()),
            ("door", "Door", !site.doors.is_empty()),
            ("measure", "Measurement line", !lines.is_empty()),
        ];
        html! {
            (self.definitions())
            figure {
                (self.layers("The plan", on_floor, self.names(names)))
                p.legend { @for (class, name, _) in key.into_iter().filter(|entry| entry.2) { span { i class=(class) {} (name) } } }
            }
        }
    }

    /// Each just above its place, or else below it, unless that is taken too.
    fn names<'b>(&self, names: impl Iterator<Item = (&'b str, DVec2)>) -> Markup {
        let mut placed: Vec<(String, DVec2, f64)> = Vec::new();
        for (name, point) in names.take(4 * MOST_NAMES) {
            let (name, at) = (shortened(name, 28), self.project(point));
            let half = 3.6 * name.chars().count() as f64 + 3.0;
            let spots = [-7.0, 16.0].map(|down| {
                DVec2::new(at.x.clamp(half, self.size.x - half).round(), (at.y + down).round())
            });
            let is_free = |spot: &DVec2| {
                placed.iter().all(|other| {
                    (other.1 - *spot).abs().cmpgt(DVec2::new(other.2 + half, 14.0)).any()
                })
            };
            let free = spots.into_iter().find(is_free).filter(|_| placed.len() < MOST_NAMES);
            placed.extend(free.map(|spot| (name, spot, half)));
        }
        html! { @for (name, at, _) in placed { text.name x=(at.x) y=(at.y) { (name) } } }
    }

    /// One of the two values of each square, in classes that begin just above `steps`.
    fn map(
        &self,
        crowding: &Crowding,
        value: usize,
        steps: &[f64],
        unit: &str,
        caption: &str,
    ) -> Markup {
        let mut classes = vec![String::new(); steps.len()];
        let mut squares = Vec::from_iter(
            crowding.squares.iter().filter(|square| (square.0.0 as usize) < self.site.floors.len()),
        );
        squares.sort_unstable_by_key(|square| square.0);
        for (&(floor, column, row), values) in squares {
            let Some(class) = steps.iter().rposition(|&step| f64::from(values[value]) > step)
            else {
                continue;
            };
            let low = DVec2::new(column as f64, row as f64) * crowding.side
                - self.site.lattice.origin
                + self.site.corner(floor as usize);
            let (a, b) = (self.project(low), self.project(low + crowding.side));
            _ = write!(classes[class], "M{},{}H{}V{}H{}z", a.x, a.y, b.x, b.y, a.x);
        }
        let shade = |class: usize| {
            format!(
                "#{:x}",
                colorous::YELLOW_ORANGE_RED
                    .eval_continuous(0.08 + 0.92 * class as f64 / (steps.len() - 1) as f64)
            )
        };
        let squares = html! { @for (class, path) in classes.iter().enumerate() { path.squares fill=(shade(class)) d=(path) {} } };
        html! {
            figure {
                (self.layers(caption, squares, html! {}))
                p.legend {
                    @for (class, step) in steps.iter().enumerate() {
                        span {
                            i style={"background:" (shade(class))} {}
                            @match steps.get(class + 1) { Some(next) => { (plain(*step)) "–" (plain(*next)) }, None => { "over " (plain(*step)) " " (unit) } }
                        }
                    }
                }
                figcaption { (caption) }
            }
        }
    }

    /// `longest` is the most seconds of congestion on the page, so that its maps have one scale.
    pub fn maps(&self, case: &Evidence, longest: f64) -> Markup {
        let Some((crowding, period)) = &case.crowding else {
            return html! { p { "There are no maps, as the folder has no trajectories." } };
        };
        let how = format!(
            "In squares of {} m, from a look every {} s{}.",
            crowding.side,
            plain(*period),
            if case.runs.len() > 1 { "; the mean of the runs" } else { "" }
        );
        let [peak, congested] = [0, 1].map(|value| highest(crowding, value));
        let steps =
            Vec::from_iter((0..6).map(|k| f64::from(k) * round_up((longest / 6.0).max(1.0))));
        html! {
            h3 { "Peak density" }
            (self.map(crowding, 0, &DENSITIES, "per m²", &format!("The highest density that anyone stood in: at most {peak:.1} per m². {how}")))
            h3 { "Time in congestion" }
            @if congested > 0.0 {
                (self.map(crowding, 1, &steps, "s", &format!("For how long someone stood in over {CONGESTED} per m²: at most {congested:.1} s. {how}")))
            } @else {
                p { "Nobody was seen to stand in over " (CONGESTED) " per m²." }
            }
        }
    }
}

/// Of one of the two values of the squares.
pub fn highest(crowding: &Crowding, value: usize) -> f64 {
    crowding.squares.values().map(|values| f64::from(values[value])).fold(0.0, f64::max)
}
