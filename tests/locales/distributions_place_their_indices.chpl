// Where each distribution, and each domain derived from one, runs its loops.
use BlockDist, BlockCycDist, CyclicDist, PrivateDist, Random, ReplicatedDist, ReplicatedVar, Sort;

proc show(title: string, D: domain(?)) {
  var owners: [D] int;
  forall owner in owners do owner = here.id;
  writeln(title, " ", D, "\n", owners);
}

const Square = blockDist.createDomain(1..4, 1..6);
show("block", Square);
show("outside the box", Square.expand(1)[.., 0..7 by 7]);
show("a column", Square[.., 5]);
show("reversed", blockDist.createDomain(1..8) by -1);
show("chosen locales", blockDist.createDomain(1..6, [Locales[3], Locales[1]]));
show("cyclic", cyclicDist.createDomain({1..3, 1..4}));
show("block-cyclic", {0..13} dmapped new blockCycDist(startIdx = 1, blocksize = 3));
show("private", PrivateSpace);
show("unsigned", blockDist.createDomain(0: uint..7: uint));
writeln(Square.targetLocales(), "\n", Square.localSubdomain(Locales[1]), " ", Square.distribution.boundingBox);
writeln(cyclicDist.createDomain(1..10).localSubdomain(Locales[2]));

proc sizeOf(D: domain(2)) do return D.targetLocales().size;
writeln(sizeOf(Square), " ", sizeOf({1..2, 1..2}));

var A = blockDist.createArray(1..8, int, 0);
show("reindexed", A[2..7].reindex(10..60 by 10).domain);
coforall loc in Locales do on loc {
  const mine = A.localSubdomain();
  local {
    A.localSlice(mine) = here.id;
    A.localAccess[mine.high] += 10;
  }
}
writeln(A, "; ", + scan A);
sort(A, new reverseComparator());
writeln(A);

const Dealer = new cyclicDist(1);
var tens = Dealer.createArray(1..200, int, 10), ones = Dealer.createArray({1..200}, int), order: [1..200] int = 1..200;
ones = 1;
tens += ones * order + blockDist.createArray(1..200, int, 1000);
writeln(tens[1..200 by 66], " ", tens.localSubdomain(Locales[1]));

var dealt = cyclicDist.createArray({1..5, 1..5}, real), plain: [1..5, 1..5] real;
fillRandom(dealt, 7);
fillRandom(plain, 7);
writeln(dealt.equals(plain));

var Copies: [{1..3} dmapped new replicatedDist()] int;
coforall loc in Locales do on loc do Copies = here.id;
on Locales[2] do writeln(Copies, "; ", + reduce Copies, "; ", Copies.replicand(Locales[3]));

var limit: [rcDomain] int, limits: [LocaleSpace] int;
rcReplicate(limit, 5);
on Locales[1] do rcLocal(limit) += 1;
rcRemote(limit, Locales[3]) = 9;
rcCollect(limit, limits);
writeln(limits);
