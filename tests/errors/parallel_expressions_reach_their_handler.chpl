proc checked(i: int) throws {
  if i == 3 then throw new Error("three");
  return i;
}
var B: [1..4] int;

try { var A = forall j in 1..4 do checked(j); } catch e: TaskErrors { writeln("initialization"); }
try { B = [j in 1..4] checked(j); } catch e: TaskErrors { writeln("assignment"); }
try { writeln(+ reduce [j in 1..4] checked(j)); } catch e: TaskErrors { writeln("reduction"); }
try { checked(1..4); } catch e: TaskErrors { writeln("promotion"); }
try { forall x in checked(1..4) do B[x] = x; } catch e: TaskErrors { writeln("iterand"); }
