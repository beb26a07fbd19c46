//! Animated GIF. A frame holds only the pixels that changed, in a palette of its own.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use glam::{IVec3, UVec2};
use rustc_hash::FxHashMap;
use tiny_skia::Pixmap;

use super::Encoder;

/// The index for a pixel that stays as it was.
const UNCHANGED: u8 = 0;

type Pixel = [u8; 4];

pub struct Gif {
    encoder: gif::Encoder<BufWriter<File>>,
    fps: f64,
    frames: u32,
    last: Vec<Pixel>,
}

impl Gif {
    pub fn create(path: &Path, size: UVec2, fps: f64) -> io::Result<Self> {
        let file = BufWriter::new(File::create(path)?);
        let mut encoder =
            gif::Encoder::new(file, size.x as u16, size.y as u16, &[]).map_err(io::Error::other)?;
        encoder.set_repeat(gif::Repeat::Infinite).map_err(io::Error::other)?;
        // Transparent, and so unlike any pixel of the first frame.
        let last = vec![[0; 4]; size.element_product() as usize];
        Ok(Self { encoder, fps, frames: 0, last })
    }
}

impl Encoder for Gif {
    fn add(&mut self, picture: Pixmap) -> io::Result<()> {
        let pixels: &[Pixel] = bytemuck::cast_slice(picture.data());
        let changes =
            || pixels.iter().zip(&self.last).map(|(new, old)| (new != old).then_some(new));
        let mut counts = FxHashMap::default();
        changes().flatten().for_each(|&pixel| *counts.entry(pixel).or_insert(0) += 1);
        let (palette, indices) = quantise(counts);
        let buffer =
            changes().map(|change| change.map_or(UNCHANGED, |pixel| indices[pixel])).collect();
        // Delays are in hundredths of a second, and their rounding must not add up.
        let start = |frame: u32| (f64::from(frame) * 100.0 / self.fps).round();
        let frame = gif::Frame {
            delay: (start(self.frames + 1) - start(self.frames)) as u16,
            dispose: gif::DisposalMethod::Keep,
            transparent: Some(UNCHANGED),
            width: picture.width() as u16,
            height: picture.height() as u16,
            palette: Some(palette),
            buffer,
            ..gif::Frame::default()
        };
        self.last.copy_from_slice(pixels);
        self.frames += 1;
        self.encoder.write_frame(&frame).map_err(io::Error::other)
    }

    fn finish(self: Box<Self>) -> io::Result<()> {
        self.encoder.into_inner().map_err(io::Error::other)?.flush()
    }
}

/// A palette for colours that occur so often, and each one's index in it.
///
/// It takes the commonest colours as they are, passing over those too like one that it has. The
/// usual quantisers average instead, and people would leave tracks of a slightly different floor.
fn quantise(counts: FxHashMap<Pixel, u32>) -> (Vec<u8>, FxHashMap<Pixel, u8>) {
    let mut colours: Vec<(Pixel, u32)> = counts.into_iter().collect();
    colours.sort_unstable_by_key(|&(pixel, count)| (std::cmp::Reverse(count), pixel));
    let vector = |[r, g, b, _]: Pixel| IVec3::new(r.into(), g.into(), b.into());
    let (mut chosen, mut spacing) = (Vec::<IVec3>::new(), 16);
    while let Err(()) = colours.iter().try_for_each(|&(pixel, _)| {
        if chosen.iter().all(|other| other.distance_squared(vector(pixel)) > spacing) {
            chosen.push(vector(pixel));
        }
        if chosen.len() < 256 { Ok(()) } else { Err(()) }
    }) {
        (chosen, spacing) = (Vec::new(), spacing * 3 / 2);
    }
    let index = |&(pixel, _): &(Pixel, u32)| {
        let nearest =
            (1..=255).zip(&chosen).min_by_key(|(_, other)| other.distance_squared(vector(pixel)));
        (pixel, nearest.map_or(UNCHANGED, |(index, _)| index))
    };
    let palette = [IVec3::ZERO]
        .iter()
        .chain(&chosen)
        .flat_map(|colour| colour.to_array().map(|part| part as u8));
    (palette.collect(), colours.iter().map(index).collect())
}
