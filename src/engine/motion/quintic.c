#include "engine/motion/quintic.h"

#include "base/solve.h"

double quintic_at(const Quintic *q, double t) {
    const double *c = q->c;
    return c[0] + t * (c[1] + t * (c[2] + t * (c[3] + t * (c[4] + t * c[5]))));
}

Kinematics quintic_kinematics(const Quintic *q, double t) {
    const double *c = q->c;
    return (Kinematics){
        .position = quintic_at(q, t),
        .velocity = c[1] + t * (2 * c[2] + t * (3 * c[3] + t * (4 * c[4] + t * 5 * c[5]))),
        .acceleration = 2 * c[2] + t * (6 * c[3] + t * (12 * c[4] + t * 20 * c[5])),
        .jerk = 6 * c[3] + t * (24 * c[4] + t * 60 * c[5]),
    };
}

Quintic quintic_derivative(const Quintic *q) {
    Quintic slope = {0};
    for (int i = 1; i < QUINTIC_TERMS; i++)
        slope.c[i - 1] = i * q->c[i];
    return slope;
}

Quintic quintic_scaled(const Quintic *q, double scale, double offset) {
    Quintic scaled;
    for (int i = 0; i < QUINTIC_TERMS; i++)
        scaled.c[i] = scale * q->c[i];
    scaled.c[0] += offset;
    return scaled;
}

static Slope slope_at(double t, void *context) {
    Kinematics state = quintic_kinematics(context, t);
    return (Slope){state.position, state.velocity};
}

static double root_between(const Quintic *q, double low, double high) {
    Quintic rising = quintic_scaled(q, quintic_at(q, low) < 0 ? 1 : -1, 0);
    return solve_rising(slope_at, &rising, 0, low, high, (low + high) / 2);
}

// Between two crossings of its derivative a polynomial crosses zero at most once.
size_t quintic_crossings(const Quintic *q, double end, double *roots) {
    const double *c = q->c;
    if (c[1] == 0 && c[2] == 0 && c[3] == 0 && c[4] == 0 && c[5] == 0)
        return 0;
    Quintic slope = quintic_derivative(q);
    double edges[QUINTIC_TERMS + 1] = {0};
    size_t stretches = quintic_crossings(&slope, end, edges + 1) + 1;
    edges[stretches] = end;

    size_t count = 0;
    for (size_t i = 0; i < stretches; i++) {
        double before = quintic_at(q, edges[i]), after = quintic_at(q, edges[i + 1]);
        if ((before < 0 && after > 0) || (before > 0 && after < 0))
            roots[count++] = root_between(q, edges[i], edges[i + 1]);
        else if (after == 0 && i + 1 < stretches)
            roots[count++] = edges[i + 1];
    }
    return count;
}

Quintic quintic_from(Kinematics start, double snap) {
    return (Quintic){
        {start.position, start.velocity, start.acceleration / 2, start.jerk / 6, snap / 24}};
}

Quintic quintic_through_velocities(Kinematics start, Kinematics end, double duration) {
    double mean = (end.position - start.position) / duration;
    return (Quintic){{start.position, start.velocity,
                      (3 * mean - 2 * start.velocity - end.velocity) / duration,
                      (start.velocity + end.velocity - 2 * mean) / (duration * duration)}};
}

Quintic quintic_through_accelerations(Kinematics start, Kinematics end, double duration) {
    // What the parabola from `start` leaves to be made up at the end, all as accelerations.
    double t = duration;
    double x = ((end.position - start.position) / t - start.velocity) / t - start.acceleration / 2;
    double v = (end.velocity - start.velocity) / t - start.acceleration;
    double a = end.acceleration - start.acceleration;
    return (Quintic){{start.position, start.velocity, start.acceleration / 2,
                      (10 * x - 4 * v + a / 2) / t, (-15 * x + 7 * v - a) / (t * t),
                      (6 * x - 3 * v + a / 2) / (t * t * t)}};
}
