/* chplvm: runs Chapel code within a C or C++ program.
 *
 * A function that can fail returns a status, and chplvm_last_error() has the details. After any
 * failure the VM is still usable. Text is UTF-8, and is copied unless a comment says otherwise.
 * A callback must return: it may not longjmp, nor let a C++ exception out.
 */
#ifndef CHPLVM_H
#define CHPLVM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Errors ---- */

typedef enum chplvm_status {
    CHPLVM_OK = 0,
    CHPLVM_INVALID = 1,       /* A null pointer, text that is not UTF-8, or a malformed value or option. */
    CHPLVM_BUSY = 2,          /* The VM is running: on another thread, or around this callback. */
    CHPLVM_INPUT = 3,         /* A file cannot be read. */
    CHPLVM_COMPILE = 4,       /* The code is not valid Chapel. */
    CHPLVM_UNDECLARED = 5,    /* There is no such procedure or variable. */
    CHPLVM_MISMATCH = 6,      /* The arguments fit no overload, or a constant would change. */
    CHPLVM_THROWN = 7,        /* An error was thrown and not caught. */
    CHPLVM_HALTED = 8,        /* The code halted, or failed a check. */
    CHPLVM_HOST = 9,          /* A chplvm_procedure failed. */
    CHPLVM_EXITED = 10,       /* The code called exit(). */
    CHPLVM_INTERRUPTED = 11,
    CHPLVM_TIME_LIMIT = 12,
    CHPLVM_MEMORY_LIMIT = 13,
    CHPLVM_INTERNAL = 14      /* A fault in chplvm itself. */
} chplvm_status;

/* A line of source, and what there is to say of it. */
typedef struct chplvm_place {
    const char *text;
    const char *file;
    uint32_t line;
    uint32_t column; /* 0 if unknown. */
} chplvm_place;

typedef struct chplvm_error {
    chplvm_status status;
    const char *report;         /* As the command line would print it. */
    const char *message;        /* Without the location. */
    const char *file;           /* NULL if there is no location. */
    uint32_t line;
    const char *class_name;     /* For CHPLVM_THROWN; else NULL. */
    int exit_status;            /* For CHPLVM_EXITED. */
    const chplvm_place *places; /* Each of the compiler's errors, or each routine under way at a halt. */
    size_t place_count;
} chplvm_error;

/* This thread's latest failure, valid until its next one. Never NULL: at first its status is CHPLVM_OK. */
const chplvm_error *chplvm_last_error(void);

/* ---- Values ---- */

/* The comments name the member of chplvm_value.as, and then the C type of an array's elements. */
typedef enum chplvm_type {
    CHPLVM_NOTHING = 0,
    CHPLVM_BOOL = 1,        /* boolean; bool */
    CHPLVM_INT8 = 2,        /* integer; int8_t */
    CHPLVM_INT16 = 3,
    CHPLVM_INT32 = 4,
    CHPLVM_INT64 = 5,
    CHPLVM_UINT8 = 6,       /* natural; uint8_t */
    CHPLVM_UINT16 = 7,
    CHPLVM_UINT32 = 8,
    CHPLVM_UINT64 = 9,
    CHPLVM_REAL32 = 10,     /* real; float */
    CHPLVM_REAL64 = 11,     /* real; double */
    CHPLVM_COMPLEX64 = 12,  /* parts; two floats */
    CHPLVM_COMPLEX128 = 13, /* parts; two doubles */
    CHPLVM_STRING = 14,     /* text. An enum comes back as its name. */
    CHPLVM_BYTES = 15,      /* text */
    CHPLVM_TUPLE = 16,      /* items */
    CHPLVM_LIST = 17,       /* items: a copied array of anything but numbers, or a list. */
    CHPLVM_ARRAY = 18,      /* array */
    CHPLVM_PRINTED = 19     /* text: any other result, as writeln prints it. Not an argument. */
} chplvm_type;

/* In values from chplvm, a zero byte follows the data. */
typedef struct chplvm_text {
    const char *data;
    size_t length;
} chplvm_text;

