/* heap-sort.prescheme in C. */
#include <stdio.h>
#include <stdlib.h>

enum { SIZE = 500000 };

static void sift(int *items, int item, int hole, int end) {
    for (;;) {
        int child = 2 * hole + 1;
        if (child + 1 < end && items[child] < items[child + 1]) child++;
        if (child >= end || item >= items[child]) break;
        items[hole] = items[child];
        hole = child;
    }
    items[hole] = item;
}

int main(void) {
    int *items = malloc(SIZE * sizeof(int)), seed = 1, sum = 0;
    for (int i = 0; i < SIZE; i++) {
        items[i] = seed;
        seed = (seed * 1021 + 7) % 1000003;
    }
    for (int i = SIZE / 2 - 1; i >= 0; i--) sift(items, items[i], i, SIZE);
    for (int end = SIZE - 1; end > 0; end--) {
        int item = items[end];
        items[end] = items[0];
        sift(items, item, 0, end);
    }
    for (int i = 0; i < SIZE; i++) sum = (sum * 31 + items[i]) % 65521;
    printf("%d\n", sum);
    return 0;
}
