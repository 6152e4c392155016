// Seeded operations give the same results on each distribution as on plain arrays.
use BlockDist, CyclicDist, BlockCycDist, StencilDist, Random;

config const rounds = 6, seed = 1;
var random = new randomStream(int, seed);

proc between(low: int, high: int) do return random.next(low, high);

proc anyRange() {
  const low = between(-6, 6), stride = (1, 1, 2, 3, -1, -2)(between(0, 5));
  return low..low + between(0, 17) by stride;
}

/* `count` evenly spaced indices of `r`. */
proc partOf(r, count: int) {
  const gap = if count > 1 then between(1, (r.size - 1) / (count - 1)) else 1;
  const first = r.orderToIndex(between(0, r.size - 1 - (count - 1) * gap)), last = first + (count - 1) * gap * r.stride;
  return min(first, last)..max(first, last) by gap * (if r.stride > 0 then r.stride else -r.stride);
}

proc same(const ref a, const ref b, what: string) {
  assert(a.domain == b.domain, what, ": ", a.domain, " and ", b.domain);
  for (x, y) in zip(a, b) do assert(x == y, what, ":\n", a, "\nand\n", b);
}

proc compare(dist) {
  var P = {anyRange(), anyRange()}, D = P dmapped dist;
  var plain: [P] int, spread: [D] int;
  const (rows, columns) = P.dims();

  forall (i, j) in P do plain[i, j] = 100 * i + j;
  forall (i, j) in D do spread[i, j] = 100 * i + j;
  same(plain, spread, "indexing");

  var owners: [D] int;
  forall owner in owners do owner = here.id;
  forall (owner, idx) in zip(owners, D) do assert(owner == here.id && dist.idxToLocale(idx) == here);
  var held = 0;
  for loc in Locales do for part in D.localSubdomains(loc) do for idx in part {
    assert(dist.idxToLocale(idx) == loc);
    held += 1;
  }
  assert(held == D.size);

  const counts = (between(1, rows.size), between(1, columns.size));
  const to = (partOf(rows, counts(0)), partOf(columns, counts(1)));
  const from = (partOf(rows, counts(0)), partOf(columns, counts(1)));
  const plainCopy = plain, spreadCopy = spread;
  plain[(...to)] = plainCopy[(...from)];
  spread[(...to)] = spreadCopy[(...from)];
  same(plain, spread, "slice assignment");

  var gathered: [P] int = spread;
  same(gathered, spread, "gathering");
  gathered[(...from)] = spreadCopy[(...to)];
  plain = gathered;
  spread = gathered;
  same(plain, spread, "scattering");

  const row = rows.orderToIndex(between(0, rows.size - 1));
  plain[row, ..] += 7;
  spread[row, ..] += 7;
  ref plainView = plain[row, from(1)].reindex(1..2 * counts(1) by 2);
  ref spreadView = spread[row, from(1)].reindex(1..2 * counts(1) by 2);
  forall (x, i) in zip(plainView, plainView.domain) do x -= i;
  forall i in spreadView.domain do spreadView[i] -= i;
  same(plainView[1.. by 4], spreadView[1.. by 4], "views");
  same(plain, spread, "changes through views");

  assert((+ reduce plain) == (+ reduce spread));
  assert((max reduce (plain * plainCopy)) == (max reduce (spread * spreadCopy)));
  assert((minloc reduce zip(plain, P)) == (minloc reduce zip(spread, D)));
  same(+ scan plain, + scan spread, "scan");
  assert("%?".format(plain) == "%?".format(spread));

  var names: [D] string = [x in spread] x: string, plainNames: [P] string = [x in plain] x: string;
  var other: [D] int = 5, plainOther: [P] int = 5;
  other <=> spread;
  plainOther <=> plain;
  same(plainOther, other, "swap");
  same(plain, spread, "swap");

  const resized = {anyRange(), anyRange()};
  {
    var Q = P, E = D;
    var a: [Q] string = plainNames, b: [E] string = names;
    Q = resized;
    E = resized;
    same(a, b, "resizing");
  }
}

for 1..rounds {
  const box = {between(-3, 3)..between(3, 12), between(-3, 3)..between(3, 12)};
  const start = (between(-5, 5), between(-5, 5));
  var chosen = for 1..between(1, 6) do Locales[between(0, numLocales - 1)];
  compare(new blockDist(box));
  compare(new blockDist(box, chosen));
  compare(new cyclicDist(start));
  compare(new cyclicDist(start, chosen));
  compare(new blockCycDist(start, (between(1, 4), between(1, 4))));
  compare(new stencilDist(box, fluff = (between(0, 2), between(0, 2))));
}
writeln("all agree");