typedef struct chplvm_items {
    const struct chplvm_value *data;
    size_t count;
} chplvm_items;

/* Numbers or bools that Chapel uses where they are, with indices from 0. */
typedef struct chplvm_array {
    void *data;               /* The element at (0, 0, ...). */
    chplvm_type element;
    bool is_mutable;
    size_t rank;
    size_t count;             /* Of all elements. chplvm reads it only if shape is NULL. */
    const size_t *shape;      /* May be NULL if rank is 1. */
    const ptrdiff_t *strides; /* In elements. NULL means row-major, which results always are. */
} chplvm_array;

typedef struct chplvm_value {
    chplvm_type type;
    union {
        bool boolean;
        int64_t integer;
        uint64_t natural;
        double real;
        double parts[2];
        chplvm_text text;
        chplvm_items items;
        chplvm_array array;
    } as;
    void *owner; /* NULL in values that you make. */
} chplvm_value;

/* Frees what a result points to, which may outlive its VM. It does nothing to a number, to NULL, to a value
 * that you made, or to one that it has freed already. */
void chplvm_value_free(chplvm_value *value);

/* These make values that borrow what they point to. */

static inline chplvm_value chplvm_zero(chplvm_type type) {
    chplvm_value value;
    memset(&value, 0, sizeof value);
    value.type = type;
    return value;
}

static inline chplvm_value chplvm_bool(bool boolean) {
    chplvm_value value = chplvm_zero(CHPLVM_BOOL);
    value.as.boolean = boolean;
    return value;
}

static inline chplvm_value chplvm_int(int64_t integer) {
    chplvm_value value = chplvm_zero(CHPLVM_INT64);
    value.as.integer = integer;
    return value;
}

static inline chplvm_value chplvm_real(double real) {
    chplvm_value value = chplvm_zero(CHPLVM_REAL64);
    value.as.real = real;
    return value;
}

static inline chplvm_value chplvm_string(const char *text) {
    chplvm_value value = chplvm_zero(CHPLVM_STRING);
    value.as.text.data = text;
    value.as.text.length = text ? strlen(text) : SIZE_MAX; /* So that NULL is refused. */
    return value;
}

static inline chplvm_value chplvm_tuple(const chplvm_value *items, size_t count) {
    chplvm_value value = chplvm_zero(CHPLVM_TUPLE);
    value.as.items.data = items;
    value.as.items.count = count;
    return value;
}

/* A one-dimensional array that Chapel may only read. For more dimensions, set rank and shape. */
static inline chplvm_value chplvm_const_view(chplvm_type element, const void *data, size_t count) {
    chplvm_value value = chplvm_zero(CHPLVM_ARRAY);
    value.as.array.data = (void *)(uintptr_t)data;
    value.as.array.element = element;
    value.as.array.rank = 1;
    value.as.array.count = count;
    return value;
}

/* One that Chapel may change. */
static inline chplvm_value chplvm_view(chplvm_type element, void *data, size_t count) {
    chplvm_value value = chplvm_const_view(element, data, count);
    value.as.array.is_mutable = true;
    return value;
}

/* ---- VMs ---- */

/* Any thread may use a VM, but one at a time. Several VMs can run at once. */
typedef struct chplvm_vm chplvm_vm;

typedef enum chplvm_jit { CHPLVM_JIT_AUTO = 0, CHPLVM_JIT_ALWAYS = 1, CHPLVM_JIT_OFF = 2 } chplvm_jit;

/* Streams are called from any of the VM's threads, one at a time. A writer returns false on failure.
 * A reader returns the number of bytes that it stored: 0 at the end, and -1 on failure. */
typedef bool (*chplvm_writer)(void *context, const char *data, size_t length);
typedef ptrdiff_t (*chplvm_reader)(void *context, char *data, size_t capacity);

