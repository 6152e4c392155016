//! A buffered position in a region of a file, with marks to go back to.

use std::io;
use std::ops::Range;
use std::sync::Arc;

use super::BUFFER_SIZE;
use super::file::File;
use super::matching::Captures;
use crate::format::conversion::Conversion;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Fault {
    /// Nothing was left to read.
    End,
    /// The end came in the middle of something.
    EarlyEnd,
    Format(&'static str),
    NotUtf8,
    /// An `errno`, and perhaps more about it.
    System(i32, &'static str),
}

impl Fault {
    /// The status that Chapel code sees, where 0 is success.
    pub fn status(self) -> i64 {
        match self {
            Fault::End => -1,
            Fault::EarlyEnd => -2,
            Fault::Format(_) => -3,
            Fault::NotUtf8 => -4,
            Fault::System(code, _) => code.into(),
        }
    }

    pub fn detail(self) -> &'static str {
        if let Fault::Format(detail) | Fault::System(_, detail) = self { detail } else { "" }
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Fault {
        Fault::System(crate::system::error_code(&error), "")
    }
}

pub type Outcome<T = ()> = Result<T, Fault>;

pub struct Stream {
    pub file: Arc<File>,
    pub writing: bool,
    /// A reader's copy of part of the file, or what a writer has yet to send.
    buffer: Vec<u8>,
    /// The file offset of the buffer's first byte.
    base: u64,
    /// The position in the buffer. A writer's is always at the end.
    cursor: usize,
    /// The file offset at which the region ends.
    end: u64,
    /// File offsets, in rising order. The buffer keeps everything from the first of them.
    marks: Vec<u64>,
    pub closed: bool,
    /// The bits of a byte that is partly read or written, and how many there are.
    bits: (u8, u32),
    /// The `readf` conversion for the value now being read.
    pub conversion: Option<Conversion>,
    pub captures: Captures,
    /// What last went wrong.
    pub fault: Option<Fault>,
}

impl Stream {
    pub fn new(file: Arc<File>, writing: bool, region: Range<u64>) -> Outcome<Stream> {
        match writing {
            true if !file.writable => return Err(Fault::System(libc::EBADF, "not writeable")),
            false if !file.readable => return Err(Fault::System(libc::EBADF, "not readable")),
            _ if region.start > 0 && !file.has_positions() => return Err(Fault::System(libc::ESPIPE, "")),
            _ => {}
        }
        Ok(Stream {
            file,
            writing,
            buffer: Vec::new(),
            base: region.start,
            cursor: 0,
            end: region.end,
            marks: Vec::new(),
            closed: false,
            bits: (0, 0),
            conversion: None,
            captures: Captures::default(),
            fault: None,
        })
    }

    pub fn offset(&self) -> u64 {
        self.base + self.cursor as u64
    }

    /// How many bytes a writer has yet to send.
    pub fn unsent(&self) -> usize {
        self.cursor
    }

    /// What has been read from the file but not consumed.
    #[inline]
    pub fn ahead(&self) -> &[u8] {
        &self.buffer[self.cursor..]
    }

    #[inline]
    pub fn consume(&mut self, size: usize) {
        self.cursor += size;
        self.bits = (0, 0);
    }

    /// Adds to what is ahead, and says whether there was anything to add.
    #[cold]
    pub fn fill(&mut self) -> Outcome<bool> {
        let unwanted = self.marks.first().map_or(self.cursor, |mark| (mark - self.base) as usize);
        self.buffer.drain(..unwanted);
        self.base += unwanted as u64;
        self.cursor -= unwanted;

        let held = self.buffer.len();
        let offset = self.base + held as u64;
        let wanted = self.end.saturating_sub(offset).min(BUFFER_SIZE as u64) as usize;
        self.buffer.try_reserve(wanted).map_err(|_| Fault::System(libc::ENOMEM, ""))?;
        self.buffer.resize(held + wanted, 0);
        let result = if wanted == 0 { Ok(0) } else { self.file.read_at(&mut self.buffer[held..], offset) };
        self.buffer.truncate(held + result.as_ref().map_or(0, |&size| size));
        Ok(result? > 0)
    }

    /// Tries to have `size` bytes ahead, and says whether there are so many.
    #[inline]
    pub fn has(&mut self, size: usize) -> Outcome<bool> {
        while self.ahead().len() < size {
            if !self.fill()? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub fn write(&mut self, bytes: &[u8]) -> Outcome {
        let room = self.end.saturating_sub(self.offset());
        let fitting = &bytes[..room.min(bytes.len() as u64) as usize];
        self.bits = (0, 0);
        if self.marks.is_empty()
            && (!self.file.wants_buffering() || self.cursor + fitting.len() > BUFFER_SIZE)
        {
            self.send()?;
            self.file.write_at(fitting, self.base)?;
            self.base += fitting.len() as u64;
        } else {
            self.buffer.extend_from_slice(fitting);
            self.cursor = self.buffer.len();
        }
        if fitting.len() < bytes.len() { Err(Fault::End) } else { Ok(()) }
    }

    /// Writes out the buffer, up to the first mark. A failure is reported once, so the text is dropped.
    fn send(&mut self) -> Outcome {
        let size = self.marks.first().map_or(self.cursor, |mark| (mark - self.base) as usize);
        if !self.writing || size == 0 {
            return Ok(());
        }
        let result = self.file.write_at(&self.buffer[..size], self.base);
        self.buffer.drain(..size);
        self.base += size as u64;
        self.cursor -= size;
        Ok(result?)
    }

    pub fn flush(&mut self) -> Outcome {
        self.send()?;
        self.bits = (0, 0);
        Ok(self.file.flush()?)
    }

    /// Sends all that was written, marked or not.
    pub fn close(&mut self) -> Outcome {
        self.marks.clear();
        let result = self.send();
        if self.writing {
            self.file.finish_writing();
        }
        (self.closed, self.base, self.cursor, self.buffer) = (true, self.offset(), 0, Vec::new());
        result
    }

    pub fn mark(&mut self) {
        self.marks.push(self.offset());
    }

    /// Removes the last mark, and goes back to it if `revert`.
    pub fn unmark(&mut self, revert: bool) -> Outcome {
        let mark = self.marks.pop().ok_or(Fault::System(libc::EINVAL, "there is no mark"))?;
        if revert {
            self.cursor = (mark - self.base) as usize;
            self.bits = (0, 0);
            if self.writing {
                self.buffer.truncate(self.cursor);
            }
        }
        if self.file.wants_buffering() { Ok(()) } else { self.send() }
    }

    pub fn seek(&mut self, region: Range<u64>) -> Outcome {
        if !self.marks.is_empty() {
            return Err(Fault::System(libc::EINVAL, "cannot seek while there is a mark"));
        }
        if !self.file.has_positions() {
            return Err(Fault::System(libc::ESPIPE, ""));
        }
        self.send()?;
        *self = Stream::new(self.file.clone(), self.writing, region)?;
        Ok(())
    }

    /// A reader skips `size` bytes. A writer leaves them as they are, or zero if they are new.
    pub fn advance(&mut self, size: u64) -> Outcome {
        let mut left = size;
        while left > 0 {
            let step = left.min(BUFFER_SIZE as u64) as usize;
            if self.writing {
                let mut existing = vec![0; step];
                if self.file.readable && self.file.has_positions() {
                    self.file.read_at(&mut existing, self.offset())?;
                }
                self.write(&existing)?;
            } else if self.has(step)? {
                self.consume(step);
            } else {
                self.consume(self.ahead().len());
                return Err(Fault::End);
            }
            left -= step as u64;
        }
        Ok(())
    }

    /// Takes bits from the most significant end of each byte.
    pub fn read_bits(&mut self, count: u32) -> Outcome<u64> {
        if !self.has(count.saturating_sub(self.bits.1).div_ceil(8) as usize)? {
            return Err(Fault::End);
        }
        let (mut held, mut held_count) = (u128::from(self.bits.0), self.bits.1);
        while held_count < count {
            (held, held_count) = (held << 8 | u128::from(self.ahead()[0]), held_count + 8);
            self.consume(1);
        }
        let spare = held_count - count;
        self.bits = ((held & ((1 << spare) - 1)) as u8, spare);
        Ok((held >> spare) as u64)
    }

    /// An unfinished byte is buffered with zeros after it, and replaced when more bits come.
    pub fn write_bits(&mut self, value: u64, count: u32) -> Outcome {
        if self.bits.1 > 0 {
            self.buffer.pop();
        }
        let all = u128::from(self.bits.0) << count | u128::from(value) & ((1 << count) - 1);
        let total = self.bits.1 + count;
        let (size, spare) = (total.div_ceil(8) as usize, total % 8);
        self.buffer.extend_from_slice(&(all << ((8 - spare) % 8)).to_be_bytes()[16 - size..]);
        self.cursor = self.buffer.len();
        self.bits = ((all & ((1 << spare) - 1)) as u8, spare);
        if spare == 0 && self.cursor > BUFFER_SIZE { self.send() } else { Ok(()) }
    }
}

#[cfg(test)]
pub mod tests {
    use proptest::prelude::*;

    use super::super::file::{Backing, Mode};
    use super::*;

    pub fn over(file: &Arc<File>, writing: bool) -> Stream {
        Stream::new(file.clone(), writing, 0..u64::MAX).unwrap()
    }

    fn on_disk() -> Arc<File> {
        Arc::new(File::new(Backing::Disk(tempfile::tempfile().unwrap())))
    }

    fn contents(file: &Arc<File>) -> Vec<u8> {
        let mut reader = over(file, false);
        reader.has(usize::MAX).unwrap();
        reader.ahead().to_vec()
    }

    #[test]
    fn a_writer_forgets_what_it_reverts_and_stays_in_its_region() {
        let file = on_disk();
        let mut writer = Stream::new(file.clone(), true, 1..6).unwrap();
        writer.write(b"ab").unwrap();
        writer.mark();
        writer.write(b"no").unwrap();
        writer.flush().unwrap();
        writer.unmark(true).unwrap();
        assert_eq!(writer.write(b"cdef"), Err(Fault::End));
        writer.close().unwrap();
        assert_eq!(contents(&file), b"\0abcde");
    }

    #[test]
    fn a_reader_goes_back_to_a_mark_many_buffers_ago() {
        let file = on_disk();
        file.write_at(&[b"start".as_slice(), &vec![b'.'; 4 * BUFFER_SIZE]].concat(), 0).unwrap();
        let mut reader = over(&file, false);
        reader.advance(2).unwrap();
        reader.mark();
        reader.advance(3 * BUFFER_SIZE as u64).unwrap();
        reader.unmark(true).unwrap();
        assert_eq!((reader.offset(), &reader.ahead()[..3]), (2, b"art".as_slice()));
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn a_full_device_is_reported() {
        let file = Arc::new(File::open("/dev/full".as_ref(), Mode::Append).unwrap());
        let mut writer = over(&file, true);
        writer.write(b"text").unwrap();
        assert_eq!(writer.close(), Err(Fault::System(libc::ENOSPC, "")));
    }

    proptest! {
        #![proptest_config(crate::seeded())]

        #[test]
        fn bits_read_back(fields in prop::collection::vec((any::<u64>(), 1..=64u32), 0..20)) {
            let file = Arc::new(File::new(Backing::Memory(Default::default())));
            let mut writer = over(&file, true);
            for &(value, count) in &fields {
                writer.write_bits(value, count).unwrap();
            }
            writer.close().unwrap();
            let mut reader = over(&file, false);
            for (value, count) in fields {
                prop_assert_eq!(reader.read_bits(count), Ok(value & (u64::MAX >> (64 - count))));
            }
        }
    }
}
