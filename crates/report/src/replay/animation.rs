//! The day as an animated GIF: the baseline's map beside the best other regulator's.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;
use rayon::prelude::*;
use resvg::tiny_skia::Pixmap;

use crate::day::view::View;
use crate::draw::canvas::{Heading, MARGIN, write};
use crate::draw::figure::{DrawError, Drawn};
use crate::draw::map_sheet::MapSheet;
use crate::draw::marks::SCALE_HEIGHT;
use crate::draw::palette::{BLUE, FREE_ROAD, INK, SHADES, heat, tint};
use crate::draw::raster::Rasterizer;
use crate::draw::traffic_map::TrafficMaps;
use crate::replay::player::first_shown;

const MOST_FRAMES: usize = 100;
/// Pixels to each of a figure's.
const SCALE: f32 = 1.5;
const FRAME_CENTISECONDS: u16 = 15;

/// The colours of a map and their paler edges, and the nearest of them for each colour of five bits
/// a channel.
fn palette() -> (Vec<u8>, Vec<u8>) {
    let greys = (0..32).map(|step| tint(BLACK, f64::from(step) / 31.0));
    let blues = (1..=16).flat_map(|step| {
        [
            tint(BLUE, f64::from(step) / 16.0),
            RGBColor(8 * step + 20, 4 * step + 105, 186),
        ]
    });
    let heats = (1..=SHADES as u32).flat_map(|shade| {
        (1..=6).map(move |step| tint(heat(f64::from(shade) / SHADES), f64::from(step) / 6.0))
    });
    let colours: Vec<[u8; 3]> = greys
        .chain(blues)
        .chain(heats)
        .chain((1..=12).map(|step| tint(FREE_ROAD, f64::from(step) / 12.0)))
        .map(|colour| [colour.0, colour.1, colour.2])
        .collect();
    let nearest = |code: u32| {
        let wanted = [10, 5, 0].map(|shift| ((code >> shift & 31) * 255 / 31) as i32);
        let distance = |index: &usize| {
            colours[*index]
                .iter()
                .zip(wanted)
                .map(|(&have, want)| (i32::from(have) - want).pow(2))
                .sum::<i32>()
        };
        (0..colours.len()).min_by_key(distance).unwrap_or(0) as u8
    };
    (colours.concat(), (0..1 << 15).map(nearest).collect())
}

/// The replay as a GIF file.
pub fn replay_gif(view: &View, rasterizer: &Rasterizer) -> Result<Vec<u8>, DrawError> {
    let times = view.times(MOST_FRAMES);
    let mut runs = first_shown(view).to_vec();
    let mut maps = None;
    runs.dedup();
    let sheet = MapSheet::new(view, &runs, 400);
    let heading = Heading {
        name: "replay",
        title: "Queues through the day".into(),
        caption: String::new(),
        legend: &[],
    };
    let frame = view.of_one_day(heading, sheet.height + SCALE_HEIGHT, |area| {
        TrafficMaps::frame(view, &sheet, area, view.period.clone(), &times)
            .map(|framed| maps = Some(framed))
    })?;
    let maps = maps.ok_or_else(|| DrawError::of("the maps were not laid out"))?;
    let background = rasterizer.pixels(&frame.over(&maps.roads()?).svg, SCALE)?;
    let width = background.width();
    let height = background.height();
    let (colours, nearest) = palette();

    let draw = |&time| -> Drawn<gif::Frame> {
        let mut svg: String = String::new();
        let mut pixels: Pixmap = background.clone();
        {
            let area = SVGBackend::with_string(&mut svg, (width, height)).into_drawing_area();
            let right = (view.appearance.width() - MARGIN) as i32;
            let top = MARGIN as i32;
            area.draw(&Rectangle::new(
                [(right - 80, top - 4), (right + 8, top + 24)],
                WHITE.filled(),
            ))?;
            write(
                &area,
                &format!("{time}"),
                (right, top + 10),
                22.0,
                INK,
                HPos::Right,
            )?;
        }
        svg.insert_str(svg.rfind("</svg>").unwrap_or(0), &maps.queues(time)?);
        rasterizer.draw_over(&svg, SCALE, &mut pixels)?;
        let index = |pixel: &[u8]| {
            nearest[pixel[..3]
                .iter()
                .fold(0, |code, &channel| code << 5 | usize::from(channel >> 3))]
        };
        let indices: Vec<u8> = pixels.data().chunks_exact(4).map(index).collect();
        let mut frame = gif::Frame {
            delay: FRAME_CENTISECONDS,
            ..gif::Frame::from_indexed_pixels(width as u16, height as u16, indices, None)
        };
        frame.make_lzw_pre_encoded();
        Ok(frame)
    };
    let frames: Vec<gif::Frame> = times.par_iter().map(draw).collect::<Drawn<_>>()?;
    let encode = || {
        let mut encoder = gif::Encoder::new(Vec::new(), width as u16, height as u16, &colours)?;
        encoder.set_repeat(gif::Repeat::Infinite)?;
        frames
            .iter()
            .try_for_each(|frame| encoder.write_lzw_pre_encoded_frame(frame))?;
        encoder.into_inner()
    };
    encode().map_err(DrawError::of)
}
