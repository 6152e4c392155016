/* Uses each function of the header. A check that fails prints its line. */
#define _POSIX_C_SOURCE 200809L
#include <math.h>
#include <pthread.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>

#include "chplvm.h"

static int failures;

#define CHECK(condition) \
    ((condition) ? (void)0 : (void)(failures++, fprintf(stderr, "line %d: %s\n", __LINE__, chplvm_last_error()->report)))
#define OK(call) CHECK((call) == CHPLVM_OK)
#define INVALID(call) CHECK((call) == CHPLVM_INVALID && chplvm_last_error()->status == CHPLVM_INVALID)
#define VALUES(...) (chplvm_value[]){__VA_ARGS__}, sizeof((chplvm_value[]){__VA_ARGS__}) / sizeof(chplvm_value)

static bool same(const char *a, const char *b) { return a && strcmp(a, b) == 0; }

static bool is_string(chplvm_value value, const char *text) {
    return value.type == CHPLVM_STRING && same(value.as.text.data, text);
}

static chplvm_vm *load(const chplvm_options *options, const char *source) {
    chplvm_vm *vm;
    OK(chplvm_new(options, &vm));
    OK(chplvm_load(vm, "test.chpl", source));
    return vm;
}

static void values_make_the_round_trip(void) {
    chplvm_vm *vm = load(NULL, "proc same(x) do return x;");
    chplvm_value result;
    for (int type = CHPLVM_BOOL; type <= CHPLVM_COMPLEX128; type++) {
        chplvm_value value = chplvm_zero((chplvm_type)type);
        if (type == CHPLVM_BOOL) value.as.boolean = true;
        else if (type <= CHPLVM_INT64) value.as.integer = -100;
        else if (type <= CHPLVM_UINT64) value.as.natural = 200;
        else value.as.parts[0] = 1.5, value.as.parts[1] = -2;
        OK(chplvm_call(vm, "same", &value, 1, &result));
        size_t size = type == CHPLVM_BOOL ? 1 : type < CHPLVM_COMPLEX64 ? 8 : 16;
        CHECK(result.type == value.type && memcmp(&result.as, &value.as, size) == 0);
    }
    chplvm_value bytes = chplvm_zero(CHPLVM_BYTES);
    bytes.as.text = (chplvm_text){"\xff\0z", 3};
    OK(chplvm_call(vm, "same", VALUES(chplvm_tuple(VALUES(chplvm_string("é"), bytes, chplvm_bool(true)))), &result));
    OK(chplvm_free(vm));
    const chplvm_value *items = result.as.items.data;
    CHECK(result.type == CHPLVM_TUPLE && result.as.items.count == 3 && is_string(items[0], "é"));
    CHECK(items[1].as.text.length == 3 && memcmp(items[1].as.text.data, "\xff\0z", 4) == 0 && items[2].as.boolean);
    chplvm_value_free(&result);
    chplvm_value_free(&result);
    chplvm_value_free(NULL);
    CHECK(result.type == CHPLVM_NOTHING);
}

static void arrays_are_used_in_place(void) {
    chplvm_vm *vm = load(NULL, "proc number(ref A: [?D] int(32)) { for (i, j) in D do A[i, j] = (10 * i + j): int(32); }\n"
                               "proc clear(ref A: []) { A = 0; }\n"
                               "proc doubled(A: []) { var B = A + A; return B; }\n"
                               "proc size(A: []) do return A.size;");
    int32_t data[6] = {0};
    chplvm_value matrix = chplvm_view(CHPLVM_INT32, data, 6), result;
    matrix.as.array.rank = 2;
    matrix.as.array.shape = (size_t[]){2, 3};
    OK(chplvm_call(vm, "number", &matrix, 1, NULL));
    CHECK(memcmp(data, (int32_t[]){0, 1, 2, 10, 11, 12}, sizeof data) == 0);
    matrix.as.array.strides = (ptrdiff_t[]){1, 2};
    OK(chplvm_call(vm, "number", &matrix, 1, NULL));
    CHECK(memcmp(data, (int32_t[]){0, 10, 1, 11, 2, 12}, sizeof data) == 0);

    OK(chplvm_call(vm, "doubled", &matrix, 1, &result));
    chplvm_array array = result.as.array;
    CHECK(result.type == CHPLVM_ARRAY && array.element == CHPLVM_INT32 && array.count == 6 && array.shape[1] == 3);
    CHECK(memcmp(array.data, (int32_t[]){0, 2, 4, 20, 22, 24}, sizeof data) == 0);
    chplvm_value_free(&result);

    CHECK(chplvm_call(vm, "clear", VALUES(chplvm_const_view(CHPLVM_INT32, data, 6)), NULL) == CHPLVM_MISMATCH);
    CHECK(data[5] == 12);
    OK(chplvm_call(vm, "size", VALUES(chplvm_view(CHPLVM_REAL64, NULL, 0)), &result));
    CHECK(result.as.integer == 0);
    OK(chplvm_free(vm));
}

