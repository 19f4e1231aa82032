// Keys that no XPS file holds: stagelab's own, and those of other makers' controllers.
#include "engine/parameters/parameter_rows.h"

static const Parameter ROWS[] = {
    // The rivals to the assumed corrector equations that are in force, by name.
    {TEXT("Conventions")},

    // Nanomotion XCD, under its own names. KP and KI (1/s) and KV (% of the drive per unit/s) share
    // their rows with the XPS. An absent biquad passes everything.
    {NUMBER("LI", "%"), BETWEEN(0, 100), DEFAULT("100")},
    {NUMBER("DOL", "%"), POSITIVE_TO(100), DEFAULT("100")},
    {NUMBER("DOFFS", "%"), BETWEEN(-100, 100), DEFAULT("0")},
    {NUMBER("FRP", "%"), BETWEEN(0, 100), DEFAULT("0")},
    {NUMBER("FRN", "%"), BETWEEN(-100, 100), DEFAULT("0")},
    {NUMBER("ZFF", "units"), FROM(0), DEFAULT("0")},
    {NUMBER("DZMIN", "units"), FROM(0), DEFAULT("0")},
    {NUMBER("DZMAX", "units"), FROM(0), DEFAULT("0")},
    {NUMBER("BLOUT", "cycles"), FROM(0), DEFAULT("120")},
    {COUNT("EnableBiquad1"), BETWEEN(0, 1), DEFAULT("1")},
    {NUMBER("BQB0", ""), ANY, DEFAULT("1")},
    {NUMBER("BQB1", ""), ANY, DEFAULT("0")},
    {NUMBER("BQB2", ""), ANY, DEFAULT("0")},
    {NUMBER("BQA1", ""), BETWEEN(-2, 2), DEFAULT("0")},
    {NUMBER("BQA2", ""), BETWEEN(-1, 1), DEFAULT("0")},
    {COUNT("EnableBiquad2"), BETWEEN(0, 1), DEFAULT("1")},
    {NUMBER("BQ2B0", ""), ANY, DEFAULT("1")},
    {NUMBER("BQ2B1", ""), ANY, DEFAULT("0")},
    {NUMBER("BQ2B2", ""), ANY, DEFAULT("0")},
    {NUMBER("BQ2A1", ""), BETWEEN(-2, 2), DEFAULT("0")},
    {NUMBER("BQ2A2", ""), BETWEEN(-1, 1), DEFAULT("0")},
    {NUMBER("VEL", "units/s"), ABOVE(0)},
    {NUMBER("ACC", "units/s^2"), ABOVE(0)},
    {NUMBER("KDEC", "units/s^2"), FROM(0)},
    {NUMBER("ENR", "units"), ABOVE(0)},
    {NUMBER("PEL", "units"), FROM(0)},
    {NUMBER("SLN", "units"), ANY},
    {NUMBER("SLP", "units"), ANY},
    {NUMBER("MTL", "ms"), FROM(0)},
    {NUMBER("PPW", "ms"), FROM(0)},

    // Agito, in physical units. The velocity loop's keys are not the firmware's keywords, so that
    // nobody takes them for its integers. It shares the first notch and CurrentLimit with the XPS.
    {NUMBER("PosGain", "1/s"), FROM(0)},
    {NUMBER("VelocityKP", "CurrRef/(units/s)"), FROM(0)},
    {NUMBER("VelocityKI", "1/s"), FROM(0)},
    {NUMBER("VelTrackFact", "/1024"), FROM(0), DEFAULT("1024")},
    {COUNT("CNCAPercents"), FROM(1)},
    {COUNT("CNCAEndSegMod"), BETWEEN(0, 1)},
};

const ParameterRows OTHER_PARAMETERS = {HOME_ELSEWHERE, ROWS, COUNT_OF(ROWS)};
