/* primes.prescheme in C. */
#include <stdio.h>
#include <stdlib.h>

enum { LIMIT = 2000000 };

static int count_primes(unsigned char *crossed) {
    int count = 0;
    for (int i = 0; i < LIMIT; i++) crossed[i] = 0;
    for (int n = 2; n < LIMIT; n++) {
        if (crossed[n]) continue;
        for (int multiple = n + n; multiple < LIMIT; multiple += n) crossed[multiple] = 1;
        count++;
    }
    return count;
}

int main(void) {
    unsigned char *crossed = malloc(LIMIT);
    int count = 0;
    for (int turn = 0; turn < 10; turn++) count = count_primes(crossed);
    printf("%d\n", count);
    return 0;
}
