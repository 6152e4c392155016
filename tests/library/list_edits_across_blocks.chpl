// Inserting and removing keep the order, and references survive growth.
use List;

var numbers: list(int) = 1..10;
ref third = numbers[2];
for i in 11..1000 do numbers.pushBack(i);
third = 0;
writeln(numbers[2], " ", numbers.size, " ", numbers.last);

var words = new list(["a", "b", "a", "c", "a"]);
writeln(words.remove(words[0], 0), " ", words);
words.insert(1, words);
words.pushBack(words);
writeln(words, " ", words.find("c"), " ", words.insert(99, "z"));
writeln(words.getAndRemove(2), " ", words.popBack(), " ", words);
