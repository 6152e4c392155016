/* Part of `Time`: times of day, moments, and time zones. */

private use Time;

private extern proc calendar_local_offset(moment: int): int;
private extern proc calendar_parse(const ref text: string, const ref format: string, ref fields: tm): int;

/* The rules of a time zone, which a subclass gives by overriding these methods. */
class Timezone {
  /* How far its clocks are ahead of UTC at the local time `dt`. */
  proc utcOffset(dt: dateTime): timeDelta do halt("a Timezone must override utcOffset");

  /* How much of that is due to summer time. */
  proc dst(dt: dateTime): timeDelta do halt("a Timezone must override dst");

  /* Its name at that time. */
  proc tzname(dt: dateTime): string do halt("a Timezone must override tzname");

  /* The local time when clocks in UTC show what `dt` does. */
  proc fromUtc(dt: dateTime): dateTime {
    const standard = dt + (this.utcOffset(dt) - this.dst(dt));
    return standard + this.dst(standard);
  }
}

/* A time of day, to the microsecond, and perhaps in a time zone. */
record time {
  var _hour, _minute, _second, _microsecond: int;
  var _zone: shared Timezone?;

  /* Halts if a part is out of range. */
  proc init(hour: int = 0, minute: int = 0, second: int = 0, microsecond: int = 0, in tz: shared Timezone? = nil) {
    _requireWithin("hour", hour, 0, 23);
    _requireWithin("minute", minute, 0, 59);
    _requireWithin("second", second, 0, 59);
    _requireWithin("microsecond", microsecond, 0, 999_999);
    this._hour = hour;
    this._minute = minute;
    this._second = second;
    this._microsecond = microsecond;
    this._zone = tz;
  }

  /* Its parts. */
  proc const hour: int do return this._hour;
  proc const minute: int do return this._minute;
  proc const second: int do return this._second;
  proc const microsecond: int do return this._microsecond;
  proc const timezone: shared Timezone? do return this._zone;

  /* The first and last times of a day, and the step between two. */
  proc type min: time do return new time();
  proc type max: time do return new time(23, 59, 59, 999_999);
  proc type resolution: timeDelta do return timeDelta.resolution;

  /* This time with the given parts changed. */
  proc const replace(hour: int = -1, minute: int = -1, second: int = -1, microsecond: int = -1,
                     in tz: shared Timezone? = this._zone): time do
    return new time(if hour < 0 then this._hour else hour, if minute < 0 then this._minute else minute,
                    if second < 0 then this._second else second,
                    if microsecond < 0 then this._microsecond else microsecond, tz);

  proc const _today(): dateTime do return new dateTime(date.today(), this);

  proc const _sinceMidnight(): timeDelta do
    return new timeDelta(0, this._second + 60 * (this._minute + 60 * this._hour), this._microsecond);

  /* What its zone says of this time today, or zero or nothing if it has no zone. */
  proc const utcOffset(): timeDelta do return this._today().utcOffset();
  proc const dst(): timeDelta do return this._today().dst();
  proc const tzname(): string do return this._today().tzname();

  /* The time in a format of C's `strftime`. */
  proc const strftime(fmt: string): string do return (new dateTime(new date(1900, 1, 1), this)).strftime(fmt);

  proc const hash(): uint do return onOneDay(this).hash();
  proc const serialize(writer, ref serializer) throws do writer.write(clockText(this, true));
  proc ref deserialize(reader, ref deserializer) throws do this = _readMoment(reader, "%H:%M:%S").getTime();
}

private proc clockText(t: time, alwaysFraction: bool): string do
  return _padded(t.hour, 2) + ":" + _padded(t.minute, 2) + ":" + _padded(t.second, 2) +
         if alwaysFraction || t.microsecond != 0 then "." + _padded(t.microsecond, 6) else "";

private proc offsetText(dt: dateTime, separator: string): string {
  if dt.timezone == nil then return "";
  const offset = dt.utcOffset(), minutes = offset.abs().seconds / 60;
  return (if offset.days < 0 then "-" else "+") + _padded(minutes / 60, 2) + separator + _padded(minutes % 60, 2);
}

/* `HH:MM:SS`, with any microseconds and any offset from UTC. */
operator :(x: time, type t: string): string do return clockText(x, false) + offsetText(x._today(), ":");

private proc onOneDay(t: time): dateTime do return new dateTime(new date(2000, 1, 1), t);

operator ==(a: time, b: time): bool do return onOneDay(a) == onOneDay(b);
operator !=(a: time, b: time): bool do return !(a == b);
operator <(a: time, b: time): bool do return onOneDay(a) < onOneDay(b);
operator <=(a: time, b: time): bool do return !(b < a);
operator >(a: time, b: time): bool do return b < a;
operator >=(a: time, b: time): bool do return !(a < b);

private proc epoch(): dateTime do return new dateTime(1970, 1, 1);

/* A date and a time of day. Two can be compared and subtracted if both have a zone, or neither does. */
record dateTime {
  var _date: date;
  var _time: time;

  proc init() {}

