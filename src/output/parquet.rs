//! Trajectories in Apache Parquet.
//!
//! A Parquet file is readable only if it ends with its footer. So one is written after each row
//! group, and a run that is killed or fills the disk keeps all groups but the last.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::path::PathBuf;
use std::sync::Arc;

use parquet::basic::Encoding;
use parquet::data_type::{DataType, DoubleType, FloatType, Int32Type};
use parquet::errors::ParquetError;
use parquet::file::FOOTER_SIZE;
use parquet::file::metadata::{
    FileMetaData, KeyValue, ParquetMetaData, ParquetMetaDataReader, ParquetMetaDataWriter,
    RowGroupMetaData,
};
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::file::writer::{SerializedFileWriter, SerializedRowGroupWriter};
use parquet::schema::parser::parse_message_type;
use parquet::schema::types::SchemaDescriptor;

use super::Bookmark;
use super::records::cut;
use super::trajectory::{FrameWriter, Row};
use crate::error::{Error, Result};

const COLUMNS: &str = "
    required int32 frame; required int32 id;
    required double x; required double y;
    required float ori_x; required float ori_y;
";
/// Those that follow on a site with several floors.
const FLOOR_COLUMNS: &str = "required float z; required int32 floor;";
/// Keys of the file's metadata. `frames` counts those with nobody in them too.
pub const VERSION_KEY: &str = "version";
pub const FPS_KEY: &str = "fps";
pub const FRAMES_KEY: &str = "frames";
pub const VERSION: u32 = 1;

/// A row group holds whole frames, and at least this many rows for each byte of the footer. That
/// grows with every group, so groups start small and writing footers stays cheap.
const ROWS_PER_FOOTER_BYTE: usize = 4;

/// Values handed to the encoder at a time.
const BATCH: usize = 8192;

pub struct ParquetWriter {
    path: PathBuf,
    file: File,
    fps: f64,
    has_floors: bool,
    /// Encodes into memory, from where each group is moved to the file.
    encoder: SerializedFileWriter<Vec<u8>>,
    schema: Arc<SchemaDescriptor>,
    /// The rows of small frames that wait for a group; and each frame with its number of rows.
    waiting: Vec<Row>,
    sizes: Vec<(i32, usize)>,
    frames: u64,
    /// The row groups from before a checkpoint.
    earlier: Vec<RowGroupMetaData>,
    /// Where the file's row groups end, and what follows them.
    length: u64,
    footer: Vec<u8>,
}

impl ParquetWriter {
    pub fn create(path: PathBuf, fps: f64, has_floors: bool, bookmark: &Bookmark) -> Result<Self> {
        // Frames and IDs shrink to next to nothing as differences. The rest hardly compresses.
        let properties = WriterProperties::builder()
            .set_dictionary_enabled(false)
            .set_statistics_enabled(EnabledStatistics::None)
            .set_offset_index_disabled(true)
            .set_write_batch_size(BATCH)
            .set_column_statistics_enabled("frame".into(), EnabledStatistics::Chunk)
            .set_column_encoding("frame".into(), Encoding::DELTA_BINARY_PACKED)
            .set_column_encoding("id".into(), Encoding::DELTA_BINARY_PACKED);
        let open = || {
            let more = if has_floors { FLOOR_COLUMNS } else { "" };
            let schema =
                Arc::new(parse_message_type(&format!("message trajectory {{{COLUMNS}{more}}}"))?);
            let mut writer = Self {
                file: cut(&path, bookmark.length(&path).unwrap_or(0))?,
                path: path.clone(),
                fps,
                has_floors,
                encoder: SerializedFileWriter::new(
                    Vec::new(),
                    Arc::clone(&schema),
                    Arc::new(properties.build()),
                )?,
                schema: Arc::new(SchemaDescriptor::new(schema)),
                waiting: Vec::new(),
                sizes: Vec::new(),
                frames: bookmark.frames,
                earlier: Vec::new(),
                length: 0,
                footer: Vec::new(),
            };
            bookmark
                .length(&path)
                .map_or(Ok(()), |length| writer.take_over(length, &bookmark.footer))?;
            writer.flush(&[]).map(|()| writer)
        };
        open().map_err(|error: io::Error| Error::output(&path, error))
    }

    /// Goes on after `length` bytes, which this footer described.
    fn take_over(&mut self, length: u64, footer: &[u8]) -> io::Result<()> {
        let described = &footer[..footer.len().saturating_sub(FOOTER_SIZE)];
        self.earlier = ParquetMetaDataReader::decode_metadata(described)?.row_groups().to_vec();
        // The encoder places row groups by the bytes that it has seen.
        let filler = [0; 1 << 16];
        while let Some(missing @ 1..) = (length as usize).checked_sub(self.encoder.bytes_written())
        {
            self.encoder.write_all(&filler[..missing.min(filler.len())])?;
            self.encoder.flush()?;
            self.encoder.inner_mut().clear();
        }
        self.encoder.flush()?;
        self.encoder.inner_mut().clear();
        self.length = length;
        Ok(())
    }