static void names_reach_procedures_and_variables(void) {
    chplvm_options options = {.size = sizeof options, .configs = (const char *[]){"n=6 * 7", NULL}};
    chplvm_vm *vm = load(&options, "config const n = 1; var old$ = 'a';\n"
                                   "proc digits(a: int, b = 2, c = 3) do return 100 * a + 10 * b + c;");
    chplvm_value result;
    OK(chplvm_call_named(vm, "digits", VALUES(chplvm_int(1), chplvm_int(9)), (const char *[]){"c"}, 1, &result));
    CHECK(result.as.integer == 129);
    OK(chplvm_get(vm, "n", &result));
    CHECK(result.as.integer == 42);
    CHECK(chplvm_set(vm, "n", chplvm_int(0)) == CHPLVM_MISMATCH);
    OK(chplvm_take_warnings(vm, &result));
    CHECK(result.as.items.count == 1 && strstr(result.as.items.data[0].as.text.data, "test.chpl:1: warning"));
    chplvm_value_free(&result);
    OK(chplvm_set(vm, "old$", chplvm_string("b")));
    OK(chplvm_eval(vm, "old$ * 2", &result));
    CHECK(is_string(result, "bb"));
    chplvm_value_free(&result);
    OK(chplvm_names(vm, &result));
    const chplvm_value *first = result.as.items.data[0].as.items.data;
    CHECK(is_string(first[0], "digits") && is_string(first[1], "procedure"));
    chplvm_value_free(&result);
    OK(chplvm_free(vm));
}

static void files_and_modules_are_found(const char *folder) {
    char path[4096];
    snprintf(path, sizeof path, "%s/Shelf.chpl", folder);
    FILE *file = fopen(path, "w");
    CHECK(file && fputs("const answer = 42;", file) >= 0 && fclose(file) == 0);
    chplvm_options options = {.size = sizeof options, .module_path = (const char *[]){folder, NULL}};
    chplvm_vm *user = load(&options, "use Shelf; const copy = answer;"), *direct = load(NULL, ";");
    chplvm_value a, b;
    OK(chplvm_load_file(direct, path));
    OK(chplvm_get(user, "copy", &a));
    OK(chplvm_get(direct, "answer", &b));
    CHECK(a.as.integer == 42 && b.as.integer == 42);
    CHECK(chplvm_load_file(direct, "missing.chpl") == CHPLVM_INPUT);
    OK(chplvm_free(user));
    OK(chplvm_free(direct));
}

static void failures_have_details(void) {
    chplvm_options options = {.size = sizeof options, .memory_limit = 8 << 20};
    chplvm_vm *vm = load(&options, "proc stop() { halt('no'); }\n"
                                   "proc raise() throws { throw new IllegalArgumentError('bad'); }");
    const chplvm_error *error;
    chplvm_value result = chplvm_int(1);
    CHECK(chplvm_load(vm, "bad.chpl", "\nvar x = missing;") == CHPLVM_COMPILE);
    error = chplvm_last_error();
    CHECK(same(error->file, "bad.chpl") && error->line == 2 && error->place_count == 1 && error->places[0].column == 9);
    CHECK(chplvm_call(vm, "stop", NULL, 0, &result) == CHPLVM_HALTED && result.type == CHPLVM_NOTHING);
    error = chplvm_last_error();
    CHECK(error->line == 1 && !error->class_name && error->place_count > 0 && same(error->places[0].text, "stop"));
    CHECK(chplvm_call(vm, "raise", NULL, 0, NULL) == CHPLVM_THROWN);
    error = chplvm_last_error();
    CHECK(same(error->class_name, "IllegalArgumentError") && strstr(error->message, "bad") && error->line == 2);
    CHECK(chplvm_call(vm, "absent", NULL, 0, NULL) == CHPLVM_UNDECLARED);
    CHECK(chplvm_call(vm, "stop", VALUES(chplvm_int(1)), NULL) == CHPLVM_MISMATCH);
    CHECK(chplvm_eval(vm, "exit(3);", NULL) == CHPLVM_EXITED && chplvm_last_error()->exit_status == 3);
    CHECK(chplvm_eval(vm, "var A: [1..100_000_000] int;", NULL) == CHPLVM_MEMORY_LIMIT);
    OK(chplvm_eval(vm, "1 + 1", &result));
    CHECK(result.as.integer == 2);
    OK(chplvm_free(vm));
}

