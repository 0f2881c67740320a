#include "daemon/writer/meter.h"

#include "common/memory.h"

enum {
    FEW_LINES = 1000 /* a commit of more is mostly the cost of writing them out */
};

struct meter meter_start(struct writer_load earlier, int64_t now_us)
{
    return (struct meter){.load = earlier, .started_us = now_us};
}

static void close_second(struct meter *meter)
{
    struct writer_load *load = &meter->load;

    if (meter->lines > 2 * load->peak_lines)
        meter->burst_s = load->peak_burst_s = 0;
    load->peak_lines = MAX(load->peak_lines, meter->lines);
    meter->burst_s =
        meter->lines > 0 && 2 * meter->lines >= load->peak_lines ? meter->burst_s + 1 : 0;
    load->peak_burst_s = MAX(load->peak_burst_s, meter->burst_s);
    meter->lines = 0;
}

void meter_note_arrival(struct meter *meter, int64_t now_us, int64_t lines)
{
    const int64_t second = now_us / 1000000;

    if (second != meter->second)
        close_second(meter);
    if (second > meter->second + 1)
        meter->burst_s = 0;
    meter->second = second;
    meter->lines += lines;
}

void meter_note_commit(struct meter *meter, struct commit_cost cost)
{
    struct writer_load *load = &meter->load;

    load->lines += cost.lines;
    load->line_us += cost.line_us + (cost.lines > FEW_LINES ? cost.commit_us : 0);
    load->commits += cost.lines <= FEW_LINES;
    load->commit_us += cost.lines <= FEW_LINES ? cost.commit_us : 0;
    load->longest_commit_us = MAX(load->longest_commit_us, cost.commit_us);
}

struct writer_load meter_read(const struct meter *meter, int64_t now_us)
{
    struct meter copy = *meter;

    close_second(&copy);
    copy.load.running_s += (now_us - meter->started_us + 999999) / 1000000;
    return copy.load;
}
