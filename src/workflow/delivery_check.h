// What the rules of `check` say of a delivery, and which of that stops it.
#pragma once

#include "workflow/delivery.h"

// Reads the delivery back and checks it. An error stops it if it lies at a delivered value or is
// new. One that the user's files had before is named in a warning, and so are the overrides.
bool delivery_check(Delivery *delivery);
