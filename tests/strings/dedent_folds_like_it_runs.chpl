param text = "title\n    one\n\n      two\n    three";
param folded = text.dedent();
const variable = text;
writeln(folded);
writeln(folded == variable.dedent(), " ", text.dedent(columns=2) == variable.dedent(columns=2));
