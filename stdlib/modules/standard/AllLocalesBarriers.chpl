/* A barrier for the same number of tasks on every locale. */

private use Collectives;

/* The type of `allLocalesBarrier`. */
record AllLocalesBarrier {
  var _barrier = new Collectives.barrier(numLocales);

  /* Waits until the tasks of every locale have called this. */
  proc const barrier() do _barrier.barrier();

  /* Sets how many tasks of each locale take part, which is one at first. */
  proc const reset(numTasksPerLocale: int) do _barrier.reset(numLocales * numTasksPerLocale);
}

/* The program's barrier across locales. */
const allLocalesBarrier = new AllLocalesBarrier();
