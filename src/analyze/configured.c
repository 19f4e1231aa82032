#include "analyze/configured.h"

#include "base/nelder_mead.h"

enum { LOG_MASS, DRAG, LOG_GAIN, LOG_INTEGRAL, UNKNOWNS };
enum { MASS_STARTS = 7, MOST_ITERATIONS = 120 };
static const double GAIN_SLACK = 1.3;  // for the filters, delay and modes that the model lacks
static const double SCALING_SLACK = 5; // a drive's scaling may be wrong by this factor
static const double SOFTEST_FLEXURE_PER_S2 = 40; // 1 Hz

typedef struct {
    const LoopRecord *record;
    const Facts *facts;
    double low[UNKNOWNS], high[UNKNOWNS];
    double drag_unit; // makes DRAG a change of damping
    ConfiguredFit best;
    double best_at[UNKNOWNS];
    LoopFit last;
} Search;

static double feedforward(const Facts *facts, Term term) {
    return isnan(facts->feedforward[term]) ? 0 : facts->feedforward[term];
}

static double cost(const double *wanted, size_t count, void *context) {
    Search *search = context;
    const Facts *facts = search->facts;
    double at[UNKNOWNS] = {0}, outside = 0;
    for (size_t i = 0; i < count; i++) {
        at[i] = clamp(wanted[i], search->low[i], search->high[i]);
        outside += square(at[i] - wanted[i]);
    }
    double gain = exp(at[LOG_GAIN]), kp = gain * facts->kp;
    double mass = exp(at[LOG_MASS]), drag = at[DRAG] * search->drag_unit, w = sqrt(kp / mass);
    LoopShape loop = {facts->integral_per_s * exp(at[LOG_INTEGRAL]), w,
                      (gain * facts->kd + drag) / kp * w / 2};
    search->last = loop_fit_shape(search->record, loop);
    double squares =
        loop_fit_with(&search->last, (mass - feedforward(facts, TERM_ACCELERATION)) / kp,
                      (drag - feedforward(facts, TERM_VELOCITY)) / kp);
    // Routh: beyond this the loop is unstable.
    if (!(loop.integral_per_s < 2 * loop.damping * w))
        squares = search->last.error_squares * (2 + loop.integral_per_s / w);
    if (squares < search->best.residual_squares) {
        search->best = (ConfiguredFit){loop, squares};
        for (size_t i = 0; i < UNKNOWNS; i++)
            search->best_at[i] = at[i];
    }
    return squares * (1 + outside);
}

// The XPS scales accelerations and velocities to the stage's units; a voltage may move any mass.
static void set_bounds(Search *search) {
    const Facts *facts = search->facts;
    double lightest = facts->kp * square(search->record->spacing_s / 8), heaviest = facts->kp / 9;
    double least_drag = 0, most_drag = facts->kp;
    if (facts->kind == LOOP_ACCELERATION) {
        lightest = 1 / SCALING_SLACK;
        heaviest = SCALING_SLACK * fmax(1, feedforward(facts, TERM_ACCELERATION));
    } else if (facts->kind == LOOP_VELOCITY) {
        least_drag = 1 / SCALING_SLACK;
        most_drag = SCALING_SLACK;
    }
    search->drag_unit = facts->kind == LOOP_VELOCITY ? 1 : fmax(facts->kd, facts->kp * 1e-3);
    double swing = log(1 + facts->gain_swing), gain = log(GAIN_SLACK) + swing;
    double low[] = {log(lightest), least_drag / search->drag_unit, -gain,
                    facts->weak_integral ? -10 : -swing};
    double high[] = {log(heaviest), most_drag / search->drag_unit, gain, swing};
    for (size_t i = 0; i < UNKNOWNS; i++) {
        search->low[i] = low[i];
        search->high[i] = high[i];
    }
}

