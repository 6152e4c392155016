class Shape {
  proc Shape() {} // refused
}
