/* What the system knows about a path, for `FileSystem`. */

private use OS;

private extern proc path_status(const ref path: string, followLink: bool, ref result: _pathStatus): int;
private extern proc path_set_mode(const ref path: string, mode: int): int;

private param kindMask = 0o170000;

/* Laid out as the natives' `Status`. */
record _pathStatus {
  var device, node, mode, user, group, size: int;

  /* Gives 0 or an `errno`. */
  proc ref fill(path: string, followLink: bool): int do return path_status(path, followLink, this);

  proc const isDirectory(): bool do return (this.mode & kindMask) == 0o040000;
  proc const isRegular(): bool do return (this.mode & kindMask) == 0o100000;
  proc const isLink(): bool do return (this.mode & kindMask) == 0o120000;
  proc const permissions(): int do return this.mode & ~kindMask;
  proc const isSameAs(other: _pathStatus): bool do return this.device == other.device && this.node == other.node;
}

proc _checkPath(status: int, action: string, path: string): void throws {
  if status != 0 then throw createSystemError(status, "in " + action + " with path \"" + path + "\"");
}

proc _statusOf(path: string, action: string): _pathStatus throws {
  var result: _pathStatus;
  _checkPath(result.fill(path, true), action, path);
  return result;
}

/* All zeros if nothing is there. */
proc _statusIfPresent(path: string, followLink: bool, action: string): _pathStatus throws {
  var result: _pathStatus;
  const status = result.fill(path, followLink);
  if status != ENOENT && status != ENOTDIR && status != ELOOP then _checkPath(status, action, path);
  return result;
}

proc _setMode(path: string, mode: int): void throws do _checkPath(path_set_mode(path, mode), "chmod", path);