    fn encode(&mut self, last: &[Row]) -> std::result::Result<(), ParquetError> {
        let (mut group, rows) = (self.encoder.next_row_group()?, [&self.waiting[..], last]);
        let batches = || rows.into_iter().flat_map(|rows| rows.chunks(BATCH)).map(<[Row]>::iter);
        let sizes = self.sizes.iter().flat_map(|&(frame, size)| {
            (0..size).step_by(BATCH).map(move |at| (frame, BATCH.min(size - at)))
        });
        column::<Int32Type>(
            &mut group,
            sizes.map(|(frame, size)| std::iter::repeat_n(frame, size)),
        )?;
        column::<Int32Type>(&mut group, batches().map(|rows| rows.map(|row| row.id as i32)))?;
        for axis in 0..2 {
            column::<DoubleType>(
                &mut group,
                batches().map(|rows| rows.map(|row| row.position[axis])),
            )?;
        }
        for axis in 0..2 {
            column::<FloatType>(
                &mut group,
                batches().map(|rows| rows.map(|row| row.facing[axis])),
            )?;
        }
        if self.has_floors {
            column::<FloatType>(&mut group, batches().map(|rows| rows.map(|row| row.height)))?;
            column::<Int32Type>(
                &mut group,
                batches().map(|rows| rows.map(|row| row.floor as i32)),
            )?;
        }
        self.waiting.clear();
        self.sizes.clear();
        group.close().map(drop)
    }

    fn next_footer(&self) -> std::result::Result<Vec<u8>, ParquetError> {
        let groups = self.earlier.iter().chain(self.encoder.flushed_row_groups()).cloned();
        let numbered =
            groups.zip(0..).map(|(group, k)| group.into_builder().set_ordinal(k).build());
        let groups: Vec<_> = numbered.collect::<std::result::Result<_, _>>()?;
        let entries = [
            (VERSION_KEY, VERSION.to_string()),
            (FPS_KEY, self.fps.to_string()),
            (FRAMES_KEY, self.frames.to_string()),
        ];
        let entries = entries.map(|(key, value)| KeyValue::new(key.into(), value)).to_vec();
        let rows = groups.iter().map(|group| group.num_rows()).sum();
        let maker = self.encoder.properties().created_by().to_owned();
        let file =
            FileMetaData::new(1, rows, Some(maker), Some(entries), Arc::clone(&self.schema), None);
        let mut footer = Vec::new();
        ParquetMetaDataWriter::new(&mut footer, &ParquetMetaData::new(file, groups)).finish()?;
        Ok(footer)
    }

    /// Appends the rows that wait and the `last` frame's, as a group.
    fn flush(&mut self, last: &[Row]) -> io::Result<()> {
        if !self.sizes.is_empty() {
            self.encode(last)?;
        }
        self.encoder.flush()?;
        let (footer, group) = (self.next_footer()?, self.encoder.inner_mut());
        let (old_length, length) = (self.length, self.length + group.len() as u64);
        // The old footer goes to the new end first, so the file stays whole while the group goes in.
        let moved = length + (footer.len() - self.footer.len()) as u64;
        let writes = [(moved, &self.footer[..]), (old_length, group), (length, &footer)];
        let written =
            writes.into_iter().try_for_each(|(at, bytes)| write_at(&self.file, at, bytes));
        group.clear();
        if written.is_ok() {
            (self.length, self.footer) = (length, footer);
        } else {
            // This needs no space that the file did not have.
            _ = self.file.set_len(old_length + self.footer.len() as u64);
            _ = write_at(&self.file, old_length, &self.footer);
        }
        written
    }
}

/// Writes the group's next column.
fn column<T: DataType>(
    group: &mut SerializedRowGroupWriter<Vec<u8>>,
    batches: impl Iterator<Item = impl Iterator<Item = T::T>>,
) -> std::result::Result<(), ParquetError> {
    let mut column = group.next_column()?.expect("the schema has a column for each field");
    let mut values = Vec::with_capacity(BATCH);
    for batch in batches {
        values.clear();
        values.extend(batch);
        column.typed::<T>().write_batch(&values, None, None)?;
    }
    column.close()
}

fn write_at(mut file: &File, at: u64, bytes: &[u8]) -> io::Result<()> {
    file.seek(SeekFrom::Start(at))?;
    file.write_all(bytes)
}

impl FrameWriter for ParquetWriter {
    fn write(&mut self, frame: u64, people: &[Row]) -> Result<()> {
        self.sizes.extend((!people.is_empty()).then_some((frame as i32, people.len())));
        self.frames = frame + 1;
        if self.waiting.len() + people.len() < ROWS_PER_FOOTER_BYTE * self.footer.len() {
            self.waiting.extend(people);
            return Ok(());
        }
        self.flush(people).map_err(|error| Error::output(&self.path, error))
    }

    fn mark(&mut self, bookmark: &mut Bookmark) -> Result<()> {
        self.finish(true)?;
        bookmark.note(&self.path, self.length);
        bookmark.footer.clone_from(&self.footer);
        super::replace::sync(&self.file).map_err(|error| Error::output(&self.path, error))
    }

    fn finish(&mut self, _: bool) -> Result<Option<String>> {
        self.flush(&[]).map(|()| None).map_err(|error| Error::output(&self.path, error))
    }
}
