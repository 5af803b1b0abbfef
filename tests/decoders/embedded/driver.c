/* Decodes shots from standard input with a generated decoder named `d`. With an argument, each shot starts
 * with its own error rates. The state is on the heap, and as badly aligned as its type allows. */

#include <stdio.h>
#include <stdlib.h>

#include "d.h"

int main(int count, char **arguments) {
    char *memory = malloc(sizeof(d_state) + _Alignof(d_state));
    d_state *state = (void *)(memory + _Alignof(d_state));
    uint8_t *syndrome = malloc(D_SYNDROME_BITS), *answer = malloc(D_ANSWER_BITS);
    (void)count, (void)arguments;
    d_init(state);
    for (;;) {
#ifdef D_ERROR_RATES
        static double rates[D_ERROR_RATES];
        if (count > 1 && fread(rates, sizeof rates, 1, stdin) && !d_set_priors(state, rates)) return 3;
#endif
        if (!fread(syndrome, D_SYNDROME_BITS, 1, stdin)) break;
        d_result result = d_decode(state, syndrome, answer);
        uint8_t flags[] = {result.converged, result.cut_short};
        fwrite(&result.steps, sizeof result.steps, 1, stdout);
        fwrite(flags, sizeof flags, 1, stdout);
        fwrite(answer, D_ANSWER_BITS, 1, stdout);
    }
    free(memory), free(syndrome), free(answer);
    return 0;
}
