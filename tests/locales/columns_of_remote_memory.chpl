// A walk down the columns of a remote matrix needs a cached line for each row, and not a message for each element.
use CommDiagnostics;

const rows = 1000, columns = 128;
var M: [1..rows, 1..columns] int = 1;
startCommDiagnostics();
on Locales[1] {
  var sum = 0;
  for j in 1..columns do
    for i in 1..rows do sum += M[i, j];
  writeln(sum);
}
stopCommDiagnostics();
writeln(getCommDiagnostics()[1].get < rows * columns / 8);
