writeln(__primitive("+", 1, 2));
