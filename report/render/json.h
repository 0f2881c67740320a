/* Jansson values as pacxd writes them: what does not exist is null. */
#ifndef PACXD_REPORT_RENDER_JSON_H
#define PACXD_REPORT_RENDER_JSON_H

#include <jansson.h>
#include <stdint.h>
#include <stdio.h>

json_t *json_figure(double value);   /* null unless finite */
json_t *json_count(int64_t count);   /* null if negative */
json_t *json_ports(uint32_t ports);  /* null for NO_PORTS */
json_t *json_time(int64_t utc_ms);   /* ISO 8601; null for NO_TIME */
json_t *json_text(const char *text); /* null for NULL; any bytes are made UTF-8 */

/* These release the value. */
void json_print(json_t *value, FILE *out);
char *json_compact(json_t *value); /* for the caller to free */

#endif
