// What a simulated controller does with files, sockets and further scripts.
#pragma once

#include "formats/script/session.h"

// Gives the session's controller its disk, and the session the calls that need one.
void host_connect(Session *session);
