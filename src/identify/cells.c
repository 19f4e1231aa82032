// Over a block of cells,
//
//   Y = ratio[cell] guide(f) U + leakage(f) + noise,
//
// which holds at every bin whether or not the record is periodic. The leakage is a transient, so it
// has the plant's poles: a term for the body, one for each mode nearby, and a polynomial for the
// rest. Each ratio is eliminated with the excitation as its instrument, and Gram and Schmidt's
// method then takes the leakage out of what is left (after Pintelon and Schoukens, System
// Identification, section 7.3).
#include "identify/cells.h"

#include "base/numeric.h"
#include "base/portable_math.h"

enum { SMOOTH_TERMS = 4, MOST_NEAR_MODES = 5, MOST_TERMS = SMOOTH_TERMS + 1 + MOST_NEAR_MODES };

// A column has a row for each bin, and then one for each cell with its share in that cell's ratio.
typedef struct {
    const BinCell *cells;
    size_t cell_count, bins, terms;
    double *hz, *guide_size, *weight;
    bool *aside;
    double complex *y, *x, *z, *leakage[MOST_TERMS];
} Block;

typedef struct {
    double complex *y; // the residuals, then the ratios
    double *variance;  // of each ratio, for a noise of 1
    double noise, cost;
} Solution;

bool cell_is_measured(const BinCell *cell) {
    return cell->variance >= 0 && isfinite(cell->variance) && norm_squared(cell->ratio) > 0;
}

double complex cells_guide(const Plant *guide, double hz) {
    static const Plant MASS = {.gain = 1};
    guide = guide ? guide : &MASS;
    Fraction fraction = plant_fraction(guide, hz);
    return complex_divide(fraction.numerator, fraction.denominator) *
           portable_phasor(-TWO_PI * hz * (guide->delay_s + guide->period_s / 2));
}

static double complex *new_term(Arena *arena, Block *block) {
    return block->leakage[block->terms++] = NEW(arena, double complex, block->bins);
}

// The nearest modes, as far as three widths of the block from its centre.
static void add_mode_terms(Arena *arena, const Plant *guide, Block *block) {
    double width = block->hz[block->bins - 1] - block->hz[0], centre = block->hz[0] + width / 2;
    bool taken[PLANT_MAX_MODES] = {0};
    for (size_t round = 0; round < MOST_NEAR_MODES; round++) {
        const Mode *nearest = NULL;
        double least = 3 * width;
        for (const Mode *mode = guide->modes; mode < guide->modes + guide->mode_count; mode++) {
            double distance =
                fabs(mode->frequency_hz - centre) + mode->damping * mode->frequency_hz;
            if (!taken[mode - guide->modes] && distance < least) {
                least = distance;
                nearest = mode;
            }
        }
        if (!nearest)
            return;
        taken[nearest - guide->modes] = true;
        double complex *term = new_term(arena, block);
        for (size_t i = 0; i < block->bins; i++) {
            double x = block->hz[i] / nearest->frequency_hz;
            term[i] = complex_divide(1, complex_of(1 - x * x, 2 * nearest->damping * x));
        }
    }
}

static void add_leakage_terms(Arena *arena, const Plant *guide, Block *block) {
    double width = block->hz[block->bins - 1] - block->hz[0], centre = block->hz[0] + width / 2;
    for (size_t j = 0; j + 1 < SMOOTH_TERMS; j++) {
        double complex *term = new_term(arena, block);
        for (size_t i = 0; i < block->bins; i++)
            term[i] = j ? block->leakage[j - 1][i] * ((block->hz[i] - centre) / width)
                        : centre / block->hz[i];
    }
    double complex *term = new_term(arena, block); // a free mass, or a sensor's drift
    for (size_t i = 0; i < block->bins; i++)
        term[i] = square(centre / block->hz[i]);
    if (guide && guide->body == BODY_INERTIA) {
        Plant body = {.gain = 1,
                      .drag_per_s = guide->drag_per_s,
                      .stiffness_per_s2 = guide->stiffness_per_s2};
        term = new_term(arena, block);
        for (size_t i = 0; i < block->bins; i++)
            term[i] = complex_divide(1, plant_fraction(&body, block->hz[i]).denominator);
    }
    if (guide)
        add_mode_terms(arena, guide, block);
}

