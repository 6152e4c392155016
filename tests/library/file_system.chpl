// Files and directories are made, listed, copied, moved and removed.
use FileSystem, IO, Path;
import OS.POSIX;

const start = here.cwd(), scratch = joinPath("/tmp", "chplvm-file-system-" + POSIX.getpid(): string);
mkdir(scratch + "/tree/inner", parents=true);
here.chdir(scratch);

openWriter("tree/a.txt").write("hello");
copy("tree/a.txt", "tree/inner");
copy("tree/a.txt", "tree/.hidden");
symlink("inner", "tree/link");
writeln(listDir("tree"), "; ", listDir("tree", hidden=true, dirs=false), "; ", walkDirs("tree", topdown=false));
writeln(isSymlink("tree/link"), " ", sameFile("tree/link", "tree/inner"), " ", getFileSize("tree/inner/a.txt"));

copyTree("tree", "copy");
moveDir("copy", "moved");
writeln(findFiles("moved", recursive=true), "; ", glob("*/a.*"));

try { copy("tree/a.txt", "tree"); } catch error { writeln(error); }
try { copyTree("tree", "tree/inner/again"); } catch error { writeln(error); }
try { for name in listDir("absent") do writeln(name); } catch error { writeln(error); }
writeln(getFileSize("tree/a.txt"));

here.chdir(start);
rmTree(scratch);
writeln(exists(scratch));

writeln((normPath("a//b/../../../c/."), relPath("/a/b/c", "/a/d"), relPath("/a", "/"), commonPath("/a/bc", "/a/b")));
writeln(splitExt("x/.y.tar.gz"), " ", expandVars("$NO_SUCH_VARIABLE/${}$"));
