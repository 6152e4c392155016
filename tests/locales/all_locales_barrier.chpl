// No task starts a round before every task of every locale has finished the one before.
use AllLocalesBarriers;

const tasksPerLocale = 3, rounds = 20;
var finished: atomic int;
allLocalesBarrier.reset(tasksPerLocale);
coforall loc in Locales do on loc do
  coforall 1..tasksPerLocale do
    for round in 1..rounds {
      finished.add(1);
      allLocalesBarrier.barrier();
      assert(finished.read() == round * tasksPerLocale * numLocales);
      allLocalesBarrier.barrier();
    }
writeln(finished.read());
