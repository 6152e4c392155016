extern proc getpid(): int(32);
getpid();
