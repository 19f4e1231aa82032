#include "report/present/plant.h"

#include "base/numeric.h"

static Cell std_cell(double std) {
    return cell_precise(std, 2);
}

// In output units. It holds for one capture's amplitude only, and so has no standard error.
static Estimate of_bearings(const KnownPlant *known, double per_inertia) {
    return (Estimate){per_inertia > 0 ? per_inertia / known->plant.gain : NAN, NAN};
}

// Each estimate has its standard error beside it, under its key and "_std".
static void add_body(Document *document, Show show, const char *path, const Identification *plant,
                     Units units) {
    static const Field FIELDS[] = {
        {.label = "Quantity"}, {.label = "Value"}, {.label = "Standard error"}, {.label = "Unit"}};
    Arena *arena = document->arena;
    const char *out = units.output, *position = units.position;
    bool stiff = plant->known.plant.body == BODY_STIFF;
    const struct {
        Field field;
        Estimate estimate;
        bool hidden;
    } rows[] = {
        {{"gain", "Gain", text_format(arena, "%s per %s", position, out)}, plant->gain, !stiff},
        {{"rigid_body.inertia", "Inertia", text_format(arena, "%s per %s/s²", out, position)},
         plant->body.inertia,
         false},
        {{"rigid_body.viscous", "Viscous friction",
          text_format(arena, "%s per %s/s", out, position)},
         plant->body.viscous,
         false},
        {{"rigid_body.spring", "Spring", text_format(arena, "%s per %s", out, position)},
         plant->spring,
         false},
        {{"rigid_body.coulomb", "Coulomb friction", out}, plant->body.coulomb, false},
        {{"rigid_body.presliding", "Presliding distance", position}, plant->body.presliding, false},
        {{"rigid_body.bearing_spring", "Bearings' spring at standstill",
          text_format(arena, "%s per %s", out, position)},
         of_bearings(&plant->known, plant->known.bearing_stiffness_per_s2),
         false},
        {{"rigid_body.bearing_viscous", "Bearings' damper at standstill",
          text_format(arena, "%s per %s/s", out, position)},
         of_bearings(&plant->known, plant->known.bearing_drag_per_s),
         false},
        {{"rigid_body.offset", "Offset", out}, plant->body.offset, false},
        {{"lag_hz", "Lag", "Hz"}, plant->lag_hz, false},
        {{"delay_s", "Delay beyond the hold", "s"}, plant->delay_s, false},
    };
    Table *shown = document_grid(document, show, "Rigid body", FIELDS, COUNT_OF(FIELDS));
    Table *hidden = document_grid(document, SHOW_JSON_ONLY, NULL, FIELDS, COUNT_OF(FIELDS));
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        Table *table = rows[i].hidden || isnan(rows[i].estimate.value) ? hidden : shown;
        table_cell(table, cell_text(rows[i].field.label));
        table_cell_at(table, cell_precise(rows[i].estimate.value, 5), "%s%s", path,
                      rows[i].field.key);
        table_cell_at(table, std_cell(rows[i].estimate.std), "%s%s_std", path, rows[i].field.key);
        table_cell(table, cell_text(rows[i].field.unit));
    }
}

static void add_modes(Document *document, Show show, const char *path,
                      const Identification *plant) {
    static const Field FIELDS[] = {
        {"frequency_hz", "Resonance", "Hz"},   {"frequency_hz_std", "±", "Hz"},
        {"damping", "Damping", NULL},          {"damping_std", "±", NULL},
        {"zero_hz", "Antiresonance", "Hz"},    {"zero_hz_std", "±", "Hz"},
        {"zero_damping", "Its damping", NULL}, {"zero_damping_std", "±", NULL}};
    size_t count = plant->known.plant.mode_count;
    Table *table =
        document_records(document, count ? show : SHOW_JSON_ONLY, "Modes (± one standard error)",
                         text_format(document->arena, "%smodes", path), FIELDS, COUNT_OF(FIELDS));
    for (const ModeEstimate *mode = plant->modes; mode < plant->modes + count; mode++)
        table_record(
            table,
            (Cell[]){cell_precise(mode->frequency_hz.value, 5), std_cell(mode->frequency_hz.std),
                     cell_precise(mode->damping.value, 3), std_cell(mode->damping.std),
                     cell_precise(mode->zero_hz.value, 5), std_cell(mode->zero_hz.std),
                     cell_precise(mode->zero_damping.value, 3), std_cell(mode->zero_damping.std)});
}

static void add_cogging(Document *document, Show show, const char *path, const RigidBody *body,
                        Units units) {
    const Field fields[] = {{"period", "Period", units.position},
                            {"amplitude", "Amplitude", units.output},
                            {"amplitude_std", "±", units.output},
                            {"phase_rad", "Phase", "rad"}};
    Table *table =
        document_records(document, body->cogging_count ? show : SHOW_JSON_ONLY, "Cogging",
                         text_format(document->arena, "%scogging", path), fields, COUNT_OF(fields));
    for (size_t i = 0; i < body->cogging_count; i++)
        table_record(table, (Cell[]){cell_precise(body->cogging[i].period, 5),
                                     cell_number(body->cogging[i].amplitude),
                                     std_cell(body->cogging_std[i]),
                                     cell_precise(body->cogging[i].phase_rad, 3)});
}

