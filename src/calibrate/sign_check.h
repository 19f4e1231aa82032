// Compares the error that a verification run found with the correction that was in force during it.
// A right table leaves nothing that looks like itself. With T for the table:
//
//   error = -2 T   the table has the wrong sign, and doubled the error
//   error = +2 T   so it has, and these readings are reversed as well: they are target less
//   measured error =   +T   the table was probably not active
#pragma once

#include "base/findings.h"
#include "calibrate/correction.h"

typedef enum { SIGN_SOUND, SIGN_TABLE_REVERSED, SIGN_READINGS_REVERSED } SignVerdict;

// `flipped` says that the user has already asked for the readings' sign to be reversed.
SignVerdict sign_check(const Survey *survey, const Correction *in_force, bool flipped,
                       Findings *findings);
