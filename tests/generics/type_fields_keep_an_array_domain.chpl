record factory {
  type made;
  proc fresh() { var value: made; return value; }
}
class holder { type held; var first: held; }

var pairs = new factory([1..2] int);
var copy = pairs;
var triples: factory([0..2] real);
const object = new holder([1..4] bool);
var second: object.held;
writeln(pairs.fresh(), " | ", copy.fresh().domain, " | ", triples.fresh(), " | ", second.size);
