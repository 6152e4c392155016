// Dates and times count, print and read back.
use IO, Time;

for ordinal in 1..date.max.toOrdinal() by 997 do assert(date.createFromOrdinal(ordinal).toOrdinal() == ordinal);

const leap = new date(2024, 2, 29);
writeln(leap, " ", leap.weekday(), " ", leap + new timeDelta(days=366), " ", (new date(2021, 1, 3)).isoWeekDate());
writeln(new date(2000, 3, 1) - new date(1900, 3, 1), "; ", new timeDelta(hours=-1) / 7);

const moment = dateTime.createUtcFromTimestamp(1e9 + 0.25);
writeln(moment, " ", moment.ctime(), " ", moment.strftime("%j %%f %f"), " ", moment.timeSinceEpoch() - 1e9);
writeln(dateTime.strptime("05/03/1999 7:08", "%d/%m/%Y %H:%M"): string);
writeln(openStringReader(moment: string).read(dateTime) == moment);

class Ahead: Timezone {
  var hours: int;
  override proc utcOffset(dt: dateTime) do return new timeDelta(hours=hours);
  override proc dst(dt: dateTime) do return new timeDelta();
  override proc tzname(dt: dateTime) do return "ahead";
}

const noon = new dateTime(2020, 1, 1, 12, tz=new shared Ahead(13)), there = noon.astimezone(new shared Ahead(-5));
writeln(there: string, " ", there == noon);

try {
  openStringReader("2023-02-29").read(date);
} catch error {
  writeln(error);
}
