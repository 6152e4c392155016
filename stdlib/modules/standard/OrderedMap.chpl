/* The older name of `SortedMap`. */

public use SortedMap;

@deprecated("'orderedMap' is deprecated; use 'SortedMap.sortedMap'")
type orderedMap = sortedMap(?);
