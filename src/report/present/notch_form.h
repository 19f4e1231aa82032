// `notch_form` in the results of replay and tune.
#pragma once

#include "report/document.h"
#include "workflow/notch_form.h"

void present_notch_form(Document *document, const NotchFinding *found);
