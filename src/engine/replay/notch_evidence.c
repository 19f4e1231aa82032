// Each form is replayed on stretches that grow from the end of the capture, from its start and from
// its busiest row. A stretch stops growing where no form matches: at an excitation that was not
// gathered, or at a move whose feedforward had to be inferred.
#include "engine/replay/notch_evidence.h"

#include "base/numeric.h"
#include "base/regression.h"
#include "engine/laws/filters.h"
#include "engine/replay/explanation.h"

enum { FEWEST_ROWS = 64, ENOUGH_ROWS = 512, FIT_ROWS = 4096, MOST_ROWS = 1 << 16 };
// A form is excluded when it is this many times beyond the rounding, and beyond the best form. The
// second keeps a faint stretch from confirming the least wrong of six wrong forms.
static const double BEYOND_ROUNDING = 2, BEYOND_BEST = 10;
// Under an excitation that was not gathered, no filter leaves less of the output's steps than this.
static const double RAN_ALONE = 1e-3;
// Of the output's variation: what a firmware's single-precision arithmetic may leave.
static const double NEGLIGIBLE = 1e-5;

typedef enum { FROM_END, FROM_START, FROM_BUSIEST, ANCHORS } Anchor;

typedef struct {
    Corrector corrector;
    Axis axis;
    size_t busiest;
} Subject;

static Axis stretch_of(const Subject *subject, Anchor anchor, size_t rows) {
    Axis stretch = subject->axis;
    stretch.rows = rows = min_size(rows, stretch.rows);
    size_t last = subject->axis.rows - rows;
    size_t around = min_size(subject->busiest - min_size(subject->busiest, rows / 2), last);
    size_t first = anchor == FROM_END ? last : anchor == FROM_START ? 0 : around;
    for (Role role = 0; role < ROLE_COUNT; role++)
        if (stretch.signal[role])
            stretch.signal[role] += first;
    return stretch;
}

static bool is_near(const Replay *replay) {
    const Evidence *evidence = &replay->evidence;
    double size = fmin(replay->signal_rms, array_deviation(evidence->output, evidence->rows));
    return replay_matches(replay) || replay->coarse || replay->residual_rms < NEGLIGIBLE * size;
}

// Those of `forms` that the stretch does not exclude; none unless one of them `fits`.
static NotchFormSet forms_left(const Corrector *corrector, const Axis *stretch, NotchFormSet forms,
                               bool (*fits)(const Replay *replay)) {
    double residuals[NOTCH_FORM_COUNT] = {0}, best = INFINITY, tolerance = 0;
    for (size_t form = 0; form < NOTCH_FORM_COUNT; form++) {
        Arena scratch = {0};
        Corrector formed = corrector_in_notch_form(corrector, form);
        Replay replay;
        Error ignored;
        if (forms & 1U << form && replay_output(&scratch, &formed, stretch, &replay, &ignored)) {
            residuals[form] = replay.residual_rms;
            tolerance = fmax(tolerance, replay.tolerance_rms);
            best = fits(&replay) ? fmin(best, replay.residual_rms) : best;
        }
        arena_free(&scratch);
    }
    for (size_t form = 0; form < NOTCH_FORM_COUNT; form++)
        if (isinf(best) || residuals[form] > fmax(BEYOND_ROUNDING * tolerance, BEYOND_BEST * best))
            forms &= ~(1U << form);
    return forms;
}

static bool is_one(NotchFormSet forms) {
    return __builtin_popcount(forms) == 1;
}

// Doubles the stretch while a form matches, then bisects: the ringing just after an excitation may
// be all that a stuck stage has to show. Gives the rows of the longest stretch that matched.
static size_t grow(const Subject *subject, Anchor anchor, NotchFormSet *forms) {
    size_t most = min_size(subject->axis.rows, MOST_ROWS), matched = 0, failed = 0;
    for (size_t rows = min_size(2 * FEWEST_ROWS, most);;) {
        Axis stretch = stretch_of(subject, anchor, rows);
        NotchFormSet left = forms_left(&subject->corrector, &stretch, *forms, replay_matches);
        *forms = left ? left : *forms;
        *(left ? &matched : &failed) = rows;
        if (matched == most || (is_one(*forms) && (matched >= ENOUGH_ROWS || failed)) ||
            (failed && failed - matched <= FEWEST_ROWS))
            return matched;
        rows = failed ? (matched + failed) / 2 : min_size(2 * rows, most);
    }
}

// Least squares on the filter's difference equation, from the corrector's sum before its filters
// to the output. A constant stands for the unknown start of the integral.
static NotchFit fit_of(Arena *arena, const Replay *replay, size_t order) {
    const Evidence *evidence = &replay->evidence;
    const Corrector *corrector = &replay->trial.corrector;
    Evidence bare = *evidence;
    bare.inputs.excitation = NULL;
    Trial plain = {.corrector = corrector_without_filters(corrector)};
    plain.corrector.limit = INFINITY;
    double *x = NEW(arena, double, bare.rows), *y = NEW(arena, double, bare.rows), steps = 0;
    trial_play(&bare, &plain, x, NULL);
    Regression *regression = regression_new(arena, 2 * order + 2);
    for (size_t k = 0, unclamped = 0; k < bare.rows; k++) {
        y[k] = evidence->output[k] - value_or_zero(evidence->inputs.excitation, k);
        unclamped = fabs(evidence->output[k]) < (1 - 1e-6) * corrector->limit ? unclamped + 1 : 0;
        if (k < FEWEST_ROWS || unclamped <= order)
            continue;
        double row[2 * NOTCH_FIT_MOST_ORDER + 2] = {1, x[k]};
        for (size_t i = 1; i <= order; i++) {
            row[2 * i] = -y[k - i];
            row[2 * i + 1] = x[k - i];
        }
        regression_add(regression, row, y[k]);
        steps += square(y[k] - y[k - 1]);
    }
    RegressionFit solved;
    if (!regression_solve(regression, &solved) || !(steps > 0) || solved.rank < solved.terms)
        return (NotchFit){.residual = INFINITY};
    NotchFit fit = {order, {solved.value[1]}, {1}, sqrt(solved.residual_squares / steps)};
    for (size_t i = 1; i <= order; i++) {
        fit.a[i] = solved.value[2 * i];
        fit.b[i] = solved.value[2 * i + 1];
    }
    return fit;
}