  /* Halts if a part is out of range. */
  proc init(year: int, month: int, day: int, hour: int = 0, minute: int = 0, second: int = 0, microsecond: int = 0,
            in tz: shared Timezone? = nil) {
    this._date = new date(year, month, day);
    this._time = new time(hour, minute, second, microsecond, tz);
  }

  /* The time `t` on the day `d`. */
  proc init(d: date, t: time = new time()) {
    this._date = d;
    this._time = t;
  }

  /* Its parts. */
  proc const year: int do return this._date.year;
  proc const month: int do return this._date.month;
  proc const day: int do return this._date.day;
  proc const hour: int do return this._time.hour;
  proc const minute: int do return this._time.minute;
  proc const second: int do return this._time.second;
  proc const microsecond: int do return this._time.microsecond;
  proc const timezone: shared Timezone? do return this._time.timezone;

  /* The first and last moments, and the step between two. */
  proc type min: dateTime do return new dateTime(date.min, time.min);
  proc type max: dateTime do return new dateTime(date.max, time.max);
  proc type resolution: timeDelta do return timeDelta.resolution;

  /* The present, in the zone `tz` or else in local time. */
  proc type now(in tz: shared Timezone? = nil): dateTime do return inZone(timeSinceEpoch(), tz);

  /* The present in UTC, without a zone. */
  proc type utcNow(): dateTime do return epoch() + timeSinceEpoch();

  /* So many seconds after the start of 1970 in UTC, in the zone `tz` or else in local time. */
  proc type createFromTimestamp(timestamp: real, in tz: shared Timezone? = nil): dateTime do
    return inZone(lengthOf(timestamp), tz);

  /* So many seconds after the start of 1970, in UTC and without a zone. */
  proc type createUtcFromTimestamp(timestamp: real): dateTime do return epoch() + lengthOf(timestamp);

  /* The start of the day that `date.createFromOrdinal` gives. */
  proc type createFromOrdinal(ordinal: int): dateTime do return new dateTime(date.createFromOrdinal(ordinal));

  /* The moment that `date_string` spells in a format of C's `strptime`, in which `%f` stands for
     a fraction of a second. Halts if it does not match. */
  proc type strptime(date_string: string, format: string = "%a %b %d %H:%M:%S %Y"): dateTime {
    var moment: dateTime;
    if parse(date_string, format, moment) < 0 then halt("'", date_string, "' does not match the format '", format, "'");
    return moment;
  }

  /* Its date. */
  proc const getDate(): date do return this._date;

  /* Its time, without the zone. */
  proc const getTime(): time do return this._time.replace(tz=nil);

  /* Its time, with the zone. */
  proc const timetz(): time do return this._time;

  /* What these give for its date. */
  proc const toOrdinal(): int do return this._date.toOrdinal();
  proc const weekday(): dayOfWeek do return this._date.weekday();
  proc const isoWeekDate(): (int, int, int) do return this._date.isoWeekDate();

  /* This moment with the given parts changed. */
  proc const replace(year: int = -1, month: int = -1, day: int = -1, hour: int = -1, minute: int = -1,
                     second: int = -1, microsecond: int = -1, in tz: shared Timezone? = this.timezone): dateTime do
    return new dateTime(this._date.replace(year, month, day),
                        this._time.replace(hour, minute, second, microsecond, tz));

  /* The same moment, as clocks in the zone `tz` show it. */
  proc const astimezone(in tz: shared Timezone): dateTime do
    return if this.timezone == tz then this else tz.fromUtc((this - this.utcOffset()).replace(tz=tz));

  /* What its zone says of this moment, or zero or nothing if it has no zone. */
  proc const utcOffset(): timeDelta do
    return if this.timezone == nil then new timeDelta() else this.timezone!.utcOffset(this);
  proc const dst(): timeDelta do return if this.timezone == nil then new timeDelta() else this.timezone!.dst(this);
  proc const tzname(): string do return if this.timezone == nil then "" else this.timezone!.tzname(this);

  /* Its parts as a `tm`. */
  proc const timetuple(): tm {
    var fields = this._date.timetuple();
    fields.tm_hour = this.hour: int(32);
    fields.tm_min = this.minute: int(32);
    fields.tm_sec = this.second: int(32);
    if this.timezone != nil then fields.tm_isdst = (this.dst() != new timeDelta()): int(32);
    return fields;
  }

  /* Its parts in UTC, as a `tm`. */
  proc const utctimetuple(): tm {
    var fields = (this.replace(tz=nil) - this.utcOffset()).timetuple();
    fields.tm_isdst = 0;
    return fields;
  }

  /* The moment in a format of C's `strftime`, in which `%f` stands for the microseconds. */
  proc const strftime(fmt: string): string {
    var expanded: string, isFirst = true;
    for piece in fmt.split("%%") {
      if !isFirst then expanded += "%%";
      isFirst = false;
      expanded += piece.replace("%f", _padded(this.microsecond, 6)).replace("%z", offsetText(this, ""))
                       .replace("%Z", if piece.contains("%Z") then this.tzname().replace("%", "%%") else "");
    }
    return _formatted(this.timetuple(), expanded);
  }

