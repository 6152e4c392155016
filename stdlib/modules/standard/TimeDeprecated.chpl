/* Part of `Time`: its older spellings. */

private use Time;

private extern proc clock_unix(): real;

private param secondsPerDay = 24 * 60 * 60;

@deprecated("'Timer' is deprecated; use 'stopwatch'")
type Timer = stopwatch;

@deprecated("'timedelta' is deprecated; use 'timeDelta'")
type timedelta = timeDelta;

/* The units that `sleep` and `elapsed` once took. */
enum TimeUnits { microseconds, milliseconds, seconds, minutes, hours }

private proc secondsIn(unit: TimeUnits): real {
  const lengths = (1.0e-6, 1.0e-3, 1.0, 60.0, 3600.0);
  return lengths(chpl__enumToOrder(unit));
}

@deprecated("'TimeUnits' is deprecated; 'elapsed()' gives seconds")
proc const stopwatch.elapsed(unit: TimeUnits): real do return this.elapsed() / secondsIn(unit);

@deprecated("'TimeUnits' is deprecated; 'sleep' takes seconds")
proc sleep(t: real, unit: TimeUnits) do sleep(t * secondsIn(unit));

@deprecated("'getCurrentTime' is deprecated; use 'timeSinceEpoch().totalSeconds()'")
proc getCurrentTime(unit: TimeUnits = TimeUnits.seconds): real {
  return mod(clock_unix(), secondsPerDay: real) / secondsIn(unit);
}

@deprecated("'getCurrentDate' is deprecated; use 'date.today()'")
proc getCurrentDate(): 3*int {
  const today = date.today();
  return (today.year, today.month, today.day);
}

/* The days of the week as `getCurrentDayOfWeek` gives them. Now `dayOfWeek`. */
enum Day { sunday = 0, monday, tuesday, wednesday, thursday, friday, saturday }

@deprecated("'getCurrentDayOfWeek' is deprecated; use 'date.today().weekday()'")
proc getCurrentDayOfWeek(): Day do return __enumFromOrder(Day, date.today().toOrdinal() % 7);
