// No task passes a barrier early, in whole or split rounds, and futures deliver their results.
use Collectives, Futures;

const tasks = 8;
var gate = new barrier(tasks);
var rounds: [0..<tasks] atomic int;
coforall task in 0..<tasks {
  for round in 1..200 {
    rounds[task].write(round);
    if round % 2 == 0 {
      gate.barrier();
    } else {
      gate.notify();
      currentTask.yieldExecution();
      gate.wait();
    }
    for other in rounds do assert((round..round + 1).contains(other.read()));
  }
}

gate.reset(2);
gate.notify();
writeln(gate.pending());
gate.notify();
writeln(gate.pending());

proc repeated(text: string, times: int) do return text * times;

const text = async(repeated, "ab", 3);
const size = text.andThen(proc(s: string) { return s.size; });
writeln(waitAll(text, size).get(), " ", text.isReady());
var unset: Future(int);
writeln(unset.isValid(), " ", size.isValid());
