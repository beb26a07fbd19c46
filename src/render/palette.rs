//! Colours, chosen to be told apart with any common colour blindness: the categories of Okabe and
//! Ito (2008), and ramps whose lightness runs one way.

use glam::Vec4;

use super::{ColourBy, Theme};

/// sRGB, and an opacity that the others are not multiplied by.
pub type Rgba = [u8; 4];

/// Colours along a scale, from 0 to its top, with each part from 0 to 1.
pub type Ramp = [Vec4; RAMP_STOPS];
pub const RAMP_STOPS: usize = 16;
/// After these, the colours repeat. One more stands for none of them.
pub const CATEGORIES: usize = 8;

const fn hex(rgb: u32) -> Rgba {
    (rgb << 8 | 0xff).to_be_bytes()
}

pub fn faded([r, g, b, _]: Rgba, opacity: f32) -> Rgba {
    [r, g, b, (opacity * 255.0).round() as u8]
}

pub fn to_vector(colour: Rgba) -> Vec4 {
    Vec4::from_array(colour.map(f32::from)) / 255.0
}

pub fn to_bytes(colour: Vec4) -> Rgba {
    (colour * 255.0 + 0.5).to_array().map(|part| part as u8)
}

/// The colour at `share` of the way along a ramp. Twin of `shaders/draw/view.wgsl`.
pub fn along(ramp: &Ramp, share: f32) -> Vec4 {
    let place = share.clamp(0.0, 1.0) * (RAMP_STOPS - 1) as f32;
    let stop = (place as usize).min(RAMP_STOPS - 2);
    ramp[stop].lerp(ramp[stop + 1], place - stop as f32)
}

pub struct Palette {
    theme: Theme,
    /// Round the site, and inside obstacles.
    pub ground: Rgba,
    pub floor: Rgba,
    pub wall: Rgba,
    pub text: Rgba,
    /// For what should not catch the eye.
    pub faint: Rgba,
    pub measure: Rgba,
    pub categories: [Rgba; CATEGORIES],
}

impl Palette {
    pub fn of(theme: Theme) -> Self {
        match theme {
            Theme::Light => Self {
                theme,
                ground: hex(0xe6e9ed),
                floor: hex(0xffffff),
                wall: hex(0x262d38),
                text: hex(0x10141a),
                faint: hex(0x77808d),
                measure: hex(0xa3217f),
                // Their yellow is darkened, to show on white.
                categories: [
                    0x0072b2, 0xe69f00, 0x009e73, 0xcc79a7, 0x56b4e9, 0xd55e00, 0xe6dc3c, 0x202020,
                ]
                .map(hex),
            },
            Theme::Dark => Self {
                theme,
                ground: hex(0x0e1116),
                floor: hex(0x1e242d),
                wall: hex(0xc3ccd8),
                text: hex(0xeef1f5),
                faint: hex(0x8893a2),
                measure: hex(0xf59ad6),
                categories: [
                    0x56b4e9, 0xe69f00, 0x009e73, 0xcc79a7, 0xf0e442, 0xd55e00, 0x0072b2, 0xf0f0f0,
                ]
                .map(hex),
            },
        }
    }

    pub fn category(&self, index: usize) -> Rgba {
        self.categories[index % CATEGORIES]
    }

    /// For bodies. The end of a ramp that would melt into the floor is left off.
    pub fn ramp(&self, by: ColourBy) -> Ramp {
        match (by, self.theme) {
            (ColourBy::Speed, Theme::Light) => ramp(colorous::VIRIDIS, 0.1, 0.95),
            (ColourBy::Speed, Theme::Dark) => ramp(colorous::VIRIDIS, 0.27, 1.0),
            (_, Theme::Light) => ramp(colorous::INFERNO, 0.9, 0.05),
            (_, Theme::Dark) => ramp(colorous::INFERNO, 0.33, 1.0),
        }
    }

    /// For the density map. It starts from the floor's own colour.
    pub fn map_ramp(&self) -> Ramp {
        let mut ramp = match self.theme {
            Theme::Light => ramp(colorous::YELLOW_ORANGE_RED, -0.05, 1.0),
            Theme::Dark => ramp(colorous::INFERNO, 0.14, 0.98),
        };
        ramp[0] = to_vector(self.floor);
        ramp
    }
}

fn ramp(gradient: colorous::Gradient, from: f64, to: f64) -> Ramp {
    std::array::from_fn(|stop| {
        let colour =
            gradient.eval_continuous(from + (to - from) * stop as f64 / (RAMP_STOPS - 1) as f64);
        to_vector([colour.r, colour.g, colour.b, 255])
    })
}
