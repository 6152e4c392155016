// Writing and reading arrays as text.

/* Rectangular arrays are written from their lowest indices, whatever the direction of their strides. */
private inline proc _ascending(const ref array, ordinals) {
  const instance = array._instance;
  return for param d in 0..<array.rank do
    if instance.steps(d) > 0 then ordinals(d) else instance.sizes(d) - 1 - ordinals(d);
}

/* Writes the elements whose first `d` ordinals are given, in the serializer's own layout. */
private proc _writeDimension(ref layout, const ref array, in ordinals, param d: int): void throws {
  const extent = array.__extents()(d);
  layout.startDim(extent);
  if d == array.rank - 1 && array._isDistributed && __isPOD(array.eltType) {
    import _Transfers;
    for element in _Transfers.bufferedRow(array._instance, _ascending(array, ordinals), changes = false) do
      layout.writeElement(element);
  } else {
    for i in 0..<extent {
      ordinals(d) = i;
      if d == array.rank - 1 then layout.writeElement(array.__at(_ascending(array, ordinals)));
      else _writeDimension(layout, array, ordinals, d + 1);
    }
  }
  layout.endDim();
}

private proc _writeSparseRows(writer, const ref array) throws {
  const indexSet = array.domain._instance;
  for slot in 0..<indexSet.size {
    if slot > 0 then writer.writeLiteral(if indexSet.startsRow(slot) then "\n" else " ");
    writer.write(array._instance.atSlot(slot));
  }
  if array.rank > 1 && indexSet.size > 0 then writer.writeLiteral("\n");
}

proc _writeArray(writer, ref serializer, const ref array): void throws {
  if array.isSparse() && array._Domain._isDistributed {
    array.domain._instance.writeArray(writer, array);
  } else if array.isSparse() {
    _writeSparseRows(writer, array);
  } else {
    var layout = serializer.startArray(writer, array.size);
    if array.isRectangular() {
      var ordinals: array.rank*int;
      _writeDimension(layout, array, ordinals, 0);
    } else {
      layout.startDim(array.size);
      for element in array do layout.writeElement(element);
      layout.endDim();
    }
    layout.endArray();
  }
}

/* The file may end before an array, but not within it. */
private proc _readElement(reader, ref layout, ref element, ref isFirst: bool): void throws {
  import OS;
  if isFirst && __isSubtype(layout.type, _partDeserializer(?)) {
    if !reader.read(element) then throw new OS.EofError();
  } else {
    layout.readElement(element);
  }
  isFirst = false;
}

private proc _readDimension(reader, ref layout, ref array, in ordinals, param d: int, ref isFirst: bool): void throws {
  layout.startDim();
  if d == array.rank - 1 && array._isDistributed && __isPOD(array.eltType) {
    import _Transfers;
    for element in _Transfers.bufferedRow(array._instance, _ascending(array, ordinals), changes = true) do
      _readElement(reader, layout, element, isFirst);
  } else {
    for i in 0..<array.__extents()(d) {
      ordinals(d) = i;
      if d == array.rank - 1 then _readElement(reader, layout, array.__at(_ascending(array, ordinals)), isFirst);
      else _readDimension(reader, layout, array, ordinals, d + 1, isFirst);
    }
  }
  layout.endDim();
}

proc _readArray(reader, ref deserializer, ref array): void throws {
  var layout = deserializer.startArray(reader);
  var isFirst = true;
  if array.isRectangular() {
    var ordinals: array.rank*int;
    _readDimension(reader, layout, array, ordinals, 0, isFirst);
  } else {
    layout.startDim();
    for element in array do _readElement(reader, layout, element, isFirst);
    layout.endDim();
  }
  layout.endArray();
}

/* Reads what `serialize` writes, and resizes the domain's arrays. */
proc ref domain.deserialize(reader, ref deserializer) throws {
  reader.readLiteral("{");
  if isRectangular() {
    var ranges = dims();
    for param d in 0..<rank {
      if d > 0 then reader.readLiteral(",");
      _readPart(reader, ranges(d));
    }
    reader.readLiteral("}");
    this = ranges;
  } else {
    clear();
    while !reader.matchLiteral("}") {
      var idx: fullIdxType;
      _readPart(reader, idx);
      add(idx);
      reader.matchLiteral(",");
    }
  }
}
