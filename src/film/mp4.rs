//! MP4, by piping frames through ffmpeg.

use std::io::{self, Read, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::thread::{self, JoinHandle};

use glam::UVec2;
use tiny_skia::Pixmap;

use super::Encoder;

const PROGRAM: &str = "ffmpeg";
/// Players take H.264 for BT.709 in 4:2:0, and ffmpeg would convert for BT.601 unless told.
const ENCODING: &str = "-vf scale=out_color_matrix=bt709 -colorspace bt709 -pix_fmt yuv420p \
                        -movflags +faststart -f mp4";
/// In order of preference: the software encoders of H.264, those of macOS and Windows, and those of
/// graphics cards.
const H264: [&str; 7] = [
    "libx264",
    "libopenh264",
    "h264_videotoolbox",
    "h264_mf",
    "h264_nvenc",
    "h264_qsv",
    "h264_amf",
];
/// For an encoder that knows no constant quality. Moving dots need about this many.
const BITS_PER_PIXEL: f64 = 0.3;

/// One of ffmpeg's encoders.
#[derive(Clone, Copy, PartialEq)]
pub struct Codec(&'static str);

impl Codec {
    /// MPEG-4 Part 2, which every ffmpeg has.
    const FALLBACK: Self = Self("mpeg4");

    /// The best that the installed ffmpeg has.
    pub fn find() -> io::Result<Self> {
        let listing =
            Command::new(PROGRAM).args(["-hide_banner", "-encoders"]).stdin(Stdio::null()).output();
        let listing = listing.map_err(|error| {
            let cause = match error.kind() {
                io::ErrorKind::NotFound => "was not found".into(),
                _ => format!("cannot be started ({error})"),
            };
            io::Error::other(format!(
                "an MP4 needs the program ffmpeg, which {cause}; install it, or make a .gif instead"
            ))
        })?;
        let listing = String::from_utf8_lossy(&listing.stdout);
        let is_listed = |codec: &Self| {
            listing.lines().any(|line| line.split_whitespace().nth(1) == Some(codec.0))
        };
        let mut listed = H264.into_iter().map(Self).filter(is_listed);
        Ok(listed
            .find(|codec| codec.0.starts_with("lib") || codec.works())
            .unwrap_or(Self::FALLBACK))
    }

    /// An encoder that needs certain hardware is listed on machines without it too.
    fn works(self) -> bool {
        let trial = format!(
            "-f lavfi -i color=size=256x256 -frames:v 1 -pix_fmt yuv420p -c:v {} -f null -",
            self.0
        );
        let outcome = Command::new(PROGRAM).args(trial.split(' ')).stdin(Stdio::null()).output();
        outcome.is_ok_and(|outcome| outcome.status.success())
    }

    pub fn warning(self) -> Option<String> {
        (self == Self::FALLBACK).then(|| {
            "this ffmpeg has no H.264 encoder that works, so the film is in MPEG-4 Part 2, which browsers \
             do not play; install an ffmpeg with libx264, or make a .gif instead"
                .into()
        })
    }

    fn arguments(self, size: UVec2, fps: f64) -> String {
        let rate = (BITS_PER_PIXEL * size.as_dvec2().element_product() * fps).clamp(2e5, 2e8);
        match self.0 {
            "libx264" => "-c:v libx264 -crf 18".into(),
            name => format!("-c:v {name} -b:v {rate:.0}"),
        }
    }
}

pub struct Mp4 {
    ffmpeg: Child,
    /// Collects what it says, so that it never waits on a full pipe.
    listener: Option<JoinHandle<String>>,
}

impl Mp4 {
    pub fn create(path: &Path, (size, fps): (UVec2, f64), codec: Codec) -> io::Result<Self> {
        let input =
            format!("-f rawvideo -pix_fmt rgba -s {}x{} -framerate {fps} -i -", size.x, size.y);
        let codec = codec.arguments(size, fps);
        let words = ["-y -loglevel error", &input, &codec, ENCODING]
            .into_iter()
            .flat_map(str::split_whitespace);
        let mut command = Command::new(PROGRAM);
        command
            .args(words)
            .arg(path)
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::piped());
        // Ctrl-C is for us, and we then let it finish the file.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        // CREATE_NEW_PROCESS_GROUP.
        #[cfg(windows)]
        std::os::windows::process::CommandExt::creation_flags(&mut command, 0x200);
        let mut film = Self { ffmpeg: command.spawn()?, listener: None };
        let messages = film.ffmpeg.stderr.take();
        film.listener = Some(thread::Builder::new().spawn(move || {
            let mut said = Vec::new();
            _ = messages.map(|mut messages| messages.read_to_end(&mut said));
            String::from_utf8_lossy(&said).trim().to_owned()
        })?);
        Ok(film)
    }

    /// Closes its input, and waits for it to end.
    fn wait(&mut self) -> io::Result<()> {
        let status = self.ffmpeg.wait()?;
        let said = self.listener.take().and_then(|thread| thread.join().ok()).unwrap_or_default();
        if status.success() {
            Ok(())
        } else {
            Err(io::Error::other(format!("ffmpeg failed ({status}): {said}")))
        }
    }
}

impl Encoder for Mp4 {
    fn add(&mut self, picture: Pixmap) -> io::Result<()> {
        let sent = self.ffmpeg.stdin.as_mut().map_or(Ok(()), |pipe| pipe.write_all(picture.data()));
        // Its own words tell more than a broken pipe does.
        sent.map_err(|error| self.wait().err().unwrap_or(error))
    }

    fn finish(mut self: Box<Self>) -> io::Result<()> {
        self.wait()
    }
}

impl Drop for Mp4 {
    fn drop(&mut self) {
        _ = self.ffmpeg.kill();
        _ = self.ffmpeg.wait();
    }
}
