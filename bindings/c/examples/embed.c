/* Calls Chapel on a C array, lets Chapel call C, and outlives a halt. */
#include <stdio.h>
#include <stdlib.h>

#include "chplvm.h"

static const char source[] =
    "extern proc weight(x: real): real;\n"
    "proc scale(ref A: [] real, k: real) { A *= k; }\n"
    "proc weighted(A: [] real) do return + reduce [a in A] weight(a);\n"
    "proc at(A: [] real, i: int) do return A[i];\n";

static void weight(void *context, const chplvm_value *arguments, size_t count, chplvm_reply *reply) {
    (void)count;
    chplvm_return(reply, chplvm_real(*(double *)context * arguments[0].as.real));
}

static void check(chplvm_status status) {
    if (status != CHPLVM_OK) {
        fprintf(stderr, "%s\n", chplvm_last_error()->report);
        exit(1);
    }
}

int main(void) {
    chplvm_options options = {.size = sizeof options, .threads = 2, .time_limit = 60};
    chplvm_vm *vm;
    double factor = 0.5, data[] = {1, 2, 3, 4};
    check(chplvm_new(&options, &vm));
    check(chplvm_register(vm, "weight", weight, &factor));
    check(chplvm_load(vm, "kernels.chpl", source));

    chplvm_value array = chplvm_view(CHPLVM_REAL64, data, 4), result;
    check(chplvm_call(vm, "scale", (chplvm_value[]){array, chplvm_real(10)}, 2, NULL));
    printf("scaled in place: %g %g %g %g\n", data[0], data[1], data[2], data[3]);

    if (chplvm_call(vm, "at", (chplvm_value[]){array, chplvm_int(4)}, 2, &result) == CHPLVM_HALTED)
        printf("halted at %s:%u\n", chplvm_last_error()->file, chplvm_last_error()->line);

    check(chplvm_call(vm, "weighted", &array, 1, &result));
    printf("weighted sum: %g\n", result.as.real);

    check(chplvm_eval(vm, "'Chapel'.toUpper()", &result));
    printf("evaluated: %s\n", result.as.text.data);
    chplvm_value_free(&result);

    check(chplvm_free(vm));
    return 0;
}
