//! The points along a road, as well-known text or as a bare list such as `1 2, 3 4`.

use tollflow_model::Position;

pub type Point = (f64, f64);

/// The points of a `LINESTRING` or `MULTILINESTRING`. Heights are dropped.
pub fn parse(text: &str) -> Result<Vec<Point>, String> {
    if text.trim_end().to_ascii_uppercase().ends_with("EMPTY") {
        return Ok(Vec::new());
    }

    let list = text.find('(').map_or(text, |bracket| &text[bracket..]);
    let point = |pair: &str| {
        let mut numbers = pair
            .split_whitespace()
            .map(|digits| digits.parse().ok().filter(|value: &f64| value.abs() <= 1e9));
        numbers
            .next()
            .flatten()
            .zip(numbers.next().flatten())
            .ok_or_else(|| {
                format!(
                    "`{}` is not a point; write a line such as LINESTRING (1 2, 3 4)",
                    pair.chars().take(40).collect::<String>()
                )
            })
    };
    list.split(',')
        .map(|pair| pair.trim_matches(['(', ')', ' ']))
        .filter(|pair| !pair.is_empty())
        .map(point)
        .collect()
}

pub fn point_of(position: Position) -> Point {
    let (Position::Globe(x, y) | Position::Plane(x, y)) = position;
    (x, y)
}

/// Points as positions of the same kind as a node's. Without that, they cannot be placed.
pub fn placed(points: &[Point], like: Option<Position>) -> Vec<Position> {
    let place = |&(x, y): &Point| {
        like.map(|like| {
            if let Position::Globe(..) = like {
                Position::Globe(x, y)
            } else {
                Position::Plane(x, y)
            }
        })
    };
    points.iter().filter_map(place).collect()
}

/// Positions as a bare list.
pub fn listed(positions: impl Iterator<Item = Position>) -> String {
    positions
        .map(point_of)
        .map(|(x, y)| format!("{x} {y}"))
        .collect::<Vec<_>>()
        .join(", ")
}
