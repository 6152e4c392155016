// Measuring time, and waiting.

private extern proc clock_monotonic(): real;
private extern proc clock_unix(): real;
private extern proc task_sleep(seconds: real);

private param secondsPerDay = 24 * 60 * 60;
private param microsecondsPerSecond = 1_000_000;

// Suspends the calling task for `t` seconds.
proc sleep(t: real) {
  if t < 0.0 then warning("sleep() called with negative time parameter: '", t, "'");
  else task_sleep(t);
}

// Adds up the time that passes while it runs.
record stopwatch {
  var _accumulated: real;
  var _startedAt: real;
  var running: bool;

  proc ref start() {
    if running then warning("start called on a timer that has not been stopped");
    else _startedAt = clock_monotonic();
    running = true;
  }

  proc ref stop() {
    if !running then warning("stop called on a timer that has not been started");
    _accumulated = this.elapsed();
    running = false;
  }

  // Forgets the time so far. A running stopwatch keeps running.
  proc ref clear() {
    _accumulated = 0.0;
    _startedAt = clock_monotonic();
  }

  // Clears it and leaves it stopped.
  proc ref reset() {
    this.clear();
    running = false;
  }

  // Clears it and leaves it running.
  proc ref restart() {
    this.clear();
    running = true;
  }

  // In seconds.
  proc const elapsed(): real {
    return if running then _accumulated + (clock_monotonic() - _startedAt) else _accumulated;
  }
}

// A length of time, to the microsecond. Only `days` is ever negative.
record timeDelta {
  var _days: int;
  var _seconds: int;
  var _microseconds: int;

  proc init(days: int = 0, seconds: int = 0, microseconds: int = 0, milliseconds: int = 0, minutes: int = 0,
            hours: int = 0, weeks: int = 0) {
    const allMicroseconds = microseconds + 1000 * milliseconds;
    const oddMicroseconds = mod(allMicroseconds, microsecondsPerSecond);
    const allSeconds = seconds + 60 * (minutes + 60 * hours) +
                       (allMicroseconds - oddMicroseconds) / microsecondsPerSecond;
    const oddSeconds = mod(allSeconds, secondsPerDay);
    _days = days + 7 * weeks + (allSeconds - oddSeconds) / secondsPerDay;
    _seconds = oddSeconds;
    _microseconds = oddMicroseconds;
  }

  proc const days: int do return _days;
  proc const seconds: int do return _seconds;
  proc const microseconds: int do return _microseconds;

  proc const totalSeconds(): real {
    return (_days * secondsPerDay + _seconds) + (_microseconds: real) / microsecondsPerSecond;
  }

  proc const abs(): timeDelta do return if _days < 0 then -this else this;

  proc const serialize(writer, ref serializer) throws {
    writer.write(this: string);
  }
}

operator +(a: timeDelta, b: timeDelta): timeDelta {
  return new timeDelta(a.days + b.days, a.seconds + b.seconds, a.microseconds + b.microseconds);
}

operator *(a: timeDelta, n: int): timeDelta do return new timeDelta(a.days * n, a.seconds * n, a.microseconds * n);
operator *(n: int, a: timeDelta): timeDelta do return a * n;
operator -(a: timeDelta): timeDelta do return a * (-1);
operator -(a: timeDelta, b: timeDelta): timeDelta do return a + (-b);

operator <(a: timeDelta, b: timeDelta): bool do return (a - b).days < 0;
operator >(a: timeDelta, b: timeDelta): bool do return b < a;
operator <=(a: timeDelta, b: timeDelta): bool do return !(b < a);
operator >=(a: timeDelta, b: timeDelta): bool do return !(a < b);

private proc padded(n: int, width: int): string {
  const digits = n: string;
  return "0" * (width - digits.size) + digits;
}

operator :(delta: timeDelta, type t): string where t == string {
  var text: string;
  if delta.days != 0 then text = delta.days: string + (if abs(delta.days) == 1 then " day, " else " days, ");
  text += (delta.seconds / 3600): string + ":" + padded(delta.seconds / 60 % 60, 2) + ":" +
          padded(delta.seconds % 60, 2);
  if delta.microseconds != 0 then text += "." + padded(delta.microseconds, 6);
  return text;
}

// The time since the start of 1970, in UTC.
proc timeSinceEpoch(): timeDelta {
  return new timeDelta(microseconds=(clock_unix() * microsecondsPerSecond): int);
}

// Older spellings.

@deprecated("'Timer' is deprecated; use 'stopwatch'")
type Timer = stopwatch;

@deprecated("'timedelta' is deprecated; use 'timeDelta'")
type timedelta = timeDelta;

enum TimeUnits { microseconds, milliseconds, seconds, minutes, hours }

private proc secondsIn(unit: TimeUnits): real {
  const lengths = (1.0e-6, 1.0e-3, 1.0, 60.0, 3600.0);
  return lengths(chpl__enumToOrder(unit));
}

@deprecated("'TimeUnits' is deprecated; 'elapsed()' gives seconds")
proc const stopwatch.elapsed(unit: TimeUnits): real do return this.elapsed() / secondsIn(unit);

@deprecated("'TimeUnits' is deprecated; 'sleep' takes seconds")
proc sleep(t: real, unit: TimeUnits) do sleep(t * secondsIn(unit));

// The time since midnight, in UTC.
@deprecated("'getCurrentTime' is deprecated; use 'timeSinceEpoch().totalSeconds()'")
proc getCurrentTime(unit: TimeUnits = TimeUnits.seconds): real {
  return mod(clock_unix(), secondsPerDay: real) / secondsIn(unit);
}