static void add_quality(Document *document, const char *path, const Identification *plant) {
    Arena *arena = document->arena;
    const double *band_hz = plant->known.band_hz;
    bool measured = band_hz[1] > 0;
    Table *table = document_values(document, measured ? SHOW_REPORT : SHOW_JSON_ONLY,
                                   "How far it can be trusted", "");
    const struct {
        Field field;
        Cell cell;
    } rows[] = {
        {{"name", "From", NULL}, cell_text(plant->known.name)},
        {{"moves", "Rigid body and friction from", NULL}, cell_text(plant->moves)},
        {{"instrument", "Measured against", NULL}, cell_text(instrument_name(plant->instrument))},
        {{"band_hz[0]", "Trusted from", "Hz"}, cell_number(measured ? band_hz[0] : NAN)},
        {{"band_hz[1]", "Trusted to", "Hz"}, cell_number(measured ? band_hz[1] : NAN)},
        {{"fit_error_percent", "Median distance of the measurement from the model", "%"},
         cell_precise(100 * plant->departure.typical, 2)},
        {{"validation", "Residual over noise, on points left out of the fit (1 is ideal)", NULL},
         cell_precise(plant->validation, 3)},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++)
        table_value(table,
                    (Field){text_format(arena, "%s%s", path, rows[i].field.key),
                            rows[i].field.label, rows[i].field.unit},
                    rows[i].cell);
}

static void add_periodic(Document *document, const char *path, const LineSummary *periodic) {
    bool lines = periodic->lines > 0;
    Table *table =
        document_values(document, lines ? SHOW_REPORT : SHOW_JSON_ONLY, "Periodic excitation", "");
    const struct {
        Field field;
        double value;
        int digits;
    } rows[] = {
        {{"lines", "Lines", NULL}, (double)periodic->lines, 9},
        {{"periods", "Whole periods", NULL},
         periodic->periods ? (double)periodic->periods : NAN,
         9},
        {{"period_s", "Period", "s"}, periodic->period_s, 6},
        {{"noise_percent", "Noise on a typical line", "%"}, 100 * periodic->noise, 2},
        {{"distortion_percent", "Distortion on a typical line", "%"},
         100 * periodic->distortion,
         2},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++)
        table_value(table,
                    (Field){text_format(document->arena, "%speriodic.%s", path, rows[i].field.key),
                            rows[i].field.label, rows[i].field.unit},
                    cell_precise(lines ? rows[i].value : NAN, rows[i].digits));
}

static void add_unseen(Document *document, const char *path, const UnseenModes *unseen) {
    static const Field FIELDS[] = {{"low_hz", "From", "Hz"},
                                   {"high_hz", "To", "Hz"},
                                   {"peak_percent", "Largest peak that could hide", "%"},
                                   {"worst_hz", "Near", "Hz"}};
    Table *table = document_records(
        document, unseen->count ? SHOW_REPORT : SHOW_JSON_ONLY,
        text_format(document->arena, "Where a sharp mode (damping %g) could go unseen",
                    UNSEEN_DAMPING),
        text_format(document->arena, "%sunseen_modes", path), FIELDS, COUNT_OF(FIELDS));
    for (const BlindSpot *spot = unseen->octaves; spot < unseen->octaves + unseen->count; spot++)
        table_record(table, (Cell[]){cell_precise(spot->low_hz, 4), cell_precise(spot->high_hz, 4),
                                     cell_precise(round_to_digits(100 * spot->peak, 2), 6),
                                     cell_precise(spot->worst_hz, 4)});
}

void present_plant_tables(Document *document, Show show, const char *path,
                          const Identification *plants, size_t count, Units units) {
    for (size_t i = 0; i < count; i++) {
        const char *at = i ? text_format(document->arena, "%svariants[%zu].", path, i - 1) : path;
        Show here = i ? SHOW_REPORT : show;
        document_heading(document,
                         count > 1 && plants[i].known.name
                             ? text_format(document->arena, "The plant in %s", plants[i].known.name)
                             : "The plant");
        present_plant_figure(document, &plants[i], units);
        add_modes(document, here, at, &plants[i]);
        add_body(document, here, at, &plants[i], units);
        add_cogging(document, here, at, &plants[i].body, units);
        add_quality(document, at, &plants[i]);
        add_periodic(document, at, &plants[i].periodic);
        add_unseen(document, at, &plants[i].unseen);
    }
}

void present_identify(Document *document, const LoadedPlants *loaded, bool answered) {
    document->title = "Plant identification";
    document->subject = loaded->subject;
    if (answered)
        present_plant_tables(document, SHOW_SUMMARY, "", loaded->plants.items, loaded->plants.count,
                             loaded->units);
    else
        present_failed_measurement(document, &loaded->refused, loaded->units);
}
