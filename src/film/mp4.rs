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
                        -crf 18 -movflags +faststart -f mp4";

pub fn find_ffmpeg() -> io::Result<()> {
    let found = Command::new(PROGRAM).arg("-version").stdin(Stdio::null()).output();
    found.map(drop).map_err(|error| {
        let cause = match error.kind() {
            io::ErrorKind::NotFound => "was not found".into(),
            _ => format!("cannot be started ({error})"),
        };
        io::Error::other(format!(
            "an MP4 needs the program ffmpeg, which {cause}; install it, or make a .gif instead"
        ))
    })
}

pub struct Mp4 {
    ffmpeg: Child,
    /// Collects what it says, so that it never waits on a full pipe.
    listener: Option<JoinHandle<String>>,
}

impl Mp4 {
    pub fn create(path: &Path, size: UVec2, fps: f64) -> io::Result<Self> {
        let input =
            format!("-f rawvideo -pix_fmt rgba -s {}x{} -framerate {fps} -i -", size.x, size.y);
        let words =
            ["-y -loglevel error", &input, ENCODING].into_iter().flat_map(str::split_whitespace);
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
