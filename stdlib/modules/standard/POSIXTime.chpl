/* Part of `OS.POSIX`: the clock and the calendar. */

private use CTypes;

/* Seconds since 1970 began, and microseconds. */
type time_t = int(64), suseconds_t = int(64);

/* A time or a duration, to the microsecond. */
record struct_timeval {
  var tv_sec: time_t;
  var tv_usec: suseconds_t;
}

/* A time or a duration, to the nanosecond. */
record struct_timespec {
  var tv_sec: time_t;
  var tv_nsec: c_long;
}

/* A time zone, in minutes west of Greenwich. */
record struct_timezone {
  var tz_minuteswest: c_int;
  var tz_dsttime: c_int;
}

/* A date and a time of day. Months count from 0, and years from 1900. */
record struct_tm {
  var tm_sec, tm_min, tm_hour, tm_mday, tm_mon, tm_year, tm_wday, tm_yday, tm_isdst: c_int;
  var tm_gmtoff: c_long;
  var tm_zone: c_ptrConst(c_char);
}

/* Gives the time, and stores it unless `tloc` is `nil`. */
@c extern proc time(tloc: c_ptr(time_t)): time_t;

/* Stores the time. `tzp` may be `nil`. */
@c extern proc gettimeofday(tp: c_ptr(struct_timeval), tzp: c_ptr(struct_timezone)): c_int;

/* A time in the local zone. The result is overwritten by the next call. */
@c extern proc localtime(timer: c_ptrConst(time_t)): c_ptr(struct_tm);

/* The same, stored in `result`. */
@c extern proc localtime_r(timer: c_ptrConst(time_t), result: c_ptr(struct_tm)): c_ptr(struct_tm);

/* A time in UTC, stored in `result`. */
@c extern proc gmtime_r(timer: c_ptrConst(time_t), result: c_ptr(struct_tm)): c_ptr(struct_tm);

/* The time that a local date stands for. */
@c extern proc mktime(timeptr: c_ptr(struct_tm)): time_t;

/* A date as a line of text, which is overwritten by the next call. */
@c extern proc asctime(timeptr: c_ptrConst(struct_tm)): c_ptr(c_char);

/* The same, stored in `buf`, which needs 26 bytes. */
@c extern proc asctime_r(timeptr: c_ptrConst(struct_tm), buf: c_ptr(c_char)): c_ptr(c_char);

/* Formats a date into at most `maxsize` bytes, and gives the length, or 0 if it does not fit. */
@c extern proc strftime(s: c_ptr(c_char), maxsize: c_size_t, format: c_ptrConst(c_char),
                        timeptr: c_ptrConst(struct_tm)): c_size_t;
