use Heap;
class Item {}
record byNothing { proc key(x) do return 0; }
var queue = new heap(owned Item, comparator=new byNothing());
writeln(queue.top());
