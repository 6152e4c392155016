extern proc worker_count(): int;
writeln(worker_count());
