#include "identify/mode_evidence.h"

#include "base/numeric.h"
#include "base/portable_math.h"
#include "identify/model_start.h"

// In squared standard errors: what a mode must change beyond its two best points, and about what it
// must change in all to pay for its four values in the information criterion, with room for luck.
static const double LEAST_SQUARES = 12, SQUARES_TO_BE_FOUND = 36;
static const double CLEAR_OF_SCATTER = 15; // distortion makes no feature this many errors high
enum { NEIGHBOURS = 6 };

// The median relative error of the points around a frequency.
static double scatter_near(const Observed *observed, double hz) {
    const Frf *frf = observed->frf;
    size_t centre = frf_within(frf, 0, hz).count, count = 0;
    double shares[2 * NEIGHBOURS];
    for (size_t i = max_size(centre, NEIGHBOURS) - NEIGHBOURS;
         i < min_size(centre + NEIGHBOURS, frf->count); i++)
        shares[count++] = observed_std(observed, i) / magnitude(frf->response[i]);
    return array_quantile(shares, count, 0.5);
}

// Distortion and an analyser's window leave faint wiggles, and smear a peak into two.
static bool could_be_distortion(const Observed *observed, const Plant *plant, const Plant *alone) {
    static const double FAINTEST = 0.5, CLOSEST = 0.08, SMOOTH = 0.01;
    const Mode *mode = &alone->modes[0];
    double scatter = scatter_near(observed, mode->frequency_hz);
    size_t close = 0;
    for (const Mode *other = plant->modes; other < plant->modes + plant->mode_count; other++)
        close += fabs(other->frequency_hz / mode->frequency_hz - 1) <
                 fmin(CLOSEST, 2 * (other->damping + mode->damping));
    return magnitude(plant_continuous_response(alone, mode->frequency_hz) - 1) <
               fmin(FAINTEST, CLEAR_OF_SCATTER * scatter) ||
           (mode->zero_hz != 0 && close > 1 && scatter > SMOOTH);
}

typedef struct {
    double rest, second, largest;
} Evidence;

static void add_evidence(Evidence *evidence, double squares) {
    evidence->rest += fmin(squares, evidence->second);
    evidence->second = clamp(squares, evidence->second, evidence->largest);
    evidence->largest = fmax(evidence->largest, squares);
}

// A mode must rest on more than two points, or any wild point could be given one. `squares` has the
// model's response over each point's error, squared.
static bool is_supported(const Observed *observed, const Plant *plant, const double *squares,
                         bool white, size_t mode) {
    const Frf *frf = observed->frf;
    Plant alone = {.body = BODY_STIFF, .gain = 1, .mode_count = 1, .modes = {plant->modes[mode]}};
    bool among_lowest =
        alone.modes[0].zero_hz != 0 && // which distortion bends
        alone.modes[0].frequency_hz < frf->frequency_hz[min_size(2, frf->count - 1)];
    if (observed->distorted &&
        (among_lowest || (!white && could_be_distortion(observed, plant, &alone))))
        return false;
    Evidence evidence = {0};
    for (size_t i = 0; i < frf->count; i++) {
        Fraction own = plant_fraction(&alone, frf->frequency_hz[i]);
        add_evidence(&evidence,
                     squares[i] * norm_squared(1 - complex_divide(own.denominator, own.numerator)));
    }
    return evidence.rest > LEAST_SQUARES;
}

static double *model_over_errors(Arena *arena, const Observed *observed, const Plant *plant) {
    double *squares = NEW(arena, double, observed->frf->count);
    for (size_t i = 0; i < observed->frf->count; i++) {
        Fraction whole = plant_fraction(plant, observed->frf->frequency_hz[i]);
        squares[i] = norm_squared(complex_divide(whole.numerator, whole.denominator)) /
                     square(observed_std(observed, i));
    }
    return squares;
}

