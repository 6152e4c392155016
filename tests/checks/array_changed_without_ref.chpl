proc clear(ref first: [] int,
           second: [] int) {
  first = 0;
  second[0] = 0;
}
var a, b = [1, 2];
clear(a, b);
