// Keys that no XPS file holds: stagelab's own, and those of other makers' controllers.
#include "engine/parameter_rows.h"

static const Parameter ROWS[] = {
    // The rivals to the assumed corrector equations that are in force, by name.
    {TEXT("Conventions")},
};

const ParameterRows OTHER_PARAMETERS = {HOME_ELSEWHERE, ROWS, COUNT_OF(ROWS)};
