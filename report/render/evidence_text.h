/* What lies behind the advice, as text: for `report --evidence` and `report --class`. */
#ifndef PACXD_REPORT_RENDER_EVIDENCE_TEXT_H
#define PACXD_REPORT_RENDER_EVIDENCE_TEXT_H

#include <stdio.h>

#include "report/render/story.h"

void evidence_text_of_switch(const struct report *report, const struct switch_report *switch_report,
                             FILE *out);
void evidence_text_of_class(const struct story *story, FILE *out);

#endif
