//! Cutting the site into triangles whose edges follow its walls, doors, joins and narrow gaps.

use std::f64::consts::{PI, TAU};

use glam::DVec2;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Line, Rectangle};
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

use super::noding::Network;
use super::{Link, NONE, NavMesh};
use crate::error::{Error, Result};
use crate::geometry::{Segment, Site, Wall};
use crate::navigation::gaps::{self, Gap};

/// How far the polygon of a round wall strays from it, m.
const SAGITTA: f64 = 0.01;
/// An edge lies along a line if both its ends are this near it, m.
const TOLERANCE: f64 = 3e-4;

#[derive(Clone, Copy)]
enum Meaning {
    Wall,
    Door(u32),
    Gap(f32),
    Join(usize),
}

fn lines(site: &Site, gaps: &[Gap]) -> Vec<(Segment, Meaning)> {
    let mut lines = Vec::new();
    for wall in site.walls.iter().filter(|wall| !wall.is_corner()) {
        let (segment, radius) = (wall.segment(&site.lattice), f64::from(wall.radius.abs()));
        if wall.has(Wall::FACE) {
            lines.push((segment, Meaning::Wall));
        } else {
            let sides = (PI * (radius / (2.0 * SAGITTA)).sqrt()).ceil().max(6.0) as u32;
            let corner = |k: u32| {
                segment.0
                    + DVec2::from_angle(TAU * f64::from(k % sides) / f64::from(sides)) * radius
            };
            lines.extend((0..sides).map(|k| (Segment(corner(k), corner(k + 1)), Meaning::Wall)));
        }
    }
    // They must cross the walls that they end on, or a crack would be left.
    let longer = |Segment(a, b): Segment, by: f64| {
        Segment(a + (a - b).normalize() * by, b + (b - a).normalize() * by)
    };
    lines.extend(
        site.zones
            .joins
            .iter()
            .enumerate()
            .map(|(index, join)| (longer(join.line, 0.002), Meaning::Join(index))),
    );
    lines.extend(site.doors.iter().zip(0..).flat_map(|(door, index)| {
        door.seals().map(move |seal| (longer(seal, 2.0 * SAGITTA), Meaning::Door(index)))
    }));
    lines
        .extend(gaps.iter().map(|gap| (longer(gap.chord, 2.0 * SAGITTA), Meaning::Gap(gap.width))));
    lines
        .extend(gaps::cracks(site).iter().map(|crack| (longer(crack.chord, 0.001), Meaning::Wall)));
    lines
}

type Cdt = ConstrainedDelaunayTriangulation<Point2<f64>>;

/// An error is the place at which it failed.
fn triangulate(lines: &[(Segment, Meaning)]) -> std::result::Result<Cdt, DVec2> {
    let Network { points, edges } = Network::new(lines.iter().map(|line| line.0));
    let (mut cdt, mut vertices) = (Cdt::new(), Vec::new());
    for &point in &points {
        vertices.push(cdt.insert(point.to_array().into()).map_err(|_| point)?);
    }
    for [a, b] in edges {
        if cdt.try_add_constraint(vertices[a], vertices[b]).is_empty() {
            return Err(points[a].midpoint(points[b]));
        }
    }
    Ok(cdt)
}

/// Its edges also follow the `gates`, which are numbered on from the doors.
pub fn build(site: &Site, gaps: &[Gap], gates: &[Segment]) -> Result<NavMesh> {
    let (mut lines, lattice) = (lines(site, gaps), &site.lattice);
    lines.extend(
        gates
            .iter()
            .zip(site.doors.len() as u32..)
            .map(|(&gate, number)| (gate, Meaning::Door(number))),
    );
    let cdt = triangulate(&lines).map_err(|point| {
        let cause = format!(
            "cannot be cut into triangles for the navigation mesh, as walls or doors all but coincide at {}; move one of them by a millimetre",
            site.describe(point)
        );
        Error::input("geometry", cause)
    })?;
    let entry = |&(Segment(a, b), meaning): &(Segment, Meaning)| {
        GeomWithData::new(Line::new(a.to_array(), b.to_array()), meaning)
    };
    let lines = RTree::bulk_load(lines.iter().map(entry).collect());

    let (mut corners, mut links, mut boxes, mut joins) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for (face, triangle) in cdt.inner_faces().zip(0..) {
        let edges = face.adjacent_edges();
        let points =
            edges.map(|edge| DVec2::new(edge.from().position().x, edge.from().position().y));
        let panel = |point: DVec2| {
            let position = lattice.snap(point.max(DVec2::ZERO));
            lattice.local(position - site.panels.in_plan(position))
        };
        corners.push(points.map(|point| point - panel(points[0])));
        if points.iter().all(|&point| panel(point) == panel(points[0])) {
            let [low, high] = [DVec2::min, DVec2::max]
                .map(|pick| pick(pick(points[0], points[1]), points[2]).to_array());
            boxes.push(GeomWithData::new(Rectangle::from_corners(low, high), triangle));
        }
        links.push([0, 1, 2].map(|k| {
            // The outer face has the number zero.
            let to = (edges[k].rev().face().fix().index() as u32).wrapping_sub(1);
            let mut link = Link { to, door: NONE, width: f32::INFINITY, is_one_way: false };
            let (a, b) = (points[k], points[(k + 1) % 3]);
            let near =
                lines.locate_within_distance(a.midpoint(b).to_array(), TOLERANCE * TOLERANCE);
            for line in near.filter(|line| {
                [a, b].iter().all(|&end| {
                    Segment(line.geom().from.into(), line.geom().to.into()).distance(end)
                        < TOLERANCE
                })
            }) {
                match line.data {
                    Meaning::Wall => link.to = NONE,
                    // What is drawn on past a jamb is no way through, and would draw paths to it.
                    Meaning::Door(_) if a.distance(b) < 3.0 * SAGITTA => link.to = NONE,
                    Meaning::Door(door) => link.door = door,
                    Meaning::Gap(width) => link.width = link.width.min(width),
                    Meaning::Join(join) => {
                        joins.push((3 * triangle as usize + k, join, Segment(a, b)))
                    }
                }
            }
            link
        }));
    }

    let mut mesh = NavMesh { corners, links, tree: RTree::bulk_load(boxes), entries: Vec::new() };
    for (edge, join, Segment(a, b)) in joins {
        let (join, is_wall) = (site.zones.joins[join], mesh.link(edge as u32).to == NONE);
        let leads_over = (a - b).perp().dot(join.onwards) > 0.0
            && join.line.distance(a.midpoint(b)) < TOLERANCE
            && a.distance(b) > 0.01;
        let beyond = mesh.locate(site, lattice.snap(a.midpoint(b) + join.onwards * 0.002));
        let link = &mut mesh.links.as_flattened_mut()[edge];
        link.to = beyond
            .filter(|_| leads_over && join.is_passable && !is_wall)
            .map_or(NONE, |spot| spot.triangle);
        link.is_one_way = join.is_one_way;
    }
    Ok(mesh)
}
