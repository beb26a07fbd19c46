//! Positions as whole numbers.
//!
//! An f32 resolves only a millimetre at 10 km, which is a slow walker's whole step. Integer
//! positions are equally fine all over the site, and the difference of two is exact, so f32 is
//! used only for short offsets.

use glam::{DVec2, IVec2, Vec2};

/// Three frames meet here: the scenario's own coordinates; *local* metres, counted from an origin
/// just outside the site's lower left corner; and lattice units from the same origin.
#[derive(Clone, Copy, Debug)]
pub struct Lattice {
    /// In the scenario's coordinates.
    pub origin: DVec2,
    /// The site and its margin, in local metres.
    pub size: DVec2,
    /// A metre is `1 << shift` units.
    pub shift: u32,
    /// One unit, m.
    pub unit: f32,
    pub per_metre: f32,
}

impl Lattice {
    /// Metres kept free round the site.
    const MARGIN: f64 = 1.0;
    /// Metres that a search may reach past the site without overflowing.
    const HEADROOM: f64 = 32.0;

    /// The finest lattice, down to a micrometre, that covers the box from `low` to `high`.
    pub fn covering(low: DVec2, high: DVec2) -> Self {
        let origin = low.floor() - Self::MARGIN;
        let size = high.ceil() + Self::MARGIN - origin;
        let bits = (size.max_element() + Self::HEADROOM).log2().ceil() as u32;
        let shift = (31 - bits).min(20);
        let per_metre = (1u32 << shift) as f32;
        Self { origin, size, shift, unit: 1.0 / per_metre, per_metre }
    }

    /// The lattice point nearest to a local one.
    pub fn snap(&self, local: DVec2) -> IVec2 {
        (local / f64::from(self.unit)).round().as_ivec2()
    }

    pub fn local(&self, position: IVec2) -> DVec2 {
        position.as_dvec2() * f64::from(self.unit)
    }

    /// A position in the scenario's coordinates.
    pub fn scenario(&self, position: IVec2) -> DVec2 {
        self.origin + self.local(position)
    }

    /// A local point as a message gives it.
    pub fn describe(&self, local: DVec2) -> String {
        format!("({:.2}, {:.2})", self.origin.x + local.x, self.origin.y + local.y)
    }

    /// `to - from`, m.
    #[inline(always)]
    pub fn offset(&self, from: IVec2, to: IVec2) -> Vec2 {
        (to - from).as_vec2() * self.unit
    }

    /// An offset of under 4 m as the nearest whole units.
    #[inline(always)]
    pub fn units(&self, offset: Vec2) -> IVec2 {
        crate::simd::round(offset * self.per_metre)
    }
}
