//! The parts that blocks play in a model.

use super::Law;

macro_rules! slots {
    ($($variant:ident => $key:literal $(or $absent:ident)?,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Slot { $($variant,)* }

        impl Slot {
            pub const ALL: [Self; [$($key),*].len()] = [$(Self::$variant,)*];

            /// The key in the scenario's `model`.
            pub fn key(self) -> &'static str {
                match self { $(Self::$variant => $key,)* }
            }

            /// The WGSL that stands in for an empty slot, and compiles to nothing.
            pub fn absent_shader(self) -> &'static [&'static str] {
                match self {
                    $(Self::$variant => &[$(include_str!(concat!(
                        "../../shaders/laws/", stringify!($absent), "/", $key, ".wgsl"
                    )))?],)*
                }
            }
        }
    };
}

slots! {
    Bodies => "bodies",
    Stairs => "stairs",
    Steering => "steering",
    WallBlend => "wall_blend",
    Sight => "sight",
    Detours => "detours" or absent,
    Herding => "herding" or absent,
    Impatience => "impatience" or absent,
    Continuum => "continuum" or absent,
    Vision => "vision" or absent,
    Headway => "headway" or absent,
    Walking => "walking" or absent,
    Slowing => "slowing" or absent,
    Anticipation => "anticipation" or absent,
    Yielding => "yielding" or absent,
    Driving => "driving",
    Response => "response" or absent,
    Avoidance => "avoidance" or absent,
    Repulsion => "repulsion" or absent,
    WallRepulsion => "wall_repulsion" or absent,
    Separation => "separation" or absent,
    Contact => "contact" or absent,
    Walls => "walls" or absent,
    Falling => "falling" or absent,
    Turning => "turning" or absent,
    Shoulders => "shoulders" or absent,
    Noise => "noise" or absent,
    Integrator => "integrator",
    TimeStep => "time_step",
}

impl Slot {
    /// Those whose values go into the people, the routes or a grid, and so cannot change during a
    /// run.
    pub const OF_SET_UP: [Self; 5] =
        [Self::Bodies, Self::Stairs, Self::Steering, Self::WallBlend, Self::Continuum];

    /// Those that set the desired velocity or avoid others as `walking` does, and so exclude it.
    pub const INSTEAD_OF_WALKING: [Self; 4] =
        [Self::Slowing, Self::Anticipation, Self::Yielding, Self::Avoidance];

    /// Those that mean nothing to a disc.
    pub const OF_SHAPE: [Self; 2] = [Self::Turning, Self::Shoulders];

    pub fn is_required(self) -> bool {
        matches!(self, Self::Bodies | Self::Steering | Self::Driving | Self::Integrator)
    }

    /// Whether the engines' quickest path, which keeps no more than a disc's motion, can serve it.
    pub fn is_plain(self) -> bool {
        use Slot::*;
        !matches!(
            self,
            Herding
                | Impatience
                | Continuum
                | Vision
                | Headway
                | Response
                | Repulsion
                | WallRepulsion
                | Separation
                | Falling
                | Turning
                | Shoulders
        )
    }

    /// The parameter of all its laws that says how far people perceive, if there is one.
    pub fn sight(self) -> Option<&'static str> {
        match self {
            Self::Detours
            | Self::Herding
            | Self::Headway
            | Self::Walking
            | Self::Slowing
            | Self::Anticipation => Some("range"),
            Self::Avoidance | Self::Repulsion | Self::WallRepulsion => Some("cutoff"),
            Self::Vision => Some("horizon"),
            _ => None,
        }
    }

    pub fn laws(self) -> impl Iterator<Item = &'static Law> {
        super::LAWS.iter().copied().filter(move |law| law.slot == self)
    }
}
