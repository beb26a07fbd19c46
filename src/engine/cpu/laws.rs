//! The model's blocks with their values at hand.

use crate::model::anticipation::Anticipation;
use crate::model::avoidance::Avoidance;
use crate::model::contact::Contact;
use crate::model::continuum::Continuum;
use crate::model::detours::Detours;
use crate::model::driving::Driving;
use crate::model::falling::Falling;
use crate::model::headway::Headway;
use crate::model::herding::Herding;
use crate::model::impatience::Impatience;
use crate::model::noise::Noise;
use crate::model::repulsion::Repulsion;
use crate::model::response::Response;
use crate::model::separation::Separation;
use crate::model::shoulders::Shoulders;
use crate::model::slowing::Slowing;
use crate::model::turning::Turning;
use crate::model::vision::Vision;
use crate::model::walking::Walking;
use crate::model::wall_repulsion::WallRepulsion;
use crate::model::yielding::Yielding;
use crate::model::{Model, Slot, integrator};

macro_rules! laws {
    ($($field:ident: $law:ident in $slot:ident,)*) => {
        #[derive(Clone, Copy)]
        pub struct Laws {
            pub driving: Driving,
            /// As [`integrator::first_kick`].
            pub first_kick: f32,
            /// As [`Model::looks_ahead`].
            pub looks_ahead: bool,
            $(pub $field: Option<$law>,)*
        }

        impl Laws {
            pub fn new(model: &Model) -> Self {
                Self {
                    driving: Driving::new(model.required(Slot::Driving)),
                    first_kick: integrator::first_kick(model),
                    looks_ahead: model.looks_ahead(),
                    $($field: model.block(Slot::$slot).map($law::new),)*
                }
            }
        }
    };
}

laws! {
    detours: Detours in Detours,
    walking: Walking in Walking,
    herding: Herding in Herding,
    impatience: Impatience in Impatience,
    continuum: Continuum in Continuum,
    vision: Vision in Vision,
    headway: Headway in Headway,
    slowing: Slowing in Slowing,
    anticipation: Anticipation in Anticipation,
    yielding: Yielding in Yielding,
    response: Response in Response,
    avoidance: Avoidance in Avoidance,
    repulsion: Repulsion in Repulsion,
    wall_repulsion: WallRepulsion in WallRepulsion,
    separation: Separation in Separation,
    contact: Contact in Contact,
    walls: Contact in Walls,
    falling: Falling in Falling,
    turning: Turning in Turning,
    shoulders: Shoulders in Shoulders,
    noise: Noise in Noise,
}