// The fit on the stretch where the corrector ran most nearly alone. A shorter stretch must be
// clearly better.
static NotchFit best_fit(const Subject *subject, Axis *where) {
    NotchFit best = {.residual = INFINITY};
    size_t order = 0;
    for (size_t i = 0; i < LAW_MAX_FILTERS; i++) {
        Biquad filter = corrector_filter(&subject->corrector, i);
        order += biquad_is_through(&filter) ? 0 : 2;
    }
    for (size_t rows = FIT_ROWS; rows >= 4 * FEWEST_ROWS; rows /= 2)
        for (Anchor anchor = ANCHORS; anchor-- > 0;) {
            Arena scratch = {0};
            Axis stretch = stretch_of(subject, anchor, rows);
            Replay replay;
            Error ignored;
            NotchFit fit = {.residual = INFINITY};
            if (replay_output(&scratch, &subject->corrector, &stretch, &replay, &ignored))
                fit = fit_of(&scratch, &replay, order);
            if (BEYOND_BEST * fit.residual < best.residual) {
                best = fit;
                *where = stretch;
            }
            arena_free(&scratch);
        }
    return best;
}

// Other gains or conventions may be why no form matched. Other notch values are no such excuse:
// they are what an unknown form looks like. `*explained` says whether anything matches.
static NotchFormSet forms_once_explained(const Corrector *corrector, const Axis *stretch,
                                         bool *explained) {
    Arena scratch = {0};
    Replay replay, found;
    Error ignored;
    NotchFormSet forms = 0;
    *explained = replay_output(&scratch, corrector, stretch, &replay, &ignored) &&
                 explanation_search(&scratch, &replay, &found);
    if (*explained) {
        Corrector gains = corrector_with_filters_of(&found.trial.corrector, corrector);
        forms = forms_left(&gains, stretch, NOTCH_FORMS_ALL, replay_matches);
    }
    arena_free(&scratch);
    return forms;
}

static NotchEvidence leaving(NotchFormSet forms) {
    return (NotchEvidence){.status = is_one(forms) ? NOTCH_CONFIRMED : NOTCH_HIDDEN,
                           .excluded = NOTCH_FORMS_ALL & ~forms};
}

static NotchEvidence evidence_of_subject(const Subject *subject) {
    NotchFormSet forms = NOTCH_FORMS_ALL;
    size_t matched = 0;
    for (Anchor anchor = 0; anchor < ANCHORS && !is_one(forms); anchor++)
        matched = grow(subject, anchor, &forms);
    if (forms != NOTCH_FORMS_ALL || matched >= min_size(subject->axis.rows, FIT_ROWS))
        return leaving(forms);
    Axis stretch = stretch_of(subject, FROM_BUSIEST, FIT_ROWS);
    NotchFit fit = best_fit(subject, &stretch);
    bool explained = false;
    forms = forms_left(&subject->corrector, &stretch, NOTCH_FORMS_ALL, is_near);
    if (!forms)
        forms = forms_once_explained(&subject->corrector, &stretch, &explained);
    if (forms)
        return leaving(forms);
    bool may_be_excited = !stretch.signal[ROLE_EXCITATION] &&
                          !array_varies(stretch.signal[ROLE_SETPOINT], stretch.rows);
    if (may_be_excited && !explained && !(fit.residual < RAN_ALONE))
        return leaving(NOTCH_FORMS_ALL);
    return (NotchEvidence){.status = NOTCH_UNKNOWN, .fit = fit};
}

NotchEvidence notch_evidence(const Corrector *corrector, const Axis *axis) {
    if (!corrector_has_notch(corrector) || !corrector_rival_notch_forms(corrector))
        return (NotchEvidence){0};
    Arena scratch = {0};
    Subject subject = {.corrector = *corrector, .axis = *axis};
    const double *error = axis_error(&scratch, axis);
    NotchEvidence evidence = leaving(NOTCH_FORMS_ALL);
    if (error && axis->signal[ROLE_OUTPUT] && axis->rows >= FEWEST_ROWS &&
        evidence_divisor(axis, corrector->period_s) == 1) {
        for (size_t k = 0; k < axis->rows; k++)
            if (fabs(error[k]) > fabs(error[subject.busiest]))
                subject.busiest = k;
        evidence = evidence_of_subject(&subject);
    }
    arena_free(&scratch);
    return evidence;
}

NotchEvidence notch_evidence_joined(NotchEvidence a, NotchEvidence b) {
    if (a.status == NOTCH_UNKNOWN || b.status == NOTCH_OFF)
        return a;
    if (b.status == NOTCH_UNKNOWN)
        return b;
    NotchFormSet forms = NOTCH_FORMS_ALL & ~(a.excluded | b.excluded);
    return forms ? leaving(forms) : (NotchEvidence){.status = NOTCH_UNKNOWN};
}

size_t notch_evidence_form(const NotchEvidence *evidence) {
    return (size_t)__builtin_ctz(~evidence->excluded);
}
