// Writing and reading arrays as text.

/* Rectangular arrays are written from their lowest indices, whatever the direction of their strides. */
private inline proc _ascending(const ref array, ordinals) {
  const instance = array._instance;
  return for param d in 0..<array.rank do
    if instance.steps(d) > 0 then ordinals(d) else instance.sizes(d) - 1 - ordinals(d);
}

/* Spaces part a row's elements. Each dimension that starts again adds a line break. */
private proc _writeRectangular(writer, const ref array) throws {
  var isFirst = true;
  for ordinals in __ordinals(array.__extents()) {
    if !isFirst {
      var d = array.rank - 1;
      if ordinals(d) > 0 then writer.writeLiteral(" ");
      while ordinals(d) == 0 {
        writer.writeLiteral("\n");
        d -= 1;
      }
    }
    isFirst = false;
    writer.write(array.__at(_ascending(array, ordinals)));
  }
}

private proc _writeSparseRows(writer, const ref array) throws {
  const indexSet = array.domain._instance;
  for slot in 0..<indexSet.size {
    if slot > 0 then writer.writeLiteral(if indexSet.startsRow(slot) then "\n" else " ");
    writer.write(array._instance.elements()[slot]);
  }
  if array.rank > 1 && indexSet.size > 0 then writer.writeLiteral("\n");
}

proc _writeArray(writer, const ref array) throws {
  if array.isSparse() {
    _writeSparseRows(writer, array);
  } else if array.isAssociative() || (array.rank == 1 && _isAscending(array.strides)) {
    var isFirst = true;
    for element in array {
      if !isFirst then writer.writeLiteral(" ");
      isFirst = false;
      writer.write(element);
    }
  } else {
    _writeRectangular(writer, array);
  }
}

private proc _readElement(reader, ref element) throws {
  if !reader.read(element) then throw new EofError();
}

proc _readArray(reader, ref array) throws {
  if array.isRectangular() {
    for ordinals in __ordinals(array.__extents()) do _readElement(reader, array.__at(_ascending(array, ordinals)));
  } else {
    for element in array do _readElement(reader, element);
  }
}

/* Reads what `serialize` writes, and resizes the domain's arrays. */
proc ref domain.deserialize(reader, ref deserializer) throws {
  reader.readLiteral("{");
  if isRectangular() {
    var ranges = dims();
    for param d in 0..<rank {
      if d > 0 then reader.readLiteral(",");
      _readElement(reader, ranges(d));
    }
    reader.readLiteral("}");
    this = ranges;
  } else {
    clear();
    while !reader.matchLiteral("}") {
      var idx: fullIdxType;
      _readElement(reader, idx);
      add(idx);
      reader.matchLiteral(",");
    }
  }
}
