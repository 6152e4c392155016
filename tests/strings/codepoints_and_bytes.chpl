const word = "naïve λ";
writeln(word.size, " ", word.numBytes, " ", word[2], " ", word[1..3], " ", word[6..]);
writeln(word.byte(0), " ", word.codepoint(6), " ", codepointToString(955));
for letter in word[..2] do write(letter, ".");
writeln();
const space = word.find(" ");
writeln(space, " ", word[..<space], "|", word[space+1..]);
writeln(word.toUpper(), " ", "abcdef"[0..5 by 2], " ", "abc"[0..2 by -1]);
