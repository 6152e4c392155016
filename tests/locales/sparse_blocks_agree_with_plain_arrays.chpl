// A sparse subdomain of a distributed domain keeps each index where its parent does.
use BlockDist, CompressedSparseLayout, CyclicDist, Random;

var random = new randomStream(int, 5);
const Space = {1..9, 0..14 by 2};

proc anyIndex() do return (random.next(1, 9), 2 * random.next(0, 7));

proc compare(D) {
  var S: sparse subdomain(D), P: sparse subdomain(Space);
  var spread: [S] string, plain: [P] string;
  spread.IRV = "-";
  plain.IRV = "-";
  for step in 1..40 {
    const idx = anyIndex();
    if step % 10 == 0 {
      const many = for 1..8 do anyIndex();
      assert(S.bulkAdd(many) == P.bulkAdd(many));
    } else if P.contains(idx) {
      S -= idx;
      P -= idx;
    } else {
      S += idx;
      P += idx;
      spread[idx] = step: string;
      plain[idx] = step: string;
    }
  }
  forall (idx, x) in zip(S, spread) {
    assert(D.distribution.idxToLocale(idx) == here);
    x += "!";
  }
  plain += "!";
  const copy = spread, T = S;
  for idx in Space do assert(copy[idx] == plain[idx] && T.contains(idx) == P.contains(idx));
  assert("%? %?".format(S, spread) == "%? %?".format(P, plain));
  assert((+ reduce [loc in Locales] S.localSubdomain(loc).size) == P.size);
  writeln((+ reduce [(i, j) in S] i * j) == (+ reduce [(i, j) in P] i * j));
}

compare(blockDist.createDomain(Space));
compare(Space dmapped new blockDist(Space, sparseLayoutType = cscLayout));
compare(cyclicDist.createDomain(Space));
