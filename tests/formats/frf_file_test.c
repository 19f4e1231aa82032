#include "formats/frf_file.h"
#include "formats/reading.h"

#include <math.h>

typedef struct {
    Outcome table;
    Frf frf;
    ColumnUses uses;
} Reading;

static Reading response_of(const char *text, const TableOptions *options) {
    Reading response = {table_of(text, options), .uses.arena = test_arena()};
    Outcome *table = &response.table;
    CHECK(frf_table_detect(&table->capture));
    table->read = frf_table_read(test_arena(), &table->capture, 5000, &response.frf, &response.uses,
                                 &table->findings, &table->error);
    return response;
}

// The response is 10 at -90 degrees in the first row of every table here.
static Reading check_response(const char *text, const TableOptions *options) {
    Reading response = response_of(text, options);
    CHECK_OK(response.table.read, response.table.error);
    CHECK(response.frf.response && response.frf.frequency_hz);
    CHECK_NEAR(cabs(response.frf.response[0] + 10 * I), 0, 1e-6);
    CHECK_NEAR(response.frf.frequency_hz[0], 1, 1e-4);
    return response;
}

Test(frf_file, a_phase_goes_with_the_magnitude_of_its_channel) {
    Reading response =
        check_response("Frequency (Hz),Channel 1 Magnitude (dB),Channel 2 Magnitude (dB),Channel 2 "
                       "Phase (deg)\n1,0.1,20,-90\n2,0,14,-91\n",
                       NULL);
    CHECK_CONTAINS(outcome_finding(&response.table, "column-chosen"),
                   "\"Channel 2 Magnitude (dB)\" and");
    CHECK(response.uses.count == 3);
    CHECK_CONTAINS(response.uses.items[1].name, "Channel 2 Magnitude");
    check_response("f,ref_mag,ref_phase_deg,mag,phase_deg\n1,1,0,10,-90\n2,1.1,1,5,-91\n", NULL);
}

Test(frf_file, columns_that_are_no_choice_raise_no_question) {
    const char *texts[] = {
        "Frequency (Hz),Amplitude (V),Gain (dB),Phase (deg)\n1,2,20,-90\n2,2,14,-91\n",
        "f_hz,omega,mag,mag_db,phase_deg,unwrapped "
        "phase\n1,6.283,10,20,-90,270\n2,12.57,1,0,-91,269\n",
        "freq,gain,Angle (deg)\n1,10,-90\n2,5,-91\n",
        "freq,re,im,model_re,model_im,mag,phase\n1,0,-10,1,1,10,-90\n2,1,-5,2,2,5,-79\n"};
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        Reading response = check_response(texts[i], NULL);
        CHECK(!findings_find(&response.table.findings, "column-chosen"));
    }
}

Test(frf_file, two_responses_are_a_question_which_the_option_answers) {
    const char *two = "f,ch1 mag,ch1 phase deg,ch2 mag,ch2 phase deg\n1,1,0,10,-90\n2,2,1,5,-91\n";
    const char *texts[] = {two, "f,a mag,b mag,phase deg\n1,1,10,-90\n2,2,5,-91\n",
                           "f,ch1 mag,ch2 phase deg\n1,1,-90\n2,2,-91\n",
                           "f,re1,im1,re2,im2\n1,1,1,2,2\n2,3,3,4,4\n",
                           "freq set,freq read,re,im\n1,2,1,1\n2,4,2,2\n"};
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        CHECK_CONTAINS(response_of(texts[i], NULL).table.error.message, "with --column ");
    check_response(two, &(TableOptions){.column = {[ROLE_PHASE] = "5"}});
    check_response("6.2832,20,-1.57079633\n7,14,-1.6\n",
                   &(TableOptions){.column = {[ROLE_FREQUENCY] = "1[rad/s]",
                                              [ROLE_MAGNITUDE] = "2[dB]",
                                              [ROLE_PHASE] = "3[rad]"}});
}

Test(frf_file, w_is_in_radians_a_second_with_a_warning) {
    Reading response = check_response("w,re,im\n6.2832,0,-10\n7,0,-5\n",
                                      &(TableOptions){.column = {[ROLE_FREQUENCY] = "w"}});
    CHECK_CONTAINS(outcome_finding(&response.table, "unit-assumed"), "rad/s");
}

Test(frf_file, a_repeated_frequency_is_averaged) {
    Reading response =
        check_response("f,re,im\n1,0,-9\n1,0,-11\n2,0,-5\n3,0,-3\n2,0,-5\n4,0,-2\n", NULL);
    CHECK(response.frf.count == 4);
    CHECK_CONTAINS(outcome_finding(&response.table, "frequency-repeated"), "data row 2");
    check_response("f,re,im\n2,0,-5\n2,0,-5\n1,0,-10\n", NULL);
    CHECK_CONTAINS(response_of("f,re,im\n1,1,0\n3,1,0\n2,1,0\n", NULL).table.error.message,
                   "row 3 breaks the order");
    CHECK_CONTAINS(
        response_of("f,re,im\n1,1,0\n2,1,0\n3,1,0\n4,1,0\n1,5,0\n2,5,0\n3,5,0\n4,5,0\n", NULL)
            .table.error.message,
        "each response in its own file");
}
