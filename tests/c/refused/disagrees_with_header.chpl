require "../shapes.h";
extern proc halve(x: real, y: real): real;
halve(1, 2);
