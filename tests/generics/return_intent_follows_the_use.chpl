var cell = 1;
proc access() ref { write("ref "); return cell; }
proc access() const ref { write("const-ref "); return cell; }
proc access() { write("value "); return cell; }
proc peek(const ref x) do return x;

access() += 1;
const copy = access();
peek(access());
writeln(copy);