static Block block_of(Arena *arena, const CellFit *fit, const BinCell *cells, size_t count) {
    const Spectra *spectra = fit->spectra;
    size_t bins = 0, i = 0;
    for (size_t j = 0; j < count; j++)
        bins += cells[j].end - cells[j].first;
    Block block = {cells,
                   count,
                   bins,
                   .hz = NEW(arena, double, bins),
                   .guide_size = NEW(arena, double, bins),
                   .weight = NEW(arena, double, bins),
                   .aside = NEW(arena, bool, bins),
                   .y = NEW(arena, double complex, bins),
                   .x = NEW(arena, double complex, bins),
                   .z = NEW(arena, double complex, bins)};
    for (const BinCell *cell = cells; cell < cells + count; cell++)
        for (size_t k = cell->first; k < cell->end; k++, i++) {
            block.hz[i] = (double)k * spectra->bin_hz;
            double complex guide = cells_guide(fit->guide, block.hz[i]);
            // Away from its line, an output is noise and no instrument.
            bool driven = !cell->line || k == cell->line ||
                          (!fit->stride && k + 1 >= cell->line && k <= cell->line + 1);
            block.guide_size[i] = norm_squared(guide);
            block.aside[i] = fit->stride && k % fit->stride == 0 && k != cell->line;
            block.y[i] = spectra->position[k];
            block.x[i] = guide * spectra->output[k];
            block.z[i] = block.aside[i]        ? 0
                         : spectra->instrument ? guide * spectra->instrument[k]
                         : driven              ? block.x[i]
                                               : 0;
        }
    add_leakage_terms(arena, fit->guide, &block);
    return block;
}

// The weighted column, less what each cell's ratio explains.
static double complex *without_ratios(Arena *arena, const Block *block,
                                      const double complex *values, double *variance) {
    double complex *column = NEW(arena, double complex, block->bins + block->cell_count);
    for (size_t j = 0, first = 0; j < block->cell_count; j++) {
        size_t end = first + block->cells[j].end - block->cells[j].first;
        double complex zx = 0, zv = 0;
        double zz = 0;
        for (size_t i = first; i < end; i++) {
            double complex z = square(block->weight[i]) * conj(block->z[i]);
            zx += z * block->x[i];
            zv += z * values[i];
            zz += creal(z * block->z[i]);
        }
        double complex ratio = zx != 0 ? complex_divide(zv, zx) : 0;
        for (size_t i = first; i < end; i++)
            column[i] = block->weight[i] * (values[i] - ratio * block->x[i]);
        column[block->bins + j] = ratio;
        if (variance)
            variance[j] = zx != 0 ? zz / norm_squared(zx) : NAN;
        first = end;
    }
    return column;
}

static double complex inner(const Block *block, const double complex *a, const double complex *b) {
    double complex sum = 0;
    for (size_t i = 0; i < block->bins; i++)
        sum += block->aside[i] ? 0 : conj(a[i]) * b[i];
    return sum;
}

static void take_out(const Block *block, const double complex *unit, double complex *from) {
    double complex share = inner(block, unit, from);
    for (size_t i = 0; i < block->bins + block->cell_count; i++)
        from[i] -= share * unit[i];
}

// A cell's ratio uses up one of its bins, so that a cell of one says nothing of the noise. Sums the
// logarithms of the weights over the bins that are left, and counts those in `spare`.
static double log_weights_left(const Block *block, double *spare) {
    double sum = 0;
    for (size_t j = 0, i = 0; j < block->cell_count; j++) {
        double logs = 0, used = 0;
        for (size_t k = block->cells[j].first; k < block->cells[j].end; k++, i++) {
            bool counts = !block->aside[i] && k != block->cells[j].line;
            used += counts;
            logs += counts && block->weight[i] != 1 ? portable_log(block->weight[i]) : 0;
        }
        double left = block->cells[j].line ? used : used - 1;
        sum += left > 0 ? logs * left / used : 0;
        *spare += left;
    }
    return sum;
}

// The ratios share the errors of the leakage, yet go on as independent points. In closed loop those
// errors can line up with what a shift of a pole does. Returns by how much the variance of that
// shift would then be understated, at most.
static double understatement(const Block *block, double complex *const *units, size_t rank,
                             const double *variance) {
    double most = 1;
    for (size_t t = SMOOTH_TERMS; t < block->terms; t++) {
        double complex together[MOST_TERMS] = {0};
        double stated = 0, excess = 0;
        for (size_t j = 0, first = 0; j < block->cell_count; j++) {
            size_t width = block->cells[j].end - block->cells[j].first;
            double complex slope = block->leakage[t][first + width / 2];
            first += width;
            for (size_t u = 0; u < rank && variance[j] > 0; u++) {
                double complex error = conj(slope) * units[u][block->bins + j] / variance[j];
                together[u] += error;
                excess -= norm_squared(error);
            }
            stated += variance[j] > 0 ? norm_squared(slope) / variance[j] : 0;
        }
        for (size_t u = 0; u < rank; u++)
            excess += norm_squared(together[u]);
        most = fmax(most, 1 + excess / stated);
    }
    return most;
}

