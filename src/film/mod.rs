//! Pictures and films, made with no display and no graphics adapter.

mod draft;
mod gif;
mod mp4;
mod png;

use std::ops::ControlFlow;
use std::path::PathBuf;

use glam::{DVec2, UVec2};
use tiny_skia::Pixmap;

use crate::backend::Options;
use crate::error::{Error, Result};
use crate::limits;
use crate::output::manifest::check_is_no_input;
use crate::playback::{Playback, Subject};
use crate::render::trails::{self, Trails};
use crate::render::{Camera, ColourBy, Layer, Look, Plan, Raster, Style, Theme};
pub(crate) use draft::{Draft, save};
pub(crate) use png::encode as png;

/// Pixels along a side.
const SIDES: std::ops::RangeInclusive<u32> = 128..=8192;
/// A picture larger than this, in pixels, gets larger text and lines instead of more room.
const USUAL_SIZE: UVec2 = UVec2::new(1280, 960);
const GIF_SIZE: UVec2 = UVec2::new(720, 540);

/// What [`render`] makes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Picture {
    /// Its ending picks the format: `.png`, `.gif`, or `.mp4`, which needs `ffmpeg` on the path.
    /// A file of that name is replaced once the new one is whole, unless the scenario reads it.
    pub file: PathBuf,
    /// Width and height in pixels; `None` for a size in the site's proportions.
    pub size: Option<[u32; 2]>,
    /// The simulated time of a still, or of a film's start, s.
    pub at: f64,
    /// The simulated time at which a film ends, s; `None` for the end of the run.
    pub until: Option<f64>,
    /// Simulated seconds to a second of film; `None` for 1.
    pub speed: Option<f64>,
    /// Frames to a second of film; `None` for 10 in a GIF and 30 in an MP4.
    pub fps: Option<f64>,
    /// How it is drawn.
    pub look: Look,
}

/// How far [`render`] has come.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rendered {
    /// What simulates the scenario; `None` for a saved run.
    pub device: Option<String>,
    /// The simulated time reached, s.
    pub time: f64,
    /// Frames written. If it was interrupted before the first, there is no file.
    pub frames: u64,
    /// Width and height in pixels.
    pub size: [u32; 2],
    /// What the user should know of the scenario, the run or the picture.
    pub warnings: Vec<String>,
}

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Png,
    Gif,
    Mp4,
}

trait Encoder {
    /// The picture is opaque.
    fn add(&mut self, picture: Pixmap) -> std::io::Result<()>;
    fn finish(self: Box<Self>) -> std::io::Result<()>;
}

impl Picture {
    /// The whole site at time zero, or from then to the end in real time.
    pub fn new(file: impl Into<PathBuf>) -> Self {
        let (file, look) = (file.into(), Look::default());
        Self { file, size: None, at: 0.0, until: None, speed: None, fps: None, look }
    }

    fn check(&self) -> Result<Format> {
        let ending = self.file.extension().unwrap_or_default().to_ascii_lowercase();
        let format = match ending.to_str() {
            Some("png") => Format::Png,
            Some("gif") => Format::Gif,
            Some("mp4") => Format::Mp4,
            _ => {
                return Err(
                    Error::input("", "must end in .png, .gif or .mp4").in_file(Some(&self.file))
                );
            }
        };
        // Viewers slow a GIF down if its frames are under a fiftieth of a second.
        let most_fps = if format == Format::Gif { 50.0 } else { 240.0 };
        let numbers = [
            ("at", Some(self.at), 0.0..=limits::DURATION),
            ("until", self.until, self.at..=limits::DURATION),
            ("speed", self.speed, 0.001..=10_000.0),
            ("fps", self.fps, 0.1..=most_fps),
        ];
        for (name, value, range) in numbers {
            let (Some(value), (low, high)) = (value, range.clone().into_inner()) else { continue };
            if format == Format::Png && name != "at" {
                return Err(Error::input(name, "applies only to a GIF or an MP4"));
            } else if !range.contains(&value) {
                let cause = format!("{value} is out of range: it must be from {low} to {high}");
                return Err(Error::input(name, cause));
            }
        }
        let sides = || self.size.into_iter().flatten();
        if sides().any(|side| !SIDES.contains(&side)) {
            let cause =
                format!("each side must be from {} to {} pixels", SIDES.start(), SIDES.end());
            return Err(Error::input("size", cause));
        } else if format == Format::Mp4 && sides().any(|side| side % 2 == 1) {
            return Err(Error::input("size", "both sides of an MP4 must be even"));
        }
        self.look.check().map(|()| format)
    }

