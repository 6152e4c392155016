// For a program whose `main` takes arguments, and so answers `--help` itself.

private extern proc usage_text(): __ptr(uint(8));

// Prints the flags that every program takes, and this program's configs.
proc printUsage() {
  write(_stringFromC(usage_text()));
}
