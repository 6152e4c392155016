use BlockDist, CyclicDist;

const Dist = new dmap(new Block({1..8}));
const D: domain(1) dmapped Dist = {1..8}, C = {1..8} dmapped Cyclic(startIdx=1);
var A = newBlockArr(1..8, int);
forall (a, i) in zip(A, D) do a = here.id;
const owners = [i in C] here.id;
writeln(A, "; ", owners, "; ", D.dist == Dist, " ", isSubtype(C.dist.type, Cyclic));
