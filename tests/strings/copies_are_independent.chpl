var first = "ab";
first += "c";
var second = first;
second += second;
first = "x" * 2 + first;
var empty: string;
writeln(first, " ", second, " ", (empty + empty).isEmpty(), " ", first > second);
writeln(("ab" + second[2]).hash() == "abc".hash());
