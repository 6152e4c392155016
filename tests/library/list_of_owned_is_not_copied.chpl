use List;
class Item {}
var items: list(owned Item);
var copy = items;
writeln(items, copy);
