// The notation in which steps and limits say when they apply. Only those two tables use it.
#pragma once

#include "configure/size/steps.h"

// clang-format off
#define ON(...) .applicability.when = {__VA_ARGS__}
#define GIVEN(names) .applicability.given = (names)
#define ALWAYS .applicability = {{{NULL, NULL}}, NULL}

#define VELOCITY {IF_INTERFACE("AnalogVelocity")}
#define VOLTAGE {IF_INTERFACE("AnalogVoltage")}
#define ACCELERATION {IF_INTERFACE(ANY_ACCELERATION)}
#define BRUSHLESS {IF_INTERFACE(ANY_BRUSHLESS)}
#define NOT_BRUSHLESS {IF_INTERFACE("!" ANY_BRUSHLESS)}
#define POSITION {IF_INTERFACE(ANY_STEPPER "|AnalogPosition*")}
#define DRV01 {IF_DRIVER("XPS-DRV01")}
#define DRV02 {IF_DRIVER("XPS-DRV02*")}
#define DRV03 {IF_DRIVER("XPS-DRV03*")}
#define PIEZO {IF_DRIVER("XPS-DRVP*")}
#define EXTERNAL {IF_DRIVER(ANY_EXTERNAL)}
#define DIRECT {"Mechanism", "direct"}
#define ROTARY {"Mechanism", "rotary"}
#define UNIT(names) {"Unit", (names)}

#define THERMAL_DATA "Rth|Icont"
// clang-format on
