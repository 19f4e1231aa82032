#include "engine/parameters/parameters.h"

#include "base/text.h"
#include "support/support.h"

#include <string.h>

Test(parameters, every_name_leads_to_its_own_row) {
    const Parameter *row;
    for (size_t i = 0; (row = parameter_at(i)); i++) {
        CHECK(parameter_find(row->key) == row);
        CHECK(!row->alias || parameter_find(row->alias) == row);
        CHECK(row->low < row->high);
    }
}

Test(parameters, every_default_is_allowed) {
    const Parameter *row;
    for (size_t i = 0; (row = parameter_at(i)); i++) {
        double number;
        if (!row->fallback)
            continue;
        CHECK(parameter_is_choice(row, row->fallback));
        if (row->type == PARAMETER_NUMBER)
            CHECK(text_to_number(row->fallback, &number) && parameter_in_range(row, number));
    }
}

Test(parameters, spellings_of_the_manuals_are_understood) {
    CHECK(strcmp(parameter_key("Kform"), "KForm") == 0);
    CHECK(strcmp(parameter_key("NotchBandWidth1"), "NotchBandwidth1") == 0);
    CHECK(strcmp(parameter_key("MotorInterfaceType"), "MotorDriverInterface") == 0);
    CHECK(strcmp(parameter_key("Colour"), "Colour") == 0);
    CHECK(parameter_find("") == NULL);
}

Test(parameters, a_misspelling_finds_its_key) {
    CHECK(text_same(parameter_nearest("MaximumVelocty"), "MaximumVelocity"));
    CHECK(text_same(parameter_nearest("MotorInterfacType"), "MotorDriverInterface"));
    CHECK(parameter_nearest("PurchaseDate") == NULL);
}

Test(parameters, bounds_counts_and_choices) {
    CHECK(parameter_in_range(parameter_find("KS"), 1));
    CHECK(!parameter_in_range(parameter_find("GKP"), -1));
    CHECK(!parameter_in_range(parameter_find("EncoderInterpolationFactor"), 2.5));
    CHECK(parameter_is_choice(parameter_find("DriverTachometerGain"), "7.5e1"));
    CHECK(!parameter_is_choice(parameter_find("DriverTachometerGain"), "80"));
    CHECK(!parameter_is_choice(parameter_find("ClosedLoopStatus"), "Close"));
    CHECK(parameter_home(parameter_find("PlugNumber")) == HOME_SYSTEM);
}
