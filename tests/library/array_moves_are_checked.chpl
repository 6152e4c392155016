// Moving array elements refuses regions that overlap, differ in size or are out of bounds.
use MemMove;

var data = [i in 0..7] i;

proc attempt(target, source) {
  try {
    moveArrayElements(data, target, data, source);
    writeln(data);
  } catch error {
    writeln(error.message());
  }
}

attempt(0..2, 5..7);
attempt(0..7 by 2, 1..7 by 2);
attempt(0..3, 3..6);
attempt(0..1, 3..6);
attempt(7..8, 0..1);
