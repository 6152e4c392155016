// Tasks on every locale explore one tree through a bag, and each node is visited once.
use DistributedBag;

const depth = 9, nodes = 2 ** (depth + 1) - 1;
var bag = new distBag(int);
var visited, total: atomic int;
bag.add(1, 0);

coforall loc in Locales do on loc do
  coforall taskId in 0..<here.maxTaskPar do
    while visited.read() < nodes {
      const (found, node) = bag.remove(taskId);
      if !found {
        currentTask.yieldExecution();
        continue;
      }
      if node < 2 ** depth then bag.addBulk([2 * node, 2 * node + 1], taskId);
      total.add(node);
      visited.add(1);
    }
writeln(total.read() == nodes * (nodes + 1) / 2, " ", bag.isEmpty(), " ", bag.remove(0));

// A task gets its own newest element first.
bag.addBulk(1..5, 0);
writeln(bag, " ", bag.remove(0), " ", bag.size, " ", bag.contains(4), " ", bag.contains(5));

bag.addBulk(5..600, 0);
bag.balance();
var perLocale: [LocaleSpace] int;
forall elt in bag with (+ reduce perLocale) do perLocale[here.id] += 1;
writeln((max reduce perLocale) - (min reduce perLocale) <= here.maxTaskPar, " ", + reduce bag);

var words = new distBag(string, Locales[1..1]);
on Locales[2] do words.add("far", 0);
const copy = words;
writeln(copy.removeBulk(3), " ", words.size);
