enum season { spring, summer, autumn, winter }

for s in season.summer.. do write(s, " ");
writeln((season.spring..<season.spring).size);
for b in false..true by -1 do write(b, " ");
writeln();

const none8: uint(8) = 0, none64: uint = 0;
writeln((0..<none8).size, " ", (0..<none64).size, " ", (0..<none8).idxType: string);
for i in max(uint) - 1..max(uint) do writeln(i);
for i in 126: int(8)..max(int(8)) do writeln(i);
