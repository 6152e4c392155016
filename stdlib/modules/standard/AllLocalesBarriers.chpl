/* A barrier for the same number of tasks on every locale. */

private use _Replicas;

/* Tasks count and wait on their own locale. Only the last of each tells locale 0. */
private record barrierState {
  var tasks = 1;
  var arrivedTasks, arrivedLocales, round: atomic int;
}

/* The type of `allLocalesBarrier`. */
@handle
record AllLocalesBarrier {
  const _copies = replicate(new barrierState());

  /* Waits until the tasks of every locale have called this. */
  proc const barrier() {
    ref own = nearest(_copies), first = __deref(__replica(_copies, 0));
    const round = own.round.read();
    if own.arrivedTasks.fetchAdd(1) == own.tasks - 1 {
      own.arrivedTasks.write(0);
      if first.arrivedLocales.fetchAdd(1) == numLocales - 1 {
        first.arrivedLocales.write(0);
        for id in 0..<numLocales do __deref(__replica(_copies, id)).round.add(1);
      }
    }
    own.round.waitFor(round + 1);
  }

  /* Sets how many tasks of each locale take part, which is one at first. No task may be using the barrier. */
  proc const reset(numTasksPerLocale: int) {
    if numTasksPerLocale < 1 then halt("allLocalesBarrier needs at least one task on each locale");
    for id in 0..<numLocales do __deref(__replica(_copies, id)).tasks = numTasksPerLocale;
  }
}

/* The program's barrier across locales. */
const allLocalesBarrier = new AllLocalesBarrier();
