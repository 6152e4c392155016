record pair { type t; var first: t; }
var p: pair(?);
