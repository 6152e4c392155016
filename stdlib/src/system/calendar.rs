//! The local time zone, and dates as text in the formats of C's library.

use std::ffi::CString;

use chplvm_runtime::{Native, native};

use super::text_of;
use crate::abi::{Ptr, Text};

pub const NATIVES: &[Native] =
    &[native!(Any, calendar_local_offset), native!(Any, calendar_format), native!(Any, calendar_parse)];

/// Chapel's `tm` record.
#[repr(C)]
struct Fields {
    second: i32,
    minute: i32,
    hour: i32,
    day: i32,
    month: i32,
    year: i32,
    weekday: i32,
    day_of_year: i32,
    is_summer_time: i32,
}

fn blank() -> libc::tm {
    // SAFETY: the fields are integers, and a pointer that may be null.
    unsafe { std::mem::zeroed() }
}

impl Fields {
    fn to_c(&self) -> libc::tm {
        let mut c = blank();
        (c.tm_sec, c.tm_min, c.tm_hour) = (self.second, self.minute, self.hour);
        (c.tm_mday, c.tm_mon, c.tm_year) = (self.day, self.month, self.year);
        (c.tm_wday, c.tm_yday, c.tm_isdst) = (self.weekday, self.day_of_year, self.is_summer_time);
        c
    }
}

/// How many seconds local clocks are ahead of UTC, at a moment counted from the start of 1970.
fn calendar_local_offset(moment: i64) -> i64 {
    let mut local = blank();
    // SAFETY: both pointers are to live values. A failure leaves the offset zero.
    unsafe { libc::localtime_r(&raw const moment, &raw mut local) };
    local.tm_gmtoff
}

fn calendar_format(fields: Ptr<Fields>, format: Ptr<Text>, result: Ptr<Text>) {
    let parts = format.bytes().split(|&byte| byte == 0).map(|part| {
        // No conversion grows as much as this, unless it is given a huge width.
        let mut text = vec![0u8; 1024 + 64 * part.len()];
        let part = CString::new(part).expect("it was split at zeros");
        // SAFETY: the size is the buffer's, and the format ends in a zero.
        let size =
            unsafe { libc::strftime(text.as_mut_ptr().cast(), text.len(), part.as_ptr(), &fields.to_c()) };
        text.truncate(size);
        text
    });
    result.set(text_of(&parts.collect::<Vec<_>>().join(&0)));
}

/// Sets the date and time that the format mentions. Gives how many bytes matched, or -1.
fn calendar_parse(text: Ptr<Text>, format: Ptr<Text>, mut fields: Ptr<Fields>) -> i64 {
    let (Ok(text), Ok(format)) = (CString::new(text.bytes()), CString::new(format.bytes())) else {
        return -1;
    };
    let mut c = fields.to_c();
    // SAFETY: both texts end in a zero.
    let end = unsafe { libc::strptime(text.as_ptr(), format.as_ptr(), &raw mut c) };
    (fields.second, fields.minute, fields.hour) = (c.tm_sec, c.tm_min, c.tm_hour);
    (fields.day, fields.month, fields.year) = (c.tm_mday, c.tm_mon, c.tm_year);
    if end.is_null() { -1 } else { (end.addr() - text.as_ptr().addr()) as i64 }
}
