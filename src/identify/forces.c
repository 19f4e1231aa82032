#include "identify/forces.h"

#include "base/numeric.h"
#include "base/portable_math.h"
#include "base/text.h"
#include "identify/capture_faults.h"
#include "identify/sliding.h"

// Coulomb's friction passes for a viscous term of about coulomb / the RMS velocity. The weightier
// it is, the more the stage sticks, and the more of that term is left in the model.
static void doubt_friction(const Reading *reading, Identification *identification,
                           Findings *findings) {
    const Experiment *experiment = &reading->experiment;
    KnownPlant *known = &identification->known;
    Estimate *coulomb = &identification->body.coulomb;
    double weight = reading_friction_weight(reading);
    double squares = 0;
    for (size_t i = 1; i < experiment->rows; i++)
        squares += square(experiment->position[i] - experiment->position[i - 1]);
    // The share of that term that is left: a tenth during moves, which is the error of sign(v); at
    // standstill the time spent stuck, which grows as the square of the weight, from 5 %.
    double viscous = (experiment->moving ? 0.1 : fmax(0.05, 2 * square(weight))) *
                     reading->chatter * experiment->row_period_s /
                     sqrt(squares / (double)experiment->rows);
    identification->body.viscous.std += viscous;
    identification->friction_removed = true;
    sliding_add_doubt(reading->arena, identification, 0, viscous * fabs(known->plant.gain));
    if (weight <= WEIGHTY_FRICTION)
        return;
    if (coulomb->value == reading->chatter)
        coulomb->std = fmax(coulomb->std, coulomb->value / 2);
    findings_add(findings, SEVERITY_WARNING, "stiction",
                 "Friction or stiction of at least %.3g acts in %s, which is much beside the "
                 "excitation. It passes for damping that a moving stage does not have. Give a "
                 "capture of ordinary moves as well, or excite more strongly. %s.",
                 reading->chatter, reading->given->name,
                 better_excitation(reading->arena, reading->given, experiment, 3));
}

static Estimate widened(Estimate estimate, double share) {
    return (Estimate){estimate.value, sqrt(square(estimate.std) + square(share * estimate.value))};
}

static void tell_of_bearings(const Reading *reading, Findings *findings) {
    const char *name = reading->given->name;
    double resonance_hz = bearings_resonance_hz(reading->bearings);
    if (reading->bearings->dahl_holds)
        findings_add(findings, SEVERITY_NOTE, "bearing-friction",
                     "At standstill in %s the bearings act as a damped spring, resonating near "
                     "%g Hz, which vanishes as soon as the stage moves. Their force follows "
                     "Dahl's law and was taken out: the plant is the stage while it slides.",
                     name, round_to_digits(resonance_hz, 2));
    else
        findings_add(findings, SEVERITY_WARNING, "bearing-friction-approximate",
                     "At standstill in %s friction acts as a damper%s, but Dahl's law describes it "
                     "only roughly. "
                     "The stage is taken to slide without that, and with only the drag that the "
                     "capture proves, "
                     "unless ordinary moves are joined to it: they measure the drag.",
                     name,
                     resonance_hz > 0
                         ? text_format(reading->arena, " and a spring, resonating near %g Hz",
                                       round_to_digits(resonance_hz, 2))
                         : "");
}

static void enter_bearings(const Reading *reading, Identification *identification,
                           Findings *findings) {
    static const double ROUGHLY = 1.5; // the doubt in the values of a law that does not hold
    const Bearings *bearings = reading->bearings;
    KnownPlant *known = &identification->known;
    RigidBody *body = &identification->body;
    Sliding sliding = bearings_sliding(bearings);
    double inertia = fabs(body->inertia.value);
    if (sliding.stiffness_per_s2 == 0 && known->plant.stiffness_per_s2 > 0)
        sliding_move_to_bearings(reading->arena, identification, known->plant.drag_per_s, 0);
    known->bearing_stiffness_per_s2 = round_to_digits(sliding.bearing_stiffness_per_s2, 4);
    known->bearing_drag_per_s = round_to_digits(sliding.bearing_drag_per_s, 4);
    body->coulomb = widened(bearings->coulomb, bearings->dahl_holds ? 0 : ROUGHLY);
    body->presliding = widened(bearings->presliding, bearings->dahl_holds ? 0 : ROUGHLY);
    if (isfinite(body->coulomb.value)) {
        known->plant.coulomb = known->plant.static_friction =
            round_to_digits(body->coulomb.value, 6);
        known->plant.presliding = round_to_digits(body->presliding.value, 6);
    }
    // The points were cleaned with this fit's drag, so the model returns it whatever its error.
    double inertia_std = fmax(bearings->inertia.std, 0);
    body->inertia.std = fmax(body->inertia.std, inertia_std);
    body->viscous.std =
        sqrt(square(body->viscous.std) + square(sliding.drag_doubt_per_s * inertia));
    identification->gain.std = body->inertia.std / square(inertia);
    identification->friction_removed = true;
    sliding_add_doubt(reading->arena, identification, inertia_std / inertia,
                      sliding.drag_doubt_per_s);
    tell_of_bearings(reading, findings);
}

// Bearings distort the motion visibly once it takes a seventh of their friction, and no stage loses
// a third of its output to them. A spring that bore more and stayed linear is none of theirs.
static bool could_be_bearings(const Reading *reading, const Plant *plant) {
    static const double VISIBLE = 1.0 / 7, MOST_FRICTION = 1.0 / 3;
    const Experiment *experiment = &reading->experiment;
    double limit = reading->given->output_limit > 0
                       ? reading->given->output_limit
                       : 10 * array_peak(experiment->output, experiment->rows);
    double spring = (plant->body == BODY_STIFF ? 1 : plant->stiffness_per_s2) / fabs(plant->gain);
    return !experiment->moving && sliding_spring_hz(plant, reading->given->law) > 0 &&
           spring * array_deviation(experiment->position, experiment->rows) <
               VISIBLE * MOST_FRICTION * limit;
}

void forces_enter(const Reading *reading, Identification *identification, Findings *findings) {
    sliding_take_forces(&reading->body, identification);
    if (reading->bearings && identification->known.plant.body == BODY_INERTIA)
        enter_bearings(reading, identification, findings);
    else if (reading->chatter > 0)
        doubt_friction(reading, identification, findings);
    identification->spring_in_doubt = could_be_bearings(reading, &identification->known.plant);
    sliding_store_errors(identification);
}
