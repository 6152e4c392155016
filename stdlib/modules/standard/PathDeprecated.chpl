/* Part of `Path`: its older spellings. */

private use IO;
private import Path;

@deprecated("file.absPath is deprecated: use absPath(f)")
proc const file.absPath(): string throws do return Path.absPath(this);

@deprecated("file.realPath is deprecated: use realPath(f)")
proc const file.realPath(): string throws do return Path.realPath(this);

@deprecated("file.relPath is deprecated: use relPath(f)")
proc const file.relPath(start: string = "."): string throws do return Path.relPath(this, start);

@deprecated("file.getParentName is deprecated: use dirname(realPath(f))")
proc const file.getParentName(): string throws do return Path.dirname(Path.realPath(this));
