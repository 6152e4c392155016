/* Measuring time and waiting; and dates, times of day and time zones. */

public use TimeDates;
public use TimeMoments;
public use TimeDeprecated;

private extern proc clock_monotonic(): real;
private extern proc clock_unix(): real;
private extern proc task_sleep(seconds: real);

private param secondsPerDay = 24 * 60 * 60;
private param microsecondsPerSecond = 1_000_000;

/* Suspends the calling task for `t` seconds. */
proc sleep(t: real) {
  if t < 0.0 then warning("sleep() called with negative time parameter: '", t, "'");
  else task_sleep(t);
}

/* Adds up the time that passes while it runs. */
record stopwatch {
  var _accumulated: real;
  var _startedAt: real;
  /* Whether it has been started and not stopped. */
  var running: bool;

  /* Starts it, keeping the time so far. */
  proc ref start() {
    if running then warning("start called on a timer that has not been stopped");
    else _startedAt = clock_monotonic();
    running = true;
  }

  /* Pauses it. */
  proc ref stop() {
    if !running then warning("stop called on a timer that has not been started");
    _accumulated = this.elapsed();
    running = false;
  }

  /* Forgets the time so far. A running stopwatch keeps running. */
  proc ref clear() {
    _accumulated = 0.0;
    _startedAt = clock_monotonic();
  }

  /* Clears it and leaves it stopped. */
  proc ref reset() {
    this.clear();
    running = false;
  }

  /* Clears it and leaves it running. */
  proc ref restart() {
    this.clear();
    running = true;
  }

  /* In seconds. */
  proc const elapsed(): real {
    return if running then _accumulated + (clock_monotonic() - _startedAt) else _accumulated;
  }
}

/* A length of time, to the microsecond. Only `days` is ever negative. */
record timeDelta {
  var _days: int;
  var _seconds: int;
  var _microseconds: int;

  /* The sum of all the amounts, which may be negative. */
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

  /* The whole days. */
  proc const days: int do return _days;
  /* The seconds beyond the days. */
  proc const seconds: int do return _seconds;
  /* The microseconds beyond the seconds. */
  proc const microseconds: int do return _microseconds;

  /* The whole length, in seconds. */
  proc const totalSeconds(): real {
    return (_days * secondsPerDay + _seconds) + (_microseconds: real) / microsecondsPerSecond;
  }

  /* The same length, made positive. */
  proc const abs(): timeDelta do return if _days < 0 then -this else this;

  /* The most negative, the most positive and the smallest lengths. */
  proc type min: timeDelta do return new timeDelta(days=-999_999_999);
  proc type max: timeDelta do return new timeDelta(days=1_000_000_000, microseconds=-1);
  proc type resolution: timeDelta do return new timeDelta(microseconds=1);

  proc const serialize(writer, ref serializer) throws {
    writer.write(this: string);
  }
}

operator +(a: timeDelta, b: timeDelta): timeDelta {
  return new timeDelta(a.days + b.days, a.seconds + b.seconds, a.microseconds + b.microseconds);
}

operator *(a: timeDelta, n: int): timeDelta do return new timeDelta(a.days * n, a.seconds * n, a.microseconds * n);
operator *(n: int, a: timeDelta): timeDelta do return a * n;

/* Rounds down, to the microsecond. */
operator /(a: timeDelta, n: int): timeDelta {
  if n < 0 then return (-a) / (-n);
  const seconds = a.days * secondsPerDay + a.seconds, left = mod(seconds, n);
  return new timeDelta(seconds=(seconds - left) / n, microseconds=(left * microsecondsPerSecond + a.microseconds) / n);
}

operator +(a: timeDelta): timeDelta do return a;
operator -(a: timeDelta): timeDelta do return a * (-1);
operator -(a: timeDelta, b: timeDelta): timeDelta do return a + (-b);

operator <(a: timeDelta, b: timeDelta): bool do return (a - b).days < 0;
operator >(a: timeDelta, b: timeDelta): bool do return b < a;
operator <=(a: timeDelta, b: timeDelta): bool do return !(b < a);
operator >=(a: timeDelta, b: timeDelta): bool do return !(a < b);

proc _padded(n: int, width: int): string {
  const digits = n: string;
  return "0" * (width - digits.size) + digits;
}

operator :(delta: timeDelta, type t): string where t == string {
  var text: string;
  if delta.days != 0 then text = delta.days: string + (if abs(delta.days) == 1 then " day, " else " days, ");
  text += (delta.seconds / 3600): string + ":" + _padded(delta.seconds / 60 % 60, 2) + ":" +
          _padded(delta.seconds % 60, 2);
  if delta.microseconds != 0 then text += "." + _padded(delta.microseconds, 6);
  return text;
}

/* The time since the start of 1970, in UTC. */
proc timeSinceEpoch(): timeDelta {
  return new timeDelta(microseconds=(clock_unix() * microsecondsPerSecond): int);
}
