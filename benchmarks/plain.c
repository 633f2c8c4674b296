/* The plain loop: one chain, with a cosine, a square root and a logarithm in every step. */
#include <math.h>
#include <stdint.h>

double walk(double energy, int64_t steps, int64_t *counts) {
    uint64_t state = 0;
    double r = 1, logs = 0;
    for (int64_t step = 0; step < steps; step++) {
        uint64_t bits = state += 0x9E3779B97F4A7C15;
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        double phase = 2 * M_PI * ((bits ^ (bits >> 31)) >> 11) * 0x1p-53, inverse = 1 / r;
        r = sqrt(inverse * inverse + energy * energy + 2 * energy * inverse * cos(phase));
        logs += log(r);
        counts[r < 4 ? (int)(r * 250) : 1000]++;
    }
    return logs / steps;
}
