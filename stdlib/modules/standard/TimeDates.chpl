/* Part of `Time`: days in the Gregorian calendar, from year 1 to 9999. */

private use Time;

private extern proc calendar_format(const ref fields: tm, const ref format: string, ref result: string);

/* The days of the week, numbered as in ISO 8601. */
enum dayOfWeek { Monday = 1, Tuesday, Wednesday, Thursday, Friday, Saturday, Sunday }

/* Whether February has 29 days that year. */
proc isLeapYear(year: int): bool do return year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);

/* How many days a month from 1 to 12 has. */
proc daysInMonth(year: int, month: int): int throws {
  if month < 1 || month > 12 then throw new IllegalArgumentError("month must be between 1 and 12");
  return daysBefore(year, month + 1) - daysBefore(year, month);
}

/* The days from the start of year 1 to the start of a month from 1 to 13. */
private proc daysBefore(year: int, month: int): int {
  const past = year - 1, inCommonYear = (0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365);
  return past * 365 + past / 4 - past / 100 + past / 400 + inCommonYear(month - 1) +
         (month > 2 && isLeapYear(year)): int;
}

proc _requireWithin(name: string, value: int, low: int, high: int) {
  if value < low || value > high then halt(name, " is out of the valid range ", low..high, ": ", value);
}

/* A date and time in the fields of C's `struct tm`. Unlike in C, the year is whole, and the month,
   the day of the year and the day of the week count from 1. */
record tm {
  var tm_sec, tm_min, tm_hour, tm_mday, tm_mon, tm_year, tm_wday, tm_yday, tm_isdst: int(32);
}

proc _formatted(in fields: tm, format: string): string {
  fields.tm_year -= 1900;
  fields.tm_mon -= 1;
  fields.tm_yday -= 1;
  fields.tm_wday = fields.tm_wday % 7;
  var result: string;
  calendar_format(fields, format, result);
  return result;
}

/* A day. Dates can be compared and subtracted, and a `timeDelta` added to them. */
record date {
  var _year, _month, _day: int;

  proc init() {}

  /* Halts if there is no such day. */
  proc init(year: int, month: int, day: int) {
    _requireWithin("year", year, 1, 9999);
    _requireWithin("month", month, 1, 12);
    _requireWithin("day", day, 1, daysBefore(year, month + 1) - daysBefore(year, month));
    this._year = year;
    this._month = month;
    this._day = day;
  }

  /* Its parts, each counted from 1. */
  proc const year: int do return this._year;
  proc const month: int do return this._month;
  proc const day: int do return this._day;

  /* The first and last dates, and the step between two. */
  proc type min: date do return new date(1, 1, 1);
  proc type max: date do return new date(9999, 12, 31);
  proc type resolution: timeDelta do return new timeDelta(days=1);

  /* Today, in the local time zone. */
  proc type today(): date do return dateTime.now().getDate();

  /* Today, in UTC. */
  proc type utcToday(): date do return dateTime.utcNow().getDate();

  /* The day of that number, where 1 is the first of January in year 1. */
  proc type createFromOrdinal(ordinal: int): date {
    _requireWithin("ordinal", ordinal, 1, daysBefore(10000, 1));
    var year = 1 + (ordinal - 1) / 366, month = 1;
    while daysBefore(year + 1, 1) < ordinal do year += 1;
    while daysBefore(year, month + 1) < ordinal do month += 1;
    return new date(year, month, ordinal - daysBefore(year, month));
  }

  /* Its number, where 1 is the first of January in year 1. */
  proc const toOrdinal(): int do return if this._year == 0 then 0 else daysBefore(this._year, this._month) + this._day;

  /* This date with the given parts changed. */
  proc const replace(year: int = 0, month: int = 0, day: int = 0): date do
    return new date(if year > 0 then year else this._year, if month > 0 then month else this._month,
                    if day > 0 then day else this._day);

  /* Its day of the week. */
  proc const weekday(): dayOfWeek do return __enumFromOrder(dayOfWeek, (this.toOrdinal() + 6) % 7);

  /* Its year, week and day of the week in ISO 8601, where a week belongs to the year of its Thursday. */
  proc const isoWeekDate(): (int, int, int) {
    const weekday = this.weekday(): int, thursday = this.toOrdinal() - weekday + 4;
    const year = date.createFromOrdinal(thursday).year;
    return (year, 1 + (thursday - daysBefore(year, 1) - 1) / 7, weekday);
  }

  /* Its start, as a `tm`. */
  proc const timetuple(): tm {
    const ordinal = this.toOrdinal();
    return new tm(0, 0, 0, this._day: int(32), this._month: int(32), this._year: int(32),
                  this.weekday(): int(32), (ordinal - daysBefore(this._year, 1)): int(32), -1);
  }

  /* The date in a format of C's `strftime`. */
  proc const strftime(fmt: string): string do return (new dateTime(this)).strftime(fmt);

  /* The date in the style of `Wed Dec  4 00:00:00 2002`. */
  proc const ctime(): string do return (new dateTime(this)).ctime();

  proc const serialize(writer, ref serializer) throws do writer.write(this: string);
  proc ref deserialize(reader, ref deserializer) throws do this = _readMoment(reader, "%Y-%m-%d").getDate();
}

/* `YYYY-MM-DD`, which is also how a date is written and read. */
operator :(x: date, type t: string): string do
  return _padded(x.year, 4) + "-" + _padded(x.month, 2) + "-" + _padded(x.day, 2);

operator +(d: date, t: timeDelta): date do return date.createFromOrdinal(d.toOrdinal() + t.days);
operator +(t: timeDelta, d: date): date do return d + t;
operator -(d: date, t: timeDelta): date do return date.createFromOrdinal(d.toOrdinal() - t.days);
operator -(a: date, b: date): timeDelta do return new timeDelta(days=a.toOrdinal() - b.toOrdinal());

operator <(a: date, b: date): bool do return a.toOrdinal() < b.toOrdinal();
operator <=(a: date, b: date): bool do return !(b < a);
operator >(a: date, b: date): bool do return b < a;
operator >=(a: date, b: date): bool do return !(a < b);
