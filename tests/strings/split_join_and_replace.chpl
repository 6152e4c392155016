const row = "a,,b,c";
writeln("|".join(row.split(",")), " ", "|".join(row.split(",", 1)), " ", "|".join(row.split(",", ignoreEmpty=true)));
writeln("+".join(" one \t two\n".split()), " ", "-".join("x", "y"));
writeln(row.replace(",", ";", 2), " ", row.count(","), " ", row.partition(",,"));
writeln("[", "  pad ".strip(), "] ", row.startsWith("b", "a,"), " ", row.endsWith("b"), " ", row.contains("b,c"));
