#include "shapes.h"

int counter = 3;
double table[3] = { 0.5, 1.5, 2.5 };

point make_point(int x, double y) { return (point){ { 1, 2, 3 }, y, x, 100 }; }
int hidden_sum(point p) { return p.hidden[0] + p.hidden[1] + p.hidden[2] + p.also_hidden; }

double total(const double* values, int count) { return count ? *values + total(values + 1, count - 1) : 0; }

/* No header declares these, and the C library has a 'step' of its own. */
double step(double x) { return x + 1; }
long undeclared_count = 9;
