//! Everything that set-up makes of a scenario.

mod gates;
mod scales;

use std::sync::Arc;

use glam::IVec2;

use crate::cautions;
use crate::error::{Error, Result, catching_panics};
use crate::geometry::{Coverage, Region, Site, Zone};
use crate::model::{Model, Slot, detours};
use crate::navigation::{Navigation, Route, Survey};
use crate::population::{self, Distributions, Population, Programme, Terrain};
use crate::random::{Purpose, Stream};
use crate::scenario::format::Document;
use crate::time::seconds;
pub use scales::Scales;
use scales::haste;

/// No step moves anyone further, m, so the walls that it could cross are always in view.
pub const LONGEST_MOVE: f32 = 0.25;

/// Between two people in a queue, m.
pub const QUEUE_SPACING: f64 = 0.65;

#[derive(Clone)]
pub struct World {
    /// As it is run.
    pub model: Model,
    pub scales: Scales,
    pub site: Arc<Site>,
    pub navigation: Arc<Navigation>,
    pub survey: Arc<Survey>,
    pub population: Arc<Population>,
    /// For a model with a continuum.
    pub coverage: Option<Arc<Coverage>>,
    /// The walkable parts of the measurement areas.
    pub areas: Arc<[Region]>,
    /// For each waypoint, the places along its queue, from the head on.
    pub queues: Arc<[Vec<IVec2>]>,
    /// Seeds the engines' draws.
    pub seed: u32,
    pub warnings: Vec<String>,
    /// Whether the engines keep what pictures need, and return often. Results do not depend on it.
    pub is_watched: bool,
}

/// What each source's people are drawn from.
pub fn distributions(document: &Document, model: &Model) -> Vec<Distributions> {
    document
        .sources
        .iter()
        .map(|source| Distributions::new(document.kinds(source), model))
        .collect()
}

impl World {
    pub fn new(document: &Document) -> Result<Self> {
        Self::unpeopled(document)?.peopled(document)
    }

    /// With nobody in it yet. It depends on no seed, name or duration, nor on how many a source holds.
    pub fn unpeopled(document: &Document) -> Result<Self> {
        let people = distributions(document, &document.model.as_run());
        Self::for_people(document, &people, &Programme::new(document, &people).routes)
    }

    /// The same for such people, and with fields for these routes.
    pub fn for_people(
        document: &Document,
        people: &[Distributions],
        routes: &[Route],
    ) -> Result<Self> {
        catching_panics(|| Self::set_up(document, people, routes))
    }

    fn set_up(document: &Document, people: &[Distributions], routes: &[Route]) -> Result<Self> {
        let model = &document.model.as_run();
        let mut warnings: Vec<String> =
            document.shapes().flat_map(|shape| shape.warnings()).cloned().collect();
        warnings.extend(cautions::idle_blocks(document));
        let scales = Scales::new(model, people, &mut warnings)?;
        let mut site = Site::new(document, scales.reach, scales.range, &mut warnings)?;
        cautions::check_safety(document)?;
        if !document.is_lenient {
            let areas = gates::settle(document, &site, scales.widest, &mut warnings)?;
            site.replace_targets(areas, scales.range);
        }
        if let Some(horizon) = horizon(model, scales.range) {
            site = site.with_views(horizon);
        }
        let coverage = model
            .block(Slot::Continuum)
            .map(|block| Coverage::new(&site, block.get("spacing")))
            .transpose()?;
        let mut areas = Vec::new();
        for (name, shape) in &document.measure.areas {
            let (place, floor) = (format!("measure.areas.{name}"), document.floor(shape.floor()));
            let area = site.between_ends(site.walkable_part(
                (shape, floor),
                true,
                &place,
                &mut warnings,
            )?);
            if area.is_empty() && !document.is_lenient {
                return Err(Error::input(
                    place,
                    "lies beyond the ends of geometry.periodic, where nobody gets to",
                ));
            }
            areas.push(area);
        }

        let (navigation, survey) =
            Navigation::new(&site, (document, model), routes, &mut warnings)?;
        let queues = queues(document, &site)?;
        warnings.extend(cautions::idle_places(document, &navigation));
        warnings.extend(cautions::odd_fixtures(document, &site, &queues));
        Ok(Self {
            model: model.clone(),
            scales,
            site: Arc::new(site),
            navigation: Arc::new(navigation),
            survey: Arc::new(survey),
            population: Arc::default(),
            coverage: coverage.map(Arc::new),
            areas: areas.into(),
            queues: queues.into(),
            seed: 0,
            warnings,
            is_watched: false,
        })
    }

