#include <stdint.h>

typedef struct { char hidden[3]; double y; int x; short also_hidden; } point;
typedef struct { float a, b; } pair;
typedef union { uint32_t bits; float value; } pun;
typedef struct { pair ends[2]; int type; double samples[3]; } track;
struct __attribute__((packed)) wire { char tag; int32_t length; };
typedef struct { long words[5]; } secret;

#define LIMIT 40
#define GREETING "hello"
#define ORIGIN ((pair){ -1, 1 })
#define LARGER(a, b) ((a) > (b) ? (a) : (b))
#define BITS_IN(t) (8 * sizeof(t))
enum { RED, GREEN = 5 };

extern int counter;
extern double table[3];

point make_point(int x, double y);
int hidden_sum(point p);
static inline pair swap(pair p) { return (pair){ p.b, p.a }; }
static inline double halve(double x) { return x / 2; }
static inline secret seal(long n) { return (secret){ { 0, 0, 0, 0, n } }; }
static inline long unseal(const secret* s) { return s->words[4]; }
static inline int wire_length(struct wire w) { return w.length; }
static inline double track_sum(const track* t) { return t->ends[1].b + t->type + t->samples[2]; }
static inline int* counter_address(void) { return &counter; }
double total(const double* values, int count);
