class Node {
  const label_: string;
  proc deinit() { writeln("free ", label_); }
}
{
  var first: owned Node? = new Node("owned");
  var second = first;
  writeln(first == nil, " ", second!.label_);
  second = new Node("replacement");
}
{
  var keeper: shared Node?;
  { const inner = new shared Node("shared"); keeper = inner; }
  writeln("still here");
}
const raw = new unmanaged Node("unmanaged");
delete raw;