    /// An unpeopled world with the scenario's people drawn and placed.
    pub fn peopled(mut self, document: &Document) -> Result<Self> {
        let mut total = 0;
        for (index, source) in document.sources.iter().enumerate() {
            total += source.count.unwrap_or(0);
            population::check_total(total, index)?;
        }
        let (people, mut warnings) =
            (distributions(document, &self.model), std::mem::take(&mut self.warnings));
        let population = catching_panics(|| {
            Population::new(
                document,
                (&people, &Programme::new(document, &people)),
                self.terrain(&document.place_names()),
                seconds(self.scales.refresh.max(self.scales.max_step)),
                &mut warnings,
            )
        })?;
        warnings.extend(cautions::false_crush(document, &self.site, &population));
        let seed = Stream::new(document.seed, Purpose::Engine, 0).bits() as u32;
        Ok(Self { seed, warnings, ..self }.with_population(Arc::new(population)))
    }

    pub fn with_population(mut self, population: Arc<Population>) -> Self {
        self.scales.top_speed = top_speed(&self.site, &population) * haste(&self.model);
        Self { population, ..self }
    }

    pub fn terrain<'a>(&'a self, target_names: &'a [&'a str]) -> Terrain<'a> {
        Terrain {
            site: &self.site,
            navigation: &self.navigation,
            survey: &self.survey,
            target_names,
        }
    }

    /// This world with other values for its model's parameters, or `None` if it would have to be
    /// set up anew: for other bodies or routes, or for people who see further than its grids do.
    pub fn retuned(&self, document: &Document, model: &Model) -> Result<Option<Self>> {
        let model = &model.as_run();
        let people = distributions(document, model);
        let Scales { max_step, min_step, range, reach, .. } =
            Scales::new(model, &people, &mut Vec::new())?;
        let is_same = |slot: &Slot| model.block(*slot) == self.model.block(*slot);
        let fits = Slot::OF_SET_UP.iter().all(is_same)
            && range <= self.scales.range
            && reach <= self.scales.reach
            && horizon(model, range) <= horizon(&self.model, self.scales.range);
        let scales = Scales { max_step, min_step, ..self.scales };
        Ok(fits.then(|| Self { model: model.clone(), scales, ..self.clone() }))
    }

    /// Whether anyone needs more than their source's field and their speed on the level.
    pub fn is_guided(&self) -> bool {
        !self.site.zones.all.is_empty()
            || self.population.itineraries.exist()
            || !self.navigation.has_fields()
    }

    /// Whether people have ghosts, across the joins of stairs.
    pub fn has_joins(&self) -> bool {
        !self.site.zones.joins.is_empty()
    }

    /// Whether doors or escalators act at every step.
    pub fn has_fixtures(&self) -> bool {
        !self.site.doors.is_empty() || self.site.stairs.iter().any(|stair| stair.belt != 0.0)
    }

    /// The number of people, present or not.
    pub fn planned(&self) -> u32 {
        self.population.bodies.len() as u32
    }
}

/// How far off people look at walls, if further than they feel them, m. `range` is that of the search.
fn horizon(model: &Model, range: f32) -> Option<f32> {
    let rays = model.single(Slot::Detours, "range").map(|length| length + detours::SAMPLE_REACH);
    rays.into_iter().chain(model.block(Slot::Vision).map(|_| range)).reduce(f32::max)
}

/// The highest free speed of anyone anywhere, m/s. It is never so low that the step would collapse.
fn top_speed(site: &Site, population: &Population) -> f32 {
    let level = population.bodies.iter().map(|body| body.speed).fold(0.1, f32::max);
    let [up, down] = [0, 1]
        .map(|way| population.stair_speeds.iter().map(|speeds| speeds[way]).fold(0.0, f32::max));
    let on = |zone: &Zone| {
        [zone.axis, -zone.axis].map(|way| zone.free_speed(way, [level, up, down]) + zone.belt.abs())
    };
    site.zones.all.iter().flat_map(on).fold(level, f32::max)
}

fn queues(document: &Document, site: &Site) -> Result<Vec<Vec<IVec2>>> {
    let mut queues = Vec::new();
    for (name, waypoint) in &document.waypoints {
        let (floor, points) = (
            document.floor(waypoint.floor.as_deref()),
            Vec::from_iter(waypoint.queue.iter().flat_map(|queue| queue.points())),
        );
        let (mut places, mut walked) = (Vec::new(), 0.0);
        for pair in points.windows(2) {
            let (along, length) = (pair[1] - pair[0]).normalize_and_length();
            while walked <= length {
                let point = pair[0] + along * walked;
                let local = site
                    .on_panel(point, floor)
                    .filter(|&local| site.floors[floor].ground.contains(local));
                let cause =
                    || format!("leaves the walkable area at ({:.2}, {:.2})", point.x, point.y);
                places.push(
                    site.lattice.snap(
                        local.ok_or_else(|| {
                            Error::input(format!("waypoints.{name}.queue"), cause())
                        })?,
                    ),
                );
                walked += QUEUE_SPACING;
            }
            walked -= length;
        }
        queues.push(places);
    }
    Ok(queues)
}
