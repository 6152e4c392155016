/* Part of `FileSystem`: iterating over directories. Names come in sorted order. */

private use _PathStatus;

private extern proc path_list(const ref path: string, ref names: string): int;
private extern proc path_glob(const ref pattern: string, ref paths: string);

/* The names in one directory: those that start with a dot if `hidden`, those of directories if
   `dirs`, of other things if `files`, and of links to either if `listlinks`. */
iter listDir(path: string = ".", hidden: bool = false, dirs: bool = true, files: bool = true,
             listlinks: bool = true): string throws {
  var names: string;
  _checkPath(path_list(path, names), "listDir", path);
  for name in names.split("\x00", ignoreEmpty=true) {
    if !hidden && name.startsWith(".") then continue;
    const full = path + "/" + name;
    if !listlinks && _statusIfPresent(full, false, "listDir").isLink() then continue;
    if (if _statusIfPresent(full, true, "listDir").isDirectory() then dirs else files) then yield name;
  }
}

/* `path` and the directories up to `depth` levels under it, each before its contents if `topdown`
   and otherwise after them. */
iter walkDirs(path: string = ".", topdown: bool = true, depth: int = max(int), hidden: bool = false,
              followlinks: bool = false, sort: bool = false): string throws {
  var found: string;
  gatherDirectories(found, path, topdown, depth, hidden, followlinks);
  for directory in found.split("\x00", ignoreEmpty=true) do yield directory;
}

private proc gatherDirectories(ref found: string, path: string, topdown: bool, depth: int, hidden: bool,
                               followLinks: bool): void throws {
  if topdown then found += path + "\x00";
  if depth > 0 then
    for name in listDir(path, hidden, files=false, listlinks=followLinks) do
      gatherDirectories(found, path + "/" + name, topdown, depth - 1, hidden, followLinks);
  if !topdown then found += path + "\x00";
}

/* The paths of the files in a directory, and in all under it if `recursive`. */
iter findFiles(startdir: string = ".", recursive: bool = false, hidden: bool = false): string throws {
  for directory in walkDirs(startdir, depth=if recursive then max(int) else 0, hidden=hidden) do
    for name in listDir(directory, hidden, dirs=false) do yield directory + "/" + name;
}

/* The paths that match a shell's pattern, such as `data/run?.txt`. */
iter glob(pattern: string = "*"): string {
  var paths: string;
  path_glob(pattern, paths);
  for path in paths.split("\x00", ignoreEmpty=true) do yield path;
}

iter glob(pattern: string = "*", param tag: iterKind) where tag == iterKind.leader {
  var count = 0;
  for path in glob(pattern) do count += 1;
  for chunk in (0..<count).these(tag) do yield chunk;
}

iter glob(pattern: string = "*", followThis, param tag: iterKind): string where tag == iterKind.follower {
  const paths = glob(pattern);
  for position in followThis(0) {
    if position >= paths.size then
      halt("glob() is being zipped with something too big; it only has ", paths.size, " matches");
    yield paths[position];
  }
}

// In a `forall`, the paths are found first and then shared among the tasks.

iter walkDirs(path: string = ".", topdown: bool = true, depth: int = max(int), hidden: bool = false,
              followlinks: bool = false, sort: bool = false, param tag: iterKind): string throws
    where tag == iterKind.standalone {
  if sort then warning("sorting has no effect for parallel invocations of walkDirs()");
  const directories = walkDirs(path, topdown, depth, hidden, followlinks);
  forall directory in directories do yield directory;
}

iter findFiles(startdir: string = ".", recursive: bool = false, hidden: bool = false,
               param tag: iterKind): string throws where tag == iterKind.standalone {
  const paths = findFiles(startdir, recursive, hidden);
  forall path in paths do yield path;
}
