//! Unbroken crowds: people in squares of a metre that touch.

use glam::IVec2;
use rustc_hash::FxHashMap;

use crate::geometry::{Site, Zone};

pub struct Clusters<'a> {
    site: &'a Site,
    /// The people of each square that is in no cluster yet: their index and position.
    squares: FxHashMap<IVec2, Vec<(usize, IVec2)>>,
}

impl<'a> Clusters<'a> {
    pub fn new(site: &'a Site, people: impl Iterator<Item = (usize, IVec2)>) -> Self {
        let mut squares: FxHashMap<IVec2, Vec<_>> = FxHashMap::default();
        people.for_each(|person| {
            squares.entry(Self::square(site, person.1)).or_default().push(person)
        });
        Self { site, squares }
    }

    pub fn square(site: &Site, position: IVec2) -> IVec2 {
        position >> site.lattice.shift
    }

    /// A square and the eight round it.
    pub fn block(square: IVec2) -> impl Iterator<Item = IVec2> {
        (0..9).map(move |k| square + IVec2::new(k % 3, k / 3) - 1)
    }

    /// The indices of all who stand in a crowd with someone at a position, up and down stairs and through
    /// the ends of a periodic corridor too. Each crowd is given only once.
    pub fn take(&mut self, position: IVec2) -> Vec<usize> {
        let site @ Site { zones, lattice, seam, .. } = self.site;
        let (mut open, mut members) = (vec![position], Vec::new());
        while let Some(centre) = open.pop() {
            for people in Self::block(Self::square(site, centre))
                .filter_map(|square| self.squares.remove(&square))
            {
                open.extend(people.first().map(|person| person.1));
                for (index, position) in people {
                    let joins = zones
                        .at(Zone::NEAR_JOIN, lattice, position)
                        .filter(|(_, _, place)| place.x < 1.0);
                    open.extend(joins.map(|(_, zone, _)| position + zone.shift));
                    open.extend(
                        seam.images([position.x; 2], 1 << lattice.shift)
                            .map(|shift| position + IVec2::X * shift),
                    );
                    members.push(index);
                }
            }
        }
        members
    }
}
