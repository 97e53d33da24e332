//! A run's results by link as GeoJSON, for a geographic information system.

use std::io::{self, BufWriter, Write};

use serde_json::{Value, json};
use tollflow_model::Network;
use tollflow_model::results::RunResults;

use crate::text::shape::point_of;

/// Writes a line for each link, in the scenario's own coordinates. A link without any has no
/// geometry.
pub fn write_geojson(out: impl Write, network: &Network, run: &RunResults) -> io::Result<()> {
    let mut out = BufWriter::new(out);
    let rounded = |value: f64| (value * 1e3).round() / 1e3;
    write!(out, r#"{{"type":"FeatureCollection","features":["#)?;
    for ((id, link), totals) in network.links().entries().zip(run.links.iter()) {
        let from = &network.nodes()[link.from];
        let to = &network.nodes()[link.to];
        let geometry = from
            .position
            .zip(to.position)
            .map_or(Value::Null, |(start, end)| {
                let points: Vec<_> = [start]
                    .iter()
                    .chain(&link.shape)
                    .chain(&[end])
                    .map(|&position| point_of(position))
                    .collect();
                json!({ "type": "LineString", "coordinates": points })
            });
        let properties = json!({
            "link": link.name,
            "road": link.road_name,
            "from": from.name,
            "to": to.name,
            "regulator": run.summary.regulator,
            "length_km": rounded(link.road.length.km()),
            "lanes": link.road.lanes,
            "capacity_veh_per_h": rounded(link.road.capacity().veh_per_h()),
            "exits_veh": totals.exits,
            "delay_veh_h": rounded(totals.delay_veh_h),
            "mean_speed_kmh": rounded(network.mean_free_speed(id).kmh() * totals.moving_veh_h / (totals.moving_veh_h + totals.delay_veh_h)),
            "max_congestion_rate": rounded(totals.worst_congestion_rate),
        });
        writeln!(out, "{}", if id.index() > 0 { "," } else { "" })?;
        serde_json::to_writer(
            &mut out,
            &json!({ "type": "Feature", "properties": properties, "geometry": geometry }),
        )?;
    }
    writeln!(out, "\n]}}")?;
    out.flush()
}
