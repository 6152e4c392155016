interface Shape { proc Self.area(): real; }

record Dot: Shape {} // refused