static void *interrupt(void *vm) {
    while (!chplvm_interrupt(vm)) sched_yield();
    return NULL;
}

static void endless_runs_are_stopped(void) {
    chplvm_vm *vm = load(NULL, "proc spin() { var n = 0; while n >= 0 do n = (n + 1) % 7; }");
    pthread_t thread;
    CHECK(!chplvm_interrupt(vm) && pthread_create(&thread, NULL, interrupt, vm) == 0);
    CHECK(chplvm_call(vm, "spin", NULL, 0, NULL) == CHPLVM_INTERRUPTED);
    pthread_join(thread, NULL);
    OK(chplvm_set_time_limit(vm, 0.05));
    CHECK(chplvm_call(vm, "spin", NULL, 0, NULL) == CHPLVM_TIME_LIMIT);
    OK(chplvm_free(vm));
}

static void greet(void *vm, const chplvm_value *arguments, size_t count, chplvm_reply *reply) {
    char text[32];
    CHECK(count == 2 && chplvm_eval(vm, "1", NULL) == CHPLVM_BUSY && chplvm_free(vm) == CHPLVM_BUSY);
    ((int64_t *)arguments[1].as.array.data)[1] = 7;
    snprintf(text, sizeof text, "hello %s", arguments[0].as.text.data);
    OK(chplvm_return(reply, chplvm_string(text)));
    memset(text, 0, sizeof text);
}

static void refuse(void *message, const chplvm_value *arguments, size_t count, chplvm_reply *reply) {
    (void)arguments, (void)count;
    if (message) OK(chplvm_fail(reply, message));
    else INVALID(chplvm_return(reply, chplvm_string(NULL)));
}

static void chapel_calls_the_host(void) {
    chplvm_vm *vm = load(NULL, ";");
    chplvm_value result;
    OK(chplvm_register(vm, "greet", greet, vm));
    OK(chplvm_register(vm, "thrower", refuse, "caught"));
    OK(chplvm_register(vm, "quitter", refuse, "fatal"));
    OK(chplvm_register(vm, "botcher", refuse, NULL));
    OK(chplvm_load(vm, "host.chpl",
                   "extern proc greet(name: string, ref A: [] int): string;\n"
                   "extern proc thrower() throws; extern proc quitter(); extern proc botcher(): string;\n"
                   "proc greeting() { var A: [0..2] int; const s = greet('C', A); return s + A[1]: string; }\n"
                   "proc catcher() { try { thrower(); return ''; } catch e { return e.message(); } }"));
    OK(chplvm_call(vm, "greeting", NULL, 0, &result));
    CHECK(is_string(result, "hello C7"));
    chplvm_value_free(&result);
    OK(chplvm_call(vm, "catcher", NULL, 0, &result));
    CHECK(is_string(result, "caught"));
    chplvm_value_free(&result);
    CHECK(chplvm_eval(vm, "quitter();", NULL) == CHPLVM_HOST && strstr(chplvm_last_error()->message, "fatal"));
    CHECK(chplvm_eval(vm, "botcher();", NULL) == CHPLVM_HOST);
    OK(chplvm_free(vm));
}

static bool append(void *text, const char *data, size_t length) { return strncat(text, data, length) != NULL; }

static ptrdiff_t supply(void *context, char *data, size_t capacity) {
    (void)context, (void)capacity;
    memcpy(data, "21\n", 3);
    return 3;
}

