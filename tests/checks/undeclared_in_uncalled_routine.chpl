proc unused(width: int) {
  return width * heigth; // refused
}
