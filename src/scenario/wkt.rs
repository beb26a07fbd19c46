//! Well-known text, as GIS programs and people write it.

use std::str::FromStr;

use geo::Geometry;

use super::node::excerpt;
use crate::limits;

/// Every geometry in `text`, with collections opened up, or what is wrong with it.
///
/// Any case, Z and M values (which are dropped), an `SRID=n;` prefix and several geometries one
/// after another are accepted.
pub fn parse(text: &str) -> Result<Vec<Geometry>, String> {
    let upper = text.to_ascii_uppercase();
    let mut parts = Vec::new();
    let mut rest = upper.trim();
    while !rest.is_empty() {
        let broken = |cause: &str| {
            let line = 1 + upper.trim_end().matches('\n').count() - rest.matches('\n').count();
            format!("broken WKT from line {line}, {:?}: {cause}", excerpt(rest))
        };
        let start = match rest.strip_prefix("SRID=").and_then(|tail| tail.split_once(';')) {
            Some(("4326", _)) => return Err(broken("SRID 4326 is in degrees; use metres")),
            Some((_, geometry)) => geometry,
            None => rest,
        };
        let (one, tail) = start.split_at(end_of_geometry(start).map_err(|cause| broken(&cause))?);
        let flat = flatten(one).map_err(|cause| broken(&cause))?;
        let parsed = wkt::Wkt::<f64>::from_str(&flat).map_err(broken)?;
        open_up(Geometry::try_from(parsed).map_err(|e| broken(&e.to_string()))?, &mut parts);
        rest = tail.trim_start_matches(|c: char| c.is_whitespace() || c == ';');
    }
    Ok(parts)
}

/// Where the first geometry ends. The parser itself would ignore whatever follows it.
fn end_of_geometry(text: &str) -> Result<usize, String> {
    let mut depth = 0;
    for (at, byte) in text.bytes().enumerate() {
        match byte {
            b'(' if depth == limits::WKT_DEPTH => {
                return Err(format!("nested deeper than the limit of {}", limits::WKT_DEPTH));
            }
            b'(' => depth += 1,
            b')' if depth == 0 => return Err("a closing parenthesis too many".into()),
            b')' if depth == 1 => return Ok(at + 1),
            b')' => depth -= 1,
            b'E' if depth == 0 && text[at..].starts_with("EMPTY") => return Ok(at + "EMPTY".len()),
            _ => {}
        }
    }
    Err(match depth {
        0 => "expected a geometry such as POLYGON ((0 0, 4 0, 4 3, 0 0))".into(),
        _ => "a parenthesis is never closed".into(),
    })
}

/// Drops heights and measures, which some programs write without the Z or M that declares them.
fn flatten(text: &str) -> Result<String, String> {
    let mut flat = String::with_capacity(text.len());
    let mut dimensions = None;
    for piece in text.split_inclusive(['(', ')', ',']) {
        let (body, separator) = piece.split_at(piece.trim_end_matches(['(', ')', ',']).len());
        let mut words: Vec<&str> = body.split_whitespace().collect();
        if separator == "(" || words.last() == Some(&"EMPTY") {
            if !words.is_empty() {
                words.retain(|word| !matches!(*word, "Z" | "M" | "ZM"));
                words.iter_mut().take(1).for_each(|word| *word = word.trim_end_matches(['Z', 'M']));
                dimensions = None;
            }
        } else if !words.is_empty() {
            // A point longer than the others is two with the comma missing.
            let expected = *dimensions.get_or_insert(words.len().clamp(2, 4));
            if words.len() != expected || words.iter().any(|word| word.parse::<f64>().is_err()) {
                let point = excerpt(body.trim());
                return Err(format!("expected a point of {expected} numbers, found {point:?}"));
            }
            words.truncate(2);
        }
        flat += &words.join(" ");
        flat += separator;
    }
    Ok(flat)
}

fn open_up(geometry: Geometry, parts: &mut Vec<Geometry>) {
    match geometry {
        Geometry::GeometryCollection(all) => all.into_iter().for_each(|one| open_up(one, parts)),
        Geometry::MultiPolygon(all) => parts.extend(all.into_iter().map(Geometry::Polygon)),
        Geometry::MultiLineString(all) => parts.extend(all.into_iter().map(Geometry::LineString)),
        single => parts.push(single),
    }
}
