//! PNG.

use std::io;
use std::path::PathBuf;

use tiny_skia::Pixmap;

use super::Encoder;

pub struct Still(pub PathBuf);

/// The file for an opaque picture.
pub fn encode(picture: &Pixmap) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, picture.width(), picture.height());
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    let pixels: Vec<u8> = picture.data().chunks(4).flat_map(|pixel| &pixel[..3]).copied().collect();
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&pixels)?;
    writer.finish()?;
    Ok(bytes)
}

impl Encoder for Still {
    fn add(&mut self, picture: Pixmap) -> io::Result<()> {
        std::fs::write(&self.0, encode(&picture)?)
    }

    fn finish(self: Box<Self>) -> io::Result<()> {
        Ok(())
    }
}