size_t first_unsupported_mode(const Observed *observed, const Fit *fit) {
    enum { TELLING_POINTS = 150 };
    const Model *model = &fit->model;
    // Where many residuals are independent, whatever made them acts as noise does.
    bool white = observed->frf->count >= TELLING_POINTS && fit->correlation < 1.4;
    Arena scratch = {0};
    Plant plant = model_plant(model);
    const double *squares = model_over_errors(&scratch, observed, &plant);
    size_t mode = 0;
    // A mode whose frequency is held was found by other means than these points.
    while (mode < model->mode_count && (!model->free[mode_at(mode, MODE_LOG_HZ)] ||
                                        is_supported(observed, &plant, squares, white, mode)))
        mode++;
    arena_free(&scratch);
    return mode;
}

bool spring_is_supported(const Observed *observed, const Model *model) {
    static const double FAINTEST = 0.5; // its share of the forces at the lowest point
    if (!observed->distorted || model->body != BODY_INERTIA || model->value[AT_SPRING] == 0)
        return true;
    double hz = observed->frf->frequency_hz[0], w = TWO_PI * hz;
    double share =
        model->value[AT_SPRING] /
        (w * magnitude(complex_of(w * model->value[AT_INERTIA], model->value[AT_VISCOUS])));
    return share > fmin(FAINTEST, CLEAR_OF_SCATTER * scatter_near(observed, hz));
}

// A weak mode multiplies the response by 1 + 2 damping peak / (1 - x^2 + 2 i damping x). It hides
// best halfway between two points. An antiresonance is no measure of the level, so that is a
// median.
static double hidden_peak(const Observed *observed, size_t above, double hz) {
    const Frf *frf = observed->frf;
    size_t first = max_size(above, NEIGHBOURS) - NEIGHBOURS, count = 0;
    double sizes[2 * NEIGHBOURS];
    Evidence evidence = {0};
    for (size_t i = first; i < min_size(above + NEIGHBOURS, frf->count); i++) {
        double x = frf->frequency_hz[i] / hz, size = magnitude(frf->response[i]);
        sizes[count++] = size;
        add_evidence(&evidence, square(2 * UNSEEN_DAMPING * size / observed_std(observed, i)) /
                                    norm_squared(complex_of(1 - x * x, 2 * UNSEEN_DAMPING * x)));
    }
    double all = evidence.rest + evidence.second + evidence.largest;
    double own = fmax(magnitude(frf->response[above - 1]), magnitude(frf->response[above]));
    return sqrt(fmax(LEAST_SQUARES / evidence.rest, SQUARES_TO_BE_FOUND / all)) *
           fmin(1, own / array_quantile(sizes, count, 0.5));
}

UnseenModes unseen_modes(const Measurement *measurement, double misfit, const Model *model) {
    const Frf *frf = measurement->frf;
    const double *band_hz = measurement->band_hz;
    Observed observed = {frf, misfit, measurement->distorted};
    UnseenModes unseen = {0};
    BlindSpot *spot = NULL;
    for (size_t i = 1; i < frf->count; i++) {
        double low_hz = frf->frequency_hz[i - 1], high_hz = frf->frequency_hz[i];
        if (low_hz < band_hz[0] || high_hz > band_hz[1])
            continue;
        if (!spot || (spot->high_hz >= 2 * spot->low_hz && unseen.count < MOST_BLIND_SPOTS)) {
            spot = &unseen.octaves[unseen.count++];
            spot->low_hz = low_hz;
        }
        spot->high_hz = high_hz;
        double hz = (low_hz + high_hz) / 2, peak = hidden_peak(&observed, i, hz);
        if (peak > spot->peak)
            *spot = (BlindSpot){spot->low_hz, high_hz, peak, hz};
    }
    // Noise alone passes this in one capture of a hundred or so.
    Mode suspect;
    if (model_start_missed_modes(&observed, model, portable_log((double)frf->count) + 8, 1,
                                 &suspect) &&
        suspect.frequency_hz >= band_hz[0] && suspect.frequency_hz <= band_hz[1])
        unseen.suspect_hz = suspect.frequency_hz;
    return unseen;
}
