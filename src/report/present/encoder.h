// The results of `encoder`, as a document.
#pragma once

#include "report/document.h"
#include "workflow/encoder.h"

// Also after a refusal, where it draws the samples.
void present_encoder(Document *document, const EncoderResult *result);
