// A task that is woken for another locale must run, though the one worker here never stops polling.
var turn: sync int = 0;
var rounds: atomic int;
coforall target in Locales do on target {
  for round in 1..50 {
    while turn.readXX() != here.id { }
    turn.writeXF((here.id + 1) % numLocales);
    rounds.add(1);
    while rounds.read() < round * numLocales { }
  }
}
writeln(rounds.read());
