// Children get their arguments as they are, and pipes to them never stall.
use Subprocess;

writeln("before");
var echo = spawn(["echo", "$HOME *", "; true"]);
echo.wait();

var cat = spawn(["cat"], stdin=pipeStyle.bufferAll, stdout=pipeStyle.pipe);
for i in 1..50_000 do cat.stdin.writeln(i);
cat.communicate();
var total, n: int;
while cat.stdout.read(n) do total += n;
writeln(total, " ", cat.running, " ", cat.exitCode);

var shell = spawnshell("echo $WORD >&2; exit 3", ["WORD=said"], stdout=pipeStyle.pipe, stderr=pipeStyle.stdout);
write(shell.stdout.readLine());
shell.wait();
writeln(shell.exitCode);

var sleeper = spawn(["sleep", "60"]);
sleeper.kill();
sleeper.wait();
writeln(sleeper.exitCode);

try {
  var absent = spawn(["./no such program"]);
  absent.wait();
} catch error {
  writeln(error);
}

// One task may feed a child while another takes its output.
var filter = spawn(["cat"], stdin=pipeStyle.pipe, stdout=pipeStyle.pipe), lineCount = 0;
cobegin with (ref lineCount) {
  {
    for i in 1..100_000 do filter.stdin.writeln(i);
    filter.stdin.close();
  }
  for line in filter.stdout.lines() do lineCount += 1;
}
filter.wait();
writeln(lineCount);
