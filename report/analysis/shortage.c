#include "report/analysis/shortage.h"

#include <stdlib.h>

void named_holdings_free(struct named_holdings *holdings)
{
    for (size_t i = 0; i < holdings->count; i++)
        free(holdings->list[i].terminal);
    free(holdings->list);
}

void shortages_free(struct shortages *shortages)
{
    for (struct shortage *each = shortages->list; each < shortages->list + shortages->count;
         each++) {
        for (size_t i = 0; i < each->turned_away_count; i++)
            free(each->turned_away[i].terminal);
        free(each->turned_away);
        free(each->cause);
        named_holdings_free(&each->holders);
    }
    for (size_t i = 0; i < shortages->denial_count; i++)
        free(shortages->denials[i].reason);
    free(shortages->list);
    free(shortages->denials);
    named_holdings_free(&shortages->holders_then);
}