/* Zero is the default of every field but the first. */
typedef struct chplvm_options {
    size_t size;                    /* sizeof(chplvm_options), so that later versions can add fields. */
    size_t threads;                 /* By default, one for each core. */
    bool omits_checks;              /* Of bounds, nil, casts and division, as --fast does. */
    chplvm_jit jit;
    const char *const *module_path; /* Folders, and then NULL. */
    const char *const *configs;     /* "name=Chapel expression", and then NULL. */
    double time_limit;              /* Seconds for each load, evaluation or call. */
    size_t memory_limit;            /* Bytes for Chapel's heap. */
    chplvm_reader input;            /* By default, C's stdin. */
    chplvm_writer output;           /* By default, C's stdout. */
    chplvm_writer error_output;     /* By default, C's stderr. */
    void *context;                  /* For the three streams. */
} chplvm_options;

/* options may be NULL. After a failure *vm is NULL. */
chplvm_status chplvm_new(const chplvm_options *options, chplvm_vm **vm);

/* Ends the program as the command line would, with its deinits. Only chplvm_free may follow. */
chplvm_status chplvm_close(chplvm_vm *vm);

/* Returns the VM's threads, memory and code, and runs no Chapel code. Takes NULL too. */
chplvm_status chplvm_free(chplvm_vm *vm);

/* Compiles text as if it were the file `name`, runs its top-level statements but not main, and
 * makes its public names visible. */
chplvm_status chplvm_load(chplvm_vm *vm, const char *name, const char *source);
chplvm_status chplvm_load_file(chplvm_vm *vm, const char *path);

/* Below, `result` may be NULL. It is CHPLVM_NOTHING after a failure; else give it to chplvm_value_free. */

/* Runs statements that see all earlier declarations. The result is that of a trailing expression. */
chplvm_status chplvm_eval(chplvm_vm *vm, const char *source, chplvm_value *result);

/* `name` may include its module. Formals that are left out take their defaults. */
chplvm_status chplvm_call(chplvm_vm *vm, const char *name, const chplvm_value *arguments, size_t count,
                          chplvm_value *result);

/* The last name_count arguments are passed by name. */
chplvm_status chplvm_call_named(chplvm_vm *vm, const char *name, const chplvm_value *arguments, size_t count,
                                const char *const *names, size_t name_count, chplvm_value *result);

/* A module's variable. An array is copied. */
chplvm_status chplvm_get(chplvm_vm *vm, const char *name, chplvm_value *result);
chplvm_status chplvm_set(chplvm_vm *vm, const char *name, chplvm_value value);

/* A list of pairs of strings: each visible name, and "procedure", "variable", "constant", "type" or "module". */
chplvm_status chplvm_names(chplvm_vm *vm, chplvm_value *result);

/* A list of strings: the compiler's warnings since the last time. */
chplvm_status chplvm_take_warnings(chplvm_vm *vm, chplvm_value *result);

/* 0 lifts the limit. */
chplvm_status chplvm_set_time_limit(chplvm_vm *vm, double seconds);

/* Makes the run that is under way end with CHPLVM_INTERRUPTED, and returns false if there is none.
 * Any thread may call it at any time before chplvm_free, but a signal handler may not. */
bool chplvm_interrupt(chplvm_vm *vm);

/* ---- Procedures of the host ---- */

typedef struct chplvm_reply chplvm_reply;

/* The arguments have the types of the extern proc's formals. They and the reply are valid until it
 * returns. Tasks may call it from several threads at once. */
typedef void (*chplvm_procedure)(void *context, const chplvm_value *arguments, size_t count, chplvm_reply *reply);

/* Supplies `extern proc name` to code that is loaded afterwards. */
chplvm_status chplvm_register(chplvm_vm *vm, const char *name, chplvm_procedure procedure, void *context);

/* Copies the procedure's result, arrays too. A malformed one makes the procedure fail. */
chplvm_status chplvm_return(chplvm_reply *reply, chplvm_value value);

/* Throws an error if the extern proc is declared `throws`, and else ends the run with CHPLVM_HOST. */
chplvm_status chplvm_fail(chplvm_reply *reply, const char *message);

#ifdef __cplusplus
}
#endif

#endif
