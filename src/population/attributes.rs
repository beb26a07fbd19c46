//! Drawing each person's attributes.

use bytemuck::{Pod, Zeroable};

use crate::model::bodies::{self, BodyType, Spread};
use crate::model::stairs::StairSpeeds;
use crate::model::urgency::Urgency;
use crate::model::walking::Walking;
use crate::model::{Model, Slot};
use crate::random::{Purpose, Stream};
use crate::scenario::mix::Kind;
use crate::scenario::value::{DELAY, MASS, Quantity, RADIUS, SPEED, Value};
use crate::time::ticks;

/// What never changes about a person.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
pub struct Body {
    /// Of a disc, or half the shoulders' width, m. The engines set it to [`Body::GONE`] when the person leaves.
    pub radius: f32,
    /// kg.
    pub mass: f32,
    /// Free walking speed, m/s.
    pub speed: f32,
    pub id: u32,
}

const _: () = assert!(crate::limits::PEOPLE < 1 << Body::GHOST_SHIFT);

impl Body {
    /// A radius with which nobody can be touched.
    pub const GONE: f32 = -1000.0;

    /// The bits of an ID that are set only for a ghost: someone's stand-in across a join. They also
    /// tell apart the ghosts of one person.
    pub const GHOST: u32 = 31 << Self::GHOST_SHIFT;
    pub const GHOST_SHIFT: u32 = 27;
    /// Of one person.
    pub const MOST_GHOSTS: u32 = 4;

    pub fn is_present(&self) -> bool {
        self.radius > 0.0
    }
}

/// What one attribute is drawn from: the source's value, or else the body type's.
#[derive(Clone, Copy)]
enum Attribute {
    Given(Value),
    Usual(Spread),
}

impl Attribute {
    fn bounds(self, quantity: &Quantity, masses: [f64; 2]) -> [f64; 2] {
        match self {
            Self::Given(value) => value.bounds(quantity),
            Self::Usual(Spread::Uniform([mean, half])) => [mean - half, mean + half],
            Self::Usual(Spread::Normal([mean, sd])) => [mean - 2.0 * sd, mean + 2.0 * sd],
            Self::Usual(Spread::PerKilogram(ratio)) => masses.map(|kg| quantity.clamp(ratio * kg)),
        }
    }

    fn draw(self, quantity: &Quantity, mass: f64, mut random: Stream) -> f64 {
        let [low, high] = self.bounds(quantity, [mass; 2]);
        match self {
            Self::Given(value) => value.draw(quantity, random),
            Self::Usual(Spread::Normal([mean, sd])) => random.normal_within(mean, sd, low..=high),
            Self::Usual(_) => random.between(low, high),
        }
    }
}

/// What one kind of people is drawn from.
#[derive(Clone)]
pub struct Profile {
    pub name: String,
    pub body: BodyType,
    pub urgency: Urgency,
    share: f64,
    radius: Attribute,
    mass: Attribute,
    speed: Attribute,
    /// Up and down.
    on_stairs: [Option<Value>; 2],
    usual_on_stairs: StairSpeeds,
    delay: Value,
    /// The share of their radius that they need to either side to get through a gap.
    slimmest: f32,
}

impl Profile {
    fn new(Kind { name, share, traits }: Kind, model: &Model) -> Self {
        let body = traits.body.unwrap_or_default();
        let (build, [torso, _]) =
            (bodies::build(model, body), BodyType::PROPORTIONS[body as usize]);
        let or =
            |given: Option<Value>, usual| given.map_or(Attribute::Usual(usual), Attribute::Given);
        let urgency = traits.urgency.unwrap_or_default();
        let pace =
            model.block(Slot::Walking).map(Walking::new).filter(|_| urgency != Urgency::Calm);
        Self {
            name,
            body,
            urgency,
            share,
            radius: or(traits.radius, build.radius),
            mass: or(traits.mass, build.mass),
            speed: or(traits.speed, build.speed.times(pace.map_or(1.0, |law| law.pace.into()))),
            usual_on_stairs: StairSpeeds::of(model),
            on_stairs: [traits.speed_up, traits.speed_down],
            delay: traits.delay.unwrap_or(Value::Fixed(0.0)),
            slimmest: model.block(Slot::Shoulders).map_or(1.0, |_| torso),
        }
    }