// From one mass, with the drag, and then the mass, that the linear fit suggests. Where the
// feedforward is nearly right the valley is too narrow to be found otherwise.
static void try_start(Search *search, double log_mass, double log_integral) {
    const Facts *facts = search->facts;
    double drag = facts->kind == LOOP_VELOCITY ? 1 : feedforward(facts, TERM_VELOCITY);
    for (int pass = 0; pass < 4; pass++) {
        cost((double[]){log_mass, drag / search->drag_unit, 0, log_integral}, UNKNOWNS, search);
        drag = feedforward(facts, TERM_VELOCITY) + facts->kp * search->last.value[TERM_VELOCITY];
        double mass = feedforward(facts, TERM_ACCELERATION) +
                      facts->kp * search->last.value[TERM_ACCELERATION];
        log_mass = pass > 0 && mass > 0 ? log(mass) : log_mass;
    }
}

static void run_search(Search *search) {
    search->best.residual_squares = INFINITY;
    set_bounds(search);
    for (int i = 0; i < MASS_STARTS; i++) {
        double low = search->low[LOG_MASS];
        double log_mass = low + (search->high[LOG_MASS] - low) * (i + 0.5) / MASS_STARTS;
        try_start(search, log_mass, 0);
        if (search->facts->weak_integral)
            try_start(search, log_mass, -4);
    }
    if (feedforward(search->facts, TERM_ACCELERATION) > 0)
        try_start(search, log(feedforward(search->facts, TERM_ACCELERATION)), 0);
    size_t count = search->low[LOG_INTEGRAL] < 0 ? UNKNOWNS : LOG_INTEGRAL;
    // A simplex that has shrunk in a narrow valley is started again.
    for (int round = 0; round < 2; round++) {
        double at[UNKNOWNS], steps[] = {round ? -0.05 : 0.3, round ? 0.02 : 0.1, 0.1, -0.5};
        for (size_t i = 0; i < UNKNOWNS; i++)
            at[i] = search->best_at[i];
        nelder_mead(&(NelderMead){cost, search, count, steps, MOST_ITERATIONS / 2, 2e-3}, at);
    }
}

ConfiguredFit fit_configured(const LoopRecord *record, const Facts *facts) {
    Search search = {.record = record, .facts = facts};
    run_search(&search);
    return search.best;
}

// A flexure does not stick, so the position takes the place of that force.
static double on_spring(Arena *arena, const LoopRecord *record, const Facts *facts) {
    LoopRecord sprung = *record;
    sprung.terms = arena_copy(arena, record->terms, record->count, sizeof *record->terms);
    double position = 0;
    for (size_t k = 0; k < record->count; k++) {
        double travel = record->terms[k][TERM_VELOCITY] * record->spacing_s;
        sprung.terms[k][FORCE_STUCK] = position + travel / 2;
        position += travel;
    }
    ConfiguredFit fit = fit_configured(&sprung, facts);
    double stiffness_per_s2 =
        loop_fit_shape(&sprung, fit.loop).value[FORCE_STUCK] * square(fit.loop.natural_rad_s);
    return stiffness_per_s2 > SOFTEST_FLEXURE_PER_S2 ? fit.residual_squares : INFINITY;
}

// Dahl's friction, which turns over within `presliding` of the measured position.
static double on_bearings(Arena *arena, const LoopRecord *record, const Facts *facts,
                          double presliding) {
    LoopRecord rolling = *record;
    rolling.terms = arena_copy(arena, record->terms, record->count, sizeof *record->terms);
    double force = 0;
    for (size_t k = 0; k < record->count; k++) {
        size_t last = k - (k > 0);
        double step = (record->terms[k][TERM_VELOCITY] + record->terms[last][TERM_VELOCITY]) / 2 *
                          record->spacing_s -
                      (record->error[k] - record->error[last]);
        force = sign_of(step) + (force - sign_of(step)) * exp(-fabs(step) / presliding);
        rolling.terms[k][FORCE_STUCK] = force;
    }
    return fit_configured(&rolling, facts).residual_squares;
}

double fit_configured_further(Arena *arena, const LoopRecord *record, const Facts *facts) {
    double size = array_rms(record->error, record->count);
    return fmin(on_spring(arena, record, facts), fmin(on_bearings(arena, record, facts, size / 20),
                                                      on_bearings(arena, record, facts, size)));
}
