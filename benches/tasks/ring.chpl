// The cost of blocking: a token goes round a ring of tasks.
config const tasks = 100, laps = 10_000;

var slots: [0..<tasks] sync int;
slots[0].writeEF(0);
coforall me in 0..<tasks with (ref slots) do
  for 1..laps do slots[(me + 1) % tasks].writeEF(slots[me].readFE() + 1);
writeln(slots[0].readFE());
