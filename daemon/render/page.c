#include "daemon/render/render.h"
void render_page(const struct report *report, const struct status *status, FILE *out)
{
    (void)report;
    (void)status;
    (void)out;
}
