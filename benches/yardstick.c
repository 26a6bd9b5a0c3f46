/* A checker for phased.py alone, with its three agents and two properties compiled in and a byte
 * for each joint state. It judges that workload, and its time for one check from scratch is the
 * unit that steps are measured in, so it must not be tuned.
 *
 * Reads Workload.numbers(). Prints the reachable states, the seconds for one check, and then
 * `a` or `r` for each step. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { AGENTS = 3, COLUMNS = 12, MAX_STATES = 1024 };
enum { SEEN = 1, OPEN = 2, DONE = 4, OWED = 8 };
enum { FORBIDDEN = 1 << 3 | 1 << 9, RESPONSE = 0x492, TRIGGER = 0xfc0 & ~RESPONSE };

static uint32_t states, stride[AGENTS], reached, *queue;
static uint32_t table[AGENTS][MAX_STATES][COLUMNS], enabled[AGENTS][MAX_STATES];
static uint8_t *mark;
static struct frame { uint32_t state, moves; } *stack;

struct joint { uint32_t f, i, l; };

static inline struct joint split(uint32_t state) {
    uint32_t f = state / stride[0];
    return (struct joint){f, state / states - f * states, state % states};
}

static inline uint32_t moves_of(struct joint at) {
    return enabled[0][at.f] & enabled[1][at.i] & enabled[2][at.l];
}

static inline uint32_t next(struct joint at, uint32_t column) {
    return table[0][at.f][column] + table[1][at.i][column] + table[2][at.l][column];
}

static void set(int agent, int state, int column, int target) {
    table[agent][state][column] = target * stride[agent];
    enabled[agent][state] &= ~(1u << column);
    enabled[agent][state] |= (uint32_t)(target >= 0) << column;
}

/* Whether some run from `state` goes on for ever without a response. */
static int goes_unanswered(uint32_t state) {
    for (long top = -1;;) {
        if (mark[state] & OPEN) return 1;
        if (!(mark[state] & DONE)) {
            mark[state] |= OPEN;
            stack[++top] = (struct frame){state, moves_of(split(state)) & ~RESPONSE};
        }
        for (; top >= 0 && !stack[top].moves; top--) mark[stack[top].state] ^= OPEN | DONE;
        if (top < 0) return 0;
        state = next(split(stack[top].state), __builtin_ctz(stack[top].moves));
        stack[top].moves &= stack[top].moves - 1;
    }
}

static int holds(void) {
    memset(mark, 0, (size_t)states * states * states);
    queue[0] = 0, mark[0] = SEEN, reached = 1;
    for (uint32_t head = 0; head < reached; head++) {
        struct joint at = split(queue[head]);
        uint32_t moves = moves_of(at);
        if (moves & FORBIDDEN) return 0;
        for (; moves; moves &= moves - 1) {
            uint32_t column = __builtin_ctz(moves), target = next(at, column);
            queue[reached] = target;
            reached += !mark[target];
            mark[target] |= SEEN | (TRIGGER >> column & 1) * OWED;
        }
    }
    for (uint32_t at = 0; at < reached; at++)
        if (mark[queue[at]] & OWED && goes_unanswered(queue[at])) return 0;
    return 1;
}

static int read_number(void) {
    int number;
    if (scanf("%d", &number) != 1) exit(2);
    return number;
}

int main(void) {
    states = read_number();
    int steps = read_number();
    size_t all = (size_t)states * states * states + 1;
    stride[0] = states * states, stride[1] = states, stride[2] = 1;
    mark = malloc(all), queue = malloc(all * sizeof *queue), stack = malloc(all * sizeof *stack);
    if (states > MAX_STATES || !mark || !queue || !stack) return 2;
    for (int agent = 0; agent < AGENTS; agent++)
        for (uint32_t state = 0; state < states; state++)
            for (int column = 0; column < COLUMNS; column++) set(agent, state, column, read_number());

    double best = 1e9;
    for (int run = 0; run < 3; run++) {
        clock_t start = clock();
        if (!holds()) return 1;
        double took = (double)(clock() - start) / CLOCKS_PER_SEC;
        if (took < best) best = took;
    }
    printf("%u %f ", reached, best);

    while (steps--) {
        int agent = read_number(), state = read_number(), column = read_number();
        int is_filled = enabled[agent][state] >> column & 1;
        int old = is_filled ? (int)(table[agent][state][column] / stride[agent]) : -1;
        set(agent, state, column, read_number());
        int is_admitted = holds();
        if (!is_admitted) set(agent, state, column, old);
        putchar(is_admitted ? 'a' : 'r');
    }
    putchar('\n');
}
