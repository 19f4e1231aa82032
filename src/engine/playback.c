#include "engine/playback.h"

#include <string.h>

static double value_at(const double *signal, size_t k) {
    return signal ? signal[k] : 0;
}

void playback(Servo *servo, const Recording *recording, double *output, double *const *shares) {
    const Recording in = *recording;
    const double *target = in.target ? in.target : in.setpoint;
    for (size_t k = 0; k < in.cycles; k++) {
        Cycle cycle = {.error = in.error[k],
                       .setpoint = value_at(in.setpoint, k),
                       .velocity = value_at(in.velocity, k),
                       .acceleration = value_at(in.acceleration, k),
                       .jerk = value_at(in.jerk, k),
                       .target = value_at(target, k),
                       .excitation = value_at(in.excitation, k)};
        output[k] = servo_step(servo, &cycle);
        for (size_t i = 0; shares && i < SHARE_COUNT; i++)
            shares[i][k] = servo->shares[i];
    }
    output_as_gathered(servo->corrector.conventions, in.excitation, output, in.cycles);
}

void output_as_gathered(unsigned conventions, const double *excitation, double *output,
                        size_t cycles) {
    if (conventions & CONVENTION_OUTPUT_WITHOUT_EXCITATION && excitation)
        for (size_t k = 0; k < cycles; k++)
            output[k] -= excitation[k];
    if (conventions & CONVENTION_LATE_OUTPUT && cycles > 1)
        memmove(output + 1, output, (cycles - 1) * sizeof *output);
}
