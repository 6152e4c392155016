// A short script that loads several standard modules.
use List, Map, Sort;

var counts: map(string, int);
for word in "the quick fox and the slow fox and the hen".split() do counts[word] += 1;

var words: list(string);
for word in counts.keys() do words.pushBack(word);
var inOrder = words.toArray();
sort(inOrder);
for word in inOrder do writef("%s %i\n", word, counts[word]);
