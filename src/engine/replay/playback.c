#include "engine/replay/playback.h"

#include <string.h>

void playback(Servo *servo, const Recording *recording, double *output, double *const *shares) {
    unsigned conventions = servo->corrector.conventions;
    Recording in = *recording;
    if (conventions & CONVENTION_OUTPUT_WITHOUT_EXCITATION)
        in.excitation = NULL;
    for (size_t k = 0; k < in.cycles; k++) {
        Cycle cycle = recording_cycle(&in, k);
        output[k] = servo_step(servo, &cycle);
        for (size_t i = 0; shares && i < SHARE_COUNT; i++)
            shares[i][k] = servo->shares[i];
    }
    if (conventions & CONVENTION_LATE_OUTPUT && in.cycles > 1)
        memmove(output + 1, output, (in.cycles - 1) * sizeof *output);
}
