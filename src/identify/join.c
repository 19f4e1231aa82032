#include "identify/join.h"

#include "base/numeric.h"
#include "base/text.h"
#include "identify/sliding.h"

static const double BEYOND_CHANCE = 4; // standard errors
static const double SAME_STAGE = 0.03; // a gain that differs by less moves no margin by a degree

bool join_read_moves(Arena *arena, const TestConditions *given, Experiment *moves,
                     Findings *findings) {
    Error ignored;
    return array_varies(axis_setpoint(arena, given->axis), given->axis->rows) &&
           experiment_prepare(arena, given, moves, findings, &ignored) &&
           moves->candidate_count > 0 && moves->candidates[0].kind == INSTRUMENT_SETPOINT;
}

static bool can_be_joined(const Identification *excited) {
    return excited->known.plant.body == BODY_INERTIA && excited->known.plant.gain > 0 &&
           excited->instrument != INSTRUMENT_SETPOINT && isfinite(excited->body.inertia.std);
}

static bool within(Estimate a, Estimate b, double allowance) {
    return !(fabs(a.value - b.value) >
             allowance + BEYOND_CHANCE * sqrt(square(a.std) + square(b.std)));
}

// By the inverse of the variances. If chance does not explain their difference, `preferred` wins,
// and half of the difference is its doubt.
static Estimate combined(Estimate preferred, Estimate other) {
    if (!isfinite(other.std))
        return preferred;
    if (!within(preferred, other, 0))
        return (Estimate){preferred.value,
                          fmax(preferred.std, fabs(preferred.value - other.value) / 2)};
    double share = square(preferred.std) / (square(preferred.std) + square(other.std));
    return (Estimate){preferred.value + share * (other.value - preferred.value),
                      preferred.std * sqrt(1 - share)};
}

static bool rubs(const Identification *excited, const RigidBody *body) {
    return excited->friction_removed || body->coulomb.value > BEYOND_CHANCE * body->coulomb.std;
}

// Each term is weighed against the whole force that a motion at a low crossover needs. Friction
// makes the drag at standstill another than in motion, so then it proves nothing. NULL when they
// agree.
static const char *disagreement(Arena *arena, const Identification *excited,
                                const RigidBody *body) {
    static const double LOW_CROSSOVER_HZ = 20;
    const RigidBody *own = &excited->body;
    double w = TWO_PI * LOW_CROSSOVER_HZ;
    double allowance =
        SAME_STAGE * sqrt(square(w * own->inertia.value) + square(own->viscous.value));
    if (!within(own->inertia, body->inertia, allowance / w))
        return text_format(arena, "an inertia of %.4g against %.4g", body->inertia.value,
                           own->inertia.value);
    if (!rubs(excited, body) && !within(own->viscous, body->viscous, allowance))
        return text_format(arena, "a viscous friction of %.4g against %.4g", body->viscous.value,
                           own->viscous.value);
    return NULL;
}

// The stiffness of the sliding stage. The bearings' spring lets go within micrometres, so one that
// holds over the moves is real.
static double judge_spring(Identification *excited, const RigidBody *body) {
    static const double SOFTEST_HZ = 2; // below it, the slope may be that of the cogging
    const Plant *plant = &excited->known.plant;
    double seen = body->spring.value * plant->gain,
           doubt = BEYOND_CHANCE * body->spring.std * plant->gain, own = plant->stiffness_per_s2;
    bool holds = own > 0 && seen - doubt > own / 2, lets_go = own > 0 && seen + doubt < own / 2;
    excited->spring_in_doubt &= !holds && !lets_go;
    if (own > 0 && !lets_go)
        return own;
    if (!(seen - doubt > square(TWO_PI * SOFTEST_HZ)) || !(lets_go || excited->friction_removed))
        return 0;
    excited->spring.std = body->spring.std;
    return seen;
}

static void take_rigid_body(Arena *arena, const RigidBody *body, Identification *excited) {
    Plant *plant = &excited->known.plant;
    RigidBody *own = &excited->body;
    double stiffness = judge_spring(excited, body);
    if (!rubs(excited, body) && stiffness == plant->stiffness_per_s2)
        return; // the points are the sliding stage's already, and the model is fitted to them
    own->inertia = combined(own->inertia, body->inertia);
    plant->gain = round_to_digits(1 / own->inertia.value, 7);
    own->inertia.value = 1 / plant->gain;
    excited->gain = (Estimate){plant->gain, own->inertia.std * square(plant->gain)};
    own->viscous = within(own->viscous, body->viscous, 0) ? combined(body->viscous, own->viscous)
                                                          : body->viscous;
    sliding_move_to_bearings(arena, excited, fmax(own->viscous.value, 0) * plant->gain, stiffness);
    sliding_add_doubt(arena, excited, own->inertia.std * plant->gain,
                      own->viscous.std * plant->gain);
}

