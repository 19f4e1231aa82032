#include "formats/reading.h"
#include "formats/table/column_name.h"

#include <string.h>

// Reads a header over one row that holds each column's number, and spells out an axis's roles.
static const char *roles_in(const char *header, const TableOptions *options, size_t axis) {
    Text text = {.arena = test_arena()}, roles = {.arena = test_arena()};
    text_printf(&text, "%s\n1", header);
    int column = 1;
    for (const char *at = header; (at = strchr(at + 1, ','));)
        text_printf(&text, ",%d", ++column);
    Outcome table = table_of(text.bytes, options);
    CHECK(axis < table.capture.axes.count);
    text_printf(&roles, "%s:", table.axis[axis].name);
    for (Role role = 0; role < ROLE_COUNT; role++)
        if (table.axis[axis].signal[role])
            text_printf(&roles, " %s=%g", role_name(role), table.axis[axis].signal[role][0]);
    text_printf(&roles, ".");
    return roles.bytes;
}

Test(table_roles, obvious_names_need_no_option) {
    const char *cases[][2] = {
        {"time_s,ref_m,pos_m,u_V", ": time=1 setpoint=2 position=3 output=4."},
        {"t,ref,pos,err,inject,u_total",
         ": time=1 setpoint=2 position=3 error=4 output=6 excitation=5."},
        {"time_s,ref_turns,sin,cos", ": time=1 sin=3 cos=4 reference=2."},
        {"direction,run,target_mm,measured_mm", ": target=3 measured=4 direction=1 run=2."},
        {"Time (s),Set Point,Actual Position,FollowingError",
         ": time=1 setpoint=2 position=3 error=4."},
        {"setpoint,reference,position", ": setpoint=1 position=3 reference=2."},
        {"time,command_mm,command_V,x_pos", ": time=1 setpoint=2 position=4 output=3."},
        {"RPOS,FPOS,PE,DOUT", ": setpoint=1 position=2 error=3 output=4."},
        {"PosRef,Pos,PosErr,CurrRef", ": setpoint=1 position=2 error=3 output=4."},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        CHECK_CONTAINS(roles_in(cases[i][0], NULL, 0), cases[i][1]);
}

Test(table_roles, never_guesses) {
    const char *headers[] = {"pos_x,pos_y", "pos_a,pos_b", "theta_motor_rad,theta_load_rad",
                             "u_ff,error_code,time_step,iq_ref_A,ref_V,run1", "pos,POS"};
    for (size_t i = 0; i < COUNT_OF(headers); i++)
        CHECK_CONTAINS(roles_in(headers[i], NULL, 0), "axis:.");
    Outcome table = table_of("pos_x,pos_y,error\n1,2,OK\n", NULL);
    CHECK_CONTAINS(outcome_finding(&table, "column-ambiguous"), "both pos_x and pos_y");
    CHECK(!table.axis->signal[ROLE_ERROR]);
}

Test(table_roles, xps_names_give_one_axis_a_positioner) {
    const char *header = "XY.X.CurrentPosition,XY.Y.CURRENTPOSITION,XY.X.SetpointVelocity,"
                         "XY.Y.CorrectorOutput,GPIO2.ADC1,time_s";
    CHECK_CONTAINS(roles_in(header, NULL, 0), "XY.X: time=6 position=1 setpoint-velocity=3.");
    CHECK_CONTAINS(roles_in(header, NULL, 1), "XY.Y: time=6 position=2 output=4.");
    TableOptions options = {.column = {[ROLE_OUTPUT] = "gpio2.adc1", [ROLE_ERROR] = "3"}};
    CHECK_CONTAINS(roles_in(header, &options, 0), "position=1 error=3 output=5");
    CHECK_CONTAINS(roles_in(header, &options, 1), "position=2 output=5.");
}

Test(table_roles, the_option_names_a_column_or_lists_them) {
    TableOptions options = {.column = {[ROLE_POSITION] = "theta_load", [ROLE_REFERENCE] = "ref"}};
    CHECK_CONTAINS(roles_in("pos,Theta Load [rad],ref", &options, 0), ": position=2 reference=3.");
    CHECK_CONTAINS(refusal_of("a,b\n1,2\n", &options),
                   "position=theta_load names no column; the columns are: 1 a, 2 b");
    CHECK_CONTAINS(refusal_of("a,b\n1,2\n", &(TableOptions){.column = {"0"}}), "names no column");
    CHECK_CONTAINS(refusal_of("a,a\n1,2\n", &(TableOptions){.column = {"a"}}), "names several");
}

Test(table_roles, units_come_from_the_name) {
    const char *cases[][2] = {
        {"pos_um", "um"},          {"Pos [µm]", "um"},          {"POS_MM", "mm"},
        {"sin_mV", "mV"},          {"angle in degrees", "deg"}, {"vel_mm_s", "mm/s"},
        {"acc (mm/s^2)", "mm/s2"}, {"torque_Nm", "Nm"},         {"p [hPa]", "hPa"},
        {"timeMs", "ms"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        CHECK_CONTAINS(
            text_format(test_arena(), "<%s>", column_name_parse(test_arena(), cases[i][0]).unit),
            text_format(test_arena(), "<%s>", cases[i][1]));
    CHECK(!column_name_parse(test_arena(), "u_total").unit &&
          !column_name_parse(test_arena(), "s").unit);
}

Test(table_roles, signals_come_in_one_unit) {
    Outcome table = table_of("t_us,ref_mm,pos_um,err_nm\n0,1,999,1000\n125,1,1002,-2000\n", NULL);
    CHECK(table.capture.period_s == 125e-6 && table.axis->signal[ROLE_TIME][1] == 125e-6);
    CHECK(table.axis->signal[ROLE_POSITION][1] == 1.002 &&
          table.axis->signal[ROLE_ERROR][1] == -0.002);
    CHECK(table.capture.columns.items[2].values[1] == 1002);
    Outcome mixed = table_of("ref_mm,pos_counts\n1,2000\n", NULL);
    CHECK_CONTAINS(outcome_finding(&mixed, "units-differ"), "in mm and the position in counts");
    CHECK(table_of("target_mm,error_um\n1,2\n", NULL).axis->signal[ROLE_ERROR][0] == 2);
}

Test(table_roles, directions_are_plus_and_minus_one) {
    const char *pairs[][2] = {{"+", "-"}, {"Up", "DOWN"}, {"forward", "reverse"},
                              {"F", "B"}, {"+1", "-1"},   {"1", "0"}};
    for (size_t i = 0; i < COUNT_OF(pairs); i++) {
        const char *text =
            text_format(test_arena(), "dir,target\n%s,5\n%s,5\n", pairs[i][0], pairs[i][1]);
        const double *direction = table_of(text, NULL).axis->signal[ROLE_DIRECTION];
        CHECK(direction[0] == 1 && direction[1] == -1);
    }
    CHECK_CONTAINS(refusal_of("dir,target\nup,5\nsideways,5\nup,6\n", NULL),
                   "t.csv:3: column 1 (dir) holds \"sideways\"");
    CHECK(!table_of("dir,target\n1,5\n2,5\n", NULL).axis->signal[ROLE_DIRECTION]);
}

Test(table_roles, millivolts_beside_volts) {
    Outcome table = table_of("u_V,excitation_mV\n1,250\n", NULL);
    CHECK(table.axis->signal[ROLE_EXCITATION][0] == 0.25);
    TableOptions options = {.column = {[ROLE_SETPOINT] = "a[mV]", [ROLE_POSITION] = "b"}};
    CHECK(table_of("a,b_V\n1,2\n", &options).axis->signal[ROLE_POSITION][0] == 2000);
    CHECK_CONTAINS(refusal_of("a_mm,b\n1,2\n", &options), "contradicts the file");
}

Test(table_roles, the_plainer_name_wins_but_not_in_silence) {
    Outcome table = table_of("pos_load,pos\n1,2\n", NULL);
    CHECK(table.axis->signal[ROLE_POSITION][0] == 2);
    CHECK_CONTAINS(outcome_finding(&table, "column-chosen"),
                   "pos was taken as the position, not pos_load");
}
