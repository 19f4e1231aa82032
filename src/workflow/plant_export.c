#include "workflow/plant_export.h"

#include "engine/state_space.h"
#include "formats/mat_write.h"

static void put_system(Text *file, const char *suffix, StateSpace system) {
    Arena *arena = file->arena;
    mat_write_matrix(file, text_format(arena, "A%s", suffix), system.order, system.order, system.a);
    mat_write_matrix(file, text_format(arena, "B%s", suffix), system.order, 1, system.b);
    mat_write_matrix(file, text_format(arena, "C%s", suffix), 1, system.order, system.c);
    mat_write_matrix(file, text_format(arena, "D%s", suffix), 1, 1, &system.d);
}

static void put_plant(Text *file, const char *suffix, const KnownPlant *known) {
    enum { PARTS = 4 };
    Arena *arena = file->arena;
    const Frf *frf = &known->measured;
    double *points = NEW(arena, double, PARTS * frf->count), misses = known->model_misses;
    for (size_t i = 0; i < frf->count; i++) {
        double *row = &points[PARTS * i];
        row[0] = frf->frequency_hz[i];
        row[1] = creal(frf->response[i]);
        row[2] = cimag(frf->response[i]);
        row[3] = frf->std[i];
    }
    put_system(file, suffix, state_space_of_plant(arena, &known->plant));
    mat_write_matrix(file, text_format(arena, "band_hz%s", suffix), 1, 2, known->band_hz);
    mat_write_matrix(file, text_format(arena, "measured%s", suffix), frf->count, PARTS, points);
    mat_write_matrix(file, text_format(arena, "model_misses%s", suffix), 1, 1, &misses);
}

static void put_corrector(Text *file, const char *suffix, const Corrector *corrector) {
    Transfer transfer = {0};
    corrector->law->feedback(corrector, &transfer);
    put_system(file, suffix, state_space_of_transfer(file->arena, &transfer));
}

void save_state_space(Job *job, const LoadedPlants *loaded, const Corrector *proposal) {
    Text file = {.arena = job->arena};
    mat_write_header(&file);
    mat_write_matrix(&file, "Ts", 1, 1, &loaded->period_s);
    mat_write_text(&file, "position_unit", loaded->units.position);
    mat_write_text(&file, "output_unit", loaded->units.output);
    for (size_t i = 0; i < loaded->plants.count; i++)
        put_plant(&file, i ? text_format(job->arena, "_%zu", i + 1) : "",
                  &loaded->plants.items[i].known);
    const Corrector *configured =
        loaded->corrector.law && loaded->gains_known ? &loaded->corrector : NULL;
    if (proposal || configured) {
        mat_write_text(&file, "corrector", proposal ? "proposed" : "configured");
        put_corrector(&file, "c", proposal ? proposal : configured);
    }
    if (proposal && configured)
        put_corrector(&file, "c_before", configured);
    job_add_file(job, "plant.mat", &file);
}