    fn masses(&self) -> [f64; 2] {
        self.mass.bounds(&MASS, [0.0; 2])
    }

    fn radii(&self) -> [f32; 2] {
        self.radius.bounds(&RADIUS, self.masses()).map(|radius| radius as f32)
    }

    /// Each attribute has its own stream, so that changing one leaves the others' draws alone.
    pub fn body(&self, seed: u64, id: u32) -> Body {
        let stream = |purpose| Stream::new(seed, purpose, id.into());
        let mass = self.mass.draw(&MASS, 0.0, stream(Purpose::Mass));
        Body {
            radius: self.radius.draw(&RADIUS, mass, stream(Purpose::Radius)) as f32,
            mass: mass as f32,
            speed: self.speed.draw(&SPEED, mass, stream(Purpose::Speed)) as f32,
            id,
        }
    }

    /// Up and down a stair, along its slope, m/s. They take the stream of the speed on the level, so
    /// whoever is quick there is quick on stairs.
    pub fn stair_speeds(&self, seed: u64, body: &Body) -> [f32; 2] {
        let draw = |value: Value| {
            value.draw(&SPEED, Stream::new(seed, Purpose::Speed, body.id.into())) as f32
        };
        let usual = self.usual_on_stairs.given(body.speed);
        [0, 1].map(|way| self.on_stairs[way].map_or(usual[way], draw))
    }

    pub fn delay(&self, seed: u64, id: u32) -> u32 {
        ticks(self.delay.draw(&DELAY, Stream::new(seed, Purpose::Delay, id.into())))
    }
}

/// What a source's people are drawn from.
#[derive(Clone)]
pub struct Distributions(pub Vec<Profile>);

impl Distributions {
    pub fn new(kinds: Vec<Kind>, model: &Model) -> Self {
        Self(kinds.into_iter().map(|kind| Profile::new(kind, model)).collect())
    }

    /// The least and the greatest radius, m.
    pub fn radii(&self) -> [f32; 2] {
        self.0
            .iter()
            .map(Profile::radii)
            .fold([f32::MAX, 0.0], |all, one| [all[0].min(one[0]), all[1].max(one[1])])
    }

    /// Whether all have the radii of their body types.
    pub fn have_usual_radii(&self) -> bool {
        self.0.iter().all(|profile| matches!(profile.radius, Attribute::Usual(_)))
    }

    /// Half of the narrowest gap that all of them can pass, m.
    pub fn passing_radius(&self) -> f32 {
        self.0.iter().map(|profile| profile.radii()[1] * profile.slimmest).fold(0.0, f32::max)
    }

    pub fn least_mass(&self) -> f64 {
        self.0.iter().map(|profile| profile.masses()[0]).fold(f64::MAX, f64::min)
    }

    pub fn top_speed(&self) -> f32 {
        self.0
            .iter()
            .map(|profile| profile.speed.bounds(&SPEED, profile.masses())[1] as f32)
            .fold(0.0, f32::max)
    }

    /// The profile of each of so many people, or nothing if there is only one.
    ///
    /// They are taken at even steps through the shares from a random start, and shuffled. So each kind
    /// has its share to within one person, and exactly over many seeds or sources.
    pub fn deal(&self, count: usize, mut random: Stream) -> Vec<u8> {
        if self.0.len() == 1 {
            return Vec::new();
        }
        let running = |sum: &mut f64, profile: &Profile| {
            Some(*sum + profile.share).inspect(|&next| *sum = next)
        };
        let (sums, start): (Vec<f64>, f64) =
            (self.0.iter().scan(0.0, running).collect(), random.unit());
        let (total, bounds) = (sums[sums.len() - 1], &sums[..sums.len() - 1]);
        let kind = |k: usize| {
            bounds.partition_point(|&sum| sum <= (k as f64 + start) / count as f64 * total) as u8
        };
        let mut kinds: Vec<u8> = (0..count).map(kind).collect();
        (1..count).rev().for_each(|k| kinds.swap(k, (random.unit() * (k + 1) as f64) as usize));
        kinds
    }
}
