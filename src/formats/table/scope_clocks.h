// The channels of a TwinCAT Scope export each have their own times, so a row need not be an
// instant.
#pragma once

#include "formats/table/table_roles.h"
#include "formats/table/table_rows.h"

// Makes the time that of the channels that have a role, in milliseconds, and keeps the rows that
// hold a sample of them. Fails when those channels were not sampled together.
bool scope_settle_clock(Layout *layout, Rows *rows, Roles *roles, Error *error);