// Standstill measures the stiffness of the stuck bearings, coulomb / presliding, better than
// either, so that is kept. Moves in one direction give no friction.
static void take_forces(RigidBody body, Identification *excited) {
    const RigidBody *own = &excited->body;
    if (!(body.coulomb.value > BEYOND_CHANCE * body.coulomb.std) && excited->friction_removed)
        body.coulomb = own->coulomb;
    else if (within(body.coulomb, own->coulomb, 0))
        body.coulomb = combined(body.coulomb, own->coulomb);
    double ratio = body.coulomb.value / own->coulomb.value;
    body.presliding = (Estimate){ratio * own->presliding.value, ratio * own->presliding.std};
    Plant before = excited->known.plant, *plant = &excited->known.plant;
    sliding_take_forces(&body, excited);
    if (before.presliding > 0 && plant->presliding == 0) {
        plant->coulomb = plant->static_friction = before.coulomb;
        plant->presliding = before.presliding;
    }
}

static bool body_under_modes(const TestConditions *given, const Experiment *moves,
                             const Plant *plant, RigidBody *body) {
    BodyHints hints = {RIGID_BELOW_HZ, given->cogging_period, plant->presliding, .flexing = plant};
    return rigid_body_of_moves(moves, hints, body) && !isnan(body->inertia.value) &&
           !isnan(body->viscous.value);
}

static void take_moves(Arena *arena, const TestConditions *given, const Experiment *moves,
                       const RigidBody *body, Identification *excited) {
    take_rigid_body(arena, body, excited);
    take_forces(*body, excited);
    sliding_store_errors(excited);
    excited->moves = given->name;
    excited->output_peak = fmax(excited->output_peak, array_peak(moves->output, moves->rows));
}

bool join_moves(Arena *arena, const TestConditions *given, const Experiment *moves,
                Identification *excited, Findings *findings) {
    RigidBody body;
    if (!can_be_joined(excited) || !body_under_modes(given, moves, &excited->known.plant, &body))
        return false;
    const char *difference = disagreement(arena, excited, &body);
    if (difference) {
        findings_add(findings, SEVERITY_WARNING, "captures-differ",
                     "The moves in %s do not show the stage of %s: they give %s, as another "
                     "payload would, or a resonance of the frame below the measured band. The two "
                     "are not joined. For each payload, give an excited "
                     "capture of its own.",
                     given->name, excited->known.name, difference);
        return false;
    }
    take_moves(arena, given, moves, &body, excited);
    findings_add(findings, SEVERITY_NOTE, "captures-joined",
                 "%s and %s show the same inertia, and are taken as one measurement: the "
                 "resonances from the first, and the stage in motion from the second.",
                 excited->known.name, given->name);
    return true;
}

bool join_borrow_modes(Arena *arena, const TestConditions *given, const Experiment *moves,
                       const Identification *excited, size_t count, Identification *borrowed) {
    // As a ratio of inertias. It moves a resonance by about 10 %, which every tuning withstands.
    static const double FURTHEST = 1.21;
    double nearest = FURTHEST;
    RigidBody body, kept = NO_RIGID_BODY;
    for (const Identification *it = excited; it < excited + count; it++) {
        if (!can_be_joined(it) || !body_under_modes(given, moves, &it->known.plant, &body))
            continue;
        double ratio = body.inertia.value * it->known.plant.gain, apart = fmax(ratio, 1 / ratio);
        if (ratio > 0 && apart < nearest) {
            nearest = apart;
            kept = body;
            *borrowed = *it;
        }
    }
    if (nearest == FURTHEST)
        return false;
    borrowed->known.name =
        text_format(arena, "%s, with the resonances of %s", given->name, borrowed->known.name);
    sliding_scale_gain(arena, borrowed, 1 / (kept.inertia.value * borrowed->known.plant.gain));
    RigidBody *own = &borrowed->body;
    own->inertia.value = 1 / borrowed->known.plant.gain;
    own->inertia.std = fmax(own->inertia.std, kept.inertia.std);
    kept.inertia.std = NAN; // it is counted
    sliding_move_to_bearings(arena, borrowed,
                             fmax(kept.viscous.value, 0) * borrowed->known.plant.gain,
                             borrowed->known.plant.stiffness_per_s2);
    own->viscous.std = NAN;
    take_moves(arena, given, moves, &kept, borrowed);
    return true;
}

bool join_contradicts(const Identification *moved, const Identification *excited) {
    const Plant *plant = &excited->known.plant;
    return plant->body == BODY_INERTIA &&
           !within(moved->body.inertia, (Estimate){1 / plant->gain, 0},
                   SAME_STAGE / fabs(plant->gain));
}
