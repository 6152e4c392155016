// Sorts records with a comparator.
use Sort;

config const n = 1_000_000;

record runner {
  var team: int;
  var time: real;
}

record byTeamThenTime: relativeComparator {
  proc compare(a: runner, b: runner) {
    if a.team != b.team then return b.team - a.team;
    return if a.time < b.time then -1 else if a.time > b.time then 1 else 0;
  }
}

var runners = [i in 0..<n] new runner(i * 7919 % 1009, (i * 104729 % 1000003): real);
sort(runners, new byTeamThenTime());
writeln(runners[n / 2].team, " ", runners[n / 2].time: int);
