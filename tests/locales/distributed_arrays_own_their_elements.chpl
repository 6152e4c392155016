// Every element that a distributed array makes is deinitialised once, halos and replicands included.
use BlockDist, BlockCycDist, IO, ReplicatedDist, StencilDist;

var alive: atomic int;

record counted {
  var value: int;
  proc init(value = 0) { this.value = value; alive.add(1); }
  proc init=(other: counted) { this.value = other.value; alive.add(1); }
  proc deinit() do alive.sub(1);
}

class Node { var id: int; }

proc exercise(dist) {
  {
    var D = {1..12 by 2} dmapped dist;
    var A: [D] counted = [i in D] new counted(i);
    var B = A, part = A[3..7 by 2];
    D = {5..20 by 3};
    write([b in B] b.value, "; ", [p in part] p.value, "; ");
  }
  writeln(alive.read());
}

exercise(new blockDist({1..12}));
exercise(new blockCycDist(1, 4));
exercise(new stencilDist({1..12}, fluff = 2));
exercise(new replicatedDist());

const D = blockDist.createDomain(1..5);
const nodes = [i in D] new Node(i);
var rows: [D] [1..2] int = [i in D] [i, -i];
writeln(nodes, "; ", rows);

var read: [D by -1] int;
openStringReader("5 6 7 8 9").read(read);
writeln(read, "; ", read[1]);