  /* The moment in the style of `Wed Dec  4 20:30:40 2002`. */
  proc const ctime(): string do return this.strftime("%a %b %e %T %Y");

  /* The seconds since the start of 1970. Without a zone, it is taken to be in UTC. */
  proc const timeSinceEpoch(): real do return (this._onClock() - this.utcOffset() - epoch()._onClock()).totalSeconds();

  proc const _onClock(): timeDelta do return new timeDelta(days=this.toOrdinal()) + this._time._sinceMidnight();

  proc const hash(): uint {
    const length = this._onClock() - this.utcOffset();
    return (((length.days * 86_400 + length.seconds) * 1_000_000 + length.microseconds): uint) * 0x9E3779B97F4A7C15;
  }

  proc const serialize(writer, ref serializer) throws do
    writer.write(this._date: string + "T" + clockText(this._time, true));

  proc ref deserialize(reader, ref deserializer) throws do this = _readMoment(reader, "%Y-%m-%dT%H:%M:%S");
}

private proc lengthOf(seconds: real): timeDelta {
  const whole = __floor(seconds);
  return new timeDelta(seconds=whole: int, microseconds=((seconds - whole) * 1e6 + 0.5): int);
}

private proc inZone(sinceEpoch: timeDelta, tz: shared Timezone?): dateTime {
  const utc = epoch() + sinceEpoch;
  if tz != nil then return tz!.fromUtc(utc.replace(tz=tz));
  return utc + new timeDelta(seconds=calendar_local_offset(sinceEpoch.days * 86_400 + sinceEpoch.seconds));
}

/* Gives how many bytes of `text` matched, or -1 if they do not spell a moment that exists. */
private proc parse(text: string, format: string, ref moment: dateTime): int {
  const (before, fraction, after) = format.partition("%f");
  var fields = new tm(tm_mday=1), digits: string;
  var size = calendar_parse(text, before, fields);
  if size >= 0 && !fraction.isEmpty() {
    const rest = text._slice(size, text.numBytes), afterDigits = rest.strip("0123456789", trailing=false);
    const tailSize = calendar_parse(afterDigits, after, fields);
    digits = rest._slice(0, rest.numBytes - afterDigits.numBytes);
    size = if tailSize < 0 || digits.isEmpty() then -1 else size + digits.numBytes + tailSize;
  }
  // C's library counts years from 1900, and months from 0.
  const year = fields.tm_year + 1900, month = fields.tm_mon + 1;
  if size < 0 || year < 1 || fields.tm_mday > (try! daysInMonth(year, month)) then return -1;
  moment = new dateTime(year, month, fields.tm_mday, fields.tm_hour, fields.tm_min, min(fields.tm_sec, 59),
                        try! (digits + "000000")[0..<6]: int);
  return size;
}

/* Reads `format` and any fraction of a second, as a string if the deserializer has strings of its own. */
proc _readMoment(reader, format: string): dateTime throws {
  var text: string, moment: dateTime;
  if reader.deserializerType != defaultDeserializer || !reader.readf(" %/([-0-9T:.]+)/", text) then
    text = reader.read(string);
  if parse(text, if text.contains(".") then format + ".%f" else format, moment) != text.numBytes then
    _throwBadFormat(reader._channel, "'" + text + "' is not of the form " + format, "while reading a date or time");
  return moment;
}

/* `YYYY-MM-DDTHH:MM:SS`, with any microseconds and any offset from UTC. */
operator :(x: dateTime, type t: string): string do
  return x._date: string + "T" + clockText(x._time, false) + offsetText(x, ":");

operator +(dt: dateTime, td: timeDelta): dateTime {
  const total = dt._onClock() + td, seconds = total.seconds;
  return new dateTime(date.createFromOrdinal(total.days),
                      new time(seconds / 3600, seconds / 60 % 60, seconds % 60, total.microseconds, dt.timezone));
}

operator +(td: timeDelta, dt: dateTime): dateTime do return dt + td;
operator -(dt: dateTime, td: timeDelta): dateTime do return dt + (-td);
operator -(dt: dateTime, d: date): timeDelta do return dt - new dateTime(d, new time(tz=dt.timezone));

operator -(a: dateTime, b: dateTime): timeDelta {
  if a.timezone == b.timezone then return a._onClock() - b._onClock();
  if a.timezone == nil || b.timezone == nil then halt("a time with a zone cannot be compared with one without");
  return (a._onClock() - a.utcOffset()) - (b._onClock() - b.utcOffset());
}

operator ==(a: dateTime, b: dateTime): bool do return a - b == new timeDelta();
operator !=(a: dateTime, b: dateTime): bool do return !(a == b);
operator <(a: dateTime, b: dateTime): bool do return (a - b).days < 0;
operator <=(a: dateTime, b: dateTime): bool do return !(b < a);
operator >(a: dateTime, b: dateTime): bool do return b < a;
operator >=(a: dateTime, b: dateTime): bool do return !(a < b);
