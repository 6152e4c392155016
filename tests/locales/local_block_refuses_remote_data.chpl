const step = 2;
var total = 0;
on Locales[1] {
  var own = 1;
  local do own += step;
  local own < 0 do total += own;
  writeln(total);
  local do own += total;
  writeln(own);
}
