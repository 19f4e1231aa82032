#include "analyze/advice.h"

#include "base/text.h"

static const double TRUSTED_FIT = 0.8;  // share explained, for a value to be proposed
static const double WORTHWHILE = 0.95;  // of the RMS error, at most, after the change
static const double STEADY_GAINS = 0.2; // variable gains that swing more leave KP unknown

static const double *simulated(Arena *arena, const AxisAnalysis *axis, const double *removed) {
    return error_with_feedforward(arena, &axis->trace, &axis->motion, axis->studied,
                                  axis->tracking.loop, removed);
}

// The feedback supplies KP times the error before the integrator takes over. NaN for no value.
static double value_for(const AxisAnalysis *axis, Term term) {
    const Tracking *fit = &axis->tracking;
    double value = axis->facts.feedforward[term] + axis->facts.kp * fit->term[term].coefficient;
    bool trusted = fit->gains == GAINS_FIT && fit->explained >= TRUSTED_FIT &&
                   fit->term[term].distinct && axis->facts.gain_swing < STEADY_GAINS;
    return trusted && value >= 0 ? round_to_digits(value, 3) : NAN;
}

// Returns the part of the term's coefficient that the advice removes.
static double try_one(Arena *arena, const AxisAnalysis *axis, ErrorSum now, Diagnosis *diagnosis) {
    Term term = (Term)diagnosis->fault;
    double value = value_for(axis, term), present = axis->facts.feedforward[term];
    double removed[TERM_COUNT] = {0};
    removed[term] =
        isnan(value) ? axis->tracking.term[term].coefficient : (value - present) / axis->facts.kp;
    ErrorSum then = error_sum(simulated(arena, axis, removed), (Span){0, now.rows});
    diagnosis->expected = then;
    if (!(error_rms(then) < WORTHWHILE * error_rms(now))) {
        diagnosis->advice =
            text_format(arena,
                        "%s Simulated on the fitted loop, that alone gains nothing: an RMS error "
                        "of %.3g %s against %.3g.",
                        diagnosis->advice, error_rms(then), axis->unit, error_rms(now));
        diagnosis->change = NULL;
        return 0;
    }
    diagnosis->proposed = value;
    const char *what =
        isnan(value)
            ? "On the fitted loop, the right feedforward"
            : text_format(arena, "Try %.3g; it is %.4g. Simulated on the fitted loop, that", value,
                          present);
    diagnosis->advice = text_format(
        arena, "%s %s takes the RMS error from %.3g to %.3g %s, and the peak from %.3g to %.3g.",
        diagnosis->advice, what, error_rms(now), error_rms(then), axis->unit, now.peak, then.peak);
    return removed[term];
}

void try_advice(Arena *arena, AxisAnalysis *axis) {
    double removed[TERM_COUNT] = {0};
    Diagnosis *last = NULL;
    size_t tried = 0;
    for (size_t i = 0; axis->tracking.fitted && i < axis->diagnoses.count; i++) {
        Diagnosis *diagnosis = &axis->diagnoses.items[i];
        if (!diagnosis->change || diagnosis->severity == SEVERITY_NOTE)
            continue;
        double part = try_one(arena, axis, error_sum(axis->trace.error, axis->studied), diagnosis);
        removed[diagnosis->fault] = part;
        last = part != 0 ? diagnosis : last;
        tried += part != 0;
    }
    if (!last)
        return;
    axis->expected_error = simulated(arena, axis, removed);
    if (tried > 1)
        last->advice = text_format(arena, "%s With %s changes the RMS is %.3g.", last->advice,
                                   tried == 2 ? "both" : "all three",
                                   array_rms(axis->expected_error, span_rows(axis->studied)));
}