static void streams_go_to_callbacks(void) {
    char text[64] = "";
    chplvm_options options = {
        .size = sizeof options, .input = supply, .output = append, .error_output = append, .context = text};
    chplvm_vm *vm = load(&options, "use IO; writeln(2 * read(int)); proc deinit() { try! stderr.writeln('bye'); }");
    CHECK(same(text, "42\n"));
    OK(chplvm_close(vm));
    CHECK(same(text, "42\nbye\n"));
    INVALID(chplvm_eval(vm, "1", NULL));
    OK(chplvm_free(vm));
}

static void output_keeps_its_order_with_printf(void) {
    printf("C, ");
    OK(chplvm_free(load(NULL, "write('Chapel, ');")));
    printf("C\n");
}

static void bad_arguments_are_refused(void) {
    chplvm_vm *vm = load(NULL, "proc same(x) do return x;"), *other = vm;
    chplvm_options options[] = {
        {.size = 0},
        {.size = sizeof *options, .jit = (chplvm_jit)3},
        {.size = sizeof *options, .time_limit = -1},
        {.size = sizeof *options, .configs = (const char *[]){"n", NULL}},
    };
    for (size_t i = 0; i < sizeof options / sizeof *options; i++) INVALID(chplvm_new(&options[i], &other));
    CHECK(other == NULL && !chplvm_interrupt(NULL));
    OK(chplvm_free(NULL));
    INVALID(chplvm_new(NULL, NULL));
    INVALID(chplvm_close(NULL));
    INVALID(chplvm_load(NULL, "a.chpl", ";"));
    INVALID(chplvm_load(vm, NULL, ";"));
    INVALID(chplvm_load(vm, "a.chpl", NULL));
    INVALID(chplvm_load_file(vm, NULL));
    INVALID(chplvm_eval(vm, "\xff", NULL));
    INVALID(chplvm_call(vm, NULL, NULL, 0, NULL));
    INVALID(chplvm_call(vm, "same", NULL, 1, NULL));
    INVALID(chplvm_call_named(vm, "same", NULL, 0, (const char *[]){"x"}, 1, NULL));
    INVALID(chplvm_call_named(vm, "same", VALUES(chplvm_int(1)), NULL, 1, NULL));
    INVALID(chplvm_get(vm, NULL, NULL));
    INVALID(chplvm_set(vm, NULL, chplvm_int(1)));
    INVALID(chplvm_set_time_limit(vm, NAN));
    INVALID(chplvm_register(vm, "f", NULL, NULL));
    INVALID(chplvm_return(NULL, chplvm_int(1)));
    INVALID(chplvm_fail(NULL, "x"));

    double data[2];
    chplvm_value values[] = {
        chplvm_int(300),
        chplvm_tuple(NULL, 1),
        chplvm_view(CHPLVM_REAL64, data, 2),
        chplvm_zero((chplvm_type)31),
        chplvm_zero(CHPLVM_PRINTED),
        chplvm_string(NULL),
        chplvm_string("\xff"),
        chplvm_tuple(NULL, 2),
        chplvm_view(CHPLVM_STRING, data, 2),
        chplvm_view(CHPLVM_REAL64, NULL, 2),
        chplvm_view(CHPLVM_REAL64, (char *)data + 1, 1),
        chplvm_view(CHPLVM_REAL64, data, SIZE_MAX),
    };
    values[0].type = CHPLVM_INT8;
    values[1].as.items.data = &values[1];
    values[2].as.array.rank = 2;
    for (size_t i = 0; i < sizeof values / sizeof *values; i++) INVALID(chplvm_call(vm, "same", &values[i], 1, NULL));
    OK(chplvm_call(vm, "same", VALUES(chplvm_int(1)), NULL));
    OK(chplvm_free(vm));
}

int main(int count, char **arguments) {
    CHECK(count == 2 && chplvm_last_error()->status == CHPLVM_OK);
    values_make_the_round_trip();
    arrays_are_used_in_place();
    names_reach_procedures_and_variables();
    files_and_modules_are_found(arguments[1]);
    failures_have_details();
    endless_runs_are_stopped();
    chapel_calls_the_host();
    streams_go_to_callbacks();
    output_keeps_its_order_with_printf();
    bad_arguments_are_refused();
    return failures != 0;
}
