//! Turns figures into PNG and PDF with the built-in font, and with the machine's fonts only for
//! letters that it lacks.

use std::collections::BTreeSet;

use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::{Options, Tree, fontdb};

use crate::draw::figure::{DrawError, Drawn, Figure};

/// The pixels across a figure that prints 16 cm wide. A wide SVG gets twice its own.
const PRINT_WIDTH: f32 = 1920.0;
const DOTS_PER_INCH: f32 = 300.0;

/// Renders a set of figures.
pub struct Rasterizer {
    options: Options<'static>,
    missing: BTreeSet<char>,
}

impl Rasterizer {
    /// Finds fonts for every letter in these figures.
    pub fn for_figures(figures: &[Figure]) -> Self {
        let mut options = Options::default();
        let fonts = options.fontdb_mut();
        fonts.load_font_source(fontdb::Source::Binary(std::sync::Arc::new(
            dejavu::sans::regular(),
        )));
        let mut missing: BTreeSet<char> = figures
            .iter()
            .flat_map(|figure| figure.svg.chars())
            .filter(|letter| !letter.is_ascii())
            .collect();
        drop_covered(&mut missing, fonts);
        if !missing.is_empty() {
            fonts.load_system_fonts();
            drop_covered(&mut missing, fonts);
        }
        Self { options, missing }
    }

    /// What to tell the user if some letters have no font.
    pub fn warning(&self) -> Option<String> {
        (!self.missing.is_empty()).then(|| {
            let letters: String = self.missing.iter().take(20).collect();
            format!(
                "no font on this machine has the characters {letters}, so they are boxes in \
                 the PNG, PDF and GIF files; install one, such as Noto Sans CJK, and run \
                 `tollflow report` on the results"
            )
        })
    }

    fn parse(&self, svg: &str) -> Drawn<Tree> {
        Tree::from_str(svg, &self.options).map_err(DrawError::of)
    }

    pub(crate) fn pixels(&self, svg: &str, scale: f32) -> Drawn<Pixmap> {
        render(&self.parse(svg)?, scale)
    }

    pub(crate) fn draw_over(&self, svg: &str, scale: f32, pixels: &mut Pixmap) -> Drawn {
        self.parse(svg).map(|tree| {
            resvg::render(
                &tree,
                Transform::from_scale(scale, scale),
                &mut pixels.as_mut(),
            )
        })
    }

    /// A figure as a PNG file and as a PDF file, which print at the same size.
    pub fn png_and_pdf(&self, figure: &Figure) -> Result<[Vec<u8>; 2], DrawError> {
        let tree = self.parse(&figure.svg)?;
        let scale = (PRINT_WIDTH / tree.size().width()).max(2.0);
        let page = svg2pdf::PageOptions {
            dpi: DOTS_PER_INCH / scale,
        };
        // Letters go in as outlines. Embedded fonts come out in hash order, so the bytes would
        // differ from run to run.
        let outlines = self.parse(&tree.to_string(&Default::default()))?;
        let pdf = svg2pdf::to_pdf(&outlines, Default::default(), page).map_err(DrawError::of)?;
        Ok([
            encode_png(&render(&tree, scale)?).map_err(DrawError::of)?,
            with_sorted_resources(&pdf),
        ])
    }
}

/// svg2pdf lists a page's resources in hash order too. Sorting those lines moves no object, so the
/// file's index holds.
fn with_sorted_resources(pdf: &[u8]) -> Vec<u8> {
    let is_resource = |line: &[u8]| {
        line.ends_with(b" 0 R\n")
            && line
                .trim_ascii_start()
                .get(..2)
                .is_some_and(|start| matches!(start, [b'/', b'a'..=b'z']))
    };
    let mut lines: Vec<&[u8]> = pdf.split_inclusive(|&byte| byte == b'\n').collect();
    lines
        .chunk_by_mut(|a, b| is_resource(a) && is_resource(b))
        .for_each(<[_]>::sort_unstable);
    lines.concat()
}

fn render(tree: &Tree, scale: f32) -> Drawn<Pixmap> {
    let width = tree.size().width() * scale;
    let height = tree.size().height() * scale;
    let mut pixels =
        Pixmap::new(width as u32, height as u32).ok_or_else(|| DrawError::of("it is too large"))?;
    pixels.fill(resvg::tiny_skia::Color::WHITE);
    resvg::render(
        tree,
        Transform::from_scale(scale, scale),
        &mut pixels.as_mut(),
    );
    Ok(pixels)
}

fn encode_png(pixels: &Pixmap) -> Result<Vec<u8>, png::EncodingError> {
    let mut bytes = Vec::new();
    let per_metre = (DOTS_PER_INCH / 0.0254).round() as u32;
    let mut encoder = png::Encoder::new(&mut bytes, pixels.width(), pixels.height());
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(png::Compression::Default);
    encoder.set_pixel_dims(Some(png::PixelDimensions {
        xppu: per_metre,
        yppu: per_metre,
        unit: png::Unit::Meter,
    }));
    let opaque: Vec<[u8; 3]> = pixels
        .data()
        .chunks_exact(4)
        .map(|pixel| [pixel[0], pixel[1], pixel[2]])
        .collect();
    let mut writer = encoder.write_header()?;
    writer.write_image_data(opaque.as_flattened())?;
    writer.finish().map(|()| bytes)
}

fn drop_covered(letters: &mut BTreeSet<char>, fonts: &fontdb::Database) {
    for face in fonts.faces() {
        fonts.with_face_data(face.id, |data, index| {
            if let Ok(face) = ttf_parser::Face::parse(data, index) {
                letters.retain(|&letter| face.glyph_index(letter).is_none());
            }
        });
    }
}
