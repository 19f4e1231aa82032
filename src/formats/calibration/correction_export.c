#include "formats/calibration/correction_export.h"

#include "base/numeric.h"
#include "formats/calibration/mapping_file.h"

#include <stdint.h>

// Even spacing cannot follow the knots, so it is finer than they are.
enum { POINTS_PER_KNOT = 4, MOST_GAP_COUNTS = 8000000 };
static const double MOST_POINTS[MAPPING_MAX_AXES] = {1000, 128, 32}; // along each axis

void linuxcnc_comp_write(Text *text, const Compensation *mapped, double backlash) {
    Arena scratch = {0};
    for (size_t i = 0; i < mapped->mapping.count[0]; i++) {
        double nominal = mapped->home + mapped->mapping.position[0][i];
        double reached = 2 * nominal - compensation_to_encoder(mapped, nominal);
        text_printf(text, "%s %s %s\n", mapping_number(&scratch, nominal),
                    mapping_number(&scratch, reached),
                    mapping_number(&scratch, reached + backlash));
    }
    arena_free(&scratch);
}

// In counts.
typedef struct {
    double start, gap, length;
} EvenAxis;

static EvenAxis even_axis(const Correction *mapped, size_t axis, double counts_per_unit) {
    const Mapping *table = correction_table(mapped, 0);
    size_t knots = table->count[axis];
    double home = correction_home(mapped, axis), margin = 0;
    double low = home + table->position[axis][0], high = home + table->position[axis][knots - 1];
    if (mapped->axes == 1) {
        low = compensation_to_encoder(&mapped->stage, low);
        high = compensation_to_encoder(&mapped->stage, high);
    } else {
        margin = mapping_peak(correction_table(mapped, axis));
    }
    EvenAxis even = {.start = floor((low - margin) * counts_per_unit)};
    double span = ceil((high + margin) * counts_per_unit) - even.start;
    double wanted = fmin(POINTS_PER_KNOT * (double)knots, MOST_POINTS[mapping_rank(mapped->axes)]);
    even.gap = clamp(ceil(span / (wanted - 1)), 1, MOST_GAP_COUNTS);
    even.length = ceil(span / even.gap) + 1;
    return even;
}

// An axis's own encoder must be the first dimension of its map; the others follow in turn.
static void write_axis(Text *text, const Correction *mapped, const EvenAxis *even, size_t own,
                       const double *counts_per_unit) {
    char letter = (char)('A' + own);
    size_t axes = mapped->axes, size = 1;
    for (size_t k = 0; k < axes; k++) {
        size_t axis = (own + k) % axes;
        text_printf(text, "%cMapEncoder[%zu]=%zu\n", letter, k + 1, 2 * axis + 1);
        text_printf(text, "%cMapStartPos[%zu]=%.0f\n", letter, k + 1, even[axis].start + 0.0);
        text_printf(text, "%cMapPosGap[%zu]=%.0f\n", letter, k + 1, even[axis].gap);
        text_printf(text, "%cMapLength[%zu]=%.0f\n", letter, k + 1, even[axis].length);
        size *= (size_t)even[axis].length;
    }
    text_printf(text, "%cMapStartIndex=1\n", letter);
    for (size_t entry = 0; entry < size; entry++) {
        double point[MAPPING_MAX_AXES] = {0};
        for (size_t k = 0, rest = entry; k < axes; k++) {
            const EvenAxis *along = &even[(own + k) % axes];
            point[(own + k) % axes] =
                (along->start + along->gap * (double)(rest % (size_t)along->length)) /
                counts_per_unit[(own + k) % axes];
            rest /= (size_t)along->length;
        }
        double raw = point[own];
        correction_undo(mapped, WAY_UP, point);
        text_printf(text, "%cMapTable[%zu]=%.0f\n", letter, entry + 1,
                    rint((point[own] - raw) * counts_per_unit[own]) + 0.0);
    }
    text_printf(text, "%cMapType=%zu\n", letter, axes);
}

bool agito_map_write(Text *text, const Correction *mapped, const double *counts_per_unit,
                     Error *error) {
    enum { MOST_ENTRIES = 60000 };
    EvenAxis even[MAPPING_MAX_AXES];
    double entries = 1;
    for (size_t axis = 0; axis < mapped->axes; axis++) {
        even[axis] = even_axis(mapped, axis, counts_per_unit[axis]);
        double end = even[axis].start + even[axis].gap * (even[axis].length - 1);
        entries *= even[axis].length;
        if (!(even[axis].start >= INT32_MIN && end <= INT32_MAX && entries <= MOST_ENTRIES))
            return FAIL(error,
                        "at %.6g counts a unit the travel does not fit an Agito map; check "
                        "EncoderResolution",
                        counts_per_unit[axis]);
    }
    for (size_t axis = 0; axis < mapped->axes; axis++)
        write_axis(text, mapped, even, axis, counts_per_unit);
    return true;
}
