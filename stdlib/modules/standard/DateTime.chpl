/* The older name of the dates and times in `Time`, with their older spellings. */

public use Time;

@deprecated("'datetime' is deprecated; use 'dateTime'")
type datetime = dateTime;

@deprecated("'DayOfWeek' is deprecated; use 'dayOfWeek'")
type DayOfWeek = dayOfWeek;

@deprecated("'ISODayOfWeek' is deprecated; use 'dayOfWeek'")
type ISODayOfWeek = dayOfWeek;

@deprecated("'MINYEAR' is deprecated; use 'date.min.year'")
param MINYEAR = 1;

@deprecated("'MAXYEAR' is deprecated; use 'date.max.year'")
param MAXYEAR = 9999;

/* A `Timezone` whose subclasses override the older names of its methods. */
class TZInfo: Timezone {
  proc utcoffset(dt: dateTime): timeDelta do return super.utcOffset(dt);
  proc fromutc(in dt: dateTime): dateTime do return super.fromUtc(dt);
  override proc utcOffset(dt: dateTime): timeDelta do return this.utcoffset(dt);
  override proc fromUtc(dt: dateTime): dateTime do return this.fromutc(dt);
}

@deprecated("'toordinal' is deprecated; use 'toOrdinal'")
proc const date.toordinal() do return this.toOrdinal();

@deprecated("'isoweekday' is deprecated; use 'weekday'")
proc const date.isoweekday() do return this.weekday();

@deprecated("'isocalendar' is deprecated; use 'isoWeekDate'")
proc const date.isocalendar() do return this.isoWeekDate();

@deprecated("'fromordinal' is deprecated; use 'createFromOrdinal'")
proc type date.fromordinal(ordinal: int) do return this.createFromOrdinal(ordinal);

@deprecated("'toordinal' is deprecated; use 'toOrdinal'")
proc const dateTime.toordinal() do return this.toOrdinal();

@deprecated("'isoweekday' is deprecated; use 'weekday'")
proc const dateTime.isoweekday() do return this.weekday();

@deprecated("'isocalendar' is deprecated; use 'isoWeekDate'")
proc const dateTime.isocalendar() do return this.isoWeekDate();

@deprecated("'fromordinal' is deprecated; use 'createFromOrdinal'")
proc type dateTime.fromordinal(ordinal: int) do return this.createFromOrdinal(ordinal);

@deprecated("'isoformat' is deprecated; use a cast to string")
proc const date.isoformat() do return this: string;

@deprecated("'isoformat' is deprecated; use a cast to string")
proc const time.isoformat() do return this: string;

@deprecated("'isoformat' is deprecated; use a cast to string")
proc const dateTime.isoformat(sep: string = "T") do return (this: string).replace("T", sep);

@deprecated("'utcoffset' is deprecated; use 'utcOffset'")
proc const time.utcoffset() do return this.utcOffset();

@deprecated("'tzinfo' is deprecated; use 'timezone'")
proc const time.tzinfo do return this.timezone;

@deprecated("'utcoffset' is deprecated; use 'utcOffset'")
proc const dateTime.utcoffset() do return this.utcOffset();

@deprecated("'tzinfo' is deprecated; use 'timezone'")
proc const dateTime.tzinfo do return this.timezone;

@deprecated("'fromtimestamp' is deprecated; use 'dateTime.createFromTimestamp'")
proc type date.fromtimestamp(timestamp: real) do return dateTime.createFromTimestamp(timestamp).getDate();

@deprecated("'fromtimestamp' is deprecated; use 'createFromTimestamp'")
proc type dateTime.fromtimestamp(timestamp: real, tz: shared Timezone? = nil) do
  return this.createFromTimestamp(timestamp, tz);

@deprecated("'utcfromtimestamp' is deprecated; use 'createUtcFromTimestamp'")
proc type dateTime.utcfromtimestamp(timestamp: real) do return this.createUtcFromTimestamp(timestamp);

@deprecated("'utcnow' is deprecated; use 'utcNow'")
proc type dateTime.utcnow() do return this.utcNow();

@deprecated("'today' is deprecated; use 'now'")
proc type dateTime.today() do return this.now();

@deprecated("'combine' is deprecated; use 'new dateTime(d, t)'")
proc type dateTime.combine(d: date, t: time) do return new dateTime(d, t);

@deprecated("'getdate' is deprecated; use 'getDate'")
proc const dateTime.getdate() do return this.getDate();

@deprecated("'gettime' is deprecated; use 'getTime'")
proc const dateTime.gettime() do return this.getTime();

@deprecated("'total_seconds' is deprecated; use 'totalSeconds'")
proc const timeDelta.total_seconds() do return this.totalSeconds();

@deprecated("'unixEpoch' is deprecated; use 'new dateTime(1970, 1, 1)'")
proc unixEpoch: dateTime do return new dateTime(1970, 1, 1);

@lastResort
@deprecated("the argument 'tzinfo' is deprecated; use 'tz'")
proc time.init(hour: int = 0, minute: int = 0, second: int = 0, microsecond: int = 0, in tzinfo: shared Timezone?) {
  this.init(hour, minute, second, microsecond, tz=tzinfo);
}

@lastResort
@deprecated("the argument 'tzinfo' is deprecated; use 'tz'")
proc dateTime.init(year: int, month: int, day: int, hour: int = 0, minute: int = 0, second: int = 0,
                   microsecond: int = 0, in tzinfo: shared Timezone?) {
  this.init(year, month, day, hour, minute, second, microsecond, tz=tzinfo);
}

@lastResort
@deprecated("the argument 'tzinfo' is deprecated; use 'tz'")
proc const time.replace(hour: int = -1, minute: int = -1, second: int = -1, microsecond: int = -1,
                        in tzinfo: shared Timezone?): time do
  return this.replace(hour, minute, second, microsecond, tz=tzinfo);

@lastResort
@deprecated("the argument 'tzinfo' is deprecated; use 'tz'")
proc const dateTime.replace(year: int = -1, month: int = -1, day: int = -1, hour: int = -1, minute: int = -1,
                            second: int = -1, microsecond: int = -1, in tzinfo: shared Timezone?): dateTime do
  return this.replace(year, month, day, hour, minute, second, microsecond, tz=tzinfo);