static Solution solve(Arena *arena, const Block *block) {
    Solution solution = {.variance = NEW(arena, double, block->cell_count)};
    solution.y = without_ratios(arena, block, block->y, solution.variance);
    double complex *units[MOST_TERMS];
    size_t rank = 0;
    for (size_t t = 0; t < block->terms; t++) {
        double complex *column = without_ratios(arena, block, block->leakage[t], NULL);
        double before = creal(inner(block, column, column));
        for (size_t j = 0; j < rank; j++)
            take_out(block, units[j], column);
        double after = creal(inner(block, column, column));
        if (!(after > 1e-10 * before)) // the other terms have it already
            continue;
        for (size_t i = 0; i < block->bins + block->cell_count; i++)
            column[i] *= 1 / sqrt(after);
        take_out(block, units[rank++] = column, solution.y);
        for (size_t j = 0; j < block->cell_count; j++)
            solution.variance[j] += norm_squared(column[block->bins + j]);
    }
    double factor = understatement(block, units, rank, solution.variance);
    for (size_t j = 0; j < block->cell_count; j++)
        solution.variance[j] *= factor;
    double spare = 0, log_weights = log_weights_left(block, &spare), freedom = spare - (double)rank;
    solution.noise = freedom >= 2 ? creal(inner(block, solution.y, solution.y)) / freedom : NAN;
    solution.cost = solution.noise > 0
                        ? freedom * (portable_log(solution.noise) - 2 * log_weights / spare)
                        : -INFINITY;
    return solution;
}

static void set_weights(Block *block, double disturbance) {
    for (size_t i = 0; i < block->bins; i++)
        block->weight[i] = 1 / sqrt(1 + disturbance * block->guide_size[i]);
}

// The noise is white at the sensor, plus a disturbance that passes through the plant. Too little
// noise at a peak misleads more than too much, so the most disturbance is taken that is nearly as
// likely as any. Its weights are left in the block.
static Solution solve_weighted(Arena *arena, Block *block) {
    static const double SHARES[] = {0.01, 0.1, 1, 10, 300}; // of the disturbance at a typical bin
    static const double NEARLY = 1.5;                       // in log likelihood
    set_weights(block, 0);
    Solution taken = solve(arena, block);
    if (array_max(block->guide_size, block->bins) < 2 * array_min(block->guide_size, block->bins))
        return taken;
    double typical = array_quantile(block->guide_size, block->bins, 0.5);
    double least = taken.cost, chosen = 0;
    for (size_t i = 0; i < COUNT_OF(SHARES); i++) {
        set_weights(block, SHARES[i] / typical);
        Solution other = solve(arena, block);
        least = fmin(least, other.cost);
        if (other.cost < least + NEARLY) {
            taken = other;
            chosen = SHARES[i] / typical;
        }
    }
    set_weights(block, chosen);
    return taken;
}

// Where the loop's noise drowns the instrument in the output, a ratio shows the corrector.
static void drop_weak(Arena *arena, const Block *measured, const Plant *guide, BinCell *cells) {
    Block block = *measured;
    block.y = NEW(arena, double complex, block.bins);
    block.x = block.z = NEW(arena, double complex, block.bins);
    block.weight = NEW(arena, double, block.bins);
    block.terms = SMOOTH_TERMS;
    set_weights(&block, 0);
    for (size_t i = 0; i < block.bins; i++) {
        double complex over_guide = complex_divide(1, cells_guide(guide, block.hz[i]));
        block.y[i] = measured->x[i] * over_guide;
        block.x[i] = measured->z[i] * over_guide;
    }
    Solution reach = solve(arena, &block);
    for (size_t j = 0; j < block.cell_count; j++)
        if (norm_squared(reach.y[block.bins + j]) <
            LEAST_STRENGTH * reach.noise * reach.variance[j])
            cells[j].variance = NAN;
}

void cells_measure(CellFit *fit, BinCell *cells, size_t count) {
    Arena scratch = {0};
    Block block = block_of(&scratch, fit, cells, count);
    Solution solution = solve_weighted(&scratch, &block);
    for (size_t j = 0, i = 0; j < count; j++) {
        BinCell *cell = &cells[j];
        double power = 0, moment = 0, plain = 0;
        cell->drive = 0;
        for (size_t k = cell->first; k < cell->end; k++, i++) {
            double share = norm_squared(block.z[i]) * square(block.weight[i]);
            power += share;
            moment += share * block.hz[i];
            plain += norm_squared(block.z[i]);
            cell->drive = fmax(cell->drive, norm_squared(block.x[i]));
            if (block.aside[i])
                LIST_PUSH(
                    fit->arena, &fit->leftovers,
                    ((Leftover){block.hz[i], norm_squared(solution.y[i]) / square(block.weight[i]),
                                solution.noise / square(block.weight[i]), block.guide_size[i]}));
        }
        cell->hz = moment / power;
        cell->ratio = solution.y[block.bins + j];
        cell->variance = solution.noise * solution.variance[j] +
                         square(ROUNDING_FLOOR) * norm_squared(cell->ratio);
        cell->noise = solution.noise * plain / power;
    }
    if (fit->spectra->instrument)
        drop_weak(&scratch, &block, fit->guide, cells);
    arena_free(&scratch);
}
