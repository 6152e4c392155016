// Arrays need not follow a module's constant domain, but still follow what it was made from or copied to.
var source = {1..2};
var A: [source] int;
const fixed = source, ofArray = A.domain;
var copy = fixed;
var B: [fixed] int = 1, C: [copy] int = 2, late: [source] int = 3;
source = {1..3};
copy = {1..4};
writeln(A, " | ", B, " | ", C, " | ", late, " | ", fixed, ofArray);