    fn camera(&self, format: Format, bounds: [DVec2; 2]) -> Camera {
        let size = self.size.map(UVec2::from).unwrap_or_else(|| {
            let most = if format == Format::Gif { GIF_SIZE } else { USUAL_SIZE };
            let site = (bounds[1] - bounds[0]) * Camera::fitting(bounds, most, 1.0).scale;
            let snug = (site.as_vec2() + Camera::margins()).round().as_uvec2();
            // Wide enough for the legends, and even for MP4.
            snug.clamp(UVec2::new(560, *SIDES.start()), most).map(|side| side.next_multiple_of(2))
        });
        let ratio = (size.as_vec2() / USUAL_SIZE.as_vec2()).min_element().max(1.0);
        Camera::fitting(bounds, size, ratio)
    }
}

/// Makes a picture or a film of a scenario or a saved run.
///
/// `observe` is called several times a second, and can end a film early by returning
/// [`ControlFlow::Break`]. After an error there is no new file.
pub fn render(
    subject: &Subject,
    options: &Options,
    picture: &Picture,
    mut observe: impl FnMut(&Rendered) -> ControlFlow<()>,
) -> Result<Rendered> {
    let format = picture.check()?;
    let failed = |error: std::io::Error| Error::output(&picture.file, error);
    check_is_no_input(&picture.file, &subject.inputs())?;
    let codec = (format == Format::Mp4).then(mp4::Codec::find).transpose().map_err(failed)?;
    let draft = Draft::new(&picture.file)?;
    let (scene, playback) = subject.open(options, None)?;
    picture.look.check_for(&scene)?;
    let style = picture.look.style(&scene, Theme::Light);
    let camera = picture.camera(format, picture.look.bounds(&scene));
    let mut rendered = Rendered {
        device: (!scene.is_replay()).then(|| scene.device.clone()),
        time: 0.0,
        frames: 0,
        size: camera.pixels.into(),
        warnings: scene
            .warnings
            .iter()
            .cloned()
            .chain(codec.and_then(mp4::Codec::warning))
            .collect(),
    };
    let mut reel =
        Reel { playback, trails: Trails::new(scene.roles.len()), style: &style, end: scene.end };
    let plan = Plan::new(scene);
    let raster = Raster::new(&plan, camera, &style);

    let fps = picture.fps.unwrap_or(if format == Format::Gif { 10.0 } else { 30.0 });
    let mut encoder: Box<dyn Encoder> = match (format, codec) {
        (_, Some(codec)) => {
            Box::new(mp4::Mp4::create(draft.path(), (camera.pixels, fps), codec).map_err(failed)?)
        }
        (Format::Gif, _) => {
            Box::new(gif::Gif::create(draft.path(), camera.pixels, fps).map_err(failed)?)
        }
        _ => Box::new(png::Still(draft.path().to_owned())),
    };
    let end =
        if format == Format::Png { picture.at } else { picture.until.unwrap_or(f64::INFINITY) };
    while observe(&rendered).is_continue() {
        let due = picture.at + rendered.frames as f64 * picture.speed.unwrap_or(1.0) / fps;
        let reached = reel.advance_towards(due.min(end))?;
        rendered.time = reel.playback.time();
        if reached {
            encoder.add(reel.paint(&raster)?).map_err(failed)?;
            rendered.frames += 1;
            if due + 1e-9 >= end || reel.playback.is_finished() {
                break;
            }
        }
    }
    rendered.warnings.extend(reel.playback.alerts());
    if rendered.frames > 0 {
        if rendered.time < picture.at {
            let (end, at) = (rendered.time, picture.at);
            rendered
                .warnings
                .push(format!("the run ends at {end} s, before {at} s; this is its end"));
        }
        encoder.finish().and_then(|()| draft.publish()).map_err(failed)?;
    }
    Ok(rendered)
}

/// A playback, and the trails that it leaves.
struct Reel<'a> {
    playback: Box<dyn Playback>,
    trails: Trails,
    style: &'a Style,
    /// Of a replay, s.
    end: Option<f64>,
}

impl Reel<'_> {
    /// As [`Playback::advance_towards`].
    fn advance_towards(&mut self, time: f64) -> Result<bool> {
        if !self.style.shows(Layer::Trails) {
            return self.playback.advance_towards(time);
        }
        if self.trails.ring.filled == 0 {
            self.trails.trace(self.playback.time(), &self.playback.figures(false)?);
        }
        // Only a replay is known not to end on the way, and can skip to the trails' start.
        let now = self.playback.time();
        let stop = trails::next_stop(now, time.min(self.end.unwrap_or(now + trails::LENGTH)));
        let reached = self.playback.advance_towards(stop)?;
        if reached {
            self.trails.trace(self.playback.time(), &self.playback.figures(false)?);
        }
        Ok(reached && (stop == time || self.playback.is_finished()))
    }

    fn paint(&mut self, raster: &Raster) -> Result<Pixmap> {
        let figures = self.playback.figures(self.style.colours_by(ColourBy::Contact))?;
        Ok(raster.paint(self.playback.time(), &figures, &self.trails))
    }
}
