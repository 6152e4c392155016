record point { var x: int; }
proc shift(X) { X.x = 3; }
const A: [0..2] point;
shift(A);
