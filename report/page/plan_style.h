/* The style sheet of a plan's page. Its colours are those of page.css. */
#ifndef PACXD_REPORT_PAGE_PLAN_STYLE_H
#define PACXD_REPORT_PAGE_PLAN_STYLE_H

enum {
    PLAN_STYLE_SHADES = 5 /* the classes h1 to h5 */
};

extern const char plan_style[];

#endif
