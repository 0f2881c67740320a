#include "report/analysis/network.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"

enum {
    MOST_SWITCHES = 64,
    MOST_PATHS = 20000,
};

struct route {
    double chance, requests;
    uint32_t hops; /* 0 if there is no route */
};

struct mesh {
    const char *labels[MOST_SWITCHES];
    size_t count;
    struct route routes[MOST_SWITCHES][MOST_SWITCHES];
};

/* Returns MOST_SWITCHES if the network is full. */
static size_t place_of(struct mesh *mesh, const char *label)
{
    size_t place = 0;

    while (place < mesh->count && strcmp(mesh->labels[place], label) != 0)
        place++;
    if (place == mesh->count && place < MOST_SWITCHES)
        mesh->labels[mesh->count++] = label;
    return place;
}

static void add_link(struct report *report, const char *from, const struct class_report *transit)
{
    const char *to = transit->config->transit;
    const bool rising = label_compare(from, to) < 0;
    const struct link_report fresh = {{rising ? from : to, rising ? to : from}, 0, 0};
    size_t place = 0;

    while (place < report->link_count &&
           (strcmp(report->links[place].ends[0], fresh.ends[0]) != 0 ||
            strcmp(report->links[place].ends[1], fresh.ends[1]) != 0))
        place++;
    if (place == report->link_count)
        *MEM_APPEND(report->links, report->link_count) = fresh;

    struct link_report *link = &report->links[place];
    link->ports += transit->advised.ports == NO_PORTS ? 0 : transit->advised.ports;
    link->current_ports = transit->current.ports == NO_PORTS || link->current_ports < 0
                              ? -1
                              : link->current_ports + transit->current.ports;
}

/* Several classes that lead the same way count by their requests. */
static bool add_hop(struct mesh *mesh, const char *from, const struct class_report *transit)
{
    const size_t a = place_of(mesh, from), b = place_of(mesh, transit->config->transit);
    const double requests = (double)transit->traffic.requests;

    if (a == MOST_SWITCHES || b == MOST_SWITCHES)
        return false;

    struct route *route = &mesh->routes[a][b];
    if (transit->sized)
        *route = (struct route){
            (route->chance * route->requests + transit->advised.outlook.p_no_wait * requests) /
                (route->requests + requests),
            route->requests + requests, 1};
    return true;
}

/* Floyd and Warshall's method, for the greatest product. */
static void find_routes(struct mesh *mesh)
{
    for (size_t via = 0; via < mesh->count; via++) {
        for (size_t a = 0; a < mesh->count; a++) {
            for (size_t b = 0; b < mesh->count; b++) {
                const struct route first = mesh->routes[a][via], second = mesh->routes[via][b];
                struct route *best = &mesh->routes[a][b];
                if (a != b && first.hops > 0 && second.hops > 0 &&
                    (best->hops == 0 || first.chance * second.chance > best->chance))
                    *best =
                        (struct route){first.chance * second.chance, 0, first.hops + second.hops};
            }
        }
    }
}

static bool add_paths(struct report *report, const struct mesh *mesh,
                      const struct switch_report *target)
{
    for (size_t b = 0; b < mesh->count; b++) {
        for (size_t a = 0; strcmp(mesh->labels[b], target->label) == 0 && a < mesh->count; a++) {
            const struct route *route = &mesh->routes[a][b];
            for (const struct class_report *c = target->classes;
                 route->hops > 0 && c < target->classes + target->class_count; c++) {
                if (report->path_count == MOST_PATHS)
                    return false;
                if (c->sized && !c->config->transit)
                    *MEM_APPEND(report->paths, report->path_count) =
                        (struct path_report){mesh->labels[a], target->label, c->label, route->hops,
                                             route->chance * c->advised.outlook.p_no_wait};
            }
        }
    }
    return true;
}

void network_trace(struct report *report)
{
    struct mesh *mesh = mem_array(1, sizeof *mesh);
    bool whole = true;

    for (size_t s = 0; s < report->switch_count; s++) {
        const struct switch_report *switch_report = &report->switches[s];
        for (const struct class_report *c = switch_report->classes;
             c < switch_report->classes + switch_report->class_count; c++) {
            if (c->config->transit) {
                add_link(report, switch_report->label, c);
                whole &= add_hop(mesh, switch_report->label, c);
            }
        }
    }
    find_routes(mesh);
    for (size_t s = 0; s < report->switch_count; s++)
        whole &= add_paths(report, mesh, &report->switches[s]);
    if (!whole)
        WARN(&report->warnings, WARNING_NETWORK_LIMIT, SEVERITY_WARNING,
             AMOUNT("switches", MOST_SWITCHES), AMOUNT("paths", MOST_PATHS));
    free(mesh);
}
