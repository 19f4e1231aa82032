#include "tune/assessment.h"

#include "base/numeric.h"
#include "base/portable_math.h"
#include "loop/poles.h"

static Transfer feedback_of(const Corrector *corrector) {
    Transfer transfer;
    corrector->law->feedback(corrector, &transfer);
    return transfer;
}

static double peak_of(const Margins *margins) {
    return fmax(margins->ms, margins->mt);
}

double outermost_pole(const PlantSet *plants, const Corrector *corrector) {
    Arena scratch = {0};
    Transfer transfer = feedback_of(corrector);
    double radius = 0;
    for (size_t i = 0; i < plants->count; i++)
        radius =
            fmax(radius, closed_loop_poles(&scratch, &plants->items[i].plant, &transfer).radius);
    arena_free(&scratch);
    return radius;
}

static double measured_peak(const KnownPlant *known, const Transfer *transfer) {
    Frf band = frf_within(&known->measured, known->band_hz[0], known->band_hz[1]);
    double peak = NAN;
    for (size_t i = 0; i < band.count; i++) {
        double complex loop = band.response[i] * transfer_response(transfer, band.frequency_hz[i]);
        peak = fmax(peak, fmax(1, magnitude(loop)) / magnitude(1 + loop));
    }
    return peak;
}

static double lowest_held_mode_hz(const Plant *plant, const Transfer *transfer, double drift) {
    for (size_t i = 0; i < plant->mode_count; i++)
        for (int side = -2; side <= 2; side++) {
            Plant drifted = plant_drifted(plant, 1 + side * drift / 2);
            double hz = drifted.modes[i].frequency_hz;
            if (hz * plant->period_s < 0.5 &&
                magnitude(plant_response(&drifted, hz) * transfer_response(transfer, hz)) > 1)
                return plant->modes[i].frequency_hz;
        }
    return NAN;
}

typedef struct {
    const KnownPlant *known;
    const Transfer *transfer;
    double drift;
    bool nominal;
    Margins margins;
} Case;

static void add_case(Assessment *assessment, const Case *one, double plants) {
    const Margins *margins = &one->margins;
    bool worse = margins->stable == assessment->stable ? peak_of(margins) > assessment->peak
                                                       : !margins->stable;
    if (worse)
        assessment->peak_drift = one->drift;
    assessment->stable &= margins->stable;
    assessment->peak = fmax(assessment->peak, peak_of(margins));
    if (!one->nominal)
        return;
    const Margins *shown = &assessment->margins;
    if (margins->stable == shown->stable ? peak_of(margins) > peak_of(shown) : shown->stable)
        assessment->margins = *margins;
    assessment->error += square(margins->disturbance_error) / plants;
    assessment->noise_gain = fmax(assessment->noise_gain, margins->noise_gain);
    assessment->measured_peak =
        fmax(assessment->measured_peak, measured_peak(one->known, one->transfer));
}

Assessment assess(const PlantSet *plants, const Corrector *corrector, double drift,
                  size_t drift_steps) {
    Arena scratch = {0};
    // Variable gains act fully on the target, and not at all far from it.
    Corrector far = *corrector;
    corrector_set(&far, "KForm", 0);
    Transfer transfers[] = {feedback_of(corrector), feedback_of(&far)};
    size_t forms = corrector_value(corrector, "KForm") > 0 ? 2 : 1;
    Assessment assessment = {
        *corrector, {.stable = true}, .stable = true, .measured_peak = NAN, .held_mode_hz = NAN};
    LIST(Case) cases = {0};
    for (const KnownPlant *known = plants->items; known < plants->items + plants->count; known++) {
        long steps = known->plant.mode_count > 0 && drift > 0 ? (long)drift_steps : 0;
        for (size_t form = 0; form < forms; form++)
            for (long i = -steps; i <= steps; i++)
                LIST_PUSH(&scratch, &cases,
                          (Case){known, &transfers[form],
                                 i ? 1 + drift * (double)i / (double)steps : 1,
                                 .nominal = i == 0 && form == 0});
        assessment.held_mode_hz =
            fmin(assessment.held_mode_hz, lowest_held_mode_hz(&known->plant, transfers, drift));
    }
#pragma omp parallel for schedule(dynamic)
    for (size_t i = 0; i < cases.count; i++) {
        Plant plant = plant_drifted(&cases.items[i].known->plant, cases.items[i].drift);
        cases.items[i].margins = loop_margins(&plant, cases.items[i].transfer);
    }
    for (size_t i = 0; i < cases.count; i++)
        add_case(&assessment, &cases.items[i], (double)plants->count);
    assessment.error = sqrt(assessment.error);
    Corrector rival = *corrector;
    rival.conventions ^= CONVENTION_NUMERATOR_BANDWIDTH;
    assessment.needs_notch_form = assessment.stable && outermost_pole(plants, &rival) >= 1;
    arena_free(&scratch);
    return assessment;
}

bool assessment_within(const Assessment *assessment, const Limits *limits, double tolerance) {
    return assessment->stable && assessment->peak <= limits->peak * (1 + tolerance) &&
           assessment->noise_gain <= limits->noise_gain * (1 + tolerance);
}
